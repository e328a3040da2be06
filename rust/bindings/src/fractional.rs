//! Long memory and the fractional tests.

use std::collections::HashMap;
use std::mem::take;

use cointboot::internal::Record;
use cointboot::{Arfima, FractionalResult, FractionalTest, ShinMethod};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::convert::{input_error, long_matrix, named, set_if_given};
use crate::options::{BootstrapArgs, ColumnsArgs};
use crate::output::Output;
use crate::run::RunArgs;

/// The labels of the tests of no cointegration.
const TESTS: &[&str] = &["f", "durbin_watson"];

/// The AR and MA terms. None stands for the Schwarz criterion.
type Orders = Option<(usize, usize)>;

fn arfima(orders: Orders) -> Arfima {
    orders.map_or(Arfima::Bic, |(p, q)| Arfima::Orders(p, q))
}

#[pyfunction]
pub(crate) fn fractional_difference(series: PyReadonlyArray1<f64>, d: f64) -> PyResult<Output> {
    let (py, series) = (series.py(), series.as_array().to_vec());
    py.detach(|| cointboot::fractional_difference(&series, d)).map(Output::of).map_err(input_error)
}

#[pyfunction]
pub(crate) fn estimate_memory(
    series: PyReadonlyArray1<f64>,
    orders: Orders,
    run: RunArgs,
) -> PyResult<Output> {
    let series = series.as_array().to_vec();
    run.output(|control| cointboot::estimate_memory(&series, arfima(orders), control))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct TestArgs<'py> {
    data: ColumnsArgs<'py>,
    deterministic: String,
    dependent: usize,
    d: Vec<Option<f64>>,
    /// Absent, for the default.
    #[pyo3(default, from_py_with = given_arfima)]
    orders: Option<Arfima>,
    /// The series that have a model of their own, by place.
    own_orders: HashMap<usize, Orders>,
    leads_lags: (usize, usize),
}

fn given_arfima(orders: &Bound<'_, PyAny>) -> PyResult<Option<Arfima>> {
    Ok(Some(arfima(orders.extract()?)))
}

impl TestArgs<'_> {
    fn build(self) -> PyResult<FractionalTest> {
        let own = |j| self.own_orders.get(&j).copied().map(arfima);
        let models: Vec<_> = (0..self.data.names.len()).map(own).collect();
        let test = FractionalTest::new(long_matrix(&self.data.values)?)
            .names(self.data.names)
            .deterministic(named(&self.deterministic)?)
            .dependent(self.dependent)
            .d(self.d)
            .arfima_by_series(models)
            .leads_and_lags(self.leads_lags.0, self.leads_lags.1);
        Ok(set_if_given(test, self.orders, FractionalTest::arfima))
    }
}

fn labelled(mut result: FractionalResult, labels: &[&str]) -> Record {
    let tests = labels.iter().copied().zip(take(&mut result.tests));
    let orders = match result.arfima {
        Arfima::Orders(p, q) => Some((p, q)),
        _ => None,
    };
    Record::of(result).with("arfima", orders).with_tests(tests)
}

#[pyfunction]
pub(crate) fn fractional_test(
    own: TestArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Output> {
    let (options, test) = (bootstrap.required()?, own.build()?);
    run.output(|control| {
        let result = test.run(&options, control)?;
        let combination = result.combination()?;
        Ok(labelled(result, TESTS).with("combination", combination))
    })
}

#[pyfunction]
pub(crate) fn fractional_rank_test(
    own: TestArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Output> {
    let (options, test) = (bootstrap.required()?, own.build()?);
    let mut result = run.run(|control| test.rank(&options, control))?;
    let steps: Vec<_> = result.steps.drain(..).map(|step| labelled(step, TESTS)).collect();
    Ok(Output::of(Record::of(result).with("steps", steps)))
}

#[pyfunction]
pub(crate) fn shin_test(
    own: TestArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    method: &str,
    max_adjustment: Option<f64>,
    bandwidth: Option<usize>,
    b: Option<f64>,
) -> PyResult<Output> {
    let (options, test) = (bootstrap.required()?, set_if_given(own.build()?, b, FractionalTest::b));
    let method = match (method, max_adjustment) {
        ("regression", _) => ShinMethod::Regression,
        ("restricted_ecm", _) => ShinMethod::RestrictedEcm { max_adjustment },
        (_, Some(max_adjustment)) => ShinMethod::Ecm { max_adjustment },
        (_, None) => ShinMethod::default(),
    };
    run.output(|control| Ok(labelled(test.shin(method, bandwidth, &options, control)?, &["shin"])))
}
