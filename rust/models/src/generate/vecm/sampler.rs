//! A fitted model made ready to generate samples.

use std::ops::Range;

use lanes::Lanes;
use lanes::linalg::cholesky;
use resample::shocks::{self, BLOCK, ResidualPool};
use resample::{Bootstrap, Control, Rng, Scheme, ShortRun, Start};

use super::recursion::Dynamics;
use crate::kernels::{Moments, SMALLEST_PIVOT_RATIO};
use crate::model::{Fit, Layout, ROWS, SMALLEST_UNLEVERED, Sample, System};

const ROWS_BETWEEN_CHECKS: usize = 64 * BLOCK;

/// The rows that a sample in `design` needs if the path of a model laid out as `own` is streamed.
pub(super) fn streamed_rows(own: Layout, design: Layout) -> usize {
    let start = design.rows() - own.nobs;
    // The first block has to reach the design's first row.
    if design.lags > start + BLOCK { design.rows() } else { 2 * start.max(design.lags) + BLOCK }
}

/// The residuals of the data's fit, as a generator with these options draws from them.
pub fn residual_pool(fit: &Fit<f64>, system: &System, options: &Bootstrap) -> ResidualPool<f64> {
    let mut sampler = Sampler::new(system.layout, options);
    sampler.set_residuals(fit, &system.data, system, options);
    sampler.errors
}

/// One model for all lanes (`C` is `f64`), or a model in each.
#[derive(Clone)]
pub struct Sampler<C> {
    layout: Layout,
    start: Start,
    pub(super) dynamics: Dynamics<C>,
    pub(super) errors: ResidualPool<C>,
    means: Vec<C>,
    block: Vec<[C; ROWS]>,
    basis: Vec<C>,
}

impl<C: Lanes> Sampler<C> {
    pub fn new(layout: Layout, options: &Bootstrap) -> Self {
        let zeros = |length| vec![C::zero(); length];
        Self {
            layout,
            start: options.start,
            dynamics: Dynamics::new(layout),
            errors: ResidualPool {
                scheme: options.scheme,
                series: layout.series,
                drift: zeros(layout.nobs * layout.series),
                residuals: zeros(layout.nobs * layout.series),
                covariance_factor: zeros(layout.series.pow(2)),
                block_length: options.block_length,
                volatility: None,
            },
            means: zeros(layout.series),
            block: vec![[C::zero(); ROWS]; layout.columns()],
            basis: zeros(layout.regressors().pow(2)),
        }
    }

    /// Takes the residuals of `fit`, ready to be drawn from.
    pub fn set_residuals(
        &mut self,
        fit: &Fit<C>,
        sample: &Sample<C>,
        system: &System,
        options: &Bootstrap,
    ) {
        C::enter(
            #[inline(always)]
            || {
                let (p, nobs, width) =
                    (self.layout.series, self.layout.nobs, self.layout.regressors());
                let full_rank = options.short_run == ShortRun::Unrestricted;
                let count = if options.uses_leverage() {
                    fit.hat_basis(sample, full_rank, &mut self.basis)
                } else {
                    0
                };
                self.means.fill(C::zero());
                let inflation = (nobs as f64 / fit.freedom() as f64).sqrt();
                // Residuals that change rows are drawn at a volatility of 1, and scaled to the new row's.
                let standardizing = system.scales.as_ref().filter(|_| !options.scheme.is_wild());
                self.errors.volatility =
                    standardizing.map(|scales| scales.iter().map(|scale| scale.recip()).collect());
                let per_row = C::splat(1.0 / nobs as f64);
                for (block, residuals) in self.errors.residuals.chunks_mut(ROWS * p).enumerate() {
                    sample.design_block(&system.fixed, block * ROWS, &mut self.block);
                    let (basis, scales) = (&self.basis[..count * width], system.scales.as_deref());
                    let mut factors = fit.block_unlevered(basis, &self.block, scales, block * ROWS);
                    for factor in &mut factors {
                        *factor = C::select_lt(
                            *factor,
                            C::splat(SMALLEST_UNLEVERED),
                            C::zero(),
                            C::splat(1.0) / *factor,
                        );
                    }
                    if options.inflate {
                        factors.iter_mut().for_each(|factor| *factor *= C::splat(inflation));
                    }
                    if let Some(scales) = standardizing {
                        for (factor, &scale) in factors.iter_mut().zip(&scales[block * ROWS..]) {
                            *factor *= C::splat(scale);
                        }
                    }
                    for i in 0..p {
                        let raw = fit.block_residuals(i, &self.block);
                        let mut sum = C::zero();
                        for t in 0..ROWS {
                            if let Some(residual) = residuals.get_mut(t * p + i) {
                                *residual = raw[t] * factors[t];
                                sum += *residual;
                            }
                        }
                        self.means[i] = sum.mul_add(per_row, self.means[i]);
                    }
                }
                // A mean that the volatile rows make would swamp the residuals of the calm ones.
                if system.scales.is_some() && standardizing.is_none() {
                    self.means.fill(C::zero());
                }
                for row in self.errors.residuals.chunks_exact_mut(p) {
                    for (residual, &mean) in row.iter_mut().zip(&self.means) {
                        *residual -= mean;
                    }
                }
                if self.errors.scheme == Scheme::Gaussian {
                    for i in 0..p {
                        for j in 0..=i {
                            let mut sum = C::zero();
                            for row in self.errors.residuals.chunks_exact(p) {
                                sum = row[i].mul_add(row[j], sum);
                            }
                            self.errors.covariance_factor[i * p + j] = sum * per_row;
                        }
                    }
                    cholesky(&mut self.errors.covariance_factor, p);
                }
            },
        )
    }

