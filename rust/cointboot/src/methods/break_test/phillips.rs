//! Phillips's statistics of one date's residuals, from their autocovariances and their ends.

use std::f64::consts::PI;

use lanes::Lanes;
use models::kernels::dickey_fuller::Lag;

use super::residuals::Residuals;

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
