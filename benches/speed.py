"""A wild-bootstrap trace replication against batched NumPy, and two threads against one."""

import os
import time
from collections.abc import Callable
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cointboot as cb  # noqa: E402
import numpy as np  # noqa: E402
from costs import system  # noqa: E402

SHAPES = [(2, 2, 100), (4, 2, 100), (5, 4, 200), (10, 2, 500), (4, 2, 1000)]


def batched(series: int, lags: int, nobs: int, draws: int) -> object:
    """Draws, recursion, moments, Cholesky and eigenvalues, with the replications on one axis."""
    rng, width = np.random.default_rng(0), series * lags
    signs = 2.0 * rng.integers(2, size=(draws, nobs, 1)) - 1
    x = np.zeros((draws, lags + nobs, series))
    x[:, lags:] = signs * rng.standard_normal((nobs, series))
    slopes = np.eye(width, series, series - width)
    for t in range(nobs):
        x[:, lags + t] += x[:, t : lags + t].reshape(draws, width) @ slopes
    dx = np.diff(x, axis=1)
    changes = [dx[:, first : first + nobs] for first in range(lags)]
    z = np.concatenate([*changes[:-1], x[:, -nobs - 1 : -1], np.abs(signs), changes[-1]], axis=2)
    last = np.linalg.cholesky(z.mT @ z)[:, -series:]
    scores = np.linalg.solve(last[..., -series:], last[..., -2 * series - 1 : -series])
    return nobs * np.log1p(np.linalg.eigvalsh(scores @ scores.mT)[:, :-1]).sum(axis=1)


def elapsed(call: Callable[[], object], draws: int) -> float:
    start = time.perf_counter()
    call()
    return (time.perf_counter() - start) / draws * 1e6


def compare(series: int, lags: int, nobs: int) -> None:
    draws = 10**9 // (nobs * (series * (lags + 1)) ** 2)
    ours = partial(
        cb.rank_test, system(series, lags + nobs), lags=lags, ranks=[1], replications=draws
    )
    ours = partial(ours, deterministic="restricted_constant", bias_correction=None, progress=False)
    calls = [(partial(batched, series, lags, nobs, 300), 300)]
    calls += [(partial(ours, threads=threads), draws) for threads in (1, 2)]
    numpy, one, two = np.min([[elapsed(*call) for call in calls] for _ in range(5)], axis=0)
    print(f"| {series}, {lags}, {nobs} | {one:.2f} | {numpy / one:.1f} | {one / two:.2f} |")


if __name__ == "__main__":
    print("| Series, lags, T | Microseconds | Times NumPy's speed | Two threads over one |")
    print("|---|---|---|---|")
    for shape in SHAPES:
        compare(*shape)
