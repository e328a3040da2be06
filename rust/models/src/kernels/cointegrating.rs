//! Estimators of one cointegrating regression, with their textbook covariances.

use std::ops::Range;

use lanes::Lanes;
use lanes::columns::{gram_schmidt, long_dot, project_out};
use lanes::linalg::{View, cholesky, dot, solve_lower, solve_lower_transposed, subtract_multiple};
use lanes::long_run::{LongRunCovariance, andrews_bandwidth};

use crate::model::{Criterion, extend_basis};

/// How a cointegrating regression allows for endogenous regressors and autocorrelated errors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum LongRunMethod {
    /// Dynamic OLS, with leads and lags of the regressors' changes (Stock and Watson 1993).
    #[default]
    Dols,
    /// Fully modified OLS (Phillips and Hansen 1990).
    Fmols,
    /// The canonical cointegrating regression (Park 1992).
    Ccr,
    /// Integrated modified OLS, on running sums (Vogelsang and Wagner 2014).
    Imols,
}

/// What a regression is made of. Whatever is None is chosen in each sample.
#[derive(Clone)]
pub struct Specification {
    pub method: LongRunMethod,
    pub rows: usize,
    /// The fixed terms whose coefficients are wanted, and the others. Each has a value in every row.
    pub terms: Vec<Vec<f64>>,
    pub nuisance: Vec<Vec<f64>>,
    /// What was taken off each regressor. IM-OLS puts it back.
    pub origins: Vec<f64>,
    pub leads: Option<usize>,
    pub lags: Option<usize>,
    /// The most leads and lags that are tried.
    pub longest: usize,
    pub bandwidth: Option<usize>,
    /// Whether FM-OLS takes the regressors' changes as they are, and not net of the fixed terms.
    pub plain_changes: bool,
}

/// Some rows, and an orthonormal basis of the nuisance terms in them.
struct Window {
    rows: Range<usize>,
    basis: Vec<f64>,
}

pub struct CointegratingRegression {
    pub specification: Specification,
    /// The leads and the lags among which DOLS chooses, the fewest first.
    candidates: Vec<(usize, usize, Window)>,
    all: Window,
    after_first: Window,
    summed: Window,
    /// An orthonormal basis of all the fixed terms.
    every_term: Vec<f64>,
}

/// The coefficients are those of the terms, and then of the regressors.
#[derive(Clone)]
pub struct Estimate<V> {
    pub coefficients: Vec<V>,
    pub covariance: Vec<V>,
    pub leads: V,
    pub lags: V,
    pub bandwidth: V,
}

pub struct RegressionRoom<V> {
    pub estimate: Estimate<V>,
    columns: Vec<V>,
    lower: Vec<V>,
    /// The inverse of the factor of the wanted columns.
    inverse: Vec<V>,
    /// The residual and the regressors' changes, from the second row on.
    errors: Vec<V>,
    long_run: LongRunCovariance<V>,
}

fn basis_of(columns: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    let mut basis = Vec::new();
    for column in columns {
        extend_basis(&mut basis, column);
    }
    basis
}

#[inline(always)]
fn accumulate<V: Lanes>(values: &mut [V]) {
    for t in 1..values.len() {
        let before = values[t - 1];
        values[t] += before;
    }
}

impl Specification {
    /// The leads and the lags that are tried. Those that are not given are as many of each.
    pub fn candidates(&self) -> Vec<(usize, usize)> {
        let mut pairs: Vec<_> = (0..=self.longest)
            .map(|count| (self.leads.unwrap_or(count), self.lags.unwrap_or(count)))
            .collect();
        pairs.dedup();
        pairs
    }
}

impl CointegratingRegression {
    /// The rows must outnumber the columns of the largest regression.
    pub fn new(specification: Specification) -> Self {
        let Specification { rows, terms, nuisance, .. } = &specification;
        let window = |rows: Range<usize>| Window {
            basis: basis_of(nuisance.iter().map(|column| column[rows.clone()].to_vec())),
            rows,
        };
        let mut candidates = Vec::new();
        if specification.method == LongRunMethod::Dols {
            let placed = |(leads, lags)| (leads, lags, window(lags + 1..rows - leads));
            candidates.extend(specification.candidates().into_iter().map(placed));
        }
        let sums = nuisance.iter().cloned().map(|mut column| {
            accumulate(&mut column);
            column
        });
        Self {
            candidates,
            all: window(0..*rows),
            after_first: window(1..*rows),
            summed: Window { rows: 0..*rows, basis: basis_of(sums) },
            every_term: basis_of(terms.iter().chain(nuisance).cloned()),
            specification,
        }
    }

