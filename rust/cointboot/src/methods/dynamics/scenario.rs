//! Forecasts that are given the paths of some series. They take the least shocks that deliver those
//! paths (Waggoner and Zha 1999), so they do not depend on how shocks are identified.

use lanes::Lanes;
use lanes::columns::{gram_schmidt, long_dot};
use lanes::linalg::{View, dot, solve_lower, subtract_multiple};
use models::estimate::Diagnostic;
use models::estimate::var::Var;
use nalgebra::DMatrix;
use resample::note::Note;

use super::shocks::{Shocks, impact};
use crate::{Error, Result, limits};

/// A scenario is far from the forecast if its shocks have a p-value below this.
const FAR: f64 = 0.01;

pub(super) struct Scenario {
    /// The place `step * p + i` of each value that is given, and that value.
    given: Vec<(usize, f64)>,
    /// The standard deviations of the errors.
    sizes: Vec<f64>,
    steps: usize,
    /// The shocks of all series up to the last step that is given.
    count: usize,
}

pub(super) struct Room<V> {
    responses: Vec<V>,
    /// How each given value depends on the shocks, made orthonormal, and the factor that does so.
    rows: Vec<V>,
    lower: Vec<V>,
    /// The shocks' coordinates on those rows.
    misses: Vec<V>,
    shocks: Vec<V>,
}

impl Scenario {
    /// `paths` has a row for each step and a column for each series, with NaN for what is free.
    /// None if all is free.
    pub fn new(paths: &DMatrix<f64>, steps: usize, sizes: &[f64]) -> Result<Option<Self>> {
        let p = sizes.len();
        if paths.shape() != (steps, p) || paths.iter().any(|value| value.is_infinite()) {
            return Err(Error::input(format!(
                "the given paths must have {steps} rows and {p} columns, of finite values or blanks; correct them"
            )));
        }
        let values = (0..steps * p).map(|at| (at, paths[(at / p, at % p)]));
        let given = Vec::from_iter(values.filter(|value| !value.1.is_nan()));
        let Some(count) = given.last().map(|last| (last.0 / p + 1) * p) else { return Ok(None) };
        limits::check(
            given.len(),
            limits::PATH_VALUES / (steps * p),
            "given values, at this many steps,",
        )?;
        Ok(Some(Self { given, sizes: sizes.to_vec(), steps, count }))
    }

    pub fn room<V: Lanes>(&self) -> Room<V> {
        let (given, zeros) = (self.given.len(), |length| vec![V::zero(); length]);
        Room {
            responses: zeros(self.steps * self.sizes.len().pow(2)),
            rows: zeros(given * self.count),
            lower: zeros(given * given),
            misses: zeros(given),
            shocks: zeros(self.count),
        }
    }

    /// The effect of the `shocks` on the value at a place.
    #[inline(always)]
    fn effect<V: Lanes>(&self, responses: &[V], at: usize, shocks: &[V]) -> V {
        let (p, mut sum) = (self.sizes.len(), V::zero());
        for (step, shocks) in shocks.chunks_exact(p).enumerate().take(at / p + 1) {
            sum += dot(shocks, &responses[(at - step * p) * p..]);
        }
        sum * V::splat(self.sizes[at % p])
    }

    /// Moves a `path` of the model `var` onto the given values.
    pub fn impose<V: Lanes>(&self, var: &Var<V>, room: &mut Room<V>, path: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let (p, Room { responses, rows, lower, misses, shocks }) = (var.series, room);
                impact(Shocks::Cholesky, &Vec::from_iter(0..p), var, responses);
                var.propagate(responses);
                rows.fill(V::zero());
                for ((&(at, value), row), miss) in
                    self.given.iter().zip(rows.chunks_exact_mut(self.count)).zip(&mut *misses)
                {
                    *miss = (V::splat(value) - path[at]) / V::splat(self.sizes[at % p]);
                    for (step, row) in row.chunks_exact_mut(p).enumerate().take(at / p + 1) {
                        row.copy_from_slice(&responses[(at - step * p) * p..][..p]);
                    }
                }
                gram_schmidt(rows, self.count, lower);
                solve_lower(View::new(lower, misses.len(), misses.len()), misses, 1);
                shocks.fill(V::zero());
                for (row, &miss) in rows.chunks_exact(self.count).zip(&*misses) {
                    subtract_multiple(shocks, -miss, row);
                }
                for (at, value) in path.iter_mut().enumerate() {
                    *value += self.effect(responses, at, shocks);
                }
                self.given.iter().for_each(|&(at, value)| path[at] = V::splat(value));
            },
        )
    }

    /// Takes out of the forecast errors' standard `deviations` what the given values explain.
    pub fn narrow(&self, room: &Room<f64>, deviations: &mut [f64]) {
        for (at, deviation) in deviations.iter_mut().enumerate() {
            let share = |row| (self.effect(&room.responses, at, row) / *deviation).powi(2);
            *deviation *=
                (1.0 - room.rows.chunks_exact(self.count).map(share).sum::<f64>()).max(0.0).sqrt();
        }
        self.given.iter().for_each(|&(at, _)| deviations[at] = 0.0);
    }

    /// A note if the shocks in the room are implausible, at this relative `volatility`.
    pub fn note(&self, room: &Room<f64>, volatility: f64) -> Option<Note> {
        let squares = long_dot(&room.misses, &room.misses) / volatility.powi(2);
        let is_far = Diagnostic::chi_squared(squares, self.given.len())?.pvalue < FAR;
        is_far.then(|| Note::new("far_scenario", format!(
            "The given paths are far from the model's own forecast: they take shocks {:.1} times the usual size. The model may not hold so far from its data. Check that the values are levels, in the data's units.",
            (squares / self.given.len() as f64).sqrt()
        )))
    }
}
