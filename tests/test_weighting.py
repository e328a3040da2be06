import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import oracle
import pandas as pd
import pytest
from conftest import has_note
from numpy.testing import assert_allclose, assert_array_equal
from oracle_lags import Search, restated

CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]
DRAWS = {"seed": 3, "replications": 4, "bias_replications": 3}
ADAPTIVE = {"weighting": "adaptive"}


def calming(rows=90, series=3, seed=0, factor=3.0, gamma=0.3):
    """Random walks whose shocks are `factor` times as large in the first third."""
    changes = np.random.default_rng(seed).standard_normal((rows, series))
    changes[: rows // 3] *= factor
    for t in range(1, rows):
        changes[t] += gamma * changes[t - 1]
    return changes.cumsum(axis=0)


def volatility(fit):
    """The smoother, with every weight written out."""
    usable = fit.hat < 1 - 1e-8
    errors = fit.residuals[usable] / np.sqrt(1 - fit.hat[usable])[:, None]
    (count, p), time = errors.shape, np.arange(len(usable))
    squares = np.sum(errors @ np.linalg.inv(errors.T @ errors / count) * errors, axis=1) / p
    distance, candidates = abs(time[:, None] - time[usable]), []
    for width in [np.inf, *(b for b in 2 * 1.7 ** np.arange(20) if b <= len(time) / 3)]:
        weights = np.exp(-distance / width) * (distance > 0)
        v = weights @ squares / weights.sum(axis=1)
        loss = p / 2 * np.sum(np.log(v[usable]) + squares / v[usable])
        candidates.append((loss - 2, np.ones(len(v))) if width == np.inf else (loss, v))
    v = min(candidates, key=lambda candidate: candidate[0])[1]
    return np.sqrt(v / v.mean())


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("lags", [1, 3])
def test_draws_match_the_transcription(case, lags):
    x, terms = calming(seed=lags) + 5, {}
    if lags == 3:
        dummies = np.column_stack([np.arange(90) == 20, np.arange(90) > 40]).astype(float)
        terms = {"seasons": 4, "exog": dummies, "restricted_exog": calming(90, 1, seed=9)}
    result = cb.rank_test(x, lags=lags, deterministic=case, **ADAPTIVE, **terms, **DRAWS)
    fixed = oracle.fixed_terms(90, case, **terms)
    assert result.weighted
    for rank in range(3):
        path = volatility(oracle.Fit(x, lags, fixed, rank))
        assert_allclose(result.volatility[rank], path, rtol=1e-7)
        scale = 1 / path[:, None]
        samples = [x, *oracle.null_samples(x, lags, fixed, rank, scale=scale, **DRAWS)]
        values = [
            oracle.Fit(y, lags, fixed, rank, None, scale).ratios[rank:].sum() for y in samples
        ]
        found = [result.statistics[rank], *result.null_distribution[:, rank]]
        assert_allclose(found, values, rtol=1e-6, atol=1e-7)


def test_a_restriction_with_the_order_chosen_matches_the_transcription():
    x, vector = calming(seed=5), np.array([[1.0], [0], [-1]])
    result = cb.restriction_test(x, 1, vectors=[vector], **ADAPTIVE, **DRAWS)
    search = Search(x, result.lags, cb.select_lags(x).max_lags, "constant")
    search.scale = 1 / volatility(oracle.Fit(*search.at(search.x, search.k), 1, vector))[:, None]
    samples, orders = search.samples(1, vector, **DRAWS)
    values = [search.profiled(y, orders, [1, vector], [1]) for y in samples]
    assert result.weighted and result.restricted.weighted
    assert_allclose(result.null_distribution, restated(values, result.statistic), rtol=1e-6)


def test_a_fit_is_weighted_least_squares_with_its_likelihood():
    from scipy.stats import multivariate_normal

    x = calming()
    fit = cb.vecm(x, 1, lags=2, **ADAPTIVE)
    path = fit.volatility.to_numpy()[:, None]
    expected = oracle.Fit(x, 2, oracle.fixed_terms(90, "constant"), 1, None, 1 / path)
    assert_allclose(fit.beta, expected.beta / expected.beta[0], rtol=1e-7)
    assert_allclose(fit.residuals, expected.residuals, atol=1e-7)
    assert_allclose(
        fit.sigma, np.cov(expected.weighted_residuals.T, bias=True), rtol=0.02, atol=0.02
    )
    densities = multivariate_normal(cov=fit.sigma).logpdf(fit.residuals / path)
    assert fit.loglik == pytest.approx(densities.sum() - 3 * np.log(path).sum())


def test_equal_weights_give_the_unweighted_test():
    x = calming(factor=1, seed=2)
    weighted, plain = (cb.rank_test(x, weighting=how, **DRAWS) for how in ["adaptive", None])
    assert not weighted.weighted and (weighted.volatility == 1).all(axis=None)
    assert "none were needed" in weighted.summary()
    assert_array_equal(weighted.statistics, plain.statistics)
    assert_array_equal(weighted.null_distribution, plain.null_distribution)


@pytest.mark.parametrize("refinement", [None, "fast_double", "double"])
def test_rescaling_shifting_and_mixing_change_nothing(refinement):
    x, options = calming(), {**ADAPTIVE, **DRAWS, "replications": 19, "refinement": refinement}
    moved = (x @ [[1, 0, 2], [0, 3, 0], [1, 1, 1]] + 100) * [1e9, 1, 1e-6]
    first, second = (cb.rank_test(each, **options) for each in [x, moved])
    assert_allclose(first.volatility, second.volatility, rtol=1e-7)
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-6)
    assert_array_equal(first.pvalues, second.pvalues)


