//! A reduced-rank regression on any columns, for models that hold only part of a system.

use nalgebra::DMatrix;

use crate::kernels::ReducedRank;
use crate::model::{Fit, Layout, Sample};

/// The regression `y = free z2 + alpha beta' z1 + residuals`, of reduced rank.
pub struct Regression {
    pub free: DMatrix<f64>,
    pub alpha: DMatrix<f64>,
    pub beta: DMatrix<f64>,
    pub residuals: DMatrix<f64>,
    /// `lambda / (1 - lambda)` for each eigenvalue, largest first.
    pub mu: Vec<f64>,
}

impl Regression {
    /// `z1` has at least as many columns as `y`.
    pub fn new(z2: &DMatrix<f64>, z1: &DMatrix<f64>, y: &DMatrix<f64>, rank: usize) -> Self {
        let (series, n1, n2) = (y.ncols(), z1.ncols(), z2.ncols());
        let layout = Layout { series, lags: 1, nobs: y.nrows(), fixed2: n2, fixed1: n1 - series };
        let mut sample = Sample::holding(layout, 0);
        // Column-major R is row-major L.
        sample.factor.copy_from_slice(side_by_side(&[z2, z1, y]).qr().r().as_slice());
        let (mut solution, mut fit) = (ReducedRank::new(layout), Fit::new(layout, rank));
        solution.solve(&sample);
        solution.long_run(&sample, &mut fit.alpha, &mut fit.beta);
        fit.impose_long_run();
        fit.estimate_short_run(&sample);
        let coefficients = DMatrix::from_row_slice(series, n2 + n1, &fit.coefficients);
        Self {
            free: coefficients.columns(0, n2).into_owned(),
            alpha: DMatrix::from_vec(series, rank, fit.alpha),
            beta: DMatrix::from_vec(n1, rank, fit.beta),
            residuals: y - side_by_side(&[z2, z1]) * coefficients.transpose(),
            mu: solution.mu,
        }
    }
}

pub fn side_by_side(blocks: &[&DMatrix<f64>]) -> DMatrix<f64> {
    let count = blocks.iter().map(|block| block.ncols()).sum();
    let values = blocks.iter().flat_map(|block| block.as_slice()).copied();
    DMatrix::from_iterator(blocks[0].nrows(), count, values)
}
