import json
import subprocess
from pathlib import Path

import cointboot as cb
import numpy as np
import oracle
import pytest
from conftest import REFERENCE, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.api import VAR

CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]


@pytest.mark.parametrize("row", REFERENCE["danish_rank"]["rows"])
def test_danish_statistics_match_gretl(danish, row):
    options = {"lags": row["lags"], "deterministic": row["deterministic"], "bootstrap": None}
    trace = cb.rank_test(danish, **options)
    assert_allclose(trace.statistics, row["trace"], rtol=1e-7)
    assert_allclose(trace.asymptotic_pvalues, row["asymptotic_trace_pvalues"], atol=0.015, rtol=0)
    largest = cb.rank_test(danish, statistic="max_eigenvalue", **options)
    assert_allclose(largest.statistics, row["max_eigenvalue"], rtol=1e-7)


def test_seasonal_statistics_match_urca(danish):
    result = cb.rank_test(danish, lags=2, deterministic="restricted_constant", seasons=4, seed=1)
    assert_allclose(result.statistics, REFERENCE["danish_seasonal"]["trace"], rtol=1e-7)


@pytest.mark.parametrize("row", REFERENCE["danish_bootstrap"]["rows"])
def test_danish_bootstrap_pvalues(danish, row):
    result = cb.rank_test(danish, replications=39_999, seed=1, **row["options"])
    assert_allclose(result.pvalues, row["pvalues"], atol=0.02, rtol=0)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("lags", [1, 2, 3])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bootstrap": "iid", "start": "zero"},
        {"leverage": False, "correct_alpha": True},
        {"regressors": True},
    ],
    ids=str,
)
def test_draws_match_the_transcription(case, lags, options):
    x, options = walks(75, 3, seed=lags) + 5, dict(options)
    terms = {}
    if options.pop("regressors", False):
        dummies = np.column_stack([np.arange(75) == 20, np.arange(75) > 40]).astype(float)
        terms = {"seasons": 4, "exog": dummies, "restricted_exog": walks(75, 1, seed=9)}
    options |= {"seed": 3, "replications": 3, "bias_replications": 5}
    result = cb.rank_test(x, lags=lags, deterministic=case, **terms, **options)
    for rank in range(3):
        expected = oracle.rank_draws(
            x, lags, oracle.fixed_terms(75, case, **terms), rank, **options
        )
        assert_allclose(result.null_distribution[:, rank], expected, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("case", ["none", "restricted_constant", "constant", "trend"])
def test_unrestricted_short_run_matches_the_transcription(case):
    x = walks(60, 3)
    x -= x[0]  # Swensen's constant depends on the origin, which cointboot puts at the first row.
    options = {"seed": 1, "replications": 3, "bias_replications": 5, "short_run": "unrestricted"}
    result = cb.rank_test(x, lags=2, deterministic=case, **options)
    for rank in range(3):
        expected = oracle.rank_draws(x, 2, oracle.fixed_terms(60, case), rank, **options)
        assert_allclose(result.null_distribution[:, rank], expected, rtol=1e-6)


def test_draws_are_the_same_on_any_threads_and_in_any_longer_run(danish):
    def draws(**options):
        return cb.rank_test(danish, lags=2, seed=7, **options).null_distribution

    whole = draws(threads=1)
    assert_array_equal(draws(threads=2), whole)
    assert_array_equal(draws(threads=7), whole)
    assert_array_equal(draws(replications=999), whole[:999])
    assert_array_equal(draws(ranks=[2]), whole[:, [2]])
    assert_array_equal(draws(refinement="fast_double"), whole)


def test_the_rust_example_gives_the_same_draws(danish):
    # With the flags of scripts/test, so that nothing is compiled again.
    build = "cargo build --quiet --release --workspace --no-default-features --example danish_rank"
    root = Path(__file__).parents[1]
    lines = subprocess.check_output([*build.split(), "--message-format=json"], cwd=root, text=True)
    [program] = filter(None, (json.loads(line).get("executable") for line in lines.splitlines()))
    output = subprocess.check_output([program], text=True)
    rows = np.array([line.split() for line in output.splitlines()[1:5]], dtype=float)
    result = cb.rank_test(danish, lags=2, deterministic="restricted_constant", seasons=4, seed=1)
    assert_array_equal(rows[:, 2], result.pvalues)
    assert_array_equal(rows[:, 3], result.null_distribution[0])


@pytest.mark.parametrize("seed", [None, np.random.default_rng(1), np.random.SeedSequence(1)])
def test_the_recorded_seed_repeats_the_run(danish, seed):
    first = cb.rank_test(danish, replications=99, seed=seed)
    again = cb.rank_test(danish, replications=99, seed=first.seed)
    assert_array_equal(first.null_distribution, again.null_distribution)


@pytest.mark.parametrize(
    "options", [{"bootstrap": None}, {}, {"refinement": "fast_double"}], ids=str
)
def test_pvalues_and_critical_values_never_disagree(danish, options):
    options = options if "bootstrap" in options else options | {"replications": 99, "seed": 1}
    for level in np.arange(1, 100) / 100:
        result = cb.rank_test(danish, lags=1, level=level, **options)
        assert_array_equal(result.pvalues <= level, result.statistics > result.critical_values)


def near_i2(seed):
    steps = np.random.default_rng(seed).standard_normal((52, 4))
    for t in range(1, 52):
        steps[t] += 0.9 * steps[t - 1]
    return steps.cumsum(axis=0)


def test_switching_and_shrinking_keep_the_model_stable():
    rescued = 0
    for seed in range(12):
        options = {"lags": 2, "ranks": [0], "replications": 9, "seed": 1}
        plain, full, switching, shrink = (
            cb.rank_test(near_i2(seed), bias_correction=kind, **options)
            for kind in [None, "full", "switching", "shrink"]
        )
        fallback = plain if full.explosive[0] else full
        assert_array_equal(switching.null_distribution, fallback.null_distribution)
        assert shrink.explosive[0] == plain.explosive[0]
        if full.explosive[0] and not plain.explosive[0]:
            rescued += 1
            assert has_note(full, "explosive root") and has_note(shrink, "of the bias correction")
            assert (shrink.null_distribution != plain.null_distribution).all()
            with pytest.raises(cb.InputError, match="explosive root"):
                cb.rank_test(near_i2(seed), on_explosive="raise", **options)
    assert rescued


def test_samples_that_cannot_be_fitted_count_against_rejection():
    x = walks(150, 2)
    for t in range(1, 150):
        x[t, 0] = 1.12 * x[t - 1, 0] + x[t, 0] - x[t, 1]
    result = cb.rank_test(x, lags=2, seed=1, replications=199)
    assert result.explosive.any() and has_note(result, "explosive")
    assert not np.isnan(result.null_distribution).any()
    assert_array_equal(np.isinf(result.null_distribution).sum(axis=0), result.failed)
    assert (result.pvalues >= (1 + result.failed) / 200).all()


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_the_true_rank_is_found(rank):
    x = walks(300, 3, seed=4)
    x[:, :rank] = x[:, [2]] + np.random.default_rng(5).standard_normal((300, rank))
    assert (
        cb.rank_test(x, deterministic="restricted_constant", seed=1, replications=499).rank == rank
    )


def test_a_subset_of_ranks_chooses_only_when_it_can(danish):
    assert cb.rank_test(danish, lags=2, ranks=[1, 2], seed=1, replications=99).rank is None
    assert cb.rank_test(danish, lags=2, ranks=[0], seed=1, replications=99).rank == 0


@pytest.mark.parametrize("refinement", ["fast_double", "fast_double_2", "double"])
def test_refinements_keep_the_plain_pvalue_and_stay_near_it(danish, refinement):
    options = {"lags": 2, "seed": 1, "replications": 299}
    refined = cb.rank_test(danish, refinement=refinement, **options)
    assert_array_equal(refined.plain_pvalues, cb.rank_test(danish, **options).pvalues)
    assert 0 < abs(refined.pvalues - refined.plain_pvalues).max() < 0.15


@pytest.mark.parametrize(("case", "trend"), [("constant", "c"), ("trend", "ct")])
def test_lag_criteria_match_statsmodels(danish, case, trend):
    ours = cb.select_lags(danish, max_lags=4, deterministic=case)
    theirs = VAR(danish.to_numpy()).select_order(4, trend=trend).ics
    for name, their_name in [("aic", "aic"), ("bic", "bic"), ("hq", "hqic")]:
        assert_allclose(ours.criteria[name], theirs[their_name][1:], rtol=1e-9)
        chosen = cb.rank_test(danish, lags=name, max_lags=4, deterministic=case, bootstrap=None)
        assert chosen.lags == ours.selected[name]


@pytest.mark.parametrize(("series", "rows"), [(2, 50), (10, 120), (20, 300)])
def test_a_sufficient_order_is_seldom_lengthened(series, rows):
    searches = [cb.select_lags(walks(rows, series, seed)) for seed in range(200)]
    assert np.mean([search.lengthened > search.lags for search in searches]) < 0.1
