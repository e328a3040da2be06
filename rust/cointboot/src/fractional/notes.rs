//! Warnings on data for which the fractional tests mislead.

use super::Memory;
use super::filter::difference;
use super::memory::centred;
use crate::Deterministic;
use crate::lanes::linalg::dot;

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
) -> Vec<String> {
    let mut notes = Vec::new();
    for (name, estimate) in names.iter().zip(estimates) {
        notes.extend(
            estimate.iter().flat_map(|found| &found.notes).map(|note| format!("{name}: {note}")),
        );
    }
    let variance =
        |j: usize| estimates[j].as_ref().map_or(0.0, |found| found.standard_errors[0].powi(2));
    // A residual of far less memory shows a relation; noise around it then biases the estimates.
    let related = estimates[y].is_some() && residual_d < d[y].min(d[largest]) - 0.4;
    if !related && (d[y] - d[largest]).abs() > 2.0 * (variance(y) + variance(largest)).sqrt() {
        notes.push(format!(
            "The order of {} ({:.2}) differs from the highest of the regressors, that of {} ({:.2}). Series cannot cointegrate unless the dependent one and a regressor share the highest order. (Short-run noise biases an estimate of d; ARMA terms can allow for it.)",
            names[y], d[y], names[largest], d[largest]
        ));
    }
    let order = if shin || related { d[largest] } else { d[y] };
    if order < LOW_ORDER {
        let effect = if shin { "too often" } else { "too rarely, and loses power" };
        notes.push(format!("The order of integration is low ({order:.2}). Near d = 0.7 this test rejects a true null {effect}; at 0.5 or less the series is stationary, and the test is not made for it."));
    }
    notes
}

/// The null model has no drift, so two trending series would look related under a constant alone.
pub(super) fn on_drift(
    names: &[String],
    series: &[Vec<f64>],
    deterministic: Deterministic,
) -> Option<String> {
    let drifts = |series: &[f64]| {
        let changes = centred(&difference(series, 1.0)[1..]);
        (series[series.len() - 1] - series[0]).abs() > 3.0 * dot(&changes, &changes).sqrt()
    };
    let drifting: Vec<&str> = names
        .iter()
        .zip(series)
        .filter(|(_, series)| drifts(series))
        .map(|(name, _)| name.as_str())
        .collect();
    (deterministic != Deterministic::Trend && !drifting.is_empty()).then(|| {
        format!("There seems to be a drift in {}, which this model leaves out; if so, the p-value is misleading and the deterministic terms should include a trend.", drifting.join(", "))
    })
}

/// Without a constant, a first row far from zero acts as a huge shock, and the tests reject too often.
pub(super) fn on_level(names: &[String], series: &[Vec<f64>]) -> Option<String> {
    let far = |series: &[f64]| {
        let changes = &difference(series, 1.0)[1..];
        series[0].abs() > 5.0 * (dot(changes, changes) / changes.len() as f64).sqrt()
    };
    let (name, _) = names.iter().zip(series).find(|(_, series)| far(series))?;
    Some(format!(
        "{name} starts far from zero, which a model without a constant cannot describe; the p-value is misleading unless the deterministic terms include one."
    ))
}
