//! Intervals for beta, alpha and the half-lives.
//!
//! Beta's precision varies much from sample to sample, so its intervals come from the draws of its
//! t-values. Those of alpha and the half-lives are percentiles of the bias-corrected draws.

use lanes::Lanes;
use lanes::linalg::{View, cholesky, dot, solve_lower, solve_lower_transposed, subtract_multiple};
use models::estimate::var::{Var, finite_or_never, longest_half_life};
use models::model::{Fit, Layout, Sample};
use nalgebra::DMatrix;
use resample::note::{Note, texts};

use super::Dynamics;
use super::draws::{Point, Quantity};
use crate::{Control, Error, Result, limits};

/// The most free coefficients of beta. A draw costs the cube of their number.
const MOST_FREE: usize = 500;

/// Estimates, with their bounds if a bootstrap was asked for. What is imposed is its own bound.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Interval {
    /// The maximum-likelihood estimates.
    pub values: DMatrix<f64>,
    /// The lower bounds and the upper ones.
    pub bounds: Option<(DMatrix<f64>, DMatrix<f64>)>,
}

/// The outcome of [`Dynamics::intervals`]. Each matrix has a column for each relation.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Intervals {
    /// The relations, normalised as in the fit.
    pub beta: Interval,
    /// The adjustment.
    pub alpha: Interval,
    /// One row. A bound is infinite where the relation may not revert.
    pub half_life: Interval,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// The length of the blocks of residuals; 1 if they were drawn singly.
    pub block_length: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// A relation of the data's fit, in working coordinates.
#[derive(Clone)]
pub(super) struct Relation {
    pub vector: Vec<f64>,
    /// An orthonormal basis of the directions in which it is free, one after another.
    pub free: Vec<f64>,
    /// Each row of the user's beta as a combination of those directions; None if it is imposed.
    pub rows: Vec<Option<Vec<f64>>>,
}

/// Beta's t-values against the data's, then alpha, then the half-lives; each relation by relation.
#[derive(Clone)]
pub(super) struct Coefficients {
    pub layout: Layout,
    pub relations: Vec<Relation>,
    deviations: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Studentized<V> {
    t: Vec<V>,
    errors: Vec<V>,
    /// Near zero if the restrictions on beta alone do not identify it.
    pivot: V,
}

/// `a' b` for vectors of `length`, one after another.
#[inline(always)]
fn products<V: Lanes>(a: &[V], b: &[V], length: usize) -> Vec<V> {
    let mut out = Vec::new();
    for x in a.chunks_exact(length) {
        for y in b.chunks_exact(length) {
            out.push(dot(x, y));
        }
    }
    out
}

#[inline(always)]
fn splat<V: Lanes>(values: &[f64]) -> Vec<V> {
    let mut out = vec![V::zero(); values.len()];
    out.iter_mut().zip(values).for_each(|(to, &from)| *to = V::splat(from));
    out
}

/// Overwrites `b` with the solution, given the Cholesky factor of the matrix.
#[inline(always)]
pub(super) fn solve<V: Lanes>(factor: &[V], b: &mut [V]) {
    let lower = View::new(factor, b.len(), b.len());
    solve_lower(lower, b, 1);
    solve_lower_transposed(lower, b);
}

impl Coefficients {
    /// Gives the fit the basis of its relations that is normalised and restricted as the data's is.
    #[inline(always)]
    pub fn normalize<V: Lanes>(&self, fit: &mut Fit<V>) -> V {
        let (p, n1, r) = (self.layout.series, self.layout.n1(), fit.rank);
        let (mut normal, mut pivot) = (vec![V::zero(); r * n1], V::splat(1.0));
        for (relation, vector) in self.relations.iter().zip(normal.chunks_exact_mut(n1)) {
            // Outside the free directions the vector must equal the data's.
            let mut fixed = fit.beta.clone();
            for direction in splat::<V>(&relation.free).chunks_exact(n1) {
                for column in fixed.chunks_exact_mut(n1) {
                    subtract_multiple(column, dot(column, direction), direction);
                }
            }
            let mut gram = products(&fixed, &fixed, n1);
            // The factor's ratios miss a column of which nothing but rounding is left.
            for (k, column) in fit.beta.chunks_exact(n1).enumerate() {
                let left = gram[k * r + k] / dot(column, column);
                pivot = V::select_lt(left, V::splat(1e-20), V::zero(), pivot);
            }
            pivot *= cholesky(&mut gram, r);
            let mut weights = products(&fixed, &splat(&relation.vector), n1);
            solve(&gram, &mut weights);
            for (&weight, column) in weights.iter().zip(fit.beta.chunks_exact(n1)) {
                subtract_multiple(vector, -weight, column);
            }
        }
        let mut gram = products(&normal, &normal, n1);
        cholesky(&mut gram, r);
        for i in 0..p {
            let mut loadings = products(&normal, &fit.equation(i)[self.layout.n2()..], n1);
            solve(&gram, &mut loadings);
            (0..r).for_each(|j| fit.alpha[j * p + i] = loadings[j]);
        }
        fit.beta = normal;
        pivot
    }

