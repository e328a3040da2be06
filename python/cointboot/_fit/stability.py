"""Recursive tests that a fitted model's long run is constant."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._fit.estimates import Fit
from cointboot._fit.tests_of_fit import FitTestResult, fit_test_fields
from cointboot._input import checks
from cointboot._input.dates import label
from cointboot._input.options import DrawOptions
from cointboot._input.prepared import refined_bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import (
    series_fields,
    single_fields,
)
from cointboot._output.report import Report, Section, cell, percent

# The defaults of the crate's `Stability::bootstrap`.
DEFAULTS = {
    "replications": 999,
    "bias_replications": 199,
    "correct_alpha": True,
    "refinement": "fast_double",
}

_TITLES = {"joint": "Joint test", "beta": "Beta", "eigenvalues": "Eigenvalues"}
_NO_PVALUES = Note("no_pvalues", "Without a bootstrap there are no p-values or critical values.")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StabilityResult(FitTestResult):
    """Recursive tests of the long run. `statistic`, `pvalue` and `date` are the joint test's.

    The Series, and the columns of `recursive` and of the draws, run over the tests "joint", "beta"
    and "eigenvalues". `recursive` has each statistic by the last date of its sample, `statistics`
    their suprema, and `dates` where those lie. `eigenvalues` has the estimates in the same samples.
    """

    statistic: float
    pvalue: float
    critical_value: float
    date: Hashable
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    dates: pd.Series[Any]
    recursive: pd.DataFrame
    eigenvalues: pd.DataFrame

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each recursive statistic against its critical value, and the recursive eigenvalues."""
        figure, [*panels, last] = plots.panels(len(self.statistics) + 1, ax=ax)
        time = plots.time_axis(self.recursive.index)
        for axes, test in zip(panels, self.statistics.index, strict=True):
            axes.plot(time, self.recursive[test], label="statistic")
            plots.critical_line(axes, self.critical_values[test], self.level)
            axes.set(title=plots.titled(_TITLES[test], self.pvalues[test]), ylim=(0, None))
        panels[0].legend(frameon=False)
        last.plot(time, self.eigenvalues.to_numpy())
        last.set(title="Estimated eigenvalues, largest first", ylim=(0, None))
        for axes in [*panels, last]:
            axes.set_xlabel("end of the sample")
            plots.short_dates(axes)
        return figure

    def _bootstrap_details(self) -> list[str]:
        return ["bias-corrected"]

    def _verdict(self) -> str:
        peak = f"The joint statistic peaks in the sample that ends at {label(self.date)}."
        if self.bootstrap is None:
            return peak
        rejected = self.pvalue <= self.level
        verdict = (
            f"At the {percent(self.level)} level a constant long run is "
            f"{'rejected' if rejected else 'not rejected'} (p-value {cell(self.pvalue, 'pvalue')})."
        )
        if rejected:
            return f"{verdict} {peak}"
        parts = [str(test) for test, pvalue in self.pvalues.items() if pvalue <= self.level]
        if parts:
            return f"{verdict} Taken alone, the test of {' and of '.join(parts)} rejects."
        return verdict

    def _report(self) -> Report:
        first, last = map(label, self.recursive.index[[0, -1]])
        recursion = f"the model is fitted again to samples that end from {first} to {last}"
        facts = self._model_facts() | {"Recursion": recursion} | self._bootstrap_facts()
        table = Section(self.to_frame().assign(date=self.dates.map(label)), "Suprema")
        title = f"Stability of the long run at rank {self.rank}"
        return Report(title, facts, [table], self._verdict())


class WithStability(Fit):
    @takes_options(
        refinement={"default": DEFAULTS["refinement"]},
        replications={"default": DEFAULTS["replications"]},
    )
    def stability(
        self, *, trim: float | None = None, **options: Unpack[DrawOptions]
    ) -> StabilityResult:
        """Test that the relations and the eigenvalues are constant (Hansen and Johansen 1999).

        The samples start at the first row and grow a row at a time. Each statistic's supremum over
        them is bootstrapped from this fit.

        Parameters
        ----------
        trim
            The share of the rows in the shortest sample. By default 0.2, or more where that would
            be few rows for so many regressors.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.stability(replications=99, seed=1).pvalues.index.tolist()
        ['joint', 'beta', 'eigenvalues']
        """
        if trim is not None:
            trim = checks.number("trim", trim)
        model, bootstrap = self._model(), refined_bootstrap_of(options, **DEFAULTS)
        with bootstrap.running() as run:
            out = _core.stability(model.core, bootstrap.core, run, self._arguments(), trim)
        tests = {name: test for name, test in out["tests"].items() if test is not None}
        index, notes = model.table.index, [] if "pvalue" in tests["joint"] else [_NO_PVALUES]
        dates, ends = [index[test["row"]] for test in tests.values()], index[out["first_row"] :]
        return StabilityResult._from(
            fit_test_fields(self, out, bootstrap, notes),
            single_fields(tests["joint"], bootstrap.level),
            series_fields(StabilityResult, tests),
            date=dates[0],
            dates=pd.Series(dates, pd.Index(list(tests), name="test"), name="dates"),
            recursive=pd.DataFrame({name: test["path"] for name, test in tests.items()}, ends),
            eigenvalues=pd.DataFrame(out["recursive_eigenvalues"], ends, range(1, self.rank + 1)),
        )
