//! The one sequence of a bootstrap test: fit the null, correct it, draw, and summarise.

use super::{Generator, Replications, SampleStatistic, Setting};
use crate::bootstrap::{Bootstrap, Outcome, Start, Tail, run_pooled_test, run_test};
use crate::estimate::{Designs, LongRun, Prepared};
use crate::model::Model;
use crate::note::Note;
use crate::{Control, Error, Result};

/// A null hypothesis on a model.
pub(crate) struct Null<'a> {
    model: &'a Model,
    pub designs: Designs<'a>,
    long_run: LongRun<'a>,
    key: u64,
}

/// What a test of a null found.
pub(crate) struct Tested {
    /// Its notes include the generator's.
    pub outcome: Outcome,
    /// The data's values that the outcome's raw draws were compared with.
    pub observed: Vec<f64>,
    pub explosive: bool,
}

impl Bootstrap {
    /// Refuses a scheme that does not suit the model's weights.
    pub(crate) fn check_weighting(&self, model: &Model) -> Result<()> {
        if model.weighting.is_some() && !self.scheme.is_wild() {
            return Err(Error::input(
                "weighting needs a wild bootstrap, which keeps each row's volatility where it is; choose one, or drop weighting",
            ));
        }
        Ok(())
    }
}

impl Generator<'_> {
    /// With the notes that a test owes its reader on how the samples of `model` were made.
    pub fn noted(mut self, model: &Model) -> Self {
        self.notes.extend(model.held_fixed_note(self.setting.options.start == Start::Zero));
        if self.explosive {
            self.notes.push(Note::ExplosiveNull);
        }
        self
    }
}

impl<'a> Null<'a> {
    /// `key` tells its random streams from those of the other nulls of the same call.
    pub fn new(
        model: &'a Model,
        prepared: &'a Prepared,
        long_run: LongRun<'a>,
        key: u64,
        control: &Control,
    ) -> Result<Self> {
        Ok(Self { model, designs: prepared.designs(model, long_run, control)?, long_run, key })
    }

    /// The units of progress in [`Self::test`], which the caller announces.
    pub fn steps(&self, options: &Bootstrap) -> usize {
        options.steps() + options.bias_steps(self.designs.generator().layout, self.long_run.rank())
    }

    /// The generator of samples that obey the null, with all that should be said of it.
    pub fn generator(
        &'a self,
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Generator<'a>> {
        options.check_weighting(self.model)?;
        let setting =
            Setting { system: self.designs.generator(), long_run: self.long_run, options, control };
        Ok(Generator::new(setting, self.key)?.noted(self.model))
    }

    /// Tests the statistic's leading columns. `shown` are their values in the data at the order that
    /// is reported; where the statistic searches over orders, the outcome is restated in those.
    pub fn test<S: SampleStatistic>(
        &'a self,
        statistic: &S,
        shown: &[f64],
        tails: &[Tail],
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Tested> {
        let searches = self.designs.likely_order.is_some();
        let observed = if searches { &statistic.of_data()[..shown.len()] } else { shown };
        if !observed.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the longer lags that the test tries are collinear in these data; give lags, or a smaller max_lags",
            ));
        }
        let generator = self.generator(options, control)?;
        let job = Replications::new(&generator, statistic);
        let mut outcome = if S::AGGREGATED {
            run_pooled_test(&job, observed, tails, options, control)?
        } else {
            run_test(&job, observed, tails, options, control)?
        };
        if searches {
            outcome.tests.iter_mut().zip(shown).for_each(|(test, &shown)| test.restate(shown));
        }
        outcome.notes.splice(0..0, generator.notes.iter().cloned());
        Ok(Tested { outcome, observed: observed.to_vec(), explosive: generator.explosive })
    }
}
