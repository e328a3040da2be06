//! The rank test.

use cointboot::internal::relation_summary;
use cointboot::{LimitDistribution, RankHypothesis, RankTest};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, input_error, notes, side_by_side, volatility};
use crate::options::{BootstrapArgs, ModelArgs};
use crate::run::RunArgs;
use crate::values::Value;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(rank_test, module)?)?;
    module.add_function(wrap_pyfunction!(strongest_relation, module)?)?;
    module.add_function(wrap_pyfunction!(asymptotic_pvalues, module)?)
}

#[pyfunction]
fn rank_test<'py>(
    py: Python<'py>,
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    statistic: Bound<'_, PyAny>,
    ranks: Option<Bound<'_, PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (model, options, level) = (model.build()?, bootstrap.build()?, bootstrap.level()?);
    let mut test = RankTest::new(&model).statistic(Value::read(&statistic)?);
    if let Some(ranks) = ranks {
        test = if ranks.eq("needed")? {
            test.needed_ranks()
        } else {
            test.ranks(ranks.extract::<Vec<usize>>()?)
        };
    }
    let result = run.run(py, |control| match &options {
        Some(options) => test.run(options, control),
        None => test.asymptotic(level, control),
    })?;
    let nulls = &result.hypotheses;
    let each = |field: fn(&RankHypothesis) -> f64| PyArray1::from_iter(py, nulls.iter().map(field));
    let draws =
        |_| side_by_side(py, nulls.iter().map(|null| &null.null_distribution[..]).collect());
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
        "volatility" => nulls.iter().filter_map(|null| volatility(py, &null.volatility)).collect::<Vec<_>>(),
        "null_distribution" => options.as_ref().map(draws),
        "notes" => notes(py, &result.remarks)?,
    ))
}

/// The coefficients of the relation at rank 1, and its half-life.
#[pyfunction]
fn strongest_relation(
    py: Python<'_>,
    model: ModelArgs<'_>,
    run: RunArgs,
) -> PyResult<(Vec<f64>, f64)> {
    let model = model.build()?;
    let relation = run.run(py, |control| relation_summary(&model, control))?;
    Ok((relation.beta, relation.half_life))
}

#[pyfunction]
fn asymptotic_pvalues(
    statistic: Bound<'_, PyAny>,
    deterministic: Bound<'_, PyAny>,
    trends: usize,
    values: Vec<f64>,
) -> PyResult<Vec<f64>> {
    let limit =
        LimitDistribution::new(Value::read(&statistic)?, Value::read(&deterministic)?, trends)
            .map_err(input_error)?;
    Ok(values.into_iter().map(|value| limit.pvalue(value)).collect())
}
