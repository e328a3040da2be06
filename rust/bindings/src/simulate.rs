//! Simulated samples.

use cointboot::{Innovations, Process};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::convert::{choose, long_matrix, matrix};
use crate::output::Output;
use crate::run::RunArgs;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ProcessArgs<'py> {
    alpha: PyReadonlyArray2<'py, f64>,
    beta: PyReadonlyArray2<'py, f64>,
    gamma: Vec<PyReadonlyArray2<'py, f64>>,
    sigma: PyReadonlyArray2<'py, f64>,
    drift: PyReadonlyArray2<'py, f64>,
    initial: Option<PyReadonlyArray2<'py, f64>>,
    volatility: Option<Vec<f64>>,
    errors: (String, f64, f64),
    orders: Option<(f64, f64)>,
}

#[pyfunction]
pub(crate) fn simulate(
    own: ProcessArgs,
    run: RunArgs,
    rows: usize,
    burn_in: usize,
    seed: u64,
) -> PyResult<Output> {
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
    if let Some(rows) = own.volatility {
        process = process.volatility(rows);
    }
    if let Some((d, b)) = own.orders {
        process = process.fractional(d, b);
    }
    run.output(|control| process.simulate(rows, burn_in, seed, control))
}
