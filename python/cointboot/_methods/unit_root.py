"""Tests of single series: ADF, DF-GLS and KPSS, and the order of integration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, Unpack

import pandas as pd

from cointboot import _core
from cointboot._input import checks
from cointboot._input.alignment import prepare
from cointboot._input.options import NO_RESTRICTED_TERMS, SCHEMES, DrawOptions, GapOptions
from cointboot._input.prepared import bootstrap_of, located_model
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import (
    column,
    draws_of,
    frame_fields,
    plot_distributions,
    stacked,
)
from cointboot._output.report import Entry, Report, Section, percent
from cointboot._output.result import BootstrapResult, sample_in_words

_TESTS = {"adf": "ADF", "dfgls": "DF-GLS", "kpss": "KPSS"}
_TERMS = {
    "constant": "a constant",
    "none": "no deterministic terms (KPSS has a constant)",
    "trend": "a constant and a trend",
}
_LAGS = {
    "meaning": "The order in levels (1 has no lagged difference), or how each series' is chosen."
}


class UnitRootOptions(GapOptions, DrawOptions, total=False):
    lags: int | Literal["auto", "bic", "aic", "hq"]
    max_lags: int | None
    deterministic: Literal["constant", "none", "trend"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class UnitRootResult(BootstrapResult):
    """The outcome of `unit_root_test`. Frames have a row a series, and columns adf, dfgls and kpss.

    `changes` has the ADF test of each series' changes. `orders` are the orders of integration, or
    None where no test could reject. `null_distribution` is [replication, series, test].
    """

    series: tuple[str, ...]
    sample: tuple[str, str]
    deterministic: str
    lags: pd.Series[int]
    lag_criterion: str | None
    max_lags: int | None
    modified: bool
    bandwidth: int
    statistics: pd.DataFrame
    pvalues: pd.DataFrame
    plain_pvalues: pd.DataFrame
    critical_values: pd.DataFrame
    changes: pd.DataFrame
    orders: pd.Series[int] | None

    def to_frame(self) -> pd.DataFrame:
        """A row a series: each statistic and its p-value, and the order of integration."""
        columns: dict[str, Any] = {"lags": self.lags}
        for test in _TESTS:
            columns[test] = self.statistics[test]
            if self.bootstrap:
                columns[f"{test}_pvalue"] = self.pvalues[test]
        columns["changes"] = self.changes["statistic"]
        if self.bootstrap:
            columns["changes_pvalue"] = self.changes["pvalue"]
        if self.orders is not None:
            columns["order"] = self.orders
        return pd.DataFrame(columns)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each bootstrap distribution and the data's statistic, a row of panels a series."""
        self._require_draws()
        titles = [f"{name}, {test}" for name in self.series for test in _TESTS.values()]
        return plot_distributions(self, titles, ax, columns=len(_TESTS))

    def _bootstrap_details(self) -> list[str]:
        return ["lag order chosen again in every draw"] if self.lag_criterion == "auto" else []

    def _shown(self) -> pd.DataFrame:
        """`to_frame`, narrow enough for a page."""
        frame = self.to_frame()
        shown: dict[str, Any] = {"lags": self.lags}
        for test, heading in (_TESTS | {"changes": "ADF of changes"}).items():
            pvalues = frame[f"{test}_pvalue"] if self.bootstrap else [None] * len(frame)
            shown[heading] = list(map(_entry, frame[test], pvalues))
        if self.orders is not None:
            shown["order"] = self.orders
        return pd.DataFrame(shown)

    def _verdict(self) -> str:
        if self.orders is None:
            return "No order of integration is given."
        calm = "stationary around a trend" if self.deterministic == "trend" else "stationary"
        found = [
            f"{label}: {', '.join(self.orders.index[self.orders == order])}."
            for order, label in enumerate([f"I(0), {calm}", "I(1)", "I(2)"])
            if (self.orders == order).any()
        ]
        return (
            f"Orders of integration, by ADF at the {percent(self.level)} level. {' '.join(found)}"
        )

    def _report(self) -> Report:
        lags = "given"
        if self.lag_criterion:
            criterion = "AIC" if self.lag_criterion == "auto" else self.lag_criterion.upper()
            if self.modified:
                criterion = f"modified {criterion}"
            lags = f"chosen by {criterion}, up to {self.max_lags}"
        facts = {
            "Sample": sample_in_words(self),
            "Terms": _TERMS[self.deterministic],
            "Lags": f"the order in levels, {lags}; KPSS bandwidth {self.bandwidth}",
            "Null": "a unit root for ADF and DF-GLS; stationarity for KPSS",
        } | self._bootstrap_facts()
        caption = "Statistics (p-values)" if self.bootstrap else "Statistics"
        section = Section(self._shown(), caption, user_columns=True)
        return Report("Unit-root tests", facts, [section], self._verdict())


