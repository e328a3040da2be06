"""What the scripts share: their arguments, their runs, their table and their clock."""

import argparse
import math
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np


def runs_wanted(description: str | None, quick: int, paper: int) -> int:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, default=quick, help=f"per cell (default {quick})")
    parser.add_argument("--paper", action="store_true", help=f"the paper's {paper} runs")
    arguments = parser.parse_args()
    return paper if arguments.paper else arguments.runs


def rates(pvalues: Callable[[int], Iterable[float]], runs: int) -> Any:
    """Rejection percentages at the 5% level. `pvalues` takes the number of the run as its seed."""
    return 100 * np.mean(np.array([list(pvalues(run)) for run in range(runs)]) <= 0.05, axis=0)


def show(cell: str, ours: float, runs: int, target: float | None = None, theirs: int = 0) -> float:
    """One cell: our figure, the one to match, and the gap in standard errors, which is returned."""
    if target is None:
        print(f"{cell:62} {ours:5.1f} +- {math.sqrt(ours * (100 - ours) / runs):.1f}", flush=True)
        return 0.0
    rate = min(max((ours + target) / 2, 0.1), 99.9)
    error = math.sqrt(rate * (100 - rate) * (1 / runs + 1 / theirs))
    print(
        f"{cell:62} {ours:5.1f}  target {target:5.1f}  gap {(ours - target) / error:+5.1f} se",
        flush=True,
    )
    return (ours - target) / error


class Tally:
    """Shows cells, and counts those within 3 standard errors or 1.5 points of the print."""

    def __init__(self, their_runs: int) -> None:
        self.their_runs, self.near = their_runs, list[bool]()

    def show(self, cell: str, ours: float, runs: int, printed: float) -> None:
        gap = show(cell, ours, runs, printed, self.their_runs)
        self.near.append(abs(gap) <= 3 or abs(ours - printed) <= 1.5)

    def __str__(self) -> str:
        return f"{sum(self.near)} of {len(self.near)} cells within 3 standard errors or 1.5 points"


def system(series: int, rows: int) -> Any:
    """Random walks, of which the first two cointegrate."""
    noise = np.random.default_rng(0).standard_normal((rows, series))
    x = noise.cumsum(axis=0)
    x[:, 0] = x[:, 1] + noise[:, 0]
    return x


def microseconds(call: Callable[[int], object], draws: int) -> float:
    """Processor time per draw: the best of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        call(draws)
        times.append(time.process_time() - start)
    return min(times) / draws * 1e6
