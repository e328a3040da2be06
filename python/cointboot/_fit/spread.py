"""Each relation at each row's own date, on a fit's data or on new data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.estimates import Fit
from cointboot._fit.summary import relation_facts
from cointboot._input.alignment import aligned
from cointboot._input.data import Array, Table, as_table
from cointboot._input.dates import as_dates, label
from cointboot._input.places import places_among
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell
from cointboot._output.result import Result


class WithSpread(Fit):
    def spread(self, data: Any = None, *, restricted_exog: Any = None) -> pd.DataFrame:
        """Each relation at each row's own date: beta' times the row and its restricted terms.

        Parameters
        ----------
        data
            New rows, in place of the fit's. Columns are found by name, or in an array by position.
            A row with a blank gets a blank. A restricted trend goes on by date or row label. Rows
            with neither are taken to follow the sample, unless they start with rows of it.
        restricted_exog
            Its values in the new rows, if the model has any and `data` has no such columns.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.spread().shape
        (55, 1)
        """
        if restricted_exog is not None and (data is None or not self.restricted_exog):
            lacking = "data" if self.restricted_exog else "such regressors in the model"
            raise InputError(f"restricted_exog is given, but there are no {lacking}; drop it")
        if data is None:
            model = self._model()
            table, inside = model.table, model.regressors.get("restricted_exog")
        else:
            table = _columns_of(data, self.series, "data")
            inside = self._inside(data, table, restricted_exog)
        columns: list[Any] = [table.values]
        if self.deterministic == "restricted_constant":
            columns.append(np.ones(len(table.index)))
        starts = [row for row, _ in self._options.get("breaks", [])]
        if self.deterministic == "restricted_trend" or starts:
            places = np.arange(len(table.index), dtype=float)
            if data is not None:
                places = self._places(table)
            # The trend is 1 in the first row, and a row's levels enter the next row's equation.
            if self.deterministic == "restricted_trend":
                columns.append(places + 2)
            if self.deterministic.endswith("trend"):
                columns += [np.maximum(places + 1 - start, 0) for start in starts]
            else:
                columns += [places >= start for start in starts]
        if inside is not None:
            columns.append(inside.values)
        values = np.column_stack(columns) @ self.beta.to_numpy()
        return pd.DataFrame(values, table.index, self.beta.columns)

    def _inside(self, data: Any, table: Table, given: Any) -> Table | None:
        """The restricted regressors on the rows of the new data."""
        names = self.restricted_exog
        if not names:
            return None
        if given is None:
            if not set(names) <= set(_names_in(data)):
                raise InputError(
                    f"the relations hold {', '.join(names)}; give the values for these rows as "
                    "restricted_exog"
                )
            return _columns_of(data, names, "data")
        if isinstance(given, pd.Series) and len(names) == 1:
            given = given.to_frame(names[0])
        columns = _columns_of(given, names, "restricted_exog")
        # `aligned` returns a Table unchanged, so it gets the columns as a frame or an array.
        chosen: Any = columns.values
        if columns.source is not None or columns.dated:
            chosen = pd.DataFrame(columns.values, columns.index)
        return aligned({"restricted_exog": chosen}, table)["restricted_exog"]

    def _places(self, table: Table) -> Array:
        """Where the new rows lie in time, the first row of the fit's data being 0."""
        index = self.initial.index.append(self.residuals.index)
        count = len(table.index)
        if not table.index.equals(pd.RangeIndex(count)):
            places = places_among(table.index, index)
            if places is not None:
                return places
        known = self.initial.to_numpy() if self._values is None else self._values
        for first in np.flatnonzero((known == table.values[0]).all(axis=1)):
            shared = known[first : first + count]
            if np.array_equal(shared, table.values[: len(shared)]):
                return np.arange(first, first + count, dtype=float)
        return np.arange(len(index), len(index) + count, dtype=float)


