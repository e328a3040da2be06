//! The recursion `dX_t = Pi X_{t-1} + sum Gamma_i dX_{t-i} + (drift and error)_t`.
//!
//! With lagged differences it is run as `Pi X_{t-2} + (Pi + Gamma_1) dX_{t-1} + ...`, so that only one
//! block of additions has to wait for the previous row.

use std::ops::Range;

use lanes::Lanes;

use crate::model::{Fit, Layout, Sample};

/// Systems up to this size have kernels that keep a whole row in registers.
const LARGEST_SMALL: usize = 10;
/// Larger ones are computed this many equations at a time.
const TILE: usize = 8;

/// The coefficients of the levels and the lagged differences, in the order the kernels read them:
/// by tile of equations, then by regressor (the oldest difference first, the levels last).
#[derive(Clone)]
pub(super) struct Dynamics<C> {
    lags: usize,
    packed: Vec<C>,
    has_levels: bool,
    /// The series' rows of each column of beta, each followed by that column of alpha. Empty unless
    /// the rank is so low that these are quicker than `Pi`.
    factors: Vec<C>,
}

fn tile_width(series: usize) -> usize {
    if (2..=LARGEST_SMALL).contains(&series) { series } else { TILE }
}

impl<C: Lanes> Dynamics<C> {
    pub fn new(layout: Layout) -> Self {
        let equations = layout.series.next_multiple_of(tile_width(layout.series));
        Self {
            lags: layout.lags,
            packed: vec![C::zero(); equations * layout.series * layout.lags],
            has_levels: false,
            factors: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn load(&mut self, fit: &Fit<C>) {
        let (layout, p, k) = (fit.layout, fit.layout.series, fit.layout.lags);
        let width = tile_width(p);
        self.has_levels = fit.rank > 0;
        self.factors.clear();
        let factored = if 2 * fit.rank < p { fit.rank } else { 0 };
        for j in 0..factored {
            self.factors.extend(&fit.beta[j * layout.n1()..][..p]);
            self.factors.extend(&fit.alpha[j * p..][..p]);
        }
        for i in 0..p {
            // Equation i has every `width`-th place of its tile.
            let (tile, place) = (i / width, i % width);
            let places = &mut self.packed[tile * width * p * k + place..];
            let row = fit.equation(i);
            for block in 0..k {
                let first = if block + 1 < k {
                    layout.difference_column(k - 1 - block)
                } else {
                    layout.n2()
                };
                for j in 0..p {
                    places[(block * p + j) * width] = if block + 2 == k {
                        row[first + j] + row[layout.n2() + j]
                    } else {
                        row[first + j]
                    };
                }
            }
        }
    }

    /// Completes the given rows of the path, whose differences hold drift plus error.
    pub fn advance<V: Lanes>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        match (sample.layout.series, self.lags) {
            (1, _) => self.single(sample, rows),
            (2, ..=2) => self.tiny::<V, 2>(sample, rows),
            (3, ..=2) => self.tiny::<V, 3>(sample, rows),
            (4, ..=2) => self.tiny::<V, 4>(sample, rows),
            (2, _) => self.in_pairs::<V, 2>(sample, rows),
            (3, _) => self.in_pairs::<V, 3>(sample, rows),
            (4, _) => self.small::<V, 4>(sample, rows),
            (5, _) => self.small::<V, 5>(sample, rows),
            (6, _) => self.small::<V, 6>(sample, rows),
            (7, _) => self.small::<V, 7>(sample, rows),
            (8, _) => self.small::<V, 8>(sample, rows),
            (9, _) => self.small::<V, 9>(sample, rows),
            (LARGEST_SMALL, _) => self.small::<V, LARGEST_SMALL>(sample, rows),
            _ => self.large(sample, rows),
        }
    }

    fn single<V: Lanes>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        V::enter(
            #[inline(always)]
            || {
                let (k, packed) = (self.lags, self.packed.as_chunks::<TILE>().0);
                let Sample { levels, differences, .. } = sample;
                for t in rows {
                    let mut sum = V::zero();
                    if self.has_levels {
                        sum = V::widen(packed[k - 1][0]) * levels[t - k.min(2)];
                    }
                    for (gamma, &lagged) in packed.iter().zip(&differences[t + 1 - k..t]) {
                        sum = V::widen(gamma[0]).mul_add(lagged, sum);
                    }
                    differences[t] += sum;
                    levels[t] = levels[t - 1] + differences[t];
                }
            },
        )
    }

