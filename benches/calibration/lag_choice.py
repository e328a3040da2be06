"""What choosing the lag order does to the default test of a true rank 0, at T = 50."""

import cointboot as cb
import numpy as np

from benches.common import runs_wanted
from benches.papers.rank_designs import Design, designs_2012

COLUMNS = ["true order", "BIC", "BIC, no note", "lengthened"]


def rejections(design: Design, run: int) -> list[bool]:
    def test(lags: int | str) -> cb.RankResult:
        options = {"lags": lags, "replications": 199, "bias_replications": 99}
        return design.tests(run, {"": options})[""]

    search = cb.select_lags(design.sample(run), deterministic=design.model["deterministic"])
    results = [test(lags) for lags in [design.model["lags"], "bic", search.lengthened]]
    true, bic, lengthened = (result.pvalues.iloc[0] <= 0.05 for result in results)
    return [true, bic, bic and "looks too short" not in str(results[1].notes), lengthened]


def main(runs: int) -> None:
    print(f"{'':36}", *(f"{name:>13}" for name in COLUMNS))
    for design in designs_2012():
        if design.nobs == 50 and design.true_rank == 0:
            rates = 100 * np.mean([rejections(design, run) for run in range(runs)], axis=0)
            print(f"{design.label:36}", *(f"{rate:13.1f}" for rate in rates), flush=True)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=2000))
