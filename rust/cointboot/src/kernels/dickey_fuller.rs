//! The augmented Dickey-Fuller regression, for residuals and for series alike.

use crate::lanes::Lanes;
use crate::lanes::columns::{gram_schmidt, project_out};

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
}

/// The t of a series with a constant, and perhaps a trend. It is 0 where it cannot be computed.
pub fn dickey_fuller(series: &[f64], lags: usize, trend: bool) -> f64 {
    let (terms, nobs) = (1 + usize::from(trend), series.len().saturating_sub(lags));
    if lags == 0 || nobs <= terms + lags + 1 {
        return 0.0;
    }
    let mut basis = vec![1.0; nobs];
    if trend {
        basis.extend((0..nobs).map(|t| t as f64));
    }
    gram_schmidt(&mut basis, nobs, &mut [0.0; 4]);
    let scale = series.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let scaled: Vec<f64> = series.iter().map(|value| value / scale - series[0] / scale).collect();
    let t = DickeyFuller::new(series.len(), lags).t(&scaled, &basis);
    if t.is_nan() { 0.0 } else { t }
}