    /// The commonest models. Each form has a loop of its own, in which the whole state stays in
    /// registers.
    fn tiny<V: Lanes, const P: usize>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        let blocks = self.packed.as_chunks::<P>().0.as_chunks::<P>().0;
        let levels = sample.levels.as_chunks_mut::<P>().0;
        let differences = sample.differences.as_chunks_mut::<P>().0;
        let lags = blocks.len();
        macro_rules! run {
            ($($matrix:ident)*; |$sums:ident, $change:ident, $level:ident, $earlier:ident| $step:block) => {
                V::enter(
                    #[inline(always)]
                    || {
                        $(let $matrix = *$matrix;)*
                        let mut $change = differences[rows.start - 1];
                        let (mut $earlier, mut $level) = (levels[rows.start - lags], levels[rows.start - 1]);
                        for (shock, to) in differences[rows.clone()].iter_mut().zip(&mut levels[rows]) {
                            #[allow(unused_mut)]
                            let mut $sums = *shock;
                            $step
                            ($change, $earlier) = ($sums, $level);
                            for i in 0..P {
                                $level[i] += $change[i];
                            }
                            (*shock, *to) = ($change, $level);
                        }
                    },
                )
            };
        }
        match (blocks, self.has_levels, self.factors.as_chunks::<P>().0.as_chunks::<2>().0) {
            ([_], false, _) => run!(; |sums, _change, level, _earlier| {}),
            ([pi], true, _) => run!(pi; |sums, _change, level, _earlier| {
                add_product(&mut sums, &pi, &level);
            }),
            ([gamma, _], false, _) => run!(gamma; |sums, change, level, _earlier| {
                add_product(&mut sums, &gamma, &change);
            }),
            ([gamma, _], true, [relation]) => run!(gamma relation; |sums, change, level, earlier| {
                add_relation(&mut sums, &relation, &earlier);
                add_product(&mut sums, &gamma, &change);
            }),
            ([gamma, pi], ..) => run!(gamma pi; |sums, change, level, earlier| {
                add_product(&mut sums, &pi, &earlier);
                add_product(&mut sums, &gamma, &change);
            }),
            _ => unreachable!("the order is 1 or 2"),
        }
    }

    /// Few series with three lags or more. One row's sums would wait on each other, so two rows
    /// take in their older lags side by side.
    fn in_pairs<V: Lanes, const P: usize>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        V::enter(
            #[inline(always)]
            || {
                let blocks = self.packed.as_chunks::<P>().0.as_chunks::<P>().0;
                let [older @ .., latest, pi] = blocks else { return };
                let factors = self.factors.as_chunks::<P>().0.as_chunks::<2>().0;
                let dense = self.has_levels && factors.is_empty();
                let levels = sample.levels.as_chunks_mut::<P>().0;
                let differences = sample.differences.as_chunks_mut::<P>().0;
                let (mut previous, mut level) =
                    (differences[rows.start - 1], levels[rows.start - 1]);
                for t in rows.clone().step_by(2) {
                    let has_next = t + 1 < rows.end;
                    let (mut first, mut second) =
                        (differences[t], differences[t + usize::from(has_next)]);
                    if dense {
                        add_product(&mut first, pi, &levels[t - 2]);
                        add_product(&mut second, pi, &level);
                    }
                    for factors in factors {
                        add_relation(&mut first, factors, &levels[t - 2]);
                        add_relation(&mut second, factors, &level);
                    }
                    let lagged = &differences[t - 1 - older.len()..t];
                    for ((gamma, before), after) in older.iter().zip(lagged).zip(&lagged[1..]) {
                        add_product(&mut first, gamma, before);
                        add_product(&mut second, gamma, after);
                    }
                    add_product(&mut first, latest, &previous);
                    add_product(&mut second, latest, &first);
                    for i in 0..P {
                        level[i] += first[i];
                    }
                    (differences[t], levels[t]) = (first, level);
                    if has_next {
                        for i in 0..P {
                            level[i] += second[i];
                        }
                        (differences[t + 1], levels[t + 1], previous) = (second, level, second);
                    }
                }
            },
        )
    }

    fn small<V: Lanes, const P: usize>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        V::enter(
            #[inline(always)]
            || {
                let blocks = self.packed.as_chunks::<P>().0.as_chunks::<P>().0;
                let Some((pi, gammas)) = blocks.split_last() else { return };
                let factors = self.factors.as_chunks::<P>().0.as_chunks::<2>().0;
                // In the smaller systems the last change fits in registers beside the sums.
                let (older, latest) =
                    gammas.split_at(gammas.len().saturating_sub(usize::from(P <= 6)));
                let mut previous: [V; P] = sample.differences.as_chunks().0[rows.start - 1];
                let (lags, dense) = (blocks.len(), self.has_levels && factors.is_empty());
                for t in rows {
                    let (lagged, change) =
                        sample.differences[(t + 1 - lags) * P..].split_at_mut((lags - 1) * P);
                    let (past, level) =
                        sample.levels[(t - lags.min(2)) * P..].split_at_mut(lags.min(2) * P);
                    let (Some(change), Some(level), Some(earlier), Some(last)) = (
                        change.first_chunk_mut::<P>(),
                        level.first_chunk_mut::<P>(),
                        past.first_chunk::<P>(),
                        past.last_chunk::<P>(),
                    ) else {
                        return;
                    };
                    let mut sums = *change;
                    if dense {
                        add_product(&mut sums, pi, earlier);
                    }
                    for factors in factors {
                        add_relation(&mut sums, factors, earlier);
                    }
                    for (gamma, lagged) in older.iter().zip(lagged.as_chunks::<P>().0) {
                        add_product(&mut sums, gamma, lagged);
                    }
                    if let [gamma] = latest {
                        add_product(&mut sums, gamma, &previous);
                        previous = sums;
                    }
                    for i in 0..P {
                        (change[i], level[i]) = (sums[i], last[i] + sums[i]);
                    }
                }
            },
        )
    }

    fn large<V: Lanes>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        V::enter(
            #[inline(always)]
            || {
                let (p, k) = (sample.layout.series, self.lags);
                let packed = self.packed.as_chunks::<TILE>().0;
                for t in rows {
                    let (lagged, change) =
                        sample.differences[(t + 1 - k) * p..(t + 1) * p].split_at_mut((k - 1) * p);
                    let (past, level) =
                        sample.levels[(t - k.min(2)) * p..(t + 1) * p].split_at_mut(k.min(2) * p);
                    for (tile, change) in change.chunks_mut(TILE).enumerate() {
                        let (gammas, pi) = packed[tile * p * k..][..p * k].split_at(lagged.len());
                        let mut sums = [V::zero(); TILE];
                        if self.has_levels {
                            accumulate(&mut sums, pi, past);
                        }
                        accumulate(&mut sums, gammas, lagged);
                        for i in 0..TILE {
                            if let Some(change) = change.get_mut(i) {
                                *change += sums[i];
                            }
                        }
                    }
                    let last = &past[past.len() - p..];
                    for i in 0..p {
                        level[i] = last[i] + change[i];
                    }
                }
            },
        )
    }
}

