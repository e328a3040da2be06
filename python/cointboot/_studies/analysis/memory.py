"""Long memory: each series' d, and whether the estimate hinges on the short-run terms."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.data import Array, Table, plain_table
from cointboot._methods.fractional.memory import MemoryResult, run_estimate_memory
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.analysis.regression import residuals

_SHORT_RUNS = [(1, 0), (0, 1), (2, 0)]
# Changes whose autocorrelations fade slowly pass for a d above 1 in the shorter models too. So such
# a d has to stand in these as well, and further from a whole number.
_LONGER_RUNS = [(1, 1), (3, 0)]
# Estimates that lie nearer to each other than this are not worth a remark.
_WIDE = 0.3


@dataclass(frozen=True)
class Memory:
    """`d` is the best-fitting estimate. `plain` has no short-run terms.

    If `plain` is no whole number, then either the series is `fractional`, or an estimate with such
    terms may be a whole number, and `span` has the lowest and the highest.
    """

    d: float = math.nan
    stderr: float = math.nan
    terms: tuple[int, int] = (0, 0)
    plain: float = math.nan
    span: tuple[float, float] | None = None
    fractional: bool = False


def _is_fractional(found: MemoryResult, distance: float, errors: float) -> bool:
    return abs(found.d - round(found.d)) > max(distance, errors * found.stderr)


def memory_of(series: Array, powers: int = 1) -> Memory:
    """The memory of a series around so many `powers` of time."""
    time = np.linspace(0, 1, len(series))[:, None] ** np.arange(1, powers + 1)
    column = plain_table(residuals(series, time)[:, None], ["series"])
    with suppress(InputError):
        plain = run_estimate_memory(column, (0, 0))
        if plain.d < 0 or not _is_fractional(plain, 0.2, 3):
            return Memory(plain.d, plain.stderr, plain=plain.d)
        runs, distance = (_SHORT_RUNS + _LONGER_RUNS, 0.25) if plain.d > 1 else (_SHORT_RUNS, 0.15)
        others = [run_estimate_memory(column, orders) for orders in runs]
        best = min([plain, *others], key=lambda found: found.criterion)
        if all(_is_fractional(other, distance, 2) for other in others):
            return Memory(best.d, best.stderr, best.arfima, plain.d, fractional=True)
        estimates = [found.d for found in [plain, *others]]
        span = (min(estimates), max(estimates)) if np.ptp(estimates) > _WIDE else None
        return Memory(best.d, best.stderr, best.arfima, plain.d, span)
    return Memory()


def memories(draft: Draft, clean: Table) -> dict[str, Memory]:
    """Each series' memory, without the jumps at the model's breaks, which would pass for it."""
    changes = np.diff(clean.values, axis=0, prepend=clean.values[:1])
    changes[[row for row, _ in draft.model.settings["breaks"]]] = np.median(changes, axis=0)
    powers = 2 if draft.case == "trend" else 1
    series = zip(clean.names, changes.cumsum(axis=0).T, strict=True)
    return {name: memory_of(values, powers) for name, values in series}


def memory_frame(found: dict[str, Memory]) -> pd.DataFrame:
    rows = [(each.d, each.stderr, *each.terms) for each in found.values()]
    index = pd.Index(list(found), name="series")
    return pd.DataFrame(rows, index, ["d", "stderr", "ar_terms", "ma_terms"])
