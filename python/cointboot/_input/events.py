"""Finds the rows that `breaks` and `outliers` name, and the series of `weakly_exogenous`."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Table
from cointboot._input.dates import label

EVENTS: Final = ("breaks", "outliers")
LOCATED = (*EVENTS, "weakly_exogenous")


@dataclass(frozen=True)
class WherePresent:
    """Checked labels or names of a whole table, for its parts: each takes those that it has."""

    labels: tuple[Any, ...]


def one_or_many(name: str, value: Any) -> Any:
    """The check of these options: a list of the labels, of which a single one may stand alone."""
    if isinstance(value, WherePresent):
        return value
    if isinstance(value, str | bytes) or not np.iterable(value):
        return [value]
    return checks.listed(name, value)


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def located(options: Mapping[str, Any], table: Table) -> dict[str, Any]:
    """Those of the options that name rows or series, as the core takes them."""
    found: dict[str, Any] = {}
    for name in LOCATED:
        given = options.get(name)
        if given is None or is_auto(given):
            continue
        if name not in EVENTS:
            if isinstance(given, WherePresent):
                given = [series for series in given.labels if series in table.names]
            found[name] = [
                checks.column("an entry of weakly_exogenous", x, table.names) for x in given
            ]
        elif isinstance(given, WherePresent):
            rows = np.flatnonzero(table.index.isin(given.labels)).tolist()
            # A part that starts with a new regime holds no break.
            found[name] = named_rows([row for row in rows if row > 0], table.index)
        else:
            found[name] = named_rows([_row(name, item, table.index) for item in given], table.index)
    return found


def for_parts(options: Mapping[str, Any], table: Table) -> dict[str, Any]:
    """Those options checked against a whole table, for windows or groups of it."""
    return {
        name: WherePresent(
            tuple(
                table.index[entry[0]] if name in EVENTS else table.names[entry] for entry in entries
            )
        )
        for name, entries in located(options, table).items()
    }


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
