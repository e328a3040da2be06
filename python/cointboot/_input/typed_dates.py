"""The stretch of time that a typed date stands for.

The forms are those of a date in a file. A file's other dates settle what one date leaves open,
such as whether 1974:2 is a quarter. Here the rows of the data settle it, or the date is refused.
"""

from __future__ import annotations

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cointboot._input import date_forms
from cointboot._input.date_forms import DECIMAL_SLACK, Fields
from cointboot._input.row_times import DAY, SECOND, WEEK, RowTimes, recounted

_MONTHS_IN = {"year": 12, "semester": 6, "quarter": 3, "month": 1}
_DECIMAL = re.compile(r"[12]\d{3}\.\d+")
_WHOLE_HOUR = re.compile(r"\d{4}-\d\d-\d\d[ Tt]\d\d")
_FISCAL = "the rows are fiscal periods; write it as their labels are written, or as a day"
_BY_LETTER = "write it as 1980Q2 or 1980M06"


class TextInOrder(str):
    """Typed text whose order of day, month and year is known, as from `--date-order`."""

    order: str

    @classmethod
    def of(cls, text: str, order: str | None) -> str:
        if order is None:
            return text
        known = cls(text)
        known.order = order
        return known


class UnclearDate(Exception):
    """The date can be read in several ways, or in none. The message ends with the remedy."""


@dataclass(frozen=True)
class Span:
    """From `start` until before `end`, on the clock of `RowTimes`.

    A time of day is `timed`, and `offset` is its lead on UTC, if that was written. `doubt` names
    another way to read the text.
    """

    start: int
    end: int
    timed: bool = False
    offset: int | None = None
    doubt: str = field(default="", compare=False)


def span_of(item: Any, rows: RowTimes) -> Span | None:
    """None if the item is in no known form of date."""
    if isinstance(item, pd.Period):
        return _period(item, rows)
    if isinstance(item, int | np.integer) and len(str(item)) not in (4, 6, 8):
        return None  # A whole number among dates is never a row's place.
    text = str(item).strip()
    found = date_forms.fields(f"{text}:00" if _WHOLE_HOUR.fullmatch(text) else text)
    if _DECIMAL.fullmatch(text):
        spans, remedy = _with_point(text, rows), _BY_LETTER
    elif found is None:
        return None
    elif date_forms.unit_of(found) == "day":
        spans = _days(found, getattr(item, "order", None), rows)
        remedy = "write it as 1980-06-30"
        if "a" in found and not isinstance(item, TextInOrder):
            remedy += ", or give the command --date-order"
    elif "part" in found:
        spans, remedy = _numbered_part(text, found, rows), _BY_LETTER
    else:
        spans, remedy = _named_part(found, rows), "write its year in full, as in 1980M06"
    if len(set(spans)) == 1:
        return spans[0]
    days = [str(np.datetime64(span.start, "us"))[:10] for span in dict.fromkeys(spans)]
    cause = f"it may start on {' or on '.join(days)}" if days else "it does not fit the calendar"
    raise UnclearDate(f"{cause}; {remedy}")


def _period(period: pd.Period, rows: RowTimes) -> Span:
    own = RowTimes(pd.PeriodIndex([period]))
    # 1983Q1 of the calendar would be taken for another row than the one that is labelled 1983Q1.
    if rows.fiscal_lead not in (0, own.fiscal_lead) and own.ends[0] - own.starts[0] > 80 * DAY:
        raise UnclearDate(_FISCAL)
    return Span(int(own.starts[0]), int(own.ends[0]))


def _months(year: int, part: int, length: int, rows: RowTimes, doubt: str = "") -> list[Span]:
    """A part of a year, counted from 1, that is `length` months long; nothing if there is none."""
    if not 1 <= part <= 12 // length:
        return []
    first = (year - 1970) * 12 + (part - 1) * length
    if rows.fiscal_lead and length > 1:
        if length != rows.months_a_row:
            raise UnclearDate(_FISCAL)
        first -= rows.fiscal_lead
    start, end = recounted([first, first + length], "M", "us").tolist()
    return [Span(start, end, doubt=doubt)]


