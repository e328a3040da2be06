//! The likelihood ratio of two long runs of different ranks, as in the test of known relations.

use lanes::Lanes;

use crate::estimate::restricted::{Estimator, Scratch};
use crate::generate::vecm::{Paths, SampleStatistic};
use crate::kernels::Orders;
use crate::model::{Sample, System};

/// What the `alternative` gains over a long run that it nests. Neither estimator iterates.
pub struct Gain<'a> {
    pub design: &'a System,
    /// None for rank 0.
    pub null: Option<&'a Estimator>,
    pub alternative: &'a Estimator,
    /// The order to try first, if the order is profiled out among all up to the design's.
    pub likely_order: Option<usize>,
}

pub struct Room<V> {
    null: Option<Scratch<V>>,
    alternative: Scratch<V>,
}

/// The likelihood ratio of an estimator's long run against the unrestricted model.
fn loss<V: Lanes>(estimator: &Estimator, sample: &Sample<V>, scratch: &mut Scratch<V>) -> V {
    V::enter(
        #[inline(always)]
        || {
            let ratio = estimator.likelihood_ratio(sample, scratch).0;
            ratio + estimator.rank_ratio(scratch, estimator.rank)
        },
    )
}

impl Gain<'_> {
    /// Of the alternative against the unrestricted model, and of the null against the alternative.
    #[inline(always)]
    fn ratios<V: Lanes>(&self, sample: &Sample<V>, room: &mut Room<V>) -> (V, V) {
        let excess = loss(self.alternative, sample, &mut room.alternative);
        let null = match (self.null, &mut room.null) {
            (Some(null), Some(scratch)) => loss(null, sample, scratch),
            _ => self.alternative.rank_ratio(&room.alternative, 0),
        };
        (excess, (null - excess).max(V::zero()))
    }
}

impl SampleStatistic for Gain<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for Gain<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (Room<V>, Option<Orders<V>>);

    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> f64 {
        (self.alternative.effort() + self.null.map_or(0.0, Estimator::effort))
            * self.likely_order.map_or(1.0, |_| self.design.layout.lags as f64)
            * self.design.layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let room = Room {
            null: self.null.map(Estimator::scratch),
            alternative: self.alternative.scratch(),
        };
        (room, self.likely_order.map(|_| Orders::new(self.design.layout)))
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        let (room, orders) = scratch;
        out[0] = match (orders, self.likely_order) {
            (Some(orders), Some(likely)) => {
                orders.load(sample);
                orders.profile(
                    likely,
                    #[inline(always)]
                    |sample| self.ratios(sample, room),
                )
            }
            _ => self.ratios(sample, room).1,
        };
    }
}
