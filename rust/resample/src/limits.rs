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

#[doc(hidden)]
pub fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!(
            "{count} {what} is past the limit of {limit}; use fewer"
        )));
    }
    Ok(())
}

/// Fails unless so many more numbers can be allocated.
///
/// An allocation that fails aborts the process. So each stage of a large computation first asks for
/// all that it will need at once, and gives it back untouched.
#[doc(hidden)]
pub fn check_memory(numbers: usize) -> Result<()> {
    const NEGLIGIBLE: usize = 1 << 20;
    // The threads' stacks and heaps, and the engine's working memory.
    const SLACK: usize = 24 << 20;
    if numbers < NEGLIGIBLE {
        return Ok(());
    }
    let (mut probe, numbers) = (Vec::<f64>::new(), numbers.saturating_add(SLACK));
    let granted = probe.try_reserve_exact(numbers).is_ok();
    std::hint::black_box(&probe);
    if granted { Ok(()) } else { Err(Error::OutOfMemory { megabytes: numbers >> 17 }) }
}
