"""The cointegrating regressions: how often their 90% intervals hold the true slope, and how long.

Each cell has the bootstrap's coverage and median length, then the textbook's. The last columns are
of DOLS: the constant's coverage, the size and power of its test, and how often it warns.
"""

from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design
from benches.common import runs_wanted

METHODS = ["dols", "fmols", "ccr", "imols"]
DRAWS: dict[str, Any] = {"replications": 199, "bias_replications": 49, "threads": 1}
Z = 1.645


def designs() -> list[Design]:
    def related(label: str, series: int, rows: int, alpha: float, **more: Any) -> Design:
        sigma = 0.5 * np.eye(series) + 0.5
        return Design(label, series, rows, (0.3,), rank=1, alpha=alpha, sigma=sigma, **more)

    return [
        *(related("Adjustment 0.4", 2, rows, 0.4) for rows in [50, 100, 200]),
        *(related("Adjustment 0.1", 2, rows, 0.1) for rows in [50, 100, 200]),
        related("Adjustment 0.3", 4, 100, 0.3),
        related("Adjustment 0.2, volatility triples", 2, 100, 0.2, volatility="late"),
        Design("No relation", 2, 100, (0.3,)),
    ]


def one_sample(sample: Any, seed: int) -> list[float]:
    row, last = [], f"y{sample.shape[1]}"
    fits = [cb.long_run(sample, method=method, seed=seed, **DRAWS) for method in METHODS]
    for fit in fits:
        miss, reach = abs(fit.coefficients[last] - 1), fit.upper[last] - fit.coefficients[last]
        row += [miss <= reach, 2 * reach, miss <= Z * fit.stderr[last], 2 * Z * fit.stderr[last]]
    fit = fits[0]
    tests = [fit.test(f"{last} = {value}", threads=1).pvalue <= 0.05 for value in [1, 0.8]]
    return [*row, fit.lower["const"] <= 0 <= fit.upper["const"], *tests, fit.may_be_spurious]


def main(runs: int) -> None:
    print(f"{'':44}", *(f"{name:22}" for name in METHODS), "const  size power warns")
    for design in designs():
        rows = np.array([one_sample(x, run) for run, x in enumerate(design.samples(runs))])
        shares, lengths = 100 * rows.mean(axis=0), np.median(rows, axis=0)
        cells = [
            f"{shares[j]:3.0f} {lengths[j + 1]:5.2f} ({shares[j + 2]:3.0f} {lengths[j + 3]:5.2f})  "
            for j in range(0, 4 * len(METHODS), 4)
        ]
        print(f"{design!s:44}", *cells, *(f"{x:5.1f}" for x in shares[-4:]), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
