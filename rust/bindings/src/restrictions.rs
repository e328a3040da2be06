//! Tests of restrictions on the relations and the adjustment.

use cointboot::{Restriction, RestrictionResult, RestrictionTest};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, matrix, notes, outcomes};
use crate::fit::fitted;
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(restriction_test, module)?)?;
    module.add_function(wrap_pyfunction!(variable_tests, module)?)
}

#[derive(FromPyObject)]
pub(crate) enum RestrictionArg<'py> {
    Equations(String),
    Span(PyReadonlyArray2<'py, f64>),
}

pub(crate) fn restriction(argument: Option<RestrictionArg>) -> Restriction {
    match argument {
        None => Restriction::Free,
        Some(RestrictionArg::Equations(text)) => Restriction::Equations(text),
        Some(RestrictionArg::Span(columns)) => Restriction::Span(matrix(&columns)),
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct HypothesisArgs<'py> {
    pub beta: Option<RestrictionArg<'py>>,
    pub vectors: Vec<Option<RestrictionArg<'py>>>,
    pub alpha: Option<RestrictionArg<'py>>,
}

/// Runs each test, with or without a bootstrap.
fn tested<'py>(
    py: Python<'py>,
    tests: &[RestrictionTest],
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let options = bootstrap.build()?;
    let results: Vec<RestrictionResult> = run.run(py, |control| {
        let one = |test: &RestrictionTest| {
            options
                .as_ref()
                .map_or_else(|| test.asymptotic(control), |options| test.run(options, control))
        };
        tests.iter().map(one).collect()
    })?;
    let convert = |result: RestrictionResult| {
        Ok(dict!(py,
            "statistic" => result.statistic,
            "df" => result.df,
            "asymptotic_pvalue" => result.asymptotic_pvalue,
            "bartlett_pvalue" => result.bartlett_pvalue.unwrap_or(f64::NAN),
            "bootstrap" => result.bootstrap.map(|test| outcomes(py, &[test], None)).transpose()?,
            "unconverged" => result.unconverged,
            "explosive" => result.explosive,
            "hypothesis" => result.hypothesis,
            "lags" => result.restricted.lags,
            "nobs" => result.restricted.residuals.nrows(),
            "restricted" => fitted(py, &result.restricted)?,
            "notes" => notes(py, &result.remarks)?,
        ))
    };
    results.into_iter().map(convert).collect()
}

#[pyfunction]
fn restriction_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    rank: usize,
    own: HypothesisArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let test = RestrictionTest::new(&model, rank)
        .beta(restriction(own.beta))
        .alpha(restriction(own.alpha));
    let test = own.vectors.into_iter().map(restriction).fold(test, RestrictionTest::vector);
    Ok(tested(py, &[test], bootstrap, run)?.remove(0))
}

/// Exclusion, stationarity and weak exogeneity of the first series, then of the second, and so on.
/// Weak exogeneity is tested only where `adjusts` says so.
#[pyfunction]
fn variable_tests<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    rank: usize,
    adjusts: Vec<bool>,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let model = model.build()?;
    let mut tests = Vec::new();
    for (series, adjusts) in adjusts.into_iter().enumerate() {
        tests.push(RestrictionTest::exclusion(&model, rank, series));
        tests.push(RestrictionTest::stationarity(&model, rank, series));
        if adjusts {
            tests.push(RestrictionTest::weak_exogeneity(&model, rank, series));
        }
    }
    tested(py, &tests, bootstrap, run)
}
