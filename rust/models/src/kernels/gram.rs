//! The moments of many groups of series that share their rows, from one matrix product.
//!
//! [`Moments`] needs only 2 lags + 1 sums over time for a pair of series. Those of all pairs are the
//! product of the series, side by side in the lanes, with shifted copies of each other series. The
//! groups then take their sums from that product, and are factored side by side too.

use lanes::Lanes;
use lanes::columns::long_dot;

use super::Moments;
use super::products::{Operand, Sums};
use crate::model::{Layout, Sample, System};

/// The vectors of series that one pass of the product holds in registers.
const VECTORS: usize = 4;
/// The rows of a pass. Those of [`VECTORS`] vectors stay in the first-level cache.
const ROWS: usize = 128;

/// Groups of one size and one design. Its fixed terms are those of every group.
pub struct Gram<'a> {
    moments: Moments<'a>,
    layout: Layout,
    series: usize,
    /// The members of one group after another, each group's in rising order.
    members: Vec<usize>,
    /// The series that follow another in some group. They go into the lanes.
    later: Vec<usize>,
    /// The fixed terms, a column after another.
    fixed: Vec<f64>,
}

/// Working memory for the lanes `V`.
pub struct GramRoom<V> {
    /// For each strip of the later series, the earlier series that meet one of them.
    earlier: Vec<Vec<usize>>,
    /// For each pair in each group, the vector and the lane of its first sum.
    pair_places: Vec<(usize, usize)>,
    pair_sums: Vec<V>,
    /// By sample and series, what the series brings to a group by itself.
    own: Vec<f64>,
    /// By sample and series, the levels.
    levels: Vec<f64>,
    /// By series, the changes of one sample, followed by zeros.
    changes: Vec<f64>,
    /// By row, the levels and the changes of a strip.
    strip: [Vec<V>; 2],
    /// What the series of one member of each group bring by themselves.
    gathered: Vec<V>,
    sample: Sample<V>,
}

impl<'a> Gram<'a> {
    pub fn new(design: &'a System, series: usize, members: Vec<usize>) -> Self {
        let layout = design.layout;
        let groups = members.chunks_exact(layout.series);
        let mut later: Vec<usize> = groups.flat_map(|group| &group[1..]).copied().collect();
        later.sort_unstable();
        later.dedup();
        let column = |j: usize| design.fixed[j..].iter().step_by(layout.fixed()).copied();
        let fixed = (0..layout.fixed()).flat_map(column).collect();
        Self { moments: Moments::new(design), layout, series, members, later, fixed }
    }

    pub fn groups(&self) -> usize {
        self.members.len() / self.layout.series
    }

    /// Roughly the multiply-adds of one sample.
    pub fn cost(&self) -> f64 {
        let layout = self.layout;
        (self.groups() * (layout.nobs * self.sums_of_pair() + layout.columns().pow(3))) as f64
    }

    fn sums_of_pair(&self) -> usize {
        2 * self.layout.lags + 1
    }

    /// The vectors that hold the sums of one earlier series with a strip. [`Sums`] leaves the first
    /// few unused.
    fn cell(&self) -> usize {
        (VECTORS + self.sums_of_pair()) * VECTORS
    }

    /// The first and the last rows of a path, which are all that a group needs beside its sums.
    fn end_rows(&self) -> impl Iterator<Item = usize> {
        let (k, rows) = (self.layout.lags, self.layout.rows());
        (0..2 * k).chain(rows - k..rows)
    }

    /// A series' end rows, and its sums with itself and with the fixed terms.
    fn own_length(&self) -> usize {
        3 * self.layout.lags + (self.layout.lags + 1) * (1 + self.layout.fixed())
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let size = self.layout.series;
        (1..size).flat_map(|second| (0..second).map(move |first| (first, second)))
    }

    #[inline(never)]
    pub fn room<V: Lanes>(&self) -> GramRoom<V> {
        let (earlier, pair_places) = self.cells(V::N);
        let (rows, cells) = (self.layout.rows(), earlier.iter().map(Vec::len).sum::<usize>());
        let zeros = |length| vec![V::zero(); length];
        GramRoom {
            earlier,
            pair_places,
            pair_sums: zeros(cells * self.cell()),
            own: vec![0.0; V::N * self.series * self.own_length()],
            levels: vec![0.0; V::N * self.series * rows],
            changes: vec![0.0; self.series * (rows + self.layout.lags)],
            strip: [zeros(rows * VECTORS), zeros(rows * VECTORS)],
            gathered: zeros(self.own_length()),
            sample: Sample::holding(self.layout, 3 * self.layout.lags),
        }
    }

