//! The tests on the residuals of a regression in levels: Engle and Granger's and Phillips and Ouliaris's.

use lanes::Lanes;
use lanes::columns::{gram_schmidt, long_dot, project_out};
use lanes::linalg::{View, dot, solve_lower, subtract_multiple};
use lanes::long_run::LongRunCovariance;
use nalgebra::DMatrix;

use super::dickey_fuller::DickeyFuller;
use crate::model::{Layout, Model, Sample};

/// An orthonormal basis of all fixed terms over all rows of the data, a column after another.
pub fn fixed_basis(model: &Model, layout: Layout) -> Vec<f64> {
    let (outside, inside) = model.terms(layout.lags);
    let terms = [outside, inside].concat();
    let mut columns =
        DMatrix::from_fn(layout.rows(), terms.len(), |t, j| model.term_value(terms[j], t));
    for mut column in columns.column_iter_mut() {
        column /= column.amax();
    }
    if terms.is_empty() { Vec::new() } else { columns.qr().q().as_slice().to_vec() }
}

/// The regression of any one series on the others and the fixed terms.
pub struct LevelsRegression<V> {
    layout: Layout,
    /// The rows before those of the data. They serve the longer lags only.
    padding: usize,
    /// The orthonormalised levels, net of the fixed terms.
    columns: Vec<V>,
    lower: Vec<V>,
    weights: Vec<V>,
    residuals: Vec<V>,
    dickey_fuller: DickeyFuller<V>,
    long_run: LongRunCovariance<V>,
}

impl<V: Lanes> LevelsRegression<V> {
    /// For samples that are padded to the order `longest`. One that will not be `used` takes no room.
    pub fn new(layout: Layout, longest: usize, used: bool) -> Self {
        let zeros = |length| vec![V::zero(); if used { length } else { 0 }];
        let (p, n, padding) = (layout.series, layout.rows(), longest - layout.lags);
        Self {
            layout,
            padding,
            columns: zeros(p * n),
            lower: zeros(p * p),
            weights: zeros(p),
            residuals: zeros(padding + n),
            dickey_fuller: DickeyFuller::new(if used { padding + n } else { 0 }, longest),
            long_run: LongRunCovariance::new(1),
        }
    }

    #[inline(always)]
    pub fn factor(&mut self, sample: &Sample<V>, fixed_basis: &[f64]) {
        let (p, n) = (self.layout.series, self.layout.rows());
        for (i, column) in self.columns.chunks_exact_mut(n).enumerate() {
            for (value, row) in
                column.iter_mut().zip(sample.levels[self.padding * p..].chunks_exact(p))
            {
                *value = row[i];
            }
            project_out(fixed_basis, column, |_, _| {});
        }
        gram_schmidt(&mut self.columns, n, &mut self.lower);
    }

    /// Sets `weights` to the residual's coordinates. The residual is orthogonal to all other
    /// series, so they follow from the dependent one's column `dual` of the whitening matrix.
    #[inline(always)]
    fn weigh(&mut self, dual: &[V]) {
        let p = self.layout.series;
        self.weights.copy_from_slice(dual);
        solve_lower(View::new(&self.lower, p, p), &mut self.weights, 1);
    }

    /// `1 / (1 - R²)`, net of the fixed terms, for the series that is `loadings` times the working ones.
    #[inline(always)]
    pub fn fit(&mut self, loadings: &[V], dual: &[V]) -> V {
        let (p, mut total) = (self.layout.series, V::zero());
        for j in 0..p {
            let mut coordinate = V::zero();
            for i in j..p {
                coordinate = loadings[i].mul_add(self.lower[i * p + j], coordinate);
            }
            total = coordinate.mul_add(coordinate, total);
        }
        self.weigh(dual);
        total * dot(&self.weights, &self.weights)
    }

    /// Forms the residuals, up to a scale that neither statistic depends on.
    #[inline(always)]
    pub fn regress(&mut self, dual: &[V]) {
        self.weigh(dual);
        self.residuals.fill(V::zero());
        for (&weight, column) in
            self.weights.iter().zip(self.columns.chunks_exact(self.layout.rows()))
        {
            subtract_multiple(&mut self.residuals[self.padding..], weight, column);
        }
        let first = self.residuals[self.padding];
        self.residuals[..self.padding].fill(first);
    }

    /// The augmented Dickey-Fuller t of the residuals: Bayer and Hanck (2008), equation (1).
    #[inline(always)]
    pub fn engle_granger(&mut self, choose_order: bool) -> V {
        if choose_order {
            return self.dickey_fuller.t_by_aic(&self.residuals, &[]);
        }
        self.dickey_fuller.t(&self.residuals, &[])
    }

    /// Phillips and Ouliaris's (1990) Zt, with Bartlett weights.
    #[inline(always)]
    pub fn phillips_ouliaris(&mut self, bandwidth: usize) -> V {
        let count = self.layout.rows() - 1;
        let residuals = &self.residuals[self.padding..];
        let (lagged, current) = (&residuals[..count], &residuals[1..]);
        // The levels have served their purpose, and make room for the innovations.
        let innovations = &mut self.columns[..count];
        for (to, (&now, &before)) in innovations.iter_mut().zip(current.iter().zip(lagged)) {
            *to = now - before;
        }
        let (squares, cross) = (long_dot(lagged, lagged), long_dot(lagged, innovations));
        subtract_multiple(innovations, cross / squares, lagged);
        self.long_run.estimate(innovations, bandwidth);
        let long_run = self.long_run.two_sided(0, 0) / V::splat(count as f64);
        (cross - self.long_run.lagged(0, 0)) / (long_run * squares).sqrt()
    }
}