def _years(written: str, rows: RowTimes) -> list[int]:
    """A year of two digits is any such year of the sample, or else the nearest."""
    if len(written) > 2:
        return [int(written)]
    first, last = (1970 + int(rows.months[at]) // 12 for at in (0, -1))
    years = range(first // 100 * 100 - 100 + int(written), last + 101, 100)
    inside = [year for year in years if first <= year <= last]
    return inside or [min(years, key=lambda year: max(first - year, year - last))]


def _days(found: Fields, order: str | None, rows: RowTimes) -> list[Span]:
    length, offset = DAY, date_forms.utc_offset(found)
    if "hour" in found:
        length = 1 if "." in found.get("second", "") else SECOND * (1 if "second" in found else 60)
    lead = None if offset is None else offset // dt.timedelta(microseconds=1)
    spans = []
    for each in date_forms.possible_orders([found] if "a" in found else [], order):
        parts = date_forms.day_parts(found, each)
        for year in _years(parts["y"], rows):
            with suppress(ValueError, OverflowError):
                start = _count(date_forms.moment(found, year, int(parts["m"]), int(parts["d"])))
                spans.append(Span(start, start + length, "hour" in found, lead))
    return spans


def _count(moment: dt.date) -> int:
    return int(np.datetime64(moment, "us").astype(np.int64))


def _named_part(found: Fields, rows: RowTimes) -> list[Span]:
    """A year, or a half, quarter, month or week that says which it is."""
    unit, written = date_forms.unit_of(found), found["year"]
    if unit == "week":
        year, week = int(written), int(found["week"])
        monday = date_forms.monday_of(year, week)
        exists = monday.isocalendar()[:2] == (year, week)
        return [Span(_count(monday), _count(monday) + WEEK)] if exists else []
    if unit == "month" and not rows.months_a_row and 1 <= int(written) <= 31:
        raise UnclearDate("it may be a day without its year; write it as 1980-06-30 or 1980M06")
    part = 1 if unit == "year" else int(found[unit])
    years = _years(written, rows)
    return [span for year in years for span in _months(year, part, _MONTHS_IN[unit], rows)]


def _numbered_part(text: str, found: Fields, rows: RowTimes) -> list[Span]:
    """1974:2, 1974-02, 2/1974 or 197402, which is a month unless the rows suggest otherwise."""
    year, part, length = int(found["year"]), int(found["part"]), rows.months_a_row
    if length == 12 and part == (year + 1) % 100:
        # As in a file, 1974/75 is the row of 1974. Rows that are dated otherwise leave that open.
        if not rows.on_calendar:
            raise UnclearDate("it may be a fiscal year or a month; write the row's own date")
        return _months(year, 1, 12, rows)
    month = _months(year, part, 1, rows)
    if length not in (3, 6) or part > 12 // length or (part == 1 and rows.on_calendar):
        return month
    own = _months(year, part, length, rows)
    if ":" in text or "(" in text:
        return own
    if len(found["part"]) == 1:
        return own + month
    # The reader makes periods of a column such as 1974-01 to 1974-04, and never time stamps.
    if isinstance(rows.dates, pd.PeriodIndex) and rows.dates.freqstr.startswith("Q"):
        return _months(year, part, 1, rows, f"{year}Q{part}")
    return month


def _with_point(text: str, rows: RowTimes) -> list[Span]:
    """1974.25 is a decimal year, and 1974.2 the second quarter or month. Some text can be both."""
    year, digits = int(text[:4]), text[5:]
    length = rows.months_a_row if rows.months_a_row in (3, 6, 12) else 1
    spans = []
    if len(digits) <= 2 and length < 12:
        spans += _months(year, int(digits), length, rows)
    if digits == "1" and length == 1:  # A spreadsheet, or Python, shortens 1974.10 to 1974.1.
        spans += _months(year, 10, 1, rows)
    fraction, per_year = float(f"0.{digits}"), 12 // length
    if abs(fraction - round(fraction * per_year) / per_year) < DECIMAL_SLACK:
        if not rows.months_a_row or rows.fiscal_lead:
            raise UnclearDate("a decimal year does not name one of these rows; write its date")
        spans += _months(year, round(fraction * per_year) + 1, length, rows)
    return spans
