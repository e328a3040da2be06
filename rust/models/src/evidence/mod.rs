//! The one finding on single series, made in the model that was tested.
//!
//! A stationary series makes every test of no cointegration reject. At rank r a series is stationary
//! exactly when its unit vector lies in the span of beta. So a relation between the series is shown
//! only if the rank exceeds the number of series for which the model cannot reject that.

mod by_itself;
mod drift;
mod in_system;
mod known;
mod notes;
pub mod side_test;

use resample::note::Note;
use resample::{Control, Result};

pub use by_itself::unit_root_pvalue;
use in_system::{Inquiry, STRICT};

use crate::model::{Deterministic, Model};
use crate::series::Terms;

/// Two series whose estimated orders lie so many standard errors apart have different orders.
/// Half as many will do where the model of short memory finds one of them stationary.
const ORDER_GAP: f64 = 2.0;

/// What is shown of one series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, resample::Export)]
#[non_exhaustive]
pub enum Standing {
    /// Nothing says that it is stationary: it accounts for none of the rank.
    NotStationary,
    /// It may be one of the relations, and its own unit root is rejected around the model's terms.
    /// At rank 0 the series' own test has to reject at a far lower level.
    Stationary,
    /// It is stationary once a trend is added, which the model lacks.
    TrendStationary,
    /// It may be one of the relations, but its own unit root is not rejected.
    Undecided,
}

/// Which series account for a test's rejection by themselves, and what is left.
#[derive(Debug, Clone, PartialEq, resample::Export)]
#[non_exhaustive]
pub struct SeriesFinding {
    /// An entry for each series.
    pub standings: Vec<Standing>,
    /// The rank at which the series were examined.
    pub rank: usize,
    /// How many relations are shown that are not just a stationary series.
    pub relations: usize,
    /// Whether the series drift, in a model that has no drift. The rest of the finding is then that
    /// of the model with an unrestricted constant.
    pub omitted_drift: bool,
}

impl SeriesFinding {
    /// Whether a relation is shown that is not just a stationary series.
    pub fn cointegrated(&self) -> bool {
        self.relations > 0
    }

    fn new(rank: usize, standings: Vec<Standing>) -> Self {
        let accounted = standings.iter().filter(|&&each| each != Standing::NotStationary).count();
        Self { standings, rank, relations: rank.saturating_sub(accounted), omitted_drift: false }
    }
}

/// What a test has shown of the relations.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    Rank(usize),
    /// That there is at least one.
    SomeRelation,
    /// That there is at least one, of a form that the model lacks.
    OtherRelation,
}

impl Shown {
    fn least_rank(self) -> usize {
        if let Self::Rank(rank) = self { rank } else { 1 }
    }

    /// By a test of no cointegration.
    pub fn if_rejected(rejected: bool) -> Self {
        if rejected { Self::SomeRelation } else { Self::Rank(0) }
    }
}

/// The question that a verdict puts to a checked model.
pub struct Evidence<'a> {
    pub model: &'a Model,
    /// The VAR order of the test.
    pub lags: usize,
    pub level: f64,
    pub control: &'a Control,
}

