"""Bayer and Hanck's (2008) Tables 1 to 3 by their algorithm, and the size of our defaults."""

from typing import Any

import cointboot as cb
import numpy as np
from common import rates, runs_wanted, show
from scipy.signal import lfilter

PAPER: dict[str, Any] = {"bootstrap": "iid", "short_run": "unrestricted", "bias_correction": None}
COLUMNS = ["Fisher", "Hartung", "max eigenvalue", "Engle-Granger", "Fisher of 4", "Hartung of 4"]
PRINTED = {
    ("size", "A", 50): [6.84, 7.48, 6.84, 5.34, 7.06, 7.50],
    ("size", "A", 100): [5.20, 5.62, 5.46, 4.86, 5.04, 5.26],
    ("size", "B", 50): [5.98, 6.56, 5.94, 5.42, 5.98, 6.50],
    ("size", "B", 100): [4.92, 5.24, 5.38, 4.90, 4.84, 5.02],
    ("power", "A", 50): [12.44, 13.42, 10.32, 11.54, 12.72, 13.36],
    ("power", "B", 50): [9.22, 10.10, 7.22, 8.82, 9.42, 10.42],
    ("power", "A", 100): [40.94, 43.52, 39.64, 31.42, 42.16, 43.76],
    ("power", "B", 150): [39.32, 42.48, 26.76, 42.12, 40.98, 43.38],
}


def sample(kind: str, process: str, nobs: int, run: int) -> Any:
    """Process A has a minus sign that the paper leaves out; as printed it explodes."""
    u = np.random.default_rng([run, nobs, ord(process)]).standard_normal((nobs + 30, 2))
    if kind == "break":
        u[30 + 2 * nobs // 3 :] *= 3
    if process == "B":
        gap = lfilter([1], [1, -0.85 if kind == "power" else -1], u[:, 1])
        walk = u[:, 0].cumsum()
        return np.column_stack([2 * gap - walk, gap - walk])[30:]
    speed = 0.15 if kind == "power" else 0
    second = lfilter([1], [1, -1.2, 0.2], u[:, 1])
    first = lfilter([1], [1, speed - 1.2, 0.2], u[:, 0] + speed * np.r_[0, second[:-1]])
    return np.column_stack([first, second])[30:]


def published(design: tuple[str, str, int], runs: int) -> None:
    def pvalues(run: int) -> list[float]:
        four = cb.combined_test(
            sample(*design, run), lags=3, replications=199, seed=run, threads=1, **PAPER
        )
        two = cb.combine(
            four.statistics.to_numpy()[[3, 0]],
            four.null_distribution[:, [3, 0]],
            ["upper", "lower"],
        )
        return [two.pvalue, two.hartung_pvalue, *two.pvalues, four.pvalue, four.hartung_pvalue]

    for name, rate, printed in zip(COLUMNS, rates(pvalues, runs), PRINTED[design], strict=True):
        show("{} {} T={}".format(*design) + f" {name}", rate, runs, printed, 5000)


def defaults(kind: str, process: str, lags: Any, runs: int) -> None:
    def pvalues(run: int) -> list[float]:
        options: dict[str, Any] = {
            "replications": 199,
            "bias_replications": 199,
            "seed": run,
            "threads": 1,
        }
        result = cb.combined_test(sample(kind, process, 50, run), lags=lags, **options)
        return [result.pvalue, result.hartung_pvalue]

    for name, rate in zip(COLUMNS, rates(pvalues, runs), strict=False):
        show(f"defaults, {kind} {process} T=50 lags={lags} {name}", rate, runs)


if __name__ == "__main__":
    count = runs_wanted(__doc__, quick=500, paper=5000)
    for cell in PRINTED:
        published(cell, count)
    for errors in ["size", "break"]:
        for letter in "AB":
            for order in [3, "bic"]:
                defaults(errors, letter, order, count)
