//! From what the user asked for to a system that is ready for any method.

use std::borrow::Cow;

use resample::{Control, Error, Result};

use super::LongRun;
use super::missed_lags::generator_order;
use crate::model::{Criterion, Lags, Model, System};
use crate::notes;

/// How far past the chosen order a test looks, in the data and in every draw.
const FURTHER_LAGS: usize = 2;

/// A model made ready for tests.
#[derive(Clone)]
pub struct Prepared {
    /// At the order that is reported.
    pub system: System,
    /// The largest order in question, if a test has to allow for the choice of order.
    largest: Option<usize>,
}

/// The designs with which one null is tested. They all have the same rows.
pub struct Designs<'a> {
    reported: &'a System,
    /// None where the order is the one before: the reported one, and the generator's.
    generator: Option<System>,
    statistic: Option<System>,
    /// The statistic's, backwards in time, if that was asked for.
    pub backward: Option<System>,
    /// The order to try first, if the statistic searches among all up to its design's.
    pub likely_order: Option<usize>,
}

impl Prepared {
    /// Checks the model and settles its lag order, by default as [`Lags::Auto`] does.
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let lags = model.lags.unwrap_or(Lags::Auto);
        let (mut system, largest) = settle(model, lags, control)?;
        system.whiten(control)?;
        Ok(Self { system, largest: (lags == Lags::Auto && largest > 1).then_some(largest) })
    }

    /// [`Self::new`] for statistics of the data alone. Only draws need working coordinates, which
    /// cost as much again.
    pub fn without_draws(model: &Model, control: &Control) -> Result<Self> {
        match model.lags {
            Some(lags) if lags != Lags::Auto && model.weighting.is_none() => {
                Ok(Self { system: settle(model, lags, control)?.0, largest: None })
            }
            _ => Self::new(model, control),
        }
    }

    /// With the rows weighted by the fit under a null, if the model asks for that.
    pub fn under(
        &self,
        model: &Model,
        long_run: LongRun,
        control: &Control,
    ) -> Result<Cow<'_, Self>> {
        let mut prepared = Cow::Borrowed(self);
        if model.weighting.is_some() {
            self.system.layout.check_memory(3)?;
            prepared.to_mut().system.adapt(model, long_run, control)?;
        }
        Ok(prepared)
    }

    pub fn designs(
        &self,
        model: &Model,
        long_run: LongRun,
        control: &Control,
    ) -> Result<Designs<'_>> {
        let (reported, order) = (&self.system, self.system.layout.lags);
        let largest = self.largest.unwrap_or(order);
        let generating = generator_order(reported, long_run, largest);
        let longest = generating.max(largest.min(order + FURTHER_LAGS));
        let padded = |lags, before| (lags > before).then(|| reported.padded(model, lags, control));
        Ok(Designs {
            reported,
            generator: padded(generating, order).transpose()?,
            statistic: padded(longest, generating).transpose()?,
            backward: None,
            likely_order: self.largest.map(|_| order),
        })
    }
}

impl Designs<'_> {
    pub fn generator(&self) -> &System {
        self.generator.as_ref().unwrap_or(self.reported)
    }

    pub fn statistic(&self) -> &System {
        self.statistic.as_ref().unwrap_or(self.generator())
    }

    /// The order that is reported.
    pub fn order(&self) -> usize {
        self.reported.layout.lags
    }

    /// Adds the statistic's design backwards in time.
    pub fn reverse(&mut self, model: &Model, control: &Control) -> Result<()> {
        self.backward =
            Some(self.reported.reversed(model, self.statistic().layout.lags, control)?);
        Ok(())
    }

    /// The `shown` values of a statistic, or its leading `searched` ones if it searches over orders.
    pub fn observed(&self, shown: &[f64], searched: impl FnOnce() -> Vec<f64>) -> Result<Vec<f64>> {
        let observed =
            self.likely_order.map_or(shown.to_vec(), |_| searched()[..shown.len()].to_vec());
        if observed.iter().all(|value| value.is_finite()) {
            return Ok(observed);
        }
        Err(Error::input(
            "the longer lags that the test tries are collinear in these data; give lags, or a smaller max_lags",
        ))
    }
}

impl System {
    /// Checks the model and settles its lag order, by default by BIC.
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let lags = model.lags.unwrap_or(Lags::Select(Criterion::Bic));
        let mut system = settle(model, lags, control)?.0;
        system.whiten(control)?;
        Ok(system)
    }
}

/// The scaled system at the order that `lags` gives, and the largest order that was in question.
fn settle(model: &Model, lags: Lags, control: &Control) -> Result<(System, usize)> {
    model.check_max_lags(lags)?;
    let (order, largest, mut notes) = match lags {
        Lags::Fixed(order) => {
            model.check()?;
            (order, order, Vec::new())
        }
        Lags::Select(criterion) => {
            let selection = model.select_lags(control)?;
            let (order, notes) = selection.choice(criterion);
            (order, selection.aic.len(), notes)
        }
        Lags::Auto => {
            let selection = model.select_lags_with_weights(control)?;
            let (order, largest) = (selection.order(Criterion::Aic), selection.aic.len());
            let notes = (order == largest).then_some(notes::largest_order(order));
            (order, largest, notes.into_iter().collect())
        }
    };
    let mut system = System::scaled(model, order, control)?;
    let layout = system.layout;
    if layout.nobs < 30.max(2 * layout.regressors()) {
        notes.push(notes::short_sample(layout.nobs, layout.regressors()));
    }
    system.notes.extend(notes);
    Ok((system, largest))
}
