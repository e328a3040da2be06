//! The model and bootstrap options. Python sends those that were given; the library has the rest.

use cointboot::{Bootstrap, DMatrix, Lags, Model, Weighting};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{InputError, long_matrix};
use crate::values::Value;

/// A builder whose options can be set from a dictionary, and read back into one.
trait Options: Sized {
    fn set(self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self>;
    fn used<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>>;
}

/// Each name is at once Python's option, the builder's setter and the field of its `settings()`.
/// A setter that is generic needs the type of its value, after `as`.
macro_rules! options {
    ($builder:ty: $($name:ident $(as $type:ty)?),+ $(,)?) => {
        impl Options for $builder {
            fn set(self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
                match name {
                    $(stringify!($name) => {
                        let value $(: $type)? = Value::read(value)?;
                        Ok(self.$name(value))
                    })+
                    _ => Err(PyKeyError::new_err(format!("the core has no option {name}"))),
                }
            }

            fn used<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
                let (settings, used) = (self.settings(), PyDict::new(py));
                $(used.set_item(stringify!($name), settings.$name.write(py)?)?;)+
                Ok(used)
            }
        }
    };
}

options!(Model: lags as Lags, max_lags, deterministic, seasons, season_of_rows as Vec<usize>,
    weighting as Option<Weighting>,
    breaks as Vec<(usize, String)>, outliers as Vec<(usize, String)>, weakly_exogenous as Vec<usize>);
options!(Bootstrap:
    leverage,
    bias_correction,
    bias_replications,
    correct_alpha,
    short_run,
    start,
    on_explosive,
    refinement,
    replications,
    level,
);

fn with_options(mut model: Model, given: &Bound<'_, PyDict>) -> PyResult<Model> {
    for (name, value) in given {
        model = model.set(&name.extract::<String>()?, &value)?;
    }
    Ok(model)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ColumnsArgs<'py> {
    pub values: PyReadonlyArray2<'py, f64>,
    pub names: Vec<String>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ModelArgs<'py> {
    data: ColumnsArgs<'py>,
    exog: Option<ColumnsArgs<'py>>,
    restricted_exog: Option<ColumnsArgs<'py>>,
    options: Bound<'py, PyDict>,
}

impl ModelArgs<'_> {
    pub fn build(self) -> PyResult<Model> {
        let mut model = Model::new(long_matrix(&self.data.values)?).names(self.data.names);
        if let Some(exog) = self.exog {
            model = model.exog(long_matrix(&exog.values)?, exog.names);
        }
        if let Some(exog) = self.restricted_exog {
            model = model.restricted_exog(long_matrix(&exog.values)?, exog.names);
        }
        with_options(model, &self.options)
    }
}

/// The model options that were given, and the library's defaults for the others.
#[pyfunction]
pub(crate) fn model_settings<'py>(given: Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
    with_options(Model::new(DMatrix::zeros(0, 0)), &given)?.used(given.py())
}

/// `seed` is always there. `bootstrap` is the library's scheme, or None for no bootstrap.
#[derive(FromPyObject)]
pub(crate) struct BootstrapArgs<'py>(Bound<'py, PyDict>);

impl BootstrapArgs<'_> {
    /// The options, and whether there is a bootstrap at all.
    fn resolve(&self) -> PyResult<(Bootstrap, bool)> {
        let mut options = Bootstrap::new(self.0.as_any().get_item("seed")?.extract()?);
        let mut draws = true;
        for (name, value) in &self.0 {
            match name.extract::<String>()?.as_str() {
                "seed" => {}
                "bootstrap" if value.is_none() => draws = false,
                "bootstrap" => options = options.scheme(Value::read(&value)?),
                "replications" if value.eq("auto")? => options = options.auto_replications(),
                name => options = options.set(name, &value)?,
            }
        }
        Ok((options, draws))
    }

    /// None for a test without a bootstrap.
    pub fn build(&self) -> PyResult<Option<Bootstrap>> {
        let (options, draws) = self.resolve()?;
        Ok(draws.then_some(options))
    }

    /// For the tests that have no tables.
    pub fn required(&self) -> PyResult<Bootstrap> {
        self.build()?.ok_or_else(|| {
            InputError::new_err(
                "bootstrap is None, but this test has no asymptotic tables; choose a scheme",
            )
        })
    }

    pub fn level(&self) -> PyResult<f64> {
        Ok(self.resolve()?.0.settings().level)
    }
}

/// The bootstrap options that were given, and the library's defaults for the others.
#[pyfunction]
pub(crate) fn bootstrap_settings<'py>(given: BootstrapArgs<'py>) -> PyResult<Bound<'py, PyDict>> {
    let (py, (options, draws)) = (given.0.py(), given.resolve()?);
    let (settings, used) = (options.settings(), options.used(py)?);
    used.set_item("bootstrap", draws.then_some(settings.scheme).write(py)?)?;
    if settings.automatic {
        used.set_item("replications", "auto")?;
    }
    used.set_item("seed", settings.seed)?;
    Ok(used)
}
