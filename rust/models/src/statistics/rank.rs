//! Johansen's statistics, as the bootstrap engine computes them.

use std::ops::Range;

use lanes::Lanes;
use resample::{Control, Start};

use super::Backward;
use crate::estimate::Designs;
use crate::generate::vecm::{Paths, SampleStatistic};
use crate::kernels::{Orders, ReducedRank};
use crate::model::{Sample, System};
use crate::tables::Statistic;

/// The statistic of the hypothesis that the rank is at most `rank`.
pub struct RankStatistic<'a> {
    design: &'a System,
    statistic: Statistic,
    rank: usize,
    /// The order to try first, if the order is profiled out among all up to the design's.
    likely_order: Option<usize>,
    /// Present if the statistic is the mean of two directions in time.
    backward: Option<Backward<'a>>,
}

/// Room for the statistic of one direction.
pub struct OneWay<V> {
    solution: ReducedRank<V>,
    orders: Option<Orders<V>>,
}

impl<'a> RankStatistic<'a> {
    /// At the design's own order, forwards in time.
    pub fn at_order(design: &'a System, statistic: Statistic, rank: usize) -> Self {
        Self { design, statistic, rank, likely_order: None, backward: None }
    }

    /// Forwards in time, with the order profiled out if the `designs` ask for that.
    pub fn forwards(designs: &'a Designs, statistic: Statistic, rank: usize) -> Self {
        Self {
            likely_order: designs.likely_order,
            ..Self::at_order(designs.statistic(), statistic, rank)
        }
    }

    /// [`Self::forwards`], and backwards too if the `designs` have been reversed. The samples have
    /// this `start`.
    pub fn new(
        designs: &'a Designs,
        statistic: Statistic,
        rank: usize,
        start: Start,
        control: &'a Control,
    ) -> Self {
        let backward = |design| Backward::new(design, designs.order(), start, control);
        Self {
            backward: designs.backward.as_ref().map(backward),
            ..Self::forwards(designs, statistic, rank)
        }
    }

    fn room<V: Lanes>(&self, design: &System) -> OneWay<V> {
        let orders = self.likely_order.map(|_| Orders::new(design.layout));
        OneWay { solution: ReducedRank::of(design), orders }
    }

    #[inline(always)]
    fn one_way<V: Lanes>(&self, sample: &Sample<V>, room: &mut OneWay<V>) -> V {
        let OneWay { solution, orders } = room;
        match (orders, self.likely_order) {
            (Some(orders), Some(likely)) => {
                orders.load(sample);
                orders.profile_rank(likely, self.eigenvalues(), solution)
            }
            _ => {
                solution.solve_values(sample);
                self.value(solution)
            }
        }
    }

    /// Those that are zero under the null and free under the alternative.
    fn eigenvalues(&self) -> Range<usize> {
        match self.statistic {
            Statistic::Trace | Statistic::Symmetric => self.rank..self.design.layout.series,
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

    fn of_data(&self) -> Vec<f64> {
        let of = |design: &System| self.one_way(&design.data, &mut self.room(design));
        let forward = of(self.design);
        vec![self.backward.as_ref().map_or(forward, |other| 0.5 * (forward + of(other.design())))]
    }
}

impl resample::Statistic for RankStatistic<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (OneWay<V>, Option<(Sample<V>, OneWay<V>)>);

    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> f64 {
        let layout = self.design.layout;
        let one_way = self.likely_order.map_or(1.0, |_| layout.lags as f64) * layout.rank_cost();
        let moments = (layout.nobs * layout.series * layout.columns()) as f64;
        if self.backward.is_some() { 2.0 * one_way + moments } else { one_way }
    }

    fn footprint(&self) -> usize {
        let layout = self.design.layout;
        self.backward.as_ref().map_or(0, |_| 4 * layout.series * layout.rows())
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let backward = |other: &Backward| (other.room(), self.room(other.design()));
        (self.room(self.design), self.backward.as_ref().map(backward))
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        out[0] = self.one_way(sample, &mut scratch.0);
        if let (Some(backward), Some((reversed, room))) = (&self.backward, &mut scratch.1) {
            backward.load(sample, reversed);
            out[0] = V::enter(
                #[inline(always)]
                || V::splat(0.5) * (out[0] + self.one_way(reversed, room)),
            );
        }
    }
}
