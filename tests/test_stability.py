"""The recursive tests, against their formulas in the user's coordinates."""

import json

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from conftest import has_note, walks
from numpy.linalg import inv, pinv
from numpy.testing import assert_allclose
from released import FORMATS
from scipy import linalg
from test_pickles import load

QUICK = {"replications": 199, "seed": 1}


def related(rows, series=3, slope=1.0):
    """The first series follows the last; halfway, its coefficient goes from 1 to `slope`."""
    x = walks(rows, series) + 10
    noise = np.random.default_rng(1).standard_normal(rows)
    x[:, 0] = np.where(np.arange(rows) < rows // 2, 1, slope) * x[:, -1] + noise
    return x


def eigenproblem(r0, r1):
    """Johansen's eigenvalues, largest first, and their vectors. Columns of zeros drop out."""
    values, vectors = linalg.eig(pinv(r1.T @ r1) @ r1.T @ r0 @ inv(r0.T @ r0) @ r0.T @ r1)
    order = np.argsort(-values.real)
    return values.real[order], vectors.real[:, order]


def recursive(x, lags, rank, base, outside, inside, scales=1.0):
    """Beta's statistic, the eigenvalues' and the eigenvalues, in each sample."""
    rows, changes = np.arange(lags, len(x)), np.diff(x, axis=0, prepend=x[:1])
    z2 = np.hstack([outside[rows], *(changes[rows - lag] for lag in range(1, lags))]) * scales
    z0, z1, n = changes[rows] * scales, np.hstack([x[rows - 1], inside[rows]]) * scales, len(rows)

    def concentrated(t):
        return [z[:t] - z2[:t] @ pinv(z2[:t]) @ z[:t] for z in (z0, z1)]

    r0, r1 = concentrated(n)
    values, vectors = eigenproblem(r0, r1)
    whole, beta = values[:rank], vectors[:, :rank]
    u = r1 @ beta / np.sqrt(((r1 @ beta) ** 2).mean(axis=0))
    v = r0 @ pinv(r0) @ u / np.sqrt(whole)
    of_lambda = 2 * np.sqrt(whole) * u * v - whole * (u**2 + v**2)
    influence = (of_lambda / (whole * (1 - whole))).sum(axis=1)
    width = int(4 * (n / 100) ** (2 / 9)) + 1
    variance = influence @ linalg.toeplitz(np.maximum(1 - np.arange(n) / width, 0)) @ influence / n

    def logits(lambdas):
        return np.log(lambdas / (1 - lambdas)).sum()

    found = []
    for t in range(base, n + 1):
        r0, r1 = concentrated(t)
        now, known = eigenproblem(r0, r1)[0][:rank], eigenproblem(r0, r1 @ beta)[0]
        q = t / n * t * np.log((1 - known) / (1 - now)).sum()
        found.append([q, t / n * np.sqrt(n / variance) * abs(logits(now) - logits(whole)), *now])
    return np.array(found)


def assert_matches(test, x, outside, inside, scales=1.0):
    base = test.nobs + 1 - len(test.recursive)
    expected = recursive(x, test.lags, test.rank, base, outside, inside, scales)
    found = np.c_[test.recursive[["beta", "eigenvalues"]], test.eigenvalues]
    assert_allclose(found, expected, rtol=1e-6, atol=1e-7)
    assert_allclose(test.recursive.joint, expected[:, 0] + expected[:, 1] ** 2, 1e-6, 1e-7)
    assert_allclose(test.statistics, test.recursive.max())
    assert list(test.dates) == list(test.recursive.idxmax())
    assert np.isfinite(test.null_distribution).all()


@pytest.mark.parametrize(("rank", "lags"), [(1, 1), (2, 3), (3, 2)])
def test_the_statistics_are_those_of_the_formulas(rank, lags):
    x = related(90)
    test = cb.vecm(x, rank, lags=lags, deterministic="restricted_trend").stability(**QUICK)
    assert_matches(test, x, np.ones((90, 1)), np.arange(90.0)[:, None])


@pytest.mark.parametrize("lags", [1, 2])
@pytest.mark.parametrize("place", ["exog", "restricted_exog"])
def test_a_dummy_may_be_zero_in_the_early_samples(place, lags):
    x, step, one = related(90), 1.0 * (np.arange(90) > 60)[:, None], np.ones((90, 1))
    fit = cb.vecm(x, 1, lags=lags, deterministic="restricted_constant", **{place: step})
    terms = (step, one) if place == "exog" else (one[:, :0], np.c_[one, step])
    assert_matches(fit.stability(**QUICK), x, *terms)


def test_a_weighted_fit_gives_the_weighted_statistics():
    x = (np.diff(walks(151, 3), axis=0) * np.repeat([1, 6], 75)[:, None]).cumsum(axis=0)
    fit, one = cb.vecm(x, 1, lags=2, weighting="adaptive"), np.ones((150, 1))
    assert fit.weighted
    scales = 1 / fit.volatility.to_numpy()[:, None]
    assert_matches(fit.stability(**QUICK), x, one, one[:, :0], scales)


def test_a_break_in_beta_is_found_and_dated():
    calm, broken = (cb.vecm(related(200, 2, s), 1, lags=1).stability(**QUICK) for s in (1, 1.2))
    assert calm.pvalue > 0.05 and "not rejected" in calm.summary()
    assert broken.refinement == "fast_double"
    assert broken.pvalue <= 0.01 and broken.pvalues["beta"] <= 0.01
    assert abs(broken.date - 100) <= 10 and broken.statistic > broken.critical_value


def test_a_restricted_fit_draws_under_its_restrictions():
    x = related(90)
    fit = cb.restriction_test(x, 1, beta="y1 + y3 = 0; y2 = 0", lags=2, bootstrap=None).restricted
    test, free = fit.stability(**QUICK), cb.vecm(x, 1, lags=2).stability(**QUICK)
    assert_allclose(test.statistics, free.statistics)
    assert not np.allclose(test.null_distribution, free.null_distribution)
    assert has_note(test, "samples obey the restrictions")


def test_at_full_rank_only_the_eigenvalues_are_tested():
    test = cb.vecm(np.diff(walks(90, 2), axis=0), 2, lags=1).stability(**QUICK)
    assert list(test.pvalues.index) == ["joint", "eigenvalues"] and has_note(test, "At full rank")
    assert test.pvalue == test.pvalues["eigenvalues"] and test.plot().axes


def test_without_a_bootstrap_there_are_only_the_statistics(danish):
    fit = cb.vecm(danish, 1, lags=2)
    test = fit.stability(bootstrap=None, trim=0.5)
    assert test.pvalues.isna().all() and has_note(test, "no p-values") and test.plot().axes
    assert test.recursive.equals(fit.stability(**QUICK).recursive[-27:])


@pytest.mark.parametrize(
    ("rank", "trim", "message"),
    [
        (0, None, "at rank 0"),
        (1, 0.05, "3 of the 53 rows"),
        (1, 0.999, "13 to 52"),
        (1, 20, "share"),
    ],
)
def test_what_cannot_be_tested_is_refused(danish, rank, trim, message):
    with pytest.raises(cb.InputError, match=message):
        cb.vecm(danish, rank, lags=2).stability(trim=trim)


def test_a_series_that_stands_still_at_first_is_refused():
    x = related(90)
    x[:30, 1] = x[30, 1]
    with pytest.raises(cb.InputError, match="raise trim"):
        cb.vecm(x, 1, lags=2).stability()
    assert cb.vecm(x, 1, lags=2).stability(trim=0.5, **QUICK).pvalue > 0


def test_a_fit_stored_without_its_data_says_so():
    with pytest.raises(cb.InputError, match="did not keep its data"):
        load(FORMATS[0], "VecmResult").stability()


def test_the_command_and_a_study(danish, capsys):
    fit = cb.vecm(danish, 1, lags=2)
    line = "stability --example danish --columns lrm,lry,ibo,ide --rank 1 --lags 2 --trim 0.4"
    assert main(f"{line} --seed 1 --json".split()) == 0
    assert json.loads(capsys.readouterr().out) == fit.stability(trim=0.4, seed=1).to_dict()
    study = cb.study(fit, "stability", runs=3, seed=1, refinement=None)
    assert study.failed == 0 and list(study.pvalues) == ["joint", "beta", "eigenvalues"]
