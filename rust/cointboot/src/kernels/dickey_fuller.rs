//! The augmented Dickey-Fuller regression, for residuals and for series alike.

use crate::lanes::Lanes;
use crate::lanes::columns::{gram_schmidt, project_out};
use crate::lanes::linalg::{View, solve_lower_transposed};

/// Regresses a series' change on its lagged level and `lags - 1` lagged changes.
pub(crate) struct DickeyFuller<V> {
    lags: usize,
    nobs: usize,
    /// The lagged changes, the lagged level, and last the change.
    columns: Vec<V>,
    lower: Vec<V>,
}

impl<V: Lanes> DickeyFuller<V> {
    /// For series of `rows` values, in an autoregression of order `lags`.
    pub fn new(rows: usize, lags: usize) -> Self {
        let nobs = rows.saturating_sub(lags);
        let zeros = |length| vec![V::zero(); length];
        Self { lags, nobs, columns: zeros((lags + 1) * nobs), lower: zeros((lags + 1).pow(2)) }
    }

    /// The t of the lagged level. `fixed_basis` has an orthonormal column for each further
    /// regressor, over the rows after the first `lags`.
    #[inline(always)]
    pub fn t(&mut self, series: &[V], fixed_basis: &[f64]) -> V {
        self.regress(series, fixed_basis, false)
    }

    /// With the `newest_first`, the lags of each shorter order are leading columns.
    #[inline(always)]
    fn regress(&mut self, series: &[V], fixed_basis: &[f64], newest_first: bool) -> V {
        let (k, nobs) = (self.lags, self.nobs);
        for (j, column) in self.columns.chunks_exact_mut(nobs).enumerate() {
            if j + 1 == k {
                column.copy_from_slice(&series[k - 1..][..nobs]);
            } else {
                let lag = if j == k {
                    0
                } else if newest_first {
                    j + 1
                } else {
                    k - 1 - j
                };
                let first = k - lag;
                let pairs = series[first..].iter().zip(&series[first - 1..]);
                for (to, (&now, &before)) in column.iter_mut().zip(pairs) {
                    *to = now - before;
                }
            }
            project_out(fixed_basis, column, |_, _| {});
        }
        gram_schmidt(&mut self.columns, nobs, &mut self.lower);
        let change = &self.lower[k * (k + 1)..];
        let freedom = nobs - k - fixed_basis.len() / nobs;
        change[k - 1] / change[k] * V::splat((freedom as f64).sqrt())
    }

    /// The same t at the order, of all up to `lags`, that AIC chooses on their common rows.
    #[inline(always)]
    pub fn t_by_aic(&mut self, series: &[V], fixed_basis: &[f64]) -> V {
        let (k, nobs) = (self.lags, self.nobs);
        let mut chosen = self.regress(series, fixed_basis, true);
        let (level, change) = self.lower[(k - 1) * (k + 1)..].split_at(k + 1);
        // The moments of the level and the change, net of the lags that are left.
        let (mut levels, mut cross) = (level[k - 1] * level[k - 1], level[k - 1] * change[k - 1]);
        let mut changes = change[k].mul_add(change[k], change[k - 1] * change[k - 1]);
        let (mut best, mut bonus) = (change[k] * change[k], 1.0);
        for order in (1..k).rev() {
            let (x, y) = (level[order - 1], change[order - 1]);
            (levels, cross, changes) =
                (x.mul_add(x, levels), x.mul_add(y, cross), y.mul_add(y, changes));
            let squares = changes - cross * cross / levels;
            let freedom = (nobs - order - fixed_basis.len() / nobs) as f64;
            let t = cross * (V::splat(freedom) / (levels * squares)).sqrt();
            bonus *= (-2.0 / nobs as f64).exp();
            let criterion = squares * V::splat(bonus);
            chosen = V::select_lt(criterion, best, t, chosen);
            best = V::select_lt(criterion, best, criterion, best);
        }
        chosen
    }

    /// Changes the order, for series of the same length.
    #[inline(always)]
    pub fn set_lags(&mut self, lags: usize) {
        (self.lags, self.nobs) = (lags, self.nobs + self.lags - lags);
        self.columns.resize((lags + 1) * self.nobs, V::zero());
        self.lower.resize((lags + 1).pow(2), V::zero());
    }

    /// The order, of all up to `lags`, that is best on their common rows at this `penalty` for a
    /// parameter. Ng and Perron's (2001) `modified` criterion also charges for the level's fit.
    #[inline(always)]
    pub fn best_order(
        &mut self,
        series: &[V],
        fixed_basis: &[f64],
        penalty: f64,
        modified: bool,
    ) -> V {
        let (k, nobs) = (self.lags, self.nobs as f64);
        self.regress(series, fixed_basis, true);
        let (level, change) = self.lower[(k - 1) * (k + 1)..].split_at(k + 1);
        let (mut levels, mut cross, mut changes) = (V::zero(), V::zero(), change[k] * change[k]);
        let (mut best, mut chosen) = (V::splat(f64::INFINITY), V::splat(k as f64));
        for order in (1..=k).rev() {
            let (x, y) = (level[order - 1], change[order - 1]);
            (levels, cross, changes) =
                (x.mul_add(x, levels), x.mul_add(y, cross), y.mul_add(y, changes));
            let explained = cross * cross / levels;
            let squares = changes - explained;
            let mut price = V::splat(penalty * order as f64 / nobs);
            if modified {
                price += V::splat(penalty) * explained / squares;
            }
            let criterion = squares.map(f64::ln) + price;
            chosen = V::select_lt(criterion, best, V::splat(order as f64), chosen);
            best = V::select_lt(criterion, best, criterion, best);
        }
        chosen
    }
}

impl DickeyFuller<f64> {
    /// The coefficient of the level, those of the changes from the newest, and the residuals.
    pub fn estimates(&mut self, series: &[f64], fixed_basis: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        let k = self.lags;
        self.regress(series, fixed_basis, true);
        let change = &self.lower[k * (k + 1)..];
        let mut coefficients = change[..k].to_vec();
        let factor = View::new(&self.lower, k + 1, k + 1).block(0, 0, k, k);
        solve_lower_transposed(factor, &mut coefficients);
        let residuals = self.columns[k * self.nobs..].iter().map(|unit| unit * change[k]).collect();
        (coefficients[k - 1], coefficients[..k - 1].to_vec(), residuals)
    }
}
