//! Pesaran's (2004) measure of the dependence between units.

use std::collections::BTreeMap;

use lanes::linalg::{dot, subtract_multiple};

use super::design::Room;
use super::members::Members;

/// How much a series moves together across the units.
#[derive(Debug, Clone, Copy, resample::Export)]
#[non_exhaustive]
pub struct CrossDependence {
    /// Pesaran's CD. It is standard normal if the units are independent, and not autocorrelated.
    pub cd: f64,
    /// The mean correlation of two units.
    pub correlation: f64,
}

/// Of series that each come with their first date. None unless two of them share dates.
///
/// Units with the same dates are summed first, so the work is linear in the units. Each series is
/// standardised on all its own rows, and not anew for each partner.
fn measure(series: Vec<(usize, Vec<f64>)>) -> Option<CrossDependence> {
    let mut spans: BTreeMap<(usize, usize), (f64, Vec<f64>)> = BTreeMap::new();
    for (first, mut values) in series {
        let (rows, total) = (values.len(), values.iter().sum::<f64>());
        values.iter_mut().for_each(|value| *value -= total / rows as f64);
        let (count, sums) = spans.entry((first, first + rows)).or_insert((0.0, vec![0.0; rows]));
        *count += 1.0;
        subtract_multiple(sums, -(rows as f64 / dot(&values, &values)).sqrt(), &values);
    }
    let (mut pairs, mut correlations, mut scaled) = (0.0, 0.0, 0.0);
    for (span, (count, sums)) in &spans {
        for (later, (others, other_sums)) in
            spans.range(span..).filter(|later| later.0.0 + 1 < span.1)
        {
            let shared = (span.1.min(later.1) - later.0) as f64;
            let (mut products, mut more) =
                (dot(&sums[later.0 - span.0..], other_sums), count * others);
            if span == later {
                (products, more) = ((products - count * shared) / 2.0, (more - count) / 2.0);
            }
            pairs += more;
            correlations += products / shared;
            scaled += products / shared.sqrt();
        }
    }
    (pairs > 0.0)
        .then(|| CrossDependence { cd: scaled / pairs.sqrt(), correlation: correlations / pairs })
}

/// Of the residuals of the units' regressions in levels, and of the dependent series' changes.
pub(super) fn of(members: &Members) -> Option<[CrossDependence; 2]> {
    let (mut room, mut residuals, mut changes) = (Room::new(), Vec::new(), Vec::new());
    for member in &members.all {
        room.series.load(members, member, &member.system.data);
        room.regress_levels(&member.terms, members.columns.len());
        room.design.residuals(&mut room.residuals);
        residuals.push((member.first, room.residuals.clone()));
        changes.push((member.first + 1, room.series.change(members.regressors(), 1).to_vec()));
    }
    Some([measure(residuals)?, measure(changes)?])
}