@pytest.mark.parametrize("size", [30, 1e4])
@pytest.mark.parametrize("lasting", [False, True])
def test_one_huge_outlier_is_set_aside(size, lasting):
    x = calming(150, 2, gamma=0)
    clean = cb.rank_test(x, lags=1, **ADAPTIVE, **DRAWS)
    x[100 : None if lasting else 101, 0] += size
    spiked = cb.rank_test(x, lags=1, **ADAPTIVE, **DRAWS | {"replications": 199})
    assert has_note(spiked, "almost no weight") and spiked.volatility[0].idxmax() in (100, 101)
    others = [each.volatility[0].drop([100, 101]) for each in [spiked, clean]]
    assert_allclose(*others, rtol=0.15)
    assert spiked.rank == 0


@pytest.mark.parametrize("columns", [[0], [0, 1]])
def test_a_stretch_of_constant_prices_gets_no_huge_weight(columns):
    changes = np.random.default_rng(1).standard_normal((200, 2))
    changes[80:130, columns] = 0
    result = cb.rank_test(changes.cumsum(axis=0), **ADAPTIVE, **DRAWS | {"replications": 199})
    assert has_note(result, "for up to 51 rows")
    assert result.volatility.min(axis=None) > 0.4 and result.rank == 0


def test_an_unweighted_test_names_the_option_once_and_only_when_it_helps():
    def mentions(result):
        return sum('weighting="adaptive"' in note for note in result.notes)

    assert mentions(cb.rank_test(calming(), **DRAWS)) == 1
    assert mentions(cb.variable_tests(calming(), 1, **DRAWS)) == 1
    assert mentions(cb.rank_test(calming(), **ADAPTIVE, **DRAWS)) == 0
    steady = (cb.rank_test(calming(factor=1, seed=seed), **DRAWS) for seed in range(30))
    assert sum(map(mentions, steady)) == 0


@pytest.mark.parametrize("scheme", ["iid", "gaussian", None])
def test_schemes_that_lose_the_volatility_raise(scheme):
    with pytest.raises(cb.InputError, match="wild bootstrap"):
        cb.rank_test(calming(), bootstrap=scheme, **ADAPTIVE)


def test_results_keep_and_plot_the_volatility_by_date():
    data = pd.DataFrame(calming(), pd.period_range("1990Q1", periods=90, freq="Q")).add_prefix("y")
    for result in [
        cb.rank_test(data, **ADAPTIVE, **DRAWS),
        cb.variable_tests(data, 1, **ADAPTIVE, **DRAWS),
        cb.restriction_test(data, 1, beta="y0 = 0", **ADAPTIVE, **DRAWS),
        cb.vecm(data, 1, **ADAPTIVE),
    ]:
        assert result.volatility.index.equals(data.index[result.lags :])
        assert "weighted ones" in " ".join(result.summary().split())
        plt.close(result.plot_volatility())
    with pytest.raises(cb.InputError, match="adaptive"):
        cb.vecm(data, 1).plot_volatility()


def test_rolling_windows_are_weighted():
    last = cb.rolling(calming(), 80, step=10, **ADAPTIVE, **DRAWS).iloc[-1]
    assert last["statistic_0"] == cb.rank_test(calming()[10:], **ADAPTIVE, **DRAWS).statistics[0]


@pytest.fixture(scope="module")
def weighted_fit():
    shocks = np.random.default_rng(5).standard_normal((120, 2))
    shocks[60:] *= 5
    return cb.vecm(shocks.cumsum(axis=0), 0, lags=1, deterministic="none", weighting="adaptive")


@pytest.mark.parametrize(("rows", "burn_in"), [(120, 0), (50, 0), (140, 0), (100, 30)])
def test_samples_of_a_weighted_fit_have_its_volatility(weighted_fit, rows, burn_in):
    steady = cb.Process(sigma=weighted_fit.sigma, initial=weighted_fit.initial.to_numpy())
    found, plain = (
        cb.simulate(each, rows, burn_in=burn_in, seed=1).diff()[1:]
        for each in [weighted_fit, steady]
    )
    sizes = weighted_fit.volatility.to_numpy()
    sizes = np.r_[sizes, [np.median(sizes[-5:])] * 20][burn_in:][: rows - 1]
    assert weighted_fit.weighted and np.ptp(weighted_fit.volatility) > 1
    np.testing.assert_allclose(found, plain.mul(sizes, axis=0), atol=1e-9)


def test_a_study_of_a_weighted_fit_keeps_the_weights_or_says_why_not(weighted_fit):
    quick = {"runs": 3, "replications": 19, "seed": 1}
    kept = cb.study(weighted_fit, **quick)
    assert kept.options["weighting"] == "adaptive" and not kept.notes and not kept.failed
    assert not cb.study(weighted_fit, weighting=None, **quick).notes
    for options, reason in [
        ({"bootstrap": "iid"}, "need a wild bootstrap"),
        ({"test": "unit_root_test"}, "takes no weights"),
    ]:
        result = cb.study(weighted_fit, **options, **quick)
        assert "weighting" not in result.options and reason in result.notes[0]
