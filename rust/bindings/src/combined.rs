//! The combined test.

use cointboot::{CombinedTest, Dependent, Test};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{BootstrapArgs, ModelArgs, choose, dict, outcomes};
use crate::run::RunArgs;

const TESTS: [(&str, Test); 6] = [
    ("engle_granger", Test::EngleGranger),
    ("phillips_ouliaris", Test::PhillipsOuliaris),
    ("trace", Test::Trace),
    ("max_eigenvalue", Test::MaxEigenvalue),
    ("banerjee", Test::Banerjee),
    ("boswijk", Test::Boswijk),
];

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(combined_test, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OwnArgs {
    tests: Vec<String>,
    dependent: Option<usize>,
    best_fit: bool,
    bandwidth: Option<usize>,
}

#[pyfunction]
fn combined_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: OwnArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.required()?);
    let tests: PyResult<Vec<Test>> =
        own.tests.iter().map(|name| choose("tests", name, &TESTS)).collect();
    let mut test = CombinedTest::new(&model).tests(tests?);
    if let Some(dependent) =
        own.dependent.map(Dependent::Column).or(own.best_fit.then_some(Dependent::BestFit))
    {
        test = test.dependent(dependent);
    }
    if let Some(bandwidth) = own.bandwidth {
        test = test.bandwidth(bandwidth);
    }
    let result = run.run(py, |control| test.run(&options, control))?;
    Ok(dict!(py,
        "tests" => outcomes(py, &result.tests, result.refined)?,
        "lags" => result.lags,
        "nobs" => result.nobs,
        "dependent" => result.dependent,
        "bandwidth" => result.bandwidth,
        "explosive" => result.explosive,
        "notes" => result.notes,
    ))
}
