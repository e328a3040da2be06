//! From the gains and their draws to p-values and discoveries.
//!
//! A lone discovery among m groups needs a p-value below level / m. A small screen draws enough for
//! that. In a large one the draws of all groups are pooled, which estimates how many groups would
//! pass any threshold by chance.

use resample::note::Note;
use resample::{limits, share};
use statrs::function::gamma::gamma_lr;

use super::{Obstacle, ScreenedGroup};
use crate::Result;

/// The draws of all groups together, as far as the level and `MOST` allow.
const BUDGET: usize = 400_000;
const MOST: usize = 9999;
/// A group keeps its own p-value if the pooled one makes its own count of extreme draws so rare.
const MISFIT: f64 = 0.01;

pub(super) fn draws_needed(groups: usize, level: f64) -> usize {
    let least = ((2.0 / level).ceil() as usize).min(limits::REPLICATIONS);
    (BUDGET / groups.max(1)).min(MOST).max(least)
}

/// Sets the p-values and the verdicts. `draws` has those of one group after another.
pub(super) fn conclude(
    found: &mut [Result<ScreenedGroup>],
    groups: &[Vec<usize>],
    draws: Vec<f32>,
    level: f64,
) {
    let (count, tested) = (draws.len() / groups.len().max(1), found.iter().flatten().count());
    let own = |at: usize| &draws[at * count..][..count];
    let mut places: Vec<usize> = (0..found.len()).filter(|&at| found[at].is_ok()).collect();
    places.sort_by_key(|&at| groups[at].len());
    let mut unreached = Vec::new();
    for places in places.chunk_by(|&a, &b| groups[a].len() == groups[b].len()) {
        let are_too_few = places.len() > 1 && ((count + 1) as f64) < tested as f64 / level;
        let pool = are_too_few.then(|| pool(found, places, &own));
        for &at in places {
            let Ok(group) = &mut found[at] else { continue };
            let gain = group.examined.gain as f32;
            let mut reached = own(at).iter().filter(|&&draw| draw >= gain || draw.is_nan()).count();
            (group.pvalue, group.replications) = (share(reached, count), count);
            if let Some(pool) = &pool {
                let in_pool = pool.len() - pool.partition_point(|&draw| draw < gain.to_bits());
                let pvalue = share(in_pool, pool.len());
                if !is_misfit(reached, count as f64 * pvalue) {
                    (group.pvalue, group.pooled, group.replications) = (pvalue, true, 0);
                    reached = in_pool;
                }
            }
            unreached.extend((reached == 0).then_some(at));
        }
    }
    adjust(found, level);
    for at in unreached {
        let Ok(group) = &mut found[at] else { continue };
        if !group.cointegrated && group.examined.obstacle.is_none() {
            group.examined.remarks.push(Note::new("too_few_replications", format!(
                "No draw reached the gain, but {count} replications are too few to survive the adjustment; allow more."
            )));
        }
    }
}

/// Whether a group's own draws have `reached` its gain far more often than was `expected`, as happens
/// when its volatility changes more than the others'.
fn is_misfit(reached: usize, expected: f64) -> bool {
    reached as f64 > expected.max(1.0) && gamma_lr(reached as f64, expected) < MISFIT
}

/// The sorted draws of the groups at these `places`, as bits, which have the order of the numbers.
fn pool<'a>(
    found: &[Result<ScreenedGroup>],
    places: &[usize],
    draws: &dyn Fn(usize) -> &'a [f32],
) -> Vec<u32> {
    // A stationary series is badly drawn as a walk, and its groups are no discoveries anyway.
    let is_open = |at: &&usize| {
        let obstacle = found[**at].as_ref().map(|group| &group.examined.obstacle);
        matches!(obstacle, Ok(None | Some(Obstacle::NoReversion)))
    };
    let open: Vec<usize> = places.iter().filter(is_open).copied().collect();
    let members = if open.is_empty() { places } else { &open };
    let mut pool = Vec::with_capacity(members.len() * draws(members[0]).len());
    for &at in members {
        pool.extend(draws(at).iter().filter(|draw| draw.is_finite()).map(|draw| draw.to_bits()));
    }
    pool.sort_unstable();
    pool
}

/// A group with an obstacle must neither be a discovery nor make room for others. So where it would
/// survive the adjustment, it counts as having a p-value of 1.
pub(super) fn adjust(found: &mut [Result<ScreenedGroup>], level: f64) {
    let mut pvalues: Vec<f64> = found.iter().flatten().map(|group| group.pvalue).collect();
    let first = resample::adjusted_pvalues(&pvalues);
    for ((pvalue, adjusted), group) in pvalues.iter_mut().zip(first).zip(found.iter().flatten()) {
        if group.examined.obstacle.is_some() && adjusted <= level {
            *pvalue = 1.0;
        }
    }
    for (group, adjusted) in found.iter_mut().flatten().zip(resample::adjusted_pvalues(&pvalues)) {
        (group.adjusted_pvalue, group.cointegrated) = (adjusted, adjusted <= level);
    }
}
