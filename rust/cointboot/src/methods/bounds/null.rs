//! The system under each null: the regressors' marginal model, and the conditional equation without
//! the terms that are tested (Bertelli, Vacca and Zoia 2022).

use models::estimate::Regression;
use models::model::{Deterministic, Fit, System};
use nalgebra::{DMatrix, DVector};

use super::equation::Equation;
use crate::{Error, Result};

/// A singular value of the long-run matrix below this share of the largest is rounding.
const SMALLEST_SINGULAR: f64 = 1e-9;

/// What a null leaves out of the conditional equation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Without {
    AllLevels,
    DependentLevel,
    RegressorLevels,
}

pub(super) struct Nulls<'a> {
    system: &'a System,
    equation: Equation,
    /// These have the inner products of the design's columns, which is all that a regression needs.
    columns: DMatrix<f64>,
    /// The regressors' equations, a row each.
    marginal: DMatrix<f64>,
}

impl<'a> Nulls<'a> {
    pub fn new(system: &'a System, orders: &[usize], deterministic: Deterministic) -> Self {
        let columns = system.data.l().to_matrix().transpose();
        let marginal = marginal_model(system, &columns, deterministic);
        Self { system, equation: Equation::new(system, orders), columns, marginal }
    }

    pub fn fit(&self, without: Without) -> Result<Fit<f64>> {
        let layout = self.system.layout;
        let (width, dependent) = (layout.regressors(), layout.series - 1);
        // The error is a weighted sum of the design. Solve for the dependent change, and put the
        // marginal model in place of the regressors' changes.
        let error = self.conditional_error(without);
        let through_regressors = self.marginal.tr_mul(&error.rows(width, dependent));
        let own = -(error.rows(0, width) + through_regressors) / error[width + dependent];
        let mut coefficients = self.marginal.clone().insert_row(dependent, 0.0);
        coefficients.row_mut(dependent).tr_copy_from(&own);
        if !coefficients.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the model under the null is degenerate in these data; use shorter orders or fewer series",
            ));
        }

        let long_run = coefficients.columns(layout.n2(), layout.n1()).into_owned();
        let svd = long_run.clone().svd(false, true);
        let rank = svd.rank(SMALLEST_SINGULAR * svd.singular_values.max());
        let beta = svd.v_t.expect("it was asked for").rows(0, rank).transpose();
        let mut fit = Fit::new(layout, rank);
        fit.alpha.copy_from_slice((long_run * &beta).as_slice());
        fit.beta.copy_from_slice(beta.as_slice());
        fit.coefficients.copy_from_slice(coefficients.transpose().as_slice());
        Ok(fit)
    }

    /// The weights on the design's columns that make the restricted equation's residual.
    fn conditional_error(&self, without: Without) -> DVector<f64> {
        let (layout, equation) = (self.system.layout, &self.equation);
        let is_kept = |&variable: &usize| match without {
            Without::AllLevels => variable < equation.long_run.start,
            Without::DependentLevel => variable != equation.dependent_level,
            Without::RegressorLevels => variable <= equation.dependent_level,
        };
        let kept: Vec<usize> = (0..equation.long_run.end).filter(is_kept).collect();
        let mut regressors =
            equation.weights.select_columns(&kept).insert_columns(0, layout.fixed2, 0.0);
        for term in 0..layout.fixed2 {
            regressors[(term, term)] = 1.0;
        }
        let change = equation.weights.column(equation.long_run.end).into_owned();
        if regressors.is_empty() {
            return change;
        }
        let (q, r) = (&self.columns * &regressors).qr().unpack();
        let slopes = r.solve_upper_triangular_unchecked(&q.tr_mul(&(&self.columns * &change)));
        change - regressors * slopes
    }
}

/// A fit that has the regressors' marginal model, and zeros for the dependent series.
pub(super) fn marginal_fit(system: &System, deterministic: Deterministic) -> Fit<f64> {
    let columns = system.data.l().to_matrix().transpose();
    let (marginal, mut fit) =
        (marginal_model(system, &columns, deterministic), Fit::new(system.layout, 0));
    fit.coefficients[..marginal.len()].copy_from_slice(marginal.transpose().as_slice());
    fit
}

/// The regressors' error-correction model, at the rank that their trace statistics suggest. It has
/// the past changes of the dependent series, but not its level.
fn marginal_model(
    system: &System,
    columns: &DMatrix<f64>,
    deterministic: Deterministic,
) -> DMatrix<f64> {
    let layout = system.layout;
    let (n2, regressors) = (layout.n2(), layout.series - 1);
    let short_run = columns.columns(0, n2).into_owned();
    let levels = columns.columns(n2, layout.n1()).into_owned().remove_column(regressors);
    let changes = columns.columns(layout.regressors(), regressors).into_owned();
    let at_rank = |rank| Regression::new(&short_run, &levels, &changes, rank);

    // Degrees of freedom in place of the rows (Reinsel and Ahn 1992).
    let (mu, freedom) = (at_rank(0).mu, (layout.nobs - layout.regressors()) as f64);
    let is_enough = |&rank: &usize| {
        let trace = freedom * mu[rank..].iter().map(|mu| mu.ln_1p()).sum::<f64>();
        trace < large_trace(regressors - rank, deterministic)
    };
    let fit = at_rank((0..regressors).find(is_enough).unwrap_or(regressors));

    let mut coefficients = DMatrix::zeros(regressors, layout.regressors());
    coefficients.columns_mut(0, n2).copy_from(&fit.free);
    let long_run = (fit.alpha * fit.beta.transpose()).insert_column(regressors, 0.0);
    coefficients.columns_mut(n2, layout.n1()).copy_from(&long_run);
    coefficients
}

/// About two standard deviations above the mean of the trace statistic of so many random walks,
/// which is near its 5% point. It only picks the model that makes the samples, so it may be rough.
fn large_trace(walks: usize, deterministic: Deterministic) -> f64 {
    let powers = deterministic.powers();
    let (mean_slope, variance_slope) = ([-1.0, 2.0, 4.0][powers], 3.0 * powers as f64);
    let n = walks as f64;
    n * (2.0 * n + mean_slope) + 2.0 * (n * (3.0 * n + variance_slope)).sqrt()
}