    /// The Cholesky factor of `alpha' Omega⁻¹ alpha ⊗ T S11` in the free directions, and their number.
    #[inline(always)]
    pub fn information<V: Lanes>(
        &self,
        fit: &Fit<V>,
        omega: &[V],
        sample: &Sample<V>,
    ) -> (Vec<V>, usize) {
        let (p, n1) = (self.layout.series, self.layout.n1());
        let (mut factor, mut alpha) = (omega.to_vec(), fit.alpha.clone());
        cholesky(&mut factor, p);
        for column in alpha.chunks_exact_mut(p) {
            solve_lower(View::new(&factor, p, p), column, 1);
        }
        let loadings = products(&alpha, &alpha, p);
        let (mut scores, mut owners) = (Vec::new(), Vec::new());
        for (j, relation) in self.relations.iter().enumerate() {
            for direction in relation.free.chunks_exact(n1) {
                let mut score = vec![V::zero(); n1];
                for i in 0..n1 {
                    subtract_multiple(
                        &mut score[..=i],
                        V::splat(-direction[i]),
                        sample.l11().row(i),
                    );
                }
                scores.extend(score);
                owners.push(j);
            }
        }
        let (mut information, count) = (products(&scores, &scores, n1), owners.len());
        for a in 0..count {
            for b in 0..=a {
                information[a * count + b] *= loadings[owners[a] * fit.rank + owners[b]];
            }
        }
        cholesky(&mut information, count);
        (information, count)
    }
}

impl Quantity for Coefficients {
    type Scratch<V: Lanes> = Studentized<V>;

    fn width(&self) -> usize {
        self.relations.len() * (self.layout.n1() + self.layout.series + 1)
    }

    fn scratch<V: Lanes>(&self) -> Studentized<V> {
        let zeros = vec![V::zero(); self.relations.len() * self.layout.n1()];
        Studentized { t: zeros.clone(), errors: zeros, pivot: V::zero() }
    }

    fn inspect<V: Lanes>(
        &self,
        fit: &mut Fit<V>,
        omega: &[V],
        sample: &Sample<V>,
        found: &mut Studentized<V>,
    ) {
        V::enter(
            #[inline(always)]
            || {
                found.pivot = self.normalize(fit);
                let (factor, count) = self.information(fit, omega, sample);
                let (n1, mut first, mut embedded) = (self.layout.n1(), 0, vec![V::zero(); count]);
                for (j, relation) in self.relations.iter().enumerate() {
                    let mut change = fit.beta[j * n1..][..n1].to_vec();
                    subtract_multiple(&mut change, V::splat(1.0), &splat(&relation.vector));
                    let moves = products(&splat(&relation.free), &change, n1);
                    for (i, weights) in relation.rows.iter().enumerate() {
                        let Some(weights) = weights.as_deref().map(splat::<V>) else { continue };
                        embedded.fill(V::zero());
                        embedded[first..][..weights.len()].copy_from_slice(&weights);
                        solve_lower(View::new(&factor, count, count), &mut embedded, 1);
                        found.errors[j * n1 + i] = dot(&embedded, &embedded).sqrt();
                        found.t[j * n1 + i] = dot(&weights, &moves) / found.errors[j * n1 + i];
                    }
                    first += moves.len();
                }
            },
        )
    }

