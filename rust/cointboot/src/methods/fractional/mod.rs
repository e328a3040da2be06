//! Long memory, and bootstrap tests of fractional cointegration (Davidson 2001).

mod defaults;
mod notes;
mod rank;
mod statistic;

use models::estimate::memory::{self, Arfima, Memory};
use models::evidence::{Evidence, SeriesFinding};
use models::generate::fractional::{Conditioning, Generator, Null, Reach, Setting, anchored};
use models::kernels::filter::difference;
use models::model::System;
use models::series::Kpss;
use models::takes::{ModelOption, Takes};
use nalgebra::DMatrix;
use resample::note::{Note, texts};
use resample::{
    BootstrapOption, Combination, Purpose, RefinedAggregates, Replications, Streams, TestOutcome,
    combine_outcomes, evaluate,
};

pub use defaults::ShinMethod;
pub use rank::FractionalRankResult;
use statistic::FAndDurbinWatson;

use crate::{Bootstrap, Control, Deterministic, Error, Model, Result, limits};

const TAKES: Takes = Takes {
    method: "a fractional test",
    model: &[ModelOption::Deterministic],
    bootstrap: &[BootstrapOption::Refinement, BootstrapOption::AutomaticReplications],
};

/// The tests are made for orders of integration well above one half.
const LEAST_ORDER: f64 = 0.5;

/// The tests of one series on the others, which are held fixed.
///
/// Of a [`Bootstrap`] they use the seed, the scheme, the refinement, the replications and the level.
/// Davidson's scheme is [`Scheme::Iid`](crate::Scheme::Iid).
#[derive(Debug, Clone)]
pub struct FractionalTest {
    model: Model,
    dependent: usize,
    d: Option<Vec<Option<f64>>>,
    arfima: Option<Arfima>,
    arfima_by_series: Option<Vec<Option<Arfima>>>,
    reach: Reach,
    b: Option<f64>,
}

/// The outcome of a [`FractionalTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct FractionalResult {
    /// F and Durbin-Watson, or Shin's statistic. Large values reject.
    pub tests: Vec<TestOutcome>,
    /// Of F and Durbin-Watson together, if a refinement was asked for.
    pub refined: Option<RefinedAggregates>,
    /// The order with which each series was filtered.
    pub d: Vec<f64>,
    /// The model that estimated the orders of the residuals, and of series with none of their own.
    #[export(skip)]
    pub arfima: Arfima,
    /// The AR and MA terms fitted to each series; None where its d was given.
    pub arfima_orders: Vec<Option<(usize, usize)>>,
    /// The estimated order of the residuals of the regression in levels. Slow adjustment raises it
    /// as long memory does.
    pub residual_d: f64,
    /// The bandwidth of Shin's statistic.
    pub bandwidth: Option<usize>,
    /// The estimated adjustment, if Shin's test drew from an error-correction equation.
    pub adjustment: Option<f64>,
    /// Its cap. The samples adjust at the lower of the two.
    pub max_adjustment: Option<f64>,
    /// Which series account for the outcome by themselves.
    pub finding: SeriesFinding,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl FractionalResult {
    /// Fisher's and Hartung's aggregates of the tests, before any refinement.
    pub fn combination(&self) -> Result<Combination> {
        combine_outcomes(&self.tests)
    }
}

impl FractionalTest {
    /// Tests of `data`, whose rows are time. By default the first column is dependent, there is a
    /// constant, each d comes from an ARFIMA(2, d, 0), and there are two leads and lags. The AR
    /// terms are left out if a series is stationary, and are fewer below 28 rows.
    pub fn new(data: DMatrix<f64>) -> Self {
        Self {
            model: Model::new(data).lags(1),
            dependent: 0,
            d: None,
            arfima: None,
            arfima_by_series: None,
            reach: Reach { leads: 2, lags: 2 },
            b: None,
        }
    }

