//! The ARDL bounds test of Pesaran, Shin and Smith (2001), with the three bootstrap tests of McNown,
//! Sam and Goh (2018).

mod equation;
mod long_run;
mod null;
mod statistic;

use models::estimate::{LongRun, Prepared};
use models::evidence::{Evidence, SeriesFinding, Shown, Standing};
use models::generate::vecm::{Generator, SampleStatistic};
use models::model::{System, Weighting};
use models::takes::{ModelOption, Takes};
use resample::note::{Note, merge, texts};
use resample::{BootstrapOption, TestOutcome};

pub use long_run::BoundsCoefficient;
use null::{Nulls, Without};
use statistic::{ORDER, Statistics};

use crate::{Bootstrap, Control, Error, Lags, Model, Result};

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

/// Above this p-value of the overall test, the model without any level serves all three tests.
///
/// It obeys their nulls too. A level that is kept in vain gets a spurious coefficient, which does
/// not fade as the sample grows, and gives the samples the wrong order of integration.
const LEVELS_MATTER: f64 = 0.05;

/// A test of a relation in levels between one series and others that may be I(0) or I(1).
///
/// Without [`Self::orders`] all series have the model's lag order, which by default is chosen.
#[derive(Debug, Clone)]
pub struct BoundsTest<'a> {
    model: &'a Model,
    dependent: usize,
    orders: Option<Vec<usize>>,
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
    /// Which series account for a relation in levels by themselves. Present if one was found.
    pub finding: Option<SeriesFinding>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The test on its data. The dependent series is now the last: a working series mixes only those
/// before it, so the working regressors are then free of it.
struct Posed {
    model: Model,
    /// The design of the model that makes the samples, and the orders of its conditional equation.
    generator: System,
    orders: Vec<usize>,
    /// The design within which each sample's order is chosen, if it is.
    search: Option<System>,
    result: BoundsResult,
}

