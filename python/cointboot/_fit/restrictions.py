"""The arguments `beta`, `vectors` and `alpha`, made ready for the core."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.prepared import Model


def restrictions_of(model: Model, beta: Any, vectors: Any, alpha: Any) -> _core.Restrictions:
    rows = model.beta_names()
    return {
        "beta": restriction_of(beta, "beta", rows),
        "vectors": [
            restriction_of(entry, "an entry of vectors", rows) for entry in _entries(vectors)
        ],
        "alpha": restriction_of(alpha, "alpha", model.table.names),
    }


def restriction_of(given: Any, what: str, names: list[str]) -> str | Array | None:
    """Equations as text, or a matrix with its rows in the order of `names`."""
    if given is None:
        return None
    if isinstance(given, list | tuple) and given and all(isinstance(text, str) for text in given):
        given = "; ".join(given)
    if isinstance(given, str):
        return given.encode(errors="replace").decode()
    if isinstance(given, Mapping):
        given = pd.Series(given, dtype=object)
    matrix = checks.reals(given)
    if matrix is None or matrix.ndim not in (1, 2) or not matrix.size:
        example = (
            "'a = 0', for the second relation 'a[2] = 0'" if what == "alpha" else "'a + b = 0'"
        )
        raise InputError(
            f"{what} is neither equations nor a matrix of real numbers; write, say, "
            f"{example}, or give a row for each of {', '.join(names)}"
        )
    rows = matrix.reshape(len(matrix), -1)
    if isinstance(given, pd.Series | pd.DataFrame) and not isinstance(given.index, pd.RangeIndex):
        placed = np.zeros((len(names), rows.shape[1]))
        placed[[checks.column(f"a row of {what}", name, names) for name in given.index]] = rows
        return placed
    return np.ascontiguousarray(rows)


def _entries(vectors: Any) -> list[Any]:
    """The entries of `vectors`. Text or a flat list alone is the first vector's."""
    if isinstance(vectors, pd.DataFrame) or (isinstance(vectors, np.ndarray) and vectors.ndim > 1):
        raise InputError(
            "vectors is a matrix, which is ambiguous; give a list with an entry for each vector"
        )
    if not np.iterable(vectors) or isinstance(vectors, str | bytes | Mapping | pd.Series):
        return [] if vectors is None else [vectors]
    entries = checks.listed("vectors", vectors)
    return [entries] if entries and all(isinstance(x, numbers.Real) for x in entries) else entries
