//! What the tested model shows of each series: whether the series alone can be one of the relations.

use std::cell::RefCell;
use std::collections::BTreeMap;

use resample::{Control, Error, Result};

use super::by_itself::unit_root_pvalue;
use super::{Standing, side_test};
use crate::estimate::restricted::{Estimator, Hypothesis, Restriction, Restrictions};
use crate::estimate::{Diagnostic, LongRun, Prepared};
use crate::generate::vecm::Null;
use crate::model::Model;
use crate::series::{Terms, default_longest};
use crate::statistics::LikelihoodRatio;
use crate::tables::Statistic;

/// The level is divided by this where a series' own test is the only evidence.
pub(super) const STRICT: f64 = 5.0;
/// The level is multiplied by this for a series whose own unit root is not rejected. A stationary
/// series that makes a test reject mostly has that rejected too, so the errors stay near the level.
const LENIENT: f64 = 2.0;
/// A unit root whose p-value is above this stands clearly.
const STANDS: f64 = 0.2;

/// A model at a given order, and the tests of its series.
pub(super) struct Inquiry<'a> {
    model: Model,
    /// Made when first needed: at rank 0 the series alone mostly settle the matter.
    prepared: std::cell::OnceCell<Prepared>,
    pub level: f64,
    /// The p-value of each series' unit root.
    pub alone: Vec<f64>,
    /// The p-values of the null ranks that have been tested.
    ranks: RefCell<BTreeMap<usize, f64>>,
    control: &'a Control,
}

/// A side test that cannot be made in these data shows nothing.
fn or_no_evidence(pvalue: Result<f64>) -> Result<f64> {
    if let Err(Error::Input(_)) = pvalue { Ok(1.0) } else { pvalue }
}

impl<'a> Inquiry<'a> {
    /// The series' own unit roots are tested at the `levels`.
    pub fn new(
        model: &Model,
        lags: usize,
        level: f64,
        levels: &[f64],
        control: &'a Control,
    ) -> Result<Self> {
        let (terms, values) = (Terms::of(model), &model.data.values);
        let longest = (lags + 1).max(default_longest(terms.rows) / 2);
        let alone = |series| unit_root_pvalue(series, &terms, longest, levels, control);
        let alone = values.as_slice().chunks(terms.rows).map(alone).collect::<Result<_>>()?;
        Ok(Self {
            model: model.at_order(lags),
            prepared: Default::default(),
            level,
            alone,
            ranks: Default::default(),
            control,
        })
    }

    /// The levels at which [`Self::standings`] reads a series' own test.
    pub fn levels(level: f64, rank: usize, is_approximate: bool) -> Vec<f64> {
        match rank {
            0 => vec![level / STRICT, level / STRICT / STRICT],
            _ if is_approximate => vec![level, STANDS],
            _ => vec![level],
        }
    }

    fn prepared(&self) -> Result<&Prepared> {
        if let Some(prepared) = self.prepared.get() {
            return Ok(prepared);
        }
        let prepared = Prepared::new(&self.model, self.control)?;
        Ok(self.prepared.get_or_init(|| prepared))
    }

    pub fn series(&self) -> usize {
        self.alone.len()
    }

    /// Whether the model has more than `rank` relations.
    pub fn rejects_rank(&self, rank: usize) -> Result<bool> {
        if rank + self.model.weakly_exogenous.len() >= self.series() {
            return Ok(false);
        }
        if !self.ranks.borrow().contains_key(&rank) {
            let pvalue = self.prepared().and_then(|prepared| {
                side_test::rank_pvalue(
                    &self.model,
                    prepared,
                    (Statistic::Trace, rank),
                    &[self.level],
                    self.control,
                )
            });
            self.ranks.borrow_mut().insert(rank, or_no_evidence(pvalue)?);
        }
        Ok(self.ranks.borrow()[&rank] <= self.level)
    }

    /// The first rank from `least` that is not rejected, or else `most`.
    pub fn raised_rank(&self, least: usize, most: usize) -> Result<usize> {
        let mut rank = least;
        while rank < most && self.rejects_rank(rank)? {
            rank += 1;
        }
        Ok(rank)
    }

    /// The standing of each series at a rank. If the model `is_approximate`, a series whose own unit
    /// root clearly stands is not asked to be ruled out by the model too.
    pub fn standings(&self, rank: usize, is_approximate: bool) -> Result<Vec<Standing>> {
        let strict = self.level / STRICT;
        let all_calm = self.alone.iter().all(|&pvalue| pvalue <= strict);
        let standing = |(series, &alone): (usize, &f64)| {
            let is_calm = alone <= self.level;
            Ok(match rank {
                0 if all_calm || alone <= strict / STRICT => Standing::Stationary,
                0 => Standing::NotStationary,
                _ if is_approximate && alone > STANDS => Standing::NotStationary,
                _ if self.is_ruled_out(
                    self.model.alone_in_relation(series, |term| self.model.is_deterministic(term)),
                    rank,
                    self.level * if is_calm { 1.0 } else { LENIENT },
                )? =>
                {
                    Standing::NotStationary
                }
                _ if is_calm => Standing::Stationary,
                _ => Standing::Undecided,
            })
        };
        self.alone.iter().enumerate().map(standing).collect()
    }

    /// Whether the model rejects that one of its relations obeys the restriction.
    pub fn is_ruled_out(&self, relation: Restriction, rank: usize, level: f64) -> Result<bool> {
        Ok(or_no_evidence(self.relation_pvalue(relation, rank, level))? <= level)
    }

    fn relation_pvalue(&self, relation: Restriction, rank: usize, level: f64) -> Result<f64> {
        let (model, control) = (&self.model, self.control);
        let hypothesis = Hypothesis::new(model, rank, &Restrictions::default().vector(relation))?;
        if hypothesis.df == 0 {
            return Ok(1.0);
        }
        let mut prepared = self.prepared()?.clone();
        let (estimator, found) =
            Estimator::adapted(model, &mut prepared.system, &hypothesis, control)?;
        // The bootstrap's p-value is hardly ever below the tables', and no bootstrap has a critical
        // value as high as this bound unless the sample is very short.
        let mean = prepared.system.discounts().map_or(1.0, |discounts| discounts.ratio);
        let tables = Diagnostic::chi_squared(found.statistic / mean, hypothesis.df)
            .map_or(1.0, |test| test.pvalue);
        let layout = prepared.system.layout;
        let is_beyond_doubt = found.statistic > 50.0 + 10.0 * hypothesis.df as f64
            && layout.nobs >= 4 * layout.regressors();
        if tables > 2.0 * level || is_beyond_doubt {
            return Ok(tables);
        }
        let null = Null::new(model, &prepared, LongRun::Restricted(&estimator), 0, control)?;
        let ratio =
            LikelihoodRatio { design: &prepared.system, estimator: &estimator, likely_order: None };
        side_test::under_null(&null, &ratio, &[level], control)
    }
}
