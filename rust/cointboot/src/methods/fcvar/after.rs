//! What is bootstrapped from the fit itself: its forecasts, and the tests of its residuals.

use nalgebra::DMatrix;

use super::FcvarFit;
use super::filtered::Series;
use super::likelihood::Point;
use super::recursion::{Ladder, Recursion};
use super::samples::{Samples, Shocks, Statistic};
use super::search::{FOR_DRAWS, Search};
use super::setup::Setup;
use crate::bootstrap::{Purpose, Streams, Tail, bands, run_test};
use crate::estimate::{Diagnostic, LongRun, diagnostics};
use crate::note::{Note, merge, texts};
use crate::{Bootstrap, Control, Error, Result, Scheme, TestOutcome, limits};

/// Forecasts of an FCVAR's series, a row for each step.
#[derive(Debug, Clone)]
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

/// The tests of an FCVAR's residuals.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FcvarDiagnostics {
    /// Of autocorrelation, ARCH and normality, as in [`diagnostics`], each with its bootstrap test.
    /// A test is None if the sample is too short for it.
    pub tests: [Option<(Diagnostic, Option<TestOutcome>)>; 3],
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// Values of the model fitted again to each sample, by a climb from the truth.
struct Refitted<'a> {
    setup: &'a Setup,
    long_run: LongRun<'a>,
    width: usize,
    #[allow(clippy::type_complexity)]
    values: &'a (dyn Fn(&Series, &Point, u64) -> Option<Vec<f64>> + Sync),
    control: &'a Control,
}

impl Statistic for Refitted<'_> {
    fn width(&self) -> usize {
        self.width
    }

    fn compute(&self, sample: &Series, truth: &Point, replication: u64) -> Option<Vec<f64>> {
        (self.values)(sample, &self.refit(sample, truth)?, replication)
    }

    fn refit(&self, sample: &Series, truth: &Point) -> Option<Point> {
        let search = self.setup.search(sample, truth.lags()..=truth.lags(), self.control);
        Search { effort: FOR_DRAWS, ..search }.climb(self.long_run, truth)
    }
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
        if steps == 0 || !(coverage > 0.0 && coverage < 1.0) {
            return Err(Error::input(
                "a forecast needs at least 1 step, and a coverage between 0 and 1, such as 0.9",
            ));
        }
        if let Some(options) = options {
            options.check_single_equation()?;
            if options.automatic || options.refinement.is_some() {
                return Err(Error::input(
                    "a band takes a fixed number of replications, and no refinement; give those",
                ));
            }
        }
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
            let shocks = Shocks::new(residuals * (nobs / (nobs - used)).sqrt(), Scheme::Iid);
            let streams = |purpose| Streams::new(options.seed, purpose, 0);
            let values = |_: &Series, point: &Point, replication: u64| {
                let shocks = shocks.draw(steps, streams(Purpose::Future).rng(replication));
                Some(future(point, &shocks).as_slice().to_vec())
            };
            let refitted = Refitted {
                setup: &setup,
                long_run: maximum.long_run(),
                width: steps * p,
                values: &values,
                control,
            };
            let samples = Samples::new(
                &data,
                point,
                &ladder,
                options.scheme,
                streams(Purpose::Test),
                &refitted,
            );
            let (replications, found) =
                (options.replications, bands(&samples, options.replications, coverage, control)?);
            if found.failed == replications {
                return Err(Error::input(
                    "no bootstrap sample could be fitted, since the model is explosive; change it, or do without bands",
                ));
            }
            if (1.0 - coverage) / 2.0 * ((replications + 1) as f64) < 1.0 - 1e-9 {
                notes.push(Note::TooFewForBands { replications, coverage });
            }
            failed = found.failed;
            notes.extend(
                (failed > 0).then_some(Note::FailedBandSamples { failed, of: replications }),
            );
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

    /// Tests the residuals, for autocorrelation up to lag `horizon`. The options' scheme serves that
    /// test. The others draw errors that obey their nulls: resampled ones, and normal ones.
    pub fn diagnostics(
        &self,
        horizon: usize,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<FcvarDiagnostics> {
        options.map_or(Ok(()), Bootstrap::check_single_equation)?;
        let setup = self.setup(control)?;
        let data = setup.data();
        let maximum = self.maximize(&setup, &data, control)?;
        let (point, mut notes) = (maximum.point(), maximum.notes.clone());
        let tests_of = |series: &Series, point: &Point| {
            diagnostics(&point.residuals(series), point.lags(), self.rank, horizon, control)
        };
        let (ladder, mut tests) = (
            Ladder::new(data.values.nrows()),
            tests_of(&data, point)?.map(|test| Some((test?, None))),
        );
        let Some(options) = options else {
            return Ok(FcvarDiagnostics { tests, notes: texts(&notes), remarks: notes });
        };
        for (at, scheme) in [options.scheme, Scheme::Iid, Scheme::Gaussian].into_iter().enumerate()
        {
            let Some((test, drawn)) = &mut tests[at] else { continue };
            let values = |sample: &Series, point: &Point, _| {
                Some(vec![tests_of(sample, point).ok()?[at]?.statistic])
            };
            let refitted = Refitted {
                setup: &setup,
                long_run: maximum.long_run(),
                width: 1,
                values: &values,
                control,
            };
            let streams = Streams::new(options.seed, Purpose::Test, at as u64);
            let samples = Samples::new(&data, point, &ladder, scheme, streams, &refitted);
            control.expect(options.steps());
            let mut outcome =
                run_test(&samples, &[test.statistic], &[Tail::Upper], options, control)?;
            merge(&mut notes, outcome.notes);
            *drawn = outcome.tests.pop();
        }
        Ok(FcvarDiagnostics { tests, notes: texts(&notes), remarks: notes })
    }
}
