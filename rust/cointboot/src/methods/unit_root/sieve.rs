//! The sieve bootstrap: samples from a fitted autoregression, with or without a unit root.

use super::statistic::{Design, Regressions, basis};
use crate::Scheme;
use crate::bootstrap::errors::{BLOCK, Errors, fill, lane_rngs};
use crate::bootstrap::{Job, Nested, Streams};
use crate::kernels::kpss::kpss;
use crate::lanes::Lanes;
use crate::lanes::columns::{long_dot, project_out};

/// Residuals below this share of the series' changes are rounding.
const EXACT_FIT: f64 = 1e-9;

/// The hypothesis that samples obey, and with it the statistics.
#[derive(Clone, Copy)]
pub(super) enum Null {
    /// ADF, and perhaps DF-GLS (Cavaliere and Taylor 2009).
    UnitRoot { with_gls: bool },
    /// KPSS.
    Stationary { bandwidth: usize },
}

/// A null model's statistics on its samples, as a job for the driver.
pub(super) struct Sieve<'a> {
    design: &'a Design,
    null: Null,
    streams: Streams,
    /// The first rows of every sample.
    start: Vec<f64>,
    /// Of the lagged levels, the newest first.
    coefficients: Vec<f64>,
    errors: Errors<f64>,
    /// The terms over all rows.
    basis: Vec<f64>,
}

/// Whether all roots of an autoregression are stable, by its partial autocorrelations.
fn is_stable(coefficients: &[f64]) -> bool {
    let mut longer = coefficients.to_vec();
    while let Some(last) = longer.pop() {
        if last.abs() >= 1.0 {
            return false;
        }
        let pairs = longer.iter().zip(longer.iter().rev());
        longer = pairs.map(|(a, b)| (a + last * b) / (1.0 - last * last)).collect();
    }
    true
}

/// Pulls all roots towards zero until they are stable.
fn stabilize(coefficients: &mut [f64]) {
    while !is_stable(coefficients) {
        for (coefficient, lag) in coefficients.iter_mut().zip(1..) {
            *coefficient *= 0.99_f64.powi(lag);
        }
    }
}

/// The autoregression in levels of a Dickey-Fuller regression.
fn in_levels(adjustment: f64, short_run: &[f64]) -> Vec<f64> {
    let mut levels = vec![0.0; short_run.len() + 1];
    levels[0] = 1.0 + adjustment;
    for (j, coefficient) in short_run.iter().enumerate() {
        levels[j] += coefficient;
        levels[j + 1] -= coefficient;
    }
    levels
}

impl<'a> Sieve<'a> {
    /// None if the series' own past fits it exactly.
    pub fn fit(
        design: &'a Design,
        series: &[f64],
        null: Null,
        scheme: Scheme,
        streams: Streams,
    ) -> Option<Self> {
        let mut regressions = Regressions::new(design);
        let lags = regressions.order(design, series) as usize;
        regressions.regression.set_lags(lags);
        let (adjustment, mut short_run, mut residuals) =
            regressions.regression.estimates(series, design.basis(lags));
        let nobs = residuals.len() as f64;
        let mean = residuals.iter().sum::<f64>() / nobs;
        residuals.iter_mut().for_each(|residual| *residual -= mean);
        let squares = long_dot(&residuals, &residuals);
        let changes: f64 = series.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        let finite = (adjustment + short_run.iter().sum::<f64>()).is_finite();
        if !(finite && squares > EXACT_FIT.powi(2) * changes) {
            return None;
        }

        let (basis, mut start) = (basis(design.rows, design.terms), series.to_vec());
        let coefficients = match null {
            Null::UnitRoot { .. } => {
                stabilize(&mut short_run);
                in_levels(0.0, &short_run)
            }
            Null::Stationary { .. } => {
                project_out(&basis, &mut start, |_, _| {});
                // Samples as persistent as a random walk would leave no power. The largest root is
                // held near 1 - 1 / sqrt(rows), the bound of Sul, Phillips and Choi (2005).
                let cap = (short_run.iter().sum::<f64>() - 1.0) / (design.rows as f64).sqrt();
                let mut levels = in_levels(adjustment.min(cap), &short_run);
                stabilize(&mut levels);
                levels
            }
        };
        start.truncate(lags);
        let errors = Errors {
            scheme,
            series: 1,
            covariance_factor: vec![(squares / nobs).sqrt()],
            drift: vec![0.0; residuals.len()],
            residuals,
            block_length: 1,
            volatility: None,
        };
        Some(Self { design, null, streams, start, coefficients, errors, basis })
    }

    pub fn lags(&self) -> usize {
        self.start.len()
    }

    /// The statistics of the data.
    pub fn observed(&self, series: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.width()];
        self.compute(&mut series.to_vec(), &mut Regressions::new(self.design), &mut out);
        out
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, series: &mut [V], regressions: &mut Regressions<V>, out: &mut [V]) {
        match self.null {
            Null::UnitRoot { .. } => regressions.compute(self.design, series, out),
            Null::Stationary { bandwidth } => out[0] = kpss(&self.basis, series, bandwidth),
        }
    }

    #[inline(always)]
    fn generate<V: Lanes>(&self, first: u64, series: &mut [V]) {
        let mut rngs = lane_rngs::<V>(|lane| self.streams.rng(first + lane));
        for (to, &value) in series.iter_mut().zip(&self.start) {
            *to = V::splat(value);
        }
        for (block, rows) in series[self.lags()..].chunks_mut(BLOCK).enumerate() {
            fill(&self.errors, &mut rngs, block * BLOCK, rows);
        }
        for t in self.lags()..series.len() {
            let mut value = series[t];
            for (j, &coefficient) in self.coefficients.iter().enumerate().rev() {
                value = V::splat(coefficient).mul_add(series[t - 1 - j], value);
            }
            series[t] = value;
        }
    }
}

impl Job for Sieve<'_> {
    type Scratch<V: Lanes> = (Vec<V>, Regressions<V>);

    fn width(&self) -> usize {
        match self.null {
            Null::UnitRoot { with_gls: true } => 2,
            _ => 1,
        }
    }

    fn cost(&self) -> f64 {
        let per_row = match self.null {
            Null::UnitRoot { .. } => 2 * (self.design.order.longest() + 3).pow(2),
            Null::Stationary { bandwidth } => bandwidth + self.lags() + 8,
        };
        (self.design.rows * per_row) as f64
    }

    fn footprint(&self) -> usize {
        self.design.rows * (self.design.order.longest() + 3)
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (vec![V::zero(); self.design.rows], Regressions::new(self.design))
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, scratch: &mut Self::Scratch<V>, first: u64, out: &mut [V]) {
        let (series, regressions) = scratch;
        self.generate(first, series);
        self.compute(series, regressions, out);
    }
}

impl Nested for Sieve<'_> {
    type Inner = Self;

    fn refit(&self, replication: u64) -> Option<Self> {
        let mut series = vec![0.0; self.design.rows];
        self.generate(replication, &mut series);
        let streams = self.streams.nested(replication);
        Self::fit(self.design, &series, self.null, self.errors.scheme, streams)
    }
}