    fn regressors(&self) -> usize {
        self.specification.origins.len()
    }

    /// Takes out of `values`, one in each row, their regression on the nuisance terms.
    pub fn remove_nuisance(&self, values: &mut [f64]) {
        project_out(&self.all.basis, values, |_, _| {});
    }

    /// The number of coefficients.
    pub fn size(&self) -> usize {
        self.specification.terms.len() + self.regressors()
    }

    /// The most columns of any regression, the dependent one included.
    fn most_columns(&self) -> usize {
        let changes = self.candidates.last().map_or(1, |(leads, lags, _)| leads + lags + 1);
        self.size() + self.regressors() * changes + 1
    }

    /// Roughly the multiply-adds of one sample.
    pub fn cost(&self) -> f64 {
        (3 * self.specification.rows * self.most_columns().pow(2)) as f64
    }

    /// Roughly the numbers that the room holds in one lane.
    pub fn footprint(&self) -> usize {
        self.specification.rows * (self.most_columns() + self.regressors() + 1)
    }

    pub fn room<V: Lanes>(&self) -> RegressionRoom<V> {
        let (rows, size, zero) = (self.specification.rows, self.size(), V::zero());
        let (coefficients, covariance) = (vec![zero; size], vec![zero; size * size]);
        RegressionRoom {
            estimate: Estimate {
                coefficients,
                covariance,
                leads: zero,
                lags: zero,
                bandwidth: zero,
            },
            columns: vec![zero; rows * self.most_columns()],
            lower: vec![zero; self.most_columns().pow(2)],
            inverse: vec![zero; size * size],
            errors: vec![zero; (rows - 1) * (self.regressors() + 1)],
            long_run: LongRunCovariance::new(self.regressors() + 1),
        }
    }

    /// Sets the room's estimate. `series` has the regressors and last the dependent series, one
    /// after another.
    #[inline(always)]
    pub fn estimate<V: Lanes>(&self, series: &[V], room: &mut RegressionRoom<V>) {
        match self.specification.method {
            LongRunMethod::Dols => self.dynamic(series, room),
            _ => self.modified(series, room),
        }
    }

