"""Time and peak memory at ten times the rows, the replications and the series.

Each case runs in a process of its own. The memory is its peak over what the imports took.
"""

import resource
import subprocess
import sys
import time
from typing import Any

import cointboot as cb
import numpy as np
import scipy.special  # noqa: F401  (the combined tests import it on first use)

RANK = {"lags": 2, "ranks": [0], "bias_correction": None}
TESTS: dict[str, tuple[Any, dict[str, Any]]] = {
    "rank": (cb.rank_test, RANK),
    "rank, 64 threads": (cb.rank_test, RANK | {"threads": 64}),
    "rank, lags by BIC": (cb.rank_test, RANK | {"lags": "bic"}),
    "fast double": (cb.rank_test, RANK | {"refinement": "fast_double"}),
    "restriction": (
        cb.restriction_test,
        {"rank": 1, "beta": "y1 = 0", "lags": 2, "bias_correction": None},
    ),
    "combined": (cb.combined_test, {"lags": 2, "bias_correction": None}),
    "fractional": (cb.fractional_test, {}),
    "Shin": (cb.shin_test, {}),
}
# The test, the rows, the series and the replications.
CASES = [
    *[("rank", rows, 4, 999) for rows in (10**3, 10**4, 10**5, 10**6)],
    *[("rank", 100, 4, draws) for draws in (10**5, 10**6, 10**7)],
    *[("rank", 2000, series, 999) for series in (10, 100)],
    *[(test, rows, 4, 99) for test in list(TESTS)[1:] for rows in (10**5, 10**6)],
]


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(name: str, rows: int, series: int, draws: int) -> None:
    before, (test, options) = peak_megabytes(), TESTS[name]
    data = np.random.default_rng(0).standard_normal((rows, series))
    np.cumsum(data, axis=0, out=data)
    start = time.perf_counter()
    result = test(data, replications=draws, seed=1, progress=False, **options)
    seconds, held = time.perf_counter() - start, data.nbytes + result.null_distribution.nbytes
    cells = f"{seconds:.2f} | {peak_megabytes() - before:.0f} | {held / 1e6:.1f}"
    print(f"| {name} | {rows:,} | {series} | {draws:,} | {cells} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(*CASES[int(sys.argv[1])])
    else:
        print("| Test | Rows | Series | Replications | Seconds | Peak MB | Data and draws, MB |")
        print("|---" * 7 + "|", flush=True)
        for case in range(len(CASES)):
            subprocess.run([sys.executable, __file__, str(case)], check=True)
