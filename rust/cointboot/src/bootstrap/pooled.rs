//! Double bootstraps of an aggregate of several tests.
//!
//! The first-level draws fix each test's p-value as a function of its statistic. Fisher's and
//! Hartung's sums are then ordinary statistics of any sample, and are refined like any other.

use std::borrow::Borrow;
use std::marker::PhantomData;
use std::ops::Range;

use super::combine::probit;
use super::refinement::{draw_levels, summarise};
use super::stopping::{Levels, draw_until};
use super::{Bootstrap, Draws, Job, Nested, Outcome, Tail, combine, draw, run_test};
use crate::lanes::Lanes;
use crate::note::merge;
use crate::{Control, Result};

/// The refined p-values of the aggregates of several tests (Bayer and Hanck 2008).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct RefinedAggregates {
    /// Of Fisher's sum of log p-values.
    pub fisher: f64,
    /// Of Hartung's sum of probits.
    pub hartung: f64,
}

/// For each test, the data's statistic and the draws, turned so that larger is more extreme, sorted.
struct Pool<'a> {
    sorted: Vec<Vec<f64>>,
    tails: &'a [Tail],
}

impl<'a> Pool<'a> {
    fn new(draws: &Draws, observed: &[f64], tails: &'a [Tail]) -> Self {
        let sorted = |j: usize| {
            let mut values: Vec<f64> =
                draws.column(j).chain([observed[j]]).map(|value| tails[j].orient(value)).collect();
            values.sort_unstable_by(f64::total_cmp);
            values
        };
        Self { sorted: (0..observed.len()).map(sorted).collect(), tails }
    }

    /// The data's statistics and their tails, followed by those of the two scores.
    fn with_scores(&self, observed: &[f64]) -> (Vec<f64>, Vec<Tail>) {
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
            // A second-level value lies between two ranks of the pool.
            let between = if sorted.get(below) == Some(&value) { 0.0 } else { 0.5 };
            let rank = (sorted.len() - below) as f64 + between;
            sums[0] -= rank.ln();
            sums[1] -= probit(rank, sorted.len());
        }
        sums
    }

    fn append(&self, draws: &Draws) -> Draws {
        let values =
            draws.rows().flat_map(|row| row.iter().copied().chain(self.scores(|j| row[j])));
        Draws { width: draws.width + 2, values: values.collect() }
    }
}

/// A job's statistics, followed by their two scores.
struct Scored<'a, J, B> {
    job: B,
    pool: &'a Pool<'a>,
    kind: PhantomData<J>,
}

impl<J: Job, B: Borrow<J> + Sync> Job for Scored<'_, J, B> {
    type Scratch<V: Lanes> = J::Scratch<V>;

    fn width(&self) -> usize {
        self.job.borrow().width() + 2
    }

    fn cost(&self) -> f64 {
        self.job.borrow().cost()
    }

    fn footprint(&self) -> usize {
        self.job.borrow().footprint()
    }

    fn scratch<V: Lanes>(&self) -> J::Scratch<V> {
        self.job.borrow().scratch()
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, scratch: &mut J::Scratch<V>, first: u64, out: &mut [V]) {
        let (statistics, scores) = out.split_at_mut(self.width() - 2);
        self.job.borrow().batch(scratch, first, statistics);
        for lane in 0..V::N {
            let values = self.pool.scores(|j| statistics[j].get(lane));
            scores.iter_mut().zip(values).for_each(|(score, value)| score.set(lane, value));
        }
    }

    fn careful(&self, scratch: &mut J::Scratch<f64>, replication: u64, out: &mut [f64]) {
        let (statistics, scores) = out.split_at_mut(self.width() - 2);
        self.job.borrow().careful(scratch, replication, statistics);
        scores.copy_from_slice(&self.pool.scores(|j| statistics[j]));
    }
}

impl<'a, N: Nested> Nested for Scored<'a, N, &N> {
    type Inner = Scored<'a, N::Inner, N::Inner>;

    fn refit(&self, replication: u64) -> Option<Self::Inner> {
        Some(Scored { job: self.job.refit(replication)?, pool: self.pool, kind: PhantomData })
    }

    fn paired_draws(&self, range: Range<usize>, control: &Control) -> Result<(Draws, Draws)> {
        let (first, second) = self.job.paired_draws(range, control)?;
        Ok((self.pool.append(&first), self.pool.append(&second)))
    }
}

/// [`run_test`] for tests that will be aggregated; the job has one column for each.
pub(crate) fn run_pooled_test<N: Nested>(
    job: &N,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
    control: &Control,
) -> Result<Outcome> {
    if options.automatic {
        let draw = |range| draw_levels(job, range, options, control);
        return run_until_settled(&draw, observed, tails, options, control);
    }
    if options.refinement.is_none() {
        return run_test(job, observed, tails, options, control);
    }
    control.expect(options.replications);
    let pool = Pool::new(&draw(job, 0..options.replications, control)?, observed, tails);
    let scored: Scored<N, &N> = Scored { job, pool: &pool, kind: PhantomData };
    let (observed, tails) = pool.with_scores(observed);
    run_test(&scored, &observed, &tails, options, control).map(split_scores)
}

/// Moves the last two tests, which are those of the scores, to the refined aggregates.
fn split_scores(mut outcome: Outcome) -> Outcome {
    let sums = outcome.tests.split_off(outcome.tests.len() - 2);
    outcome.refined = Some(RefinedAggregates { fisher: sums[0].pvalue, hartung: sums[1].pvalue });
    outcome
}

/// Draws until the verdicts of the tests and of both aggregates are settled.
fn run_until_settled(
    draw: &dyn Fn(Range<usize>) -> Result<Levels>,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
    control: &Control,
) -> Result<Outcome> {
    if options.refinement.is_some() {
        let scored = |levels: &Levels| {
            let pool = Pool::new(&levels.first, observed, tails);
            let second = levels.second.as_ref().map(|second| pool.append(second));
            (Levels { first: pool.append(&levels.first), second }, pool.with_scores(observed))
        };
        let settled = |levels: &Levels| {
            options.settles_all(levels, observed, tails) && {
                let (levels, (observed, tails)) = scored(levels);
                options.settles_all(&levels, &observed, &tails)
            }
        };
        let (levels, (observed, tails)) = scored(&draw_until(draw, &settled, control)?);
        return summarise(levels, &observed, &tails, options, None).map(split_scores);
    }
    let settled = |levels: &Levels| {
        options.settles_all(levels, observed, tails)
            && aggregates_settled(&levels.first, observed, tails, options)
    };
    let levels = draw_until(draw, &settled, control)?;
    let unsettled = levels.first.replications() == options.replications && !settled(&levels);
    let mut outcome = summarise(levels, observed, tails, options, None)?;
    merge(&mut outcome.notes, unsettled.then(|| options.unsettled_note()));
    Ok(outcome)
}

/// Draws that cannot be combined count as settled: the caller meets that error when it combines them.
fn aggregates_settled(
    draws: &Draws,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
) -> bool {
    let columns: Vec<Vec<f64>> = (0..observed.len()).map(|j| draws.column(j).collect()).collect();
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    combine(observed, &columns, tails).ok().is_none_or(|found| {
        [found.fisher_pvalue, found.hartung_pvalue]
            .into_iter()
            .all(|pvalue| options.settles_aggregate(pvalue, draws.replications()))
    })
}
