"""A whole panel: the rows of a file, each with its unit and its date."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.panel_keys import is_time, names_units
from cointboot._notes import Notes
from cointboot._read import labels, long, numbers
from cointboot._read.cells import Column, listing, remedy, text


def by_unit(
    table: list[Column], index: pd.Index | None, used: list[Column], unit: str | bool, notes: Notes
) -> tuple[list[Column], pd.MultiIndex]:
    """The columns that may be series, and each row's unit and date.

    `unit` is the name of the units' column, or one unit's label, or True to have them found.
    """
    if index is None:
        raise InputError(
            f"A panel needs dates. Name their column, as in {remedy('dates', 'year')}."
        )
    rest = [column for column in table if column not in used]
    named = [column for column in rest if column.name == unit]
    if not index.is_unique:
        keys = long.keys_of(rest, index, named)
        if len(keys) == 1:
            units = pd.Index(list(map(text, keys[0].cells)), name=keys[0].name)
            series = long.varying([column for column in rest if column not in keys], keys, notes)
            return series, _rows(units, index)
        named = named or [key for key in keys if unit is True and names_units(key.name)]
        table, index, _ = long.widen(table, index, used, None, True, notes)
    wide = [column for column in table if isinstance(column, labels.Labelled)]
    if not wide:
        raise InputError(
            "The file shows no units. A panel has a row for each unit and date; name the column of "
            "the units, as in panel='country' (--unit country)."
        )
    return _stacked(wide, index, text(named[0].cells[0]) if named else unit, notes)


def numbered_time(candidates: Sequence[Column]) -> tuple[pd.Index, list[Column]] | None:
    """The periods of a panel that counts them, as 1, 2, 3, and their column."""
    found = [column for column in candidates if is_time(pd.Index([0], name=column.name))]
    if len(candidates) == 1 or len(found) == 1:
        labels = [text(cell) for cell in (found or candidates)[0].cells]
        if all(label.isdecimal() and len(label) < 4 for label in labels):
            return pd.Index(map(int, labels), name=(found or candidates)[0].name), list(
                found or candidates
            )
    return None


def _rows(units: pd.Index, dates: pd.Index) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([units, dates.rename(dates.name or "date")])


def _levels(wide: Sequence[labels.Labelled], unit: str | bool) -> list[tuple[str, ...]]:
    """Each column's unit, and its series. By default the units are the more numerous."""
    levels = list(zip(*(column.labels for column in wide), strict=True))
    chosen = [level for level in levels if unit is True or unit in level]
    if not chosen:
        raise InputError(f"No column or unit is called {unit!r}. Give the label of one unit.")
    codes = [level for level in chosen if all(re.fullmatch("[A-Z]{3}", x) for x in level)]
    # The World Bank gives each country's name and then its code.
    units = (
        codes[0]
        if codes and levels.index(codes[0]) == 1 < len(levels) - 2
        else max(chosen, key=lambda level: len(set(level)))
    )
    for series in sorted(levels, key=lambda level: len(set(level))):
        if series is not units and len(set(zip(units, series, strict=True))) == len(wide):
            return [units, series]
    if len(set(units)) == len(wide):
        return [units, ("value",) * len(wide)]
    raise InputError(
        f"Series such as {listing(wide[0].labels)} have more labels than a unit and a name. Keep "
        "one series of each name for each unit."
    )


def _stacked(
    wide: Sequence[labels.Labelled], index: pd.Index, unit: str | bool, notes: Notes
) -> tuple[list[Column], pd.MultiIndex]:
    """From a column for each unit and series."""
    wide = [column for column in wide if numbers.is_numeric(column)] or wide
    of_unit, of_series = _levels(wide, unit)
    units, found = (
        list(dict.fromkeys(of_unit)),
        dict(zip(zip(of_unit, of_series, strict=True), wide, strict=True)),
    )
    absent, columns = Column("", [""] * len(index), wide[0].lines), []
    for name in dict.fromkeys(of_series):
        parts = [found.get((each, name), absent) for each in units]
        cells = [cell for part in parts for cell in part.cells]
        columns.append(Column(name, cells, [line for part in parts for line in part.lines]))
    notes.add("assumed_layout", f"The units are {listing(units, 3)}.")
    dates = index[np.tile(np.arange(len(index)), len(units))]
    return columns, _rows(pd.Index(units, name="unit").repeat(len(index)), dates)
