"""The rows that a typed label names. Every date that a user types is looked up here."""

from __future__ import annotations

import numbers
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._input.dates import label
from cointboot._input.row_times import DAY, Counts, RowTimes, recounted, row_times
from cointboot._input.typed_dates import Span, UnclearDate, span_of
from cointboot._notes import Note

Rows = NDArray[np.intp]
_NO_ROWS: Rows = np.zeros(0, np.intp)


@dataclass(frozen=True)
class _Place:
    """The `rows` that a label names. If it names none, `following` is the first row after it.

    `absent` says that the label is of a row that the data lack, such as a Sunday. `doubt` names
    another way to read it.
    """

    rows: Rows
    following: int | None = None
    absent: bool = False
    doubt: str = ""


class Locator:
    """Finds rows by their labels. `notes` gathers what the user should know of the findings."""

    def __init__(self, index: pd.Index[Any]) -> None:
        self._index, self._times = index, row_times(index)
        self.notes: list[Note] = []

    def row(self, option: str, item: Any) -> int:
        """The one row that `item` names."""
        return self._only(option, item, self._place(option, item))

    def first_row(self, option: str, item: Any) -> int:
        """The row in which something starts: a quarter's first month, or a Sunday's Monday."""
        place = self._place(option, item)
        if len(place.rows) and self._index.is_unique:
            return int(place.rows[0])
        if place.absent and place.following and place.following < len(self._index):
            text = (
                f"{option} has {item}, for which the sample has no row. The next row was taken, "
                f"{label(self._index[place.following])}."
            )
            self.notes.append(Note("date_moved", text))
            return place.following
        return self._only(option, item, place)

    def bounds(self, option: str, item: Any) -> tuple[int, int]:
        """The number of rows before `item`, and the number up to its end."""
        place = self._place(option, item)
        if len(place.rows):
            return int(place.rows[0]), int(place.rows[-1]) + 1
        if place.following is None:
            raise self._no_row(option, item, place)
        return place.following, place.following

    def _only(self, option: str, item: Any, place: _Place) -> int:
        if len(place.rows) > 1:
            raise InputError(
                f"{option} has {item!r}, which is {len(place.rows)} rows; name one, such as "
                f"{self._in_full(place.rows[0])}"
            )
        if not len(place.rows):
            raise self._no_row(option, item, place)
        return int(place.rows[0])

    def _in_full(self, row: int) -> str:
        """A row's label, with its time even at midnight if days have several rows."""
        intraday = self._times is not None and self._times.intraday
        return str(self._index[row]) if intraday else label(self._index[row])

    def _no_row(self, option: str, item: Any, place: _Place) -> InputError:
        remedy = f"give a label from {self._in_full(0)} to {self._in_full(-1)}"
        if (row := place.following) and row < len(self._index):
            before, after = self._in_full(row - 1), self._in_full(row)
            remedy = f"it lies between {before} and {after}, so name one of those"
        return InputError(f"{option} has {item!r}, which is no row of the sample; {remedy}")

    def _place(self, option: str, item: Any) -> _Place:
        index, times = self._index, self._times
        if isinstance(item, bool | np.bool_) or item is None:
            return _Place(_NO_ROWS)
        # Among pairs such as (1974, 1), pandas would take a decimal year for the whole year.
        is_date = times is not None and index.nlevels > 1 and not isinstance(item, tuple)
        if not is_date and len(rows := _labelled(item, index)):
            return _Place(rows)
        try:
            span = None if times is None else span_of(item, times)
            if times is None or span is None:
                return _among_plain_labels(item, index)
            place = _among_dates(span, times)
        except UnclearDate as unclear:
            raise InputError(
                f"{option} has {item!r}, which is not a clear date: {unclear}"
            ) from None
        if place.doubt:
            text = f"{option} has {item}, which was read as a month. It is not {place.doubt}."
            self.notes.append(Note("assumed_dates", text))
        return place


