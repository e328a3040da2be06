//! Reduced-rank regression given some weakly exogenous series (Harbo, Johansen, Nielsen and Rahbek 1998).
//!
//! Turn the rows of `C = L00⁻¹ L01` so that the conditioning series' come first, `Cc`, and the others'
//! after, `Ca`. With `K K' = I + Cc' Cc`, the conditional model is the usual problem in `Ca K'⁻¹`.

use lanes::Lanes;
use lanes::linalg::{View, cholesky, dot, orthonormalize_rows, solve_lower, subtract_multiple};

use crate::model::{Sample, System};

/// Which series are conditioned on, in working coordinates.
#[derive(Clone)]
pub struct Conditioning {
    pub count: usize,
    /// Each row makes one of the user's series, the conditioning ones first.
    series: Vec<f64>,
}

impl Conditioning {
    /// None if the system is whole.
    pub fn of(system: &System) -> Option<Self> {
        let given = &system.weakly_exogenous;
        if given.is_empty() {
            return None;
        }
        let (unwhiten, mut series) = (system.unwhiten(), Vec::new());
        let others = (0..system.layout.series).filter(|j| !given.contains(j));
        for j in given.iter().copied().chain(others) {
            series.extend((unwhiten.row(j) / unwhiten.row(j).amax()).iter());
        }
        Some(Self { count: given.len(), series })
    }
}

pub(super) struct Partial<V> {
    pub conditioning: Conditioning,
    /// Orthonormal rows, in the order of the conditioning's series.
    rotation: Vec<V>,
    /// `Cc`, then `Ca K'⁻¹`.
    turned: Vec<V>,
    k: Vec<V>,
}

impl<V: Lanes> Partial<V> {
    pub fn new(conditioning: Conditioning, series: usize, n1: usize) -> Self {
        let zeros = |length| vec![V::zero(); length];
        Self {
            conditioning,
            rotation: zeros(series * series),
            turned: zeros(series * n1),
            k: zeros(n1 * n1),
        }
    }

    /// Replaces the leading rows of `C` by those of `Ca K'⁻¹`.
    pub fn reduce(&mut self, sample: &Sample<V>, rows: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let (p, n1) = (sample.layout.series, sample.layout.n1());
                self.rotation.fill(V::zero());
                let series = self.conditioning.series.chunks_exact(p);
                for (row, weights) in self.rotation.chunks_exact_mut(p).zip(series) {
                    for i in 0..p {
                        subtract_multiple(
                            &mut row[..=i],
                            V::splat(-weights[i]),
                            sample.l00().row(i),
                        );
                    }
                }
                orthonormalize_rows(&mut self.rotation, p, p);
                self.turned.fill(V::zero());
                for (row, weights) in
                    self.turned.chunks_exact_mut(n1).zip(self.rotation.chunks_exact(p))
                {
                    for (&weight, from) in weights.iter().zip(rows.chunks_exact(n1)) {
                        subtract_multiple(row, -weight, from);
                    }
                }
                let (given, others) = self.turned.split_at_mut(self.conditioning.count * n1);
                self.k.fill(V::zero());
                for i in 0..n1 {
                    self.k[i * n1 + i] = V::splat(1.0);
                    for row in given.chunks_exact(n1) {
                        subtract_multiple(&mut self.k[i * n1..][..=i], -row[i], row);
                    }
                }
                cholesky(&mut self.k, n1);
                for row in others.chunks_exact_mut(n1) {
                    solve_lower(View::new(&self.k, n1, n1), row, 1);
                }
                rows[..others.len()].copy_from_slice(others);
            },
        )
    }

    /// The likelihood ratio of weak exogeneity at the highest rank, against the unrestricted model.
    #[inline(always)]
    pub fn cost(&self, nobs: usize) -> V {
        let (n1, mut sum) = (self.k.len().isqrt(), V::zero());
        for i in 0..n1 {
            sum += self.k[i * n1 + i].map(f64::ln);
        }
        sum * V::splat(2.0 * nobs as f64)
    }

    /// Writes the column of alpha that belongs to a right singular `vector`, and turns that into
    /// `L11' beta`.
    pub fn expand(&self, sample: &Sample<V>, vector: &mut [V], alpha: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let (p, n1) = (alpha.len(), vector.len());
                alpha.fill(V::zero());
                for j in self.conditioning.count..p {
                    subtract_multiple(
                        alpha,
                        -dot(vector, &self.turned[j * n1..]),
                        &self.rotation[j * p..],
                    );
                }
                for i in (0..p).rev() {
                    alpha[i] = dot(&sample.l00().row(i)[..=i], alpha);
                }
                for i in (0..n1).rev() {
                    vector[i] = dot(&self.k[i * n1..][..=i], vector);
                }
            },
        )
    }
}
