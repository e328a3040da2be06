"""Random restricted models, and the optima that a general optimiser finds for them.

The optima do not depend on cointboot, and take a minute to find, so they are stored. After a
change to a problem or a search, run `python tests/optimisers.py` to write them again.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np
import oracle
from conftest import walks
from scipy.linalg import block_diag, null_space
from scipy.optimize import minimize

FILE = Path(__file__).parent / "reference" / "optima.json"
SWITCHING_PROBLEMS, BY_COLUMN_PROBLEMS = 200, 40


@cache
def stored():
    return json.loads(FILE.read_text())


def switching_problem(seed):
    """Data, a basis for each relation's vector, and a basis for all the columns of alpha."""
    rng = np.random.default_rng(seed)
    p = rng.integers(4, 7)
    rank, x = rng.integers(2, 4), walks(80, p, seed)
    x[:, : seed % 3] = x[:, [-1]] + rng.standard_normal((80, seed % 3))
    spans = [rng.standard_normal((p, rng.integers(1, p - rank + 2))) for _ in range(rank)]
    spans[0] = rng.standard_normal((p, min(2, p - rank)))
    if seed % 2:
        spans[-1] = np.eye(p)
    adjust = np.eye(p) if seed % 5 else rng.standard_normal((p, p - 1))
    return x, spans, adjust


def searched_ratio(x, fixed, spans, adjust, starts):
    """The smallest likelihood ratio that a general optimiser finds from random starts."""
    z0, z1, z2 = oracle.design(x, 2, fixed)
    r0, r1 = (z - z2 @ oracle.regress(z, z2).T for z in (z0, z1))
    given_all, given_rest = (
        r1 - z @ oracle.regress(r1, z).T for z in (r0, r0 @ null_space(adjust.T))
    )
    m, n = given_all.T @ given_all, given_rest.T @ given_rest
    # Coordinates in which the problem is well scaled.
    spans = [h @ np.linalg.inv(np.linalg.cholesky(h.T @ n @ h)).T for h in spans]
    stacked = block_diag(*spans)

    def objective(phi):
        q, r = np.linalg.qr((stacked @ phi).reshape(len(spans), -1).T)
        top, bottom = q.T @ m @ q, q.T @ n @ q
        slope = (
            2 * (m @ q @ np.linalg.inv(top) - n @ q @ np.linalg.inv(bottom)) @ np.linalg.inv(r).T
        )
        return np.log(np.linalg.det(top) / np.linalg.det(bottom)), slope.T.ravel() @ stacked

    rng = np.random.default_rng(0)
    best = min(
        minimize(objective, rng.standard_normal(stacked.shape[1]), jac=True, tol=1e-7).fun
        for _ in range(starts)
    )
    return len(z0) * best + oracle.Fit(x, 2, fixed, 0).ratios[: len(spans)].sum()


def by_column_problem(seed):
    """Data, and for each relation the equations that do not adjust and a basis for its vector."""
    rng = np.random.default_rng(seed)
    p, rank = rng.integers(4, 7), rng.integers(2, 4)
    x = walks(80, p, seed)
    x[:, : seed % 4] = x[:, [-1]] + rng.standard_normal((80, seed % 4))
    zeros = [rng.permutation(p)[: rng.integers(0, p - rank + 1)] for _ in range(rank)]
    zeros[:2] = [[0], [1]] if p == rank + 1 else [[0, 1], zeros[1]]
    spans = [rng.standard_normal((p, rng.integers(1, p + 1))) for _ in range(rank)]
    return x, zeros, [np.eye(p)] * rank if seed % 3 == 0 else spans


def alpha_bases(series, zeros):
    return [np.delete(np.eye(series), rows, axis=1) for rows in zeros]


def net_of_short_run(x):
    z0, z1, z2 = oracle.design(x, 2, oracle.fixed_terms(len(x), "constant"))
    return [z - z2 @ oracle.regress(z, z2).T for z in (z0, z1)]


def searched_log_det(x, adjusts, spans, starts):
    """The smallest T log det of the covariance that a general optimiser finds."""
    r0, r1 = net_of_short_run(x)
    spans = [h @ np.linalg.inv(np.linalg.qr(r1 @ h / np.sqrt(len(r1)))[1]) for h in spans]
    stacked = block_diag(*adjusts, *spans)

    def objective(theta):
        alpha, beta = (stacked @ theta).reshape(2, len(spans), -1).transpose(0, 2, 1)
        errors = r0 - r1 @ beta @ alpha.T
        squares = errors.T @ errors
        slope = -2 * np.linalg.solve(squares, errors.T @ r1)
        gradient = np.hstack([slope @ beta, slope.T @ alpha]).T.ravel() @ stacked
        return np.linalg.slogdet(squares / len(r0))[1], gradient

    draws = np.random.default_rng(0).standard_normal((starts, stacked.shape[1])) / 2
    return len(r0) * min(minimize(objective, draw, jac=True, tol=1e-7).fun for draw in draws)


def search_all():
    ratios = [
        searched_ratio(x, oracle.fixed_terms(80, "constant"), spans, adjust, starts=3)
        for x, spans, adjust in map(switching_problem, range(SWITCHING_PROBLEMS))
    ]
    log_dets = [
        searched_log_det(x, alpha_bases(x.shape[1], zeros), spans, starts=3)
        for x, zeros, spans in map(by_column_problem, range(BY_COLUMN_PROBLEMS))
    ]
    return {"ratios": ratios, "log_dets": log_dets}


if __name__ == "__main__":
    FILE.write_text(json.dumps(search_all(), indent=1) + "\n")
