//! The stages of a screen. What they return can be pickled, so any executor can share them.

use cointboot::internal::{self, Lead, Rule, Tally};
use cointboot::{Examined, Obstacle, Screen};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::options::{BootstrapArgs, ModelArgs};
use crate::output::Output;
use crate::run::RunArgs;

type LeadArgs = (usize, f64, bool);
type RuleArgs = (f64, usize, usize, usize, usize);
type TallyArgs = (usize, usize);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct PanelArgs<'py> {
    model: ModelArgs<'py>,
    longest_gap: usize,
    find_outliers: bool,
}

impl PanelArgs<'_> {
    fn run<T: Send>(
        self,
        run: RunArgs,
        work: impl FnOnce(Screen, &cointboot::Control) -> cointboot::Result<T> + Send,
    ) -> PyResult<T> {
        let model = self.model.build()?;
        let screen =
            Screen::new(&model).longest_gap(self.longest_gap).find_outliers(self.find_outliers);
        run.run(|control| work(screen, control))
    }
}

#[pyfunction]
pub(crate) fn screen_series(
    panel: PanelArgs,
    run: RunArgs,
    groups: Vec<Vec<usize>>,
) -> PyResult<Vec<(f64, f64)>> {
    panel.run(run, |screen, control| screen.unit_roots(&groups, control))
}

/// Each result converted, or the text of its error.
fn or_errors<'py, T>(
    py: Python<'py>,
    results: Vec<cointboot::Result<T>>,
    convert: impl Fn(T) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let either = |result| match result {
        Ok(value) => convert(value),
        Err::<T, cointboot::Error>(error) => Ok(PyString::new(py, &error.to_string()).into_any()),
    };
    results.into_iter().map(either).collect()
}

#[pyfunction]
pub(crate) fn screen_examine<'py>(
    py: Python<'py>,
    panel: PanelArgs,
    unit_roots: Vec<(f64, f64)>,
    run: RunArgs,
    groups: Vec<Vec<usize>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let found = panel.run(run, |screen, control| screen.examine(&groups, &unit_roots, control))?;
    or_errors(py, found, |group: Examined| {
        let Examined { lead, span, relation, .. } = group;
        let obstacle = group.obstacle.map(|obstacle| match obstacle {
            Obstacle::Stationary(names) => ("stationary", names),
            Obstacle::TrendStationary(names) => ("trend_stationary", names),
            _ => ("no_reversion", Vec::new()),
        });
        let figures = (
            group.statistic,
            group.lags,
            group.nobs,
            relation.half_life,
            relation.spread_std,
            relation.zscore,
        );
        let row = (
            (lead.kind, lead.observed, lead.barred),
            figures,
            relation.beta,
            relation.terms,
            (span.first, span.end, span.dropped),
            group.outliers,
            obstacle,
            Output::of(group.remarks),
        );
        Ok(row.into_pyobject(py)?.into_any())
    })
}

#[pyfunction]
pub(crate) fn screen_draw<'py>(
    py: Python<'py>,
    panel: PanelArgs,
    bootstrap: BootstrapArgs,
    rule: RuleArgs,
    run: RunArgs,
    tasks: Vec<(Vec<usize>, TallyArgs)>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let (options, (threshold, exceedances, pooled, patience, most)) = (bootstrap.required()?, rule);
    let rule = Rule { threshold, exceedances, pooled, patience, most };
    let task = |(members, (drawn, reached))| (members, Tally { drawn, reached });
    let tasks: Vec<_> = tasks.into_iter().map(task).collect();
    let found = panel.run(run, |screen, control| screen.draw(&tasks, &rule, &options, control))?;
    or_errors(py, found, |drawn| {
        let tally = (drawn.tally.drawn, drawn.tally.reached);
        Ok((tally, drawn.pooled, Output::of(drawn.remarks)).into_pyobject(py)?.into_any())
    })
}

#[pyclass(module = "cointboot._core")]
pub(crate) struct Schedule(internal::Schedule);

#[pymethods]
impl Schedule {
    #[new]
    fn new(leads: Vec<Option<LeadArgs>>, level: f64, most: Option<usize>) -> Self {
        let most = most.unwrap_or(internal::most_replications(leads.len(), level));
        let lead = |(kind, observed, barred)| Lead { kind, observed, barred };
        let leads = leads.into_iter().map(|given| given.map(lead)).collect();
        Self(internal::Schedule::new(leads, level, most))
    }

    fn next_round(&mut self) -> Option<(RuleArgs, Vec<(usize, TallyArgs)>)> {
        let internal::Round { rule, tasks } = self.0.next_round()?;
        let tasks = tasks.into_iter().map(|(at, tally)| (at, (tally.drawn, tally.reached)));
        Some((
            (rule.threshold, rule.exceedances, rule.pooled, rule.patience, rule.most),
            tasks.collect(),
        ))
    }

    fn record(&mut self, group: usize, tally: TallyArgs, pooled: Vec<f64>) {
        self.0.record(group, Tally { drawn: tally.0, reached: tally.1 }, &pooled);
    }

    fn fail(&mut self, group: usize) {
        self.0.fail(group);
    }

    fn verdicts(&self) -> Vec<Option<(f64, f64, usize, bool)>> {
        let verdicts = self.0.verdicts().into_iter();
        verdicts.map(|v| v.map(|v| (v.pvalue, v.adjusted, v.replications, v.needs_more))).collect()
    }
}
