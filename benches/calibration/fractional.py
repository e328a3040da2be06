"""Size and power of `fractional_test` and `shin_test`, at their defaults and with plainer settings.

A design is labelled with (series, rows). "Correlated" shocks have a correlation of 0.7.
"""

from functools import partial
from typing import Any

import cointboot as cb
import numpy as np
from scipy.signal import lfilter

from benches.calibration.designs import Design, rejection_rates
from benches.common import runs_wanted


def correlated(label: str, series: int = 2, rows: int = 100, **design: Any) -> Design:
    return Design(f"correlated, {label}", series, rows, sigma=0.7 + 0.3 * np.eye(series), **design)


def related(alpha: float, rows: int, label: str = "", **design: Any) -> Design:
    return Design(f"adjustment {alpha}{label}", 2, rows, rank=1, alpha=alpha, **design)


def of_order(levels: Any, d: float) -> Any:
    """I(1) series made I(d), and their I(0) relations I(d - 1)."""
    lags = np.arange(1, len(levels))
    return lfilter(np.cumprod(np.r_[1, (lags - 2 + d) / lags]), 1, levels - levels[0], axis=0)


WALKS = Design("random walks", 2, 100)
# The test, what its rejections measure, the design, and the order d.
CELLS = [
    ("fractional", "size", WALKS, 1.0),
    *[
        ("fractional", "size", correlated(f"gamma {gamma}", gamma=gamma), 1.0)
        for gamma in [(0.3,), (0.7,), (-0.4,), (0.2, 0.3)]
    ],
    *[("fractional", "size", correlated(f"MA {ma}", ma=ma), 1.0) for ma in (0.5, -0.5)],
    ("fractional", "size", correlated("gamma 0.5", 3, gamma=(0.5,)), 1.0),
    ("fractional", "size", WALKS, 0.8),
    ("fractional", "size", correlated("gamma 0.3", gamma=(0.3,)), 1.2),
    ("fractional", "size", Design("early break", 2, 100, volatility="early"), 1.0),
    (
        "fractional",
        "size",
        correlated("gamma 0.5, late break", gamma=(0.5,), volatility="late"),
        1.0,
    ),
    (
        "fractional",
        "size",
        correlated("gamma 0.5, early break", gamma=(0.5,), volatility="early"),
        1.0,
    ),
    ("fractional", "power", related(0.5, 100), 1.0),
    *[("shin", "size", related(alpha, 100), 1.0) for alpha in (0.5, 0.3, 0.1)],
    *[("shin", "size", related(alpha, 500), 1.0) for alpha in (0.1, 0.05)],
    ("shin", "size", related(0.05, 1000), 1.0),
    ("shin", "size", related(0.5, 100, ", late break", volatility="late"), 1.0),
    ("shin", "size", related(0.1, 500, ", gamma 0.5", gamma=(0.5,)), 1.0),
    *[("shin", "power", Design("random walks", 2, rows), 1.0) for rows in (100, 500, 1000)],
    ("shin", "power", related(1.0, 500), 1.4),
]


def pvalues(test: str, d: float, sample: Any, run: int) -> list[float]:
    data = sample if d == 1 else of_order(sample, d)
    draws: dict[str, Any] = {"replications": 99, "seed": run, "threads": 1}
    paper: dict[str, Any] = {"bootstrap": "iid", "arfima": (0, 0), **draws}
    if test == "fractional":
        return [cb.fractional_test(data, **options).pvalue for options in (draws, paper)]
    paper["max_adjustment"] = -0.5
    return [cb.shin_test(data, **options).pvalue for options in (draws, paper)]


if __name__ == "__main__":
    runs = runs_wanted(__doc__, quick=300, paper=3000)
    print(f"{'':70}default  iid, ARFIMA(0, d, 0), cap -0.5")
    for test, measured, design, d in CELLS:
        default, paper = rejection_rates(partial(pvalues, test, d), design, runs)
        print(f"{f'{test} {measured}: {design}, d {d}':70}{default:7.1f}{paper:7.1f}", flush=True)
