//! Granger causality, by the lag-augmented Wald test of Toda and Yamamoto (1995).

mod null;
mod statistic;

use models::estimate::{Diagnostic, VecmFit};
use models::generate::vecm::{Generator, SampleStatistic};
use models::model::System;
use models::takes::Takes;
use resample::note::{Note, merge, texts};
use resample::{BootstrapOption, TestOutcome};

use statistic::{Wald, augmented};

use crate::{Bootstrap, Control, Error, Model, Result};

const TAKES: Takes = Takes {
    method: "the test of causality",
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::Start,
        BootstrapOption::OnExplosive,
        BootstrapOption::Refinement,
        BootstrapOption::AutomaticReplications,
    ],
    ..Takes::ALL
};

/// A test that the past of some series does not help to predict others.
///
/// The statistic comes from a VAR in levels with one lag more than the fit, and has a chi-squared
/// limit whatever the rank. Of the fit it takes the order, the terms and the weights. The samples
/// come from a model of the fit's rank in which the null holds.
#[derive(Debug, Clone)]
pub struct Granger<'a> {
    fit: &'a VecmFit<'a>,
    cause: Vec<usize>,
    effect: Option<Vec<usize>>,
}

/// The outcome of [`Granger`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct GrangerResult {
    /// The columns whose past is left out under the null.
    pub cause: Vec<usize>,
    /// The columns that are predicted.
    pub effect: Vec<usize>,
    /// The lags that are tested: the order of the fit.
    pub lags: usize,
    /// The rows of the augmented regression, one fewer than the fit's.
    pub nobs: usize,
    /// The Wald statistic.
    pub statistic: f64,
    /// The degrees of freedom of its chi-squared limit.
    pub df: usize,
    /// From that limit.
    pub asymptotic_pvalue: f64,
    /// The bootstrap test, if one was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// How many series have each role, once they are ordered: the effects, any others, the causes.
///
/// A working series mixes only those before it. So in this order the null is a block of zeros in
/// working coordinates too.
#[derive(Clone, Copy)]
struct Roles {
    effects: usize,
    causes: usize,
}

/// The test on its data, with the series in the order of [`Roles`].
struct Posed {
    /// At the order of the fit.
    system: System,
    rank: usize,
    wald: Wald,
    result: GrangerResult,
}

impl<'a> Granger<'a> {
    /// The test that the columns `cause` do not help to predict the others.
    pub fn new(fit: &'a VecmFit<'a>, cause: impl IntoIterator<Item = usize>) -> Self {
        Self { fit, cause: cause.into_iter().collect(), effect: None }
    }

    /// The columns that are predicted. By default they are all but the causes.
    pub fn effect(mut self, effect: impl IntoIterator<Item = usize>) -> Self {
        self.effect = Some(effect.into_iter().collect());
        self
    }

    /// Runs the bootstrap test. Its model is not corrected for bias, whatever `options` say of that.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<GrangerResult> {
        TAKES.check(self.fit.model, Some(options))?;
        let Posed { system, rank, wald, mut result } = self.pose(control)?;
        let fit_null = |system: &System| null::fit(system, rank, wald.roles, control);
        let generator = Generator::of_own_null(&system, &fit_null, 0, options, control)?;
        control.expect(options.steps());
        let mut outcome = generator.for_test(self.fit.model)?.test(&wald, &[result.statistic])?;
        merge(&mut result.remarks, outcome.notes());
        result.notes = texts(&result.remarks);
        result.bootstrap = outcome.tests.pop();
        Ok(result)
    }

    /// Runs the asymptotic test alone, which rejects too often in short samples.
    pub fn asymptotic(&self, control: &Control) -> Result<GrangerResult> {
        Ok(self.pose(control)?.result)
    }

    fn pose(&self, control: &Control) -> Result<Posed> {
        let fitted = self.fit.prepare(control)?;
        let (cause, effect) = (self.cause.clone(), self.checked_effect()?);
        let roles = Roles { effects: effect.len(), causes: cause.len() };
        let lags = fitted.system.layout.lags;
        let model = reordered(self.fit.model, &cause, &effect);
        model.layout(lags + 1).map_err(|error| {
            Error::input(format!("the test adds one lag to the fit's, and {error}"))
        })?;
        let mut system = System::scaled(&model, lags, control)?;
        system.whiten(control)?;
        if let Some(volatility) = &fitted.system.volatility {
            // Discounts that come from the unrestricted fit would favour that fit.
            system.set_volatility(volatility.undiscounted(), control)?;
        }
        let wald = Wald { design: augmented(&model, &system, control)?, roles };
        let df = lags * roles.effects * roles.causes;
        let test = Diagnostic::chi_squared(wald.of_data()[0], df).ok_or_else(|| {
            Error::input("the Wald statistic is not finite in these data; use fewer lags")
        })?;
        let mut remarks = fitted.vecm.remarks.clone();
        if fitted.is_restricted() {
            remarks.push(Note::new("unrestricted_causality", "The test is made in a VAR in levels, so it does not use the fit's restrictions on alpha and beta."));
        }
        let result = GrangerResult {
            cause,
            effect,
            lags,
            nobs: wald.design.layout.nobs,
            statistic: test.statistic,
            df,
            asymptotic_pvalue: test.pvalue,
            bootstrap: None,
            notes: texts(&remarks),
            remarks,
        };
        Ok(Posed { system, rank: fitted.fit.rank, wald, result })
    }

    fn checked_effect(&self) -> Result<Vec<usize>> {
        let names = &self.fit.model.data.names;
        let others = || (0..names.len()).filter(|i| !self.cause.contains(i)).collect();
        let effect: Vec<usize> = self.effect.clone().unwrap_or_else(others);
        for (what, columns) in [("cause", &self.cause), ("effect", &effect)] {
            for (at, &column) in columns.iter().enumerate() {
                let Some(name) = names.get(column) else {
                    return Err(Error::input(format!(
                        "{what} has column {column}; with {} series use 0 to {}",
                        names.len(),
                        names.len() - 1
                    )));
                };
                if columns[..at].contains(&column) {
                    return Err(Error::input(format!("{what} has {name} twice; give it once")));
                }
            }
        }
        if let Some(&both) = effect.iter().find(|column| self.cause.contains(column)) {
            return Err(Error::input(format!(
                "{} is both a cause and an effect; give each series one role",
                names[both]
            )));
        }
        if self.cause.is_empty() || effect.is_empty() {
            return Err(Error::input(
                "the test needs a cause and an effect; give each at least one of the series",
            ));
        }
        Ok(effect)
    }
}

/// The model with its series in the order of [`Roles`].
fn reordered(model: &Model, cause: &[usize], effect: &[usize]) -> Model {
    let mut order: Vec<usize> = (0..model.data.names.len()).collect();
    order.sort_by_key(|column| (cause.contains(column), !effect.contains(column)));
    let mut reordered = model.clone().names(order.iter().map(|&i| &model.data.names[i]));
    reordered.weakly_exogenous.clear();
    reordered.data.values = model.data.values.select_columns(&order);
    reordered
}
