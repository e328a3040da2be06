//! One cointegrating relation as a regression: DOLS, FM-OLS, CCR and IM-OLS.
//!
//! Samples come from a VECM of rank 1 whose relation obeys the null. Each is estimated afresh, leads,
//! lags and bandwidth included. An interval takes its critical values from such tests at its bounds.

mod deviations;
mod warnings;

use models::estimate::restricted::linear_equations;
use models::estimate::{Choices, Diagnostic, LevelEquation, LongRun};
use models::generate::vecm::{Generator, Setting, bias_steps};
use models::kernels::cointegrating::{Estimate, LongRunMethod};
use models::takes::{ModelOption, Takes};
use nalgebra::DMatrix;
use resample::note::{Note, merge, texts};
use resample::{
    BootstrapOption, Replications, TestOutcome, check_coverage, check_level, invert_test,
    unsettled_bounds,
};

use deviations::Deviations;

use crate::{BiasCorrection, Bootstrap, Control, Error, Model, Result};

const TAKES: Takes = Takes {
    method: "a cointegrating regression",
    model: &[
        ModelOption::Deterministic,
        ModelOption::RestrictedTerms,
        ModelOption::Seasons,
        ModelOption::Breaks,
        ModelOption::Outliers,
        ModelOption::Exog,
        ModelOption::RestrictedExog,
    ],
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::CorrectAlpha,
        BootstrapOption::OnExplosive,
    ],
};

/// The long run of one series of a model, as a regression on the others.
///
/// The model's `max_lags` bounds the search for leads and lags. It takes no `lags`.
#[derive(Debug, Clone)]
pub struct LongRunRegression<'a> {
    model: &'a Model,
    choices: Choices,
    coverage: f64,
}

