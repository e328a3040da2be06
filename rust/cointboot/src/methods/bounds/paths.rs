//! Samples that are made a row at a time: the regressors from their marginal model, then their rises
//! and falls, and then the dependent series from the conditional equation.

use lanes::Lanes;
use lanes::columns::long_dot;
use lanes::linalg::{solve_lower_transposed, subtract_multiple};
use models::model::{SMALLEST_UNLEVERED, System};
use nalgebra::{DMatrix, DVector};
use resample::note::Note;
use resample::shocks::ResidualPool;
use resample::{Bootstrap, Generator, Streams};

use super::null::marginal_fit;
use super::parts::Parts;
use super::regression::{Columns, Regression, Solved, Sum};
use super::variables::Variable;
use crate::{Control, Error, Model, Result};

/// What all samples of one equation share. The dependent series is the model's last.
pub(super) struct Setting<'a> {
    /// Its series have a size near 1, and its order is that of the marginal model.
    pub model: Model,
    pub parts: &'a Parts,
    /// On the rows after that order.
    pub equation: Regression,
    pub options: &'a Bootstrap,
    pub control: &'a Control,
}

/// Sums of the equation's coefficients, each with the value that it is given.
pub(super) type Imposed = Vec<(Sum, f64)>;

pub(super) struct Paths<'a> {
    setting: &'a Setting<'a>,
    imposed: Imposed,
    streams: Streams,
    /// The data's columns, whose first rows start each sample.
    start: Vec<f64>,
    /// For each regressor, its equation's weights on the lagged changes, newest first, and the levels.
    marginal: Vec<Vec<f64>>,
    /// Those of the conditional equation.
    pub coefficients: Vec<f64>,
    errors: ResidualPool<f64>,
}

