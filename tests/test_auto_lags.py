import cointboot as cb
import numpy as np
import pytest
from conftest import walks
from numpy.testing import assert_allclose, assert_array_equal
from oracle_lags import Search, restated

CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]
DRAWS = {"seed": 3, "replications": 4, "bias_replications": 3}


def persistent(rows, series, seed, gammas=(0.3, 0, 0.3)):
    """Lags that are too faint for AIC to find every time."""
    changes = np.random.default_rng(seed).standard_normal((rows, series))
    for t in range(len(gammas), rows):
        changes[t] += sum(gamma * changes[t - lag] for lag, gamma in enumerate(gammas, 1))
    return changes.cumsum(axis=0) + 5


def search_of(x, case, **terms):
    table = cb.select_lags(x, deterministic=case, **terms)
    return Search(x, table.selected["aic"], table.max_lags, case, **terms)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("seed", range(4))
def test_rank_draws_match_the_transcription(case, seed):
    x, terms = persistent(90, 3, seed), {}
    options = DRAWS | [{}, {"bootstrap": "iid", "start": "zero"}, {}, {"correct_alpha": True}][seed]
    statistic = "max_eigenvalue" if seed == 3 else "trace"
    if seed == 2:
        dummies = np.column_stack([np.arange(90) == 20, np.arange(90) > 40]).astype(float)
        terms = {"seasons": 4, "exog": dummies, "restricted_exog": walks(90, 1, seed=9)}
    result = cb.rank_test(x, statistic=statistic, deterministic=case, **terms, **options)
    search = search_of(x, case, **terms)
    for rank in range(3):
        samples, orders = search.samples(rank, **options)
        against = 3 if statistic == "trace" else rank + 1
        values = [search.profiled(y, orders, [rank], [against]) for y in samples]
        expected = restated(values, result.statistics[rank])
        assert_allclose(result.null_distribution[:, rank], expected, rtol=1e-6, atol=1e-6)


def test_the_transcriptions_samples_include_longer_generators():
    searches = [search_of(persistent(90, 3, seed), "constant") for seed in range(4)]
    gains = {search.generator_order(0) - search.k for search in searches}
    assert 0 in gains and max(gains) > 1


@pytest.mark.parametrize("seed", range(3))
def test_restriction_draws_match_the_transcription(seed):
    x, vector = persistent(90, 3, seed), np.array([[1.0], [0], [-1]])
    result = cb.restriction_test(x, 1, vectors=[vector], **DRAWS)
    search = search_of(x, "constant")
    samples, orders = search.samples(1, vector, **DRAWS)
    values = [search.profiled(y, orders, [1, vector], [1]) for y in samples]
    assert_allclose(result.null_distribution, restated(values, result.statistic), rtol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_combined_draws_match_the_transcription(seed):
    x, tests = persistent(90, 3, seed), ["engle_granger", "banerjee", "trace"]
    result = cb.combined_test(x, tests=tests, **DRAWS | {"replications": 9})
    search = search_of(x, "constant")
    samples, orders = search.samples(0, **DRAWS | {"replications": 9})
    for at, statistic in enumerate(
        [search.engle_granger, search.banerjee, lambda y, j: search.profiled(y, j, [0], [3])]
    ):
        values = [statistic(y, orders) for y in samples]
        expected = restated(values, result.statistics.iloc[at], non_negative=at == 2)
        assert_allclose(result.null_distribution[:, at], expected, rtol=1e-6)


def test_it_is_the_default_of_tests_and_not_of_fits(danish):
    order, quick = cb.select_lags(danish).selected["aic"], {"replications": 19, "seed": 1}
    for result in [
        cb.rank_test(danish, **quick),
        cb.restriction_test(danish, 1, beta="lrm + lry = 0", **quick),
        cb.variable_tests(danish, 1, **quick),
        cb.combined_test(danish, **quick),
        cb.analyze(danish, **quick).rank_test,
        cb.vecm(danish, 1, lags="auto"),
    ]:
        assert (result.lag_criterion, result.lags) == ("auto", order)
    assert cb.vecm(danish, 1).lag_criterion == "bic"


def test_the_table_shows_johansens_statistic(danish):
    auto = cb.rank_test(danish, replications=19)
    assert_array_equal(auto.statistics, cb.rank_test(danish, lags=auto.lags).statistics)


@pytest.mark.parametrize("refinement", [None, "fast_double", "fast_double_2", "double"])
@pytest.mark.parametrize("scheme", ["wild", "wild_mammen", "gaussian"])
def test_pvalues_draws_and_critical_values_agree(scheme, refinement):
    options = {"bootstrap": scheme, "refinement": refinement, "replications": 39, "level": 0.3}
    for seed in range(5):
        result = cb.rank_test(persistent(60, 3, seed), seed=seed, bias_replications=9, **options)
        reached = (result.null_distribution >= result.statistics.to_numpy()).sum(axis=0)
        assert_array_equal(result.plain_pvalues, (1 + reached) / 40)
        assert result.null_distribution.min() >= 0
        if refinement in (None, "fast_double"):
            assert_array_equal(result.pvalues <= 0.3, result.statistics > result.critical_values)


def test_what_the_deterministic_terms_absorb_changes_nothing():
    x, time = persistent(80, 3, 1), np.arange(80)[:, None]
    moved = x @ [[1, 0, 2], [0, 3, 0], [1, 1, 1]] + 100 + 7 * time + 9 * (time % 4 == 1)
    options = {"deterministic": "restricted_trend", "seasons": 4, **DRAWS}
    first, second = (cb.rank_test(each, **options) for each in [x, moved])
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-6)


def test_it_holds_the_size_where_bic_does_not():
    def rate(lags):
        samples = (persistent(52, 4, seed, [0.5]) for seed in range(200))
        options = {"ranks": [0], "replications": 39, "bias_replications": 19, "seed": 1}
        return np.mean([cb.rank_test(x, lags=lags, **options).pvalues[0] <= 0.05 for x in samples])

    assert rate("auto") < 0.1 < 0.25 < rate("bic")
