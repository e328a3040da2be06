//! How far a sample's estimates lie from the truth.
//!
//! A mean of slopes errs for two reasons: each unit's slope is estimated, and the units' true slopes
//! differ. The samples have the first. The second is drawn by giving each unit's deviation a sign.

use lanes::Lanes;
use models::model::Sample;
use nalgebra::DMatrix;
use rand::RngExt;
use resample::Streams;

use super::super::samples::Units;
use super::PanelMethod;
use super::likelihood::{Likelihood, Maximum};
use super::slopes::{Pooled, Slopes, SlopesRoom};

pub(super) enum Wanted {
    Variances,
    /// The pooled mean group's likelihood ratio against slopes that differ.
    CommonSlopes,
    TValues,
    /// Of the sums that have these rows of weights.
    Wald(DMatrix<f64>),
}

pub(super) struct Deviations<'a> {
    pub slopes: &'a Slopes<'a>,
    /// The slopes that the samples obey, and the deviations that get a sign: a column a unit.
    pub truth: DMatrix<f64>,
    pub spread: DMatrix<f64>,
    pub signs: Streams,
    pub wanted: Wanted,
}

/// The Wald statistic of the `misses` of some weighted sums.
pub(super) fn wald(
    weights: &DMatrix<f64>,
    misses: &nalgebra::DVector<f64>,
    covariance: &DMatrix<f64>,
) -> Option<f64> {
    Some((weights * covariance * weights.transpose()).cholesky()?.solve(misses).dot(misses))
}

impl Deviations<'_> {
    /// The pooled mean group's.
    fn maximum(&self, records: &[f64]) -> Option<(Likelihood, Maximum)> {
        let likelihood = self.slopes.likelihood(records)?;
        let best =
            likelihood.maxima([self.truth.column(0).as_slice()].into_iter()).into_iter().next()?;
        Some((likelihood, best))
    }

    /// The estimate less the truth.
    fn errors(&self, records: &[f64], replication: u64) -> Option<Pooled> {
        if self.slopes.method == PanelMethod::Pmg {
            let (likelihood, best) = self.maximum(records)?;
            let (pooled, _) = likelihood.at(&best)?;
            return Some(Pooled { slopes: pooled.slopes - self.truth.column(0), ..pooled });
        }
        let (mut own, mut rng) = (-&self.truth, self.signs.rng(replication));
        for (at, record) in self.slopes.each(records).enumerate() {
            let sign = if rng.random() { 1.0 } else { -1.0 };
            for (j, slope) in self.slopes.of_unit(record).0.into_iter().enumerate() {
                own[(j, at)] += slope + sign * self.spread[(j, at)];
            }
        }
        self.slopes.pool(records, own)
    }

    #[inline(never)]
    fn values(&self, records: &[f64], replication: u64) -> Option<Vec<f64>> {
        if matches!(self.wanted, Wanted::CommonSlopes) {
            let (likelihood, best) = self.maximum(records)?;
            return Some(vec![likelihood.against_own_slopes(&best)]);
        }
        let Pooled { slopes, covariance } = self.errors(records, replication)?;
        let each = slopes.iter().enumerate().map(|(j, error)| (error, covariance[(j, j)]));
        Some(match &self.wanted {
            Wanted::Variances | Wanted::CommonSlopes => {
                each.map(|(_, variance)| variance).collect()
            }
            Wanted::TValues => each.map(|(error, variance)| error / variance.sqrt()).collect(),
            Wanted::Wald(weights) => vec![wald(weights, &(weights * &slopes), &covariance)?],
        })
    }
}

impl resample::Statistic for Deviations<'_> {
    type Kind = Units;
    /// The room, and the first of the replications in the lanes.
    type Scratch<V: Lanes> = (SlopesRoom<V>, u64);

    fn width(&self) -> usize {
        if matches!(self.wanted, Wanted::Wald(_) | Wanted::CommonSlopes) {
            1
        } else {
            self.truth.nrows()
        }
    }

    fn cost(&self) -> f64 {
        4.0 * self.slopes.members.cost()
    }

    fn footprint(&self) -> usize {
        self.slopes.footprint()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (self.slopes.room(), 0)
    }

    fn begin<V: Lanes>(&self, scratch: &mut Self::Scratch<V>, first: u64) {
        scratch.1 = first;
    }

    #[inline(always)]
    fn compute<V: Lanes>(
        &self,
        samples: &Vec<Sample<V>>,
        (room, first): &mut Self::Scratch<V>,
        out: &mut [V],
    ) {
        self.slopes.estimate(samples, room);
        out.fill(V::splat(f64::NAN));
        for lane in 0..V::N {
            let records = Vec::from_iter(room.records.iter().map(|value| value.get(lane)));
            let values = self.values(&records, *first + lane as u64).unwrap_or_default();
            out.iter_mut().zip(values).for_each(|(to, value)| to.set(lane, value));
        }
    }
}
