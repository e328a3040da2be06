//! The ADF test in brief, for other methods' notes on stationary series.

use super::sieve::{Null, Sieve};
use super::statistic::{Design, Order};
use super::{anchored, default_longest, rows_needed};
use crate::bootstrap::{Purpose, Streams, Tail, draw};
use crate::{Control, Criterion, Result, Scheme};

const DRAWS: usize = 199;
const LEVEL: f64 = 0.01;

/// Whether a unit root is rejected at 1%, around a constant or a `trend`. The search for the order
/// reaches `lags` if the rows allow. The seed is fixed, so the same series gets the same answer.
pub fn looks_stationary(
    series: &[f64],
    lags: usize,
    trend: bool,
    control: &Control,
) -> Result<bool> {
    let (rows, terms) = (series.len(), 1 + usize::from(trend));
    let longest = default_longest(rows).max(lags.min(rows / 4));
    if rows < rows_needed(longest, terms) {
        return Ok(false);
    }
    let order = Order::Search { longest, criterion: Criterion::Aic, modified: false };
    let (design, series) = (Design::new(rows, terms, order), anchored(series, terms));
    let (null, streams) = (Null::UnitRoot { with_gls: false }, Streams::new(0, Purpose::Test, 0));
    let Some(sieve) = Sieve::fit(&design, &series, null, Scheme::Wild, streams) else {
        return Ok(false);
    };
    let statistic = sieve.observed(&series)[0];
    // Most series stop here, at no cost: these lie about 0.4 inside Fuller's (1976) 1% points.
    if statistic > if trend { -3.6 } else { -3.0 } {
        return Ok(false);
    }
    Ok(draw(&sieve, 0..DRAWS, control)?.pvalue(0, Tail::Lower, statistic) <= LEVEL)
}
