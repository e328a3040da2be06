"""Seasons: the dates say which period to try, and the data whether it is there."""

from __future__ import annotations

import numpy as np

from cointboot._input.clocks import is_daily, working_days
from cointboot._input.data import Array, Table
from cointboot._input.row_times import row_times
from cointboot._input.seasons import seasons_of, with_seasons
from cointboot._notes import is_kind
from cointboot._studies.analysis.draft import STRICT, Draft
from cointboot._studies.analysis.regression import exclusion_pvalue


def _periods(table: Table) -> list[int]:
    """The quarters or months of a year, or the days of a week. Without dates, the usual two."""
    if (times := row_times(table.index)) is None:
        return [4, 12]
    period = {1: 12, 3: 4}.get(times.months_a_row, 0)
    if is_daily(times):
        period = len(working_days(times).slots)
    if period < 4 or any(is_kind(x, "odd_seasons") for x in with_seasons(table, period).notes):
        return []
    return [period]


def _dummies(table: Table, period: int) -> Array:
    return np.eye(period)[seasons_of(with_seasons(table, period)), 1:] - 1 / period


def _pvalue(series: Array, dummies: Array) -> float:
    changes = np.diff(series)
    kept = np.column_stack([changes[:-1], series[1:-1], np.linspace(0, 1, len(series) - 2)])
    return exclusion_pvalue(changes[1:], kept, dummies[2:])


def _adjusted(values: Array, dummies: Array) -> Array:
    """The series without the fixed seasonal pattern of their changes."""
    design = np.column_stack([np.diff(dummies, axis=0), np.ones(len(values) - 1)])
    pattern = np.linalg.lstsq(design, np.diff(values, axis=0), rcond=None)[0][:-1]
    return np.asarray(values - dummies @ pattern)


def find_seasons(draft: Draft, values: Array) -> Array:
    """Proposes seasonal dummies. Returns the `values` less any pattern, modelled or not."""
    table = draft.model.table
    if given := draft.model.settings["seasons"]:
        return _adjusted(values, _dummies(table, given))
    dummies = {n: _dummies(table, n) for n in _periods(table) if len(table.index) >= 4 * n}
    pvalues = {n: [_pvalue(x, dummies[n]) for x in values.T] for n in dummies}
    if not pvalues:
        return values
    period = min(pvalues, key=lambda n: min(pvalues[n]))
    bar = STRICT / len(table.names)
    names = [name for name, p in zip(table.names, pvalues[period], strict=True) if p <= bar]
    if not names:
        return values
    found = f"A pattern of period {period} in {', '.join(names)}."
    draft.propose("seasons", found, "The model has seasonal dummies.", seasons=period)
    return _adjusted(values, dummies[period])
