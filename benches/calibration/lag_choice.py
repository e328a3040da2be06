"""Size and power of the calls with no options, beside BIC's order and the true one."""

from typing import Any

import cointboot as cb
import numpy as np

from benches.calibration.designs import Design, fitted, rejection_rates
from benches.common import runs_wanted

DRAWS: dict[str, Any] = {"replications": 99, "bias_replications": 49, "threads": 1}
SEASONAL = (0.3, *[0.0] * 10, 0.4)
# Series that lead each other, with no autocorrelation of their own.
ROTATING = 0.4 * np.roll(np.eye(3), 1, axis=0)

AUTOREGRESSIVE = [
    Design("no lags", 2, 52),
    Design("no lags", 4, 52),
    Design("gamma 0.3", 2, 52, (0.3,)),
    Design("gamma 0.3", 4, 52, (0.3,)),
    Design("gamma 0.5", 4, 52, (0.5,)),
    Design("gamma 0.8", 4, 52, (0.8,)),
    Design("gamma -0.4", 4, 52, (-0.4,)),
    Design("gamma 0.5, variance break", 4, 52, (0.5,), volatility="late"),
    Design("gamma 0.3, GARCH", 3, 102, (0.3,), volatility="garch"),
    Design("gammas 0.2 and 0.3", 3, 102, (0.2, 0.3)),
    Design("cross lags", 3, 52, (ROTATING,)),
    Design("monthly, 12 lags", 2, 240, SEASONAL),
    Design("monthly, 12 lags", 3, 360, SEASONAL),
]
MOVING_AVERAGE = [
    Design("MA -0.5", 2, 52, ma=-0.5),
    Design("MA -0.5", 3, 102, ma=-0.5),
    Design("MA -0.5", 2, 202, ma=-0.5),
    Design("MA 0.5", 3, 102, ma=0.5),
]
COINTEGRATED = [
    Design("alpha 0.35", 2, 52, rank=1, alpha=0.35),
    Design("alpha 0.2", 2, 102, rank=1, alpha=0.2),
    Design("alpha 0.3", 4, 102, rank=1, alpha=0.3),
    Design("alpha 0.9", 2, 52, rank=1, alpha=0.9),
    Design("alpha 0.9", 3, 52, rank=1, alpha=0.9),
    Design("alpha 0.15, gamma 0.5", 2, 52, (0.5,), rank=1, alpha=0.15),
    Design("alpha 0.35, gamma 0.5", 4, 52, (0.5,), rank=1, alpha=0.35),
]


def real_short_runs() -> list[Design]:
    danish, us = cb.datasets.danish(), cb.datasets.us_macro()
    money = danish[["lrm", "lry", "ibo", "ide"]]
    return [
        fitted("Danish, order 2", money, 2, 55),
        fitted("Danish, order 3", money, 3, 100),
        fitted("US output, order 3", us[["consumption", "investment", "gdp"]], 3, 80),
        fitted("US income, order 4", us[["consumption", "income"]], 4, 100),
    ]


def rank(sample: Any, **options: Any) -> float:
    return float(cb.rank_test(sample, ranks=[0], **options).pvalues.iloc[0])


def second_rank(sample: Any, **options: Any) -> float:
    return float(cb.rank_test(sample, ranks=[1], **options).pvalues.iloc[0])


def combined(sample: Any, **options: Any) -> float:
    return cb.combined_test(sample, **options).pvalue


def true_vector(sample: Any, **options: Any) -> float:
    vector = [1] + [0] * (sample.shape[1] - 2) + [-1]
    return cb.restriction_test(sample, 1, vectors=[vector], **options).pvalue


def show(title: str, test: Any, designs: list[Design], runs: int) -> None:
    print(f"\n{title:44}{'default':>9}{'BIC':>9}{'known':>9}")
    for design in designs:
        orders: list[int | str] = ["auto", "bic"]
        if not design.ma:
            orders.append(len(design.gamma) + 1)

        def pvalues(sample: Any, seed: int, orders: list[int | str] = orders) -> list[float]:
            return [test(sample, lags=lags, seed=seed, **DRAWS) for lags in orders]

        rates = rejection_rates(pvalues, design, runs)
        print(f"{design!s:44}" + "".join(f"{rate:9.1f}" for rate in rates), flush=True)


def main(runs: int) -> None:
    nulls = [*AUTOREGRESSIVE, *real_short_runs(), *MOVING_AVERAGE]
    show("Rank test, size at rank 0", rank, nulls, runs)
    show("Rank test, power", rank, COINTEGRATED, runs)
    show("Rank test, size at rank 1", second_rank, COINTEGRATED[::3], runs)
    show("Restriction test, size", true_vector, COINTEGRATED[::3], runs)
    show("Combined test, size", combined, nulls[::3], runs)
    show("Combined test, power", combined, COINTEGRATED[:2], runs)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
