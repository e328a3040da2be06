//! Many groups at once, side by side in the lanes. A group with anything unusual about it is left
//! to be tested by itself, which also finds its notes or its error.

use lanes::{Kernel, Lanes};
use models::estimate::{Prepared, Spreads};
use models::kernels::{Gram, GramRoom, ReducedRank, SMALLEST_PIVOT_RATIO};
use models::model::{Layout, System, Term};
use models::statistics::{Directions, DirectionsRoom};
use resample::{Draws, Replications};

use super::market::Levels;
use super::plan::Tile;
use super::rows::Placed;
use super::{Deliver, Examined, Job};
use crate::{Error, Result};

/// The data of a group need a pivot ratio so many times that of its samples.
const MARGIN: f64 = 100.0;
/// Stands for a draw that failed. A NaN would have the whole tile computed again.
const FAILED: f64 = -1.0;

/// The gain of each group.
struct Gains<'a> {
    gram: Gram<'a>,
    directions: Directions,
    layout: Layout,
    series: usize,
}

impl resample::Statistic for Gains<'_> {
    type Kind = Levels;
    type Scratch<V: Lanes> = (GramRoom<V>, DirectionsRoom<V>);

    fn width(&self) -> usize {
        self.gram.groups()
    }

    fn cost(&self) -> f64 {
        self.gram.cost()
    }

    fn footprint(&self) -> usize {
        self.series * self.layout.rows()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (self.gram.room(), self.directions.room())
    }

    #[inline(always)]
    fn compute<V: Lanes>(
        &self,
        levels: &Vec<V>,
        (gram, room): &mut Self::Scratch<V>,
        out: &mut [V],
    ) {
        self.gram.load(levels, gram);
        for lane in 0..V::N {
            self.gram.multiply(lane, gram);
            for (batch, out) in out.chunks_mut(V::N).enumerate() {
                let (sample, ratio) = self.gram.factor(lane, batch * V::N, gram);
                let gains = self.directions.gain(sample, room);
                for (group, out) in out.iter_mut().enumerate() {
                    let gain = gains.get(group);
                    let is_sound = ratio.get(group) > SMALLEST_PIVOT_RATIO && gain.is_finite();
                    out.set(lane, if is_sound { gain } else { FAILED });
                }
            }
        }
    }
}

/// For each group, a row of the data's figures: the pivot ratio, the trace, the gain, each series'
/// loss, and beta.
struct Figures<'a> {
    gains: &'a Gains<'a>,
    levels: &'a [f64],
}

impl Kernel for Figures<'_> {
    type Output = Vec<f64>;

    fn run<V: Lanes>(self) -> Vec<f64> {
        let Gains { gram, directions, layout, .. } = self.gains;
        let (mut room, mut losses, mut rows) = (gram.room::<V>(), directions.room(), Vec::new());
        let (mut solution, p) = (ReducedRank::new(*layout), layout.series);
        V::enter(
            #[inline(always)]
            || {
                let mut levels = Vec::with_capacity(self.levels.len());
                for &level in self.levels {
                    levels.push(V::splat(level));
                }
                gram.load(&levels, &mut room);
                gram.multiply(0, &mut room);
                let (mut row, mut alpha) =
                    (vec![V::zero(); 3 + p + layout.n1()], vec![V::zero(); p]);
                for first in (0..gram.groups()).step_by(V::N) {
                    let (sample, ratio) = gram.factor(0, first, &mut room);
                    solution.solve(sample);
                    solution.long_run(sample, &mut alpha, &mut row[3 + p..]);
                    (row[0], row[1]) = (ratio, solution.likelihood_ratio(0..p, layout.nobs));
                    row[2] = directions.gain(sample, &mut losses);
                    for j in 0..p {
                        row[3 + j] = directions.likelihood_ratio(losses.ratios[j]);
                    }
                    for lane in 0..V::N {
                        rows.extend(row.iter().map(|value| value.get(lane)));
                    }
                }
            },
        );
        rows
    }
}

/// A series of a tile, on the tile's rows.
struct Column {
    series: usize,
    values: Vec<f64>,
    /// Scaled levels are the values less the origin, times the scale.
    origin: f64,
    scale: f64,
}

/// Input errors are for the groups to report, one by one.
fn unless_refused<T>(result: Result<T>) -> Result<Option<T>> {
    if let Err(Error::Input(_)) = result { Ok(None) } else { result.map(Some) }
}

