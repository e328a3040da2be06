//! Estimates the bias by a bootstrap before the bootstrap (Cavaliere, Taylor and Trenkler 2015).

use lanes::Lanes;
use lanes::linalg::subtract_multiple;
use nalgebra::DMatrix;
use resample::note::Note;
use resample::{BiasCorrection, Bootstrap, Error, Replications, Result, Statistic};

use super::correction::Correction;
use super::refit::{Refit, Setting};
use super::{Generator, Paths, SampleStatistic};
use crate::estimate::LongRun;
use crate::model::{Fit, Layout, Sample, System, roots};

/// The samples that the bias correction of a model of this rank draws.
pub fn bias_steps(options: &Bootstrap, layout: Layout, rank: usize) -> usize {
    let needed = layout.lags > 1 || (options.correct_alpha && rank > 0);
    if needed && options.bias_correction.is_some() { options.bias_samples() } else { 0 }
}

/// The estimates to be corrected: the Gammas by equation, then perhaps the columns of alpha.
struct Coefficients<'a> {
    setting: Setting<'a>,
    /// The columns of `S11 beta (beta' S11 beta)⁻¹` in the data, if alpha is corrected.
    ///
    /// A sample's `alpha beta'` times these is its alpha once its beta is rotated onto the data's.
    /// Without that the mean of alpha would mean nothing.
    dual_basis: Vec<f64>,
}

impl<'a> Coefficients<'a> {
    fn new(setting: Setting<'a>, fit: &Fit<f64>) -> Result<Self> {
        if !setting.options.correct_alpha || fit.rank == 0 {
            return Ok(Self { setting, dual_basis: Vec::new() });
        }
        let lower = setting.system.data.l11().to_matrix();
        let beta = DMatrix::from_column_slice(fit.layout.n1(), fit.rank, &fit.beta);
        let products = &lower * lower.tr_mul(&beta);
        let inverse = beta.tr_mul(&products).try_inverse().ok_or_else(|| {
            Error::input(
                "alpha cannot be bias-corrected, since beta is degenerate; drop correct_alpha",
            )
        })?;
        Ok(Self { setting, dual_basis: (products * inverse).as_slice().to_vec() })
    }

    #[inline(always)]
    fn read<V: Lanes>(&self, fit: &Fit<V>, out: &mut [V]) {
        let (layout, p, count) = (fit.layout, fit.layout.series, fit.layout.lagged_changes());
        let (gamma, alpha) = out.split_at_mut(p * count);
        for i in 0..p {
            let (short_run, pi) = fit.equation(i).split_at(layout.n2());
            gamma[i * count..][..count].copy_from_slice(&short_run[layout.fixed2..]);
            for (j, dual) in self.dual_basis.chunks_exact(layout.n1()).enumerate() {
                let mut sum = V::zero();
                for (&pi, &dual) in pi.iter().zip(dual) {
                    sum = pi.mul_add(V::splat(dual), sum);
                }
                alpha[j * p + i] = sum;
            }
        }
    }

    /// The correction that adds `changes`, which are laid out as [`Self::read`] writes.
    fn correction(&self, fit: &Fit<f64>, changes: &[f64]) -> Correction {
        let (p, n1) = (fit.layout.series, fit.layout.n1());
        let (gamma, alpha) = changes.split_at(p * fit.layout.lagged_changes());
        let mut pi = Vec::new();
        if !alpha.is_empty() {
            for i in 0..p {
                let entry =
                    |l| (0..fit.rank).map(|j| alpha[j * p + i] * fit.beta[j * n1 + l]).sum::<f64>();
                pi.extend((0..n1).map(entry));
            }
        }
        let l11 = self.setting.system.data.l11();
        let metric = (0..n1).flat_map(|i| l11.row(i)).copied().collect();
        let directions = match self.setting.long_run {
            LongRun::Rank(_) => Vec::new(),
            LongRun::Restricted(estimator) => estimator.alpha_directions(),
        };
        Correction { gamma: gamma.to_vec(), pi, metric, directions }
    }
}

impl SampleStatistic for Coefficients<'_> {
    fn design(&self) -> &System {
        self.setting.system
    }
}

impl resample::Statistic for Coefficients<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Refit<V>;

    fn width(&self) -> usize {
        let layout = self.design().layout;
        layout.series * (layout.lagged_changes() + self.dual_basis.len() / layout.n1())
    }

    fn cost(&self) -> f64 {
        self.setting.long_run.effort() * self.design().layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Refit<V> {
        Refit::new(self.setting)
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, refit: &mut Refit<V>, out: &mut [V]) {
        refit.estimate(self.setting, sample);
        refit.fit.impose_long_run();
        self.read(&refit.fit, out);
    }
}

/// The correction that the options ask for, and notes on it. `generator` draws from `fit` as estimated.
pub(super) fn estimate(generator: &Generator, fit: &Fit<f64>) -> Result<(Correction, Vec<Note>)> {
    let setting = generator.setting;
    let (count, mut notes) = (bias_steps(setting.options, fit.layout, fit.rank), Vec::new());
    if count == 0 {
        return Ok((Correction::default(), notes));
    }
    let coefficients = Coefficients::new(setting, fit)?;
    // Summed in the order of the replications, so the mean is the same on any number of threads.
    let (mut sums, mut used) = (vec![0.0; coefficients.width()], 0);
    let samples = generator.samples(&coefficients);
    Replications::new(&samples, &coefficients).in_rounds(count, setting.control, &mut |draws| {
        for row in draws.fitted_rows() {
            subtract_multiple(&mut sums, -1.0, row);
            used += 1;
        }
    })?;
    if used < count {
        let effect = if used == 0 { "nothing was corrected" } else { "the others were used" };
        let (rank, failed) = (fit.rank, count - used);
        notes.push(Note::new("failed_bias_samples", format!("At rank {rank}, {failed} of {count} samples for the bias correction could not be fitted; {effect}.")));
    }
    if used == 0 {
        return Ok((Correction::default(), notes));
    }
    let mut changes = vec![0.0; sums.len()];
    coefficients.read(fit, &mut changes);
    subtract_multiple(&mut changes, 1.0 / used as f64, &sums);
    let full = coefficients.correction(fit, &changes);
    let share = applied_share(setting, fit, &full)?;
    if share < 1.0 {
        notes.push(Note::new("partial_bias_correction", format!("At rank {}, {:.0}% of the bias correction was applied, because of an explosive root.", fit.rank, 100.0 * share)));
    }
    Ok((full.scaled(share), notes))
}

/// How much of the correction is applied, where all of it would make the model explosive.
fn applied_share(setting: Setting, fit: &Fit<f64>, full: &Correction) -> Result<f64> {
    let stable = |share: f64| {
        let mut corrected = fit.clone();
        full.scaled(share).apply(&mut corrected, &setting.system.data);
        roots::is_stable(&corrected, setting.control)
    };
    Ok(match setting.options.bias_correction {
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
    })
}
