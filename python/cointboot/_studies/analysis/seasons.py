"""Seasons: the dates say which period to try, and the data whether it is there."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointboot._input.data import Array, Table
from cointboot._input.dates import are_years
from cointboot._studies.analysis.draft import STRICT, Draft
from cointboot._studies.analysis.regression import exclusion_pvalue, standardized

# Each period, with the fewest and the most days from a row to the next.
_SPACINGS = {4: (85, 97), 12: (26, 35), 7: (0.9, 1.1)}


def _periods(table: Table) -> list[int]:
    """Dummies count rows, so dates that skip have no period. Without dates, the usual two."""
    index = table.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        days = np.asarray((index[1:] - index[:-1]) / pd.Timedelta(days=1))
        if (days.round() == np.where(index.day_of_week[1:] == 0, 3, 1)).all():
            return [5]
    elif index.nlevels == 1 and are_years(index):
        days = 365 * np.diff(index.to_numpy(float))
    else:
        return [4, 12]
    return [
        n for n, (least, most) in _SPACINGS.items() if least <= days.min() <= days.max() <= most
    ]


def _dummies(rows: int, period: int) -> Array:
    return np.eye(period)[np.arange(rows) % period, 1:] - 1 / period


def _pvalue(series: Array, period: int) -> float:
    changes = np.diff(series)
    kept = np.column_stack([changes[:-1], series[1:-1], np.linspace(0, 1, len(series) - 2)])
    return exclusion_pvalue(changes[1:], kept, _dummies(len(kept), period))


def adjusted(values: Array, period: int | None) -> Array:
    """The series without the fixed seasonal pattern of their changes."""
    if not period:
        return values
    dummies = _dummies(len(values), period)
    design = np.column_stack([np.diff(dummies, axis=0), np.ones(len(values) - 1)])
    pattern = np.linalg.lstsq(design, np.diff(values, axis=0), rcond=None)[0][:-1]
    return np.asarray(values - dummies @ pattern)


def find_seasons(draft: Draft) -> int | None:
    """Proposes seasonal dummies. Returns the period, given or found, whether it is used or not."""
    if given := draft.model.settings["seasons"]:
        return given
    table = draft.model.table
    periods = [period for period in _periods(table) if len(table.index) >= 4 * period]
    pvalues = {n: [_pvalue(x, n) for x in standardized(table.values).T] for n in periods}
    if not pvalues:
        return None
    period = min(pvalues, key=lambda n: min(pvalues[n]))
    bar = STRICT / len(table.names)
    names = [name for name, p in zip(table.names, pvalues[period], strict=True) if p <= bar]
    if not names:
        return None
    found = f"A pattern of period {period} in {', '.join(names)}."
    draft.propose("seasons", found, "The model has seasonal dummies.", seasons=period)
    return period
