"""Screening simulated markets: the pairs found, the false discoveries, the time and the memory.

Log prices share a market factor, and have GARCH volatility and fat tails. The planted pairs revert
at speeds from barely detectable to plain. The speed is set against statsmodels' `coint`.
"""

import argparse
import resource
import time
from typing import Any

import cointboot as cb
import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.stattools import coint

SAMPLED = 20


def garch(rng: np.random.Generator, rows: int, series: int) -> Any:
    """GARCH(0.08, 0.9) shocks of variance 1, from t variates with 5 degrees of freedom."""
    shocks, variance = rng.standard_t(5, (rows, series)) * np.sqrt(3 / 5), np.ones(series)
    for row in shocks:
        row *= np.sqrt(variance)
        variance = 0.02 + 0.08 * row**2 + 0.9 * variance
    return shocks


def market(seed: int, rows: int, series: int, planted: int, kind: str) -> Any:
    rng = np.random.default_rng(seed)
    own, factor = garch(rng, rows, series), garch(rng, rows, 1)
    returns = 0.0003 + 0.01 * factor * rng.uniform(0.5, 1.5, series) + 0.015 * own
    prices = returns.cumsum(axis=0)
    for j, speed in enumerate(np.geomspace(50, 200, planted) / rows):
        spread = lfilter([1], [1, speed - 1], 0.01 * own[:, 2 * j + 1])
        prices[:, 2 * j + 1] = rng.uniform(0.7, 1.3) * prices[:, 2 * j] + spread
    tenth = series // 10
    if kind == "noisy":
        prices[:, -tenth:] += 0.06 * rng.standard_normal((rows, tenth))
    elif kind == "stationary":
        prices[:, -tenth:] = lfilter([1], [1, 20 / rows - 1], 0.015 * own[:, -tenth:], axis=0)
    elif kind == "blanks":
        for j in range(series - tenth, series):
            prices[: rng.integers(rows // 2), j] = np.nan
    return prices


def screened(prices: Any, planted: int, **options: Any) -> list[float]:
    """The pairs found, the false ones, their share, the seconds, and the speed."""
    start = time.perf_counter()
    table = cb.screen(prices, progress=False, **options)
    middle = time.perf_counter()
    for j in range(SAMPLED):
        coint(prices[:, 0], prices[:, 1 + j])
    loop = (time.perf_counter() - middle) / SAMPLED * len(table)
    true = {(f"y{2 * j + 1}", f"y{2 * j + 2}") for j in range(planted)}
    found = set(table["series"][table["cointegrated"]])
    false, seconds = len(found - true), middle - start
    return [len(found & true), false, 100 * false / max(len(found), 1), seconds, loop / seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"markets": 3, "series": 60, "rows": 500, "planted": 10}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    kinds = ["plain", "noisy", "stationary", "blanks"]
    parser.add_argument("--kind", choices=kinds, default="plain", help="of a tenth of the prices")
    parser.add_argument("--bic", action="store_true", help="choose the lags by BIC")
    parser.add_argument("--threads", type=int)
    given, rows = parser.parse_args(), []
    options = {"threads": given.threads} | ({"lags": "bic"} if given.bic else {})
    line = "{:>16}" + " {:8.2f}" * 5
    print(f"{'':16}    found    false  false %  seconds    speed")
    for seed in range(given.markets):
        prices = market(seed, given.rows, given.series, given.planted, given.kind)
        rows.append(screened(prices, given.planted, seed=seed, **options))
        print(line.format(f"market {seed}", *rows[-1]), flush=True)
    print(line.format("mean", *np.mean(rows, axis=0)))
    print(line.format("standard error", *np.std(rows, axis=0) / np.sqrt(max(len(rows) - 1, 1))))
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
