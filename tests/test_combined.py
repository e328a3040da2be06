import json
import pickle

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import oracle
import pandas as pd
import pytest
from conftest import REFERENCE, walks
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

ALL = ["engle_granger", "phillips_ouliaris", "trace", "max_eigenvalue", "banerjee", "boswijk"]
QUICK = {"lags": 2, "replications": 99, "seed": 1}


def ols(y, x):
    """Coefficients, their covariance, and residuals."""
    coefficients = np.linalg.pinv(x) @ y
    residuals = y - x @ coefficients
    variance = residuals @ residuals / (len(y) - x.shape[1])
    return coefficients, variance * np.linalg.inv(x.T @ x), residuals


def transcription(x, k, fixed, dependent, bandwidth):
    terms, n = np.hstack(fixed), len(x)

    def residuals(j):
        return ols(x[:, j], np.hstack([np.delete(x, j, axis=1), terms]))[2]

    if dependent == "best_fit":
        net = x - terms @ oracle.regress(x, terms).T
        dependent = np.argmin(
            [(residuals(j) ** 2).sum() / (net[:, j] ** 2).sum() for j in range(3)]
        )
    u = residuals(dependent)
    du, level, lagged = oracle.design(u[:, None], k, (np.empty((n, 0)),) * 2)
    b, v, _ = ols(du[:, 0], np.hstack([level, lagged]))
    rho, _, e = ols(u[1:], u[:-1, None])
    covariances = sum((1 - j / (bandwidth + 1)) * e[j:] @ e[:-j] for j in range(1, bandwidth + 1))
    squares, long_run = u[:-1] @ u[:-1], (e @ e + 2 * covariances) / (n - 1)
    zt = (rho[0] - 1 - covariances / squares) / np.sqrt(long_run / squares)
    z0, z1, z2 = oracle.design(x, k, fixed)
    c, w, _ = ols(z0[:, dependent], np.hstack([z1, np.delete(z0, dependent, axis=1), z2]))
    m, ratios = z1.shape[1], oracle.Fit(x, k, fixed, 0).ratios
    banerjee = c[dependent] / np.sqrt(w[dependent, dependent])
    boswijk = c[:m] @ np.linalg.solve(w[:m, :m], c[:m])
    return [b[0] / np.sqrt(v[0, 0]), zt, ratios.sum(), ratios[0], banerjee, boswijk]


@pytest.mark.parametrize("row", REFERENCE["us_single_equation"]["rows"])
def test_us_statistics_match_the_reference(row):
    data = cb.datasets.us_macro()[["consumption", "income"]]
    result = cb.combined_test(
        data, tests=ALL, bandwidth=4, deterministic=row["deterministic"], **QUICK
    )
    for test in ["engle_granger", "banerjee", "boswijk"]:
        assert_allclose(result.statistics[test], row[test], rtol=1e-7)
    assert_allclose(result.statistics["phillips_ouliaris"], row["phillips_ouliaris"], rtol=0.005)


@pytest.mark.parametrize("case", ["none", "constant", "trend"])
@pytest.mark.parametrize("lags", [1, 3])
@pytest.mark.parametrize("dependent", [0, 2, "best_fit"])
@pytest.mark.parametrize("regressors", [False, True])
def test_statistics_and_draws_match_the_transcription(case, lags, dependent, regressors):
    x, terms = walks(70, 3, seed=2) * [1, 10, 0.1] + 3, {}
    if regressors:
        terms = {"seasons": 4, "exog": np.arange(70) > 30, "restricted_exog": walks(70, 1, seed=5)}
    options = {"bootstrap": "iid", "bias_correction": None, "seed": 1, "replications": 9}
    result = cb.combined_test(
        x,
        tests=ALL,
        lags=lags,
        deterministic=case,
        dependent=dependent,
        bandwidth=3,
        **terms,
        **options,
    )
    fixed = oracle.fixed_terms(70, case, **terms)
    assert_allclose(result.statistics, transcription(x, lags, fixed, dependent, 3), rtol=1e-7)
    fit = oracle.Fit(x, lags, fixed, 0)
    for b, draw in enumerate(result.null_distribution):
        errors = oracle.resample(
            fit.residuals - fit.residuals.mean(axis=0), "iid", oracle.stream(1, 1, 0, b)
        )
        sample = oracle.recursion(fit, x, lags, fixed, errors, "data")
        assert_allclose(
            draw, transcription(sample, lags, fixed, dependent, 3), rtol=1e-6, atol=1e-8
        )


