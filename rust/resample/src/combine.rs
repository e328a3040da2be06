//! Fisher's and Hartung's aggregation of dependent tests (Bayer and Hanck 2008).
//!
//! The data are ranked among their own draws, so no p-value is 0 or 1 and nothing is infinite.

use nalgebra::DMatrix;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::{Error, Result, Tail, TestOutcome};

/// Several tests of one null, and their aggregates before any refinement.
#[derive(Debug, Clone, crate::Export)]
#[non_exhaustive]
pub struct Combination {
    /// Each test's own p-value.
    pub pvalues: Vec<f64>,
    /// Minus twice the sum of their logarithms.
    pub fisher_statistic: f64,
    /// From the same sum in the draws.
    pub fisher_pvalue: f64,
    /// The sum of the probits, over its standard deviation across the draws.
    pub hartung_statistic: f64,
    /// From the normal distribution.
    pub hartung_pvalue: f64,
    /// Of the tests' probits across the draws.
    pub correlation: DMatrix<f64>,
}

/// The probit of a statistic that is `rank` of `count` from the extreme.
pub(crate) fn probit(rank: f64, count: usize) -> f64 {
    Normal::standard().inverse_cdf(rank / (count + 1) as f64)
}

/// For each value, how many are at least as large.
fn ranks(values: &[f64]) -> Vec<usize> {
    let mut falling: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    falling.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let (mut ranks, mut reached) = (vec![0; values.len()], 0);
    for ties in falling.chunk_by(|a, b| a.0 == b.0) {
        reached += ties.len();
        for &(_, at) in ties {
            ranks[at] = reached;
        }
    }
    ranks
}

/// Combines tests of one null. `draws` has a slice for each test: its statistic on samples drawn
/// under the null, the same samples for all tests.
pub fn combine(statistics: &[f64], draws: &[&[f64]], tails: &[Tail]) -> Result<Combination> {
    let (tests, replications) = (statistics.len(), draws.first().map_or(0, |draws| draws.len()));
    let equal_lengths = draws.iter().all(|draws| draws.len() == replications);
    if replications == 0 || draws.len() != tests || tails.len() != tests || !equal_lengths {
        return Err(Error::input(
            "statistics, draws and tails do not match; give a tail and equally many draws for each statistic",
        ));
    }
    if !statistics.iter().all(|statistic| statistic.is_finite()) {
        return Err(Error::input("a statistic is not finite; leave that test out"));
    }
    // The data come first, as one more draw.
    let count = replications + 1;
    let scores = |rank: f64| (-2.0 * (rank / count as f64).ln(), probit(rank, count));
    let by_rank: Vec<(f64, f64)> = (1..=count).map(|rank| scores(rank as f64)).collect();
    let (mut fisher, mut pvalues) = (vec![0.0; count], Vec::new());
    let mut probits = DMatrix::zeros(count, tests);
    for j in 0..tests {
        let values = std::iter::once(&statistics[j]).chain(draws[j]);
        let ranks = ranks(&values.map(|&value| tails[j].orient(value)).collect::<Vec<_>>());
        pvalues.push(ranks[0] as f64 / count as f64);
        for (at, rank) in ranks.into_iter().enumerate() {
            fisher[at] += by_rank[rank - 1].0;
            probits[(at, j)] = by_rank[rank - 1].1;
        }
    }
    let sum_of_probits = probits.row(0).sum();
    let mut drawn = probits.rows_mut(1, replications);
    drawn.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    let covariance = drawn.tr_mul(&drawn) / replications as f64;
    if covariance.sum().min(covariance.diagonal().min()) < 1e-12 {
        return Err(Error::input(
            "the draws of a test do not vary, or those of two tests cancel; use more replications, and check that the samples can be fitted and that the tails are right",
        ));
    }
    let hartung_statistic = sum_of_probits / covariance.sum().sqrt();
    let spreads = covariance.diagonal().map(f64::sqrt);
    // Equal products of ranks tie, though their logarithms may differ by rounding.
    let as_extreme = fisher.iter().filter(|&&sum| sum >= fisher[0] - 1e-12).count();
    Ok(Combination {
        pvalues,
        fisher_statistic: fisher[0],
        fisher_pvalue: as_extreme as f64 / count as f64,
        hartung_statistic,
        hartung_pvalue: Normal::standard().cdf(hartung_statistic),
        correlation: covariance.component_div(&(&spreads * spreads.transpose())),
    })
}

/// Benjamini and Hochberg's (1995) adjustment of the p-values of different nulls.
pub fn adjusted_pvalues(pvalues: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..pvalues.len()).collect();
    order.sort_by(|&a, &b| pvalues[a].total_cmp(&pvalues[b]));
    let (mut adjusted, mut least) = (vec![1.0; pvalues.len()], 1.0f64);
    for (place, &at) in order.iter().enumerate().rev() {
        least = least.min(pvalues[at] * order.len() as f64 / (place + 1) as f64);
        adjusted[at] = least;
    }
    adjusted
}

/// [`combine`] for tests that the engine ran.
pub fn combine_outcomes(tests: &[TestOutcome]) -> Result<Combination> {
    let statistics: Vec<f64> = tests.iter().map(|test| test.statistic).collect();
    let draws: Vec<&[f64]> = tests.iter().map(|test| &test.null_distribution[..]).collect();
    let tails: Vec<Tail> = tests.iter().map(|test| test.tail).collect();
    combine(&statistics, &draws, &tails)
}
