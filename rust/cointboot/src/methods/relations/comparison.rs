//! One likelihood ratio of given relations against fewer.

use std::borrow::Cow;

use models::estimate::restricted::{Estimator, Hypothesis, Restrictions};
use models::estimate::{LongRun, Prepared};
use models::evidence::side_test;
use models::generate::vecm::{Null, SampleStatistic};
use models::model::System;
use models::statistics::Gain;
use resample::TestOutcome;
use resample::note::{self, Note};

use crate::{Bootstrap, Control, Error, Model, Result};

/// Some vectors of the series, and how many combinations of them are relations.
pub(super) type Span<'v> = (&'v [&'v [f64]], usize);

pub(super) struct Comparison<'a> {
    model: &'a Model,
    /// Weighted by the fit under the null, if the model asks for that.
    prepared: Cow<'a, Prepared>,
    /// None for rank 0.
    null: Option<Estimator>,
    alternative: Estimator,
    /// At the order that is reported.
    pub statistic: f64,
    control: &'a Control,
}

fn long_run(estimator: Option<&Estimator>) -> LongRun<'_> {
    estimator.map_or(LongRun::Rank(0), LongRun::Restricted)
}

impl<'a> Comparison<'a> {
    /// The `alternative` nests the `null`.
    pub fn new(
        model: &'a Model,
        prepared: &'a Prepared,
        null: Span,
        alternative: Span,
        control: &'a Control,
    ) -> Result<Self> {
        let estimator = |(vectors, rank): Span| {
            let restrictions = Restrictions::default().beta(model.with_free_terms(vectors));
            let hypothesis = Hypothesis::new(model, rank, &restrictions)?;
            Ok(Estimator::new(model, &prepared.system, &hypothesis, control)?.0)
        };
        let alternative: Result<Estimator> = estimator(alternative);
        let (null, alternative) =
            ((null.1 > 0).then(|| estimator(null)).transpose()?, alternative?);
        let prepared = prepared.under(model, long_run(null.as_ref()), control)?;
        let mut comparison = Self { model, prepared, null, alternative, statistic: 0.0, control };
        comparison.statistic = comparison.gain(comparison.system(), None).of_data()[0];
        if !comparison.statistic.is_finite() {
            return Err(Error::input("the statistic is not finite; rescale the series"));
        }
        Ok(comparison)
    }

    pub fn system(&self) -> &System {
        &self.prepared.system
    }

    fn gain<'s>(&'s self, design: &'s System, likely_order: Option<usize>) -> Gain<'s> {
        Gain { design, null: self.null.as_ref(), alternative: &self.alternative, likely_order }
    }

    fn null(&self, key: u64) -> Result<Null<'_>> {
        Null::new(self.model, &self.prepared, long_run(self.null.as_ref()), key, self.control)
    }

    /// `key` tells its random streams from those of the other comparisons.
    pub fn test(
        &self,
        key: u64,
        options: &Bootstrap,
        notes: &mut Vec<Note>,
    ) -> Result<TestOutcome> {
        let null = self.null(key)?;
        self.control.expect(null.steps(options));
        let gain = self.gain(null.designs.statistic(), null.designs.likely_order);
        let mut outcome = null.test(&gain, &[self.statistic], options, self.control)?.outcome;
        note::merge(notes, outcome.notes());
        Ok(outcome.tests.swap_remove(0))
    }

    /// Whether the null is rejected in a test that only serves the verdict. The order is given.
    pub fn rejects(&self, level: f64) -> Result<bool> {
        let gain = self.gain(self.system(), None);
        Ok(side_test::under_null(&self.null(0)?, &gain, &[level], self.control)? <= level)
    }
}
