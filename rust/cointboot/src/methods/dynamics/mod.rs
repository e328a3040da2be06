//! What a fitted model implies: responses, variance shares, forecasts and intervals, with bands.

mod clustering;
mod discovery;
mod draws;
mod forecast;
mod history;
mod intervals;
mod inversion;
mod responses;
mod scenario;
mod shocks;
mod structure;

use models::estimate::VecmFit;
use nalgebra::DMatrix;
use resample::{BiasCorrection, Bootstrap, Scheme};

pub use discovery::PriceDiscovery;
pub use forecast::Forecast;
pub use history::History;
pub use intervals::{Interval, Intervals};
pub use responses::Responses;
pub use shocks::Shocks;
pub use structure::{Structure, Zeros};

use crate::{Error, Result, limits};

/// The dynamics of a fit. Without [`Dynamics::bands`] they are point values alone.
#[derive(Debug, Clone)]
pub struct Dynamics<'a> {
    fit: &'a VecmFit<'a>,
    options: Option<Bootstrap>,
    coverage: f64,
    block_length: Option<usize>,
    invert: bool,
    cumulative: bool,
    zeros: Option<Zeros>,
    given: Option<DMatrix<f64>>,
}

/// Pointwise bootstrap bounds, laid out as the values that they belong to.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Band {
    /// The lower bounds.
    pub lower: Vec<f64>,
    /// The upper bounds.
    pub upper: Vec<f64>,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// The length of the blocks of residuals; 1 if they were drawn singly.
    pub block_length: usize,
}

impl<'a> Dynamics<'a> {
    /// Of this fit, which is repeated on every bootstrap sample with its restrictions and weights.
    pub fn new(fit: &'a VecmFit<'a>) -> Self {
        Self {
            fit,
            options: None,
            coverage: 0.9,
            block_length: None,
            invert: false,
            cumulative: false,
            zeros: None,
            given: None,
        }
    }

    /// The options at which the bands' coverage was measured, which are Python's defaults: resampled
    /// residuals, and a bias correction of Gamma and alpha that keeps the model stable.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        let options = Bootstrap::new(seed).scheme(Scheme::Iid);
        options.bias_correction(Some(BiasCorrection::Shrink)).correct_alpha(true)
    }

    /// Asks for bands.
    pub fn bands(mut self, options: Bootstrap) -> Self {
        self.options = Some(options);
        self
    }

    /// The share of samples that a band should cover; 0.9 by default.
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.coverage = coverage;
        self
    }

    /// Whether the intervals of beta take their critical values from bootstrap tests at their bounds.
    /// They then cover more often, and take four more bootstraps for each free coefficient.
    pub fn invert(mut self, invert: bool) -> Self {
        self.invert = invert;
        self
    }

    /// Whether each response is summed over the horizons up to its own.
    pub fn cumulative(mut self, cumulative: bool) -> Self {
        self.cumulative = cumulative;
        self
    }

    /// The zeros of [`Self::identify`] and of [`Shocks::Structural`].
    pub fn zeros(mut self, zeros: Zeros) -> Self {
        self.zeros = Some(zeros);
        self
    }

    /// The coming levels that a forecast is given: a row a step and a column a series, with NaN for
    /// what is free.
    pub fn given(mut self, paths: DMatrix<f64>) -> Self {
        self.given = Some(paths);
        self
    }

    /// Resamples the residuals in moving blocks of so many rows (Brüggemann, Jentsch and Trenkler
    /// 2016). By default they are drawn singly, and clustered volatility is allowed for apart.
    pub fn block_length(mut self, rows: usize) -> Self {
        self.block_length = Some(rows);
        self
    }
}

fn check_size(steps: usize, per_step: usize) -> Result<()> {
    if steps == 0 {
        return Err(Error::input("the horizon is 0; use at least 1"));
    }
    limits::check(steps, limits::PATH_VALUES / per_step, "steps of this many series")
}
