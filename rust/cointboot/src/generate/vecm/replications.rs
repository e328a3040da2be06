//! A statistic on a generator's samples, as a job for the driver.

use std::borrow::Cow;
use std::ops::Range;

use super::refit::Refit;
use super::sampler::{Sampler, streamed_rows};
use super::{Generator, SampleStatistic};
use crate::bootstrap::{Draws, Job, Nested, draw};
use crate::kernels::Moments;
use crate::lanes::Lanes;
use crate::model::Sample;
use crate::{Control, Result};

pub(crate) struct Replications<'a, S> {
    /// Owned at the second level of a double bootstrap.
    generator: Cow<'a, Generator<'a>>,
    statistic: &'a S,
    moments: Moments<'a>,
}

/// A sample in the statistic's design, and room to compute the statistic.
pub(crate) struct Workspace<V: Lanes, S: SampleStatistic> {
    sample: Sample<V>,
    statistic: S::Scratch<V>,
}

impl<'a, S: SampleStatistic> Replications<'a, S> {
    pub fn new(generator: &'a Generator<'a>, statistic: &'a S) -> Self {
        let moments = Moments::new(statistic.design());
        Self { generator: Cow::Borrowed(generator), statistic, moments }
    }

    fn workspace<V: Lanes>(&self, whole_path: bool) -> Workspace<V, S> {
        let (own, design) = (self.generator.setting.system.layout, self.statistic.design().layout);
        let rows = if whole_path { design.rows() } else { streamed_rows(own, design) };
        Workspace { sample: Sample::holding(design, rows), statistic: self.statistic.scratch() }
    }

    /// The footprint of a workspace with so many series as long as the data.
    fn footprint_with(&self, series: usize) -> usize {
        let layout = self.statistic.design().layout;
        series * layout.rows() + layout.columns().pow(2)
    }

    /// `doubt` is NaN in the lanes whose sample cannot be trusted, and else 0.
    #[inline(always)]
    fn compute<V: Lanes>(&self, workspace: &mut Workspace<V, S>, doubt: V, out: &mut [V]) {
        self.statistic.compute(&workspace.sample, &mut workspace.statistic, out);
        for value in out {
            *value += doubt;
        }
    }
}

impl<S: SampleStatistic> Job for Replications<'_, S> {
    type Scratch<V: Lanes> = Workspace<V, S>;

    fn width(&self) -> usize {
        self.statistic.width()
    }

    fn cost(&self) -> f64 {
        let layout = self.statistic.design().layout;
        let (p, m) = (layout.series as f64, layout.columns() as f64);
        layout.nobs as f64 * (2.0 * p * m + 20.0)
            + m.powi(3) / 6.0
            + self.statistic.effort() * (20.0 * p.powi(3) + 2000.0)
    }

    fn scratch<V: Lanes>(&self) -> Workspace<V, S> {
        self.workspace(self.statistic.series_held() > 0)
    }

    fn footprint(&self) -> usize {
        self.footprint_with(self.statistic.series_held())
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, workspace: &mut Workspace<V, S>, first: u64, out: &mut [V]) {
        let doubt = self.generator.samples(first, &self.moments, &mut workspace.sample);
        self.statistic.begin(&mut workspace.statistic, first);
        self.compute(workspace, doubt, out);
    }

    fn careful(&self, workspace: &mut Workspace<f64, S>, replication: u64, out: &mut [f64]) {
        let design = self.statistic.design();
        if self.generator.careful_sample(replication, design, &mut workspace.sample) {
            self.statistic.begin(&mut workspace.statistic, replication);
            self.compute(workspace, 0.0, out);
        } else {
            out.fill(f64::NAN);
        }
    }
}

impl<S: SampleStatistic> Nested for Replications<'_, S> {
    type Inner = Self;

    fn refit(&self, replication: u64) -> Option<Self> {
        let generator = Cow::Owned(self.generator.nested(replication)?);
        Some(Self { generator, statistic: self.statistic, moments: self.moments.clone() })
    }

    fn paired_draws(&self, range: Range<usize>, control: &Control) -> Result<(Draws, Draws)> {
        let own = self.generator.setting.system;
        let shared = std::ptr::eq(own, self.statistic.design());
        let paired = Paired { first: self, own_moments: (!shared).then(|| Moments::new(own)) };
        let (both, width) = (draw(&paired, range.clone(), control)?, self.width());
        control.credit(range.len());
        let half = |first: usize| Draws {
            width,
            values: both.rows().flat_map(|row| &row[first..first + width]).copied().collect(),
        };
        Ok((half(0), half(width)))
    }
}

/// A first-level draw and its second-level draw, with a different model in each lane.
struct Paired<'r, 'a, S> {
    first: &'r Replications<'a, S>,
    /// Of the generator's design, if that is not the statistic's.
    own_moments: Option<Moments<'a>>,
}

struct PairedScratch<V: Lanes, S: SampleStatistic> {
    workspace: Workspace<V, S>,
    /// The first-level sample in the generator's design, if that is not the statistic's.
    own_sample: Option<Sample<V>>,
    refit: Refit<V>,
    sampler: Sampler<V>,
}

impl<S: SampleStatistic> Job for Paired<'_, '_, S> {
    type Scratch<V: Lanes> = PairedScratch<V, S>;

    fn width(&self) -> usize {
        2 * self.first.width()
    }

    fn cost(&self) -> f64 {
        3.0 * self.first.cost()
    }

    fn footprint(&self) -> usize {
        let statistic = self.first.statistic;
        self.first.footprint_with(4 * statistic.design().layout.series + statistic.series_held())
    }

    fn scratch<V: Lanes>(&self) -> PairedScratch<V, S> {
        let setting = self.first.generator.setting;
        let layout = setting.system.layout;
        let whole_path = self.own_moments.is_none() || self.first.statistic.series_held() > 0;
        PairedScratch {
            workspace: self.first.workspace(whole_path),
            own_sample: self.own_moments.as_ref().map(|_| Sample::new(layout)),
            refit: Refit::new(setting),
            sampler: Sampler::new(layout, setting.options),
        }
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, scratch: &mut PairedScratch<V, S>, first: u64, out: &mut [V]) {
        let PairedScratch { workspace, own_sample, refit, sampler } = scratch;
        let (job, generator) = (self.first, &*self.first.generator);
        let (outer, inner) = out.split_at_mut(job.width());
        job.batch(workspace, first, outer);
        let (sample, doubt) = match (&self.own_moments, own_sample) {
            (Some(moments), Some(sample)) => {
                let doubt = generator.samples(first, moments, sample);
                (&*sample, doubt)
            }
            _ => (&workspace.sample, V::zero()),
        };
        refit.load(generator.setting, sample, &generator.correction, sampler);
        let stream = |lane| generator.streams.nested(first + lane).rng(0);
        let second =
            sampler.samples(generator.setting.control, &job.moments, stream, &mut workspace.sample);
        job.compute(workspace, doubt + second, inner);
    }

    fn careful(&self, scratch: &mut PairedScratch<f64, S>, replication: u64, out: &mut [f64]) {
        let (outer, inner) = out.split_at_mut(self.first.width());
        // A first-level draw that the lanes got right stays, so that it equals the plain test's.
        if !outer.iter().all(|value| value.is_finite()) {
            self.first.careful(&mut scratch.workspace, replication, outer);
        }
        match self.first.refit(replication) {
            Some(second) => second.careful(&mut scratch.workspace, 0, inner),
            None => inner.fill(f64::NAN),
        }
    }
}
