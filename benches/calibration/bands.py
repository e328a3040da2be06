"""How often 90% bands hold the truth at 100 rows, averaged over horizons, beside statsmodels'."""

import warnings
from dataclasses import replace
from typing import Any

import cointboot as cb
import numpy as np
from statsmodels.tsa.vector_ar.vecm import VECM

from benches.calibration.designs import Design
from benches.common import runs_wanted

ROWS, HORIZON, Z = 100, 12, 1.645
DRAWS: dict[str, Any] = {"replications": 199, "bias_replications": 99, "threads": 1}
COLUMNS = ["responses", "forecasts", "beta", "alpha", "half-life", "inverted"]


def designs() -> list[Design]:
    found = []
    for garch in [(0.0, 0.0), (0.1, 0.8), (0.05, 0.94), (0.3, 0.65)]:
        label = f"GARCH{garch}" if any(garch) else "Gaussian"
        for series, gamma, alpha in [(2, 0.4, 0.2), (3, 0.3, 0.3)]:
            design = Design(label, series, ROWS + HORIZON, (gamma,), rank=1, alpha=alpha)
            sigma = 0.6 * np.eye(series) + 0.4
            found.append(replace(design, volatility="garch", sigma=sigma, garch=garch))
    return found


def truth(design: Design) -> dict[str, Any]:
    p = design.series
    beta, alpha = np.eye(p)[0] - np.eye(p)[-1], -design.alpha * np.eye(p)[0]
    gamma = design.gamma[0] * np.eye(p)
    path = [np.zeros((p, p)), np.eye(p)]
    for _ in range(50):
        path.append((np.eye(p) + np.outer(alpha, beta) + gamma) @ path[-1] - gamma @ path[-2])
    unit = np.array(path[1:])
    gap = abs(beta @ unit @ design.sigma @ beta) / (beta @ design.sigma @ beta)
    last = int(np.argmax(gap <= 0.5)) - 1
    return {
        "responses": unit[: HORIZON + 1] @ np.linalg.cholesky(design.sigma),
        "beta": beta[1:],
        "alpha": alpha,
        "half-life": last + np.log(0.5 / gap[last]) / np.log(gap[last + 1] / gap[last]),
    }


def covered(true: Any, lower: Any, upper: Any) -> float:
    """The share of the entries that are not imposed."""
    true, lower, upper = map(np.asarray, (true, lower, upper))
    return float(((lower <= true) & (true <= upper))[upper - lower > 1e-12].mean())


def ours(sample: Any, true: dict[str, Any], seed: int, **options: Any) -> list[float]:
    fit, options = cb.vecm(sample[:ROWS], 1, lags=2), DRAWS | {"seed": seed} | options
    irf, forecast = fit.irf(HORIZON, **options), fit.forecast(HORIZON, **options)
    intervals = fit.intervals(**options)
    tables = {
        "beta": intervals.beta[1:],
        "alpha": intervals.alpha,
        "half-life": intervals.half_life,
    }
    inverted = fit.intervals(invert=True, **options).beta[1:]
    return [
        covered(true["responses"], irf.lower, irf.upper),
        covered(sample[ROWS:], forecast.lower, forecast.upper),
        *(covered(true[name], table["lower"], table["upper"]) for name, table in tables.items()),
        covered(true["beta"], inverted["lower"], inverted["upper"]),
    ]


def theirs(sample: Any, true: dict[str, Any]) -> list[float]:
    fit = VECM(sample[:ROWS], k_ar_diff=1, coint_rank=1, deterministic="co").fit()
    irf = fit.irf(HORIZON)
    _, lower, upper = fit.predict(HORIZON, alpha=0.1)

    def by_errors(name: str, values: Any, errors: Any) -> float:
        return covered(true[name], values - Z * errors, values + Z * errors)

    return [
        by_errors("responses", irf.orth_irfs, irf.stderr(orth=True)),
        covered(sample[ROWS:], lower, upper),
        by_errors("beta", fit.beta[1:, 0], fit.stderr_beta[1:, 0]),
        by_errors("alpha", fit.alpha[:, 0], fit.stderr_alpha[:, 0]),
    ]


def main(runs: int) -> None:
    warnings.simplefilter("ignore")
    print(f"{'':42}", *(f"{name:>10}" for name in COLUMNS))
    for design in designs():
        true, samples = truth(design), design.samples(runs)
        results = {
            "ours": [ours(sample, true, run) for run, sample in enumerate(samples)],
            "statsmodels": [theirs(sample, true) for sample in samples],
        }
        for who, shares in results.items():
            label = f"{design.label}, {design.series} series: {who}"
            print(f"{label:42}", *(f"{x:10.1f}" for x in 100 * np.mean(shares, axis=0)), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=200, paper=1000))
