"""Exclusion, stationarity and weak exogeneity of each series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.stored_model import model_to_test, restrictions_dropped
from cointboot._input.options import (
    WeightedTestOptions,
)
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._methods.restrictions.linear import bartlett_notes, outcome_fields
from cointboot._notes import Note
from cointboot._output.precision import stacked
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import SystemTestResult
from cointboot._output.weights import WeightedResult, weight_fields

_READINGS = {
    "exclusion": "may be left out of the relations",
    "stationarity": "may be stationary",
    "weak_exogeneity": "may be weakly exogenous",
}
_TABLES = {
    "statistic": "statistics",
    "df": "df",
    "critical_value": "critical_values",
    "pvalue": "pvalues",
    "plain_pvalue": "plain_pvalues",
    "bartlett_pvalue": "bartlett_pvalues",
    "asymptotic_pvalue": "asymptotic_pvalues",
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

    def to_frame(self) -> pd.DataFrame:
        """A row for each series and test."""
        names = [name for name in _TABLES if name != "plain_pvalue" or self.refinement]
        index = pd.MultiIndex.from_product([self.series, list(_READINGS)], names=["series", "test"])
        return pd.DataFrame(
            {name: getattr(self, _TABLES[name]).to_numpy().ravel() for name in names}, index
        )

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
    # With as many relations as series that adjust, none of those can be spared.
    spare = rank < len(series) - len(conditioned)
    adjusts = [spare and j not in conditioned for j in range(len(series))]
    with bootstrap.running() as run:
        outs = _core.variable_tests(model.core, bootstrap.core, run, rank, adjusts)
    ran = np.ravel([[True, True, tested] for tested in adjusts])
    tests = [outcome_fields(out, bootstrap.level) for out in outs]
    labels = [f"{name}, {test.replace('_', ' ')}" for name in series for test in _READINGS]
    labels = list(compress(labels, ran))
    common = [note for note in outs[0]["notes"] if all(note in out["notes"] for out in outs)]
    own = [
        Note(note.kind, f"{label}: {note}")
        for label, out in zip(labels, outs, strict=True)
        for note in out["notes"]
        if note not in common
    ]
    if not ran.all():
        text = "Weak exogeneity is not tested where it is assumed, or where the rank rules it out."
        own.append(Note("assumed_exogenous", text))

    def placed(name: str) -> Any:
        """A value of each test along the last axis, with NaN for those that were not run."""
        each = [test[name] for test in tests]
        found = stacked(each) if name == "null_distribution" else np.array(each)
        if ran.all():
            return found
        values = np.full((*found.shape[:-1], len(ran)), np.nan)
        values[..., ran] = found
        return values

    frames: dict[str, Any] = {
        field: pd.DataFrame(placed(name).reshape(-1, 3), series, list(_READINGS))
        for name, field in _TABLES.items()
    }
    shared: _core.ModelOutput = {"lags": outs[0]["lags"], "nobs": outs[0]["nobs"], "notes": common}
    volatility = [out["restricted"]["volatility"] for out in outs]
    return VariableResult(
        **model.fields(shared, [*own, *bootstrap.notes, *bartlett_notes(bootstrap)]),
        **bootstrap.fields(),
        **frames,
        **weight_fields(volatility, model.table.index, pd.Index(labels, name="test")),
        rank=rank,
        null_distribution=np.ascontiguousarray(placed("null_distribution")),
    )
