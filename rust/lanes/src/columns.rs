//! Least squares on long columns stored one after another, by modified Gram-Schmidt. Unlike
//! moments, that does not square the condition number, so lanes and careful path share it.

use crate::Lanes;

/// The inner product of two long vectors, over the shorter length, in sums that overlap.
#[inline(always)]
pub fn long_dot<C: Lanes, V: Lanes>(a: &[C], b: &[V]) -> V {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [V::zero(); 4];
    for (a, b) in a.iter().zip(b) {
        for i in 0..4 {
            sums[i] = V::widen(a[i]).mul_add(b[i], sums[i]);
        }
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        sums[0] = V::widen(a).mul_add(b, sums[0]);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// Takes out of `column` its projection on the orthonormal columns of `basis`, and passes each
/// coordinate to `found`.
#[inline(always)]
pub fn project_out<C: Lanes, V: Lanes>(
    basis: &[C],
    column: &mut [V],
    mut found: impl FnMut(usize, V),
) {
    for (j, direction) in basis.chunks_exact(column.len()).enumerate() {
        let coordinate = long_dot(direction, column);
        for (value, &direction) in column.iter_mut().zip(direction) {
            *value = coordinate.neg_mul_add(V::widen(direction), *value);
        }
        found(j, coordinate);
    }
}

/// Makes the columns, each of `length` values, orthonormal. Row j of the square `lower` gets the
/// coordinates of the former column j, so its diagonal holds the lengths of the residuals.
pub fn gram_schmidt<V: Lanes>(columns: &mut [V], length: usize, lower: &mut [V]) {
    V::enter(
        #[inline(always)]
        || {
            let count = columns.len() / length;
            for j in 0..count {
                let (basis, rest) = columns.split_at_mut(j * length);
                let (column, row) = (&mut rest[..length], &mut lower[j * count..][..=j]);
                project_out(basis, column, |i, coordinate| row[i] = coordinate);
                row[j] = long_dot(column, column).sqrt();
                let inverse = V::splat(1.0) / row[j];
                for value in column {
                    *value *= inverse;
                }
            }
        },
    )
}
