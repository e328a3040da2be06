"""The default rank test beside the published ones and two variants, on the same samples.

The designs are all those of the two papers at T = 50, and three more.
"""

from collections.abc import Iterator
from typing import Any

import cointboot as cb
import numpy as np

from benches.common import runs_wanted
from benches.papers.rank_designs import Design, designs_2012, designs_2013

PUBLISHED = {"leverage": False, "bias_correction": None}
BIAS = {"bias_replications": 199}
METHODS: dict[str, dict[str, Any]] = {
    "iid": PUBLISHED | {"bootstrap": "iid"},
    "wild_normal": PUBLISHED | {"bootstrap": "wild_normal"},
    "iid+bias": BIAS | {"bootstrap": "iid"},
    "wild+bias": BIAS | {"leverage": False},
    "default": BIAS,
    "fast_double": BIAS | {"refinement": "fast_double"},
}


def designs() -> Iterator[Design]:
    for design in [*designs_2012(), *designs_2013()]:
        if design.nobs == 50 and "2013 Table 6" not in design.label:
            yield design
    for series, gamma, errors, lags, case in [
        (4, [0.9], "gaussian", 2, "restricted_trend"),
        (3, [0.5, 0, 0], "variance_break", 4, "constant"),
        (4, [], "variance_break", 1, "constant"),
    ]:
        process = cb.Process(series=series, gamma=gamma, errors=errors)
        label = f"More: p={series} k={lags} {errors} {gamma[:1]} {case}"
        yield Design(label, process, 50, 0, 0, {"lags": lags, "deterministic": case}, {})


def main(runs: int) -> None:
    methods = {name: own | {"replications": 199} for name, own in METHODS.items()}
    groups: dict[str, list[Any]] = {}
    print(f"{'':58}", *(f"{name:>11}" for name in methods))
    for design in designs():
        tests = (design.tests(run, methods).values() for run in range(runs))
        rates = 100 * np.mean([[t.pvalues.iloc[0] <= 0.05 for t in row] for row in tests], axis=0)
        size = design.true_rank == design.null_rank
        groups.setdefault(f"size at rank {design.null_rank}" if size else "power", []).append(rates)
        print(f"{design.label:58}", *(f"{rate:11.1f}" for rate in rates), flush=True)
    for group, rows in groups.items():
        views = {"least": np.min(rows, 0), "mean": np.mean(rows, 0), "most": np.max(rows, 0)}
        if group != "power":
            views["mean distance from 5"] = np.abs(np.subtract(rows, 5)).mean(axis=0)
        for view, values in views.items():
            label = f"{group}, {len(rows)} designs: {view}"
            print(f"{label:58}", *(f"{value:11.1f}" for value in values))


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=300, paper=5000))
