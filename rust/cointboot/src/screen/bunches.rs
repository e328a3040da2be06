//! Discoveries that share a series.
//!
//! If a series is cointegrated with two others, those two are cointegrated with each other. So true
//! discoveries come in closed sets. One series whose path is unusual instead passes with many
//! partners that have nothing in common.

use std::collections::{BTreeMap, HashMap};

use resample::note::Note;

use super::{Obstacle, ScreenedGroup};
use crate::{Model, Result};

/// So many discoveries with one series are a bunch.
const BUNCH: usize = 3;
/// Two partners whose own p-value is above this show no sign of a relation.
const NO_SIGN: f64 = 0.1;
/// The groups with the smallest p-values that stand in for the discoveries, if there are none.
const SHORTLIST: usize = 10;

/// The places of all discoveries, or of so many groups without an obstacle if that is more, by
/// rising p-value.
pub(super) fn strongest(found: &[Result<ScreenedGroup>], least: usize) -> Vec<usize> {
    let open = found.iter().enumerate().filter_map(|(at, group)| {
        let group = group.as_ref().ok().filter(|group| group.examined.obstacle.is_none())?;
        (least > 0 || group.cointegrated).then_some((group.pvalue, -group.examined.gain, at))
    });
    let mut open: Vec<_> = open.collect();
    open.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let discoveries = found.iter().flatten().filter(|group| group.cointegrated).count();
    open.iter().take(discoveries.max(least)).map(|group| group.2).collect()
}

/// In each bunch of pairs, bars the partners that show no relation with the strongest one. Returns
/// whether it barred any.
pub(super) fn bar_unrelated_partners(
    found: &mut [Result<ScreenedGroup>],
    groups: &[Vec<usize>],
    model: &Model,
) -> bool {
    let mut partners: BTreeMap<usize, Vec<(usize, usize)>> = BTreeMap::new();
    for at in strongest(found, 0) {
        if let [a, b] = groups[at][..] {
            partners.entry(a).or_default().push((b, at));
            partners.entry(b).or_default().push((a, at));
        }
    }
    partners.retain(|_, partners| partners.len() >= BUNCH);
    let unordered = |a: usize, b: usize| (a.min(b), a.max(b));
    let mut pvalues: HashMap<_, Option<f64>> = HashMap::new();
    for partners in partners.values() {
        pvalues.extend(partners[1..].iter().map(|other| (unordered(partners[0].0, other.0), None)));
    }
    if pvalues.is_empty() {
        return false;
    }
    for (members, group) in groups.iter().zip(&*found) {
        if let (&[a, b], Ok(group)) = (&members[..], group) {
            pvalues.entry(unordered(a, b)).and_modify(|pvalue| *pvalue = Some(group.pvalue));
        }
    }
    let mut has_barred = false;
    for (&series, partners) in &partners {
        for &(other, at) in &partners[1..] {
            let is_unrelated =
                pvalues[&unordered(partners[0].0, other)].is_some_and(|p| p > NO_SIGN);
            if let Some(group) = found[at].as_mut().ok().filter(|_| is_unrelated) {
                let name = |j: usize| model.data.names[j].clone();
                group.examined.obstacle = Some(Obstacle::UnrelatedPartners {
                    series: name(series),
                    strongest: name(partners[0].0),
                });
                has_barred = true;
            }
        }
    }
    has_barred
}

/// Notes a series that is in many of the discoveries, or else of the shortlist.
pub(super) fn note_dominant_series(
    found: &mut [Result<ScreenedGroup>],
    groups: &[Vec<usize>],
    model: &Model,
) {
    let has_discoveries = found.iter().flatten().any(|group| group.cointegrated);
    let list = strongest(found, if has_discoveries { 0 } else { SHORTLIST });
    let counts = |places: &mut dyn Iterator<Item = usize>| {
        let mut counts = vec![0; model.data.names.len()];
        places.flat_map(|at| &groups[at]).for_each(|&j| counts[j] += 1);
        counts
    };
    let (listed, all) = (counts(&mut list.iter().copied()), counts(&mut (0..groups.len())));
    let dominates = |&&j: &&usize| {
        let is_frequent = listed[j] >= 3 && (3 * listed[j] >= list.len() || listed[j] >= 10);
        is_frequent && listed[j] * groups.len() > 2 * all[j] * list.len()
    };
    for &at in &list {
        let Ok(group) = &mut found[at] else { continue };
        for &j in groups[at].iter().filter(dominates) {
            let what = if has_discoveries { "discoveries" } else { "strongest groups" };
            group.examined.remarks.push(Note::new("dominant_series", format!(
                "{} is in {} of the {} {what}. They are not separate evidence: one unusual path can make them all. Look at that series by itself.",
                model.data.names[j], listed[j], list.len()
            )));
        }
    }
}
