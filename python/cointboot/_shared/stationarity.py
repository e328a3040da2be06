"""A quick look at whether single series are stationary, for the notes."""

from __future__ import annotations

from cointboot import _core
from cointboot._input.prepared import Model
from cointboot._notes import Note

# The 1% points of the Dickey-Fuller t, with a constant and with a trend too (Fuller 1976).
_CRITICAL = {False: -3.43, True: -3.96}


def stationary_series(model: Model, lags: int) -> list[str]:
    """The series whose unit root is rejected at 1%."""
    trend = model.settings["deterministic"].endswith("trend")
    return [
        name
        for name, series in zip(model.table.names, model.table.values.T, strict=True)
        if _core.dickey_fuller(series, lags, trend) < _CRITICAL[trend]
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
