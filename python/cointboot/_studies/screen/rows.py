"""What the core found for each group of a screen, as the rows of a frame."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.alignment import prepare
from cointboot._input.checks import is_auto
from cointboot._input.gaps import dropped_note, trimmed_notes, with_notes_on_dates
from cointboot._input.labels import named_rows
from cointboot._input.prepared import Model, outliers_note
from cointboot._notes import Note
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
]
_COUNTS = ["replications", "lags", "nobs"]

Verdict = tuple[float, float, int, bool]


def _obstacle_note(kind: str, names: list[str]) -> Note:
    if kind == "stationary":
        text = (
            f"Stationary by itself: {', '.join(names)}. A stationary series makes a test of no "
            "cointegration reject, without being cointegrated with anything."
        )
        return Note("stationary_series", text)
    if kind == "trend_stationary":
        text = (
            f"Stationary around a trend: {', '.join(names)}. The model has no trend and needs one: "
            "without it, a shared trend passes for cointegration."
        )
        return Note("stationary_series", text)
    text = (
        "The test rejects, but the spread does not revert: a deviation takes more than a quarter "
        "of the sample to halve. Series that drift apart, or an explosive one, do that."
    )
    return Note("no_reversion", text)


class Rows:
    """`model` is of all the series, blanks included. `labels` are the user's own for them."""

    def __init__(
        self, model: Model, options: Mapping[str, Any], labels: Iterable[Any], level: float
    ) -> None:
        self._model, self._options, self._level = model, options, level
        own = {str(label): label for label in labels}
        self._labels = [own.get(name, name) for name in model.table.names]
        self._blank = np.asarray(~np.isfinite(model.table.values).all(axis=0))
        # Many groups share their rows.
        self._notes_between = cache(self._notes_of_rows)
        self._dropped_note = cache(lambda count, row: dropped_note(count, model.table.index[row]))

    def frame(
        self,
        groups: Sequence[Sequence[int]],
        found: Sequence[_core.Examined | str],
        verdicts: Sequence[Verdict | None],
    ) -> pd.DataFrame:
        rows = [self._row(*parts) for parts in zip(groups, found, verdicts, strict=True)]
        frame = pd.DataFrame(rows, columns=_COLUMNS)
        # The lags stay whole numbers beside the blanks of failed groups, so that `vecm` takes them.
        return frame.astype(dict.fromkeys(_COUNTS, "Int64")) if None in verdicts else frame

    def _row(
        self, members: Sequence[int], group: _core.Examined | str, verdict: Verdict | None
    ) -> tuple[Any, ...]:
        series = tuple(self._labels[j] for j in members)
        if isinstance(group, str) or verdict is None:
            blank, error = math.nan, self._error(members, str(group))
            return series, *[blank] * 3, False, *[blank] * 7, (), error
        _, (statistic, lags, nobs, *reversion), beta, terms, span, outliers, obstacle, own = group
        pvalue, adjusted, replications, needs_more = verdict
        notes = [*self._notes_on_rows(span, outliers), *own]
        if obstacle and pvalue <= self._level:
            notes.append(_obstacle_note(*obstacle))
        if needs_more:
            text = (
                f"No draw reached the statistic, but {replications} replications are too few to "
                "survive the adjustment; allow more."
            )
            notes.append(Note("too_few_replications", text))
        names = series
        if terms:
            names += tuple(distinct([*map(str, series), *terms])[len(series) :])
        outcome = statistic, pvalue, adjusted, adjusted <= self._level, replications, lags, nobs
        return series, *outcome, dict(zip(names, beta, strict=True)), *reversion, tuple(notes), ""

    def _notes_of_rows(self, first: int, end: int) -> tuple[str, ...]:
        table = self._model.table
        trimmed = trimmed_notes(first, len(table.index) - end)
        return with_notes_on_dates(table.take(slice(first, end), *trimmed)).notes

    def _notes_on_rows(self, span: _core.Span, outliers: list[int]) -> list[str]:
        (first, end, dropped), index = span, self._model.table.index
        notes = list(self._notes_between(first, end))
        if dropped:
            notes.append(self._dropped_note(*dropped))
        if is_auto(self._options.get("outliers")):
            notes.append(outliers_note(named_rows(outliers, index)))
        return notes

    def _error(self, members: Sequence[int], text: str) -> str:
        """The core counts rows. Where blanks are at fault, the front door names their dates."""
        model = self._model
        if model.regressors or self._blank[list(members)].any():
            try:
                prepare(model.table.columns(members), model.regressors, self._options.get("gaps"))
            except InputError as error:
                return str(error)
        return text
