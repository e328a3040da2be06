//! The augmented Dickey-Fuller regression, for residuals and for series alike.

mod autocovariances;

use lanes::Lanes;
use lanes::columns::{gram_schmidt, long_dot, project_out};
use lanes::linalg::{View, cholesky, solve_lower_transposed};

pub use autocovariances::{Lag, OfAutocovariances};

/// From so many rows on, the regression is solved from its moments. The lagged changes share all but
/// their end rows, so a row then costs as much as the lags and not as their square, in time or memory.
const LONG: usize = 2048;
/// A pivot ratio below this costs Cholesky more than four digits.
const SMALLEST_PIVOT_RATIO: f64 = 1e-4;

/// How many series as long as the data a regression of this order holds in the lanes.
pub fn series_held(rows: usize, lags: usize) -> usize {
    if rows < LONG { lags + 1 } else { 1 }
}

/// Regresses a series' change on its lagged level and `lags - 1` lagged changes.
pub struct DickeyFuller<V> {
    lags: usize,
    nobs: usize,
    /// The lagged changes, the lagged level, and last the change. In a long sample, the changes alone.
    columns: Vec<V>,
    lower: Vec<V>,
}

impl<V: Lanes> DickeyFuller<V> {
    /// For series of `rows` values, in an autoregression of order `lags`.
    pub fn new(rows: usize, lags: usize) -> Self {
        Self { lags, nobs: rows.saturating_sub(lags), columns: Vec::new(), lower: Vec::new() }
    }

    /// The t of the lagged level. `fixed_basis` has an orthonormal column for each further
    /// regressor, over the rows after the first `lags`.
    #[inline(always)]
    pub fn t(&mut self, series: &[V], fixed_basis: &[f64]) -> V {
        self.regress(series, fixed_basis, false)
    }

