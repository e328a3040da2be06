//! The strongest relation of a model, and how its spread reverts: a rank-1 fit in brief.

use std::borrow::Cow;

use nalgebra::DVector;
use resample::{Control, Error, Result};

use super::LongRun;
use crate::model::{Model, System, Term};

/// The relation of a fit at rank 1. Its spread is taken net of the unrestricted terms.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Relation {
    /// The coefficients of the series, then those of `terms`. The first that is not zero is 1.
    pub beta: Vec<f64>,
    /// The names of the restricted terms.
    pub terms: Vec<String>,
    /// The rows in which half of a deviation decays, by the spread's first-order autoregression.
    /// Infinite if it does not revert.
    pub half_life: f64,
    /// The spread's standard deviation.
    pub spread_std: f64,
    /// The last row's spread, in standard deviations from its mean.
    pub zscore: f64,
}

/// The relation that [`Model::vecm`] finds at rank 1.
pub fn relation_summary(model: &Model, control: &Control) -> Result<Relation> {
    System::new(model, control)?.relation(model, control)
}

impl System {
    /// The relation at this system's order. Its rows are not yet weighted.
    pub fn relation(&self, model: &Model, control: &Control) -> Result<Relation> {
        let mut system = Cow::Borrowed(self);
        if model.weighting.is_some() {
            system.to_mut().adapt(model, LongRun::Rank(1), control)?;
        }
        let working = DVector::from_vec(LongRun::Rank(1).fit(&system).beta);
        let raw = system.beta_maps(model).0 * working;
        let pivot = raw.iter().copied().find(|&value| value != 0.0).unwrap_or(f64::NAN);
        let beta: Vec<f64> = raw.iter().map(|value| value / pivot).collect();
        let mut spread = spread(model, &beta);
        let size = spread.amax();
        spread /= size;
        remove_terms(model, &mut spread);
        let rows = spread.len();
        let deviation = spread.norm() / ((rows - 1) as f64).sqrt();
        if !(deviation * size).is_normal() {
            return Err(Error::input(
                "the relation's coefficients overflow or underflow; rescale the series",
            ));
        }
        let before = spread.rows(0, rows - 1).add_scalar(spread[rows - 1] / (rows - 1) as f64);
        let root = (before.dot(&spread.rows(1, rows - 1)) / before.norm_squared()).abs();
        Ok(Relation {
            beta,
            terms: model.restricted_terms().into_iter().map(|term| model.term_name(term)).collect(),
            half_life: if root < 1.0 { 0.5f64.ln() / root.ln() } else { f64::INFINITY },
            spread_std: deviation * size,
            zscore: spread[rows - 1] / deviation,
        })
    }
}

/// The relation at each row's own date.
fn spread(model: &Model, beta: &[f64]) -> DVector<f64> {
    let (series, terms) = beta.split_at(model.data.values.ncols());
    let mut spread = &model.data.values * DVector::from_column_slice(series);
    for (term, weight) in model.restricted_terms().into_iter().zip(terms) {
        // A row's levels enter the next row's equation, and meet the trends there.
        let ahead = usize::from(matches!(term, Term::Trend | Term::Slope(_)));
        for (row, value) in spread.iter_mut().enumerate() {
            *value += weight * model.term_value(term, row + ahead);
        }
    }
    spread
}

/// Leaves the residuals of a regression on what the unrestricted terms add to a relation.
fn remove_terms(model: &Model, spread: &mut DVector<f64>) {
    let mut terms = vec![(Term::Constant, 0)];
    for term in model.terms(1).0 {
        match term {
            Term::Constant | Term::Impulse(_) => {}
            Term::Exog(_) => terms.extend([(term, 0), (term, 1)]),
            _ => terms.push((term, 0)),
        }
    }
    let mut basis: Vec<DVector<f64>> = Vec::new();
    for (term, lag) in terms {
        let value = |row: usize, _| model.term_value(term, row.saturating_sub(lag));
        let mut column = DVector::from_fn(spread.len(), value);
        column /= column.amax();
        let length = column.norm();
        for earlier in &basis {
            column.axpy(-earlier.dot(&column), earlier, 1.0);
        }
        if column.normalize_mut() > 1e-9 * length {
            spread.axpy(-column.dot(spread), &column, 1.0);
            basis.push(column);
        }
    }
}
