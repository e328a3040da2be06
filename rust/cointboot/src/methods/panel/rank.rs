//! The test of the largest rank among a panel's units, by their mean trace statistic.

use resample::note::{Note, texts, update};
use resample::{Replications, TestOutcome};

use super::members::{Members, PanelSample};
use super::samples::{Null, Samples};
use super::stationarity::Stationarity;
use super::statistics::{PanelStatistic, Statistics, pvalue_of};
use super::{Panel, TAKES};
use crate::{Bootstrap, Control, Error, Result};

/// Tests the nulls that no unit has more than 0, 1, ... relations.
#[derive(Debug, Clone)]
pub struct PanelRankTest<'a> {
    panel: &'a Panel,
    ranks: Option<Vec<usize>>,
    stops: bool,
}

/// The test of one null rank.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelNull {
    /// The most relations that any unit has under the null.
    pub rank: usize,
    /// The mean of the units' trace statistics.
    pub statistic: f64,
    /// None without a bootstrap.
    #[export(flatten)]
    pub test: Option<TestOutcome>,
    /// Each unit's trace statistic.
    pub traces: Vec<f64>,
    /// Each unit's p-value. Empty without a bootstrap.
    pub unit_pvalues: Vec<f64>,
}

/// The outcome of [`PanelRankTest::run`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelRankResult {
    /// The order, the rows and the units that were left out.
    #[export(flatten)]
    pub sample: PanelSample,
    /// The names of the units that were used.
    pub units: Vec<String>,
    /// An entry for each null rank that was tested.
    pub nulls: Vec<PanelNull>,
    /// The first null that is not rejected, or the number of series. None without a bootstrap, or if
    /// a null that is needed was left out.
    pub rank: Option<usize>,
    /// Whether a relation is shown that is not just a stationary series. None without a bootstrap.
    pub cointegrated: Option<bool>,
    /// After a rejection, the series that are stationary in some units.
    pub stationary: Vec<String>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> PanelRankTest<'a> {
    /// The test of every null rank.
    pub fn new(panel: &'a Panel) -> Self {
        Self { panel, ranks: None, stops: false }
    }

    /// Tests only these null ranks.
    pub fn ranks(mut self, ranks: impl IntoIterator<Item = usize>) -> Self {
        self.ranks = Some(ranks.into_iter().collect());
        self
    }

    /// Stops at the first null that is not rejected.
    pub fn needed_ranks(mut self) -> Self {
        self.stops = true;
        self
    }

    fn nulls(&self) -> Result<Vec<usize>> {
        let series = self.panel.series().len();
        let Some(ranks) = &self.ranks else { return Ok((0..series).collect()) };
        if ranks.is_empty() || ranks.iter().any(|&rank| rank >= series) {
            return Err(Error::input(format!(
                "ranks is empty or too high; with {series} series, list some of 0 to {}",
                series - 1
            )));
        }
        Ok((0..series).filter(|rank| ranks.contains(rank)).collect())
    }

    /// The statistics, and their tests if there are `options`.
    pub fn run(&self, options: Option<&Bootstrap>, control: &Control) -> Result<PanelRankResult> {
        self.panel.check(&TAKES, 2, options)?;
        let members = Members::fit(self.panel, 0, &|_| 0, control)?;
        let (mut notes, mut nulls, mut gains) = (members.notes.clone(), Vec::new(), false);
        for rank in self.nulls()? {
            let statistic = Statistics::new(&members, &[PanelStatistic::Trace], rank);
            let observed = statistic.of_data()?;
            let columns = (0..members.all.len()).map(|at| statistic.unit(at));
            let traces = columns.clone().map(|column| observed[column]).collect();
            let (mut test, mut unit_pvalues) = (None, Vec::new());
            if let Some(options) = options {
                let samples = Samples::new(&members, Null::Rank(rank), options, control)?;
                control.expect(options.steps());
                let job = Replications::new(&samples, &statistic);
                let mut outcome = job.test(&observed[..1], options, control)?;
                update(
                    &mut notes,
                    outcome.notes_at(Some(rank)).into_iter().chain(members.size_note()),
                );
                unit_pvalues.extend(columns.map(|column| pvalue_of(&outcome, &observed, column)));
                gains |=
                    rank == 0 && pvalue_of(&outcome, &observed, statistic.gain()) <= options.level;
                test = outcome.tests.pop();
            }
            let holds = test.as_ref().zip(options).is_some_and(|(test, x)| test.pvalue > x.level);
            nulls.push(PanelNull { rank, statistic: observed[0], test, traces, unit_pvalues });
            if self.stops && holds {
                break;
            }
        }
        let rank = options.and_then(|options| {
            let pvalue =
                |rank| Some(nulls.iter().find(|null| null.rank == rank)?.test.as_ref()?.pvalue);
            let series = members.columns.len();
            let first = (0..series).find(|&rank| pvalue(rank).is_none_or(|x| x > options.level));
            first.map_or(Some(series), |rank| pvalue(rank).map(|_| rank))
        });
        let (mut cointegrated, mut stationary) = (rank.map(|_| false), Vec::new());
        if let Some(rank @ 1..) = rank {
            let single = Stationarity::of(self.panel, None, control)?;
            cointegrated = Some(single.shows_relation(rank, gains, &mut notes));
            stationary = single.names;
        }
        Ok(PanelRankResult {
            units: members.all.iter().map(|member| member.name.clone()).collect(),
            sample: members.sample,
            nulls,
            rank,
            cointegrated,
            stationary,
            notes: texts(&notes),
            remarks: notes,
        })
    }
}
