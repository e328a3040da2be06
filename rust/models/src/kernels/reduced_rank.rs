//! Reduced-rank regression (Johansen 1995, chapter 6) from the factor of the design.
//!
//! The squared singular values `mu` of `L00⁻¹ L01` are `lambda / (1 - lambda)` for Johansen's
//! eigenvalues `lambda`, and its right singular vectors `v` give `beta = L11'⁻¹ v`, `alpha = L01 v`.

use lanes::Lanes;
use lanes::eigen::{gram_eigenvalues, jacobi_svd};
use lanes::linalg::{dot, solve_lower, solve_lower_transposed};

use super::partial::{Conditioning, Partial};
use crate::model::{Layout, Sample, System};

/// Past this product of T and the largest `mu`, rounding in that one would show in the statistics.
const LARGEST_QUICK: f64 = 1e6;

pub struct ReducedRank<V> {
    rows: Vec<V>,
    work: Vec<V>,
    /// `lambda / (1 - lambda)`, largest first, after [`Self::solve`].
    /// In a partial system those past the series that adjust are 0.
    pub mu: Vec<V>,
    partial: Option<Box<Partial<V>>>,
}

impl<V: Lanes> ReducedRank<V> {
    /// For a whole system.
    pub fn new(layout: Layout) -> Self {
        Self::given(layout, None)
    }

    /// For samples of this system, at any lag order.
    pub fn of(system: &System) -> Self {
        Self::given(system.layout, Conditioning::of(system))
    }

    pub fn given(layout: Layout, conditioning: Option<Conditioning>) -> Self {
        Self {
            partial: conditioning
                .map(|given| Box::new(Partial::new(given, layout.series, layout.n1()))),
            rows: vec![V::zero(); layout.series * layout.n1()],
            work: vec![V::zero(); layout.series * (layout.series + 2)],
            mu: vec![V::zero(); layout.series],
        }
    }

    /// Returns how many rows the problem has.
    #[inline(always)]
    fn load(&mut self, sample: &Sample<V>) -> usize {
        let l01 = sample.l01();
        for i in 0..l01.rows {
            self.rows[i * l01.columns..][..l01.columns].copy_from_slice(l01.row(i));
        }
        solve_lower(sample.l00(), &mut self.rows, l01.columns);
        let Some(partial) = &mut self.partial else { return l01.rows };
        partial.reduce(sample, &mut self.rows);
        l01.rows - partial.conditioning.count
    }

    #[inline(always)]
    pub fn solve(&mut self, sample: &Sample<V>) {
        let count = self.load(sample);
        jacobi_svd(&mut self.rows, sample.layout.n1(), &mut self.mu[..count]);
    }

    /// A quicker [`Self::solve`] that serves `mu` and [`Self::likelihood_ratio`] only.
    #[inline(always)]
    pub fn solve_values(&mut self, sample: &Sample<V>) {
        let count = self.load(sample);
        gram_eigenvalues(
            &self.rows[..count * sample.layout.n1()],
            &mut self.work,
            &mut self.mu[..count],
        );
        let (largest, bound) = (self.mu[0], V::splat(LARGEST_QUICK / sample.layout.nobs as f64));
        if V::zero().any_lt(V::select_lt(largest, bound, V::zero(), V::splat(1.0))) {
            let careful = &mut self.work[..count];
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

    /// After [`Self::solve`], the likelihood ratio of a rank against the unrestricted VAR, in which
    /// every series adjusts.
    #[inline(always)]
    pub fn against_unrestricted(&self, rank: usize, nobs: usize) -> V {
        let ratio = self.likelihood_ratio(rank..self.mu.len(), nobs);
        match &self.partial {
            Some(partial) => ratio + partial.cost(nobs),
            None => ratio,
        }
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
            if let Some(partial) = &self.partial {
                partial.expand(sample, vector, &mut alpha[j * p..][..p]);
            } else {
                for i in 0..p {
                    alpha[j * p + i] = dot(sample.l01().row(i), vector);
                }
            }
            solve_lower_transposed(sample.l11(), vector);
        }
    }
}
