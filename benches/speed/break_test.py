"""The cost of a `break_test` replication, against fitting every date afresh in the same engine.

One date afresh is a regression in levels, its ADF and its Zt. `combined_test` does just that, with
the break's regressors as further columns. The cost of making its sample is taken off: that of a
whole replication of the trace test, which flatters fitting afresh.
"""

from functools import partial
from typing import Any

import cointboot as cb
import numpy as np

from benches.common import microseconds

OPTIONS: Any = {"lags": 2, "bias_correction": None, "threads": 1, "seed": 1, "progress": False}


def cost(test: Any, x: Any, draws: int, **own: Any) -> float:
    run = partial(test, x, **OPTIONS, **own)
    return microseconds(lambda count: run(replications=count), draws)


def main() -> None:
    print("shift  series  rows  microseconds  afresh  ratio")
    for shift in ["level", "slope"]:
        for series, rows in [(2, 50), (2, 100), (4, 100), (2, 200), (4, 200), (2, 1000)]:
            columns = 2 * series - 1 if shift == "slope" else series
            wide = np.random.default_rng(0).standard_normal((rows, columns)).cumsum(axis=0)
            x, draws = wide[:, :series], 2_000_000 // rows
            step = partial(cost, cb.combined_test, wide, draws, exog=np.arange(rows) > rows / 2)
            one_date = step(tests=["engle_granger", "phillips_ouliaris"]) - step(tests=["trace"])
            afresh = one_date * len(cb.break_test(x, bootstrap=None).by_date)
            ours = cost(cb.break_test, x, draws // 2, shift=shift)
            print(f"{shift:6} {series:6} {rows:5} {ours:13.1f} {afresh:7.1f} {ours / afresh:6.2f}")


if __name__ == "__main__":
    main()
