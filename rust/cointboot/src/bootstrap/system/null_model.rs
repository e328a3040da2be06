//! The model under the null, and the jobs that draw from it.

use super::SystemTest;
use super::bias::{self, Correction};
use super::generator::{Generator, streamed_rows};
use super::moments::Moments;
use crate::bootstrap::{
    Bootstrap, Draws, Job, Nested, OnExplosive, Purpose, ShortRun, Start, Streams, draw,
};
use crate::lanes::Lanes;
use crate::model::{Fit, Sample, System, roots};
use crate::note::Note;
use crate::{Control, Error, Model, Result};

/// A QR pivot with less of its column's length than this is rounding noise.
const SMALLEST_QR_RATIO: f64 = 1e-12;

/// The data's model under a null hypothesis. As a [`Job`] it gives the test's statistics.
pub(crate) struct NullModel<'a, T> {
    pub(super) setting: Setting<'a, T>,
    pub(super) generator: Generator<f64>,
    pub(super) streams: Streams,
    moments: Moments<'a>,
    correction: Correction,
    /// Whether the model that generates the samples fails the root check.
    pub explosive: bool,
    /// What the bias correction has to say.
    pub notes: Vec<Note>,
}

/// What is the same at every level of a bootstrap.
pub(super) struct Setting<'a, T> {
    pub system: &'a System,
    pub test: &'a T,
    pub options: &'a Bootstrap,
    pub control: &'a Control,
}

impl<T> Clone for Setting<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Setting<'_, T> {}

impl<T: SystemTest> Setting<'_, T> {
    /// Fits the null model to `sample`. The coefficients are left as those of the regression that
    /// gives the residuals, which for Swensen's short run has full rank, until `impose_long_run`.
    #[inline(always)]
    pub fn estimate<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut T::Scratch<V>,
        fit: &mut Fit<V>,
    ) {
        if fit.rank > 0 {
            self.test.long_run(sample, scratch, &mut fit.alpha, &mut fit.beta);
        }
        match self.options.short_run {
            ShortRun::Restricted => fit.impose_long_run(),
            ShortRun::Unrestricted => fit.free_long_run(sample),
        }
        fit.estimate_short_run(sample);
    }

    /// Makes `generator` draw from the null model of `sample`, which is left in `fit`.
    fn prepare<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut T::Scratch<V>,
        correction: &Correction,
        fit: &mut Fit<V>,
        generator: &mut Generator<V>,
    ) {
        V::enter(
            #[inline(always)]
            || {
                self.estimate(sample, scratch, fit);
                generator.set_residuals(fit, sample, &self.system.fixed, self.options);
                fit.impose_long_run();
                correction.apply(fit, sample);
                generator.set_coefficients(fit, &self.system.fixed);
            },
        )
    }
}

/// A sample, and room to compute its statistics.
pub(crate) struct Workspace<V: Lanes, T: SystemTest> {
    pub(super) sample: Sample<V>,
    pub(super) test: T::Scratch<V>,
}

