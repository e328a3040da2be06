//! The likelihood ratio of restrictions, as the bootstrap engine computes it.

use lanes::Lanes;

use crate::estimate::restricted::{Estimator, Scratch};
use crate::generate::vecm::{Paths, SampleStatistic};
use crate::kernels::Orders;
use crate::model::{Sample, System};

/// The columns of the draws: the statistic, and 1 where the switching algorithm did not converge.
pub const RATIO: usize = 0;
pub const UNCONVERGED: usize = 1;

pub struct LikelihoodRatio<'a> {
    pub design: &'a System,
    pub estimator: &'a Estimator,
    /// The order to try first, if the order is profiled out among all up to the design's.
    pub likely_order: Option<usize>,
}

impl SampleStatistic for LikelihoodRatio<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for LikelihoodRatio<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (Scratch<V>, Option<Orders<V>>);

    fn width(&self) -> usize {
        2
    }

    fn cost(&self) -> f64 {
        self.estimator.effort()
            * self.likely_order.map_or(1.0, |_| self.design.layout.lags as f64)
            * self.design().layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (self.estimator.scratch(), self.likely_order.map(|_| Orders::new(self.design.layout)))
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        let (scratch, orders) = scratch;
        let (Some(orders), Some(likely)) = (orders, self.likely_order) else {
            (out[RATIO], out[UNCONVERGED]) = self.estimator.likelihood_ratio(sample, scratch);
            return;
        };
        orders.load(sample);
        // Only the likely order, which comes first, is tried in every lane whatever its neighbours.
        let mut first_unconverged = None;
        out[RATIO] = orders.profile(
            likely,
            #[inline(always)]
            |sample| {
                let (ratio, unconverged) = self.estimator.likelihood_ratio(sample, scratch);
                first_unconverged.get_or_insert(unconverged);
                (self.estimator.rank_ratio(scratch, self.estimator.rank), ratio)
            },
        );
        out[UNCONVERGED] = first_unconverged.unwrap_or(V::zero());
    }
}
