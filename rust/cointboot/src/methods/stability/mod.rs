//! Whether the long run stays the same over the sample (Hansen and Johansen 1999).

mod statistic;

use models::estimate::{Fitted, VecmFit};
use models::generate::vecm::{Generator, Setting, bias_steps};
use models::model::Layout;
use nalgebra::DMatrix;
use resample::note::{Note, merge, texts};
use resample::{Statistic, TestOutcome};

use statistic::{Fluctuations, joint};

use crate::{Bootstrap, Control, Error, Refinement, Result};

const DEFAULT_TRIM: f64 = 0.2;

/// Recursive tests that a fit's relations and eigenvalues are constant.
///
/// The model is fitted to samples that start at the first row and grow a row at a time. The
/// statistics are those of the fit's rank without its restrictions; bootstrap samples obey them.
#[derive(Debug, Clone)]
pub struct Stability<'a> {
    fit: &'a VecmFit<'a>,
    trim: Option<f64>,
}

/// One recursive statistic, and the test of its supremum.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct RecursiveTest {
    /// Its value in each sample, from the shortest to the whole.
    pub path: Vec<f64>,
    /// The largest of those.
    pub statistic: f64,
    /// The row of the data, from 0, that ends the sample with that value.
    pub row: usize,
    /// The bootstrap test, if one was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
}

/// The outcome of [`Stability`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct StabilityResult {
    /// The VAR order.
    pub lags: usize,
    /// The rows of the whole sample, after the lags.
    pub nobs: usize,
    /// The row of the data, from 0, that ends the shortest sample.
    pub first_row: usize,
    /// Beta's statistic plus the square of the eigenvalues'.
    #[export(test)]
    pub joint: RecursiveTest,
    /// The likelihood ratio of the whole sample's beta in each sample, times that sample's share of
    /// the rows. None at full rank without restricted terms, where beta has nothing to estimate.
    #[export(test)]
    pub beta: Option<RecursiveTest>,
    /// The fluctuation test of the sum of `ln(lambda / (1 - lambda))` over the relations.
    #[export(test)]
    pub eigenvalues: RecursiveTest,
    /// A row for each sample, and a column for each relation.
    pub recursive_eigenvalues: DMatrix<f64>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl RecursiveTest {
    fn new(path: Vec<f64>, first_row: usize) -> Self {
        let at = (0..path.len()).max_by(|&i, &j| path[i].total_cmp(&path[j])).unwrap_or(0);
        Self { statistic: path[at], row: first_row + at, path, bootstrap: None }
    }
}

impl<'a> Stability<'a> {
    /// The tests of a fit, whose rank is at least 1.
    pub fn new(fit: &'a VecmFit<'a>) -> Self {
        Self { fit, trim: None }
    }

    /// The share of the rows in the shortest sample. By default it is a fifth, or more where that
    /// would be few rows for so many regressors.
    pub fn trim(mut self, trim: f64) -> Self {
        self.trim = Some(trim);
        self
    }

