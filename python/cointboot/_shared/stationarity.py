"""A quick look at whether single series are stationary, for the notes and the verdicts."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cointboot import _core
from cointboot._input.data import Array
from cointboot._input.prepared import Model
from cointboot._notes import Note
from cointboot._output.result import Result
from cointboot._progress import QUIET

# ADF statistics that a unit root gives about once in 2,000 samples, without a trend and with one.
_FAR_OUT = (-4.3, -4.8)
# Integrated series leave at least this share of a stationary one's variance unexplained.
_UNEXPLAINED = 0.75


class Stationary(NamedTuple):
    """The series that are stationary under a model's terms, and those that need a trend for it."""

    as_modelled: list[str]
    around_trend: list[str]


@dataclass(frozen=True)
class AdfTests:
    """The bootstrap ADF tests at 1% of a model's series. Each test runs at most once."""

    model: Model
    lags: int
    _rejected: dict[tuple[int, bool], bool] = field(default_factory=dict)

    @cached_property
    def has_trend(self) -> bool:
        return self.model.settings["deterministic"].endswith("trend")

    def rejects(self, column: int, trend: bool) -> bool:
        if (column, trend) not in self._rejected:
            series = self.model.table.values[:, column]
            self._rejected[column, trend] = _core.looks_stationary(series, self.lags, trend, QUIET)
        return self._rejected[column, trend]


def stationary_series(adf: AdfTests) -> Stationary:
    """The series whose unit root is rejected."""
    trend, found = adf.has_trend, Stationary([], [])
    for column, name in enumerate(adf.model.table.names):
        if adf.rejects(column, trend):
            found.as_modelled.append(name)
        elif adf.rejects(column, True):
            found.around_trend.append(name)
    return found


def trend_stationary(adf: AdfTests) -> list[str]:
    """The `around_trend` of `stationary_series`, for half the work."""
    names = [] if adf.has_trend else adf.model.table.names
    return [x for j, x in enumerate(names) if adf.rejects(j, True) and not adf.rejects(j, False)]


def stationary_note(names: list[str], level: float = 0.01) -> Note:
    text = (
        f"Stationary by itself (bootstrap ADF test, {level:.0%} level): {', '.join(names)}. "
        "A stationary series adds one to the rank, and makes a test of no cointegration "
        "reject, without being cointegrated with anything."
    )
    return Note("stationary_series", text)


def missing_trend_note(names: list[str]) -> Note:
    text = (
        f"Stationary around a trend (bootstrap ADF test, 1% level): {', '.join(names)}. The model "
        "has no trend and needs one: without it, a linear trend passes for a unit root, and a "
        "shared one for cointegration."
    )
    return Note("stationary_series", text)


def stationarity_notes(adf: AdfTests) -> list[Note]:
    """What a test that has found cointegration must add if a series is stationary."""
    found, notes = stationary_series(adf), []
    if found.as_modelled:
        notes.append(stationary_note(found.as_modelled))
    if found.around_trend:
        notes.append(missing_trend_note(found.around_trend))
    return notes


def _changes_t(series: Array, terms: Array) -> float:
    """The ADF statistic with one lagged change."""
    changes = np.diff(series)
    others = np.c_[terms[2:], changes[:-1]]
    level, change = _less(np.c_[series[1:-1], changes[1:]], others).T
    fit = float(np.corrcoef(level, change)[0, 1])
    return float(fit * np.sqrt((len(level) - others.shape[1] - 1) / max(1 - fit**2, 1e-12)))


def _less(values: Array, regressors: Array) -> Array:
    return np.asarray(values - regressors @ np.linalg.lstsq(regressors, values)[0], float)


def _memory(series: Array) -> tuple[float, float]:
    """Robinson's (1995) local Whittle estimate of d, and its standard error."""
    count, orders = min(int(len(series) ** 0.8), len(series) // 2), np.linspace(-0.5, 1, 76)
    power, at = abs(np.fft.rfft(series)[1 : count + 1]) ** 2, np.arange(1.0, count + 1)
    fits = np.log(at ** (2 * orders[:, None]) @ power) - 2 * orders * np.log(at).mean()
    return float(orders[fits.argmin()]), 0.5 / count**0.5


def clearly_stationary(
    adf: AdfTests, rejected: bool, least_order: float | None = None
) -> Stationary:
    """The series that are so plainly stationary that a verdict may rest on it.

    The ADF test at 1% errs once for every fifty series or so, which is too often. So it must reject
    for every series and for what they have in common. Otherwise a series counts only if its ADF
    statistic is far out, the other levels explain little of it, and it is one of a pair or the test
    `rejected`. ADF rejects under long memory too: there d must be well below `least_order`.
    """
    model, names = adf.model, adf.model.table.names
    if len(names) > 2 and not rejected:
        # Here the series count only if all are stationary, so a unit root in the first ends it.
        if not (adf.rejects(0, adf.has_trend) or adf.rejects(0, True)):
            return Stationary([], [])
    found = stationary_series(adf)
    if not any(found):
        return found
    values = model.table.values - model.table.values.mean(axis=0)
    trend = bool(found.around_trend) or adf.has_trend
    terms = np.vander(np.linspace(-1, 1, len(values)), 1 + trend)
    values = _less(values / abs(values).max(axis=0), terms)
    values /= values.std(axis=0)
    flagged = np.isin(names, [*found.as_modelled, *found.around_trend])
    if least_order is not None:
        flagged &= [order + 3.5 * error < least_order for order, error in map(_memory, values.T)]
    if flagged.all():
        common = np.linalg.svd(values, full_matrices=False)[0][:, 0]
        plain = _changes_t(common, terms) <= _FAR_OUT[trend] + 0.4
        plain = plain and _core.looks_stationary(common, adf.lags, trend, QUIET)
        return found if plain else Stationary([], [])
    unexplained = _less(values, values[:, ~flagged]).var(axis=0)
    kept = [
        names[j]
        for j in np.flatnonzero(flagged & (unexplained >= _UNEXPLAINED))
        if (rejected or len(names) == 2) and _changes_t(values[:, j], terms) <= _FAR_OUT[trend]
    ]
    return Stationary(*([name for name in group if name in kept] for group in found))


def stationary_fields(found: Stationary) -> dict[str, Any]:
    """The fields of a `MindsStationarity`."""
    return {"stationary": tuple(found.as_modelled), "trend_stationary": tuple(found.around_trend)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MindsStationarity(Result):
    """`stationary` names the series that are plainly stationary by themselves, and
    `trend_stationary` those that are so around a trend which the model lacks."""

    stationary: tuple[str, ...] = ()
    trend_stationary: tuple[str, ...] = ()

    def _stationary_count(self) -> int:
        return len(self.stationary) + len(self.trend_stationary)

    def _stationary_reading(self, series: int, relations: int = 0) -> str | None:
        """The verdict on so many `series`, of which some are stationary; None if none is.

        `relations` is the rank, where a test has chosen one.
        """
        if not (count := self._stationary_count()):
            return None
        kinds = {"": self.stationary, " around a trend": self.trend_stationary}
        facts = " and ".join(
            f"{', '.join(names)} look{'s' * (len(names) == 1)} stationary{kind}"
            for kind, names in kinds.items()
            if names
        )
        if series - count < 2:
            text = f"{facts}, so the question of cointegration does not arise."
        elif relations > count:
            more = f"{relations - count} long-run relation{'s' * (relations - count > 1)}"
            text = f"{facts}, which accounts for {count}; the other series share {more}."
        else:
            text = f"{facts}, which is enough for this outcome; test the other series alone."
        return text + (" The model needs a trend." if self.trend_stationary else "")
