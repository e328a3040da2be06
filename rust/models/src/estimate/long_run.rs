//! The one way to ask for alpha and beta of a sample, whatever is imposed on them.

use lanes::Lanes;

use super::restricted::{self, Estimator};
use crate::kernels::ReducedRank;
use crate::model::{Fit, Sample, System};

/// What is imposed on the long run.
#[derive(Clone, Copy)]
pub enum LongRun<'a> {
    Rank(usize),
    Restricted(&'a Estimator),
}

pub enum LongRunScratch<V> {
    Rank(ReducedRank<V>),
    Restricted(Box<restricted::Scratch<V>>),
}

impl LongRun<'_> {
    pub fn rank(self) -> usize {
        match self {
            Self::Rank(rank) => rank,
            Self::Restricted(estimator) => estimator.rank,
        }
    }

    /// Roughly how many rank statistics an estimate costs.
    pub fn effort(self) -> f64 {
        match self {
            Self::Rank(_) => 1.0,
            Self::Restricted(estimator) => estimator.effort(),
        }
    }

    pub fn scratch<V: Lanes>(self, system: &System) -> LongRunScratch<V> {
        match self {
            Self::Rank(_) => LongRunScratch::Rank(ReducedRank::of(system)),
            Self::Restricted(estimator) => {
                LongRunScratch::Restricted(Box::new(estimator.scratch()))
            }
        }
    }

    /// The whole model, fitted to the data.
    pub fn fit(self, system: &System) -> Fit<f64> {
        let mut fit = Fit::new(system.layout, self.rank());
        self.estimate(&system.data, &mut self.scratch(system), &mut fit);
        fit.impose_long_run();
        fit.estimate_short_run(&system.data);
        fit
    }

    /// Sets the fit's alpha and beta, in any normalisation.
    #[inline(always)]
    pub fn estimate<V: Lanes>(
        self,
        sample: &Sample<V>,
        scratch: &mut LongRunScratch<V>,
        fit: &mut Fit<V>,
    ) {
        match (self, scratch) {
            (Self::Rank(0), _) => {}
            (Self::Rank(_), LongRunScratch::Rank(solution)) => {
                solution.solve(sample);
                solution.long_run(sample, &mut fit.alpha, &mut fit.beta);
            }
            (Self::Restricted(estimator), LongRunScratch::Restricted(scratch)) => {
                estimator.long_run(sample, scratch, &mut fit.alpha, &mut fit.beta);
            }
            _ => unreachable!("the scratch comes from the same long run"),
        }
    }
}
