//! Panels: the same series in many units, such as countries.
//!
//! Each unit has a model of its own, and all take the same wild weight at a date. So the samples'
//! units are as dependent as the data's.

mod cointegration;
mod dependence;
mod design;
mod kao;
mod long_run;
mod members;
mod pedroni;
mod rank;
mod samples;
mod stationarity;
mod statistics;
mod unit_root;
mod westerlund;

pub use cointegration::{PanelTest, PanelTestResult, TestedUnit};
pub use dependence::CrossDependence;
pub use long_run::{EstimatedUnit, PanelEstimates, PanelLongRun, PanelLongRunTest, PanelMethod};
pub use members::PanelSample;
use models::takes::{ModelOption, Takes};
use nalgebra::DMatrix;
pub use rank::{PanelNull, PanelRankResult, PanelRankTest};
use resample::{BootstrapOption, limits};
pub use statistics::PanelStatistic;
pub use unit_root::{PanelSeries, PanelUnitRootResult, PanelUnitRootTest};

use crate::{BiasCorrection, Bootstrap, Deterministic, Error, Model, Result};

/// Some series in several units, and the model that each unit has.
///
/// ```
/// use cointboot::{Control, DMatrix, Panel, PanelTest};
///
/// let noise = |i: usize| ((i * i) as f64 * 0.37).sin();
/// let mut panel = Panel::new(["y", "x"]);
/// for unit in 0..5 {
///     let walk = |t: usize| (0..=t).map(|i| noise(100 * unit + i)).sum::<f64>();
///     let values = DMatrix::from_fn(40, 2, |t, j| walk(t) + 0.3 * noise(999 * (j + unit + 1) + t));
///     panel = panel.unit(format!("unit {unit}"), 0, values);
/// }
/// let options = Panel::bootstrap(1).replications(199);
/// let result = PanelTest::new(&panel).run(Some(&options), &Control::new())?;
/// assert!(result.pvalue.is_some_and(|pvalue| pvalue <= 0.05));
/// # Ok::<(), cointboot::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Panel {
    /// The names and the terms, without data.
    model: Model,
    lags: Option<usize>,
    units: Vec<UnitData>,
}

#[derive(Debug, Clone)]
struct UnitData {
    name: String,
    first: usize,
    values: DMatrix<f64>,
}

impl Panel {
    /// A panel of these series, with no units yet. Each unit will have a constant of its own.
    pub fn new(series: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            model: Model::new(DMatrix::zeros(0, 0)).names(series),
            lags: None,
            units: Vec::new(),
        }
    }

    /// The options at which the panel methods were measured, which are Python's defaults.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        let options = Bootstrap::new(seed).replications(1999).bias_replications(99);
        options.bias_correction(Some(BiasCorrection::Shrink))
    }

    /// Adds a unit whose rows have the dates `first`, `first + 1` and so on, counted from 0.
    pub fn unit(mut self, name: impl Into<String>, first: usize, values: DMatrix<f64>) -> Self {
        self.units.push(UnitData { name: name.into(), first, values });
        self
    }

    /// The order in levels of every unit. By default the sum of the units' HQ chooses, but no less
    /// than 0.7 rows^(1/3).
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// The deterministic terms. Each unit has its own coefficients.
    pub fn deterministic(mut self, deterministic: Deterministic) -> Self {
        self.model.deterministic = deterministic;
        self
    }

    /// Adds centred seasonal dummies of this period to each unit.
    pub fn seasons(mut self, period: usize) -> Self {
        self.model.seasons = Some(period);
        self
    }

    fn series(&self) -> &[String] {
        &self.model.data.names
    }

    fn model_of(&self, unit: &UnitData) -> Model {
        let mut model = self.model.clone();
        model.data.values = unit.values.clone();
        model
    }

    /// The panel of one series.
    fn alone(&self, column: usize) -> Self {
        let own = |unit: &UnitData| UnitData {
            values: unit.values.columns(column, 1).into_owned(),
            name: unit.name.clone(),
            ..*unit
        };
        let model = self.model.clone().names([self.series()[column].clone()]);
        Self { model, lags: self.lags, units: self.units.iter().map(own).collect() }
    }

    /// Refuses what `takes` does not list, and data that are no panel of at least so many series.
    fn check(&self, takes: &Takes, series: usize, options: Option<&Bootstrap>) -> Result<()> {
        takes.check(&self.model, options)?;
        if options.is_some_and(|options| !options.scheme.is_wild()) {
            return Err(Error::input(
                "a panel needs a wild bootstrap, whose weights all units can share; choose one",
            ));
        }
        if self.units.is_empty() || self.series().len() < series {
            return Err(Error::input(format!(
                "the panel has {} units and {} series; give at least one unit, and {series} series",
                self.units.len(),
                self.series().len()
            )));
        }
        for unit in &self.units {
            let dates = unit.first.saturating_add(unit.values.nrows());
            limits::check(dates, limits::ROWS, "dates")?;
            self.model_of(unit).check().map_err(|error| match error {
                Error::Input(text) => Error::input(format!("in unit {}, {text}", unit.name)),
                other => other,
            })?;
        }
        limits::check_memory(12 * self.units.iter().map(|unit| unit.values.len()).sum::<usize>())
    }
}

/// What the tests of systems take.
const TAKES: Takes = Takes {
    method: "a panel test",
    model: &[ModelOption::Deterministic, ModelOption::RestrictedTerms, ModelOption::Seasons],
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::CorrectAlpha,
        BootstrapOption::AutomaticReplications,
    ],
};

/// What the methods take that have no relation to restrict a term to.
const UNRESTRICTED: Takes = Takes {
    method: "this panel method",
    model: &[ModelOption::Deterministic, ModelOption::Seasons],
    ..TAKES
};

/// The first few of some names.
fn some_of(names: &[&str]) -> String {
    const SHOWN: usize = 5;
    match names.len().checked_sub(SHOWN) {
        Some(more @ 1..) => format!("{} and {more} more", names[..SHOWN].join(", ")),
        _ => names.join(", "),
    }
}
