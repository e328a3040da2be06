//! The unit-root statistics of one date's residuals, from their autocovariances and their ends.

use std::f64::consts::PI;

use super::residuals::{Lag, Residuals};
use crate::lanes::Lanes;

/// The Dickey-Fuller regression without terms, on the rows after the first `skipped`.
pub(super) struct Adf<V> {
    skipped: usize,
    /// If above `skipped`, the first residual stands for those before it.
    longest: usize,
    /// Whether AIC chooses among all orders up to `longest`.
    searches: bool,
    /// Entry (i, j) is the sum of `e[t - i] e[t - j]`.
    levels: Vec<V>,
    /// The lower triangle for the lagged changes, the lagged level and the change.
    moments: Vec<V>,
    /// AIC's factor on the sum of squares, by lagged changes.
    penalties: Vec<f64>,
}

impl<V: Lanes> Adf<V> {
    pub fn new(rows: usize, skipped: usize, longest: usize, searches: bool) -> Self {
        let square = vec![V::zero(); (longest + 1).pow(2)];
        let penalty = |lags: usize| (2.0 * lags as f64 / (rows - skipped) as f64).exp();
        let penalties = (0..longest).map(penalty).collect();
        Self { skipped, longest, searches, levels: square.clone(), moments: square, penalties }
    }

    #[inline(always)]
    fn gather(&mut self, lags: &[Lag<V>]) {
        let (skipped, order, size) = (self.skipped, self.longest, self.longest + 1);
        for lag in 0..size {
            let mut sum = lags[lag].products;
            for t in lag..skipped {
                sum = lags[t].head.neg_mul_add(lags[t - lag].head, sum);
            }
            for t in skipped..lag {
                sum = lags[t].head.mul_add(lags[0].head, sum);
            }
            for i in 0..size - lag {
                let j = i + lag;
                (self.levels[i * size + j], self.levels[j * size + i]) = (sum, sum);
                // One lag further back, the sum gains a row at the start and loses one at the end.
                let (a, b) = (skipped.saturating_sub(i + 1), skipped.saturating_sub(j + 1));
                sum += lags[i].tail.neg_mul_add(lags[j].tail, lags[a].head * lags[b].head);
            }
        }
        let (levels, level) = (&self.levels, order - 1);
        let lag_of = |column: usize| if column == order { 0 } else { column + 1 };
        for i in 0..size {
            for j in 0..=i {
                let (a, b) = (lag_of(i), lag_of(j));
                self.moments[i * size + j] = if i == level && j == level {
                    levels[size + 1]
                } else if i == level || j == level {
                    let change = if i == level { b } else { a };
                    levels[size + change] - levels[size + change + 1]
                } else {
                    let (near, far) = (a * size + b, (a + 1) * size + b);
                    (levels[near] - levels[near + 1]) - (levels[far] - levels[far + 1])
                };
            }
        }
    }

    /// The t of the lagged level.
    #[inline(always)]
    pub fn t(&mut self, residuals: &mut Residuals<V>) -> V {
        residuals.reach(self.longest);
        self.gather(&residuals.lags);
        let (size, level, change) = (self.longest + 1, self.longest - 1, self.longest);
        let (moments, nobs) = (&mut self.moments, residuals.rows - self.skipped);
        let mut best = V::splat(f64::INFINITY);
        let (mut numerator, mut variance) = (V::splat(f64::NAN), V::zero());
        for lags in 0..self.longest {
            if self.searches || lags == level {
                let (levels, cross) =
                    (moments[level * size + level], moments[change * size + level]);
                let squares = moments[change * size + change] - cross * cross / levels;
                let criterion = squares * V::splat(self.penalties[lags]);
                let spread = levels * squares * V::splat(1.0 / (nobs - lags - 1) as f64);
                numerator = V::select_lt(criterion, best, cross, numerator);
                variance = V::select_lt(criterion, best, spread, variance);
                best = V::select_lt(criterion, best, criterion, best);
            }
            if lags < level {
                // The next lagged change is partialled out of all later columns.
                let inverse = V::splat(1.0) / moments[lags * size + lags];
                for i in lags + 1..size {
                    let slope = moments[i * size + lags] * inverse;
                    for j in lags + 1..=i {
                        moments[i * size + j] =
                            slope.neg_mul_add(moments[j * size + lags], moments[i * size + j]);
                    }
                }
            }
        }
        numerator / variance.sqrt()
    }
}

/// The series of `3 (sin z / z - cos z) / z²` in `z²`, good to 1e-13 up to the bandwidth.
const KERNEL_SERIES: [f64; 13] = {
    let (mut terms, mut n) = ([1.0; 13], 1);
    while n < terms.len() {
        terms[n] = -terms[n - 1] / (2 * n * (2 * n + 3)) as f64;
        n += 1;
    }
    terms
};

/// The quadratic-spectral weight of a lag that is `share` of the bandwidth, at most all of it.
#[inline(always)]
fn quadratic_spectral<V: Lanes>(share: V) -> V {
    let z = share * V::splat(1.2 * PI);
    let (square, mut sum) = (z * z, V::zero());
    for &term in KERNEL_SERIES.iter().rev() {
        sum = sum.mul_add(square, V::splat(term));
    }
    sum
}

/// The sum of `v[t] v[t - lag]` for the innovations `v[t] = e[t] - rho e[t - 1]`.
#[inline(always)]
fn innovation_products<V: Lanes>(lags: &[Lag<V>], rho: V, lag: usize) -> V {
    let (own, previous, next) = (lags[lag], lags[lag.abs_diff(1)], lags[lag + 1]);
    // With zeros around the residuals there would be one more innovation at each end.
    let padded =
        rho.mul_add(rho, V::splat(1.0)) * own.products - rho * (previous.products + next.products);
    let (head, tail) =
        if lag == 0 { (V::zero(), V::zero()) } else { (previous.head, previous.tail) };
    padded - lags[0].head * (own.head - rho * head) + rho * lags[0].tail * (tail - rho * own.tail)
}

/// Phillips's (1987) Zt and Za, with the bandwidth of Andrews (1991) for an AR(1).
#[inline(always)]
pub(super) fn phillips<V: Lanes>(residuals: &mut Residuals<V>) -> (V, V) {
    residuals.reach(2);
    let (rows, one) = (residuals.rows, V::splat(1.0));
    let (count, lags) = (V::splat((rows - 1) as f64), &residuals.lags);
    let (squares, cross) = (lags[0].products - lags[0].tail * lags[0].tail, lags[1].products);
    let rho = cross / squares;
    let (variance, last) = (innovation_products(lags, rho, 0), lags[0].tail - rho * lags[1].tail);
    let slope = innovation_products(lags, rho, 1) / (variance - last * last);
    let ratio = (slope + slope) / ((one - slope) * (one - slope));
    let bandwidth = V::splat(1.3221) * (ratio * ratio * count).map(|value| value.powf(0.2));
    let (step, mut one_sided) = (one / bandwidth, V::zero());
    for lag in 1..rows - 1 {
        let distance = V::splat(lag as f64);
        if !distance.any_lt(bandwidth) {
            break;
        }
        residuals.reach(lag + 1);
        let term =
            quadratic_spectral(distance * step) * innovation_products(&residuals.lags, rho, lag);
        one_sided += V::select_lt(distance, bandwidth, term, V::zero());
    }
    let (gap, long_run) = (cross - one_sided - squares, (variance + one_sided + one_sided) / count);
    (gap / (long_run * squares).sqrt(), V::splat(rows as f64) * gap / squares)
}
