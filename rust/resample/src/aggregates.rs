//! Double bootstraps of an aggregate of several tests.
//!
//! The first-level draws fix each test's p-value as a function of its statistic. Fisher's and
//! Hartung's sums are then ordinary statistics of any sample, and are refined like any other.

use crate::combine::probit;
use crate::stopping::Levels;
use crate::{Bootstrap, Draws, Tail, TestOutcome, combine};

/// The refined p-values of the aggregates of several tests (Bayer and Hanck 2008).
#[derive(Debug, Clone, Copy, crate::Export)]
#[non_exhaustive]
pub struct RefinedAggregates {
    /// Of Fisher's sum of log p-values.
    pub fisher: f64,
    /// Of Hartung's sum of probits.
    pub hartung: f64,
}

/// Fisher's and Hartung's sums, as two more columns of any sample.
pub(crate) struct Scores<'a> {
    /// For each test, the data's statistic and the draws, turned so that larger is more extreme.
    sorted: Vec<Vec<f64>>,
    tails: &'a [Tail],
}

impl<'a> Scores<'a> {
    pub fn new(draws: &Draws, observed: &[f64], tails: &'a [Tail]) -> Self {
        let sorted = |j: usize| {
            let mut values: Vec<f64> =
                draws.column(j).chain([observed[j]]).map(|value| tails[j].orient(value)).collect();
            values.sort_unstable_by(f64::total_cmp);
            values
        };
        Self { sorted: (0..observed.len()).map(sorted).collect(), tails }
    }

    /// The data's statistics and their tails, followed by those of the two scores.
    pub fn with_data(&self, observed: &[f64]) -> (Vec<f64>, Vec<Tail>) {
        (
            [observed, &self.scores(|j| observed[j])].concat(),
            [self.tails, &[Tail::Upper; 2]].concat(),
        )
    }

    /// Fisher's and Hartung's sums, signed so that large values reject.
    fn scores(&self, statistic: impl Fn(usize) -> f64) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (j, (sorted, tail)) in self.sorted.iter().zip(self.tails).enumerate() {
            let value = tail.orient(statistic(j));
            let below = sorted.partition_point(|&other| other < value);
            // A second-level value lies between two ranks of the first level.
            let between = if sorted.get(below) == Some(&value) { 0.0 } else { 0.5 };
            let rank = (sorted.len() - below) as f64 + between;
            sums[0] -= rank.ln();
            sums[1] -= probit(rank, sorted.len());
        }
        sums
    }

    pub fn append(&self, draws: &Draws) -> Draws {
        let values =
            draws.rows().flat_map(|row| row.iter().copied().chain(self.scores(|j| row[j])));
        Draws { width: draws.width + 2, values: values.collect() }
    }

    pub fn append_to_levels(&self, levels: &Levels) -> Levels {
        let second = levels.second.as_ref().map(|second| self.append(second));
        Levels { first: self.append(&levels.first), second }
    }
}

/// Takes off the last two tests, which are those of the scores.
pub(crate) fn split_off(tests: &mut Vec<TestOutcome>) -> RefinedAggregates {
    let sums = tests.split_off(tests.len() - 2);
    RefinedAggregates { fisher: sums[0].pvalue, hartung: sums[1].pvalue }
}

/// Whether the verdicts of both aggregates are settled.
pub(crate) fn are_settled(
    levels: &Levels,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
) -> bool {
    let draws = &levels.first;
    if options.refinement.is_some() {
        let scores = Scores::new(draws, observed, tails);
        let (observed, tails) = scores.with_data(observed);
        return options.settles_all(&scores.append_to_levels(levels), &observed, &tails);
    }
    let columns: Vec<Vec<f64>> = (0..observed.len()).map(|j| draws.column(j).collect()).collect();
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    // Draws that cannot be combined count as settled: the caller meets that error when it combines them.
    combine(observed, &columns, tails).ok().is_none_or(|found| {
        [found.fisher_pvalue, found.hartung_pvalue]
            .into_iter()
            .all(|pvalue| options.settles_aggregate(pvalue, draws.replications()))
    })
}
