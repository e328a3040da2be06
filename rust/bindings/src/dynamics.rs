//! Responses, variance shares, forecasts and intervals of a fit.

use cointboot::{Band, Dynamics, Interval, VecmFit, internal};
use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{array_of, dict, matrix, notes};
use crate::fit::FitArgs;
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;
use crate::values::Value;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(responses, module)?)?;
    module.add_function(wrap_pyfunction!(forecast, module)?)?;
    module.add_function(wrap_pyfunction!(intervals, module)?)?;
    module.add_function(wrap_pyfunction!(long_run_effects, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct BandArgs<'py> {
    bootstrap: BootstrapArgs<'py>,
    coverage: f64,
    block_length: Option<usize>,
}

impl BandArgs<'_> {
    fn build<'a>(&self, fit: &'a VecmFit<'a>) -> PyResult<Dynamics<'a>> {
        let mut dynamics = Dynamics::new(fit).coverage(self.coverage);
        if let Some(options) = self.bootstrap.build()? {
            dynamics = dynamics.bands(options);
        }
        if let Some(rows) = self.block_length {
            dynamics = dynamics.block_length(rows);
        }
        Ok(dynamics)
    }
}

fn band(py: Python<'_>, band: Option<Band>) -> PyResult<Option<Bound<'_, PyDict>>> {
    let Some(band) = band else { return Ok(None) };
    Ok(Some(dict!(py,
        "lower" => band.lower.into_pyarray(py),
        "upper" => band.upper.into_pyarray(py),
        "failed" => band.failed,
        "block_length" => band.block_length,
    )))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ResponseArgs<'py> {
    horizon: usize,
    shocks: Bound<'py, PyAny>,
    order: Option<Vec<usize>>,
    shares: bool,
}

#[pyfunction]
fn responses<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    fit: FitArgs<'py>,
    bands: BandArgs<'py>,
    run: RunArgs,
    own: ResponseArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let fit = fit.build(&model);
    let (dynamics, shocks) = (bands.build(&fit)?, Value::read(&own.shocks)?);
    let method = if own.shares { Dynamics::fevd } else { Dynamics::irf };
    let (horizon, order) = (own.horizon, own.order.as_deref());
    let found = run.run(py, |control| method(&dynamics, horizon, shocks, order, control))?;
    Ok(dict!(py,
        "values" => found.values.into_pyarray(py),
        "band" => band(py, found.band)?,
        "notes" => notes(py, &found.remarks)?,
    ))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FutureArgs<'py> {
    steps: usize,
    exog: Option<PyReadonlyArray2<'py, f64>>,
    restricted_exog: Option<PyReadonlyArray2<'py, f64>>,
}

#[pyfunction]
fn forecast<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    fit: FitArgs<'py>,
    bands: BandArgs<'py>,
    run: RunArgs,
    own: FutureArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let fit = fit.build(&model);
    let (dynamics, steps) = (bands.build(&fit)?, own.steps);
    let (exog, restricted) =
        (own.exog.as_ref().map(matrix), own.restricted_exog.as_ref().map(matrix));
    let found = run
        .run(py, |control| dynamics.forecast(steps, exog.as_ref(), restricted.as_ref(), control))?;
    Ok(dict!(py,
        "mean" => found.mean.into_pyarray(py),
        "stderr" => found.standard_errors.into_pyarray(py),
        "band" => band(py, found.band)?,
        "notes" => notes(py, &found.remarks)?,
    ))
}

#[pyfunction]
fn intervals<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    fit: FitArgs<'py>,
    bands: BandArgs<'py>,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let fit = fit.build(&model);
    let dynamics = bands.build(&fit)?;
    let found = run.run(py, |control| dynamics.intervals(control))?;
    let bounds = |interval: &Interval| {
        interval.bounds.as_ref().map(|(lower, upper)| (array_of(py, lower), array_of(py, upper)))
    };
    Ok(dict!(py,
        "beta" => bounds(&found.beta),
        "alpha" => bounds(&found.alpha),
        "half_life" => bounds(&found.half_life),
        "failed" => found.failed,
        "block_length" => found.block_length,
        "notes" => notes(py, &found.remarks)?,
    ))
}

#[pyfunction]
fn long_run_effects<'py>(
    py: Python<'py>,
    alpha: PyReadonlyArray2<f64>,
    beta: PyReadonlyArray2<f64>,
    gammas: Vec<PyReadonlyArray2<f64>>,
    sigma: PyReadonlyArray2<f64>,
    nobs: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let gammas: Vec<_> = gammas.iter().map(matrix).collect();
    let (alpha, beta, sigma) = (matrix(&alpha), matrix(&beta), matrix(&sigma));
    let found =
        internal::long_run_effects(&alpha, &beta, &gammas.iter().collect::<Vec<_>>(), &sigma, nobs);
    Ok(dict!(py,
        "impact" => found.impact.map(|impact| array_of(py, &impact)),
        "half_lives" => found.half_lives.into_pyarray(py),
    ))
}
