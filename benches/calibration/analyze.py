"""How often `analyze` names a feature that was planted, and how often it warns of nothing.

Clean systems get twice the runs. Their rows also say how often the rank was the true one.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd

from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 199, "bias_replications": 49, "threads": 1}
RELATED: dict[str, Any] = {"alpha": [-0.3, 0.1], "beta": [1, -1], "gamma": 0.3}
THREE: dict[str, Any] = {"alpha": [-0.3, 0.1, 0], "beta": [1, -1, 0], "gamma": 0.3}
ROWS = 150
TIME = np.arange(ROWS)[:, None]


def sample(seed: int, rows: int = ROWS, **process: Any) -> pd.DataFrame:
    frame = cb.simulate(cb.Process(**process), rows, seed=seed)
    return frame.set_axis(pd.period_range("1950Q1", periods=rows, freq="Q"))


# By the kind of finding or warning that names it.
PLANTED: dict[str, Callable[[int], pd.DataFrame]] = {
    "seasons": lambda seed: sample(
        seed, **RELATED, seasonal=[[1, 0], [-1, 0], [0.5, 0], [-0.5, 0]]
    ),
    "drift": lambda seed: sample(seed, **RELATED, constant=0.5),
    "trend": lambda seed: sample(seed, alpha=-0.5 * np.eye(2), beta=np.eye(2)) + TIME * [0.1, 0.2],
    "outliers": lambda seed: sample(seed, **RELATED) + (TIME == 70) * [8, 0],
    "break": lambda seed: sample(seed, **RELATED) + (TIME >= 70) * [10, 0],
    "volatility": lambda seed: sample(seed, **RELATED, errors="variance_break"),
    "near_i2": lambda seed: sample(seed).cumsum(),
    "long_memory": lambda seed: sample(seed, 300, d=0.6),
}
# The rows, the process, its rank and the options.
CLEAN: dict[str, tuple[int, dict[str, Any], int, dict[str, Any]]] = {
    "two walks": (100, {"gamma": 0.3}, 0, {}),
    "two walks with drift": (100, {"gamma": 0.3, "constant": 0.3}, 0, {}),
    "three series, one relation": (ROWS, THREE, 1, {}),
    "two series, one relation, 12 lags": (200, RELATED, 1, {"lags": 12}),
}


def main(runs: int) -> None:
    for kind, planted in PLANTED.items():
        results = [cb.analyze(planted(seed), seed=seed, **DRAWS) for seed in range(runs)]
        named = np.mean([kind in result.findings | result.warnings for result in results])
        print(f"{kind:36} named {named:4.0%}", flush=True)
    for name, (rows, process, rank, options) in CLEAN.items():
        results = [
            cb.analyze(sample(seed, rows, **process), seed=seed, **DRAWS, **options)
            for seed in range(runs, 3 * runs)
        ]
        warned = np.mean([bool(result.warnings) for result in results])
        right = np.mean([result.rank == rank for result in results])
        kinds = Counter(kind for result in results for kind in result.warnings)
        print(f"{name:36} warned {warned:4.0%}  true rank {right:4.0%}  {dict(kinds)}", flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=40, paper=500))
