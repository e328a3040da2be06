//! Bootstrap samples from a fitted FCVAR, as a job for the driver.

use nalgebra::DMatrix;

use super::filtered::Series;
use super::likelihood::Point;
use super::recursion::{Ladder, Recursion};
use crate::bootstrap::errors::{self, BLOCK, Errors};
use crate::bootstrap::{Job, Nested, Scheme, Streams};
use crate::kernels::Rng;
use crate::lanes::Lanes;

/// Centred residuals, ready to be drawn from.
pub(super) struct Shocks(Errors<f64>);

impl Shocks {
    pub fn new(mut residuals: DMatrix<f64>, scheme: Scheme) -> Self {
        residuals.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
        let (nobs, p) = residuals.shape();
        let root = (residuals.tr_mul(&residuals) / nobs as f64).cholesky();
        let root = root.map_or(DMatrix::from_element(p, p, f64::NAN), |root| root.l());
        Self(Errors {
            scheme,
            series: p,
            residuals: residuals.transpose().as_slice().to_vec(),
            covariance_factor: root.transpose().as_slice().to_vec(),
            drift: vec![0.0; nobs * p],
            block_length: 1,
            volatility: None,
        })
    }

    /// So many rows. Past the sample's length they start from its first row again.
    pub fn draw(&self, rows: usize, rng: Rng) -> DMatrix<f64> {
        let (p, mut rngs) = (self.0.series, errors::lane_rngs::<f64>(|_| rng.clone()));
        let mut values = vec![0.0; rows * p];
        for sample in values.chunks_mut(self.0.residuals.len()) {
            for (block, values) in sample.chunks_mut(BLOCK * p).enumerate() {
                errors::fill(&self.0, &mut rngs, block * BLOCK, values);
            }
        }
        DMatrix::from_row_slice(rows, p, &values)
    }
}

/// What is computed on each sample. None marks a failure.
pub(super) trait Statistic: Sync {
    fn width(&self) -> usize;

    /// `truth` generated the sample.
    fn compute(&self, sample: &Series, truth: &Point, replication: u64) -> Option<Vec<f64>>;

    /// The generating model, estimated afresh for a double bootstrap.
    fn refit(&self, sample: &Series, truth: &Point) -> Option<Point>;
}

pub(super) struct Samples<'a> {
    data: &'a Series<'a>,
    ladder: &'a Ladder,
    truth: Point,
    recursion: Recursion<'a>,
    shocks: Shocks,
    streams: Streams,
    statistic: &'a dyn Statistic,
}

impl<'a> Samples<'a> {
    /// Samples that start from the data's initial rows.
    pub fn new(
        data: &'a Series<'a>,
        truth: &Point,
        ladder: &'a Ladder,
        scheme: Scheme,
        streams: Streams,
        statistic: &'a dyn Statistic,
    ) -> Self {
        let (recursion, shocks) =
            (Recursion::new(truth, ladder), Shocks::new(truth.residuals(data), scheme));
        Self { data, ladder, truth: truth.clone(), recursion, shocks, streams, statistic }
    }

    fn sample(&self, replication: u64) -> Option<Series<'a>> {
        let errors = self.shocks.draw(self.data.nobs(), self.streams.rng(replication));
        let path = self.recursion.path(&self.data.values, self.data.frame.initial, &errors);
        path.iter().all(|value| value.is_finite()).then(|| Series::new(self.data.frame, path))
    }

    #[inline(never)]
    fn values(&self, replication: u64) -> Vec<f64> {
        let compute = |sample: Series| self.statistic.compute(&sample, &self.truth, replication);
        self.sample(replication).and_then(compute).unwrap_or(vec![f64::NAN; self.width()])
    }
}

impl Job for Samples<'_> {
    type Scratch<V: Lanes> = ();

    fn width(&self) -> usize {
        self.statistic.width()
    }

    fn cost(&self) -> f64 {
        2e6 + 100.0 * self.footprint() as f64
    }

    fn footprint(&self) -> usize {
        self.data.values.len() * (self.truth.lags() + 8)
    }

    fn scratch<V: Lanes>(&self) {}

    /// Each sample's search takes its own course, so the lanes take turns.
    fn batch<V: Lanes>(&self, (): &mut (), first: u64, out: &mut [V]) {
        for lane in 0..V::N {
            out.iter_mut()
                .zip(self.values(first + lane as u64))
                .for_each(|(to, from)| to.set(lane, from));
        }
    }
}

impl Nested for Samples<'_> {
    type Inner = Self;

    fn refit(&self, replication: u64) -> Option<Self> {
        let sample = self.sample(replication)?;
        let truth = self.statistic.refit(&sample, &self.truth)?;
        Some(Self {
            recursion: Recursion::new(&truth, self.ladder),
            shocks: Shocks::new(truth.residuals(&sample), self.shocks.0.scheme),
            streams: self.streams.nested(replication),
            truth,
            ..*self
        })
    }
}
