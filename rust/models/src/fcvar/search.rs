//! The search for d and b. The likelihood often has several maxima, so a grid comes first, and
//! every promising peak on it is then climbed.

use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};
use resample::Control;

use super::filtered::Series;
use super::likelihood::{Likelihood, Point};
use crate::estimate::LongRun;
use crate::kernels::descent::{Descent, Slope};

/// The range of d and of b.
pub const BOUNDS: (f64, f64) = (0.01, 2.0);
/// The step of the forward differences in d and b.
const STEP: f64 = 1e-5;

/// Which of d and b are estimated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Orders {
    Equal,
    Free,
    GivenD(f64),
    GivenB(f64),
    Given(f64, f64),
}

impl Orders {
    /// The values that are estimated.
    pub fn coordinates(self, (d, b): (f64, f64)) -> DVector<f64> {
        DVector::from_vec(match self {
            Self::Equal | Self::GivenB(_) => vec![d],
            Self::Free => vec![d, b],
            Self::GivenD(_) => vec![b],
            Self::Given(..) => vec![],
        })
    }

    pub fn count(self) -> usize {
        self.coordinates((1.0, 1.0)).len()
    }

    pub fn at(self, x: &[f64]) -> (f64, f64) {
        match self {
            Self::Equal => (x[0], x[0]),
            Self::Free => (x[0], x[1]),
            Self::GivenD(d) => (d, x[0]),
            Self::GivenB(b) => (x[0], b),
            Self::Given(d, b) => (d, b),
        }
    }

    /// A model with no relation and no Gamma has no b, which is then given the value of d.
    pub fn identified(self, lags: usize, rank: usize) -> Self {
        match self {
            Self::Free if (lags, rank) == (1, 0) => Self::Equal,
            Self::GivenD(d) if (lags, rank) == (1, 0) => Self::Given(d, d),
            _ => self,
        }
    }
}

/// How hard a search tries.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The points of the grid along an axis, with one axis and with two.
    grid: [usize; 2],
    /// The most peaks that are climbed, and how far below the best they may lie.
    peaks: usize,
    window: f64,
    /// Whether every start of the level is followed up.
    every_level: bool,
    tolerance: f64,
}

pub const FOR_DATA: Effort =
    Effort { grid: [41, 21], peaks: 8, window: 15.0, every_level: true, tolerance: 1e-9 };
pub const FOR_DRAWS: Effort =
    Effort { grid: [14, 9], peaks: 3, window: 2.0, every_level: false, tolerance: 1e-4 };

/// A search on one sample.
#[derive(Clone)]
pub struct Search<'a> {
    pub series: &'a Series<'a>,
    pub orders: Orders,
    /// The lag orders among which it chooses, and the price of each in log likelihood.
    pub lags: RangeInclusive<usize>,
    pub penalty: f64,
    pub effort: Effort,
    pub control: &'a Control,
}

