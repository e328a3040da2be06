//! The ADF test in brief, for what other methods say of stationary series.

use resample::{Control, Purpose, Replications, Result, Scheme, Streams, Tail, evaluate};

use super::sieve::{Null, Sieve};
use super::unit_root::{Design, Order, UnitRootStatistics};
use super::{anchored, default_longest, rows_needed};
use crate::model::Criterion;

/// A series' ADF statistic, and the samples with a unit root that it is compared with.
struct Quick<'a> {
    sieve: Sieve<'a>,
    adf: UnitRootStatistics<'a>,
    statistic: f64,
}

impl Quick<'_> {
    fn pvalue(&self, draws: usize, control: &Control) -> Result<f64> {
        Ok(Replications::new(&self.sieve, &self.adf).draw(0..draws, control)?.pvalue(
            0,
            Tail::Lower,
            self.statistic,
        ))
    }
}

/// Applies `judge` to the test around a constant or a `trend`; None if the series cannot be tested.
/// The search for the order reaches `lags` if the rows allow. The seed is fixed, so the same series
/// gets the same answer.
fn judged<T>(
    series: &[f64],
    lags: usize,
    trend: bool,
    judge: impl FnOnce(Quick) -> Result<T>,
) -> Result<Option<T>> {
    let (rows, terms) = (series.len(), 1 + usize::from(trend));
    let longest = default_longest(rows).max(lags.min(rows / 4));
    if rows < rows_needed(longest, terms) {
        return Ok(None);
    }
    let order = Order::Search { longest, criterion: Criterion::Aic, modified: false };
    let (design, series) = (Design::new(rows, terms, order), anchored(series, terms));
    let (null, streams) = (Null::UnitRoot, Streams::new(0, Purpose::Test, 0));
    let Some(sieve) = Sieve::fit(&design, &series, null, Scheme::Wild, streams) else {
        return Ok(None);
    };
    let adf = UnitRootStatistics { design: &design, with_gls: false };
    judge(Quick { sieve, statistic: evaluate(&adf, &series)[0], adf }).map(Some)
}

/// Whether a unit root is rejected at 1%, around a constant or a `trend`.
pub fn looks_stationary(
    series: &[f64],
    lags: usize,
    trend: bool,
    control: &Control,
) -> Result<bool> {
    // Most series stop here, at no cost: these lie about 0.4 inside Fuller's (1976) 1% points.
    let bound = if trend { -3.6 } else { -3.0 };
    let rejects = |test: Quick| Ok(test.statistic <= bound && test.pvalue(199, control)? <= 0.01);
    Ok(judged(series, lags, trend, rejects)?.unwrap_or(false))
}

/// The p-value of a unit root, down to 0.001. One that is well above 0.05 is given as 1.
pub fn unit_root_pvalue(series: &[f64], trend: bool, control: &Control) -> Result<f64> {
    // About 0.2 inside Fuller's 5% points.
    let bound = if trend { -3.2 } else { -2.65 };
    let pvalue = |test: Quick| {
        let rough = if test.statistic <= bound { test.pvalue(99, control)? } else { 1.0 };
        if rough <= 0.02 { test.pvalue(999, control) } else { Ok(rough) }
    };
    Ok(judged(series, 1, trend, pvalue)?.unwrap_or(1.0))
}
