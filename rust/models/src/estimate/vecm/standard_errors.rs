//! Asymptotic standard errors (Johansen 1995, chapter 13), with no correction for degrees of freedom.

use nalgebra::{DMatrix, DVector};

use super::Structure;
use crate::model::{Sample, Subspace};

/// What the information on alpha and beta is made of.
pub(super) struct Information<'a> {
    /// The directions in which each normalised column of beta is free.
    pub free: &'a [Subspace],
    /// Takes the user's equations to working coordinates, in which the next two are.
    pub whiten: &'a DMatrix<f64>,
    pub precision: &'a DMatrix<f64>,
    pub alpha: &'a DMatrix<f64>,
    /// Its Gram matrix is the user's `T S11`.
    pub metric: &'a DMatrix<f64>,
    /// `metric` times beta, and the inverse of its Gram matrix.
    pub scores: &'a DMatrix<f64>,
    pub relation_precision: &'a DMatrix<f64>,
}

pub(super) struct Errors {
    pub alpha: DMatrix<f64>,
    /// NaN if the relations are not identified.
    pub beta: DMatrix<f64>,
    /// The variance that alpha's error adds to each short-run coefficient, a row an equation.
    pub through_alpha: DMatrix<f64>,
}

impl Information<'_> {
    /// `slopes` are from [`short_run_factors`]. None if the relations are collinear.
    pub fn errors(&self, structure: &Structure, slopes: &DMatrix<f64>) -> Option<Errors> {
        if !structure.alpha_columns.is_empty() {
            return self.joint_errors(structure.alpha_columns, slopes);
        }
        let loadings = self.alpha.transpose() * self.precision * self.alpha;
        let variances = alpha_variances(structure.alpha, self.whiten, self.precision)?;
        Some(Errors {
            alpha: (&variances * self.relation_precision.diagonal().transpose()).map(f64::sqrt),
            beta: of_beta(self.free, self.metric, &loadings)
                .unwrap_or_else(|| self.scores.map(|_| f64::NAN)),
            through_alpha: variances * sandwich(slopes, self.relation_precision).transpose(),
        })
    }
}

/// The inverse of a symmetric matrix in any units. None unless it is clearly positive definite.
pub(super) fn inverse(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let scales = matrix.diagonal().map(|square| square.sqrt().recip());
    let scales = &scales * scales.transpose();
    let factor = matrix.component_mul(&scales).cholesky()?;
    factor
        .l_dirty()
        .diagonal()
        .iter()
        .all(|&pivot| pivot > 1e-7)
        .then(|| factor.inverse().component_mul(&scales))
}

pub(super) fn columns(space: &Subspace) -> DMatrix<f64> {
    DMatrix::from_fn(space.size, space.dimension(), |i, j| space.basis[j][i])
}

/// The diagonal of `outer inner outer'`.
pub(super) fn sandwich(outer: &DMatrix<f64>, inner: &DMatrix<f64>) -> DVector<f64> {
    (outer * inner).component_mul(outer).column_sum()
}

/// From the information `alpha' Omega⁻¹ alpha ⊗ T S11` in the free directions of each column.
/// None if those are not identified.
fn of_beta(
    free: &[Subspace],
    metric: &DMatrix<f64>,
    loadings: &DMatrix<f64>,
) -> Option<DMatrix<f64>> {
    let (n1, rank) = (metric.ncols(), free.len());
    let mut errors = DMatrix::zeros(n1, rank);
    if rank > 0 && free.iter().all(|space| space.basis == free[0].basis) {
        let (directions, across) = (columns(&free[0]), inverse(loadings.clone())?);
        let scores = metric * &directions;
        errors = sandwich(&directions, &inverse(scores.tr_mul(&scores))?)
            * across.diagonal().transpose();
    } else if rank > 0 {
        let directions: Vec<(usize, &Vec<f64>)> = free
            .iter()
            .enumerate()
            .flat_map(|(j, space)| space.basis.iter().map(move |vector| (j, vector)))
            .collect();
        let count = directions.len();
        let scores = metric * DMatrix::from_fn(n1, count, |i, a| directions[a].1[i]);
        let weights =
            DMatrix::from_fn(count, count, |a, b| loadings[(directions[a].0, directions[b].0)]);
        let covariance = inverse(scores.tr_mul(&scores).component_mul(&weights))?;
        let mut first = 0;
        for (j, space) in free.iter().enumerate() {
            let size = space.dimension();
            errors.set_column(
                j,
                &sandwich(
                    &columns(space),
                    &covariance.view((first, first), (size, size)).into_owned(),
                ),
            );
            first += size;
        }
    }
    Some(errors.map(f64::sqrt))
}

/// The diagonal of `A (A' Omega⁻¹ A)⁻¹ A'`, for alpha in the span of `A`; `precision` is in
/// working coordinates.
fn alpha_variances(
    space: &Subspace,
    whiten: &DMatrix<f64>,
    precision: &DMatrix<f64>,
) -> Option<DVector<f64>> {
    let (directions, working) = (columns(space), whiten * columns(space));
    Some(sandwich(&directions, &inverse(working.transpose() * precision * &working)?))
}

/// For each of the user's short-run regressors, the factor of its coefficient's variance with alpha
/// known, and a row of the slopes with which alpha's error enters. `beta` is in working coordinates.
pub(super) fn short_run_factors(
    data: &Sample<f64>,
    map: &DMatrix<f64>,
    beta: &DMatrix<f64>,
) -> (DVector<f64>, DMatrix<f64>) {
    let (n2, n1) = (data.layout.n2(), data.layout.n1());
    let scores = data
        .l22()
        .to_matrix()
        .solve_lower_triangular_unchecked(&map.view((0, 0), (n2, n2)).transpose());
    let slopes =
        (map.view((0, n2), (n2, n1)) - (data.l12().to_matrix() * &scores).transpose()) * beta;
    (scores.component_mul(&scores).row_sum_tr(), slopes)
}
