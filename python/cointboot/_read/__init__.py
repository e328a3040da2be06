"""Reading a table of time series from a file, as people really save them."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._notes import Note, Notes
from cointboot._read import clocks, formats, labels, limits, long, numbers, stacked, timeline
from cointboot._read.cells import Column, listing, on_rows, remedy
from cointboot._read.panel import by_unit, numbered_time

__all__ = ["read"]


def read(
    file: str | os.PathLike[str] | IO[bytes],
    *,
    columns: str | Sequence[str] | None = None,
    field: str | None = None,
    dates: str | Sequence[str] | Literal[False] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    prefer_frequency: Literal["year", "semester", "quarter", "month", "week", "day"] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: str | Sequence[str] | None = None,
    header: int | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    panel: bool | str = False,
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, Excel, Stata, Parquet, R, gretl or JMulTi file.

    The dialect is worked out from the content. Where the file can be read in two ways, an
    `InputError` names the option that settles it.

    Parameters
    ----------
    file
        A path, or a file opened in binary mode.
    columns
        The series to read, in this order. By default all numeric columns but dates and row
        numbers.
    field
        The label that the wanted series share, such as "Close": a column of a long table, a
        name in one of several header rows, or a label of rows with dates across the columns.
    dates
        The column, or columns (year and quarter, say), that date the rows. `False` takes the
        rows in the file's order.
    date_order
        The order of day, month and year in dates such as 01/02/03.
    prefer_frequency
        The rows to read from a file that has several frequencies. By default, or if it has no
        such rows, the finest.
    decimal
        The decimal mark.
    missing
        Codes for a missing value, besides `NA`, `.`, `#N/A` and the like.
    header
        The line that holds the names, counted from 1; 0 if there is none.
    sheet
        The name of the Excel sheet, or of the object in an R file.
    delimiter, encoding
        Of a text file. A space as delimiter stands for any run of blanks.
    panel
        Read a whole panel, into a frame indexed by unit and date. Give the name of the units'
        column, or True to have it found.

    Returns
    -------
    A frame of floats, oldest row first, indexed by date if the file has dates.
    `frame.attrs["notes"]` says what was skipped or assumed.

    Examples
    --------
    >>> import cointboot as cb
    >>> import io
    >>> file = io.BytesIO(b"date,a,b\\n2020Q1,1.5,2.5\\n2020Q2,1.7,2.4\\n2020Q3,1.6,2.9\\n")
    >>> cb.read(file).columns.tolist()
    ['a', 'b']
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    if date_order not in (None, "dmy", "mdy", "ymd"):
        raise InputError(f"date_order must be 'dmy', 'mdy' or 'ymd', not {date_order!r}.")
    if prefer_frequency not in (None, *stacked.FREQUENCIES):
        raise InputError(
            f"prefer_frequency must be one of {listing(stacked.FREQUENCIES)}, "
            f"not {prefer_frequency!r}."
        )
    if date_order and dates is False:
        raise InputError("date_order has no use when no dates are read. Leave one of them out.")
    if header is not None and (type(header) is not int or header < 0):
        raise InputError(f"header must be a line number from 1, or 0 for none, not {header!r}.")
    texts = {"field": field, "sheet": sheet, "delimiter": delimiter, "encoding": encoding}
    for option, value in texts.items():
        if not isinstance(value, str | None):
            raise InputError(f"{option} must be a string, not {value!r}.")
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"delimiter must be one character, such as ';', not {delimiter!r}.")

    if not isinstance(panel, bool | str) or (panel and field is not None):
        raise InputError(
            "panel must be True or a column's name, and goes with columns=, not field=."
        )

    notes = Notes()
    options = {"header": header, "sheet": sheet, "delimiter": delimiter, "encoding": encoding}
    table, delimiter = formats.load(_content(file), options, notes)
    if not table or not table[0].cells:
        raise InputError("The file holds no rows.")

    index, used = None, list[Column]()
    if dates is not False:
        candidates = table if dates is None else _pick(table, _strings(dates))
        if numbered := panel and numbered_time(candidates):
            index, used = numbered
        else:
            table = stacked.one_frequency(table, candidates, prefer_frequency, notes)
            table, index, used = _date_rows(table, dates, date_order, notes)
    if panel:
        (table, index), used = by_unit(table, index, used, panel, notes), []
    elif index is not None:
        table, index, used = long.widen(table, index, used, field, columns is not None, notes)
    table = labels.choose(table, field, columns is not None, notes)
    wanted = None if columns is None else _pick(table, _strings(columns))
    codes = None if missing is None else _strings(missing)
    rest = [column for column in table if column not in used]
    if wanted is None:
        series = _series(rest, codes, notes)
    else:
        series = _pick(table, [column.name for column in wanted])
        if clash := [column.name for column in series if column in used]:
            raise InputError(
                f"Column {clash[0]!r} dates or numbers the rows, so it is not a series. If it is "
                "one, name the real dates with dates= (--dates) or pass dates=False (--no-dates)."
            )
        if dates is None and not panel and not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            timeline.refuse_hidden_clock([column for column in rest if column not in series])
    if dates is None and len(used) == 1:
        timeline.refuse_other_dates(table, used[0], series)

    # The point in a date such as 1974.1 says nothing about how numbers are written.
    marks = {} if decimal else {column: numbers.proven_mark(column) for column in rest}
    proven = {mark for c, mark in marks.items() if mark and (c in series or timeline.is_series(c))}
    data = {
        column.name: numbers.values(
            column,
            decimal or marks[column] or numbers.decimal_mark(column, proven, delimiter, notes),
            codes,
            notes,
        )
        for column in series
    }
    if wanted is None and not panel:
        data = _without_clocks(data, index, notes)
    frame = pd.DataFrame(data, index=index)
    if panel:
        frame = frame.sort_index()
    elif index is not None:
        frame = timeline.oldest_first(frame, used[0], notes)
    elif (lines := table[0].lines)[-1] - lines[0] >= len(lines):
        notes.add(
            "left_out",
            "Blank or comment lines inside the table were skipped. Without dates, nothing "
            "shows whether observations are missing there.",
        )
    frame.attrs["notes"] = list(notes)
    return frame


def _content(file: str | os.PathLike[str] | IO[bytes]) -> bytes:
    if isinstance(file, (str, os.PathLike)):
        try:
            with Path(file).expanduser().open("rb") as opened:
                return limits.take(opened.read)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot open {os.fspath(file)!r}: {reason}.") from None
    if not hasattr(file, "read"):
        raise InputError("file must be a path or a file opened in binary mode ('rb').")
    return limits.take(file.read)


def _strings(given: object) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [str(item) for item in given]
    return [str(given)]


def _pick(table: Sequence[Column], names: Sequence[str]) -> list[Column]:
    known: dict[str, list[Column]] = {}
    for column in table:
        known.setdefault(column.name, []).append(column)
    if not names or len(set(names)) < len(names):
        raise InputError(f"Name at least one column, and each only once, not {list(names)}.")
    for name in names:
        if name not in known:
            folded = {other.lower(): other for other in known}
            near = difflib.get_close_matches(name.lower(), folded, 1)
            hint = f" Did you mean {folded[near[0]]!r}?" if near else ""
            raise InputError(
                f"There is no column {name!r}.{hint} The columns are {listing(list(known))}."
            )
        if len(known[name]) > 1:
            raise InputError(f"Several columns are named {name!r}. Give each its own name.")
    return [known[name][0] for name in names]


def _date_rows(
    table: list[Column], dates: str | Sequence[str] | None, order: str | None, notes: Notes
) -> tuple[list[Column], pd.Index | None, list[Column]]:
    """The table, its index and the columns that gave the index.

    Empty rows go if dates show whether an observation is lost; otherwise they stay as gaps.
    """
    leads = enumerate(table[0].cells)
    rows = [i for i, lead in leads if lead != "" or any(c.cells[i] != "" for c in table)]
    closed = on_rows(table, rows) if 0 < len(rows) < len(table[0].cells) else table
    candidates = closed if dates is None else _pick(closed, _strings(dates))
    index, used = timeline.find(candidates, dates is not None, order, notes)
    if index is None:
        if order:
            raise InputError("date_order was given, but the file has no dates. Leave it out.")
        return table, None, []
    if dates is not None and len(used) < len(candidates):
        raise InputError(f"The columns {listing(_strings(dates))} do not make up one date.")
    if numbers.is_numeric(used[0]):
        names = listing([column.name for column in used])
        notes.add("dates_from_column", f"Taken as labels of the rows, not as series: {names}.")
    return closed, index, used


def _without_clocks(
    data: dict[str, NDArray[np.float64]], index: pd.Index | None, notes: Notes
) -> dict[str, NDArray[np.float64]]:
    """The series, less those that only give the dates again."""
    spare = [name for name, values in data.items() if clocks.repeats(values, index)]
    if 0 < len(spare) < len(data):
        notes.add("left_out", f"Left out as dates or row numbers: {listing(spare)}.")
        data = {name: values for name, values in data.items() if name not in spare}
    for name, values in data.items():
        if clocks.ticks(values):
            raise InputError(
                f"Column {name!r} advances like dates or row numbers, but is not a regular set of "
                f"either. If it dates the rows, pass {remedy('dates', name)}; otherwise choose the "
                "series with columns= (--columns)."
            )
    return data


def _series(table: Sequence[Column], missing: list[str] | None, notes: Notes) -> list[Column]:
    """The columns that are series, with a note on the rest."""
    series = []
    headed = any(column.named for column in table)
    left: dict[str, list[str]] = {}
    for column in table:
        filled = column.filled()
        if len(filled) == 0:
            if column.named:
                left.setdefault("empty", []).append(column.name)
        elif not numbers.is_numeric(column, missing):
            left.setdefault("text", []).append(column.name)
        elif timeline.is_label(column):
            left.setdefault("dates or row numbers", []).append(column.name)
        elif not (column.named or column.stub) and (headed or 2 * len(filled) < len(column.cells)):
            raise InputError(
                f"{column.place(filled[0])} stands outside the named columns. Look for an "
                "unquoted delimiter inside a number. Otherwise name or remove the column, or "
                f"choose the series, as in {remedy('columns', table[0].name)}."
            )
        else:
            series.append(column)
    said = [f"Left out as {reason}: {listing(names)}." for reason, names in left.items()]
    if not series:
        raise InputError(" ".join(["The file has no column of numbers to test.", *said]))
    notes.extend(Note("left_out", text) for text in said)
    return _pick(series, list(dict.fromkeys(column.name for column in series)))
