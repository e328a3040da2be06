//! A whole bootstrap test, with or without a double bootstrap (Davidson 2001, section 2).

use std::ops::Range;

use super::draws::{rejecting_counts, share};
use super::driver::threads_for;
use super::stopping::{CHECKPOINTS, Levels, draw_until};
use super::{Bootstrap, Draws, Job, RefinedAggregates, Refinement, Tail, draw};
use crate::lanes::Lanes;
use crate::note::Note;
use crate::{Control, Result};

/// A job whose samples can each be treated as data in turn.
pub(crate) trait Nested: Job + Sized {
    type Inner: Job;

    /// Estimates the null model afresh on first-level sample `replication`. The job that comes
    /// back draws from `Streams::nested(replication)`. None if the sample cannot be fitted.
    fn refit(&self, replication: u64) -> Option<Self::Inner>;

    /// The first-level draws, and second-level draw 0 of each.
    fn paired_draws(&self, range: Range<usize>, control: &Control) -> Result<(Draws, Draws)> {
        Ok((draw(self, range.clone(), control)?, draw(&OneEach(self), range, control)?))
    }
}

/// One second-level draw from each first-level sample, a sample at a time.
struct OneEach<'a, N>(&'a N);

impl<N: Nested> Job for OneEach<'_, N> {
    type Scratch<V: Lanes> = Vec<f64>;

    fn width(&self) -> usize {
        self.0.width()
    }

    fn cost(&self) -> f64 {
        20.0 * self.0.cost()
    }

    fn footprint(&self) -> usize {
        self.0.footprint()
    }

    fn scratch<V: Lanes>(&self) -> Vec<f64> {
        vec![0.0; self.width()]
    }

    fn batch<V: Lanes>(&self, row: &mut Vec<f64>, first: u64, out: &mut [V]) {
        for lane in 0..V::N {
            match self.0.refit(first + lane as u64) {
                Some(inner) => inner.careful(&mut inner.scratch(), 0, row),
                None => row.fill(f64::NAN),
            }
            out.iter_mut().zip(&*row).for_each(|(to, &from)| to.set(lane, from));
        }
    }
}

/// The outcome for each statistic of a job.
pub(crate) struct Outcome {
    pub draws: Draws,
    /// A test for each observed statistic.
    pub tests: Vec<TestOutcome>,
    /// Of the aggregates, if the tests were pooled and refined.
    pub refined: Option<RefinedAggregates>,
    pub notes: Vec<Note>,
}

/// One of several tests that share their bootstrap samples.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TestOutcome {
    /// The data's statistic.
    pub statistic: f64,
    /// The bootstrap p-value, refined if that was asked for.
    pub pvalue: f64,
    /// The p-value before any refinement.
    pub plain_pvalue: f64,
    /// The null is rejected exactly when the statistic lies beyond it. None for a refinement that
    /// has no critical value.
    pub critical_value: Option<f64>,
    /// The statistic of each sample; infinite, on the side that rejects, where the fit failed.
    pub null_distribution: Vec<f64>,
    /// Which values speak against the null.
    pub tail: Tail,
    /// Whether automatic replications ran out before the verdict was settled.
    pub unsettled: bool,
}

impl TestOutcome {
    /// Restates the test in terms of `shown`, a kindred statistic of the data that readers know.
    ///
    /// The draws and the critical value move with it by one rising map, so that every comparison
    /// stays as it was. The map is a shift, but it keeps a statistic that cannot be negative so.
    pub(crate) fn restate(&mut self, shown: f64) {
        let tested = self.statistic;
        let non_negative = self.tail == Tail::Upper && tested > 0.0 && shown > 0.0;
        let map = |value: f64| {
            if non_negative && value < tested {
                value / tested * shown
            } else {
                value - tested + shown
            }
        };
        self.null_distribution.iter_mut().for_each(|draw| *draw = map(*draw));
        self.critical_value = self.critical_value.map(map);
        self.statistic = shown;
    }
}

/// Tests the `observed` statistics, which are the job's leading columns. The caller announces the
/// work with `control.expect(options.steps())`.
pub(crate) fn run_test<N: Nested>(
    job: &N,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
    control: &Control,
) -> Result<Outcome> {
    let draw = |range| draw_levels(job, range, options, control);
    let levels = if options.automatic {
        draw_until(&draw, &|levels| options.settles_all(levels, observed, tails), control)?
    } else {
        draw(0..options.replications)?
    };
    let doubled = |first: &Draws, extreme: &[usize]| double(job, first, tails, extreme, control);
    summarise(levels, observed, tails, options, Some(&doubled))
}

/// A range of replications, at the levels that a fast double bootstrap needs if there is one.
pub(super) fn draw_levels<N: Nested>(
    job: &N,
    range: Range<usize>,
    options: &Bootstrap,
    control: &Control,
) -> Result<Levels> {
    Ok(match options.refinement {
        Some(Refinement::FastDouble | Refinement::FastDouble2) => {
            let (first, second) = job.paired_draws(range, control)?;
            Levels { first, second: Some(second) }
        }
        _ => Levels { first: draw(job, range, control)?, second: None },
    })
}

