//! Draws the errors of a bootstrap sample.

use lanes::{Lanes, MAX_LANES};
use rand::{Rng as _, RngExt};
use rand_distr::StandardNormal;

use crate::{Rng, Scheme, Streams};

/// Rows that one random word gives signs for. Blocks of rows start at multiples of it.
pub const BLOCK: usize = 64;

const ROOT_5: f64 = 2.236_067_977_499_79;
/// Mammen's weights have mean 0 and second and third moments 1.
const MAMMEN: [f64; 2] = [(1.0 - ROOT_5) / 2.0, (1.0 + ROOT_5) / 2.0];
const MAMMEN_LOW_SHARE: f64 = (ROOT_5 + 1.0) / (2.0 * ROOT_5);

/// What errors are drawn from, and added to. The matrices are row-major.
#[derive(Clone)]
pub struct ResidualPool<C> {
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

impl ResidualPool<f64> {
    /// For samples without drift, drawn a row at a time. The `residuals` are centred.
    pub fn new(
        scheme: Scheme,
        series: usize,
        residuals: Vec<f64>,
        covariance_factor: Vec<f64>,
    ) -> Self {
        let drift = vec![0.0; residuals.len()];
        Self {
            scheme,
            series,
            residuals,
            covariance_factor,
            drift,
            block_length: 1,
            volatility: None,
        }
    }

    /// Fills `out` with the errors of rows from the first on, from `stream(lane)`.
    #[inline(always)]
    pub fn fill_rows<V: Lanes>(&self, stream: impl Fn(u64) -> Rng, out: &mut [V]) {
        let mut rngs = lane_rngs::<V>(stream);
        for (block, rows) in out.chunks_mut(BLOCK * self.series).enumerate() {
            fill(self, &mut rngs, block * BLOCK, rows);
        }
    }
}

impl<C: Lanes> ResidualPool<C> {
    /// Writes drift plus weighted residual into `out`, a row for each weight from row `first`.
    #[inline(always)]
    pub fn weigh<V: Lanes>(&self, weights: &[V], first: usize, out: &mut [V]) {
        let p = self.series;
        let (residuals, drift) = (&self.residuals[first * p..], &self.drift[first * p..]);
        match p {
            1 => weigh(1, weights, residuals, drift, out),
            2 => weigh(2, weights, residuals, drift, out),
            3 => weigh(3, weights, residuals, drift, out),
            4 => weigh(4, weights, residuals, drift, out),
            5 => weigh(5, weights, residuals, drift, out),
            _ => weigh(p, weights, residuals, drift, out),
        }
    }
}

/// A generator for each lane, from `stream(lane)`.
#[inline(always)]
pub fn lane_rngs<V: Lanes>(stream: impl Fn(u64) -> Rng) -> [Rng; MAX_LANES] {
    let first = stream(0);
    std::array::from_fn(
        |lane| if (1..V::N).contains(&lane) { stream(lane as u64) } else { first.clone() },
    )
}

/// Writes drift plus error into `out`, for at most [`BLOCK`] rows of the design from row `first`.
pub fn fill<C: Lanes, V: Lanes>(
    errors: &ResidualPool<C>,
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
            match errors.scheme {
                Scheme::Wild | Scheme::WildNormal | Scheme::WildMammen => {
                    let mut weights = [V::zero(); BLOCK];
                    wild_weights(errors.scheme, rngs, &mut weights[..count]);
                    errors.weigh(&weights[..count], first, out);
                }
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
                }
            }
        },
    )
}

/// The weights of a wild scheme, for at most [`BLOCK`] rows.
#[inline(always)]
fn wild_weights<V: Lanes>(scheme: Scheme, rngs: &mut [Rng; MAX_LANES], weights: &mut [V]) {
    match scheme {
        Scheme::WildNormal => by_lane(rngs, weights, |rng| rng.sample(StandardNormal)),
        Scheme::WildMammen => by_lane(rngs, weights, |rng| {
            MAMMEN[usize::from(rng.random::<f64>() >= MAMMEN_LOW_SHARE)]
        }),
        _ => {
            let mut bits = V::from_fn(|lane| f64::from_bits(rngs[lane].next_u64()));
            for weight in weights {
                *weight = V::splat(1.0).copysign(bits);
                bits = bits.next_bit();
            }
        }
    }
}

/// Draws a wild weight for each date, for replications `first..first + V::N`.
///
/// Units that take the weights of their own dates, by [`ResidualPool::weigh`], stay as dependent in
/// the samples as they are in the data.
pub fn weights_by_date<V: Lanes>(scheme: Scheme, streams: Streams, first: u64, weights: &mut [V]) {
    V::enter(
        #[inline(always)]
        || {
            let mut rngs = lane_rngs::<V>(|lane| streams.rng(first + lane));
            for block in weights.chunks_mut(BLOCK) {
                wild_weights(scheme, &mut rngs, block);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Purpose;

    #[test]
    fn units_share_the_weight_of_a_date() {
        let streams = Streams::new(1, Purpose::Test, 0);
        for scheme in [Scheme::Wild, Scheme::WildNormal, Scheme::WildMammen] {
            let unit = |rows, size| ResidualPool::new(scheme, 1, vec![size; rows], vec![]);
            let (mut weights, mut alone, mut late) =
                (vec![0.0; 150], vec![0.0; 150], vec![0.0; 80]);
            weights_by_date(scheme, streams, 7, &mut weights);
            unit(150, 1.0).fill_rows(|_| streams.rng(7), &mut alone);
            unit(80, 2.0).weigh(&weights[70..], 0, &mut late);
            assert_eq!(weights, alone);
            assert!(late.iter().zip(&alone[70..]).all(|(late, early)| *late == 2.0 * early));
            assert!(weights.iter().any(|&w| w < 0.0) && weights.iter().any(|&w| w > 0.0));
        }
    }
}
