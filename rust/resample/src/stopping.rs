//! Draws until more draws would not change any verdict.
//!
//! The draws are looked at only at fixed checkpoints, which share the risk equally. At each, the
//! bound of Chernoff and Hoeffding (1963) says whether the p-value of unlimited draws can still lie
//! on the other side of the level. Gandy (2009) calls the chance that it does the resampling risk.

use std::ops::Range;

use crate::draws::rejecting_counts;
use crate::{Bootstrap, Control, Draws, Refinement, Result, Tail};

/// The numbers of draws at which a test may stop.
pub(crate) const CHECKPOINTS: [usize; 10] =
    [99, 199, 399, 799, 1599, 3199, 6399, 12_799, 25_599, 49_999];
/// The most chance, for one p-value, of stopping at a verdict that unlimited draws would reverse.
const RISK: f64 = 0.001;
/// An aggregate's p-value is no plain count, since the draws also fix the scores that are summed.
/// It is taken to be as precise as a count among so many times fewer draws.
const AGGREGATE_DISCOUNT: f64 = 4.0;

/// First-level draws and, under a fast double bootstrap, the second-level draw of each.
pub(crate) struct Levels {
    pub first: Draws,
    pub second: Option<Draws>,
}

impl Levels {
    fn extend(&mut self, more: Self) {
        self.first.values.extend(more.first.values);
        if let (Some(second), Some(more)) = (&mut self.second, more.second) {
            second.values.extend(more.values);
        }
    }
}

/// The draws up to the first checkpoint at which they are `settled`, or else up to the last.
pub(crate) fn draw_until(
    draw: &dyn Fn(Range<usize>) -> Result<Levels>,
    settled: &dyn Fn(&Levels) -> bool,
    control: &Control,
) -> Result<Levels> {
    let mut levels = draw(0..CHECKPOINTS[0])?;
    for step in CHECKPOINTS.windows(2) {
        if settled(&levels) {
            break;
        }
        control.expect((step[1] - step[0]) * (1 + usize::from(levels.second.is_some())));
        levels.extend(draw(step[0]..step[1])?);
    }
    Ok(levels)
}

/// What a share of independent draws says of the chance behind it.
struct Evidence {
    /// The divergence past which a chance is ruled out.
    limit: f64,
}

impl Evidence {
    /// For a verdict that rests on so many one-sided `bounds`.
    fn new(draws: f64, bounds: usize) -> Self {
        Self { limit: ((CHECKPOINTS.len() * bounds) as f64 / RISK).ln() / draws }
    }

    fn rules_out(&self, share: f64, chance: f64) -> bool {
        let term = |a: f64, b: f64| if a > 0.0 { a * (a / b).ln() } else { 0.0 };
        term(share, chance) + term(1.0 - share, 1.0 - chance) >= self.limit
    }

    /// The furthest chance, on the way from `share` to `end`, that is not ruled out.
    fn bound(&self, share: f64, end: f64) -> f64 {
        edge(share, end, |chance| self.rules_out(share, chance))
    }

    /// The furthest share, on the way from `chance` to `end`, that would not rule it out.
    fn likely_share(&self, chance: f64, end: f64) -> f64 {
        edge(chance, end, |share| self.rules_out(share, chance))
    }
}

/// The first point between `near` and `far` that is `outside`, or else `far`.
fn edge(mut near: f64, mut far: f64, outside: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..24 {
        let middle = (near + far) / 2.0;
        if outside(middle) { far = middle } else { near = middle }
    }
    far
}

impl Bootstrap {
    /// Whether `settled` holds at every level that matters, with draws enough to reject there.
    fn at_each_level(&self, count: usize, settled: impl Fn(f64) -> bool) -> bool {
        let mut levels = self.further_level.into_iter().chain([self.level]);
        levels.all(|level| rejecting_counts(level, count) > 0 && settled(level))
    }

    /// Whether the verdict on `statistic`, whose draws are column `j`, is settled.
    pub(crate) fn settles(&self, levels: &Levels, j: usize, tail: Tail, statistic: f64) -> bool {
        let count = levels.first.replications();
        let n = count as f64;
        let reaching = |draws: &Draws| draws.extreme(j, tail, statistic) as f64 / n;
        let plain = reaching(&levels.first);
        self.at_each_level(count, |level| match (&levels.second, self.refinement) {
            (None, _) => Evidence::new(n, 1).rules_out(plain, level),
            (Some(second), Some(Refinement::FastDouble2)) => {
                let (evidence, inner) = (Evidence::new(n, 2), reaching(second));
                let refined =
                    |end| 2.0 * evidence.bound(plain, end) - evidence.bound(inner, 1.0 - end);
                refined(1.0) <= level || refined(0.0) > level
            }
            // The test rejects if the plain p-value is at most the chance that a second-level draw
            // passes the first level's critical value. All three are estimates.
            (Some(second), _) => {
                let evidence = Evidence::new(n, 3);
                let passing = |end: f64| {
                    let place = evidence.likely_share(level, end) * n;
                    let place = if end > level { place.ceil() + 1.0 } else { place.floor() };
                    let critical = tail.orient(levels.first.threshold(j, tail, place as usize));
                    let beyond = second.column(j).filter(|&value| tail.orient(value) > critical);
                    evidence.bound(beyond.count() as f64 / n, end)
                };
                evidence.bound(plain, 1.0) <= passing(0.0)
                    || evidence.bound(plain, 0.0) > passing(1.0)
            }
        })
    }