    #[inline(always)]
    fn evaluate<V: Lanes>(
        &self,
        _: &Fit<V>,
        var: &mut Var<V>,
        found: &mut Studentized<V>,
        out: &mut [V],
    ) {
        let (t, rest) = out.split_at_mut(found.t.len());
        let (alpha, half_lives) = rest.split_at_mut(var.alpha.len());
        t.copy_from_slice(&found.t);
        for ((to, &from), &size) in
            alpha.iter_mut().zip(&var.alpha).zip(self.deviations.iter().cycle())
        {
            *to = from * V::splat(size);
        }
        for (j, half_life) in half_lives.iter_mut().enumerate() {
            *half_life = var.half_life(j, longest_half_life(self.layout.nobs));
        }
    }
}

impl Dynamics<'_> {
    /// Intervals for the relations, the adjustment and the half-lives.
    pub fn intervals(&self, control: &Control) -> Result<Intervals> {
        let mut point = Point::new(self, control)?;
        let coefficients = self.coefficients(&point)?;
        let (values, studentized) = point.value(&coefficients);
        if studentized.pivot < 1e-12 || !values.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "intervals need relations that the restrictions on beta identify by themselves; restrict or normalise each vector further",
            ));
        }
        let mut band = point.band(&coefficients, control)?;
        if let Some(band) = band.as_mut().filter(|_| self.invert) {
            let note = self.invert_beta(&point, &coefficients, band, control)?;
            point.notes.extend(note);
        }
        let (layout, vecm, r) = (coefficients.layout, &point.fitted.vecm, point.fitted.fit.rank);
        let (beta, alpha) = (&vecm.beta, &vecm.alpha);
        let (alpha_at, half_life_at) = (beta.values.len(), beta.values.len() + alpha.values.len());
        let beta_bound = |t: &[f64]| {
            beta.values.map_with_location(|i, j, value| {
                let at = j * layout.n1() + i;
                value - t[at] * studentized.errors[at]
            })
        };
        let alpha_bound = |drawn: &[f64]| {
            alpha.values.map_with_location(|i, j, value| {
                let imposed = alpha.standard_errors[(i, j)] == 0.0;
                if imposed { value } else { drawn[alpha_at + j * layout.series + i] }
            })
        };
        let half_lives =
            |drawn: &[f64]| DMatrix::from_fn(1, r, |_, j| finite_or_never(drawn[half_life_at + j]));
        let bounds = |bound: &dyn Fn(&[f64]) -> DMatrix<f64>| {
            band.as_ref().map(|band| (bound(&band.lower), bound(&band.upper)))
        };
        Ok(Intervals {
            // A high t means a low true value.
            beta: Interval {
                values: beta.values.clone(),
                bounds: bounds(&beta_bound).map(|(upper, lower)| (lower, upper)),
            },
            alpha: Interval { values: alpha.values.clone(), bounds: bounds(&alpha_bound) },
            half_life: Interval { values: half_lives(&values), bounds: bounds(&half_lives) },
            failed: band.as_ref().map_or(0, |band| band.failed),
            block_length: band.as_ref().map_or(1, |band| band.block_length),
            notes: texts(&point.notes),
            remarks: point.notes.clone(),
        })
    }

    fn coefficients(&self, point: &Point) -> Result<Coefficients> {
        let (system, vecm) = (&point.fitted.system, &point.fitted.vecm);
        if point.fitted.fit.rank == 0 {
            return Err(Error::input(
                "a fit of rank 0 has no relations; fit the model at rank 1 or more",
            ));
        }
        let free = vecm.free.iter().map(|space| space.dimension()).sum();
        limits::check(free, MOST_FREE, "free coefficients of beta")?;
        let ((to_user, to_working), n1) = (system.beta_maps(self.fit.model), system.layout.n1());
        let relation = |j: usize| {
            let free = vecm.free[j].mapped(&to_working);
            let moves = &to_user * &free;
            let row = |i: usize| {
                let varies = vecm.free[j].basis.iter().any(|direction| direction[i] != 0.0);
                varies.then(|| moves.row(i).iter().copied().collect())
            };
            Relation {
                vector: (&to_working * vecm.beta.values.column(j)).as_slice().to_vec(),
                free: free.as_slice().to_vec(),
                rows: (0..n1).map(row).collect(),
            }
        };
        Ok(Coefficients {
            layout: system.layout,
            relations: (0..vecm.free.len()).map(relation).collect(),
            deviations: point.coordinates.deviations.clone(),
        })
    }
}
