"""Size and power of unit_root_test at its defaults, and the false alarms of the notes."""

import cointboot as cb
import numpy as np
from cointboot import _core
from cointboot._progress import QUIET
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


def rejections(x, **options):
    """Percentages for ADF, DF-GLS and KPSS, and that of series found to be I(1)."""
    found = []
    # A call takes many series, but they share its random signs, so each call has only a few.
    for seed, some in enumerate(np.array_split(x, max(x.shape[1] // 25, 1), axis=1)):
        result = cb.unit_root_test(some, replications=99, seed=seed, threads=1, **options)
        found.append(np.column_stack([result.pvalues <= 0.05, result.orders == 1]))
    return 100 * np.vstack(found).mean(axis=0)


def noted(x):
    seen = [any(_core.looks_stationary(y, 2, t, QUIET) for t in (False, True)) for y in x.T]
    return 100 * np.mean(seen)


def main():
    runs = runs_wanted(__doc__, 1000, 10000)
    print("Rejections at 5% by ADF, DF-GLS and KPSS, and the share found I(1), in percent")
    print(f"{'':42}{'constant':>24} |{'trend':>24} |{'constant, modified':>24} | noted")
    for design in DESIGNS:
        for rows in (50, 100, 200):
            x = samples(design, rows, runs)
            cells = [
                "".join(f"{rate:6.1f}" for rate in rejections(x, **options))
                for options in ({}, {"deterministic": "trend"}, {"modified": True})
            ]
            print(f"{design:38}{rows:4}{' |'.join(cells)} |{noted(x):6.1f}", flush=True)


if __name__ == "__main__":
    main()
