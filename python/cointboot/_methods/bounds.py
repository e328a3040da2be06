"""The ARDL bounds test of a relation in levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import (
    DETERMINISTIC,
    SCHEMES,
    Deterministic,
    DrawOptions,
    GapOptions,
)
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    series_fields,
)
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import BootstrapResult, sample_in_words

_TITLES = {
    "f": "F test of all levels",
    "t": "t test of its own level",
    "f_regressors": "F test of the other levels",
}
# In the order of Pesaran, Shin and Smith's cases.
_CASES = ("none", "restricted_constant", "constant", "restricted_trend", "trend")
_FINDINGS = {
    "cointegrated": "all three tests reject: {y} is cointegrated with {x}",
    "no_relation": "no relation in levels is found between {y} and {x}",
    "degenerate_dependent": (
        "the case is degenerate: the levels of {x} matter, but {y} is not shown to adjust to "
        "them, so no cointegration is found"
    ),
    "degenerate_regressors": (
        "the case is degenerate: {y} reverts by itself, and the levels of {x} are not shown to "
        "matter, so no cointegration is found"
    ),
    "inconclusive": (
        "the overall test rejects, but neither degenerate case is ruled out, so no cointegration "
        "is found"
    ),
    "trend_stationary": (
        "{y} is related in levels to {x}, but it is stationary around a trend, which the model "
        "needs, so the question of cointegration does not arise"
    ),
    "undecided": (
        "{y} is related in levels to {x}, but the data cannot rule out that {y} is stationary by "
        "itself, so no cointegration is shown"
    ),
    "stationary": (
        "{y} is related in levels to {x}, but it is stationary by itself, so the question of "
        "cointegration does not arise"
    ),
}


class _Options(GapOptions, DrawOptions, total=False):
    max_lags: int | None
    deterministic: Deterministic
    seasons: int | None
    exog: Any


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BoundsResult(BootstrapResult):
    """The outcome of `bounds_test`.

    `statistics`, `pvalues` and `critical_values` are by test: ``"f"`` of all the levels, ``"t"``
    of the dependent series' level, and ``"f_regressors"`` of the others'. `pvalue` is the largest,
    since all three must reject. `verdict` is ``"cointegrated"``, ``"no_relation"``,
    ``"degenerate_dependent"``, ``"degenerate_regressors"``, or ``"inconclusive"``. A relation
    whose dependent series is not shown to have a unit root is ``"stationary"``,
    ``"trend_stationary"`` or ``"undecided"``. Without a bootstrap there is no `verdict`.

    In the long run the dependent series is the sum of the terms of `long_run`, each times its
    coefficient. `adjustment` is the coefficient of its own lagged level.
    """

    series: tuple[str, ...]
    sample: tuple[str, str]
    dependent: str
    orders: pd.Series[int]
    orders_chosen: bool
    max_lags: int | None
    deterministic: str
    seasons: int | None
    exog: tuple[str, ...]
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    pvalue: float
    verdict: str | None
    cointegrated: bool | None
    long_run: pd.Series[float]
    long_run_stderr: pd.Series[float]
    adjustment: float
    adjustment_stderr: float

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each test's bootstrap distribution, and the data's statistic."""
        self._require_draws()
        return plot_distributions(self, list(_TITLES.values()), ax, columns=len(_TITLES))

    def _named_pvalues(self) -> dict[str, float]:
        return {"all three": self.pvalue} | super()._named_pvalues()

    def _bootstrap_details(self) -> list[str]:
        return ["order chosen again in every draw"] if self.orders_chosen else []

    def _model_in_words(self) -> str:
        choice = ", chosen by AIC" if self.orders_chosen else ""
        terms = [
            f"ARDL({', '.join(map(str, self.orders))}){choice}",
            f"{DETERMINISTIC[self.deterministic]} (case {_CASES.index(self.deterministic) + 1})",
        ]
        if self.seasons:
            terms.append(f"seasonal dummies (period {self.seasons})")
        if self.exog:
            terms.append(f"{', '.join(self.exog)} outside the relation")
        return "; ".join(terms)

    def _report(self) -> Report:
        regressors = ", ".join(self.orders.index[1:])
        facts = {
            "Equation": f"{self.dependent} on {regressors}",
            "Sample": sample_in_words(self),
            "Model": self._model_in_words(),
            **self._bootstrap_facts(),
            "Nulls": (
                f"no level matters (f); that of {self.dependent} does not (t); those of the "
                "regressors do not (f_regressors)"
            ),
            "Adjustment": f"{cell(self.adjustment)} (stderr {cell(self.adjustment_stderr)})",
        }
        caption = f"Long run of {self.dependent}"
        if self.verdict not in ("cointegrated", "stationary", "trend_stationary", "undecided"):
            caption += " (meaningful only if there is a relation)"
        long_run = pd.DataFrame({"coefficient": self.long_run, "stderr": self.long_run_stderr})
        verdict = "Without a bootstrap there is no verdict."
        if self.verdict is not None:
            finding = _FINDINGS[self.verdict].format(y=self.dependent, x=regressors)
            verdict = f"At the {percent(self.level)} level {finding}."
        sections = [Section(self.to_frame()), Section(long_run, caption)]
        return Report("ARDL bounds test", facts, sections, verdict)


