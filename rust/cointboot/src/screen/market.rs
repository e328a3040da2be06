//! Markets without cointegration. Each series is an autoregression in its own changes, and all
//! take the same wild weight at a date.

use lanes::Lanes;
use models::estimate::LongRun;
use models::generate::vecm::{Paths, Unit, drift_share};
use models::kernels::{Moments, SMALLEST_PIVOT_RATIO};
use models::model::{Criterion, Deterministic, Lags, Layout, SMALLEST_QR_RATIO, Sample, System};
use resample::note::Note;
use resample::shocks::{BLOCK, weights_by_date};
use resample::{Generator, Kind, Purpose, Scheme, Streams};

use super::Screen;
use super::rows::long_order;
use crate::{Bootstrap, Control, Error, Model, Result, Weighting};

struct Series {
    unit: Unit,
    rows: Vec<usize>,
    /// What takes its working coordinates to the user's units.
    scale: f64,
}

pub(super) struct Market {
    /// None for a series that is in no group, or has no model of its own.
    series: Vec<Option<Series>>,
    scheme: Scheme,
    streams: Streams,
    dates: usize,
    /// Whether a constant absorbs the level at which a series starts.
    is_centred: bool,
}

/// The order of a series' own autoregression.
///
/// What the test's order leaves out must be in the samples, and a criterion takes too little of a
/// moving average. But lags that are fitted in vain inflate the draws, and cost power. So a series
/// gets none, or twice or three times the test's, as its own past clearly matters.
fn generating_order(model: &Model, control: &Control) -> Result<usize> {
    let rows = model.data.values.nrows();
    let given = if let Some(Lags::Fixed(lags)) = model.lags { lags } else { 1 };
    let times = |factor: usize| (factor * long_order(rows, 2).max(given)).min(rows / 4).max(1);
    let selection = match model.clone().max_lags(times(2)).select_lags_with_weights(control) {
        Err(Error::Input(_)) => return Ok(times(2)),
        selection => selection?,
    };
    Ok(match [Criterion::Aic, Criterion::Bic].map(|criterion| selection.order(criterion)) {
        [1, _] => 1,
        [_, 1] => times(2),
        _ => times(3),
    })
}

impl Series {
    fn new(
        (key, model, rows): (usize, Model, Vec<usize>),
        used: &[usize],
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Option<Self>> {
        let dates = Vec::from_iter(rows.iter().map(|row| used.partition_point(|at| at < row)));
        // Unweighted, a few wild days would set the coefficients, and inflate the draws.
        let model = model.weighting(Weighting::Adaptive);
        for lags in (1..=generating_order(&model, control)?).rev() {
            // A break near an end, or a short sample, may not bear the order.
            let mut system = match System::new(&model.at_order(lags), control) {
                Err(Error::Input(_)) => continue,
                system => system?,
            };
            system.adapt(&model, LongRun::Rank(0), control)?;
            return match Unit::new(
                (&model, &system),
                LongRun::Rank(0),
                &dates,
                key as u64,
                options,
                control,
            ) {
                Err(Error::Input(_)) => Ok(None),
                unit => Ok(Some(Self { unit: unit?, rows, scale: system.whiten[0].recip() })),
            };
        }
        Ok(None)
    }
}

impl Market {
    /// Only the wild schemes can share their draws by date. Under the others no series has a model.
    pub fn new(
        screen: &Screen,
        groups: &[Vec<usize>],
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Self> {
        let groups = if options.scheme.is_wild() { groups } else { &[] };
        // A row that no group uses takes no sign, so the draws are those of data without that row.
        let used = screen.used_rows(groups);
        let fit = |j, _, mut rows: Vec<usize>| {
            rows.retain(|row| used.binary_search(row).is_ok());
            let Some(model) = screen.single(j, &rows) else { return Ok(None) };
            Series::new((j, model, rows), &used, options, control)
        };
        let mut series: Vec<Option<Series>> =
            screen.each_series(groups, control, &fit)?.into_iter().map(Option::flatten).collect();
        let share = drift_share(series.iter().flatten().map(|series| &series.unit));
        series.iter_mut().flatten().for_each(|series| series.unit.shrink_drift(share));
        Ok(Self {
            series,
            scheme: options.scheme,
            streams: Streams::new(options.seed, Purpose::Test, 0),
            dates: used.len(),
            is_centred: screen.model.deterministic != Deterministic::None,
        })
    }

    pub fn has(&self, series: usize) -> bool {
        self.series[series].is_some()
    }

    /// What should be said of the samples of a group.
    pub fn notes(&self, members: &[usize]) -> impl Iterator<Item = Note> {
        let series = members.iter().filter_map(|&j| self.series[j].as_ref());
        series.flat_map(|series| series.unit.notes.iter().cloned())
    }

    /// Some series on `rows` that all of them have, each in the user's units times its entry in
    /// `scales`. None unless each has a model.
    pub fn select(
        &self,
        members: &[usize],
        scales: &[f64],
        rows: &[usize],
    ) -> Option<Selection<'_>> {
        let chosen = |(&j, scale): (&usize, &f64)| {
            let series = self.series[j].as_ref()?;
            let mut place = 0;
            let places = rows.iter().map(|&row| {
                while series.rows[place] < row {
                    place += 1;
                }
                place
            });
            Some((&series.unit, series.scale * scale, places.collect()))
        };
        let members = members.iter().zip(scales).map(chosen).collect::<Option<_>>()?;
        Some(Selection { market: self, members, rows: rows.len() })
    }
}

/// Generates the levels of some series, one series after another.
pub(super) struct Selection<'a> {
    market: &'a Market,
    /// Each with its scale, and the place of each row among its own.
    members: Vec<(&'a Unit, f64, Vec<usize>)>,
    rows: usize,
}

pub(super) struct Levels;

impl Kind for Levels {
    type Sample<V: Lanes> = Vec<V>;
}

impl Generator for Selection<'_> {
    type Kind = Levels;
    /// The weights by date, and one series' path.
    type Scratch<V: Lanes> = (Vec<V>, Sample<V>);

