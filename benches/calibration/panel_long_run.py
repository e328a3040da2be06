"""The panel estimators: how often their 90% intervals hold the mean slope, and how long they are.

Each cell has the bootstrap's coverage and median length, then the textbook's coverage. The last
columns are the size and the power of the pooled mean group's test, against a slope of 0.9.
"""

import cointboot as cb
import numpy as np

from benches.calibration.panels import DRAWS, Design, Z
from benches.common import runs_wanted

METHODS = ["pmg", "mg", "ccemg", "ccep", "fmols", "dols"]
DESIGNS = [
    *(Design("Dependent", *size, related=1, alpha=0.4) for size in [(5, 50), (20, 30)]),
    Design("Independent", 10, 50, shared=0, related=1, alpha=0.4),
    Design("Slopes differ", 10, 50, related=1, alpha=0.4, slopes=0.3),
    Design("Slow, unbalanced", 10, 60, related=1, alpha=0.15, unbalanced=True),
]


def one_sample(design: Design, seed: int) -> list[float]:
    data, row = design.sample(seed), []
    fits = [cb.panel_long_run(data, method=name, seed=seed, **DRAWS) for name in METHODS]
    for fit in fits:
        slope, error, lower, upper = fit.to_frame().loc["x"]
        row += [lower <= 1 <= upper, upper - lower, abs(slope - 1) <= -Z * error]
    return [*row, *(fits[0].test(f"x = {x}", threads=1).pvalue <= 0.05 for x in [1, 0.9])]


def main(runs: int) -> None:
    print(f"{'':36}", *(f"{name:15}" for name in METHODS), " size power")
    for design in DESIGNS:
        rows = np.array([one_sample(design, seed) for seed in range(runs)])
        shares, lengths = 100 * rows.mean(axis=0), np.median(rows, axis=0)
        cells = [
            f"{shares[j]:3.0f} {lengths[j + 1]:4.2f} ({shares[j + 2]:3.0f}) "
            for j in range(0, 3 * len(METHODS), 3)
        ]
        print(design, *cells, *(f"{x:5.1f}" for x in shares[-2:]), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=100, paper=2000))
