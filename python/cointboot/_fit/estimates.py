"""The estimates of a fitted model. Each of its methods is in a subclass, in its own module."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._fit.stored_model import StoresModel
from cointboot._input.data import Table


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


def estimate_fields(out: _core.Output, table: Table, beta_rows: list[str]) -> dict[str, Any]:
    """The labelled estimates of a VECM or an FCVAR, from the core's fit to `table`."""
    series, relations = table.names, [f"relation {j + 1}" for j in range(len(out["normalized_on"]))]
    found = {
        "rank": len(relations),
        "normalize": tuple(beta_rows[row] for row in out["normalized_on"]),
        "sigma": pd.DataFrame(out["sigma"], series, series),
    }
    for name, columns in {"residuals": series, "relations": relations}.items():
        found[name] = pd.DataFrame(out[name], table.index[-len(out[name]) :], columns)
    labels = {"alpha": (series, relations), "beta": (beta_rows, relations)}
    if "phi" in out:
        labels["phi"] = series, out["phi_names"]
    for part, suffix in {"values": "", "standard_errors": "_stderr"}.items():
        found |= {name + suffix: pd.DataFrame(out[name][part], *labels[name]) for name in labels}
        found[f"gamma{suffix}"] = tuple(pd.DataFrame(x[part], series, series) for x in out["gamma"])
    return found
