//! Dense linear algebra on small row-major matrices, one matrix in each lane.

use crate::Lanes;

/// A block of a row-major matrix.
#[derive(Clone, Copy)]
pub struct View<'a, V> {
    values: &'a [V],
    stride: usize,
    pub rows: usize,
    pub columns: usize,
}

impl<'a, V: Lanes> View<'a, V> {
    #[inline(always)]
    pub fn new(values: &'a [V], rows: usize, columns: usize) -> Self {
        Self { values, stride: columns, rows, columns }
    }

    /// The `rows` by `columns` block whose first entry is at (`row`, `column`).
    #[inline(always)]
    pub fn block(self, row: usize, column: usize, rows: usize, columns: usize) -> Self {
        let values = &self.values[row * self.stride + column..];
        Self { values, stride: self.stride, rows, columns }
    }

    #[inline(always)]
    pub fn row(self, i: usize) -> &'a [V] {
        &self.values[i * self.stride..][..self.columns]
    }

    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> V {
        self.values[i * self.stride + j]
    }
}

impl View<'_, f64> {
    pub fn to_matrix(self) -> nalgebra::DMatrix<f64> {
        nalgebra::DMatrix::from_fn(self.rows, self.columns, |i, j| self.at(i, j))
    }
}

/// The inner product, over the shorter of the two lengths.
#[inline(always)]
pub fn dot<V: Lanes>(a: &[V], b: &[V]) -> V {
    let mut sum = V::zero();
    for (&x, &y) in a.iter().zip(b) {
        sum = x.mul_add(y, sum);
    }
    sum
}

/// `y -= factor * x`, over the shorter of the two lengths.
#[inline(always)]
pub fn subtract_multiple<V: Lanes>(y: &mut [V], factor: V, x: &[V]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y = factor.neg_mul_add(x, *y);
    }
}

/// Overwrites the lower triangle of the symmetric `n` by `n` matrix `a` with its Cholesky factor.
///
/// Returns the smallest ratio of a squared pivot to its diagonal entry, about the factor by which
/// accuracy was lost; it is not positive where the factorisation broke down.
pub fn cholesky<V: Lanes>(a: &mut [V], n: usize) -> V {
    V::enter(
        #[inline(always)]
        || {
            let mut smallest = V::splat(1.0);
            for j in 0..n {
                let (above, below) = a[..n * n].split_at_mut((j + 1) * n);
                let (row, diagonal) = above[j * n..].split_at_mut(j);
                let square = diagonal[0] - dot(row, row);
                let ratio = square / diagonal[0];
                let ratio = V::select_lt(V::zero(), ratio, ratio, V::zero());
                smallest = V::select_lt(ratio, smallest, ratio, smallest);
                diagonal[0] = square.sqrt();
                // The root and the reciprocal do not wait for each other.
                let inverse = diagonal[0] * (V::splat(1.0) / square);
                // Rows in threes share the loads of `row`, and their sums overlap.
                let (threes, rest) = below.split_at_mut((n - j - 1) / 3 * 3 * n);
                for at in 0..(n - j - 1) / 3 {
                    let (a, others) = threes[3 * at * n..].split_at_mut(n);
                    let (b, c) = others.split_at_mut(n);
                    let (a, b, c) = (&mut a[..j + 1], &mut b[..j + 1], &mut c[..j + 1]);
                    let mut sums = [a[j], b[j], c[j]];
                    for l in 0..j {
                        let x = row[l];
                        sums = [
                            x.neg_mul_add(a[l], sums[0]),
                            x.neg_mul_add(b[l], sums[1]),
                            x.neg_mul_add(c[l], sums[2]),
                        ];
                    }
                    (a[j], b[j], c[j]) = (sums[0] * inverse, sums[1] * inverse, sums[2] * inverse);
                }
                for at in 0..(n - j - 1) % 3 {
                    let other = &mut rest[at * n..][..j + 1];
                    other[j] = (other[j] - dot(row, other)) * inverse;
                }
            }
            smallest
        },
    )
}

/// Overwrites `b`, with `columns` columns, with `lower⁻¹ b`.
#[inline(always)]
pub fn solve_lower<V: Lanes>(lower: View<V>, b: &mut [V], columns: usize) {
    for i in 0..lower.rows {
        let (solved, rest) = b.split_at_mut(i * columns);
        let (row, weights) = (&mut rest[..columns], lower.row(i));
        for j in 0..i {
            subtract_multiple(row, weights[j], &solved[j * columns..]);
        }
        let inverse = V::splat(1.0) / weights[i];
        for value in row {
            *value *= inverse;
        }
    }
}

/// Overwrites the vector `b` with `lower'⁻¹ b`; as a row, that is `b lower⁻¹`.
#[inline(always)]
pub fn solve_lower_transposed<V: Lanes>(lower: View<V>, b: &mut [V]) {
    for i in (0..lower.rows).rev() {
        let row = lower.row(i);
        let value = b[i] / row[i];
        b[i] = value;
        subtract_multiple(&mut b[..i], value, row);
    }
}

/// Makes the rows of `a` orthonormal by Gram-Schmidt; the first ones keep their span.
#[inline(always)]
pub fn orthonormalize_rows<V: Lanes>(a: &mut [V], rows: usize, columns: usize) {
    for i in 0..rows {
        let (done, rest) = a.split_at_mut(i * columns);
        let row = &mut rest[..columns];
        for j in 0..i {
            let other = &done[j * columns..][..columns];
            subtract_multiple(row, dot(row, other), other);
        }
        let inverse = V::splat(1.0) / dot(row, row).sqrt();
        for value in row {
            *value *= inverse;
        }
    }
}
