//! The fitted model: its lag order, its estimates and its residuals.

use cointboot::{Criterion, Estimates, Vecm};
use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{array_of, dict, matrix, notes};
use crate::options::ModelArgs;
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(select_lags, module)?)?;
    module.add_function(wrap_pyfunction!(vecm, module)?)?;
    module.add_function(wrap_pyfunction!(diagnostics, module)?)
}

#[pyfunction]
fn select_lags<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let result = run.run(py, |control| model.select_lags(control))?;
    Ok(dict!(py,
        "nobs" => result.nobs,
        "max_lags" => result.aic.len(),
        "lengthened" => result.lengthened_order(Criterion::Bic),
        "aic" => result.aic.into_pyarray(py),
        "bic" => result.bic.into_pyarray(py),
        "hq" => result.hq.into_pyarray(py),
        "notes" => notes(py, &result.remarks)?,
    ))
}

pub(crate) fn fitted<'py>(py: Python<'py>, fit: &Vecm) -> PyResult<Bound<'py, PyDict>> {
    let pair = |estimates: &Estimates| {
        (array_of(py, &estimates.values), array_of(py, &estimates.standard_errors))
    };
    Ok(dict!(py,
        "lags" => fit.lags,
        "nobs" => fit.residuals.nrows(),
        "alpha" => pair(&fit.alpha),
        "beta" => pair(&fit.beta),
        "phi" => pair(&fit.phi),
        "gamma" => fit.gamma.iter().map(pair).collect::<Vec<_>>(),
        "beta_names" => &fit.beta_names,
        "phi_names" => &fit.phi_names,
        "normalized_on" => &fit.normalized_on,
        "sigma" => array_of(py, &fit.sigma),
        "residuals" => array_of(py, &fit.residuals),
        "relations" => array_of(py, &fit.relations),
        "loglik" => fit.loglik,
        "aic" => fit.criterion(Criterion::Aic),
        "bic" => fit.criterion(Criterion::Bic),
        "hq" => fit.criterion(Criterion::Hq),
        "roots" => numpy::PyArray1::from_slice(py, &fit.roots),
        "notes" => notes(py, &fit.remarks)?,
    ))
}

#[pyfunction]
fn vecm<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    run: RunArgs,
    rank: usize,
    normalize: Option<Vec<usize>>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    fitted(py, &run.run(py, |control| model.vecm(rank, normalize.as_deref(), control))?)
}

#[pyfunction]
fn diagnostics(
    py: Python<'_>,
    residuals: PyReadonlyArray2<f64>,
    run: RunArgs,
    order: usize,
    rank: usize,
    lags: usize,
) -> PyResult<[Option<(f64, usize, f64)>; 3]> {
    let residuals = matrix(&residuals);
    let tests =
        run.run(py, |control| cointboot::diagnostics(&residuals, order, rank, lags, control))?;
    Ok(tests.map(|test| test.map(|test| (test.statistic, test.df, test.pvalue))))
}