    /// The `earlier` and the `pair_places` of a [`GramRoom`] with so many lanes.
    fn cells(&self, lanes: usize) -> (Vec<Vec<usize>>, Vec<(usize, usize)>) {
        let width = lanes * VECTORS;
        let place = |series: usize| self.later.partition_point(|&other| other < series);
        let groups = self.members.chunks_exact(self.layout.series);
        let pairs: Vec<(usize, usize)> = groups
            .flat_map(|group| self.pairs().map(|(a, b)| (group[a], place(group[b]))))
            .collect();
        let mut earlier = vec![Vec::new(); self.later.len().div_ceil(width)];
        pairs.iter().for_each(|&(series, place)| earlier[place / width].push(series));
        let (mut starts, mut count) = (Vec::new(), 0);
        for series in &mut earlier {
            series.sort_unstable();
            series.dedup();
            starts.push(count);
            count += series.len();
        }
        let places = pairs.iter().map(|&(series, place)| {
            let strip = place / width;
            let cell = starts[strip] + earlier[strip].partition_point(|&other| other < series);
            (cell * self.cell() + VECTORS * VECTORS + place % width / lanes, place % lanes)
        });
        let places = places.collect();
        (earlier, places)
    }

    /// Takes in the `levels` of one series after another, with a sample in each lane.
    pub fn load<V: Lanes>(&self, levels: &[V], room: &mut GramRoom<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (k, rows, nobs) = (self.layout.lags, self.layout.rows(), self.layout.nobs);
                let mut own = vec![V::zero(); self.own_length()];
                for (j, levels) in levels.chunks_exact(rows).enumerate() {
                    let changes = &mut room.strip[0][..rows];
                    for t in 1..rows {
                        changes[t] = levels[t] - levels[t - 1];
                    }
                    let (ends, sums) = own.split_at_mut(3 * k);
                    ends.iter_mut().zip(self.end_rows()).for_each(|(to, t)| *to = levels[t]);
                    // The changes at each lag, and then the levels.
                    let column = |at: usize| match at < k {
                        true => &changes[k - at..][..nobs],
                        false => &levels[k - 1..][..nobs],
                    };
                    for at in 0..=k {
                        sums[at] = long_dot(column(if at < k { 0 } else { k }), column(at));
                        let skipped = if at < k { self.moments.constants } else { 0 };
                        for (term, values) in
                            self.fixed.chunks_exact(nobs).enumerate().skip(skipped)
                        {
                            sums[(1 + term) * (k + 1) + at] = long_dot(values, column(at));
                        }
                    }
                    for (from, to) in [(levels, &mut room.levels), (&own[..], &mut room.own)] {
                        for lane in 0..V::N {
                            let to = &mut to[(lane * self.series + j) * from.len()..];
                            to.iter_mut().zip(from).for_each(|(to, from)| *to = from.get(lane));
                        }
                    }
                }
            },
        )
    }

    /// Sums over time for all pairs in the loaded sample of one `lane`.
    pub fn multiply<V: Lanes>(&self, lane: usize, room: &mut GramRoom<V>) {
        let (k, rows, width) = (self.layout.lags, self.layout.rows(), V::N * VECTORS);
        let GramRoom { earlier, pair_sums, levels, changes, strip, .. } = room;
        let levels = &levels[lane * self.series * rows..][..self.series * rows];
        for (changes, levels) in changes.chunks_exact_mut(rows + k).zip(levels.chunks_exact(rows)) {
            let steps = levels[1..].iter().zip(levels);
            changes[1..].iter_mut().zip(steps).for_each(|(to, (now, before))| *to = now - before);
        }
        pair_sums.fill(V::zero());
        let mut cells = &mut pair_sums[..];
        for (later, earlier) in self.later.chunks(width).zip(&*earlier) {
            pack(levels, later, strip);
            let own;
            (own, cells) = cells.split_at_mut(earlier.len() * self.cell());
            let vectors = |values| Operand {
                values,
                stride: VECTORS,
                columns: later.len().div_ceil(V::N),
                place: 0,
            };
            let shifted = |values, columns, place| Operand { values, stride: 1, columns, place };
            for first in (k..rows).step_by(ROWS) {
                let count = ROWS.min(rows - first);
                let level = |j: usize| &levels[j * rows + first - 1..];
                for (&j, matrix) in earlier.iter().zip(own.chunks_exact_mut(self.cell())) {
                    let mut sums = Sums { matrix, size: VECTORS, rows: count };
                    let now = vectors(&strip[1][first * VECTORS..]);
                    let around = &changes[j * (rows + k) + first + 1 - k..];
                    sums.add(now, shifted(around, 2 * k - 1, VECTORS));
                    sums.add(now, shifted(level(j), 1, VECTORS + 2 * k - 1));
                }
                for (&j, matrix) in earlier.iter().zip(own.chunks_exact_mut(self.cell())) {
                    let before = vectors(&strip[0][(first - 1) * VECTORS..]);
                    Sums { matrix, size: VECTORS, rows: count }
                        .add(before, shifted(level(j), 1, VECTORS + 2 * k));
                }
            }
        }
    }

    /// After [`Self::multiply`] of that `lane`, the factors of the groups from `first`, one in each
    /// lane, and their smallest pivot ratios. Past the end, the last group repeats.
    pub fn factor<'r, V: Lanes>(
        &self,
        lane: usize,
        first: usize,
        room: &'r mut GramRoom<V>,
    ) -> (&'r Sample<V>, V) {
        V::enter(
            #[inline(always)]
            || {
                self.moments.start(&mut room.sample);
                self.gather_own(lane, first, room);
                self.gather_pairs(first, room);
            },
        );
        let ratio = self.moments.finish(&mut room.sample, 3 * self.layout.lags);
        (&room.sample, ratio)
    }

    /// The place of a product of two columns in the lower triangle.
    #[inline(always)]
    fn entry(&self, i: usize, j: usize) -> usize {
        i.max(j) * self.layout.columns() + i.min(j)
    }

    #[inline(always)]
    fn gather_own<V: Lanes>(&self, lane: usize, first: usize, room: &mut GramRoom<V>) {
        let (layout, p, k) = (self.layout, self.layout.series, self.layout.lags);
        let (last, length) = (self.groups() - 1, self.own_length());
        let own = &room.own[lane * self.series * length..];
        let Sample { levels, differences, factor, .. } = &mut room.sample;
        let (levels, differences, factor) =
            (&mut levels[..], &mut differences[..], &mut factor[..]);
        for i in 0..p {
            let records = std::array::from_fn(|group| {
                self.members[(first + group).min(last) * p + i] * length
            });
            let values = &mut room.gathered[..length];
            gather(own, records, values);
            let mut before = values[0];
            for t in 0..3 * k {
                (levels[t * p + i], differences[t * p + i]) = (values[t], values[t] - before);
                before = values[t];
            }
            let value = |at: usize| values[at];
            let column =
                |at: usize| i + if at < k { layout.difference_column(at) } else { layout.n2() };
            for at in 0..=k {
                let other = column(if at < k { 0 } else { k });
                factor[self.entry(other, column(at))] = value(3 * k + at);
                for term in if at < k { self.moments.constants } else { 0 }..layout.fixed() {
                    factor[self.entry(layout.fixed_column(term), column(at))] =
                        value(3 * k + (1 + term) * (k + 1) + at);
                }
            }
        }
    }

    #[inline(always)]
    fn gather_pairs<V: Lanes>(&self, first: usize, room: &mut GramRoom<V>) {
        let (layout, p, k) = (self.layout, self.layout.series, self.layout.lags);
        let (sample, last, count) = (&mut room.sample, self.groups() - 1, p * (p - 1) / 2);
        let (change, level) = (|lag| layout.difference_column(lag), layout.n2());
        for (pair, (i, j)) in self.pairs().enumerate() {
            let places: [(usize, usize); lanes::MAX_LANES] = std::array::from_fn(|group| {
                room.pair_places[(first + group).min(last) * count + pair]
            });
            let sum = |at: usize| {
                V::from_fn(|group| {
                    room.pair_sums[places[group].0 + at * VECTORS].get(places[group].1)
                })
            };
            for lag in 0..k {
                sample.factor[self.entry(change(0) + j, change(lag) + i)] = sum(k - 1 - lag);
            }
            // The product pairs the later series' changes with the earlier one's coming changes, and
            // so starts `lag` rows too late.
            for lag in 1..k {
                let mut total = sum(k - 1 + lag);
                for t in k..k + lag {
                    let (now, before) =
                        (sample.differences[t * p + i], sample.differences[(t - lag) * p + j]);
                    total = now.mul_add(before, total);
                }
                sample.factor[self.entry(change(0) + i, change(lag) + j)] = total;
            }
            sample.factor[self.entry(change(0) + j, level + i)] = sum(2 * k - 1);
            sample.factor[self.entry(level + j, level + i)] = sum(2 * k);
        }
    }
}

