"""Simulate the limit distributions of the trace and maximum-eigenvalue statistics.

Rewrites rust/models/src/tables/rank.txt.
Usage: python scripts/make_rank_tables.py

The limits are the eigenvalues of int dB F' (int F F')^-1 int F dB' (Johansen 1995, theorem 6.1).
Each Brownian motion is summed on three grids, each twice as fine as the last. The mean and the
standard deviation are extrapolated to the continuum, since their error is a series in the step
and is large for many trends. The trace is given the gamma distribution with those moments, as is
usual (Doornik 1998); the script prints how far that is from the simulated one. The maximum
eigenvalue is too skewed for that, and takes its shape from the finest grid.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtr

Array = NDArray[np.float64]

TARGET = Path(__file__).parents[1] / "rust/models/src/tables/rank.txt"
SEED = 1995
PROBITS = np.arange(-2.5, 3.01, 0.5)
# Numbers of common trends, steps of the finest grid, and runs.
GROUPS = [
    ([1, 2, 3, 4], 400, 100_000),
    ([5, 6, 7, 8, 10, 12], 400, 30_000),
    ([15, 20, 25, 30], 800, 6_000),
    ([40, 60, 100], 2400, 2_000),
]
# Per case: powers of time projected out, powers of time in F, and Brownian motions F does without.
CASES = {
    "none": (0, 0, 0),
    "restricted_constant": (0, 1, 0),
    "constant": (1, 1, 1),
    "restricted_trend": (1, 1, 0),
    "trend": (2, 1, 1),
}


def statistics(steps: Array, trends: list[int]) -> Array:
    """Both statistics, by case and number of trends, for each run of increments in `steps`."""
    runs, length, most = steps.shape
    time = np.linspace(-1, 1, length)[:, None] ** np.arange(3)
    walks = (steps.cumsum(axis=1) - steps) / np.sqrt(length)
    design = np.concatenate([np.broadcast_to(time, (runs, length, 3)), walks], axis=2)
    moments, cross = design.mT @ design, design.mT @ steps
    out = np.empty((runs, 2, len(CASES), len(trends)))
    for case, (projected, kept, dropped) in enumerate(CASES.values()):
        columns = np.r_[: projected + kept, 3 : 3 + most]
        lower = np.linalg.cholesky(moments[:, columns[:, None], columns])
        scores = np.linalg.solve(lower, cross[:, columns])[:, projected:]
        for place, count in enumerate(trends):
            block = scores[:, : count + kept - dropped, :count]
            values = np.linalg.eigvalsh(block.mT @ block)
            out[:, :, case, place] = np.column_stack([values.sum(axis=1), values[:, -1]])
    return out


def quantiles(trends: list[int], length: int, runs: int) -> Array:
    """Quantiles at PROBITS (first axis) by statistic, case and number of trends."""
    rng = np.random.default_rng([SEED, trends[0]])
    batch = max(1, 400_000 // (length * trends[-1]))
    grids: list[list[Array]] = [[], [], []]
    for _ in range(-(-runs // batch)):
        steps = rng.standard_normal((batch, length, trends[-1]))
        for grid in grids:
            grid.append(statistics(steps, trends))
            steps = (steps[:, ::2] + steps[:, 1::2]) / np.sqrt(2)
    fine, middle, coarse = (np.concatenate(grid) for grid in grids)
    mean = (8 * fine.mean(axis=0) - 6 * middle.mean(axis=0) + coarse.mean(axis=0)) / 3
    spread = 2 * fine.std(axis=0) - middle.std(axis=0)
    # Matching the moments by a power, not a shift, keeps the small quantiles positive.
    power = np.ones_like(mean)
    for _ in range(20):
        draws = fine**power
        power *= (spread / mean) / (draws.std(axis=0) / draws.mean(axis=0))
    draws = fine**power
    draws *= mean / draws.mean(axis=0)
    table = np.quantile(draws, ndtr(PROBITS), axis=0)
    shape, scale = (mean[0] / spread[0]) ** 2, spread[0] ** 2 / mean[0]
    table[:, 0] = scale * gammaincinv(shape, ndtr(PROBITS)[:, None, None])
    gaps = np.abs((draws[:, 0] <= table[:, None, 0]).mean(axis=1) - ndtr(PROBITS)[:, None, None])
    print(f"{trends}: gamma off by {gaps.max():.4f}, {gaps[PROBITS >= 1.5].max():.4f} in the tail")
    if trends[0] == 1:  # With one trend the two statistics are the same.
        table[:, 1, :, 0] = table[:, 0, :, 0]
    return table


def main() -> None:
    trends = [count for group in GROUPS for count in group[0]]
    table = np.concatenate([quantiles(*group) for group in GROUPS], axis=-1)
    lines = [
        "# Written by scripts/make_rank_tables.py: statistic, case, common trends, then the",
        "# quantiles at the normal probabilities of -2.5, -2, ..., 3.",
    ]
    for i, statistic in enumerate(["trace", "max_eigenvalue"]):
        for j, case in enumerate(CASES):
            for k, count in enumerate(trends):
                values = " ".join(f"{value:.6g}" for value in table[:, i, j, k])
                lines.append(f"{statistic} {case} {count} {values}")
    TARGET.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
