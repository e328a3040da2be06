//! The triangular factor of a tall matrix, without squaring its condition number.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::{Control, Result};

/// Rows taken in at once. Those of a hundred columns stay in the second-level cache.
const BLOCK: usize = 256;
/// Sums that run side by side. Without fused operations they round alike on every processor.
const SUMS: usize = 16;

/// The upper-triangular `R`, with a non-negative diagonal, of the QR decomposition of the matrix
/// whose row i `fill(i, row)` writes. Rows are taken in blocks, so the matrix is never held whole.
pub(crate) fn triangular_factor(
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::walks;

    #[test]
    fn the_factor_is_that_of_nalgebra() {
        for (rows, columns) in [(3, 3), (17, 1), (256, 9), (700, 20)] {
            let matrix = walks(1, rows, columns, 1.0);
            let fill = |t: usize, row: &mut [f64]| {
                row.copy_from_slice(matrix.row(t).transpose().as_slice())
            };
            let found = triangular_factor(rows, columns, &Control::new(), fill).unwrap();
            assert!((found - matrix.clone().qr().unpack_r()).amax() < 1e-13 * matrix.norm());
        }
    }
}
