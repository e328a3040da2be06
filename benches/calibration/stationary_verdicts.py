"""How often a verdict is put down to stationary series: wrongly, and where it should be.

python -m benches.calibration.stationary_verdicts --runs 1000
"""

import argparse

import cointboot as cb
import numpy as np
from cointboot._input.prepared import model_of
from cointboot._shared.stationarity import AdfTests, clearly_stationary
from scipy.signal import lfilter


def ar(rng, rows, root):
    return lfilter([1], [1, -root], rng.standard_normal(rows))


def pair(rng, rows, root=0.5, drift=0.0, noise=0.0, walks=0):
    trend = ar(rng, rows, 1) + drift * np.arange(rows)
    related = [trend + noise * ar(rng, rows, 0), trend + ar(rng, rows, root)]
    return [*related, *(ar(rng, rows, 1) for _ in range(walks))]


def fractional(rng, rows, d, b):
    trend, gap = (cb.fractional_difference(ar(rng, rows, 0), -order) for order in (d, d - b))
    return [trend, trend + gap]


# Each design, and the order that series must be well below: None for the tests of I(1) series.
DESIGNS = {
    "cointegrated": (pair, None),
    "cointegrated, slowly": (lambda g, n: pair(g, n, root=0.85), None),
    "cointegrated, drifting": (lambda g, n: pair(g, n, drift=0.3), None),
    "cointegrated, both noisy": (lambda g, n: pair(g, n, root=0, noise=1), None),
    "cointegrated, three walks more": (lambda g, n: pair(g, n, walks=3), None),
    "d 0.7, b 0.5": (lambda g, n: fractional(g, n, 0.7, 0.5), 0.65),
    "d 0.4, b 0.4 (FCVAR)": (lambda g, n: fractional(g, n, 0.4, 0.4), 0.4),
    "white noise": (lambda g, n: [ar(g, n, 0), ar(g, n, 0)], None),
    "white noise (fractional)": (lambda g, n: [ar(g, n, 0), ar(g, n, 0)], 0.65),
    "white noise (FCVAR)": (lambda g, n: [ar(g, n, 0), ar(g, n, 0)], 0.4),
    "AR(0.5)": (lambda g, n: [ar(g, n, 0.5), ar(g, n, 0.5)], None),
    "AR(0.5) (fractional)": (lambda g, n: [ar(g, n, 0.5), ar(g, n, 0.5)], 0.65),
    "AR(0.5) around trends": (lambda g, n: [ar(g, n, 0.5) + np.arange(n) / 5 for _ in "ab"], None),
    "AR(0.5) and a walk": (lambda g, n: [ar(g, n, 0.5), ar(g, n, 1)], None),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs, sizes = parser.parse_args().runs, (50, 100, 250)
    print(f"{'Percent, by rows':32}", *(f"{rows:6}" for rows in sizes))
    for name, (draw, order) in DESIGNS.items():
        rng, shares = np.random.default_rng(1), []
        for rows in sizes:
            models = (model_of(np.column_stack(draw(rng, rows)), {}) for _ in range(runs))
            found = [any(clearly_stationary(AdfTests(m, 2), True, order)) for m in models]
            shares.append(np.mean(found))
        print(f"{name:32}", *(f"{100 * share:6.1f}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
