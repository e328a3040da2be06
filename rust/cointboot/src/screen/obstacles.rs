//! What keeps a group from being a discovery.

use models::estimate::Relation;
use models::evidence::unit_root_pvalue;
use models::series::{Terms, default_longest};
use resample::note::Note;

use super::{Job, Screen, ScreenedGroup};
use crate::{Control, LimitDistribution, Model, Result, Statistic};

/// A series whose unit root has at most this p-value is stationary.
const STATIONARY: f64 = 0.001;
/// In shorter samples, many stationary series do not reach the 0.1% level.
const SHORT: usize = 250;
/// The levels with which a series' own test is compared.
const LEVELS: [f64; 3] = [STATIONARY, 0.01, 0.05];
/// The 0.1% point of chi-squared with one degree of freedom.
const NEEDS_THE_OTHERS: f64 = 10.83;

/// The p-values of a series' unit root, under the model's terms and around a trend.
pub(super) type UnitRoots = (f64, f64);

/// Why a group is not cointegrated, however small its p-value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Obstacle {
    /// These series are stationary by themselves.
    Stationary(Vec<String>),
    /// These are stationary around a trend, which the model lacks.
    TrendStationary(Vec<String>),
    /// A deviation takes more than a quarter of the sample to halve, or never does.
    NoReversion,
    /// A `series` is found with several partners, and this one is not related to the `strongest`.
    UnrelatedPartners {
        /// The series that they share.
        series: String,
        /// Its partner with the smallest p-value.
        strongest: String,
    },
}

impl Screen<'_> {
    pub(super) fn unit_roots(
        &self,
        groups: &[Vec<usize>],
        control: &Control,
    ) -> Result<Vec<UnitRoots>> {
        let has_trend = self.model.deterministic.powers() == 2;
        let tests = self.each_series(groups, control, &|_, alone, _| {
            let (series, terms) = (alone.data.values.as_slice(), Terms::of(&alone));
            let longest = default_longest(terms.rows) / 2;
            let pvalue = |terms, levels| unit_root_pvalue(series, terms, longest, levels, control);
            let with_trend = terms.with_powers(2);
            let around_trend = if has_trend { 1.0 } else { pvalue(&with_trend, &LEVELS[..2])? };
            Ok((pvalue(&terms, &LEVELS)?, around_trend))
        })?;
        Ok(tests.into_iter().map(|tests| tests.unwrap_or((1.0, 1.0))).collect())
    }
}

impl Job<'_> {
    /// `losses` has, for each member, the likelihood ratio of the best relation against it alone.
    pub(super) fn obstacle(
        &self,
        members: &[usize],
        losses: &[f64],
        nobs: usize,
        relation: &Relation,
    ) -> Option<Obstacle> {
        let tests = |at: usize| self.unit_roots[members[at]];
        let those = |holds: &dyn Fn(usize) -> bool| {
            let places = (0..members.len()).filter(|&at| holds(at));
            let names: Vec<String> =
                places.map(|at| self.screen.model.data.names[members[at]].clone()).collect();
            (!names.is_empty()).then_some(names)
        };
        // One in twenty random walks looks stationary at 5%. That counts only if it is the relation.
        let is_relation = |at: usize| losses[at] < NEEDS_THE_OTHERS;
        let stationary = |at| tests(at).0 <= STATIONARY || (tests(at).0 <= 0.05 && is_relation(at));
        if let Some(names) = those(&stationary) {
            return Some(Obstacle::Stationary(names));
        }
        // A trend that the model lacks passes for a relation only if two series share it.
        let trending = |at: usize| tests(at).1 <= 0.01;
        let clear = nobs < SHORT || (0..members.len()).any(|at| tests(at).1 <= STATIONARY);
        let shared = clear && (0..members.len()).filter(|&at| trending(at)).count() > 1;
        if let Some(names) = those(&|at| trending(at) && (shared || is_relation(at))) {
            return Some(Obstacle::TrendStationary(names));
        }
        (relation.half_life > nobs as f64 / 4.0).then_some(Obstacle::NoReversion)
    }
}

impl Obstacle {
    fn note(&self) -> Note {
        match self {
            Self::Stationary(names) => Note::new(
                "stationary_series",
                format!(
                    "Stationary by itself: {}. A stationary series makes a test of no cointegration reject, without being cointegrated with anything.",
                    names.join(", ")
                ),
            ),
            Self::TrendStationary(names) => Note::new(
                "stationary_series",
                format!(
                    "Stationary around a trend: {}. The model has no trend and needs one: without it, a shared trend passes for cointegration.",
                    names.join(", ")
                ),
            ),
            Self::UnrelatedPartners { series, strongest } => Note::new(
                "unrelated_partners",
                format!(
                    "{series} passes with several partners, but this one shows no relation with the strongest, {strongest}. If both were cointegrated with {series}, they would be with each other. So the path of {series} is the likely cause."
                ),
            ),
            Self::NoReversion => Note::new(
                "no_reversion",
                "The statistic is large, but the spread does not revert: a deviation takes more than a quarter of the sample to halve. Series that drift apart, or an explosive one, do that.",
            ),
        }
    }
}

/// Notes the obstacles of the groups that look cointegrated.
pub(super) fn explain(
    found: &mut [Result<ScreenedGroup>],
    groups: &[Vec<usize>],
    model: &Model,
    level: f64,
) {
    for (group, members) in found.iter_mut().zip(groups) {
        let Ok(ScreenedGroup { examined, pvalue, .. }) = group else { continue };
        let Some(obstacle) = &examined.obstacle else { continue };
        let trace_rejects = || {
            LimitDistribution::new(Statistic::Trace, model.deterministic, members.len())
                .is_ok_and(|limit| limit.pvalue(examined.statistic) <= level)
        };
        if *pvalue <= level || trace_rejects() {
            examined.remarks.push(obstacle.note());
        }
    }
}
