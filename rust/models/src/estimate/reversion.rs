//! The strongest relation of a model, and how its spread reverts: a rank-1 fit in brief.

use std::borrow::Cow;

use lanes::columns::long_dot;
use lanes::linalg::subtract_multiple;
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
        let (raw, values) = (system.beta_maps(model).0 * working, &model.data.values);
        let series = Vec::from_iter(values.as_slice().chunks(values.nrows()));
        Spreads::new(model, values.nrows()).relation(&series, raw.as_slice())
    }
}

/// The terms that make a spread of a vector, for any series on a model's rows.
pub struct Spreads {
    /// The name and the values of each restricted term.
    inside: Vec<(String, Vec<f64>)>,
    /// What the unrestricted terms add to a relation. Orthonormal over the fitted rows.
    outside: Vec<DVector<f64>>,
    fitted: usize,
}

impl Spreads {
    /// The unrestricted terms are fitted to so many first rows.
    pub fn new(model: &Model, fitted: usize) -> Self {
        let rows = model.data.values.nrows();
        let inside = model.restricted_terms().into_iter().map(|term| {
            // A row's levels enter the next row's equation, and meet the trends there.
            let ahead = usize::from(matches!(term, Term::Trend | Term::Slope(_)));
            let values = (0..rows).map(|row| model.term_value(term, row + ahead));
            (model.term_name(term), values.collect())
        });
        let mut spreads = Self { inside: inside.collect(), outside: Vec::new(), fitted };
        let mut terms = vec![(Term::Constant, 0)];
        for term in model.terms(1).0 {
            match term {
                Term::Constant | Term::Impulse(_) => {}
                Term::Exog(_) => terms.extend([(term, 0), (term, 1)]),
                _ => terms.push((term, 0)),
            }
        }
        for (term, lag) in terms {
            let value = |row: usize, _| model.term_value(term, row.saturating_sub(lag));
            let mut column = DVector::from_fn(rows, value);
            column /= column.amax();
            let length = column.rows(0, fitted).norm();
            spreads.remove_terms(&mut column);
            let left = column.rows(0, fitted).norm();
            if left > 1e-9 * length {
                spreads.outside.push(column / left);
            }
        }
        spreads
    }

    fn remove_terms(&self, values: &mut DVector<f64>) {
        for column in &self.outside {
            let coordinate = long_dot(&column.as_slice()[..self.fitted], values.as_slice());
            subtract_multiple(values.as_mut_slice(), coordinate, column.as_slice());
        }
    }

    /// The spread net of the unrestricted terms, and the unit that it is in.
    pub fn net(&self, series: &[&[f64]], beta: &[f64]) -> (DVector<f64>, f64) {
        let mut spread = DVector::zeros(series[0].len());
        let terms = self.inside.iter().map(|term| &term.1[..]);
        for (values, weight) in series.iter().copied().chain(terms).zip(beta) {
            subtract_multiple(spread.as_mut_slice(), -weight, values);
        }
        let size =
            spread.iter().fold(0.0, |most: f64, x| if x.abs() > most { x.abs() } else { most });
        spread.as_mut_slice().iter_mut().for_each(|value| *value /= size);
        self.remove_terms(&mut spread);
        (spread, size)
    }

    /// The relation whose coefficients are `raw`, in any normalisation.
    pub fn relation(&self, series: &[&[f64]], raw: &[f64]) -> Result<Relation> {
        let pivot = raw.iter().copied().find(|&value| value != 0.0).unwrap_or(f64::NAN);
        let beta: Vec<f64> = raw.iter().map(|value| value / pivot).collect();
        let (spread, size) = self.net(series, &beta);
        let squares = long_dot(spread.as_slice(), spread.as_slice());
        let deviation = (squares / (spread.len() - 1) as f64).sqrt();
        if !(deviation * size).is_normal() {
            return Err(Error::input(
                "the relation's coefficients overflow or underflow; rescale the series",
            ));
        }
        Ok(Relation {
            beta,
            terms: self.inside.iter().map(|term| term.0.clone()).collect(),
            half_life: half_life(&spread),
            spread_std: deviation * size,
            zscore: spread[spread.len() - 1] / deviation,
        })
    }
}

/// By the first-order autoregression of a series whose mean is zero. Infinite if it does not revert.
pub fn half_life(centred: &DVector<f64>) -> f64 {
    let (values, steps) = (centred.as_slice(), centred.len() - 1);
    // The earlier rows are centred on their own mean, which follows from the last row.
    let (before, mean) = (&values[..steps], -values[steps] / steps as f64);
    let product = long_dot(before, &values[1..]) + mean * values[0];
    let root = (product / (long_dot(before, before) - steps as f64 * mean * mean)).abs();
    if root < 1.0 { 0.5f64.ln() / root.ln() } else { f64::INFINITY }
}
