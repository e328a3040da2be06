//! The likelihood at given orders: reduced-rank regression, inside a search for the level parameter.

use lanes::linalg::cholesky;
use nalgebra::{DMatrix, DVector};

use super::filtered::{Moments, Series};
use crate::estimate::{LongRun, LongRunScratch};
use crate::kernels::ReducedRank;
use crate::kernels::descent::{Descent, Slope};
use crate::model::{Fit, Layout, Sample, roots};

/// A squared pivot with less of its column than this is rounding noise.
const SMALLEST_PIVOT_RATIO: f64 = 1e-13;
/// With initial rows set aside and d near 1 the level is all but free, and could run off without end.
/// It stays within so many times the range of the series.
const FURTHEST_LEVEL: f64 = 100.0;

/// Estimates, in working coordinates.
#[derive(Clone)]
pub struct Point {
    pub orders: (f64, f64),
    pub mu: DVector<f64>,
    pub fit: Fit<f64>,
    /// Minus the log likelihood, less a constant.
    pub loss: f64,
}

/// The coefficients that turn the blocks of series into residuals.
fn residual_map(fit: &Fit<f64>) -> DMatrix<f64> {
    let (p, regressors) = (fit.layout.series, fit.layout.regressors());
    DMatrix::from_fn(p, regressors + p, |i, j| match j.checked_sub(regressors) {
        None => -fit.equation(i)[j],
        Some(own) => f64::from(own == i),
    })
}

/// A map of the blocks of series, followed by the columns that take `level` off each block.
pub fn with_level(map: DMatrix<f64>, level: &DVector<f64>) -> DMatrix<f64> {
    let (p, width) = map.shape();
    let mut map = map.resize_horizontally(width + width / p, 0.0);
    for block in 0..width / p {
        let constant = -(map.columns(block * p, p) * level);
        map.set_column(width + block, &constant);
    }
    map
}

impl Point {
    pub fn lags(&self) -> usize {
        self.fit.layout.lags
    }

    pub fn residual_map(&self) -> DMatrix<f64> {
        residual_map(&self.fit)
    }

    pub fn residuals(&self, series: &Series) -> DMatrix<f64> {
        let map = with_level(self.residual_map(), &(&self.mu - &series.origin));
        series.columns(self.orders, self.lags()) * map.transpose()
    }

    /// Whether a root other than the unit ones lies in the image of the unit disk under
    /// `1 - (1 - z)^b` (Johansen 2008). The polynomial is that of a VECM with these coefficients.
    pub fn is_explosive(&self) -> bool {
        let b = self.orders.1;
        roots::roots(&self.fit).unwrap_or_default().into_iter().any(|eigenvalue| {
            let rest = 1.0 - eigenvalue.inv();
            let in_sector = rest.im.atan2(rest.re).abs() <= b * std::f64::consts::FRAC_PI_2;
            in_sector && (1.0 - rest.powf(1.0 / b)).norm_sqr() < 1.0 - 1e-9
        })
    }
}

/// One model on one sample's moments.
pub struct Likelihood<'a> {
    series: &'a Series<'a>,
    moments: &'a Moments,
    long_run: LongRun<'a>,
    scratch: LongRunScratch<f64>,
    pub sample: Sample<f64>,
}

/// The estimates at one level, and their residual map over the root of the residuals' products.
pub struct Fitted {
    fit: Fit<f64>,
    level: DVector<f64>,
    standardized: DMatrix<f64>,
}

impl<'a> Likelihood<'a> {
    pub fn new(series: &'a Series<'a>, moments: &'a Moments, long_run: LongRun<'a>) -> Self {
        let layout = Layout {
            series: series.count(),
            lags: moments.lags,
            nobs: series.nobs(),
            fixed2: 0,
            fixed1: 0,
        };
        let scratch = match long_run {
            LongRun::Rank(_) => LongRunScratch::Rank(ReducedRank::new(layout)),
            LongRun::Restricted(estimator) => {
                LongRunScratch::Restricted(Box::new(estimator.scratch()))
            }
        };
        Self { series, moments, long_run, scratch, sample: Sample::holding(layout, 0) }
    }

