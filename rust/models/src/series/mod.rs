//! One series at a time: the sieve generator, and the statistics of unit roots and of stationarity.

mod kpss;
mod quick;
mod sieve;
mod unit_root;

use lanes::Lanes;

pub use kpss::Kpss;
pub use quick::{looks_stationary, unit_root_pvalue};
pub use sieve::{Null, Sieve};
pub use unit_root::{Design, Order, UnitRootStatistics, basis};

/// The samples of one series.
pub struct OneSeries;

impl resample::Kind for OneSeries {
    type Sample<V: Lanes> = Vec<V>;
}

/// Schwert's (1989) kind of rule: `at_100` for 100 rows, growing with their fourth root.
pub fn by_rows(at_100: f64, rows: usize) -> usize {
    (at_100 * (rows as f64 / 100.0).powf(0.25)) as usize
}

pub fn default_longest(rows: usize) -> usize {
    by_rows(8.0, rows).min(rows / 6).clamp(1, 24)
}

pub fn rows_needed(longest: usize, terms: usize) -> usize {
    2 * longest + terms + 7
}

/// The series in units of its largest value, less a line that so many `terms` absorb.
pub fn anchored(series: &[f64], terms: usize) -> Vec<f64> {
    let scale = series.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let steps = series.len() - 1;
    let origin = if terms > 0 { series[0] / scale } else { 0.0 };
    let slope = if terms > 1 { (series[steps] / scale - origin) / steps as f64 } else { 0.0 };
    series.iter().enumerate().map(|(t, value)| value / scale - origin - slope * t as f64).collect()
}
