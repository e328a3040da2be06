//! The rank test and the choice of lags.

use cointboot::{Criterion, LimitDistribution, RankHypothesis, RankTest, Statistic};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{self, BootstrapArgs, ModelArgs, array, choose, dict, input_error};
use crate::run::RunArgs;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(rank_test, module)?)?;
    module.add_function(wrap_pyfunction!(sequential_rank_test, module)?)?;
    module.add_function(wrap_pyfunction!(select_lags, module)?)?;
    module.add_function(wrap_pyfunction!(asymptotic_pvalues, module)?)
}

fn statistic_named(name: &str) -> PyResult<Statistic> {
    choose(
        "statistic",
        name,
        &[("trace", Statistic::Trace), ("max_eigenvalue", Statistic::MaxEigenvalue)],
    )
}

#[pyfunction]
fn rank_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    statistic: &str,
    ranks: Option<Vec<usize>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.build()?);
    let mut test = RankTest::new(&model).statistic(statistic_named(statistic)?);
    if let Some(ranks) = ranks {
        test = test.ranks(ranks);
    }
    let result = run.run(py, |control| match &options {
        Some(options) => test.run(options, control),
        None => test.asymptotic(bootstrap.level, control),
    })?;
    let nulls = &result.hypotheses;
    let each = |field: fn(&RankHypothesis) -> f64| PyArray1::from_iter(py, nulls.iter().map(field));
    let draws = |_| {
        array(py, (nulls[0].null_distribution.len(), nulls.len()), |i, j| {
            nulls[j].null_distribution[i]
        })
    };
    Ok(dict!(py,
        "lags" => result.lags,
        "nobs" => result.nobs,
        "rank" => result.rank,
        "ranks" => nulls.iter().map(|null| null.rank).collect::<Vec<_>>(),
        "eigenvalues" => result.eigenvalues.into_pyarray(py),
        "statistics" => each(|null| null.statistic),
        "asymptotic_pvalues" => each(|null| null.asymptotic_pvalue.unwrap_or(f64::NAN)),
        "pvalues" => each(|null| null.pvalue),
        "plain_pvalues" => each(|null| null.plain_pvalue),
        "critical_values" => each(|null| null.critical_value.unwrap_or(f64::NAN)),
        "explosive" => nulls.iter().map(|null| null.explosive).collect::<Vec<_>>(),
        "failed" => nulls.iter().map(|null| null.failed).collect::<Vec<_>>(),
        "null_distribution" => options.as_ref().map(draws),
        "notes" => result.notes,
    ))
}

#[pyfunction]
fn select_lags<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    run: RunArgs,
) -> PyResult<Bound<'py, PyDict>> {
    let model = model.build()?;
    let result = run.run(py, |control| model.select_lags(control))?;
    Ok(dict!(py,
        "nobs" => result.nobs,
        "max_lags" => result.aic.len(),
        "lengthened" => result.lengthened_order(Criterion::Bic),
        "aic" => result.aic.into_pyarray(py),
        "bic" => result.bic.into_pyarray(py),
        "hq" => result.hq.into_pyarray(py),
        "notes" => result.notes,
    ))
}

#[pyfunction]
fn asymptotic_pvalues(
    statistic: &str,
    deterministic: &str,
    trends: usize,
    values: Vec<f64>,
) -> PyResult<Vec<f64>> {
    let limit = LimitDistribution::new(
        statistic_named(statistic)?,
        convert::deterministic(deterministic)?,
        trends,
    )
    .map_err(input_error)?;
    Ok(values.into_iter().map(|value| limit.pvalue(value)).collect())
}

#[pyfunction]
fn sequential_rank_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    exceedances: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options) = (model.build()?, bootstrap.required()?);
    let result =
        run.run(py, |control| RankTest::new(&model).sequential(exceedances, &options, control))?;
    Ok(dict!(py,
        "statistic" => result.statistic,
        "pvalue" => result.pvalue,
        "replications" => result.replications,
        "settled" => result.settled,
        "lags" => result.lags,
        "notes" => result.notes,
    ))
}
