//! Tests of a fitted model's residuals.

use cointboot::internal::test_residuals;
use cointboot::{Diagnostics, DiagnosticsResult, ResidualTest};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, matrix, notes};
use crate::fit::FitArgs;
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(diagnostics, module)?)?;
    module.add_function(wrap_pyfunction!(residual_diagnostics, module)?)
}

fn one_test<'py>(
    py: Python<'py>,
    test: &Option<ResidualTest>,
) -> PyResult<Option<Bound<'py, PyDict>>> {
    let Some(test) = test else { return Ok(None) };
    let drawn = test.bootstrap.as_ref();
    Ok(Some(dict!(py,
        "statistic" => test.statistic,
        "df" => test.df,
        "asymptotic_pvalue" => test.asymptotic_pvalue,
        "pvalue" => drawn.map_or(f64::NAN, |drawn| drawn.pvalue),
        "draws" => drawn.map(|drawn| PyArray1::from_slice(py, &drawn.null_distribution)),
    )))
}

fn converted<'py>(py: Python<'py>, result: &DiagnosticsResult) -> PyResult<Bound<'py, PyDict>> {
    let system = dict!(py,
        "autocorrelation" => one_test(py, &result.portmanteau)?,
        "autocorrelation_lm" => one_test(py, &result.autocorrelation_lm)?,
        "arch" => one_test(py, &result.arch)?,
        "normality" => one_test(py, &result.jarque_bera)?,
        "doornik_hansen" => one_test(py, &result.doornik_hansen)?,
    );
    let mut equations = Vec::new();
    for equation in &result.equations {
        equations.push(dict!(py,
            "autocorrelation_lm" => one_test(py, &equation.autocorrelation_lm)?,
            "arch" => one_test(py, &equation.arch)?,
            "doornik_hansen" => one_test(py, &equation.doornik_hansen)?,
        ));
    }
    Ok(dict!(py,
        "lags" => result.lags,
        "lm_lags" => result.lm_lags,
        "system" => system,
        "equations" => equations,
        "notes" => notes(py, &result.remarks)?,
    ))
}

#[pyfunction]
fn diagnostics<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    fit: FitArgs<'py>,
    lags: Option<usize>,
    lm_lags: Option<usize>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.build(&model);
    let mut tests = Diagnostics::new(&fit);
    if let Some(lags) = lags {
        tests = tests.lags(lags);
    }
    if let Some(lags) = lm_lags {
        tests = tests.lm_lags(lags);
    }
    let result = run.run(py, |control| match &options {
        Some(options) => tests.run(options, control),
        None => tests.asymptotic(control),
    })?;
    converted(py, &result)
}

/// For a fit that was stored without its data.
#[pyfunction]
fn residual_diagnostics<'py>(
    py: Python<'py>,
    residuals: PyReadonlyArray2<f64>,
    run: RunArgs,
    order: usize,
    rank: usize,
    lags: Option<usize>,
) -> PyResult<Bound<'py, PyDict>> {
    let residuals = matrix(&residuals);
    converted(py, &run.run(py, |control| test_residuals(&residuals, order, rank, lags, control))?)
}
