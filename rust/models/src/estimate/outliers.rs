//! The size of each row's residuals, measured so that outliers neither hide nor distort the rest.

use lanes::linalg::{View, cholesky, dot, solve_lower};
use resample::{Control, Result};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{LongRun, Prepared};
use crate::model::{Model, SMALLEST_UNLEVERED, System, Volatility};

/// The chance that [`Model::find_outliers`] finds one in a sample of normal errors.
const FALSE_ALARM: f64 = 0.01;
/// An outlier stands out from so many rows before it, and from as many after.
const NEIGHBOURS: usize = 15;
/// An outlier distorts the fit that finds it, so the fit is repeated, at most so often.
const ROUNDS: usize = 8;

impl Model {
    /// The rows whose residuals stand far out from those around them, beyond any given as outliers.
    ///
    /// The residuals are those at rank 0: a relation would explain the return from a spike. A spike
    /// stays among the lagged changes after that, where it would bias the short run towards zero, so
    /// those rows are among the outliers too.
    pub fn find_outliers(&self, control: &Control) -> Result<Vec<usize>> {
        let mut model = self.clone().weighting(None);
        let system = System::new(&model, control)?;
        let (p, rows) = (system.layout.series, system.layout.rows());
        let rarity = FALSE_ALARM / system.layout.nobs as f64;
        let found = Sizes::new(&system, LongRun::Rank(0), rarity, control)?.outliers;
        let mut outliers: Vec<usize> = found.iter().map(|(t, _)| t + system.layout.lags).collect();
        let change = |row: usize| &system.data.differences[row * p..][..p];
        let is_spike = |&row: &usize| {
            let (up, down) = (change(row), change(row + 1));
            let left = dot(up, up) + 2.0 * dot(up, down) + dot(down, down);
            left < 0.25 * dot(up, up)
        };
        let candidates = outliers.iter().copied().filter(|&row| row + 1 < rows);
        let spikes: Vec<usize> = candidates.filter(is_spike).collect();
        if spikes.is_empty() {
            return Ok(outliers);
        }
        // The order is that of the data without the spikes.
        for &row in &spikes {
            let between = (model.data.values.row(row - 1) + model.data.values.row(row + 1)) / 2.0;
            model.data.values.set_row(row, &between);
        }
        let order = Prepared::new(&model, control)?.system.layout.lags;
        outliers.extend(spikes.iter().flat_map(|&row| row + 1..rows.min(row + 1 + order)));
        outliers.sort_unstable();
        outliers.dedup();
        Ok(outliers)
    }
}

/// The mean square of each row's standardised residuals.
pub(super) struct Sizes {
    /// None for an outlier, a row that a dummy fits exactly, and a row in which nothing moves.
    pub squares: Vec<Option<f64>>,
    /// Each outlier's row and square.
    pub outliers: Vec<(usize, f64)>,
}

impl Sizes {
    /// `rarity` is the chance that a normal residual is taken for an outlier.
    pub fn new(system: &System, long_run: LongRun, rarity: f64, control: &Control) -> Result<Self> {
        let (layout, p) = (system.layout, system.layout.series);
        layout.check_memory(8)?;
        // The largest residuals would hide themselves by inflating the covariance.
        let suspects = ((layout.nobs - layout.regressors()) / 10).min(3);
        let (mut damped, mut outliers) = (None::<System>, Vec::<(usize, f64)>::new());
        let mut squares = Vec::new();
        let bar = bar(p, rarity);
        for _ in 0..ROUNDS {
            control.check()?;
            let residuals = Residuals::new(damped.as_ref().unwrap_or(system), long_run);
            let mut left_out: Vec<usize> = outliers.iter().map(|outlier| outlier.0).collect();
            squares = residuals.squares(&left_out);
            left_out.extend(largest(&squares, suspects));
            let found = find_outliers(&residuals.squares(&left_out), bar);
            let settled = found.len() == outliers.len()
                && found
                    .iter()
                    .zip(&outliers)
                    .all(|(new, old)| new.0 == old.0 && new.1 < 2.0 * old.1);
            if settled {
                break;
            }
            outliers = found;
            let mut relative = vec![1.0; layout.nobs];
            outliers.iter().for_each(|&(t, square)| relative[t] = square.sqrt());
            let volatility = Volatility::new(relative, None, true);
            damped.get_or_insert_with(|| system.clone()).set_volatility(volatility, control)?;
        }
        for (t, square) in &mut outliers {
            *square = squares[*t].take().unwrap_or(*square).max(1.0);
        }
        Ok(Self { squares, outliers })
    }
}

