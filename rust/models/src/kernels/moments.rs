//! The moment matrix `Z'Z` of a sample in lanes, and its Cholesky factor.
//!
//! Only the products of `dX_t` with the other columns, and of the levels with themselves, are summed
//! over time. The blocks of the lagged differences are those sums shifted, with the end terms put right.
//! Weights spoil those identities, so a weighted design sums every product.

use std::borrow::Cow;
use std::ops::Range;

use lanes::Lanes;
use lanes::linalg::cholesky;

use super::products::{Operand, Sums};
use crate::model::{Layout, Sample, System};

/// A pivot ratio below this costs Cholesky more than six digits; the lane then goes to QR.
pub const SMALLEST_PIVOT_RATIO: f64 = 1e-6;

/// What the moment matrix has in common across samples.
#[derive(Clone)]
pub struct Moments<'a> {
    pub design: &'a System,
    layout: Layout,
    /// Times the roots of the rows' weights, if there are any.
    fixed: Cow<'a, [f64]>,
    /// The matrix with only its fixed block filled in.
    template: Vec<f64>,
    /// 1 if the first fixed term is the constant, whose products with differences telescope.
    pub(super) constants: usize,
}

impl<'a> Moments<'a> {
    pub fn new(design: &'a System) -> Self {
        let (layout, mut fixed) = (design.layout, Cow::Borrowed(&design.fixed[..]));
        if design.scales.is_some() {
            design.weigh(fixed.to_mut());
        }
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
        Self { design, layout, fixed, template, constants }
    }

    #[inline(always)]
    pub fn start<V: Lanes>(&self, sample: &mut Sample<V>) {
        for (to, &from) in sample.factor.iter_mut().zip(&self.template) {
            *to = V::splat(from);
        }
    }

    /// Adds the products of some rows of the design, whose changes the sample holds from row `now`.
    pub fn add<V: Lanes>(&self, sample: &mut Sample<V>, rows: Range<usize>, now: usize) {
        if let Some(scales) = &self.design.scales {
            return self.add_weighted(sample, &scales[rows.clone()], rows.start, now);
        }
        let (layout, p) = (self.layout, self.layout.series);
        let mut sums =
            Sums { matrix: &mut sample.factor, size: layout.columns(), rows: rows.len() };
        let series = |values, place| Operand { values, stride: p, columns: p, place };
        let levels = series(&sample.levels[(now - 1) * p..], layout.n2());
        let difference =
            |lag| series(&sample.differences[(now - lag) * p..], layout.difference_column(lag));
        sums.add_triangle::<true>(levels, levels);
        sums.add_triangle::<true>(difference(0), difference(0));
        // Below the diagonal only: `finish` finds the rest.
        let below = difference(0).columns(1..p);
        sums.add_triangle::<false>(below, levels.columns(0..p - 1));
        for lag in 1..layout.lags {
            sums.add(difference(0), difference(lag));
        }
        for terms in [0..layout.fixed2, layout.fixed2..layout.fixed()] {
            let operand = |first: usize| self.fixed_terms(rows.start, first..terms.end);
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

    /// [`Self::add`] for rows from `first` that have these `scales`.
    fn add_weighted<V: Lanes>(
        &self,
        sample: &mut Sample<V>,
        scales: &[f64],
        first: usize,
        now: usize,
    ) {
        let (layout, p, k) = (self.layout, self.layout.series, self.layout.lags);
        let Sample { levels, differences, factor, block, .. } = sample;
        // A row of the block has the lagged changes, the levels and the change.
        let width = (k + 1) * p;
        if block.len() < scales.len() * width {
            block.resize(scales.len() * width, V::zero());
        }
        V::enter(
            #[inline(always)]
            || {
                for part in 0..=k {
                    let source = match part + 1 {
                        lag if lag < k => &differences[(now - lag) * p..],
                        lag if lag == k => &levels[(now - 1) * p..],
                        _ => &differences[now * p..],
                    };
                    let rows = block.chunks_exact_mut(width).zip(source.chunks_exact(p));
                    for ((to, from), &scale) in rows.zip(scales) {
                        for (to, &from) in to[part * p..].iter_mut().zip(from) {
                            *to = from * V::splat(scale);
                        }
                    }
                }
            },
        );
        let mut sums = Sums { matrix: factor, size: layout.columns(), rows: scales.len() };
        let lagged = Operand { values: block, stride: width, columns: k * p, place: layout.fixed2 };
        let change =
            Operand { values: &block[k * p..], columns: p, place: layout.regressors(), ..lagged };
        sums.add_triangle::<true>(lagged, lagged);
        sums.add_triangle::<true>(change, change);
        sums.add(change, lagged);
        for terms in [0..layout.fixed2, layout.fixed2..layout.fixed()] {
            if !terms.is_empty() {
                sums.add(lagged, self.fixed_terms(first, terms.clone()));
                sums.add(change, self.fixed_terms(first, terms));
            }
        }
    }

    /// Some of the fixed terms, from a row of the design on.
    #[inline(always)]
    fn fixed_terms(&self, row: usize, terms: Range<usize>) -> Operand<'_, f64> {
        Operand {
            values: &self.fixed[row * self.layout.fixed() + terms.start..],
            stride: self.layout.fixed(),
            columns: terms.len(),
            place: self.layout.fixed_column(terms.start),
        }
    }

    /// Completes the matrix and factors it. The path ends before the sample's row `n`. Returns the
    /// smallest pivot ratio.
    pub fn finish<V: Lanes>(&self, sample: &mut Sample<V>, n: usize) -> V {
        if self.design.scales.is_some() {
            return cholesky(&mut sample.factor, self.layout.columns());
        }
        V::enter(
            #[inline(always)]
            || {
                // A literal size lets the compiler unroll the loops.
                match self.layout.series {
                    2 => self.complete(2, sample, n),
                    p => self.complete(p, sample, n),
                }
                cholesky(&mut sample.factor, self.layout.columns())
            },
        )
    }

    /// Fills in the products of `p` series that follow from the summed ones.
    #[inline(always)]
    fn complete<V: Lanes>(&self, p: usize, sample: &mut Sample<V>, n: usize) {
        let (layout, k) = (self.layout, self.layout.lags);
        let (m, x, dx) = (layout.columns(), &sample.levels[..], &sample.differences[..]);
        let matrix = &mut sample.factor[..];
        let (column, level) = (|lag| layout.difference_column(lag), layout.n2());
        let at = |i: usize, j: usize| i.max(j) * m + i.min(j);
        // The changes of `X X'`, which are `X dX' + dX X' + dX dX'`, sum to its last less its first.
        for i in 0..p {
            for j in 0..=i {
                let (first, last) = (&x[(k - 1) * p..], &x[(n - 1) * p..]);
                let both = last[i] * last[j]
                    - first[i] * first[j]
                    - matrix[at(column(0) + i, column(0) + j)];
                matrix[at(column(0) + j, level + i)] = if i == j {
                    both * V::splat(0.5)
                } else {
                    both - matrix[at(column(0) + i, level + j)]
                };
            }
        }
        for a in 1..k {
            for b in a..k {
                for i in 0..p {
                    for j in 0..if a == b { i + 1 } else { p } {
                        let entering = dx[(k - a) * p + i] * dx[(k - b) * p + j];
                        let ends = dx[(n - a) * p + i].neg_mul_add(dx[(n - b) * p + j], entering);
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
                    let ends = x[(n - 2) * p + i].neg_mul_add(dx[(n - b) * p + j], entering);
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
    }
}