impl Evidence<'_> {
    /// The finding. Its notes are added to `notes`.
    pub fn examine(&self, shown: Shown, notes: &mut Vec<Note>) -> Result<SeriesFinding> {
        let finding = self.find_allowing_for_drift(shown)?;
        notes.extend(finding.notes(self.model));
        Ok(finding)
    }

    /// [`Self::examine`] for tests that allow long memory, and are made for series whose order of
    /// integration is at least `least_order`.
    ///
    /// The model of short memory cannot tell such a series from a stationary one. So its finding on a
    /// series counts only if the series' estimated order is also well below that, or below the
    /// order of every other series, with none of which it can then be cointegrated.
    pub fn examine_with_long_memory(
        &self,
        rank: usize,
        least_order: f64,
        notes: &mut Vec<Note>,
    ) -> Result<SeriesFinding> {
        let mut standings = self.find(Shown::if_rejected(rank > 0))?.standings;
        let (terms, values) = (Terms::of(self.model), &self.model.data.values);
        let orders = [1, 2].map(|powers| {
            let (terms, columns) =
                (terms.with_powers(powers), values.as_slice().chunks(terms.rows));
            Vec::from_iter(columns.map(|series| by_itself::memory(series, &terms)))
        });
        let order = |j: usize, powers: usize| orders[powers - 1][j];
        let is_short =
            |j: usize, powers| order(j, powers).0 + 2.0 * order(j, powers).1 < least_order;
        let open = Vec::from_iter(standings.iter().map(|&each| each != Standing::NotStationary));
        let is_lowest = |j: usize, standing: Standing| {
            let gap = if standing == Standing::Undecided { ORDER_GAP } else { ORDER_GAP / 2.0 };
            let ((d, error), mut others) =
                (order(j, 1), (0..open.len()).filter(|&i| !open[i]).peekable());
            others.peek().is_some() && others.all(|i| order(i, 1).0 - d > gap * error)
        };
        for (j, standing) in standings.iter_mut().enumerate() {
            *standing = match *standing {
                Standing::NotStationary => continue,
                Standing::Stationary if is_short(j, 1) => continue,
                Standing::TrendStationary if is_short(j, 2) => continue,
                _ if rank == 0 || !is_lowest(j, *standing) => Standing::NotStationary,
                Standing::Stationary if order(j, 1).0 - order(j, 1).1 < 0.5 => continue,
                _ => Standing::Undecided,
            };
        }
        let mut finding = SeriesFinding::new(rank, standings);
        // At full rank every series has the lower order by itself.
        finding.relations *= usize::from(rank < open.len());
        notes.extend(finding.notes(self.model));
        Ok(finding)
    }

    fn inquire(&self, shown: Shown) -> Result<Inquiry<'_>> {
        let levels = Inquiry::levels(self.level, shown.least_rank(), shown == Shown::OtherRelation);
        Inquiry::new(self.model, self.lags, self.level, &levels, self.control)
    }

    /// The finding in the model as it stands, without notes.
    pub fn find(&self, shown: Shown) -> Result<SeriesFinding> {
        self.find_in(&self.inquire(shown)?, shown)
    }

    fn find_in(&self, inquiry: &Inquiry, shown: Shown) -> Result<SeriesFinding> {
        let (is_approximate, mut rank) = (shown == Shown::OtherRelation, shown.least_rank());
        let mut finding = SeriesFinding::new(rank, inquiry.standings(rank, is_approximate)?);
        // A test of no cointegration leaves the rank open. It matters only if more series look
        // stationary than it allows, or if the other series may have a relation of their own.
        let calm = inquiry.alone.iter().filter(|&&pvalue| pvalue <= self.level).count();
        while !matches!(shown, Shown::Rank(_))
            && (calm > rank || (finding.relations == 0 && rank + 1 < inquiry.series()))
            && inquiry.rejects_rank(rank)?
        {
            rank += 1;
            finding = SeriesFinding::new(rank, inquiry.standings(rank, is_approximate)?);
        }
        self.allowing_for_a_trend(finding, &inquiry.alone)
    }

    /// Series that are stationary around trends have relations that remove the trends, and pass for
    /// cointegrated. Where a series looks so, the model with a trend decides. A series whose unit
    /// root is rejected `without_trend` too is not said to need one.
    fn allowing_for_a_trend(
        &self,
        finding: SeriesFinding,
        without_trend: &[f64],
    ) -> Result<SeriesFinding> {
        let is_open = |standing: &Standing| *standing != Standing::Stationary;
        if self.model.deterministic.powers() == 2 || !finding.standings.iter().any(is_open) {
            return Ok(finding);
        }
        let (model, strict) =
            (self.model.clone().deterministic(Deterministic::RestrictedTrend), self.level / STRICT);
        let inquire =
            |levels: &[f64]| Inquiry::new(&model, self.lags, self.level, levels, self.control);
        let first_look = inquire(&[strict])?.alone;
        let trending =
            |series: usize| is_open(&finding.standings[series]) && first_look[series] <= strict;
        if !(0..first_look.len()).any(trending) {
            return Ok(finding);
        }
        let inquiry = inquire(&[self.level, strict, strict / STRICT])?;
        let rank = inquiry.raised_rank(finding.rank, usize::MAX)?;
        let mut with_trend = SeriesFinding::new(rank, inquiry.standings(rank, false)?);
        // A trend that frees no further relation has to be plainer.
        let bar = if rank > finding.rank { strict } else { strict / STRICT };
        let is_shown = |series: usize| {
            trending(series)
                && inquiry.alone[series] <= bar
                && with_trend.standings[series] == Standing::Stationary
        };
        if !(0..first_look.len()).any(is_shown) {
            return Ok(finding);
        }
        for (series, standing) in with_trend.standings.iter_mut().enumerate() {
            if finding.standings[series] == Standing::Stationary {
                *standing = Standing::Stationary;
            } else if *standing == Standing::Stationary && without_trend[series] > self.level {
                *standing = Standing::TrendStationary;
            }
        }
        let relations =
            SeriesFinding::new(rank, with_trend.standings.clone()).relations.min(finding.relations);
        Ok(SeriesFinding { rank: finding.rank, relations, ..with_trend })
    }
}