    /// With the `newest_first`, the lags of each shorter order are leading columns.
    fn regress(&mut self, series: &[V], fixed_basis: &[f64], newest_first: bool) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (k, nobs) = (self.lags, self.nobs);
                let mut doubt = V::splat(f64::NAN);
                if nobs + k >= LONG {
                    doubt = self.factor_moments(series, fixed_basis, newest_first);
                }
                // Several lanes leave a doubtful sample to the careful path, which is this one.
                if nobs + k < LONG || (V::N == 1 && doubt.get(0).is_nan()) {
                    self.factor_columns(series, fixed_basis, newest_first);
                    doubt = V::zero();
                }
                self.lower.iter_mut().for_each(|entry| *entry += doubt);
                let change = &self.lower[k * (k + 1)..];
                let freedom = nobs - k - fixed_basis.len() / nobs;
                change[k - 1] / change[k] * V::splat((freedom as f64).sqrt())
            },
        )
    }

    /// The lag of the change in a column. None for the level's.
    #[inline(always)]
    fn lag_of(&self, column: usize, newest_first: bool) -> Option<usize> {
        match self.lags - column {
            0 => Some(0),
            1 => None,
            _ if newest_first => Some(column + 1),
            later => Some(later - 1),
        }
    }

    #[inline(always)]
    fn factor_columns(&mut self, series: &[V], fixed_basis: &[f64], newest_first: bool) {
        let (k, nobs) = (self.lags, self.nobs);
        self.columns.resize((k + 1) * nobs, V::zero());
        self.lower.resize((k + 1).pow(2), V::zero());
        for j in 0..=k {
            let lag = self.lag_of(j, newest_first);
            let column = &mut self.columns[j * nobs..][..nobs];
            match lag {
                None => column.copy_from_slice(&series[k - 1..][..nobs]),
                Some(lag) => write_changes(&series[k - lag - 1..], column),
            }
            project_out(fixed_basis, column, |_, _| {});
        }
        gram_schmidt(&mut self.columns, nobs, &mut self.lower);
    }

    /// The same factor from the moments. Returns NaN in the lanes that lose too many digits, else 0.
    #[inline(always)]
    fn factor_moments(&mut self, series: &[V], fixed_basis: &[f64], newest_first: bool) -> V {
        let (k, nobs, size) = (self.lags, self.nobs, self.lags + 1);
        self.columns.resize(nobs + k - 1, V::zero());
        write_changes(series, &mut self.columns);
        let change = |lag: usize| &self.columns[k - 1 - lag..][..nobs];
        // Entry (a, b), for a <= b, is the product of the changes at those lags.
        let mut products = vec![V::zero(); k * k];
        for b in 0..k {
            products[b] = long_dot(change(0), change(b));
            for a in 1..=b {
                let ends =
                    change(a)[0] * change(b)[0] - change(a - 1)[nobs - 1] * change(b - 1)[nobs - 1];
                products[a * k + b] = products[(a - 1) * k + b - 1] + ends;
            }
        }
        let lags: Vec<_> = (0..size).map(|j| self.lag_of(j, newest_first)).collect();
        let column = |j: usize| lags[j].map_or(&series[k - 1..][..nobs], change);
        self.lower.resize(size * size, V::zero());
        let (mut share, mut scores) = (V::splat(1.0), vec![V::zero(); size]);
        for i in 0..size {
            for j in 0..=i {
                self.lower[i * size + j] = match (lags[i], lags[j]) {
                    (Some(a), Some(b)) => products[a.min(b) * k + a.max(b)],
                    _ => long_dot(column(i), column(j)),
                };
            }
        }
        let totals: Vec<V> = self.lower.iter().step_by(size + 1).copied().collect();
        for term in fixed_basis.chunks_exact(nobs) {
            for i in 0..size {
                scores[i] = long_dot(term, column(i));
                for j in 0..=i {
                    self.lower[i * size + j] -= scores[i] * scores[j];
                }
            }
        }
        cholesky(&mut self.lower, size);
        for (&pivot, &total) in self.lower.iter().step_by(size + 1).zip(&totals) {
            let ratio = pivot * pivot / total;
            share = V::select_lt(share, ratio, share, ratio) + share * V::zero();
        }
        V::select_lt(V::splat(SMALLEST_PIVOT_RATIO), share, V::zero(), V::splat(f64::NAN))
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

    /// The regression's orthonormalised columns, and the change's coordinates on the last two. The
    /// columns are the lagged changes, the level and the change, all net of the fixed terms.
    #[inline(always)]
    pub fn orthonormal(&mut self, series: &[V], fixed_basis: &[f64]) -> (&[V], [V; 2]) {
        self.factor_columns(series, fixed_basis, true);
        let change = &self.lower[self.lags * (self.lags + 1)..];
        (&self.columns, [change[self.lags - 1], change[self.lags]])
    }

    /// Changes the order, for series of the same length.
    #[inline(always)]
    pub fn set_lags(&mut self, lags: usize) {
        (self.lags, self.nobs) = (lags, self.nobs + self.lags - lags);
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
        // A doubtful lane has no order.
        chosen + change[k] * V::zero()
    }
}

/// Fills `out` with the changes of `series` from its second value on.
#[inline(always)]
fn write_changes<V: Lanes>(series: &[V], out: &mut [V]) {
    for (to, (&now, &before)) in out.iter_mut().zip(series[1..].iter().zip(series)) {
        *to = now - before;
    }
}

impl DickeyFuller<f64> {
    /// The coefficient of the level, those of the changes from the newest, and the residuals.
    pub fn estimates(&mut self, series: &[f64], fixed_basis: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        let k = self.lags;
        self.factor_columns(series, fixed_basis, true);
        let change = &self.lower[k * (k + 1)..];
        let mut coefficients = change[..k].to_vec();
        let factor = View::new(&self.lower, k + 1, k + 1).block(0, 0, k, k);
        solve_lower_transposed(factor, &mut coefficients);
        let residuals = self.columns[k * self.nobs..].iter().map(|unit| unit * change[k]).collect();
        (coefficients[k - 1], coefficients[..k - 1].to_vec(), residuals)
    }
}
