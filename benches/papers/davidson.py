"""All 36 rows of Davidson's (2001) Table 1, and the double bootstraps at d = 0.7.

Each cell is run without deterministic terms, as the paper's equations are, and with a constant.
Under it stand our size, and our power corrected for size beside the printed one. In the CSV file
"first" and "second" are F and Durbin-Watson, or Shin's test by the ECM and by regression.
"""

from functools import cache
from pathlib import Path
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd

from benches.common import Tally, runs_wanted, show

NOBS = 100
PAPER_RUNS = 1000
PRINTED = pd.read_csv(Path(__file__).with_suffix(".csv"), index_col=[0, 1, 2, 3])
# For each null, the tests and the printed column that each is compared with.
COLUMNS = {
    "none": {"F": "first", "Durbin-Watson": "second"},
    "full": {"ecm": "first", "restricted_ecm": "first", "regression": "second"},
}


def samples(case: str, d: float, b: float, runs: int) -> Any:
    """Equation (3.5), with the error-correction term on the right, where it is stable."""
    v = np.random.default_rng(2001).standard_normal((NOBS, runs, 2))
    if case[0] == "C":
        v[..., 0] = v.sum(axis=2) / np.sqrt(2)
    weights = cb.fractional_difference(np.eye(NOBS)[0], -b)
    for t in range(1, NOBS):
        gap = weights[t:0:-1] @ (v[:t, :, 0] - v[:t, :, 1])
        v[t] += (0.3 if case[1] == "A" else 0) * v[t - 1] + np.outer(gap, [-0.5, 0.5])
    return cb.fractional_difference(v.reshape(NOBS, -1), -d).reshape(v.shape).swapaxes(0, 1)


def settings(test: str, case: str) -> dict[str, Any]:
    """From section 4 and the titles of Figures 2 to 4. Case CA has ARFIMA(1, d, 0)."""
    reach = 2 if case == "CA" else 1
    if test == "regression":
        return {"method": test, "arfima": (int(case != "CI"), 0), "leads_lags": 2}
    if test.endswith("ecm"):
        return {"method": test, "arfima": (1, 0), "leads_lags": reach, "max_adjustment": -0.5}
    return {"arfima": (int(case == "CA"), 0), "leads_lags": reach}


def simulated(case: str, d: float, b: float, runs: int, /, **options: Any) -> Any:
    """The p-values of a test: a row for each run."""
    found = []
    for run, data in enumerate(samples(case, d, b, runs)):
        draws = {"bootstrap": "iid", "replications": 99, "seed": run, "threads": 1}
        if "method" in options:
            found.append([cb.shin_test(data, **draws, **options).pvalue])
        else:
            found.append(list(cb.fractional_test(data, **draws, **options).pvalues))
    return np.array(found)


@cache
def pvalues(null: str, case: str, d: float, b: float, runs: int, terms: str) -> Any:
    """A column for each of the null's tests."""
    tests = ["F"] if null == "none" else COLUMNS[null]
    return np.hstack(
        [simulated(case, d, b, runs, deterministic=terms, **settings(test, case)) for test in tests]
    )


def rate(pvalues: Any) -> Any:
    return 100 * np.mean(pvalues <= 0.05, axis=0)


def table(runs: int, terms: str) -> None:
    tallies = {test: Tally(PAPER_RUNS) for tests in COLUMNS.values() for test in tests}
    for (null, case, d, b), printed in PRINTED.iterrows():
        ours = pvalues(null, case, d, b, runs, terms)
        true = pvalues(null, case, d, 0.0 if null == "none" else d, runs, terms)
        for j, (test, column) in enumerate(COLUMNS[null].items()):
            label = f"{terms}: {case} d={d} b={b} {test}"
            tallies[test].show(label, rate(ours[:, j]), runs, printed[column])
            corrected = rate(np.mean(true[:, j] <= ours[:, [j]], axis=1))
            print(
                f"    size {rate(true[:, j]):.1f}; corrected {corrected:.1f}, "
                f"printed {printed[f'{column}_corrected']:.1f}"
            )
    print(*(f"{terms}, {test}: {tally}" for test, tally in tallies.items()), sep="\n")


def other_orders(runs: int) -> None:
    """Whether the estimate of d explains the gaps of F and Durbin-Watson."""
    rows = [row[1:] for row in PRINTED.index if row[:2] == ("none", "CA")] + [("CA", 1.0, 0.0)]
    cells: list[Any] = [(row, {"arfima": (0, 0)}) for row in rows]
    cells += [(row, {"d": row[1]}) for row in [("CA", 1.0, 0.5), ("II", 0.7, 0.7)]]
    for (case, d, b), orders in cells:
        reach = settings("F", case)["leads_lags"]
        found = simulated(case, d, b, runs, deterministic="none", leads_lags=reach, **orders)
        for test, percent in zip(COLUMNS["none"], rate(found), strict=True):
            show(f"none: {case} d={d} b={b} {test}, {orders}", percent, runs)


def double_bootstraps(runs: int) -> None:
    """Sizes in case II, with a constant and one lead and lag."""
    for kind in [None, "fast_double", "fast_double_2", "double"]:
        for test, b in [("F", 0.0), ("ecm", 0.7), ("regression", 0.7)]:
            options = settings(test, "II") | {"leads_lags": 1, "refinement": kind}
            found = rate(simulated("II", 0.7, b, runs, **options))
            for name, percent in zip(COLUMNS["none"] if b == 0 else [test], found, strict=True):
                show(f"size II d=0.7 {name} {kind or 'plain'}", percent, runs)


if __name__ == "__main__":
    count = runs_wanted(__doc__, quick=200, paper=PAPER_RUNS)
    table(count, "none")
    table(count, "constant")
    other_orders(count)
    double_bootstraps(count)
