//! Tests of single series: ADF, DF-GLS and KPSS, or Zivot and Andrews's, and the order of integration.

mod parts;

use models::model::check_columns;
use models::notes;
use models::series::{
    Order, SeriesShift, ShiftSearch, Terms, by_rows, default_longest, rows_needed,
};
use models::takes::{ModelOption, Takes};
use nalgebra::DMatrix;
use resample::note::{Note, merge, texts};
use resample::{BootstrapOption, TestOutcome};

use parts::Parts;

use crate::{Bootstrap, Control, Criterion, Deterministic, Error, Lags, Model, Result, limits};

const TAKES: Takes = Takes {
    method: "the test of single series",
    model: &[ModelOption::Deterministic, ModelOption::Seasons, ModelOption::Breaks],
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
    shift: Option<SeriesShift>,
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
#[derive(Debug, Clone, Default, resample::Export)]
#[non_exhaustive]
pub struct UnitRoot {
    /// The order in levels: 1 has no lagged difference.
    pub lags: usize,
    /// ADF, DF-GLS and KPSS of the levels, and last ADF of the changes. After a search for a break
    /// they are Zivot and Andrews's t, and ADF of the changes.
    pub statistics: Vec<f64>,
    /// Their tests, in that order. Empty without a bootstrap.
    pub tests: Vec<TestOutcome>,
    /// The order of integration by the two ADF tests, from the top down (Pantula 1989). None without
    /// a bootstrap, or with too few replications to reject.
    pub order: Option<usize>,
    /// The first row of the new regime, counted from 0, after a search for a break.
    pub break_row: Option<usize>,
}

impl UnitRootTest {
    /// Tests of `data`, whose rows are time. By default there is a constant, and AIC chooses each
    /// series' order, again in every draw.
    pub fn new(data: DMatrix<f64>) -> Self {
        Self::of_model(Model::new(data))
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

    /// Adds seasonal dummies, as [`Model::seasons`] does.
    pub fn seasons(mut self, period: usize) -> Self {
        self.model = self.model.seasons(period);
        self
    }

    /// As [`Model::season_of_rows`].
    pub fn season_of_rows(mut self, seasons: impl IntoIterator<Item = usize>) -> Self {
        self.model = self.model.season_of_rows(seasons);
        self
    }

    /// Lets the level shift at known dates, and the slope too under a trend, as [`Model::breaks`] does.
    pub fn breaks(mut self, breaks: impl IntoIterator<Item = (usize, impl Into<String>)>) -> Self {
        self.model = self.model.breaks(breaks);
        self
    }

    /// Tests the levels against stationarity around one break of unknown date, in the middle 70% of
    /// the rows. Every draw repeats the search. With a trend this is Zivot and Andrews's (1992) test.
    pub fn search_for_break(mut self, shift: SeriesShift) -> Self {
        self.shift = Some(shift);
        self
    }

    /// The same test of a model's series, with its terms and its lags.
    #[doc(hidden)]
    pub fn of_model(model: Model) -> Self {
        Self { model, modified: false, bandwidth: None, shift: None }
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

    fn order(&self, terms: &Terms) -> Result<Order> {
        let rows = terms.rows;
        let needed = |longest: usize| {
            rows_needed(longest, terms.count(longest) + 2 * usize::from(self.shift.is_some()))
        };
        // A regime must outlast the dummies of the longest order, and a search must not start among the lags.
        let leaves_room = |&longest: &usize| {
            let searchable = self.shift.is_none() || longest < *ShiftSearch::starts(rows).start();
            needed(longest) <= rows && searchable && self.model.check_regimes(longest).is_ok()
        };
        let usual = (1..=default_longest(rows)).rev().find(leaves_room).unwrap_or(1);
        let search = |criterion| Order::Search {
            longest: self.model.max_lags.unwrap_or(usual),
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
        let needed = needed(longest);
        if rows < needed {
            return Err(Error::input(format!(
                "an order of {longest} needs at least {needed} rows, and the data have {rows}; use fewer lags or a longer sample"
            )));
        }
        self.model.check_regimes(longest)?;
        Ok(order)
    }

    fn check_search(&self) -> Result<()> {
        let Some(shift) = self.shift else { return Ok(()) };
        let problem = if !self.model.breaks.is_empty() {
            "a break is searched for, but others are given; do one or the other"
        } else if self.bandwidth.is_some() {
            "bandwidth belongs to KPSS, which a search for a break leaves out; drop it"
        } else if self.model.deterministic.powers() < 1 + usize::from(shift != SeriesShift::Level) {
            "the break shifts a term that the model lacks; give it a constant, and a trend if the growth changes"
        } else {
            return Ok(());
        };
        Err(Error::input(problem))
    }

    fn test(&self, options: Option<&Bootstrap>, control: &Control) -> Result<UnitRootResult> {
        TAKES.check(&self.model, options)?;
        self.model.check()?;
        self.check_search()?;
        let (data, terms) = (&self.model.data, Terms::of(&self.model));
        let (rows, order) = (terms.rows, self.order(&terms)?);
        limits::check_memory(rows * (order.longest() + 3) * (1 + terms.count(order.longest())))?;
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
            notes.push(notes::short_sample(rows - longest, longest + terms.count(longest)));
        }
        let parts = Parts::new(self, &terms, order, bandwidth, options, control);
        let (mut series, mut hinging) = (Vec::new(), Vec::new());
        for (name, levels) in data.names.iter().zip(data.values.as_slice().chunks(rows)) {
            let mut found = parts.test(name, levels, &mut notes)?;
            let can_reject = !notes.iter().any(|note| note.kind() == "too_few_replications");
            if let Some(options) = options.filter(|_| can_reject) {
                found.order = Some(integration(&found.tests, options.level));
                hinging.extend(parts.other_lag_choice(name, levels, &found)?);
            }
            series.push(found);
        }
        merge(&mut notes, hinging);
        Ok(UnitRootResult { series, max_lags, bandwidth, notes: texts(&notes), remarks: notes })
    }
}

/// The levels are looked at only once the changes have proved stationary.
fn integration(tests: &[TestOutcome], level: f64) -> usize {
    let (levels, changes) = (&tests[0], &tests[tests.len() - 1]);
    if changes.pvalue > level {
        2
    } else if levels.pvalue > level {
        1
    } else {
        0
    }
}
