//! Lags that AIC leaves out, but that the model which generates a null's samples needs.
//!
//! AIC charges a lag for all its p² coefficients, and so misses one in which each series merely
//! follows its own past. That is the omission that distorts a test most. It shows in the trace of the
//! residuals' autocorrelation matrix, which is one number and does not depend on the coordinates.

use lanes::linalg::{View, cholesky, dot, solve_lower};

use super::LongRun;
use crate::model::System;

/// The standard errors past which the next lag is taken, and past which any later one is.
const NEXT: f64 = 1.96;
const LATER: f64 = 3.0;

/// The system's order, raised up to `largest` where the residuals under the null call for it.
pub(super) fn generator_order(system: &System, long_run: LongRun, largest: usize) -> usize {
    let (p, mut order) = (system.layout.series, system.layout.lags);
    if order >= largest {
        return order;
    }
    let mut residuals = long_run.fit(system).residuals(&system.data, &system.fixed);
    system.weigh(&mut residuals);
    standardize(&mut residuals, p);
    for lag in system.layout.lags..largest {
        // The sum starts at p, since fitting a mean gives each autocorrelation a bias of -1 / T.
        let (mut sum, mut squares) = (p as f64 / system.layout.nobs as f64, 0.0);
        for (now, before) in residuals[lag * p..].chunks_exact(p).zip(residuals.chunks_exact(p)) {
            let product = dot(now, before);
            (sum, squares) = (sum + product, squares + product * product);
        }
        // This standard error holds when the volatility changes.
        let bar = squares.sqrt() * if lag == order { NEXT } else { LATER };
        if sum.abs() > bar {
            order = lag + 1;
        }
    }
    order
}

/// Mixes the columns of row-major `rows` so that they are orthonormal.
fn standardize(rows: &mut [f64], p: usize) {
    let mut moments = vec![0.0; p * p];
    for row in rows.chunks_exact(p) {
        for i in 0..p {
            for j in 0..=i {
                moments[i * p + j] += row[i] * row[j];
            }
        }
    }
    cholesky(&mut moments, p);
    for row in rows.chunks_exact_mut(p) {
        solve_lower(View::new(&moments, p, p), row, 1);
    }
}
