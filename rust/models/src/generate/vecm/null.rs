//! A null hypothesis on the long run, with the designs that allow for the choice of the lag order.

use resample::{Bootstrap, Control, Outcome, Result};

use super::{Generator, SampleStatistic, Setting, bias_steps};
use crate::estimate::{Designs, LongRun, Prepared};
use crate::model::Model;
use crate::tables::Statistic;

/// A null hypothesis on a model.
pub struct Null<'a> {
    model: &'a Model,
    pub designs: Designs<'a>,
    long_run: LongRun<'a>,
    key: u64,
}

/// What a test of a null found.
pub struct Tested {
    pub outcome: Outcome,
    /// The data's values that the outcome's raw draws were compared with.
    pub observed: Vec<f64>,
    pub explosive: bool,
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

    /// The null of a rank, with the designs that a `statistic` reads.
    pub fn of_rank(
        model: &'a Model,
        prepared: &'a Prepared,
        (statistic, rank): (Statistic, usize),
        control: &Control,
    ) -> Result<Self> {
        let mut null = Self::new(model, prepared, LongRun::Rank(rank), rank as u64, control)?;
        if statistic == Statistic::Symmetric {
            null.designs.reverse(model, control)?;
        }
        Ok(null)
    }

    /// The units of progress in [`Self::test`], which the caller announces.
    pub fn steps(&self, options: &Bootstrap) -> usize {
        options.steps() + bias_steps(options, self.designs.generator().layout, self.long_run.rank())
    }

    /// The generator of samples that obey the null, with all that should be said of it.
    pub fn generator(
        &'a self,
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Generator<'a>> {
        let setting =
            Setting { system: self.designs.generator(), long_run: self.long_run, options, control };
        Generator::new(setting, self.key)?.for_test(self.model)
    }

    /// What the draws of `statistic` are compared with. `shown` are its leading columns in the data
    /// at the order that is reported, which serve unless the statistic searches over orders.
    pub fn observed(&self, statistic: &impl SampleStatistic, shown: &[f64]) -> Result<Vec<f64>> {
        self.designs.observed(shown, || statistic.of_data())
    }

    /// Tests the statistic's leading columns, and states the outcome in terms of those `shown`.
    pub fn test(
        &'a self,
        statistic: &impl SampleStatistic,
        shown: &[f64],
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Tested> {
        let observed = self.observed(statistic, shown)?;
        let generator = self.generator(options, control)?;
        let mut outcome = generator.test(statistic, &observed)?;
        if self.designs.likely_order.is_some() {
            outcome.restate(shown);
        }
        Ok(Tested { outcome, observed, explosive: generator.explosive })
    }
}
