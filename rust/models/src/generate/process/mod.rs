//! Samples from error-correction processes, for studies of size and power.

mod innovations;

use nalgebra::{DMatrix, DVector};
use resample::{Control, Error, Purpose, Result, Streams, limits};

pub use innovations::Innovations;

use crate::kernels::filter::fractional_difference;

/// The process `dX_t = alpha beta' X_{t-1} + sum Gamma_i dX_{t-i} + drift_t + e_t`, or its fractional
/// form (Granger 1986) `V_t = alpha beta' ((1 - L)^-b - 1) V_t + sum Gamma_i V_{t-i} + ...` with
/// `V = (1 - L)^d X`.
#[derive(Debug, Clone)]
pub struct Process {
    alpha: DMatrix<f64>,
    beta: DMatrix<f64>,
    gamma: Vec<DMatrix<f64>>,
    sigma: Option<DMatrix<f64>>,
    innovations: Innovations,
    initial: Option<DMatrix<f64>>,
    drift: Option<DMatrix<f64>>,
    volatility: Option<DMatrix<f64>>,
    orders: Option<(f64, f64)>,
}

impl Process {
    /// A process with these long-run matrices: a row for each series, a column for each relation.
    pub fn new(alpha: DMatrix<f64>, beta: DMatrix<f64>) -> Self {
        Self {
            alpha,
            beta,
            gamma: Vec::new(),
            sigma: None,
            innovations: Innovations::default(),
            initial: None,
            drift: None,
            volatility: None,
            orders: None,
        }
    }

    /// The matrices of the lagged differences.
    pub fn gamma(mut self, gamma: Vec<DMatrix<f64>>) -> Self {
        self.gamma = gamma;
        self
    }

    /// The errors are the Cholesky factor of `sigma` times the innovations; by default the identity.
    pub fn sigma(mut self, sigma: DMatrix<f64>) -> Self {
        self.sigma = Some(sigma);
        self
    }

    /// The law of the innovations.
    pub fn innovations(mut self, innovations: Innovations) -> Self {
        self.innovations = innovations;
        self
    }

    /// The first rows of a sample, one more than there are Gammas; zeros by default.
    pub fn initial(mut self, rows: DMatrix<f64>) -> Self {
        self.initial = Some(rows);
        self
    }

    /// What deterministic terms add to the change in each row of a sample.
    pub fn drift(mut self, rows: DMatrix<f64>) -> Self {
        self.drift = Some(rows);
        self
    }

    /// What the errors are multiplied by in each row of a sample.
    pub fn volatility(mut self, rows: impl IntoIterator<Item = f64>) -> Self {
        let rows: Vec<f64> = rows.into_iter().collect();
        self.volatility = Some(DMatrix::from_vec(rows.len(), 1, rows));
        self
    }

    /// Makes the series I(d) and the relations I(d - b). Such a sample has no starting rows: the
    /// values before it are zero. Unless b is 0 or 1, its cost is quadratic in its length.
    pub fn fractional(mut self, d: f64, b: f64) -> Self {
        self.orders = Some((d, b));
        self
    }

    fn check(&self, rows: usize, first: usize) -> Result<()> {
        let p = self.alpha.nrows();
        limits::check(p, limits::SERIES, "series")?;
        limits::check(rows, limits::ROWS, "rows")?;
        if p == 0 || rows <= first {
            return Err(Error::input(format!(
                "a sample needs a series, and more rows than the {first} that start it; ask for more"
            )));
        }
        let others = [
            ("beta", Some(&self.beta), self.alpha.shape()),
            ("alpha", Some(&self.alpha), self.alpha.shape()),
            ("sigma", self.sigma.as_ref(), (p, p)),
            ("initial", self.initial.as_ref(), (first, p)),
            ("drift", self.drift.as_ref(), (rows, p)),
            ("volatility", self.volatility.as_ref(), (rows, 1)),
        ];
        for (name, matrix, shape) in
            others.into_iter().chain(self.gamma.iter().map(|gamma| ("gamma", Some(gamma), (p, p))))
        {
            if let Some(matrix) = matrix
                .filter(|matrix| matrix.shape() != shape || !matrix.iter().all(|x| x.is_finite()))
            {
                return Err(Error::input(format!(
                    "{name} has shape {:?}; give finite numbers of shape {shape:?}",
                    matrix.shape()
                )));
            }
        }
        self.innovations.check()
    }

