//! The Dickey-Fuller statistic behind the notes on stationary series.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(dickey_fuller, module)?)
}

#[pyfunction]
fn dickey_fuller(py: Python<'_>, series: PyReadonlyArray1<f64>, lags: usize, trend: bool) -> f64 {
    let series = series.as_array().to_vec();
    py.detach(|| cointboot::internal::dickey_fuller(&series, lags, trend))
}
