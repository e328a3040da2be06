"""Size and power of unit_root_test at its defaults, with breaks and with seasons."""

import cointboot as cb
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benches.common import runs_wanted

# The largest root, the AR and MA coefficients of the shocks, and their size after mid-sample.
DESIGNS = {
    "random walk": (1, 0, 0, 1),
    "walk, AR 0.5 changes": (1, 0.5, 0, 1),
    "walk, MA -0.5 changes": (1, 0, -0.5, 1),
    "walk, volatility triples": (1, 0, 0, 3),
    "walk, volatility falls to a third": (1, 0, 0, 1 / 3),
    "white noise": (0, 0, 0, 1),
    "AR 0.5": (0.5, 0, 0, 1),
    "AR 0.5, volatility triples": (0.5, 0, 0, 3),
    "AR 0.5, volatility falls to a third": (0.5, 0, 0, 1 / 3),
    "AR 0.8": (0.8, 0, 0, 1),
}
BURN_IN = 50


def samples(design, rows, runs):
    root, ar, ma, later = DESIGNS[design]
    shocks = np.random.default_rng(rows).standard_normal((BURN_IN + rows, runs))
    shocks[BURN_IN + rows // 2 :] *= later
    return lfilter([1, ma], np.convolve([1, -root], [1, -ar]), shocks, axis=0)[BURN_IN:]


def rejections(x, dates=None, **options):
    """Percentages for ADF, DF-GLS and KPSS, and that of series found to be I(1)."""
    found = []
    # A call takes many series, but they share its random signs, so each call has only a few.
    for seed, some in enumerate(np.array_split(x, max(x.shape[1] // 25, 1), axis=1)):
        data = pd.DataFrame(some, dates)
        result = cb.unit_root_test(data, replications=99, seed=seed, threads=1, **options)
        found.append(np.column_stack([result.pvalues <= 0.05, result.orders == 1]))
    return 100 * np.vstack(found).mean(axis=0)


def with_terms(runs):
    """In units of a shock, a shift is 6, the seasons are 2, and growth changes by 1 a row."""
    print("Rejections at 5% by ADF, or by Zivot and Andrews's test, in percent")
    print(f"{'':56}{'walk':>8}{'AR 0.5':>8}")
    for rows in (100, 200):
        time = np.arange(rows)[:, None]
        shift, seasons = 6.0 * (time >= 0.4 * rows), 2 * np.cos(np.pi * time / 2)
        growth = np.maximum(time - 0.4 * rows, 0)
        days = pd.bdate_range("2024", periods=2 * rows)
        days = days[np.arange(2 * rows) % 23 > 0][:rows]
        mondays = 2.0 * np.asarray(days.day_of_week == 0)[:, None]
        cases = {
            "search, no shift in the data": (0, {"breaks": "auto"}),
            "search, a shift in the data": (shift, {"breaks": "auto"}),
            "search for both, no shift in the data": (0, {"breaks": "auto", "shift": "both"}),
            "search for both, growth changes in the data": (
                growth,
                {"breaks": "auto", "shift": "both"},
            ),
            "known break": (shift, {"breaks": round(0.4 * rows)}),
            "seasons": (seasons, {"seasons": 4}),
            "weekdays, with holidays": (mondays, {"seasons": 5, "dates": days}),
            "a shift that the test leaves out": (shift, {}),
        }
        for case, (terms, options) in cases.items():
            found = [
                rejections(samples(design, rows, runs) + terms, **options)[0]
                for design in ("random walk", "AR 0.5")
            ]
            print(f"{case:52}{rows:4}{found[0]:8.1f}{found[1]:8.1f}", flush=True)


def at_defaults(runs):
    print("Rejections at 5% by ADF, DF-GLS and KPSS, and the share found I(1), in percent")
    print(f"{'':42}{'constant':>24} |{'trend':>24} |{'constant, modified':>24}")
    for design in DESIGNS:
        for rows in (50, 100, 200):
            x = samples(design, rows, runs)
            cells = [
                "".join(f"{rate:6.1f}" for rate in rejections(x, **options))
                for options in ({}, {"deterministic": "trend"}, {"modified": True})
            ]
            print(f"{design:38}{rows:4}{' |'.join(cells)}", flush=True)


def main():
    runs = runs_wanted(__doc__, 1000, 10000)
    at_defaults(runs)
    with_terms(runs)


if __name__ == "__main__":
    main()
