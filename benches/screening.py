"""Screening 200 series of 500 rows against a loop over statsmodels, and the overhead of `study`."""

import time
from collections import Counter
from functools import partial

import cointboot as cb
import numpy as np
from common import microseconds
from statsmodels.tsa.stattools import coint

SERIES, ROWS, PLANTED, SAMPLED = 200, 500, 20, 200


def screening() -> None:
    related = cb.Process(alpha=[-0.15, 0.15], beta=[1, -1])
    pairs = [cb.simulate(related, ROWS, seed=seed) for seed in range(PLANTED)]
    x = np.hstack(
        [*pairs, np.random.default_rng(0).standard_normal((ROWS, SERIES - 2 * PLANTED)).cumsum(0)]
    )
    start = time.perf_counter()
    table = cb.screen(x, seed=1)
    middle = time.perf_counter()
    for j in range(1, SAMPLED + 1):
        coint(x[:, 0], x[:, 1 + j % (SERIES - 1)])
    loop = (time.perf_counter() - middle) / SAMPLED * len(table)
    found = set(table["series"][table["cointegrated"]])
    true = {(f"y{2 * j + 1}", f"y{2 * j + 2}") for j in range(PLANTED)}
    print(f"{len(table)} pairs: {len(found & true)} of {PLANTED} found, {len(found - true)} false")
    busiest = Counter(name for pair in found - true for name in pair).most_common(3)
    print(f"  the series in most false pairs: {busiest}")
    print(f"{middle - start:.0f} s: {loop / (middle - start):.1f} times the speed of statsmodels,")
    print(f"  whose loop is timed on {SAMPLED} pairs")


def study_overhead() -> None:
    process = cb.Process(series=4, gamma=0.5)
    test = partial(cb.rank_test, cb.simulate(process, 100, seed=1), lags=2, threads=1)
    # A run is 399 draws and 999 for the bias, for each null.
    alone = microseconds(lambda n: test(replications=399 * n, bias_replications=999 * n), 50)
    run = microseconds(lambda n: cb.study(process, runs=n, nobs=100, lags=2, threads=1), 50)
    print(f"A study costs {run / alone:.2f} times its replications")


if __name__ == "__main__":
    study_overhead()
    screening()
