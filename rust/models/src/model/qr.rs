//! The triangular factor of a tall matrix and least squares, without squaring the condition number.

use std::ops::Range;

use lanes::columns::{long_dot, project_out};
use nalgebra::{DMatrix, DVector};
use resample::{Control, Result};

/// Rows taken in at once. Those of a hundred columns stay in the second-level cache.
const BLOCK: usize = 256;
/// Sums that run side by side. Without fused operations they round alike on every processor.
const SUMS: usize = 16;

/// The upper-triangular `R`, with a non-negative diagonal, of the QR decomposition of the matrix
/// whose row i `fill(i, row)` writes. Rows are taken in blocks, so the matrix is never held whole.
pub fn triangular_factor(
    rows: usize,
    columns: usize,
    control: &Control,
    mut fill: impl FnMut(usize, &mut [f64]),
) -> Result<DMatrix<f64>> {
    let mut row = vec![0.0; columns];
    factor_by_blocks(rows, columns, control, &mut |part, block| {
        let height = block.len() / columns;
        for (i, t) in part.enumerate() {
            fill(t, &mut row);
            block[i..].iter_mut().step_by(height).zip(&row).for_each(|(to, &from)| *to = from);
        }
    })
}

/// The regression of some columns on others.
pub struct LeastSquares {
    /// A row for each regressor, and a column for each target.
    pub coefficients: DMatrix<f64>,
    /// The triangular factor of the regressors and then the targets.
    factor: DMatrix<f64>,
    rows: usize,
}

impl LeastSquares {
    /// `fill(i, row)` writes row i of the regressors, followed by that of the targets.
    pub fn new(
        rows: usize,
        regressors: usize,
        targets: usize,
        control: &Control,
        fill: &mut dyn FnMut(usize, &mut [f64]),
    ) -> Result<Self> {
        let factor = triangular_factor(rows, regressors + targets, control, fill)?;
        let (square, right) = (
            factor.view((0, 0), (regressors, regressors)),
            factor.view((0, regressors), (regressors, targets)),
        );
        Ok(Self { coefficients: square.solve_upper_triangular_unchecked(&right), factor, rows })
    }

    /// Whether no regressor is collinear with those before it. Else the coefficients mean nothing.
    pub fn is_regular(&self) -> bool {
        are_independent(&self.factor, self.coefficients.nrows())
    }

    /// The textbook standard error of a weighted sum of the first target's coefficients.
    pub fn standard_error(&self, weights: &[(usize, f64)]) -> f64 {
        let count = self.coefficients.nrows();
        let sigma = self.factor[(count, count)].abs() / ((self.rows - count) as f64).sqrt();
        let mut dense = DVector::zeros(count);
        weights.iter().for_each(|&(j, weight)| dense[j] = weight);
        sigma
            * self
                .factor
                .view((0, 0), (count, count))
                .tr_solve_upper_triangular_unchecked(&dense)
                .norm()
    }
}

/// Whether the first `count` columns behind a triangular factor are linearly independent.
pub fn are_independent(upper: &DMatrix<f64>, count: usize) -> bool {
    (0..count).all(|j| upper[(j, j)].abs() > 1e-10 * upper.column(j).norm())
}

/// [`triangular_factor`] where `fill(rows, block)` writes some rows at once, a column at a time.
/// The block starts as zeros, and its columns may be longer than `rows`.
pub(super) fn factor_by_blocks(
    rows: usize,
    columns: usize,
    control: &Control,
    fill: &mut dyn FnMut(Range<usize>, &mut [f64]),
) -> Result<DMatrix<f64>> {
    let (mut upper, mut block) = (DMatrix::zeros(columns, columns), Vec::new());
    for first in (0..rows).step_by(BLOCK).filter(|_| columns > 0) {
        control.check()?;
        let count = BLOCK.min(rows - first);
        let height = count.next_multiple_of(SUMS);
        block.clear();
        block.resize(height * columns, 0.0);
        fill(first..first + count, &mut block);
        pulp::Arch::new().dispatch(Absorb { upper: &mut upper, block: &mut block, height });
    }
    Ok(upper)
}

/// A closure in its place is not always inlined, and then runs without the vector instructions.
struct Absorb<'a> {
    upper: &'a mut DMatrix<f64>,
    block: &'a mut [f64],
    height: usize,
}

impl pulp::WithSimd for Absorb<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        absorb(self.upper, self.block, self.height);
    }
}

/// Makes `upper` the factor of itself stacked on `block`, which has columns of `height` values, by
/// Householder reflections that skip the zeros below its diagonal.
#[inline(always)]
fn absorb(upper: &mut DMatrix<f64>, block: &mut [f64], height: usize) {
    for j in 0..upper.ncols() {
        let (below, others) = block[j * height..].split_at_mut(height);
        let (top, square) = (upper[(j, j)], dot(below, below));
        if square == 0.0 {
            continue;
        }
        let length = (top * top + square).sqrt();
        upper[(j, j)] = length;
        for (k, other) in (j + 1..).zip(others.chunks_exact_mut(height)) {
            // The reflection turns the sign of row j, and that is turned back.
            let weight = (upper[(j, k)] + dot(below, other) / (top + length)) / length;
            upper[(j, k)] = weight * (top + length) - upper[(j, k)];
            other.iter_mut().zip(&*below).for_each(|(value, &x)| *value -= weight * x);
        }
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; SUMS];
    for (a, b) in a.as_chunks::<SUMS>().0.iter().zip(b.as_chunks::<SUMS>().0) {
        for i in 0..SUMS {
            sums[i] += a[i] * b[i];
        }
    }
    let quarters: [f64; 4] =
        std::array::from_fn(|i| (sums[i] + sums[i + 4]) + (sums[i + 8] + sums[i + 12]));
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

/// A column with less of its length than this outside the span of the earlier ones is left out.
const REPEATS: f64 = 1e-8;

/// Adds a column to an orthonormal basis, unless it lies in the span. Returns whether it did.
pub fn extend_basis(basis: &mut Vec<f64>, mut column: Vec<f64>) -> bool {
    let largest = column.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    column.iter_mut().for_each(|value| *value /= largest);
    let length = long_dot(&column, &column).sqrt();
    // The second pass mends what near collinearity spoils in the first.
    (0..2).for_each(|_| project_out(basis, &mut column, |_, _| {}));
    let left = long_dot(&column, &column).sqrt();
    let is_new = left > REPEATS * length;
    if is_new {
        basis.extend(column.iter().map(|value| value / left));
    }
    is_new
}