impl<'a> BoundsTest<'a> {
    /// The test with the first column as the dependent series.
    pub fn new(model: &'a Model) -> Self {
        Self { model, dependent: 0, orders: None }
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

    /// Runs the three bootstrap tests. Their models are not corrected for bias, whatever `options`
    /// say of that.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<BoundsResult> {
        TAKES.check(self.model, Some(options))?;
        let Posed { model, generator: system, orders, search, mut result } = self.pose(control)?;
        let statistics = match &search {
            Some(design) => Statistics::searching(design),
            None => Statistics::at_orders(&system, &orders),
        };
        let observed = statistics.of_data();
        let mut test_under = |without: Without, options: &Bootstrap| -> Result<Vec<TestOutcome>> {
            let fit_null =
                |system: &System| Nulls::new(system, &orders, model.deterministic).fit(without);
            let mut generator =
                Generator::of_own_null(&system, &fit_null, without as u64, options, control)?;
            // Integrated regressors make that null I(2), so the root check does not apply to it.
            generator.explosive &= without != Without::DependentLevel;
            let outcome = generator.for_test(&model)?.test(&statistics, &observed[..ORDER])?;
            merge(&mut result.remarks, outcome.notes());
            Ok(outcome.tests)
        };
        control.expect(options.steps());
        let mut first = options.clone();
        first.further_level = Some(LEVELS_MATTER);
        let mut tests = test_under(Without::AllLevels, &first)?;
        if tests[0].pvalue <= LEVELS_MATTER {
            control.expect(2 * options.steps());
            tests[1] = test_under(Without::DependentLevel, options)?.swap_remove(1);
            tests[2] = test_under(Without::RegressorLevels, options)?.swap_remove(2);
        }
        if !tests.iter().any(|test| test.unsettled) {
            result.remarks.retain(|note| note.kind() != "unsettled");
        }
        tests.iter_mut().zip(result.statistics).for_each(|(test, shown)| test.restate(shown));
        result.verdict = Some(BoundsVerdict::of(&tests, options.level));
        result.tests = tests;
        if result.verdict == Some(BoundsVerdict::Relation) {
            let lags = result.orders.iter().copied().max().unwrap_or(1);
            let evidence = Evidence { model: self.model, lags, level: options.level, control };
            // Stationary regressors are what the test allows for, so the finding's notes do not apply.
            result.finding = Some(evidence.find(Shown::SomeRelation)?);
        }
        let standing = result.finding.as_ref().map(|finding| finding.standings[self.dependent]);
        result.cointegrated = Some(standing == Some(Standing::NotStationary));
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    /// The statistics and the coefficients, without p-values or a verdict.
    pub fn estimate(&self, control: &Control) -> Result<BoundsResult> {
        TAKES.check(self.model, None)?;
        Ok(self.pose(control)?.result)
    }

    fn pose(&self, control: &Control) -> Result<Posed> {
        let (mut model, given) = self.dependent_last()?;
        if model.lags.unwrap_or(Lags::Auto) == Lags::Auto && model.max_lags.is_none() {
            // A few volatile rows lead AIC to far too many lags, and the tests then reject too
            // often. So the search ends where that of a weighted test would.
            let weighted = model.clone().weighting(Weighting::Adaptive);
            let prepared = Prepared::new(&weighted, control)?;
            let designs = prepared.designs(&weighted, LongRun::Rank(0), control)?;
            model.max_lags = Some(designs.statistic().layout.lags);
        }
        let series = model.data.names.len();
        let prepared = Prepared::new(&model, control)?;
        let designs = prepared.designs(&model, LongRun::Rank(0), control)?;
        if designs.likely_order.is_none() {
            let (system, layout) = (&prepared.system, prepared.system.layout);
            let orders = given.unwrap_or(vec![layout.lags; series]);
            let result = describe(&model, system, &orders, control)?;
            // The regressors may follow past changes even if the conditional equation has none.
            let generator = if layout.lags == 1 && 3 * (layout.regressors() + series) <= layout.nobs
            {
                system.padded(&model, 2, control)?
            } else {
                system.clone()
            };
            return Ok(Posed { model, generator, orders, search: None, result });
        }

        let order = finite(Statistics::searching(designs.statistic()).of_data())?[ORDER] as usize;
        let system = if order == prepared.system.layout.lags {
            prepared.system.clone()
        } else {
            System::new(&model.at_order(order), control)?
        };
        Ok(Posed {
            result: describe(&model, &system, &vec![order; series], control)?,
            generator: designs.generator().clone(),
            orders: vec![designs.generator().layout.lags; series],
            search: Some(designs.statistic().clone()),
            model,
        })
    }

    /// The checked model and orders, with the dependent series moved to the end.
    fn dependent_last(&self) -> Result<(Model, Option<Vec<usize>>)> {
        let (given, dependent) = (self.model, self.dependent);
        given.check()?;
        let (names, series) = (&given.data.names, given.data.names.len());
        if series < 2 {
            return Err(Error::input("the bounds test needs at least two series; add a regressor"));
        }
        if dependent >= series {
            return Err(Error::input(format!(
                "dependent is column {dependent}; with {series} series use 0 to {}",
                series - 1
            )));
        }
        let columns: Vec<usize> =
            (0..series).filter(|&i| i != dependent).chain([dependent]).collect();
        let mut model = given.clone().names(columns.iter().map(|&i| &names[i]));
        model.data.values = given.data.values.select_columns(&columns);

        let Some(mut orders) = self.orders.clone() else {
            return Ok((model, None));
        };
        if given.lags.is_some() || given.max_lags.is_some() {
            return Err(Error::input(
                "orders are given, so no lag order is chosen; drop orders, or max_lags and lags",
            ));
        }
        if orders.len() != series {
            return Err(Error::input(format!(
                "orders has {} entries for {series} series; give the lags of {}, and then of each regressor",
                orders.len(),
                names[dependent]
            )));
        }
        if orders[0] == 0 {
            return Err(Error::input(format!(
                "the order of {} is 0, but the test needs its lagged level; use at least 1",
                names[dependent]
            )));
        }
        orders.rotate_left(1);
        model.lags = orders.iter().copied().max().map(Lags::Fixed);
        Ok((model, Some(orders)))
    }
}

/// All that needs no bootstrap. The system's order is the longest of the `orders`.
fn describe(
    model: &Model,
    system: &System,
    orders: &[usize],
    control: &Control,
) -> Result<BoundsResult> {
    let values = finite(Statistics::at_orders(system, orders).of_data())?;
    let (adjustment, long_run) = long_run::estimate(model, orders, system.layout.lags, control)?;
    let mut orders = orders.to_vec();
    orders.rotate_right(1);
    Ok(BoundsResult {
        orders,
        nobs: system.layout.nobs,
        statistics: [values[0], values[1], values[2]],
        tests: Vec::new(),
        verdict: None,
        cointegrated: None,
        finding: None,
        adjustment,
        long_run,
        notes: texts(&system.notes),
        remarks: system.notes.clone(),
    })
}

fn finite(statistics: Vec<f64>) -> Result<Vec<f64>> {
    if statistics.iter().all(|value| value.is_finite()) {
        return Ok(statistics);
    }
    Err(Error::input(
        "the lags are collinear in these data; give shorter orders, or a smaller max_lags",
    ))
}
