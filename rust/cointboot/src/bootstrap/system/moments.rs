//! The moment matrix `Z'Z` of a sample in lanes, and its Cholesky factor.
//!
//! Only the products of `dX_t` with the other columns, and of the levels with themselves, are summed
//! over time. The blocks of the lagged differences are those sums shifted, with the end terms put right.

use std::ops::Range;

use crate::lanes::Lanes;
use crate::lanes::linalg::cholesky;
use crate::model::{Layout, Sample};

/// What the moment matrix has in common across samples.
pub(super) struct Moments<'a> {
    layout: Layout,
    fixed: &'a [f64],
    /// The matrix with only its fixed block filled in.
    template: Vec<f64>,
    /// 1 if the first fixed term is the constant, whose products with differences telescope.
    constants: usize,
}

/// Columns of a row-major matrix from some row on, and their place in the design.
#[derive(Clone, Copy)]
struct Operand<'a, T> {
    values: &'a [T],
    stride: usize,
    columns: usize,
    place: usize,
}

impl<'a> Moments<'a> {
    pub fn new(layout: Layout, fixed: &'a [f64]) -> Self {
        let (m, count) = (layout.columns(), layout.fixed());
        let mut template = vec![0.0; m * m];
        for i in 0..count {
            for j in 0..=i {
                let sum = fixed.chunks_exact(count).map(|row| row[i] * row[j]).sum();
                template[layout.fixed_column(i) * m + layout.fixed_column(j)] = sum;
            }
        }
        let constants =
            usize::from(count > 0 && fixed.iter().step_by(count).all(|&value| value == fixed[0]));
        Self { layout, fixed, template, constants }
    }

    #[inline(always)]
    pub fn start<V: Lanes>(&self, sample: &mut Sample<V>) {
        for (to, &from) in sample.factor.iter_mut().zip(&self.template) {
            *to = V::splat(from);
        }
    }

    /// Adds the products of some rows of the design.
    pub fn add<V: Lanes>(&self, sample: &mut Sample<V>, rows: Range<usize>) {
        let (layout, p) = (self.layout, self.layout.series);
        let mut sums =
            Sums { matrix: &mut sample.factor, size: layout.columns(), rows: rows.len() };
        let now = rows.start + layout.lags;
        let series = |values, place| Operand { values, stride: p, columns: p, place };
        let levels = series(&sample.levels[(now - 1) * p..], layout.n2());
        let difference =
            |lag| series(&sample.differences[(now - lag) * p..], layout.difference_column(lag));
        sums.add(levels, levels);
        sums.add(difference(0), levels);
        for lag in 0..layout.lags {
            sums.add(difference(0), difference(lag));
        }
        for terms in [0..layout.fixed2, layout.fixed2..layout.fixed()] {
            let operand = |first: usize| Operand {
                values: &self.fixed[rows.start * layout.fixed() + first..],
                stride: layout.fixed(),
                columns: terms.end - first,
                place: layout.fixed_column(first),
            };
            if !terms.is_empty() {
                sums.add(levels, operand(terms.start));
            }
            let first = terms.start.max(self.constants);
            if first < terms.end {
                for lag in 0..layout.lags {
                    sums.add(difference(lag), operand(first));
                }
            }
        }
    }

