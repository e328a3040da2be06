"""Finding the columns that say when, so that no date or row number is taken for a series."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._input import date_forms, order
from cointboot._notes import Note, Notes
from cointboot._read import clocks, dates, numbers
from cointboot._read.cells import Column, Parsed, is_missing, listing, remedy, text
from cointboot._read.clocks import one_way

_YEAR = {"year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno", "år", "jaar"}
_QUARTER = {"quarter", "qtr", "quartal", "kvartal", "kwartaal", "trimestre"}
_MONTH = {"month", "mon", "mm", "monat", "mois", "mes", "mese", "måned", "maand"}
_WEEK = {"week", "wk", "woche", "semaine", "semana", "uge"}
_DAY = {"day", "dd", "tag", "jour", "día", "dia", "giorno", "dag"}
_DATE = {"date", "dates", "datum", "dato", "fecha", "datetime", "timestamp", "qdate", "mdate"}
_TIME = _YEAR | _QUARTER | _MONTH | _WEEK | _DAY | _DATE | {"time", "period", "periode", "tid"}
_ROW = {"obs", "observation", "row", "rownames", "id", "no", "nr", "#", "unnamed: 0", "_n"}


def _key(column: Column) -> str:
    return column.name.lower().rstrip(".")


def _says_time(column: Column) -> bool:
    words = re.split(r"[\W_]+", _key(column))
    return _key(column) in _TIME or words[-1] in _DATE or words == ["time", "period"]


def _floats(column: Column) -> NDArray[np.float64] | None:
    """The column as numbers, if every cell is one."""
    cells = column.cells
    if isinstance(cells, Parsed) and (cells.mark == "." or numbers.proven_mark(column) == ","):
        return cells.values if np.all(np.abs(cells.values) < 1e19) else None
    for mark in ".,":
        found = []
        for cell in column.cells:
            value = numbers.parse(cell, mark)
            if value is None or not abs(value) < 1e19:
                break
            found.append(value)
        else:
            return np.array(found)
    return None


def _whole(values: NDArray[np.float64]) -> bool:
    return bool(np.all(values == np.round(values)))


def _is_counter(column: Column) -> bool:
    """Whether the column numbers the rows, perhaps with some of them deleted."""
    if not numbers.is_number(column.cells[0]) or (values := _floats(column)) is None:
        return False
    if not _whole(values):
        return False
    if _key(column) in _ROW and column.name != "NO":  # Norway
        return True
    if column.stub and len(set(values)) == len(values):
        return True
    if not one_way(values):
        return False
    labelled = not column.named and values.min() <= 1 or _key(column) in {"t", "n", "index"}
    return labelled or (len(values) > 4 and np.mean(np.abs(np.diff(values)) == 1) >= 0.9)


def _from_numbers(column: Column, sure: bool) -> pd.Index | None:
    """Dates that look like numbers: 1974, 1974.1, 197401, 19740331, 1974.25, days, Unix time.

    Unless the name or the user says that the column holds dates, they must also be in step.
    """
    first = numbers.parse(column.cells[0], ".") or numbers.parse(column.cells[0], ",") or 0
    if first > 1e8:
        values = _floats(column)
        return None if values is None else clocks.unix(values, column.name, sure)
    if not sure and not 1000 <= first < 3e7:
        return None
    values = _floats(column)
    if values is None or not (sure or one_way(values)):
        return None
    spellings = [[text(cell).replace(",", ".") for cell in column.cells]]
    if np.allclose(values * 100, np.round(values * 100), rtol=0, atol=1e-4):
        # A spreadsheet shortens October, 1974.10, to 1974.1.
        spellings.append([f"{value:.2f}" for value in values])
    readings: list[pd.Index] = []
    for labels in spellings:
        try:
            readings.append(dates.parse(Column(column.name, labels, column.lines), None, Notes()))
        except InputError:
            continue
    if values.min() >= 1000 and values.max() < 3000:
        for unit, per_year in (("year", 1), ("quarter", 4), ("month", 12)):
            if (
                np.abs(values * per_year - np.round(values * per_year)).max()
                < date_forms.DECIMAL_SLACK * per_year
            ):
                months = np.round(values * per_year).astype(np.int64) * (12 // per_year)
                readings.append(dates.periods(months - 1970 * 12, unit))
    if (sure or _whole(values)) and values.min() > 3000 and values.max() < 80000:
        seconds = np.round(values * 86400).astype("timedelta64[s]")
        readings.append(dates.coarsen(pd.DatetimeIndex(np.datetime64("1899-12-30") + seconds)))
    for index in readings:
        if _in_step(index):
            return index
    return readings[0] if sure and readings else None


def _recurring(column: Column, sure: bool) -> pd.Index | None:
    """Dates that look like numbers, each given once for every series of a long table."""
    if not numbers.is_number(column.cells[0]) or not (recurring := column.distinct()):
        return None
    once, places = recurring
    index = _from_numbers(once, sure) if len(once.cells) >= 8 else None
    # Years also recur where another column gives the part of the year.
    if index is None or (isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Y")):
        return None
    return index.take(places)


def _in_step(index: pd.Index) -> bool:
    if len(index) < 3 or not index.is_unique:
        return False
    if isinstance(index, pd.PeriodIndex):
        return bool(np.mean(np.abs(np.diff(index.astype("int64"))) == 1) >= 0.8)
    days = np.abs(np.diff(index.to_numpy()) / np.timedelta64(1, "D"))
    return bool(np.mean(days == 1) >= 0.7 or np.mean(days == 7) >= 0.8)


def _subperiods(column: Column) -> tuple[str, list[int]] | None:
    """A column of parts of a year, as the letter of its unit and its numbers."""
    named = {"Q": _QUARTER, "M": _MONTH, "W": _WEEK}
    letter = next((letter for letter in named if _key(column) in named[letter]), ":")
    parts = []
    for cell in column.cells:
        label = text(cell).removesuffix(".0").rstrip(".")
        found = date_forms.fields(f"2000 {label}") or date_forms.fields(f"{label} 2000")
        if found is None or (unit := date_forms.unit_of(found)) in ("year", "day"):
            return None
        letter = {"quarter": "Q", "month": "M", "semester": "H", "week": "W"}.get(unit, letter)
        parts.append(int(found[unit]))
    if len(set(parts)) < 2 and not _says_time(column):  # a code such as M3 or S1
        return None
    if letter != ":":
        return letter, parts
    if min(parts) < 1 or (length := max(parts)) not in (2, 4, 12):
        return None
    steps = np.diff(parts) % length
    cycles = max(np.mean(steps == 1), np.mean(steps == length - 1)) >= 0.8
    return (letter, parts) if cycles else None


def _joined(columns: Sequence[Column]) -> tuple[Column, list[Column]] | None:
    """Dates spread over a year column and a quarter or month column, and perhaps a day."""
    for year in columns:
        years = [text(cell).removesuffix(".0") for cell in year.cells]
        if not years[0] or not all(re.fullmatch(r"(?:[12]\d{3})?", label) for label in years):
            continue
        for row in range(1, len(years)):  # tables often give the year only where it changes
            years[row] = years[row] or years[row - 1]
        if _key(year) not in _YEAR and np.abs(np.diff(np.array(years, int))).max(initial=0) > 1:
            continue
        finer = [(c, found) for c in columns if c is not year and (found := _subperiods(c))]
        if not finer or len(set(years)) == len(years):
            continue
        column, (letter, parts) = max(finer, key=lambda pair: (pair[1][0] == "M", max(pair[1][1])))
        used = [year, column]
        labels = [f"{y}{letter}{part}" for y, part in zip(years, parts, strict=True)]
        if letter == "M" and (day := next((c for c in columns if _key(c) in _DAY), None)):
            used.append(day)
            labels = [f"{y}-{m}-{text(d)}" for y, m, d in zip(years, parts, day.cells, strict=True)]
        return Column("date", labels, year.lines), used
    return None


def _written_dates(column: Column) -> bool:
    if isinstance(column.cells, Parsed):
        return False
    sample = [text(cell) for cell in column.cells[:: max(1, len(column.cells) // 20)]]
    found = [label for label in sample if date_forms.fields(label) and not numbers.is_number(label)]
    # A column that repeats one date, such as the day of a download, does not label the rows.
    return 2 * len(found) > len(sample) and (len(set(found)) > 1 or len(sample) == 1)


def _resemble_dates(labels: set[str]) -> bool:
    if all(re.search(r"\d.*\d", label) for label in labels):
        return True
    return any(date_forms.fields(label) or label.lower() in date_forms.MONTHS for label in labels)


def _with_clock(column: Column, columns: Sequence[Column]) -> tuple[Column, list[Column]]:
    for clock in columns:
        if all(re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?", text(c)) for c in clock.cells):
            labels = [
                f"{text(day).removesuffix(' 00:00:00')} {time}"
                for day, time in zip(column.cells, clock.cells, strict=True)
            ]
            return Column(column.name, labels, column.lines), [column, clock]
    return column, [column]


def find(
    columns: Sequence[Column], chosen: bool, date_order: str | None, notes: Notes
) -> tuple[pd.Index | None, list[Column]]:
    """The rows' labels and the columns they came from. `chosen` says the user named these."""
    written = [column for column in columns if _written_dates(column)]
    if written:
        best = max(written, key=lambda column: (_key(column) in _TIME, _says_time(column)))
        column, used = _with_clock(best, columns)
        return dates.parse(column, date_order, notes).rename(column.name), used
    for column in columns:
        index = _from_numbers(column, False)
        if index is not None and (chosen or column is columns[0] or _says_time(column)):
            return index.rename(column.name), [column]
    if joined := _joined(columns):
        return dates.parse(joined[0], date_order, notes).rename("date"), joined[1]
    for column in columns:
        sure = chosen or _says_time(column)
        if (index := _from_numbers(column, sure)) is not None:
            return index.rename(column.name), [column]
    for column in columns[:3]:
        if (index := _recurring(column, chosen or _says_time(column))) is not None:
            return index.rename(column.name), [column]
    for column in columns:
        sure = chosen or _says_time(column)
        values = _floats(column) if sure or _is_counter(column) else None
        if values is not None and one_way(values):
            if not (chosen or column.named) and values[0] > values[-1] and values[-1] < 1000:
                raise InputError(
                    f"The row numbers in {column.name!r} run backwards, and no dates show which "
                    f"row is the oldest. Pass {remedy('dates', column.name)} if it is the last, "
                    "or dates=False (--no-dates) if it is the first."
                )
            counts = values.astype(np.int64) if _whole(values) else values
            return pd.Index(counts, name=column.name if column.named else None), [column]
        # Without its dates a file that runs newest first would be tested backwards.
        labels = {text(cell) for cell in column.cells if not is_missing(cell)}
        labels_rows = column is columns[0] or len(labels) == len(column.cells)
        dated = labels_rows and not numbers.is_numeric(column) and _resemble_dates(labels)
        if chosen or ((sure or dated) and len(labels) > 1):
            return dates.parse(column, date_order, notes).rename(column.name), [column]
    return None, []


