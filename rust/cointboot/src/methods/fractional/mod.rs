//! Long memory, and bootstrap tests of fractional cointegration (Davidson 2001).

mod defaults;
mod notes;
mod statistic;

use nalgebra::DMatrix;

pub use defaults::ShinMethod;
use statistic::{Replications, Statistic};

use crate::bootstrap::{
    Combination, Purpose, RefinedAggregates, Streams, Tail, TestOutcome, combine_outcomes,
    run_pooled_test, run_test,
};
use crate::estimate::memory::{self, Arfima, Memory};
use crate::generate::fractional::{Conditioning, Generator, Null, Setting, anchored};
use crate::model::System;
use crate::note::{Note, texts};
use crate::{Bootstrap, Control, Deterministic, Error, Model, Result, limits};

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
    leads_lags: usize,
}

/// The outcome of a [`FractionalTest`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FractionalResult {
    /// F and Durbin-Watson, or Shin's statistic. Large values reject.
    pub tests: Vec<TestOutcome>,
    /// Of F and Durbin-Watson together, if a refinement was asked for.
    pub refined: Option<RefinedAggregates>,
    /// The order with which each series was filtered.
    pub d: Vec<f64>,
    /// The model that estimated the orders.
    pub arfima: Arfima,
    /// The estimated order of the residuals of the regression in levels. Slow adjustment raises it
    /// as long memory does.
    pub residual_d: f64,
    /// The bandwidth of Shin's statistic.
    pub bandwidth: Option<usize>,
    /// The estimated adjustment, if Shin's test drew from an error-correction equation.
    pub adjustment: Option<f64>,
    /// Its cap. The samples adjust at the lower of the two.
    pub max_adjustment: Option<f64>,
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
        Self { model: Model::new(data).lags(1), dependent: 0, d: None, arfima: None, leads_lags: 2 }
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

    /// The leads and lags in the null model. Choosing them from the data destroys power.
    pub fn leads_lags(mut self, leads_lags: usize) -> Self {
        self.leads_lags = leads_lags;
        self
    }

    /// The F and Durbin-Watson tests, whose null is no cointegration.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<FractionalResult> {
        self.test(Null::NoCointegration, Statistic::FAndDurbinWatson, options, control)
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
        self.test(null, Statistic::Shin { bandwidth }, options, control)
    }

    fn check(&self, given: &[Option<f64>]) -> Result<()> {
        self.model.check()?;
        let (rows, series) = self.model.data.values.shape();
        let regressors =
            self.leads_lags.saturating_mul(2 * series - 1).saturating_add(2 * series + 1);
        limits::check(regressors, limits::REGRESSORS, "regressors per equation")?;
        let needed = (regressors + 10).max(20);
        let problem = if series < 2 || self.dependent >= series {
            format!(
                "the dependent column is {} of {series}; give at least two series, and count from 0",
                self.dependent
            )
        } else if !matches!(
            self.model.deterministic,
            Deterministic::None | Deterministic::Constant | Deterministic::Trend
        ) {
            "the fractional tests have no restricted deterministic terms; use none, a constant or a trend".into()
        } else if given.len() != series {
            format!("d has {} entries for {series} series; give one for each", given.len())
        } else if let Some(d) = given.iter().flatten().find(|&&d| !(d > 0.0 && d <= 2.5)) {
            format!("d is {d}; the tests need an order above 0 and at most 2.5")
        } else if rows < needed {
            format!(
                "{series} series with {} leads and lags need at least {needed} rows, and the data have {rows}; use fewer of either, or a longer sample",
                self.leads_lags
            )
        } else {
            return Ok(());
        };
        Err(Error::Input(problem))
    }

    fn test(
        &self,
        null: Null,
        statistic: Statistic,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<FractionalResult> {
        options.check_single_equation()?;
        let (data, deterministic, y) = (&self.model.data, self.model.deterministic, self.dependent);
        let given = self.d.clone().unwrap_or_else(|| vec![None; data.values.ncols()]);
        self.check(&given)?;
        let (rows, count) = data.values.shape();
        let holds_shifts = matches!(statistic, Statistic::Shin { .. });
        Conditioning::check_memory(rows, count, self.leads_lags, holds_shifts)?;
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
            given[j]
                .is_none()
                .then(|| memory::memory(&series[j], arfima, false, control))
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
        let (shin, bandwidth) = match statistic {
            Statistic::FAndDurbinWatson => (false, None),
            Statistic::Shin { bandwidth } => (true, Some(bandwidth)),
        };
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

        let unfit = || {
            Error::input(
                "the null model cannot be fitted: its leads and lags are collinear, or it explodes; use fewer leads_lags or other series",
            )
        };
        let regressors = others().map(|j| (std::mem::take(&mut series[j]), d[j])).collect();
        let setting = Setting {
            conditioning: Conditioning::new(regressors, deterministic, self.leads_lags, shin)
                .ok_or_else(unfit)?,
            null,
            scheme: options.scheme,
            d: d[y],
            estimator: estimates[y]
                .as_ref()
                .filter(|_| !shin)
                .map(|found| Arfima::Orders(found.ar.len(), found.ma.len())),
            control,
        };
        let model = Generator::new(
            &setting,
            &series[y],
            d[y],
            Streams::new(options.seed, Purpose::Test, 0),
        );
        control.check()?;
        let model = model.ok_or_else(unfit)?;
        if model.explosive {
            notes.push(Note::ExplosiveFractionalNull);
        }
        let (mut observed, tails) =
            (vec![0.0; statistic.width()], vec![Tail::Upper; statistic.width()]);
        statistic.compute(&setting.conditioning, &mut series[y].clone(), &mut observed);
        // The default model may be fitted to the levels, or no residual would have an order below 0.5.
        let residuals = setting.conditioning.residuals(&series[y]);
        let residual_d = memory::memory(&residuals, arfima, self.arfima.is_none(), control)?.d;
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
            Null::Ecm { max_adjustment } => Some(max_adjustment),
            Null::NoCointegration | Null::Regression => None,
        };
        notes.extend(notes::on_cap(adjustment, max_adjustment));
        control.expect(options.steps());
        let job = Replications { generator: model, statistic };
        let outcome = if shin {
            run_test(&job, &observed, &tails, options, control)?
        } else {
            run_pooled_test(&job, &observed, &tails, options, control)?
        };
        notes.extend(outcome.notes);
        Ok(FractionalResult {
            tests: outcome.tests,
            refined: outcome.refined,
            d,
            arfima,
            residual_d,
            bandwidth,
            adjustment,
            max_adjustment,
            notes: texts(&notes),
            remarks: notes,
        })
    }
}
