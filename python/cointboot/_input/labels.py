"""Options whose values are labels of rows, as `breaks` are, or of series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointboot._input import checks
from cointboot._input.data import Table
from cointboot._input.dates import label
from cointboot._input.locate import Locator
from cointboot._input.options import MODEL_OPTIONS
from cointboot._notes import Note

# What each of these options refers to: "rows" or "series".
LOCATED = {name: row.refers_to for name, row in MODEL_OPTIONS.items() if row.refers_to}


@dataclass(frozen=True)
class WherePresent:
    """Checked labels of a whole table. A window or a group of the table takes those that it has."""

    labels: tuple[Any, ...]
    notes: tuple[Note, ...] = ()


def located(options: Mapping[str, Any], table: Table) -> tuple[dict[str, Any], list[Note]]:
    """The options that name rows or series as the core takes them, by position, and any notes."""
    found: dict[str, Any] = {}
    notes: list[Note] = []
    for name, kind in LOCATED.items():
        if (given := options.get(name)) is None or checks.is_auto(given):
            continue
        if kind == "series":
            found[name] = _series(name, given, table)
        else:
            rows, said = _rows(name, given, table.index)
            found[name] = named_rows(rows, table.index)
            notes += said
    return found, notes


def labels_of(settings: Mapping[str, Any], table: Table) -> dict[str, tuple[str, ...]]:
    """The inverse of `located`: the labels, as text, of the rows and series in the settings."""
    return {
        name: tuple(entry[1] if kind == "rows" else table.names[entry] for entry in settings[name])
        for name, kind in LOCATED.items()
    }


def for_parts(options: Mapping[str, Any], table: Table) -> dict[str, WherePresent]:
    """The options that name rows or series, checked against a table for its windows or groups."""
    parts = {}
    for name in LOCATED:
        found, notes = located({name: options.get(name)}, table)
        if name in found:
            labels = [
                table.index[x[0]] if LOCATED[name] == "rows" else table.names[x]
                for x in found[name]
            ]
            parts[name] = WherePresent(tuple(labels), tuple(notes))
    return parts


def _series(option: str, given: Any, table: Table) -> list[int]:
    if isinstance(given, WherePresent):
        given = [series for series in given.labels if series in table.names]
    return [checks.column(f"an entry of {option}", series, table.names) for series in given]


def _rows(option: str, given: Any, index: pd.Index[Any]) -> tuple[list[int], list[Note]]:
    if isinstance(given, WherePresent):
        rows = np.flatnonzero(index.isin(given.labels)).tolist()
        # A window that starts with a new regime holds no break.
        rows = [row for row in rows if row > 0]
        return rows, list(given.notes) if rows else []
    locator = Locator(index)
    find = locator.first_row if option == "breaks" else locator.row
    return [find(option, item) for item in given], locator.notes


def named_rows(rows: list[int], index: pd.Index[Any]) -> list[tuple[int, str]]:
    return [(row, label(index[row])) for row in rows]