/// The p-values of a full double bootstrap, from its first level and the counts of extreme draws.
type Doubled<'a> = &'a dyn Fn(&Draws, &[usize]) -> Result<Vec<f64>>;

/// The tests that the draws give. Only a full double bootstrap needs `doubled`.
pub(super) fn summarise(
    levels: Levels,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
    doubled: Option<Doubled>,
) -> Result<Outcome> {
    let (count, level) = (levels.first.replications(), options.level);
    let ran_out = options.automatic && count == options.replications;
    let unsettled: Vec<bool> = (0..observed.len())
        .map(|j| ran_out && !options.settles(&levels, j, tails[j], observed[j]))
        .collect();
    let Levels { first: draws, second: second_level } = levels;
    let doubled = doubled.filter(|_| options.refinement == Some(Refinement::Double));
    let columns = || 0..observed.len();
    let extreme: Vec<usize> = columns().map(|j| draws.extreme(j, tails[j], observed[j])).collect();
    let plain_pvalues: Vec<f64> =
        columns().map(|j| draws.pvalue(j, tails[j], observed[j])).collect();
    let withheld = || vec![f64::NAN; observed.len()];
    let (pvalues, critical_values): (Vec<f64>, Vec<f64>) = match (options.refinement, &second_level)
    {
        (Some(Refinement::FastDouble), Some(second)) => {
            columns().map(|j| fast_double(&draws, second, j, tails[j], extreme[j], level)).unzip()
        }
        (_, Some(second)) => {
            // The difference can fall to zero or below, which no number of draws can show.
            let smallest = share(0, count);
            let refine = |j: usize| {
                (2.0 * plain_pvalues[j] - second.pvalue(j, tails[j], observed[j]))
                    .clamp(smallest, 1.0)
            };
            (columns().map(refine).collect(), withheld())
        }
        (_, None) => match doubled {
            Some(doubled) => (doubled(&draws, &extreme)?, withheld()),
            None => (
                plain_pvalues.clone(),
                columns().map(|j| draws.critical_value(j, tails[j], level)).collect(),
            ),
        },
    };

    let mut notes = Vec::new();
    if rejecting_counts(level, count) == 0 {
        notes.push(Note::TooFewReplications { replications: count, level });
    }
    if unsettled.contains(&true) {
        notes.push(options.unsettled_note());
    }
    if critical_values.iter().any(|value| value.is_nan()) {
        notes.push(Note::NoCriticalValue);
    }
    for (draws, second_level) in [(Some(&draws), false), (second_level.as_ref(), true)] {
        if let Some(failed @ 1..) = draws.map(Draws::failed) {
            notes.push(Note::FailedSamples { failed, of: count, second_level, rank: None });
        }
    }
    let test = |j: usize| TestOutcome {
        statistic: observed[j],
        pvalue: pvalues[j],
        plain_pvalue: plain_pvalues[j],
        critical_value: Some(critical_values[j]).filter(|value| !value.is_nan()),
        null_distribution: draws.distribution(j, tails[j]),
        tail: tails[j],
        unsettled: unsettled[j],
    };
    Ok(Outcome { tests: columns().map(test).collect(), draws, refined: None, notes })
}

impl Bootstrap {
    /// The units of progress in one [`run_test`]. Automatic replications announce more as they go.
    pub(crate) fn steps(&self) -> usize {
        let count = if self.automatic { CHECKPOINTS[0] } else { self.replications };
        count * if self.refinement.is_some() { 2 } else { 1 }
    }

    pub(crate) fn unsettled_note(&self) -> Note {
        Note::Unsettled { replications: self.replications, level: self.level, rank: None }
    }
}

/// The p-value (2.12) of a statistic that `extreme` first-level draws reach, and the critical value
/// that agrees with it. Where both levels have the same draws, these are the plain ones.
fn fast_double(
    first: &Draws,
    second: &Draws,
    j: usize,
    tail: Tail,
    extreme: usize,
    level: f64,
) -> (f64, f64) {
    let count = first.replications();
    let beyond = |value: f64, bound: f64| value.is_nan() || tail.orient(value) > tail.orient(bound);
    let refined = |extreme: usize| {
        let quantile = second.threshold(j, tail, extreme + 1);
        share(first.column(j).filter(|&value| beyond(value, quantile)).count(), count)
    };
    // `refined` never falls, so bisect for the number of counts that reject.
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = (low + high) / 2;
        if refined(middle) <= level { low = middle + 1 } else { high = middle }
    }
    (refined(extreme), first.threshold(j, tail, low))
}