/// The mean square of each row's weighted and standardised residuals, where it says anything.
pub(super) fn weighted_squares(system: &System, long_run: LongRun) -> Vec<Option<f64>> {
    let mut residuals = Residuals::new(system, long_run);
    system.weigh(&mut residuals.values);
    residuals.squares(&[])
}

/// A fit's residuals, each divided by the root of one less its hat value.
struct Residuals {
    series: usize,
    values: Vec<f64>,
    informative: Vec<bool>,
}

impl Residuals {
    fn new(system: &System, long_run: LongRun) -> Self {
        let (p, fit) = (system.layout.series, long_run.fit(system));
        let (mut values, mut informative) =
            (fit.residuals(&system.data, &system.fixed), Vec::new());
        let changes = system.data.differences[system.layout.lags * p..].chunks_exact(p);
        for ((row, unlevered), change) in
            values.chunks_exact_mut(p).zip(fit.unlevered(system)).zip(changes)
        {
            informative.push(unlevered > SMALLEST_UNLEVERED && change.iter().any(|&x| x != 0.0));
            row.iter_mut().for_each(|value| *value /= unlevered.max(SMALLEST_UNLEVERED).sqrt());
        }
        Self { series: p, values, informative }
    }

    /// `e' S⁻¹ e / p` of each informative row, for the covariance `S` of those not `left_out`. All
    /// are None if too few rows are left for that.
    fn squares(&self, left_out: &[usize]) -> Vec<Option<f64>> {
        let (p, mut counted) = (self.series, self.informative.clone());
        left_out.iter().for_each(|&t| counted[t] = false);
        let count = counted.iter().filter(|&&counts| counts).count() as f64;
        let mut factor = vec![0.0; p * p];
        for (row, _) in self.values.chunks_exact(p).zip(counted).filter(|(_, counts)| *counts) {
            for i in 0..p {
                for j in 0..=i {
                    factor[i * p + j] += row[i] * row[j];
                }
            }
        }
        let regular = cholesky(&mut factor, p) > 1e-15;
        let mut standardized = vec![0.0; p];
        let square = |(row, &informative): (&[f64], &bool)| {
            standardized.copy_from_slice(row);
            solve_lower(View::new(&factor, p, p), &mut standardized, 1);
            (informative && regular).then(|| dot(&standardized, &standardized) * count / p as f64)
        };
        self.values.chunks_exact(p).zip(&self.informative).map(square).collect()
    }
}

/// The rows of the `count` largest squares.
fn largest(squares: &[Option<f64>], count: usize) -> Vec<usize> {
    let mut rows = Vec::new();
    for _ in 0..count {
        let others = (0..squares.len()).filter(|t| !rows.contains(t));
        let size = |t: &usize| squares[*t].unwrap_or(0.0);
        rows.extend(others.max_by(|a, b| size(a).total_cmp(&size(b))));
    }
    rows
}

fn median(squares: &[Option<f64>]) -> f64 {
    let mut values: Vec<f64> = squares.iter().flatten().copied().collect();
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}

/// How many times their median the square of normal residuals is, with a chance of `rarity`.
fn bar(series: usize, rarity: f64) -> f64 {
    let law = ChiSquared::new(series as f64).expect("a model has series");
    let beyond = |chance: f64| {
        let (mut low, mut high) = (0.0, 10.0 * series as f64 + 100.0);
        for _ in 0..20 {
            let middle = 0.5 * (low + high);
            if law.sf(middle) > chance { low = middle } else { high = middle }
        }
        high
    };
    beyond(rarity) / beyond(0.5)
}

/// The rows that stand far out from the whole sample and from both their neighbourhoods.
fn find_outliers(squares: &[Option<f64>], bar: f64) -> Vec<(usize, f64)> {
    let overall = median(squares);
    let stands_out = |&(t, square): &(usize, f64)| {
        let before = &squares[t.saturating_sub(NEIGHBOURS)..t];
        let after = &squares[t + 1..squares.len().min(t + 1 + NEIGHBOURS)];
        // A few rows at an end of the sample may all belong to the outlier.
        let typical =
            |rows: &[Option<f64>]| if rows.len() > NEIGHBOURS / 2 { median(rows) } else { 0.0 };
        square > bar * overall && square > bar * typical(before).max(typical(after))
    };
    let rows = squares.iter().enumerate().filter_map(|(t, square)| Some((t, (*square)?)));
    rows.filter(stands_out).collect()
}
