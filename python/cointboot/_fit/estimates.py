"""The estimates of a fitted model. Each of its methods is in a subclass, in its own module."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._fit.stored_model import StoresModel


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(StoresModel):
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
    _normalize_rows: list[int] | None = None
    _restrictions: dict[str, Any] | None = None

    def _hypothesis(self) -> dict[str, Any]:
        given = (self._restrictions or {}).items()
        return {
            name: value
            for name, value in given
            if value is not None and not (isinstance(value, list) and not value)
        }

    def _arguments(self) -> _core.FitArguments:
        """What tells the core which fit of `_model()` this is."""
        restrictions = cast("_core.Restrictions | None", self._restrictions)
        return {"rank": self.rank, "normalize": self._normalize_rows, "restrictions": restrictions}
