//! The gain: the likelihood ratio of a group's best relation against the best of its series alone.
//!
//! A series that is stationary, or looks so by chance, makes the trace test reject beside any partner.
//! It gains nothing from that partner.

use lanes::Lanes;
use lanes::eigen::gram_eigenvalues;
use lanes::linalg::{dot, orthonormalize_rows, subtract_multiple};
use nalgebra::DMatrix;

use crate::generate::vecm::{Paths, SampleStatistic};
use crate::kernels::{Orders, ReducedRank};
use crate::model::{Layout, Model, Sample, System};

/// Where the user's series and terms lie in a sample's coordinates.
pub struct Directions {
    layout: Layout,
    /// For each series and then each restricted term, the beta that holds it alone.
    relations: Vec<f64>,
    /// The weights that make each series' change, first those of the series that are conditioned on.
    changes: Vec<f64>,
    conditioned: usize,
}

pub struct DirectionsRoom<V> {
    /// Columns of the design, as coordinates on its orthonormalised `Z1` and `Z0`.
    changes: Vec<V>,
    regressors: Vec<V>,
    correlations: Vec<V>,
    work: Vec<V>,
    /// For each series alone, the unexplained share over that of the best relation.
    pub ratios: Vec<V>,
}

impl Directions {
    /// For samples whose series and terms are only scaled.
    pub fn plain(layout: Layout) -> Self {
        let identity = |size| DMatrix::<f64>::identity(size, size).as_slice().to_vec();
        Self {
            layout,
            relations: identity(layout.n1()),
            changes: identity(layout.series),
            conditioned: 0,
        }
    }

    pub fn of(model: &Model, system: &System) -> Self {
        let (given, unwhiten) = (&system.weakly_exogenous, system.unwhiten().transpose());
        let others = (0..system.layout.series).filter(|j| !given.contains(j));
        let order: Vec<usize> = given.iter().copied().chain(others).collect();
        let scaled = |mut columns: DMatrix<f64>| {
            columns.column_iter_mut().for_each(|mut column| column /= column.amax());
            columns.as_slice().to_vec()
        };
        Self {
            layout: system.layout,
            relations: scaled(system.beta_maps(model).1),
            changes: scaled(unwhiten.select_columns(&order)),
            conditioned: given.len(),
        }
    }

    pub fn room<V: Lanes>(&self) -> DirectionsRoom<V> {
        let (p, n1) = (self.layout.series, self.layout.n1());
        let zeros = |length| vec![V::zero(); length];
        DirectionsRoom {
            changes: zeros(p * (n1 + p)),
            regressors: zeros((n1 + p).pow(2)),
            correlations: zeros(p * n1),
            work: zeros(p * (p + 3)),
            ratios: zeros(p),
        }
    }

    /// The gain. Leaves the `ratios` in the room.
    pub fn gain<V: Lanes>(&self, sample: &Sample<V>, room: &mut DirectionsRoom<V>) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (p, n1) = (self.layout.series, self.layout.n1());
                let (first, width) = (sample.layout.n2(), n1 + p);
                let columns = sample.l().block(first, first, width, width);
                room.changes.fill(V::zero());
                let weights = self.changes.chunks_exact(p);
                for (row, weights) in room.changes.chunks_exact_mut(width).zip(weights) {
                    for (i, &weight) in weights.iter().enumerate() {
                        subtract_multiple(
                            &mut row[..=n1 + i],
                            V::splat(-weight),
                            columns.row(n1 + i),
                        );
                    }
                }
                orthonormalize_rows(&mut room.changes, p, width);
                let (mut best, mut least) = (V::zero(), V::splat(f64::INFINITY));
                // All the series at once, and then each alone.
                for turn in 0..=p {
                    let series = if turn == 0 { 0..p } else { turn - 1..turn };
                    let unexplained = self.unexplained(sample, series, room);
                    if turn == 0 {
                        best = unexplained;
                    } else {
                        let ratio = unexplained / best;
                        room.ratios[turn - 1] = ratio;
                        least = V::select_lt(least, ratio, least, ratio);
                    }
                }
                self.likelihood_ratio(least)
            },
        )
    }

    #[inline(always)]
    pub fn likelihood_ratio<V: Lanes>(&self, ratio: V) -> V {
        ratio.max(V::splat(1.0)).map(f64::ln) * V::splat(self.layout.nobs as f64)
    }

    /// One less the largest squared canonical correlation of the changes with some `series` and the
    /// restricted terms.
    #[inline(always)]
    fn unexplained<V: Lanes>(
        &self,
        sample: &Sample<V>,
        series: std::ops::Range<usize>,
        room: &mut DirectionsRoom<V>,
    ) -> V {
        let (p, n1, given) = (self.layout.series, self.layout.n1(), self.conditioned);
        let (width, count) = (n1 + p, series.len() + n1 - p);
        let rows = &mut room.regressors[..(given + count) * width];
        rows[..given * width].copy_from_slice(&room.changes[..given * width]);
        for (row, j) in rows[given * width..].chunks_exact_mut(width).zip((p..n1).chain(series)) {
            row.fill(V::zero());
            for (i, &weight) in self.relations[j * n1..][..n1].iter().enumerate() {
                subtract_multiple(&mut row[..=i], V::splat(-weight), sample.l11().row(i));
            }
        }
        orthonormalize_rows(rows, given + count, width);
        let correlations = &mut room.correlations[..(p - given) * count];
        for (i, change) in room.changes[given * width..].chunks_exact(width).enumerate() {
            for (j, regressor) in rows[given * width..].chunks_exact(width).enumerate() {
                correlations[i * count + j] = dot(change, regressor);
            }
        }
        let largest = match (p - given, count) {
            (1, _) | (_, 1) => dot(correlations, correlations),
            (2, _) => {
                let (a, b) = correlations.split_at(count);
                let (first, second, cross) = (dot(a, a), dot(b, b), dot(a, b));
                let half = V::splat(0.5) * (first - second);
                second + half + half.mul_add(half, cross * cross).sqrt()
            }
            (size, _) => {
                let (values, work) = room.work.split_at_mut(size);
                gram_eigenvalues(correlations, work, values);
                values[0]
            }
        };
        (V::splat(1.0) - largest).max(V::splat(f64::EPSILON))
    }
}

/// The gain of one group.
pub struct GainOverSeries<'a> {
    pub design: &'a System,
    pub directions: &'a Directions,
    /// The order to try first, if the order is profiled out among all up to the design's.
    pub likely_order: Option<usize>,
}

impl SampleStatistic for GainOverSeries<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for GainOverSeries<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (DirectionsRoom<V>, Option<(Orders<V>, ReducedRank<V>)>);

    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> f64 {
        let layout = self.design.layout;
        self.likely_order.map_or(1.0, |_| 2.0 * layout.lags as f64) * layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let search = |_| (Orders::new(self.design.layout), ReducedRank::of(self.design));
        (self.directions.room(), self.likely_order.map(search))
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        let (room, search) = scratch;
        out[0] = match (search, self.likely_order) {
            (Some((orders, solution)), Some(likely)) => {
                orders.load(sample);
                orders.profile(
                    likely,
                    #[inline(always)]
                    |sample| {
                        solution.solve_values(sample);
                        let excess = solution.against_unrestricted(1, sample.layout.nobs);
                        (excess, self.directions.gain(sample, room))
                    },
                )
            }
            _ => self.directions.gain(sample, room),
        };
    }
}
