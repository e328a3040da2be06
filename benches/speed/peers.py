"""A wild-bootstrap trace replication against other tools and the hardware, all in one run."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cointboot as cb
import numpy as np
from statsmodels.tsa.vector_ar.vecm import coint_johansen

from benches.common import system

SHAPES = [(2, 2, 100), (4, 2, 100), (5, 4, 200), (10, 2, 500), (4, 2, 1000)]
GRETL = """nulldata {rows}
setobs 1 1 --time-series
set seed 1
matrix e = mnormal({rows}, {series})
set stopwatch
loop {draws} --quiet
    matrix signs = 2 * (muniform({rows}, 1) .> 0.5) - 1
    matrix walks = cum(e .* signs)
    list x = mat2list(walks, "x")
    johansen {lags} x --rc --silent
endloop
printf "seconds %g\\n", $stopwatch
"""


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


def looped(series: int, lags: int, nobs: int, draws: int) -> None:
    """Like gretl's loop, this tests random walks, and so is spared the recursion."""
    rng = np.random.default_rng(0)
    errors = rng.standard_normal((nobs + lags, series))
    for _ in range(draws):
        coint_johansen((errors * rng.choice([-1, 1], (len(errors), 1))).cumsum(0), 0, lags - 1)


def gretl(series: int, lags: int, nobs: int, draws: int = 200) -> float:
    """Seconds for one draw, by gretl's own clock; NaN if it is not installed."""
    if not shutil.which("gretlcli"):
        return np.nan
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "loop.inp")
        script.write_text(GRETL.format(rows=nobs + lags, series=series, lags=lags, draws=draws))
        env = os.environ | {"HOME": folder, "OMP_NUM_THREADS": "1"}
        output = subprocess.check_output(["gretlcli", "-t", "-b", script], text=True, env=env)
    return float(output.rpartition("seconds ")[2].split()[0]) / draws


def multiply_adds(series: int, lags: int, nobs: int) -> int:
    """Those of the plain algorithm: the recursion, and half of the moment matrix."""
    columns = series * (lags + 1) + 1
    return nobs * (series * series * lags + columns * (columns + 1) // 2)


def seconds(call: Callable[[], object], count: float) -> float:
    start = time.perf_counter()
    call()
    return (time.perf_counter() - start) / count


def compare(series: int, lags: int, nobs: int) -> None:
    shape, draws = (series, lags, nobs), 4 * 10**9 // (nobs * (series * (lags + 1)) ** 2)
    ours = partial(cb.rank_test, system(series, lags + nobs), lags=lags, ranks=[1], progress=False)
    ours = partial(ours, deterministic="restricted_constant", bias_correction=None)
    square = np.ones((800, 800))
    one, two = (partial(ours, replications=draws, threads=threads) for threads in (1, 2))
    gain = np.median([seconds(one, 1) / seconds(two, 1) for _ in range(25)])
    calls = [
        (one, draws),
        (partial(batched, *shape, 300), 300),
        (partial(looped, *shape, 30), 30),
        # A large matrix product runs at the processor's rate of multiply-adds.
        (lambda: square @ square, 800**3 / multiply_adds(*shape)),
    ]
    rounds = np.array([[*(seconds(*call) for call in calls), gretl(*shape)] for _ in range(9)])
    _, numpy, loop, peak, other = np.median(rounds / rounds[:, :1], axis=0)
    cells = f"{numpy:.1f} | {loop:.0f} | {other:.0f} | {1 / peak:.1f} | {gain:.2f}"
    print(f"| {series}, {lags}, {nobs} | {1e6 * rounds[:, 0].min():.2f} | {cells} |", flush=True)


if __name__ == "__main__":
    print(
        "| Series, lags, T | Microseconds | Batched NumPy | statsmodels | gretl "
        "| Ours over the multiply-adds | Two threads over one |"
    )
    print("|---" * 7 + "|")
    for size in SHAPES:
        compare(*size)
