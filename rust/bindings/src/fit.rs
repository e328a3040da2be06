//! The fitted VECM: its lag order, its estimates, its dynamics and its tests.

use cointboot::{Diagnostics, Dynamics, Granger, Stability, VecmFit, Zeros, internal};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::convert::{matrix, named, set_if_given};
use crate::options::{BootstrapArgs, ModelArgs};
use crate::output::Output;
use crate::restrictions::FitArgs;
use crate::run::RunArgs;

#[pyfunction]
pub(crate) fn select_lags(model: ModelArgs, run: RunArgs) -> PyResult<Output> {
    let model = model.build()?;
    run.output(|control| model.select_lags(control))
}

#[pyfunction]
pub(crate) fn find_outliers(model: ModelArgs, run: RunArgs) -> PyResult<Output> {
    let model = model.build()?;
    run.output(|control| model.find_outliers(control))
}

#[pyfunction]
pub(crate) fn event_terms(model: ModelArgs, lags: usize) -> PyResult<Output> {
    Ok(Output::of(model.build()?.event_terms(lags)))
}

#[pyfunction]
pub(crate) fn vecm(model: ModelArgs, run: RunArgs, fit: FitArgs) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.vecm(&model);
    run.output(|control| fit.run(control))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct BandArgs<'py> {
    bootstrap: BootstrapArgs<'py>,
    coverage: f64,
    block_length: Option<usize>,
}

impl BandArgs<'_> {
    fn build<'a>(&self, fit: &'a VecmFit<'a>) -> PyResult<Dynamics<'a>> {
        let dynamics = Dynamics::new(fit).coverage(self.coverage);
        let dynamics = set_if_given(dynamics, self.bootstrap.build()?, Dynamics::bands);
        Ok(set_if_given(dynamics, self.block_length, Dynamics::block_length))
    }
}

/// `kind` is `levels`, `cumulative`, `shares` or `history`.
#[pyfunction]
pub(crate) fn responses(
    model: ModelArgs,
    fit: FitArgs,
    bands: BandArgs,
    run: RunArgs,
    horizon: usize,
    shocks: &str,
    order: Option<Vec<usize>>,
    zeros: Option<ZerosArgs>,
    kind: &str,
) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.vecm(&model);
    let (dynamics, shocks) = (bands.build(&fit)?, named(shocks)?);
    let dynamics = set_if_given(dynamics, zeros.map(ZerosArgs::build), Dynamics::zeros);
    let (dynamics, order) = (dynamics.cumulative(kind == "cumulative"), order.as_deref());
    match kind {
        "history" => run.output(|control| dynamics.history(shocks, order, control)),
        "shares" => run.output(|control| dynamics.fevd(horizon, shocks, order, control)),
        _ => run.output(|control| dynamics.irf(horizon, shocks, order, control)),
    }
}

/// Pairs of a series and a shock: those on impact, and those in the long run.
#[derive(FromPyObject)]
pub(crate) struct ZerosArgs(Vec<(usize, usize)>, Vec<(usize, usize)>);

impl ZerosArgs {
    fn build(self) -> Zeros {
        let zeros = self.0.into_iter().fold(Zeros::new(), |zeros, (i, j)| zeros.impact(i, j));
        self.1.into_iter().fold(zeros, |zeros, (i, j)| zeros.long_run(i, j))
    }
}

#[pyfunction]
pub(crate) fn identify(
    model: ModelArgs,
    fit: FitArgs,
    bands: BandArgs,
    run: RunArgs,
    zeros: ZerosArgs,
) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.vecm(&model);
    let dynamics = bands.build(&fit)?.zeros(zeros.build());
    run.output(|control| dynamics.identify(control))
}

#[pyfunction]
pub(crate) fn price_discovery(
    model: ModelArgs,
    fit: FitArgs,
    bands: BandArgs,
    run: RunArgs,
) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.vecm(&model);
    let dynamics = bands.build(&fit)?;
    run.output(|control| dynamics.price_discovery(control))
}

#[pyfunction]
pub(crate) fn forecast(
    model: ModelArgs,
    fit: FitArgs,
    bands: BandArgs,
    run: RunArgs,
    steps: usize,
    exog: Option<PyReadonlyArray2<f64>>,
    restricted_exog: Option<PyReadonlyArray2<f64>>,
    given: Option<PyReadonlyArray2<f64>>,
) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.vecm(&model);
    let dynamics = set_if_given(bands.build(&fit)?, given.as_ref().map(matrix), Dynamics::given);
    let [outside, inside] = [exog, restricted_exog].map(|values| values.as_ref().map(matrix));
    run.output(|control| dynamics.forecast(steps, outside.as_ref(), inside.as_ref(), control))
}

#[pyfunction]
pub(crate) fn intervals(
    model: ModelArgs,
    fit: FitArgs,
    bands: BandArgs,
    run: RunArgs,
    invert: bool,
) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.vecm(&model);
    let dynamics = bands.build(&fit)?.invert(invert);
    run.output(|control| dynamics.intervals(control))
}

#[pyfunction]
pub(crate) fn long_run_effects(
    alpha: PyReadonlyArray2<f64>,
    beta: PyReadonlyArray2<f64>,
    gammas: Vec<PyReadonlyArray2<f64>>,
    sigma: PyReadonlyArray2<f64>,
    nobs: usize,
) -> Output {
    let gammas: Vec<_> = gammas.iter().map(matrix).collect();
    let (alpha, beta, sigma) = (matrix(&alpha), matrix(&beta), matrix(&sigma));
    Output::of(internal::long_run_effects(&alpha, &beta, &Vec::from_iter(&gammas), &sigma, nobs))
}

#[pyfunction]
pub(crate) fn diagnostics(
    model: ModelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    fit: FitArgs,
    lags: Option<usize>,
    lm_lags: Option<usize>,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.vecm(&model);
    let tests = set_if_given(Diagnostics::new(&fit), lags, Diagnostics::lags);
    let tests = set_if_given(tests, lm_lags, Diagnostics::lm_lags);
    run.output(|control| match &options {
        Some(options) => tests.run(options, control),
        None => tests.asymptotic(control),
    })
}

/// For a fit that was stored without its data.
#[pyfunction]
pub(crate) fn residual_diagnostics(
    residuals: PyReadonlyArray2<f64>,
    run: RunArgs,
    order: usize,
    rank: usize,
    lags: Option<usize>,
) -> PyResult<Output> {
    let residuals = matrix(&residuals);
    run.output(|control| internal::test_residuals(&residuals, order, rank, lags, control))
}

#[pyfunction]
pub(crate) fn granger(
    model: ModelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    fit: FitArgs,
    cause: Vec<usize>,
    effect: Option<Vec<usize>>,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.vecm(&model);
    let test = set_if_given(Granger::new(&fit, cause), effect, Granger::effect);
    run.output(|control| match &options {
        Some(options) => test.run(options, control),
        None => test.asymptotic(control),
    })
}

#[pyfunction]
pub(crate) fn stability(
    model: ModelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    fit: FitArgs,
    trim: Option<f64>,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.vecm(&model);
    let tests = set_if_given(Stability::new(&fit), trim, Stability::trim);
    run.output(|control| match &options {
        Some(options) => tests.run(options, control),
        None => tests.statistics(control),
    })
}
