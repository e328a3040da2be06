"""Simulate the limit distribution of the Engle-Granger t.

Rewrites rust/models/src/tables/engle_granger.txt.
Usage: python scripts/make_engle_granger_tables.py

The statistic is computed on independent random walks without drift (Phillips and Ouliaris 1990),
each on three grids, each twice as fine as the last. Its mean and standard deviation are
extrapolated to the continuum, and its shape is that of the finest grid.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]

TARGET = Path(__file__).parents[1] / "rust/models/src/tables/engle_granger.txt"
SEED = 1987
PROBITS = np.arange(-3, 2.51, 0.5)
SERIES, ROWS, RUNS, BATCH = 12, 600, 100_000, 50
# The powers of time in the regression.
CASES = {"none": 0, "constant": 1, "trend": 2}


def statistics(walks: Array) -> Array:
    """The t by run, case and series, of each series' regression on those before it."""
    runs, rows, _ = walks.shape
    time = np.linspace(-1, 1, rows)[:, None] ** np.arange(2)
    design = np.concatenate([np.broadcast_to(time, (runs, rows, 2)), walks], axis=2)
    steps = np.diff(design, axis=1)
    moments, step_moments = design.mT @ design, steps.mT @ steps
    out = np.empty((runs, len(CASES), SERIES))
    for case, terms in enumerate(CASES.values()):
        kept = np.r_[:terms, 2 : 2 + SERIES]
        # Each row of weights makes a residual whose squares sum to 1.
        weights = np.linalg.inv(np.linalg.cholesky(moments[:, kept[:, None], kept]))[:, terms:]
        first, last = (np.einsum("rij,rj->ri", weights, design[:, t, kept]) for t in (0, -1))
        changes = (weights @ step_moments[:, kept[:, None], kept] * weights).sum(axis=2)
        lagged, cross = 1 - last**2, (last**2 - first**2 - changes) / 2
        out[:, case] = cross * np.sqrt((rows - 2) / (lagged * changes - cross**2))
    return out


def main() -> None:
    rng = np.random.default_rng(SEED)
    grids: dict[int, list[Array]] = {1: [], 2: [], 4: []}
    for _ in range(RUNS // BATCH):
        walks = rng.standard_normal((BATCH, ROWS, SERIES)).cumsum(axis=1)
        for step, grid in grids.items():
            grid.append(statistics(walks[:, step - 1 :: step]))
    fine, middle, coarse = (np.concatenate(grid) for grid in grids.values())
    mean = (8 * fine.mean(axis=0) - 6 * middle.mean(axis=0) + coarse.mean(axis=0)) / 3
    spread = 2 * fine.std(axis=0) - middle.std(axis=0)
    shape = np.quantile((fine - fine.mean(axis=0)) / fine.std(axis=0), ndtr(PROBITS), axis=0)
    table = mean + spread * shape
    lines = [
        "# Written by scripts/make_engle_granger_tables.py: case, series, then the quantiles",
        "# at the normal probabilities of -3, -2.5, ..., 2.5.",
    ]
    for at, case in enumerate(CASES):
        for count in range(2, SERIES + 1):
            values = " ".join(f"{value:.3f}" for value in table[:, at, count - 1])
            lines.append(f"{case} {count} {values}")
    TARGET.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