def test_subsets_share_the_samples_and_keep_their_order(danish):
    whole = cb.combined_test(danish, tests=ALL, **QUICK)
    part = cb.combined_test(danish, tests=["boswijk", "trace", "engle_granger"], threads=2, **QUICK)
    assert list(part.pvalues.index) == ["boswijk", "trace", "engle_granger"]
    assert_array_equal(part.null_distribution, whole.null_distribution[:, [5, 2, 0]])
    assert_array_equal(
        part.null_distribution[:, 1], cb.rank_test(danish, **QUICK).null_distribution[:, 0]
    )
    single = cb.combined_test(danish, tests="engle_granger", **QUICK)
    assert single.pvalue == single.pvalues.iloc[0] == whole.pvalues["engle_granger"]


def test_scale_level_and_column_order_change_nothing(danish):
    plain = cb.combined_test(danish, tests=ALL, dependent="lry", **QUICK)
    other = (danish + [1e6, 0, 0, 0]) * [1, 1e12, 1e-9, 1e-200]
    moved = cb.combined_test(other.iloc[:, ::-1], tests=ALL, dependent="lry", **QUICK)
    assert_allclose(moved.statistics, plain.statistics, rtol=1e-6)
    assert_array_equal(moved.pvalues, plain.pvalues)


def test_data_beyond_every_draw_give_finite_numbers():
    x = walks(300, 1) + np.random.default_rng(1).standard_normal((300, 2))
    result = cb.combined_test(x, tests=ALL, **QUICK)
    assert (result.pvalues == 0.01).all() and result.pvalue == 0.01 and result.cointegrated
    assert np.isfinite([result.fisher_statistic, result.hartung_statistic]).all()
    assert 0 < result.hartung_pvalue < 0.01


def test_combine_follows_the_formulas():
    rng = np.random.default_rng(0)
    draws = rng.standard_normal((199, 3)) + rng.standard_normal((199, 1)) * [1, -1, 1]
    result = cb.combine([1.5, -2.0, 0.3], draws, ["upper", "lower", "right"])
    pool = np.vstack([[1.5, -2.0, 0.3], draws]) * [1, -1, 1]
    ranks = np.array([(pool >= row).sum(axis=0) for row in pool])
    assert_array_equal(result.pvalues, ranks[0] / 200)
    assert result.pvalue == np.mean(ranks.prod(axis=1) <= ranks[0].prod())
    probits = norm.ppf(ranks / 201)
    assert_allclose(
        result.hartung_pvalue, norm.cdf(probits[0].sum() / probits[1:].sum(axis=1).std())
    )
    assert_allclose(result.correlation, np.corrcoef(probits[1:].T))
    frame = pd.DataFrame(draws, columns=list("abc"))[list("cab")]
    named = cb.combine(
        {"a": 1.5, "b": -2.0, "c": 0.3}, frame, {"c": "upper", "b": "lower", "a": "upper"}
    )
    assert named.hartung_pvalue == result.hartung_pvalue


