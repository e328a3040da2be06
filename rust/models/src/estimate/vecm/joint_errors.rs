//! Standard errors where the columns of alpha have different restrictions.
//!
//! Those can identify beta, which then converges no faster than alpha. So neither may be taken as
//! known, and the errors come from the information on both (Boswijk and Doornik 2004).

use nalgebra::{DMatrix, DVector};

use super::standard_errors::{Errors, Information, columns, sandwich};
use crate::model::Subspace;

/// A parameter with less than this share of its information left by the others repeats them.
const REPEATED: f64 = 1e-12;

/// The inverse of the information on as many parameters as are independent, with zeros for the
/// others, and whether that is all of them. What is identified has the same variance under any
/// such choice.
fn covariance(information: &DMatrix<f64>) -> Option<(DMatrix<f64>, bool)> {
    let count = information.nrows();
    let scales = information.diagonal().map(|square| square.sqrt().recip());
    let scales = &scales * scales.transpose();
    let scaled = information.component_mul(&scales);
    let (mut left, mut kept) = (scaled.clone(), Vec::new());
    while kept.len() < count {
        let (at, share) = left.diagonal().argmax();
        if share.is_nan() || share < REPEATED {
            break;
        }
        let column = left.column(at).into_owned();
        left.ger(-1.0 / share, &column, &column, 1.0);
        kept.push(at);
    }
    let inverse = scaled.select_rows(&kept).select_columns(&kept).cholesky()?.inverse();
    let mut covariance = DMatrix::zeros(count, count);
    for (a, &i) in kept.iter().enumerate() {
        for (b, &j) in kept.iter().enumerate() {
            covariance[(i, j)] = inverse[(a, b)] * scales[(i, j)];
        }
    }
    Some((covariance, kept.len() == count))
}

impl Information<'_> {
    pub(super) fn joint_errors(
        &self,
        alpha_columns: &[Subspace],
        slopes: &DMatrix<f64>,
    ) -> Option<Errors> {
        // Each parameter moves `alpha beta'` by the product of a loading and a relation.
        let (mut loadings, mut relations) = (Vec::new(), Vec::new());
        for (j, space) in alpha_columns.iter().enumerate() {
            for direction in &space.basis {
                loadings.push(self.whiten * DVector::from_column_slice(direction));
                relations.push(self.scores.column(j).into_owned());
            }
        }
        for (j, space) in self.free.iter().enumerate() {
            for direction in &space.basis {
                loadings.push(self.alpha.column(j).into_owned());
                relations.push(self.metric * DVector::from_column_slice(direction));
            }
        }
        let (loadings, relations) =
            (DMatrix::from_columns(&loadings), DMatrix::from_columns(&relations));
        let information = (loadings.transpose() * self.precision * &loadings)
            .component_mul(&relations.tr_mul(&relations));
        let (covariance, identified) = covariance(&information)?;

        let mut first = 0;
        let mut errors_in = |spaces: &[Subspace]| {
            let mut errors = DMatrix::from_element(spaces[0].size, spaces.len(), f64::NAN);
            for (j, space) in spaces.iter().enumerate().filter(|_| identified) {
                let size = space.dimension();
                let own = covariance.view((first, first), (size, size)).into_owned();
                errors.set_column(j, &sandwich(&columns(space), &own).map(f64::sqrt));
                first += size;
            }
            errors
        };
        let (alpha, beta) = (errors_in(alpha_columns), errors_in(self.free));

        // The short run takes the span of beta as known, as it does in every fit. What counts is
        // the change in `alpha beta'` as a change in the loadings on the estimated relations.
        let by_regressor = slopes * self.relation_precision * self.scores.tr_mul(&relations);
        let by_equation = self.whiten.solve_lower_triangular(&loadings)?;
        let mut through_alpha = DMatrix::zeros(by_equation.nrows(), by_regressor.nrows());
        for (i, equation) in by_equation.row_iter().enumerate() {
            let weighted = covariance.component_mul(&(equation.transpose() * equation));
            // Where alpha is restricted to zero, rounding can leave less than nothing.
            let variances = sandwich(&by_regressor, &weighted).map(|variance| variance.max(0.0));
            through_alpha.set_row(i, &variances.transpose());
        }
        Some(Errors { alpha, beta, through_alpha })
    }
}
