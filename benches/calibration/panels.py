"""The panel tests: how often each rejects at 5%, beside the tests that use tables.

The columns are Fisher's combination and the verdict, then Westerlund's Gt and Kao's ADF by their
tables, the rank test's first true null, IPS and CIPS of x, and how often a note warns of the size.
"""

from dataclasses import dataclass
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd

from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 99, "bias_replications": 49, "threads": 1}
BURN_IN, Z = 30, -1.645
# Westerlund's (2007) moments of Gt, for one regressor and a constant.
GT_MEAN, GT_VARIANCE = -1.7776, 0.8071


@dataclass(frozen=True)
class Design:
    """Each change has its own autoregression, of up to 0.6. Units share a part of their shocks."""

    label: str
    units: int
    rows: int
    shared: float = 0.4
    # In this share of the units, y closes so much of its gap to x in each row.
    related: float = 0.0
    alpha: float = 0.0
    # Whether x is a walk that all units share, plus stationary noise.
    one_trend: bool = False
    unbalanced: bool = False
    # The standard deviation of the units' slopes around 1.
    slopes: float = 0.0

    def __str__(self) -> str:
        return f"{self.label:28}{self.units:4}{self.rows:4}"

    def sample(self, seed: int) -> pd.DataFrame:
        rng, units, rows = np.random.default_rng([5, seed]), self.units, self.rows + BURN_IN
        shocks = rng.standard_normal((rows, units + 1, 2))
        shocks = (1 - self.shared) ** 0.5 * shocks[:, 1:] + self.shared**0.5 * shocks[:, :1]
        shocks[..., 0] += 0.4 * shocks[..., 1]
        gamma, slopes = rng.uniform(0, 0.6, (units, 2)), rng.normal(1, self.slopes, units)
        alpha = self.alpha * (np.arange(units) < self.related * units)
        levels, change = np.zeros_like(shocks), np.zeros((units, 2))
        for t in range(1, rows):
            change = gamma * change + shocks[t]
            change[:, 0] -= alpha * (levels[t - 1, :, 0] - slopes * levels[t - 1, :, 1])
            levels[t] = levels[t - 1] + change
        if self.one_trend:
            levels[..., 1] = levels[:, :1, 1] + 0.5 * rng.standard_normal((rows, units))
        index = pd.MultiIndex.from_product([range(units), range(self.rows)], names=["unit", "t"])
        frame = pd.DataFrame(levels[BURN_IN:].swapaxes(0, 1).reshape(-1, 2), index, ["y", "x"])
        first = rng.integers(self.rows // 2, size=(units, 1)) * self.unbalanced
        return frame[(np.arange(self.rows) >= first).ravel()]


DESIGNS = [
    *(Design("No relation", *size) for size in [(5, 20), (5, 100), (20, 20), (20, 50)]),
    *(Design("No relation", *size) for size in [(100, 20), (100, 50), (100, 100)]),
    Design("Independent units", 100, 30, shared=0),
    Design("One trend in x", 20, 50, one_trend=True),
    Design("Unbalanced", 20, 50, unbalanced=True),
    Design("All adjust by 0.05", 20, 50, related=1, alpha=0.05),
    Design("A quarter adjust by 0.3", 20, 50, related=0.25, alpha=0.3),
]


def one_sample(design: Design, seed: int) -> list[float]:
    data, options = design.sample(seed), DRAWS | {"seed": seed}
    result = cb.panel_test(data, **options)
    gt = (result.statistics["gt"] - GT_MEAN) * (design.units / GT_VARIANCE) ** 0.5
    kao = cb.panel_test(data, tests="kao_adf", lags=result.lags, bootstrap=None).statistics.item()
    rank = cb.panel_rank_test(data, ranks=[int(design.related > 0)], **options).pvalues.item()
    roots = cb.panel_unit_root_test(data["x"], **options).pvalues.iloc[0]
    warns = any("reject more often" in note for note in result.notes)
    verdicts = [result.pvalue <= 0.05, bool(result.cointegrated), gt < Z, kao < Z, rank <= 0.05]
    return [*verdicts, *(roots <= 0.05), warns]


def main(runs: int) -> None:
    heads = ["fisher", "verdict", "Gt table", "Kao table", "rank", "IPS", "CIPS", "warns"]
    print(f"{'':36}", *(f"{head:>9}" for head in heads))
    for design in DESIGNS:
        shares = 100 * np.mean([one_sample(design, seed) for seed in range(runs)], axis=0)
        print(design, *(f"{x:9.1f}" for x in shares), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