    fn cost(&self) -> f64 {
        let layouts = self.members.iter().map(|member| member.0.layout);
        layouts.map(|layout| (layout.nobs * (layout.lags + 8)) as f64).sum()
    }

    fn footprint(&self) -> usize {
        self.members.len() * self.rows + 3 * self.market.dates
    }

    fn room<V: Lanes>(&self, _: bool) -> (Vec<V>, Self::Scratch<V>) {
        let dates = self.market.dates;
        let layout = Layout { series: 1, lags: 1, nobs: dates - 1, fixed2: 0, fixed1: 0 };
        let zeros = |length| vec![V::zero(); length];
        (zeros(self.members.len() * self.rows), (zeros(dates), Sample::new(layout)))
    }

    fn generate<V: Lanes>(&self, first: u64, out: &mut Vec<V>, room: &mut Self::Scratch<V>) -> V {
        let (market, (weights, path)) = (self.market, room);
        weights_by_date(market.scheme, market.streams, first, weights);
        V::enter(
            #[inline(always)]
            || {
                for ((unit, scale, places), out) in
                    self.members.iter().zip(out.chunks_exact_mut(self.rows))
                {
                    unit.path(weights, path, 0);
                    let origin = if market.is_centred { path.levels[places[0]] } else { V::zero() };
                    for (to, &place) in out.iter_mut().zip(places) {
                        *to = (path.levels[place] - origin) * V::splat(*scale);
                    }
                }
                V::zero()
            },
        )
    }

    fn nested(&self, _: u64) -> Option<Self> {
        None
    }
}

/// One group's series, in the coordinates and the design of its own model.
pub(super) struct GroupSamples<'a> {
    /// In the user's units.
    pub series: Selection<'a>,
    pub moments: Moments<'a>,
    pub control: &'a Control,
}

impl GroupSamples<'_> {
    #[inline(always)]
    fn write<V: Lanes>(&self, first: u64, sample: &mut Sample<V>, room: &mut GroupRoom<V>) {
        let (design, (levels, room)) = (self.moments.design, room);
        self.series.generate(first, levels, room);
        let (p, rows) = (design.layout.series, self.series.rows);
        // A design that searches longer lags starts before the data.
        let added = design.layout.rows() - rows;
        for i in 0..p {
            for t in 0..rows {
                let mut sum = V::zero();
                for j in 0..=i {
                    sum = V::splat(design.whiten[(i, j)]).mul_add(levels[j * rows + t], sum);
                }
                sample.levels[(added + t) * p + i] = sum;
            }
            for t in (0..added).rev() {
                let change = V::splat(design.data.differences[(t + 1) * p + i]);
                sample.levels[t * p + i] = sample.levels[(t + 1) * p + i] - change;
            }
        }
        for at in p..sample.levels.len() {
            sample.differences[at] = sample.levels[at] - sample.levels[at - p];
        }
    }
}

type GroupRoom<V> = (Vec<V>, (Vec<V>, Sample<V>));

impl Generator for GroupSamples<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = GroupRoom<V>;

    fn cost(&self) -> f64 {
        let layout = self.moments.design.layout;
        self.series.cost() + (layout.nobs * layout.series * layout.columns()) as f64
    }

    fn footprint(&self) -> usize {
        3 * self.series.footprint()
    }

    fn room<V: Lanes>(&self, _: bool) -> (Sample<V>, GroupRoom<V>) {
        (Sample::new(self.moments.design.layout), self.series.room(false))
    }

    #[inline(always)]
    fn generate<V: Lanes>(&self, first: u64, sample: &mut Sample<V>, room: &mut GroupRoom<V>) -> V {
        self.write(first, sample, room);
        let layout = sample.layout;
        self.moments.start(sample);
        for row in (0..layout.nobs).step_by(BLOCK) {
            self.moments.add(sample, row..layout.nobs.min(row + BLOCK), row + layout.lags);
        }
        let ratio = self.moments.finish(sample, layout.rows());
        V::select_lt(V::splat(SMALLEST_PIVOT_RATIO), ratio, V::zero(), V::splat(f64::NAN))
    }

    fn generate_carefully(
        &self,
        replication: u64,
        sample: &mut Sample<f64>,
        room: &mut GroupRoom<f64>,
    ) -> bool {
        self.write(replication, sample, room);
        let design = self.moments.design;
        let ratio = sample.factor_by_qr(&design.fixed, design.scales.as_deref(), self.control);
        ratio.is_ok_and(|ratio| ratio > SMALLEST_QR_RATIO)
    }

    fn nested(&self, _: u64) -> Option<Self> {
        None
    }
}
