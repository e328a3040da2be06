"""The size and power of `fit.granger()` at its defaults, but with 99 draws.

In these processes the last series drives the others, and nothing drives it. Each row has the
rejections in per cent of the bootstrap, of the fast double bootstrap, and of the asymptotic test.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import cointboot as cb

from benches.calibration.designs import Design, rejection_rates
from benches.common import runs_wanted

# A process, and the options in which its fit differs from the true rank and the default order.
Case = tuple[Design, dict[str, Any]]


def related(label: str, series: int, rows: int, volatility: str = "") -> Design:
    return Design(label, series, rows, (0.4,), rank=1, alpha=0.3, volatility=volatility)


def no_causality() -> Iterator[Case]:
    for volatility in ["", "garch", "late"]:
        for series, rows in [(2, 50), (4, 50), (3, 100), (2, 200)]:
            yield related(volatility or "Gaussian", series, rows, volatility), {"lags": 2}
    yield related("Gaussian", 3, 50), {}
    yield related("Gaussian", 3, 100), {}
    yield related("Gaussian", 3, 50), {"lags": 4}
    yield related("Gaussian", 3, 100), {"lags": 2, "rank": 0}
    yield related("Gaussian", 3, 100), {"lags": 2, "rank": 3}
    yield Design("no relation", 3, 50, (0.8,)), {"lags": 2}
    yield related("late", 3, 100, "late"), {"lags": 2, "weighting": "adaptive"}


def causality() -> Iterator[Case]:
    for series, rows in [(2, 50), (3, 100), (2, 200)]:
        yield related("Gaussian", series, rows), {"lags": 2}


def pvalues(
    options: dict[str, Any], cause: int, effect: int, sample: Any, seed: int
) -> list[float]:
    test = partial(cb.vecm(sample, **options).granger, cause, effect, replications=99, seed=seed)
    plain, refined = test(threads=1), test(threads=1, refinement="fast_double")
    return [plain.pvalue, refined.pvalue, plain.asymptotic_pvalue]


def main(runs: int) -> None:
    for title, cases in [("Size", no_causality()), ("Power", causality())]:
        print(f"\n{title:66} bootstrap   refined asymptotic")
        for design, options in cases:
            last = design.series - 1
            cause, effect = (0, last) if title == "Size" else (last, 0)
            test = partial(pvalues, {"rank": design.rank} | options, cause, effect)
            drawn, refined, limit = rejection_rates(test, design, runs)
            print(
                f"{f'{design} {options}':66} {drawn:9.1f} {refined:9.1f} {limit:10.1f}", flush=True
            )


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=500, paper=2000))
