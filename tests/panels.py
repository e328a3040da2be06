"""Simulated panels, and the functions that take one."""

import cointboot as cb
import numpy as np
import pandas as pd
from scipy.signal import lfilter

QUICK = {"replications": 99, "bias_replications": 19, "seed": 1}
# Each function, and what it finds.
PANEL_FUNCTIONS = {
    cb.panel_test: lambda r: np.r_[r.statistics, r.null_distribution.ravel()],
    cb.panel_rank_test: lambda r: np.r_[r.statistics, r.null_distribution.ravel()],
    cb.panel_unit_root_test: lambda r: np.r_[np.ravel(r.statistics), r.null_distribution.ravel()],
    cb.panel_long_run: lambda r: np.ravel(r.to_frame().div(r.stderr, axis=0)),
}


def panel(units=8, rows=40, related=0, seed=0, shared=0.0):
    """Random walks y and x. In the first units that are `related`, y is 2 x plus an error."""
    shocks = np.random.default_rng(seed).standard_normal((units + 1, rows, 2))
    shocks = (1 - shared) ** 0.5 * shocks[1:] + shared**0.5 * shocks[0]
    values = shocks.cumsum(axis=1)
    errors = lfilter([1], [1, -0.2], shocks[:related, :, 0])
    values[:related, :, 0] = 2 * values[:related, :, 1] + errors
    labels = [f"u{unit:02}" for unit in range(units)], range(1980, 1980 + rows)
    index = pd.MultiIndex.from_product(labels, names=["country", "year"])
    return pd.DataFrame(values.reshape(-1, 2), index, ["y", "x"])