#[inline(always)]
fn accumulate<C: Lanes, V: Lanes, const W: usize>(
    sums: &mut [V; W],
    columns: &[[C; W]],
    values: &[V],
) {
    for (column, &value) in columns.iter().zip(values) {
        for i in 0..W {
            sums[i] = V::widen(column[i]).mul_add(value, sums[i]);
        }
    }
}

/// [`accumulate`] with every length known, so that the loops unroll.
#[inline(always)]
fn add_product<C: Lanes, V: Lanes, const P: usize>(
    sums: &mut [V; P],
    columns: &[[C; P]; P],
    values: &[V; P],
) {
    for j in 0..P {
        for i in 0..P {
            sums[i] = V::widen(columns[j][i]).mul_add(values[j], sums[i]);
        }
    }
}

/// Adds `alpha (beta' X)` for one relation.
#[inline(always)]
fn add_relation<C: Lanes, V: Lanes, const P: usize>(
    sums: &mut [V; P],
    [beta, alpha]: &[[C; P]; 2],
    levels: &[V; P],
) {
    let mut halves = [V::widen(beta[0]) * levels[0], V::widen(beta[1]) * levels[1]];
    for j in 2..P {
        halves[j % 2] = V::widen(beta[j]).mul_add(levels[j], halves[j % 2]);
    }
    accumulate(sums, std::slice::from_ref(alpha), &[halves[0] + halves[1]]);
}