/// The outcome of [`LongRunRegression::run`]. The vectors have an entry for each of the `names`.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct LongRunEstimates {
    /// The regressors, then the constant, the trend, the breaks' terms and the restricted regressors.
    pub names: Vec<String>,
    /// The estimates.
    pub coefficients: Vec<f64>,
    /// The textbook's, which are too small in short samples.
    pub standard_errors: Vec<f64>,
    /// The lower and the upper bootstrap bounds. None without a bootstrap.
    pub bounds: Option<(Vec<f64>, Vec<f64>)>,
    /// The leads of the regressors' changes. None but in DOLS.
    pub leads: Option<usize>,
    /// Their lags.
    pub lags: Option<usize>,
    /// The autocovariances in the long-run variance.
    pub bandwidth: usize,
    /// The rows of the regression.
    pub nobs: usize,
    /// The dependent series less the relation, net of seasons, outliers and `exog`, in every row.
    pub spread: Vec<f64>,
    /// Whether the data show no sign of cointegration.
    pub may_be_spurious: bool,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The outcome of [`LongRunRegression::test`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct LongRunTest {
    /// The Wald statistic, with the textbook's chi-squared p-value.
    #[export(flatten)]
    pub wald: Diagnostic,
    /// None without a bootstrap.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> LongRunRegression<'a> {
    /// DOLS of the first column on the others, with 90% intervals.
    pub fn new(model: &'a Model) -> Self {
        Self { model, choices: Choices::default(), coverage: 0.9 }
    }

    /// The options at which the coverage was measured, which are Python's defaults.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        let options = Bootstrap::new(seed).replications(1999).bias_replications(199);
        options.bias_correction(Some(BiasCorrection::Shrink)).correct_alpha(true)
    }

    /// The column of the dependent series.
    pub fn dependent(mut self, column: usize) -> Self {
        self.choices.dependent = column;
        self
    }

    /// The estimator.
    pub fn method(mut self, method: LongRunMethod) -> Self {
        self.choices.method = method;
        self
    }

    /// The leads of the regressors' changes in DOLS. By default BIC chooses.
    pub fn leads(mut self, leads: usize) -> Self {
        self.choices.leads = Some(leads);
        self
    }

    /// The lags of those changes. By default BIC chooses.
    pub fn lags(mut self, lags: usize) -> Self {
        self.choices.lags = Some(lags);
        self
    }

    /// The autocovariances in the long-run variance. By default as in Andrews (1991).
    pub fn bandwidth(mut self, bandwidth: usize) -> Self {
        self.choices.bandwidth = Some(bandwidth);
        self
    }

    /// The share of samples that an interval should cover.
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.coverage = coverage;
        self
    }

    /// The estimates, with intervals if there are `options`.
    pub fn run(&self, options: Option<&Bootstrap>, control: &Control) -> Result<LongRunEstimates> {
        check_coverage(self.coverage)?;
        let (equation, estimate) = self.pose(options, control)?;
        let (coefficients, errors) =
            (equation.coefficients(&estimate.coefficients), equation.standard_errors(&estimate));
        let (mut notes, may_be_spurious) = warnings::on_data(self.model, &equation, control)?;
        let (mut bounds, mut failed) = (None, 0);
        if let Some(options) = options {
            let (count, size) = (options.replications, coefficients.len());
            let bands = |job: Replications| job.symmetric_bands(count, self.coverage, control);
            let first = self.draw(
                &Deviations::each(&equation, &estimate),
                options,
                control,
                &mut notes,
                &bands,
            )?;
            let (mut lower, mut upper, mut unsettled) = (Vec::new(), Vec::new(), Vec::new());
            for j in 0..size {
                let only = DMatrix::from_fn(1, size, |_, i| f64::from(i == j));
                let mut statistic = Deviations::jointly(&equation, &estimate, &only);
                let ([low, high], is_settled) = invert_test(first.upper[j], &mut |distance| {
                    statistic.impose(&[-distance * errors[j]]);
                    Ok(self.draw(&statistic, options, control, &mut Vec::new(), &bands)?.upper[0]
                        .sqrt())
                })?;
                unsettled.extend((!is_settled).then(|| equation.names().swap_remove(j)));
                lower.push(coefficients[j] + low * errors[j]);
                upper.push(coefficients[j] + high * errors[j]);
            }
            (bounds, failed) = (Some((lower, upper)), first.failed);
            merge(&mut notes, first.notes.into_iter().chain(unsettled_bounds(&unsettled)));
        }
        let (leads, lags) = (estimate.leads as usize, estimate.lags as usize);
        let method = self.choices.method;
        let lost = leads + lags + usize::from(method != LongRunMethod::Imols);
        Ok(LongRunEstimates {
            names: equation.names(),
            spread: equation.spread(self.model, &coefficients),
            coefficients,
            standard_errors: errors,
            bounds,
            leads: (method == LongRunMethod::Dols).then_some(leads),
            lags: (method == LongRunMethod::Dols).then_some(lags),
            bandwidth: estimate.bandwidth as usize,
            nobs: self.model.data.values.nrows() - lost,
            may_be_spurious,
            failed,
            notes: texts(&notes),
            remarks: notes,
        })
    }

    /// Tests linear equations in the coefficients, such as `"lry = 1; ibo + ide = 0"`.
    pub fn test(
        &self,
        hypothesis: &str,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<LongRunTest> {
        let (equation, estimate) = self.pose(options, control)?;
        let mut notes = warnings::on_data(self.model, &equation, control)?.0;
        let forms = linear_equations(hypothesis, &equation.names(), &mut notes)?;
        let coefficients = equation.coefficients(&estimate.coefficients);
        let weights = DMatrix::from_fn(forms.len(), coefficients.len(), |i, j| forms[i][j]);
        let miss =
            |form: &Vec<f64>| lanes::linalg::dot(form, &coefficients) + form[coefficients.len()];
        let mut statistic = Deviations::jointly(&equation, &estimate, &weights);
        let observed = statistic.impose(&Vec::from_iter(forms.iter().map(miss)));
        let wald = Diagnostic::chi_squared(observed, forms.len()).filter(|_| observed.is_finite());
        let wald = wald.ok_or_else(|| {
            Error::input("the Wald statistic overflows; use less extreme numbers in the hypothesis")
        })?;
        let mut bootstrap = None;
        if let Some(options) = options {
            control.expect(options.steps());
            let test = |job: Replications| job.test(&[observed], options, control);
            let mut outcome = self.draw(&statistic, options, control, &mut notes, &test)?;
            merge(&mut notes, outcome.notes());
            bootstrap = outcome.tests.pop();
        }
        Ok(LongRunTest { wald, bootstrap, notes: texts(&notes), remarks: notes })
    }

    fn pose(
        &self,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<(LevelEquation, Estimate<f64>)> {
        TAKES.check(self.model, options)?;
        check_level(options.map_or(0.05, |options| options.level))?;
        if self.model.lags.is_some() {
            return Err(Error::input(
                "the model has a VAR order, which a regression does not use; set the regression's own lags",
            ));
        }
        let equation = LevelEquation::new(self.model, self.choices, control)?;
        let estimate = equation.of_data()?;
        Ok((equation, estimate))
    }

    /// `summarise` of the statistic's draws.
    fn draw<T>(
        &self,
        statistic: &Deviations,
        options: &Bootstrap,
        control: &Control,
        notes: &mut Vec<Note>,
        summarise: &dyn Fn(Replications) -> Result<T>,
    ) -> Result<T> {
        let (equation, system) = (statistic.equation, &statistic.equation.system);
        let estimator = equation.estimator(&equation.coefficients(&statistic.truth), control)?;
        control.expect(bias_steps(options, system.layout, 1));
        let setting =
            Setting { system, long_run: LongRun::Restricted(&estimator), options, control };
        let generator = Generator::new(setting, 0)?.for_test(self.model)?;
        merge(notes, generator.notes.iter().cloned());
        summarise(Replications::new(&generator.samples(statistic), statistic))
    }
}
