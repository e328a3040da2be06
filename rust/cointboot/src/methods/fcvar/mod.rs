//! The fractionally cointegrated VAR of Johansen and Nielsen (2012), with their (2016) level
//! parameter. With `D = 1 - L` and `Lb = 1 - D^b`,
//!
//! `D^d (X - mu) = alpha beta' D^(d-b) Lb (X - mu) + sum Gamma_i D^d Lb^i (X - mu) + e`.
//!
//! Before the sample `X` is `mu`. Given d, b and mu this is a reduced-rank regression, so the
//! estimators of the VECM's long run serve it, restrictions included.

mod diagnostics;
mod fit;
mod forecast;
mod ratio;
mod setup;

use models::takes::Takes;
use resample::BootstrapOption;

pub use diagnostics::FcvarDiagnostics;
pub use fit::{FcvarEstimates, FcvarFit};
pub use forecast::FcvarForecast;
pub use ratio::{FcvarMaximum, FcvarTest, FcvarTests};

use crate::{Bootstrap, Model};

const TAKES: Takes = Takes {
    method: "the FCVAR",
    model: &[],
    bootstrap: &[BootstrapOption::Refinement, BootstrapOption::AutomaticReplications],
};

/// The FCVAR of a model's series. Of the model's options it takes only the lags: an order of k has
/// k - 1 Gammas, and [`Lags::Auto`](crate::Lags) is BIC's order, chosen again in every draw.
///
/// By default d = b is estimated, with a level parameter, from all rows.
#[derive(Debug, Clone)]
pub struct Fcvar<'a> {
    model: &'a Model,
    equal_orders: bool,
    mean: bool,
    initial: usize,
    d: Option<f64>,
    b: Option<f64>,
}

impl<'a> Fcvar<'a> {
    /// The FCVAR with its default options.
    pub fn new(model: &'a Model) -> Self {
        Self { model, equal_orders: true, mean: true, initial: 0, d: None, b: None }
    }

    /// The default options of its bootstraps. A draw costs a whole search, so there are 999.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        Bootstrap::new(seed).replications(999)
    }

    /// Whether b = d, so that the relations have order 0. It has no effect if both are given.
    pub fn equal_orders(mut self, equal: bool) -> Self {
        self.equal_orders = equal;
        self
    }

    /// Whether there is a level parameter.
    pub fn mean(mut self, mean: bool) -> Self {
        self.mean = mean;
        self
    }

    /// Sets so many first rows aside: they feed the filters, but are not explained.
    pub fn initial(mut self, rows: usize) -> Self {
        self.initial = rows;
        self
    }

    /// Fixes d, which is otherwise estimated between 0.01 and 2.
    pub fn d(mut self, d: impl Into<Option<f64>>) -> Self {
        self.d = d.into();
        self
    }

    /// Fixes b.
    pub fn b(mut self, b: impl Into<Option<f64>>) -> Self {
        self.b = b.into();
        self
    }
}
