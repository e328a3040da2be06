//! Bootstrap samples from a fitted FCVAR.

use lanes::Lanes;
use nalgebra::DMatrix;
use resample::shocks::{self, BLOCK, ResidualPool};
use resample::{Generator, Kind, Rng, Scheme, Statistic, Streams};

use super::filtered::{Frame, Series};
use super::likelihood::Point;
use super::recursion::{Ladder, Recursion};

/// Centred residuals, ready to be drawn from.
pub struct Residuals(ResidualPool<f64>);

impl Residuals {
    pub fn new(mut residuals: DMatrix<f64>, scheme: Scheme) -> Self {
        residuals.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
        let (nobs, p) = residuals.shape();
        let root = (residuals.tr_mul(&residuals) / nobs as f64).cholesky();
        let root = root.map_or(DMatrix::from_element(p, p, f64::NAN), |root| root.l());
        let by_row = |matrix: DMatrix<f64>| matrix.transpose().as_slice().to_vec();
        Self(ResidualPool::new(scheme, p, by_row(residuals), by_row(root)))
    }

    /// So many rows. Past the sample's length they start from its first row again.
    pub fn draw(&self, rows: usize, rng: Rng) -> DMatrix<f64> {
        let (p, mut rngs) = (self.0.series, shocks::lane_rngs::<f64>(|_| rng.clone()));
        let mut values = vec![0.0; rows * p];
        for sample in values.chunks_mut(self.0.residuals.len()) {
            for (block, values) in sample.chunks_mut(BLOCK * p).enumerate() {
                shocks::fill(&self.0, &mut rngs, block * BLOCK, values);
            }
        }
        DMatrix::from_row_slice(rows, p, &values)
    }
}

/// The samples of an FCVAR. Each one's search takes its own course, so the lanes take turns.
pub struct FcvarPaths {
    first: u64,
    /// The model that generated them.
    truth: Point,
    /// By lane. None where the path overflows.
    paths: Vec<Option<DMatrix<f64>>>,
}

impl Kind for FcvarPaths {
    type Sample<V: Lanes> = Self;
}

/// Estimates the generating model afresh on a sample, given the model that generated the sample.
pub type Refit<'a> = &'a (dyn Fn(&Series, &Point) -> Option<Point> + Sync);

pub struct Samples<'a> {
    data: &'a Series<'a>,
    ladder: &'a Ladder,
    truth: Point,
    recursion: Recursion<'a>,
    residuals: Residuals,
    streams: Streams,
    refit: Refit<'a>,
}

impl<'a> Samples<'a> {
    /// Samples that start from the data's initial rows.
    pub fn new(
        data: &'a Series<'a>,
        truth: &Point,
        ladder: &'a Ladder,
        scheme: Scheme,
        streams: Streams,
        refit: Refit<'a>,
    ) -> Self {
        let (recursion, residuals) =
            (Recursion::new(truth, ladder), Residuals::new(truth.residuals(data), scheme));
        Self { data, ladder, truth: truth.clone(), recursion, residuals, streams, refit }
    }

    #[inline(never)]
    fn path(&self, replication: u64) -> Option<DMatrix<f64>> {
        let errors = self.residuals.draw(self.data.nobs(), self.streams.rng(replication));
        let path = self.recursion.path(&self.data.values, self.data.frame.initial, &errors);
        path.iter().all(|value| value.is_finite()).then_some(path)
    }
}

impl Generator for Samples<'_> {
    type Kind = FcvarPaths;
    type Scratch<V: Lanes> = ();

    fn cost(&self) -> f64 {
        100.0 * self.footprint() as f64
    }

    fn footprint(&self) -> usize {
        self.data.values.len() * (self.truth.lags() + 8)
    }

    fn room<V: Lanes>(&self, _: bool) -> (FcvarPaths, ()) {
        (FcvarPaths { first: 0, truth: self.truth.clone(), paths: vec![None; V::N] }, ())
    }

    fn generate<V: Lanes>(&self, first: u64, sample: &mut FcvarPaths, (): &mut ()) -> V {
        sample.first = first;
        (first..)
            .zip(&mut sample.paths)
            .for_each(|(replication, path)| *path = self.path(replication));
        V::zero()
    }

    fn nested(&self, replication: u64) -> Option<Self> {
        let sample = Series::new(self.data.frame, self.path(replication)?);
        let truth = (self.refit)(&sample, &self.truth)?;
        Some(Self {
            recursion: Recursion::new(&truth, self.ladder),
            residuals: Residuals::new(truth.residuals(&sample), self.residuals.0.scheme),
            streams: self.streams.nested(replication),
            truth,
            ..*self
        })
    }
}

/// The values of a sample, given the model that generated it and its number. None marks a failure.
pub type Values<'a> = &'a (dyn Fn(&Series, &Point, u64) -> Option<Vec<f64>> + Sync);

/// A statistic that takes the samples of an FCVAR one at a time.
pub struct OfEachSample<'a> {
    pub frame: &'a Frame,
    pub width: usize,
    pub values: Values<'a>,
}

impl OfEachSample<'_> {
    #[inline(never)]
    fn of_lane(&self, sample: &FcvarPaths, lane: usize) -> Vec<f64> {
        let values = |path| {
            (self.values)(&Series::new(self.frame, path), &sample.truth, sample.first + lane as u64)
        };
        sample.paths[lane].clone().and_then(values).unwrap_or(vec![f64::NAN; self.width])
    }
}

impl Statistic for OfEachSample<'_> {
    type Kind = FcvarPaths;
    type Scratch<V: Lanes> = ();

    fn width(&self) -> usize {
        self.width
    }

    fn cost(&self) -> f64 {
        2e6
    }

    fn scratch<V: Lanes>(&self) {}

    fn compute<V: Lanes>(&self, sample: &FcvarPaths, (): &mut (), out: &mut [V]) {
        for lane in 0..V::N {
            out.iter_mut()
                .zip(self.of_lane(sample, lane))
                .for_each(|(to, from)| to.set(lane, from));
        }
    }
}
