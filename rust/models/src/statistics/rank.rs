//! Johansen's statistics, as the bootstrap engine computes them.

use std::ops::Range;

use lanes::Lanes;

use crate::generate::vecm::{Paths, SampleStatistic};
use crate::kernels::{Orders, ReducedRank};
use crate::model::{Sample, System};
use crate::tables::Statistic;

/// The statistic of the hypothesis that the rank is at most `rank`.
pub struct RankStatistic<'a> {
    pub design: &'a System,
    pub statistic: Statistic,
    pub rank: usize,
    /// The order to try first, if the order is profiled out among all up to the design's.
    pub likely_order: Option<usize>,
}

impl RankStatistic<'_> {
    /// Those that are zero under the null and free under the alternative.
    fn eigenvalues(&self) -> Range<usize> {
        match self.statistic {
            Statistic::Trace => self.rank..self.design.layout.series,
            Statistic::MaxEigenvalue => self.rank..self.rank + 1,
        }
    }

    /// At each order up to the design's, in the data: Akaike's criterion under the alternative, and
    /// the statistic. The criterion under the null is their sum.
    pub fn by_order(&self) -> Vec<(f64, f64)> {
        let (layout, tested) = (self.design.layout, self.eigenvalues());
        let (mut orders, mut solution) = (Orders::new(layout), ReducedRank::of(self.design));
        orders.load(&self.design.data);
        let at_order = |order| {
            solution.solve_values(orders.at(order));
            let excess = solution.against_unrestricted(tested.end, layout.nobs);
            (orders.criterion(order) + excess, self.value(&solution))
        };
        (1..=layout.lags).map(at_order).collect()
    }

    /// The statistic at one order, from the solved eigenvalue problem.
    #[inline(always)]
    pub fn value<V: Lanes>(&self, solution: &ReducedRank<V>) -> V {
        solution.likelihood_ratio(self.eigenvalues(), self.design.layout.nobs)
    }
}

impl SampleStatistic for RankStatistic<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for RankStatistic<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (ReducedRank<V>, Option<Orders<V>>);

    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> f64 {
        self.likely_order.map_or(1.0, |_| self.design.layout.lags as f64)
            * self.design().layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let layout = self.design.layout;
        (ReducedRank::of(self.design), self.likely_order.map(|_| Orders::new(layout)))
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        let (solution, orders) = scratch;
        out[0] = match (orders, self.likely_order) {
            (Some(orders), Some(likely)) => {
                orders.load(sample);
                orders.profile_rank(likely, self.eigenvalues(), solution)
            }
            _ => {
                solution.solve_values(sample);
                self.value(solution)
            }
        };
    }
}
