//! The three bounds tests where regressors are split into rises and falls, and the tests of symmetry.

use lanes::Lanes;
use resample::note::{Note, merge};
use resample::{Purpose, Replications, Streams, Tail, TestOutcome, evaluate};

use super::parts::Parts;
use super::paths::{Paths, Setting};
use super::regression::{Columns, Regression, Solved, Sum};
use super::variables::{Variable, Variables};
use crate::{Bootstrap, Error, Model, Result};

/// Whether the rises and the falls of a regressor have the same effect.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Symmetry {
    /// The regressor.
    pub name: String,
    /// The Wald statistics of equal coefficients of the two levels, and of equal sums of those of
    /// the changes. The second is NaN for a regressor of order 0, which has no changes.
    pub statistics: [f64; 2],
    /// Their bootstrap p-values. NaN without a bootstrap, or without a statistic.
    pub pvalues: [f64; 2],
}

/// The three bounds tests come first among the nulls, and then two for each split regressor.
pub(super) const BOUNDS_TESTS: usize = 3;

/// Each null, as the sums of coefficients that it sets to zero.
fn nulls(variables: &Variables, parts: &Parts) -> Vec<Vec<Sum>> {
    let places = |wanted: &dyn Fn(Variable) -> bool| {
        Vec::from_iter((0..variables.own()).filter(|&j| wanted(variables.all[j])))
    };
    let each = |places: Vec<usize>| Vec::from_iter(places.into_iter().map(|j| vec![(j, 1.0)]));
    let (levels, own) = (places(&|x| matches!(x, Variable::Level { .. })), variables.own());
    let all = variables.restricted.clone().chain(levels.iter().copied()).chain([own]).collect();
    let mut nulls = vec![each(all), each(vec![own]), each(levels)];
    for rises in parts.rises() {
        for of_levels in [true, false] {
            let of = |column: usize, weight: f64| {
                let places = places(&|variable| match variable {
                    Variable::Level { series, .. } => of_levels && series == column,
                    Variable::Change { series, .. } => !of_levels && series == column,
                    Variable::Fixed(_) => false,
                });
                places.into_iter().map(move |j| (j, weight))
            };
            let sum: Sum = of(rises, 1.0).chain(of(rises + 1, -1.0)).collect();
            nulls.push(Vec::from_iter((!sum.is_empty()).then_some(sum)));
        }
    }
    nulls
}

/// The statistic of each null, and last the place of the equation that AIC chose.
pub(super) struct Statistics {
    equations: Vec<(Regression, Vec<Vec<Sum>>)>,
    /// The nulls that are wanted.
    wanted: Vec<usize>,
}

impl Statistics {
    /// Among equations with these orders of the series, on the rows that all can use.
    pub fn new(model: &Model, parts: &Parts, orders: &[Vec<usize>]) -> Result<Self> {
        let (split, first) =
            (parts.model(model)?, orders.iter().flatten().copied().max().unwrap_or(1));
        let equations = Vec::from_iter(orders.iter().map(|orders| {
            let equation = Regression::new(&split, &parts.orders(orders), first);
            let nulls = nulls(&equation.variables, parts);
            (equation, nulls)
        }));
        Ok(Self { wanted: (0..equations[0].1.len()).collect(), equations })
    }

    pub fn of(&self, data: &Vec<f64>) -> Result<Vec<f64>> {
        super::finite(evaluate(self, data))
    }

    /// Whether the null restricts anything.
    pub fn has(&self, null: usize) -> bool {
        !self.equations[0].1[null].is_empty()
    }

    /// Tests the `wanted` nulls on samples that obey one `null`.
    pub fn test(
        &mut self,
        setting: &Setting,
        null: usize,
        wanted: std::ops::Range<usize>,
        options: &Bootstrap,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<TestOutcome>> {
        self.wanted = wanted.clone().collect();
        let sums = nulls(&setting.equation.variables, setting.parts).swap_remove(null);
        let streams = Streams::new(options.seed, Purpose::Test, null as u64);
        let paths = Paths::new(setting, sums.into_iter().map(|sum| (sum, 0.0)).collect(), streams)?;
        let observed = &self.of(&setting.data()?)?[..wanted.len()];
        let outcome = Replications::new(&paths, self).test(observed, options, setting.control)?;
        merge(notes, outcome.notes());
        if outcome.draws.failed() == outcome.draws.replications() {
            return Err(Error::input(
                "no sample could be fitted, as happens when a split regressor hardly ever rises or falls; leave it out of asymmetric",
            ));
        }
        Ok(outcome.tests)
    }
}

impl resample::Statistic for Statistics {
    type Kind = Columns;
    type Scratch<V: Lanes> = Vec<Solved<V>>;

    fn width(&self) -> usize {
        self.wanted.len() + 1
    }

    fn tail(&self, column: usize) -> Tail {
        if self.wanted.get(column) == Some(&1) { Tail::Lower } else { Tail::Upper }
    }

    fn cost(&self) -> f64 {
        self.equations.iter().map(|(each, _)| (each.nobs() * each.size().pow(2)) as f64).sum()
    }

    fn footprint(&self) -> usize {
        self.equations.iter().map(|(each, _)| each.nobs() * each.size()).sum()
    }

    fn scratch<V: Lanes>(&self) -> Vec<Solved<V>> {
        self.equations.iter().map(|(each, _)| each.room()).collect()
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, levels: &Vec<V>, rooms: &mut Vec<Solved<V>>, out: &mut [V]) {
        out.fill(V::splat(f64::NAN));
        let mut best = V::splat(f64::MAX);
        for (at, ((equation, nulls), solved)) in self.equations.iter().zip(rooms).enumerate() {
            equation.solve(levels, solved);
            let price = (2.0 * equation.size() as f64 / equation.nobs() as f64).exp();
            let criterion = solved.squares * V::splat(price);
            if !criterion.any_lt(best) {
                continue;
            }
            for (column, chosen) in out.iter_mut().enumerate() {
                let value = match self.wanted.get(column) {
                    None => V::splat(at as f64),
                    Some(1) => solved
                        .wald(&nulls[1])
                        .sqrt()
                        .copysign(solved.coefficients[equation.size() - 1]),
                    Some(&null) => {
                        solved.wald(&nulls[null]) / V::splat(nulls[null].len().max(1) as f64)
                    }
                };
                *chosen = V::select_lt(criterion, best, value, *chosen);
            }
            best = V::select_lt(criterion, best, criterion, best);
        }
    }
}