@pytest.mark.parametrize("seed", range(5))
def test_ties_and_failed_draws_count_against_rejection(seed):
    pool = np.random.default_rng(seed).integers(0, 6, (60, 2)).astype(float)
    pool[1:4] = [np.inf, -np.inf]
    result = cb.combine(pool[0], pool[1:], ["upper", "lower"])
    ranks = np.array([(pool * [1, -1] >= row * [1, -1]).sum(axis=0) for row in pool])
    assert_array_equal(result.pvalues, ranks[0] / 60)
    assert result.pvalue == np.mean(ranks.prod(axis=1) <= ranks[0].prod())
    assert_allclose(result.correlation, np.corrcoef(norm.ppf(ranks[1:].T / 61)))


def test_summary_says_when_the_combinations_disagree():
    draws = np.random.default_rng(0).standard_normal((999, 2))
    split, united = cb.combine([4, -1], draws, "upper"), cb.combine([4, 4], draws, "upper")
    assert split.fisher_pvalue <= 0.05 < split.hartung_pvalue
    assert "opposite" in str(split) and "opposite" not in str(united)


@pytest.mark.parametrize("refinement", ["fast_double", "fast_double_2", "double"])
def test_refinement_keeps_the_plain_pvalue_and_matches_the_rank_test(danish, refinement):
    refined = cb.combined_test(danish, refinement=refinement, **QUICK)
    plain = cb.combined_test(danish, **QUICK)
    assert_array_equal(refined.to_frame()["plain_pvalue"], plain.to_frame()["pvalue"])
    assert abs(refined.pvalue - refined.plain_pvalue) < 0.15
    single = cb.combined_test(danish, tests="trace", refinement=refinement, **QUICK)
    assert (
        single.pvalues["trace"] == cb.rank_test(danish, refinement=refinement, **QUICK).pvalues[0]
    )
    assert abs(single.pvalue - single.pvalues["trace"]) <= 0.02


def test_views_say_when_the_tests_disagree(danish):
    result = cb.combined_test(danish, lags=2, seed=1, level=0.1)
    assert result.any_rejects and "disagree" in str(result) and "oversized" in str(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["dependent"] == "lrm"
    assert pickle.loads(pickle.dumps(result)).to_latex() == result.to_latex()
    assert len(result.plot().axes) == 4
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": []}, "empty"),
        ({"tests": ["trace", "trace"]}, "repeats"),
        ({"tests": ["engle-granger"]}, "did you mean 'engle_granger'"),
        ({"dependent": "lmr"}, "did you mean 'lr"),
        ({"tests": "trace", "dependent": "lrm"}, "no dependent series"),
        ({"tests": "trace", "bandwidth": 3}, "only the Phillips-Ouliaris"),
        ({"bandwidth": 99}, "smaller"),
        ({"deterministic": "restricted_constant"}, "Use one of 'constant', 'none', 'trend'"),
        ({"bootstrap": None}, "no asymptotic tables"),
        ({"correct_alpha": True}, "no correct_alpha"),
    ],
)
def test_options_that_cannot_work_are_errors(danish, options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.combined_test(danish, **options)


@pytest.mark.parametrize(
    "arguments",
    [
        ([1, 2], np.eye(3), "upper"),
        ([1, 2], np.eye(2), ["upper", "both"]),
        ([np.nan], [1, 2, 3], "upper"),
        ([1], [1, np.nan], "upper"),
        ([1], [2, 2, 2], "upper"),
        ({"a": 1}, {"b": [1, 2]}, "upper"),
    ],
)
def test_combine_refuses_what_does_not_fit(arguments):
    with pytest.raises(cb.InputError):
        cb.combine(*arguments)


def test_a_sample_too_long_for_the_lanes_has_the_draws_of_a_streamed_one():
    x, options = (
        walks(120_000, 2),
        {"lags": 2, "replications": 5, "bias_replications": 3, "seed": 1},
    )
    whole, streamed = cb.combined_test(x, **options), cb.rank_test(x, ranks=[0], **options)
    assert_allclose(whole.null_distribution[:, 2], streamed.null_distribution[:, 0], rtol=1e-7)
