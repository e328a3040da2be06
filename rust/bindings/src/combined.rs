//! The combined test, and the combination of a user's own tests.

use cointboot::{CombinedTest, Dependent, Tail, Test};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{combination, dict, input_error, notes, outcomes};
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;
use crate::values::Value;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(combined_test, module)?)?;
    module.add_function(wrap_pyfunction!(combine, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OwnArgs<'py> {
    tests: Vec<Bound<'py, PyAny>>,
    dependent: Option<usize>,
    best_fit: bool,
    bandwidth: Option<usize>,
}

#[pyfunction]
fn combined_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: OwnArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.required()?);
    let tests: PyResult<Vec<Test>> = own.tests.iter().map(Value::read).collect();
    let mut test = CombinedTest::new(&model).tests(tests?);
    if let Some(column) = own.dependent {
        test = test.dependent(Dependent::Column(column));
    } else if own.best_fit {
        test = test.dependent(Dependent::BestFit);
    }
    if let Some(bandwidth) = own.bandwidth {
        test = test.bandwidth(bandwidth);
    }
    let (combined, result) = run.run(py, |control| {
        let result = test.run(&options, control)?;
        Ok((result.combination()?, result))
    })?;
    Ok(dict!(py,
        "tests" => outcomes(py, &result.tests, result.refined)?,
        "combination" => combination(py, combined)?,
        "asymptotic_pvalues" => result.asymptotic_pvalues,
        "lags" => result.lags,
        "nobs" => result.nobs,
        "dependent" => result.dependent,
        "bandwidth" => result.bandwidth,
        "explosive" => result.explosive,
        "notes" => notes(py, &result.remarks)?,
    ))
}

/// `draws` has a column for each test.
#[pyfunction]
fn combine<'py>(
    py: Python<'py>,
    statistics: PyReadonlyArray1<f64>,
    draws: PyReadonlyArray2<f64>,
    tails: Vec<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let statistics = statistics.as_array().to_vec();
    let tails = tails.iter().map(Value::read).collect::<PyResult<Vec<Tail>>>()?;
    let columns: Vec<Vec<f64>> =
        draws.as_array().columns().into_iter().map(|column| column.to_vec()).collect();
    let draws: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    let combined = py.detach(|| cointboot::combine(&statistics, &draws, &tails));
    combination(py, combined.map_err(input_error)?)
}
