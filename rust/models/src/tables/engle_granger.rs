//! The limit distribution that the Engle-Granger t and Phillips and Ouliaris's Zt share. It is
//! close to normal, so a quantile is nearly linear in its probit.

use statrs::distribution::{ContinuousCDF, Normal};

use super::{KNOTS, PROBIT_STEP};
use crate::model::Deterministic;

const FIRST_PROBIT: f64 = -3.0;

/// The probability of a smaller statistic, if there is a table for these terms and series.
pub fn engle_granger_pvalue(
    statistic: f64,
    deterministic: Deterministic,
    series: usize,
) -> Option<f64> {
    let case = match deterministic {
        Deterministic::None => "none",
        Deterministic::Constant => "constant",
        Deterministic::Trend => "trend",
        Deterministic::RestrictedConstant | Deterministic::RestrictedTrend => return None,
    };
    let key = format!("{case} {series} ");
    let row = include_str!("engle_granger.txt").lines().find_map(|line| line.strip_prefix(&key))?;
    let knots: Vec<f64> =
        row.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    // Beyond the table the slope is taken over several knots: the outermost are the noisiest.
    let (i, j) = match knots.partition_point(|&knot| knot < statistic) {
        0 => (0, 3),
        KNOTS.. => (KNOTS - 3, KNOTS - 1),
        count => (count - 1, count),
    };
    let position = i as f64 + (statistic - knots[i]) / (knots[j] - knots[i]) * (j - i) as f64;
    Some(Normal::standard().cdf(FIRST_PROBIT + PROBIT_STEP * position))
}
