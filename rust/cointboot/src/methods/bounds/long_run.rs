//! The long-run coefficients of the conditional equation, in the user's units.

use models::model::{LeastSquares, Term};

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
}

#[derive(Clone, Copy)]
enum Variable {
    Fixed(Term),
    Level { series: usize, lag: usize },
    Change { series: usize, lag: usize },
}

impl Variable {
    fn at(self, model: &Model, row: usize) -> f64 {
        let values = &model.data.values;
        match self {
            Self::Fixed(term) => model.term_value(term, row),
            Self::Level { series, lag } => values[(row - lag, series)],
            Self::Change { series, lag } => {
                values[(row - lag, series)] - values[(row - lag - 1, series)]
            }
        }
    }
}

/// The adjustment, and the long-run coefficients. The dependent series is the model's last, and
/// `lags` is the longest of the `orders`.
pub(super) fn estimate(
    model: &Model,
    orders: &[usize],
    lags: usize,
    control: &Control,
) -> Result<(BoundsCoefficient, Vec<BoundsCoefficient>)> {
    let (dependent, rows) = (orders.len() - 1, model.data.values.nrows());
    let (outside, inside) = model.terms(lags);
    let (mut variables, mut reported) = (Vec::new(), Vec::new());
    for term in outside.into_iter().chain(inside) {
        if matches!(term, Term::Constant | Term::Trend) {
            reported.push((variables.len(), model.term_name(term)));
        }
        variables.push(Variable::Fixed(term));
    }
    for (series, &order) in orders[..dependent].iter().enumerate() {
        reported.push((variables.len(), model.data.names[series].clone()));
        variables.push(Variable::Level { series, lag: order.min(1) });
        variables.extend((0..order).map(|lag| Variable::Change { series, lag }));
    }
    variables.extend((1..orders[dependent]).map(|lag| Variable::Change { series: dependent, lag }));
    let own = variables.len();
    variables.push(Variable::Level { series: dependent, lag: 1 });
    let count = variables.len();
    variables.push(Variable::Change { series: dependent, lag: 0 });

    let largest = |variable: &Variable| {
        (lags..rows).map(|row| variable.at(model, row).abs()).fold(f64::MIN_POSITIVE, f64::max)
    };
    let units: Vec<f64> = variables.iter().map(largest).collect();
    let fit = LeastSquares::new(rows - lags, count, 1, control, &mut |t, row| {
        for (j, value) in row.iter_mut().enumerate() {
            *value = variables[j].at(model, lags + t) / units[j];
        }
    })?;
    let slopes = &fit.coefficients;

    let unit = units[count] / units[own];
    let adjustment = BoundsCoefficient {
        name: model.data.names[dependent].clone(),
        value: slopes[own] * unit,
        standard_error: fit.standard_error(&[(own, 1.0)]) * unit,
    };
    let long_run = reported.into_iter().map(|(j, name)| {
        let (ratio, unit) = (-slopes[j] / slopes[own], units[own] / units[j]);
        let error = fit.standard_error(&[(j, 1.0), (own, ratio)]) / slopes[own].abs();
        BoundsCoefficient { name, value: ratio * unit, standard_error: error * unit }
    });
    Ok((adjustment, long_run.collect()))
}
