//! The regressors' effects on the dependent series, in the long run and step by step, with intervals
//! from the draws of their t-values.

use lanes::Lanes;
use lanes::linalg::subtract_multiple;
use resample::note::{Note, merge};
use resample::{Purpose, Replications, Streams, evaluate};

use super::paths::{Imposed, Paths, Setting};
use super::regression::{Columns, Regression, Solved};
use super::variables::Variable;
use crate::Result;

/// The samples that estimate the bias of the adjustment.
const BIAS_SAMPLES: usize = 199;
/// The corrected adjustment keeps at least this share of the estimate.
const LEAST_SHARE: f64 = 0.1;
/// Tells the streams of the intervals from those of the tests.
const KEY: u64 = u64::MAX;

/// The level of the dependent series after lasting rises of one in each regressor.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Multipliers {
    /// The regressors. A split one has three entries: its rises, its falls, and their difference.
    pub names: Vec<String>,
    /// A row for each horizon from 0, and a column for each name.
    pub values: nalgebra::DMatrix<f64>,
    /// The lower bounds and the upper ones. None without a bootstrap.
    pub bounds: Option<(nalgebra::DMatrix<f64>, nalgebra::DMatrix<f64>)>,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// Which functions of the coefficients are wanted.
pub(super) enum Wanted {
    Adjustment,
    LongRun,
    /// At so many horizons, the effect of a rise in the first column, less that of one in the second.
    Steps(usize, Vec<(usize, Option<usize>)>),
}

/// Each effect and then each standard error, or their t-values against the `truth` if it is given.
pub(super) struct Effects<'a> {
    pub equation: &'a Regression,
    pub wanted: &'a Wanted,
    pub truth: Option<Vec<f64>>,
}

impl Effects<'_> {
    fn count(&self) -> usize {
        match self.wanted {
            Wanted::Adjustment => 1,
            Wanted::LongRun => self.equation.variables.long_run.len(),
            Wanted::Steps(steps, curves) => steps * curves.len(),
        }
    }

    /// For each effect, its gradient in the coefficients and last its value.
    fn with_gradients<V: Lanes>(&self, coefficients: &[V], out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let (size, own) = (coefficients.len(), self.equation.variables.own());
                out.fill(V::zero());
                match self.wanted {
                    Wanted::Adjustment => {
                        (out[own], out[size]) = (V::splat(1.0), coefficients[own])
                    }
                    Wanted::LongRun => {
                        let rows = out.chunks_exact_mut(size + 1);
                        for (row, &j) in rows.zip(&self.equation.variables.long_run) {
                            row[j] = -(V::splat(1.0) / coefficients[own]);
                            row[size] = row[j] * coefficients[j];
                            row[own] = row[j] * row[size];
                        }
                    }
                    Wanted::Steps(steps, curves) => {
                        for (rows, &curve) in out.chunks_exact_mut(steps * (size + 1)).zip(curves) {
                            self.follow(coefficients, curve, rows);
                        }
                    }
                }
            },
        )
    }

    /// The dependent level and its gradient obey the same recursion, each with its own impulses.
    #[inline(always)]
    fn follow<V: Lanes>(
        &self,
        coefficients: &[V],
        (up, down): (usize, Option<usize>),
        rows: &mut [V],
    ) {
        let (size, variables) = (coefficients.len(), &self.equation.variables);
        let Variable::Level { series: dependent, .. } = variables.all[size - 1] else { return };
        let rise = |series: usize| f64::from(series == up) - f64::from(Some(series) == down);
        for step in 0..rows.len() / (size + 1) {
            let (past, row) = rows.split_at_mut(step * (size + 1));
            let row = &mut row[..=size];
            let earlier =
                |lag: usize| step.checked_sub(lag).map(|at| &past[at * (size + 1)..][..=size]);
            if let Some(before) = earlier(1) {
                row.copy_from_slice(before);
            }
            for (j, (&variable, &weight)) in variables.all.iter().zip(coefficients).enumerate() {
                let (series, signed_lags) = match variable {
                    Variable::Fixed(_) => continue,
                    Variable::Level { series, lag } => (series, [(lag, 1.0), (lag, 0.0)]),
                    Variable::Change { series, lag } => (series, [(lag, 1.0), (lag + 1, -1.0)]),
                };
                for (lag, sign) in signed_lags.into_iter().filter(|pair| pair.0 <= step) {
                    if series != dependent {
                        row[j] += V::splat(sign * rise(series));
                        row[size] += weight * V::splat(sign * rise(series));
                    } else if let Some(earlier) = earlier(lag) {
                        row[j] += V::splat(sign) * earlier[size];
                        subtract_multiple(row, -weight * V::splat(sign), earlier);
                    }
                }
            }
        }
    }

    fn values(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut rows = vec![0.0; self.count() * (coefficients.len() + 1)];
        self.with_gradients(coefficients, &mut rows);
        rows.chunks_exact(coefficients.len() + 1).map(|row| row[coefficients.len()]).collect()
    }
}

