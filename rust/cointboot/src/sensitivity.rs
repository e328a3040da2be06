//! The rank test of a model, and of the models that differ from it in one choice.

use resample::note::{self, Note, texts};

use crate::methods::rank::Reading;
use crate::{
    Bootstrap, Control, Deterministic, Error, Model, RankResult, RankTest, Result, Statistic,
    Weighting,
};

/// How far the lag order goes below the chosen one, and above.
const SHORTER: usize = 1;
const LONGER: usize = 2;
/// One row in so many is dropped at an end, and then twice as many.
const ROWS_A_STEP: usize = 40;
/// A series whose mean change is so many standard errors from zero may well drift.
const LIKELY_DRIFT: f64 = 1.645;

/// What a variant of a model changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, resample::Export)]
#[non_exhaustive]
pub enum Choice {
    /// The lag order.
    Lags,
    /// The deterministic terms.
    Deterministic,
    /// The weights.
    Weighting,
    /// The first row.
    Start,
    /// The last row.
    End,
}

/// What a variant changes, its model, and the rows that it drops at each end.
type Change = (Choice, Model, (usize, usize));

/// How the rank depends on the choices that a model involves.
#[derive(Debug, Clone)]
pub struct Sensitivity<'a> {
    model: &'a Model,
    statistic: Statistic,
    held: Vec<Choice>,
}

/// One model, and its rank test.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Variant {
    /// None for the model as it was given.
    pub varied: Option<Choice>,
    /// Its deterministic terms.
    pub deterministic: Deterministic,
    /// Its weights.
    pub weighting: Option<Weighting>,
    /// The rows of the data that it leaves out at the start, and at the end.
    pub dropped: (usize, usize),
    /// Of the nulls up to the first that is not rejected.
    pub test: RankResult,
}

/// The outcome of [`Sensitivity`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct SensitivityResult {
    /// The model as it was given comes first.
    pub variants: Vec<Variant>,
    /// The choices that change the rank. The finding is fragile if there are any.
    pub hinges_on: Vec<Choice>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> Sensitivity<'a> {
    /// Of the trace test. The lag order is held if the model says how to choose it, and so are weights.
    pub fn new(model: &'a Model) -> Self {
        let held = [model.lags.map(|_| Choice::Lags), model.weighting.map(|_| Choice::Weighting)];
        Self { model, statistic: Statistic::default(), held: held.into_iter().flatten().collect() }
    }

    /// The statistic.
    pub fn statistic(self, statistic: Statistic) -> Self {
        Self { statistic, ..self }
    }

    /// Keeps a choice as the model has it.
    pub fn hold(mut self, choice: Choice) -> Self {
        self.held.push(choice);
        self
    }

    /// Tests each model with the same options, and so gives what [`RankTest`] gives for it.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<SensitivityResult> {
        let test = |varied: Option<Choice>, model: &Model, dropped| -> Result<Variant> {
            let test = RankTest::new(model).statistic(self.statistic).needed_ranks();
            let test = test.reading(Reading::Series).run(options, control)?;
            let Model { deterministic, weighting, .. } = *model;
            Ok(Variant { varied, deterministic, weighting, dropped, test })
        };
        let given = test(None, self.model, (0, 0))?;
        let (mut notes, mut hinges_on) = (given.test.remarks.clone(), Vec::new());
        let others = self.variants(given.test.lags, options, &mut notes, control)?;
        let mut variants = vec![given];
        for (choice, model, dropped) in others {
            match test(Some(choice), &model, dropped) {
                Ok(variant) => {
                    if variant.test.rank != variants[0].test.rank && !hinges_on.contains(&choice) {
                        hinges_on.push(choice);
                    }
                    variants.push(variant);
                }
                Err(Error::Input(_)) => note::merge(
                    &mut notes,
                    [Note::new(
                        "variants_left_out",
                        "Some models are left out, since the sample cannot bear them.",
                    )],
                ),
                Err(error) => return Err(error),
            }
        }
        Ok(SensitivityResult { variants, hinges_on, notes: texts(&notes), remarks: notes })
    }

    /// `order` is that of the given model.
    fn variants(
        &self,
        order: usize,
        options: &Bootstrap,
        notes: &mut Vec<Note>,
        control: &Control,
    ) -> Result<Vec<Change>> {
        let (model, mut variants) = (self.model, Vec::new());
        let varies = |choice| !self.held.contains(&choice);
        let mut add = |choice, model, dropped| {
            variants.extend(varies(choice).then_some((choice, model, dropped)));
        };
        let shortest = order.saturating_sub(SHORTER).max(1);
        let longest = model.max_lags.unwrap_or(usize::MAX).min(shortest + SHORTER + LONGER);
        for lags in shortest..=longest {
            let fixed = model.at_order(lags);
            add(Choice::Lags, fixed, (0, 0));
        }
        let mut cases = vec![Deterministic::Constant, Deterministic::RestrictedTrend];
        if varies(Choice::Deterministic) && model.drift_score(order, control)? > LIKELY_DRIFT {
            notes.push(Note::new("drift_needed", "A restricted constant is not tried. The series seem to drift, and under it a drift would pass for a relation."));
        } else {
            cases.insert(0, Deterministic::RestrictedConstant);
        }
        for case in cases.into_iter().filter(|&case| case != model.deterministic) {
            add(Choice::Deterministic, model.clone().deterministic(case), (0, 0));
        }
        if options.scheme.is_wild() {
            for weighting in [Weighting::Adaptive, Weighting::Robust] {
                add(Choice::Weighting, model.clone().weighting(weighting), (0, 0));
            }
        } else if varies(Choice::Weighting) {
            notes.push(Note::new(
                "no_weights_tried",
                "Weights are not tried, since they need a wild bootstrap.",
            ));
        }
        let (rows, series) = model.data.values.shape();
        let step = (rows / ROWS_A_STEP).max(1);
        for dropped in [(step, 0), (2 * step, 0), (0, step), (0, 2 * step)] {
            let choice = if dropped.0 > 0 { Choice::Start } else { Choice::End };
            let kept = Vec::from_iter(dropped.0..rows - dropped.1);
            add(choice, model.part(&Vec::from_iter(0..series), &kept), dropped);
        }
        Ok(variants)
    }
}
