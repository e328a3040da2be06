//! Reduced-rank regression (Johansen 1995, chapter 6) from the factor of the design.
//!
//! The squared singular values `mu` of `L00⁻¹ L01` are `lambda / (1 - lambda)` for Johansen's
//! eigenvalues `lambda`, and its right singular vectors `v` give `beta = L11'⁻¹ v`, `alpha = L01 v`.

use crate::lanes::Lanes;
use crate::lanes::eigen::{gram_eigenvalues, jacobi_svd};
use crate::lanes::linalg::{dot, solve_lower, solve_lower_transposed};
use crate::model::{Layout, Sample};

/// Past this product of T and the largest `mu`, rounding in that one would show in the statistics.
const LARGEST_QUICK: f64 = 1e6;

pub(crate) struct ReducedRank<V> {
    rows: Vec<V>,
    work: Vec<V>,
    /// `lambda / (1 - lambda)`, largest first, after [`Self::solve`].
    pub mu: Vec<V>,
}

impl<V: Lanes> ReducedRank<V> {
    pub fn new(layout: Layout) -> Self {
        Self {
            rows: vec![V::zero(); layout.series * layout.n1()],
            work: vec![V::zero(); layout.series * (layout.series + 2)],
            mu: vec![V::zero(); layout.series],
        }
    }

    #[inline(always)]
    fn load(&mut self, sample: &Sample<V>) {
        let l01 = sample.l01();
        for i in 0..l01.rows {
            self.rows[i * l01.columns..][..l01.columns].copy_from_slice(l01.row(i));
        }
        solve_lower(sample.l00(), &mut self.rows, l01.columns);
    }

    #[inline(always)]
    pub fn solve(&mut self, sample: &Sample<V>) {
        self.load(sample);
        jacobi_svd(&mut self.rows, sample.layout.n1(), &mut self.mu);
    }

    /// A quicker [`Self::solve`] that serves `mu` and [`Self::likelihood_ratio`] only.
    #[inline(always)]
    pub fn solve_values(&mut self, sample: &Sample<V>) {
        self.load(sample);
        gram_eigenvalues(&self.rows, &mut self.work, &mut self.mu);
        let (largest, bound) = (self.mu[0], V::splat(LARGEST_QUICK / sample.layout.nobs as f64));
        if V::zero().any_lt(V::select_lt(largest, bound, V::zero(), V::splat(1.0))) {
            let careful = &mut self.work[..self.mu.len()];
            jacobi_svd(&mut self.rows, sample.layout.n1(), careful);
            for (mu, &careful) in self.mu.iter_mut().zip(&*careful) {
                *mu = V::select_lt(largest, bound, *mu, careful);
            }
        }
    }

    /// After [`Self::solve`], `-T sum ln(1 - lambda)` over some of the eigenvalues.
    #[inline(always)]
    pub fn likelihood_ratio(&self, eigenvalues: std::ops::Range<usize>, nobs: usize) -> V {
        let mut sum = V::zero();
        // One logarithm serves as many factors `1 + mu` as cannot overflow.
        for factors in self.mu[eigenvalues].chunks(10) {
            let mut product_less_one = V::zero();
            for &mu in factors {
                product_less_one = product_less_one.mul_add(mu, product_less_one + mu);
            }
            sum += product_less_one.map(f64::ln_1p);
        }
        sum * V::splat(nobs as f64)
    }

    /// After [`Self::solve`], writes the leading columns of alpha and beta, one after another, as
    /// many as the slices hold. They are scaled so that `beta' T S11 beta = I`.
    #[inline(always)]
    pub fn long_run(&self, sample: &Sample<V>, alpha: &mut [V], beta: &mut [V]) {
        let (p, n1) = (sample.layout.series, sample.layout.n1());
        for j in 0..alpha.len() / p {
            let (vector, inverse) = (&mut beta[j * n1..][..n1], V::splat(1.0) / self.mu[j].sqrt());
            for (to, &from) in vector.iter_mut().zip(&self.rows[j * n1..]) {
                *to = from * inverse;
            }
            for i in 0..p {
                alpha[j * p + i] = dot(sample.l01().row(i), vector);
            }
            solve_lower_transposed(sample.l11(), vector);
        }
    }
}
