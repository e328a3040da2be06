//! A correction of the bias, and how it changes a fit.

use lanes::Lanes;
use lanes::linalg::{View, cholesky, dot, solve_lower, solve_lower_transposed, subtract_multiple};

use crate::model::{Fit, Sample};

/// What is added to the estimates. The default adds nothing.
#[derive(Clone, Default)]
pub struct Correction {
    /// Of the Gammas, a row an equation.
    pub(super) gamma: Vec<f64>,
    /// Of `alpha beta'` through alpha, a row an equation; empty unless alpha is corrected.
    pub(super) pi: Vec<f64>,
    /// The data's `L11`, which says how near two relations are.
    pub(super) metric: Vec<f64>,
    /// Where alpha is restricted by column, the directions that it may take, each with its column.
    pub(super) directions: Vec<(usize, Vec<f64>)>,
}

impl Correction {
    pub(super) fn scaled(&self, share: f64) -> Self {
        let scale = |values: &[f64]| values.iter().map(|value| value * share).collect();
        Self { gamma: scale(&self.gamma), pi: scale(&self.pi), ..self.clone() }
    }

    /// Corrects a fit to `sample` whose long run is imposed.
    #[inline(always)]
    pub fn apply<V: Lanes>(&self, fit: &mut Fit<V>, sample: &Sample<V>) {
        let layout = fit.layout;
        let mut lost = vec![V::zero(); layout.fixed2];
        for (i, changes) in self.gamma.chunks(layout.lagged_changes().max(1)).enumerate() {
            for (j, &change) in (layout.fixed2..).zip(changes) {
                fit.coefficients[i * layout.regressors() + j] += V::splat(change);
                subtract_multiple(&mut lost, V::splat(change), sample.l().row(j));
            }
            absorb(fit, sample, i, &mut lost);
        }
        if !self.pi.is_empty() {
            self.apply_to_alpha(fit, sample);
        }
    }

    /// Alpha gains the regression, in the data, of the correction's term on the fit's relations. For
    /// the data's fit that is the correction itself; a second-level fit has another beta, and takes
    /// the nearest that it can.
    fn apply_to_alpha<V: Lanes>(&self, fit: &mut Fit<V>, sample: &Sample<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (layout, p, n1, r) = (fit.layout, fit.layout.series, fit.layout.n1(), fit.rank);
                let pi: Vec<V> = self.pi.iter().map(|&value| V::splat(value)).collect();
                let (relations, terms) = (self.in_data(&fit.beta, n1), self.in_data(&pi, n1));
                let (mut gram, mut changes) = (Vec::new(), Vec::new());
                for (rows, products) in [(&relations, &mut gram), (&terms, &mut changes)] {
                    for row in rows.chunks_exact(n1) {
                        for relation in relations.chunks_exact(n1) {
                            products.push(dot(row, relation));
                        }
                    }
                }
                if self.directions.is_empty() {
                    solve_each(&mut gram, r, &mut changes);
                } else {
                    self.regress_within_directions(&gram, r, &mut changes);
                }
                let mut lost = vec![V::zero(); layout.fixed2];
                for (i, change) in changes.chunks_exact(r).enumerate() {
                    for j in 0..r {
                        fit.alpha[j * p + i] += change[j];
                        for row in 0..n1 {
                            let weight = change[j] * fit.beta[j * n1 + row];
                            subtract_multiple(&mut lost, weight, sample.l12().row(row));
                        }
                    }
                    absorb(fit, sample, i, &mut lost);
                }
                fit.impose_long_run();
            },
        )
    }

    /// Turns the products of the terms with the relations, a row an equation, into the least-squares
    /// changes of alpha that keep each column's restrictions.
    #[inline(always)]
    fn regress_within_directions<V: Lanes>(&self, gram: &[V], r: usize, changes: &mut [V]) {
        let (mut normal, mut weights) = (Vec::new(), Vec::new());
        for (j, direction) in &self.directions {
            for (k, other) in &self.directions {
                normal.push(gram[j * r + k] * V::splat(dot(direction, other)));
            }
            let mut sum = V::zero();
            for (i, &share) in direction.iter().enumerate() {
                sum += changes[i * r + j] * V::splat(share);
            }
            weights.push(sum);
        }
        solve_each(&mut normal, self.directions.len(), &mut weights);
        changes.fill(V::zero());
        for ((j, direction), &weight) in self.directions.iter().zip(&weights) {
            for (i, &share) in direction.iter().enumerate() {
                changes[i * r + j] += weight * V::splat(share);
            }
        }
    }

    /// Each vector of `n1` weights times `L11`, so that inner products are those of the data's series.
    #[inline(always)]
    fn in_data<V: Lanes>(&self, vectors: &[V], n1: usize) -> Vec<V> {
        let mut images = vec![V::zero(); vectors.len()];
        for (image, vector) in images.chunks_exact_mut(n1).zip(vectors.chunks_exact(n1)) {
            for (i, row) in self.metric.chunks_exact(n1).enumerate() {
                for j in 0..=i {
                    image[j] = vector[i].mul_add(V::splat(row[j]), image[j]);
                }
            }
        }
        images
    }
}

/// Multiplies each of the `rows` by the inverse of the symmetric `matrix`, which is used up.
#[inline(always)]
fn solve_each<V: Lanes>(matrix: &mut [V], size: usize, rows: &mut [V]) {
    cholesky(matrix, size);
    let lower = View::new(matrix, size, size);
    for row in rows.chunks_exact_mut(size) {
        solve_lower(lower, row, 1);
        solve_lower_transposed(lower, row);
    }
}

/// Estimates the unrestricted fixed terms of an equation again, after its other terms have changed.
/// Otherwise the samples would drift by more or less than the data, and a trend that the model
/// absorbs would change the draws. `lost` has the coordinates, on the orthonormalised fixed terms,
/// of what the fitted values lost, and is left at zero.
#[inline(always)]
fn absorb<V: Lanes>(fit: &mut Fit<V>, sample: &Sample<V>, equation: usize, lost: &mut [V]) {
    solve_lower_transposed(sample.l().block(0, 0, lost.len(), lost.len()), lost);
    let coefficients = &mut fit.coefficients[equation * fit.layout.regressors()..];
    subtract_multiple(coefficients, V::splat(-1.0), lost);
    lost.fill(V::zero());
}