def _entry(statistic: float, pvalue: float | None) -> Entry:
    if pvalue is None:
        return Entry(f"{statistic:.3f}", statistic)
    shown = "<.001" if pvalue < 0.001 else f"{pvalue:.3f}"
    return Entry(f"{statistic:.3f} ({shown})", statistic, {"p-value": pvalue})


def _disagreements(orders: pd.Series[int], pvalues: pd.DataFrame, level: float) -> list[Note]:
    """Notes on the series whose order by ADF is doubtful, or at odds with DF-GLS or KPSS."""
    rejects = pvalues <= level
    cases: list[tuple[str, pd.Series[bool], str]] = [
        (
            "near_i2",
            orders == 2,
            "A unit root in the changes is not rejected: {}. Such a series may be I(2) or "
            "explosive, but persistent changes in a short sample look the same.",
        ),
        (
            "tests_disagree",
            (orders == 1) & rejects["dfgls"],
            "I(1) by ADF, but DF-GLS rejects a unit root: {}. The sample may be too short to tell.",
        ),
        (
            "tests_disagree",
            (orders == 0) & rejects["kpss"],
            "I(0) by ADF, but KPSS rejects stationarity: {}. Look for a trend, a break or long "
            "memory.",
        ),
    ]
    return [
        Note(kind, text.format(", ".join(orders.index[applies])))
        for kind, applies, text in cases
        if applies.any()
    ]


def _test_fields(found: list[_core.Output], index: pd.Index[str]) -> dict[str, Any]:
    """The frames and the draws. Without a bootstrap all but the statistics are blank."""
    levels = [each["tests"][test] for each in found for test in _TESTS]
    changes = [each["tests"]["changes"] for each in found]
    draws = stacked(levels, max(len(draws_of(test)) for test in changes))
    return frame_fields(UnitRootResult, levels, index, list(_TESTS)) | {
        "changes": pd.DataFrame({x: column(changes, x) for x in ["statistic", "pvalue"]}, index),
        "null_distribution": draws.reshape(-1, len(found), len(_TESTS)),
    }


@takes_options(
    lags=_LAGS,
    deterministic=NO_RESTRICTED_TERMS,
    bootstrap={"choices": SCHEMES | {None: "the statistics alone"}},
)
def unit_root_test(
    data: Any,
    *,
    modified: bool = False,
    bandwidth: int | None = None,
    **options: Unpack[UnitRootOptions],
) -> UnitRootResult:
    """Test one series or many, each by itself, and give each its order of integration.

    ADF and DF-GLS test the null of a unit root, and KPSS that of stationarity. The p-values come
    from a sieve bootstrap (Cavaliere and Taylor 2009).

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    modified
        Choose the order of the levels by Ng and Perron's (2001) form of the criterion, such as
        MAIC. It suits changes with strong negative autocorrelation, and costs power.
    bandwidth
        The autocovariances in KPSS. By default ``lags - 1`` if the order is given, and else
        ``4 (rows / 100) ** 0.25``, rounded down.

    References
    ----------
    Dickey and Fuller (1979); Elliott, Rothenberg and Stock (1996); Kwiatkowski, Phillips,
    Schmidt and Shin (1992).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.unit_root_test(data, deterministic="trend", replications=99, seed=1).orders.tolist()
    [1, 1]
    """
    bootstrap, [table] = bootstrap_of(options), prepare(data, gaps=options.get("gaps"))
    model, modified = located_model(table, {}, options), checks.flag("modified", modified)
    own = model.settings
    bandwidth = None if bandwidth is None else checks.integer("bandwidth", bandwidth, 0)
    with bootstrap.running() as run:
        out = _core.unit_root_test(model.core, bootstrap.core, run, modified, bandwidth, None)

    found, index = out["series"], pd.Index(table.names, name="series")
    fields, recorded = _test_fields(found, index), bootstrap.fields()
    notes, orders = [*table.notes, *out["notes"], *bootstrap.notes], None
    if recorded["bootstrap"] is None:
        text = "Without a bootstrap, the p-values and the orders of integration are withheld."
        notes.append(Note("no_pvalues", text))
    if found[0]["order"] is not None:
        orders = pd.Series([each["order"] for each in found], index, name="order").astype(int)
        notes += _disagreements(orders, fields["pvalues"], bootstrap.level)
    return UnitRootResult._from(
        out,
        fields,
        recorded,
        nobs=len(table.index),
        notes=tuple(notes),
        series=tuple(table.names),
        sample=table.span(len(table.index)),
        deterministic=own["deterministic"],
        lags=pd.Series([each["lags"] for each in found], index, name="lags"),
        lag_criterion=own["lags"] if isinstance(own["lags"], str) else None,
        modified=modified,
        orders=orders,
    )
