//! The one sequence of a bootstrap test: fit the null, correct it, draw, and summarise.

use super::{Generator, Replications, SampleStatistic, Setting};
use crate::bootstrap::{Bootstrap, Outcome, Start, Tail, run_pooled_test, run_test};
use crate::estimate::LongRun;
use crate::model::{Model, System};
use crate::note::Note;
use crate::{Control, Result};

/// A null hypothesis on a model.
#[derive(Clone, Copy)]
pub(crate) struct Null<'a> {
    pub model: &'a Model,
    pub system: &'a System,
    pub long_run: LongRun<'a>,
    /// Tells its random streams from those of the other nulls of the same call.
    pub key: u64,
}

/// What a test of a null found.
pub(crate) struct Tested {
    /// Its notes include the generator's.
    pub outcome: Outcome,
    pub explosive: bool,
}

impl<'a> Null<'a> {
    /// The units of progress in [`Self::test`], which the caller announces.
    pub fn steps(&self, options: &Bootstrap) -> usize {
        options.steps() + options.bias_steps(self.system.layout, self.long_run.rank())
    }

    /// The generator of samples that obey the null, with all that should be said of it.
    pub fn generator(&self, options: &'a Bootstrap, control: &'a Control) -> Result<Generator<'a>> {
        let setting = Setting { system: self.system, long_run: self.long_run, options, control };
        let mut generator = Generator::new(setting, self.key)?;
        generator.notes.extend(self.model.held_fixed_note(options.start == Start::Zero));
        if generator.explosive {
            generator.notes.push(Note::ExplosiveNull);
        }
        Ok(generator)
    }

    /// Tests the `observed` values, which are the statistic's leading columns.
    pub fn test<S: SampleStatistic>(
        &self,
        statistic: &S,
        observed: &[f64],
        tails: &[Tail],
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Tested> {
        let generator = self.generator(options, control)?;
        let job = Replications::new(&generator, statistic);
        let mut outcome = if S::AGGREGATED {
            run_pooled_test(&job, observed, tails, options, control)?
        } else {
            run_test(&job, observed, tails, options, control)?
        };
        outcome.notes.splice(0..0, generator.notes.iter().cloned());
        Ok(Tested { outcome, explosive: generator.explosive })
    }
}
