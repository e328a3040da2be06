//! The values of options, both ways between Python and the library. Here enums get their names.

use cointboot::{
    BiasCorrection, Criterion, Deterministic, Lags, OnExplosive, Refinement, Scheme, Shift, Shocks,
    ShortRun, Start, Statistic, Tail, Test, Weighting,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;

use crate::convert::choose;

pub(crate) trait Value: Sized {
    fn read(value: &Bound<'_, PyAny>) -> PyResult<Self>;
    fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>>;
}

fn unnamed(value: impl std::fmt::Debug) -> PyErr {
    PyNotImplementedError::new_err(format!("{value:?} has no name in Python"))
}

macro_rules! plain {
    ($($type:ty),+) => {$(
        impl Value for $type {
            fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
                value.extract()
            }

            fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
                self.into_bound_py_any(py)
            }
        }
    )+};
}

plain!(bool, usize, f64, Vec<usize>, Vec<(usize, String)>);

macro_rules! named {
    ($($type:ident { $($name:literal => $variant:ident),+ })+) => {$(
        impl Value for $type {
            fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
                let name: String = value.extract()?;
                choose(stringify!($type), &name, &[$(($name, Self::$variant)),+])
            }

            fn write(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
                match self {
                    $(Self::$variant => $name.into_bound_py_any(py),)+
                    _ => Err(unnamed(self)),
                }
            }
        }
    )+};
}

named! {
    BiasCorrection { "full" => Full, "switching" => Switching, "shrink" => Shrink }
    Criterion { "aic" => Aic, "bic" => Bic, "hq" => Hq }
    Deterministic {
        "none" => None,
        "restricted_constant" => RestrictedConstant,
        "constant" => Constant,
        "restricted_trend" => RestrictedTrend,
        "trend" => Trend
    }
    OnExplosive { "note" => Note, "raise" => Raise }
    Refinement { "fast_double" => FastDouble, "fast_double_2" => FastDouble2, "double" => Double }
    Scheme {
        "wild" => Wild,
        "wild_normal" => WildNormal,
        "wild_mammen" => WildMammen,
        "iid" => Iid,
        "gaussian" => Gaussian
    }
    Shift { "level" => Level, "trend" => Trend, "slope" => Slope }
    Shocks {
        "cholesky" => Cholesky,
        "unit" => Unit,
        "generalized" => Generalized,
        "permanent" => Permanent
    }
    ShortRun { "restricted" => Restricted, "unrestricted" => Unrestricted }
    Start { "data" => Data, "zero" => Zero }
    Statistic { "trace" => Trace, "max_eigenvalue" => MaxEigenvalue }
    Weighting { "adaptive" => Adaptive }
    Tail { "upper" => Upper, "lower" => Lower }
    Test {
        "engle_granger" => EngleGranger,
        "phillips_ouliaris" => PhillipsOuliaris,
        "trace" => Trace,
        "max_eigenvalue" => MaxEigenvalue,
        "banerjee" => Banerjee,
        "boswijk" => Boswijk
    }
}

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
            _ => Err(unnamed(self)),
        }
    }
}
