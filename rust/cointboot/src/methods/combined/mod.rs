//! Single-equation and system tests of no cointegration on the same bootstrap samples, ready to be
//! aggregated as in Bayer and Hanck (2008).

mod battery;

use lanes::long_run::newey_west_bandwidth;
use models::estimate::{LongRun, Prepared};
use models::evidence::{Evidence, SeriesFinding, Shown};
use models::generate::vecm::Null;
use models::model::Layout;
use models::notes;
use models::tables::{LimitDistribution, Statistic, engle_granger_pvalue};
use models::takes::{ModelOption, Takes};
use resample::Statistic as _;
use resample::note::{Note, texts};
use resample::{
    BootstrapOption, Combination, RefinedAggregates, Tail, TestOutcome, combine_outcomes,
};

use battery::Battery;

use crate::{Bootstrap, Control, Error, Model, Result};

const TAKES: Takes = Takes {
    method: "the combined test",
    model: &[
        ModelOption::Deterministic,
        ModelOption::Seasons,
        ModelOption::Breaks,
        ModelOption::Outliers,
        ModelOption::Exog,
        ModelOption::RestrictedExog,
        ModelOption::WeaklyExogenous,
    ],
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::ShortRun,
        BootstrapOption::Start,
        BootstrapOption::OnExplosive,
        BootstrapOption::Refinement,
        BootstrapOption::AutomaticReplications,
    ],
};

/// A test of the null of no cointegration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, resample::Export)]
#[non_exhaustive]
pub enum Test {
    /// The augmented Dickey-Fuller t of the residuals in levels. Small values reject.
    EngleGranger,
    /// Phillips and Ouliaris's Zt. Small values reject.
    PhillipsOuliaris,
    /// Johansen's trace statistic. Large values reject.
    Trace,
    /// Johansen's maximum-eigenvalue statistic. Large values reject.
    MaxEigenvalue,
    /// The t of the lagged dependent series in the conditional regression. Small values reject.
    Banerjee,
    /// The Wald statistic of all lagged levels in that regression. Large values reject.
    Boswijk,
}

impl Test {
    fn tail(self) -> Tail {
        match self {
            Self::EngleGranger | Self::PhillipsOuliaris | Self::Banerjee => Tail::Lower,
            Self::Trace | Self::MaxEigenvalue | Self::Boswijk => Tail::Upper,
        }
    }

    fn has_dependent(self) -> bool {
        !matches!(self, Self::Trace | Self::MaxEigenvalue)
    }
}

/// The left-hand side of the single-equation tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dependent {
    /// The series in this column.
    Column(usize),
    /// The series with the highest R-squared in levels, chosen again in every sample.
    BestFit,
}

/// Several tests of no cointegration, bootstrapped together.
#[derive(Debug, Clone)]
pub struct CombinedTest<'a> {
    model: &'a Model,
    tests: Vec<Test>,
    dependent: Option<Dependent>,
    bandwidth: Option<usize>,
}

/// The outcome of a [`CombinedTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct CombinedResult {
    /// The VAR order in levels.
    pub lags: usize,
    /// Rows of the data less the lags.
    pub nobs: usize,
    /// The column of the dependent series, if a test has one.
    pub dependent: Option<usize>,
    /// The bandwidth of Phillips and Ouliaris's test, if that was run.
    pub bandwidth: Option<usize>,
    /// The tests, in the order asked for. Their draws share the replications.
    pub tests: Vec<TestOutcome>,
    /// For each test, where a table applies. There is none for Banerjee's and Boswijk's.
    pub asymptotic_pvalues: Vec<Option<f64>>,
    /// Present if a refinement was asked for.
    pub refined: Option<RefinedAggregates>,
    /// Whether the model that generated the samples failed the root check.
    pub explosive: bool,
    /// Which series account for a rejection by Fisher's aggregate by themselves.
    pub finding: SeriesFinding,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl CombinedResult {
    /// Fisher's and Hartung's aggregates of the tests, before any refinement.
    pub fn combination(&self) -> Result<Combination> {
        combine_outcomes(&self.tests)
    }
}

impl<'a> CombinedTest<'a> {
    /// The Engle-Granger, Phillips-Ouliaris, trace and maximum-eigenvalue tests.
    pub fn new(model: &'a Model) -> Self {
        let tests =
            vec![Test::EngleGranger, Test::PhillipsOuliaris, Test::Trace, Test::MaxEigenvalue];
        Self { model, tests, dependent: None, bandwidth: None }
    }

    /// The tests to run.
    pub fn tests(mut self, tests: impl IntoIterator<Item = Test>) -> Self {
        self.tests = tests.into_iter().collect();
        self
    }

    /// The dependent series; the first column by default.
    pub fn dependent(mut self, dependent: Dependent) -> Self {
        self.dependent = Some(dependent);
        self
    }

    /// The autocovariances in Zt; by default 4 (rows / 100)^(2/9) (Newey and West 1994).
    pub fn bandwidth(mut self, bandwidth: usize) -> Self {
        self.bandwidth = Some(bandwidth);
        self
    }

