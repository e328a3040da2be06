//! Long memory and the fractional tests.

use std::collections::HashMap;

use cointboot::{Arfima, FractionalResult, FractionalTest, ShinMethod};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{combination, dict, input_error, long_matrix, notes, outcomes};
use crate::options::{BootstrapArgs, ColumnsArgs};
use crate::run::RunArgs;
use crate::values::Value;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(fractional_difference, module)?)?;
    module.add_function(wrap_pyfunction!(estimate_memory, module)?)?;
    module.add_function(wrap_pyfunction!(fractional_test, module)?)?;
    module.add_function(wrap_pyfunction!(fractional_rank_test, module)?)?;
    module.add_function(wrap_pyfunction!(shin_test, module)?)
}

/// The AR and MA terms. None stands for the Schwarz criterion.
type Orders = Option<(usize, usize)>;

fn arfima(orders: Orders) -> Arfima {
    orders.map_or(Arfima::Bic, |(p, q)| Arfima::Orders(p, q))
}

fn orders(arfima: Arfima) -> Orders {
    match arfima {
        Arfima::Orders(p, q) => Some((p, q)),
        _ => None,
    }
}

#[pyfunction]
fn fractional_difference<'py>(
    py: Python<'py>,
    series: PyReadonlyArray1<f64>,
    d: f64,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let series = series.as_array().to_vec();
    Ok(py
        .detach(|| cointboot::fractional_difference(&series, d))
        .map_err(input_error)?
        .into_pyarray(py))
}

#[pyfunction]
fn estimate_memory<'py>(
    py: Python<'py>,
    series: PyReadonlyArray1<f64>,
    orders: Orders,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let series = series.as_array().to_vec();
    let found =
        run.run(py, |control| cointboot::estimate_memory(&series, arfima(orders), control))?;
    Ok(dict!(py,
        "d" => found.d,
        "ar" => found.ar.into_pyarray(py),
        "ma" => found.ma.into_pyarray(py),
        "standard_errors" => found.standard_errors,
        "criterion" => found.criterion,
        "portmanteau" => found.portmanteau,
        "portmanteau_pvalue" => found.portmanteau_pvalue,
        "differenced" => found.differenced,
        "nobs" => found.nobs,
        "notes" => notes(py, &found.remarks)?,
    ))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct TestArgs<'py> {
    data: ColumnsArgs<'py>,
    deterministic: Bound<'py, PyAny>,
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
            .deterministic(Value::read(&self.deterministic)?)
            .dependent(self.dependent)
            .d(self.d)
            .arfima_by_series(models)
            .leads_and_lags(self.leads_lags.0, self.leads_lags.1);
        Ok(match self.orders {
            Some(arfima) => test.arfima(arfima),
            None => test,
        })
    }
}

/// What both tests return.
fn long_memory<'py>(py: Python<'py>, result: &FractionalResult) -> PyResult<Bound<'py, PyDict>> {
    Ok(dict!(py,
        "tests" => outcomes(py, &result.tests, result.refined)?,
        "d" => &result.d,
        "orders" => orders(result.arfima),
        "fitted_orders" => &result.arfima_orders,
        "residual_d" => result.residual_d,
        "notes" => notes(py, &result.remarks)?,
    ))
}

#[pyfunction]
fn fractional_test<'py>(
    py: Python<'py>,
    own: TestArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let (options, test) = (bootstrap.required()?, own.build()?);
    let (combined, result) = run.run(py, |control| {
        let result = test.run(&options, control)?;
        Ok((result.combination()?, result))
    })?;
    let out = long_memory(py, &result)?;
    out.set_item("combination", combination(py, combined)?)?;
    Ok(out)
}

#[pyfunction]
fn fractional_rank_test<'py>(
    py: Python<'py>,
    own: TestArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let (options, test) = (bootstrap.required()?, own.build()?);
    let result = run.run(py, |control| test.rank(&options, control))?;
    let steps = result.steps.iter().map(|step| long_memory(py, step));
    Ok(dict!(py,
        "steps" => steps.collect::<PyResult<Vec<_>>>()?,
        "step_pvalues" => result.step_pvalues,
        "pvalues" => result.pvalues,
        "rank" => result.rank,
        "notes" => notes(py, &result.remarks)?,
    ))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ShinArgs {
    method: String,
    max_adjustment: Option<f64>,
    bandwidth: Option<usize>,
    b: Option<f64>,
}

#[pyfunction]
fn shin_test<'py>(
    py: Python<'py>,
    own: TestArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    shin: ShinArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let ShinArgs { method, max_adjustment, bandwidth, b } = shin;
    let (options, mut test) = (bootstrap.required()?, own.build()?);
    if let Some(b) = b {
        test = test.b(b);
    }
    let method = match (method.as_str(), max_adjustment) {
        ("regression", _) => ShinMethod::Regression,
        ("restricted_ecm", _) => ShinMethod::RestrictedEcm { max_adjustment },
        (_, Some(max_adjustment)) => ShinMethod::Ecm { max_adjustment },
        (_, None) => ShinMethod::default(),
    };
    let result = run.run(py, |control| test.shin(method, bandwidth, &options, control))?;
    let out = long_memory(py, &result)?;
    out.set_item("bandwidth", result.bandwidth)?;
    out.set_item("adjustment", result.adjustment)?;
    out.set_item("max_adjustment", result.max_adjustment)?;
    Ok(out)
}
