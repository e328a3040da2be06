//! What a bootstrap test found.

use crate::draws::rejecting_counts;
use crate::note::Note;
use crate::{Draws, RefinedAggregates, Result, Tail, combine_outcomes};

/// One of several tests that share their bootstrap samples.
#[derive(Debug, Clone, crate::Export)]
#[non_exhaustive]
pub struct TestOutcome {
    /// The data's statistic.
    pub statistic: f64,
    /// The bootstrap p-value, refined if that was asked for.
    pub pvalue: f64,
    /// The p-value before any refinement.
    pub plain_pvalue: f64,
    /// The null is rejected exactly when the statistic lies beyond it. None for a refinement that
    /// has no critical value.
    pub critical_value: Option<f64>,
    /// The statistic of each sample; infinite, on the side that rejects, where the fit failed.
    pub null_distribution: Vec<f64>,
    /// Which values speak against the null.
    #[export(skip)]
    pub tail: Tail,
    /// Whether automatic replications ran out before the verdict was settled.
    #[export(skip)]
    pub unsettled: bool,
}

impl TestOutcome {
    /// Restates the test in terms of `shown`, a kindred statistic of the data that readers know.
    ///
    /// `shown` less the tested statistic is added to every draw and to the critical value, so that
    /// each comparison stays as it was. Where the statistic cannot be negative, values below the
    /// tested one are multiplied by the ratio of the two instead.
    #[doc(hidden)]
    pub fn restate(&mut self, shown: f64) {
        let tested = self.statistic;
        let non_negative = self.tail == Tail::Upper && tested > 0.0 && shown > 0.0;
        let map = |value: f64| {
            if non_negative && value < tested {
                value / tested * shown
            } else {
                value - tested + shown
            }
        };
        self.null_distribution.iter_mut().for_each(|draw| *draw = map(*draw));
        self.critical_value = self.critical_value.map(map);
        self.statistic = shown;
    }
}

/// The tests of a statistic's leading columns, and the draws behind them.
pub struct Outcome {
    pub draws: Draws,
    pub tests: Vec<TestOutcome>,
    /// Of the aggregates, if the tests are aggregated and were refined.
    pub refined: Option<RefinedAggregates>,
    pub(crate) generator_notes: Vec<Note>,
    pub(crate) failed_at_second_level: usize,
    pub(crate) unsettled: bool,
    pub(crate) level: f64,
}

impl Outcome {
    /// [`TestOutcome::restate`] for each test.
    pub fn restate(&mut self, shown: &[f64]) {
        self.tests.iter_mut().zip(shown).for_each(|(test, &shown)| test.restate(shown));
    }

    /// Of Fisher's aggregate of the tests, after any refinement.
    pub fn fisher_pvalue(&self) -> Result<f64> {
        self.refined.map_or_else(
            || Ok(combine_outcomes(&self.tests)?.fisher_pvalue),
            |both| Ok(both.fisher),
        )
    }

    /// What the reader should know of the generator and of the draws.
    pub fn notes(&self) -> Vec<Note> {
        self.notes_at(None)
    }

    /// [`Self::notes`] that name the null's `rank`, if it is one of several.
    pub fn notes_at(&self, rank: Option<usize>) -> Vec<Note> {
        let (count, level) = (self.draws.replications(), self.level);
        let mut notes = self.generator_notes.clone();
        if rejecting_counts(level, count) == 0 {
            notes.push(Note::new("too_few_replications", format!(
                "With {count} replications no plain p-value can reach the level {level}, so nothing can be rejected; use more replications."
            )));
        }
        if self.unsettled {
            let pvalue =
                rank.map_or("a p-value".into(), |rank| format!("the p-value of rank {rank}"));
            notes.push(Note::new("unsettled", format!(
                "After {count} replications {pvalue} is still too near the level {level} to settle the verdict; another seed may reverse it."
            )));
        }
        if self.tests.iter().any(|test| test.critical_value.is_none()) {
            notes.push(Note::new(
                "no_critical_value",
                "This refinement adjusts the p-value and has no critical value to match, so none is given.",
            ));
        }
        let place = rank.map_or(String::new(), |rank| format!("At rank {rank}, "));
        for (failed, kind) in
            [(self.draws.failed(), "bootstrap"), (self.failed_at_second_level, "second-level")]
        {
            if failed > 0 {
                notes.push(Note::new("failed_samples", format!(
                    "{place}{failed} of {count} {kind} samples could not be fitted (they are explosive or degenerate); they count as at least as extreme as the data."
                )));
            }
        }
        notes
    }
}
