"""Cavaliere, Taylor and Trenkler's (2015) Tables 1 and 3 to 7, with their 499 and 299 draws.

Cells that our copy of the paper garbles are left out. Table 2 only splits Table 1's runs.
"""

from typing import Any

import numpy as np

from benches.common import Tally, runs_wanted
from benches.papers.rank_designs import designs_2013

PAPER_RUNS = 5000
SHARED = {"bootstrap": "iid", "leverage": False, "start": "zero", "replications": 499}
METHODS: dict[str, dict[str, Any]] = {
    "standard": {"bias_correction": None},
    "wild": {"bias_correction": None, "bootstrap": "wild_normal"},
} | {
    kind: {"bias_correction": kind, "bias_replications": 299}
    for kind in ["full", "switching", "shrink"]
}


def main(runs: int) -> None:
    rejections, violations = Tally(PAPER_RUNS), Tally(PAPER_RUNS)
    for design in designs_2013():
        shared = SHARED | {"correct_alpha": "Table 6" in design.label}
        methods = {name: shared | own for name, own in METHODS.items() if name in design.printed}
        rows = []
        for run in range(runs):
            tests = design.tests(run, methods)
            rejected = [test.pvalues.iloc[0] <= 0.05 for test in tests.values()]
            rows.append([*rejected, tests["full"].explosive.iloc[0]])
        for name, rate in zip([*methods, "violations"], 100 * np.mean(rows, axis=0), strict=True):
            if name in design.printed:
                tally = rejections if name in methods else violations
                tally.show(f"{design.label} {name}", rate, runs, design.printed[name])
    print(f"Rejection rates: {rejections}\nRoot violations: {violations}")


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=250, paper=PAPER_RUNS))
