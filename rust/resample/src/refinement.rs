//! P-values and critical values, with or without a double bootstrap (Davidson 2001, section 2).

use crate::aggregates::Scores;
use crate::draws::share;
use crate::driver::threads_for;
use crate::stopping::Levels;
use crate::{Bootstrap, Control, Draws, Refinement, Replications, Result, Tail, TestOutcome};

/// The tests that the draws give. `doubled` are the p-values of a full double bootstrap.
pub(crate) fn summarise(
    levels: &Levels,
    observed: &[f64],
    tails: &[Tail],
    options: &Bootstrap,
    doubled: Option<Vec<f64>>,
) -> Vec<TestOutcome> {
    let (draws, count) = (&levels.first, levels.first.replications());
    let ran_out = options.automatic && count == options.replications;
    let test = |(j, (&statistic, &tail)): (usize, (&f64, &Tail))| {
        let extreme = draws.extreme(j, tail, statistic);
        let plain_pvalue = share(extreme, count);
        let (pvalue, critical_value) = match (&levels.second, &doubled) {
            (Some(second), _) if options.refinement == Some(Refinement::FastDouble) => {
                let (pvalue, critical) =
                    fast_double(draws, second, j, tail, extreme, options.level);
                (pvalue, Some(critical))
            }
            // The difference can fall to zero or below, which no number of draws can show.
            (Some(second), _) => {
                let refined = 2.0 * plain_pvalue - second.pvalue(j, tail, statistic);
                (refined.clamp(share(0, count), 1.0), None)
            }
            (None, Some(doubled)) => (doubled[j], None),
            (None, None) => (plain_pvalue, Some(draws.critical_value(j, tail, options.level))),
        };
        TestOutcome {
            statistic,
            pvalue,
            plain_pvalue,
            critical_value,
            null_distribution: draws.distribution(j, tail),
            tail,
            unsettled: ran_out && !options.settles(levels, j, tail, statistic),
        }
    };
    observed.iter().zip(tails).enumerate().map(test).collect()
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
pub(crate) fn double(
    job: Replications,
    scores: Option<&Scores>,
    first: &Draws,
    observed: &[f64],
    tails: &[Tail],
    control: &Control,
) -> Result<Vec<f64>> {
    let extreme: Vec<usize> =
        (0..observed.len()).map(|j| first.extreme(j, tails[j], observed[j])).collect();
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
                let Some(nested) = job.generator.nested(replication) else { continue };
                let draw = |range| {
                    let draws = Replications { generator: &*nested, ..job }.draw(range, control)?;
                    Ok(scores.map_or(draws.clone(), |scores| scores.append(&draws)))
                };
                if compare(&draw, statistics, tails, &extreme, count, verdicts).is_err() {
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

/// Finds whether at most `bounds[j]` of `count` draws reach `statistics[j]`. It stops once
/// too many have, or too few are left to change that (Nankervis 2005), which cannot alter the answer.
fn compare(
    draw: &dyn Fn(std::ops::Range<usize>) -> Result<Draws>,
    statistics: &[f64],
    tails: &[Tail],
    bounds: &[usize],
    count: usize,
    verdicts: &mut [bool],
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
        let draws = draw(drawn..end)?;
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

    fn normal_draws(seed: u64) -> impl Iterator<Item = f64> {
        let mut rng = crate::Streams::new(seed, crate::Purpose::Test, 0).rng(0);
        (0..199).map(move |_| rand::RngExt::sample(&mut rng, rand_distr::StandardNormal))
    }

    #[test]
    fn critical_values_agree_with_pvalues() {
        let draws = |seed| Draws {
            width: 1,
            values: normal_draws(seed).map(|x| (x * 20.0).round()).collect(),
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
        let draws = Draws { width: 1, values: normal_draws(3).collect() };
        for extreme in 0..=199 {
            assert_eq!(
                fast_double(&draws, &draws, 0, Tail::Upper, extreme, 0.05).0,
                share(extreme, 199)
            );
        }
    }
}