/// The p-values (2.10): the share of first-level samples whose own p-value is at most the data's.
fn double<N: Nested>(
    job: &N,
    first: &Draws,
    tails: &[Tail],
    extreme: &[usize],
    control: &Control,
) -> Result<Vec<f64>> {
    let count = first.replications();
    let mut at_most = vec![true; count * extreme.len()];
    let tasks = at_most.chunks_mut(extreme.len()).zip(first.rows()).zip(0..).map(|task| (1, task));
    control.spread(
        tasks,
        job.cost() * (count as f64).powi(2),
        threads_for(4 * job.footprint()),
        |tasks| {
            for ((verdicts, statistics), replication) in tasks {
                // A sample that cannot be fitted stays counted against rejection.
                if let Some(inner) = job.refit(replication)
                    && compare(&inner, statistics, tails, extreme, count, verdicts, control)
                        .is_err()
                {
                    return;
                }
            }
        },
    )?;
    let total = |j: usize| {
        at_most.iter().skip(j).step_by(extreme.len()).filter(|&&verdict| verdict).count()
    };
    Ok((0..extreme.len()).map(|j| share(total(j), count)).collect())
}

/// Finds whether at most `bounds[j]` of the job's `count` draws reach `statistics[j]`. It stops once
/// too many have, or too few are left to change that (Nankervis 2005), which cannot alter the answer.
fn compare<J: Job>(
    job: &J,
    statistics: &[f64],
    tails: &[Tail],
    bounds: &[usize],
    count: usize,
    verdicts: &mut [bool],
    control: &Control,
) -> Result<()> {
    let (mut reached, mut drawn) = (vec![0; bounds.len()], 0);
    loop {
        // The fewest further draws that could settle statistic j.
        let needed = |j: usize| {
            let slack = (bounds[j] + 1).saturating_sub(reached[j]);
            slack.min((reached[j] + count - drawn).saturating_sub(bounds[j]))
        };
        let step = (0..bounds.len()).map(needed).max().unwrap_or(0);
        if step == 0 {
            break;
        }
        let end = count.min(drawn + step.max(drawn / 4).next_multiple_of(16));
        let draws = draw(job, drawn..end, control)?;
        for j in 0..bounds.len() {
            reached[j] += draws.extreme(j, tails[j], statistics[j]);
        }
        drawn = end;
    }
    for j in 0..bounds.len() {
        verdicts[j] = reached[j] <= bounds[j];
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Statistic;
    use crate::generate::vecm::Replications;
    use crate::methods::rank::RankStatistic;
    use crate::model::System;
    use crate::testing::{generator, model, walks};

    #[test]
    fn stopping_rules_give_the_unstopped_pvalue() {
        let (control, count) = (Control::new(), 99);
        let system = System::new(&model(walks(1, 50, 2, 1.0), 2), &control).unwrap();
        let test = RankStatistic {
            design: &system,
            statistic: Statistic::Trace,
            rank: 0,
            likely_order: None,
        };
        let options = Bootstrap::new(5).replications(count).refinement(Some(Refinement::Double));
        let generator = generator(&system, 0, &options, &control);
        let null = Replications::new(&generator, &test);
        let first = draw(&null, 0..count, &control).unwrap();
        let inner: Vec<Draws> = (0..count as u64)
            .map(|b| draw(&null.refit(b).unwrap(), 0..count, &control).unwrap())
            .collect();
        for tail in [Tail::Upper, Tail::Lower] {
            for statistic in [0.0, 3.0, 6.0, 9.0, 14.0, 19.0, 99.0] {
                let plain = first.pvalue(0, tail, statistic);
                let smaller = first
                    .column(0)
                    .zip(&inner)
                    .filter(|(own, draws)| draws.pvalue(0, tail, *own) <= plain);
                let outcome = run_test(&null, &[statistic], &[tail], &options, &control).unwrap();
                assert_eq!(outcome.tests[0].pvalue, share(smaller.count(), count));
                assert_eq!(outcome.tests[0].plain_pvalue, plain);
            }
        }
    }

    #[test]
    fn critical_values_agree_with_pvalues() {
        let draws = |seed| Draws {
            width: 1,
            values: walks(seed, 199, 1, 0.0).iter().map(|x| (x * 20.0).round()).collect(),
        };
        let (first, second) = (draws(1), draws(2));
        for tail in [Tail::Upper, Tail::Lower] {
            for level in [0.001, 0.005, 0.05, 0.1, 0.29, 0.9] {
                for statistic in (-160..160).map(|half| f64::from(half) / 2.0) {
                    let beyond = |critical| tail.orient(statistic) > tail.orient(critical);
                    let (plain, extreme) =
                        (first.pvalue(0, tail, statistic), first.extreme(0, tail, statistic));
                    assert_eq!(plain <= level, beyond(first.critical_value(0, tail, level)));
                    let (refined, critical) = fast_double(&first, &second, 0, tail, extreme, level);
                    assert_eq!(refined <= level, beyond(critical));
                }
            }
        }
    }

    #[test]
    fn fast_double_changes_nothing_when_both_levels_agree() {
        let draws = Draws { width: 1, values: walks(3, 199, 1, 0.0).as_slice().to_vec() };
        for extreme in 0..=199 {
            assert_eq!(
                fast_double(&draws, &draws, 0, Tail::Upper, extreme, 0.05).0,
                share(extreme, 199)
            );
        }
    }
}
