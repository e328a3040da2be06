//! Whittle's likelihood of a stationary ARFIMA(p, d, q), and its maximum.
//!
//! The parameters are d, then the AR terms of `1 - phi_1 L - ...`, then the MA terms of `1 + theta_1 L + ...`.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix, DVector};
use resample::{Control, Result};

/// The search for d. The likelihood is consistent in this range (Velasco and Robinson 2000).
pub(super) const BOUNDS: (f64, f64) = (-0.5, 1.0);
/// The search keeps the partial autocorrelations of both polynomials below this.
const LARGEST_PARTIAL: f64 = 0.995;

/// The periodogram at the Fourier frequencies inside (0, pi).
pub(super) struct Periodogram {
    ordinates: Vec<f64>,
    /// `exp(-i lambda)`.
    points: Vec<Complex<f64>>,
    /// `-ln |1 - exp(-i lambda)|²`, the derivative of the log spectrum by d.
    slopes: Vec<f64>,
}

pub(super) struct Estimate {
    pub p: usize,
    pub parameters: DVector<f64>,
    /// The log of the innovation variance: -2 / n times the log likelihood, less a constant.
    pub objective: f64,
    gradient: DVector<f64>,
    /// Fisher's information, of all frequencies together.
    pub information: DMatrix<f64>,
}

impl Estimate {
    pub fn ar(&self) -> &[f64] {
        &self.parameters.as_slice()[1..=self.p]
    }

    pub fn ma(&self) -> &[f64] {
        &self.parameters.as_slice()[1 + self.p..]
    }

    pub fn near_unit_root(&self) -> bool {
        largest_partial(self.parameters.as_slice(), self.p) > 0.98
    }
}

/// The largest partial autocorrelation of either polynomial, by Levinson's recursion run backwards.
/// It is below 1 exactly when the model is stationary and invertible.
fn largest_partial(parameters: &[f64], p: usize) -> f64 {
    let mut largest = 0.0_f64;
    for mut terms in
        [parameters[1..=p].to_vec(), parameters[1 + p..].iter().map(|theta| -theta).collect()]
    {
        while let Some(partial) = terms.pop() {
            largest = largest.max(partial.abs());
            let lower = terms
                .iter()
                .zip(terms.iter().rev())
                .map(|(a, b)| (a + partial * b) / (1.0 - partial * partial));
            terms = lower.collect();
        }
    }
    largest
}

impl Periodogram {
    pub fn new(series: &[f64]) -> Self {
        let n = series.len();
        let transform = lanes::fourier::transform(series);
        let inside = 1..n.div_ceil(2);
        let points: Vec<_> =
            inside.clone().map(|j| Complex::from_polar(1.0, -TAU * j as f64 / n as f64)).collect();
        Self {
            ordinates: transform[inside].iter().map(|value| value.norm_sqr() / n as f64).collect(),
            slopes: points.iter().map(|point| -(1.0 - point).norm_sqr().ln()).collect(),
            points,
        }
    }

    /// The likelihood with the variance concentrated out, its gradient and its information.
    fn evaluate(&self, p: usize, parameters: DVector<f64>) -> Estimate {
        let (size, count) = (parameters.len(), self.points.len() as f64);
        let (mut score, mut mean, mut weighted) =
            (DVector::zeros(size), DVector::zeros(size), DVector::zeros(size));
        let (mut information, mut ratios, mut logs) = (DMatrix::zeros(size, size), 0.0, 0.0);
        for ((&ordinate, &point), &slope) in
            self.ordinates.iter().zip(&self.points).zip(&self.slopes)
        {
            let mut log_spectrum = parameters[0] * slope;
            score[0] = slope;
            for (terms, sign) in [(1..1 + p, -1.0), (1 + p..size, 1.0)]
                .into_iter()
                .filter(|(terms, _)| !terms.is_empty())
            {
                let value = 1.0
                    + sign
                        * terms
                            .clone()
                            .rev()
                            .fold(Complex::default(), |sum, i| (sum + parameters[i]) * point);
                log_spectrum += sign * value.norm_sqr().ln();
                let mut derivative = 2.0 / value;
                for i in terms {
                    derivative *= point;
                    score[i] = derivative.re;
                }
            }
            let ratio = ordinate * (-log_spectrum).exp();
            (ratios, logs) = (ratios + ratio, logs + log_spectrum);
            mean.axpy(1.0 / count, &score, 1.0);
            weighted.axpy(ratio, &score, 1.0);
            information.ger(1.0, &score, &score, 1.0);
        }
        information.ger(-count, &mean, &mean, 1.0);
        let (objective, gradient) =
            ((ratios / count).ln() + logs / count, (mean - weighted / ratios) * count);
        Estimate { p, parameters, objective, gradient, information }
    }

    /// Fisher scoring with Marquardt's damping, inside the bounds.
    fn descend(&self, p: usize, start: DVector<f64>, control: &Control) -> Result<Estimate> {
        let (mut best, mut damping) = (self.evaluate(p, start), 1e-4);
        for _ in 0..300 {
            control.check()?;
            let (mut matrix, mut gradient, d) =
                (best.information.clone(), best.gradient.clone(), best.parameters[0]);
            if (d <= BOUNDS.0 && gradient[0] > 0.0) || (d >= BOUNDS.1 && gradient[0] < 0.0) {
                gradient[0] = 0.0;
                matrix.row_mut(0).fill(0.0);
                matrix.column_mut(0).fill(0.0);
            }
            for i in 0..matrix.nrows() {
                matrix[(i, i)] += damping * self.points.len() as f64;
            }
            let Some(step) = matrix
                .cholesky()
                .map(|factor| factor.solve(&gradient))
                .filter(|step| step.norm() > 1e-8)
            else {
                break;
            };
            let mut parameters = &best.parameters - &step;
            parameters[0] = parameters[0].clamp(BOUNDS.0, BOUNDS.1);
            let inside = largest_partial(parameters.as_slice(), p) < LARGEST_PARTIAL;
            match inside
                .then(|| self.evaluate(p, parameters))
                .filter(|next| next.objective < best.objective)
            {
                Some(next) => {
                    // A step that gains far less than promised overshot, and the next would too.
                    let gain = (best.objective - next.objective) * self.points.len() as f64;
                    damping = if gain < 0.15 * step.dot(&gradient) {
                        (damping * 4.0).max(0.1)
                    } else {
                        (damping / 4.0).max(1e-8)
                    };
                    best = next;
                }
                None => damping = (damping * 10.0).max(0.1),
            }
        }
        Ok(best)
    }

    /// The best of several starts: short-run terms and d can stand in for each other.
    pub fn maximize(&self, p: usize, q: usize, control: &Control) -> Result<Estimate> {
        let mut best = self.descend(p, DVector::zeros(1 + p + q), control)?;
        for (d, first) in [(-0.3, 0.6), (0.3, -0.6), (0.0, 0.9)].into_iter().filter(|_| p + q > 0) {
            let mut start = DVector::zeros(1 + p + q);
            (start[0], start[1]) = (d, first);
            let other = self.descend(p, start, control)?;
            if other.objective < best.objective - 1e-9 {
                best = other;
            }
        }
        Ok(best)
    }
}
