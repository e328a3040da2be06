"""Samples of a panel, from those of its units."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from cointboot._input.data import Array
from cointboot._input.panel import PanelTable
from cointboot._studies.parallel import child_seed

# A unit's sample from a seed, or without one its path when all shocks are zero.
Path = Callable[[int | None], Array]


def panel_sample(
    paths: Sequence[Path], names: list[str], correlation: float, seed: int
) -> PanelTable:
    """A process is linear in its shocks, so mixing two of its samples mixes their shocks."""
    samples = [path(child_seed(seed, 1, at)) for at, path in enumerate(paths)]
    if correlation:
        own, shared = (1 - correlation) ** 0.5, correlation**0.5
        common = {
            path: shared * path(child_seed(seed, 0, 0)) + (1 - own - shared) * path(None)
            for path in set(paths)
        }
        samples = [own * x + common[path] for x, path in zip(samples, paths, strict=True)]
    count, rows = len(samples), len(samples[0])
    units, dates = pd.RangeIndex(count, name="unit"), pd.RangeIndex(rows, name="time")
    firsts, lengths = np.zeros(count, np.intp), np.full(count, rows)
    return PanelTable(np.concatenate(samples), names, units, dates, firsts, lengths)
