//! The fractionally cointegrated VAR.

use cointboot::{Criterion, Estimates, Fcvar, FcvarFit, FcvarMaximum, FcvarTests, Model};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{array_of, dict, notes, outcomes};
use crate::fit::FitArgs;
use crate::options::{BootstrapArgs, ModelArgs};
use crate::restrictions::restriction;
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(fcvar, module)?)?;
    module.add_function(wrap_pyfunction!(fcvar_rank_test, module)?)?;
    module.add_function(wrap_pyfunction!(fcvar_test, module)?)?;
    module.add_function(wrap_pyfunction!(fcvar_forecast, module)?)?;
    module.add_function(wrap_pyfunction!(fcvar_diagnostics, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FcvarArgs {
    equal_orders: bool,
    mean: bool,
    initial: usize,
    d: Option<f64>,
    b: Option<f64>,
}

impl FcvarArgs {
    fn build(self, model: &Model) -> Fcvar<'_> {
        let fcvar = Fcvar::new(model).equal_orders(self.equal_orders).mean(self.mean);
        fcvar.initial(self.initial).d(self.d).b(self.b)
    }

    fn fit<'a>(self, model: &'a Model, which: FitArgs) -> FcvarFit<'a> {
        let mut fit = self.build(model).fit(which.rank);
        if let Some(rows) = which.normalize {
            fit = fit.normalize(rows);
        }
        if let Some(own) = which.restrictions {
            fit = fit.beta(restriction(own.beta)).alpha(restriction(own.alpha));
            fit = own.vectors.into_iter().map(restriction).fold(fit, FcvarFit::vector);
        }
        fit
    }
}

#[pyfunction]
fn fcvar<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    own: FcvarArgs,
    fit: FitArgs<'py>,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let fit = own.fit(&model, fit);
    let found = run.run(py, |control| fit.run(control))?;
    let pair = |of: &Estimates| (array_of(py, &of.values), array_of(py, &of.standard_errors));
    Ok(dict!(py,
        "lags" => found.lags,
        "nobs" => found.residuals.nrows(),
        "d" => found.d,
        "b" => found.b,
        "alpha" => pair(&found.alpha),
        "beta" => pair(&found.beta),
        "mu" => pair(&found.mu),
        "gamma" => found.gamma.iter().map(pair).collect::<Vec<_>>(),
        "normalized_on" => &found.normalized_on,
        "sigma" => array_of(py, &found.sigma),
        "residuals" => array_of(py, &found.residuals),
        "relations" => array_of(py, &found.relations),
        "loglik" => found.loglik,
        "aic" => found.criterion(Criterion::Aic),
        "bic" => found.criterion(Criterion::Bic),
        "hq" => found.criterion(Criterion::Hq),
        "notes" => notes(py, &found.remarks)?,
    ))
}

fn tested(py: Python<'_>, found: FcvarTests) -> PyResult<Bound<'_, PyDict>> {
    let (tests, triple) = (&found.tests, |at: FcvarMaximum| (at.d, at.b, at.loglik));
    let drawn: Option<Vec<_>> = tests.iter().map(|test| test.bootstrap.clone()).collect();
    Ok(dict!(py,
        "lags" => found.lags,
        "nobs" => found.nobs,
        "nulls" => tests.iter().map(|test| triple(test.null)).collect::<Vec<_>>(),
        "alternative" => triple(tests[0].alternative),
        "statistics" => tests.iter().map(|test| test.statistic).collect::<Vec<_>>(),
        "asymptotic" => tests[0].asymptotic.map(|test| (test.df, test.pvalue)),
        "bootstrap" => drawn.map(|drawn| outcomes(py, &drawn, None)).transpose()?,
        "notes" => notes(py, &found.remarks)?,
    ))
}

#[pyfunction]
fn fcvar_rank_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    own: FcvarArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    ranks: Vec<usize>,
    until_accepted: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fcvar = own.build(&model);
    tested(
        py,
        run.run(py, |control| fcvar.rank_tests(&ranks, until_accepted, options.as_ref(), control))?,
    )
}

/// Of d = b = 1 if `of_vecm`, and else of the fit's restrictions.
#[pyfunction]
fn fcvar_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    own: FcvarArgs,
    fit: FitArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    of_vecm: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let (fit, test) = (
        own.fit(&model, fit),
        if of_vecm { FcvarFit::test_vecm } else { FcvarFit::test_restrictions },
    );
    tested(py, run.run(py, |control| test(&fit, options.as_ref(), control))?)
}

#[pyfunction]
fn fcvar_forecast<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    own: FcvarArgs,
    fit: FitArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    path: (usize, f64),
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options, (steps, coverage)) = (model.build()?, bootstrap.build()?, path);
    let fit = own.fit(&model, fit);
    let found = run.run(py, |control| fit.forecast(steps, coverage, options.as_ref(), control))?;
    Ok(dict!(py,
        "mean" => array_of(py, &found.mean),
        "stderr" => array_of(py, &found.standard_errors),
        "band" => found.band.map(|[lower, upper]| (array_of(py, &lower), array_of(py, &upper))),
        "failed" => found.failed,
        "notes" => notes(py, &found.remarks)?,
    ))
}

#[pyfunction]
fn fcvar_diagnostics<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    own: FcvarArgs,
    fit: FitArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    horizon: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = own.fit(&model, fit);
    let found = run.run(py, |control| fit.diagnostics(horizon, options.as_ref(), control))?;
    let asymptotic = found
        .tests
        .iter()
        .map(|test| test.as_ref().map(|(test, _)| (test.statistic, test.df, test.pvalue)));
    let drawn: Vec<_> = found.tests.iter().flatten().filter_map(|test| test.1.clone()).collect();
    Ok(dict!(py,
        "tests" => asymptotic.collect::<Vec<_>>(),
        "bootstrap" => (!drawn.is_empty()).then(|| outcomes(py, &drawn, None)).transpose()?,
        "notes" => notes(py, &found.remarks)?,
    ))
}
