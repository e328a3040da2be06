//! Checked data in working coordinates.
//!
//! Moments square the condition number, so all computing is done after a change of coordinates that
//! leaves the statistics as they are: the levels start at zero (where a constant absorbs that), the
//! unrestricted residuals have unit covariance, and the fixed terms are orthogonal with mean square 1.

use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Control, Result};

use super::{
    Deterministic, Layout, Model, Sample, Term, Volatility, collinearity, triangular_factor,
};

#[derive(Clone)]
pub struct System {
    pub layout: Layout,
    /// The fixed terms, a row for each row of the design, the unrestricted ones first.
    pub fixed: Vec<f64>,
    pub data: Sample<f64>,
    /// The lower-triangular `A` of: working series = `A` (user's series - `origin`).
    pub whiten: DMatrix<f64>,
    pub origin: Vec<f64>,
    /// The upper-triangular `W` of: working fixed terms = user's fixed terms times `W`.
    pub fixed_map: DMatrix<f64>,
    /// The user's columns that are conditioned on.
    pub weakly_exogenous: Vec<usize>,
    /// Present once weights have been estimated.
    pub volatility: Option<Volatility>,
    /// The root of each row's weight, unless all are 1.
    pub scales: Option<Vec<f64>>,
    pub notes: Vec<Note>,
}

impl System {
    /// The system of a checked model at a given order, in coordinates that are only centred and
    /// scaled. That serves QR, but not moments.
    pub fn scaled(model: &Model, lags: usize, control: &Control) -> Result<Self> {
        let layout = model.layout(lags)?;
        layout.check_memory(4)?;
        collinearity::check_columns(model, lags)?;
        let (values, p) = (&model.data.values, layout.series);
        let centred = model.deterministic != Deterministic::None;
        let origin: Vec<f64> =
            values.row(0).iter().map(|&x| if centred { x } else { 0.0 }).collect();
        let scales: Vec<f64> =
            values.column_iter().map(|column| unit_scale(column.amax())).collect();
        let mut data = Sample::new(layout);
        for t in 0..layout.rows() {
            for i in 0..p {
                let scaled = |t: usize| values[(t, i)] * scales[i];
                data.levels[t * p + i] = scaled(t) - origin[i] * scales[i];
                data.differences[t * p + i] = scaled(t) - scaled(t.saturating_sub(1));
            }
        }
        let (fixed, fixed_scales) = scaled_fixed_terms(model, layout);
        data.factor_by_qr(&fixed, None, control)?;
        let magnitudes: Vec<f64> =
            values.column_iter().zip(&scales).map(|(x, scale)| x.amax() * scale).collect();
        let collinear = collinearity::check_design(model, &data, &magnitudes)?;
        let notes = [collinear, persistence_note(model, &data), collinearity::stale_note(model)];
        let notes = notes.into_iter().flatten().collect();
        let diagonal = |values: Vec<f64>| DMatrix::from_diagonal(&values.into());
        let (whiten, fixed_map) = (diagonal(scales), diagonal(fixed_scales));
        Ok(Self {
            layout,
            fixed,
            data,
            whiten,
            origin,
            fixed_map,
            weakly_exogenous: model.weakly_exogenous.clone(),
            volatility: None,
            scales: None,
            notes,
        })
    }

    /// Goes on from scaled to working coordinates.
    pub fn whiten(&mut self, control: &Control) -> Result<()> {
        let (count, nobs) = (self.layout.fixed(), self.layout.nobs);
        let root_nobs = (nobs as f64).sqrt();
        let mixing = upper_inverse(&self.data.l00().to_matrix().transpose()) * root_nobs;
        multiply_rows(&mut self.data.levels, &mixing, control)?;
        multiply_rows(&mut self.data.differences, &mixing, control)?;
        self.whiten = mixing.tr_mul(&self.whiten);
        if count > 0 {
            let fill =
                |t: usize, row: &mut [f64]| row.copy_from_slice(&self.fixed[t * count..][..count]);
            let map = upper_inverse(&triangular_factor(nobs, count, control, fill)?) * root_nobs;
            multiply_rows(&mut self.fixed, &map, control)?;
            self.fixed_map *= map;
        }
        self.refactor(control)
    }

    /// Another design of the same series, in the same coordinates and with the same weights.
    pub(super) fn with_design(&self, data: Sample<f64>, fixed: Vec<f64>) -> Self {
        Self {
            layout: data.layout,
            data,
            fixed,
            whiten: self.whiten.clone(),
            origin: self.origin.clone(),
            fixed_map: self.fixed_map.clone(),
            weakly_exogenous: self.weakly_exogenous.clone(),
            volatility: None,
            scales: self.scales.clone(),
            notes: Vec::new(),
        }
    }

    /// What robust weights do to the rows, if they discount any.
    pub fn discounts(&self) -> Option<&super::Discounts> {
        self.volatility.as_ref()?.discounts.as_ref()
    }

    /// The number of series that can adjust.
    pub fn highest_rank(&self) -> usize {
        self.layout.series - self.weakly_exogenous.len()
    }

    /// Factors the data's design again, after a change to it.
    pub fn refactor(&mut self, control: &Control) -> Result<()> {
        self.data.factor_by_qr(&self.fixed, self.scales.as_deref(), control).map(drop)
    }

    pub fn set_volatility(&mut self, volatility: Volatility, control: &Control) -> Result<()> {
        let inverses = volatility.relative.iter().map(|size| size.recip());
        self.scales = volatility.weighted.then(|| inverses.collect());
        self.volatility = Some(volatility);
        self.refactor(control)
    }