impl Search<'_> {
    /// The loss with the price of the lags.
    pub fn score(&self, point: &Point) -> f64 {
        point.loss + self.penalty * point.lags() as f64
    }

    /// The maximum under each of some nested hypotheses, the narrowest first. Each is also climbed
    /// from the one before, and the first from `narrower`, so no likelihood ratio is negative.
    /// None if the run was cancelled, or the likelihood cannot be computed anywhere.
    pub fn run(&self, hypotheses: &[LongRun], narrower: Option<&Point>) -> Option<Vec<Point>> {
        let mut found: Vec<Point> = Vec::new();
        for (&long_run, grids) in hypotheses.iter().zip(self.grids(hypotheses)?) {
            let mut starts = self.peaks(&grids);
            starts.extend(found.last().or(narrower));
            let climbed = starts.into_iter().filter_map(|start| self.climb(long_run, start));
            let best = climbed.min_by(|a, b| self.score(a).total_cmp(&self.score(b)))?;
            found.push(best);
        }
        self.control.check().ok().map(|()| found)
    }

    fn side(&self) -> usize {
        self.effort.grid[self.orders.count().max(1) - 1]
    }

    /// For each hypothesis and each lag order, the estimates at every point of the grid.
    #[allow(clippy::type_complexity)]
    fn grids(&self, hypotheses: &[LongRun]) -> Option<Vec<Vec<Vec<Option<Point>>>>> {
        let (series, side) = (self.series, self.side());
        let value =
            |step: usize| BOUNDS.0 + (BOUNDS.1 - BOUNDS.0) * step as f64 / (side - 1) as f64;
        let average = series.values.row_mean().transpose();
        let mut grids = vec![vec![Vec::new(); self.lags.clone().count()]; hypotheses.len()];
        for at in 0..side.pow(self.orders.count() as u32) {
            self.control.check().ok()?;
            let longest = series
                .moments(self.orders.at(&[value(at % side), value(at / side)]), *self.lags.end());
            for (place, lags) in self.lags.clone().enumerate() {
                let moments = longest.shortened(lags);
                for (&long_run, grids) in hypotheses.iter().zip(&mut grids) {
                    let grid: &mut Vec<Option<Point>> = &mut grids[place];
                    let last =
                        grid.last().and_then(Option::as_ref).map_or(&average, |point| &point.mu);
                    let starts = [&series.origin, last, &average];
                    let starts = &starts[..if self.effort.every_level { 3 } else { 2 }];
                    let tolerance = self.effort.tolerance.sqrt();
                    let mut likelihood = Likelihood::new(series, &moments, long_run);
                    let point = likelihood.maximize(starts, self.effort.every_level, tolerance);
                    grid.push(point);
                }
            }
        }
        Some(grids)
    }

    /// The best of the points that no neighbour beats.
    fn peaks<'g>(&self, grids: &'g [Vec<Option<Point>>]) -> Vec<&'g Point> {
        let (side, mut peaks) = (self.side(), Vec::new());
        for grid in grids {
            for (at, point) in grid.iter().enumerate() {
                let Some(point) = point else { continue };
                let (column, row) = (at % side, at / side);
                let across = [(column > 0).then(|| at - 1), (column + 1 < side).then_some(at + 1)];
                let around =
                    across.into_iter().chain([(row > 0).then(|| at - side), Some(at + side)]);
                let mut neighbours = around.flatten().filter_map(|at| grid.get(at)?.as_ref());
                if neighbours.all(|other| other.loss >= point.loss) {
                    peaks.push(point);
                }
            }
        }
        peaks.sort_by(|a, b| self.score(a).total_cmp(&self.score(b)));
        // The longer the sample, the more a peak can rise between two points.
        let spacing = (BOUNDS.1 - BOUNDS.0) / (side - 1) as f64;
        let window = self.effort.window + 0.25 * self.series.nobs() as f64 * spacing * spacing;
        let bar = peaks.first().map_or(0.0, |best| self.score(best) + window);
        peaks.retain(|peak| self.score(peak) <= bar);
        peaks.truncate(self.effort.peaks * self.orders.count().max(1));
        peaks
    }

    /// The maximum that lies uphill from `start`, at its lag order.
    pub fn climb(&self, long_run: LongRun, start: &Point) -> Option<Point> {
        let (series, lags, tolerance) = (self.series, start.lags(), self.effort.tolerance);
        let orders = self.orders.identified(lags, long_run.rank());
        let (mut mu, mut least) = (start.mu.clone(), f64::INFINITY);
        let mut slope = |x: &DVector<f64>| {
            self.control.check().ok()?;
            let moments = series.moments(orders.at(x.as_slice()), lags);
            let point = Likelihood::new(series, &moments, long_run).maximize(
                &[&mu],
                false,
                0.1 * tolerance,
            )?;
            if point.loss < least {
                (mu, least) = (point.mu.clone(), point.loss);
            }
            // At the best level, the loss changes as if the level stayed put.
            let (level, mut gradient) = (&point.mu - &series.origin, x.clone());
            for i in 0..x.len() {
                let mut moved = x.clone();
                moved[i] += STEP;
                let moments = series.moments(orders.at(moved.as_slice()), lags);
                let there = Likelihood::new(series, &moments, long_run).at(&level)?;
                gradient[i] = (there.value - point.loss) / STEP;
            }
            Some(Slope { value: point.loss, gradient, found: point })
        };
        let x = orders.coordinates(start.orders);
        let here = slope(&x)?;
        if x.is_empty() {
            return Some(here.found);
        }
        let curvature = DMatrix::identity(x.len(), x.len()) * (0.5 * series.nobs() as f64);
        Some(
            Descent { bounds: BOUNDS, stride: 0.15, tolerance }
                .run(x, here, curvature, slope)
                .found,
        )
    }
}
