//! Bias correction by a bootstrap before the bootstrap (Cavaliere, Taylor and Trenkler 2013).

use nalgebra::DMatrix;

use super::null_model::Workspace;
use super::{NullModel, SystemTest};
use crate::bootstrap::{BiasCorrection, Bootstrap, Job, draw};
use crate::lanes::Lanes;
use crate::lanes::linalg::{
    View, cholesky, dot, solve_lower, solve_lower_transposed, subtract_multiple,
};
use crate::model::{Fit, Layout, Sample, roots};
use crate::note::Note;
use crate::{Error, Result};

/// Values held at once while the estimates of many samples are averaged.
const ROUND: usize = 1 << 20;

/// What is added to the estimates. The default adds nothing.
#[derive(Clone, Default)]
pub(super) struct Correction {
    /// Of the Gammas, a row an equation.
    gamma: Vec<f64>,
    /// Of `alpha beta'` through alpha, a row an equation; empty unless alpha is corrected.
    pi: Vec<f64>,
    /// The data's `L11`, which says how near two relations are.
    metric: Vec<f64>,
}

/// The normalisation of a beta: the columns of `S11 beta (beta' S11 beta)⁻¹`, its dual basis.
#[derive(Default)]
struct Anchor {
    dual: Vec<f64>,
}

impl Anchor {
    fn new(fit: &Fit<f64>, data: &Sample<f64>) -> Result<Self> {
        let (n1, lower) = (fit.layout.n1(), data.l11().to_matrix());
        let beta = DMatrix::from_column_slice(n1, fit.rank, &fit.beta);
        let products = &lower * lower.tr_mul(&beta);
        let inverse = beta.tr_mul(&products).try_inverse();
        let inverse = inverse.ok_or_else(|| {
            Error::input(
                "alpha cannot be bias-corrected, since beta is degenerate; drop correct_alpha",
            )
        })?;
        Ok(Self { dual: (products * inverse).as_slice().to_vec() })
    }

    /// Column `j` of alpha, entry `i`, once the fit's beta is rotated onto the anchor
    /// (`anchor' S11 beta = anchor' S11 anchor`). That is `alpha beta'` times the dual basis.
    #[inline(always)]
    fn rotated_alpha<V: Lanes>(&self, fit: &Fit<V>, i: usize, j: usize) -> V {
        let mut sum = V::zero();
        for (&pi, &dual) in
            fit.equation(i)[fit.layout.n2()..].iter().zip(&self.dual[j * fit.layout.n1()..])
        {
            sum = pi.mul_add(V::splat(dual), sum);
        }
        sum
    }
}

fn gamma_columns(layout: Layout) -> usize {
    layout.n2() - layout.fixed2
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

impl Correction {
    fn scaled(&self, share: f64) -> Self {
        let scale = |values: &[f64]| values.iter().map(|value| value * share).collect();
        Self { gamma: scale(&self.gamma), pi: scale(&self.pi), metric: self.metric.clone() }
    }

    /// Corrects a fit to `sample` whose long run is imposed.
    #[inline(always)]
    pub fn apply<V: Lanes>(&self, fit: &mut Fit<V>, sample: &Sample<V>) {
        let (layout, count) = (fit.layout, gamma_columns(fit.layout));
        let mut explained = vec![V::zero(); layout.fixed2];
        for (i, changes) in self.gamma.chunks(count.max(1)).enumerate() {
            for (j, &change) in (layout.fixed2..).zip(changes) {
                fit.coefficients[i * layout.regressors() + j] += V::splat(change);
                subtract_multiple(&mut explained, V::splat(change), sample.l().row(j));
            }
            absorb(fit, sample, i, &mut explained);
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
                // The columns of beta, then the rows of the correction, each times `L11`.
                let metric: Vec<V> = self.metric.iter().map(|&value| V::splat(value)).collect();
                let mut scores = vec![V::zero(); (r + p) * n1];
                for at in 0..(r + p) * n1 {
                    let weight =
                        if at < r * n1 { fit.beta[at] } else { V::splat(self.pi[at - r * n1]) };
                    subtract_multiple(
                        &mut scores[at / n1 * n1..][..=at % n1],
                        -weight,
                        &metric[at % n1 * n1..],
                    );
                }
                let mut products = vec![V::zero(); (r + p) * r];
                for at in 0..(r + p) * r {
                    products[at] = dot(&scores[at / r * n1..][..n1], &scores[at % r * n1..]);
                }
                let (gram, changes) = products.split_at_mut(r * r);
                cholesky(gram, r);
                let lower = View::new(gram, r, r);
                let mut means = vec![V::zero(); layout.fixed2];
                for (i, change) in changes.chunks_exact_mut(r).enumerate() {
                    solve_lower(lower, change, 1);
                    solve_lower_transposed(lower, change);
                    for j in 0..r {
                        fit.alpha[j * p + i] += change[j];
                        for row in 0..n1 {
                            subtract_multiple(
                                &mut means,
                                change[j] * fit.beta[j * n1 + row],
                                sample.l12().row(row),
                            );
                        }
                    }
                    absorb(fit, sample, i, &mut means);
                }
                fit.impose_long_run();
            },
        )
    }
}

/// The Gammas, and perhaps alpha, estimated on each sample of a null model.
struct Estimates<'m, 'a, T> {
    model: &'m NullModel<'a, T>,
    anchor: &'m Anchor,
    relations: usize,
}

