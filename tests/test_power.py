"""Robust weights and the symmetric statistic."""

import pickle

import cointboot as cb
import numpy as np
import oracle
import pytest
from conftest import walks
from numpy.testing import assert_allclose, assert_array_equal
from oracle_lags import Search, restated
from scipy.stats import multivariate_normal, multivariate_t
from test_weighting import CASES, DRAWS, calming, volatility

ROBUST, SYMMETRIC = {"weighting": "robust"}, {"statistic": "symmetric"}


def heavy(rows=90, series=3, seed=0, gamma=0.3, degrees=4):
    rng = np.random.default_rng(seed)
    changes = rng.standard_normal((rows, series))
    changes /= np.sqrt(rng.chisquare(degrees, (rows, 1)) / degrees).clip(0.45)
    for t in range(1, rows):
        changes[t] += gamma * changes[t - 1]
    return changes.cumsum(axis=0) + 5


def robust_volatility(fit_with):
    """With the degrees of freedom. `fit_with` fits the null, given the roots of the weights."""
    smooth, degrees = volatility(fit_with(1.0)), None
    weights = np.ones(len(smooth))
    for _ in range(3):
        fit = fit_with((np.sqrt(weights) / smooth)[:, None])
        used = fit.hat < 1 - 1e-8
        errors = fit.weighted_residuals[used] / np.sqrt(1 - fit.hat[used])[:, None]
        count, p = errors.shape
        white = errors @ np.linalg.inv(np.linalg.cholesky(errors.T @ errors / count)).T
        white /= np.sqrt(weights[used])[:, None]
        squares, laws = (white**2).mean(axis=1), []
        for nu in [degrees] if degrees else [3, 4, 6, 9, 14, 20]:
            scale = squares.mean()
            for _ in range(6):
                scale = np.average(squares, weights=1 / (nu + p * squares / scale))
            laws.append(
                (multivariate_t(shape=scale * np.eye(p), df=nu).logpdf(white).sum(), nu, scale)
            )
        loglik, nu, scale = max(laws)
        normal = multivariate_normal(cov=squares.mean() * np.eye(p)).logpdf(white).sum()
        if not degrees and loglik <= normal + 1:
            break
        degrees, own = nu, 1 / (nu + p * squares / scale)
        weights[used] = own / own.mean()
    return smooth / np.sqrt(weights), degrees


def backwards(terms):
    """Row i of the reversed data holds the change of date n - i, and takes that date's terms."""
    return np.roll(terms[::-1], 1, axis=0)


def backward_scale(scale, k):
    """The first dates, which have no forward residual, take the next date's weight."""
    return scale if np.ndim(scale) == 0 else np.r_[[scale[0]] * k, scale][1 : len(scale) + 1][::-1]