    /// Whether the verdicts on all the `observed` statistics, the leading columns, are settled.
    pub(crate) fn settles_all(&self, levels: &Levels, observed: &[f64], tails: &[Tail]) -> bool {
        (0..observed.len()).all(|j| self.settles(levels, j, tails[j], observed[j]))
    }

    /// Whether the verdict of an unrefined aggregate's p-value is settled.
    pub(crate) fn settles_aggregate(&self, pvalue: f64, count: usize) -> bool {
        let evidence = Evidence::new(count as f64 / AGGREGATE_DISCOUNT, 1);
        self.at_each_level(count, |level| evidence.rules_out(pvalue, level))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The exact chance of stopping on each side, when draws reach the statistic with `chance`.
    fn stops(chance: f64, level: f64) -> (f64, f64) {
        let (mut going, mut below, mut above) = (vec![1.0], 0.0, 0.0);
        for n in 1..=CHECKPOINTS[6] {
            going.push(0.0);
            for count in (0..=n).rev() {
                let reached = if count > 0 { going[count - 1] * chance } else { 0.0 };
                going[count] = going[count] * (1.0 - chance) + reached;
            }
            if CHECKPOINTS.contains(&n) {
                for (count, mass) in going.iter_mut().enumerate() {
                    let share = count as f64 / n as f64;
                    if Evidence::new(n as f64, 1).rules_out(share, level) {
                        *(if share < level { &mut below } else { &mut above }) += *mass;
                        *mass = 0.0;
                    }
                }
            }
        }
        (below, above)
    }

    #[test]
    fn the_risk_is_bounded_at_the_level_itself() {
        let (below, above) = stops(0.05, 0.05);
        assert!(below > 0.0 && below < 0.7 * RISK && above > 0.0 && above < 0.7 * RISK);
        assert!(stops(0.02, 0.05).0 > 0.999 && stops(0.1, 0.05).1 > 0.999);
    }

    /// Evenly spread draws at each level, so that the statistic `1 - p` has the p-value `p`.
    fn even(count: usize, width: usize, refined: bool) -> Levels {
        let values = (0..count * width).map(|at| ((at / width) as f64 + 0.5) / count as f64);
        let first = Draws { width, values: values.collect() };
        Levels { second: refined.then(|| first.clone()), first }
    }

    #[test]
    fn every_test_must_be_settled_at_every_level() {
        let (mut options, levels) = (Bootstrap::new(1), even(399, 2, false));
        let settles = |options: &Bootstrap, pvalues: [f64; 2]| {
            options.settles_all(&levels, &pvalues.map(|pvalue| 1.0 - pvalue), &[Tail::Upper; 2])
        };
        assert!(settles(&options, [0.5, 0.9]) && !settles(&options, [0.5, 0.05]));
        options.further_level = Some(0.5);
        assert!(!settles(&options, [0.5, 0.9]) && settles(&options, [0.25, 0.9]));
    }

    #[test]
    fn a_refined_pvalue_must_lie_further_from_the_level_than_a_plain_one() {
        let settled = |refinement: Option<Refinement>| {
            let options = Bootstrap::new(1).refinement(refinement);
            let levels = even(1599, 1, refinement.is_some());
            [0.0, 0.02, 0.09, 0.3].map(|p| options.settles(&levels, 0, Tail::Upper, 1.0 - p))
        };
        assert_eq!(settled(None), [true; 4]);
        // The second level has errors of its own, which may go either way.
        for refinement in [Refinement::FastDouble, Refinement::FastDouble2] {
            assert_eq!(settled(Some(refinement)), [true, false, false, true]);
        }
    }

    #[test]
    fn an_aggregate_needs_four_times_the_draws_of_a_count() {
        let options = Bootstrap::new(1);
        let counted = |count| options.settles(&even(count, 1, false), 0, Tail::Upper, 0.9);
        assert!(!counted(400) && counted(800));
        assert!(!options.settles_aggregate(0.1, 1600) && options.settles_aggregate(0.1, 3200));
    }
}
