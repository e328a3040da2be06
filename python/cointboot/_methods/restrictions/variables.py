"""Exclusion, stationarity and weak exogeneity of each series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.stored_model import model_to_test, restrictions_dropped
from cointboot._input.options import WeightedTestOptions
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._methods.restrictions.linear import bartlett_notes
from cointboot._notes import Note
from cointboot._output.outcomes import (
    frame_fields,
    single_fields,
    stacked,
)
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import SystemTestResult
from cointboot._output.weights import WeightedResult, weight_fields

_READINGS = {
    "exclusion": "may be left out of the relations",
    "stationarity": "may be stationary",
    "weak_exogeneity": "may be weakly exogenous",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VariableResult(WeightedResult, SystemTestResult):
    """The outcome of `variable_tests`. Each frame has a row for each series and a column for each
    test; `null_distribution` has a column for each row of `to_frame()`."""

    rank: int
    statistics: pd.DataFrame
    df: pd.DataFrame
    critical_values: pd.DataFrame
    pvalues: pd.DataFrame
    plain_pvalues: pd.DataFrame
    bartlett_pvalues: pd.DataFrame
    asymptotic_pvalues: pd.DataFrame

    def _report(self) -> Report:
        kept = {
            text: self.pvalues.index[self.pvalues[test] > self.level]
            for test, text in _READINGS.items()
        }
        findings = [f"{', '.join(names) or 'no series'} {text}" for text, names in kept.items()]
        verdict = f"At the {percent(self.level)} level, each test by itself: {'; '.join(findings)}."
        facts = self._model_facts() | self._bootstrap_facts()
        table = self.to_frame().drop(columns=["critical_value", "bartlett_pvalue"])
        return Report(f"Tests of each series at rank {self.rank}", facts, [Section(table)], verdict)


@takes_options()
def variable_tests(
    data: Any, rank: int | None = None, **options: Unpack[WeightedTestOptions]
) -> VariableResult:
    """Test each series for exclusion from the relations, stationarity and weak exogeneity.

    Stationarity is around any restricted constant or trend. Each test gives what
    `restriction_test` gives for the same seed.

    Parameters
    ----------
    data, rank
        The series and the rank. A fit in place of the series brings its model, and its rank
        unless another is given.

    References
    ----------
    Johansen and Juselius (1990); Juselius (2006).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.variable_tests(data, 1, lags=2, replications=99, seed=1).pvalues.size
    12
    """
    bootstrap = bootstrap_of(options)
    model, rank = model_to_test(data, rank, options)
    result = run_variable_tests(model, bootstrap, rank)
    return replace(result, notes=(*result.notes, *restrictions_dropped(data)))


def run_variable_tests(model: Model, bootstrap: Bootstrap, rank: int) -> VariableResult:
    """`variable_tests` of a prepared model."""
    series = model.table.names
    if not 0 < rank < len(series):
        raise InputError(f"rank is {rank}, but these tests need one from 1 to {len(series) - 1}")
    conditioned = model.settings["weakly_exogenous"]
    # Alpha needs `rank` rows that are not zero, so a further series must be left to adjust.
    spare = rank < len(series) - len(conditioned)
    adjusts = [spare and j not in conditioned for j in range(len(series))]
    with bootstrap.running() as run:
        tests = _core.variable_tests(model.core, bootstrap.core, run, rank, adjusts)["tests"]
    ran = {f"{series[j]}, {test.replace('_', ' ')}": out for (j, test), out in tests.items() if out}
    first = tests[0, "exclusion"]
    common = [note for note in first["notes"] if all(note in out["notes"] for out in ran.values())]
    own = [
        Note(note.kind, f"{label}: {note}")
        for label, out in ran.items()
        for note in out["notes"]
        if note not in common
    ]
    if not all(adjusts):
        text = "Weak exogeneity is not tested where it is assumed, or where the rank rules it out."
        own.append(Note("assumed_exogenous", text))
    notes = [*own, *bootstrap.notes, *bartlett_notes(bootstrap)]
    rows = [out and single_fields(out, bootstrap.level) for out in tests.values()]
    volatility = [out["restricted"]["volatility"] for out in ran.values()]
    return VariableResult(
        **model.fields(first | {"notes": common}, notes),
        **bootstrap.fields(),
        **frame_fields(VariableResult, rows, series, list(_READINGS)),
        **weight_fields(volatility, model, pd.Index(list(ran), name="test")),
        rank=rank,
        null_distribution=stacked(rows),
    )
