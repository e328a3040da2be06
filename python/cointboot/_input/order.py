"""The order of the dates and the gaps between them, for frames and for files alike."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError

# A step this many times the usual one is a gap. Months and years differ in length by less.
_LONG_STEP = 1.5


def is_newest_first(dates: pd.Index[Any], lines: Sequence[int] | None = None) -> bool:
    """Whether the dates run backwards. Missing, repeated and shuffled dates are errors.

    For a file, `lines` has the line of each row, and the errors name it.
    """
    refuse_missing_dates(dates)
    if dates.has_duplicates:
        raise _repeated(dates, lines)
    if dates.is_monotonic_increasing:
        return False
    if dates.is_monotonic_decreasing:
        return True
    raise _shuffled(dates, lines)


def refuse_missing_dates(dates: pd.Index[Any]) -> None:
    if dates.nlevels == 1 and dates.hasnans:
        row = int(np.argmax(dates.isna()))
        raise InputError(f"row {row} (counting from 0) has no date; give it one or drop the row")


def _repeated(dates: pd.Index[Any], lines: Sequence[int] | None) -> InputError:
    row = int(np.argmax(dates.duplicated()))
    if lines is None:
        return InputError(f"the date {dates[row]} is repeated; keep one row for each date")
    earlier = int(np.argmax(dates == dates[row]))
    return InputError(
        f"The date {dates[row]} on line {lines[row]} is also on line {lines[earlier]}. Keep one "
        "row a date, with a column for each series."
    )


def _shuffled(dates: pd.Index[Any], lines: Sequence[int] | None) -> InputError:
    """Names the first row that goes against the direction of most."""
    places_in_time = np.argsort(dates.argsort())
    rises = np.diff(places_in_time) > 0
    mostly_rises = rises.mean() >= 0.5
    row = int(np.argmax(rises != mostly_rises)) + 1
    date, before = dates[row], dates[row - 1]
    if lines is None:
        return InputError(
            f"the dates are out of order: {date} follows {before}; sort the rows by date"
        )
    return InputError(
        f"The dates are out of order: {date} on line {lines[row]} follows {before}. Sort the rows "
        "by date."
    )


def first_gap(dates: pd.Index[Any]) -> int | None:
    """The row after which rising dates first skip a period. This is what a test warns of."""
    if len(dates) < 3 or dates.nlevels > 1:
        return None
    steps = _calendar_steps(dates)
    is_gap = steps > _LONG_STEP * np.median(steps) + 1e-9
    return int(np.argmax(is_gap)) if is_gap.any() else None


def _calendar_steps(dates: pd.Index[Any]) -> NDArray[Any]:
    """Steps in months or, for finer dates, in days. Under a week counts as one: markets close."""
    if not isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex):
        return np.diff(np.asarray(dates))
    years = np.asarray(dates.year)
    months: NDArray[Any] = np.diff(years * 12 + np.asarray(dates.month))
    if months.min() > 0:
        return months
    days: NDArray[Any] = np.diff(years * 365.25 + np.asarray(dates.day_of_year))
    return days.clip(min=7)


def usual_step(steps: NDArray[Any]) -> Any:
    """The median, as one of the steps: the larger of the two in the middle."""
    return np.sort(steps)[len(steps) // 2]


def most_uneven_step(dates: pd.Index[Any]) -> int | None:
    """The row after which rising dates take their oddest step, if it is odd enough to mention.

    This is what the reader warns of. Unlike `first_gap` it sees a step that is too short, as when
    a download of monthly values ends with today's.
    """
    if len(dates) < 3:
        return None
    steps = np.diff(dates.to_numpy())
    usual = usual_step(steps)
    row = int(np.abs(steps - usual).argmax())
    # Daily data skip weekends and holidays as a matter of course.
    if isinstance(dates, pd.DatetimeIndex) and max(steps[row], usual) <= np.timedelta64(5, "D"):
        return None
    is_even = 1 / _LONG_STEP <= steps[row] / usual <= _LONG_STEP
    return None if is_even else row


def without_gaps(periods: pd.PeriodIndex) -> pd.PeriodIndex:
    """Rising periods, with those that they skip put in."""
    if len(periods) < 3:
        return periods
    step = int(np.gcd.reduce(np.diff(periods.astype("int64"))))
    return pd.period_range(periods[0], periods[-1], name=periods.name)[::step]
