//! Sums of products over time, in tiles whose sums stay in registers.

use std::ops::Range;

use lanes::{Lanes, RowReader};

/// Columns of a row-major matrix from some row on, and their place in the design.
#[derive(Clone, Copy)]
pub(super) struct Operand<'a, T> {
    pub values: &'a [T],
    pub stride: usize,
    pub columns: usize,
    pub place: usize,
}

impl<T> Operand<'_, T> {
    #[inline(always)]
    pub fn columns(self, range: Range<usize>) -> Self {
        let values = &self.values[range.start..];
        Self { values, stride: self.stride, columns: range.len(), place: self.place + range.start }
    }
}

/// The lower triangle of a moment matrix, taking in `rows` rows at a time.
pub(super) struct Sums<'a, V> {
    pub matrix: &'a mut [V],
    pub size: usize,
    pub rows: usize,
}

/// Splits `0..count` into the fewest pieces of at most `MOST`, of nearly equal length.
#[inline(always)]
fn pieces<const MOST: usize>(count: usize) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let left = count - start;
        let length = if left <= MOST {
            left
        } else if left <= 2 * MOST {
            left.div_ceil(2)
        } else {
            MOST
        };
        start += length;
        (length > 0).then(|| start - length..start)
    })
}

impl<V: Lanes> Sums<'_, V> {
    /// Adds `a' b`, in tiles of at most 4 by 3 sums, which fill sixteen registers.
    pub fn add<C: Lanes>(&mut self, a: Operand<V>, b: Operand<C>) {
        for rows in pieces::<4>(a.columns) {
            for columns in pieces::<3>(b.columns) {
                let (a, b) = (a.columns(rows.clone()), b.columns(columns));
                macro_rules! tiles {
                    ($($h:literal $w:literal),*) => {
                        match (a.columns, b.columns) {
                            $(($h, $w) => self.tile::<C, $h, $w, false, false>(&a, &b),)*
                            _ => unreachable!("a tile is at most 4 by 3"),
                        }
                    };
                }
                tiles!(1 1, 1 2, 1 3, 2 1, 2 2, 2 3, 3 1, 3 2, 3 3, 4 1, 4 2, 4 3);
            }
        }
    }

    /// Adds the lower triangle of the square `a' b`. `SAME` says that `b` is `a`, which saves loads.
    pub fn add_triangle<const SAME: bool>(&mut self, a: Operand<V>, b: Operand<V>) {
        for rows in pieces::<4>(a.columns) {
            let (a, corner) = (a.columns(rows.clone()), b.columns(rows.clone()));
            self.add(a, b.columns(0..rows.start));
            match a.columns {
                1 => self.tile::<V, 1, 1, true, SAME>(&a, &corner),
                2 => self.tile::<V, 2, 2, true, SAME>(&a, &corner),
                3 => self.tile::<V, 3, 3, true, SAME>(&a, &corner),
                _ => self.tile::<V, 4, 4, true, SAME>(&a, &corner),
            }
        }
    }

    fn tile<C: Lanes, const H: usize, const W: usize, const TRIANGLE: bool, const SAME: bool>(
        &mut self,
        a: &Operand<V>,
        b: &Operand<C>,
    ) {
        V::enter(
            #[inline(always)]
            || {
                let (left, right, left_stride, right_stride) =
                    (a.values, b.values, a.stride, b.stride);
                let (left_rows, right_rows) = (
                    RowReader::<V, H>::new(left, left_stride, self.rows),
                    RowReader::<C, W>::new(right, right_stride, self.rows),
                );
                macro_rules! add_row {
                    ($sums:ident, $t:expr) => {
                        let (x, y) = (left_rows.row($t), right_rows.row($t));
                        for h in 0..H {
                            for w in 0..if TRIANGLE { h + 1 } else { W } {
                                let other = if SAME { x[w] } else { V::widen(y[w]) };
                                $sums[h][w] = x[h].mul_add(other, $sums[h][w]);
                            }
                        }
                    };
                }
                // Fewer than eight sums cannot hide the latency of an addition, so small tiles keep
                // even and odd rows apart.
                let split = if TRIANGLE { H * (H + 1) / 2 } else { H * W } <= 6;
                let (mut sums, mut odd) = ([[V::zero(); W]; H], [[V::zero(); W]; H]);
                let pairs = if split { self.rows / 2 } else { 0 };
                for pair in 0..pairs {
                    add_row!(sums, 2 * pair);
                    add_row!(odd, 2 * pair + 1);
                }
                for t in 2 * pairs..self.rows {
                    add_row!(sums, t);
                }
                for h in 0..H {
                    for w in 0..if TRIANGLE { h + 1 } else { W } {
                        let (i, j) = (a.place + h, b.place + w);
                        self.matrix[i.max(j) * self.size + i.min(j)] +=
                            if split { sums[h][w] + odd[h][w] } else { sums[h][w] };
                    }
                }
            },
        )
    }
}
