"""What a fitted model holds. Each thing that it can do is a subclass in a module of its own."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.data import Table, plain_table
from cointboot._input.prepared import Model
from cointboot._shared.weights import WeightedResult

if TYPE_CHECKING:
    pass


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(WeightedResult):
    """The fields of `VecmResult`."""

    rank: int
    normalize: tuple[str, ...]
    alpha: pd.DataFrame
    alpha_stderr: pd.DataFrame
    beta: pd.DataFrame
    beta_stderr: pd.DataFrame
    gamma: tuple[pd.DataFrame, ...]
    gamma_stderr: tuple[pd.DataFrame, ...]
    phi: pd.DataFrame
    phi_stderr: pd.DataFrame
    sigma: pd.DataFrame
    residuals: pd.DataFrame
    relations: pd.DataFrame
    initial: pd.DataFrame
    loglik: float
    aic: float
    bic: float
    hq: float
    roots: NDArray[np.complex128]
    _regressors: dict[str, pd.DataFrame]
    # What a refit needs, in plain types. The first release kept none of it.
    _data: pd.DataFrame | None = None
    _dated: bool = False
    _options: dict[str, Any] = field(default_factory=dict)
    _normalize_rows: list[int] | None = None
    _restrictions: dict[str, Any] | None = None

    def _model(self) -> Model:
        """The prepared model, at the order of this fit."""
        if self._data is None:
            raise InputError(
                "this fit was stored by a release that did not keep its data; fit the model again"
            )
        index = self._data.index

        def table(frame: pd.DataFrame) -> Table:
            plain = plain_table(frame.to_numpy(), list(frame.columns))
            return replace(plain, index=index, dated=self._dated)

        regressors = {what: table(frame) for what, frame in self._regressors.items()}
        return Model(table(self._data), regressors, {}).with_options(**self._options)

    def _arguments(self) -> _core.FitArguments:
        """What tells the core which fit of `_model()` this is."""
        restrictions = cast("_core.Restrictions | None", self._restrictions)
        return {"rank": self.rank, "normalize": self._normalize_rows, "restrictions": restrictions}
