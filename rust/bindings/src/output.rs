//! What a function returns: any result of the library, converted from its tree of plain values.

use cointboot::TestOutcome;
use cointboot::internal::{Export, Record, Value};
use numpy::IntoPyArray;
use numpy::ndarray::Array2;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyType};

pub(crate) struct Output(Value);

impl Output {
    pub fn of(result: impl Export) -> Self {
        Self(result.export())
    }
}

impl<'py> IntoPyObject<'py> for Output {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        static NOTE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        Ok(match self.0 {
            Value::None => py.None().into_bound(py),
            Value::Flag(flag) => flag.into_bound_py_any(py)?,
            Value::Count(count) => count.into_bound_py_any(py)?,
            Value::Number(number) => number.into_bound_py_any(py)?,
            Value::Text(text) => text.into_bound_py_any(py)?,
            Value::Note(note) => NOTE
                .import(py, "cointboot._notes", "Note")?
                .call1((note.kind(), note.to_string()))?,
            Value::Vector(values) => values.into_pyarray(py).into_any(),
            Value::ComplexVector(values) => values.into_pyarray(py).into_any(),
            // The library stores a matrix by columns, and users expect NumPy's order, by rows.
            Value::Matrix(values) => {
                Array2::from_shape_fn(values.shape(), |at| values[at]).into_pyarray(py).into_any()
            }
            Value::List(items) => Vec::from_iter(items.into_iter().map(Self)).into_pyobject(py)?,
            Value::Pair(pair) => <(Self, Self)>::from(pair.map(Self)).into_bound_py_any(py)?,
            Value::Record(record) => {
                record.0.into_iter().map(|(key, x)| (key, Self(x))).into_py_dict(py)?.into_any()
            }
            Value::Table(rows) => {
                rows.into_iter().map(|(key, x)| (Self(key), Self(x))).into_py_dict(py)?.into_any()
            }
        })
    }
}

/// The rows of a table, from statistics and their `tests`. Without a bootstrap there are none.
pub(crate) fn rows(statistics: &[f64], tests: Vec<TestOutcome>) -> Vec<Record> {
    let mut tests = tests.into_iter();
    let row = |statistic: &f64| Record::of(tests.next()).with("statistic", *statistic);
    statistics.iter().map(row).collect()
}
