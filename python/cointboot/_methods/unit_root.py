"""Tests of single series: ADF, DF-GLS, KPSS, Zivot and Andrews's, and the order of integration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, Unpack

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import prepare
from cointboot._input.dates import label
from cointboot._input.labels import labels_of
from cointboot._input.options import (
    NO_RESTRICTED_TERMS,
    SCHEMES,
    DrawOptions,
    GapOptions,
    labels_or_auto,
)
from cointboot._input.prepared import bootstrap_of, located_model
from cointboot._input.signatures import Rule, takes_options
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
_SHIFTS = {"level": "level", "growth": "growth", "both": "level and growth"}
_BREAKS = {
    "meaning": "The first row of each new regime, by its label, or 'auto' to search for one break.",
    "check": labels_or_auto,
}
_LAGS = {
    "meaning": "The order in levels (1 has no lagged difference), or how each series' is chosen."
}


class UnitRootOptions(GapOptions, DrawOptions, total=False):
    lags: int | Literal["auto", "bic", "aic", "hq"]
    max_lags: int | None
    deterministic: Literal["constant", "none", "trend"]
    seasons: int | None
    breaks: Any


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class UnitRootResult(BootstrapResult):
    """The outcome of `unit_root_test`. Frames have a row a series, and columns adf, dfgls and kpss.

    `changes` has the ADF test of each series' changes. `orders` are the orders of integration, or
    None where no test could reject. `null_distribution` is [replication, series, test].

    After a search for a break the only column is adf, which holds Zivot and Andrews's test.
    `shift` then says what changes, and `break_dates` has the first row of each series' new regime.
    """

    series: tuple[str, ...]
    sample: tuple[str, str]
    deterministic: str
    lags: pd.Series[int]
    lag_criterion: str | None
    max_lags: int | None
    modified: bool
    bandwidth: int | None
    statistics: pd.DataFrame
    pvalues: pd.DataFrame
    plain_pvalues: pd.DataFrame
    critical_values: pd.DataFrame
    changes: pd.DataFrame
    orders: pd.Series[int] | None
    seasons: int | None = None
    breaks: tuple[str, ...] = ()
    shift: str | None = None
    break_dates: pd.Series[Any] | None = None

    def _tests(self) -> dict[str, str]:
        """The heading of each test of the levels."""
        return {"adf": "Zivot-Andrews"} if self.shift else _TESTS

    def to_frame(self) -> pd.DataFrame:
        """A row a series: each statistic and its p-value, and the order of integration."""
        columns: dict[str, Any] = {"lags": self.lags}
        for test in self._tests():
            columns[test] = self.statistics[test]
            if self.bootstrap:
                columns[f"{test}_pvalue"] = self.pvalues[test]
        if self.break_dates is not None:
            columns["break_date"] = self.break_dates.map(label)
        columns["changes"] = self.changes["statistic"]
        if self.bootstrap:
            columns["changes_pvalue"] = self.changes["pvalue"]
        if self.orders is not None:
            columns["order"] = self.orders
        return pd.DataFrame(columns)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each bootstrap distribution and the data's statistic, a row of panels a series."""
        self._require_draws()
        titles = [f"{name}, {test}" for name in self.series for test in self._tests().values()]
        return plot_distributions(self, titles, ax, columns=2 if self.shift else len(_TESTS))

    def _bootstrap_details(self) -> list[str]:
        chosen = {"lag order": self.lag_criterion == "auto", "break date": self.shift}
        repeated = " and ".join(what for what, applies in chosen.items() if applies)
        return [f"{repeated} chosen again in every draw"] if repeated else []

    def _shown(self) -> pd.DataFrame:
        """`to_frame`, narrow enough for a page."""
        frame = self.to_frame()
        shown: dict[str, Any] = {"lags": self.lags}
        for test, heading in (self._tests() | {"changes": "ADF of changes"}).items():
            pvalues = frame[f"{test}_pvalue"] if self.bootstrap else [None] * len(frame)
            shown[heading] = list(map(_entry, frame[test], pvalues))
        if self.break_dates is not None:
            shown["new regime"] = frame["break_date"]
        if self.orders is not None:
            shown["order"] = self.orders
        return pd.DataFrame(shown)

    def _verdict(self) -> str:
        if self.orders is None:
            return "No order of integration is given."
        around = {
            "a trend": self.deterministic == "trend",
            "its seasons": self.seasons,
            "the breaks" if len(self.breaks) > 1 else "a break": self.breaks or self.shift,
        }
        terms = " and ".join(term for term, applies in around.items() if applies)
        calm = f"stationary around {terms}" if terms else "stationary"
        found = [
            f"{words}: {', '.join(self.orders.index[self.orders == order])}."
            for order, words in enumerate([f"I(0), {calm}", "I(1)", "I(2)"])
            if (self.orders == order).any()
        ]
        test = "Zivot and Andrews's test" if self.shift else "ADF"
        lead = f"Orders of integration, by {test} at the {percent(self.level)} level."
        return " ".join([lead, *found])

    def _terms(self) -> str:
        terms = [_TERMS[self.deterministic]]
        if self.seasons:
            terms.append(f"seasonal dummies (period {self.seasons})")
        if self.breaks:
            terms.append(f"a new regime from {', '.join(self.breaks)}")
        if self.shift:
            terms.append(f"one break in the {_SHIFTS[self.shift]}, at a date that is searched for")
        return "; ".join(terms)

    def _report(self) -> Report:
        lags = "given"
        if self.lag_criterion:
            criterion = "AIC" if self.lag_criterion == "auto" else self.lag_criterion.upper()
            if self.modified:
                criterion = f"modified {criterion}"
            lags = f"chosen by {criterion}, up to {self.max_lags}"
        null = "a unit root, with no break"
        if not self.shift:
            lags += f"; KPSS bandwidth {self.bandwidth}"
            null = "a unit root for ADF and DF-GLS; stationarity for KPSS"
        facts = {
            "Sample": sample_in_words(self),
            "Terms": self._terms(),
            "Lags": f"the order in levels, {lags}",
            "Null": null,
        } | self._bootstrap_facts()
        caption = "Statistics (p-values)" if self.bootstrap else "Statistics"
        section = Section(self._shown(), caption, user_columns=True)
        return Report("Unit-root tests", facts, [section], self._verdict())


