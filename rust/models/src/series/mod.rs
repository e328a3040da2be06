//! One series at a time: the sieve generator, and the statistics of unit roots and of stationarity.

mod kpss;
mod shift_search;
mod sieve;
mod terms;
mod unit_root;

use lanes::Lanes;

pub use kpss::Kpss;
pub use shift_search::{SeriesShift, ShiftSearch};
pub use sieve::{Null, Sieve};
pub use terms::Terms;
pub use unit_root::{Design, Order, UnitRootStatistics};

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
