//! Relations that theory gives: from what the user wrote to vectors, and to hypotheses on beta.

use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Error, Result};

use super::Restriction;
use super::parser::{parse_sum, print_sum};
use crate::model::{Deterministic, Model, Subspace};

/// A long-run relation whose coefficients are given.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum KnownRelation {
    /// A sum of the series, such as `"c - y"` or `"R - 4 * Dp"`.
    Sum(String),
    /// A coefficient for each series.
    Vector(Vec<f64>),
}

impl From<&str> for KnownRelation {
    fn from(text: &str) -> Self {
        Self::Sum(text.into())
    }
}

impl From<Vec<f64>> for KnownRelation {
    fn from(coefficients: Vec<f64>) -> Self {
        Self::Vector(coefficients)
    }
}

/// A checked relation.
#[derive(Debug, Clone)]
pub struct KnownVector {
    pub name: String,
    /// One for each series.
    pub coefficients: Vec<f64>,
}

impl KnownRelation {
    fn resolve(&self, model: &Model, notes: &mut Vec<Note>) -> Result<KnownVector> {
        let names = &model.data.names;
        let (name, coefficients) = match self {
            Self::Vector(vector) if vector.len() != names.len() => {
                return Err(Error::input(format!(
                    "a relation has {} coefficients; give one for each of {}. Those of a constant, a trend or other terms are estimated",
                    vector.len(),
                    names.join(", ")
                )));
            }
            Self::Vector(vector) => (print_sum(vector, names, ""), vector.clone()),
            Self::Sum(text) => {
                let (name, mut form) =
                    (text.trim().to_string(), parse_sum(text, &model.beta_names())?);
                let terms = form.split_off(names.len());
                if terms.iter().any(|&value| value != 0.0) {
                    if model.deterministic == Deterministic::None {
                        return Err(Error::input(format!(
                            "the relation {name} holds more than the series; subtract the rest from a series first, or give the model a constant"
                        )));
                    }
                    notes.push(Note::new("free_terms", format!("Only the series' coefficients are taken from {name}. Those of its other terms are estimated.")));
                }
                (name, form)
            }
        };
        if !coefficients.iter().all(|value| value.is_finite()) {
            return Err(Error::input(format!(
                "the relation {name} has a coefficient that is not finite; use finite numbers"
            )));
        }
        if coefficients.iter().all(|&value| value == 0.0) {
            return Err(Error::input("a relation holds no series; write a sum such as a - b"));
        }
        Ok(KnownVector { name, coefficients })
    }
}

impl Model {
    /// Checks relations that are to hold together.
    #[doc(hidden)]
    pub fn known_vectors(
        &self,
        relations: &[KnownRelation],
        notes: &mut Vec<Note>,
    ) -> Result<Vec<KnownVector>> {
        self.check()?;
        let series = self.data.names.len();
        let most = (series - 1).min(series - self.weakly_exogenous.len());
        if series == 1 {
            return Err(Error::input(
                "a relation needs two series; test a single one with unit_root_test",
            ));
        }
        if !(1..=most).contains(&relations.len()) {
            return Err(Error::input(format!(
                "{} relations are given; with these series give at least 1 and at most {most}",
                relations.len()
            )));
        }
        let mut vectors = Vec::<KnownVector>::new();
        for relation in relations {
            vectors.push(relation.resolve(self, notes)?);
            let span =
                Subspace::span(series, vectors.iter().map(|v| v.coefficients.clone()).collect());
            if span.dimension() < vectors.len() {
                return Err(Error::input(format!(
                    "the relation {} follows from those before it; leave it out",
                    vectors[vectors.len() - 1].name
                )));
            }
        }
        Ok(vectors)
    }

    /// The combinations of these vectors of the series, with any of the terms inside the relations.
    #[doc(hidden)]
    pub fn with_free_terms(&self, vectors: &[&[f64]]) -> Restriction {
        let (p, count) = (self.data.names.len(), vectors.len());
        let terms = self.restricted_terms().len();
        Restriction::Span(DMatrix::from_fn(p + terms, count + terms, |i, j| {
            match (i < p, j < count) {
                (true, true) => vectors[j][i],
                (false, false) => f64::from(i - p == j - count),
                _ => 0.0,
            }
        }))
    }
}
