"""Size and power of `fractional_test` and `shin_test`, at their defaults and with plainer settings.

Then the same for the restricted ECM, the test of a given b, and `fractional_rank_test`.
A design is labelled with (series, rows). "Correlated" shocks have a correlation of 0.7.
"""

from functools import partial
from typing import Any

import cointboot as cb
import numpy as np
from scipy.signal import lfilter

from benches.calibration.designs import Design, rejection_rates
from benches.common import rates, runs_wanted


def correlated(label: str, series: int = 2, rows: int = 100, **design: Any) -> Design:
    return Design(f"correlated, {label}", series, rows, sigma=0.7 + 0.3 * np.eye(series), **design)


def related(alpha: float, rows: int, label: str = "", **design: Any) -> Design:
    return Design(f"adjustment {alpha}{label}", 2, rows, rank=1, alpha=alpha, **design)


def integrated(values: Any, order: float) -> Any:
    lags = np.arange(1, len(values))
    return lfilter(np.cumprod(np.r_[1, (lags - 1 + order) / lags]), 1, values, axis=0)


def of_order(levels: Any, d: float) -> Any:
    """I(1) series made I(d), and their I(0) relations I(d - 1)."""
    return integrated(levels - levels[0], d - 1)


# The rows of a long-memory process that precede its sample.
UNSEEN = 200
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


def given_b(b: float, rows: int, run: int) -> list[float]:
    """Tests of b = 0.8 on I(1.2) series whose relation is I(1.2 - b)."""
    shocks = np.random.default_rng([run, rows]).standard_normal((2, UNSEEN + rows))
    trend, gap = integrated(shocks[0], 1.2), integrated(shocks[1], 1.2 - b)
    data = np.column_stack([trend + gap, trend])[UNSEEN:]
    draws: dict[str, Any] = {"b": 0.8, "replications": 99, "seed": run, "threads": 1}
    known = [cb.shin_test(data, d=1.2, max_adjustment=cap, **draws).pvalue for cap in (None, -0.5)]
    return [*known, estimated_d(data, **draws)]


def estimated_d(data: Any, **draws: Any) -> float:
    """An estimate of d below b is refused, and counts as no rejection."""
    try:
        return cb.shin_test(data, **draws).pvalue
    except cb.InputError:
        return 1.0


def restricted(sample: Any, run: int) -> list[float]:
    draws: dict[str, Any] = {"replications": 99, "seed": run, "threads": 1}
    return [cb.shin_test(sample, method="restricted_ecm", **draws).pvalue]


def ranks(d: float, sample: Any, run: int) -> Any:
    data = sample if d == 1 else of_order(sample, d)
    return cb.fractional_rank_test(data, replications=199, seed=run, threads=1).pvalues


def further_tests(runs: int) -> None:
    def row(label: str, test: Any, design: Design) -> None:
        found = "".join(f"{rate:7.1f}" for rate in rejection_rates(test, design, runs))
        print(f"{f'{label}: {design}':70}{found}", flush=True)

    row("restricted ECM, size", restricted, related(0.5, 100))
    row("restricted ECM, size", restricted, related(0.3, 100))
    row("restricted ECM, power", restricted, WALKS)
    print("Rejections of b = 0.8, with d given, with a cap of -0.5 too, and with d estimated")
    for b, rows in [(0.8, 100), (0.8, 300), (0.3, 100), (0.3, 300)]:
        found = rates(partial(given_b, b, rows), runs)
        label = f"true b {b}, {rows} rows"
        print(f"{label:70}" + "".join(f"{rate:7.1f}" for rate in found), flush=True)
    print("Rank: rejections of at most 0 and of at most 1")
    for rank, d in [(0, 1.0), (1, 1.0), (1, 0.8), (2, 1.0)]:
        design = Design(f"rank {rank}", 3, 200, rank=rank, alpha=0.5)
        row(f"d = {d}", partial(ranks, d), design)
    design = Design("rank 1, among the last two", 3, 200, rank=1, alpha=0.5)
    row("d = 1.0", lambda sample, run: ranks(1.0, sample[:, [1, 0, 2]], run), design)


if __name__ == "__main__":
    runs = runs_wanted(__doc__, quick=300, paper=3000)
    print(f"{'':70}default  iid, ARFIMA(0, d, 0), cap -0.5")
    for test, measured, design, d in CELLS:
        default, paper = rejection_rates(partial(pvalues, test, d), design, runs)
        print(f"{f'{test} {measured}: {design}, d {d}':70}{default:7.1f}{paper:7.1f}", flush=True)
    further_tests(runs)
