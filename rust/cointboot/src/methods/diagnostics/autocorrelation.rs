//! The adjusted portmanteau test, and the LM test in the form for a model of reduced rank
//! (Brüggemann, Lütkepohl and Saikkonen 2006).

use lanes::Lanes;
use lanes::columns::long_dot;
use lanes::linalg::dot;
use models::model::{Fit, Layout, ROWS, Sample};

use super::regression::{Explained, Regression};
use crate::Control;

/// The statistic of `orthonormal` residuals, which are stored a column after another.
pub(super) fn portmanteau<V: Lanes>(
    orthonormal: &[V],
    nobs: usize,
    horizon: usize,
    control: &Control,
) -> V {
    V::enter(
        #[inline(always)]
        || {
            let mut statistic = V::zero();
            for lag in 1..=horizon {
                if lag % 64 == 0 && control.check().is_err() {
                    break;
                }
                let mut squares = V::zero();
                for now in orthonormal.chunks_exact(nobs) {
                    for before in orthonormal.chunks_exact(nobs) {
                        let correlation = long_dot(&now[lag..], before);
                        squares = correlation.mul_add(correlation, squares);
                    }
                }
                statistic += squares * V::splat((nobs as f64).powi(2) / (nobs - lag) as f64);
            }
            statistic
        },
    )
}

/// The regression of the residuals on their own lags, which are zero before the sample, given the
/// short-run regressors and the relations. Its columns are the residuals at the longest lag first,
/// and last those at lag 0.
pub(super) struct LagRegression<V> {
    lags: usize,
    design: Vec<[V; ROWS]>,
    lagged: Vec<[V; ROWS]>,
    /// For each column, its products with the regressors of the design.
    products: Vec<V>,
    basis: Vec<V>,
    /// For each column, its coordinates on the model's regressors, made orthonormal.
    coordinates: Vec<V>,
    system: Regression<V>,
    equation: Regression<V>,
    /// The system's, then each equation's on its own lags.
    pub explained: Vec<Explained<V>>,
}

impl<V: Lanes> LagRegression<V> {
    pub fn new(layout: Layout, lags: usize) -> Self {
        let (p, width) = (layout.series, layout.regressors());
        let (columns, zero) = (p * (lags + 1), V::zero());
        Self {
            lags,
            design: vec![[zero; ROWS]; layout.columns()],
            lagged: vec![[zero; ROWS]; columns],
            products: vec![zero; columns * width],
            basis: vec![zero; width * width],
            coordinates: vec![zero; columns * width],
            system: Regression::new(0, p * lags, p),
            equation: Regression::new(0, lags, 1),
            explained: vec![Explained { trace: zero, wilks: zero }; 1 + p],
        }
    }

    /// Fills `explained`. `residuals` are those of `fit`, a column after another, and each row of
    /// `to_user` makes one of the user's equations from them.
    pub fn run(
        &mut self,
        sample: &Sample<V>,
        fixed: &[f64],
        fit: &Fit<V>,
        residuals: &[V],
        to_user: &[f64],
    ) {
        self.accumulate(sample, fixed, residuals);
        self.partial_out(sample, fit);
        let p = sample.layout.series;
        for (i, weights) in to_user.chunks_exact(p).enumerate() {
            self.pick_equation(weights);
            self.explained[1 + i] = self.equation.solve();
        }
        self.explained[0] = self.system.solve();
    }

    fn accumulate(&mut self, sample: &Sample<V>, fixed: &[f64], residuals: &[V]) {
        V::enter(
            #[inline(always)]
            || {
                let layout = sample.layout;
                let (p, nobs, width) = (layout.series, layout.nobs, layout.regressors());
                self.products.fill(V::zero());
                self.system.moments.fill(V::zero());
                for first in (0..nobs).step_by(ROWS) {
                    sample.design_block(fixed, first, &mut self.design);
                    for (c, column) in self.lagged.iter_mut().enumerate() {
                        let (lag, series) = (self.lags - c / p, &residuals[c % p * nobs..]);
                        for (value, t) in column.iter_mut().zip(first..) {
                            *value = if lag <= t && t < nobs { series[t - lag] } else { V::zero() };
                        }
                        let sums = &mut self.products[c * width..][..width];
                        for (sum, regressor) in sums.iter_mut().zip(&self.design) {
                            *sum += dot(column, regressor);
                        }
                    }
                    self.system.add(&self.lagged);
                }
            },
        )
    }

    /// Takes out of the moments what the model's regressors explain. Under restrictions on alpha
    /// that includes a part of the residuals themselves.
    fn partial_out(&mut self, sample: &Sample<V>, fit: &Fit<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (width, size) = (sample.layout.regressors(), self.system.size());
                let count = fit.hat_basis(sample, false, &mut self.basis);
                for c in 0..size {
                    let products = &self.products[c * width..][..width];
                    for j in 0..count {
                        self.coordinates[c * count + j] = dot(products, &self.basis[j * width..]);
                    }
                    let own = &self.coordinates[c * count..][..count];
                    for other in 0..=c {
                        self.system.moments[c * size + other] -=
                            dot(own, &self.coordinates[other * count..]);
                    }
                }
            },
        )
    }

    /// Sets the equation's moments to those of the residuals' sum with these weights.
    fn pick_equation(&mut self, weights: &[f64]) {
        V::enter(
            #[inline(always)]
            || {
                let (p, size, count) = (weights.len(), self.system.size(), self.lags + 1);
                for a in 0..count {
                    for b in 0..=a {
                        let mut sum = V::zero();
                        for i in 0..p {
                            for j in 0..p {
                                let (row, column) = (a * p + i, b * p + j);
                                let lower = row.max(column) * size + row.min(column);
                                let weight = V::splat(weights[i] * weights[j]);
                                sum = weight.mul_add(self.system.moments[lower], sum);
                            }
                        }
                        self.equation.moments[a * count + b] = sum;
                    }
                }
            },
        )
    }
}
