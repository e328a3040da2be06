//! The tests of an FCVAR's residuals.

use models::estimate::{Diagnostic, diagnostics};
use models::fcvar::filtered::Series;
use models::fcvar::likelihood::Point;
use models::fcvar::recursion::Ladder;
use models::fcvar::samples::{OfEachSample, Samples};
use resample::note::{Note, merge, texts};
use resample::{Purpose, Replications, Streams};

use super::{FcvarFit, TAKES};
use crate::{Bootstrap, Control, Result, Scheme, TestOutcome};

/// The tests of an FCVAR's residuals.
#[derive(Debug, Clone, resample::Export)]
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

impl FcvarFit<'_> {
    /// Tests the residuals, for autocorrelation up to lag `horizon`. The options' scheme serves that
    /// test. The others draw errors that obey their nulls: resampled ones, and normal ones.
    pub fn diagnostics(
        &self,
        horizon: usize,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<FcvarDiagnostics> {
        TAKES.check(self.model.model, options)?;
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
        let refit = |sample: &Series, truth: &Point| {
            setup.refit(sample, truth, maximum.long_run(), control)
        };
        for (at, scheme) in [options.scheme, Scheme::Iid, Scheme::Gaussian].into_iter().enumerate()
        {
            let Some((test, drawn)) = &mut tests[at] else { continue };
            let values = |sample: &Series, truth: &Point, _| {
                Some(vec![tests_of(sample, &refit(sample, truth)?).ok()?[at]?.statistic])
            };
            let statistic = OfEachSample { frame: data.frame, width: 1, values: &values };
            let streams = Streams::new(options.seed, Purpose::Test, at as u64);
            let samples = Samples::new(&data, point, &ladder, scheme, streams, &refit);
            control.expect(options.steps());
            let mut outcome = Replications::new(&samples, &statistic).test(
                &[test.statistic],
                options,
                control,
            )?;
            merge(&mut notes, outcome.notes());
            *drawn = outcome.tests.pop();
        }
        Ok(FcvarDiagnostics { tests, notes: texts(&notes), remarks: notes })
    }
}
