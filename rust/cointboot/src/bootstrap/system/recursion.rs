//! The recursion `dX_t = Pi X_{t-1} + sum Gamma_i dX_{t-i} + (drift and error)_t`.
//!
//! With lagged differences it is run as `Pi X_{t-2} + (Pi + Gamma_1) dX_{t-1} + ...`, so that only one
//! block of additions has to wait for the previous row.

use std::ops::Range;

use crate::lanes::Lanes;
use crate::model::{Fit, Layout, Sample};

/// Systems up to this size have kernels that keep a whole row in registers.
const LARGEST_SMALL: usize = 10;
/// Larger ones are computed this many equations at a time.
const TILE: usize = 8;

/// The coefficients of the levels and the lagged differences, in the order the kernels read them:
/// by tile of equations, then by regressor (the oldest difference first, the levels last).
pub(super) struct Dynamics<C> {
    packed: Vec<C>,
    has_levels: bool,
}

fn tile_width(series: usize) -> usize {
    if series <= LARGEST_SMALL { series } else { TILE }
}

impl<C: Lanes> Dynamics<C> {
    pub fn new(layout: Layout) -> Self {
        let equations = layout.series.next_multiple_of(tile_width(layout.series));
        Self { packed: vec![C::zero(); equations * layout.series * layout.lags], has_levels: false }
    }

    #[inline(always)]
    pub fn load(&mut self, fit: &Fit<C>) {
        let (layout, p, k) = (fit.layout, fit.layout.series, fit.layout.lags);
        let width = tile_width(p);
        self.has_levels = fit.rank > 0;
        for i in 0..p {
            let tile = &mut self.packed[i / width * width * p * k + i % width..];
            let row = fit.equation(i);
            for block in 0..k {
                let first = if block + 1 < k {
                    layout.difference_column(k - 1 - block)
                } else {
                    layout.n2()
                };
                for j in 0..p {
                    tile[(block * p + j) * width] = if block + 2 == k {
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
        match sample.layout.series {
            1 => self.small::<V, 1>(sample, rows),
            2 => self.small::<V, 2>(sample, rows),
            3 => self.small::<V, 3>(sample, rows),
            4 => self.small::<V, 4>(sample, rows),
            5 => self.small::<V, 5>(sample, rows),
            6 => self.small::<V, 6>(sample, rows),
            7 => self.small::<V, 7>(sample, rows),
            8 => self.small::<V, 8>(sample, rows),
            9 => self.small::<V, 9>(sample, rows),
            LARGEST_SMALL => self.small::<V, LARGEST_SMALL>(sample, rows),
            _ => self.large(sample, rows),
        }
    }

    fn small<V: Lanes, const P: usize>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        V::enter(
            #[inline(always)]
            || {
                let blocks = self.packed.as_chunks::<P>().0.as_chunks::<P>().0;
                let Some((pi, gammas)) = blocks.split_last() else { return };
                let levels = sample.levels.as_chunks_mut::<P>().0;
                let differences = sample.differences.as_chunks_mut::<P>().0;
                let has_levels = self.has_levels;
                let Some((latest, older)) = gammas.split_last() else {
                    let mut level = levels[rows.start - 1];
                    for (change, to) in differences[rows.clone()].iter_mut().zip(&mut levels[rows])
                    {
                        let mut sums = *change;
                        if has_levels {
                            accumulate(&mut sums, pi, &level);
                            *change = sums;
                        }
                        for i in 0..P {
                            level[i] += sums[i];
                        }
                        *to = level;
                    }
                    return;
                };
                let mut change = differences[rows.start - 1];
                if older.is_empty() && P <= 4 {
                    // The commonest order, with the whole state in registers and no indexing.
                    let (pi, latest, mut level) = (*pi, *latest, levels[rows.start - 1]);
                    let mut earlier = levels[rows.start - 2];
                    for (shock, to) in differences[rows.clone()].iter_mut().zip(&mut levels[rows]) {
                        let mut sums = *shock;
                        if has_levels {
                            accumulate(&mut sums, &pi, &earlier);
                        }
                        accumulate(&mut sums, &latest, &change);
                        (change, earlier) = (sums, level);
                        for i in 0..P {
                            level[i] += change[i];
                        }
                        (*shock, *to) = (change, level);
                    }
                    return;
                }
                for t in rows {
                    let (window, lagged) =
                        (&mut levels[t - 2..=t], &mut differences[t - gammas.len()..=t]);
                    let mut sums = lagged[gammas.len()];
                    if has_levels {
                        accumulate(&mut sums, pi, &window[0]);
                    }
                    for (gamma, difference) in older.iter().zip(&*lagged) {
                        accumulate(&mut sums, gamma, difference);
                    }
                    accumulate(&mut sums, latest, &change);
                    change = sums;
                    lagged[gammas.len()] = change;
                    for i in 0..P {
                        window[2][i] = window[1][i] + change[i];
                    }
                }
            },
        )
    }

    fn large<V: Lanes>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        V::enter(
            #[inline(always)]
            || {
                let (p, k) = (sample.layout.series, sample.layout.lags);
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
