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
        let (k, nobs) = (self.lags, self.nobs);
        for (j, column) in self.columns.chunks_exact_mut(nobs).enumerate() {
            if j + 1 == k {
                column.copy_from_slice(&series[k - 1..][..nobs]);
            } else {
                let first = if j == k { k } else { j + 1 };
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
