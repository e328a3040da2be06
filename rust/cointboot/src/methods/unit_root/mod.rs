//! Tests of single series: ADF, DF-GLS and KPSS, and the order of integration.

mod quick;
mod sieve;
mod statistic;

use nalgebra::DMatrix;

pub use quick::looks_stationary;
pub(crate) use quick::unit_root_pvalue;
use sieve::{Null, Sieve};
use statistic::{Design, Order};

use crate::bootstrap::{Purpose, Streams, Tail, TestOutcome, run_test};
use crate::model::check_columns;
use crate::note::{Note, merge, texts};
use crate::{Bootstrap, Control, Criterion, Deterministic, Error, Lags, Model, Result, limits};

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
#[derive(Debug, Clone)]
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
#[derive(Debug, Clone)]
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

/// Schwert's (1989) kind of rule: `at_100` for 100 rows, growing with their fourth root.
fn by_rows(at_100: f64, rows: usize) -> usize {
    (at_100 * (rows as f64 / 100.0).powf(0.25)) as usize
}

fn default_longest(rows: usize) -> usize {
    by_rows(8.0, rows).min(rows / 6).clamp(1, 24)
}

fn rows_needed(longest: usize, terms: usize) -> usize {
    2 * longest + terms + 7
}

/// The series in units of its largest value, less a line that so many `terms` absorb.
fn anchored(series: &[f64], terms: usize) -> Vec<f64> {
    let scale = series.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let steps = series.len() - 1;
    let origin = if terms > 0 { series[0] / scale } else { 0.0 };
    let slope = if terms > 1 { (series[steps] / scale - origin) / steps as f64 } else { 0.0 };
    series.iter().enumerate().map(|(t, value)| value / scale - origin - slope * t as f64).collect()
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
        options.check_single_equation()?;
        self.test(Some(options), control)
    }

    /// The statistics alone.
    pub fn statistics(&self, control: &Control) -> Result<UnitRootResult> {
        self.test(None, control)
    }

    fn terms(&self) -> Result<usize> {
        match self.model.deterministic {
            Deterministic::None => Ok(0),
            Deterministic::Constant => Ok(1),
            Deterministic::Trend => Ok(2),
            _ => Err(Error::input(
                "a single series has no restricted deterministic terms; use none, a constant or a trend",
            )),
        }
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
            Lags::Auto => search(Criterion::Aic),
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
        self.model.check()?;
        let data = &self.model.data;
        let (rows, terms) = (data.values.nrows(), self.terms()?);
        let order = self.order(rows, terms)?;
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
            notes.push(Note::ShortSample { nobs: rows - longest, regressors: longest + terms });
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
            let parts = [
                (levels, Null::UnitRoot { with_gls: true }, Tail::Lower),
                (levels, Null::Stationary { bandwidth }, Tail::Upper),
                (&changes[..], Null::UnitRoot { with_gls: false }, Tail::Lower),
            ];
            let mut found = UnitRoot { lags: 0, statistics: vec![], tests: vec![], order: None };
            for (part, (design, (values, null, tail))) in (0..).zip(designs.iter().zip(parts)) {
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
                let mut sieve = fit(design)?;
                if let Some(Lags::Select(_)) = self.model.lags {
                    known = Design::new(design.rows, design.terms, Order::Fixed(sieve.lags()));
                    sieve = fit(&known)?;
                }
                if part == 0 {
                    found.lags = sieve.lags();
                }
                let observed = sieve.observed(&values);
                if let Some(options) = options {
                    let outcome = run_test(&sieve, &observed, &[tail; 2], options, control)?;
                    found.tests.extend(outcome.tests);
                    merge(&mut notes, outcome.notes);
                }
                found.statistics.extend(observed);
            }
            let can_reject = !notes.iter().any(|n| matches!(n, Note::TooFewReplications { .. }));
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
