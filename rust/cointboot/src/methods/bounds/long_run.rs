//! The coefficients of the conditional equation and of its long run, in the user's units.

use models::model::LeastSquares;

use super::variables::{Variable, Variables};
use crate::{Control, Model, Result};

/// An estimate of a [`BoundsResult`](super::BoundsResult).
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct BoundsCoefficient {
    /// The series or deterministic term that it multiplies.
    pub name: String,
    /// The estimate.
    pub value: f64,
    /// By least squares, and by the delta method for a ratio.
    pub standard_error: f64,
    /// The bootstrap interval of a long-run coefficient.
    pub bounds: Option<(f64, f64)>,
}

/// The equation's coefficients, that of the dependent level last, and then the long run's. The
/// dependent series is the model's last.
pub(super) fn estimate(
    model: &Model,
    variables: &Variables,
    control: &Control,
) -> Result<[Vec<BoundsCoefficient>; 2]> {
    let ((rows, series), lags, own) = (model.data.values.shape(), variables.lags, variables.own());
    let columns = [&variables.all[..], &[Variable::Change { series: series - 1, lag: 0 }]].concat();
    let largest = |variable: &Variable| {
        (lags..rows).map(|row| variable.at(model, row).abs()).fold(f64::MIN_POSITIVE, f64::max)
    };
    let units: Vec<f64> = columns.iter().map(largest).collect();
    let fit = LeastSquares::new(rows - lags, own + 1, 1, control, &mut |t, row| {
        for (j, value) in row.iter_mut().enumerate() {
            *value = columns[j].at(model, lags + t) / units[j];
        }
    })?;
    let slopes = &fit.coefficients;
    let coefficient = |name, value: f64, error: f64, unit: f64| BoundsCoefficient {
        name,
        value: value * unit,
        standard_error: error * unit,
        bounds: None,
    };
    let short_run = (0..=own).map(|j| {
        let (name, error) = (columns[j].name(model), fit.standard_error(&[(j, 1.0)]));
        coefficient(name, slopes[j], error, units[own + 1] / units[j])
    });
    let long_run = variables.long_run.iter().map(|&j| {
        let name = match columns[j] {
            Variable::Level { series, .. } => model.data.names[series].clone(),
            other => other.name(model),
        };
        let ratio = -slopes[j] / slopes[own];
        let error = fit.standard_error(&[(j, 1.0), (own, ratio)]) / slopes[own].abs();
        coefficient(name, ratio, error, units[own] / units[j])
    });
    Ok([short_run.collect(), long_run.collect()])
}
