"""What the core found for each group of a screen, as the rows of a frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.alignment import prepare
from cointboot._input.checks import is_auto
from cointboot._input.gaps import dropped_note, trimmed_notes, with_notes_on_dates
from cointboot._input.labels import named_rows
from cointboot._input.prepared import Model, outliers_note
from cointboot._output.result import distinct

_COLUMNS = [
    "series",
    "statistic",
    "pvalue",
    "adjusted_pvalue",
    "cointegrated",
    "replications",
    "lags",
    "nobs",
    "relation",
    "half_life",
    "spread_std",
    "zscore",
    "notes",
    "error",
    "gain",
    "pooled",
]
_HOLDOUT = ["holdout_nobs", "holdout_shift", "holdout_std", "holdout_half_life", "holdout_pvalue"]
_COUNTS = ["replications", "lags", "nobs", "holdout_nobs"]
_FLAGS = ["cointegrated", "pooled"]


def _whole_numbers(values: NDArray[np.float64]) -> Any:
    """The lags stay whole numbers beside the blanks of failed groups, so that `vecm` takes them."""
    return pd.Series(values).astype("Int64").array if np.isnan(values).any() else values.astype(int)


class Rows:
    """`model` is of all the series, blanks included. `labels` are the user's own for them."""

    def __init__(
        self, model: Model, options: Mapping[str, Any], labels: Iterable[Any], holdout: int
    ) -> None:
        screened = slice(len(model.table.index) - holdout)
        self._table, self._options = model.table.take(screened), options
        self._regressors = {what: table.take(screened) for what, table in model.regressors.items()}
        self._columns = _COLUMNS + (_HOLDOUT if holdout else [])
        own = {str(label): label for label in labels}
        self._labels = [own.get(name, name) for name in model.table.names]
        self._blank = np.asarray(~np.isfinite(self._table.values).all(axis=0))

    def frame(self, groups: NDArray[np.int32], out: _core.Output) -> pd.DataFrame:
        labels, errors = self._labels, out["errors"]
        series = [
            tuple([labels[j] for j in members if j >= 0])
            for members in zip(*groups.T.tolist(), strict=True)
        ]
        columns = out | {name: out[name] == 1 for name in _FLAGS}
        columns |= {name: _whole_numbers(out[name]) for name in _COUNTS if name in self._columns}
        columns["series"], columns["notes"] = series, self._notes(out)
        columns["relation"] = self._relations(series, out)
        columns["error"] = [""] * len(groups)
        for at, text in errors.items():
            columns["relation"][at] = np.nan
            columns["error"][at] = self._error([j for j in groups[at].tolist() if j >= 0], text)
        return pd.DataFrame({name: columns[name] for name in self._columns})

    @staticmethod
    def _relations(series: list[tuple[Any, ...]], out: _core.Output) -> list[Any]:
        names = list(series)
        for at, terms in out["terms"].items():
            names[at] += tuple(distinct([*map(str, series[at]), *terms])[len(series[at]) :])
        betas = zip(*[column.tolist() for column in out["beta"]], strict=True)
        return [dict(zip(own, beta, strict=False)) for own, beta in zip(names, betas, strict=True)]

    def _notes(self, out: _core.Output) -> list[tuple[str, ...]]:
        # Many groups share their rows.
        on_rows = cache(self._notes_on_rows)
        keys = ["first", "end", "dropped", "first_dropped"]
        spans = zip(*[np.nan_to_num(out[key]).astype(int).tolist() for key in keys], strict=True)
        notes = [on_rows(*span) for span in spans]
        if is_auto(self._options.get("outliers")):
            for at in set(range(len(notes))) - out["errors"].keys():
                found = named_rows(out["outliers"].get(at, []), self._table.index)
                notes[at] += (outliers_note(found),)
        for at, own in out["notes"].items():
            notes[at] += tuple(own)
        return notes

    def _notes_on_rows(self, first: int, end: int, dropped: int, row: int) -> tuple[str, ...]:
        """A group that failed has no rows."""
        if not end:
            return ()
        table = self._table
        trimmed = trimmed_notes(first, len(table.index) - end)
        notes = with_notes_on_dates(table.take(slice(first, end), *trimmed)).notes
        return (*notes, dropped_note(dropped, table.index[row])) if dropped else tuple(notes)

    def _error(self, members: Sequence[int], text: str) -> str:
        """The core counts rows. Where blanks are at fault, the front door names their dates."""
        if len(set(members)) == len(members) and (self._regressors or self._blank[members].any()):
            try:
                prepare(self._table.columns(members), self._regressors, self._options.get("gaps"))
            except InputError as error:
                return str(error)
        return text
