"""What a replication of each test and a whole call cost, as ratios in one run on one thread."""

import os
import subprocess
import sys
from functools import partial
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cointboot as cb
import numpy as np
from scipy.signal import lfilter

from benches.common import microseconds, system


def cost(test: Any, draws: int, **options: Any) -> float:
    return microseconds(lambda count: test(replications=count, seed=1, threads=1, **options), draws)


def system_tests(name: str, x: Any, lags: int) -> None:
    options = {"lags": lags, "bias_correction": None}
    rank = cost(partial(cb.rank_test, x), 20_000, ranks=[1], **options)
    first, spread = np.eye(x.shape[1])[0] - np.eye(x.shape[1])[1], "y1 + y2 = 0; y3 + y4 = 0"
    others = {
        "fast double rank": (partial(cb.rank_test, x, ranks=[1], refinement="fast_double"), 4),
        "four combined tests": (partial(cb.combined_test, x), 3),
    }
    if x.shape[1] >= 4:
        others |= {
            "beta in a subspace": (partial(cb.restriction_test, x, 1, beta=spread), 3),
            "a known vector": (partial(cb.restriction_test, x, 2, vectors=[first]), 3),
            "one vector restricted": (partial(cb.restriction_test, x, 2, vectors=[spread]), 30),
            "each vector restricted": (
                partial(cb.restriction_test, x, 2, vectors=[spread, "y1 = y2 = 0"]),
                30,
            ),
        }
    print(f"{name}: a rank replication takes {rank:.2f} us")
    for label, (test, most) in others.items():
        ratio = cost(test, 20_000 if most < 30 else 4000, **options) / rank
        print(f"  {label:24} {ratio:5.1f} times (at most {most})")


def stronger_tests(name: str, x: Any, lags: Any) -> None:
    """Whole calls at their defaults, on errors with heavy tails and changing volatility."""
    rng, rows = np.random.default_rng(1), len(x)
    sizes = np.where(np.arange(rows) < rows // 3, 3, 1) / np.sqrt(rng.chisquare(4, rows) / 4)
    x = x + (rng.standard_normal(x.shape) * sizes[:, None]).cumsum(axis=0)
    rank = partial(cb.rank_test, x, lags=lags)
    adaptive = cost(partial(rank, weighting="adaptive"), 9999)
    print(f"{name}, lags={lags}, in adaptive tests (each option at most 2)")
    for label, test in {
        "robust": partial(rank, weighting="robust"),
        "symmetric": partial(rank, statistic="symmetric"),
        "both": partial(rank, weighting="robust", statistic="symmetric"),
        "relation_test": partial(cb.relation_test, x, "y1 - y2", lags=lags),
    }.items():
        print(f"  {label:24} {cost(test, 9999) / adaptive:5.1f} times")


def other_paths() -> None:
    x, rows = system(4, 102), np.arange(102)
    test = partial(cb.rank_test, x, lags=2, ranks=[1], bias_correction=None)
    plain = cost(test, 40_000)
    print("4 series, 2 lags, 100 rows, in wild-bootstrap replications")
    for label, options in {
        **{scheme: {"bootstrap": scheme} for scheme in ["wild_normal", "iid", "gaussian"]},
        "seasons": {"seasons": 4},
        "seasons and two dummies": {"seasons": 4, "exog": np.c_[rows > 50, rows == 20]},
    }.items():
        print(f"  {label:24} {cost(test, 40_000, **options) / plain:5.1f} times")


def fixed_costs() -> None:
    data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    for lags in ["bic", 2]:
        test = partial(cb.rank_test, data, lags=lags, threads=1)
        ratios = [
            microseconds(lambda _, test=test: test(), 1)
            / microseconds(
                lambda n, test=test: test(replications=9999 * n, bias_replications=999 * n), 20
            )
            for _ in range(3)
        ]
        print(f"A default Danish call, lags={lags}: {np.median(ratios):.2f} times its replications")
    process = cb.Process(series=4, gamma=0.5)
    for lags in [1, 2]:
        test = partial(cb.rank_test, cb.simulate(process, 100, seed=1), lags=lags, threads=1)
        study = partial(cb.study, process, "rank_test", nobs=100, lags=lags, threads=1)
        ratios = [
            microseconds(study, 50)
            / microseconds(
                lambda n, test=test: test(replications=399 * n, bias_replications=999 * n), 50
            )
            for _ in range(3)
        ]
        print(f"A default study, lags={lags}: {np.median(ratios):.2f} times its replications")
    clock = "import time; a = time.time(); import pandas; b = time.time(); import cointboot; "
    command = [sys.executable, "-c", clock + "print((time.time() - b) / (b - a))"]
    share = np.median([float(subprocess.check_output(command)) for _ in range(9)])
    print(f"Importing cointboot adds {share:.0%} to importing pandas")


def numpy_fractional(draws: int, folded: bool, rows: int = 100) -> object:
    """The work of `fractional_test`'s draws, batched.

    The paper's steps are a recursion and an integration. `folded` does both by one matrix product.
    """
    rng = np.random.default_rng(0)
    residuals, basis = rng.standard_normal(rows), np.linalg.qr(rng.standard_normal((rows, 2)))[0]
    y = residuals[rng.integers(rows, size=(draws, rows))] + residuals
    if folded:
        y = y @ np.tri(rows).T
    else:
        y = lfilter([1], [1, -0.2, 0.1], y)
        y = np.fft.irfft(np.fft.rfft(y, 2 * rows) * np.fft.rfft(residuals, 2 * rows))[:, :rows]
    scores = y @ basis
    u = y - scores @ basis.T
    squares = (u * u).sum(axis=1)
    return scores[:, 1] ** 2 / squares, (np.diff(u) ** 2).sum(axis=1) / squares


def fractional() -> None:
    paper = partial(cb.fractional_test, bootstrap="iid", arfima=(0, 0))
    times = {
        rows: cost(partial(paper, system(2, rows)), 10**7 // rows) for rows in (100, 1000, 10_000)
    }
    plain, folded = (
        min(microseconds(partial(numpy_fractional, folded=folded), draws) for draws in (200, 999))
        / times[100]
        for folded in (False, True)
    )
    print(
        f"fractional, n=100: {times[100]:.2f} us, {plain:.1f} times as fast as NumPy (at least 3)"
    )
    print(f"  {folded:.1f} times as fast as NumPy with the filters folded into one matrix")
    print(
        f"fractional, n=10,000 over n=1,000: {times[10_000] / times[1000]:.1f} times (at most 15)"
    )


if __name__ == "__main__":
    system_tests("2 series, 2 lags, 100 rows", system(2, 102), 2)
    system_tests("4 series, 2 lags, 100 rows", system(4, 102), 2)
    system_tests(
        "Danish data, 2 lags", cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]].to_numpy(), 2
    )
    fractional()
    for series, rows, lags in [(2, 100, "auto"), (4, 100, 2), (3, 400, "auto")]:
        stronger_tests(f"{series} series, {rows} rows", system(series, rows), lags)
    other_paths()
    fixed_costs()
