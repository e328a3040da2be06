"""The bootstrap cells of Cavaliere, Rahbek and Taylor's (2014) Tables 1.1 to 10.1.

A run is left out if it fails the root check at any rank up to the chosen or the true one.
That gives the paper's figures; checking only the rank under test does not.
"""

import numpy as np

from benches.common import Tally, runs_wanted
from benches.papers.rank_designs import designs_2012

PAPER_RUNS = 10_000
METHODS = {
    f"{short_run}_{name}": {"bootstrap": scheme, "short_run": short_run}
    | {"leverage": False, "bias_correction": None, "replications": 199, "ranks": None}
    for short_run in ["unrestricted", "restricted"]
    for name, scheme in [("iid", "iid"), ("wild", "wild_normal")]
}


def main(runs: int) -> None:
    tally = Tally(PAPER_RUNS)
    for design in designs_2012():
        if design.true_rank and design.nobs > 100:
            continue
        rejected: dict[str, list[bool]] = {name: [] for name in METHODS}
        for run in range(runs):
            for name, test in design.tests(run, METHODS).items():
                if not test.explosive.to_numpy()[: max(test.rank, design.true_rank) + 1].any():
                    rejected[name].append(test.pvalues[design.null_rank] <= 0.05)
        for name, kept in rejected.items():
            tally.show(
                f"{design.label} {name}", 100 * np.mean(kept), len(kept), design.printed[name]
            )
    print(tally)


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=250, paper=PAPER_RUNS))
