//! Eigenvalues and singular values of small row-major matrices, one matrix in each lane.

use super::linalg::{dot, subtract_multiple};
use crate::Lanes;

/// An off-diagonal entry whose square is below this share of its diagonal entries' product is zero.
const NEGLIGIBLE: f64 = 1e-22;

/// The singular value decomposition by one-sided Jacobi rotations (Hestenes 1958).
///
/// `a` has a row for each entry of `squares`, and no more rows than columns. On return `squares`
/// holds the eigenvalues of `a a'`, largest first, and row i of `a` is the i-th singular value
/// times its right singular vector. Small values stay accurate beside huge ones, since `a a'` is
/// never formed.
pub fn jacobi_svd<V: Lanes>(a: &mut [V], columns: usize, squares: &mut [V]) {
    const MAX_SWEEPS: usize = 60;
    V::enter(
        #[inline(always)]
        || {
            let (rows, one) = (squares.len(), V::splat(1.0));
            for _ in 0..MAX_SWEEPS {
                for i in 0..rows {
                    let row = &a[i * columns..][..columns];
                    squares[i] = dot(row, row);
                }
                let mut rotated = false;
                // Pairs taken by distance apart are mostly disjoint, so their square roots overlap.
                for distance in 1..rows {
                    for i in 0..rows - distance {
                        let j = i + distance;
                        let (x, y) = two_rows(a, i, j, columns);
                        let off = dot(x, y);
                        let negligible = V::splat(NEGLIGIBLE) * (squares[i] * squares[j]).abs();
                        if !negligible.any_lt(off * off) {
                            continue;
                        }
                        rotated = true;
                        let gap = (squares[i] - squares[j]) * V::splat(0.5);
                        let tan = off / (gap + gap.mul_add(gap, off * off).sqrt().copysign(gap));
                        // A lane that needs no rotation gets exactly the identity.
                        let tan = V::select_lt(negligible, off * off, tan, V::zero());
                        let secant_squared = tan.mul_add(tan, one);
                        let cos = secant_squared.sqrt() * (one / secant_squared);
                        let sin = tan * cos;
                        for (x, y) in x.iter_mut().zip(y) {
                            (*x, *y) = (sin.mul_add(*y, cos * *x), sin.neg_mul_add(*x, cos * *y));
                        }
                        squares[i] = tan.mul_add(off, squares[i]);
                        squares[j] = tan.neg_mul_add(off, squares[j]);
                    }
                }
                if !rotated {
                    break;
                }
            }
            for i in 0..rows {
                for j in i + 1..rows {
                    let (first, second) = (squares[i], squares[j]);
                    if !first.any_lt(second) {
                        continue;
                    }
                    let (x, y) = two_rows(a, i, j, columns);
                    for (x, y) in x.iter_mut().zip(y) {
                        (*x, *y) = (
                            V::select_lt(first, second, *y, *x),
                            V::select_lt(first, second, *x, *y),
                        );
                    }
                    squares[i] = V::select_lt(first, second, second, first);
                    squares[j] = V::select_lt(first, second, first, second);
                }
            }
        },
    )
}

/// Rows `i < j` of a matrix.
#[inline(always)]
fn two_rows<V>(a: &mut [V], i: usize, j: usize, columns: usize) -> (&mut [V], &mut [V]) {
    let (top, bottom) = a.split_at_mut(j * columns);
    (&mut top[i * columns..][..columns], &mut bottom[..columns])
}

/// The `squares` of [`jacobi_svd`] in a quarter of its time, but with errors of the order of
/// rounding in the largest. `work` is room for `rows + 2` rows of `rows` values. A lane in which
/// the iteration broke down is NaN throughout.
pub fn gram_eigenvalues<V: Lanes>(a: &[V], work: &mut [V], values: &mut [V]) {
    let columns = a.len() / values.len();
    // A literal size lets the compiler unroll the loops.
    macro_rules! sized {
        ($n:expr) => {
            V::enter(
                #[inline(always)]
                || {
                    let (n, values) = ($n, &mut values[..$n]);
                    let (gram, rest) = work.split_at_mut(n * n);
                    let (couplings, spare) = rest[..2 * n].split_at_mut(n);
                    for i in 0..n {
                        for j in 0..=i {
                            gram[i * n + j] = dot(&a[i * columns..][..columns], &a[j * columns..]);
                            gram[j * n + i] = gram[i * n + j];
                        }
                    }
                    tridiagonalize(gram, values, couplings, spare);
                    rational_ql(values, couplings);
                    sort(values);
                },
            )
        };
    }
    match values.len() {
        2 => sized!(2),
        3 => sized!(3),
        4 => sized!(4),
        n => sized!(n),
    }
}

