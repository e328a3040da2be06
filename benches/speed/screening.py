"""Screening 200 series of 500 rows, 20 pairs of which cointegrate, on many panels.

The speed is set against a loop over statsmodels' `coint`, timed on 200 of the pairs.
"""

import argparse
import time
from typing import Any

import cointboot as cb
import numpy as np
from statsmodels.tsa.stattools import coint

SERIES, ROWS, PLANTED, SAMPLED = 200, 500, 20, 200
TRUE = {(f"y{2 * j + 1}", f"y{2 * j + 2}") for j in range(PLANTED)}


def panel(seed: int) -> Any:
    """Half of the planted pairs correct their error; half are a walk, and it plus noise."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((ROWS, SERIES)).cumsum(axis=0)
    related = cb.Process(alpha=[-0.15, 0.15], beta=[1, -1])
    for j in range(0, 2 * PLANTED, 4):
        x[:, j : j + 2] = cb.simulate(related, ROWS, seed=rng)
        x[:, j + 2] = x[:, j + 3] + rng.standard_normal(ROWS)
    return x


def screened(seed: int, **options: Any) -> list[float]:
    """The pairs found, the false ones, their share, and the speed over statsmodels'."""
    x, start = panel(seed), time.perf_counter()
    table = cb.screen(x, seed=seed, progress=False, **options)
    middle = time.perf_counter()
    for j in range(SAMPLED):
        coint(x[:, 0], x[:, 1 + j % (SERIES - 1)])
    loop = (time.perf_counter() - middle) / SAMPLED * len(table)
    found = set(table["series"][table["cointegrated"]])
    false = len(found - TRUE)
    return [len(found & TRUE), false, 100 * false / max(len(found), 1), loop / (middle - start)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=3)
    parser.add_argument("--bic", action="store_true", help="choose the lags by BIC")
    parser.add_argument("--threads", type=int)
    given, rows = parser.parse_args(), []
    options = {"threads": given.threads} | ({"lags": "bic"} if given.bic else {})
    line = "{:>16} {:8.1f} {:8.1f} {:8.1f} {:8.1f}"
    print(f"{'':16}    found    false  false %    speed")
    for seed in range(given.panels):
        rows.append(screened(seed, **options))
        print(line.format(f"panel {seed}", *rows[-1]), flush=True)
    print(line.format("mean", *np.mean(rows, axis=0)))
    print(line.format("standard error", *np.std(rows, axis=0) / np.sqrt(max(len(rows) - 1, 1))))


if __name__ == "__main__":
    main()
