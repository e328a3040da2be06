//! Robust weights: those of a Student-t likelihood (Lucas 1997), on top of the adaptive ones.
//!
//! They follow from the sizes of the residuals, and so stay fixed over a wild bootstrap's draws.

use lanes::linalg::dot;
use nalgebra::DMatrix;
use resample::{Control, Result};
use statrs::function::gamma::ln_gamma;

use super::LongRun;
use super::outliers::weighted_squares;
use crate::model::{Discounts, Fit, System, Volatility};

/// The degrees of freedom that are tried.
const DEGREES: [f64; 6] = [3.0, 4.0, 6.0, 9.0, 14.0, 20.0];
/// What normal errors are credited with, in units of log likelihood.
const BONUS: f64 = 1.0;
/// How often the weights are found from a fit, each time with those before.
const ROUNDS: usize = 3;
/// The steps that find the scale of a t distribution.
const SCALE_STEPS: usize = 6;

/// A t distribution of `series` variables, for squared distances that are divided by their number.
#[derive(Clone, Copy)]
struct Law {
    series: f64,
    degrees: f64,
    scale: f64,
}

impl Law {
    /// With the scale that fits the `squares` best.
    fn fit(series: f64, degrees: f64, squares: &[f64]) -> Self {
        let mut law = Self { series, degrees, scale: mean(squares, |square| square) };
        for _ in 0..SCALE_STEPS {
            // Dividing by the mean weight, which tends to 1, speeds the steps up.
            law.scale = mean(squares, |square| law.weight(square) * square)
                / mean(squares, |square| law.weight(square));
        }
        law
    }

    fn weight(self, square: f64) -> f64 {
        (self.degrees + self.series) / (self.degrees + self.series * square / self.scale)
    }

    /// The log likelihood, less that of the normal distribution that fits best.
    fn gain(self, squares: &[f64]) -> f64 {
        let (p, nu) = (self.series, self.degrees);
        let constant = ln_gamma(0.5 * (nu + p)) - ln_gamma(0.5 * nu) - 0.5 * p * (0.5 * nu).ln();
        let kernel = mean(squares, |square| (p * square / (nu * self.scale)).ln_1p());
        let normal = 0.5 * p * ((mean(squares, |square| square) / self.scale).ln() + 1.0);
        (constant - 0.5 * (nu + p) * kernel + normal) * squares.len() as f64
    }

    /// The one that fits best. None if a normal distribution will do.
    fn choose(series: usize, squares: &[f64]) -> Option<Self> {
        let laws = DEGREES.iter().map(|&degrees| Self::fit(series as f64, degrees, squares));
        let gains = laws.map(|law| (law.gain(squares), law)).filter(|pair| pair.0 > BONUS);
        gains.max_by(|a, b| a.0.total_cmp(&b.0)).map(|pair| pair.1)
    }

    /// `squares` has None for a row that says nothing of the errors, which is not discounted.
    fn discounts(self, squares: &[Option<f64>]) -> Discounts {
        let known: Vec<f64> = squares.iter().flatten().copied().collect();
        let moment = |power: i32| mean(&known, |square| self.weight(square).powi(power) * square);
        let weight = mean(&known, |square| self.weight(square));
        // The mean derivative of a weighted residual, as in the variance of an M-estimator.
        let slope = weight - 2.0 * moment(2) / (self.scale * (self.degrees + self.series));
        let share = |square: &Option<f64>| square.map_or(1.0, |x| self.weight(x) / weight);
        Discounts {
            weights: squares.iter().map(share).collect(),
            variance: moment(2) / (slope * slope * moment(0)),
            ratio: moment(2) / (moment(1) * weight),
        }
    }
}

fn mean(squares: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    squares.iter().map(|&square| of(square)).sum::<f64>() / squares.len() as f64
}

impl System {
    /// Lowers the weight of the rows whose residuals are large, if the errors have heavy tails.
    pub(super) fn discount(&mut self, long_run: LongRun, control: &Control) -> Result<()> {
        let Some(adaptive) = self.volatility.clone() else { return Ok(()) };
        let (mut weights, mut degrees) = (vec![1.0; self.layout.nobs], None);
        let p = self.layout.series;
        for _ in 0..ROUNDS {
            let weighted = weighted_squares(self, long_run).into_iter().zip(&weights);
            let squares: Vec<_> = weighted.map(|(square, weight)| Some(square? / weight)).collect();
            let known: Vec<f64> = squares.iter().flatten().copied().collect();
            let law = match degrees {
                _ if known.is_empty() => None,
                Some(degrees) => Some(Law::fit(p as f64, degrees, &known)),
                None => Law::choose(p, &known),
            };
            let Some(law) = law else { break };
            let discounts = law.discounts(&squares);
            (weights, degrees) = (discounts.weights.clone(), Some(law.degrees));
            let rows = adaptive.relative.iter().zip(&weights);
            let volatility = Volatility {
                relative: rows.map(|(size, weight)| size / weight.sqrt()).collect(),
                weighted: true,
                tail_df: degrees,
                discounts: Some(discounts),
                ..adaptive
            };
            self.set_volatility(volatility, control)?;
        }
        Ok(())
    }

    /// The system with its adaptive weights alone, and a factor whose estimates are those of `fit`.
    /// None if no row is discounted.
    ///
    /// Discounts come from a fit's own residuals. To take them as known would overstate the fit's
    /// precision, and understate the errors' variance.
    pub fn undiscounted(&self, fit: &Fit<f64>, control: &Control) -> Result<Option<Self>> {
        let Some(volatility) = self.volatility.as_ref().filter(|own| own.discounts.is_some())
        else {
            return Ok(None);
        };
        let mut system = self.clone();
        system.set_volatility(volatility.undiscounted(), control)?;
        let (p, first, size) =
            (self.layout.series, self.layout.regressors(), self.layout.columns());
        let lower = system.data.l().to_matrix();
        let mut residuals = lower.rows(first, p).into_owned();
        let changes = &mut system.data.factor[first * size..];
        for (i, j) in (0..p).flat_map(|i| (0..first).map(move |j| (i, j))) {
            changes[i * size + j] = dot(fit.equation(i), lower.column(j).as_slice());
            residuals[(i, j)] -= changes[i * size + j];
        }
        let upper: DMatrix<f64> = residuals.transpose().qr().r();
        for (i, j) in (0..p).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            changes[i * size + first + j] = upper[(j, i)] * upper[(j, j)].signum();
        }
        Ok(Some(system))
    }
}
