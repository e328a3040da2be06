//! What a series shows when it is tested alone.

use resample::{Control, Purpose, Replications, Result, Scheme, Streams, Tail, evaluate};
use statrs::distribution::{ContinuousCDF, Normal};

use super::side_test;
use crate::model::Criterion;
use crate::series::{Design, Null, Order, Sieve, Terms, UnitRootStatistics, rows_needed};

/// The mean and the standard deviation of the ADF statistic under a unit root, around a constant and
/// around a trend. Breaks only lower the statistic.
const ADF_MOMENTS: [(f64, f64); 2] = [(-1.53, 0.84), (-2.18, 0.75)];
/// A statistic that falls short of the tables' critical value by so many standard deviations needs
/// no draws.
const SHORTFALL: f64 = 0.6;
/// A stationary series closes a deviation at least so many times over in the sample. The ADF test
/// also rejects for a series whose growth slows, as if it neared a mean that it never reaches.
const LEAST_REVERSIONS: f64 = 5.0;

/// The p-value of the series' unit root, by the ADF test with AIC's order up to `longest`. It is only
/// as precise as the `levels` need, and is 1 where it lies well above them or cannot be had.
pub fn unit_root_pvalue(
    series: &[f64],
    terms: &Terms,
    longest: usize,
    levels: &[f64],
    control: &Control,
) -> Result<f64> {
    let (terms, rows) = (terms.with_powers(1).without_first_change(), series.len());
    let fits = |&longest: &usize| rows >= rows_needed(longest, terms.count(longest));
    let Some(longest) = (1..=longest.min(rows / 4)).rev().find(fits) else { return Ok(1.0) };
    let (series, (mean, deviation)) = (terms.anchored(series), ADF_MOMENTS[terms.powers - 1]);
    let design =
        Design::new(terms, Order::Search { longest, criterion: Criterion::Aic, modified: false });
    let adf = UnitRootStatistics { design: &design, with_gls: false };
    let (statistic, level) =
        (evaluate(&adf, &series)[0], levels.iter().copied().fold(0.0, f64::max));
    let bound = mean + deviation * (Normal::standard().inverse_cdf(level.min(1.0)) + SHORTFALL);
    let streams = Streams::new(0, Purpose::Test, 0);
    let sieve = (statistic <= bound)
        .then(|| Sieve::fit(&design, &series, Null::UnitRoot, Scheme::Wild, streams));
    match sieve.flatten().filter(|sieve| sieve.reversion * rows as f64 >= LEAST_REVERSIONS) {
        Some(sieve) => side_test::pvalue(
            Replications::new(&sieve, &adf),
            statistic,
            Tail::Lower,
            levels,
            control,
        ),
        None => Ok(1.0),
    }
}

/// Robinson's (1995) local Whittle estimate of d around the terms, and its standard error.
pub(super) fn memory(series: &[f64], terms: &Terms) -> (f64, f64) {
    let (terms, rows) = (terms.with_powers(1), series.len());
    let mut series = terms.anchored(series);
    lanes::columns::project_out(&terms.level_basis(|values| values), &mut series, |_, _| {});
    let count = ((rows as f64).powf(0.8) as usize).min(rows / 2);
    let spectrum = lanes::fourier::transform(&series);
    let mean_log = (1..=count).map(|j| (j as f64).ln()).sum::<f64>() / count as f64;
    let objective = |d: f64| {
        let power: f64 =
            (1..=count).map(|j| (j as f64).powf(2.0 * d) * spectrum[j].norm_sqr()).sum();
        (power.ln() - 2.0 * d * mean_log, d)
    };
    let best =
        (-25..=50).map(|step| objective(f64::from(step) / 50.0)).min_by(|a, b| a.0.total_cmp(&b.0));
    (best.map_or(1.0, |best| best.1), 0.5 / (count as f64).sqrt())
}
