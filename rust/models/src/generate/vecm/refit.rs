//! Fits a generator's model to a sample: to the data first, and again to its own samples.

use lanes::Lanes;
use resample::{Bootstrap, Control, ShortRun};

use super::correction::Correction;
use super::sampler::Sampler;
use crate::estimate::{LongRun, LongRunScratch};
use crate::model::{Fit, Sample, System};

/// The model of a generator and how it is estimated: what is the same at every level of a bootstrap.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub system: &'a System,
    pub long_run: LongRun<'a>,
    pub options: &'a Bootstrap,
    pub control: &'a Control,
}

/// The model fitted to a sample in each lane, and the room to do so.
pub struct Refit<V> {
    pub fit: Fit<V>,
    scratch: LongRunScratch<V>,
}

impl<V: Lanes> Refit<V> {
    pub fn new(setting: Setting) -> Self {
        let (layout, long_run) = (setting.system.layout, setting.long_run);
        Self { fit: Fit::new(layout, long_run.rank()), scratch: long_run.scratch(setting.system) }
    }

    /// The coefficients are left as those of the regression that gives the residuals, which for
    /// Swensen's short run has full rank, until `impose_long_run`.
    pub fn estimate(&mut self, setting: Setting, sample: &Sample<V>) {
        V::enter(
            #[inline(always)]
            || {
                setting.long_run.estimate(sample, &mut self.scratch, &mut self.fit);
                match setting.options.short_run {
                    ShortRun::Unrestricted => self.fit.free_long_run(sample),
                    _ => self.fit.impose_long_run(),
                }
                self.fit.estimate_short_run(sample);
            },
        )
    }

    /// Fits and corrects the model of `sample`, and makes `sampler` draw from it.
    pub(super) fn load(
        &mut self,
        setting: Setting,
        sample: &Sample<V>,
        correction: &Correction,
        sampler: &mut Sampler<V>,
    ) {
        V::enter(
            #[inline(always)]
            || {
                self.estimate(setting, sample);
                sampler.set_residuals(&self.fit, sample, setting.system, setting.options);
                self.fit.impose_long_run();
                correction.apply(&mut self.fit, sample);
                sampler.set_coefficients(&self.fit, &setting.system.fixed);
            },
        )
    }
}