    /// Writes the terms and the regressors in some rows, and returns the columns after them.
    #[inline(always)]
    fn write_levels<'c, V: Lanes>(
        &self,
        series: &[V],
        rows: &Range<usize>,
        columns: &'c mut [V],
    ) -> &'c mut [V] {
        let (own, rest) = columns.split_at_mut(self.size() * rows.len());
        for (j, column) in own.chunks_exact_mut(rows.len()).enumerate() {
            match j.checked_sub(self.specification.terms.len()) {
                Some(regressor) => column.copy_from_slice(self.rows_of(series, regressor, rows)),
                None => {
                    let values = &self.specification.terms[j][rows.clone()];
                    column.iter_mut().zip(values).for_each(|(to, &from)| *to = V::splat(from));
                }
            }
        }
        rest
    }

    #[inline(always)]
    fn rows_of<'s, V>(&self, series: &'s [V], j: usize, rows: &Range<usize>) -> &'s [V] {
        &series[j * self.specification.rows..][rows.clone()]
    }

    /// Writes the regressors' changes at each of these distances from a row.
    #[inline(always)]
    fn write_changes<'c, V: Lanes>(
        &self,
        series: &[V],
        (rows, distances): (&Range<usize>, Range<isize>),
        mut columns: &'c mut [V],
    ) -> &'c mut [V] {
        for distance in distances {
            let before = rows.start.wrapping_add_signed(distance) - 1;
            for j in 0..self.regressors() {
                let (levels, column);
                levels = self.rows_of(series, j, &(before..before + rows.len() + 1));
                (column, columns) = columns.split_at_mut(rows.len());
                for (t, change) in column.iter_mut().enumerate() {
                    *change = levels[t + 1] - levels[t];
                }
            }
        }
        columns
    }

    /// Factors so many columns, net of the nuisance terms.
    #[inline(always)]
    fn factor<V: Lanes>(&self, window: &Window, count: usize, room: &mut RegressionRoom<V>) {
        let (length, columns) = (window.rows.len(), &mut room.columns[..]);
        for column in columns[..count * length].chunks_exact_mut(length) {
            project_out(&window.basis, column, |_, _| {});
        }
        gram_schmidt(&mut columns[..count * length], length, &mut room.lower);
    }

    /// Regresses the last of so many columns on the others, of which the last are the wanted ones.
    /// Sets the coefficients and the `inverse`, and turns the last column into the residuals.
    fn solve<V: Lanes>(&self, window: &Window, count: usize, room: &mut RegressionRoom<V>) {
        V::enter(
            #[inline(always)]
            || {
                self.factor(window, count, room);
                let (size, last, length) = (self.size(), count - 1, window.rows.len());
                let lower = View::new(&room.lower, count, count);
                let own = lower.block(last - size, last - size, size, size);
                room.estimate.coefficients.copy_from_slice(&lower.row(last)[last - size..last]);
                solve_lower_transposed(own, &mut room.estimate.coefficients);
                room.inverse.fill(V::zero());
                room.inverse.iter_mut().step_by(size + 1).for_each(|one| *one = V::splat(1.0));
                solve_lower(own, &mut room.inverse, size);
                for residual in &mut room.columns[last * length..][..length] {
                    *residual *= lower.at(last, last);
                }
            },
        )
    }

    /// The variance times the inverse moments of the wanted columns.
    #[inline(always)]
    fn set_covariance<V: Lanes>(&self, variance: V, room: &mut RegressionRoom<V>) {
        let size = self.size();
        room.estimate.covariance.fill(V::zero());
        for row in room.inverse.chunks_exact(size) {
            for (i, to) in room.estimate.covariance.chunks_exact_mut(size).enumerate() {
                subtract_multiple(to, -(variance * row[i]), row);
            }
        }
    }

    #[inline(always)]
    fn bandwidth<V: Lanes>(&self, residuals: &[V]) -> V {
        match self.specification.bandwidth {
            Some(given) => V::splat(given as f64),
            None => andrews_bandwidth(residuals),
        }
    }

    /// The place of the candidate that BIC chooses, on the rows that all share.
    #[inline(always)]
    fn choose<V: Lanes>(&self, series: &[V], room: &mut RegressionRoom<V>) -> V {
        let [_, .., (.., window)] = &self.candidates[..] else { return V::zero() };
        let (rows, m) = (&window.rows, self.regressors());
        let (mut rest, mut written) = (self.write_levels(series, rows, &mut room.columns), 0..0);
        for &(leads, lags, _) in &self.candidates {
            let wanted = -(lags as isize)..leads as isize + 1;
            rest = self.write_changes(series, (rows, wanted.start..written.start), rest);
            rest = self.write_changes(series, (rows, written.end..wanted.end), rest);
            written = wanted;
        }
        rest[..rows.len()].copy_from_slice(self.rows_of(series, m, rows));
        let count = self.most_columns();
        self.factor(window, count, room);
        let (target, nobs) = (&room.lower[(count - 1) * count..][..count], rows.len() as f64);
        let (mut best, mut chosen) = (V::splat(f64::INFINITY), V::splat(f64::NAN));
        for (at, (leads, lags, _)) in self.candidates.iter().enumerate() {
            let used = self.size() + m * (leads + lags + 1);
            let price = (Criterion::Bic.penalty(nobs) * used as f64 / nobs).exp();
            let criterion = dot(&target[used..], &target[used..]) * V::splat(price);
            chosen = V::select_lt(criterion, best, V::splat(at as f64), chosen);
            best = V::select_lt(criterion, best, criterion, best);
        }
        chosen
    }

    fn dynamic<V: Lanes>(&self, series: &[V], room: &mut RegressionRoom<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (chosen, m) = (self.choose(series, room), self.regressors());
                let (mut kept, mut long_run) = (room.estimate.clone(), LongRunCovariance::new(1));
                kept.coefficients.fill(V::splat(f64::NAN));
                for (at, (leads, lags, window)) in self.candidates.iter().enumerate() {
                    let (distance, half) = ((chosen - V::splat(at as f64)).abs(), V::splat(0.5));
                    if !distance.any_lt(half) {
                        continue;
                    }
                    let (rows, around) = (&window.rows, -(*lags as isize)..*leads as isize + 1);
                    let count = m * around.len() + self.size() + 1;
                    let rest = self.write_changes(series, (rows, around), &mut room.columns);
                    self.write_levels(series, rows, rest)[..rows.len()]
                        .copy_from_slice(self.rows_of(series, m, rows));
                    self.solve(window, count, room);
                    let residuals = &room.columns[(count - 1) * rows.len()..][..rows.len()];
                    room.estimate.bandwidth = self.bandwidth(residuals);
                    long_run.estimate_by_lane(residuals, room.estimate.bandwidth);
                    self.set_covariance(
                        long_run.two_sided(0, 0) / V::splat(rows.len() as f64),
                        room,
                    );
                    (room.estimate.leads, room.estimate.lags) =
                        (V::splat(*leads as f64), V::splat(*lags as f64));
                    for (kept, found) in kept.entries().zip(room.estimate.entries()) {
                        *kept = V::select_lt(distance, half, *found, *kept);
                    }
                }
                room.estimate = kept;
            },
        )
    }

    /// Estimates the long-run covariance of the plain regression's residual and the regressors'
    /// changes. Returns the residual's long-run regression on the changes, and the variance left.
    #[inline(always)]
    fn first_stage<V: Lanes>(&self, series: &[V], room: &mut RegressionRoom<V>) -> (Vec<V>, V) {
        let (specification, m) = (&self.specification, self.regressors());
        let (rows, n) = (specification.rows, specification.rows - 1);
        self.write_levels(series, &self.all.rows, &mut room.columns)[..rows]
            .copy_from_slice(&series[m * rows..]);
        self.solve(&self.all, self.size() + 1, room);
        room.errors[..n].copy_from_slice(&room.columns[self.size() * rows + 1..][..n]);
        let levels = &mut room.columns[..m * rows];
        levels.copy_from_slice(&series[..m * rows]);
        if !specification.plain_changes && specification.method != LongRunMethod::Imols {
            for column in levels.chunks_exact_mut(rows) {
                project_out(&self.every_term, column, |_, _| {});
            }
        }
        self.write_changes(levels, (&self.after_first.rows, 0..1), &mut room.errors[n..]);
        room.estimate.bandwidth = self.bandwidth(&room.errors[..n]);
        room.long_run.estimate_by_lane(&room.errors, room.estimate.bandwidth);
        let (mut omega, mut slopes) = (vec![V::zero(); m * m], vec![V::zero(); m]);
        for i in 0..m {
            slopes[i] = room.long_run.two_sided(i + 1, 0);
            (0..m).for_each(|j| omega[i * m + j] = room.long_run.two_sided(i + 1, j + 1));
        }
        cholesky(&mut omega, m);
        solve_lower(View::new(&omega, m, m), &mut slopes, 1);
        let variance = (room.long_run.two_sided(0, 0) - dot(&slopes, &slopes)) / V::splat(n as f64);
        solve_lower_transposed(View::new(&omega, m, m), &mut slopes);
        (slopes, variance)
    }

    fn modified<V: Lanes>(&self, series: &[V], room: &mut RegressionRoom<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (slopes, variance) = self.first_stage(series, room);
                if self.specification.method == LongRunMethod::Imols {
                    return self.integrated(series, variance, room);
                }
                let (window, m, size) = (&self.after_first, self.regressors(), self.size());
                let n = window.rows.len();
                let target = &mut self.write_levels(series, &window.rows, &mut room.columns)[..n];
                target.copy_from_slice(self.rows_of(series, m, &window.rows));
                for (&slope, changes) in slopes.iter().zip(room.errors[n..].chunks_exact(n)) {
                    subtract_multiple(target, slope, changes);
                }
                if self.specification.method == LongRunMethod::Ccr {
                    self.make_canonical(room);
                }
                self.solve(window, size + 1, room);
                if self.specification.method == LongRunMethod::Fmols {
                    self.remove_bias(&slopes, room);
                }
                self.set_covariance(variance, room);
            },
        )
    }

    /// FM-OLS's correction for the errors' correlation with the regressors' past.
    #[inline(always)]
    fn remove_bias<V: Lanes>(&self, slopes: &[V], room: &mut RegressionRoom<V>) {
        let (size, m, rows) = (self.size(), self.regressors(), self.specification.rows as f64);
        let factor = if self.specification.plain_changes { rows / (rows - 1.0) } else { 1.0 };
        let mut bias = vec![V::zero(); m];
        for j in 0..m {
            bias[j] = room.long_run.one_sided(0, j + 1);
            (0..m).for_each(|i| bias[j] -= slopes[i] * room.long_run.one_sided(i + 1, j + 1));
        }
        for row in room.inverse.chunks_exact(size) {
            let weight = V::splat(factor) * dot(&row[size - m..], &bias);
            subtract_multiple(&mut room.estimate.coefficients, weight, row);
        }
    }

    /// Park's transformation of the written regressors and dependent series.
    #[inline(always)]
    fn make_canonical<V: Lanes>(&self, room: &mut RegressionRoom<V>) {
        let (size, m, n) = (self.size(), self.regressors(), self.specification.rows - 1);
        let (count, mut weights) = (m + 1, vec![V::zero(); m + 1]);
        let mut moments = vec![V::zero(); count * count];
        (0..count * count)
            .for_each(|at| moments[at] = room.long_run.at_once(at / count, at % count));
        cholesky(&mut moments, count);
        let (regressors, target) = room.columns[(size - m) * n..].split_at_mut(m * n);
        for (j, regressor) in regressors.chunks_exact_mut(n).enumerate() {
            (0..count).for_each(|i| weights[i] = room.long_run.one_sided(i, j + 1));
            solve_lower(View::new(&moments, count, count), &mut weights, 1);
            solve_lower_transposed(View::new(&moments, count, count), &mut weights);
            let slope = room.estimate.coefficients[size - m + j];
            for (&weight, errors) in weights.iter().zip(room.errors.chunks_exact(n)) {
                subtract_multiple(regressor, weight, errors);
                subtract_multiple(target, weight * slope, errors);
            }
        }
    }

    #[inline(always)]
    fn integrated<V: Lanes>(&self, series: &[V], variance: V, room: &mut RegressionRoom<V>) {
        let (size, m, rows) = (self.size(), self.regressors(), self.specification.rows);
        let (levels, sums) = room.columns.split_at_mut(m * rows);
        for (at, level) in levels.iter_mut().enumerate() {
            *level = series[at] + V::splat(self.specification.origins[at / rows]);
        }
        self.write_levels(series, &self.all.rows, sums)[..rows]
            .copy_from_slice(&series[m * rows..]);
        sums[..(size + 1) * rows].chunks_exact_mut(rows).for_each(accumulate);
        self.solve(&self.summed, m + size + 1, room);
        // Each coefficient is a weighted sum of the running sums, and so of the errors themselves.
        let (orthonormal, weights) = (&room.columns[m * rows..], &mut vec![V::zero(); size * rows]);
        for (i, weights) in weights.chunks_exact_mut(rows).enumerate() {
            for (j, column) in orthonormal.chunks_exact(rows).enumerate().take(size) {
                subtract_multiple(weights, -room.inverse[j * size + i], column);
            }
            weights.reverse();
            accumulate(weights);
        }
        for (at, entry) in room.estimate.covariance.iter_mut().enumerate() {
            let (i, j) = (at / size * rows, at % size * rows);
            *entry = variance * long_dot(&weights[i..i + rows], &weights[j..]);
        }
    }
}

impl<V: Lanes> Estimate<V> {
    #[inline(always)]
    fn entries(&mut self) -> impl Iterator<Item = &mut V> {
        let choices = [&mut self.leads, &mut self.lags, &mut self.bandwidth];
        self.coefficients.iter_mut().chain(&mut self.covariance).chain(choices)
    }

    /// The covariance of two weighted sums of the coefficients.
    #[inline(always)]
    pub fn covariance_of(&self, first: &[f64], second: &[f64]) -> V {
        let mut sum = V::zero();
        for (&weight, row) in first.iter().zip(self.covariance.chunks_exact(first.len())) {
            sum = V::splat(weight).mul_add(long_dot(second, row), sum);
        }
        sum
    }
}
