//! The search over dates, as the bootstrap engine runs it on each sample.

use std::ops::RangeInclusive;

use lanes::Lanes;
use models::generate::vecm::{Paths, SampleStatistic};
use models::kernels::dickey_fuller::OfAutocovariances;
use models::model::{Layout, Sample, System};
use resample::Tail;

use super::Shift;
use super::phillips::phillips;
use super::residuals::Residuals;

/// The smallest ADF, Zt and Za over all dates.
pub(super) struct Search<'a> {
    design: &'a System,
    /// Of the order that is reported.
    layout: Layout,
    /// Whether each date chooses its order, among all up to the design's.
    chooses_order: bool,
    shift: Shift,
    starts: RangeInclusive<usize>,
    /// Each row makes one of the user's series, rescaled, from the working ones; the dependent last.
    loadings: Vec<f64>,
}

pub(super) struct Scratch<V> {
    residuals: Residuals<V>,
    adf: OfAutocovariances<V>,
    /// The three statistics by date.
    pub path: Vec<[V; 3]>,
}

impl<'a> Search<'a> {
    pub fn new(
        system: &'a System,
        shift: Shift,
        dependent: usize,
        starts: RangeInclusive<usize>,
    ) -> Self {
        let (layout, unwhiten) = (system.layout, system.unwhiten());
        let mut loadings = Vec::new();
        for series in (0..layout.series).filter(|&series| series != dependent).chain([dependent]) {
            let row = unwhiten.row(series);
            loadings.extend(row.iter().map(|value| value / row.amax()));
        }
        Self { design: system, layout, chooses_order: false, shift, starts, loadings }
    }

    /// The same search, with the order at each date chosen among all up to that of `design`.
    pub fn choosing_order(self, design: &'a System) -> Self {
        Self { design, chooses_order: true, ..self }
    }

    /// The constant, and the trend if there is one.
    fn terms(&self) -> usize {
        if self.shift == Shift::Trend { 2 } else { 1 }
    }

    #[inline(always)]
    fn load<V: Lanes>(&self, sample: &Sample<V>, columns: &mut [V]) {
        let (p, rows) = (self.layout.series, self.layout.rows());
        let padding = self.design.layout.lags - self.layout.lags;
        let (terms, series) = columns.split_at_mut(self.terms() * rows);
        let (constant, trend) = terms.split_at_mut(rows);
        constant.fill(V::splat(1.0));
        for (t, value) in trend.iter_mut().enumerate() {
            *value = V::splat(t as f64);
        }
        for (column, loadings) in series.chunks_exact_mut(rows).zip(self.loadings.chunks_exact(p)) {
            for (value, row) in column.iter_mut().zip(sample.levels[padding * p..].chunks_exact(p))
            {
                *value = V::zero();
                for (&level, &loading) in row.iter().zip(loadings) {
                    *value = level.mul_add(V::splat(loading), *value);
                }
            }
        }
    }
}

impl SampleStatistic for Search<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for Search<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Scratch<V>;

    const AGGREGATED: bool = true;

    fn width(&self) -> usize {
        3
    }

    fn tail(&self, _: usize) -> Tail {
        Tail::Lower
    }

    fn cost(&self) -> f64 {
        20.0 * self.design().layout.rank_cost()
    }

    fn footprint(&self) -> usize {
        (4 * self.layout.series + 7) * self.design().layout.rows()
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let (p, rows) = (self.layout.series, self.layout.rows());
        Scratch {
            residuals: Residuals::new(rows, self.terms() + p, self.shift.coefficients(p)),
            adf: OfAutocovariances::new(
                rows,
                self.layout.lags,
                self.design.layout.lags,
                self.chooses_order,
            ),
            path: vec![[V::zero(); 3]; self.starts.clone().count()],
        }
    }

    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let Scratch { residuals, adf, path } = scratch;
                self.load(sample, &mut residuals.columns);
                residuals.begin();
                out.fill(V::splat(f64::INFINITY));
                for (at, values) in path.iter_mut().enumerate().rev() {
                    residuals.fit(self.starts.start() + at);
                    let (zt, za) = phillips(residuals);
                    residuals.reach(adf.longest);
                    *values = [adf.t(&residuals.lags), zt, za];
                    for (least, &value) in out.iter_mut().zip(values.iter()) {
                        // The product is NaN where a date failed, and then so is the minimum.
                        *least = V::select_lt(value, *least, value, *least) + V::zero() * value;
                    }
                }
            },
        )
    }
}
