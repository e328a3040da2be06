//! A unit's series as columns, and the regressions that are stacked from them.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::{View, dot, solve_lower_transposed};
use models::model::Sample;

use super::members::{Member, Members};

/// A column with less of its length than this outside the span of the earlier ones is collinear.
const COLLINEAR: f64 = 1e-8;

/// The levels and the changes of the regressors and last of the dependent series.
pub(super) struct Series<V> {
    pub rows: usize,
    pub levels: Vec<V>,
    changes: Vec<V>,
}

impl<V: Lanes> Series<V> {
    pub fn new() -> Self {
        Self { rows: 0, levels: Vec::new(), changes: Vec::new() }
    }

    fn clear(&mut self, rows: usize, series: usize) {
        self.rows = rows;
        for values in [&mut self.levels, &mut self.changes] {
            values.clear();
            values.resize(rows * series, V::zero());
        }
    }

    /// Takes a member's sample, in the user's units over the members' scales.
    pub fn load(&mut self, members: &Members, member: &Member, sample: &Sample<V>) {
        let (rows, p) = (member.rows(), members.columns.len());
        self.clear(rows, p);
        V::enter(
            #[inline(always)]
            || {
                for (j, scale) in members.scales.iter().enumerate() {
                    let levels = &mut self.levels[j * rows..][..rows];
                    for i in 0..p {
                        let weight = V::splat(member.weights[(i, j)] / scale);
                        for (level, row) in levels.iter_mut().zip(sample.levels.chunks_exact(p)) {
                            *level = weight.mul_add(row[i], *level);
                        }
                    }
                    for t in 1..rows {
                        self.changes[j * rows + t] = levels[t] - levels[t - 1];
                    }
                }
            },
        )
    }

    /// Becomes the means across the units, with a row for each date.
    ///
    /// The mean levels are the running sums of the mean changes, so they do not jump when a unit
    /// enters or leaves.
    pub fn set_means(&mut self, members: &Members, samples: &[Sample<V>], own: &mut Self) {
        let (dates, p) = (members.dates, members.columns.len());
        let start = members.all.iter().map(|member| member.first).min().unwrap_or(0);
        let mut counts = vec![0.0f64; dates];
        self.clear(dates, p);
        V::enter(
            #[inline(always)]
            || {
                for (member, sample) in members.all.iter().zip(samples) {
                    own.load(members, member, sample);
                    for t in usize::from(member.first > start)..own.rows {
                        counts[member.first + t] += 1.0;
                        for j in 0..p {
                            let step = if t == 0 { own.level(j, 0) } else { own.change(j, t) };
                            self.changes[j * dates + member.first + t] += step[0];
                        }
                    }
                }
                for j in 0..p {
                    let mut level = V::zero();
                    for (t, count) in counts.iter().enumerate() {
                        self.changes[j * dates + t] *= V::splat(count.max(1.0).recip());
                        level += self.changes[j * dates + t];
                        self.levels[j * dates + t] = level;
                    }
                }
            },
        )
    }

    /// Series `j` from a row to the last.
    #[inline(always)]
    pub fn level(&self, j: usize, first: usize) -> &[V] {
        &self.levels[j * self.rows + first..(j + 1) * self.rows]
    }

    #[inline(always)]
    pub fn change(&self, j: usize, first: usize) -> &[V] {
        &self.changes[j * self.rows + first..(j + 1) * self.rows]
    }
}

/// A regression of the last column that is pushed on the others.
pub(super) struct Design<V> {
    columns: Vec<V>,
    lower: Vec<V>,
    length: usize,
}

impl<V: Lanes> Design<V> {
    pub fn new() -> Self {
        Self { columns: Vec::new(), lower: Vec::new(), length: 0 }
    }

    /// Starts anew on so many rows from the `first`, with these deterministic terms.
    pub fn start(&mut self, terms: &[Vec<f64>], first: usize, length: usize) {
        self.length = length;
        self.columns.clear();
        self.columns.resize(terms.len() * length, V::zero());
        V::enter(
            #[inline(always)]
            || {
                for (column, term) in self.columns.chunks_exact_mut(length).zip(terms) {
                    column.iter_mut().zip(&term[first..]).for_each(|(to, &x)| *to = V::splat(x));
                }
            },
        )
    }

