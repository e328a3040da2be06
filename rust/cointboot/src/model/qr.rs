//! The triangular factor of a tall matrix, without squaring its condition number.

use nalgebra::DMatrix;

use crate::{Control, Result};

/// The upper-triangular `R`, with a non-negative diagonal, of the QR decomposition of the matrix
/// whose row i `fill(i, row)` writes. Rows are taken in blocks, so the matrix is never held whole.
pub(crate) fn triangular_factor(
    rows: usize,
    columns: usize,
    control: &Control,
    mut fill: impl FnMut(usize, &mut [f64]),
) -> Result<DMatrix<f64>> {
    const BLOCK: usize = 512;
    let mut upper = DMatrix::zeros(0, columns);
    let mut row = vec![0.0; columns];
    for first in (0..rows).step_by(BLOCK) {
        control.check()?;
        let (kept, count) = (upper.nrows(), BLOCK.min(rows - first));
        let mut stacked = upper.resize_vertically(kept + count, 0.0);
        for i in 0..count {
            fill(first + i, &mut row);
            stacked.row_mut(kept + i).copy_from_slice(&row);
        }
        upper = stacked.qr().unpack_r();
    }
    Ok(upper.resize_vertically(columns, 0.0))
}