def is_label(column: Column) -> bool:
    """Whether a numeric column that is not the index still only counts rows or time."""
    if _is_counter(column) or _from_numbers(column, False) is not None:
        return True
    values = _floats(column) if _says_time(column) or text(column.cells[0]).isdecimal() else None
    if values is None:
        return False
    if _says_time(column):
        return _whole(values) or one_way(values)
    # Years that repeat from row to row, and quarters, weekdays or months that go round.
    steps = set(np.diff(values))
    if 1000 < values[0] < 3000:
        return steps in ({0, 1}, {0, -1})
    cycles = [{way, way * (1 - length)} for length in (4, 5, 7, 12) for way in (1, -1)]
    return values.min() == 1 and steps - {0} in cycles


def is_series(column: Column) -> bool:
    return numbers.is_numeric(column) and not is_label(column)


def refuse_other_dates(table: Sequence[Column], index: Column, series: Sequence[Column]) -> None:
    """Downloads pasted side by side each bring their own dates, which need not line up."""

    def form(column: Column) -> set[str]:
        return set(date_forms.fields(text(column.cells[0])) or ())

    beyond = False  # a column of numbers stands between the two columns of dates
    for column in table[table.index(index) + 1 : max(map(table.index, series))]:
        if column in series or is_series(column):
            beyond = True
        elif (
            beyond
            and form(column) == form(index)
            and (_written_dates(column) or _says_time(column))
        ):
            pairs = enumerate(zip(index.cells, column.cells, strict=True))
            row = next((i for i, (ours, theirs) in pairs if theirs not in ("", ours)), None)
            if row is not None:
                raise InputError(
                    f"{column.place(row)} is not the row's date, {text(index.cells[row])}, so the "
                    "series beside it may be out of line. Give each date one row or, if one column "
                    f"dates all the series, name it, as in {remedy('dates', index.name)}."
                )