impl<'a, T: SystemTest> NullModel<'a, T> {
    /// Fits the null model and corrects its bias. `null` tells this hypothesis's random streams from
    /// others'. The options have passed `Bootstrap::check`.
    pub fn new(
        system: &'a System,
        test: &'a T,
        options: &'a Bootstrap,
        null: u64,
        control: &'a Control,
    ) -> Result<Self> {
        let setting = Setting { system, test, options, control };
        let bias_streams = Streams::new(options.seed, Purpose::Bias, null);
        let (mut model, mut fit) =
            Self::of_sample(setting, &system.data, &Correction::default(), bias_streams);
        if !fit.coefficients.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the model cannot be estimated under the null hypothesis: the relations are degenerate; try a lower rank",
            ));
        }
        (model.correction, model.notes) = bias::estimate(&model, &fit)?;
        model.correction.apply(&mut fit, &system.data);
        model.generator.set_coefficients(&fit, &system.fixed);
        model.streams = Streams::new(options.seed, Purpose::Test, null);
        model.explosive = !roots::is_stable(&fit, control)?;
        if model.explosive && options.on_explosive == OnExplosive::Raise {
            return Err(Error::input(format!(
                "the model under the null (rank {}) has an explosive root; let on_explosive note it and go on, shrink the bias correction, or change the model",
                test.rank()
            )));
        }
        Ok(model)
    }

    /// All that a test of this one null should say of it.
    pub fn notes(&self, model: &Model) -> Vec<Note> {
        let fixed = model.held_fixed_note(self.setting.options.start == Start::Zero);
        self.notes
            .iter()
            .cloned()
            .chain(fixed)
            .chain(self.explosive.then_some(Note::ExplosiveNull))
            .collect()
    }

    fn of_sample(
        setting: Setting<'a, T>,
        sample: &Sample<f64>,
        correction: &Correction,
        streams: Streams,
    ) -> (Self, Fit<f64>) {
        let layout = setting.system.layout;
        let mut fit = Fit::new(layout, setting.test.rank());
        let mut generator = Generator::new(layout, setting.options);
        setting.prepare(sample, &mut setting.test.scratch(), correction, &mut fit, &mut generator);
        let moments = Moments::new(layout, &setting.system.fixed);
        (
            Self {
                setting,
                generator,
                streams,
                moments,
                correction: Correction::default(),
                explosive: false,
                notes: Vec::new(),
            },
            fit,
        )
    }

    /// Generates and factors samples `first..first + V::N`. Returns NaN in untrustworthy lanes, else 0.
    #[inline(always)]
    pub(super) fn samples<V: Lanes>(&self, first: u64, sample: &mut Sample<V>) -> V {
        self.generator.samples(
            (self.setting.system, self.setting.control),
            &self.moments,
            |lane| self.streams.rng(first + lane),
            sample,
        )
    }

    /// Generates one sample and factors it by QR. Returns whether even that can be trusted.
    pub(super) fn careful_sample(&self, replication: u64, sample: &mut Sample<f64>) -> bool {
        let Setting { system, control, .. } = self.setting;
        if !sample.is_whole() {
            *sample = Sample::new(system.layout);
        }
        self.generator.paths(
            (system, control),
            |_| self.streams.rng(replication),
            sample,
            |_, _, _| {},
        );
        sample.factor_by_qr(&system.fixed, control).is_ok_and(|ratio| ratio > SMALLEST_QR_RATIO)
    }

    pub(super) fn workspace<V: Lanes>(&self, whole_path: bool) -> Workspace<V, T> {
        let layout = self.setting.system.layout;
        let rows = if whole_path { layout.rows() } else { streamed_rows(layout) };
        Workspace { sample: Sample::holding(layout, rows), test: self.setting.test.scratch() }
    }

    /// The footprint of a workspace with so many series as long as the data.
    pub(super) fn footprint_with(&self, series: usize) -> usize {
        let layout = self.setting.system.layout;
        series * layout.rows() + layout.columns().pow(2)
    }

    #[inline(always)]
    fn statistics<V: Lanes>(&self, workspace: &mut Workspace<V, T>, doubt: V, out: &mut [V]) {
        self.setting.test.statistics(&workspace.sample, &mut workspace.test, out);
        for value in out {
            *value += doubt;
        }
    }
}