/// Householder's reduction of a symmetric matrix. `couplings[i]` gets the squared entry between
/// `diagonal[i]` and the next.
#[inline(always)]
fn tridiagonalize<V: Lanes>(a: &mut [V], diagonal: &mut [V], couplings: &mut [V], q: &mut [V]) {
    let n = diagonal.len();
    for k in (1..n).rev() {
        let (above, row) = a.split_at_mut(k * n);
        diagonal[k] = row[k];
        let (u, q) = (&mut row[..k], &mut q[..k]);
        let square = dot(u, u);
        couplings[k - 1] = square;
        if k == 1 {
            break;
        }
        let length = square.sqrt();
        let inverse = V::splat(1.0) / length.mul_add(u[k - 1].abs(), square);
        u[k - 1] += length.copysign(u[k - 1]);
        for i in 0..k {
            q[i] = dot(&above[i * n..][..k], u) * inverse;
        }
        subtract_multiple(q, dot(q, u) * inverse * V::splat(0.5), u);
        for i in 0..k {
            for (entry, (&uj, &qj)) in above[i * n..][..k].iter_mut().zip(u.iter().zip(&*q)) {
                *entry = u[i].neg_mul_add(qj, q[i].neg_mul_add(uj, *entry));
            }
        }
    }
    diagonal[0] = a[0];
}

/// Leaves the eigenvalues in `d`, by the QL algorithm without square roots of Pal, Walker and Kahan
/// (Parlett 1998, section 8.15). A lane that has converged stays as it is while the others go on.
#[inline(always)]
fn rational_ql<V: Lanes>(d: &mut [V], e: &mut [V]) {
    const MAX_STEPS: usize = 30;
    let (n, one) = (d.len(), V::splat(1.0));
    for top in 0..n.saturating_sub(2) {
        for step in 0..=MAX_STEPS {
            let (small, coupling) = (V::splat(NEGLIGIBLE) * (d[top] * d[top + 1]).abs(), e[top]);
            if step == MAX_STEPS || !small.any_lt(coupling) {
                d[top] = V::select_lt(small, coupling, V::splat(f64::NAN), d[top]);
                break;
            }
            let shift = d[top] - parting(d[top], d[top + 1], coupling);
            let (mut gamma, mut sin) = (d[n - 1] - shift, V::zero());
            let mut pivot = gamma * gamma;
            for i in (top..n - 1).rev() {
                let (sum, earlier) = (pivot + e[i], gamma);
                if i + 2 < n {
                    e[i + 1] = V::select_lt(small, coupling, sin * sum, e[i + 1]);
                }
                let (inverse, secant) = (one / sum, sum / pivot);
                sin = e[i] * inverse;
                gamma = e[i].neg_mul_add(earlier, pivot * (d[i] - shift)) * inverse;
                d[i + 1] = V::select_lt(small, coupling, earlier + (d[i] - gamma), d[i + 1]);
                pivot = gamma * gamma * secant;
            }
            e[top] = V::select_lt(small, coupling, sin * pivot, coupling);
            d[top] = V::select_lt(small, coupling, shift + gamma, d[top]);
        }
    }
    if n > 1 {
        let change = parting(d[n - 2], d[n - 1], e[n - 2]);
        (d[n - 2], d[n - 1]) = (d[n - 2] - change, d[n - 1] + change);
    }
}

/// The eigenvalues of a matrix of two rows are `first` less this, and `second` plus this.
#[inline(always)]
fn parting<V: Lanes>(first: V, second: V, coupling: V) -> V {
    let gap = (second - first) * V::splat(0.5);
    coupling / (gap + gap.mul_add(gap, coupling).sqrt().copysign(gap))
}

/// Largest first, and none below zero. One value that is not finite makes all of its lane NaN.
#[inline(always)]
fn sort<V: Lanes>(values: &mut [V]) {
    let mut doubt = V::zero();
    for &value in &*values {
        doubt = value.mul_add(V::zero(), doubt);
    }
    for i in 0..values.len() {
        for j in i + 1..values.len() {
            let (a, b) = (values[i], values[j]);
            (values[i], values[j]) = (V::select_lt(a, b, b, a), V::select_lt(a, b, a, b));
        }
        values[i] = values[i].max(V::zero()) + doubt;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn both_methods_find_the_singular_values_of_nalgebra() {
        for (seed, rows) in (0..300).zip([1, 2, 3, 4, 5, 9, 30].into_iter().cycle()) {
            let columns = rows + seed as usize % 3;
            let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut matrix =
                nalgebra::DMatrix::from_fn(columns, rows, |_, _| rng.random_range(-2.0..2.0));
            match seed % 4 {
                0 => matrix.column_mut(0).scale_mut(100.0),
                // Values that are all but equal.
                1 => matrix = &matrix * 1e-7 + matrix.clone().qr().q(),
                _ => {}
            }
            let expected = matrix.singular_values().map(|value| value * value);
            let (mut quick, mut careful) = (vec![0.0; rows], vec![0.0; rows]);
            gram_eigenvalues(matrix.as_slice(), &mut vec![0.0; rows * (rows + 2)], &mut quick);
            jacobi_svd(matrix.as_mut_slice(), columns, &mut careful);
            for found in [quick, careful] {
                let close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-12 * expected[0];
                assert!(found.iter().zip(&expected).all(close), "{seed}: {found:?} {expected}");
            }
        }
    }
}
