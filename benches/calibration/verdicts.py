"""How often each test calls series cointegrated, or stationary: wrongly, and where it should.

Options are at their defaults, but for 99 draws, or 19 in the FCVAR. Each cell is the percent of
samples in which the null is rejected, a relation is shown, and some series is called stationary.
"""

import argparse
from collections.abc import Callable
from typing import Any

import cointboot as cb
import numpy as np
from scipy.signal import lfilter

Draw = Callable[[Any], list[Any]]


def ar(rng: Any, rows: int, root: float) -> Any:
    return lfilter([1], [1, -root], rng.standard_normal(rows))


def unrelated(rows: int, *roots: float, shift: float = 0.0, slope: float = 0.0) -> Draw:
    """Autoregressions. The stationary ones may shift halfway, or follow a trend."""
    terms = shift * (np.arange(rows) >= rows // 2) + slope * np.arange(rows)
    return lambda rng: [ar(rng, rows, root) + terms * (root < 1) for root in roots]


def related(rows: int, root: float, *others: float, noise: float = 0.0, shift: float = 0.0) -> Draw:
    """Two series whose gap has this root and may shift halfway, and unrelated others."""

    def draw(rng: Any) -> list[Any]:
        trend, gap = ar(rng, rows, 1), ar(rng, rows, root) + shift * (np.arange(rows) >= rows // 2)
        pair = [trend + gap, trend + noise * ar(rng, rows, 0)]
        return pair + [ar(rng, rows, other) for other in others]

    return draw


def long_memory(rows: int, d: float, b: float) -> Draw:
    def draw(rng: Any) -> list[Any]:
        trend, gap = (cb.fractional_difference(ar(rng, rows, 0), -order) for order in (d, d - b))
        return [trend + gap, trend]

    return draw


ALL = ["rank_test", "combined_test", "bounds_test", "fractional_test"]
# Each design, the tests that are run on it, and their options.
DESIGNS: dict[str, tuple[Draw, list[str], dict[str, Any]]] = {
    "Root 0.78 beside a walk, 120 rows": (unrelated(120, 0.78, 1), [*ALL, "break_test"], {}),
    "Root 0.5 beside two walks, 50 rows": (unrelated(50, 0.5, 1, 1), ALL, {}),
    "Two of root 0.7 beside a walk, 100 rows": (unrelated(100, 0.7, 0.7, 1), ALL, {}),
    "Two of root 0.8, 100 rows": (unrelated(100, 0.8, 0.8), ALL, {}),
    "White noise, 50 rows": (unrelated(50, 0, 0), ALL, {}),
    "Two of root 0.5 around trends, 100 rows": (unrelated(100, 0.5, 0.5, slope=0.2), ALL, {}),
    "Root 0.5 beside a walk, 100 rows": (unrelated(100, 0.5, 1), ["fcvar_rank_test"], {}),
    "Walks that drift, under a restricted constant": (
        lambda rng: [ar(rng, 100, 1) + 0.5 * np.arange(100) for _ in range(2)],
        ALL[:1],
        {"deterministic": "restricted_constant"},
    ),
    "Root 0.5 with a given break": (unrelated(200, 0.5, 1, shift=6), ALL[:2], {"breaks": [100]}),
    "Root 0.5 with an unknown break": (unrelated(200, 0.5, 1, shift=6), ["break_test"], {}),
    "A relation of root 0.8, 100 rows": (related(100, 0.8), ALL, {}),
    "A relation of root 0.65, 50 rows": (related(50, 0.65), ALL, {}),
    "A relation between noisy series, 100 rows": (related(100, 0, noise=1), ALL, {}),
    "A relation beside root 0.5, 150 rows": (related(150, 0.6, 0.5), ALL[:3], {}),
    "A relation that shifts, 200 rows": (related(200, 0.6, shift=6), ["break_test"], {}),
    "A relation of d 0.7 and b 0.6, 200 rows": (
        long_memory(200, 0.7, 0.6),
        [ALL[3], "fcvar_rank_test"],
        {},
    ),
}


def outcome(test: str, data: Any, run: int, options: dict[str, Any]) -> list[bool]:
    if test == "fcvar_rank_test":
        ranks = cb.fcvar_rank_test(data, ranks="needed", replications=19, seed=run, threads=1)
        return [bool(ranks.rank), bool(ranks.relations_shown), bool(ranks.stationary)]
    brief = {} if test in ("bounds_test", "fractional_test") else {"bias_replications": 49}
    result = getattr(cb, test)(data, replications=99, seed=run, threads=1, **brief, **options)
    if test == "bounds_test":
        return [result.pvalue <= 0.05, result.cointegrated, result.verdict.endswith("stationary")]
    rejected = result.rank > 0 if test == "rank_test" else result.pvalue <= 0.05
    return [rejected, result.cointegrated, bool(result.stationary + result.trend_stationary)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    parser.add_argument("tests", nargs="*", help="the tests to run (default: all)")
    arguments = parser.parse_args()
    for name, (draw, tests, options) in DESIGNS.items():
        for test in [test for test in tests if test in (arguments.tests or tests)]:
            samples = (
                np.column_stack(draw(np.random.default_rng(k))) for k in range(arguments.runs)
            )
            found = [outcome(test, data, run, options) for run, data in enumerate(samples)]
            cells = (f"{100 * share:6.1f}" for share in np.mean(found, axis=0))
            print(f"{name:44}{test:16}", *cells, flush=True)


if __name__ == "__main__":
    main()
