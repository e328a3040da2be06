//! A model of a given rank in which the causes do not enter the effects' equations.
//!
//! The effects then adjust only to relations without the causes, and the null is a union of models,
//! by the number of those relations (Mosconi and Giannini 1992). Each is estimated in two steps: the
//! effects' equations, and then the others given the effects' errors. The rank stays as it is, and
//! with it the number of unit roots.

use models::estimate::{Regression, side_by_side};
use models::model::{Fit, Layout, System, roots};
use nalgebra::DMatrix;

use super::Roles;
use crate::{Control, Error, Result};

/// The likeliest of those models, among the stable ones if there are any.
pub(super) fn fit(
    system: &System,
    rank: usize,
    roles: Roles,
    control: &Control,
) -> Result<Fit<f64>> {
    // These columns have the inner products of the design's, which is all that a regression needs.
    let columns = system.data.l().to_matrix().transpose();
    let others = system.layout.series - roles.effects;
    let mut candidates = Vec::new();
    for own in rank.saturating_sub(others)..=rank.min(roles.effects) {
        control.check()?;
        let (fit, log_determinant) = with_own_relations(system.layout, &columns, rank, own, roles);
        if log_determinant.is_finite() {
            candidates.push((!roots::is_stable(&fit, control)?, log_determinant, fit));
        }
    }
    let best = candidates.into_iter().min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.map(|(_, _, fit)| fit).ok_or_else(|| {
        Error::input("the model without causality is degenerate in these data; try a lower rank")
    })
}

/// The model in which the effects adjust to `own` relations, and half the log determinant of its
/// residuals' moments.
fn with_own_relations(
    layout: Layout,
    columns: &DMatrix<f64>,
    rank: usize,
    own: usize,
    Roles { effects, causes }: Roles,
) -> (Fit<f64>, f64) {
    let (p, n1, n2, width) = (layout.series, layout.n1(), layout.n2(), layout.regressors());
    let (z2, z1) = (columns.columns(0, n2), columns.columns(n2, n1));
    let is_cause =
        |j: usize| (layout.fixed2..n2 + p).contains(&j) && (j - layout.fixed2) % p >= p - causes;
    let short: Vec<usize> = (0..n2).filter(|&j| !is_cause(j)).collect();
    let long: Vec<usize> = (0..n1).filter(|&j| !is_cause(n2 + j)).collect();
    let (mut alpha, mut beta) = (DMatrix::zeros(p, rank), DMatrix::zeros(n1, rank));
    let mut psi = DMatrix::zeros(p, n2);

    let changes = columns.columns(width, effects).into_owned();
    let first =
        Regression::new(&z2.select_columns(&short), &z1.select_columns(&long), &changes, own);
    alpha.view_mut((0, 0), (effects, own)).copy_from(&first.alpha);
    for (from, &to) in long.iter().enumerate() {
        beta.view_mut((to, 0), (1, own)).copy_from(&first.beta.row(from));
    }
    for (from, &to) in short.iter().enumerate() {
        psi.view_mut((0, to), (effects, 1)).copy_from(&first.free.column(from));
    }

    let mut basis = DMatrix::identity(n1, n1);
    if own > 0 {
        beta.columns(0, own).into_owned().qr().q_tr_mul(&mut basis);
    }
    let complement = basis.rows(own, n1 - own).transpose();
    let given = side_by_side(&[&z2.into_owned(), &(z1 * beta.columns(0, own)), &first.residuals]);
    let changes = columns.columns(width + effects, p - effects).into_owned();
    let second = Regression::new(&given, &(z1 * &complement), &changes, rank - own);
    psi.rows_mut(effects, p - effects).copy_from(&second.free.columns(0, n2));
    let loadings = side_by_side(&[&second.free.columns(n2, own).into_owned(), &second.alpha]);
    alpha.rows_mut(effects, p - effects).copy_from(&loadings);
    beta.columns_mut(own, rank - own).copy_from(&(complement * second.beta));

    let mut fit = Fit::new(layout, rank);
    fit.alpha.copy_from_slice(alpha.as_slice());
    fit.beta.copy_from_slice(beta.as_slice());
    let coefficients = side_by_side(&[&psi, &(alpha * beta.transpose())]);
    fit.coefficients.copy_from_slice(coefficients.transpose().as_slice());
    let residuals = side_by_side(&[&first.residuals, &second.residuals]);
    (fit, residuals.qr().r().diagonal().iter().map(|pivot| pivot.abs().ln()).sum())
}