@takes_options(bootstrap={"choices": SCHEMES | {None: "the statistics alone, without p-values"}})
def bounds_test(
    data: Any,
    *,
    dependent: Hashable | None = None,
    orders: int | Iterable[int] | Mapping[Any, int] | None = None,
    **options: Unpack[_Options],
) -> BoundsResult:
    """Test for a relation in levels between one series and others that may be I(0) or I(1).

    This is the ARDL test of Pesaran, Shin and Smith (2001), with the three bootstrap tests of
    McNown, Sam and Goh (2018) in place of its tables of bounds.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    dependent
        The left-hand series; by default the first column.
    orders
        The lags in levels: one number for all series, a dict by name, or a list with the dependent
        series first and then the other columns. A regressor of order 0 enters by its current level
        alone. By default AIC chooses one order for all, and the p-values allow for that.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.bounds_test(data, orders=2, replications=99, seed=1).dependent
    'lrm'
    """
    bootstrap, model = bootstrap_of(options), model_of(data, options)
    series = model.table.names
    column = 0 if dependent is None else checks.column("dependent", dependent, series)
    names = [series[column], *series[:column], *series[column + 1 :]]
    given = None if orders is None else _listed_orders(orders, series, names)
    with bootstrap.running() as run:
        out = _core.bounds_test(model.core, bootstrap.core, run, column, given)

    verdict, notes = out["verdict"], list(bootstrap.notes)
    if verdict is None:
        text = "P-values are withheld: this test has them only from a bootstrap."
        notes.append(Note("no_pvalues", text))
    elif verdict == "relation":
        standing = out["finding"]["standings"][column]
        verdict = "cointegrated" if out["cointegrated"] else standing
    tests = series_fields(BoundsResult, out["tests"])
    for name in ["statistic", "pvalue", "critical_value"]:
        tests[f"{name}s"].name = name
    return BoundsResult._from(
        model.fields(out, notes),
        bootstrap.fields(),
        tests,
        _coefficient_fields(out, names),
        pvalue=float(tests["pvalues"].to_numpy().max()),
        dependent=names[0],
        orders=pd.Series(out["orders"], pd.Index(names, name="series"), name="order"),
        orders_chosen=orders is None,
        verdict=verdict,
        cointegrated=out["cointegrated"],
    )


def _listed_orders(orders: Any, series: list[str], names: list[str]) -> list[int]:
    """An order for each of `names`, which are the `series` with the dependent one first."""
    if isinstance(orders, Mapping | pd.Series):
        by_name = {series[checks.column("orders", key, series)]: x for key, x in orders.items()}
        if missing := [name for name in names if name not in by_name]:
            raise InputError(f"orders lacks {', '.join(missing)}; give an order for every series")
        entries = [by_name[name] for name in names]
    elif np.iterable(orders) and not isinstance(orders, str):
        entries = checks.listed("orders", orders)
    else:
        entries = [orders] * len(names)
    hint = " (lags in levels), or leave orders out to have them chosen"
    return [checks.integer("an entry of orders", entry, 0, hint) for entry in entries]


def _coefficient_fields(out: _core.Output, names: list[str]) -> dict[str, Any]:
    terms = out["long_run"]
    labels = [term["name"] for term in terms]
    # A series may itself be called trend or const.
    for at in range(len(labels) - len(names[1:])):
        while labels[at] in names:
            labels[at] += " (term)"
    index = pd.Index(labels, name="term")
    return {
        "long_run": pd.Series([term["value"] for term in terms], index, name="coefficient"),
        "long_run_stderr": pd.Series([x["standard_error"] for x in terms], index, name="stderr"),
        "adjustment": out["adjustment"]["value"],
        "adjustment_stderr": out["adjustment"]["standard_error"],
    }
