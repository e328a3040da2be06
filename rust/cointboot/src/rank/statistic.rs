//! Johansen's statistics, as the bootstrap engine computes them.

use crate::bootstrap::SystemTest;
use crate::lanes::Lanes;
use crate::model::{Layout, ReducedRank, Sample};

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

/// The hypothesis that the rank is at most `rank`.
pub(crate) struct RankNull {
    pub layout: Layout,
    pub statistic: Statistic,
    pub rank: usize,
}

impl RankNull {
    /// The statistic, from the solved eigenvalue problem.
    #[inline(always)]
    pub fn value<V: Lanes>(&self, solution: &ReducedRank<V>) -> V {
        let end =
            if self.statistic == Statistic::Trace { self.layout.series } else { self.rank + 1 };
        solution.likelihood_ratio(self.rank..end, self.layout.nobs)
    }
}

impl SystemTest for RankNull {
    type Scratch<V: Lanes> = ReducedRank<V>;

    fn width(&self) -> usize {
        1
    }

    fn rank(&self) -> usize {
        self.rank
    }

    fn scratch<V: Lanes>(&self) -> ReducedRank<V> {
        ReducedRank::new(self.layout)
    }

    #[inline(always)]
    fn statistics<V: Lanes>(
        &self,
        sample: &Sample<V>,
        solution: &mut ReducedRank<V>,
        out: &mut [V],
    ) {
        solution.solve_values(sample);
        out[0] = self.value(solution);
    }

    #[inline(always)]
    fn long_run<V: Lanes>(
        &self,
        sample: &Sample<V>,
        solution: &mut ReducedRank<V>,
        alpha: &mut [V],
        beta: &mut [V],
    ) {
        solution.solve(sample);
        solution.long_run(sample, alpha, beta);
    }
}
