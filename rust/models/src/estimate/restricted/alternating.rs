//! Minimises `det(I + E E')` for `E = C - a b'`, with each column of a and of b in its own subspace.
//!
//! Given a and the covariance `I + E E'`, the best b is a generalised least-squares estimate, and so
//! is a given b. Taking turns never lowers the likelihood (Boswijk and Doornik 2004).

use std::ops::Range;

use lanes::Lanes;
use lanes::linalg::{
    View, cholesky, dot, orthonormalize_rows, solve_lower, solve_lower_transposed,
    subtract_multiple,
};

use super::climb::Sweeps;

/// Steps of the power method in a greedy start, which need not be exact.
const POWER_STEPS: usize = 6;

/// Which factor of `a b'`. It indexes what the two have one each of.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Alpha,
    Beta,
}

/// The subspaces of one factor's columns.
pub(super) struct Spaces {
    /// The length of a column.
    pub size: usize,
    /// Their bases, a direction after another, in working coordinates.
    pub bases: Vec<f64>,
    /// For each column, its directions.
    pub directions: Vec<Range<usize>>,
    /// The columns, from the most restricted to the least.
    pub narrowest_first: Vec<usize>,
}

impl Spaces {
    fn count(&self) -> usize {
        self.bases.len() / self.size
    }
}

/// The problem in each lane. What comes in pairs is indexed by [`Side`].
pub(super) struct Problem<V> {
    /// The columns of `C`, and its rows: vectors as long as a column of a, and of b.
    pub c: [Vec<V>; 2],
    /// An orthonormal basis of each column's subspace.
    pub bases: [Vec<V>; 2],
    /// The inner products of b's directions, which no sweep changes.
    pub products: Vec<V>,
    /// The columns of a, then those of b.
    pub state: Vec<V>,
    history: [Vec<V>; 3],
    /// The Cholesky factor of the covariance.
    root: Vec<V>,
    errors: Vec<V>,
    whitened: Vec<V>,
    normal: Vec<V>,
    weights: Vec<V>,
    work: [Vec<V>; 2],
}

/// Writes the inner product of each of the `rows` with `vector`.
#[inline(always)]
fn multiply<V: Lanes>(rows: &[V], vector: &[V], out: &mut [V]) {
    for (out, row) in out.iter_mut().zip(rows.chunks_exact(vector.len())) {
        *out = dot(row, vector);
    }
}

/// Writes the sum of the `rows`, each times its weight.
#[inline(always)]
fn combine<V: Lanes>(rows: &[V], weights: &[V], out: &mut [V]) {
    out.fill(V::zero());
    for (row, &weight) in rows.chunks_exact(out.len()).zip(weights) {
        subtract_multiple(out, -weight, row);
    }
}

/// Takes out of `vector` its projection on the orthonormal rows of `frame`.
#[inline(always)]
fn deflate<V: Lanes>(frame: &[V], vector: &mut [V]) {
    for row in frame.chunks_exact(vector.len()) {
        subtract_multiple(vector, dot(row, vector), row);
    }
}

impl<V: Lanes> Problem<V> {
    pub fn new([alpha, beta]: &[Spaces; 2]) -> Self {
        let zeros = |length: usize| vec![V::zero(); length];
        let (p, n1, rank) = (alpha.size, beta.size, alpha.directions.len());
        let (most, state) = (alpha.count().max(beta.count()), zeros(rank * (p + n1)));
        Self {
            c: [zeros(p * n1), zeros(p * n1)],
            bases: [zeros(alpha.bases.len()), zeros(beta.bases.len())],
            products: zeros(beta.count().pow(2)),
            history: [state.clone(), state.clone(), state.clone()],
            state,
            root: zeros(p * p),
            errors: zeros(p * n1),
            whitened: zeros(alpha.bases.len()),
            normal: zeros(most * most),
            weights: zeros(most),
            work: [zeros(n1), zeros(n1)],
        }
    }

