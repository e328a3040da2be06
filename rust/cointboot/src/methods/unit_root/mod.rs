//! Tests of single series: ADF, DF-GLS and KPSS, and the order of integration.

use models::model::check_columns;
use models::notes;
use models::series::{
    Design, Kpss, Null, Order, Sieve, UnitRootStatistics, anchored, basis, by_rows,
    default_longest, rows_needed,
};
use models::takes::{ModelOption, Takes};
use nalgebra::DMatrix;
use resample::note::{Note, merge, texts};
use resample::{BootstrapOption, Purpose, Replications, Streams, TestOutcome, evaluate};

use crate::{Bootstrap, Control, Criterion, Deterministic, Error, Lags, Model, Result, limits};

const TAKES: Takes = Takes {
    method: "the test of single series",
    model: &[ModelOption::Deterministic],
    bootstrap: &[BootstrapOption::Refinement, BootstrapOption::AutomaticReplications],
};

/// The tests of each column by itself.
///
/// Of a [`Bootstrap`] they use the seed, the scheme, the refinement, the replications and the level.
#[derive(Debug, Clone)]
pub struct UnitRootTest {
    model: Model,
    modified: bool,
    bandwidth: Option<usize>,
}

/// The outcome of a [`UnitRootTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct UnitRootResult {
    /// An entry for each column.
    pub series: Vec<UnitRoot>,
    /// The largest order that was tried, if there was a search.
    pub max_lags: Option<usize>,
    /// The autocovariances in KPSS.
    pub bandwidth: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The tests of one series.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct UnitRoot {
    /// The order in levels: 1 has no lagged difference.
    pub lags: usize,
    /// ADF, DF-GLS and KPSS of the levels, and last ADF of the changes.
    pub statistics: Vec<f64>,
    /// Their tests, in that order. Empty without a bootstrap.
    pub tests: Vec<TestOutcome>,
    /// The order of integration by the two ADF tests, from the top down (Pantula 1989). None without
    /// a bootstrap, or with too few replications to reject.
    pub order: Option<usize>,
}

impl UnitRootTest {
    /// Tests of `data`, whose rows are time. By default there is a constant, and AIC chooses each
    /// series' order, again in every draw.
    pub fn new(data: DMatrix<f64>) -> Self {
        Self { model: Model::new(data), modified: false, bandwidth: None }
    }

