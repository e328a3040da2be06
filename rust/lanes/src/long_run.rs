//! Long-run covariances, with Bartlett weights.
//!
//! All are sums over the rows, not means, and nothing is centred.

use crate::Lanes;
use crate::columns::long_dot;

/// The bandwidth of Newey and West (1994): 4 (rows / 100)^(2/9).
pub fn newey_west_bandwidth(rows: usize) -> usize {
    (4.0 * (rows as f64 / 100.0).powf(2.0 / 9.0)) as usize
}

/// Andrews' (1991) bandwidth for a first-order autoregression, up to a third of the rows.
#[inline(always)]
pub fn andrews_bandwidth<V: Lanes>(series: &[V]) -> V {
    let (rows, before) = (series.len() as f64, &series[..series.len() - 1]);
    (long_dot(before, &series[1..]) / long_dot(before, before)).map(|root| {
        let slope = 2.0 * root / (1.0 - root * root).max(f64::EPSILON);
        (1.1447 * (slope * slope * rows).cbrt()).min(rows / 3.0).floor()
    })
}

/// `start` plus `factor` times the weighted sum, over lags from 1, of `now[t] before[t - lag]`.
#[inline(always)]
fn add_lags<V: Lanes>(start: V, factor: f64, now: &[V], before: &[V], bandwidth: usize) -> V {
    let mut sum = start;
    for lag in 1..=bandwidth.min(now.len()) {
        let weight = V::splat(factor * (1.0 - lag as f64 / (bandwidth + 1) as f64));
        sum = weight.mul_add(long_dot(before, &now[lag..]), sum);
    }
    sum
}

/// The long-run variance of one series.
#[inline(always)]
pub fn long_run_squares<V: Lanes>(series: &[V], bandwidth: usize) -> V {
    add_lags(long_dot(series, series), 2.0, series, series, bandwidth)
}

/// The long-run covariance matrix of several series, and its parts.
pub struct LongRunCovariance<V> {
    series: usize,
    at_once: Vec<V>,
    lagged: Vec<V>,
}

impl<V: Lanes> LongRunCovariance<V> {
    pub fn new(series: usize) -> Self {
        let zeros = vec![V::zero(); series * series];
        Self { series, at_once: zeros.clone(), lagged: zeros }
    }

    /// `columns` holds the series one after another.
    #[inline(always)]
    pub fn estimate(&mut self, columns: &[V], bandwidth: usize) {
        let rows = columns.len() / self.series;
        for (i, now) in columns.chunks_exact(rows).enumerate() {
            for (j, before) in columns.chunks_exact(rows).enumerate() {
                self.at_once[i * self.series + j] = long_dot(now, before);
                self.lagged[i * self.series + j] = add_lags(V::zero(), 1.0, now, before, bandwidth);
            }
        }
    }

    /// [`Self::estimate`] with a bandwidth of its own in each lane.
    pub fn estimate_by_lane(&mut self, columns: &[V], bandwidths: V) {
        V::enter(
            #[inline(always)]
            || {
                self.estimate(columns, 0);
                let (rows, step) = (columns.len() / self.series, bandwidths + V::splat(1.0));
                for lag in 1..rows {
                    let weight = (V::splat(1.0) - V::splat(lag as f64) / step).max(V::zero());
                    if !V::zero().any_lt(weight) {
                        break;
                    }
                    for (at, sum) in self.lagged.iter_mut().enumerate() {
                        let (now, before) = (at / self.series * rows, at % self.series * rows);
                        let product = long_dot(&columns[now + lag..now + rows], &columns[before..]);
                        *sum = weight.mul_add(product, *sum);
                    }
                }
            },
        )
    }

    /// The products of series `i` with the present and the weighted past of series `j`.
    #[inline(always)]
    pub fn one_sided(&self, i: usize, j: usize) -> V {
        self.at_once(i, j) + self.lagged(i, j)
    }

    /// The products of series `i` and `j` in the same row.
    #[inline(always)]
    pub fn at_once(&self, i: usize, j: usize) -> V {
        self.at_once[i * self.series + j]
    }

    /// The weighted products of series `i` with the past of series `j`.
    #[inline(always)]
    pub fn lagged(&self, i: usize, j: usize) -> V {
        self.lagged[i * self.series + j]
    }

    /// The long-run covariance of series `i` and `j`.
    #[inline(always)]
    pub fn two_sided(&self, i: usize, j: usize) -> V {
        self.at_once(i, j) + self.lagged(i, j) + self.lagged(j, i)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_case_worked_out_on_paper() {
        let (x, y) = ([1.0, 2.0, -1.0], [0.0, 1.0, 3.0]);
        let mut covariance = LongRunCovariance::new(2);
        covariance.estimate(&[x, y].concat(), 1);
        assert_eq!(covariance.at_once(0, 1), -1.0);
        assert_eq!((covariance.lagged(0, 1), covariance.lagged(1, 0)), (-0.5, 3.5));
        assert_eq!(covariance.two_sided(0, 1), 2.0);
        assert_eq!((covariance.two_sided(1, 1), long_run_squares(&y, 1)), (13.0, 13.0));
    }
}