impl<'a> Setting<'a> {
    /// `orders` are those of the series, and `lags` that of the marginal model, which is no shorter.
    pub fn new(
        (model, parts): (&Model, &'a Parts),
        orders: &[usize],
        lags: usize,
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Self> {
        let model = in_own_units(model).at_order(lags);
        let equation = Regression::new(&parts.model(&model)?, &parts.orders(orders), lags);
        Ok(Self { model, parts, equation, options, control })
    }

    /// The data as a sample.
    pub fn data(&self) -> Result<Vec<f64>> {
        Ok(self.parts.model(&self.model)?.data.values.as_slice().to_vec())
    }
}

/// The model with each series divided by its size.
pub(super) fn in_own_units(model: &Model) -> Model {
    let mut scaled = model.clone();
    let series = scaled.data.values.column_iter_mut();
    series.zip(sizes(model)).for_each(|(mut series, size)| series /= size);
    scaled
}

/// Each series' largest change.
pub(super) fn sizes(model: &Model) -> Vec<f64> {
    let largest =
        |values: &[f64]| values.windows(2).map(|x| (x[1] - x[0]).abs()).fold(0.0, f64::max);
    model.data.values.as_slice().chunks(model.data.values.nrows()).map(largest).collect()
}

/// Least squares under the restrictions: the coefficients and the residuals.
fn restricted(solved: &Solved<f64>, imposed: &Imposed) -> Option<(Vec<f64>, Vec<f64>)> {
    let (size, mut coefficients) = (solved.coefficients.len(), solved.coefficients.clone());
    let nobs = solved.columns.len() / (size + 1);
    let mut residuals =
        Vec::from_iter(solved.columns[size * nobs..].iter().map(|x| x * solved.squares.sqrt()));
    if !imposed.is_empty() {
        let sums = Vec::from_iter(imposed.iter().map(|each| each.0.clone()));
        let misses = imposed.iter().map(|(sum, value)| {
            sum.iter().map(|&(j, weight)| weight * coefficients[j]).sum::<f64>() - value
        });
        let (q, r) = DMatrix::from_vec(size, sums.len(), solved.directions(&sums)).qr().unpack();
        // The shortest step, in the coordinates of the orthonormalised regressors, that ends the misses.
        let mut step =
            q * r.tr_solve_upper_triangular(&DVector::from_iterator(sums.len(), misses))?;
        for (&length, column) in step.iter().zip(solved.columns.chunks_exact(nobs)) {
            subtract_multiple(&mut residuals, -length, column);
        }
        solve_lower_transposed(solved.factor(), step.as_mut_slice());
        subtract_multiple(&mut coefficients, 1.0, step.as_slice());
    }
    coefficients.iter().all(|value| value.is_finite()).then_some((coefficients, residuals))
}

impl<'a> Paths<'a> {
    pub fn new(setting: &'a Setting, imposed: Imposed, streams: Streams) -> Result<Self> {
        Self::of_data(setting, &setting.model, imposed, streams)
    }

    fn of_data(
        setting: &'a Setting,
        model: &Model,
        imposed: Imposed,
        streams: Streams,
    ) -> Result<Self> {
        let (system, equation) = (System::new(model, setting.control)?, &setting.equation);
        let (layout, start) =
            (system.layout, setting.parts.model(model)?.data.values.as_slice().to_vec());
        let (p, nobs, mut solved) = (layout.series, layout.nobs, equation.room());
        equation.solve(&start, &mut solved);
        let degenerate = || {
            Error::input(
                "the model that makes the samples is degenerate in these data; use shorter orders or fewer series",
            )
        };
        let (coefficients, own) = restricted(&solved, &imposed).ok_or_else(degenerate)?;
        let (fit, unwhiten) = (marginal_fit(&system, model.deterministic), system.unwhiten());
        let mut residuals =
            &unwhiten * DMatrix::from_vec(p, nobs, fit.residuals(&system.data, &system.fixed));
        let weights =
            &unwhiten * DMatrix::from_row_slice(p, layout.regressors(), &fit.coefficients);
        let on_series = |first: usize| weights.columns(first, p) * &system.whiten;
        let blocks = Vec::from_iter((layout.fixed2..=layout.n2()).step_by(p).map(on_series));
        let fixed = Vec::from_iter((0..layout.fixed()).map(|j| layout.fixed_column(j)));
        let mut drift = weights.select_columns(&fixed)
            * DMatrix::from_column_slice(fixed.len(), nobs, &system.fixed);
        let at_origin = on_series(layout.n2()) * DVector::from_column_slice(&system.origin);
        drift.column_iter_mut().for_each(|mut row| row -= &at_origin);
        residuals *= (nobs as f64 / (nobs - layout.n2()) as f64).sqrt();
        for t in 0..nobs {
            let terms = equation.fixed.iter().zip(&coefficients);
            drift[(p - 1, t)] =
                terms.map(|(values, weight)| weight * values[layout.lags + t]).sum();
            let hat: f64 = (0..equation.size()).map(|j| solved.columns[j * nobs + t].powi(2)).sum();
            let share = if setting.options.uses_leverage() { 1.0 - hat } else { 1.0 };
            residuals[(p - 1, t)] =
                if share < SMALLEST_UNLEVERED { 0.0 } else { own[t] / share.sqrt() };
        }
        let means = residuals.column_mean();
        residuals.column_iter_mut().for_each(|mut row| row -= &means);
        let covariance =
            (&residuals * residuals.transpose() / nobs as f64).cholesky().ok_or_else(degenerate)?;
        let factor = covariance.l().transpose().as_slice().to_vec();
        let errors = ResidualPool {
            drift: drift.as_slice().to_vec(),
            ..ResidualPool::new(setting.options.scheme, p, residuals.as_slice().to_vec(), factor)
        };
        let row =
            |i: usize| blocks.iter().flat_map(|block| (0..p).map(move |j| block[(i, j)])).collect();
        let marginal = (0..p - 1).map(row).collect();
        Ok(Self { setting, imposed, streams, start, marginal, coefficients, errors })
    }

    /// The data of the series themselves, by row.
    fn series(&self, row: usize) -> impl Iterator<Item = f64> {
        let values = &self.setting.model.data.values;
        (0..values.ncols()).map(move |j| values[(row, j)])
    }
}

/// The shocks by row, and the series' lagged changes and levels as the marginal model reads them.
pub(super) type Room<V> = (Vec<V>, Vec<V>);

impl Paths<'_> {
    #[inline(always)]
    fn begin<V: Lanes>(&self, columns: &mut [V], state: &mut [V]) {
        let (rows, first, p) =
            (self.setting.equation.rows, self.setting.equation.first, self.errors.series);
        for (to, from) in columns.chunks_exact_mut(rows).zip(self.start.chunks_exact(rows)) {
            (0..first).for_each(|t| to[t] = V::splat(from[t]));
        }
        for (lag, changes) in (1..first).zip(state.chunks_exact_mut(p)) {
            let pairs = self.series(first - lag).zip(self.series(first - lag - 1));
            changes
                .iter_mut()
                .zip(pairs)
                .for_each(|(to, (now, before))| *to = V::splat(now - before));
        }
        let levels = state[(first - 1) * p..].iter_mut();
        levels.zip(self.series(first - 1)).for_each(|(to, level)| *to = V::splat(level));
    }
}

impl Generator for Paths<'_> {
    type Kind = Columns;
    type Scratch<V: Lanes> = Room<V>;