impl Job<'_> {
    pub(super) fn test_tile(&self, tile: &Tile, deliver: Deliver) -> Result<()> {
        let mut left = Vec::new();
        match self.design(tile)? {
            Some((placed, design)) => {
                self.test_together(tile, &placed, &design, &mut left, deliver)?
            }
            None => left.clone_from(&tile.groups),
        }
        self.test_one_by_one(&left, deliver)
    }

    /// The model and the system of a group with nothing to note. All groups have the same terms.
    fn design(&self, tile: &Tile) -> Result<Option<(Placed, System)>> {
        for &at in tile.groups.iter().rev().step_by(tile.groups.len() / 8 + 1) {
            let placed = unless_refused(self.screen.place(&self.groups[at], self.control))?;
            let Some(placed) = placed else { break };
            let prepared = unless_refused(Prepared::without_draws(&placed.model, self.control))?;
            if let Some(prepared) = prepared.filter(|prepared| prepared.system.notes.is_empty()) {
                return Ok(Some((placed, prepared.system)));
            }
        }
        Ok(None)
    }

    /// None if there is something to say of the series.
    fn column(&self, series: usize, rows: &[usize], lags: usize) -> Result<Option<Column>> {
        let model = self.screen.single(series, rows).filter(|_| self.market.has(series));
        let Some(model) = model else { return Ok(None) };
        let system = unless_refused(System::scaled(&model, lags, self.control))?;
        Ok(system.filter(|system| system.notes.is_empty()).map(|system| Column {
            series,
            values: model.data.values.as_slice().to_vec(),
            origin: system.origin[0],
            scale: system.whiten[0],
        }))
    }

    /// Adds the groups that it leaves out to `left`.
    fn test_together(
        &self,
        tile: &Tile,
        placed: &Placed,
        design: &System,
        left: &mut Vec<usize>,
        deliver: Deliver,
    ) -> Result<()> {
        let (layout, p) = (design.layout, design.layout.series);
        let (mut columns, mut places) = (Vec::new(), vec![None; self.unit_roots.len()]);
        for &series in &tile.series {
            if let Some(column) = self.column(series, &placed.rows, layout.lags)? {
                places[series] = Some(columns.len());
                columns.push(column);
            }
        }
        let (mut tested, mut members) = (Vec::new(), Vec::new());
        for &at in &tile.groups {
            let first = members.len();
            members.extend(self.groups[at].iter().filter_map(|&j| places[j]));
            if members.len() < first + p {
                members.truncate(first);
                left.push(at);
            } else {
                members[first..].sort_unstable();
                tested.push(at);
            }
        }
        if tested.is_empty() {
            return Ok(());
        }
        let gram = Gram::new(design, columns.len(), members.clone());
        let gains =
            Gains { gram, directions: Directions::plain(layout), layout, series: columns.len() };
        let scaled = |column: &Column| {
            let &Column { origin, scale, .. } = column;
            Vec::from_iter(column.values.iter().map(|value| value * scale - origin * scale))
        };
        let levels: Vec<f64> = columns.iter().flat_map(scaled).collect();
        let figures =
            self.control.instruction_set.dispatch(Figures { gains: &gains, levels: &levels });
        let draws = self.draw(&gains, &columns, &placed.rows)?;
        let (model, spreads) = (&placed.model, Spreads::new(&placed.model, layout.rows()));
        let (held_fixed, terms) = (model.held_fixed_note(false), model.restricted_terms());
        let rows = figures.chunks_exact(3 + p + layout.n1()).zip(members.chunks_exact(p));
        for (column, (&at, (row, sorted))) in tested.iter().zip(rows).enumerate() {
            let (group, (losses, beta)) = (&self.groups[at], row[3..].split_at(p));
            // Where each member stands in the sample.
            let order = Vec::from_iter(
                group
                    .iter()
                    .map(|&j| sorted.iter().take_while(|&&c| columns[c].series != j).count()),
            );
            let own = Vec::from_iter(order.iter().map(|&i| &columns[sorted[i]]));
            let mut raw =
                Vec::from_iter(order.iter().zip(&own).map(|(&i, own)| beta[i] * own.scale));
            let start: f64 = raw.iter().zip(&own).map(|(weight, own)| weight * own.origin).sum();
            for (j, term) in terms.iter().enumerate() {
                let scale = design.fixed_map[(layout.fixed2 + j, layout.fixed2 + j)];
                raw.push(beta[p + j] * scale - if *term == Term::Constant { start } else { 0.0 });
            }
            let is_sound = row[0] > MARGIN * SMALLEST_PIVOT_RATIO
                && row.iter().all(|value| value.is_finite())
                && draws.column(column).all(|draw| draw != FAILED);
            let values = Vec::from_iter(own.iter().map(|own| &own.values[..]));
            let Some(relation) = spreads.relation(&values, &raw).ok().filter(|_| is_sound) else {
                left.push(at);
                continue;
            };
            let losses = Vec::from_iter(order.iter().map(|&i| losses[i]));
            let mut remarks = Vec::from_iter(held_fixed.clone());
            resample::note::merge(&mut remarks, self.market.notes(group));
            let examined = Examined {
                statistic: row[1],
                gain: row[2],
                lags: layout.lags,
                nobs: layout.nobs,
                span: placed.span,
                outliers: Vec::new(),
                obstacle: self.obstacle(group, &losses, layout.nobs, &relation),
                relation,
                remarks,
            };
            deliver(at, Ok(examined), Some((&draws, column)));
        }
        Ok(())
    }

    fn draw(&self, gains: &Gains, columns: &[Column], rows: &[usize]) -> Result<Draws> {
        let (series, scales): (Vec<_>, Vec<_>) =
            columns.iter().map(|x| (x.series, x.scale)).unzip();
        let market = self.market.select(&series, &scales, rows).ok_or(Error::Cancelled)?;
        self.control.expect(self.draws);
        Replications::new(&market, gains).draw(0..self.draws, self.control)
    }
}
