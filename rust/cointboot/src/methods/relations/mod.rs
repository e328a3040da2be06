//! Tests of no cointegration against relations whose vectors are given (Horvath and Watson 1995).

mod comparison;
mod verdict;

use models::estimate::Prepared;
use models::estimate::restricted::{KnownRelation, KnownVector};
use models::evidence::SeriesFinding;
use models::model::Volatility;
use resample::TestOutcome;
use resample::note::{self, Note, texts};

use comparison::Comparison;

use crate::{Bootstrap, Control, Model, Result};

/// A test that uses what theory says of the relations. It has far more power than the rank test.
#[derive(Debug, Clone)]
pub struct RelationTest<'a> {
    model: &'a Model,
    relations: Vec<KnownRelation>,
}

/// The test of one relation, given the others.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct TestedRelation {
    /// The relation as a sum of the series.
    pub name: String,
    /// A coefficient for each series.
    pub coefficients: Vec<f64>,
    /// The likelihood ratio of all the relations against the others alone.
    pub statistic: f64,
    /// The bootstrap test, if one was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
    /// Whether its test rejects, the data accept its vector, and nothing else accounts for that.
    pub holds: bool,
}

/// The outcome of a [`RelationTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct RelationResult {
    /// The VAR order in levels.
    pub lags: usize,
    /// Rows of the data less the lags.
    pub nobs: usize,
    /// The likelihood ratio of all the relations against none.
    pub statistic: f64,
    /// The bootstrap test of no cointegration, if one was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
    /// The relations, in the order given.
    pub relations: Vec<TestedRelation>,
    /// Which series account for a rejection by themselves. None without a bootstrap.
    pub finding: Option<SeriesFinding>,
    /// Estimated under no cointegration, if weighting was asked for.
    pub volatility: Option<Volatility>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl RelationResult {
    /// Whether a relation is shown that is not just a stationary series. None without a bootstrap.
    pub fn cointegrated(&self) -> Option<bool> {
        self.finding.as_ref().map(SeriesFinding::cointegrated)
    }
}

impl<'a> RelationTest<'a> {
    /// The coefficients of any deterministic or exogenous terms in the relations are estimated.
    pub fn new(
        model: &'a Model,
        relations: impl IntoIterator<Item = impl Into<KnownRelation>>,
    ) -> Self {
        Self { model, relations: relations.into_iter().map(Into::into).collect() }
    }

    /// Runs the bootstrap tests.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<RelationResult> {
        options.check()?;
        let mut result = self.test(Some(options), control)?;
        verdict::read(self.model, &mut result, options.level, control)?;
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    /// The statistics alone. They have no tables here.
    pub fn statistics(&self, control: &Control) -> Result<RelationResult> {
        self.test(None, control)
    }

    fn test(&self, options: Option<&Bootstrap>, control: &Control) -> Result<RelationResult> {
        let (model, mut notes) = (self.model, Vec::new());
        let known = model.known_vectors(&self.relations, &mut notes)?;
        let all: Vec<&[f64]> = known.iter().map(|known| &known.coefficients[..]).collect();
        let (prepared, every) = (Prepared::new(model, control)?, (&all[..], all.len()));
        let joint = Comparison::new(model, &prepared, (&[], 0), every, control)?;
        note::merge(&mut notes, joint.system().notes.iter().cloned());
        note::merge(&mut notes, prepared.system.volatility_note(model, control)?);
        let mut run = |comparison: &Comparison, key: usize| {
            options.map(|options| comparison.test(key as u64, options, &mut notes)).transpose()
        };
        let (statistic, bootstrap) = (joint.statistic, run(&joint, 0)?);
        let mut relations = Vec::new();
        for (at, KnownVector { name, coefficients }) in known.iter().cloned().enumerate() {
            let others = [&all[..at], &all[at + 1..]].concat();
            let (statistic, bootstrap) = if others.is_empty() {
                (statistic, bootstrap.clone())
            } else {
                let own =
                    Comparison::new(model, &prepared, (&others, others.len()), every, control)?;
                (own.statistic, run(&own, at + 1)?)
            };
            relations.push(TestedRelation {
                name,
                coefficients,
                statistic,
                bootstrap,
                holds: false,
            });
        }
        Ok(RelationResult {
            lags: prepared.system.layout.lags,
            nobs: prepared.system.layout.nobs,
            statistic,
            bootstrap,
            relations,
            finding: None,
            volatility: joint.system().volatility.clone(),
            notes: texts(&notes),
            remarks: notes,
        })
    }
}
