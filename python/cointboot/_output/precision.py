"""What automatic replications leave behind: unequal numbers of draws, and rough p-values."""

from __future__ import annotations

from typing import Any

import numpy as np

from cointboot._input.data import Array

# A fast double p-value is about twice a first-level share less a second-level one.
REFINED_SPREAD = 5**0.5


def counted(draws: Array) -> Any:
    """The number of draws in each column."""
    return np.count_nonzero(~np.isnan(draws), axis=0)


def stderr(pvalues: Any, counts: Any) -> Any:
    """The standard error of a share of draws. It stays positive where all or none were extreme."""
    counts = np.maximum(counts, 1)
    share = pvalues * (counts + 1) / (counts + 2)
    return (share * (1 - share) / counts) ** 0.5
