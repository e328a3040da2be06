//! The forecasts of an FCVAR, with bands.

use models::fcvar::filtered::Series;
use models::fcvar::likelihood::Point;
use models::fcvar::recursion::{Ladder, Recursion};
use models::fcvar::samples::{OfEachSample, Residuals, Samples};
use models::takes::Takes;
use nalgebra::DMatrix;
use resample::note::{Note, texts};
use resample::{Purpose, Replications, Streams, check_coverage};

use super::FcvarFit;
use super::setup::Setup;
use crate::{Bootstrap, Control, Error, Result, Scheme, limits};

const TAKES: Takes = Takes { method: "an FCVAR's forecast", model: &[], bootstrap: &[] };

/// Forecasts of an FCVAR's series, a row for each step.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct FcvarForecast {
    /// From the maximum-likelihood estimates.
    pub mean: DMatrix<f64>,
    /// Analytic, and so without the uncertainty of the estimates.
    pub standard_errors: DMatrix<f64>,
    /// The lower and the upper bootstrap bounds, which have that too.
    pub band: Option<[DMatrix<f64>; 2]>,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The root mean squares of the forecast errors, from the responses to orthogonal shocks.
fn forecast_errors(
    setup: &Setup,
    point: &Point,
    residuals: &DMatrix<f64>,
    steps: usize,
) -> DMatrix<f64> {
    let (p, ladder) = (residuals.ncols(), Ladder::new(steps));
    let recursion = Recursion::new(&Point { mu: &point.mu * 0.0, ..point.clone() }, &ladder);
    let shocks = residuals.clone().qr().unpack_r() / (residuals.nrows() as f64).sqrt();
    let (unwhiten, mut squares) = (setup.system.unwhiten().transpose(), DMatrix::zeros(steps, p));
    for shock in shocks.row_iter() {
        let mut impulse = DMatrix::zeros(steps, p);
        impulse.set_row(0, &shock);
        squares += (recursion.path(&impulse, 0, &impulse) * &unwhiten).map(|value| value * value);
    }
    for step in 1..steps {
        let sum = squares.row(step) + squares.row(step - 1);
        squares.set_row(step, &sum);
    }
    squares.map(f64::sqrt)
}

impl FcvarFit<'_> {
    /// Forecasts so many steps. With options, each draw takes a sample's estimates and resampled
    /// future shocks, and goes on from the data, which gives a band at this `coverage`.
    pub fn forecast(
        &self,
        steps: usize,
        coverage: f64,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<FcvarForecast> {
        let setup = self.setup(control)?;
        let data = setup.data();
        let (rows, p) = data.values.shape();
        limits::check(steps.saturating_mul(p * p), limits::PATH_VALUES, "values in a path")?;
        if steps == 0 {
            return Err(Error::input("the horizon is 0; use at least 1 step"));
        }
        check_coverage(coverage)?;
        TAKES.check(self.model.model, options)?;
        let maximum = self.maximize(&setup, &data, control)?;
        let (point, ladder, mut notes) =
            (maximum.point(), Ladder::new(rows + steps), maximum.notes.clone());
        let future = |point: &Point, shocks: &DMatrix<f64>| {
            let path = Recursion::new(point, &ladder).path(&data.values, rows, shocks);
            setup.to_user(&path.rows(rows, steps).into_owned())
        };
        let residuals = point.residuals(&data);
        let (mean, standard_errors) = (
            future(point, &DMatrix::zeros(steps, p)),
            forecast_errors(&setup, point, &residuals, steps),
        );
        if !mean.iter().chain(&standard_errors).all(|value| value.is_finite()) {
            return Err(Error::input(
                "the forecasts overflow, since the model is explosive; use fewer steps",
            ));
        }
        let (mut band, mut failed) = (None, 0);
        if let Some(options) = options {
            // Residuals are smaller than errors by the degrees of freedom.
            let (nobs, used) =
                (data.nobs() as f64, (p * (point.lags() - 1) + self.rank + 2) as f64);
            let shocks = Residuals::new(residuals * (nobs / (nobs - used)).sqrt(), Scheme::Iid);
            let streams = |purpose| Streams::new(options.seed, purpose, 0);
            let refit = |sample: &Series, truth: &Point| {
                setup.refit(sample, truth, maximum.long_run(), control)
            };
            let values = |sample: &Series, truth: &Point, replication: u64| {
                let shocks = shocks.draw(steps, streams(Purpose::Future).rng(replication));
                Some(future(&refit(sample, truth)?, &shocks).as_slice().to_vec())
            };
            let paths = OfEachSample { frame: data.frame, width: steps * p, values: &values };
            let samples =
                Samples::new(&data, point, &ladder, options.scheme, streams(Purpose::Test), &refit);
            let found = Replications::new(&samples, &paths).bands(
                options.replications,
                coverage,
                control,
            )?;
            failed = found.failed;
            notes.extend(found.notes);
            band =
                Some([found.lower, found.upper].map(|values| DMatrix::from_vec(steps, p, values)));
        }
        Ok(FcvarForecast {
            mean,
            standard_errors,
            band,
            failed,
            notes: texts(&notes),
            remarks: notes,
        })
    }
}
