"""The size and power of `fit.diagnostics()` at its defaults, but with 99 draws.

Each cell has the bootstrap's rejections in per cent, and then the asymptotic test's.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design, fitted, rejection_rates
from benches.common import runs_wanted

JOINT = ["portmanteau", "LM", "ARCH", "Jarque-Bera", "D-Hansen"]
BY_EQUATION = ["first: LM", "first: ARCH", "first: D-H"]


def related(label: str, series: int, rows: int, order: int, **changes: Any) -> tuple[Design, int]:
    """A process of rank 1 and the order that is fitted to it."""
    design = Design(label, series, rows, (0.5,) if order > 1 else (), rank=1, alpha=0.3)
    return replace(design, **changes), order


def white_noise() -> Iterator[tuple[Design, int]]:
    for series, rows, orders in [
        (2, 50, [1, 4, 12]),
        (4, 50, [1, 4, 8]),
        (3, 100, [2, 8]),
        (4, 100, [12]),
        (2, 200, [12]),
        (4, 200, [4]),
    ]:
        for order in orders:
            yield related("plain", series, rows, order)
    yield related("persistent", 3, 50, 2, gamma=(0.9,))
    yield related("seasonal lag", 3, 100, 12, gamma=(0.3, *[0.0] * 9, 0.4))
    macro = cb.datasets.us_macro()[["consumption", "income", "investment"]]
    yield fitted("US short run", macro, 8, 100), 8


def changing_variance() -> Iterator[tuple[Design, int]]:
    for volatility in ["garch", "late"]:
        for series, rows, order in [(4, 50, 1), (4, 50, 4), (2, 100, 12), (3, 200, 2)]:
            yield related(volatility, series, rows, order, volatility=volatility)


def autocorrelated() -> Iterator[tuple[Design, int]]:
    yield related("second lag left out", 3, 100, 1, gamma=(0.3,))
    yield related("fifth lag left out", 3, 100, 2, gamma=(0.3, 0.0, 0.0, 0.3))
    yield related("moving average", 2, 100, 2, gamma=(), ma=0.7)


def pvalues(rank: int, order: int, sample: Any, seed: int) -> Any:
    tests = cb.vecm(sample, rank, lags=order).diagnostics(replications=99, seed=seed, threads=1)
    return np.r_[
        tests.pvalues,
        tests.equation_pvalues.iloc[0],
        tests.asymptotic_pvalues,
        tests.equation_asymptotic_pvalues.iloc[0],
    ]


def main(runs: int) -> None:
    groups = {
        "Size of every test": white_noise(),
        "Size of the tests of autocorrelation, power of the rest": changing_variance(),
        "Power of the tests of autocorrelation": autocorrelated(),
    }
    for title, designs in groups.items():
        print(f"\n{title}\n{'(series, rows)':38}", *(f"{name:>11}" for name in JOINT + BY_EQUATION))
        for design, order in designs:
            rates = rejection_rates(partial(pvalues, design.rank, order), design, runs)
            cells = (f"{drawn:5.1f} {limit:5.1f}" for drawn, limit in rates.reshape(2, -1).T)
            print(f"{f'{design}, order {order}':38}", *cells, flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=400, paper=2000))
