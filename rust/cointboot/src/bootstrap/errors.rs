//! Draws the errors of a bootstrap sample.

use rand::{Rng as _, RngExt};
use rand_distr::StandardNormal;

use super::Scheme;
use crate::kernels::Rng;
use crate::lanes::{Lanes, MAX_LANES};

/// Rows that one random word gives signs for. Blocks of rows start at multiples of it.
pub(crate) const BLOCK: usize = 64;

const ROOT_5: f64 = 2.236_067_977_499_79;
/// Mammen's weights have mean 0 and second and third moments 1.
const MAMMEN: [f64; 2] = [(1.0 - ROOT_5) / 2.0, (1.0 + ROOT_5) / 2.0];
const MAMMEN_LOW_SHARE: f64 = (ROOT_5 + 1.0) / (2.0 * ROOT_5);

/// What errors are drawn from, and added to. The matrices are row-major.
#[derive(Clone)]
pub(crate) struct Errors<C> {
    pub scheme: Scheme,
    pub series: usize,
    /// Centred.
    pub residuals: Vec<C>,
    /// The Cholesky factor of the residuals' covariance, for the Gaussian scheme.
    pub covariance_factor: Vec<C>,
    /// What the fixed regressors add to each row.
    pub drift: Vec<C>,
    /// The iid scheme draws so many rows on end, going on from the last row to the first.
    pub block_length: usize,
    /// What each row's error is multiplied by, in the schemes that are not wild.
    pub volatility: Option<Vec<f64>>,
}

/// A generator for each lane, from `stream(lane)`.
#[inline(always)]
pub(crate) fn lane_rngs<V: Lanes>(stream: impl Fn(u64) -> Rng) -> [Rng; MAX_LANES] {
    let first = stream(0);
    std::array::from_fn(
        |lane| if (1..V::N).contains(&lane) { stream(lane as u64) } else { first.clone() },
    )
}

/// Writes drift plus error into `out`, for at most [`BLOCK`] rows of the design from row `first`.
pub(crate) fn fill<C: Lanes, V: Lanes>(
    errors: &Errors<C>,
    rngs: &mut [Rng; MAX_LANES],
    first: usize,
    out: &mut [V],
) {
    V::enter(
        #[inline(always)]
        || {
            let (p, nobs) = (errors.series, errors.residuals.len() / errors.series);
            let count = out.len() / p;
            let drift = &errors.drift[first * p..][..count * p];
            let volatility = |t: usize| errors.volatility.as_ref().map(|sizes| sizes[first + t]);
            let mut weights = [V::zero(); BLOCK];
            match errors.scheme {
                Scheme::Wild => {
                    let mut bits = V::from_fn(|lane| f64::from_bits(rngs[lane].next_u64()));
                    for weight in &mut weights[..count] {
                        *weight = V::splat(1.0).copysign(bits);
                        bits = bits.next_bit();
                    }
                }
                Scheme::WildNormal => {
                    by_lane(rngs, &mut weights[..count], |rng| rng.sample(StandardNormal))
                }
                Scheme::WildMammen => by_lane(rngs, &mut weights[..count], |rng| {
                    MAMMEN[usize::from(rng.random::<f64>() >= MAMMEN_LOW_SHARE)]
                }),
                Scheme::Iid => {
                    let (mut starts, mut left) = ([0; MAX_LANES], 0);
                    for (t, (row, drift)) in
                        out.chunks_exact_mut(p).zip(drift.chunks_exact(p)).enumerate()
                    {
                        for lane in 0..V::N {
                            starts[lane] = if left > 0 {
                                if starts[lane] + p < p * nobs { starts[lane] + p } else { 0 }
                            } else {
                                // The bias of this scaling, nobs / 2^64, is far below any p-value's grain.
                                p * ((u128::from(rngs[lane].next_u64()) * nobs as u128) >> 64)
                                    as usize
                            };
                        }
                        left = if left > 0 { left - 1 } else { errors.block_length - 1 };
                        let size = V::splat(volatility(t).unwrap_or(1.0));
                        for i in 0..p {
                            let error = V::from_fn(|lane| {
                                errors.residuals[starts[lane] + i].get(lane % C::N)
                            });
                            row[i] = size.mul_add(error, V::widen(drift[i]));
                        }
                    }
                    return;
                }
                Scheme::Gaussian => {
                    by_lane(rngs, out, |rng| rng.sample(StandardNormal));
                    for (t, (row, drift)) in
                        out.chunks_exact_mut(p).zip(drift.chunks_exact(p)).enumerate()
                    {
                        if let Some(size) = volatility(t) {
                            row.iter_mut().for_each(|shock| *shock *= V::splat(size));
                        }
                        for i in (0..p).rev() {
                            let mut sum = V::widen(drift[i]);
                            for (&loading, &shock) in
                                errors.covariance_factor[i * p..].iter().zip(&row[..=i])
                            {
                                sum = V::widen(loading).mul_add(shock, sum);
                            }
                            row[i] = sum;
                        }
                    }
                    return;
                }
            }
            let residuals = &errors.residuals[first * p..][..count * p];
            match p {
                2 => weigh(2, &weights, residuals, drift, out),
                3 => weigh(3, &weights, residuals, drift, out),
                4 => weigh(4, &weights, residuals, drift, out),
                5 => weigh(5, &weights, residuals, drift, out),
                _ => weigh(p, &weights, residuals, drift, out),
            }
        },
    )
}

/// Fills each lane of `out` from its own stream.
#[inline(always)]
fn by_lane<V: Lanes>(rngs: &mut [Rng; MAX_LANES], out: &mut [V], sample: impl Fn(&mut Rng) -> f64) {
    // The lanes take turns, so that one generator's step overlaps the next one's.
    for value in out {
        for lane in 0..V::N {
            value.set(lane, sample(&mut rngs[lane]));
        }
    }
}

/// Writes drift plus weighted residual. A literal `p` lets the compiler unroll the rows.
#[inline(always)]
fn weigh<C: Lanes, V: Lanes>(p: usize, weights: &[V], residuals: &[C], drift: &[C], out: &mut [V]) {
    let sources = residuals.chunks_exact(p).zip(drift.chunks_exact(p));
    for ((row, &weight), (residuals, drift)) in out.chunks_exact_mut(p).zip(weights).zip(sources) {
        for i in 0..p {
            row[i] = weight.mul_add(V::widen(residuals[i]), V::widen(drift[i]));
        }
    }
}
