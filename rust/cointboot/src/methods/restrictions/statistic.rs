//! The likelihood ratio of restrictions, as the bootstrap engine computes it.

use crate::estimate::restricted::{Estimator, Scratch};
use crate::generate::vecm::SampleStatistic;
use crate::lanes::Lanes;
use crate::model::{Sample, System};

/// The columns of the draws: the statistic, and 1 where the switching algorithm did not converge.
pub(super) const RATIO: usize = 0;
pub(super) const UNCONVERGED: usize = 1;

pub(super) struct LikelihoodRatio<'a> {
    pub design: &'a System,
    pub estimator: &'a Estimator,
}

impl SampleStatistic for LikelihoodRatio<'_> {
    type Scratch<V: Lanes> = Scratch<V>;

    fn design(&self) -> &System {
        self.design
    }

    fn width(&self) -> usize {
        2
    }

    fn effort(&self) -> f64 {
        self.estimator.effort()
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        self.estimator.scratch()
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        (out[RATIO], out[UNCONVERGED]) = self.estimator.likelihood_ratio(sample, scratch);
    }
}
