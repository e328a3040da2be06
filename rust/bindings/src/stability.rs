//! The recursive tests of stability.

use cointboot::{RecursiveTest, Stability};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{array_of, dict, notes, outcomes};
use crate::fit::FitArgs;
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(stability, module)?)
}

fn one_test(py: Python<'_>, test: RecursiveTest) -> PyResult<Bound<'_, PyDict>> {
    Ok(dict!(py,
        "path" => test.path.into_pyarray(py),
        "statistic" => test.statistic,
        "row" => test.row,
        "bootstrap" => test.bootstrap.map(|test| outcomes(py, &[test], None)).transpose()?,
    ))
}

#[pyfunction]
fn stability<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    fit: FitArgs<'py>,
    trim: Option<f64>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.build(&model);
    let mut tests = Stability::new(&fit);
    if let Some(trim) = trim {
        tests = tests.trim(trim);
    }
    let result = run.run(py, |control| match &options {
        Some(options) => tests.run(options, control),
        None => tests.statistics(control),
    })?;
    let tests = dict!(py, "joint" => one_test(py, result.joint)?);
    if let Some(beta) = result.beta {
        tests.set_item("beta", one_test(py, beta)?)?;
    }
    tests.set_item("eigenvalues", one_test(py, result.eigenvalues)?)?;
    Ok(dict!(py,
        "lags" => result.lags,
        "nobs" => result.nobs,
        "first_row" => result.first_row,
        "tests" => tests,
        "recursive_eigenvalues" => array_of(py, &result.recursive_eigenvalues),
        "notes" => notes(py, &result.remarks)?,
    ))
}
