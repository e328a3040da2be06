"""How often the verdict of `analyze` is wrong, and how often it names a feature that was planted.

A verdict is wrong if it claims a relation where there is none, or calls a series stationary that
has a unit root.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd

from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 199, "bias_replications": 49, "threads": 1}
RELATED: dict[str, Any] = {"alpha": [-0.3, 0.1], "beta": [1, -1], "gamma": 0.3}
ROWS = 150
TIME = np.arange(ROWS)[:, None]
SHIFT = (TIME >= 70) * [6, 0]


def sample(seed: int, rows: int = ROWS, **process: Any) -> pd.DataFrame:
    frame = cb.simulate(cb.Process(**process), rows, seed=seed)
    return frame.set_axis(pd.period_range("1950Q1", periods=rows, freq="Q"))


def beside_a_walk(seed: int, root: float) -> pd.DataFrame:
    return sample(seed, alpha=[root - 1, 0], beta=[1, 0])


def slowing(seed: int, rows: int, **process: Any) -> pd.DataFrame:
    """Both drifts fall steadily from 1 to 0.5."""
    return sample(seed, rows, **process) + np.linspace(1, 0.5, rows).cumsum()[:, None]


@dataclass(frozen=True)
class Design:
    draw: Callable[[int], pd.DataFrame]
    related: bool = False
    stationary: tuple[str, ...] = ()
    breaks: str | None = None


DESIGNS = {
    "two walks": Design(lambda seed: sample(seed, gamma=0.3)),
    "two walks with drift": Design(lambda seed: sample(seed, gamma=0.3, constant=0.3)),
    "two walks, one shifts": Design(lambda seed: sample(seed, gamma=0.3) + SHIFT),
    "two walks, growth slows, 150 rows": Design(lambda seed: slowing(seed, ROWS)),
    "two walks, growth slows, 500 rows": Design(lambda seed: slowing(seed, 500)),
    "AR(0.78) beside a walk": Design(lambda seed: beside_a_walk(seed, 0.78), stationary=("y1",)),
    "AR(0.5) that shifts, date given": Design(
        lambda seed: beside_a_walk(seed, 0.5) + SHIFT, stationary=("y1",), breaks="1967Q3"
    ),
    "AR(0.5) that shifts, date unknown": Design(
        lambda seed: beside_a_walk(seed, 0.5) + SHIFT, stationary=("y1",)
    ),
    "a relation": Design(lambda seed: sample(seed, **RELATED), related=True),
    "a relation that shifts": Design(lambda seed: sample(seed, **RELATED) + SHIFT, related=True),
}
# By the kind of finding or warning that names it.
PLANTED: dict[str, Callable[[int], pd.DataFrame]] = {
    "seasons": lambda seed: sample(
        seed, **RELATED, seasonal=[[1, 0], [-1, 0], [0.5, 0], [-0.5, 0]]
    ),
    "drift": lambda seed: sample(seed, **RELATED, constant=0.5),
    "growth": lambda seed: slowing(seed, 500),
    "trend": lambda seed: sample(seed, alpha=-0.5 * np.eye(2), beta=np.eye(2)) + TIME * [0.1, 0.2],
    "outliers": lambda seed: sample(seed, **RELATED) + (TIME == 70) * [8, 0],
    "break": lambda seed: sample(seed, **RELATED) + (TIME >= 70) * [10, 0],
    "volatility": lambda seed: sample(seed, **RELATED, errors="variance_break"),
    "near_i2": lambda seed: sample(seed).cumsum(),
    "long_memory": lambda seed: sample(seed, 300, d=0.6),
}


def is_wrong(result: cb.AnalysisResult, design: Design) -> bool:
    test = result.rank_test
    called_stationary = {*test.stationary, *test.trend_stationary}
    false_relation = bool(result.cointegrated) and not design.related
    return false_relation or not called_stationary <= set(design.stationary)


def verdicts(name: str, runs: int) -> None:
    design = DESIGNS[name]
    options = DRAWS | ({"breaks": design.breaks} if design.breaks else {})
    results = [cb.analyze(design.draw(seed), seed=seed, **options) for seed in range(runs)]
    shares = {
        "wrong": [is_wrong(result, design) for result in results],
        "relation": [bool(result.cointegrated) for result in results],
        "inconclusive": [result.evidence == "inconclusive" for result in results],
        "warned": [bool(result.warnings) for result in results],
    }
    figures = "  ".join(f"{what} {np.mean(each):4.0%}" for what, each in shares.items())
    print(f"{name:34} {figures}  {dict(Counter(x.evidence for x in results))}", flush=True)


def naming(kind: str, runs: int) -> None:
    results = [cb.analyze(PLANTED[kind](seed), seed=seed, **DRAWS) for seed in range(runs)]
    named = np.mean([kind in result.findings | result.warnings for result in results])
    print(f"{kind:34} named {named:4.0%}", flush=True)


def main(runs: int) -> None:
    for name in DESIGNS:
        verdicts(name, runs)
    for kind in PLANTED:
        naming(kind, runs // 3)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=60, paper=500))
