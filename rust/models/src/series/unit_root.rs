//! The ADF and DF-GLS statistics, each sample at the order that is chosen for it.

use std::sync::OnceLock;

use lanes::Lanes;
use lanes::columns::long_dot;
use resample::Tail;

use super::{OneSeries, Terms};
use crate::kernels::dickey_fuller::{DickeyFuller, series_held};
use crate::model::Criterion;

/// The order of the autoregression in levels.
#[derive(Clone, Copy)]
pub enum Order {
    Fixed(usize),
    Search { longest: usize, criterion: Criterion, modified: bool },
}

impl Order {
    pub fn longest(self) -> usize {
        match self {
            Self::Fixed(longest) | Self::Search { longest, .. } => longest,
        }
    }
}

/// What the regressions of all samples of one length share.
pub struct Design {
    pub rows: usize,
    pub terms: Terms,
    pub order: Order,
    /// By order from 1, the terms over the rows that it uses. Each is made when it is first needed.
    bases: Vec<OnceLock<Vec<f64>>>,
    /// For each term, the weights that give its GLS coefficient from a series, and its values.
    gls: OnceLock<Vec<(Vec<f64>, Vec<f64>)>>,
}

impl Design {
    pub fn new(terms: Terms, order: Order) -> Self {
        let bases = vec![OnceLock::new(); order.longest()];
        Self { rows: terms.rows, terms, order, bases, gls: OnceLock::new() }
    }

    pub fn basis(&self, lags: usize) -> &[f64] {
        self.bases[lags - 1].get_or_init(|| self.terms.basis(lags))
    }

    fn gls(&self) -> &[(Vec<f64>, Vec<f64>)] {
        self.gls.get_or_init(|| gls(&self.terms))
    }
}

/// The detrending of Elliott, Rothenberg and Stock (1996): least squares on quasi-differences.
fn gls(terms: &Terms) -> Vec<(Vec<f64>, Vec<f64>)> {
    let rows = terms.rows;
    let root = 1.0 - if terms.powers == 2 { 13.5 } else { 7.0 } / rows as f64;
    let columns = terms.level_basis(|mut values| {
        (1..rows).rev().for_each(|t| values[t] -= root * values[t - 1]);
        values
    });
    let both = |column: &[f64]| {
        let next = |t: usize| column.get(t + 1).copied().unwrap_or(0.0);
        let weights = (0..rows).map(|t| column[t] - root * next(t)).collect();
        let mut values = column.to_vec();
        for t in 1..rows {
            values[t] += root * values[t - 1];
        }
        (weights, values)
    };
    columns.chunks_exact(rows).map(both).collect()
}

/// The lanes that have chosen one order.
#[derive(Clone, Copy)]
pub(super) struct Chosen<V> {
    distance: V,
}

impl<V: Lanes> Chosen<V> {
    /// None if no lane's order is `lags`.
    #[inline(always)]
    pub fn among(orders: V, lags: usize) -> Option<Self> {
        let distance = (orders - V::splat(lags as f64)).abs();
        distance.any_lt(V::splat(0.5)).then_some(Self { distance })
    }

    /// `here` in those lanes, and `elsewhere` in the others.
    #[inline(always)]
    pub fn select(self, here: V, elsewhere: V) -> V {
        V::select_lt(self.distance, V::splat(0.5), here, elsewhere)
    }
}

/// Working memory for the regressions of a [`Design`].
pub struct Regressions<V> {
    pub regression: DickeyFuller<V>,
    detrended: Vec<V>,
}

impl<V: Lanes> Regressions<V> {
    pub fn new(design: &Design) -> Self {
        Self {
            regression: DickeyFuller::new(design.rows, design.order.longest()),
            detrended: vec![V::zero(); design.rows],
        }
    }

    /// The order of each lane.
    #[inline(always)]
    pub fn order(&mut self, design: &Design, series: &[V]) -> V {
        match design.order {
            Order::Fixed(lags) => V::splat(lags as f64),
            Order::Search { longest, criterion, modified } => {
                let penalty = criterion.penalty((design.rows - longest) as f64);
                self.regression.set_lags(longest);
                self.regression.best_order(series, design.basis(longest), penalty, modified)
            }
        }
    }

    /// Writes the ADF statistic, and DF-GLS if `out` has room. Both use all the rows they can.
    #[inline(always)]
    pub fn compute(&mut self, design: &Design, series: &[V], out: &mut [V]) {
        let orders = self.order(design, series);
        self.detrended.copy_from_slice(series);
        for (weights, values) in if out.len() > 1 { design.gls() } else { &[] } {
            let coefficient = long_dot(weights, series);
            for (to, &value) in self.detrended.iter_mut().zip(values) {
                *to = coefficient.neg_mul_add(V::splat(value), *to);
            }
        }
        out.fill(V::splat(f64::NAN));
        for lags in 1..=design.order.longest() {
            let Some(chosen) = Chosen::among(orders, lags) else { continue };
            self.regression.set_lags(lags);
            let inputs = [(series, design.basis(lags)), (&self.detrended[..], &[][..])];
            for (to, (values, basis)) in out.iter_mut().zip(inputs) {
                *to = chosen.select(self.regression.t(values, basis), *to);
            }
        }
    }
}

/// ADF, and perhaps DF-GLS.
pub struct UnitRootStatistics<'a> {
    pub design: &'a Design,
    pub with_gls: bool,
}

impl resample::Statistic for UnitRootStatistics<'_> {
    type Kind = OneSeries;
    type Scratch<V: Lanes> = Regressions<V>;

    fn width(&self) -> usize {
        1 + usize::from(self.with_gls)
    }

    fn tail(&self, _: usize) -> Tail {
        Tail::Lower
    }

    fn cost(&self) -> f64 {
        (2 * self.design.rows * (self.design.order.longest() + 3).pow(2)) as f64
    }

    fn footprint(&self) -> usize {
        self.design.rows * (series_held(self.design.rows, self.design.order.longest()) + 1)
    }

    fn scratch<V: Lanes>(&self) -> Regressions<V> {
        Regressions::new(self.design)
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, series: &Vec<V>, regressions: &mut Regressions<V>, out: &mut [V]) {
        regressions.compute(self.design, series, out);
    }
}