    /// Names the series, for messages.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.model = self.model.names(names);
        self
    }

    /// No deterministic terms, a constant, or a constant and a trend.
    pub fn deterministic(mut self, deterministic: Deterministic) -> Self {
        self.model = self.model.deterministic(deterministic);
        self
    }

    /// The column of the dependent series.
    pub fn dependent(mut self, column: usize) -> Self {
        self.dependent = column;
        self
    }

    /// The order of each series; None has it estimated.
    pub fn d(mut self, orders: impl IntoIterator<Item = Option<f64>>) -> Self {
        self.d = Some(orders.into_iter().collect());
        self
    }

    /// The model that estimates the orders.
    pub fn arfima(mut self, arfima: Arfima) -> Self {
        self.arfima = Some(arfima);
        self
    }

    /// A model for each series, as in Davidson's Table 2. None leaves a series to [`Self::arfima`].
    pub fn arfima_by_series(mut self, models: impl IntoIterator<Item = Option<Arfima>>) -> Self {
        self.arfima_by_series = Some(models.into_iter().collect());
        self
    }

    /// The leads and lags in the null model. Choosing them from the data destroys power.
    pub fn leads_lags(self, leads_lags: usize) -> Self {
        self.leads_and_lags(leads_lags, leads_lags)
    }

    /// The leads of the regressors, and the lags of all the series, in the null model.
    pub fn leads_and_lags(mut self, leads: usize, lags: usize) -> Self {
        self.reach = Reach { leads, lags };
        self
    }

    /// Makes the null of [`Self::shin`] a relation of order d - `b`, against one of higher order.
    /// The test is then of the series differenced d - `b` times (Davidson 2001, section 3.1).
    pub fn b(mut self, b: f64) -> Self {
        self.b = Some(b);
        self
    }

    /// The F and Durbin-Watson tests, whose null is no cointegration.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<FractionalResult> {
        if self.b.is_some() {
            return Err(Error::input(
                "the null of no cointegration is b = 0; test another b with Shin's test",
            ));
        }
        self.test(Null::NoCointegration, None, options, control)
    }

    /// Shin's (1994) test, whose null is full cointegration. The bandwidth defaults to the cube
    /// root of the rows.
    pub fn shin(
        &self,
        method: ShinMethod,
        bandwidth: Option<usize>,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<FractionalResult> {
        let rows = self.model.data.values.nrows();
        let null = method.null(rows)?;
        if bandwidth.is_some_and(|bandwidth| bandwidth >= rows / 2) {
            return Err(Error::input(format!(
                "the bandwidth is not below half of the {rows} rows; use a smaller one"
            )));
        }
        let bandwidth = bandwidth.unwrap_or((rows as f64).cbrt().round() as usize);
        self.test(null, Some(bandwidth), options, control)
    }

    fn check(&self, given: &[Option<f64>]) -> Result<()> {
        self.model.check()?;
        let (rows, series) = self.model.data.values.shape();
        let Reach { leads, lags } = self.reach;
        let regressors = (lags.saturating_mul(series))
            .saturating_add(leads.saturating_mul(series.saturating_sub(1)))
            .saturating_add(2 * series + 1);
        let models = self.arfima_by_series.as_deref();
        limits::check(regressors, limits::REGRESSORS, "regressors per equation")?;
        let needed = (regressors + 10).max(20);
        let problem = if series < 2 || self.dependent >= series {
            format!(
                "the dependent column is {} of {series}; give at least two series, and count from 0",
                self.dependent
            )
        } else if given.len() != series {
            format!("d has {} entries for {series} series; give one for each", given.len())
        } else if let Some(d) = given.iter().flatten().find(|&&d| !(d > 0.0 && d <= 2.5)) {
            format!("d is {d}; the tests need an order above 0 and at most 2.5")
        } else if let Some(count) = models.map(<[_]>::len).filter(|&count| count != series) {
            format!("arfima has {count} entries for {series} series; give one for each")
        } else if let Some(j) = (0..series)
            .find(|&j| given[j].is_some() && models.is_some_and(|models| models[j].is_some()))
        {
            format!(
                "arfima estimates d, but d is given for {}; drop one of them",
                self.model.data.names[j]
            )
        } else if let Some(b) = self.b.filter(|&b| !(b > 0.0 && b <= 2.5)) {
            format!("b is {b}; give a number above 0 and at most d")
        } else if rows < needed {
            format!(
                "{series} series with {leads} leads and {lags} lags need at least {needed} rows, and the data have {rows}; use fewer of them, or a longer sample"
            )
        } else {
            return Ok(());
        };
        Err(Error::Input(problem))
    }

    /// The finding on single series, where the tests have shown so many relations.
    fn finding(
        &self,
        rank: usize,
        level: f64,
        notes: &mut Vec<Note>,
        control: &Control,
    ) -> Result<SeriesFinding> {
        Evidence { model: &self.model, lags: 1, level, control }.examine_with_long_memory(
            rank,
            LEAST_ORDER,
            notes,
        )
    }

    /// Shin's test if there is a `bandwidth`, and else F and Durbin-Watson.
    fn test(
        &self,
        null: Null,
        bandwidth: Option<usize>,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<FractionalResult> {
        TAKES.check(&self.model, Some(options))?;
        let (data, deterministic, y) = (&self.model.data, self.model.deterministic, self.dependent);
        let given = self.d.clone().unwrap_or_else(|| vec![None; data.values.ncols()]);
        self.check(&given)?;
        let (rows, count) = data.values.shape();
        let shin = bandwidth.is_some();
        Conditioning::check_memory(rows, count, self.reach, shin)?;
        // A first-order system refuses, by name, constant and collinear series.
        let mut notes = System::new(&self.model, control)?.notes;
        let mut series: Vec<Vec<f64>> = data
            .values
            .as_slice()
            .chunks(data.values.nrows())
            .map(|column| anchored(column, deterministic))
            .collect();
        let arfima = match self.arfima {
            Some(named) => named,
            None => defaults::arfima(&series, &given, control)?,
        };
        let estimate = |j: usize| {
            let own = self.arfima_by_series.as_ref().and_then(|models| models[j]);
            given[j]
                .is_none()
                .then(|| memory::memory(&series[j], own.unwrap_or(arfima), false, control))
                .transpose()
        };
        let estimates: Vec<Option<Memory>> =
            (0..series.len()).map(estimate).collect::<Result<_>>()?;
        let mut d: Vec<f64> = given
            .iter()
            .zip(&estimates)
            .filter_map(|(given, found)| given.or(found.as_ref().map(|found| found.d)))
            .collect();
        let others = || (0..given.len()).filter(|&j| j != y);
        let largest = others().max_by(|&i, &j| d[i].total_cmp(&d[j])).unwrap_or(y);
        let own_d = d.clone();
        notes.extend(notes::on_level(&data.names, &series));
        notes.extend(notes::on_drift(&data.names, &series, deterministic));
        if shin {
            if given[y].is_some_and(|own| own != d[largest]) {
                return Err(Error::input(
                    "under the null of cointegration the dependent series takes the largest d of the regressors; give d for the regressors only",
                ));
            }
            d[y] = d[largest];
        }
        // Differenced by the order of the relation, the dependent series is left with order b.
        let order = self.b.unwrap_or(d[y]);
        let relation_order = d[y] - order;
        if relation_order < 0.0 {
            return Err(Error::input(format!(
                "b is {order}, above the regressors' largest d of {:.3}; use a smaller b, give d, or leave b out to test b = d",
                d[y]
            )));
        }
        if let (Some(_), Some(found)) = (self.b, &estimates[largest]) {
            let stderr = found.standard_errors[0];
            notes.push(Note::new("estimated_order_with_b", format!("The relation's order under the null is d - b, and d is estimated with a standard error of {stderr:.2}. The p-value does not allow for that error; give d if you know it.")));
        }
        series[y] = difference(&series[y], relation_order);

        let unfit = || {
            Error::input(
                "the null model cannot be fitted: its leads and lags are collinear, or it explodes; use fewer leads_lags or other series",
            )
        };
        let regressors = others().map(|j| (std::mem::take(&mut series[j]), d[j])).collect();
        let setting = Setting {
            conditioning: Conditioning::new(
                regressors,
                deterministic,
                self.reach,
                relation_order,
                shin,
            )
            .ok_or_else(unfit)?,
            null,
            scheme: options.scheme,
            d: order,
            estimator: estimates[y]
                .as_ref()
                .filter(|_| !shin)
                .map(|found| Arfima::Orders(found.ar.len(), found.ma.len())),
            control,
        };
        let model = Generator::new(
            &setting,
            &series[y],
            order,
            Streams::new(options.seed, Purpose::Test, 0),
        );
        control.check()?;
        let model = model.ok_or_else(unfit)?;
        // The default model may be fitted to the levels, or no residual would have an order below 0.5.
        let residuals = setting.conditioning.residuals(&series[y]);
        let residual_d =
            relation_order + memory::memory(&residuals, arfima, self.arfima.is_none(), control)?.d;
        notes.extend(notes::on_orders(
            &data.names,
            &own_d,
            &estimates,
            y,
            largest,
            shin,
            residual_d,
        ));
        let adjustment = model.adjustment;
        let max_adjustment = match null {
            Null::Ecm { max_adjustment, .. } => Some(max_adjustment),
            Null::NoCointegration | Null::Regression => None,
        };
        notes.extend(notes::on_cap(adjustment, max_adjustment));
        control.expect(options.steps());
        let held = &setting.conditioning;
        // Equation (B-1), on the residuals of regression (3.15).
        let kpss = bandwidth.map(|bandwidth| Kpss { rows, basis: &held.basis, bandwidth });
        let both = FAndDurbinWatson(held);
        let (job, observed) = match &kpss {
            Some(kpss) => (Replications::new(&model, kpss), evaluate(kpss, &series[y])),
            None => (Replications::new(&model, &both), evaluate(&both, &series[y])),
        };
        let outcome = job.test(&observed, options, control)?;
        notes.extend(outcome.notes());
        let related = match bandwidth {
            Some(_) => outcome.tests[0].pvalue > options.level,
            None => outcome.fisher_pvalue().is_ok_and(|pvalue| pvalue <= options.level),
        };
        Ok(FractionalResult {
            finding: self.finding(usize::from(related), options.level, &mut notes, control)?,
            tests: outcome.tests,
            refined: outcome.refined,
            d,
            arfima,
            arfima_orders: estimates
                .iter()
                .map(|found| found.as_ref().map(|found| (found.ar.len(), found.ma.len())))
                .collect(),
            residual_d,
            bandwidth,
            adjustment,
            max_adjustment,
            notes: texts(&notes),
            remarks: notes,
        })
    }
}
