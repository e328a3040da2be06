//! Johansen's statistics, as the bootstrap engine computes them.

use crate::generate::vecm::SampleStatistic;
use crate::kernels::ReducedRank;
use crate::lanes::Lanes;
use crate::model::{Sample, System};

/// The likelihood-ratio statistic of a null rank.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Statistic {
    /// Against full rank.
    #[default]
    Trace,
    /// Against one more relation.
    MaxEigenvalue,
}

/// The statistic of the hypothesis that the rank is at most `rank`.
pub(crate) struct RankStatistic<'a> {
    pub design: &'a System,
    pub statistic: Statistic,
    pub rank: usize,
}

impl RankStatistic<'_> {
    /// The statistic, from the solved eigenvalue problem.
    #[inline(always)]
    pub fn value<V: Lanes>(&self, solution: &ReducedRank<V>) -> V {
        let layout = self.design.layout;
        let end = if self.statistic == Statistic::Trace { layout.series } else { self.rank + 1 };
        solution.likelihood_ratio(self.rank..end, layout.nobs)
    }
}

impl SampleStatistic for RankStatistic<'_> {
    type Scratch<V: Lanes> = ReducedRank<V>;

    fn design(&self) -> &System {
        self.design
    }

    fn width(&self) -> usize {
        1
    }

    fn scratch<V: Lanes>(&self) -> ReducedRank<V> {
        ReducedRank::new(self.design.layout)
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, solution: &mut ReducedRank<V>, out: &mut [V]) {
        solution.solve_values(sample);
        out[0] = self.value(solution);
    }
}
