//! The test on its data: the orders, and all that needs no bootstrap.

use models::estimate::{LongRun, Prepared};
use models::generate::vecm::SampleStatistic;
use models::model::{System, Weighting};
use resample::note::texts;

use super::asymmetry::{self, BOUNDS_TESTS, Symmetry};
use super::parts::Parts;
use super::paths::in_own_units;
use super::statistic::{ORDER, Statistics};
use super::variables::Variables;
use super::{BoundsResult, BoundsTest, finite, long_run};
use crate::{Control, Error, Lags, Model, Result};

/// The dependent series is now the last: a working series mixes only those before it, so the working
/// regressors are then free of it. All orders are in that order of the series.
pub(super) struct Posed {
    pub model: Model,
    pub parts: Parts,
    /// The orders that are reported.
    pub orders: Vec<usize>,
    /// The design of the model that makes the samples, and the orders of its conditional equation.
    pub generator: System,
    pub generating_orders: Vec<usize>,
    /// The design within which each sample's order is chosen, if it is.
    pub search: Option<System>,
}

impl Posed {
    /// The orders among which each sample chooses.
    pub fn candidates(&self) -> Vec<Vec<usize>> {
        match &self.search {
            None => vec![self.orders.clone()],
            Some(design) => {
                let (rows, columns) = (self.model.data.values.nrows(), self.parts.0.len());
                let is_roomy = |&lags: &usize| {
                    lags == 1 || 2 * (columns * (lags + 1) + design.layout.fixed()) + lags <= rows
                };
                let orders = (1..=design.layout.lags).filter(is_roomy);
                orders.map(|lags| vec![lags; self.orders.len()]).collect()
            }
        }
    }

    pub fn is_split(&self) -> bool {
        self.parts.0.len() > self.orders.len()
    }

    /// The order that AIC chooses in the data.
    fn chosen_order(&self, design: &System) -> Result<usize> {
        if !self.is_split() {
            return Ok(finite(Statistics::searching(design).of_data())?[ORDER] as usize);
        }
        Ok(self.split_statistics(&self.candidates())?.pop().unwrap_or(0.0) as usize + 1)
    }

    fn split_statistics(&self, orders: &[Vec<usize>]) -> Result<Vec<f64>> {
        let model = in_own_units(&self.model);
        let data = self.parts.model(&model)?.data.values.as_slice().to_vec();
        asymmetry::Statistics::new(&model, &self.parts, orders)?.of(&data)
    }

    /// `system` has the longest of the reported orders.
    fn describe(&self, system: &System, control: &Control) -> Result<BoundsResult> {
        let (model, orders) = (self.parts.model(&self.model)?, self.parts.orders(&self.orders));
        let values = if self.is_split() {
            // This names any columns that are collinear.
            System::new(&model.at_order(system.layout.lags), control)?;
            self.split_statistics(std::slice::from_ref(&self.orders))?
        } else {
            finite(Statistics::at_orders(system, &orders).of_data())?
        };
        let symmetry =
            self.parts.rises().zip(values[BOUNDS_TESTS..].chunks(2)).map(|(at, wald)| Symmetry {
                name: self.model.data.names[self.parts.0[at].0].clone(),
                statistics: [wald[0], if orders[at] > 0 { wald[1] } else { f64::NAN }],
                pvalues: [f64::NAN; 2],
            });
        let [short_run, long_run] =
            long_run::estimate(&model, &Variables::new(&model, &orders), control)?;
        let (mut adjustment, mut orders) =
            (short_run[short_run.len() - 1].clone(), self.orders.clone());
        adjustment.name.clone_from(&self.model.data.names[orders.len() - 1]);
        orders.rotate_right(1);
        Ok(BoundsResult {
            orders,
            nobs: system.layout.nobs,
            statistics: [values[0], values[1], values[2]],
            tests: Vec::new(),
            verdict: None,
            cointegrated: None,
            finding: None,
            adjustment,
            long_run,
            short_run,
            symmetry: symmetry.collect(),
            notes: texts(&system.notes),
            remarks: system.notes.clone(),
        })
    }
}

