//! The fixed terms that one series is tested around.

use lanes::columns::{gram_schmidt, project_out};

use crate::model::{Model, Term, extend_basis};

/// A constant, a trend, and a model's seasons, breaks and regressors.
#[derive(Clone)]
pub struct Terms {
    pub rows: usize,
    /// How many of the constant and the trend there are.
    pub powers: usize,
    /// The seasons, shifts and slopes, which the series may hold any multiple of.
    in_levels: Vec<Vec<f64>>,
    /// What enters the autoregression alone.
    regressors: Vec<Vec<f64>>,
    /// The rows in which a regime begins. As many rows as there are lags get a dummy.
    breaks: Vec<usize>,
}

impl Terms {
    pub fn plain(rows: usize, powers: usize) -> Self {
        Self { rows, powers, in_levels: Vec::new(), regressors: Vec::new(), breaks: Vec::new() }
    }

    /// The terms of a checked model, but for the exogenous series in its relations.
    pub fn of(model: &Model) -> Self {
        let mut terms = Self::plain(model.data.values.nrows(), model.deterministic.powers());
        let (outside, inside) = model.terms(1);
        for term in outside.into_iter().chain(inside) {
            let values = || (0..terms.rows).map(|row| model.term_value(term, row)).collect();
            match term {
                Term::Constant | Term::Trend => {}
                Term::Season(_) | Term::Shift(_) | Term::Slope(_) => terms.in_levels.push(values()),
                Term::RestrictedExog(_) if !model.is_deterministic(term) => {}
                _ => terms.regressors.push(values()),
            }
        }
        Self { breaks: model.breaks.iter().map(|event| event.0).collect(), ..terms }
    }

    /// The same with at least so many of the constant and the trend.
    pub fn with_powers(&self, powers: usize) -> Self {
        Self { powers: self.powers.max(powers), ..self.clone() }
    }

    /// The same with a dummy for the first change. The way back from a wild first row would pass for
    /// a return to the mean.
    pub fn without_first_change(mut self) -> Self {
        self.regressors.push((0..self.rows).map(|row| f64::from(row == 1)).collect());
        self
    }

    /// The terms of the series' changes, which keep a constant if the levels have one.
    pub fn of_changes(&self) -> Self {
        let changes = |values: &Vec<f64>| values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        Self {
            rows: self.rows - 1,
            powers: self.powers.min(1),
            in_levels: self.in_levels.iter().map(changes).collect(),
            regressors: Vec::new(),
            // A jump in the levels is a spike in the changes, and so two jumps.
            breaks: self.breaks.iter().flat_map(|&row| [row.saturating_sub(1), row]).collect(),
        }
    }

    /// At most how many there are in an autoregression of this order.
    pub fn count(&self, lags: usize) -> usize {
        self.powers + self.in_levels.len() + self.regressors.len() + self.breaks.len() * lags
    }

    /// The terms that the series may hold any multiple of, from row `first` on.
    fn level_columns(&self, first: usize) -> impl Iterator<Item = Vec<f64>> {
        let power =
            move |j| (0..self.rows - first).map(|t| if j == 0 { 1.0 } else { t as f64 }).collect();
        (0..self.powers)
            .map(power)
            .chain(self.in_levels.iter().map(move |values| values[first..].to_vec()))
    }

    /// An orthonormal basis, a column after another, of the terms in the levels, each transformed.
    pub fn level_basis(&self, transform: impl Fn(Vec<f64>) -> Vec<f64>) -> Vec<f64> {
        self.orthonormal(self.level_columns(0).map(transform), self.rows)
    }

    /// An orthonormal basis of all the terms of an autoregression, over the rows after its `lags`.
    pub fn basis(&self, lags: usize) -> Vec<f64> {
        let regressors = self.regressors.iter().map(|values| values[lags..].to_vec());
        let impulse = |only: usize| (lags..self.rows).map(|row| f64::from(row == only)).collect();
        let impulses = self.breaks.iter().flat_map(|&row| row..row + lags).map(impulse);
        self.orthonormal(
            self.level_columns(lags).chain(regressors).chain(impulses),
            self.rows - lags,
        )
    }

    fn orthonormal(&self, mut columns: impl Iterator<Item = Vec<f64>>, rows: usize) -> Vec<f64> {
        let mut basis: Vec<f64> = columns.by_ref().take(self.powers).flatten().collect();
        gram_schmidt(&mut basis, rows, &mut [0.0; 4]);
        for column in columns {
            extend_basis(&mut basis, column);
        }
        basis
    }

    /// The series in units of its largest value, less what the terms in the levels absorb.
    pub fn anchored(&self, series: &[f64]) -> Vec<f64> {
        let mut series = without_line(series, self.powers);
        if !self.in_levels.is_empty() {
            project_out(&self.level_basis(|values| values), &mut series, |_, _| {});
        }
        series
    }
}

/// The series in units of its largest value, less a line that so many `powers` absorb.
fn without_line(series: &[f64], powers: usize) -> Vec<f64> {
    let scale = series.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let steps = series.len() - 1;
    let origin = if powers > 0 { series[0] / scale } else { 0.0 };
    let slope = if powers > 1 { (series[steps] / scale - origin) / steps as f64 } else { 0.0 };
    series.iter().enumerate().map(|(t, value)| value / scale - origin - slope * t as f64).collect()
}
