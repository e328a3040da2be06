"""Date labels as people write them, turned into an index."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input import date_forms
from cointboot._input.date_forms import Fields, fields, unit_of
from cointboot._notes import Notes
from cointboot._read.cells import Cell, Column, remedy, text

_ISO_DAY = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2}:[0-9]{2})?")


def is_date(cell: Cell) -> bool:
    return fields(text(cell)) is not None


def parse(column: Column, date_order: str | None, notes: Notes) -> pd.Index:
    """The column's labels as periods or, if they are finer than months, as time stamps."""
    if (stamps := _iso_days(column)) is not None:
        return coarsen(stamps)
    if recurring := column.distinct():
        return parse(recurring[0], date_order, notes).take(recurring[1])
    rows: list[Fields] = []
    for row, cell in enumerate(column.cells):
        found = fields(text(cell))
        if found is None:
            raise InputError(
                f"{column.place(row)} is not a date in a known form, such as 1974Q1, 1974M01 or "
                "1974-03-31. Correct it, or pass dates=False (--no-dates) to take the rows in the "
                "file's order, oldest first."
            )
        if rows and unit_of(found) != unit_of(rows[0]):
            raise InputError(
                f"{column.place(row)} is another kind of date than {column.place(0)}. "
                "Keep the rows of one frequency."
            )
        rows.append(found)
    unit = unit_of(rows[0])
    if unit == "day":
        return _calendar(column, rows, date_order, notes)
    years = _years([found["year"] for found in rows], notes)
    parts = [1 if unit == "year" else int(found[unit]) for found in rows]
    if any("year_first" in found for found in rows):
        _refuse_days_without_year(column, np.array(years) * 12 + np.array(parts))
    if unit == "part":
        if len(rows) > 1 and parts == [(year + 1) % 100 for year in years]:
            notes.add(
                "assumed_dates",
                f"{column.place(0)} was read as the fiscal year that starts in {years[0]}.",
            )
            unit, parts = "year", [1] * len(rows)
        elif max(parts) == 2 and len(set(years)) > 2:
            unit = "semester"
        else:
            unit = "quarter" if max(parts) <= 4 and len(set(years)) > 1 else "month"
    per_year = {"year": 1, "semester": 2, "quarter": 4, "month": 12, "week": 53}[unit]
    for row, part in enumerate(parts):
        if not 1 <= part <= per_year:
            raise InputError(f"{column.place(row)} has no valid {unit}. Correct the date.")
    if unit == "week":
        mondays = list(map(date_forms.monday_of, years, parts))
        return pd.DatetimeIndex(np.array(mondays, dtype="datetime64[us]"))
    return periods((np.array(years) - 1970) * 12 + (np.array(parts) - 1) * (12 // per_year), unit)


def _iso_days(column: Column) -> pd.DatetimeIndex | None:
    """The commonest form of date, which NumPy parses in one go."""
    if not all(isinstance(cell, str) and _ISO_DAY.fullmatch(cell) for cell in column.cells):
        return None
    try:
        return pd.DatetimeIndex(np.array(list(column.cells), dtype="datetime64[us]"))
    except ValueError:
        return None


def _refuse_days_without_year(column: Column, months: np.ndarray) -> None:
    """19-Dec is December 2019 only if the rows then go from month to month, or by quarters."""
    steps = np.abs(np.diff(months))
    if len(steps) < 2 or max(np.mean(steps == 1), np.mean(steps == 3)) < 0.8:
        raise InputError(
            f"{column.place(0)} seems to be a day without its year. Write the dates in full, or "
            "pass dates=False (--no-dates) to take the rows in the file's order, oldest first."
        )


def periods(months: np.ndarray, unit: str) -> pd.Index:
    """An index of one unit from months counted since January 1970."""
    if unit == "semester":  # pandas has no half-year period
        return pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[us]"))
    length = {"year": 12, "quarter": 3, "month": 1}[unit]
    return pd.PeriodIndex.from_ordinals(months // length, freq=unit[0].upper())


def _years(written: Sequence[str], notes: Notes) -> list[int]:
    years = np.array([int(year) for year in written])
    if years.min() >= 100:
        return list(map(int, years))
    # Neighbouring rows are less than half a century apart, and data seldom lie far ahead.
    years = years[0] + np.concatenate([[0], np.cumsum((np.diff(years) + 50) % 100 - 50)])
    years += (dt.date.today().year + 10 - years.max()) // 100 * 100
    notes.add("assumed_dates", f"Two-digit years were read as {years.min()} to {years.max()}.")
    return list(map(int, years))


def _calendar(column: Column, rows: list[Fields], date_order: str | None, notes: Notes) -> pd.Index:
    orders = date_forms.possible_orders([found for found in rows if "a" in found], date_order)
    readings: dict[str, tuple[pd.Index, Notes]] = {}
    failures: list[_BadDate] = []
    for order in orders:
        said = Notes()
        try:
            index = coarsen(_stamps(rows, order, said))
        except _BadDate as failure:
            failures.append(failure)
        else:
            if not any(index.equals(other) for other, _ in readings.values()):
                readings[order] = index, said
    if not readings:
        raise InputError(
            f"{column.place(max(failure.row for failure in failures))} is not a day of the "
            "calendar when read like the rows above it. Correct the date."
        )
    likely = [order for order in readings if _evenly_spaced(readings[order][0])]
    reason = "spaces them evenly"
    if not likely and "ymd" in orders:
        likely = _in_sequence({order: index for order, (index, _) in readings.items()})
        reason = "keeps the rows in sequence"
    likely = likely or list(readings)
    if len(likely) > 1:
        raise InputError(
            f"The order of day, month and year in {column.place(0)} is unclear. Pass "
            + " or ".join(remedy("date_order", order) for order in likely)
            + "."
        )
    index, said = readings[likely[0]]
    if len(readings) > 1:
        said.add(
            "assumed_dates", f"Dates were read in the order {likely[0]}, which alone {reason}."
        )
    notes.extend(said)
    return index


def _in_sequence(readings: dict[str, pd.Index]) -> list[str]:
    """The orders under which the dates run one way."""
    orders = [
        order
        for order, index in readings.items()
        if index.is_monotonic_increasing or index.is_monotonic_decreasing
    ]
    # Days that were sorted as text run one way too, if the day is taken for the year.
    years = {order: np.ptp([date.year for date in index]) for order, index in readings.items()}
    if "ymd" in orders and years["ymd"] > min(years.values()):
        return []
    return orders


class _BadDate(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def _stamps(rows: list[Fields], order: str, notes: Notes) -> pd.DatetimeIndex:
    days = [date_forms.day_parts(found, order) for found in rows]
    years = _years([day["y"] for day in days], notes)
    # Clocks that change with daylight saving repeat an hour, so intraday times go to UTC.
    intraday = len({tuple(day.values()) for day in days}) < len(days)
    stamps, shifted = [], False
    for row, (found, day, year) in enumerate(zip(rows, days, years, strict=True)):
        try:
            stamp = date_forms.moment(found, year, int(day["m"]), int(day["d"]))
        except (ValueError, OverflowError):
            raise _BadDate(row) from None
        if intraday and (offset := date_forms.utc_offset(found)):
            stamp, shifted = stamp - offset, True
        stamps.append(stamp)
    if shifted:
        notes.add("assumed_dates", "The times were converted to UTC. Name any row by its UTC time.")
    return pd.DatetimeIndex(np.array(stamps, dtype="datetime64[us]"))


def coarsen(stamps: pd.DatetimeIndex) -> pd.Index:
    """Periods for days that stand for their month, quarter or year, so that gaps show."""
    if len(stamps) < 3:
        return stamps
    distinct = np.unique(stamps.to_numpy())
    steps = np.diff(distinct.astype("datetime64[M]").astype(np.int64))
    if len(steps) == 0 or steps.min() == 0:
        return stamps
    unit = {1: "month", 3: "quarter", 12: "year"}.get(int(np.gcd.reduce(steps)))
    months = stamps.to_numpy().astype("datetime64[M]").astype(np.int64)
    return stamps if unit is None else periods(months, unit)


def _evenly_spaced(index: pd.Index) -> bool:
    if not (index.is_monotonic_increasing or index.is_monotonic_decreasing):
        return False
    if isinstance(index, pd.PeriodIndex):
        return bool(np.median(np.abs(np.diff(index.astype("int64")))) == 1)
    return bool(np.all(np.abs(np.diff(index.to_numpy())) <= np.timedelta64(14, "D")))