    fn cost(&self) -> f64 {
        let equation = &self.setting.equation;
        (equation.rows * (self.errors.series + 2) * equation.size()) as f64
    }

    fn footprint(&self) -> usize {
        2 * self.start.len()
    }

    fn room<V: Lanes>(&self, _: bool) -> (Vec<V>, Room<V>) {
        let (zeros, lags) = (|length| vec![V::zero(); length], self.setting.equation.first);
        let room = (zeros(self.errors.residuals.len()), zeros(lags * self.errors.series));
        (zeros(self.start.len()), room)
    }

    #[inline(always)]
    fn generate<V: Lanes>(
        &self,
        first: u64,
        columns: &mut Vec<V>,
        (shocks, state): &mut Room<V>,
    ) -> V {
        let (Setting { equation, parts, .. }, p) = (self.setting, self.errors.series);
        let (rows, dependent, lagged) = (equation.rows, parts.0.len() - 1, state.len() - p);
        self.errors.fill_rows(|lane| self.streams.rng(first + lane), shocks);
        self.begin(columns, state);
        for (t, changes) in (equation.first..).zip(shocks.chunks_exact_mut(p)) {
            for (change, weights) in changes.iter_mut().zip(&self.marginal) {
                *change += long_dot(weights, state);
            }
            for (column, &(series, part)) in parts.0[..dependent].iter().enumerate() {
                columns[column * rows + t] =
                    columns[column * rows + t - 1] + part.of(changes[series]);
            }
            let level = |series: usize, lag: usize| columns[series * rows + t - lag];
            for (variable, &weight) in equation.variables.all.iter().zip(&self.coefficients) {
                let value = match *variable {
                    Variable::Fixed(_) => continue,
                    Variable::Level { series, lag } => level(series, lag),
                    Variable::Change { series, lag } => level(series, lag) - level(series, lag + 1),
                };
                changes[p - 1] = V::splat(weight).mul_add(value, changes[p - 1]);
            }
            columns[dependent * rows + t] = columns[dependent * rows + t - 1] + changes[p - 1];
            if lagged > 0 {
                state.copy_within(..lagged - p, p);
                state[..p].copy_from_slice(changes);
            }
            state[lagged..].iter_mut().zip(&*changes).for_each(|(level, &change)| *level += change);
        }
        V::zero()
    }

    fn nested(&self, replication: u64) -> Option<Self> {
        let (mut columns, mut room) = self.room::<f64>(false);
        self.generate(replication, &mut columns, &mut room);
        let (mut model, first) = (self.setting.model.clone(), self.setting.equation.first);
        let values = &mut model.data.values;
        for (t, changes) in (first..).zip(room.0.chunks_exact(self.errors.series)) {
            changes
                .iter()
                .enumerate()
                .for_each(|(j, change)| values[(t, j)] = values[(t - 1, j)] + change);
        }
        Self::of_data(self.setting, &model, self.imposed.clone(), self.streams.nested(replication))
            .ok()
    }

    fn notes(&self) -> Vec<Note> {
        Vec::from_iter(self.setting.model.held_fixed_note(false))
    }
}
