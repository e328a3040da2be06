"""Cells of Davidson's (2001) Table 1, the tests' sizes, and the double bootstraps at d = 0.7.

Sizes are only charted in the paper; their targets come from an independent NumPy implementation
with about 500 runs.
"""

from typing import Any

import cointboot as cb
import numpy as np

from benches.common import rates, runs_wanted, show

NOBS = 100
# (test, case, d, b): the printed rejection rates, or the independent sizes.
TARGETS = {
    ("f", "II", 1.0, 0.5): (44.5, 38.6),
    ("f", "II", 1.0, 1.0): (85.7, 90.2),
    ("f", "II", 0.7, 0.7): (30.5, 21.4),
    ("f", "CI", 1.0, 0.5): (74.6, 74.2),
    ("f", "CA", 1.0, 0.5): (94.1, 95.1),
    ("shin", "II", 1.0, 0.5): (37.2, 49.2),
    ("shin", "II", 1.0, 0.0): (69.2, 77.8),
    ("f", "II", 1.0, 0.0): (4.7, 3.3),
    ("shin", "II", 1.0, 1.0): (6.0, 9.7),
    ("f", "II", 0.7, 0.0): (1.3, 1.3),
    ("shin", "II", 0.7, 0.7): (8.7, 12.0),
}
NAMES = {"f": ["F", "Durbin-Watson"], "shin": ["Shin, ecm", "Shin, regression"]}


def samples(case: str, d: float, b: float, runs: int) -> Any:
    """Equation (3.5), with the error-correction term on the right, where it is stable."""
    v = np.random.default_rng(2001).standard_normal((NOBS, runs, 2))
    if case[0] == "C":
        v[..., 0] = v.sum(axis=2) / np.sqrt(2)
    weights = cb.fractional_difference(np.eye(NOBS)[0], -b)
    for t in range(1, NOBS):
        gap = weights[t:0:-1] @ (v[:t, :, 0] - v[:t, :, 1])
        v[t] += (0.3 if case[1] == "A" else 0) * v[t - 1] + np.outer(gap, [-0.5, 0.5])
    return cb.fractional_difference(v.reshape(NOBS, -1), -d).reshape(v.shape).swapaxes(0, 1)


def cell(test: str, case: str, d: float, b: float, runs: int, refinement: Any = None) -> None:
    data = samples(case, d, b, runs)

    def pvalues(run: int) -> Any:
        options: dict[str, Any] = {
            "replications": 99,
            "seed": run,
            "threads": 1,
            "refinement": refinement,
            "bootstrap": "iid",
        }
        options["leads_lags"] = 2 if case[1] == "A" else 1
        if test == "f":
            return cb.fractional_test(data[run], arfima=(0, 0), **options).pvalues
        options["arfima"] = (1, 0)
        return [
            cb.shin_test(data[run], method="ecm", max_adjustment=-0.5, **options).pvalue,
            cb.shin_test(data[run], method="regression", **options).pvalue,
        ]

    null = b == (0 if test == "f" else d)
    for name, rate, target in zip(
        NAMES[test], rates(pvalues, runs), TARGETS[test, case, d, b], strict=True
    ):
        label = f"{'size' if null else 'power'} {case} d={d} b={b} {name} {refinement or ''}"
        show(label, rate, runs, None if refinement else target, 500 if null else 1000)


if __name__ == "__main__":
    count = runs_wanted(__doc__, quick=300, paper=3000)
    for design in TARGETS:
        cell(*design, count)
    for kind in ["fast_double", "fast_double_2", "double"]:
        cell("f", "II", 0.7, 0.0, count, kind)
        cell("shin", "II", 0.7, 0.7, count, kind)
