"""The front door for panels: each unit's complete rows, on the dates that all units share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import MAX_SERIES, Array, as_frame, as_table, check_names, check_shape
from cointboot._input.dates import as_dates, label
from cointboot._input.order import first_gap
from cointboot._input.panel_keys import find_keys, is_time, labels_in, names_units
from cointboot._notes import Note

Counts = NDArray[np.intp]


@dataclass(frozen=True)
class PanelTable:
    """`values` has the rows of one unit after another. `firsts` are places among the `dates`."""

    values: Array
    names: list[str]
    units: pd.Index[Any]
    dates: pd.Index[Any]
    firsts: Counts
    lengths: Counts
    notes: tuple[str, ...] = ()

    def unit_names(self) -> list[str]:
        return [label(unit) for unit in self.units]

    def to_frame(self) -> pd.DataFrame:
        starts = np.cumsum(self.lengths) - self.lengths
        places = np.arange(len(self.values)) + np.repeat(self.firsts - starts, self.lengths)
        index = pd.MultiIndex.from_arrays([self.units.repeat(self.lengths), self.dates[places]])
        return pd.DataFrame(self.values, index, self.names)


def _keys(frame: pd.DataFrame, unit: Any, time: Any) -> tuple[Any, Any]:
    """The keys in `labels_in` of the units and of the dates."""
    labels = labels_in(frame)
    keys, levels = list(labels), list(labels)[: len(labels) - len(frame.columns)]
    names = [str(key) for key in keys]
    given = {
        option: keys[checks.column(option, str(name), names)]
        for option, name in {"unit": unit, "time": time}.items()
        if name is not None
    }
    free = [key for key in levels if key not in given.values()]
    if len(given) == 1 and len(free) == 1:
        given = dict.fromkeys(["unit", "time"], free[0]) | given
    elif not given and len(free) == 2:
        first, second = (labels[key] for key in free)
        swapped = (is_time(first) and not is_time(second)) or names_units(second.name)
        given = {"unit": free[swapped], "time": free[not swapped]}
    elif len(given) < 2 and (found := find_keys(frame)):
        given = {"unit": found[0], "time": found[1]} | given
    if len(given) < 2 or given["unit"] == given["time"]:
        raise InputError(
            "the units or the dates of the panel are not known; name two columns with unit= and "
            "time=, or give the frame an index of two levels"
        )
    return given["unit"], given["time"]


def _coded(labels: pd.Index[Any], what: str) -> tuple[Counts, pd.Index[Any]]:
    """Each row's place among the sorted labels, and those labels."""
    try:
        codes, distinct = pd.factorize(
            labels.astype(object) if labels.dtype == "category" else labels
        )
    except TypeError:
        raise InputError(f"the {what}s are no plain labels; give names, numbers or dates") from None
    if (codes < 0).any():
        raise InputError(
            f"row {np.argmax(codes < 0)} (counting from 0) has no {what}; give it one or drop it"
        )
    found = pd.Index(list(distinct)) if distinct.dtype == object else pd.Index(distinct)
    if what == "date" and found.dtype.kind not in "iuf":
        dates = as_dates(found)
        if dates is None and not all(str(item).isdecimal() for item in found):
            raise InputError(
                f"the dates are labels such as {found[0]!r}, whose order is not known; convert "
                "them with pandas.to_datetime, or load the file with cointboot.read(panel=True)"
            )
        found = found.astype(int) if dates is None else dates
    elif found.dtype == object:
        found = found.map(label)
    places, found = pd.factorize(found, sort=True)
    return places[codes], pd.Index(found, name=labels.name or ("time" if what == "date" else what))


def _longest_stretches(units: Counts, opens: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Marks the rows of each unit's longest stretch. `opens` marks where stretches begin."""
    stretch = np.cumsum(opens) - 1
    lengths = pd.Series(np.bincount(stretch))
    return np.isin(stretch, lengths.groupby(units[opens]).idxmax())


def _some(units: pd.Index[Any]) -> str:
    more = f" and {len(units) - 5} more" if len(units) > 5 else ""
    return ", ".join(map(label, units[:5])) + more


def panel_of(data: Any, unit: Any, time: Any, gaps: str | None) -> PanelTable:
    """The units are sorted, so the order of the rows and of the units changes nothing."""
    if isinstance(data, PanelTable):
        return data
    frame = as_frame(data, "data", "y")
    if isinstance(frame, np.ndarray):
        raise InputError("an array has no units or dates; give a frame with a column for each")
    check_shape(frame.shape, "data")
    check_names([str(name) for name in frame.columns])
    keys, labels = _keys(frame, unit, time), labels_in(frame)
    (of_unit, units), (of_date, dates) = map(
        _coded, (labels[key] for key in keys), ["unit", "date"]
    )
    series = frame.loc[:, [name not in keys for name in frame.columns]].reset_index(drop=True)
    table = as_table(series, "the panel", "y", MAX_SERIES)
    if table.dated:
        raise InputError(f"column '{table.index.name}' holds a second set of dates; drop it")

    def place(row: int) -> str:
        return f"unit {label(units[of_unit[row]])} at {label(dates[of_date[row]])}"

    rows = np.lexsort([of_date, of_unit])
    for row in rows[1:][(np.diff(of_unit[rows]) == 0) & (np.diff(of_date[rows]) == 0)][:1]:
        raise InputError(f"the row of {place(row)} is repeated; keep one for each unit and date")
    for row, column in np.argwhere(np.isinf(table.values))[:1]:
        raise InputError(f"column '{table.names[column]}' is infinite in {place(row)}; correct it")
    blank, notes = np.isnan(table.values), []
    if not len(rows := rows[~blank[rows].any(axis=1)]):
        emptiest = table.names[int(blank.sum(axis=0).argmax())]
        raise InputError(f"no row is complete; column '{emptiest}' has the most blanks, so drop it")
    enters = np.diff(of_unit[rows], prepend=-1) > 0
    jumps = ~enters & (np.diff(of_date[rows], prepend=0) > 1)
    if jumps.any():
        before = rows[np.argmax(jumps) - 1]
        if gaps != "drop":
            raise InputError(
                f"unit {label(units[of_unit[before]])} has a gap at "
                f"{label(dates[of_date[before] + 1])}, inside its sample; fill the values in, or "
                "keep each unit's longest stretch with gaps='drop' (--gaps drop)"
            )
        cut = _some(units[np.unique(of_unit[rows[jumps]])])
        notes.append(Note("dropped_rows", f"For its gaps, cut to the longest stretch: {cut}."))
        rows = rows[_longest_stretches(of_unit[rows], enters | jumps)]
    elif blank.any():
        text = f"{blank.any(axis=1).sum():,} rows with blanks were trimmed, at the ends of units."
        notes.append(Note("trimmed", text))
    kept, starts, lengths = np.unique(of_unit[rows], return_index=True, return_counts=True)
    if len(kept) < len(units):
        text = f"Left out, without a complete row: {_some(units.delete(kept))}."
        notes.append(Note("unit_left_out", text))
    first, last = of_date[rows].min(), of_date[rows].max()
    dates = dates[first : last + 1]
    if (row := first_gap(dates)) is not None:
        text = (
            f"All units skip from {label(dates[row])} to {label(dates[row + 1])}. The rows are "
            "taken as equally spaced, so missing periods distort the lags."
        )
        notes.append(Note("skipped_dates", text))
    firsts = of_date[rows[starts]] - first
    values = table.values[rows]
    return PanelTable(values, table.names, units[kept], dates, firsts, lengths, tuple(notes))
