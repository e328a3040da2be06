//! Long memory and the fractional tests.

use cointboot::{Arfima, FractionalTest, ShinMethod};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{BootstrapArgs, deterministic, dict, input_error, matrix, outcomes};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(fractional_difference, module)?)?;
    module.add_function(wrap_pyfunction!(estimate_memory, module)?)?;
    module.add_function(wrap_pyfunction!(fractional_test, module)?)
}

/// None stands for the Schwarz criterion.
fn arfima(orders: Option<(usize, usize)>) -> Arfima {
    orders.map_or(Arfima::Bic, |(p, q)| Arfima::Orders(p, q))
}

#[pyfunction]
fn fractional_difference<'py>(
    py: Python<'py>,
    series: PyReadonlyArray1<f64>,
    d: f64,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let series = series.as_array().to_vec();
    Ok(py
        .detach(|| cointboot::fractional_difference(&series, d))
        .map_err(input_error)?
        .into_pyarray(py))
}

#[pyfunction]
fn estimate_memory<'py>(
    py: Python<'py>,
    series: PyReadonlyArray1<f64>,
    orders: Option<(usize, usize)>,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let series = series.as_array().to_vec();
    let found =
        run.run(py, |control| cointboot::estimate_memory(&series, arfima(orders), control))?;
    Ok(dict!(py,
        "d" => found.d,
        "ar" => found.ar.into_pyarray(py),
        "ma" => found.ma.into_pyarray(py),
        "standard_errors" => found.standard_errors,
        "criterion" => found.criterion,
        "portmanteau" => found.portmanteau,
        "portmanteau_pvalue" => found.portmanteau_pvalue,
        "differenced" => found.differenced,
        "nobs" => found.nobs,
        "notes" => found.notes,
    ))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct TestArgs<'py> {
    data: PyReadonlyArray2<'py, f64>,
    names: Vec<String>,
    deterministic: String,
    dependent: usize,
    d: Vec<Option<f64>>,
    orders: Option<(usize, usize)>,
    leads_lags: usize,
}

/// `shin` is the cap on the adjustment (None for the regression method) and the bandwidth.
#[pyfunction]
fn fractional_test<'py>(
    py: Python<'py>,
    own: TestArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    shin: Option<(Option<f64>, Option<usize>)>,
) -> PyResult<Bound<'py, PyDict>> {
    let options = bootstrap.required()?;
    let test = FractionalTest::new(matrix(&own.data))
        .names(own.names)
        .deterministic(deterministic(&own.deterministic)?)
        .dependent(own.dependent)
        .d(own.d)
        .arfima(arfima(own.orders))
        .leads_lags(own.leads_lags);
    let result = run.run(py, |control| match shin {
        None => test.run(&options, control),
        Some((cap, bandwidth)) => {
            let method = cap.map_or(ShinMethod::Regression, |max_adjustment| ShinMethod::Ecm {
                max_adjustment,
            });
            test.shin(method, bandwidth, &options, control)
        }
    })?;
    Ok(dict!(py,
        "tests" => outcomes(py, &result.tests, result.refined)?,
        "d" => result.d,
        "residual_d" => result.residual_d,
        "bandwidth" => result.bandwidth,
        "notes" => result.notes,
    ))
}
