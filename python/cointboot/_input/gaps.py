"""Blanks in the data, and what is said of the dates of the rows that are left."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.data import Table
from cointboot._input.dates import label
from cointboot._input.order import first_gap, usual_step
from cointboot._notes import Note

# The most consecutive blank rows that pass for holidays. Some markets close for over a week.
_LONGEST_HOLIDAY = 10


def complete_sample(tables: list[Table], gaps: str | None = None) -> list[Table]:
    """Trims incomplete rows at either end, and treats those inside as `gaps` says."""
    if all(np.isfinite(table.values).all() for table in tables):
        return tables
    values = np.hstack([table.values for table in tables])
    names, index = [name for table in tables for name in table.names], tables[0].index
    blank = np.isnan(values)
    kept = np.flatnonzero(~blank.any(axis=1))
    if not len(kept):
        emptiest = names[int(blank.sum(axis=0).argmax())]
        raise InputError(f"no row is complete; column '{emptiest}' has the most blanks, so drop it")
    first, end = int(kept[0]), int(kept[-1]) + 1
    for row, column in np.argwhere(np.isinf(values[first:end]))[:1]:
        raise InputError(
            f"column '{names[column]}' is infinite in row {label(index[first + row])}, inside the "
            "sample; correct it, or make it blank and see the option gaps"
        )
    runs = np.diff(kept) - 1
    if runs.any() and (too_long := runs > longest_gap(gaps, index)).any():
        at = int(np.argmax(too_long))
        row = int(kept[at]) + 1
        raise _hole(names[int(blank[row].argmax())], index[row], int(runs[at]))
    notes = trimmed_notes(first, len(values) - end)
    if not runs.any():
        return [table.take(slice(first, end), *notes) for table in tables]
    rows = tables[0].rows
    places = np.setdiff1d(np.arange(first, end), kept).tolist()
    dropped = [(int(rows[row]), index[row]) for row in places]
    return [
        replace(table.take(kept, *notes), dropped=tuple(dropped), skips=True) for table in tables
    ]


def longest_gap(gaps: str | None, index: pd.Index[Any]) -> int:
    """The most consecutive rows with blanks that the option `gaps` drops."""
    if gaps == "drop":
        return len(index)
    return _LONGEST_HOLIDAY if gaps is None and _is_daily(index) else 0


def trimmed_notes(start: int, end: int) -> list[Note]:
    text = f"Rows with blanks were trimmed: {start} at the start and {end} at the end."
    return [Note("trimmed", text)] if start or end else []


def dropped_note(count: int, first: Any) -> Note:
    rows = "1 row with a blank was" if count == 1 else f"{count} rows with blanks were"
    text = f"{rows} dropped, the first at {label(first)}, and the others closed up."
    return Note("dropped_rows", text)


def _hole(name: str, date: Any, length: int) -> InputError:
    more = f" (the first of {length} rows with blanks)" if length > 1 else ""
    return InputError(
        f"column '{name}' is blank in row {label(date)}{more}, inside the sample; fill the values "
        "in, shorten the sample, or close the rows up with gaps='drop' (--gaps drop), which "
        "distorts the lags there"
    )


def _is_daily(index: pd.Index[Any]) -> bool:
    """Whether the rows are days, or shorter."""
    if isinstance(index, pd.PeriodIndex):
        index = index[:1000].to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return False
    steps = np.diff(index[:1000].tz_localize(None).to_numpy())
    return bool(usual_step(steps) < np.timedelta64(2, "D"))


def with_notes_on_dates(table: Table) -> Table:
    """Replaces the notes on skipped and dropped dates by those that hold for the table's rows."""
    if not table.skips:
        return table
    notes = []
    low, high = sorted([table.rows[0], table.rows[-1]])
    if dropped := [date for row, date in table.dropped if low < row < high]:
        notes.append(dropped_note(len(dropped), dropped[0]))
    if table.dated and (row := first_gap(table.index)) is not None:
        text = (
            f"The dates skip from {label(table.index[row])} to {label(table.index[row + 1])}. The "
            "rows are taken as equally spaced, so missing periods distort the lags."
        )
        notes.append(Note("skipped_dates", text))
    others = [note for note in table.notes if note not in table.notes_on_dates]
    return replace(table, notes=(*others, *notes), notes_on_dates=tuple(notes))