def _names_in(data: Any) -> list[str]:
    """The names that a table gives its columns, or a single row its entries."""
    names: Any
    if isinstance(data, pd.Series):
        names = data.index
    elif isinstance(data, Mapping):
        names = data
    elif isinstance(data, np.ndarray):
        names = data.dtype.names or ()
    else:
        names = getattr(data, "column_names", getattr(data, "columns", ()))
    return [str(name) for name in names]


def _columns_of(data: Any, names: Sequence[str], what: str) -> Table:
    """The columns `names` of a table or of a single row, in the order of rows that was given."""
    if isinstance(data, pd.Series) and len(names) > 1:
        data = data.to_frame().T.infer_objects()
    if isinstance(data, pd.DataFrame):
        # A column of text that is not among `names` is no reason to refuse the frame.
        usable = [
            str(name) in names
            or column.dtype.kind in "fiu"
            or as_dates(pd.Index(column)) is not None
            for name, column in data.items()
        ]
        data = data.loc[:, usable] if any(usable) else data
    table = as_table(data, what, "y", None if _names_in(data) else _core.MAX_REGRESSORS)
    if _names_in(data):
        for name in names:
            if (count := table.names.count(name)) != 1:
                raise InputError(
                    f"{what} has {count or 'no'} columns called '{name}'; give one for each of "
                    f"{', '.join(names)}, or an array with them in that order"
                )
        table = table.columns([table.names.index(name) for name in names])
    elif np.ndim(data) == 1 and len(data) == len(names) > 1:
        table = as_table([data], what, "y")
    elif len(table.names) != len(names):
        raise InputError(
            f"{what} has {len(table.names)} columns; give one for each of {', '.join(names)}"
        )
    if np.isinf(table.values).any():
        row, column = np.argwhere(np.isinf(table.values))[0]
        raise InputError(
            f"column '{names[column]}' is infinite in row {label(table.index[row])}; correct it"
        )
    return replace(table, names=list(names))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Spreads(Result):
    """The frame of `spread` as a result, for the command line."""

    spread: pd.DataFrame
    # The first date to which the relations were not fitted.
    holdout: str | None = None
    _facts: dict[str, str]
    _fitted: int

    def to_frame(self) -> pd.DataFrame:
        return self.spread

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        figure, panels = plots.panels(self.spread.shape[1], columns=1, ax=ax)
        for axes, (name, values) in zip(panels, self.spread.items(), strict=True):
            plots.draw_spread(axes, values, self._fitted)
            axes.set_title(f"{name}, with its mean and two standard deviations")
        return figure

    def _report(self) -> Report:
        rows = self.spread.set_axis([label(item) for item in self.spread.index])
        last = [
            f"{name} is {cell(values.iloc[-1])}, against a mean of "
            f"{cell(values.iloc[: self._fitted].mean())}"
            for name, values in rows.items()
        ]
        before = f" before {self.holdout}" if self.holdout else ""
        verdict = f"In the last row, {rows.index[-1]}, {'; '.join(last)}{before}."
        return Report("The relations at each date", self._facts, [Section(rows)], verdict)


def spread(fit: WithSpread, holdout: pd.DataFrame | None = None) -> Spreads:
    """`fit.spread()` for the command line. `holdout` has the later rows of its columns."""
    if not fit.rank:
        raise InputError("rank is 0, so there are no relations; give a higher one")
    facts, own = fit._model_facts() | relation_facts(fit), fit.spread()
    fields: dict[str, Any] = {"nobs": fit.nobs, "notes": fit.notes, "_fitted": len(own)}
    if holdout is None:
        return Spreads(spread=own, _facts=facts, **fields)
    first = label(holdout.index[0])
    facts["Holdout"] = f"the relations are carried on from {first}, and not fitted there"
    later = fit.spread(holdout).dropna()
    if blank := len(holdout) - len(later):
        text = f"{blank} of the holdout's {len(holdout)} rows have blanks, and are left out."
        fields["notes"] += (Note("dropped_rows", text),)
    whole = pd.concat([own, later])
    return Spreads(spread=whole, holdout=first, _facts=facts, **fields)
