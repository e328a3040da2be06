"""A quick look at whether single series are stationary, for the notes."""

from __future__ import annotations

from typing import NamedTuple

from cointboot import _core
from cointboot._input.prepared import Model
from cointboot._notes import Note
from cointboot._progress import QUIET


class Stationary(NamedTuple):
    """The series that are stationary under a model's terms, and those that need a trend for it."""

    as_modelled: list[str]
    around_trend: list[str]


def stationary_series(model: Model, lags: int) -> Stationary:
    """The series whose unit root the bootstrap ADF test rejects at 1%."""
    trend = model.settings["deterministic"].endswith("trend")
    found = Stationary([], [])
    for name, series in zip(model.table.names, model.table.values.T, strict=True):
        if _core.looks_stationary(series, lags, trend, QUIET):
            found.as_modelled.append(name)
        elif not trend and _core.looks_stationary(series, lags, True, QUIET):
            found.around_trend.append(name)
    return found


def trend_stationary(model: Model, lags: int) -> list[str]:
    """The `around_trend` of `stationary_series`, for half the work."""
    if model.settings["deterministic"].endswith("trend"):
        return []
    return [
        name
        for name, series in zip(model.table.names, model.table.values.T, strict=True)
        if _core.looks_stationary(series, lags, True, QUIET)
        and not _core.looks_stationary(series, lags, False, QUIET)
    ]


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


def stationarity_notes(model: Model, lags: int) -> list[Note]:
    """What a test that has found cointegration must add if a series is stationary."""
    found, notes = stationary_series(model, lags), []
    if found.as_modelled:
        notes.append(stationary_note(found.as_modelled))
    if found.around_trend:
        notes.append(missing_trend_note(found.around_trend))
    return notes
