"""The size and power of `bounds_test` at its defaults, but with 99 draws.

Each row has the rejections in per cent of the three tests, and the share of verdicts that say
"cointegrated". A star marks a test whose null is true.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import cointboot as cb
import numpy as np

from benches.common import runs_wanted

BURN_IN = 50


@dataclass(frozen=True)
class Equation:
    """dy = own y(-1) + other x1(-1) + 0.3 dy(-1) + 0.5 dx1 + e.

    Each regressor has dx = (root - 1) x(-1) + 0.3 dx(-1) + feedback dy(-1) + u. With `tied`, the
    second adjusts to the first. With `late`, all errors triple in size for the last third.
    """

    label: str
    own: float = 0.0
    other: float = 0.0
    roots: tuple[float, ...] = (1.0, 1.0)
    feedback: float = 0.2
    tied: bool = False
    late: bool = False
    deterministic: Any = "constant"

    def samples(self, rows: int, runs: int) -> Any:
        shape = (BURN_IN + rows, runs, 1 + len(self.roots))
        errors = np.random.default_rng(rows).standard_normal(shape)
        if self.late:
            errors[-rows // 3 :] *= 3
        levels, change = np.zeros(shape), np.zeros(shape[1:])
        for t in range(1, len(levels)):
            before, last = levels[t - 1], change
            change = 0.3 * last + errors[t]
            change[:, 1:] += (np.array(self.roots) - 1) * before[:, 1:] + self.feedback * last[
                :, :1
            ]
            if self.tied:
                change[:, 2] += 0.4 * (before[:, 1] - before[:, 2])
            change[:, 0] += self.own * before[:, 0] + self.other * before[:, 1] + 0.5 * change[:, 1]
            levels[t] = before + change
        return levels[BURN_IN:].swapaxes(0, 1)


def equations() -> Iterator[Equation]:
    nothing = Equation("no relation, I(1) regressors")
    reverting = Equation("degenerate: y stationary", own=-0.4)
    drifting = Equation("degenerate: no adjustment, I(0) x", other=0.4, roots=(0.5, 1.0))
    related = Equation("cointegrated", own=-0.25, other=0.25)
    for equation in [nothing, reverting, drifting, related]:
        yield equation
        yield replace(equation, label="  with a variance break", late=True)
    yield Equation("degenerate: no adjustment, I(1) x", other=0.1, feedback=0.0)
    yield Equation("no relation, I(0) regressors", roots=(0.5, 0.5))
    yield Equation("no relation, short-memory regressors", roots=(0.0, 0.0))
    yield Equation("no relation, cointegrated regressors", tied=True)
    yield Equation("no relation, four mixed regressors", roots=(1.0, 1.0, 0.5, 0.8))
    for case in ["none", "restricted_constant", "restricted_trend", "trend"]:
        yield Equation(f"no relation, {case}", deterministic=case)


def rates(equation: Equation, rows: int, runs: int) -> Any:
    outcomes = []
    for seed, sample in enumerate(equation.samples(rows, runs)):
        test = cb.bounds_test(
            sample, deterministic=equation.deterministic, replications=99, seed=seed, threads=1
        )
        outcomes.append([*(test.pvalues.to_numpy() <= 0.05), test.cointegrated])
    return 100 * np.mean(outcomes, axis=0)


def main(runs: int) -> None:
    print(f"{'':38} rows      f       t     f_x  verdict")
    for equation in equations():
        true = [not (equation.own or equation.other), not equation.own, not equation.other, False]
        for rows in [50, 100, 200]:
            found = zip(rates(equation, rows, runs), true, strict=True)
            cells = " ".join(f"{rate:6.1f}{'*' if null else ' '}" for rate, null in found)
            print(f"{equation.label:38} {rows:4} {cells}", flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=500, paper=2000))
