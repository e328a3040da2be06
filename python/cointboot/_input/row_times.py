"""When each row is, whatever kind of label says so."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._input.date_forms import DECIMAL_SLACK, MONTHS
from cointboot._input.dates import are_years

# Times are counted in microseconds from 1970, as the local clock shows them.
Counts = NDArray[np.int64]
SECOND = 10**6
HOUR = 3600 * SECOND
DAY = 24 * HOUR
WEEK = 7 * DAY
MONTH = round(30.436875 * DAY)


def recounted(counts: Any, unit: str, into: str) -> Counts:
    """Counts of one of NumPy's units of time since 1970 as counts of another, rounded down."""
    times = np.asarray(counts, np.int64).astype(f"datetime64[{unit}]")
    return times.astype(f"datetime64[{into}]").astype(np.int64)


def typical(steps: NDArray[Any]) -> int:
    """The median, or the smaller of the two in the middle, since gaps lengthen steps."""
    return int(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else 0


@dataclass(frozen=True)
class RowTimes:
    """The rising dates of some rows. A period lasts from `starts` until before `ends`."""

    dates: pd.DatetimeIndex | pd.PeriodIndex

    @cached_property
    def starts(self) -> Counts:
        if isinstance(self.dates, pd.PeriodIndex):
            return np.asarray(self.dates.asfreq("us", "START").astype("int64"))
        return _microseconds(self.dates.tz_localize(None))

    @cached_property
    def ends(self) -> Counts:
        if isinstance(self.dates, pd.PeriodIndex):
            return np.asarray(self.dates.asfreq("us", "END").astype("int64") + 1)
        return self.starts + 1

    @property
    def zoned(self) -> bool:
        return isinstance(self.dates, pd.DatetimeIndex) and self.dates.tz is not None

    @cached_property
    def utc(self) -> Counts:
        """`starts` in UTC, if the dates have a time zone."""
        if isinstance(self.dates, pd.DatetimeIndex) and self.zoned:
            return _microseconds(self.dates.tz_convert(None))
        return self.starts

    @cached_property
    def step(self) -> int:
        """The typical time from a row to the next."""
        return typical(np.diff(self.utc))

    @property
    def intraday(self) -> bool:
        return 0 < self.step < 20 * HOUR

    @cached_property
    def months(self) -> Counts:
        """The month in which each row starts, counted from 1970."""
        return recounted(self.starts, "us", "M")

    @cached_property
    def months_a_row(self) -> int:
        """3 for quarters, and so on; 0 if the rows are not whole months apart."""
        steps = np.diff(self.months)
        months = typical(steps)
        return months if steps.all() and abs(self.step - months * MONTH) < WEEK else 0

    @cached_property
    def on_calendar(self) -> bool:
        """Whether the rows clearly stand for calendar months, quarters, half-years or years.

        They do if they are dated at the start of those, or at the end.
        """
        length = self.months_a_row
        if length not in (3, 6, 12):
            return length == 1
        begun = recounted(self.months // length * length, "M", "us")
        ended = recounted((self.months // length + 1) * length, "M", "us")
        return bool((self.starts - begun < WEEK).all() or (abs(ended - self.ends) < WEEK).all())

    @property
    def fiscal_lead(self) -> int:
        """The months by which the years of fiscal periods start before the calendar's; else 0."""
        if not isinstance(self.dates, pd.PeriodIndex):
            return 0
        return 12 - MONTHS.get(self.dates.freqstr.partition("-")[2].lower(), 12)


def _microseconds(stamps: pd.DatetimeIndex) -> Counts:
    return stamps.to_numpy().astype("datetime64[us]").astype(np.int64)


def row_times(index: pd.Index[Any]) -> RowTimes | None:
    """The times of rows that have dates, years, decimal years, or pairs such as (1974, 1)."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return RowTimes(index)
    if not are_years(index) or index.nlevels > 2:
        return None
    years = index.get_level_values(0).to_numpy(dtype=float)
    if index.nlevels == 2:
        parts = index.get_level_values(1).to_numpy(dtype=float)
        if parts.min() != 1 or parts.max() not in (2, 4, 12):
            return None
        years = years + (parts - 1) / parts.max()
    if not (0 < years.min() and years.max() < 10_000):
        return None
    for per_year, unit in [(1, "Y"), (4, "Q"), (12, "M")]:
        counts = np.round(years * per_year)
        if abs(counts / per_year - years).max() < DECIMAL_SLACK and (np.diff(counts) > 0).all():
            ordinals = counts.astype(np.int64) - 1970 * per_year
            return RowTimes(pd.PeriodIndex.from_ordinals(ordinals, freq=unit))
    return None
