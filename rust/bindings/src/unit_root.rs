//! The unit-root tests, and the brief one behind the notes on stationary series.

use cointboot::{Lags, UnitRoot, UnitRootTest};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, long_matrix, notes, outcomes};
use crate::options::{BootstrapArgs, ColumnsArgs};
use crate::run::RunArgs;
use crate::values::Value;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(unit_root_test, module)?)?;
    module.add_function(wrap_pyfunction!(looks_stationary, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct TestArgs<'py> {
    data: ColumnsArgs<'py>,
    deterministic: Bound<'py, PyAny>,
    lags: Bound<'py, PyAny>,
    max_lags: Option<usize>,
    modified: bool,
    bandwidth: Option<usize>,
}

impl TestArgs<'_> {
    fn build(self) -> PyResult<UnitRootTest> {
        let mut test = UnitRootTest::new(long_matrix(&self.data.values)?)
            .names(self.data.names)
            .deterministic(Value::read(&self.deterministic)?)
            .lags(Lags::read(&self.lags)?)
            .modified(self.modified);
        if let Some(max_lags) = self.max_lags {
            test = test.max_lags(max_lags);
        }
        if let Some(bandwidth) = self.bandwidth {
            test = test.bandwidth(bandwidth);
        }
        Ok(test)
    }
}

#[pyfunction]
fn unit_root_test<'py>(
    py: Python<'py>,
    own: TestArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let (options, test) = (bootstrap.build()?, own.build()?);
    let result = run.run(py, |control| match &options {
        Some(options) => test.run(options, control),
        None => test.statistics(control),
    })?;
    let one = |found: &UnitRoot| -> PyResult<_> {
        Ok(dict!(py,
            "lags" => found.lags,
            "statistics" => &found.statistics,
            "tests" => options.as_ref().map(|_| outcomes(py, &found.tests, None)).transpose()?,
            "order" => found.order,
        ))
    };
    Ok(dict!(py,
        "series" => result.series.iter().map(one).collect::<PyResult<Vec<_>>>()?,
        "max_lags" => result.max_lags,
        "bandwidth" => result.bandwidth,
        "notes" => notes(py, &result.remarks)?,
    ))
}

#[pyfunction]
fn looks_stationary(
    py: Python<'_>,
    series: PyReadonlyArray1<f64>,
    lags: usize,
    trend: bool,
    run: RunArgs,
) -> PyResult<bool> {
    let series = series.as_array().to_vec();
    run.run(py, |control| cointboot::internal::looks_stationary(&series, lags, trend, control))
}
