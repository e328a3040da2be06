"""The rank test's size and power with a known break, with outliers, and in a partial system."""

from dataclasses import replace
from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design, rejection_rates
from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 99, "bias_replications": 49, "threads": 1, "ranks": [0]}
# The last series, which is conditioned on, reacts to past changes of the first.
FEEDBACK = np.array([[0.3, 0.0], [0.4, 0.3]])


def pvalue(sample: Any, seed: int, **options: Any) -> float:
    return float(cb.rank_test(sample, seed=seed, **DRAWS, **options).pvalues.iloc[0])


def pvalues(sample: Any, seed: int) -> list[float]:
    middle = len(sample) // 2
    shifted, spiked = sample.copy(), sample.copy()
    shifted[middle:, 0] += 8
    spiked[middle, 0] += 20
    return [
        pvalue(shifted, seed, breaks=[middle]),
        pvalue(sample, seed, weakly_exogenous=[1]),
        pvalue(sample, seed, outliers="auto"),
        pvalue(spiked, seed, outliers="auto"),
    ]


def main(runs: int) -> None:
    print(f"{'':34}", *(f"{name:>9}" for name in ["break", "partial", "clean", "spiked"]))
    for rows in [50, 100, 200]:
        null = Design("size", 2, rows, (FEEDBACK,))
        for design in [
            null,
            replace(null, label="size, variance break", volatility="late"),
            replace(null, label="power", rank=1, alpha=15 / rows),
        ]:
            rates = rejection_rates(pvalues, design, runs)
            print(f"{design!s:34}", *(f"{rate:9.1f}" for rate in rates), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
