"""Adaptive weights beside none: the rank test's size and power, and intervals for beta."""

from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design
from benches.common import runs_wanted

WEIGHTINGS: list[Any] = [None, "adaptive"]
# Those of Cavaliere, Rahbek and Taylor (2014).
ERRORS = ["gaussian", "student_t", "garch", "stochastic_volatility", "variance_break"]
MODEL: dict[str, Any] = {"lags": 2, "deterministic": "restricted_constant"}


def rates(process: cb.Process, runs: int) -> str:
    options = MODEL | {"ranks": [0], "replications": 99, "bias_replications": 49, "seed": 1}
    studies = [cb.study(process, runs=runs, nobs=102, weighting=w, **options) for w in WEIGHTINGS]
    return " / ".join(f"{100 * study.rejection_rates['rank 0']:4.1f}" for study in studies)


def intervals(design: Design, runs: int) -> str:
    """The median length of a t-interval for beta that is widened until it covers 90%."""
    cells = []
    for weighting in WEIGHTINGS:
        fits = [cb.vecm(x, 1, lags=1, weighting=weighting) for x in design.samples(runs)]
        misses = np.array([abs(fit.beta.to_numpy()[1, 0] + 1) for fit in fits])
        errors = np.array([fit.beta_stderr.to_numpy()[1, 0] for fit in fits])
        length = 2 * np.quantile(misses / errors, 0.9) * np.median(errors)
        cells.append(f"{length:.3f} (as printed, it covers {np.mean(misses < 1.645 * errors):.0%})")
    return " / ".join(cells)


def main(runs: int) -> None:
    print("3 series, 100 observations, unweighted / weighted")
    for errors in ERRORS:
        null = cb.Process(series=3, gamma=0.3, errors=errors)
        related = cb.Process(alpha=[-0.13, 0, 0], beta=[1, 0, -1], gamma=0.3, errors=errors)
        print(f"{errors:24} size {rates(null, runs)}   power {rates(related, runs)}", flush=True)
    for volatility in ["", "early", "late"]:
        design = Design(volatility or "constant", 2, 102, rank=1, alpha=0.3, volatility=volatility)
        print(f"beta, {design!s:20} {intervals(design, runs)}", flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
