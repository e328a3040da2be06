//! Single equations: the cointegrating regressions and the ARDL.

use std::iter::zip;
use std::mem::take;

use cointboot::internal::Record;
use cointboot::{BoundsTest, LongRunRegression, Model};
use pyo3::prelude::*;

use crate::convert::{named, set_if_given};
use crate::options::{BootstrapArgs, ModelArgs};
use crate::output::{Output, rows};
use crate::run::RunArgs;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct RegressionArgs {
    pub dependent: usize,
    pub method: String,
    pub leads: Option<usize>,
    pub lags: Option<usize>,
    pub bandwidth: Option<usize>,
    pub coverage: f64,
}

/// The estimates, or the test of a `hypothesis`.
#[pyfunction]
pub(crate) fn long_run(
    model: ModelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: RegressionArgs,
    hypothesis: Option<&str>,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let fit = LongRunRegression::new(&model).dependent(own.dependent).coverage(own.coverage);
    let fit = set_if_given(fit.method(named(&own.method)?), own.leads, LongRunRegression::leads);
    let fit = set_if_given(fit, own.lags, LongRunRegression::lags);
    let fit = set_if_given(fit, own.bandwidth, LongRunRegression::bandwidth);
    match hypothesis {
        Some(text) => run.output(|control| fit.test(text, options.as_ref(), control)),
        None => run.output(|control| fit.run(options.as_ref(), control)),
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct BoundsArgs {
    dependent: usize,
    orders: Option<Vec<usize>>,
    asymmetric: Vec<usize>,
    coverage: f64,
}

impl BoundsArgs {
    fn test(self, model: &Model) -> BoundsTest<'_> {
        let test = BoundsTest::new(model).dependent(self.dependent).coverage(self.coverage);
        set_if_given(test.asymmetric(self.asymmetric), self.orders, BoundsTest::orders)
    }
}

#[pyfunction]
pub(crate) fn bounds_test(
    model: ModelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: BoundsArgs,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let test = own.test(&model);
    let mut result = run.run(|control| match &options {
        Some(options) => test.run(options, control),
        None => test.estimate(control),
    })?;
    let rows = rows(&result.statistics, take(&mut result.tests));
    Ok(Output::of(Record::of(result).with_tests(zip(["f", "t", "f_regressors"], rows))))
}

#[pyfunction]
pub(crate) fn bounds_multipliers(
    model: ModelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: BoundsArgs,
    horizon: usize,
) -> PyResult<Output> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let test = own.test(&model);
    run.output(|control| test.multipliers(horizon, options.as_ref(), control))
}
