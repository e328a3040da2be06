//! The fitted model and the tests of restrictions on it.

use cointboot::{
    Criterion, DMatrix, Estimates, Restriction, RestrictionResult, RestrictionTest, Vecm,
};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{BootstrapArgs, ModelArgs, array, dict, matrix, outcomes};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(vecm, module)?)?;
    module.add_function(wrap_pyfunction!(diagnostics, module)?)?;
    module.add_function(wrap_pyfunction!(restriction_test, module)?)?;
    module.add_function(wrap_pyfunction!(variable_tests, module)?)
}

fn fitted<'py>(py: Python<'py>, fit: &Vecm) -> PyResult<Bound<'py, PyDict>> {
    let plain = |values: &DMatrix<f64>| -> Bound<'py, PyArray2<f64>> {
        array(py, values.shape(), |i, j| values[(i, j)])
    };
    let pair =
        |estimates: &Estimates| (plain(&estimates.values), plain(&estimates.standard_errors));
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
        "sigma" => plain(&fit.sigma),
        "residuals" => plain(&fit.residuals),
        "relations" => plain(&fit.relations),
        "loglik" => fit.loglik,
        "aic" => fit.criterion(Criterion::Aic),
        "bic" => fit.criterion(Criterion::Bic),
        "hq" => fit.criterion(Criterion::Hq),
        "roots" => numpy::PyArray1::from_slice(py, &fit.roots),
        "notes" => &fit.notes,
    ))
}

#[pyfunction]
fn vecm<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    run: RunArgs,
    rank: usize,
    normalize: Option<Vec<usize>>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    fitted(py, &run.run(py, |control| model.vecm(rank, normalize.as_deref(), control))?)
}

#[pyfunction]
fn diagnostics(
    py: Python<'_>,
    residuals: PyReadonlyArray2<f64>,
    run: RunArgs,
    order: usize,
    rank: usize,
    lags: usize,
) -> PyResult<[Option<(f64, usize, f64)>; 3]> {
    let residuals = matrix(&residuals);
    let tests =
        run.run(py, |control| cointboot::diagnostics(&residuals, order, rank, lags, control))?;
    Ok(tests.map(|test| test.map(|test| (test.statistic, test.df, test.pvalue))))
}

#[derive(FromPyObject)]
enum RestrictionArg<'py> {
    Equations(String),
    Span(PyReadonlyArray2<'py, f64>),
}

fn restriction(argument: Option<RestrictionArg>) -> Restriction {
    match argument {
        None => Restriction::Free,
        Some(RestrictionArg::Equations(text)) => Restriction::Equations(text),
        Some(RestrictionArg::Span(columns)) => Restriction::Span(matrix(&columns)),
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct HypothesisArgs<'py> {
    rank: usize,
    beta: Option<RestrictionArg<'py>>,
    vectors: Vec<Option<RestrictionArg<'py>>>,
    alpha: Option<RestrictionArg<'py>>,
}

/// Runs each test, with or without a bootstrap.
fn tested<'py>(
    py: Python<'py>,
    tests: &[RestrictionTest],
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let options = bootstrap.build()?;
    let results: Vec<RestrictionResult> = run.run(py, |control| {
        let one = |test: &RestrictionTest| {
            options
                .as_ref()
                .map_or_else(|| test.asymptotic(control), |options| test.run(options, control))
        };
        tests.iter().map(one).collect()
    })?;
    let convert = |result: RestrictionResult| {
        Ok(dict!(py,
            "statistic" => result.statistic,
            "df" => result.df,
            "asymptotic_pvalue" => result.asymptotic_pvalue,
            "bartlett_pvalue" => result.bartlett_pvalue.unwrap_or(f64::NAN),
            "bootstrap" => result.bootstrap.map(|test| outcomes(py, &[test], None)).transpose()?,
            "unconverged" => result.unconverged,
            "explosive" => result.explosive,
            "hypothesis" => result.hypothesis,
            "lags" => result.restricted.lags,
            "nobs" => result.restricted.residuals.nrows(),
            "restricted" => fitted(py, &result.restricted)?,
            "notes" => result.notes,
        ))
    };
    results.into_iter().map(convert).collect()
}

#[pyfunction]
fn restriction_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: HypothesisArgs<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let test = RestrictionTest::new(&model, own.rank)
        .beta(restriction(own.beta))
        .alpha(restriction(own.alpha));
    let test = own.vectors.into_iter().map(restriction).fold(test, RestrictionTest::vector);
    Ok(tested(py, &[test], bootstrap, run)?.remove(0))
}

/// Exclusion, stationarity and weak exogeneity of the first series, then of the second, and so on.
#[pyfunction]
fn variable_tests<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    rank: usize,
    series: usize,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let model = model.build()?;
    let kinds = [
        RestrictionTest::exclusion,
        RestrictionTest::stationarity,
        RestrictionTest::weak_exogeneity,
    ];
    let tests: Vec<_> = (0..series).flat_map(|j| kinds.map(|kind| kind(&model, rank, j))).collect();
    tested(py, &tests, bootstrap, run)
}
