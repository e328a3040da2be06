//! The fitted model: its lag order and its estimates.

use cointboot::{Criterion, Estimates, Model, Vecm, VecmFit};
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{array_of, dict, notes, volatility};
use crate::options::ModelArgs;
use crate::restrictions::{HypothesisArgs, restriction};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(select_lags, module)?)?;
    module.add_function(wrap_pyfunction!(find_outliers, module)?)?;
    module.add_function(wrap_pyfunction!(event_terms, module)?)?;
    module.add_function(wrap_pyfunction!(vecm, module)?)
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

#[pyfunction]
fn find_outliers(py: Python<'_>, model: ModelArgs<'_>, run: RunArgs) -> PyResult<Vec<usize>> {
    let model = model.build()?;
    run.run(py, |control| model.find_outliers(control))
}

#[pyfunction]
fn event_terms<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    lags: usize,
) -> PyResult<[Bound<'py, PyArray2<f64>>; 2]> {
    Ok(model.build()?.event_terms(lags).map(|values| array_of(py, &values)))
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
        "volatility" => volatility(py, &fit.volatility),
        "loglik" => fit.loglik,
        "aic" => fit.criterion(Criterion::Aic),
        "bic" => fit.criterion(Criterion::Bic),
        "hq" => fit.criterion(Criterion::Hq),
        "roots" => numpy::PyArray1::from_slice(py, &fit.roots),
        "notes" => notes(py, &fit.remarks)?,
    ))
}

/// Which fit of a model is meant.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct FitArgs<'py> {
    pub rank: usize,
    pub normalize: Option<Vec<usize>>,
    pub restrictions: Option<HypothesisArgs<'py>>,
}

impl FitArgs<'_> {
    pub fn build(self, model: &Model) -> VecmFit<'_> {
        let mut fit = VecmFit::new(model, self.rank);
        if let Some(rows) = self.normalize {
            fit = fit.normalize(rows);
        }
        if let Some(own) = self.restrictions {
            fit = fit.beta(restriction(own.beta)).alpha(restriction(own.alpha));
            fit = own.vectors.into_iter().map(restriction).fold(fit, VecmFit::vector);
        }
        fit
    }
}

#[pyfunction]
fn vecm<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    run: RunArgs,
    fit: FitArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let fit = fit.build(&model);
    fitted(py, &run.run(py, |control| fit.run(control))?)
}