    /// Divides each row's residuals by the root of one less its hat value.
    pub fn studentize(&mut self, unlevered: &[f64]) {
        let rows = self.errors.residuals.chunks_exact_mut(self.layout.series);
        for (row, &share) in rows.zip(unlevered) {
            let factor = if share < SMALLEST_UNLEVERED { 0.0 } else { share.sqrt().recip() };
            row.iter_mut().for_each(|residual| *residual *= C::splat(factor));
        }
    }

    /// Takes the coefficients of `fit`.
    pub fn set_coefficients(&mut self, fit: &Fit<C>, fixed: &[f64]) {
        C::enter(
            #[inline(always)]
            || {
                let (layout, p, count) = (self.layout, self.layout.series, self.layout.fixed());
                self.dynamics.load(fit);
                if self.start == Start::Zero {
                    return;
                }
                for j in 0..count {
                    for i in 0..p {
                        let coefficient = fit.equation(i)[layout.fixed_column(j)];
                        for (row, terms) in
                            self.errors.drift.chunks_exact_mut(p).zip(fixed.chunks_exact(count))
                        {
                            let so_far = if j == 0 { C::zero() } else { row[i] };
                            row[i] = coefficient.mul_add(C::splat(terms[j]), so_far);
                        }
                    }
                }
            },
        )
    }

    /// Generates a path in each lane, a block of rows at a time. While a block is still in cache,
    /// `visit` gets its rows of the sample's design and where in the sample the first is stored. Returns
    /// where the last block ends. A cancelled run leaves the path unfinished.
    ///
    /// The path starts from the design's data, which may have more starting rows than the model
    /// needs. A sample that is not whole keeps the starting rows, the lags of the block, and the block.
    #[inline(always)]
    pub fn paths<V: Lanes>(
        &self,
        design: &System,
        control: &Control,
        stream: impl Fn(u64) -> Rng,
        sample: &mut Sample<V>,
        mut visit: impl FnMut(&mut Sample<V>, Range<usize>, usize),
    ) -> usize {
        let (p, k, nobs) =
            (self.layout.series, design.layout.rows() - self.layout.nobs, self.layout.nobs);
        let order = design.layout.lags;
        let kept = k.max(order);
        if self.start == Start::Data {
            for i in 0..k * p {
                sample.levels[i] = V::splat(design.data.levels[i]);
                sample.differences[i] = V::splat(design.data.differences[i]);
            }
        }
        let (mut rngs, mut at) = (shocks::lane_rngs::<V>(stream), k);
        for first in (0..nobs).step_by(BLOCK) {
            if first > 0 && !sample.is_whole() {
                sample.levels.copy_within((at - kept) * p..at * p, kept * p);
                sample.differences.copy_within((at - kept) * p..at * p, kept * p);
                at = 2 * kept;
            }
            if first % ROWS_BETWEEN_CHECKS == ROWS_BETWEEN_CHECKS - BLOCK
                && control.check().is_err()
            {
                break;
            }
            let count = BLOCK.min(nobs - first);
            shocks::fill(
                &self.errors,
                &mut rngs,
                first,
                &mut sample.differences[at * p..][..count * p],
            );
            self.dynamics.advance(sample, at..at + count);
            // In rows of the data. The design starts at row `order`, before or after the path does.
            let (start, end) = (k + first, k + first + count);
            let from = if first == 0 { order } else { start.max(order) };
            if from < end {
                visit(sample, from - order..end - order, at + from - start);
            }
            at += count;
        }
        at
    }

    /// Generates a sample in each lane, from `stream(lane)`, and factors it by Cholesky. Returns 0
    /// in the lanes that can be trusted and NaN in the others.
    #[inline(always)]
    pub fn samples<V: Lanes>(
        &self,
        control: &Control,
        moments: &Moments,
        stream: impl Fn(u64) -> Rng,
        sample: &mut Sample<V>,
    ) -> V {
        moments.start(sample);
        let end = self.paths(moments.design, control, stream, sample, |sample, rows, at| {
            moments.add(sample, rows, at)
        });
        V::select_lt(
            V::splat(SMALLEST_PIVOT_RATIO),
            moments.finish(sample, end),
            V::zero(),
            V::splat(f64::NAN),
        )
    }

    /// Generates a path from the given errors in place of drawn ones.
    #[inline]
    pub fn replay(&self, errors: &[C], sample: &mut Sample<C>) {
        let first = self.layout.lags * self.layout.series;
        for (i, &error) in errors.iter().enumerate() {
            sample.differences[first + i] = self.errors.drift[i] + error;
        }
        self.dynamics.advance(sample, self.layout.lags..self.layout.rows());
    }
}
