//! The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992), with Bartlett weights.

use crate::lanes::Lanes;
use crate::lanes::columns::{long_dot, project_out};

/// Of the residuals of `series`, which is used up, on the orthonormal columns of `basis`.
#[inline(always)]
pub(crate) fn kpss<V: Lanes>(basis: &[f64], series: &mut [V], bandwidth: usize) -> V {
    project_out(basis, series, |_, _| {});
    let per_row = V::splat(1.0 / series.len() as f64);
    let mut long_run = long_dot(series, series);
    for lag in 1..=bandwidth {
        let weight = V::splat(2.0 - 2.0 * lag as f64 / (bandwidth + 1) as f64);
        long_run = weight.mul_add(long_dot(series, &series[lag..]), long_run);
    }
    let (mut total, mut partial, mut squares) = (V::zero(), V::zero(), V::zero());
    for &residual in &*series {
        total += residual;
    }
    for &residual in &*series {
        partial += total.neg_mul_add(per_row, residual);
        squares = partial.mul_add(partial, squares);
    }
    squares * per_row / long_run
}
