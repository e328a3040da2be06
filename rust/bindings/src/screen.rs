//! A screen's groups, a column for each field, since there may be millions of them.

use std::mem::take;

use cointboot::internal::{Export, Record, Value};
use cointboot::{Holdout, Screen, ScreenedGroup};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::options::{BootstrapArgs, ModelArgs};
use crate::output::Output;
use crate::run::RunArgs;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ScreenArgs<'py> {
    model: ModelArgs<'py>,
    bootstrap: BootstrapArgs<'py>,
    /// A row for each group. A smaller group ends in negative numbers.
    groups: PyReadonlyArray2<'py, i32>,
    longest_gap: usize,
    find_outliers: bool,
    holdout: usize,
}

type Work<'a, T> = dyn FnOnce(
        Screen,
        &[Vec<usize>],
        &cointboot::Bootstrap,
        &cointboot::Control,
    ) -> cointboot::Result<T>
    + Send
    + 'a;

impl ScreenArgs<'_> {
    fn run<T: Send>(self, run: RunArgs, work: Box<Work<T>>) -> PyResult<T> {
        let (model, options) = (self.model.build()?, self.bootstrap.required()?);
        let members = |row: numpy::ndarray::ArrayView1<i32>| {
            row.iter().filter_map(|&j| usize::try_from(j).ok()).collect()
        };
        let groups: Vec<Vec<usize>> = self.groups.as_array().outer_iter().map(members).collect();
        let screen = Screen::new(&model)
            .longest_gap(self.longest_gap)
            .find_outliers(self.find_outliers)
            .holdout(self.holdout);
        run.run(|control| work(screen, &groups, &options, control))
    }
}

type Arrays<'py> = (Bound<'py, PyArray1<usize>>, Bound<'py, PyArray1<f32>>);

/// The draws of one of so many parts, for an executor.
#[pyfunction]
pub(crate) fn screen_draws<'py>(
    own: ScreenArgs<'py>,
    run: RunArgs,
    parts: usize,
    part: usize,
) -> PyResult<Arrays<'py>> {
    let py = own.groups.py();
    let (places, draws) = own.run(
        run,
        Box::new(|screen, groups, options, control| {
            screen.draw_part(groups, (part, parts), options, control)
        }),
    )?;
    Ok((places.into_pyarray(py), draws.into_pyarray(py)))
}

#[pyfunction]
pub(crate) fn screen(
    own: ScreenArgs,
    run: RunArgs,
    parts: Option<Vec<(PyReadonlyArray1<usize>, PyReadonlyArray1<f32>)>>,
) -> PyResult<Output> {
    let (size, has_holdout) = (own.groups.as_array().ncols(), own.holdout > 0);
    let parts = parts.map(|parts| {
        parts
            .iter()
            .map(|(at, draws)| (at.as_array().to_vec(), draws.as_array().to_vec()))
            .collect()
    });
    let found = own.run(
        run,
        Box::new(|screen, groups, options, control| {
            screen.run_with(groups, parts, options, control)
        }),
    )?;
    Ok(Output::of(columns(found, size, has_holdout)))
}

/// Numbers are NaN for a group that failed. What few groups have is in tables, by the group's place.
fn columns(
    mut found: Vec<cointboot::Result<ScreenedGroup>>,
    size: usize,
    has_holdout: bool,
) -> Record {
    let column = |value: &dyn Fn(&ScreenedGroup) -> f64| {
        Vec::from_iter(found.iter().map(|group| group.as_ref().map_or(f64::NAN, value)))
    };
    let later = |value: fn(&Holdout) -> f64| {
        has_holdout.then(|| column(&|group| group.holdout.as_deref().map_or(f64::NAN, value)))
    };
    let beta = |j: usize| column(&|x| x.examined.relation.beta.get(j).map_or(f64::NAN, |&x| x));
    let terms = found.iter().flatten().map(|group| group.examined.relation.terms.len()).max();
    let dropped = |group: &ScreenedGroup| group.examined.span.dropped.unwrap_or_default();
    let record = Record::default()
        .with("statistic", column(&|group| group.examined.statistic))
        .with("gain", column(&|group| group.examined.gain))
        .with("pvalue", column(&|group| group.pvalue))
        .with("pooled", column(&|group| group.pooled.into()))
        .with("adjusted_pvalue", column(&|group| group.adjusted_pvalue))
        .with("cointegrated", column(&|group| group.cointegrated.into()))
        .with("replications", column(&|group| group.replications as f64))
        .with("lags", column(&|group| group.examined.lags as f64))
        .with("nobs", column(&|group| group.examined.nobs as f64))
        .with("half_life", column(&|group| group.examined.relation.half_life))
        .with("spread_std", column(&|group| group.examined.relation.spread_std))
        .with("zscore", column(&|group| group.examined.relation.zscore))
        .with("beta", Vec::from_iter((0..size + terms.unwrap_or(0)).map(beta)))
        .with("first", column(&|group| group.examined.span.first as f64))
        .with("end", column(&|group| group.examined.span.end as f64))
        .with("dropped", column(&|group| dropped(group).0 as f64))
        .with("first_dropped", column(&|group| dropped(group).1 as f64))
        .with("holdout_nobs", later(|later| later.nobs as f64))
        .with("holdout_shift", later(|later| later.shift))
        .with("holdout_std", later(|later| later.spread_std))
        .with("holdout_half_life", later(|later| later.half_life))
        .with("holdout_pvalue", later(|later| later.pvalue.unwrap_or(f64::NAN)));
    let mut tables: [Vec<(Value, Value)>; 4] = Default::default();
    for (at, group) in found.iter_mut().enumerate() {
        let entries = match group {
            Err(error) => [Some(error.to_string().export()), None, None, None],
            Ok(ScreenedGroup { examined, .. }) => [
                None,
                listed(take(&mut examined.remarks)),
                listed(take(&mut examined.outliers)),
                listed(take(&mut examined.relation.terms)),
            ],
        };
        for (table, entry) in tables.iter_mut().zip(entries) {
            table.extend(entry.map(|entry| (at.export(), entry)));
        }
    }
    let names = ["errors", "notes", "outliers", "terms"];
    names
        .into_iter()
        .zip(tables)
        .fold(record, |all, (name, rows)| all.with(name, Value::Table(rows)))
}

fn listed<T: Export>(items: Vec<T>) -> Option<Value> {
    (!items.is_empty()).then(|| items.export())
}

/// A relation's spread as a screen takes it, with the terms fitted to so many first rows.
#[pyfunction]
pub(crate) fn screen_spread(model: ModelArgs, beta: Vec<f64>, fitted: usize) -> PyResult<Output> {
    let model = model.build()?;
    let values = &model.data.values;
    let series = Vec::from_iter(values.as_slice().chunks(values.nrows()));
    let spreads = cointboot::internal::Spreads::new(&model, fitted.min(values.nrows()));
    let (spread, size) = spreads.net(&series, &beta);
    Ok(Output::of((spread * size).as_slice().to_vec()))
}