    /// The options at which the tests' size was measured, which are Python's defaults. A short sample
    /// overstates the adjustment, which makes beta look better determined in the draws than it is.
    /// So they correct alpha's bias, and take the fast double bootstrap.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        let corrected = Bootstrap::new(seed).bias_replications(199).correct_alpha(true);
        corrected.replications(999).refinement(Some(Refinement::FastDouble))
    }

    /// Runs the bootstrap tests.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<StabilityResult> {
        options.check()?;
        let fitted = self.fit.prepare(control)?;
        let statistic = self.fluctuations(&fitted)?;
        let mut result = on_data(&fitted, &statistic)?;
        let (system, long_run) = (&fitted.system, fitted.long_run());
        control.expect(options.steps() + bias_steps(options, system.layout, long_run.rank()));
        let setting = Setting { system, long_run, options, control };
        let generator = Generator::new(setting, 0)?.for_test(self.fit.model)?;
        let tests = [Some(&mut result.joint), result.beta.as_mut(), Some(&mut result.eigenvalues)];
        let observed =
            tests.each_ref().map(|test| test.as_ref().map_or(0.0, |test| test.statistic));
        let outcome = generator.test(&statistic, &observed)?;
        merge(&mut result.remarks, outcome.notes());
        for (test, drawn) in tests.into_iter().zip(outcome.tests) {
            if let Some(test) = test {
                test.bootstrap = Some(drawn);
            }
        }
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    /// The recursive statistics alone, without p-values.
    pub fn statistics(&self, control: &Control) -> Result<StabilityResult> {
        let fitted = self.fit.prepare(control)?;
        on_data(&fitted, &self.fluctuations(&fitted)?)
    }

    fn fluctuations<'f>(&self, fitted: &'f Fitted) -> Result<Fluctuations<'f>> {
        if fitted.fit.rank == 0 {
            return Err(Error::input(
                "at rank 0 there is no relation whose stability could be tested; fit a rank of at least 1",
            ));
        }
        let base = self.base(fitted.system.layout)?;
        Ok(Fluctuations { system: &fitted.system, rank: fitted.fit.rank, base })
    }

    /// The rows of the shortest sample.
    fn base(&self, layout: Layout) -> Result<usize> {
        // With fewer rows than this, an eigenvalue is 1.
        let (fewest, nobs) = (layout.columns(), layout.nobs);
        let rows = |share: f64| (share * nobs as f64).round() as usize;
        let Some(trim) = self.trim else {
            return Ok(rows(DEFAULT_TRIM).max((2 * fewest).min(fewest.midpoint(nobs))));
        };
        if !(trim > 0.0 && trim < 1.0) {
            return Err(Error::input(format!(
                "trim is {trim}; give a share between 0 and 1, such as {DEFAULT_TRIM}"
            )));
        }
        if !(fewest..nobs).contains(&rows(trim)) {
            return Err(Error::input(format!(
                "trim is {trim}, which gives the shortest sample {} of the {nobs} rows; choose it to give from {fewest} to {}",
                rows(trim),
                nobs - 1
            )));
        }
        Ok(rows(trim))
    }
}

fn on_data(fitted: &Fitted, statistic: &Fluctuations) -> Result<StabilityResult> {
    let (layout, rank) = (fitted.system.layout, statistic.rank);
    let (mut paths, mut lambdas) = (statistic.scratch(), Vec::new());
    let keep = |mu: &[f64]| lambdas.extend(mu.iter().map(|mu| mu / (1.0 + mu)));
    statistic.recurse(&fitted.system.data, &mut paths, keep);
    let both: Vec<f64> =
        paths.beta.iter().zip(&paths.eigenvalues).map(|(&q, &t)| joint(q, t)).collect();
    if !both.iter().all(|value| value.is_finite()) {
        return Err(Error::input(
            "the relations cannot be estimated on the first rows alone, as when a series does not move there; raise trim, or leave those rows out",
        ));
    }
    let (first_row, has_beta) = (layout.lags + statistic.base - 1, rank < layout.n1());
    let mut remarks = fitted.vecm.remarks.clone();
    if !has_beta {
        remarks.push(Note::new("no_beta_at_full_rank", "At full rank every combination of the series is a relation, so beta cannot change and only the eigenvalues are tested."));
    }
    if fitted.is_restricted() {
        remarks.push(Note::new("unrestricted_recursion", "The recursive statistics leave alpha and beta free, so that a drift away from the fit's restrictions shows too. Bootstrap samples obey the restrictions."));
    }
    Ok(StabilityResult {
        lags: layout.lags,
        nobs: layout.nobs,
        first_row,
        recursive_eigenvalues: DMatrix::from_row_slice(both.len(), rank, &lambdas),
        joint: RecursiveTest::new(both, first_row),
        beta: has_beta.then(|| RecursiveTest::new(paths.beta, first_row)),
        eigenvalues: RecursiveTest::new(paths.eigenvalues, first_row),
        notes: texts(&remarks),
        remarks,
    })
}