def _number(item: Any) -> float | None:
    if isinstance(item, str | numbers.Real):
        with suppress(ValueError, OverflowError):
            return float(item) if np.isfinite(float(item)) else None
    return None


def _labelled(item: Any, index: pd.Index[Any]) -> Rows:
    """The rows that have `item` as their label. pandas is never left to read text as a date."""
    forms: list[Any] = [item, str(item)]
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        forms = [item] if isinstance(item, type(index[0])) else []
    elif index.dtype.kind in "iuf":
        number = item if isinstance(item, numbers.Integral) else _number(item)
        forms = [] if number is None else [number]
    elif any(isinstance(level, pd.DatetimeIndex | pd.PeriodIndex) for level in _levels(index)):
        forms = []
    for form in forms:
        with suppress(KeyError, TypeError, ValueError, OverflowError, pd.errors.InvalidIndexError):
            if len(rows := np.atleast_1d(np.arange(len(index))[index.get_loc(form)])):
                return rows
    return _NO_ROWS


def _levels(index: pd.Index[Any]) -> list[Any]:
    return list(index.levels) if isinstance(index, pd.MultiIndex) else []


def _among_plain_labels(item: Any, index: pd.Index[Any]) -> _Place:
    """A number among rising numbers, or any other label by the way it is printed."""
    if index.dtype.kind not in "iuf":
        return _Place(np.flatnonzero([label(entry) == label(item) for entry in index]))
    if (number := _number(item)) is None or not index.is_monotonic_increasing:
        return _Place(_NO_ROWS)
    absent = index.dtype.kind != "f" and number.is_integer()
    return _Place(_NO_ROWS, int(np.searchsorted(index.to_numpy(), number)), absent)


def _among_dates(span: Span, times: RowTimes) -> _Place:
    starts, ends = times.starts, times.ends
    if span.offset is not None:
        in_utc = Span(span.start - span.offset, span.end - span.offset, timed=True)
        if times.zoned and (times.intraday or in_utc.start in times.utc):
            span, starts, ends = in_utc, times.utc, times.utc + 1
        elif times.intraday:
            raise UnclearDate("it has a time zone, and the rows have none; leave the zone out")
        elif isinstance(times.dates, pd.DatetimeIndex) and times.zoned:
            there = pd.Timestamp(in_utc.start, unit="us", tz="UTC").tz_convert(times.dates.tz)
            if (there.date() - pd.Timestamp(span.start, unit="us").date()).days:
                raise UnclearDate("it is another day in the rows' time zone; write the day alone")
    rows = np.flatnonzero(starts == span.start) if span.timed else _NO_ROWS
    if not len(rows):
        rows = _overlapping(span, starts, ends)
    if not len(rows) and not times.intraday:
        rows = _overlapping(span, *_periods_of(times))
    if len(rows) > 1 and span.end - span.start < 1.1 * times.step:
        first, second = (label(times.dates[row]) for row in rows[:2])
        raise UnclearDate(f"it may be the row {first} or the row {second}; write one of those")
    later = starts >= span.start
    following = int(later.argmax()) if later.any() else len(starts)
    # A quarter that is dated in February may end there, start there, or have its middle there.
    absent = times.months_a_row == 0 or times.on_calendar
    return _Place(rows, following, absent, span.doubt)


def _overlapping(span: Span, starts: Counts, ends: Counts) -> Rows:
    return np.flatnonzero((starts < span.end) & (ends > span.start))


def _periods_of(times: RowTimes) -> tuple[Counts, Counts]:
    """The starts and the ends of the days, months, quarters or years that time stamps stand for."""
    if not times.months_a_row:
        days = times.starts // DAY * DAY
        return days, days + DAY
    length = times.months_a_row if times.on_calendar else 1
    first = times.months // length * length
    return recounted(first, "M", "us"), recounted(first + length, "M", "us")