def refuse_hidden_clock(unused: Sequence[Column]) -> None:
    """Dates in an unknown code still show that an otherwise undated file runs backwards."""
    for column in unused:
        parsed = [numbers.parse(cell, ".") or numbers.parse(cell, ",") for cell in column.cells]
        values = np.array([value for value in parsed if value is not None])
        if clocks.ticks(values) and np.median(np.diff(values)) < 0:
            raise InputError(
                f"Column {column.name!r} falls like dates that run backwards, but is in no known "
                "form. Put the oldest row first or, if it is first already, pass dates=False "
                "(--no-dates)."
            )


def oldest_first(frame: pd.DataFrame, source: Column, notes: Notes) -> pd.DataFrame:
    """The frame in the order of time, with an empty row for each period that the file skips."""
    if order.is_newest_first(frame.index, source.lines):
        frame = frame.iloc[::-1]
        notes.add("reversed", "The file has its newest row first, so the rows were reversed.")
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        full = order.without_gaps(index)
        if absent := [str(period) for period in full.difference(index)]:
            notes.add(
                "skipped_dates",
                f"The file has no row for {listing(absent, 3)}; the values are missing.",
            )
            return frame.reindex(full)
    else:
        notes.extend(uneven_steps(index))
    return frame


def uneven_steps(index: pd.Index) -> list[str]:
    """A note on the oddest step between rising days or row numbers, if one is odd."""
    if isinstance(index, pd.PeriodIndex) or (row := order.most_uneven_step(index)) is None:
        return []
    return [
        Note(
            "skipped_dates",
            f"The rows are unevenly spaced (as from {index[row]} to {index[row + 1]}); the "
            "tests treat them as consecutive.",
        )
    ]
