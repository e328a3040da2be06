"""Size and power of the stronger options and of `relation_test`, in percent, with 99 draws.

`real` fits processes to the shipped data. Their errors are the data's own residuals under random
signs, and a relation has 0.7 times its estimated strength. `errors` has plain designs. `verdicts`
counts what `relation_test` says, and `fits` how often a robust fit's 90% bounds miss.
"""

import argparse
from collections.abc import Callable
from typing import Any

import cointboot as cb
import numpy as np
from scipy.signal import lfilter

from benches.common import rates

DRAWS: dict[str, Any] = {"replications": 99, "bias_replications": 29, "threads": 1}
OPTIONS: dict[str, dict[str, Any]] = {
    "default": {},
    "robust": {"weighting": "robust"},
    "symmetric": {"statistic": "symmetric"},
    "both": {"weighting": "robust", "statistic": "symmetric"},
}
WEAKENED = 0.7


def pvalues(x: Any, vectors: list[Any], seed: int, null: int = 0) -> list[float]:
    """Of the rank tests, and of the last of the `vectors` given the others."""
    ranks = (cb.rank_test(x, ranks=[null], seed=seed, **DRAWS, **own) for own in OPTIONS.values())
    known = cb.relation_test(x, vectors, seed=seed, **DRAWS).pvalues.iloc[-1]
    return [*(test.pvalues[null] for test in ranks), known]


def show(label: str, cells: Any) -> None:
    print(f"{label:46}", *(f"{cell:9.1f}" for cell in cells), flush=True)


def fitted(data: Any, lags: int, rank: int) -> tuple[Callable[[int], Any], Any]:
    """Samples of a model with 0 or 1 relations, and the estimated vector."""
    x, fit = data.to_numpy(), cb.vecm(data, 1, lags=lags)
    beta, alpha = fit.beta.to_numpy()[:, 0], rank * WEAKENED * fit.alpha.to_numpy()[:, 0]
    changes, spread = np.diff(x, axis=0), x[lags - 1 : -1] @ beta
    lagged = [changes[lags - 1 - lag : -lag] for lag in range(1, lags)]
    short_run, now = np.column_stack([*lagged, np.ones(len(spread))]), changes[lags - 1 :]
    slopes = np.linalg.lstsq(short_run, now - np.outer(spread, alpha))[0]
    basis = np.linalg.qr(np.c_[short_run, spread] if rank else short_run)[0]
    errors = (now - basis @ (basis.T @ now)) / np.sqrt(1 - (basis**2).sum(axis=1))[:, None]

    def sample(seed: int) -> Any:
        signs = np.random.default_rng(seed).choice([-1, 1], (len(errors), 1))
        y = np.r_[x[:lags], errors * signs]
        for t in range(lags, len(y)):
            past = np.r_[np.diff(y[t - lags : t], axis=0)[::-1].ravel(), 1]
            y[t] += y[t - 1] + alpha * (y[t - 1] @ beta) + past @ slopes
        return y

    return sample, beta


def real(runs: int) -> None:
    danish, us = cb.datasets.danish(), cb.datasets.us_macro()
    systems = {
        "Danish money demand": (danish[["lrm", "lry", "ibo", "ide"]], 2),
        "Danish money and bond rate": (danish[["lrm", "ibo"]], 2),
        "US consumption, investment, GDP": (us[["consumption", "investment", "gdp"]], 3),
        "US investment and GDP": (us[["investment", "gdp"]], 2),
        "US consumption and GDP": (us[["consumption", "gdp"]], 3),
    }
    for rank, kind in enumerate(["size", "power"]):
        found = []
        for name, (data, lags) in systems.items():
            sample, beta = fitted(data, lags, rank)
            found.append(rates(lambda k, s=sample, b=beta: pvalues(s(k), [b], k), runs))
            show(f"{name}, {kind}", found[-1])
        show(f"Mean {kind}", np.mean(found, axis=0))


