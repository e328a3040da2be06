//! Warnings on data for which the fractional tests mislead.

use lanes::linalg::dot;
use models::estimate::memory::{Memory, centred};
use models::kernels::filter::difference;
use resample::note::Note;

use crate::Deterministic;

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
        notes.extend(estimate.iter().flat_map(|found| &found.remarks).map(|note| note.about(name)));
    }
    let variance =
        |j: usize| estimates[j].as_ref().map_or(0.0, |found| found.standard_errors[0].powi(2));
    // A residual of far less memory shows a relation; noise around it then biases the estimates.
    let related = estimates[y].is_some() && residual_d < d[y].min(d[largest]) - 0.4;
    if !related && (d[y] - d[largest]).abs() > 2.0 * (variance(y) + variance(largest)).sqrt() {
        notes.push(Note::new("unequal_orders", format!("The order of {} ({:.2}) differs from the highest of the regressors, that of {} ({:.2}). Series cannot cointegrate unless the dependent one and a regressor share the highest order. (Short-run noise biases an estimate of d; ARMA terms can allow for it.)", names[y], d[y], names[largest], d[largest])));
    }
    let decisive = if shin || related { largest } else { y };
    // With AR terms, the estimate for a random walk is often low by chance.
    let clearly_below_one = d[decisive] + 2.0 * variance(decisive).sqrt() < 1.0;
    if d[decisive] < LOW_ORDER && clearly_below_one {
        let (d, effect) =
            (d[decisive], if shin { "too often" } else { "too rarely, and loses power" });
        notes.push(Note::new("low_order", format!("The order of integration is low ({d:.2}). Near d = 0.7 this test rejects a true null {effect}; at 0.5 or less the series is stationary, and the test is not made for it.")));
    }
    notes
}

/// Says so if Shin's samples adjust faster than the data seem to.
pub(super) fn on_cap(estimate: Option<f64>, cap: Option<f64>) -> Option<Note> {
    let (estimate, cap) = estimate.zip(cap)?;
    (estimate > cap).then(|| Note::new("capped_adjustment", format!("The cap binds: the estimated adjustment is {estimate:.3}, and the samples were drawn with {cap:.3}. A relation that adjusts more slowly than the cap is rejected too often, and raises the residual's d as long memory does. A max_adjustment nearer 0 allows for it, at a cost in power.")))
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
        .then(|| Note::new("omitted_drift", format!("There seems to be a drift in {}, which this model leaves out; if so, the p-value is misleading and the deterministic terms should include a trend.", drifting.join(", "))))
}

/// Without a constant, a first row far from zero acts as a huge shock, and the tests reject too often.
pub(super) fn on_level(names: &[String], series: &[Vec<f64>]) -> Option<Note> {
    let far = |series: &[f64]| {
        let changes = &difference(series, 1.0)[1..];
        series[0].abs() > 5.0 * (dot(changes, changes) / changes.len() as f64).sqrt()
    };
    let (name, _) = names.iter().zip(series).find(|(_, series)| far(series))?;
    Some(Note::new(
        "omitted_level",
        format!(
            "{name} starts far from zero, which a model without a constant cannot describe; the p-value is misleading unless the deterministic terms include one."
        ),
    ))
}