    /// Multiplies each row of a row-major matrix by the root of its weight.
    pub fn weigh(&self, rows: &mut [f64]) {
        let width = (rows.len() / self.layout.nobs).max(1);
        for (row, scale) in rows.chunks_exact_mut(width).zip(self.scales.iter().flatten()) {
            row.iter_mut().for_each(|value| *value *= scale);
        }
    }

    /// The inverse of `whiten`. It takes differences, residuals and alpha to the user's coordinates.
    pub fn unwhiten(&self) -> DMatrix<f64> {
        upper_inverse(&self.whiten.transpose()).transpose()
    }

    /// The `W` of: working `[Z2, Z1]` = user's `[Z2, Z1]` times `W`. Coefficients `C`, a row an
    /// equation, are `unwhiten C W'` to the user; beta is the `Z1` block of `W` times working beta.
    pub fn regressor_map(&self, model: &Model) -> DMatrix<f64> {
        let (layout, p) = (self.layout, self.layout.series);
        let mut map = DMatrix::zeros(layout.regressors(), layout.regressors());
        for i in 0..layout.fixed() {
            for j in 0..layout.fixed() {
                map[(layout.fixed_column(i), layout.fixed_column(j))] = self.fixed_map[(i, j)];
            }
        }
        for first in (layout.fixed2..=layout.n2()).step_by(p) {
            map.view_mut((first, first), (p, p)).tr_copy_from(&self.whiten);
        }
        let (outside, inside) = model.terms(layout.lags);
        if let Some(constant) =
            outside.iter().chain(&inside).position(|&term| term == Term::Constant)
        {
            for i in 0..p {
                let shift: f64 = (0..p).map(|j| self.whiten[(i, j)] * self.origin[j]).sum();
                map[(layout.fixed_column(constant), layout.n2() + i)] = -shift;
            }
        }
        map
    }

    /// The matrices that take beta from working coordinates to the user's, and back.
    pub fn beta_maps(&self, model: &Model) -> (DMatrix<f64>, DMatrix<f64>) {
        let (n2, n1, p) = (self.layout.n2(), self.layout.n1(), self.layout.series);
        let to_user = self.regressor_map(model).view((n2, n2), (n1, n1)).into_owned();
        // Its diagonal blocks are upper triangular, and only the constant's row lies below them.
        let mut back = upper_inverse(&to_user);
        let lower_left = -(back.view((p, p), (n1 - p, n1 - p))
            * to_user.view((p, 0), (n1 - p, p))
            * back.view((0, 0), (p, p)));
        back.view_mut((p, 0), (n1 - p, p)).copy_from(&lower_left);
        (to_user, back)
    }
}

/// A note on the series whose changes seem to have a unit root of their own: their autoregressive
/// coefficient is above 0.8, and Dickey and Fuller's test of it (critical value -14) does not reject.
fn persistence_note(model: &Model, data: &Sample<f64>) -> Option<Note> {
    let (p, count) = (data.layout.series, (data.layout.rows() - 2) as f64);
    let persistent = |&i: &usize| {
        let changes = |first: usize| data.differences[first * p + i..].iter().step_by(p);
        let pairs = || changes(1).zip(changes(2));
        let mean = pairs().map(|pair| pair.0).sum::<f64>() / count;
        let product: f64 = pairs().map(|(before, now)| (before - mean) * (now - mean)).sum();
        let square: f64 = pairs().map(|(before, _)| (before - mean).powi(2)).sum();
        product > square * (1.0 - 14.0 / count).max(0.8)
    };
    let series: Vec<String> =
        (0..p).filter(persistent).map(|i| model.data.names[i].clone()).collect();
    (!series.is_empty()).then(|| Note::new("near_i2", format!("Near I(2) or explosive, by the persistence of the changes: {}. Methods for I(1) series can then mislead; consider logs or growth rates.", series.join(", "))))
}

/// The power of two that brings `magnitude` near 1. Multiplying by it is exact.
fn unit_scale(magnitude: f64) -> f64 {
    2f64.powi(-(magnitude.log2().clamp(-1000.0, 1000.0) as i32))
}

/// The fixed terms, row-major, and the factor by which each was scaled.
fn scaled_fixed_terms(model: &Model, layout: Layout) -> (Vec<f64>, Vec<f64>) {
    let (outside, inside) = model.terms(layout.lags);
    let terms = [outside, inside].concat();
    let rows = || layout.lags..layout.rows();
    let largest = |term| rows().map(|row| model.term_value(term, row).abs()).fold(0.0, f64::max);
    let scales: Vec<f64> = terms.iter().map(|&term| unit_scale(largest(term))).collect();
    let row = |row| {
        terms.iter().zip(&scales).map(move |(&term, scale)| model.term_value(term, row) * scale)
    };
    (rows().flat_map(row).collect(), scales)
}

/// The inverse of an upper-triangular matrix whose pivots have been checked.
fn upper_inverse(upper: &DMatrix<f64>) -> DMatrix<f64> {
    upper.solve_upper_triangular_unchecked(&DMatrix::identity(upper.nrows(), upper.nrows()))
}

/// Multiplies each row of the row-major `rows` by the upper-triangular `map`, in place.
fn multiply_rows(rows: &mut [f64], map: &DMatrix<f64>, control: &Control) -> Result<()> {
    let n = map.nrows();
    for block in rows.chunks_mut(4096 * n) {
        control.check()?;
        for row in block.chunks_exact_mut(n) {
            for j in (0..n).rev() {
                row[j] = lanes::linalg::dot(&row[..=j], &map.as_slice()[j * n..]);
            }
        }
    }
    Ok(())
}
