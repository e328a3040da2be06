"""The one front door for data: the series and the regressors on the same rows, oldest first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import (
    MAX_SERIES,
    Table,
    as_regressors,
    as_table,
    check_names,
    column_names,
)
from cointboot._input.dates import are_years, as_same_kind
from cointboot._input.gaps import complete_sample, with_notes_on_dates
from cointboot._input.order import first_gap, is_newest_first
from cointboot._notes import Note


def prepare(
    data: Any, regressors: Mapping[str, Any] | None = None, gaps: str | None = None
) -> list[Table]:
    """The data, then each of the `regressors` (by option name), on one sample with no gaps.

    A `Table` is taken as already in time order, and aligned.
    """
    if isinstance(data, Table):
        table = data
    else:
        table = in_time_order(as_table(data, "data", "y", MAX_SERIES))
    table, regressors = without_named(table, regressors or {})
    tables = [table, *aligned(regressors, table).values()]
    check_names([name for each in tables for name in each.names])
    table, *others = complete_sample(tables, gaps)
    return [with_notes_on_dates(table), *others]


def without_named(table: Table, regressors: Mapping[str, Any]) -> tuple[Table, dict[str, Any]]:
    """Moves the columns that `regressors` name out of the table, and in place of their names."""
    found, taken = dict(regressors), set()
    for what, given in regressors.items():
        if names := column_names(given):
            check_names(table.names)
            places = checks.columns(what, names, table.names)
            found[what] = replace(table.columns(places), notes=())
            taken.update(places)
    if len(taken) == len(table.names):
        raise InputError("the regressors name every column of the data; leave the series out")
    left = [j for j in range(len(table.names)) if j not in taken]
    return table.columns(left) if taken else table, found


def aligned(regressors: Mapping[str, Any], data: Table) -> dict[str, Table]:
    """Each of the `regressors`, by option name, on the rows of `data`."""
    return {
        what: x if isinstance(x, Table) else _on_rows_of(as_regressors(x, what), data, what)
        for what, x in regressors.items()
    }


def in_time_order(table: Table) -> Table:
    """The table with its oldest row first."""
    if not table.dated:
        if table.index.dtype.kind in "iuf" and table.index.is_monotonic_increasing:
            return table
        span = " to ".join(table.span(len(table.index)))
        note = Note(
            "not_dated",
            f"The row labels are not known dates; the rows were taken as given, {span}.",
        )
        return table.take(slice(None), note)
    if table.index.nlevels == 1 and table.index.hasnans:
        # A spreadsheet's blank rows have no date either.
        filled = np.flatnonzero(
            ~(np.isnan(table.values).all(axis=1) & np.asarray(table.index.isna()))
        )
        if 0 < len(filled) < len(table.index):
            note = Note("trimmed", "Blank rows at the start or the end were trimmed.")
            table = table.take(slice(filled[0], filled[-1] + 1), note)
    if is_newest_first(table.index):
        note = Note("reversed", "The newest row came first; rows were reversed.")
        table = table.take(slice(None, None, -1), note)
    return with_notes_on_dates(replace(table, skips=first_gap(table.index) is not None))


def _on_rows_of(columns: Table, data: Table, what: str) -> Table:
    """`columns` on the rows of `data`: by label where both have labels, else by position."""
    if columns.dated and data.dated:
        labels, wanted = as_same_kind(columns.index, data.index)
    elif columns.source is not None and data.source is not None and _comparable(columns, data):
        labels, wanted = columns.source, data.source[np.asarray(data.rows)]
    elif columns.dated and not columns.index.is_monotonic_increasing:
        raise InputError(f"the dates of {what} do not rise, and the data have none; sort {what}")
    elif columns.length == data.length:
        labels, wanted = pd.RangeIndex(data.length), pd.Index(data.rows)
    else:
        raise InputError(
            f"{what} has {columns.length} rows and the data have {data.length}; give it the same "
            "rows, or give both an index so that they can be aligned"
        )
    if labels.equals(wanted):
        return replace(columns, index=data.index, rows=data.rows, notes=())
    if labels.has_duplicates:
        raise InputError(f"{what} repeats the label {labels[labels.duplicated()][0]}; keep one row")
    places = labels.get_indexer(wanted)
    absent = (places < 0) & ~np.isnan(data.values).any(axis=1)
    if absent.any():
        raise InputError(
            f"{what} has no row labelled {wanted[int(np.argmax(absent))]}; give it the index of "
            "the data, or shorten the data"
        )
    values = np.where(places[:, None] < 0, np.nan, columns.values[places])
    return Table(values, columns.names, data.index, rows=data.rows)


def _comparable(columns: Table, data: Table) -> bool:
    """Whether two indexes label the same kind of thing. 0, 1, 2, ... beside dates is no label."""
    indexes = [table.source for table in (columns, data) if table.source is not None]
    counting = [index.equals(pd.RangeIndex(len(index))) for index in indexes]
    numbered = [index.dtype.kind in "iu" and not are_years(index) for index in indexes]
    return not all(counting) and (all(numbered) or not any(counting))
