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

#[cfg(test)]
mod tests {
    use super::*;

    const TAILS: [Tail; 2] = [Tail::Upper; 2];

    /// Two independent tests, on a grid. The statistic `1 - p` has about the p-value `p`.
    fn grid(side: usize) -> Draws {
        let count = side * side;
        let row = |at: usize| [at, at % side * side + at / side].map(|k| k as f64 / count as f64);
        Draws { width: 2, values: (0..count).flat_map(row).collect() }
    }

    #[test]
    fn a_second_level_value_ranks_between_its_neighbours() {
        let draws = Draws { width: 1, values: vec![1.0, 3.0] };
        let scores = Scores::new(&draws, &[2.0], &TAILS[..1]);
        for (value, rank) in [(4.0, 0.5), (3.0, 1.0), (2.5, 1.5), (2.0, 2.0), (0.0, 3.5)] {
            assert_eq!(scores.scores(|_| value), [-f64::ln(rank), -probit(rank, 3)]);
        }
    }

    #[test]
    fn each_aggregate_is_refined_as_itself() {
        // Fisher's sum heeds the one small p-value. In Hartung's, the two cancel.
        let (draws, observed) = (grid(20), [0.99, 0.01]);
        let scores = Scores::new(&draws, &observed, &TAILS);
        let levels = scores.append_to_levels(&Levels { first: draws.clone(), second: Some(draws) });
        let (observed, tails) = scores.with_data(&observed);
        let options = Bootstrap::new(1).refinement(Some(crate::Refinement::FastDouble));
        let mut tests = crate::refinement::summarise(&levels, &observed, &tails, &options, None);
        let refined = split_off(&mut tests);
        assert!((refined.fisher - 0.06).abs() < 0.02 && (refined.hartung - 0.5).abs() < 0.05);
        assert_eq!(tests.len(), 2);
    }

    #[test]
    fn either_aggregate_keeps_the_draws_going() {
        // As above, their p-values are about 0.06 and 0.5.
        let levels = Levels { first: grid(40), second: None };
        let settled =
            |level| are_settled(&levels, &[0.99, 0.01], &TAILS, &Bootstrap::new(1).level(level));
        assert_eq!([0.06, 0.25, 0.5].map(settled), [false, true, false]);
    }
}