def _entry(statistic: float, pvalue: float | None) -> Entry:
    if pvalue is None:
        return Entry(f"{statistic:.3f}", statistic)
    shown = "<.001" if pvalue < 0.001 else f"{pvalue:.3f}"
    return Entry(f"{statistic:.3f} ({shown})", statistic, {"p-value": pvalue})


def _doubts(orders: pd.Series[int], pvalues: pd.DataFrame, level: float) -> list[Note]:
    """Notes on the series whose order is doubtful, or at odds with DF-GLS or KPSS."""
    rejects = pvalues <= level
    cases: list[tuple[str, pd.Series[bool], str]] = [
        (
            "near_i2",
            orders == 2,
            "A unit root in the changes is not rejected: {}. Such a series may be I(2) or "
            "explosive, but persistent changes in a short sample look the same.",
        )
    ]
    if "kpss" in rejects:
        cases += [
            (
                "tests_disagree",
                (orders == 1) & rejects["dfgls"],
                "I(1) by ADF, but DF-GLS rejects a unit root: {}. The sample may be too short to "
                "tell.",
            ),
            (
                "tests_disagree",
                (orders == 0) & rejects["kpss"],
                "I(0) by ADF, but KPSS rejects stationarity: {}. Look for a trend, a break or long "
                "memory.",
            ),
        ]
    else:
        cases += [
            (
                "break_under_null",
                orders == 0,
                "The null has no break, so a series with a unit root and a change in its growth "
                "can be rejected too. Repeat the test with the date as a known break for: {}.",
            ),
            (
                "no_proof_of_break",
                orders > 0,
                "The search always gives a date. It is no evidence of a break in: {}.",
            ),
        ]
    return [
        Note(kind, text.format(", ".join(orders.index[applies])))
        for kind, applies, text in cases
        if applies.any()
    ]