impl resample::Statistic for Effects<'_> {
    type Kind = Columns;
    type Scratch<V: Lanes> = (Solved<V>, Vec<V>);

    fn width(&self) -> usize {
        self.count() * if self.truth.is_some() { 1 } else { 2 }
    }

    fn cost(&self) -> f64 {
        ((self.equation.nobs() + 3 * self.count()) * self.equation.size().pow(2)) as f64
    }

    fn footprint(&self) -> usize {
        (self.equation.nobs() + self.count()) * self.equation.size()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (self.equation.room(), vec![V::zero(); self.count() * (self.equation.size() + 1)])
    }

    #[inline(always)]
    fn compute<V: Lanes>(
        &self,
        levels: &Vec<V>,
        (solved, rows): &mut Self::Scratch<V>,
        out: &mut [V],
    ) {
        self.equation.solve(levels, solved);
        self.with_gradients(&solved.coefficients, rows);
        let size = self.equation.size();
        for (at, row) in rows.chunks_exact_mut(size + 1).enumerate() {
            let (value, error) = (row[size], solved.standard_error(&mut row[..size]));
            match &self.truth {
                Some(truth) => out[at] = (value - V::splat(truth[at])) / error,
                None => (out[at], out[self.count() + at]) = (value, error),
            }
        }
    }
}

/// Least squares overstates the speed of adjustment. These restrictions slow it by its bias, and
/// keep the regressors' long run.
fn unbiased_adjustment(setting: &Setting) -> Result<Imposed> {
    let (equation, own) = (&setting.equation, setting.equation.variables.own());
    let paths =
        Paths::new(setting, Vec::new(), Streams::new(setting.options.seed, Purpose::Bias, KEY))?;
    let statistic = Effects { equation, wanted: &Wanted::Adjustment, truth: None };
    setting.control.expect(BIAS_SAMPLES);
    let draws = Replications::new(&paths, &statistic).draw(0..BIAS_SAMPLES, setting.control)?;
    let share = (2.0 - draws.mean(0) / paths.coefficients[own]).clamp(LEAST_SHARE, 1.0);
    if share.is_nan() || paths.coefficients[own] >= 0.0 {
        return Ok(Vec::new());
    }
    let levels = (0..=own).filter(|&j| matches!(equation.variables.all[j], Variable::Level { .. }));
    Ok(levels.map(|j| (vec![(j, 1.0)], share * paths.coefficients[j])).collect())
}

/// How many standard errors each interval reaches to either side, and the samples that failed.
pub(super) fn reach(
    setting: &Setting,
    (equation, wanted): (&Regression, &Wanted),
    (count, coverage): (usize, f64),
    notes: &mut Vec<Note>,
) -> Result<(Vec<f64>, usize)> {
    let streams = Streams::new(setting.options.seed, Purpose::Test, KEY);
    let paths = Paths::new(setting, unbiased_adjustment(setting)?, streams)?;
    let mut statistic = Effects { equation, wanted, truth: None };
    statistic.truth = Some(statistic.values(&paths.coefficients));
    let bands =
        Replications::new(&paths, &statistic).symmetric_bands(count, coverage, setting.control)?;
    merge(notes, bands.notes);
    Ok((bands.upper, bands.failed))
}

/// The data's effects, and then their standard errors.
pub(super) fn of_data(
    setting: &Setting,
    equation: &Regression,
    wanted: &Wanted,
) -> Result<Vec<f64>> {
    Ok(evaluate(&Effects { equation, wanted, truth: None }, &setting.data()?))
}
