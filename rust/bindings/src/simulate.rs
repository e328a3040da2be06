//! Simulated samples.

use cointboot::{Innovations, Process};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::convert::{array_of, choose, long_matrix, matrix};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(simulate, module)?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ProcessArgs<'py> {
    alpha: PyReadonlyArray2<'py, f64>,
    beta: PyReadonlyArray2<'py, f64>,
    gamma: Vec<PyReadonlyArray2<'py, f64>>,
    sigma: PyReadonlyArray2<'py, f64>,
    drift: PyReadonlyArray2<'py, f64>,
    initial: Option<PyReadonlyArray2<'py, f64>>,
    errors: (String, f64, f64),
    orders: Option<(f64, f64)>,
}

#[pyfunction]
fn simulate<'py>(
    py: Python<'py>,
    own: ProcessArgs<'py>,
    run: RunArgs,
    rows: usize,
    burn_in: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    use Innovations::*;
    let (name, a, b) = own.errors;
    let laws = [
        ("gaussian", Gaussian),
        ("student_t", StudentT(a)),
        ("arch", Garch(a, 0.0)),
        ("garch", Garch(a, b)),
        ("bilinear", Bilinear),
        ("stochastic_volatility", StochasticVolatility(a, b)),
        ("variance_break", VarianceBreak(a, b)),
    ];
    let mut process = Process::new(matrix(&own.alpha), matrix(&own.beta))
        .gamma(own.gamma.iter().map(matrix).collect())
        .sigma(matrix(&own.sigma))
        .drift(long_matrix(&own.drift)?)
        .innovations(choose("errors", &name, &laws)?);
    if let Some(initial) = &own.initial {
        process = process.initial(matrix(initial));
    }
    if let Some((d, b)) = own.orders {
        process = process.fractional(d, b);
    }
    let sample = run.run(py, |control| process.simulate(rows, burn_in, seed, control))?;
    Ok(array_of(py, &sample))
}
