"""How much longer each function takes on ten times the rows, in processor time on one thread.

Options are at their defaults but for the draws, so the lags that are searched grow with the rows.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import cointboot as cb

from benches.common import system

ROWS = (2_500, 25_000)
RUN = {"replications": 199, "seed": 1, "threads": 1, "progress": False}
BRIEF = RUN | {"bias_replications": 49}


def fit(data: Any) -> Any:
    return cb.vecm(data, 1, lags=2)


CALLS: dict[str, Callable[[Any], object]] = {
    "rank_test": lambda data: cb.rank_test(data, ranks=[0], **BRIEF),
    "weighted rank_test": lambda data: cb.rank_test(data, ranks=[0], weighting="adaptive", **BRIEF),
    "restriction_test": lambda data: cb.restriction_test(data, 1, beta="y1 + y2 = 0", **BRIEF),
    "variable_tests": lambda data: cb.variable_tests(data, 1, lags=2, **BRIEF),
    "combined_test": lambda data: cb.combined_test(data, **BRIEF),
    "break_test": lambda data: cb.break_test(data, **BRIEF),
    "bounds_test": lambda data: cb.bounds_test(data, **RUN),
    "unit_root_test": lambda data: cb.unit_root_test(data, **RUN),
    "fractional_test": lambda data: cb.fractional_test(data, **RUN),
    "shin_test": lambda data: cb.shin_test(data, **RUN),
    "estimate_memory": lambda data: cb.estimate_memory(data[:, 0]),
    "fcvar": lambda data: cb.fcvar(data, 1, lags=1),
    "select_lags": cb.select_lags,
    "vecm": fit,
    "diagnostics": lambda data: fit(data).diagnostics(**RUN),
    "granger": lambda data: fit(data).granger(0, **RUN),
    "stability": lambda data: fit(data).stability(**RUN),
    "irf": lambda data: fit(data).irf(12, **BRIEF),
    "forecast": lambda data: fit(data).forecast(12, **BRIEF),
    "intervals": lambda data: fit(data).intervals(**BRIEF),
    "screen": lambda data: cb.screen(data, **BRIEF),
}


def seconds(call: Callable[[Any], object], rows: int, rounds: int) -> float:
    data, times = system(4, rows), []
    for _ in range(rounds):
        start = time.process_time()
        call(data)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    for name in sys.argv[1:] or CALLS:
        short, long = seconds(CALLS[name], ROWS[0], 3), seconds(CALLS[name], ROWS[1], 1)
        print(f"{name:20} {short:7.3f} s {long:7.3f} s {long / short:6.1f} times", flush=True)
