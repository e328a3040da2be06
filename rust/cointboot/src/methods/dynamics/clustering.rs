//! The uncertainty that clustered volatility adds to the errors' covariance.
//!
//! When calm and volatile spells are long, a sample's variance is far less precise than resampling
//! single residuals suggests. Moving blocks mend that only in long samples. Here the variances of a
//! few long stretches measure the excess, and each draw's covariance is shaken by as much, with
//! Student's tails for the fewness of the stretches (Ibragimov and Müller 2010).

use lanes::Lanes;
use lanes::linalg::{View, cholesky, dot, solve_lower};
use models::estimate::Fitted;
use rand::RngExt;
use rand_distr::StudentT;
use resample::{Purpose, Streams};

const STRETCHES: usize = 4;

pub(super) struct Clustering {
    /// For each orthogonalised error, the excess standard error of its log standard deviation.
    excess: Vec<f64>,
    streams: Streams,
    law: StudentT<f64>,
}

impl Clustering {
    /// `omega` is the covariance of the fit's residuals. None if there is no excess.
    pub fn new(
        Fitted { fit, system, .. }: &Fitted,
        mut omega: Vec<f64>,
        seed: u64,
    ) -> Option<Self> {
        let (p, nobs) = (system.layout.series, system.layout.nobs);
        let mut residuals = fit.residuals(&system.data, &system.fixed);
        system.weigh(&mut residuals);
        cholesky(&mut omega, p);
        for row in residuals.chunks_exact_mut(p) {
            solve_lower(View::new(&omega, p, p), row, 1);
        }
        let excess = |i: usize| {
            // The squares have mean 1.
            let centred: Vec<f64> = residuals[i..].iter().step_by(p).map(|e| e * e - 1.0).collect();
            let share = |at: usize| {
                let stretch = &centred[at * nobs / STRETCHES..(at + 1) * nobs / STRETCHES];
                (stretch.iter().sum::<f64>() / nobs as f64).powi(2)
            };
            let by_stretch =
                (0..STRETCHES).map(share).sum::<f64>() * STRETCHES as f64 / (STRETCHES - 1) as f64;
            let by_row = dot(&centred, &centred) / (nobs as f64).powi(2);
            0.5 * (by_stretch - by_row).max(0.0).sqrt()
        };
        let excess: Vec<f64> = (0..p).map(excess).collect();
        let law = StudentT::new((STRETCHES - 1) as f64).ok()?;
        let streams = Streams::new(seed, Purpose::Volatility, 0);
        excess.iter().any(|&size| size > 0.0).then_some(Self { excess, streams, law })
    }

    /// Draws the factors of the standard deviations in replications `first..`.
    pub fn draw<V: Lanes>(&self, first: u64, factors: &mut [V]) {
        // The law's far tail, which no band reaches, would only make draws overflow.
        const WIDEST: f64 = 3.0;
        for lane in 0..V::N {
            let mut rng = self.streams.rng(first + lane as u64);
            for (factor, excess) in factors.iter_mut().zip(&self.excess) {
                factor.set(lane, (excess * rng.sample(self.law)).clamp(-WIDEST, WIDEST).exp());
            }
        }
    }
}

/// Multiplies each orthogonalised error of the covariance `omega` by its factor.
#[inline(always)]
pub(super) fn shake<V: Lanes>(omega: &mut [V], factors: &[V]) {
    let (p, mut lower) = (factors.len(), omega.to_vec());
    cholesky(&mut lower, p);
    for row in lower.chunks_exact_mut(p) {
        row.iter_mut().zip(factors).for_each(|(entry, &factor)| *entry *= factor);
    }
    for i in 0..p {
        for j in 0..p {
            omega[i * p + j] = dot(&lower[i * p..][..=i.min(j)], &lower[j * p..]);
        }
    }
}
