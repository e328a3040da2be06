//! Names and arrays that come from Python, and the errors that go back.

use cointboot::DMatrix;
use cointboot::internal::Named;
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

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

/// The variant of one of the library's enums that has this name.
pub(crate) fn named<T: Named>(name: &str) -> PyResult<T> {
    choose("an option", name, T::NAMES)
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

/// Applies a builder's setter if its value is given, and else leaves the library's default.
pub(crate) fn set_if_given<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}
