"""The size and power of `break_test` at its defaults, but with 99 draws and 49 for the bias.

Each row has the rejections in per cent. Under the alternative the first series closes 40% of its
gap to the last in each row, and its level shifts by five standard deviations at mid-sample. The
last column is `combined_test`, which allows for no break.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design, rejection_rates
from benches.common import runs_wanted

SIZES = [(2, 50), (3, 100), (2, 200)]


@dataclass(frozen=True)
class Changed(Design):
    """With a drift in every series, or a step in the first."""

    drift: float = 0.0
    step: float = 0.0

    def samples(self, runs: int) -> Any:
        samples = super().samples(runs) + self.drift * np.arange(self.rows)[:, None]
        samples[:, self.rows // 2 :, 0] += self.step
        return samples


def designs() -> Iterator[Design]:
    for volatility in ["", "late"]:
        for series, rows in SIZES:
            yield Design(
                f"size, {volatility or 'Gaussian'}", series, rows, (0.4,), volatility=volatility
            )
    yield Design("size, early", 2, 100, (0.4,), volatility="early")
    yield Design("size, walks", 2, 50)
    yield Changed("size, drift", 2, 100, drift=0.5)
    for series, rows in SIZES:
        yield Changed("power", series, rows, rank=1, alpha=0.4, step=5)


def pvalues(shift: Any, compared: bool, sample: Any, seed: int) -> list[float]:
    options: Any = {"replications": 99, "bias_replications": 49, "seed": seed, "threads": 1}
    result = cb.break_test(sample, shift=shift, **options)
    others = [cb.combined_test(sample, **options).pvalue] if compared else []
    return [result.pvalue, *result.pvalues, *others]


def main(runs: int) -> None:
    for shift in ["level", "trend", "slope"]:
        print(f"\n{shift:30} pvalue    adf     zt     za  combined")
        for design in designs():
            rates = rejection_rates(partial(pvalues, shift, design.rank > 0), design, runs)
            print(f"{design!s:30}" + "".join(f"{rate:7.1f}" for rate in rates), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=1000, paper=4000))
