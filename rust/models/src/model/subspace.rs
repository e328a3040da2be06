//! Linear subspaces, by elimination that does not depend on the units of the coordinates.

use nalgebra::DMatrix;

/// A difference this much smaller than its terms is taken for rounding, and set to zero.
const CANCELLED: f64 = 1e-10;

/// A subspace in reduced echelon form: basis vector i is 1 at `pivots[i]` and 0 at the other pivots.
#[derive(Debug, Clone)]
pub struct Subspace {
    pub size: usize,
    pub basis: Vec<Vec<f64>>,
    pub pivots: Vec<usize>,
}

/// Scales vector `at` to 1 in coordinate `pivot`, and clears that coordinate in all others.
pub fn eliminate(vectors: &mut [Vec<f64>], at: usize, pivot: usize) {
    let unit: Vec<f64> = vectors[at].iter().map(|value| value / vectors[at][pivot]).collect();
    for vector in vectors.iter_mut().filter(|vector| vector[pivot] != 0.0) {
        let factor = vector[pivot];
        for (value, &other) in vector.iter_mut().zip(&unit) {
            let difference = *value - factor * other;
            *value = if difference.abs() > CANCELLED * value.abs() { difference } else { 0.0 };
        }
    }
    vectors[at] = unit;
}

impl Subspace {
    pub fn whole(size: usize) -> Self {
        Self::span(size, Vec::new()).complement()
    }

    pub fn span(size: usize, mut basis: Vec<Vec<f64>>) -> Self {
        let mut pivots = Vec::new();
        for j in 0..size {
            let largest = (pivots.len()..basis.len())
                .max_by(|&a, &b| basis[a][j].abs().total_cmp(&basis[b][j].abs()));
            if let Some(at) = largest.filter(|&at| basis[at][j] != 0.0) {
                basis.swap(pivots.len(), at);
                eliminate(&mut basis, pivots.len(), j);
                pivots.push(j);
            }
        }
        basis.truncate(pivots.len());
        Self { size, basis, pivots }
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// The vectors orthogonal to all of this subspace.
    pub fn complement(&self) -> Self {
        let vector = |free: usize| {
            let mut vector = vec![0.0; self.size];
            vector[free] = 1.0;
            self.pivots
                .iter()
                .zip(&self.basis)
                .for_each(|(&pivot, row)| vector[pivot] = -row[free]);
            vector
        };
        Self::span(
            self.size,
            (0..self.size).filter(|j| !self.pivots.contains(j)).map(vector).collect(),
        )
    }

    pub fn sum(&self, other: &Self) -> Self {
        Self::span(self.size, [&self.basis[..], &other.basis].concat())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.complement().sum(&other.complement()).complement()
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.sum(other).dimension() == self.dimension()
    }

    /// An orthonormal basis, a column each, of `map` times the subspace. Pivoting on the terms that
    /// are largest after mapping keeps the directions apart whatever the series' units.
    pub fn mapped(&self, map: &DMatrix<f64>) -> DMatrix<f64> {
        let mut basis = self.basis.clone();
        for at in 0..basis.len() {
            let size = |j: usize| (basis[at][j] * map.column(j).amax()).abs();
            let pivot = (0..self.size).max_by(|&i, &j| size(i).total_cmp(&size(j))).unwrap_or(0);
            eliminate(&mut basis, at, pivot);
        }
        let mut image = map * DMatrix::from_fn(self.size, basis.len(), |i, j| basis[j][i]);
        image.column_iter_mut().for_each(|mut column| column /= column.amax());
        if basis.is_empty() { image } else { image.qr().q() }
    }

    pub fn equals(&self, other: &Self) -> bool {
        self.dimension() == other.dimension() && self.contains(other)
    }

    /// The member whose coordinate at each pivot is `at(pivot)`.
    pub fn member(&self, mut at: impl FnMut(usize) -> f64) -> Vec<f64> {
        let mut vector = vec![0.0; self.size];
        for (&pivot, row) in self.pivots.iter().zip(&self.basis) {
            lanes::linalg::subtract_multiple(&mut vector, -at(pivot), row);
        }
        vector
    }
}

/// Some of the cointegrating vectors, and the subspace that they lie in.
#[derive(Debug, Clone)]
pub struct Block {
    pub space: Subspace,
    /// Their columns in beta.
    pub columns: Vec<usize>,
}
