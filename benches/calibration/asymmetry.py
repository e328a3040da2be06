"""The ARDL with rises and falls: its tests' size and power, and the coverage of its 90% intervals.

The regressor's changes have the autocorrelation 0.3. The dependent series closes a share of its gap
to the regressor's rises and falls, each times a coefficient, and takes part of their changes.
"""

from typing import Any

import cointboot as cb
import numpy as np
from scipy.signal import lfilter

from benches.common import runs_wanted

HORIZON = 8
# The rows, the adjustment, the two long runs, the two impacts, and the late rise in volatility.
DESIGNS = {
    "No relation": [(rows, 0.0, (1, 1), (0.5, 0.5), 1) for rows in [50, 100, 200]],
    "No relation, volatility triples": [(100, 0.0, (1, 1), (0.5, 0.5), 3)],
    "Symmetric": [(rows, 0.3, (1, 1), (0.5, 0.5), 1) for rows in [50, 100, 200]],
    "Symmetric, volatility triples": [(100, 0.3, (1, 1), (0.5, 0.5), 3)],
    "Symmetric, slow": [(100, 0.1, (1, 1), (0.5, 0.5), 1)],
    "Long run 1 and 0.8": [(100, 0.3, (1, 0.8), (0.5, 0.5), 1)],
    "Impact 1 and 0": [(100, 0.3, (1, 1), (1, 0), 1)],
}


def sample(seed: int, rows: int, alpha: float, long: Any, impact: Any, jump: float) -> Any:
    shocks = np.random.default_rng([3, seed]).standard_normal((rows, 2))
    shocks[2 * rows // 3 :] *= jump
    changes = lfilter([1], [1, -0.3], shocks[:, 1])
    parts = np.c_[np.maximum(changes, 0), np.minimum(changes, 0)]
    push = alpha * (parts.cumsum(axis=0) - parts) @ long + parts @ impact + shocks[:, 0]
    return {"y": lfilter([1], [1, alpha - 1], push), "x": changes.cumsum()}


def one_sample(seed: int, *design: Any) -> list[float]:
    alpha, long, impact = design[1], np.array(design[2]), design[3]
    data, draws = sample(seed, *design), {"replications": 199, "threads": 1}
    result = cb.bounds_test(data, asymmetric="x", seed=seed, **draws)
    row = [result.pvalues["f"] <= 0.05, result.cointegrated, *(result.symmetry.iloc[0] <= 0.05)]
    if not alpha:
        return row
    bands = result.multipliers(HORIZON, **draws)
    true = long + np.outer((1 - alpha) ** np.arange(HORIZON + 1), np.subtract(impact, long))
    true = np.c_[true, true[:, 0] - true[:, 1]]
    row.append(((result.long_run_lower[1:] <= long) & (long <= result.long_run_upper[1:])).mean())
    row.append(((bands.lower <= true) & (true <= bands.upper)).to_numpy().mean())
    if long[0] != long[1] or impact[0] != impact[1]:
        return row
    plain = cb.bounds_test(data, seed=seed, **draws)
    textbook = abs(plain.long_run["x"] - 1) <= 1.645 * plain.long_run_stderr["x"]
    return [*row, plain.long_run_lower["x"] <= 1 <= plain.long_run_upper["x"], textbook]


def main(runs: int) -> None:
    heads = ["f", "verdict", "long run", "short run", "interval", "bands", "unsplit", "textbook"]
    print(f"{'':40}", *(f"{head:>9}" for head in heads))
    for label, designs in DESIGNS.items():
        for design in designs:
            shares = 100 * np.mean([one_sample(seed, *design) for seed in range(runs)], axis=0)
            print(f"{label:34} {design[0]:5}", *(f"{x:9.1f}" for x in shares), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
