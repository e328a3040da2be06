//! Gregory and Hansen's tests.

use cointboot::{BreakTest, TestOutcome};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{array, dict, notes, outcomes};
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;
use crate::values::Value;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(break_test, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OwnArgs<'py> {
    shift: Bound<'py, PyAny>,
    dependent: usize,
    trim: Option<f64>,
}

#[pyfunction]
fn break_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: OwnArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let mut test = BreakTest::new(&model).shift(Value::read(&own.shift)?).dependent(own.dependent);
    if let Some(trim) = own.trim {
        test = test.trim(trim);
    }
    let result = run.run(py, |control| match &options {
        Some(options) => test.run(options, control),
        None => test.statistics(control),
    })?;
    let searches = [&result.adf, &result.zt, &result.za];
    let tests: Option<Vec<TestOutcome>> =
        searches.iter().map(|search| search.bootstrap.clone()).collect();
    Ok(dict!(py,
        "lags" => result.lags,
        "nobs" => result.nobs,
        "trim" => result.trim,
        "first_row" => result.first_row,
        "rows" => searches.map(|search| search.row),
        "paths" => array(py, (result.adf.path.len(), 3), |i, j| searches[j].path[i]),
        "tests" => tests.map(|tests| outcomes(py, &tests, None)).transpose()?,
        "pvalue" => result.pvalue,
        "explosive" => result.explosive,
        "notes" => notes(py, &result.remarks)?,
    ))
}