    /// Estimates the covariance. Returns the reciprocal of its determinant.
    #[inline(always)]
    fn estimate_covariance(&mut self, [alpha, beta]: &[Spaces; 2]) -> V {
        let (p, n1) = (alpha.size, beta.size);
        let (a, b) = self.state.split_at(p * alpha.directions.len());
        self.errors.copy_from_slice(&self.c[Side::Beta as usize]);
        for i in 0..p {
            for (loadings, vector) in a.chunks_exact(p).zip(b.chunks_exact(n1)) {
                subtract_multiple(&mut self.errors[i * n1..][..n1], loadings[i], vector);
            }
            multiply(&self.errors, &self.errors[i * n1..][..n1], &mut self.root[i * p..][..=i]);
            self.root[i * p + i] += V::splat(1.0);
        }
        cholesky(&mut self.root, p);
        let mut product = V::splat(1.0);
        for i in 0..p {
            product *= self.root[i * p + i];
        }
        V::splat(1.0) / (product * product)
    }

    /// Solves the normal equations, and makes the columns of one factor from the solution.
    #[inline(always)]
    fn solve(&mut self, spaces: &[Spaces; 2], side: Side) {
        let (own, bases) = (&spaces[side as usize], &self.bases[side as usize]);
        let count = own.count();
        cholesky(&mut self.normal, count);
        let lower = View::new(&self.normal, count, count);
        solve_lower(lower, &mut self.weights, 1);
        solve_lower_transposed(lower, &mut self.weights);
        let columns = factor(&mut self.state, spaces, side).chunks_exact_mut(own.size);
        for (column, directions) in columns.zip(&own.directions) {
            combine(
                &bases[directions.start * own.size..],
                &self.weights[directions.clone()],
                column,
            );
        }
    }

    /// The best b given a and the covariance, with columns of unit length.
    fn estimate_beta(&mut self, spaces: &[Spaces; 2]) {
        V::enter(
            #[inline(always)]
            || {
                let [alpha, beta] = spaces;
                let (p, n1, count) = (alpha.size, beta.size, beta.count());
                let (root, [weighted, target]) = (View::new(&self.root, p, p), &mut self.work);
                for (j, own) in beta.directions.iter().enumerate() {
                    let weighted = &mut weighted[..p];
                    weighted.copy_from_slice(&self.state[j * p..][..p]);
                    solve_lower(root, weighted, 1);
                    solve_lower_transposed(root, weighted);
                    multiply(&self.c[Side::Alpha as usize], weighted, target);
                    let bases = &self.bases[Side::Beta as usize][own.start * n1..];
                    multiply(bases, target, &mut self.weights[own.clone()]);
                    for (k, others) in beta.directions[..=j].iter().enumerate() {
                        let loadings = dot(weighted, &self.state[k * p..]);
                        for x in own.clone() {
                            for at in x * count + others.start..x * count + others.end {
                                self.normal[at] = loadings * self.products[at];
                            }
                        }
                    }
                }
                self.solve(spaces, Side::Beta);
                for vector in factor(&mut self.state, spaces, Side::Beta).chunks_exact_mut(n1) {
                    orthonormalize_rows(vector, 1, n1);
                }
            },
        )
    }

    /// The best a given b and the covariance.
    fn estimate_alpha(&mut self, spaces: &[Spaces; 2]) {
        V::enter(
            #[inline(always)]
            || {
                let [alpha, beta] = spaces;
                let (p, n1, count) = (alpha.size, beta.size, alpha.count());
                let (root, target) = (View::new(&self.root, p, p), &mut self.work[0][..p]);
                self.whitened.copy_from_slice(&self.bases[Side::Alpha as usize]);
                for direction in self.whitened.chunks_exact_mut(p) {
                    solve_lower(root, direction, 1);
                }
                let b = &*factor(&mut self.state, spaces, Side::Beta);
                for (j, own) in alpha.directions.iter().enumerate() {
                    let vector = &b[j * n1..][..n1];
                    multiply(&self.c[Side::Beta as usize], vector, target);
                    solve_lower(root, target, 1);
                    multiply(
                        &self.whitened[own.start * p..],
                        target,
                        &mut self.weights[own.clone()],
                    );
                    for (k, others) in alpha.directions[..=j].iter().enumerate() {
                        let relations = dot(vector, &b[k * n1..]);
                        for x in own.clone() {
                            let direction = &self.whitened[x * p..][..p];
                            for y in others.start..others.end.min(x + 1) {
                                self.normal[x * count + y] =
                                    relations * dot(direction, &self.whitened[y * p..]);
                            }
                        }
                    }
                }
                self.solve(spaces, Side::Alpha);
            },
        )
    }