impl BoundsTest<'_> {
    pub(super) fn pose(&self, control: &Control) -> Result<(Posed, BoundsResult)> {
        let (mut model, given) = self.dependent_last()?;
        if model.lags.unwrap_or(Lags::Auto) == Lags::Auto && model.max_lags.is_none() {
            // A few volatile rows lead AIC to far too many lags, and the tests then reject too
            // often. So the search ends where that of a weighted test would.
            let weighted = model.clone().weighting(Weighting::Adaptive);
            let prepared = Prepared::new(&weighted, control)?;
            let designs = prepared.designs(&weighted, LongRun::Rank(0), control)?;
            model.max_lags = Some(designs.statistic().layout.lags);
        }
        let (series, parts) = (model.data.names.len(), self.parts()?);
        let prepared = Prepared::new(&model, control)?;
        let designs = prepared.designs(&model, LongRun::Rank(0), control)?;
        let (system, layout) = (&prepared.system, prepared.system.layout);
        let orders = given.unwrap_or(vec![layout.lags; series]);
        let (generator, generating_orders) = (system.clone(), orders.clone());
        let mut posed = Posed { model, parts, orders, generator, generating_orders, search: None };
        if designs.likely_order.is_none() {
            // The regressors may follow past changes even if the conditional equation has none.
            if layout.lags == 1 && 3 * (layout.regressors() + series) <= layout.nobs {
                posed.generator = system.padded(&posed.model, 2, control)?;
            }
            let result = posed.describe(system, control)?;
            return Ok((posed, result));
        }
        (posed.generator, posed.search) =
            (designs.generator().clone(), Some(designs.statistic().clone()));
        let order = posed.chosen_order(designs.statistic())?;
        posed.orders.fill(order);
        posed.generating_orders.fill(posed.generator.layout.lags);
        let result = match order == layout.lags {
            true => posed.describe(system, control)?,
            false => {
                posed.describe(&System::new(&posed.model.at_order(order), control)?, control)?
            }
        };
        Ok((posed, result))
    }

    fn parts(&self) -> Result<Parts> {
        let names = &self.model.data.names;
        let place = |&column: &usize| match names.get(column) {
            Some(_) if column != self.dependent => {
                Ok(column - usize::from(column > self.dependent))
            }
            Some(name) => Err(Error::input(format!(
                "asymmetric names the dependent series, '{name}'; only regressors can be split"
            ))),
            None => Err(Error::input(format!(
                "asymmetric has column {column}; with {} series count from 0",
                names.len()
            ))),
        };
        let split: Vec<usize> = self.asymmetric.iter().map(place).collect::<Result<_>>()?;
        Ok(Parts::new(names.len(), &split))
    }

    /// The checked model and orders, with the dependent series moved to the end.
    fn dependent_last(&self) -> Result<(Model, Option<Vec<usize>>)> {
        let (given, dependent) = (self.model, self.dependent);
        given.check()?;
        let (names, series) = (&given.data.names, given.data.names.len());
        if series < 2 {
            return Err(Error::input("the bounds test needs at least two series; add a regressor"));
        }
        if dependent >= series {
            return Err(Error::input(format!(
                "dependent is column {dependent}; with {series} series use 0 to {}",
                series - 1
            )));
        }
        let columns: Vec<usize> =
            (0..series).filter(|&i| i != dependent).chain([dependent]).collect();
        let mut model = given.clone().names(columns.iter().map(|&i| &names[i]));
        model.data.values = given.data.values.select_columns(&columns);

        let Some(mut orders) = self.orders.clone() else {
            return Ok((model, None));
        };
        if given.lags.is_some() || given.max_lags.is_some() {
            return Err(Error::input(
                "orders are given, so no lag order is chosen; drop orders, or max_lags and lags",
            ));
        }
        if orders.len() != series {
            return Err(Error::input(format!(
                "orders has {} entries for {series} series; give the lags of {}, and then of each regressor",
                orders.len(),
                names[dependent]
            )));
        }
        if orders[0] == 0 {
            return Err(Error::input(format!(
                "the order of {} is 0, but the test needs its lagged level; use at least 1",
                names[dependent]
            )));
        }
        orders.rotate_left(1);
        model.lags = orders.iter().copied().max().map(Lags::Fixed);
        Ok((model, Some(orders)))
    }
}
