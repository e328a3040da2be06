//! A model fitted to the data and corrected for bias, with the streams that it draws from.

use super::bias;
use super::correction::Correction;
use super::refit::{Refit, Setting};
use super::sampler::Sampler;
use crate::bootstrap::{OnExplosive, Purpose, Streams};
use crate::kernels::Moments;
use crate::lanes::Lanes;
use crate::model::{Fit, Sample, System, roots};
use crate::note::Note;
use crate::{Error, Result};

/// A QR pivot with less of its column's length than this is rounding noise.
const SMALLEST_QR_RATIO: f64 = 1e-12;

/// Yields the path of any replication.
#[derive(Clone)]
pub(crate) struct Generator<'a> {
    pub setting: Setting<'a>,
    sampler: Sampler<f64>,
    pub(super) streams: Streams,
    pub correction: Correction,
    /// Whether its model fails the root check.
    pub explosive: bool,
    /// What the bias correction has to say.
    pub notes: Vec<Note>,
}

impl<'a> Generator<'a> {
    /// Fits the model and corrects its bias. `key` tells its random streams from those of other
    /// hypotheses. The options have passed `Bootstrap::check`.
    pub fn new(setting: Setting<'a>, key: u64) -> Result<Self> {
        let Setting { system, options, .. } = setting;
        system.layout.check_memory(3)?;
        let bias_streams = Streams::new(options.seed, Purpose::Bias, key);
        let (mut generator, mut fit) =
            Self::of_sample(setting, &system.data, &Correction::default(), bias_streams);
        if !fit.coefficients.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the model cannot be estimated under the null hypothesis: the relations are degenerate; try a lower rank",
            ));
        }
        (generator.correction, generator.notes) = bias::estimate(&generator, &fit)?;
        generator.correction.apply(&mut fit, &system.data);
        generator.sampler.set_coefficients(&fit, &system.fixed);
        generator.streams = Streams::new(options.seed, Purpose::Test, key);
        generator.with_roots_checked(&fit)
    }

    /// The generator of a model that the caller fitted to the data. It corrects no bias, and serves
    /// no double bootstrap, which would refit the setting's model in place of this one.
    ///
    /// Its leverage adjustment takes the root of the usual divisor. Under a break in the variance a
    /// Wald test rejects too rarely with the usual one, and too often with none.
    pub fn of_fit(setting: Setting<'a>, fit: &Fit<f64>, key: u64) -> Result<Self> {
        let Setting { system, options, .. } = setting;
        let mut sampler = Sampler::new(system.layout, options);
        sampler.set_residuals(fit, &system.data, system, &options.clone().leverage(false));
        if options.uses_leverage() {
            sampler.studentize(&fit.unlevered(system));
        }
        sampler.set_coefficients(fit, &system.fixed);
        let (streams, correction) =
            (Streams::new(options.seed, Purpose::Test, key), Correction::default());
        Self { setting, sampler, streams, correction, explosive: false, notes: Vec::new() }
            .with_roots_checked(fit)
    }

    fn with_roots_checked(mut self, fit: &Fit<f64>) -> Result<Self> {
        self.explosive = !roots::is_stable(fit, self.setting.control)?;
        if self.explosive && self.setting.options.on_explosive == OnExplosive::Raise {
            return Err(Error::input(format!(
                "the model under the null (rank {}) has an explosive root; let on_explosive note it and go on, shrink the bias correction, or change the model",
                fit.rank
            )));
        }
        Ok(self)
    }

    fn of_sample(
        setting: Setting<'a>,
        sample: &Sample<f64>,
        correction: &Correction,
        streams: Streams,
    ) -> (Self, Fit<f64>) {
        let mut sampler = Sampler::new(setting.system.layout, setting.options);
        let mut refit = Refit::new(setting);
        refit.load(setting, sample, correction, &mut sampler);
        let correction = Correction::default();
        let generator =
            Self { setting, sampler, streams, correction, explosive: false, notes: Vec::new() };
        (generator, refit.fit)
    }

    /// The generator of second-level samples: the model fitted afresh to sample `replication`.
    ///
    /// It takes the first level's estimate of the bias, as in Kilian (1998): a third level of
    /// samples for each would cost a thousand times as much.
    pub(super) fn nested(&self, replication: u64) -> Option<Self> {
        let mut sample = Sample::new(self.setting.system.layout);
        if !self.careful_sample(replication, self.setting.system, &mut sample) {
            return None;
        }
        let streams = self.streams.nested(replication);
        Some(Self::of_sample(self.setting, &sample, &self.correction, streams).0)
    }

    /// Generates samples `first..first + V::N` and factors the design of `moments`. Returns NaN in
    /// the lanes that cannot be trusted, and else 0.
    pub(super) fn samples<V: Lanes>(
        &self,
        first: u64,
        moments: &Moments,
        sample: &mut Sample<V>,
    ) -> V {
        V::enter(
            #[inline(always)]
            || {
                let stream = |lane| self.streams.rng(first + lane);
                self.sampler.samples(self.setting.control, moments, stream, sample)
            },
        )
    }

    /// Generates one sample and factors `design` by QR. Returns whether even that can be trusted.
    pub(super) fn careful_sample(
        &self,
        replication: u64,
        design: &System,
        sample: &mut Sample<f64>,
    ) -> bool {
        if !sample.is_whole() {
            *sample = Sample::new(design.layout);
        }
        let stream = |_| self.streams.rng(replication);
        self.sampler.paths(design, self.setting.control, stream, sample, |_, _, _| {});
        let ratio =
            sample.factor_by_qr(&design.fixed, design.scales.as_deref(), self.setting.control);
        ratio.is_ok_and(|ratio| ratio > SMALLEST_QR_RATIO)
    }
}
