"""`Table`, the float64 columns that every method works on, and how any table becomes one."""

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
from cointboot._input.dates import are_years, as_dates, label, packed_dates
from cointboot._input.panel_keys import refuse_panel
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
    # The index of the user's pandas object (None for other tables), the number of rows that the
    # user gave, and the position among those of each row here.
    source: pd.Index[Any] | None = None
    length: int = 0
    rows: range | NDArray[np.intp] = range(0)
    # Whether dates may be skipped, the position and label of each row that was dropped for a blank,
    # and the notes on skipped and dropped dates. A window of the table needs those notes made anew.
    skips: bool = False
    dropped: tuple[tuple[int, Any], ...] = ()
    notes_on_dates: tuple[str, ...] = ()
    # The seasonal period, once a model has one, and each row's season unless they follow in turn.
    period: int | None = None
    season_of_rows: NDArray[np.int64] | None = None

    def take(self, part: slice | NDArray[np.intp], *notes: str) -> Table:
        rows = self.rows[part] if isinstance(part, slice) else np.asarray(self.rows)[part]
        seasons = self.season_of_rows
        return replace(
            self,
            season_of_rows=None if seasons is None else seasons[: len(self.index)][part],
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


def column_names(given: Any) -> list[str]:
    """The names, if regressors are given as names of columns and not as values."""
    names = [given] if isinstance(given, str) else given
    listed = isinstance(names, list | tuple | pd.Index)
    return list(names) if listed and all(isinstance(name, str) for name in names) else []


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
    frame = as_frame(data, what, prefix)
    if isinstance(frame, np.ndarray):
        return plain_table(frame, [f"{prefix}{j + 1}" for j in range(frame.shape[1])])
    check_shape(frame.shape, what)
    if what == "data":
        refuse_panel(frame)
    parts = data.values() if isinstance(data, Mapping) else [data]
    labelled = any(isinstance(part, pd.DataFrame | pd.Series) for part in parts)
    source = frame.index if labelled else None
    dates = in_index = as_dates(frame.index)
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
            else:
                raise InputError(f"column '{name}' holds a second set of dates; drop it")
        check_shape((len(frame), len(arrays)), what)
        values = np.column_stack(arrays)
    for j, name in enumerate(names):
        if dates is None and len(names) > 1 and (found := packed_dates(values[:, j])) is not None:
            dates = found.rename(name)
            values = np.delete(values, j, axis=1)
            names = names[:j] + names[j + 1 :]
            break
    notes: tuple[Note, ...] = ()
    if dates is not None and in_index is None:
        text = f"The column '{dates.name}' holds dates, and was taken as the index."
        notes = (Note("dates_from_column", text),)
    return Table(
        values,
        names,
        frame.index if dates is None else dates,
        notes,
        dated=dates is not None or are_years(frame.index),
        source=source,
        length=len(frame),
        rows=range(len(frame)),
    )


def as_regressors(columns: Any, what: str) -> Table:
    """`as_table` for the value of `exog` or `restricted_exog`."""
    return as_table(columns, what, "x" if what == "exog" else "w", _core.MAX_REGRESSORS)


def check_shape(shape: tuple[int, ...], what: str) -> None:
    if 0 in shape:
        raise InputError(f"{what} is empty; give a column for each series and a row for each date")
    if shape[0] > _MAX_ROWS:
        raise InputError(f"the rows of {what} are past the limit of {_MAX_ROWS}; use fewer")


def as_frame(data: Any, what: str, prefix: str) -> pd.DataFrame | Array:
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
