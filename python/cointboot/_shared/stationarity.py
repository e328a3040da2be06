"""A quick look at whether single series are stationary, for the notes."""

from __future__ import annotations

import numpy as np

from cointboot._input.data import Array
from cointboot._input.options import Model
from cointboot._notes import Note

# The 1% points of the Dickey-Fuller t, with a constant and with a trend too (Fuller 1976).
_CRITICAL = {False: -3.43, True: -3.96}


def _dickey_fuller(series: Array, lags: int, trend: bool) -> float:
    """The augmented Dickey-Fuller t in an autoregression of order `lags`."""
    series = series / np.abs(series).max()
    steps, nobs = np.diff(series), len(series) - lags
    columns = [np.ones(nobs), *([np.arange(nobs) / nobs] if trend else [])]
    columns += [steps[lags - 1 - lag : len(steps) - lag] for lag in range(1, lags)]
    columns += [series[lags - 1 : -1] - series[0], steps[lags - 1 :]]
    if nobs <= len(columns):
        return 0.0
    upper = np.asarray(np.linalg.qr(np.column_stack(columns), mode="r"))
    noise = abs(upper[-1, -1]) / np.sqrt(nobs - len(columns) + 1)
    return float(np.sign(upper[-2, -2]) * upper[-2, -1] / max(noise, 1e-300))


def stationary_series(model: Model, lags: int) -> list[str]:
    """The series whose unit root is rejected at 1%."""
    trend = model.core["deterministic"].endswith("trend")
    return [
        name
        for name, series in zip(model.table.names, model.table.values.T, strict=True)
        if _dickey_fuller(series, lags, trend) < _CRITICAL[trend]
    ]


def stationarity_notes(model: Model, lags: int) -> list[Note]:
    """What a test that has found cointegration must add if a series is stationary."""
    names = stationary_series(model, lags)
    if not names:
        return []
    text = (
        f"Stationary by itself (Dickey-Fuller test, 1% level): {', '.join(names)}. A stationary "
        "series adds one to the rank, and makes a test of no cointegration reject, without being "
        "cointegrated with anything."
    )
    return [Note("stationary_series", text)]
