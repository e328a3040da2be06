"""The size and power of `fit.stability()` at its defaults, but with 99 draws.

Each row has the rejections in per cent of the joint test, of beta's and of the eigenvalues'.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import BURN_IN, Design, rejection_rates
from benches.calibration.granger import Case, related
from benches.common import runs_wanted


@dataclass(frozen=True)
class Broken(Design):
    """Halfway, the first series' target becomes `slope` times the last, and `alpha` is `later`."""

    slope: float = 1.0
    later: float = 0.3

    def samples(self, runs: int) -> Any:
        changes = self.errors(runs)
        levels = np.zeros_like(changes)
        for t in range(1, levels.shape[1]):
            after = t >= BURN_IN + self.rows // 2
            slope, alpha = (self.slope, self.later) if after else (1.0, self.alpha)
            changes[:, t] += self.gamma[0] * changes[:, t - 1]
            changes[:, t, 0] -= alpha * (levels[:, t - 1, 0] - slope * levels[:, t - 1, -1])
            levels[:, t] = levels[:, t - 1] + changes[:, t]
        return levels[:, BURN_IN:]


def constant() -> Iterator[Case]:
    for volatility in ["", "garch", "late"]:
        for series, rows in [(2, 50), (4, 50), (3, 100), (2, 200)]:
            yield related(volatility or "Gaussian", series, rows, volatility), {"lags": 2}
    yield related("Gaussian", 3, 50), {}
    yield replace(related("two relations", 3, 100), rank=2), {"lags": 2}
    yield replace(related("slow adjustment", 2, 100), alpha=0.1), {"lags": 2}
    yield related("Gaussian", 3, 100), {"lags": 2, "deterministic": "restricted_trend"}
    yield related("late", 3, 100, "late"), {"lags": 2, "weighting": "adaptive"}


def broken() -> Iterator[Case]:
    for series, rows in [(2, 50), (2, 100), (3, 100), (2, 200)]:
        for slope in [1.2, 1.5]:
            label = f"slope from 1 to {slope}"
            yield Broken(label, series, rows, (0.4,), rank=1, alpha=0.3, slope=slope), {"lags": 2}
    for alpha, later in [(0.6, 0.1), (0.1, 0.6)]:
        label = f"alpha from {alpha} to {later}"
        yield Broken(label, 2, 200, (0.4,), rank=1, alpha=alpha, later=later), {"lags": 2}


def pvalues(options: dict[str, Any], sample: Any, seed: int) -> Any:
    return cb.vecm(sample, **options).stability(replications=99, seed=seed, threads=1).pvalues


def main(runs: int) -> None:
    for title, cases in [("Size", constant()), ("Power", broken())]:
        print(f"\n{title:70} joint  beta eigenvalues")
        for design, options in cases:
            rates = rejection_rates(partial(pvalues, {"rank": design.rank} | options), design, runs)
            print(f"{f'{design} {options}':70}", *(f"{rate:5.1f}" for rate in rates), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=500, paper=2000))