def plain(seed: int, roots: list[float], tails: float = np.inf, skewed: bool = False) -> Any:
    """100 rows. Series j + 1 less the first, a random walk, has the root j."""
    rng, shape = np.random.default_rng(seed), (100, len(roots) + 1)
    errors = rng.exponential(size=shape) - 1 if skewed else rng.standard_normal(shape)
    if tails < np.inf:
        errors /= np.sqrt(rng.chisquare(tails, (100, 1)) / tails)
    trend = errors[:, 0].cumsum()
    gaps = (lfilter([1], [1, -root], errors[:, j]) for j, root in enumerate(roots, 1))
    return np.column_stack([trend, *(trend + gap for gap in gaps)])


def errors(runs: int) -> None:
    spreads = [[-1, 1, 0], [-1, 0, 1]]
    designs: dict[str, dict[str, Any]] = {
        "Normal": {},
        "Student's t(4)": {"tails": 4},
        "Skewed": {"skewed": True},
    }
    for name, law in designs.items():
        for kind, root in [("size", 1.0), ("power", 0.82)]:
            test = lambda k, r=root, law=law: pvalues(plain(k, [r], **law), [[-1, 1]], k)  # noqa: E731
            show(f"{name}, {kind}", rates(test, runs))
    for kind, root in [("size", 1.0), ("power", 0.82)]:
        test = lambda k, r=root: pvalues(plain(k, [0.5, r], tails=4), spreads, k, 1)  # noqa: E731
        show(f"Student's t(4), a second relation, {kind}", rates(test, runs))


def verdicts(runs: int) -> None:
    def ar(seed: int, *roots: float) -> Any:
        noise = np.random.default_rng(seed).standard_normal((len(roots), 100))
        return np.column_stack(
            [lfilter([1], [1, -r], e) for r, e in zip(roots, noise, strict=True)]
        )

    designs: dict[str, tuple[Callable[[int], Any], list[str]]] = {
        "Root 0.8 beside a walk": (lambda k: ar(k, 0.8, 1), ["y1 - y2"]),
        "Two of root 0.8": (lambda k: ar(k, 0.8, 0.8), ["y1 - y2"]),
        "A relation of root 0.5, vector off by a third": (
            lambda k: plain(k, [0.5]),
            ["y2 - 0.67*y1"],
        ),
        "Only the two spreads' difference": (
            lambda k: plain(k, [0.5, 1]),
            ["y1 - y3", "y2 - y3"],
        ),
        "A relation of root 0.8": (lambda k: plain(k, [0.8]), ["y2 - y1"]),
        "Two relations of root 0.7": (lambda k: plain(k, [0.7, 0.7]), ["y2 - y1", "y3 - y1"]),
    }
    print(f"{'':46}  rejected  related     holds")
    for name, (sample, relations) in designs.items():
        tests = (cb.relation_test(sample(k), relations, seed=k, **DRAWS) for k in range(runs))
        said = [[test.pvalue <= 0.05, test.cointegrated, test.holds.iloc[0]] for test in tests]
        show(name, 100 * np.mean(said, axis=0))


def fits(runs: int) -> None:
    def misses(seed: int, tails: float, weighting: Any) -> list[float]:
        fit = cb.vecm(plain(seed, [0.6], tails), 1, lags=1, normalize="y2", weighting=weighting)
        found = fit.intervals(seed=seed, **DRAWS)
        beta, alpha = found.beta.iloc[0], found.alpha.iloc[1]
        error = abs(fit.alpha.iloc[1, 0] + 0.4)
        return [
            100 * (not beta["lower"] <= -1 <= beta["upper"]),
            100 * (not alpha["lower"] <= -0.4 <= alpha["upper"]),
            100 * (error > 1.645 * fit.alpha_stderr.iloc[1, 0]),
            100 * error,
        ]

    print(f"{'':46}      beta    alpha by stderr  100 x error")
    for tails in [np.inf, 4]:
        for weighting in [None, "robust"]:
            found = [misses(seed, tails, weighting) for seed in range(runs)]
            show(f"{tails} degrees of freedom, weighting {weighting}", np.mean(found, axis=0))


def main() -> None:
    parts = {part.__name__: part for part in (real, errors, verdicts, fits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        if name in ("real", "errors"):
            print(f"{'':46}", *(f"{column:>9}" for column in [*OPTIONS, "known"]))
        parts[name](arguments.runs)


if __name__ == "__main__":
    main()
