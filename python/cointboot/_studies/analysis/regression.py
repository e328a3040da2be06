"""Least squares on single series, and the tails that its tests need."""

from __future__ import annotations

import numpy as np

from cointboot._input.data import Array


def standardized(values: Array) -> Array:
    """Columns that start at zero, and whose largest change is 1."""
    values = values / abs(values).max(axis=0)
    return np.asarray((values - values[0]) / abs(np.diff(values, axis=0)).max(axis=0))


def lagged(series: Array, lags: int) -> tuple[Array, Array]:
    """A series from its row `lags` on, and its lags as columns."""
    windows = np.lib.stride_tricks.sliding_window_view(series, lags + 1)
    return windows[:, -1], windows[:, :-1]


def residuals(y: Array, *columns: Array) -> Array:
    """What a constant and the columns leave of `y`."""
    x = np.column_stack([np.ones(len(y)), *columns])
    return np.asarray(y - x @ np.linalg.lstsq(x, y, rcond=None)[0])


def regress(y: Array, *columns: Array) -> tuple[Array, float]:
    """The coefficients, with a constant's first, and the sum of squared residuals."""
    x = np.column_stack([np.ones(len(y)), *columns])
    coefficients = np.linalg.lstsq(x, y, rcond=None)[0]
    return coefficients, max(float(((y - x @ coefficients) ** 2).sum()), 1e-30)


def exclusion_pvalue(y: Array, kept: Array, tested: Array) -> float:
    """The F test that the `tested` columns do not belong beside a constant and the `kept`."""
    count = tested.shape[1]
    left = len(y) - 1 - kept.shape[1] - count
    if left < 5:
        return 1.0
    short, long = regress(y, kept)[1], regress(y, kept, tested)[1]
    return f_tail((short / long - 1) * left / count, count, left)


def f_tail(value: float, above: int, below: int) -> float:
    from scipy.special import fdtrc

    return float(fdtrc(above, below, max(value, 0.0)))


def chi2_tail(value: float, df: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(df, max(value, 0.0)))
