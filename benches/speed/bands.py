"""The cost of a draw of bands, against a rank replication and a loop of statsmodels fits."""

import resource

import cointboot as cb
import numpy as np
from statsmodels.tsa.vector_ar.vecm import VECM

from benches.common import microseconds, system


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    large = cb.vecm(system(10, 200), 1, lags=2)
    before = peak_megabytes()
    large.irf(40, seed=1)
    print(f"10 series, 40 horizons, 9,999 draws: {peak_megabytes() - before:.0f} MB at the peak")

    x = system(4, 102)
    fit = cb.vecm(x, 1, lags=2)

    def rank(draws: int) -> None:
        cb.rank_test(x, lags=2, ranks=[1], bias_correction=None, replications=draws, threads=1)

    def loop(draws: int) -> None:
        # It is spared the recursion that makes each sample.
        fits = (VECM(x, k_ar_diff=1, coint_rank=1, deterministic="co").fit() for _ in range(draws))
        np.quantile([each.irf(24).orth_irfs for each in fits], [0.05, 0.95], axis=0)

    bands = microseconds(lambda draws: fit.irf(24, replications=draws, threads=1), 9999)
    print(f"4 series, 24 horizons: {bands:.1f} microseconds a draw")
    print(f"that is {bands / microseconds(rank, 99_999):.1f} rank replications")
    print(f"a loop of statsmodels fits takes {microseconds(loop, 50) / bands:.0f} times as long")


if __name__ == "__main__":
    main()
