//! Tests of a fitted model's residuals. Each property has a bootstrap of its own, whose samples obey
//! its null hypothesis and keep the rest of what the residuals show.

mod arch;
mod autocorrelation;
mod normality;
mod observed;
mod order;
mod regression;
mod statistic;

use models::estimate::{Fitted, VecmFit};
use models::generate::vecm::{Null, Setting};
use resample::TestOutcome;
use resample::note::{Note, merge, texts};

pub use observed::test_residuals;
use statistic::{Property, ResidualStatistics, to_user};

use crate::{Bootstrap, Control, Error, Model, Refinement, Result, Scheme, ShortRun, Start};

/// A draw of the joint ARCH test costs the fourth power of the series, so past this it is not drawn.
const MOST_ARCH_SERIES: usize = 12;

/// Tests of a fit's residuals for autocorrelation, ARCH and normality, jointly and by equation.
#[derive(Debug, Clone)]
pub struct Diagnostics<'a> {
    fit: &'a VecmFit<'a>,
    lags: Option<usize>,
    lm_lags: Option<usize>,
}

/// One test of the residuals.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct ResidualTest {
    /// The statistic.
    pub statistic: f64,
    /// The degrees of freedom of its chi-squared limit.
    pub df: usize,
    /// From that limit; for an LM test of autocorrelation, from Rao's F approximation.
    pub asymptotic_pvalue: f64,
    /// The bootstrap test, if one was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
}

/// The tests of one equation. A test is None if the sample is too short for it.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct EquationTests {
    /// The LM test on the equation's own lagged residuals.
    #[export(test)]
    pub autocorrelation_lm: Option<ResidualTest>,
    /// The LM test of first-order ARCH.
    #[export(test)]
    pub arch: Option<ResidualTest>,
    /// Doornik and Hansen's test of normality.
    #[export(test)]
    pub doornik_hansen: Option<ResidualTest>,
}

/// The outcome of [`Diagnostics`]. A test is None if the sample is too short for it.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct DiagnosticsResult {
    /// The horizon of the portmanteau test.
    pub lags: usize,
    /// The lags of the LM tests of autocorrelation, if they were run.
    pub lm_lags: Option<usize>,
    /// The adjusted portmanteau test of autocorrelation.
    #[export(test, rename = "autocorrelation")]
    pub portmanteau: Option<ResidualTest>,
    /// The LM test of autocorrelation.
    #[export(test)]
    pub autocorrelation_lm: Option<ResidualTest>,
    /// The multivariate LM test of first-order ARCH.
    #[export(test)]
    pub arch: Option<ResidualTest>,
    /// Jarque and Bera's test of normality, which depends on the order of the series.
    #[export(test, rename = "normality")]
    pub jarque_bera: Option<ResidualTest>,
    /// Doornik and Hansen's test of normality, which does not.
    #[export(test)]
    pub doornik_hansen: Option<ResidualTest>,
    /// The tests of each series' equation.
    pub equations: Vec<EquationTests>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl DiagnosticsResult {
    /// The tests of a property, in the order of the columns of its draws.
    fn tests_of(&mut self, property: Property) -> Vec<&mut Option<ResidualTest>> {
        let mut tests = match property {
            Property::Autocorrelation { .. } => {
                vec![&mut self.portmanteau, &mut self.autocorrelation_lm]
            }
            Property::Arch { .. } => vec![&mut self.arch],
            Property::Normality => vec![&mut self.jarque_bera, &mut self.doornik_hansen],
        };
        tests.extend(self.equations.iter_mut().map(|equation| match property {
            Property::Autocorrelation { .. } => &mut equation.autocorrelation_lm,
            Property::Arch { .. } => &mut equation.arch,
            Property::Normality => &mut equation.doornik_hansen,
        }));
        tests
    }
}

impl<'a> Diagnostics<'a> {
    /// The tests of a fit, at the default lags.
    pub fn new(fit: &'a VecmFit<'a>) -> Self {
        Self { fit, lags: None, lm_lags: None }
    }

    /// The horizon of the portmanteau test. By default it is a quarter of the sample up to 12, and
    /// at least four times the VAR order, but at most three quarters of the sample.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// The lags of the LM tests of autocorrelation: by default 4, or fewer in a short sample.
    pub fn lm_lags(mut self, lags: usize) -> Self {
        self.lm_lags = Some(lags);
        self
    }