impl<T: SystemTest> Estimates<'_, '_, T> {
    #[inline(always)]
    fn read<V: Lanes>(&self, fit: &Fit<V>, doubt: V, out: &mut [V]) {
        let (layout, p, count) = (fit.layout, fit.layout.series, gamma_columns(fit.layout));
        for i in 0..p {
            for j in 0..count {
                out[i * count + j] = fit.equation(i)[layout.fixed2 + j] + doubt;
            }
            for j in 0..self.relations {
                out[p * count + j * p + i] = self.anchor.rotated_alpha(fit, i, j) + doubt;
            }
        }
    }

    #[inline(always)]
    fn fit_and_read<V: Lanes>(
        &self,
        (workspace, fit): &mut (Workspace<V, T>, Fit<V>),
        doubt: V,
        out: &mut [V],
    ) {
        self.model.setting.estimate(&workspace.sample, &mut workspace.test, fit);
        fit.impose_long_run();
        self.read(fit, doubt, out);
    }
}

impl<T: SystemTest> Job for Estimates<'_, '_, T> {
    type Scratch<V: Lanes> = (Workspace<V, T>, Fit<V>);

    fn width(&self) -> usize {
        let layout = self.model.setting.system.layout;
        layout.series * (gamma_columns(layout) + self.relations)
    }

    fn cost(&self) -> f64 {
        self.model.cost()
    }

    fn footprint(&self) -> usize {
        self.model.footprint_with(0)
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let setting = self.model.setting;
        (self.model.workspace(false), Fit::new(setting.system.layout, setting.test.rank()))
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, scratch: &mut Self::Scratch<V>, first: u64, out: &mut [V]) {
        let doubt = self.model.samples(first, &mut scratch.0.sample);
        self.fit_and_read(scratch, doubt, out);
    }

    fn careful(&self, scratch: &mut Self::Scratch<f64>, replication: u64, out: &mut [f64]) {
        if self.model.careful_sample(replication, &mut scratch.0.sample) {
            self.fit_and_read(scratch, 0.0, out);
        } else {
            out.fill(f64::NAN);
        }
    }
}

impl Bootstrap {
    /// The units of progress in making a [`NullModel`] of this rank.
    pub(crate) fn bias_steps(&self, layout: Layout, rank: usize) -> usize {
        let needed = layout.lags > 1 || (self.correct_alpha && rank > 0);
        if needed && self.bias_correction.is_some() { self.bias_replications } else { 0 }
    }
}

/// The correction that the options ask for, and notes on it. `model` draws from `fit` as estimated.
pub(super) fn estimate<T: SystemTest>(
    model: &NullModel<T>,
    fit: &Fit<f64>,
) -> Result<(Correction, Vec<Note>)> {
    let (options, control, data) =
        (model.setting.options, model.setting.control, &model.setting.system.data);
    let count = options.bias_steps(fit.layout, fit.rank);
    let mut notes = Vec::new();
    if count == 0 {
        return Ok((Correction::default(), notes));
    }
    let relations = if options.correct_alpha { fit.rank } else { 0 };
    let anchor = if relations > 0 { Anchor::new(fit, data)? } else { Anchor::default() };
    let job = Estimates { model, anchor: &anchor, relations };

    // Summed in the order of the replications, so the mean is the same on any number of threads.
    let (mut sums, mut used) = (vec![0.0; job.width()], 0);
    let per_round = (ROUND / job.width()).max(64);
    for first in (0..count).step_by(per_round) {
        let draws = draw(&job, first..count.min(first + per_round), control)?;
        for row in draws.rows().filter(|row| !row.iter().any(|value| value.is_nan())) {
            subtract_multiple(&mut sums, -1.0, row);
            used += 1;
        }
    }
    if used < count {
        notes.push(Note::FailedBiasSamples { rank: fit.rank, failed: count - used, of: count });
    }
    if used == 0 {
        return Ok((Correction::default(), notes));
    }
    let mut gamma = vec![0.0; job.width()];
    job.read(fit, 0.0, &mut gamma);
    subtract_multiple(&mut gamma, 1.0 / used as f64, &sums);
    let alpha = gamma.split_off(fit.layout.series * gamma_columns(fit.layout));
    let (p, n1) = (fit.layout.series, fit.layout.n1());
    let entry = |at: usize| {
        (0..relations).map(|j| alpha[j * p + at / n1] * fit.beta[j * n1 + at % n1]).sum()
    };
    let full = Correction {
        gamma,
        pi: (0..if relations > 0 { p * n1 } else { 0 }).map(entry).collect(),
        metric: (0..n1).flat_map(|i| data.l11().row(i)).copied().collect(),
    };

    let stable = |share: f64| {
        let mut corrected = fit.clone();
        full.scaled(share).apply(&mut corrected, data);
        roots::is_stable(&corrected, control)
    };
    let share = match options.bias_correction {
        Some(BiasCorrection::Switching) if !stable(1.0)? => 0.0,
        Some(BiasCorrection::Shrink) if !stable(0.0)? => 0.0,
        Some(BiasCorrection::Shrink) => {
            // Step 3 of the root-correction bootstrap: the factors 0.99, 0.98, ... compound.
            let (mut share, mut percent) = (1.0, 100);
            while share > 0.0 && !stable(share)? {
                percent -= 1;
                share *= f64::from(percent) / 100.0;
            }
            share
        }
        _ => 1.0,
    };
    if share < 1.0 {
        notes.push(Note::PartialBiasCorrection { rank: fit.rank, share });
    }
    Ok((full.scaled(share), notes))
}