    /// Estimates the other factor from the columns of `given`, at the unrestricted covariance.
    #[inline(always)]
    fn complete(&mut self, spaces: &[Spaces; 2], given: Side) {
        let p = spaces[Side::Alpha as usize].size;
        self.root.fill(V::zero());
        for i in 0..p {
            self.root[i * p + i] = V::splat(1.0);
        }
        if let Side::Alpha = given {
            self.estimate_beta(spaces);
        }
        self.estimate_alpha(spaces);
    }

    /// A start in which each column of one factor, the most restricted first, explains most of what
    /// those before it leave of `C`.
    pub fn start_greedily(&mut self, spaces: &[Spaces; 2], side: Side) {
        V::enter(
            #[inline(always)]
            || {
                let (own, c) = (&spaces[side as usize], &self.c[side as usize]);
                let (n, frame) = (own.size, &mut self.errors);
                let (columns, [residual, image]) =
                    (factor(&mut self.state, spaces, side), &mut self.work);
                for (done, &j) in own.narrowest_first.iter().enumerate() {
                    let directions = &own.directions[j];
                    let basis =
                        &self.bases[side as usize][directions.start * n..directions.end * n];
                    let (column, residual) = (&mut columns[j * n..][..n], &mut residual[..n]);
                    self.weights.fill(V::splat(1.0));
                    combine(basis, &self.weights, column);
                    for _ in 0..POWER_STEPS {
                        residual.copy_from_slice(column);
                        deflate(&frame[..done * n], residual);
                        multiply(c, residual, image);
                        combine(c, image, residual);
                        deflate(&frame[..done * n], residual);
                        multiply(basis, residual, &mut self.weights);
                        combine(basis, &self.weights, column);
                        orthonormalize_rows(column, 1, n);
                    }
                    frame[done * n..][..n].copy_from_slice(column);
                    orthonormalize_rows(frame, done + 1, n);
                }
                self.complete(spaces, side);
            },
        )
    }
}

impl Problem<f64> {
    /// A start in which one factor has the coordinates that `draw` gives.
    pub fn start_at(&mut self, spaces: &[Spaces; 2], side: Side, draw: impl FnMut() -> f64) {
        let (own, bases) = (&spaces[side as usize], &self.bases[side as usize]);
        self.weights.fill_with(draw);
        let columns = factor(&mut self.state, spaces, side).chunks_exact_mut(own.size);
        for (column, directions) in columns.zip(&own.directions) {
            combine(
                &bases[directions.start * own.size..],
                &self.weights[directions.clone()],
                column,
            );
        }
        self.complete(spaces, side);
    }
}

/// The columns of one factor in a state.
#[inline(always)]
pub(super) fn factor<'a, V>(state: &'a mut [V], spaces: &[Spaces; 2], side: Side) -> &'a mut [V] {
    let alpha = &spaces[Side::Alpha as usize];
    let (a, b) = state.split_at_mut(alpha.size * alpha.directions.len());
    match side {
        Side::Alpha => a,
        Side::Beta => b,
    }
}

impl<V: Lanes> Sweeps<V> for Problem<V> {
    type Plan = [Spaces; 2];

    fn sweep(&mut self, spaces: &[Spaces; 2]) -> V {
        V::enter(
            #[inline(always)]
            || {
                // The state may have jumped, or been taken back, since the last estimate.
                self.estimate_covariance(spaces);
                self.estimate_beta(spaces);
                self.estimate_alpha(spaces);
                self.estimate_covariance(spaces)
            },
        )
    }

    #[inline(always)]
    fn states(&mut self) -> (&mut [V], &mut [Vec<V>; 3]) {
        (&mut self.state, &mut self.history)
    }

    #[inline(always)]
    fn moving(&self, _: &[Spaces; 2]) -> Range<usize> {
        0..self.state.len()
    }
}
