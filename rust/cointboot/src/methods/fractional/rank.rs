//! The number of fractional relations, by dropping series (Davidson 2001, section 3.1).
//!
//! In echelon form each relation starts at a series of its own. So the rank is the number of series
//! that cointegrate with those after them, whatever the order of the columns.

use models::evidence::SeriesFinding;
use models::takes::{ModelOption, Takes};
use resample::BootstrapOption;
use resample::note::{Note, texts};

use super::{FractionalResult, FractionalTest};
use crate::{Bootstrap, Control, Error, Result};

const TAKES: Takes = Takes {
    method: "the fractional test of the rank",
    model: &[ModelOption::Deterministic],
    bootstrap: &[BootstrapOption::Refinement],
};

/// The outcome of [`FractionalTest::rank`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct FractionalRankResult {
    /// The test of each series, but the last, on those after it.
    pub steps: Vec<FractionalResult>,
    /// Fisher's combination of each step's F and Durbin-Watson tests, after any refinement.
    pub step_pvalues: Vec<f64>,
    /// Of at most 0, 1, ... relations, up to the number of series less 2.
    pub pvalues: Vec<f64>,
    /// The first rank that is not rejected, or the number of series less 1.
    pub rank: usize,
    /// Which series account for the rank by themselves.
    pub finding: SeriesFinding,
    /// What the reader should know, from all the steps.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// With at most r relations, all but r of the steps' nulls are true. Bonferroni's bound on those
/// gives the p-value of Benjamini and Heller (2008), which Holm's running maximum keeps in order.
fn at_most(step_pvalues: &[f64]) -> Vec<f64> {
    let mut sorted = step_pvalues.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut highest = 0.0_f64;
    let bound = |(rank, pvalue): (usize, &f64)| {
        highest = highest.max(pvalue * (step_pvalues.len() - rank) as f64);
        highest.min(1.0)
    };
    sorted.iter().enumerate().map(bound).collect()
}

impl FractionalTest {
    /// Counts the relations: tests the first series on the rest, drops it, and goes on.
    pub fn rank(&self, options: &Bootstrap, control: &Control) -> Result<FractionalRankResult> {
        if self.dependent != 0 {
            return Err(Error::input(
                "each series in turn is dependent in the test of the rank; order the columns instead",
            ));
        }
        TAKES.check(&self.model, Some(options))?;
        // The first step checks all the input, before any of it is cut.
        let (mut steps, mut rest) = (vec![self.run(options, control)?], self.clone());
        while rest.model.data.values.ncols() > 2 {
            rest = rest.without_first();
            steps.push(rest.run(options, control)?);
        }
        let fisher = |step: &FractionalResult| match step.refined {
            Some(refined) => Ok(refined.fisher),
            None => step.combination().map(|combined| combined.fisher_pvalue),
        };
        let step_pvalues: Vec<f64> = steps.iter().map(fisher).collect::<Result<_>>()?;
        let pvalues = at_most(&step_pvalues);
        let mut remarks: Vec<Note> = Vec::new();
        for note in steps.iter().flat_map(|step| &step.remarks) {
            // The first step has named every series that drifts.
            let repeats = |seen: &Note| match note.kind() {
                "omitted_drift" => seen.kind() == note.kind(),
                _ => seen == note,
            };
            if note.kind() != "stationary_series" && !remarks.iter().any(repeats) {
                remarks.push(note.clone());
            }
        }
        let smallest = steps.len() as f64 / (options.replications + 1) as f64;
        if steps.len() > 1 && smallest > options.level {
            remarks.push(Note::new("too_few_for_steps", format!("The level is shared among {} steps, and with so few replications no rank can be rejected; use more.", steps.len())));
        }
        let rank = pvalues.iter().take_while(|&&pvalue| pvalue <= options.level).count();
        Ok(FractionalRankResult {
            rank,
            finding: self.finding(rank, options.level, &mut remarks, control)?,
            steps,
            step_pvalues,
            pvalues,
            notes: texts(&remarks),
            remarks,
        })
    }

    fn without_first(mut self) -> Self {
        self.model.data.values = self.model.data.values.remove_column(0);
        self.model.data.names.remove(0);
        self.d = self.d.map(|orders| orders[1..].to_vec());
        self.arfima_by_series = self.arfima_by_series.map(|models| models[1..].to_vec());
        self
    }
}
