"""The bootstrap cells of Cavaliere, Rahbek and Taylor's (2012) Tables 1.1 to 10.1.

The file beside this one holds the printed figures. As in the paper, runs that fail the root check
are left out. Its cases D and E are misprinted; `Process` has the versions that give its figures.
"""

from pathlib import Path
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd
from common import runs_wanted, show

ERRORS = ["gaussian", "student_t", "garch", "stochastic_volatility", "variance_break"]
SCHEMES = {"iid": "iid", "wild": "wild_normal"}


def rate(row: Any, runs: int, **options: Any) -> tuple[float, int]:
    """The rejection percentage in a row's design, and the runs behind it."""
    errors = ERRORS[(row.table - 1) % 5]
    process = cb.Process(series=4, gamma=row.parameter, errors=errors)
    if row.table > 5:
        gamma, first = 0.8 * np.eye(4), np.eye(4)[0]
        gamma[0, 1] = gamma[1, 0] = row.parameter
        process = cb.Process(alpha=-0.4 * first, beta=first, gamma=gamma, errors=errors)
    options |= {"lags": 2, "deterministic": "restricted_constant", "ranks": [row.null_rank]}
    result = cb.study(
        process, runs=runs, nobs=row.nobs + 2, replications=99, seed=row.Index, threads=1, **options
    )
    return 100 * result.rejection_rates.iloc[0], len(result.pvalues)


def main(runs: int) -> None:
    printed, near = pd.read_csv(Path(__file__).with_suffix(".csv")), []
    for row in printed.query("table <= 5 or nobs <= 100").itertuples():
        label = f"Table {row.table}.1 {row.parameter} T={row.nobs} rank {row.null_rank}"
        for column in printed.columns[4:]:
            short_run, scheme = column.split("_")
            options = {
                "bootstrap": SCHEMES[scheme],
                "short_run": short_run,
                "on_explosive": "raise",
            }
            ours, kept = rate(row, runs, leverage=False, bias_correction=None, **options)
            gap = show(f"{label} {column}", ours, kept, getattr(row, column), 10_000)
            near.append(abs(gap) <= 3 or abs(ours - getattr(row, column)) <= 1.5)
        if row.nobs == 50:
            show(f"{label} our defaults", *rate(row, 3 * runs, bias_replications=99))
    print(f"{sum(near)} of {len(near)} cells are within 3 standard errors or 1.5 points")


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=250, paper=10_000))