    /// Names the series, for messages.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.model = self.model.names(names);
        self
    }

    /// No deterministic terms, a constant, or a constant and a trend. KPSS always has a constant.
    pub fn deterministic(mut self, deterministic: Deterministic) -> Self {
        self.model = self.model.deterministic(deterministic);
        self
    }

    /// The order in levels, or how to choose it.
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.model = self.model.lags(lags);
        self
    }

    /// The largest order that a criterion tries.
    pub fn max_lags(mut self, max_lags: usize) -> Self {
        self.model = self.model.max_lags(max_lags);
        self
    }

    /// Whether ADF and DF-GLS of the levels take Ng and Perron's (2001) form of the criterion.
    pub fn modified(mut self, modified: bool) -> Self {
        self.modified = modified;
        self
    }

    /// The autocovariances in KPSS. By default they are the lagged differences of a given order,
    /// and else `4 (rows / 100)^(1/4)`.
    pub fn bandwidth(mut self, bandwidth: usize) -> Self {
        self.bandwidth = Some(bandwidth);
        self
    }

    /// The statistics, their p-values and the orders of integration.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<UnitRootResult> {
        self.test(Some(options), control)
    }

    /// The statistics alone.
    pub fn statistics(&self, control: &Control) -> Result<UnitRootResult> {
        self.test(None, control)
    }

    fn order(&self, rows: usize, terms: usize) -> Result<Order> {
        let search = |criterion| Order::Search {
            longest: self.model.max_lags.unwrap_or(default_longest(rows)),
            criterion,
            modified: self.modified,
        };
        let order = match self.model.lags.unwrap_or(Lags::Auto) {
            Lags::Fixed(_) if self.model.max_lags.is_some() || self.modified => {
                return Err(Error::input(
                    "max_lags and modified belong to a search for the order, but the order is given; drop them or it",
                ));
            }
            Lags::Fixed(lags) => Order::Fixed(lags),
            Lags::Select(criterion) => search(criterion),
            _ => search(Criterion::Aic),
        };
        let longest = order.longest();
        limits::check(longest, limits::REGRESSORS, "lags")?;
        if longest == 0 {
            return Err(Error::input(
                "the order is 0; use at least 1, which has no lagged difference",
            ));
        }
        let needed = rows_needed(longest, terms);
        if rows < needed {
            return Err(Error::input(format!(
                "an order of {longest} needs at least {needed} rows, and the data have {rows}; use fewer lags or a longer sample"
            )));
        }
        Ok(order)
    }

    fn test(&self, options: Option<&Bootstrap>, control: &Control) -> Result<UnitRootResult> {
        TAKES.check(&self.model, options)?;
        self.model.check()?;
        let data = &self.model.data;
        let (rows, terms) = (data.values.nrows(), self.model.deterministic.powers());
        let order = self.order(rows, terms)?;
        limits::check_memory(rows * (order.longest() + 3) * (1 + terms))?;
        check_columns(&self.model, order.longest())?;
        let (usual, max_lags) = match order {
            Order::Fixed(lags) => (lags - 1, None),
            Order::Search { longest, .. } => (by_rows(4.0, rows), Some(longest)),
        };
        let bandwidth = self.bandwidth.unwrap_or(usual);
        if bandwidth >= rows / 2 {
            return Err(Error::input(format!(
                "the bandwidth is not below half of the {rows} rows; use a smaller one"
            )));
        }
        let mut notes = Vec::new();
        if rows < 30 {
            let longest = order.longest();
            notes.push(notes::short_sample(rows - longest, longest + terms));
        }
        if let Some(options) = options {
            control.expect(3 * data.names.len() * options.steps());
        }
        // The modified criterion is made for a unit root. Far from one it takes the longest order.
        let plain = |shorter_by: usize| match order {
            Order::Fixed(lags) => Order::Fixed((lags - shorter_by).max(1)),
            Order::Search { longest, criterion, .. } => {
                Order::Search { longest: (longest - shorter_by).max(1), criterion, modified: false }
            }
        };
        let designs = [
            Design::new(rows, terms, order),
            Design::new(rows, terms.max(1), plain(0)),
            Design::new(rows - 1, terms.min(1), plain(1)),
        ];
        let mut series = Vec::new();
        for (name, levels) in data.names.iter().zip(data.values.as_slice().chunks(rows)) {
            let changes: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
            let parts =
                [(levels, Null::UnitRoot), (levels, Null::Stationary), (&changes, Null::UnitRoot)];
            let mut found = UnitRoot { lags: 0, statistics: vec![], tests: vec![], order: None };
            for (part, (design, (values, null))) in (0..).zip(designs.iter().zip(parts)) {
                control.check()?;
                let values = anchored(values, design.terms);
                let (seed, scheme) = options.map(|o| (o.seed, o.scheme)).unwrap_or_default();
                let streams = Streams::new(seed, Purpose::Test, part);
                let fit = |design| {
                    Sieve::fit(design, &values, null, scheme, streams).ok_or_else(|| {
                        Error::input(format!(
                            "column '{name}' follows exactly from its own past, or hardly ever changes, as a dummy or a formula does; drop it"
                        ))
                    })
                };
                let known;
                let (mut design, mut sieve) = (design, fit(design)?);
                if let Some(Lags::Select(_)) = self.model.lags {
                    known = Design::new(design.rows, design.terms, Order::Fixed(sieve.lags()));
                    (design, sieve) = (&known, fit(&known)?);
                }
                if part == 0 {
                    found.lags = sieve.lags();
                }
                let terms = basis(design.rows, design.terms);
                let kpss = Kpss { rows: design.rows, basis: &terms, bandwidth };
                let adf = UnitRootStatistics { design, with_gls: part == 0 };
                let (job, observed) = match null {
                    Null::UnitRoot => (Replications::new(&sieve, &adf), evaluate(&adf, &values)),
                    Null::Stationary => {
                        (Replications::new(&sieve, &kpss), evaluate(&kpss, &values))
                    }
                };
                if let Some(options) = options {
                    let outcome = job.test(&observed, options, control)?;
                    merge(&mut notes, outcome.notes());
                    found.tests.extend(outcome.tests);
                }
                found.statistics.extend(observed);
            }
            let can_reject = !notes.iter().any(|note| note.kind() == "too_few_replications");
            if let Some(options) = options.filter(|_| can_reject) {
                found.order = Some(integration(&found.tests, options.level));
            }
            series.push(found);
        }
        Ok(UnitRootResult { series, max_lags, bandwidth, notes: texts(&notes), remarks: notes })
    }
}

/// The levels are looked at only once the changes have proved stationary.
fn integration(tests: &[TestOutcome], level: f64) -> usize {
    let (levels, changes) = (&tests[0], &tests[3]);
    if changes.pvalue > level {
        2
    } else if levels.pvalue > level {
        1
    } else {
        0
    }
}
