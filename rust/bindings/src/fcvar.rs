//! The fractionally cointegrated VAR.

use std::mem::take;

use cointboot::internal::{Export, Record};
use cointboot::{Fcvar, FcvarFit, FcvarTests, Model};
use pyo3::prelude::*;

use crate::options::{BootstrapArgs, ModelArgs};
use crate::output::Output;
use crate::restrictions::FitArgs;
use crate::run::RunArgs;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct FcvarArgs {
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
}

#[pyfunction]
pub(crate) fn fcvar(
    model: ModelArgs,
    own: FcvarArgs,
    fit: FitArgs,
    run: RunArgs,
) -> PyResult<Output> {
    let model = model.build()?;
    let fit = fit.fcvar(own.build(&model));
    run.output(|control| fit.run(control))
}

fn labelled(mut found: FcvarTests, labels: impl IntoIterator<Item = impl Export>) -> Output {
    let tests = labels.into_iter().zip(take(&mut found.tests));
    Output::of(Record::of(found).with_tests(tests))
}

#[pyfunction]
pub(crate) fn fcvar_rank_test(
    model: ModelArgs,
    own: FcvarArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    ranks: Vec<usize>,
    until_accepted: bool,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let (fcvar, options) = (own.build(&model), options.as_ref());
    let found = run.run(|control| fcvar.rank_tests(&ranks, until_accepted, options, control))?;
    Ok(labelled(found, ranks))
}

/// Of d = b = 1 if `of_vecm`, and else of the fit's restrictions.
#[pyfunction]
pub(crate) fn fcvar_test(
    model: ModelArgs,
    own: FcvarArgs,
    fit: FitArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    of_vecm: bool,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.fcvar(own.build(&model));
    let test = if of_vecm { FcvarFit::test_vecm } else { FcvarFit::test_restrictions };
    Ok(labelled(run.run(|control| test(&fit, options.as_ref(), control))?, ["LR"]))
}

#[pyfunction]
pub(crate) fn fcvar_forecast(
    model: ModelArgs,
    own: FcvarArgs,
    fit: FitArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    steps: usize,
    coverage: f64,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.fcvar(own.build(&model));
    run.output(|control| fit.forecast(steps, coverage, options.as_ref(), control))
}

#[pyfunction]
pub(crate) fn fcvar_diagnostics(
    model: ModelArgs,
    own: FcvarArgs,
    fit: FitArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    horizon: usize,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = fit.fcvar(own.build(&model));
    let mut found = run.run(|control| fit.diagnostics(horizon, options.as_ref(), control))?;
    let rows = take(&mut found.tests)
        .map(|test| test.map(|(limit, drawn)| Record::of(limit).with_entries_of(drawn)));
    let tests = ["autocorrelation", "arch", "normality"].into_iter().zip(rows);
    Ok(Output::of(Record::of(found).with_tests(tests)))
}
