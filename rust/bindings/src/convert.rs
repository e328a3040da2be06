//! Python's dictionaries and strings to the library's builders and enums, and errors back.

use cointboot::{
    BiasCorrection, Bootstrap, Criterion, DMatrix, Deterministic, Lags, Model, OnExplosive,
    Refinement, Scheme, ShortRun, Start,
};
use cointboot::{RefinedAggregates, TestOutcome};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pyo3::import_exception!(cointboot._errors, InputError);

pub(crate) fn input_error(error: cointboot::Error) -> PyErr {
    InputError::new_err(error.to_string())
}

/// The value that `name` stands for among an option's `choices`.
pub(crate) fn choose<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1);
    found.ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        InputError::new_err(format!("{option} is '{name}'; use one of {}", names.join(", ")))
    })
}

pub(crate) fn matrix(array: &PyReadonlyArray2<f64>) -> DMatrix<f64> {
    let view = array.as_array();
    DMatrix::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)])
}

/// An array whose entry (i, j) is `entry(i, j)`.
pub(crate) fn array(
    py: Python<'_>,
    shape: (usize, usize),
    entry: impl Fn(usize, usize) -> f64,
) -> Bound<'_, PyArray2<f64>> {
    Array2::from_shape_fn(shape, |(i, j)| entry(i, j)).into_pyarray(py)
}

pub(crate) fn deterministic(name: &str) -> PyResult<Deterministic> {
    use Deterministic::*;
    let cases = [
        ("none", None),
        ("restricted_constant", RestrictedConstant),
        ("constant", Constant),
        ("restricted_trend", RestrictedTrend),
        ("trend", Trend),
    ];
    choose("deterministic", name, &cases)
}

#[derive(FromPyObject)]
enum LagsArg {
    Order(usize),
    Criterion(String),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ModelArgs<'py> {
    data: PyReadonlyArray2<'py, f64>,
    names: Vec<String>,
    lags: LagsArg,
    max_lags: Option<usize>,
    deterministic: String,
    seasons: Option<usize>,
    exog: Option<PyReadonlyArray2<'py, f64>>,
    exog_names: Vec<String>,
    restricted_exog: Option<PyReadonlyArray2<'py, f64>>,
    restricted_exog_names: Vec<String>,
}

impl ModelArgs<'_> {
    pub fn build(self) -> PyResult<Model> {
        let criteria = [("aic", Criterion::Aic), ("bic", Criterion::Bic), ("hq", Criterion::Hq)];
        let lags = match self.lags {
            LagsArg::Order(order) => Lags::Fixed(order),
            LagsArg::Criterion(name) => Lags::Select(choose("lags", &name, &criteria)?),
        };
        let mut model = Model::new(matrix(&self.data))
            .names(self.names)
            .lags(lags)
            .deterministic(deterministic(&self.deterministic)?);
        if let Some(max_lags) = self.max_lags {
            model = model.max_lags(max_lags);
        }
        if let Some(period) = self.seasons {
            model = model.seasons(period);
        }
        if let Some(exog) = &self.exog {
            model = model.exog(matrix(exog), self.exog_names);
        }
        if let Some(exog) = &self.restricted_exog {
            model = model.restricted_exog(matrix(exog), self.restricted_exog_names);
        }
        Ok(model)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct BootstrapArgs {
    scheme: Option<String>,
    leverage: Option<bool>,
    bias_correction: Option<String>,
    bias_replications: usize,
    correct_alpha: bool,
    short_run: String,
    start: String,
    on_explosive: String,
    refinement: Option<String>,
    replications: usize,
    pub level: f64,
    seed: u64,
}

impl BootstrapArgs {
    /// For the tests that have no tables.
    pub fn required(&self) -> PyResult<Bootstrap> {
        self.build()?.ok_or_else(|| {
            InputError::new_err(
                "bootstrap is None, but this test has no asymptotic tables; choose a scheme",
            )
        })
    }

    /// None for a test without a bootstrap.
    pub fn build(&self) -> PyResult<Option<Bootstrap>> {
        let Some(scheme) = &self.scheme else { return Ok(None) };
        let schemes = [
            ("wild", Scheme::Wild),
            ("wild_normal", Scheme::WildNormal),
            ("wild_mammen", Scheme::WildMammen),
            ("iid", Scheme::Iid),
            ("gaussian", Scheme::Gaussian),
        ];
        let corrections = [
            ("full", BiasCorrection::Full),
            ("switching", BiasCorrection::Switching),
            ("shrink", BiasCorrection::Shrink),
        ];
        let refinements = [
            ("fast_double", Refinement::FastDouble),
            ("fast_double_2", Refinement::FastDouble2),
            ("double", Refinement::Double),
        ];
        let short_runs =
            [("restricted", ShortRun::Restricted), ("unrestricted", ShortRun::Unrestricted)];
        let reactions = [("note", OnExplosive::Note), ("raise", OnExplosive::Raise)];
        let options = Bootstrap::new(self.seed)
            .scheme(choose("bootstrap", scheme, &schemes)?)
            .bias_correction(
                self.bias_correction
                    .as_ref()
                    .map(|name| choose("bias_correction", name, &corrections))
                    .transpose()?,
            )
            .bias_replications(self.bias_replications)
            .correct_alpha(self.correct_alpha)
            .short_run(choose("short_run", &self.short_run, &short_runs)?)
            .start(choose("start", &self.start, &[("data", Start::Data), ("zero", Start::Zero)])?)
            .on_explosive(choose("on_explosive", &self.on_explosive, &reactions)?)
            .refinement(
                self.refinement
                    .as_ref()
                    .map(|name| choose("refinement", name, &refinements))
                    .transpose()?,
            )
            .replications(self.replications)
            .level(self.level);
        Ok(Some(match self.leverage {
            Some(leverage) => options.leverage(leverage),
            None => options,
        }))
    }
}

/// A dictionary of `"key" => value` pairs.
macro_rules! dict {
    ($py:expr, $($key:literal => $value:expr),+ $(,)?) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item($key, $value)?;)+
        dict
    }};
}
pub(crate) use dict;

/// Tests that share their samples, as arrays with an entry or a column for each.
pub(crate) fn outcomes<'py>(
    py: Python<'py>,
    tests: &[TestOutcome],
    refined: Option<RefinedAggregates>,
) -> PyResult<Bound<'py, PyDict>> {
    let each = |field: fn(&TestOutcome) -> f64| PyArray1::from_iter(py, tests.iter().map(field));
    let shape = (tests[0].null_distribution.len(), tests.len());
    Ok(dict!(py,
        "statistics" => each(|test| test.statistic),
        "pvalues" => each(|test| test.pvalue),
        "plain_pvalues" => each(|test| test.plain_pvalue),
        "critical_values" => each(|test| test.critical_value.unwrap_or(f64::NAN)),
        "null_distribution" => array(py, shape, |i, j| tests[j].null_distribution[i]),
        "refined" => refined.map(|refined| (refined.fisher, refined.hartung)),
    ))
}