    /// The loss and its gradient at a level, which is counted from the series' origin.
    pub fn at(&mut self, level: &DVector<f64>) -> Option<Slope<Fitted>> {
        let (layout, all) = (self.sample.layout, &self.moments.matrix);
        let (p, width, blocks, nobs) =
            (layout.series, layout.columns(), layout.lags + 1, layout.nobs as f64);
        // The products of the columns, net of the level, with the filtered constants.
        let net = DMatrix::from_fn(width, blocks, |i, block| {
            all[(i, width + block)] - level[i % p] * all[(width + i / p, width + block)]
        });
        for (i, row) in self.sample.factor.chunks_exact_mut(width).enumerate() {
            let (column, constant, own) = (all.column(i), all.column(width + i / p), level[i % p]);
            for (block, entries) in row.chunks_exact_mut(p).take(i / p + 1).enumerate() {
                for (l, entry) in entries.iter_mut().enumerate() {
                    let j = block * p + l;
                    *entry = column[j] - own * constant[j] - level[l] * net[(i, block)];
                }
            }
            row[i + 1..].fill(0.0);
        }
        if cholesky(&mut self.sample.factor, width) < SMALLEST_PIVOT_RATIO {
            return None;
        }
        let mut fit = Fit::new(layout, self.long_run.rank());
        self.long_run.estimate(&self.sample, &mut self.scratch, &mut fit);
        fit.impose_long_run();
        fit.estimate_short_run(&self.sample);
        let mut standardized = residual_map(&fit);
        // The short run is fitted exactly, so the residuals load only on the last two blocks.
        let last = self.sample.l().block(layout.n2(), layout.n2(), 2 * p, 2 * p).to_matrix();
        let loadings = standardized.columns(layout.n2(), 2 * p) * last;
        let root = (&loadings * loadings.transpose()).cholesky()?;
        root.l_dirty().solve_lower_triangular_mut(&mut standardized);
        let (products, mut gradient) = (&standardized * net, DVector::zeros(p));
        for block in 0..blocks {
            gradient.gemv_tr(
                -nobs,
                &standardized.columns(block * p, p),
                &products.column(block),
                1.0,
            );
        }
        let value = 0.5 * nobs * (root.ln_determinant() - p as f64 * nobs.ln());
        let found = Fitted { fit, level: level.clone(), standardized };
        value.is_finite().then_some(Slope { value, gradient, found })
    }

    /// The curvature in the level, were the other coefficients known.
    fn curvature(&self, at: &Fitted) -> DMatrix<f64> {
        let layout = self.sample.layout;
        let (p, width) = (layout.series, layout.columns());
        let products = at.standardized.tr_mul(&at.standardized) * layout.nobs as f64;
        let mut curvature = DMatrix::identity(p, p) * 1e-8;
        for i in 0..width {
            for j in 0..width {
                curvature[(i % p, j % p)] +=
                    products[(i, j)] * self.moments.matrix[(width + i / p, width + j / p)];
            }
        }
        curvature
    }

    /// The best estimates from each of some starting levels, or only from the most promising one.
    pub fn maximize(
        &mut self,
        starts: &[&DVector<f64>],
        each: bool,
        tolerance: f64,
    ) -> Option<Point> {
        let (series, by_value) =
            (self.series, |a: &Slope<Fitted>, b: &Slope<Fitted>| a.value.total_cmp(&b.value));
        let best = if series.frame.mean {
            let mut slopes: Vec<_> =
                starts.iter().filter_map(|&mu| self.at(&(mu - &series.origin))).collect();
            slopes.sort_by(by_value);
            slopes.truncate(if each { starts.len() } else { 1 });
            let reach = FURTHEST_LEVEL * series.range;
            let descent = Descent { bounds: (-reach, reach), stride: series.range, tolerance };
            let descend = |start: Slope<Fitted>| {
                let (level, curvature) = (start.found.level.clone(), self.curvature(&start.found));
                descent.run(level, start, curvature, |level| self.at(level))
            };
            slopes.into_iter().map(descend).min_by(by_value)?
        } else {
            self.at(&series.origin)?
        };
        let Fitted { fit, level, .. } = best.found;
        Some(Point {
            orders: self.moments.orders,
            mu: level + &series.origin,
            fit,
            loss: best.value,
        })
    }
}
