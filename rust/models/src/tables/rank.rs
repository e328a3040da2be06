//! The limit distributions of the rank statistics, from simulated quantiles.
//!
//! The cube root of a quantile is nearly linear in its probit (Wilson and Hilferty 1931), and a
//! quantile of the maximum eigenvalue, or the root of one of the trace, in the number of common
//! trends. Both are interpolated on those scales.

use std::sync::LazyLock;

use resample::{Error, Result, limits};
use statrs::distribution::{ContinuousCDF, Normal};

use super::{KNOTS, PROBIT_STEP};
use crate::model::Deterministic;

const FIRST_PROBIT: f64 = -2.5;

/// The likelihood-ratio statistic of a null rank.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum Statistic {
    /// Against full rank.
    #[default]
    Trace,
    /// Against one more relation.
    MaxEigenvalue,
    /// The mean of the trace statistics forwards and backwards in time. It has no tables.
    Symmetric,
}

struct Row {
    statistic: &'static str,
    case: &'static str,
    trends: usize,
    quantiles: [f64; KNOTS],
}

static TABLE: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let mut words = line.split_whitespace();
        let (statistic, case, trends) = (words.next()?, words.next()?, words.next()?.parse().ok()?);
        let quantiles: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
        Some(Row { statistic, case, trends, quantiles: quantiles?.try_into().ok()? })
    };
    include_str!("rank.txt").lines().filter_map(row).collect()
});

/// The limit distribution of a rank statistic under its null.
#[derive(Debug, Clone)]
pub struct LimitDistribution {
    cube_roots: [f64; KNOTS],
}

impl LimitDistribution {
    /// The distribution for `trends` common trends: the number of series less the null rank.
    pub fn new(statistic: Statistic, deterministic: Deterministic, trends: usize) -> Result<Self> {
        let (name, power) = match statistic {
            Statistic::Trace => ("trace", 0.5),
            Statistic::MaxEigenvalue => ("max_eigenvalue", 1.0),
            Statistic::Symmetric => {
                return Err(Error::input(
                    "the symmetric statistic has no asymptotic tables; use a bootstrap, or the trace statistic",
                ));
            }
        };
        let case = match deterministic {
            Deterministic::None => "none",
            Deterministic::RestrictedConstant => "restricted_constant",
            Deterministic::Constant => "constant",
            Deterministic::RestrictedTrend => "restricted_trend",
            Deterministic::Trend => "trend",
        };
        let rows = || TABLE.iter().filter(|row| row.statistic == name && row.case == case);
        let (Some(below), Some(above)) =
            (rows().rfind(|row| row.trends <= trends), rows().find(|row| row.trends >= trends))
        else {
            return Err(Error::input(format!(
                "there is no table for {trends} common trends; give 1 to {}",
                limits::SERIES
            )));
        };
        let weight = (trends - below.trends) as f64 / (above.trends - below.trends).max(1) as f64;
        let between = |i: usize| {
            (1.0 - weight) * below.quantiles[i].powf(power)
                + weight * above.quantiles[i].powf(power)
        };
        Ok(Self { cube_roots: std::array::from_fn(|i| between(i).powf(1.0 / (3.0 * power))) })
    }

    /// The segment `i..=j` that serves a position among the knots. Beyond the table the slope is
    /// taken over several knots, because the outermost ones are the noisiest.
    fn segment(knots_below: usize) -> (usize, usize) {
        match knots_below {
            0 => (0, 1),
            KNOTS.. => (KNOTS - 4, KNOTS - 1),
            count => (count - 1, count),
        }
    }

    /// The probability of a larger statistic.
    pub fn pvalue(&self, statistic: f64) -> f64 {
        if statistic <= 0.0 {
            return 1.0;
        }
        let (root, knots) = (statistic.cbrt(), &self.cube_roots);
        let (i, j) = Self::segment(knots.partition_point(|&knot| knot < root));
        let position = j as f64 + (root - knots[j]) / (knots[j] - knots[i]) * (j - i) as f64;
        Normal::standard().sf(FIRST_PROBIT + PROBIT_STEP * position)
    }

    /// The statistic whose p-value is `level`.
    pub fn critical_value(&self, level: f64) -> Result<f64> {
        resample::check_level(level)?;
        let position = (-Normal::standard().inverse_cdf(level) - FIRST_PROBIT) / PROBIT_STEP;
        let ((i, j), knots) = (Self::segment(position.ceil() as usize), &self.cube_roots);
        Ok((knots[j] + (position - j as f64) * (knots[j] - knots[i]) / (j - i) as f64)
            .max(0.0)
            .powi(3))
    }
}
