//! Adaptive weights: each row counts by the inverse of an estimate of its variance.
//!
//! The estimate uses the residuals' sizes alone. Random signs leave those as they are, so the
//! weights stay fixed over the draws.

use super::LongRun;
use crate::kernels::smoothing::smooth;
use crate::lanes::linalg::{View, cholesky, dot, solve_lower};
use crate::model::{Model, SMALLEST_UNLEVERED, System, Volatility};
use crate::note::Note;
use crate::{Control, Result};

/// The gain in log likelihood past which the volatility has clearly changed.
const CLEAR_GAIN: f64 = 10.0;
/// A normal residual passes the bar of an outlier with a probability below `exp(-RARITY)`.
const RARITY: f64 = 20.0;
/// An outlier stands out from so many rows before it, and from as many after.
const NEIGHBOURS: usize = 15;
/// An outlier distorts the fit that finds it, so the fit is repeated, at most so often.
const ROUNDS: usize = 8;
/// A series that does not move for so many rows gets a note.
const STALE: usize = 5;

impl System {
    /// Weights the rows, if the model asks for that, by the residuals of a fit of `long_run`.
    pub fn adapt(&mut self, model: &Model, long_run: LongRun, control: &Control) -> Result<()> {
        if model.weighting.is_none() {
            return Ok(());
        }
        let Sizes { squares, outliers } = Sizes::new(self, long_run, control)?;
        let nobs = self.layout.nobs;
        let (bandwidth, mut variances) = match smooth(&squares, self.layout.series).path {
            Some((bandwidth, variances)) => (Some(bandwidth), variances),
            None => (None, vec![1.0; nobs]),
        };
        let mean = variances.iter().sum::<f64>() / nobs as f64;
        // Its neighbours say nothing of an outlier's variance, so it has its own.
        for &(t, square) in &outliers {
            variances[t] = square;
        }
        let weighted = bandwidth.is_some() || !outliers.is_empty();
        let relative = variances.iter().map(|variance| (variance / mean).sqrt()).collect();
        self.set_volatility(Volatility { relative, bandwidth, weighted }, control)?;
        if !outliers.is_empty() {
            self.notes.push(Note::OutliersDownweighted { count: outliers.len() });
        }
        self.notes.extend(stale_note(model));
        Ok(())
    }

    /// The note for an unweighted test whose residuals clearly change in volatility.
    pub fn volatility_note(&self, model: &Model, control: &Control) -> Result<Option<Note>> {
        if model.weighting.is_some() {
            return Ok(None);
        }
        let p = self.layout.series;
        let sizes = Sizes::new(self, LongRun::Rank(p), control)?;
        Ok((smooth(&sizes.squares, p).gain > CLEAR_GAIN).then_some(Note::ChangingVolatility))
    }
}

/// The mean square of each row's standardised residuals.
struct Sizes {
    /// None for an outlier, a row that a dummy fits exactly, and a row in which nothing moves.
    squares: Vec<Option<f64>>,
    /// Each outlier's row and square.
    outliers: Vec<(usize, f64)>,
}

impl Sizes {
    fn new(system: &System, long_run: LongRun, control: &Control) -> Result<Self> {
        let (layout, p) = (system.layout, system.layout.series);
        // The largest residuals would hide themselves by inflating the covariance.
        let suspects = ((layout.nobs - layout.regressors()) / 10).min(3);
        let (mut damped, mut outliers) = (None::<System>, Vec::<(usize, f64)>::new());
        let mut squares = Vec::new();
        for _ in 0..ROUNDS {
            control.check()?;
            let residuals = Residuals::new(damped.as_ref().unwrap_or(system), long_run);
            let mut left_out: Vec<usize> = outliers.iter().map(|outlier| outlier.0).collect();
            squares = residuals.squares(&left_out);
            left_out.extend(largest(&squares, suspects));
            let found = find_outliers(&residuals.squares(&left_out), p);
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
            let volatility = Volatility { relative, bandwidth: None, weighted: true };
            damped.get_or_insert_with(|| system.clone()).set_volatility(volatility, control)?;
        }
        for (t, square) in &mut outliers {
            *square = squares[*t].take().unwrap_or(*square).max(1.0);
        }
        Ok(Self { squares, outliers })
    }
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

/// The rows that stand far out from the whole sample and from both their neighbourhoods.
fn find_outliers(squares: &[Option<f64>], series: usize) -> Vec<(usize, f64)> {
    // The tail bound of Laurent and Massart (2000), over the median of Wilson and Hilferty (1931).
    let p = series as f64;
    let bar =
        (1.0 + 2.0 * (RARITY / p).sqrt() + 2.0 * RARITY / p) / (1.0 - 2.0 / (9.0 * p)).powi(3);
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

/// A note on the series that stand still for a stretch, with the longest such stretch.
fn stale_note(model: &Model) -> Option<Note> {
    let (mut series, mut rows) = (Vec::new(), 0);
    for (column, name) in model.data.values.column_iter().zip(&model.data.names) {
        let longest = column.as_slice().chunk_by(|a, b| a == b).map(<[f64]>::len).max()?;
        if longest > STALE {
            series.push(name.clone());
            rows = rows.max(longest);
        }
    }
    (rows > 0).then_some(Note::StaleSeries { series, rows })
}
