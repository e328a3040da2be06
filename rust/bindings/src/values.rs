//! The values of the model and bootstrap options, both ways between Python and the library.

use cointboot::{
    BiasCorrection, Criterion, Deterministic, Lags, OnExplosive, Refinement, Scheme, ShortRun,
    Start, Weighting,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;

use crate::convert::named;
use crate::output::Output;

pub(crate) trait Value: Sized {
    fn read(value: &Bound<'_, PyAny>) -> PyResult<Self>;
    fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>>;
}

/// Implements `Value` for types that `$read` extracts, and that the library exports.
macro_rules! values {
    ($read:expr => $($type:ty),+) => {$(
        impl Value for $type {
            fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
                $read(value)
            }

            fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
                Output::of(self).into_pyobject(py)
            }
        }
    )+};
}

values!(PyAnyMethods::extract => bool, usize, f64, Vec<usize>, Vec<(usize, String)>);
values!(|value: &Bound<'_, PyAny>| named(value.extract()?) =>
    BiasCorrection, Criterion, Deterministic, OnExplosive, Refinement, Scheme, ShortRun, Start,
    Weighting);

impl<T: Value> Value for Option<T> {
    fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        if value.is_none() { Ok(None) } else { T::read(value).map(Some) }
    }

    fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Some(value) => value.write(py),
            None => Ok(py.None().into_bound(py)),
        }
    }
}

impl Value for Lags {
    fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        match value.extract() {
            Ok(order) => Ok(Self::Fixed(order)),
            Err(_) if value.eq("auto")? => Ok(Self::Auto),
            Err(_) => Criterion::read(value).map(Self::Select),
        }
    }

    fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::Fixed(order) => order.write(py),
            Self::Select(criterion) => criterion.write(py),
            Self::Auto => "auto".into_bound_py_any(py),
            _ => Err(PyNotImplementedError::new_err(format!("{self:?} has no name in Python"))),
        }
    }
}
