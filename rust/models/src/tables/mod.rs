//! Simulated limit distributions, for the asymptotic p-values that stand beside the bootstrap's.

mod engle_granger;
mod rank;

pub use engle_granger::engle_granger_pvalue;
pub use rank::{LimitDistribution, Statistic};

/// The quantiles in a row of a table, and the distance between their probits.
const KNOTS: usize = 12;
const PROBIT_STEP: f64 = 0.5;