    /// The options at which the tests' size was measured, which are Python's defaults: 999 draws, no
    /// bias correction, and the fast double bootstrap, which a break in the variance calls for.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        let refinement = Some(Refinement::FastDouble);
        Bootstrap::new(seed).replications(999).bias_correction(None).refinement(refinement)
    }

    /// Runs the bootstrap tests. The scheme and the refinement of `options` serve the tests of
    /// autocorrelation. Those of ARCH resample the residuals and those of normality draw Gaussian
    /// errors, both at one level only: a second would cost them much power.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<DiagnosticsResult> {
        options.check()?;
        if self.fit.model.weighting.is_some() {
            return self.unweighted(|tests| tests.run(options, control));
        }
        let (fitted, mut result) = self.on_data(control)?;
        if options.start == Start::Zero && fitted.restricts_fixed_terms() {
            return Err(Error::input(
                "samples that start from zero leave out the restricted terms, so they would not obey restrictions on those; start from the data",
            ));
        }
        let (system, long_run) = (&fitted.system, fitted.long_run());
        let joint = result.arch.is_some() && system.layout.series <= MOST_ARCH_SERIES;
        let drawing = |scheme| options.clone().scheme(scheme).leverage(false).refinement(None);
        let horizon = result.lags;
        let bootstraps = [
            (Property::Autocorrelation { horizon, lm_lags: result.lm_lags }, options.clone()),
            (Property::Arch { joint }, drawing(Scheme::Iid)),
            (Property::Normality, drawing(Scheme::Gaussian)),
        ];
        let (model, order) = (self.fit.model, order::generating_order(system));
        let shorter = fitted.shortened(model, order, control)?;
        let null = |key| Null::new(model, &shorter.prepared, shorter.long_run(), key, control);
        let nulls = [null(0)?, null(1)?, null(2)?];
        let runs = || bootstraps.iter().zip(&nulls);
        control.expect(runs().map(|((_, options), null)| null.steps(options)).sum());
        let refitting = options.clone().short_run(ShortRun::Restricted);
        let (setting, to_user) =
            (Setting { system, long_run, options: &refitting, control }, to_user(system));
        for ((property, options), null) in runs() {
            let statistic = ResidualStatistics { setting, property: *property, to_user: &to_user };
            let tests = result.tests_of(*property);
            let observed: Vec<f64> =
                tests.iter().map(|test| test.as_ref().map_or(0.0, |test| test.statistic)).collect();
            let outcome = null.test(&statistic, &observed, options, control)?.outcome;
            let notes = outcome.notes();
            for (test, drawn) in tests.into_iter().zip(outcome.tests) {
                if let Some(test) = test {
                    test.bootstrap = Some(drawn);
                }
            }
            merge(&mut result.remarks, notes);
        }
        if !joint && let Some(arch) = &mut result.arch {
            arch.bootstrap = None;
            result.remarks.push(Note::new("joint_arch_not_drawn", format!("With more than {MOST_ARCH_SERIES} series the joint test of ARCH is too costly to bootstrap, and has only an asymptotic p-value; read the tests by equation.")));
        }
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    /// Runs the asymptotic tests alone. With many lags or few rows their size is far from the level.
    pub fn asymptotic(&self, control: &Control) -> Result<DiagnosticsResult> {
        if self.fit.model.weighting.is_some() {
            return self.unweighted(|tests| tests.asymptotic(control));
        }
        Ok(self.on_data(control)?.1)
    }

    /// Weights that are estimated from the residuals would hide what the tests look for.
    fn unweighted(
        &self,
        run: impl Fn(&Diagnostics) -> Result<DiagnosticsResult>,
    ) -> Result<DiagnosticsResult> {
        let model = Model { weighting: None, ..self.fit.model.clone() };
        let mut result = run(&Diagnostics { fit: &self.fit.of(&model), ..*self })?;
        result.remarks.push(Note::new(
            "unweighted_diagnostics",
            "These tests are of the same model fitted without weights.",
        ));
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    fn on_data(&self, control: &Control) -> Result<(Fitted, DiagnosticsResult)> {
        let fitted = self.fit.prepare(control)?;
        let (vecm, rank) = (&fitted.vecm, fitted.fit.rank);
        let mut result = test_residuals(&vecm.residuals, vecm.lags, rank, self.lags, control)?;
        observed::add_lm_tests(&mut result, &fitted, self.lm_lags)?;
        (result.notes, result.remarks) = (vecm.notes.clone(), vecm.remarks.clone());
        Ok((fitted, result))
    }
}
