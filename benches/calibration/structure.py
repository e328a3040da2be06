"""Structural shocks, scenarios and price discovery: how 90% bounds cover, and the zeros' test.

Three series have one relation. Shock 3 is transitory, and shock 2 has no lasting effect on the
first series. One more zero, on impact, is true in the test of size and false in that of power.
"""

from typing import Any

import cointboot as cb
import numpy as np

from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 199, "bias_replications": 49, "threads": 1}
ZEROS: dict[str, Any] = {"long_run": [("y1", 2)], "transitory": 3}
HORIZON, GAMMA = 12, 0.3
BETA = np.array([0.0, -1.0, 1.0])
DESIGNS = [(100, "gaussian"), (200, "gaussian"), (100, "student_t"), (100, ("garch", 0.1, 0.8))]


def truth(extra: float, errors: Any) -> tuple[cb.Process, Any]:
    """The process and its responses. `extra` is the first shock's impact on the third series."""
    alpha = np.array([0.0, 0.1, -0.3])
    impact = np.c_[[1, 0.5, extra], [0, 1, 0.6], -2.5 * alpha]
    steps, levels, change = [impact], impact, impact
    for _ in range(HORIZON):
        change = np.outer(alpha, BETA) @ levels + GAMMA * change
        steps.append(levels := levels + change)
    process = cb.Process(
        alpha=alpha, beta=BETA, gamma=GAMMA, sigma=impact @ impact.T, errors=errors
    )
    return process, np.array(steps)


def held(true: Any, lower: Any, upper: Any) -> float:
    """The share that the bounds hold, of the values that are not imposed."""
    true, lower, upper = map(np.asarray, (true, lower, upper))
    return float(((lower <= true) & (true <= upper))[upper - lower > 1e-9].mean())


def of_shocks(seed: int, rows: int, errors: Any) -> list[float]:
    draws, (process, true) = DRAWS | {"seed": seed}, truth(0.0, errors)
    data = cb.simulate(process, rows + 8, burn_in=50, seed=seed)
    fit = cb.vecm(data[:rows], 1, lags=2)
    bands = fit.irf(HORIZON, fit.identify(**ZEROS, bootstrap=None), **draws)
    forecast = fit.forecast(8, given={"y1": data["y1"][rows:].tolist()}, **draws)
    other = cb.vecm(cb.simulate(truth(0.5, errors)[0], rows, burn_in=50, seed=seed), 1, lags=2)
    size, power = (each.identify(impact=("y3", 1), **ZEROS, **draws) for each in [fit, other])
    return [
        held(true, bands.lower, bands.upper),
        held(data[rows:], forecast.lower, forecast.upper),
        *((x or 0) <= 0.05 for x in [size.pvalue, size.asymptotic_pvalue, power.pvalue]),
    ]


def of_prices(seed: int, rows: int, errors: Any) -> list[float]:
    alpha, sigma = np.array([-0.2, 0.3]), np.array([[1, 0.4], [0.4, 1]])
    process = cb.Process(alpha=alpha, beta=[1, -1], sigma=sigma, errors=errors)
    fit = cb.vecm(cb.simulate(process, rows, burn_in=50, seed=seed), 1, lags=2)
    found, weights = fit.price_discovery(seed=seed, **DRAWS).intervals, np.array([0.6, 0.4])
    most = (sigma @ weights) ** 2 / (weights @ sigma @ weights)
    true = np.r_[weights, 1 - most[::-1], most]
    return [held(true[x], found["lower"][x], found["upper"][x]) for x in [slice(2), slice(2, 6)]]


def main(runs: int) -> None:
    heads = ["responses", "scenario", "size", "chi-squared", "power", "component", "information"]
    print(f"{'':30}", *(f"{head:>11}" for head in heads))
    for rows, errors in DESIGNS:
        each = [
            of_shocks(seed, rows, errors) + of_prices(seed, rows, errors) for seed in range(runs)
        ]
        print(
            f"{errors!s:24} {rows:5}", *(f"{x:11.1f}" for x in 100 * np.mean(each, 0)), flush=True
        )


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