    /// Completes the matrix and factors it. Returns the smallest pivot ratio.
    pub fn finish<V: Lanes>(&self, sample: &mut Sample<V>) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (layout, p, k, n) =
                    (self.layout, self.layout.series, self.layout.lags, self.layout.rows());
                let (m, x, dx) = (layout.columns(), &sample.levels, &sample.differences);
                let matrix = &mut sample.factor;
                let (column, level) = (|lag| layout.difference_column(lag), layout.n2());
                let at = |i: usize, j: usize| i.max(j) * m + i.min(j);
                for a in 1..k {
                    for b in a..k {
                        for i in 0..p {
                            for j in 0..if a == b { i + 1 } else { p } {
                                let entering = dx[(k - a) * p + i] * dx[(k - b) * p + j];
                                let ends =
                                    dx[(n - a) * p + i].neg_mul_add(dx[(n - b) * p + j], entering);
                                matrix[at(column(a) + i, column(b) + j)] =
                                    matrix[at(column(a - 1) + i, column(b - 1) + j)] + ends;
                            }
                        }
                    }
                }
                // X_{t-1} = X_{t-2} + dX_{t-1} steps the products with the levels back a lag.
                for b in 1..k {
                    for i in 0..p {
                        for j in 0..p {
                            let entering = x[(k - 2) * p + i] * dx[(k - b) * p + j];
                            let ends =
                                x[(n - 2) * p + i].neg_mul_add(dx[(n - b) * p + j], entering);
                            let shifted = matrix[at(level + i, column(b - 1) + j)] + ends;
                            matrix[at(level + i, column(b) + j)] =
                                shifted + matrix[at(column(1) + i, column(b) + j)];
                        }
                    }
                }
                if self.constants == 1 {
                    for lag in 0..k {
                        for i in 0..p {
                            let sum = x[(n - 1 - lag) * p + i] - x[(k - 1 - lag) * p + i];
                            matrix[at(column(lag) + i, layout.fixed_column(0))] =
                                sum * V::splat(self.fixed[0]);
                        }
                    }
                }
                cholesky(matrix, m)
            },
        )
    }
}

/// The lower triangle of a moment matrix, taking in `rows` rows at a time.
struct Sums<'a, V> {
    matrix: &'a mut [V],
    size: usize,
    rows: usize,
}

impl<V: Lanes> Sums<'_, V> {
    /// Adds `a' b`, in tiles of at most 4 by 3 sums, which fill sixteen registers.
    fn add<C: Lanes>(&mut self, a: Operand<V>, b: Operand<C>) {
        let even = |left: usize, most: usize| left.div_ceil(left.div_ceil(most));
        let mut i = 0;
        while i < a.columns {
            let height = even(a.columns - i, 4);
            let (mut j, end) = (0, if a.place == b.place { i + height } else { b.columns });
            while j < end {
                let width = even(end - j, 3);
                macro_rules! tiles {
                    ($($h:literal $w:literal),*) => {
                        match (height, width) {
                            $(($h, $w) => self.tile::<C, $h, $w>(&a, i, &b, j),)*
                            _ => unreachable!("a tile is at most 4 by 3"),
                        }
                    };
                }
                tiles!(1 1, 1 2, 1 3, 2 1, 2 2, 2 3, 3 1, 3 2, 3 3, 4 1, 4 2, 4 3);
                j += width;
            }
            i += height;
        }
    }

    fn tile<C: Lanes, const H: usize, const W: usize>(
        &mut self,
        a: &Operand<V>,
        i: usize,
        b: &Operand<C>,
        j: usize,
    ) {
        V::enter(
            #[inline(always)]
            || {
                let mut sums = [[V::zero(); W]; H];
                let (left, right, left_stride, right_stride) =
                    (a.values, b.values, a.stride, b.stride);
                let (left_starts, right_starts) =
                    (left.len().saturating_sub(H - 1), right.len().saturating_sub(W - 1));
                let (mut at_left, mut at_right) = (i, j);
                for _ in 0..self.rows {
                    assert!(at_left < left_starts && at_right < right_starts);
                    let (x, y) = (&left[at_left..][..H], &right[at_right..][..W]);
                    for h in 0..H {
                        for w in 0..W {
                            sums[h][w] = x[h].mul_add(V::widen(y[w]), sums[h][w]);
                        }
                    }
                    at_left += left_stride;
                    at_right += right_stride;
                }
                for h in 0..H {
                    for w in 0..W {
                        let (row, column) = (a.place + i + h, b.place + j + w);
                        if row >= column {
                            self.matrix[row * self.size + column] += sums[h][w];
                        } else if a.place != b.place {
                            self.matrix[column * self.size + row] += sums[h][w];
                        }
                    }
                }
            },
        )
    }
}