def _searched_shift(shift: str | None, breaks: Any) -> str | None:
    """What changes at the break that is searched for, or None if there is no search."""
    if checks.is_auto(breaks):
        return str(checks.choice("shift", "level" if shift is None else shift, _SHIFTS))
    if shift is not None:
        raise InputError(
            "shift says what changes at a break that is searched for; give breaks='auto' too, or "
            "drop it. A known break shifts the level and, under a trend, the growth"
        )
    return None


def _test_fields(found: list[_core.Output], index: pd.Index[str]) -> dict[str, Any]:
    """The frames and the draws. Without a bootstrap all but the statistics are blank."""
    tests = [test for test in _TESTS if test in found[0]["tests"]]
    levels = [each["tests"][test] for each in found for test in tests]
    changes = [each["tests"]["changes"] for each in found]
    draws = stacked(levels, max(len(draws_of(test)) for test in changes))
    return frame_fields(UnitRootResult, levels, index, tests) | {
        "changes": pd.DataFrame({x: column(changes, x) for x in ["statistic", "pvalue"]}, index),
        "null_distribution": draws.reshape(-1, len(found), len(tests)),
    }


@takes_options(
    lags=_LAGS,
    deterministic=NO_RESTRICTED_TERMS | {"default": Rule("constant, or trend if breaks is auto")},
    breaks=_BREAKS,
    bootstrap={"choices": SCHEMES | {None: "the statistics alone"}},
)
def unit_root_test(
    data: Any,
    *,
    modified: bool = False,
    bandwidth: int | None = None,
    shift: Literal["level", "growth", "both"] | None = None,
    **options: Unpack[UnitRootOptions],
) -> UnitRootResult:
    """Test one series or many, each by itself, and give each its order of integration.

    ADF and DF-GLS test the null of a unit root, and KPSS that of stationarity. The p-values come
    from a sieve bootstrap (Cavaliere and Taylor 2009).

    Known `breaks` shift the level and, under a trend, the growth. With ``breaks="auto"`` the test
    is Zivot and Andrews's, against stationarity around one break. Its date is searched for in the
    middle 70% of the rows, and again in every draw.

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
    shift
        With ``breaks="auto"``, what changes at the break: ``"level"`` (the default), ``"growth"``
        or ``"both"``.

    References
    ----------
    Dickey and Fuller (1979); Elliott, Rothenberg and Stock (1996); Kwiatkowski, Phillips,
    Schmidt and Shin (1992); Zivot and Andrews (1992).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.unit_root_test(data, deterministic="trend", replications=99, seed=1).orders.tolist()
    [1, 1]
    """
    bootstrap, [table] = bootstrap_of(options), prepare(data, gaps=options.get("gaps"))
    searched = _searched_shift(shift, options.get("breaks"))
    defaults = {"deterministic": "trend"} if searched else {}
    model = located_model(table, {}, {**defaults, **options})
    table, own, modified = model.table, model.settings, checks.flag("modified", modified)
    bandwidth = None if bandwidth is None else checks.integer("bandwidth", bandwidth, 0)
    with bootstrap.running() as run:
        out = _core.unit_root_test(model.core, bootstrap.core, run, modified, bandwidth, searched)

    found, index = out["series"], pd.Index(table.names, name="series")
    fields, recorded = _test_fields(found, index), bootstrap.fields()
    notes, orders = [*table.notes, *out["notes"], *bootstrap.notes], None
    if recorded["bootstrap"] is None:
        text = "Without a bootstrap, the p-values and the orders of integration are withheld."
        notes.append(Note("no_pvalues", text))
    if found[0]["order"] is not None:
        orders = pd.Series([each["order"] for each in found], index, name="order").astype(int)
        notes += _doubts(orders, fields["pvalues"], bootstrap.level)
    if searched:
        dates = [table.index[each["break_row"]] for each in found]
        fields |= {"break_dates": pd.Series(dates, index, name="break_date"), "bandwidth": None}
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
        seasons=own["seasons"],
        breaks=labels_of(own, table)["breaks"],
        shift=searched,
    )
