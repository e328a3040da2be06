"""Size of the test of a known vector, on Gredenhoff and Jacobson's (1998) design.

Their 1974-1993 data are not available, so the process is the model fitted to the 1974-1987 Danish
data under the null. The figures are therefore not comparable with the printed ones.
"""

from typing import Any

import cointboot as cb
import numpy as np

from benches.common import rates, runs_wanted, show

KNOWN = [[1, -1, 0, 0]]
# (lags, T)
DESIGNS = [(2, 40), (2, 100), (4, 40), (4, 100)]
METHODS: dict[str, dict[str, Any]] = {
    "gaussian (the paper's)": {"bootstrap": "gaussian", "bias_correction": None},
    "wild": {"leverage": False, "bias_correction": None},
    "wild, leverage": {"bias_correction": None},
    "wild, bias correction": {
        "leverage": False,
        "bias_correction": "full",
        "bias_replications": 99,
    },
    "wild, both": {"bias_correction": "full", "bias_replications": 99},
}


def cell(lags: int, nobs: int, runs: int) -> None:
    data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    fit = cb.restriction_test(data, 1, vectors=KNOWN, lags=lags, bootstrap=None).restricted
    pi, gamma = (fit.alpha @ fit.beta.T).to_numpy(), np.hstack(fit.gamma)
    shocks = np.random.default_rng(1).multivariate_normal(fit.phi["const"], fit.sigma, (runs, nobs))
    x = np.tile(data.to_numpy()[0], (runs, lags + nobs, 1))
    x[:, :lags] = data[:lags]
    for t in range(lags, lags + nobs):
        lagged = np.diff(x[:, t - lags : t], axis=1)[:, ::-1].reshape(runs, -1)
        x[:, t] = x[:, t - 1] + x[:, t - 1] @ pi.T + lagged @ gamma.T + shocks[:, t - lags]

    def pvalues(run: int) -> list[float]:
        tests = [
            cb.restriction_test(
                x[run], 1, vectors=KNOWN, lags=lags, replications=99, seed=run, threads=1, **options
            )
            for options in METHODS.values()
        ]
        return [tests[0].asymptotic_pvalue, *(test.pvalue for test in tests)]

    for name, rate in zip(["chi-squared", *METHODS], rates(pvalues, runs), strict=True):
        show(f"k={lags} T={nobs} {name}", rate, runs)


if __name__ == "__main__":
    count = runs_wanted(__doc__, quick=300, paper=1000)
    for design in DESIGNS:
        cell(*design, count)
