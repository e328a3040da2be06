"""What a call returned, in JSON's types, and the part of that which a release promises."""

import math

import cointboot as cb
import numpy as np
import pandas as pd

ANY = "*"  # in place of a value: the key must be there, whatever it holds
# Prose, and what rests on the check for stationary series, which no option controls.
_OPEN = {
    "notes",
    "verdict",
    "next_steps",
    "error",
    "stationary",
    "trend_stationary",
    "cointegrated",
}
# `analyze` and `screen` choose their own steps. Their options settle only these values.
_SETTLED = {
    "analyze": {"nobs", "lags", "seed", "rank_test"},
    "screen": {"series", "statistic", "lags", "nobs", "relation", "seed", "level"},
    # A call that leaves a choice to the package, which pins only the keys of its result.
    "keys": set(),
}
_STEPS = {"combined_test", "vecm", "diagnostics", "memory"}


def _plain(value):
    if isinstance(value, pd.DataFrame | pd.Series | dict):
        return {str(label): _plain(item) for label, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def snapshot(value):
    """A result's `to_dict()` with its draws and its table's columns; a frame with its `attrs`."""
    if isinstance(value, cb.Process):
        return snapshot(cb.simulate(value, 12, burn_in=0, seed=1))
    if isinstance(value, pd.DataFrame):
        return _plain(value) | {"attrs": _plain(value.attrs)}
    if isinstance(value, np.ndarray | pd.Series | dict):
        return _plain(value)
    found = value.to_dict() | {"to_frame": dict.fromkeys(map(str, value.to_frame()), ANY)}
    if hasattr(value, "null_distribution"):
        found["null_distribution"] = _plain(value.null_distribution)
    return found


def _without_open(value):
    if isinstance(value, dict):
        return {key: ANY if key in _OPEN else _without_open(x) for key, x in value.items()}
    return [_without_open(item) for item in value] if isinstance(value, list) else value


def _only(settled, found):
    def promise(key, value):
        if key in settled or key in ("attrs", "to_frame"):
            return value
        if key == "groups":
            return [_only(settled, group) for group in value]
        if key in _STEPS and settled and value is not None:
            return dict.fromkeys(value, ANY)
        return ANY

    return {key: promise(key, value) for key, value in found.items()}


def promised(found, function=None):
    """The snapshot, with `ANY` for each value that a later release may change."""
    return _without_open(_only(_SETTLED[function], found) if function in _SETTLED else found)
