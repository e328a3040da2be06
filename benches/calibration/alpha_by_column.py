"""Size and power of tests on single columns of alpha, and how well the standard errors cover."""

from typing import Any

import cointboot as cb
import numpy as np

from benches.common import runs_wanted

BETA = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
HYPOTHESES: dict[str, dict[str, Any]] = {
    "beta identified": {"vectors": ["b = 0", "a = 0"], "alpha": "b[1] = 0; a[2] = 0"},
    "alpha alone": {"alpha": "b[1] = c[1] = 0; a[2] = d[2] = 0"},
}


def samples(leak: float, rows: int, runs: int) -> list[dict[str, Any]]:
    """`leak` is the adjustment of b to the first relation, which both hypotheses deny."""
    alpha = np.array([[-0.4, 0], [leak, -0.4], [0, 0.1], [0.1, 0]])
    errors = np.random.default_rng(rows).standard_normal((rows + 50, runs, 4))
    levels, change = np.zeros_like(errors), np.zeros((runs, 4))
    for t in range(1, len(errors)):
        change = levels[t - 1] @ BETA @ alpha.T + 0.3 * change + errors[t]
        levels[t] = levels[t - 1] + change
    return [dict(zip("abcd", levels[50:, run].T, strict=True)) for run in range(runs)]


def rejections(data: list[dict[str, Any]], hypothesis: dict[str, Any]) -> str:
    options = {"replications": 99, "bias_replications": 49, "threads": 1, **hypothesis}
    tests = [cb.restriction_test(x, 2, seed=run, **options) for run, x in enumerate(data)]
    bootstrap, asymptotic = 100 * np.mean(
        [[test.pvalue <= 0.05, test.asymptotic_pvalue <= 0.05] for test in tests], axis=0
    )
    unconverged = np.mean([test.unconverged / test.replications for test in tests])
    return f"{bootstrap:4.1f} / {asymptotic:4.1f} ({unconverged:.2%} of draws unconverged)"


def coverage(data: list[dict[str, Any]]) -> str:
    """Of 90% t-intervals for b's coefficient in the first relation, which only alpha identifies."""
    fits = [cb.vecm(x, 2, lags=2, **HYPOTHESES["alpha alone"]) for x in data]
    ratios = np.array(
        [fit.beta.to_numpy()[1, 0] / fit.beta_stderr.to_numpy()[1, 0] for fit in fits]
    )
    return f"{np.mean(abs(ratios) < 1.645):.1%}"


def main(runs: int) -> None:
    print("4 series, rank 2, lags chosen; rejections at 5%, bootstrap / chi-squared")
    for rows in (50, 100):
        null, leaking = samples(0, rows, runs), samples(0.3, rows, runs // 4)
        for name, hypothesis in HYPOTHESES.items():
            size, power = rejections(null, hypothesis), rejections(leaking, hypothesis)
            print(f"{rows:3} rows, {name:16} size {size}   power {power}", flush=True)
    for rows in (100, 400):
        print(f"{rows} rows: beta's t-interval covers {coverage(samples(0, rows, runs))}")


if __name__ == "__main__":
    main(runs_wanted(__doc__, quick=500, paper=2000))
