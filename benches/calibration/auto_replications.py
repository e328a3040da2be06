"""`replications="auto"` against 9,999 draws on the same samples, and its size.

The fixed run has another seed, and its default bias correction. It has an error of its own, so a
verdict counts as reversed only where its p-value is three standard errors clear of the level.
"""

from collections.abc import Callable
from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design
from benches.common import runs_wanted

LEVEL, DRAWS = 0.05, 9999
Test = Callable[..., tuple[float, int]]


def trace(sample: Any, **options: Any) -> tuple[float, int]:
    result = cb.rank_test(sample, ranks=[0], **options)
    return result.pvalues[0], result.replications


def fast_double(sample: Any, **options: Any) -> tuple[float, int]:
    return trace(sample, refinement="fast_double", **options)


def fisher(sample: Any, **options: Any) -> tuple[float, int]:
    result = cb.combined_test(sample, tests=["engle_granger", "trace"], **options)
    return result.pvalue, result.replications


NULL = Design("no relation", 2, 50, (0.5,))
WEAK = Design("weak relation", 2, 50, (0.5,), rank=1, alpha=0.12)
# Each with the share of the runs that it gets.
CASES: list[tuple[Test, Design, float]] = [
    (trace, NULL, 1),
    (trace, Design("persistent changes", 3, 50, (0.8,)), 0.5),
    (trace, WEAK, 0.5),
    (fast_double, WEAK, 0.1),
    (fisher, WEAK, 0.1),
]


def main(runs: int) -> None:
    print(f"{'':42}  runs  auto %  fixed %  differ  reversed  median draws  mean draws")
    for test, design, share in CASES:
        rows = []
        for run, sample in enumerate(design.samples(max(1, int(share * runs)))):
            auto = test(sample, lags=2, replications="auto", seed=2 * run, threads=1)
            fixed = test(sample, lags=2, replications=DRAWS, seed=2 * run + 1, threads=1)
            rows.append((*auto, fixed[0]))
        ours, draws, theirs = np.array(rows).T
        differ = (ours <= LEVEL) != (theirs <= LEVEL)
        variance = LEVEL * (1 - LEVEL) / DRAWS * (5 if test is fast_double else 1)
        clear = abs(theirs - LEVEL) > 3 * variance**0.5
        print(
            f"{f'{test.__name__}, {design}':42} {len(rows):5} {100 * np.mean(ours <= LEVEL):7.1f} "
            f"{100 * np.mean(theirs <= LEVEL):8.1f} {differ.sum():7} {(differ & clear).sum():9} "
            f"{np.median(draws):13.0f} {draws.mean():11.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=2000, paper=10_000))
