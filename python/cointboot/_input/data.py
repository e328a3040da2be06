"""The one front door for data: any table in, checked float64 columns out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.dates import are_years, as_dates, label, packed_dates
from cointboot._input.gaps import complete_sample, with_notes_on_dates
from cointboot._input.order import first_gap, is_newest_first
from cointboot._notes import Note

Array = NDArray[np.float64]

_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty"}
MAX_SERIES = _core.MAX_SERIES
_MAX_ROWS = _core.MAX_ROWS


@dataclass(frozen=True)
class Table:
    """Columns whose rows are time, oldest first."""

    values: Array
    names: list[str]
    index: pd.Index[Any]
    notes: tuple[str, ...] = ()
    dated: bool = False
    # The labels that the user's pandas object had, if it was one, and where in it each row was.
    source: pd.Index[Any] | None = None
    length: int = 0
    rows: range | NDArray[np.intp] = range(0)
    # Whether dates may be skipped, the place and label of each row that was dropped for a blank,
    # and those of the notes that speak of either. A part of the table needs its own.
    skips: bool = False
    dropped: tuple[tuple[int, Any], ...] = ()
    notes_on_dates: tuple[str, ...] = ()

    def take(self, part: slice | NDArray[np.intp], *notes: str) -> Table:
        rows = self.rows[part] if isinstance(part, slice) else np.asarray(self.rows)[part]
        return replace(
            self,
            values=self.values[part],
            index=self.index[part],
            rows=rows,
            notes=(*self.notes, *notes),
        )

    def span(self, nobs: int) -> tuple[str, str]:
        """The labels of the first and the last of the last `nobs` rows."""
        return label(self.index[-nobs]), label(self.index[-1])

    def columns(self, places: Sequence[int]) -> Table:
        names = [self.names[j] for j in places]
        return replace(self, values=self.values[:, list(places)], names=names)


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


def column_names(given: Any) -> list[str]:
    """The names, if regressors are given as names of columns and not as values."""
    names = [given] if isinstance(given, str) else given
    listed = isinstance(names, list | tuple | pd.Index)
    return list(names) if listed and all(isinstance(name, str) for name in names) else []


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
    tables = {}
    for what, columns in regressors.items():
        if isinstance(columns, Table):
            tables[what] = columns
        else:
            prefix = "x" if what == "exog" else "w"
            given = as_table(columns, what, prefix, _core.MAX_REGRESSORS)
            tables[what] = _on_rows_of(given, data, what)
    return tables


def check_names(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        [(repeated, _)] = Counter(names).most_common(1)
        raise InputError(f"the column name '{repeated}' is repeated; drop or rename one of them")


def plain_table(values: Array, names: list[str]) -> Table:
    """A table whose rows have only their numbers."""
    rows = range(len(values))
    return Table(values, names, pd.RangeIndex.from_range(rows), length=len(rows), rows=rows)


def as_table(data: Any, what: str, prefix: str, most: int | None = None) -> Table:
    """Numbers and labels of any table, in the order given, with blanks as NaN.

    One with clearly more columns than `most` is refused before it is copied.
    """
    if what.endswith("exog") and column_names(data):
        raise InputError(f"{what} is {data!r}; here it takes values, as in frame[[...]]")
    shape: tuple[int, ...] = getattr(data, "shape", ())
    date_columns = 0 if isinstance(data, np.ndarray) else 1
    if most and len(shape) == 2 and shape[1] > most + date_columns:
        hint = " (rows are time: is it transposed?)" if shape[0] < shape[1] else ""
        raise InputError(
            f"{what} has {shape[1]} columns, past the limit of {most}; use fewer{hint}"
        )
    frame = _as_frame(data, what, prefix)
    if isinstance(frame, np.ndarray):
        return plain_table(frame, [f"{prefix}{j + 1}" for j in range(frame.shape[1])])
    check_shape(frame.shape, what)
    parts = data.values() if isinstance(data, Mapping) else [data]
    labelled = any(isinstance(part, pd.DataFrame | pd.Series) for part in parts)
    source = frame.index if labelled else None
    dates, notes = as_dates(frame.index), []
    names = [str(name) for name in frame.columns]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiub" for dtype in frame.dtypes):
        values = frame.to_numpy(dtype=np.float64)
    else:
        columns = [(name, frame.iloc[:, j]) for j, name in enumerate(names)]
        names, arrays = [], []
        for name, column in columns:
            if (found := as_dates(pd.Index(column))) is None:
                names.append(name)
                arrays.append(_numbers(column, name))
            elif dates is None:
                dates = found.rename(name)
                notes.append(
                    Note(
                        "dates_from_column",
                        f"The column '{name}' holds dates, and was taken as the index.",
                    )
                )
            else:
                raise InputError(f"column '{name}' holds a second set of dates; drop it")
        check_shape((len(frame), len(arrays)), what)
        values = np.column_stack(arrays)
    for j, name in enumerate(names):
        if dates is None and len(names) > 1 and (found := packed_dates(values[:, j])) is not None:
            dates = found.rename(name)
            values = np.delete(values, j, axis=1)
            names = names[:j] + names[j + 1 :]
            notes.append(
                Note(
                    "dates_from_column",
                    f"The column '{name}' holds dates, and was taken as the index.",
                )
            )
            break
    return Table(
        values,
        names,
        frame.index if dates is None else dates,
        tuple(notes),
        dated=dates is not None or are_years(frame.index),
        source=source,
        length=len(frame),
        rows=range(len(frame)),
    )


def check_shape(shape: tuple[int, ...], what: str) -> None:
    if 0 in shape:
        raise InputError(f"{what} is empty; give a column for each series and a row for each date")
    if shape[0] > _MAX_ROWS:
        raise InputError(f"the rows of {what} are past the limit of {_MAX_ROWS}; use fewer")


def _as_frame(data: Any, what: str, prefix: str) -> pd.DataFrame | Array:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame(f"{prefix}1" if data.name is None else data.name)
    library = type(data).__module__.partition(".")[0]
    if library == "polars" and hasattr(data, "get_columns"):
        return pd.DataFrame({column.name: column.to_numpy() for column in data.get_columns()})
    if library == "pyarrow" and hasattr(data, "column_names"):
        return pd.DataFrame(data.to_pandas())
    if isinstance(data, list | tuple | range):
        check_shape((len(data[: _MAX_ROWS + 1]), 1), what)
    try:
        if isinstance(data, Mapping):
            return pd.DataFrame(dict(data))
        array = np.asarray(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"{what} is not a table ({error}); give columns of one length") from None
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim not in (1, 2):
        raise InputError(
            f"{what} is a {type(data).__name__} with {array.ndim} dimensions; give a frame, a "
            "2-D array or a dict of columns, with a row for each date"
        )
    check_shape(array.shape, what)
    array = array.reshape(len(array), -1)
    if array.dtype.kind not in "fiub":
        return pd.DataFrame(array, columns=[f"{prefix}{j + 1}" for j in range(array.shape[1])])
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data).reshape(array.shape), np.nan, array).astype(float)
    return array.astype(np.float64, copy=False)


def _numbers(column: pd.Series[Any], name: str) -> Array:
    if pd.api.types.infer_dtype(column, skipna=True) not in _NUMBERS:
        present = column.dropna()
        odd = present[[isinstance(item, str) for item in present]]
        shown = odd if len(odd) else present
        raise InputError(
            f"column '{name}' does not hold real numbers (row {shown.index[0]} is "
            f"{shown.iloc[0]!r}); drop it, convert it, or load the file with cointboot.read"
        )
    return column.to_numpy(dtype=np.float64, na_value=np.nan)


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
        table = table.take(
            slice(None, None, -1),
            Note("reversed", "The newest row came first; rows were reversed."),
        )
    return with_notes_on_dates(replace(table, skips=first_gap(table.index) is not None))


def _on_rows_of(columns: Table, data: Table, what: str) -> Table:
    """`columns` on the rows of `data`: by label where both have labels, else by position."""
    if columns.dated and data.dated:
        labels, wanted = columns.index, data.index
        if isinstance(labels, pd.DatetimeIndex) and isinstance(wanted, pd.PeriodIndex):
            labels = labels.to_period(wanted.freqstr)
        elif isinstance(labels, pd.PeriodIndex) and isinstance(wanted, pd.DatetimeIndex):
            wanted = wanted.to_period(labels.freqstr)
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
