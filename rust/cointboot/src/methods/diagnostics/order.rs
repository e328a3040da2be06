//! The lag order of the model that generates the samples.
//!
//! The portmanteau statistic grows with the size of the last Gammas. Where those are only noise,
//! samples from the fit itself give statistics that are too large, and the test hardly ever rejects.

use models::model::System;

/// What each coefficient must add to the likelihood ratio; noise adds 1 on average. A higher one, such as
/// Akaike's 2, drops a real seasonal lag too readily, and the test then rejects too often.
const PENALTY: f64 = 1.25;

/// The order, at most the system's, whose further lags do not earn their penalty.
pub(super) fn generating_order(system: &System) -> usize {
    let layout = system.layout;
    let (p, n2) = (layout.series, layout.n2());
    // With the levels before the lagged differences, each order has the leading regressors.
    let columns: Vec<usize> = (0..layout.fixed2)
        .chain(n2..layout.regressors())
        .chain(layout.fixed2..n2)
        .chain(layout.regressors()..layout.columns())
        .collect();
    let upper = system.data.l().to_matrix().select_rows(&columns).transpose().qr().r();
    let regressors = |order: usize| layout.regressors() - p * (layout.lags - order);
    let log_det = |order: usize| {
        let left = upper.view_range(regressors(order).., layout.regressors()..).into_owned();
        left.qr().r().diagonal().iter().map(|pivot| 2.0 * pivot.abs().ln()).sum::<f64>()
    };
    let (mut best, mut gain) = (1, 0.0);
    for order in 2..=layout.lags {
        // Bartlett's factor keeps the ratio's mean right when few rows are left.
        let rows = (layout.nobs - regressors(order)) as f64 - 0.5;
        gain += rows * (log_det(order - 1) - log_det(order)) - PENALTY * (p * p) as f64;
        if gain > 0.0 {
            (best, gain) = (order, 0.0);
        }
    }
    best
}
