"""Options whose values are labels of rows, as `breaks` are, or of series."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Table
from cointboot._input.dates import label
from cointboot._input.options import MODEL_OPTIONS

# What each of these options refers to: "rows" or "series".
LOCATED = {name: row.refers_to for name, row in MODEL_OPTIONS.items() if row.refers_to}


@dataclass(frozen=True)
class WherePresent:
    """Checked labels of a whole table. A window or a group of the table takes those that it has."""

    labels: tuple[Any, ...]


def located(options: Mapping[str, Any], table: Table) -> dict[str, Any]:
    """The options that name rows or series, as the core takes them: by position."""
    return {
        name: (_rows if kind == "rows" else _series)(name, given, table)
        for name, kind in LOCATED.items()
        if (given := options.get(name)) is not None and not checks.is_auto(given)
    }


def labels_of(settings: Mapping[str, Any], table: Table) -> dict[str, tuple[str, ...]]:
    """The inverse of `located`: the labels, as text, of the rows and series in the settings."""
    return {
        name: tuple(entry[1] if kind == "rows" else table.names[entry] for entry in settings[name])
        for name, kind in LOCATED.items()
    }


def for_parts(options: Mapping[str, Any], table: Table) -> dict[str, WherePresent]:
    """The options that name rows or series, checked against a table for its windows or groups."""
    return {
        name: WherePresent(
            tuple(table.index[x[0]] if LOCATED[name] == "rows" else table.names[x] for x in entries)
        )
        for name, entries in located(options, table).items()
    }


def _series(option: str, given: Any, table: Table) -> list[int]:
    if isinstance(given, WherePresent):
        given = [series for series in given.labels if series in table.names]
    return [checks.column(f"an entry of {option}", series, table.names) for series in given]


def _rows(option: str, given: Any, table: Table) -> list[tuple[int, str]]:
    if isinstance(given, WherePresent):
        rows = np.flatnonzero(table.index.isin(given.labels)).tolist()
        # A window that starts with a new regime holds no break.
        return named_rows([row for row in rows if row > 0], table.index)
    return named_rows([_row(option, item, table.index) for item in given], table.index)


def named_rows(rows: list[int], index: pd.Index[Any]) -> list[tuple[int, str]]:
    return [(row, label(index[row])) for row in rows]


def _row(option: str, item: Any, index: pd.Index[Any]) -> int:
    rows = _matches(item, index)
    # A quarter of monthly data starts a regime with its first month.
    if len(rows) == 1 or (len(rows) > 1 and option == "breaks" and index.is_unique):
        return int(rows[0])
    if len(rows) > 1:
        raise InputError(
            f"{option} has {item!r}, which is {len(rows)} rows; name one, such as "
            f"{label(index[rows[0]])}"
        )
    raise InputError(
        f"{option} has {item!r}, which is no row of the sample; give a label from "
        f"{label(index[0])} to {label(index[-1])}"
    )


def _matches(item: Any, index: pd.Index[Any]) -> Any:
    """The rows that a label stands for, be it the label itself or its text."""
    if isinstance(item, bool | np.bool_) or item is None:
        return []
    forms: list[Any] = [item, str(item)]
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if isinstance(item, numbers.Number):
            # A whole number among dates is a year, and never a place.
            forms = [str(item)] if len(str(item)) == 4 else []
    elif index.dtype.kind in "iuf" and isinstance(item, str):
        with suppress(ValueError):
            forms = [float(item)]
    for form in forms:
        with suppress(KeyError, TypeError, ValueError, OverflowError, pd.errors.InvalidIndexError):
            if len(rows := np.atleast_1d(np.arange(len(index))[index.get_loc(form)])):
                return rows
    if isinstance(index, pd.MultiIndex):
        return np.flatnonzero([label(entry) == str(item) for entry in index])
    return []