def symmetric(y, k, fixed, rank, scale=1.0):
    forward = oracle.Fit(y, k, fixed, rank, None, scale)
    terms = [backwards(each) for each in fixed]
    backward = oracle.Fit(y[::-1], k, terms, rank, None, backward_scale(scale, k))
    return (forward.ratios[rank:].sum() + backward.ratios[rank:].sum()) / 2


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("lags", "weighting"), [(1, None), (3, None), (2, "robust"), (3, "robust")]
)
def test_draws_match_the_transcription(case, lags, weighting):
    x, terms = heavy(seed=lags), {}
    if lags == 3:
        dummies = np.column_stack([np.arange(90) == 20, np.arange(90) > 40]).astype(float)
        terms = {"seasons": 4, "exog": dummies, "restricted_exog": walks(90, 1, seed=9)}
    options = {"lags": lags, "deterministic": case, "weighting": weighting, **terms, **DRAWS}
    result, trace = (cb.rank_test(x, statistic=s, **options) for s in ["symmetric", "trace"])
    fixed = oracle.fixed_terms(90, case, **terms)
    for rank in range(3):
        scale = 1.0
        if weighting:
            path, degrees = robust_volatility(
                lambda s, r=rank: oracle.Fit(x, lags, fixed, r, None, s)
            )
            assert_allclose(result.volatility[rank], path, rtol=1e-6)
            assert degrees >= result.tail_df
            scale = 1 / path[:, None]
        samples = [x, *oracle.null_samples(x, lags, fixed, rank, scale=scale, **DRAWS)]
        expected = {
            result: [symmetric(y, lags, fixed, rank, scale) for y in samples],
            trace: [
                oracle.Fit(y, lags, fixed, 0, None, scale).ratios[rank:].sum() for y in samples
            ],
        }
        for test, values in expected.items():
            found = [test.statistics[rank], *test.null_distribution[:, rank]]
            assert_allclose(found, values, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("case", ["restricted_constant", "constant", "trend"])
@pytest.mark.parametrize("weighting", [None, "robust"])
def test_draws_with_the_order_chosen_match_the_transcription(case, weighting):
    x = heavy(seed=4)
    result = cb.rank_test(x, deterministic=case, weighting=weighting, **SYMMETRIC, **DRAWS)
    k, largest = result.lags, cb.select_lags(x, deterministic=case).max_lags
    forward, backward = (Search(each, k, largest, case) for each in [x, x[::-1]])
    for rank in range(3):
        if weighting:
            forward.scale = 1 / result.volatility[[rank]].to_numpy()
            backward.scale = backward_scale(forward.scale, k)
        samples, orders = forward.samples(rank, **DRAWS)
        padding, values = backward.x[: largest - k] - x[-1], []
        for y in samples:
            turned = np.r_[padding + y[-1], y[largest - k :][::-1]]
            ways = [(forward, y), (backward, turned)]
            values.append(np.mean([way.profiled(z, orders, [rank], [3]) for way, z in ways]))
        expected = restated(values, result.statistics[rank])
        assert_allclose(result.null_distribution[:, rank], expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("case", CASES[1:])
@pytest.mark.parametrize("given", [[], [2]])
def test_a_break_keeps_its_date_backwards(case, given):
    x, options = heavy(), {"lags": 3, "deterministic": case, "weakly_exogenous": given, **DRAWS}
    ways = [
        cb.rank_test(y, breaks=[row], outliers=[spike], **options).statistics
        for y, row, spike in [(x, 30, 70), (x[::-1], 60, 20)]
    ]
    found = cb.rank_test(x, breaks=[30], outliers=[70], **SYMMETRIC, **options).statistics
    assert_allclose(found, np.mean(ways, axis=0), rtol=1e-7)


def test_the_size_of_a_shift_changes_no_draw():
    x, options = heavy(), {"breaks": [40], **SYMMETRIC, **DRAWS}
    first, second = (cb.rank_test(x + size * (np.c_[0:90] >= 40), **options) for size in [0, 50])
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-5)


def test_the_size_of_a_spike_that_has_its_dummies_changes_no_statistic():
    x, options = heavy(), {"lags": 3, "outliers": range(60, 64), **SYMMETRIC, **DRAWS}
    first, second = (cb.rank_test(x + size * (np.c_[0:90] == 60), **options) for size in [0, 50])
    assert_allclose(first.statistics, second.statistics, rtol=1e-6)


def test_dummies_at_the_ends_and_a_zero_start_work_backwards():
    result = cb.rank_test(heavy(), outliers=[1, 89], start="zero", **SYMMETRIC, **ROBUST, **DRAWS)
    assert np.isfinite(result.null_distribution).all() and not result.failed.any()


@pytest.mark.parametrize("refinement", [None, "fast_double", "double"])
def test_rescaling_shifting_and_reordering_change_nothing(refinement):
    x, options = heavy(), {**ROBUST, **SYMMETRIC, **DRAWS, "refinement": refinement}
    moved = (x[:, ::-1] @ [[1, 0, 2], [0, 3, 0], [1, 1, 1]] + 100) * [1e9, 1, 1e-6]
    first, second = (cb.rank_test(each, **options | {"replications": 19}) for each in [x, moved])
    assert first.tail_df and first.tail_df == second.tail_df
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-6)
    assert_array_equal(first.pvalues, second.pvalues)


def test_a_design_that_is_nearly_singular_keeps_its_digits_backwards():
    x = walks(80, 2).cumsum(axis=0) + 1e5 * np.c_[0:80]
    options = {"lags": 2, "deterministic": "none", "bias_correction": None, "replications": 4}
    result = cb.rank_test(x, seed=1, **SYMMETRIC, **options)
    ways = [cb.rank_test(y, seed=1, **options).statistics for y in [x, x[::-1]]]
    assert_allclose(result.statistics, np.mean(ways, axis=0), rtol=1e-6)
    assert not result.failed.any()


def test_draws_do_not_depend_on_the_threads():
    options = {**ROBUST, **SYMMETRIC, "replications": 203, "bias_replications": 9, "seed": 1}
    one, two = (cb.rank_test(heavy(), threads=count, **options) for count in [1, 2])
    assert_array_equal(one.null_distribution, two.null_distribution)