    #[inline(never)]
    pub fn push(&mut self, values: &[V]) {
        self.columns.extend_from_slice(&values[..self.length]);
    }

    /// Pushes the levels of so many series, from a row on.
    pub fn push_levels(&mut self, series: &Series<V>, count: usize, first: usize) {
        (0..count).for_each(|j| self.push(series.level(j, first)));
    }

    pub fn count(&self) -> usize {
        self.columns.len() / self.length
    }

    /// The rows less the regressors.
    pub fn freedom(&self) -> f64 {
        (self.length + 1 - self.count()) as f64
    }

    /// Solves the regression. All its results are NaN in a lane whose columns are collinear.
    pub fn factor(&mut self) {
        let count = self.count();
        self.lower.clear();
        self.lower.resize(count * count, V::zero());
        gram_schmidt(&mut self.columns, self.length, &mut self.lower);
        V::enter(
            #[inline(always)]
            || {
                let (mut doubt, failed) = (V::zero(), V::splat(f64::NAN));
                for (j, row) in self.lower.chunks_exact(count).enumerate() {
                    let least = V::splat(COLLINEAR * COLLINEAR) * dot(row, row);
                    doubt = V::select_lt(least, row[j] * row[j], doubt, failed);
                }
                self.lower[(count - 1) * count..].iter_mut().for_each(|entry| *entry += doubt);
            },
        )
    }

    /// The factor of the moments of the last so many columns, net of the others.
    #[inline(always)]
    pub fn last(&self, size: usize) -> View<'_, V> {
        let count = self.count();
        View::new(&self.lower, count, count).block(count - size, count - size, size, size)
    }

    /// The t-value of the last regressor.
    #[inline(always)]
    pub fn t_value(&self) -> V {
        self.last(2).at(1, 0) / self.last(2).at(1, 1) * V::splat(self.freedom().sqrt())
    }

    #[inline(always)]
    pub fn coefficients(&self, out: &mut Vec<V>) {
        let (count, all) = (self.count() - 1, self.last(self.count()));
        out.clear();
        out.extend_from_slice(&all.row(count)[..count]);
        solve_lower_transposed(all.block(0, 0, count, count), out);
    }

    pub fn residuals(&self, out: &mut Vec<V>) {
        out.clear();
        out.extend_from_slice(&self.columns[self.columns.len() - self.length..]);
        V::enter(
            #[inline(always)]
            || {
                let size = self.last(1).at(0, 0);
                out.iter_mut().for_each(|residual| *residual *= size);
            },
        )
    }
}

/// What the regressions of one unit after another work in.
pub(super) struct Room<V> {
    pub series: Series<V>,
    pub design: Design<V>,
    pub residuals: Vec<V>,
    pub work: Vec<V>,
}

impl<V: Lanes> Room<V> {
    pub fn new() -> Self {
        Self {
            series: Series::new(),
            design: Design::new(),
            residuals: Vec::new(),
            work: Vec::new(),
        }
    }

    /// Regresses the last of so many loaded series on the others and the `terms`, in all rows.
    pub fn regress_levels(&mut self, terms: &[Vec<f64>], count: usize) {
        self.design.start(terms, 0, self.series.rows);
        self.design.push_levels(&self.series, count, 0);
        self.design.factor();
    }

    /// Stacks Dickey and Fuller's regression of the `residuals`, without terms.
    #[inline(always)]
    pub fn stack_dickey_fuller(&mut self, lags: usize) {
        let rows = self.residuals.len();
        self.work.clear();
        self.work.resize(rows, V::zero());
        for t in 1..rows {
            self.work[t] = self.residuals[t] - self.residuals[t - 1];
        }
        self.design.start(&[], lags, rows - lags);
        for lag in 1..lags {
            self.design.push(&self.work[lags - lag..]);
        }
        self.design.push(&self.residuals[lags - 1..]);
        self.design.push(&self.work[lags..]);
    }
}

/// Adds `lower lower'` to the lower triangle of the square `sums`.
#[inline(always)]
pub(super) fn add_moments<V: Lanes>(sums: &mut [V], lower: View<V>) {
    for i in 0..lower.rows {
        for j in 0..=i {
            sums[i * lower.rows + j] += dot(lower.row(i), &lower.row(j)[..=j]);
        }
    }
}
