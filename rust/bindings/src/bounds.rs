//! The ARDL bounds test.

use cointboot::{BoundsCoefficient, BoundsTest};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, notes, outcomes};
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(bounds_test, module)?)
}

#[pyfunction]
fn bounds_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    dependent: usize,
    orders: Option<Vec<usize>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let mut test = BoundsTest::new(&model).dependent(dependent);
    if let Some(orders) = orders {
        test = test.orders(orders);
    }
    let result = run.run(py, |control| match &options {
        Some(options) => test.run(options, control),
        None => test.estimate(control),
    })?;
    let entry = |each: BoundsCoefficient| (each.name, each.value, each.standard_error);
    Ok(dict!(py,
        "orders" => result.orders,
        "nobs" => result.nobs,
        "statistics" => result.statistics.to_vec(),
        "tests" => options.map(|_| outcomes(py, &result.tests, None)).transpose()?,
        "verdict" => result.verdict.map(<&str>::from),
        "adjustment" => entry(result.adjustment),
        "long_run" => result.long_run.into_iter().map(entry).collect::<Vec<_>>(),
        "notes" => notes(py, &result.remarks)?,
    ))
}
