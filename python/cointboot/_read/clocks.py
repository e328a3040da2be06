"""Columns of numbers that tell the time, whatever they are called."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._input.order import usual_step
from cointboot._read import dates

_UNIX_WORDS = {"unix", "unixtime", "epoch", "ts", "time", "timestamp", "opentime", "closetime"}
_MINUTE, _HOUR, _DAY, _WEEK = 60, 3600, 86400, 604800


def one_way(values: NDArray[np.float64]) -> bool:
    later, earlier = values[1:], values[:-1]
    return len(values) > 2 and bool((later > earlier).all() or (later < earlier).all())


def unix(values: NDArray[np.float64], name: str, sure: bool) -> pd.Index | None:
    """The dates, if the values count seconds, or thousandths of them and so on, since 1970."""
    if values.min() <= 1e8:
        return None
    per_second = 1000.0 ** np.floor(np.log10(values.max() / 1e7) / 3)
    seconds = values / per_second
    named = sure or not _UNIX_WORDS.isdisjoint(re.split(r"[\W_]+", name.lower()))
    recent = 1e9 < seconds.min() and seconds.max() < 2.2e9  # 2001 to 2039
    # Trades come at odd times, but no amount of trillions creeps one way by so little.
    trades = recent and per_second > 1 and len(values) >= 10 and np.ptp(seconds) < 100 * _DAY
    if not ((named or trades) and one_way(values)) and not _keeps_time(seconds, recent):
        return None
    micro = np.round(values * (1e6 / per_second)).astype(np.int64)
    return dates.coarsen(pd.DatetimeIndex(micro.astype("datetime64[us]")))


def _keeps_time(seconds: NDArray[np.float64], recent: bool) -> bool:
    """Whether the steps are a clock's. A population or a money stock can be just as large."""
    steps = np.abs(np.diff(seconds)).round(3)
    steps = steps[steps > 0]
    if len(steps) < max(4, 0.8 * (len(seconds) - 1)) or seconds.max() > 4.2e9:
        return False
    if np.mean(steps % _HOUR == 0) >= 0.9:
        return True
    if not recent:
        return False
    usual = np.median(steps)
    if usual >= 1 and _HOUR % usual == 0 and np.mean(steps == usual) >= 0.7:
        return True
    # A feed that is polled is a little late each time.
    beats = (_MINUTE, 5 * _MINUTE, _HOUR, _DAY, _WEEK)
    return any(np.mean(np.abs(steps - beat) < 0.02 * beat) >= 0.7 for beat in beats)


def ticks(values: NDArray[np.float64]) -> bool:
    """Whether most steps are a calendar's or a counter's, as in dates with a typing error."""
    values = values[np.isfinite(values)]
    # Codes for days are large, and weekends and holidays make them less regular.
    share = 0.7 if np.all(values > 1000) else 0.8
    # However dates are coded, they gain the same in every year, week or row, leap days apart.
    for lag in (1, 2, 4, 5, 12):
        later, earlier = values[lag:], values[:-lag]
        one_sign = max(np.count_nonzero(later > earlier), np.count_nonzero(later < earlier))
        if len(later) < 7 or one_sign / len(later) < share:
            continue
        gains = later - earlier
        usual = usual_step(gains)
        if usual != 0 and np.mean(np.abs(gains - usual) <= 0.006 * abs(usual)) >= share:
            return True
    return False


def repeats(values: NDArray[np.float64], index: pd.Index | None) -> bool:
    """Whether the values are the dates of `index` in another code, such as 2015.0417 or 150131."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return False
    if len(values) < 8 or not one_way(values):
        return False
    years = np.asarray(index.year) % 100
    if any(np.array_equal(values // shift % 100, years) for shift in (1, 100, 10_000)):
        return True
    time = np.asarray(index.astype("int64"), dtype=float)
    if not one_way(time):
        return False
    line = values[0] + (values[-1] - values[0]) * (time - time[0]) / (time[-1] - time[0])
    on_line = np.abs(values - line).max() < 0.15 * np.median(np.abs(np.diff(values)))
    return bool(on_line) and ticks(values)
