"""Bayer and Hanck's (2008) Tables 1 to 3 by their algorithm, and the size of our defaults."""

from pathlib import Path
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benches.common import Tally, rates, runs_wanted, show

PAPER: dict[str, Any] = {"bootstrap": "iid", "short_run": "unrestricted", "bias_correction": None}
PRINTED = pd.read_csv(Path(__file__).with_suffix(".csv"), index_col=[0, 1, 2])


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


def published(design: tuple[str, str, int], runs: int, tally: Tally) -> None:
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

    for name, rate, printed in zip(PRINTED, rates(pvalues, runs), PRINTED.loc[design], strict=True):
        tally.show("{} {} T={}".format(*design) + f" {name}", rate, runs, printed)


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

    for name, rate in zip(PRINTED, rates(pvalues, runs), strict=False):
        show(f"defaults, {kind} {process} T=50 lags={lags} {name}", rate, runs)


if __name__ == "__main__":
    count = runs_wanted(__doc__, quick=500, paper=5000)
    tallies = {"size": Tally(5000), "power": Tally(5000)}
    for cell in PRINTED.index:
        published(cell, count, tallies[cell[0]])
    print(*(f"{kind}: {tally}" for kind, tally in tallies.items()), sep="\n")
    for errors in ["size", "break"]:
        for letter in "AB":
            for order in [3, "bic"]:
                defaults(errors, letter, order, count)
