//! Truncated linear filters: the values before the sample are zero.

use lanes::Lanes;
use lanes::fourier::{Buffers, Fourier, Spectrum, padded_size};
use resample::{Error, Result, limits};

/// Up to this length the direct sum, in lanes, is quicker than two transforms.
const LONGEST_DIRECT: usize = 384;
/// Outputs summed at once.
const TILE: usize = 8;
/// Past this order the weights overflow on all but the shortest series.
const LARGEST_ORDER: f64 = 1000.0;

/// The first `length` weights of `(1 - L)^d`: Davidson (2001), equation (3.2).
pub fn weights(d: f64, length: usize) -> Vec<f64> {
    let mut weight = 1.0;
    let next = |j: usize| {
        let current = weight;
        weight *= (j as f64 - d) / (j + 1) as f64;
        current
    };
    (0..length).map(next).collect()
}

/// A filter for series as long as its weights.
pub enum Filter {
    /// The weights, between `TILE` zeros on either side.
    Direct(Vec<f64>),
    Fourier(Fourier, Spectrum),
}

impl Filter {
    pub fn new(weights: &[f64]) -> Self {
        if weights.len() <= LONGEST_DIRECT { Self::direct(weights) } else { Self::fourier(weights) }
    }

    fn direct(weights: &[f64]) -> Self {
        Self::Direct([&[0.0; TILE], weights, &[0.0; TILE]].concat())
    }

    fn fourier(weights: &[f64]) -> Self {
        let size = padded_size(weights.len());
        let fourier = Fourier::new(size);
        let gains =
            fourier.spectrum(&Vec::from_iter(weights.iter().map(|weight| weight / size as f64)));
        Self::Fourier(fourier, gains)
    }

    /// Filters a series in each lane, in place.
    #[inline(always)]
    pub fn apply<V: Lanes>(&self, series: &mut [V], buffers: &mut Buffers) {
        match self {
            Self::Direct(padded) => {
                // Last outputs first, so that the inputs still needed are intact.
                for first in (0..series.len()).step_by(TILE).rev() {
                    let end = series.len().min(first + TILE);
                    let mut sums = [V::zero(); TILE];
                    for (&value, weights) in
                        series[..end].iter().zip(padded[..first + 2 * TILE].windows(TILE).rev())
                    {
                        for i in 0..TILE {
                            sums[i] = V::splat(weights[i]).mul_add(value, sums[i]);
                        }
                    }
                    series[first..end].copy_from_slice(&sums[..end - first]);
                }
            }
            Self::Fourier(fourier, gains) => {
                for lane in 0..V::N {
                    buffers.values.clear();
                    buffers.values.extend(series.iter().map(|value| value.get(lane)));
                    fourier.filter(gains, buffers);
                    series
                        .iter_mut()
                        .zip(&buffers.values)
                        .for_each(|(to, &from)| to.set(lane, from));
                }
            }
        }
    }
}

/// The product of two power series of one length.
pub fn convolve(weights: &[f64], series: &[f64]) -> Vec<f64> {
    let mut out = series.to_vec();
    Filter::new(weights).apply(&mut out, &mut Buffers::default());
    out
}

/// The reciprocal of a power series that starts with 1. Newton's step doubles the terms known.
pub fn reciprocal(series: &[f64]) -> Vec<f64> {
    let mut inverse = vec![1.0];
    for t in 1..series.len().min(LONGEST_DIRECT) {
        inverse.push(-(1..=t).map(|j| series[j] * inverse[t - j]).sum::<f64>());
    }
    while inverse.len() < series.len() {
        let (known, length) = (inverse.len(), series.len().min(2 * inverse.len()));
        inverse.resize(length, 0.0);
        let excess = convolve(&series[..length], &inverse);
        let correction = convolve(&inverse[..length - known], &excess[known..]);
        inverse[known..].iter_mut().zip(correction).for_each(|(to, from)| *to = -from);
    }
    inverse
}

/// `(1 - L)^d` of a series. The whole part of `d` is ordinary differencing or summing, which is
/// exact, and is done where it keeps the values that are transformed small.
pub fn difference(series: &[f64], d: f64) -> Vec<f64> {
    let (mut out, whole) = (series.to_vec(), d.round());
    for _ in 0..whole as usize {
        (1..out.len()).rev().for_each(|t| out[t] -= out[t - 1]);
    }
    if d != whole {
        out = convolve(&weights(d - whole, out.len()), &out);
    }
    for _ in 0..(-whole) as usize {
        (1..out.len()).for_each(|t| out[t] += out[t - 1]);
    }
    out
}

/// Applies `(1 - L)^d`, taking the values before the sample as zero. A negative `d` integrates.
pub fn fractional_difference(series: &[f64], d: f64) -> Result<Vec<f64>> {
    limits::check(series.len(), limits::ROWS, "rows")?;
    limits::check_memory(12 * series.len())?;
    if !(-LARGEST_ORDER..=LARGEST_ORDER).contains(&d) {
        return Err(Error::input(format!(
            "d is {d}; use a number between -{LARGEST_ORDER} and {LARGEST_ORDER}"
        )));
    }
    let out = difference(series, d);
    if out.iter().all(|value| value.is_finite()) {
        return Ok(out);
    }
    Err(Error::input(
        "the series is not finite, or the filter overflows; fill any gaps, rescale it or use a smaller d",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn direct_and_fourier_filters_agree() {
        for length in [1, 2, 7, 8, 9, 100, 1001] {
            let (series, weights) =
                (Vec::from_iter((0..length).map(|t| (t * t % 17) as f64)), weights(-0.7, length));
            let [direct, fourier] =
                [Filter::direct(&weights), Filter::fourier(&weights)].map(|filter| {
                    let mut out = series.clone();
                    filter.apply(&mut out, &mut Buffers::default());
                    out
                });
            assert!(direct.iter().zip(fourier).all(|(a, b)| (a - b).abs() < 1e-10));
        }
    }

    #[test]
    fn the_reciprocal_of_differencing_is_integration() {
        for length in [1, 50, 385, 3000] {
            let (found, expected) = (reciprocal(&weights(1.3, length)), weights(-1.3, length));
            assert!(found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-8));
        }
    }
}
