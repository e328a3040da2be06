//! Panels.

use std::iter::zip;
use std::mem::take;

use cointboot::internal::Record;
use cointboot::{
    DMatrix, Panel, PanelLongRun, PanelRankTest, PanelTest, PanelUnitRootTest, limits,
};
use pyo3::prelude::*;

use crate::convert::{InputError, input_error, named, set_if_given};
use crate::equations::RegressionArgs;
use crate::options::{BootstrapArgs, ColumnsArgs};
use crate::output::{Output, rows};
use crate::run::RunArgs;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct PanelArgs<'py> {
    /// The rows of one unit after another.
    data: ColumnsArgs<'py>,
    /// Each unit's name, first date and rows.
    units: Vec<(String, usize, usize)>,
    lags: Option<usize>,
    deterministic: String,
    seasons: Option<usize>,
}

impl PanelArgs<'_> {
    fn build(self) -> PyResult<Panel> {
        let (values, mut start) = (self.data.values.as_array(), 0);
        limits::check_memory(2 * values.len()).map_err(input_error)?;
        let panel = Panel::new(self.data.names).deterministic(named(&self.deterministic)?);
        let mut panel =
            set_if_given(set_if_given(panel, self.lags, Panel::lags), self.seasons, Panel::seasons);
        for (name, first, rows) in self.units {
            if rows > values.nrows() - start {
                return Err(InputError::new_err("the units have more rows than the data"));
            }
            let own = DMatrix::from_fn(rows, values.ncols(), |t, j| values[(start + t, j)]);
            (panel, start) = (panel.unit(name, first, own), start + rows);
        }
        Ok(panel)
    }
}

#[pyfunction]
pub(crate) fn panel_test(
    panel: PanelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    tests: Vec<String>,
    dependent: usize,
    leads: usize,
    bandwidth: Option<usize>,
) -> PyResult<Output> {
    let (panel, options) = (panel.build()?, bootstrap.build()?);
    let kinds = tests.iter().map(|name| named(name)).collect::<PyResult<Vec<_>>>()?;
    let test = PanelTest::new(&panel).tests(kinds).dependent(dependent).leads(leads);
    let test = set_if_given(test, bandwidth, PanelTest::bandwidth);
    let mut result = run.run(|control| test.run(options.as_ref(), control))?;
    let rows = rows(&result.statistics, take(&mut result.tests));
    Ok(Output::of(Record::of(result).with_tests(zip(tests, rows))))
}

#[pyfunction]
pub(crate) fn panel_rank_test(
    panel: PanelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    ranks: Option<Vec<usize>>,
    needed: bool,
) -> PyResult<Output> {
    let (panel, options) = (panel.build()?, bootstrap.build()?);
    let test = set_if_given(PanelRankTest::new(&panel), ranks, PanelRankTest::ranks);
    let test = if needed { test.needed_ranks() } else { test };
    run.output(|control| test.run(options.as_ref(), control))
}

#[pyfunction]
pub(crate) fn panel_unit_root_test(
    panel: PanelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
) -> PyResult<Output> {
    let (panel, options) = (panel.build()?, bootstrap.build()?);
    let mut result =
        run.run(|control| PanelUnitRootTest::new(&panel).run(options.as_ref(), control))?;
    let series = take(&mut result.series).into_iter().map(|mut series| {
        let rows = rows(&series.statistics, take(&mut series.tests));
        Record::of(series).with_tests(zip(["ips", "cips"], rows))
    });
    Ok(Output::of(Record::of(result).with("series", Vec::from_iter(series))))
}

/// The estimates, or the test of a `hypothesis`.
#[pyfunction]
pub(crate) fn panel_long_run(
    panel: PanelArgs,
    bootstrap: BootstrapArgs,
    run: RunArgs,
    own: RegressionArgs,
    hypothesis: Option<&str>,
) -> PyResult<Output> {
    let (panel, options) = (panel.build()?, bootstrap.build()?);
    let fit = PanelLongRun::new(&panel).dependent(own.dependent).coverage(own.coverage);
    let fit = set_if_given(fit.method(named(&own.method)?), own.leads, PanelLongRun::leads);
    let fit = set_if_given(fit, own.lags, PanelLongRun::lags);
    let fit = set_if_given(fit, own.bandwidth, PanelLongRun::bandwidth);
    match hypothesis {
        Some(text) => run.output(|control| fit.test(text, options.as_ref(), control)),
        None => run.output(|control| fit.run(options.as_ref(), control)),
    }
}
