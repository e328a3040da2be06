"""Results that store their data and model, and how a function starts from such a result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import aligned
from cointboot._input.checks import is_auto
from cointboot._input.data import Array, Table, column_names, plain_table
from cointboot._input.labels import LOCATED, located
from cointboot._input.options import MODEL_OPTIONS
from cointboot._input.prepared import REGRESSORS, Model, model_of, with_outliers_found
from cointboot._notes import Note
from cointboot._output.result import Result
from cointboot._output.weights import WeightedResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StoresData(Result):
    """A result with its data and model options. The first release stored only `_regressors`."""

    series: tuple[str, ...]
    seasons: int | None
    _values: Array | None = None
    _index: pd.Index[Any] | None = None
    _dated: bool = False
    _season_of_rows: NDArray[np.int64] | None = None
    _data_notes: tuple[str, ...] = ()
    _regressors: dict[str, pd.DataFrame] = field(default_factory=dict)
    _options: dict[str, Any] = field(default_factory=dict)

    @property
    def _data(self) -> pd.DataFrame | None:
        """The data. The frame is made on demand, since making it costs as much as a small test."""
        if self._values is None:
            return None
        return pd.DataFrame(self._values, self._index, list(self.series))

    def _model(self) -> Model:
        """The prepared model."""
        if self._values is None or self._index is None:
            raise InputError(
                "this result was stored by a release that did not keep its data; compute it again"
            )
        index = self._index

        def table(values: Array, names: list[str]) -> Table:
            return replace(plain_table(values, names), index=index, dated=self._dated)

        regressors = {
            what: table(frame.to_numpy(), list(frame.columns))
            for what, frame in self._regressors.items()
        }
        data = table(self._values, list(self.series))
        data = replace(data, period=self.seasons, season_of_rows=self._season_of_rows)
        return Model(data, regressors, {"seasons": self.seasons}).with_options(**self._options)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StoresModel(StoresData, WeightedResult):
    """A result with all that the refit of a VECM needs. Its model is at the result's own order."""

    rank: int | None

    def _hypothesis(self) -> dict[str, Any]:
        """The restrictions on the estimates, as the arguments that would impose them again."""
        return {}


def stored_model_fields(model: Model, lags: int) -> dict[str, Any]:
    """The private fields of `StoresModel`."""
    return stored_data_fields(model) | {"_options": dict(model.at_order(lags).settings)}


def stored_data_fields(model: Model) -> dict[str, Any]:
    """The private fields of `StoresData`: copies, since the arrays given may change later."""
    return {
        "_values": model.table.values.copy(),
        "_index": model.table.index,
        "_dated": model.table.dated,
        "_season_of_rows": model.table.season_of_rows,
        "_data_notes": model.table.notes,
        "_regressors": {
            what: pd.DataFrame(table.values, columns=table.names, copy=True)
            for what, table in model.regressors.items()
        },
        "_options": dict(model.given),
    }


def model_to_fit(data: Any, rank: Any, options: Mapping[str, Any]) -> tuple[Model, int]:
    """The model and the rank, from data and checked options, or from a result that keeps them."""
    if isinstance(data, StoresModel):
        model = data._model()
        for name in MODEL_OPTIONS:
            if name in options:
                _check_agrees(data, model, name, options[name])
        if rank is None and data.rank is None:
            raise InputError(
                "the test chose no rank, since ranks left out a null that is needed; give a rank"
            )
        model = replace(model, table=replace(model.table, notes=data._data_notes))
        return model, checks.integer("rank", data.rank if rank is None else rank, 0)
    if rank is None:
        raise InputError("rank is missing; give one, such as rank=1, or a fit in place of the data")
    rank = checks.integer("rank", rank, 0)
    return model_of(data, options), rank


def model_to_test(data: Any, rank: Any, options: Mapping[str, Any]) -> tuple[Model, int]:
    """As `model_to_fit`, but `lags="auto"` stays, so that every draw repeats the lag search."""
    model, rank = model_to_fit(data, rank, options)
    if isinstance(data, StoresModel) and options.get("lags", data.lag_criterion) == "auto":
        model = model.with_options(lags="auto", max_lags=data.max_lags)
    return model, rank


def _check_agrees(result: StoresModel, model: Model, name: str, value: Any) -> None:
    remedy = "drop it, or give the data in place of the fit"
    if name in REGRESSORS:
        own_columns = model.regressors.get(name)
        if value is None or own_columns is None:
            agrees = value is None and own_columns is None
        elif names := column_names(value):
            agrees = names == own_columns.names
        else:
            given = aligned({name: value}, model.table)[name]
            agrees = np.array_equal(given.values, own_columns.values)
        if not agrees:
            raise InputError(f"{name} is not that of the fit; {remedy}")
        return
    if name in ("lags", "max_lags"):
        own = getattr(result, name)
        agrees = value == own or (name == "lags" and value == result.lag_criterion)
    elif name in LOCATED:
        own, wanted = getattr(result, name), model.with_options(**{name: []})
        if is_auto(value):
            wanted = with_outliers_found(wanted)
        wanted = wanted.with_options(**located({name: value}, model.table)[0])
        agrees = dict(wanted.settings)[name] == dict(model.settings)[name]
    else:
        own = result._options[name]
        agrees = dict(model.with_options(**{name: value}).settings)[name] == own
    if not agrees:
        raise InputError(f"{name} is {value!r}, but the fit has {own!r}; {remedy}")


def hypothesis_for(data: Any, **given: Any) -> tuple[dict[str, Any], list[Note]]:
    """The restrictions that are `given` or, if none is, those of a restricted fit."""
    if isinstance(data, StoresModel) and all(value is None for value in given.values()):
        return given | data._hypothesis(), []
    return given, restrictions_dropped(data)


def restrictions_dropped(data: Any) -> list[Note]:
    """A note for a function that takes a restricted fit's model, but not its restrictions."""
    if not isinstance(data, StoresModel) or not data._hypothesis():
        return []
    text = "The fit gave its data and its model. Its own restrictions are not imposed here."
    return [Note("restrictions_dropped", text)]