    /// Runs the tests.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<CombinedResult> {
        self.check(options)?;
        let prepared = Prepared::new(self.model, control)?;
        let system = &prepared.system;
        let layout = system.layout;
        let bandwidth = self.bandwidth.unwrap_or(newey_west_bandwidth(layout.rows()));
        let battery = Battery::new(
            self.model,
            system,
            &self.tests,
            self.dependent.unwrap_or(Dependent::Column(0)),
            bandwidth,
        );
        let (mut scratch, mut observed) = (battery.scratch(), vec![0.0; self.tests.len()]);
        battery.compute(&system.data, &mut scratch, &mut observed);
        if !observed.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the residuals of the regression in levels follow their own past exactly; drop a series",
            ));
        }

        let null = Null::new(self.model, &prepared, LongRun::Rank(0), 0, control)?;
        control.expect(null.steps(options));
        let battery = if null.designs.likely_order.is_some() {
            battery.searching(null.designs.statistic())
        } else {
            battery
        };
        let tested = null.test(&battery, &observed, options, control)?;
        let mut notes = [&system.notes[..], &tested.outcome.notes()].concat();
        let asymptotic_pvalues = self.asymptotic_pvalues(layout, &observed, &mut notes)?;
        // Draws that cannot be combined are an error only for the caller that combines them.
        let rejected = tested.outcome.fisher_pvalue().is_ok_and(|pvalue| pvalue <= options.level);
        let evidence =
            Evidence { model: self.model, lags: layout.lags, level: options.level, control };
        Ok(CombinedResult {
            finding: evidence.examine(Shown::if_rejected(rejected), &mut notes)?,
            lags: layout.lags,
            nobs: layout.nobs,
            dependent: self
                .tests
                .iter()
                .any(|test| test.has_dependent())
                .then_some(scratch.dependent as usize),
            bandwidth: self.tests.contains(&Test::PhillipsOuliaris).then_some(bandwidth),
            tests: tested.outcome.tests,
            asymptotic_pvalues,
            refined: tested.outcome.refined,
            explosive: tested.explosive,
            notes: texts(&notes),
            remarks: notes,
        })
    }

    /// Whether the model has no terms but those that the tables allow for.
    fn tables_apply(&self, layout: Layout) -> bool {
        let powers = self.model.deterministic.powers();
        self.model.weakly_exogenous.is_empty()
            && layout.fixed() == powers + self.model.seasons.map_or(0, |period| period - 1)
    }

    /// The tables' p-values, with a note on any that are withheld.
    fn asymptotic_pvalues(
        &self,
        layout: Layout,
        observed: &[f64],
        notes: &mut Vec<Note>,
    ) -> Result<Vec<Option<f64>>> {
        if !self.tables_apply(layout) {
            notes.push(notes::no_tables(self.model, true));
            return Ok(vec![None; observed.len()]);
        }
        let (deterministic, series) = (self.model.deterministic, layout.series);
        let limit = |statistic| LimitDistribution::new(statistic, deterministic, series);
        let (mut pvalues, mut withheld) = (Vec::new(), false);
        for (test, &value) in self.tests.iter().zip(observed) {
            pvalues.push(match test {
                Test::EngleGranger | Test::PhillipsOuliaris => {
                    let pvalue = engle_granger_pvalue(value, deterministic, series)
                        .filter(|_| self.dependent != Some(Dependent::BestFit));
                    withheld = pvalue.is_none();
                    pvalue
                }
                Test::Trace => Some(limit(Statistic::Trace)?.pvalue(value)),
                Test::MaxEigenvalue => Some(limit(Statistic::MaxEigenvalue)?.pvalue(value)),
                Test::Banerjee | Test::Boswijk => None,
            });
        }
        if withheld {
            notes.push(Note::new("no_residual_tables", "Asymptotic p-values of the tests on residuals are withheld: the tables are for up to 12 series, with the dependent one chosen beforehand."));
        }
        Ok(pvalues)
    }

    fn check(&self, options: &Bootstrap) -> Result<()> {
        TAKES.check(self.model, Some(options))?;
        let ((rows, series), tests) = (self.model.data.values.shape(), &self.tests);
        let problem = if tests.is_empty()
            || (1..tests.len()).any(|j| tests[..j].contains(&tests[j]))
        {
            "tests is empty or repeats a test; name each at most once".into()
        } else if series < 2 {
            "cointegration needs at least two series".into()
        } else if self.dependent.is_some() && !tests.iter().any(|test| test.has_dependent()) {
            "dependent is given, but the system tests have no dependent series; drop it or add a single-equation test".into()
        } else if matches!(self.dependent, Some(Dependent::Column(column)) if column >= series) {
            format!("the dependent column is past the last of the {series} series; count from 0")
        } else if self.bandwidth.is_some() && !tests.contains(&Test::PhillipsOuliaris) {
            "bandwidth is given, but only the Phillips-Ouliaris test has one; drop it or add that test".into()
        } else if self.bandwidth.is_some_and(|bandwidth| bandwidth >= rows / 2) {
            format!("the bandwidth is not below half of the {rows} rows; use a smaller one")
        } else {
            return Ok(());
        };
        Err(Error::Input(problem))
    }
}
