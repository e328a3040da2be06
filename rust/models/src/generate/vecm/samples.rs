//! A generator's paths in a statistic's design. Only their moments are kept, unless the statistic
//! needs the whole path.

use std::borrow::Cow;

use lanes::Lanes;
use resample::note::Note;
use resample::{Kind, Outcome, Replications, Result, Statistic};

use super::Generator;
use super::refit::Refit;
use super::sampler::{Sampler, streamed_rows};
use crate::kernels::Moments;
use crate::model::{Sample, System};

/// The samples of a system, in working coordinates, each with the factor of its design.
pub struct Paths;

impl Kind for Paths {
    type Sample<V: Lanes> = Sample<V>;
}

/// A statistic of [`Paths`]. With a footprint of 0 it reads only the factor, and the path is streamed.
///
/// One that needs the generator's model fitted to the sample keeps a `Refit` in its scratch.
pub trait SampleStatistic: Statistic<Kind = Paths> + Sized {
    /// The design whose factor it reads. The lag order and the fixed terms need not be the
    /// generator's, but the working coordinates of the series must be.
    fn design(&self) -> &System;

    /// Its values on the data.
    fn of_data(&self) -> Vec<f64> {
        resample::evaluate(self, &self.design().data)
    }
}

pub struct Samples<'a> {
    /// Owned at the second level of a double bootstrap.
    generator: Cow<'a, Generator<'a>>,
    moments: Moments<'a>,
    whole_path: bool,
}

impl<'a> Generator<'a> {
    /// Its samples, as `statistic` reads them.
    pub fn samples(&'a self, statistic: &'a impl SampleStatistic) -> Samples<'a> {
        let (moments, whole_path) = (Moments::new(statistic.design()), statistic.footprint() > 0);
        Samples { generator: Cow::Borrowed(self), moments, whole_path }
    }

    /// Tests the `observed` values of the statistic's leading columns.
    pub fn test(&self, statistic: &impl SampleStatistic, observed: &[f64]) -> Result<Outcome> {
        let (samples, setting) = (self.samples(statistic), self.setting);
        Replications::new(&samples, statistic).test(observed, setting.options, setting.control)
    }
}

/// Room to fit a different model in each lane, and to draw from it.
pub struct Descent<'a, V> {
    /// The first-level sample in the generator's design, if that is not the statistic's.
    own: Option<(Moments<'a>, Sample<V>)>,
    refit: Refit<V>,
    sampler: Sampler<V>,
}

impl<'a> resample::Generator for Samples<'a> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Option<Descent<'a, V>>;

    fn cost(&self) -> f64 {
        let layout = self.moments.design.layout;
        let (p, m) = (layout.series as f64, layout.columns() as f64);
        layout.nobs as f64 * (2.0 * p * m + 20.0) + m.powi(3) / 6.0
    }

    fn footprint(&self) -> usize {
        self.moments.design.layout.columns().pow(2)
    }

    fn room<V: Lanes>(&self, descend: bool) -> (Sample<V>, Self::Scratch<V>) {
        let (setting, design) = (self.generator.setting, self.moments.design);
        let (own, shared) = (setting.system.layout, std::ptr::eq(setting.system, design));
        let whole = self.whole_path || (descend && shared);
        let rows = if whole { design.layout.rows() } else { streamed_rows(own, design.layout) };
        let descent = descend.then(|| Descent {
            own: (!shared).then(|| (Moments::new(setting.system), Sample::new(own))),
            refit: Refit::new(setting),
            sampler: Sampler::new(own, setting.options),
        });
        (Sample::holding(design.layout, rows), descent)
    }

    #[inline(always)]
    fn generate<V: Lanes>(
        &self,
        first: u64,
        sample: &mut Sample<V>,
        _: &mut Self::Scratch<V>,
    ) -> V {
        self.generator.generate(first, &self.moments, sample)
    }

    fn generate_carefully(
        &self,
        replication: u64,
        sample: &mut Sample<f64>,
        _: &mut Self::Scratch<f64>,
    ) -> bool {
        self.generator.careful_sample(replication, self.moments.design, sample)
    }

    #[inline(never)]
    fn nested(&self, replication: u64) -> Option<Self> {
        let generator = Cow::Owned(self.generator.nested(replication)?);
        Some(Self { generator, moments: self.moments.clone(), whole_path: self.whole_path })
    }

    fn descent_footprint(&self) -> Option<usize> {
        let layout = self.moments.design.layout;
        self.generator.fit_null.is_none().then_some(4 * layout.series * layout.rows())
    }

    #[inline(always)]
    fn descend<V: Lanes>(
        &self,
        first: u64,
        sample: &mut Sample<V>,
        scratch: &mut Self::Scratch<V>,
    ) -> V {
        let Some(Descent { own, refit, sampler }) = scratch else { return V::splat(f64::NAN) };
        let generator = &*self.generator;
        let (parent, doubt) = match own {
            Some((moments, own)) => {
                let doubt = generator.generate(first, moments, own);
                (&*own, doubt)
            }
            None => (&*sample, V::zero()),
        };
        refit.load(generator.setting, parent, &generator.correction, sampler);
        let stream = |lane| generator.streams.nested(first + lane).rng(0);
        doubt + sampler.samples(generator.setting.control, &self.moments, stream, sample)
    }

    fn notes(&self) -> Vec<Note> {
        self.generator.notes.clone()
    }
}