    /// A sample of `burn_in + rows` rows, of which the last `rows` are returned.
    pub fn simulate(
        &self,
        rows: usize,
        burn_in: usize,
        seed: u64,
        control: &Control,
    ) -> Result<DMatrix<f64>> {
        let (p, total) = (self.alpha.nrows(), rows.saturating_add(burn_in));
        let first = if self.orders.is_some() { 0 } else { self.gamma.len() + 1 };
        self.check(total, first)?;
        limits::check_memory(total * (4 * p + if self.orders.is_some() { 12 } else { 0 }))?;
        let sigma = self.sigma.clone().unwrap_or_else(|| DMatrix::identity(p, p));
        let symmetric =
            sigma.iter().zip(&sigma.transpose()).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs());
        let factor = sigma.cholesky().filter(|_| symmetric).ok_or_else(|| {
            Error::input(
                "sigma is not a covariance matrix; give a symmetric, positive definite one",
            )
        })?;
        let (mut shocks, streams) =
            (DMatrix::zeros(total, p), Streams::new(seed, Purpose::Simulation, 0));
        for (i, series) in shocks.as_mut_slice().chunks_mut(total).enumerate() {
            control.check()?;
            self.innovations.fill(
                &mut streams.rng(i as u64),
                burn_in.saturating_sub(first),
                &mut series[first..],
            );
        }

        // A column for each row of the sample.
        let mut changes = factor.l() * shocks.transpose();
        for (mut errors, &size) in changes.column_iter_mut().zip(self.volatility.iter().flatten()) {
            errors *= size;
        }
        if let Some(drift) = &self.drift {
            changes += drift.transpose();
        }
        for t in 0..first {
            let row = |t: usize| {
                self.initial.as_ref().map_or(DVector::zeros(p), |rows| rows.row(t).transpose())
            };
            changes.set_column(t, &if t == 0 { row(0) } else { row(t) - row(t - 1) });
        }
        let (d, b) = self.orders.unwrap_or((1.0, 1.0));
        let impulse: Vec<f64> = (0..total).map(|t| f64::from(t == 0)).collect();
        let weights = fractional_difference(&impulse, -b)?;
        let (mut relations, mut gap) =
            (DMatrix::zeros(self.beta.ncols(), total), DVector::zeros(self.beta.ncols()));
        for t in 0..total {
            if t % 64 == 0 {
                control.check()?;
            }
            if b == 1.0 && t > 0 {
                gap += relations.column(t - 1);
            } else if b != 0.0 && !gap.is_empty() {
                gap.fill(0.0);
                (1..=t).for_each(|lag| gap.axpy(weights[lag], &relations.column(t - lag), 1.0));
            }
            if t >= first {
                let mut change = changes.column(t) + &self.alpha * &gap;
                for (lag, gamma) in (1..=t).zip(&self.gamma) {
                    change.gemv(1.0, gamma, &changes.column(t - lag), 1.0);
                }
                changes.set_column(t, &change);
            }
            relations.set_column(t, &self.beta.tr_mul(&changes.column(t)));
        }
        if !changes.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the process explodes past the largest number; check the signs of alpha and the size of the Gammas",
            ));
        }
        let mut sample = DMatrix::zeros(rows, p);
        for (i, series) in changes.transpose().as_slice().chunks(total).enumerate() {
            sample.column_mut(i).copy_from_slice(&fractional_difference(series, -d)?[burn_in..]);
        }
        Ok(sample)
    }
}
