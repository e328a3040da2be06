//! A model fitted to the data and corrected for bias, with the streams that it draws from.

use lanes::Lanes;
use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Bootstrap, Control, Error, OnExplosive, Purpose, Result, Start, Streams};

use super::bias;
use super::correction::Correction;
use super::refit::{Refit, Setting};
use super::sampler::Sampler;
use crate::estimate::LongRun;
use crate::kernels::Moments;
use crate::model::{Fit, Model, SMALLEST_QR_RATIO, Sample, System, roots};

/// Fits a method's own null model to the data of a system.
type FitNull<'a> = &'a (dyn Fn(&System) -> Result<Fit<f64>> + Sync);

/// Yields the path of any replication.
#[derive(Clone)]
pub struct Generator<'a> {
    pub setting: Setting<'a>,
    /// What estimates the model, in place of the setting's long run.
    pub(super) fit_null: Option<FitNull<'a>>,
    pub(super) sampler: Sampler<f64>,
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

    /// The generator of a model that the method fits itself. It corrects no bias.
    pub fn of_own_null(
        system: &'a System,
        fit_null: FitNull<'a>,
        key: u64,
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Self> {
        let fit = fit_null(system)?;
        let setting = Setting { system, long_run: LongRun::Rank(fit.rank), options, control };
        let (sampler, streams) =
            (own_sampler(&fit, system, options), Streams::new(options.seed, Purpose::Test, key));
        Self { fit_null: Some(fit_null), ..Self::drawing(setting, sampler, streams) }
            .with_roots_checked(&fit)
    }

    fn drawing(setting: Setting<'a>, sampler: Sampler<f64>, streams: Streams) -> Self {
        let (correction, notes) = (Correction::default(), Vec::new());
        Self { setting, fit_null: None, sampler, streams, correction, explosive: false, notes }
    }

    /// Made ready for a test of `model`: its weights checked, and with the notes that the reader is
    /// owed on how the samples were made.
    pub fn for_test(mut self, model: &Model) -> Result<Self> {
        check_weighting(model, self.setting.options)?;
        self.notes.extend(model.held_fixed_note(self.setting.options.start == Start::Zero));
        if self.explosive {
            self.notes.push(Note::new("explosive_null", "The model that generated the samples has an explosive root. The test went on regardless; if the data themselves explode, the I(1) model does not describe them."));
        }
        Ok(self)
    }

    /// Turns the errors as little as gives them the covariance `impact impact'`.
    pub fn set_error_covariance(&mut self, impact: &DMatrix<f64>) -> Result<()> {
        let (errors, p) = (&mut self.sampler.errors, impact.nrows());
        let residuals =
            DMatrix::from_column_slice(p, errors.residuals.len() / p, &errors.residuals);
        let root = (residuals.ncols() as f64).sqrt();
        let turned = || {
            let solved =
                impact.clone().lu().solve(&residuals)?.try_svd(true, true, f64::EPSILON, 1000)?;
            Some((
                impact * solved.u? * solved.v_t? * root,
                (impact * impact.transpose()).cholesky()?,
            ))
        };
        let (residuals, factor) = turned().ok_or_else(|| {
            Error::input("the errors' covariance under the null is singular; drop a restriction")
        })?;
        errors.residuals = residuals.as_slice().to_vec();
        errors.covariance_factor = factor.l().transpose().as_slice().to_vec();
        Ok(())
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
        (Self::drawing(setting, sampler, streams), refit.fit)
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
        let Some(fit_null) = self.fit_null else {
            return Some(Self::of_sample(self.setting, &sample, &self.correction, streams).0);
        };
        let system = System { data: sample, ..self.setting.system.clone() };
        let sampler = own_sampler(&fit_null(&system).ok()?, &system, self.setting.options);
        Some(Self::drawing(self.setting, sampler, streams))
    }

    /// Generates samples `first..first + V::N` and factors the design of `moments`. Returns NaN in
    /// the lanes that cannot be trusted, and else 0.
    pub(super) fn generate<V: Lanes>(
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

/// The leverage adjustment of a method's own null takes the root of the usual divisor. Under a break
/// in the variance a Wald test rejects too rarely with the usual one, and too often with none.
fn own_sampler(fit: &Fit<f64>, system: &System, options: &Bootstrap) -> Sampler<f64> {
    let mut sampler = Sampler::new(system.layout, options);
    sampler.set_residuals(fit, &system.data, system, &options.clone().leverage(false));
    if options.uses_leverage() {
        sampler.studentize(&fit.unlevered(system));
    }
    sampler.set_coefficients(fit, &system.fixed);
    sampler
}

/// Refuses a scheme that does not suit a test on the model's weights.
pub fn check_weighting(model: &Model, options: &Bootstrap) -> Result<()> {
    if model.weighting.is_some() && !options.scheme.is_wild() {
        return Err(Error::input(
            "weighting needs a wild bootstrap, which keeps each row's volatility where it is; choose one, or drop weighting",
        ));
    }
    Ok(())
}
