//! The sieve bootstrap: samples from a fitted autoregression, with or without a unit root.

use lanes::Lanes;
use lanes::columns::{long_dot, project_out};
use resample::shocks::ResidualPool;
use resample::{Generator, Scheme, Streams};

use super::OneSeries;
use super::unit_root::{Design, Regressions};

/// Residuals below this share of the series' changes are rounding.
const EXACT_FIT: f64 = 1e-9;

/// The hypothesis that samples obey.
#[derive(Clone, Copy)]
pub enum Null {
    /// As in Cavaliere and Taylor (2009).
    UnitRoot,
    Stationary,
}

pub struct Sieve<'a> {
    design: &'a Design,
    null: Null,
    streams: Streams,
    /// The first rows of every sample.
    start: Vec<f64>,
    /// Of the lagged levels, the newest first.
    coefficients: Vec<f64>,
    /// The share of a deviation that the data's autoregression closes in a row, in the long run.
    pub reversion: f64,
    errors: ResidualPool<f64>,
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
        let lags =
            Some(regressions.order(design, series)).filter(|order| order.is_finite())? as usize;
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

        let reversion = -adjustment / (1.0 - short_run.iter().sum::<f64>()).abs();
        let mut start = series.to_vec();
        let coefficients = match null {
            Null::UnitRoot => {
                stabilize(&mut short_run);
                in_levels(0.0, &short_run)
            }
            Null::Stationary => {
                project_out(&design.terms.level_basis(|values| values), &mut start, |_, _| {});
                // Samples as persistent as a random walk would leave no power. The largest root is
                // held near 1 - 1 / sqrt(rows), the bound of Sul, Phillips and Choi (2005).
                let cap = (short_run.iter().sum::<f64>() - 1.0) / (design.rows as f64).sqrt();
                let mut levels = in_levels(adjustment.min(cap), &short_run);
                stabilize(&mut levels);
                levels
            }
        };
        start.truncate(lags);
        let errors = ResidualPool::new(scheme, 1, residuals, vec![(squares / nobs).sqrt()]);
        Some(Self { design, null, streams, start, coefficients, reversion, errors })
    }

    pub fn lags(&self) -> usize {
        self.start.len()
    }
}

impl Generator for Sieve<'_> {
    type Kind = OneSeries;
    type Scratch<V: Lanes> = ();

    fn cost(&self) -> f64 {
        (self.design.rows * (self.lags() + 4)) as f64
    }

    fn footprint(&self) -> usize {
        self.design.rows
    }

    fn room<V: Lanes>(&self, _: bool) -> (Vec<V>, ()) {
        (vec![V::zero(); self.design.rows], ())
    }

    #[inline(always)]
    fn generate<V: Lanes>(&self, first: u64, series: &mut Vec<V>, (): &mut ()) -> V {
        for (to, &value) in series.iter_mut().zip(&self.start) {
            *to = V::splat(value);
        }
        self.errors.fill_rows(|lane| self.streams.rng(first + lane), &mut series[self.lags()..]);
        for t in self.lags()..series.len() {
            let mut value = series[t];
            for (j, &coefficient) in self.coefficients.iter().enumerate().rev() {
                value = V::splat(coefficient).mul_add(series[t - 1 - j], value);
            }
            series[t] = value;
        }
        V::zero()
    }

    fn nested(&self, replication: u64) -> Option<Self> {
        let mut series = vec![0.0; self.design.rows];
        self.generate(replication, &mut series, &mut ());
        let streams = self.streams.nested(replication);
        Self::fit(self.design, &series, self.null, self.errors.scheme, streams)
    }
}
