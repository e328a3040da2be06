"""Tests of no cointegration against a relation that shifts once, at an unknown date."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.dates import label
from cointboot._input.options import SCHEMES, BootstrapOptions, GapOptions, RunOptions
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import (
    entry,
    series_fields,
)
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import SystemTestResult
from cointboot._shared.finding import WithFinding, finding_fields, is_cointegrated

_TESTS = {"adf": "ADF", "zt": "Zt", "za": "Za"}
_SHIFTS = {
    "level": "in the constant",
    "trend": "in the constant of a relation with a trend",
    "slope": "in the constant and the slopes",
}
_NO_PVALUES = Note("no_pvalues", "Without a bootstrap there are no p-values or critical values.")
_NO_PROOF_OF_A_BREAK = Note(
    "no_proof_of_a_break",
    "A relation that never shifts makes these tests reject too. The break matters if "
    "combined_test, which allows for none, finds no cointegration.",
)


class BreakOptions(GapOptions, BootstrapOptions, RunOptions, total=False):
    """The lags and the bootstrap. The terms follow from the shift."""

    lags: int | Literal["auto", "bic", "aic", "hq"]
    max_lags: int | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BreakResult(SystemTestResult, WithFinding):
    """The outcome of `break_test`. `pvalue` is that of the three statistics as one test.

    The Series, and the columns of `by_date` and of the draws, run over "adf", "zt" and "za".
    `by_date` has each statistic by the first row of the new regime, `statistics` their minima, and
    `dates` where those lie. `date` is Zt's. Without a bootstrap `cointegrated` is None.
    """

    shift: str
    dependent: str
    trim: float
    pvalue: float
    cointegrated: bool | None
    date: Hashable
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    dates: pd.Series[Any]
    by_date: pd.DataFrame
    explosive: bool

    _WITHOUT_BOOTSTRAP = "none"

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each statistic over the dates, with its minimum and the minimum's critical value."""
        figure, panels = plots.panels(len(_TESTS), columns=3, ax=ax)
        time = plots.time_axis(self.by_date.index)
        for axes, (test, name) in zip(panels, _TESTS.items(), strict=True):
            path = self.by_date[test].to_numpy()
            axes.plot(time, path)
            found = f"smallest at {plots.plain(label(self.dates[test]))}"
            axes.plot(time[path.argmin()], path.min(), "o", color="C0", label=found)
            plots.critical_line(axes, self.critical_values[test], self.level)
            axes.set(title=plots.titled(name, self.pvalues[test]), xlabel="start of the new regime")
            axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=2)
            plots.short_dates(axes)
        return figure

    def _named_pvalues(self) -> dict[str, float]:
        return {"fisher": self.pvalue} | super()._named_pvalues()

    def _verdict(self) -> str:
        dating = f"Zt is smallest when the new regime starts at {label(self.date)}."
        if self.cointegrated is None:
            return dating
        outcome = "reject" if self.pvalue <= self.level else "do not reject"
        opening = (
            f"Taken as one test, the three {outcome} the null at the {percent(self.level)} level "
            f"(p-value {cell(self.pvalue, 'pvalue')})"
        )
        if moot := self._reading(len(self.series), self.pvalue <= self.level):
            return f"{opening}. But {moot}"
        if self.cointegrated:
            return f"{opening}: the series are cointegrated, allowing for a break. {dating}"
        return f"{opening}: there is no evidence of cointegration, even with a break."

    def _report(self) -> Report:
        first, last = map(label, self.by_date.index[[0, -1]])
        facts = self._model_facts() | {
            "Dependent": self.dependent,
            "Break": f"{_SHIFTS[self.shift]}; the new regime starts between {first} and {last}",
        }
        facts |= self._bootstrap_facts() | {"Null": "no cointegration"}
        table = Section(self.to_frame().assign(date=self.dates.map(label)))
        return Report("Gregory-Hansen test of no cointegration", facts, [table], self._verdict())


@takes_options(bootstrap={"choices": SCHEMES | {None: "the statistics and their dates alone"}})
def break_test(
    data: Any,
    *,
    shift: Literal["level", "trend", "slope"] = "level",
    dependent: Hashable | None = None,
    trim: float | None = None,
    **options: Unpack[BreakOptions],
) -> BreakResult:
    """Test for cointegration with one break at an unknown date (Gregory and Hansen 1996).

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    shift
        What changes: the constant (``"level"``), the constant of a relation that has a linear trend
        (``"trend"``), or the constant and all slopes (``"slope"``).
    dependent
        The left-hand series; the first column by default.
    trim
        The share of the rows at each end in which no break is sought; 0.15 by default.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.break_test(data, lags=2, replications=99, seed=1).date
    Period('1970Q1', 'Q-DEC')
    """
    bootstrap = bootstrap_of(options)
    model = model_of(data, options)
    series, index = model.table.names, model.table.index
    if str(shift) == "regimetrend":
        raise InputError(
            "no shift here changes both the slopes and the trend, as Stata's regimetrend does; "
            "Stata's regime is shift='slope'"
        )
    checks.choice("shift", shift, _SHIFTS, {"regime": "slope"})
    place = 0 if dependent is None else checks.column("dependent", dependent, series)
    trim = None if trim is None else checks.number("trim", trim)
    with bootstrap.running() as run:
        out = _core.break_test(model.core, bootstrap.core, run, shift, place, trim)
    cointegrated, notes = is_cointegrated(out), list(bootstrap.notes)
    if cointegrated is not False:
        notes.append(_NO_PROOF_OF_A_BREAK if cointegrated else _NO_PVALUES)
    tests, searches = series_fields(BreakResult, out["tests"]), out["tests"].values()
    names, paths = tests["pvalues"].index, np.column_stack([each["path"] for each in searches])
    return BreakResult._from(
        out,
        model.fields(out, notes),
        bootstrap.fields(),
        finding_fields(out, series),
        tests,
        shift=shift,
        dependent=series[place],
        pvalue=entry(out, "pvalue"),
        cointegrated=cointegrated,
        date=index[out["tests"]["zt"]["row"]],
        dates=pd.Series([index[each["row"]] for each in searches], names, name="dates"),
        by_date=pd.DataFrame(paths, index[out["first_row"] :][: len(paths)], names),
    )
