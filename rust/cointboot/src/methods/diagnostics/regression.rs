//! The auxiliary regression of an LM test, from moments.

use lanes::Lanes;
use lanes::linalg::{View, cholesky, dot, solve_lower};
use models::model::ROWS;

/// The regression of `targets` columns on `tested` ones, given `given` others. The columns stand in
/// the order given, tested, targets.
pub(super) struct Regression<V> {
    given: usize,
    tested: usize,
    targets: usize,
    /// The lower triangle of the columns' products, row-major.
    pub moments: Vec<V>,
    total: Vec<V>,
    explained: Vec<V>,
}

/// How much of the targets the tested columns explain.
#[derive(Clone, Copy)]
pub(super) struct Explained<V> {
    /// The sum of the squared canonical correlations. The LM statistic is this times the rows.
    pub trace: V,
    /// The ratio of the determinants of the residual covariances, with and without those columns.
    pub wilks: V,
}

impl<V: Lanes> Regression<V> {
    pub fn new(given: usize, tested: usize, targets: usize) -> Self {
        let zeros = |length| vec![V::zero(); length];
        let moments = zeros((given + tested + targets).pow(2));
        let (total, explained) = (zeros(targets * targets), zeros(targets * tested));
        Self { given, tested, targets, moments, total, explained }
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.given + self.tested + self.targets
    }

    /// Adds some rows of every column to the moments.
    #[inline(always)]
    pub fn add(&mut self, block: &[[V; ROWS]]) {
        let size = self.size();
        for (i, column) in block[..size].iter().enumerate() {
            for (sum, other) in self.moments[i * size..][..=i].iter_mut().zip(block) {
                *sum += dot(column, other);
            }
        }
    }

    /// Overwrites the moments.
    pub fn solve(&mut self) -> Explained<V> {
        V::enter(
            #[inline(always)]
            || {
                let (size, given, tested, targets) =
                    (self.size(), self.given, self.tested, self.targets);
                cholesky(&mut self.moments, size);
                let factor = View::new(&self.moments, size, size);
                let loadings = factor.block(given + tested, given, targets, tested + targets);
                for i in 0..targets {
                    for j in 0..=i {
                        self.total[i * targets + j] =
                            dot(loadings.row(i), &loadings.row(j)[..=tested + j]);
                    }
                    self.explained[i * tested..][..tested]
                        .copy_from_slice(&loadings.row(i)[..tested]);
                }
                cholesky(&mut self.total, targets);
                let total = View::new(&self.total, targets, targets);
                solve_lower(total, &mut self.explained, tested);
                let mut ratio = V::splat(1.0);
                for i in 0..targets {
                    ratio *= loadings.at(i, tested + i) / total.at(i, i);
                }
                Explained { trace: dot(&self.explained, &self.explained), wilks: ratio * ratio }
            },
        )
    }
}
