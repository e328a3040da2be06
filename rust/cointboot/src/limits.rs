//! The largest problems that are accepted. Larger ones are refused before any work is done.

use crate::{Error, Result};

/// Most series in one system.
pub const SERIES: usize = 100;
/// Most regressors in one equation.
pub const REGRESSORS: usize = 1_000;
/// Most rows of data.
pub const ROWS: usize = 5_000_000;
/// Most bootstrap replications.
pub const REPLICATIONS: usize = 10_000_000;
/// Most values in a path of responses: its steps times the square of the series.
pub const PATH_VALUES: usize = 1_000_000;

pub(crate) fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!(
            "{count} {what} is past the limit of {limit}; use fewer"
        )));
    }
    Ok(())
}