impl<T: SystemTest> Job for NullModel<'_, T> {
    type Scratch<V: Lanes> = Workspace<V, T>;

    fn width(&self) -> usize {
        self.setting.test.width()
    }

    fn cost(&self) -> f64 {
        let layout = self.setting.system.layout;
        let (p, m) = (layout.series as f64, layout.columns() as f64);
        layout.nobs as f64 * (2.0 * p * m + 20.0)
            + m.powi(3) / 6.0
            + self.setting.test.effort() * (20.0 * p.powi(3) + 2000.0)
    }

    fn scratch<V: Lanes>(&self) -> Workspace<V, T> {
        self.workspace(self.setting.test.series_held() > 0)
    }

    fn footprint(&self) -> usize {
        self.footprint_with(self.setting.test.series_held())
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, workspace: &mut Workspace<V, T>, first: u64, out: &mut [V]) {
        let doubt = self.samples(first, &mut workspace.sample);
        self.statistics(workspace, doubt, out);
    }

    fn careful(&self, workspace: &mut Workspace<f64, T>, replication: u64, out: &mut [f64]) {
        if self.careful_sample(replication, &mut workspace.sample) {
            self.statistics(workspace, 0.0, out);
        } else {
            out.fill(f64::NAN);
        }
    }
}

/// Second-level models are estimated afresh, but take the first level's estimate of the bias, as in
/// Kilian (1998): a third level of samples for each would cost a thousand times as much.
impl<T: SystemTest> Nested for NullModel<'_, T> {
    type Inner = Self;

    fn refit(&self, replication: u64) -> Option<Self> {
        let mut sample = Sample::new(self.setting.system.layout);
        let fitted = self.careful_sample(replication, &mut sample);
        fitted.then(|| {
            Self::of_sample(
                self.setting,
                &sample,
                &self.correction,
                self.streams.nested(replication),
            )
            .0
        })
    }

    fn paired_draws(&self, replications: usize, control: &Control) -> Result<(Draws, Draws)> {
        let (both, width) = (draw(&Paired(self), 0..replications, control)?, self.width());
        control.credit(replications);
        let half = |first: usize| Draws {
            width,
            values: both.rows().flat_map(|row| &row[first..first + width]).copied().collect(),
        };
        Ok((half(0), half(width)))
    }
}

/// A first-level draw and its second-level draw, with a different null model in each lane.
struct Paired<'m, 'a, T>(&'m NullModel<'a, T>);

impl<T: SystemTest> Job for Paired<'_, '_, T> {
    type Scratch<V: Lanes> = (Workspace<V, T>, Fit<V>, Generator<V>);

    fn width(&self) -> usize {
        2 * self.0.width()
    }

    fn cost(&self) -> f64 {
        3.0 * self.0.cost()
    }

    fn footprint(&self) -> usize {
        let Setting { system, test, .. } = self.0.setting;
        self.0.footprint_with(4 * system.layout.series + test.series_held())
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let Setting { system, test, options, .. } = self.0.setting;
        (
            self.0.workspace(true),
            Fit::new(system.layout, test.rank()),
            Generator::new(system.layout, options),
        )
    }

    #[inline(always)]
    fn batch<V: Lanes>(
        &self,
        (workspace, fit, generator): &mut Self::Scratch<V>,
        first: u64,
        out: &mut [V],
    ) {
        let (model, (outer, inner)) = (self.0, out.split_at_mut(self.0.width()));
        let doubt = model.samples(first, &mut workspace.sample);
        model.statistics(workspace, doubt, outer);
        model.setting.prepare(
            &workspace.sample,
            &mut workspace.test,
            &model.correction,
            fit,
            generator,
        );
        let stream = |lane| model.streams.nested(first + lane).rng(0);
        let doubt = generator.samples(
            (model.setting.system, model.setting.control),
            &model.moments,
            stream,
            &mut workspace.sample,
        );
        model.statistics(workspace, doubt, inner);
    }

    fn careful(&self, (workspace, ..): &mut Self::Scratch<f64>, replication: u64, out: &mut [f64]) {
        let (outer, inner) = out.split_at_mut(self.0.width());
        // A first-level draw that the lanes got right stays, so that it equals the plain test's.
        if !outer.iter().all(|value| value.is_finite()) {
            self.0.careful(workspace, replication, outer);
        }
        match self.0.refit(replication) {
            Some(model) => model.careful(workspace, 0, inner),
            None => inner.fill(f64::NAN),
        }
    }
}
