//! Arrays, notes, errors and the parts of results that several families share.

use cointboot::internal::Note;
use cointboot::{Combination, DMatrix, RefinedAggregates, TestOutcome};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyType};

pyo3::import_exception!(cointboot._errors, InputError);

pub(crate) fn input_error(error: cointboot::Error) -> PyErr {
    match error {
        cointboot::Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        _ => InputError::new_err(error.to_string()),
    }
}

/// The value that `name` stands for among an option's `choices`.
pub(crate) fn choose<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1);
    found.ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        InputError::new_err(format!("{option} is '{name}'; use one of {}", names.join(", ")))
    })
}

/// For matrices that are small whatever the data.
pub(crate) fn matrix(array: &PyReadonlyArray2<f64>) -> DMatrix<f64> {
    let view = array.as_array();
    DMatrix::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)])
}

/// For a matrix with a row for each date. It will be copied again, so there must be room for two.
pub(crate) fn long_matrix(array: &PyReadonlyArray2<f64>) -> PyResult<DMatrix<f64>> {
    cointboot::limits::check_memory(2 * array.as_array().len()).map_err(input_error)?;
    Ok(matrix(array))
}

/// An array whose entry (i, j) is `entry(i, j)`.
pub(crate) fn array(
    py: Python<'_>,
    shape: (usize, usize),
    entry: impl Fn(usize, usize) -> f64,
) -> Bound<'_, PyArray2<f64>> {
    Array2::from_shape_fn(shape, |(i, j)| entry(i, j)).into_pyarray(py)
}

/// A column for each test's draws. Those that stopped before the others are filled up with NaN.
pub(crate) fn side_by_side<'py>(py: Python<'py>, draws: Vec<&[f64]>) -> Bound<'py, PyArray2<f64>> {
    let rows = draws.iter().map(|column| column.len()).max().unwrap_or(0);
    array(py, (rows, draws.len()), |i, j| draws[j].get(i).copied().unwrap_or(f64::NAN))
}

pub(crate) fn array_of<'py>(py: Python<'py>, values: &DMatrix<f64>) -> Bound<'py, PyArray2<f64>> {
    array(py, values.shape(), |i, j| values[(i, j)])
}

/// The library's notes as Python's, with their kinds.
pub(crate) fn notes<'py>(py: Python<'py>, notes: &[Note]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let class = CLASS.import(py, "cointboot._notes", "Note")?;
    notes.iter().map(|note| class.call1((note.kind(), note.to_string()))).collect()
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
    Ok(dict!(py,
        "statistics" => each(|test| test.statistic),
        "pvalues" => each(|test| test.pvalue),
        "plain_pvalues" => each(|test| test.plain_pvalue),
        "critical_values" => each(|test| test.critical_value.unwrap_or(f64::NAN)),
        "null_distribution" => side_by_side(py, tests.iter().map(|test| &test.null_distribution[..]).collect()),
        "refined" => refined.map(|refined| (refined.fisher, refined.hartung)),
    ))
}

pub(crate) fn combination(py: Python<'_>, found: Combination) -> PyResult<Bound<'_, PyDict>> {
    Ok(dict!(py,
        "pvalues" => found.pvalues.into_pyarray(py),
        "fisher_statistic" => found.fisher_statistic,
        "fisher_pvalue" => found.fisher_pvalue,
        "hartung_statistic" => found.hartung_statistic,
        "hartung_pvalue" => found.hartung_pvalue,
        "correlation" => array_of(py, &found.correlation),
    ))
}

/// The relative volatility by row, and whether any weighting was needed.
pub(crate) fn volatility<'py>(
    py: Python<'py>,
    volatility: &Option<cointboot::Volatility>,
) -> Option<(Bound<'py, PyArray1<f64>>, bool)> {
    volatility.as_ref().map(|found| (PyArray1::from_slice(py, &found.relative), found.weighted))
}
