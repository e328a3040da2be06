//! Warnings on data for which the fractional tests mislead.

use crate::Deterministic;
use crate::estimate::memory::{Memory, centred};
use crate::kernels::filter::difference;
use crate::lanes::linalg::dot;
use crate::note::Note;

/// Below this order the sizes are off: Davidson (2001), section 4.2.
const LOW_ORDER: f64 = 0.8;

/// `largest` is the regressor of the highest order, and `y` the dependent series.
pub(super) fn on_orders(
    names: &[String],
    d: &[f64],
    estimates: &[Option<Memory>],
    y: usize,
    largest: usize,
    shin: bool,
    residual_d: f64,
) -> Vec<Note> {
    let mut notes = Vec::new();
    for (name, estimate) in names.iter().zip(estimates) {
        for mut note in estimate.iter().flat_map(|found| found.remarks.clone()) {
            if let Note::OrderOnBound { series, .. } | Note::ArmaCancels { series } = &mut note {
                *series = Some(name.clone());
            }
            notes.push(note);
        }
    }
    let variance =
        |j: usize| estimates[j].as_ref().map_or(0.0, |found| found.standard_errors[0].powi(2));
    // A residual of far less memory shows a relation; noise around it then biases the estimates.
    let related = estimates[y].is_some() && residual_d < d[y].min(d[largest]) - 0.4;
    if !related && (d[y] - d[largest]).abs() > 2.0 * (variance(y) + variance(largest)).sqrt() {
        let named = |j: usize| (names[j].clone(), d[j]);
        notes.push(Note::UnequalOrders { dependent: named(y), regressor: named(largest) });
    }
    let decisive = if shin || related { largest } else { y };
    // With AR terms, the estimate for a random walk is often low by chance.
    let clearly_below_one = d[decisive] + 2.0 * variance(decisive).sqrt() < 1.0;
    if d[decisive] < LOW_ORDER && clearly_below_one {
        notes.push(Note::LowOrder { d: d[decisive], overrejects: shin });
    }
    notes
}

/// Says so if Shin's samples adjust faster than the data seem to.
pub(super) fn on_cap(estimate: Option<f64>, cap: Option<f64>) -> Option<Note> {
    let (estimate, cap) = estimate.zip(cap)?;
    (estimate > cap).then_some(Note::CappedAdjustment { estimate, cap })
}

/// The null model has no drift, so two trending series would look related under a constant alone.
pub(super) fn on_drift(
    names: &[String],
    series: &[Vec<f64>],
    deterministic: Deterministic,
) -> Option<Note> {
    let drifts = |series: &[f64]| {
        let changes = centred(&difference(series, 1.0)[1..]);
        (series[series.len() - 1] - series[0]).abs() > 3.0 * dot(&changes, &changes).sqrt()
    };
    let drifting: Vec<String> = names
        .iter()
        .zip(series)
        .filter(|(_, series)| drifts(series))
        .map(|(name, _)| name.clone())
        .collect();
    (deterministic != Deterministic::Trend && !drifting.is_empty())
        .then_some(Note::OmittedDrift { series: drifting })
}

/// Without a constant, a first row far from zero acts as a huge shock, and the tests reject too often.
pub(super) fn on_level(names: &[String], series: &[Vec<f64>]) -> Option<Note> {
    let far = |series: &[f64]| {
        let changes = &difference(series, 1.0)[1..];
        series[0].abs() > 5.0 * (dot(changes, changes) / changes.len() as f64).sqrt()
    };
    let (name, _) = names.iter().zip(series).find(|(_, series)| far(series))?;
    Some(Note::OmittedLevel { series: name.clone() })
}
