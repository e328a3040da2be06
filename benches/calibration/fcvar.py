"""Size and power of the FCVAR's tests at their default lags, and the coverage of its forecasts.

Each test has 19 draws, with which a test at 5% is exact if its bootstrap is right.
"""

from collections.abc import Callable
from typing import Any

import cointboot as cb
import numpy as np
from scipy.special import binom

from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 19, "threads": 1}
STEPS = 4


# Rows, d, the adjustment and the diagonal of Gamma: nulls of rank 0, and then relations.
RANK_DESIGNS: list[tuple[Any, ...]] = [
    *[(100, d, 0.0) for d in (0.6, 1.0)],
    (200, 0.8, 0.0),
    *[(100, 0.8, 0.0, gamma) for gamma in (0.3, -0.3, (0.5, 0))],
    (200, 0.8, 0.0, 0.3),
    (100, 0.6, 0.0, 0.5),
    (100, 0.8, 0.0, (0.3, 0.3, 0.3)),
    (100, 0.8, 0.3),
    (200, 0.8, 0.2),
    (100, 0.6, 0.5),
    (100, 0.8, 0.3, 0.3),
    (100, 0.8, 0.4, (0, 0, 0)),
]


def sample(seed: int, rows: int, d: float, alpha: float, gamma: Any = 0.0) -> Any:
    """Two series, or one for each `gamma`, with d = b. The first adjusts to the second."""
    lags = np.arange(rows)
    power = {order: (-1.0) ** lags * binom(order * d, lags) for order in range(3)}
    gammas = np.diag(gamma * np.ones(max(np.size(gamma), 2)))
    unit = np.eye(len(gammas))
    pi = np.outer(-alpha * unit[0], unit[0] - unit[1])
    parts = [(power[1], unit), (power[2] - power[1], gammas), (power[1] - power[0], pi)]
    operator = np.sum([np.multiply.outer(*part) for part in parts], axis=0)
    x = np.random.default_rng(seed).standard_normal((rows, len(unit)))
    for t in range(1, rows):
        x[t] -= np.einsum("sij,sj->i", operator[t:0:-1], x[:t])
    return x + 10


def rank(null: int) -> Callable[[Any, int], float]:
    return lambda x, seed: cb.fcvar_rank_test(x, ranks=[null], seed=seed, **DRAWS).pvalues[null]


def vecm(x: Any, seed: int) -> float:
    return cb.fcvar_vecm_test(x, 1, seed=seed, **DRAWS).pvalue


def restriction(text: str) -> Callable[[Any, int], float]:
    return lambda x, seed: cb.fcvar_restriction_test(x, 1, beta=text, seed=seed, **DRAWS).pvalue


def residual_tests(x: Any, seed: int) -> Any:
    return cb.fcvar(x, 1).diagnostics(seed=seed, **DRAWS).pvalues.to_numpy()


def missed_lag(x: Any, seed: int) -> Any:
    moving = x[1:] + 0.8 * x[:-1]
    return cb.fcvar(moving, 1, lags=1).diagnostics(seed=seed, **DRAWS).pvalues["autocorrelation"]


def outside_band(x: Any, seed: int) -> Any:
    """0, which counts as a rejection, for each outcome that lies outside its 90% band."""
    band = cb.fcvar(x[:-STEPS], 1).forecast(STEPS, replications=39, seed=seed, threads=1)
    return 1.0 * ((band.lower <= x[-STEPS:]) & (x[-STEPS:] <= band.upper)).to_numpy().ravel()


def main(runs: int) -> None:
    def show(label: str, test: Any, runs: int, *process: Any) -> None:
        rejected = [test(sample(seed, *process), seed) <= 0.05 for seed in range(runs)]
        rates = np.ravel(100 * np.mean(rejected, axis=None if test is outside_band else 0))
        print(f"{label:34} {process!s:34}", *(f"{rate:5.1f}" for rate in rates), flush=True)

    print(f"{'':34} rows, d, alpha, gamma")
    for process in RANK_DESIGNS:
        kind, count = ("power", runs // 2) if process[2] else ("size", runs)
        show(f"{kind}, rank 0", rank(0), count, *process)
    for rows in [100, 200]:
        for d in [0.6, 0.8, 1.0]:
            show("size, rank 1", rank(1), runs, rows, d, 0.5)
        show("size, d = b = 1", vecm, runs, rows, 1.0, 0.5)
        show("size, restriction", restriction("y1 + y2 = 0"), runs, rows, 0.8, 0.5)
    show("size, autocorrelation ARCH normal", residual_tests, runs, 100, 0.8, 0.5)
    show("outside the 90% forecast band", outside_band, runs // 3, 100, 0.8, 0.5)
    show("power, d = b = 1", vecm, runs // 5, 100, 0.7, 0.5)
    show("power, restriction", restriction("0.7*y1 + y2 = 0"), runs // 5, 100, 0.8, 0.5)
    show("power, autocorrelation", missed_lag, runs // 5, 100, 0.8, 0.5)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
