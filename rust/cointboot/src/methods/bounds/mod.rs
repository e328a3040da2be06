//! The ARDL bounds test of Pesaran, Shin and Smith (2001), with the three bootstrap tests of McNown,
//! Sam and Goh (2018).

mod asymmetry;
mod draws;
mod effects;
mod equation;
mod long_run;
mod null;
mod parts;
mod paths;
mod pose;
mod regression;
mod statistic;
mod variables;

use models::evidence::{Evidence, SeriesFinding, Shown, Standing};
use models::takes::{ModelOption, Takes};
use resample::note::{Note, texts};
use resample::{BootstrapOption, TestOutcome, check_coverage};

pub use asymmetry::Symmetry;
pub use effects::Multipliers;
pub use long_run::BoundsCoefficient;

use crate::{Bootstrap, Control, Error, Model, Result};

const TAKES: Takes = Takes {
    method: "the bounds test",
    model: &[
        ModelOption::Deterministic,
        ModelOption::RestrictedTerms,
        ModelOption::Seasons,
        ModelOption::Exog,
    ],
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::Refinement,
        BootstrapOption::AutomaticReplications,
    ],
};

/// A test of a relation in levels between one series and others that may be I(0) or I(1).
///
/// Without [`Self::orders`] all series have the model's lag order, which by default is chosen.
#[derive(Debug, Clone)]
pub struct BoundsTest<'a> {
    model: &'a Model,
    dependent: usize,
    orders: Option<Vec<usize>>,
    asymmetric: Vec<usize>,
    coverage: f64,
}

/// What the three tests come to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, resample::Export)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum BoundsVerdict {
    /// The overall test does not reject.
    NoRelation,
    /// All three reject. That is cointegration, unless the dependent series is stationary.
    Relation,
    /// The regressors' levels matter, but the dependent series is not shown to adjust.
    DegenerateDependent,
    /// The dependent series reverts, but the regressors' levels are not shown to matter.
    DegenerateRegressors,
    /// The overall test alone rejects.
    Inconclusive,
}

impl BoundsVerdict {
    fn of(tests: &[TestOutcome], level: f64) -> Self {
        match [0, 1, 2].map(|at| tests[at].pvalue <= level) {
            [false, _, _] => Self::NoRelation,
            [true, true, true] => Self::Relation,
            [true, false, true] => Self::DegenerateDependent,
            [true, true, false] => Self::DegenerateRegressors,
            [true, false, false] => Self::Inconclusive,
        }
    }
}

/// The outcome of [`BoundsTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
#[export(lags = self.orders.iter().copied().max())]
pub struct BoundsResult {
    /// The lags in levels of the dependent series, and then of each other column.
    pub orders: Vec<usize>,
    /// The rows of the regression.
    pub nobs: usize,
    /// F of all levels and restricted terms, t of the dependent level, and F of the other levels.
    pub statistics: [f64; 3],
    /// The bootstrap test of each statistic; empty if none was run.
    pub tests: Vec<TestOutcome>,
    /// None without a bootstrap.
    pub verdict: Option<BoundsVerdict>,
    /// Whether there is a relation, and the dependent series is shown not to be stationary. None
    /// without a bootstrap.
    pub cointegrated: Option<bool>,
    /// The coefficient of the dependent series' lagged level.
    pub adjustment: BoundsCoefficient,
    /// The dependent series in the long run: the constant and the trend if any, then the regressors.
    pub long_run: Vec<BoundsCoefficient>,
    /// Every coefficient of the equation, whose left-hand side is the dependent series' change.
    pub short_run: Vec<BoundsCoefficient>,
    /// An entry for each regressor that is split.
    pub symmetry: Vec<Symmetry>,
    /// Which series account for a relation in levels by themselves. Present if one was found.
    pub finding: Option<SeriesFinding>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> BoundsTest<'a> {
    /// The test with the first column as the dependent series.
    pub fn new(model: &'a Model) -> Self {
        Self { model, dependent: 0, orders: None, asymmetric: Vec::new(), coverage: 0.9 }
    }

    /// The column of the dependent series.
    pub fn dependent(mut self, column: usize) -> Self {
        self.dependent = column;
        self
    }

    /// The lags in levels of the dependent series (at least 1), and then of each other column.
    pub fn orders(mut self, orders: impl IntoIterator<Item = usize>) -> Self {
        self.orders = Some(orders.into_iter().collect());
        self
    }

    /// Splits these columns into their rises and their falls, each with coefficients of its own. One
    /// entry of the orders serves both.
    pub fn asymmetric(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.asymmetric = columns.into_iter().collect();
        self
    }

    /// The share of samples that an interval should cover; 0.9 by default.
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.coverage = coverage;
        self
    }

    /// Runs the three bootstrap tests and those of symmetry, and finds the long run's intervals.
    /// The tests' models are not corrected for bias, whatever `options` say of that.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<BoundsResult> {
        TAKES.check(self.model, Some(options))?;
        check_coverage(self.coverage)?;
        let (posed, mut result) = self.pose(control)?;
        posed.test(&mut result, options, control)?;
        posed.add_intervals(&mut result, self.coverage, options, control)?;
        result.verdict = Some(BoundsVerdict::of(&result.tests, options.level));
        if result.verdict == Some(BoundsVerdict::Relation) {
            let lags = result.orders.iter().copied().max().unwrap_or(1);
            let evidence = Evidence { model: self.model, lags, level: options.level, control };
            let shown =
                if self.asymmetric.is_empty() { Shown::SomeRelation } else { Shown::OtherRelation };
            // Stationary regressors are what the test allows for, so the finding's notes do not apply.
            result.finding = Some(evidence.find(shown)?);
        }
        let standing = result.finding.as_ref().map(|finding| finding.standings[self.dependent]);
        result.cointegrated = Some(standing == Some(Standing::NotStationary));
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    /// The statistics and the coefficients, without p-values or a verdict.
    pub fn estimate(&self, control: &Control) -> Result<BoundsResult> {
        TAKES.check(self.model, None)?;
        Ok(self.pose(control)?.1)
    }

    /// The dynamic multipliers up to a `horizon`, with bands if there are `options`.
    pub fn multipliers(
        &self,
        horizon: usize,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<Multipliers> {
        TAKES.check(self.model, options)?;
        check_coverage(self.coverage)?;
        self.pose(control)?.0.multipliers(horizon, self.coverage, options, control)
    }
}

fn finite(statistics: Vec<f64>) -> Result<Vec<f64>> {
    if statistics.iter().all(|value| value.is_finite()) {
        return Ok(statistics);
    }
    Err(Error::input(
        "the lags are collinear in these data; give shorter orders, or a smaller max_lags",
    ))
}
