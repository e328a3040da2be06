//! Likelihood-ratio tests of linear restrictions on beta and alpha (Johansen 1995, chapters 7 and 8),
//! bootstrapped as in Gredenhoff and Jacobson (1998).

use models::estimate::restricted::{Estimator, Hypothesis, Restriction, Restrictions};
use models::estimate::{Diagnostic, LongRun, Prepared};
use models::generate::vecm::Null;
use models::model::Term;
use models::notes;
use models::statistics::{LikelihoodRatio, RATIO, UNCONVERGED};
use resample::TestOutcome;
use resample::note::{Note, texts};

use crate::{Bootstrap, Control, Error, Model, Result, Start, Vecm};

/// A test of restrictions at a given rank. Restrictions of the three kinds can be combined.
#[derive(Debug, Clone)]
pub struct RestrictionTest<'a> {
    model: &'a Model,
    rank: usize,
    restrictions: Restrictions,
}

/// The outcome of a [`RestrictionTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
#[export(lags = self.restricted.lags, nobs = self.restricted.residuals.nrows())]
pub struct RestrictionResult {
    /// The likelihood ratio.
    pub statistic: f64,
    /// The degrees of freedom, which hold whether or not the restrictions identify beta.
    pub df: usize,
    /// From the chi-squared distribution.
    pub asymptotic_pvalue: f64,
    /// The bootstrap test, if one was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
    /// The chi-squared p-value of the statistic times `df` over the mean of the draws.
    pub bartlett_pvalue: Option<f64>,
    /// Replications in which the switching algorithm did not converge.
    pub unconverged: usize,
    /// Whether the model that generated the samples failed the root check.
    pub explosive: bool,
    /// What each restriction applies to, with its equations in a form that parses back.
    pub hypothesis: Vec<(String, String)>,
    /// The fit under the restrictions.
    pub restricted: Vecm,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> RestrictionTest<'a> {
    /// A test with no restrictions yet.
    pub fn new(model: &'a Model, rank: usize) -> Self {
        Self { model, rank, restrictions: Restrictions::default() }
    }

    /// That a series (a column of the data) is in no relation.
    pub fn exclusion(model: &'a Model, rank: usize, series: usize) -> Self {
        Self::new(model, rank).beta(Restriction::units(
            model.data.names.len() + model.checked_restricted_terms().len(),
            |row| row != series,
        ))
    }

    /// That a series is stationary by itself, around any restricted constant or trend and its breaks.
    pub fn stationarity(model: &'a Model, rank: usize, series: usize) -> Self {
        let alone =
            model.alone_in_relation(series, |term| !matches!(term, Term::RestrictedExog(_)));
        Self::new(model, rank).vector(alone)
    }

    /// That a series adjusts to no relation.
    pub fn weak_exogeneity(model: &'a Model, rank: usize, series: usize) -> Self {
        Self::new(model, rank)
            .alpha(Restriction::units(model.data.names.len(), |row| row != series))
    }

    models::restriction_setters!();

    /// Runs the bootstrap test.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<RestrictionResult> {
        options.check()?;
        let (prepared, estimator, mut result) = self.on_data(options.start, control)?;
        let long_run = LongRun::Restricted(&estimator);
        let null = Null::new(self.model, &prepared, long_run, 0, control)?;
        control.expect(null.steps(options));
        let statistic = LikelihoodRatio {
            design: null.designs.statistic(),
            estimator: &estimator,
            likely_order: null.designs.likely_order,
        };
        let tested = null.test(&statistic, &[result.statistic], options, control)?;
        let mut outcome = tested.outcome;
        let corrected = tested.observed[RATIO] * result.df as f64 / outcome.draws.mean(RATIO);
        result.bartlett_pvalue =
            Diagnostic::chi_squared(corrected, result.df).map(|test| test.pvalue);
        result.unconverged = outcome.draws.count(UNCONVERGED);
        result.explosive = tested.explosive;
        result.remarks.extend(outcome.notes());
        result.bootstrap = outcome.tests.pop();
        if result.unconverged > 0 {
            let (count, of) = (result.unconverged, outcome.draws.replications());
            result.remarks.push(Note::new("unconverged_draws", format!("The switching algorithm had not converged in {count} of {of} replications. Their statistics are a little too large, which can only raise the p-value.")));
        }
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    /// Runs the chi-squared test alone. In small samples it rejects a true hypothesis far too often.
    pub fn asymptotic(&self, control: &Control) -> Result<RestrictionResult> {
        Ok(self.on_data(Start::Data, control)?.2)
    }

    fn on_data(
        &self,
        start: Start,
        control: &Control,
    ) -> Result<(Prepared, Estimator, RestrictionResult)> {
        let mut prepared = Prepared::new(self.model, control)?;
        let system = &mut prepared.system;
        let hypothesis = Hypothesis::new(self.model, self.rank, &self.restrictions)?;
        if hypothesis.df == 0 {
            return Err(Error::input(format!(
                "there is nothing to test: at rank {} the hypothesis at most normalises or identifies the relations (0 degrees of freedom); give beta, vectors or alpha a restriction that binds, or fit it with vecm",
                self.rank
            )));
        }
        if start == Start::Zero && hypothesis.involves_fixed_terms() {
            return Err(Error::input(
                "samples that start from zero leave out the restricted terms, so they would not obey a hypothesis on those; start from the data",
            ));
        }
        let (estimator, found) = Estimator::adapted(self.model, system, &hypothesis, control)?;
        let restricted = Vecm::new(
            self.model,
            system,
            found.fit,
            &found.vectors,
            &hypothesis.structure(),
            control,
        )?;
        let mut notes = [&system.notes[..], &hypothesis.notes].concat();
        notes.extend(system.volatility_note(self.model, control)?);
        if !found.converged {
            notes.push(notes::unconverged_fit());
        }
        let test = Diagnostic::chi_squared(found.statistic, hypothesis.df)
            .ok_or_else(|| Error::input("the statistic is not finite; rescale the series"))?;
        let result = RestrictionResult {
            statistic: found.statistic,
            df: hypothesis.df,
            asymptotic_pvalue: test.pvalue,
            bootstrap: None,
            bartlett_pvalue: None,
            unconverged: 0,
            explosive: false,
            hypothesis: hypothesis.text,
            restricted,
            notes: texts(&notes),
            remarks: notes,
        };
        Ok((prepared, estimator, result))
    }
}
