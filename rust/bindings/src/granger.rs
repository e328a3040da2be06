//! The test of Granger causality.

use cointboot::Granger;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, notes, outcomes};
use crate::fit::FitArgs;
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(granger, module)?)
}

#[pyfunction]
fn granger<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    fit: FitArgs<'py>,
    cause: Vec<usize>,
    effect: Option<Vec<usize>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.build(&model);
    let mut test = Granger::new(&fit, cause);
    if let Some(effect) = effect {
        test = test.effect(effect);
    }
    let result = run.run(py, |control| match &options {
        Some(options) => test.run(options, control),
        None => test.asymptotic(control),
    })?;
    Ok(dict!(py,
        "lags" => result.lags,
        "nobs" => result.nobs,
        "cause" => result.cause,
        "effect" => result.effect,
        "statistic" => result.statistic,
        "df" => result.df,
        "asymptotic_pvalue" => result.asymptotic_pvalue,
        "bootstrap" => result.bootstrap.map(|test| outcomes(py, &[test], None)).transpose()?,
        "notes" => notes(py, &result.remarks)?,
    ))
}