/// Puts the values from each of the `starts` into a lane.
#[inline(always)]
fn gather<V: Lanes>(values: &[f64], starts: [usize; lanes::MAX_LANES], out: &mut [V]) {
    let sources = starts.map(|start| &values[start..][..out.len()]);
    if starts[..V::N].iter().all(|&start| start == starts[0]) {
        return out.iter_mut().zip(sources[0]).for_each(|(to, &from)| *to = V::splat(from));
    }
    for (at, to) in out.iter_mut().enumerate() {
        *to = V::from_fn(|lane| sources[lane][at]);
    }
}

/// Puts the levels and the changes of some series side by side in the lanes.
fn pack<V: Lanes>(levels: &[f64], series: &[usize], [to_levels, to_changes]: &mut [Vec<V>; 2]) {
    V::enter(
        #[inline(always)]
        || {
            let rows = to_levels.len() / VECTORS;
            for (vector, series) in series.chunks(V::N).enumerate() {
                let sources: [&[f64]; lanes::MAX_LANES] = std::array::from_fn(|lane| {
                    &levels[series[lane.min(series.len() - 1)] * rows..][..rows]
                });
                let mut before = V::zero();
                for t in 0..rows {
                    let now = V::from_fn(|lane| sources[lane][t]);
                    (to_levels[t * VECTORS + vector], to_changes[t * VECTORS + vector]) =
                        (now, now - before);
                    before = now;
                }
            }
        },
    )
}