def test_normal_errors_need_no_weights():
    x = calming(factor=1, seed=2)
    robust, plain = (cb.rank_test(x, weighting=how, **DRAWS) for how in ["robust", None])
    assert (robust.weighting, robust.weighted, robust.tail_df) == ("robust", False, None)
    assert_array_equal(robust.null_distribution, plain.null_distribution)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (SYMMETRIC | {"bootstrap": None}, "no asymptotic tables"),
        (ROBUST | {"bootstrap": None}, "wild bootstrap"),
        (ROBUST | {"bootstrap": "iid"}, "wild bootstrap"),
    ],
)
def test_what_cannot_go_together_raises(options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.rank_test(heavy(), **options)


def related(rows, seed, degrees=4):
    shocks = np.diff(heavy(rows + 1, 2, seed, 0, degrees), axis=0)
    x = np.zeros((rows, 2))
    for t in range(1, rows):
        x[t] = x[t - 1] + shocks[t] - [0.3 * (x[t - 1, 0] - x[t - 1, 1]), 0]
    return x


def test_a_fit_has_the_weighted_estimates_and_the_errors_own_covariance():
    x = related(300, 1)
    fit, plain = (cb.vecm(x, 1, lags=2, weighting=how) for how in ["robust", None])
    scale = 1 / fit.volatility.to_numpy()[:, None]
    expected = oracle.Fit(x, 2, oracle.fixed_terms(300, "constant"), 1, None, scale)
    assert fit.tail_df and "t errors" in fit.summary()
    assert_allclose(fit.beta, expected.beta / expected.beta[0], rtol=1e-7)
    assert_allclose(fit.residuals, expected.residuals, atol=1e-7)
    assert_allclose(np.diag(fit.sigma), np.diag(plain.sigma), rtol=0.05)
    assert_allclose(
        fit.forecast(2, bootstrap=None).stderr, plain.forecast(2, bootstrap=None).stderr, rtol=0.1
    )
    assert pickle.loads(pickle.dumps(fit)).irf(2, bootstrap=None).responses.shape == (3, 2, 2)


def test_a_fits_standard_errors_match_the_spread_of_its_estimates():
    fits = [cb.vecm(related(300, seed, 3), 1, lags=1, **ROBUST) for seed in range(150)]
    t = [
        (fit.alpha.to_numpy()[:, 0] - [-0.3, 0]) / fit.alpha_stderr.to_numpy()[:, 0] for fit in fits
    ]
    assert 0.9 < np.std(t, axis=0).mean() < 1.12


def test_bands_lie_around_the_robust_estimates():
    fit = cb.vecm(related(400, 2, 3), 1, lags=1, **ROBUST)
    found = fit.intervals(replications=1999, bias_correction=None, correct_alpha=False, seed=1)
    alpha = found.alpha.iloc[0]
    assert alpha.iloc[0] == pytest.approx(fit.alpha.iloc[0, 0])
    assert alpha["upper"] - alpha["lower"] > 2 * 1.645 * fit.alpha_stderr.iloc[0, 0]
    assert abs((alpha["upper"] + alpha["lower"]) / 2 - alpha.iloc[0]) < 0.015


def test_robust_weights_go_wherever_adaptive_ones_do():
    x, quick = related(120, 3, 3), {"replications": 19, "seed": 1}
    fit = cb.vecm(x, 1, lags=2, beta="y1 + y2 = 0", **ROBUST)
    results = [
        cb.restriction_test(x, 1, beta="y1 + y2 = 0", **ROBUST, **quick),
        cb.variable_tests(fit, **quick),
        fit.granger("y2", **quick),
        fit.stability(**quick),
    ]
    assert {result.weighting for result in results} == {"robust"}
    assert fit.irf(3, **quick).failed == 0 and fit.diagnostics(**quick).pvalues.notna().all()
    assert cb.screen(x, **ROBUST, seed=1)["cointegrated"].all()
    rolled = cb.rolling(x, 120, **ROBUST, **SYMMETRIC, **quick)
    assert (
        rolled["statistic_0"].iloc[0]
        == cb.rank_test(x, **ROBUST, **SYMMETRIC, **quick).statistics[0]
    )


def test_a_near_miss_names_the_options_that_are_not_in_use():
    def said(**options):
        data = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
        result = cb.rank_test(data, replications=499, bias_replications=49, seed=1, **options)
        return [note for note in result.notes if note.kind == "near_miss"]

    [note] = said(level=0.1)
    assert all(name in note for name in ["symmetric", "robust", "relation_test"])
    assert not said(level=0.01)
    [note] = said(level=0.01, **ROBUST | {"lags": 2, "ranks": "needed"}) or said(
        level=0.02, **ROBUST
    )
    assert "symmetric" in note and "robust" not in note
