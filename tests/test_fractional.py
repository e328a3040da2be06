import json
import pickle

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import oracle
import pandas as pd
import pytest
from conftest import REFERENCE, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from scipy.special import binom

US = cb.datasets.us_macro()[["consumption", "income"]]
SECOND_LEVEL = 3
QUICK = {"replications": 99, "seed": 1}
TESTS = {
    "f": cb.fractional_test,
    "ecm": cb.shin_test,
    "restricted": lambda data, **options: cb.shin_test(data, method="restricted_ecm", **options),
    "regression": lambda data, **options: cb.shin_test(data, method="regression", **options),
}


def weights(d, length):
    return (-1.0) ** np.arange(length) * binom(d, np.arange(length))


def difference(x, d):
    return lfilter(weights(d, len(x)), 1, x, axis=0)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.mark.parametrize("rows", [1, 100, 3000])
@pytest.mark.parametrize("d", [0.3, 0.5, 1.0, 1.4, 2.0])
def test_the_filter_follows_its_definition_and_integration_undoes_it(rows, d):
    x = walks(rows, 2)
    filtered = cb.fractional_difference(x, d)
    assert_allclose(filtered, difference(x, d), atol=1e-9)
    assert_allclose(cb.fractional_difference(filtered, -d), x, atol=1e-9)


def test_whole_orders_are_ordinary_differences_and_labels_survive():
    pd.testing.assert_frame_equal(
        cb.fractional_difference(US, 1)[1:], US.diff()[1:], check_exact=True
    )
    pd.testing.assert_series_equal(cb.fractional_difference(US.income, -1), US.income.cumsum())
    expected = cb.fractional_difference(US, 0.4)
    pd.testing.assert_frame_equal(cb.fractional_difference(US[::-1], 0.4), expected[::-1])
    pd.testing.assert_frame_equal(
        cb.fractional_difference(US.reset_index(), 0.4), expected.reset_index()
    )
    assert_array_equal(cb.fractional_difference([np.nan, 1, 3], 1), [np.nan, 1, 2])


@pytest.mark.parametrize("name", ["consumption", "income"])
def test_us_memory_matches_the_reference(name):
    assert abs(cb.estimate_memory(US[name]).d - REFERENCE["us_memory"][name]) < 0.02


@pytest.mark.parametrize("d", [-0.3, 0.0, 0.3, 0.7, 1.0, 1.4])
@pytest.mark.parametrize(
    ("ar", "ma"), [([], []), ([0.4], []), ([], [0.5]), ([-0.5, -0.3], [])], ids=str
)
def test_simulated_parameters_are_recovered(d, ar, ma):
    x = cb.fractional_difference(lfilter([1, *ma], [1, *-np.array(ar)], noise(5000, seed=3)), -d)
    result = cb.estimate_memory(x + 50, arfima="bic")
    assert result.arfima == (len(ar), len(ma))
    table = result.to_frame()
    assert (abs(table.estimate - [d, *ar, *ma]) < 3 * table.stderr).all()
    assert result.portmanteau_pvalue > 0.01


def test_the_standard_error_is_the_asymptotic_one():
    assert_allclose(cb.estimate_memory(walks(5000, 1)).stderr, np.sqrt(6 / 5000) / np.pi, rtol=0.02)


@pytest.mark.parametrize("arfima", [(1, 0), "bic"])
def test_a_persistent_stationary_series_is_not_taken_for_long_memory(arfima):
    for seed in range(3):
        result = cb.estimate_memory(lfilter([1], [1, -0.9], noise(5000, seed=seed)), arfima=arfima)
        assert abs(result.d) < 0.1 and abs(result.ar[0] - 0.9) < 0.05


def test_a_bound_is_noted():
    assert has_note(cb.estimate_memory(walks(200, 1).cumsum().cumsum()), "bound")


def shifted(x, lag):
    return np.array([x[t - lag] if 0 <= t - lag < len(x) else 0.0 for t in range(len(x))])


def transcription(x, d, kind, case, streams, reach=(2, 2), b=None):
    """The statistics of the data and of a draw from each stream, and the draws' dependent series,
    by the paper's equations row by row."""
    n, first, time = len(x), int(case != "none"), np.arange(len(x))[:, None]
    (leads, lags), ecm = reach, kind in ("ecm", "restricted")
    x = x - first * x[0] - (case == "trend") * time * (x[-1] - x[0]) / (n - 1)
    y, z, terms = x[:, 0], x[:, 1:], time ** np.arange(first + (case == "trend"))
    w = np.column_stack(
        [shifted(difference(x[:, j], d[j]), lag) for j in (1, 2) for lag in range(-leads, lags + 1)]
    )
    levels, v, order = np.hstack([terms, z]), difference(y, d[0]), b or d[0]
    y, levels = difference(y, d[0] - order), difference(levels, d[0] - order)

    def residuals(target, regressors):
        return target - regressors @ oracle.regress(target, regressors)

    def statistics(y):
        if kind == "f":
            u = residuals(y, levels)
            return [
                n * ((residuals(y, terms) - u) ** 2).sum() / (u @ u),
                (np.diff(u) ** 2).sum() / (u @ u),
            ]
        u = residuals(y, np.hstack([levels, w]))
        long_run = u @ u + 2 * sum((1 - j / 5) * u[j:] @ u[:-j] for j in range(1, 5))
        return [((u - u.mean()).cumsum() ** 2).sum() / n / long_run]

    regressors, target = np.column_stack([*(shifted(v, j + 1) for j in range(lags)), w]), v
    own = regressors.shape[1]
    if ecm:
        past = np.column_stack([y, levels])
        regressors = np.hstack([regressors, past - difference(past, order)])
    if kind == "regression":
        relation = levels @ oracle.regress(y, np.hstack([levels, w]))[: levels.shape[1]]
        target = y - relation
    c, errors = (
        oracle.regress(target[first:], regressors[first:]),
        residuals(target[first:], regressors[first:]),
    )
    if kind == "restricted" and c[own] > -0.5:
        target, others = (
            (v + 0.5 * regressors[:, own])[first:],
            np.delete(regressors, own, 1)[first:],
        )
        c, errors = np.insert(oracle.regress(target, others), own, -0.5), residuals(target, others)
    if ecm:
        relation = -levels @ c[own + 1 :] / c[own]
    out, samples, pi = [statistics(y)], [], weights(order, n)
    for words in streams:
        shocks = oracle.resample(errors - errors.mean(), "iid", words)
        ys, vs = np.zeros(n), np.zeros(n)
        for t in range(first, n):
            memory = pi[t:0:-1] @ ys[:t]
            value = c[:lags] @ vs[t - 1 - np.arange(lags)] + w[t] @ c[lags:own] + shocks[t - first]
            if ecm:
                value -= min(c[own], -0.5) * (pi[t:0:-1] @ (ys - relation)[:t])
            ys[t] = relation[t] + value if kind == "regression" else value - memory
            vs[t] = ys[t] + memory
        out.append(statistics(ys))
        samples.append(ys)
    return np.array(out), samples


def paper_settings(kind):
    shin = {"bandwidth": 4, "max_adjustment": None if kind == "regression" else -0.5}
    return {"bootstrap": "iid"} | ({} if kind == "f" else shin)


@pytest.mark.parametrize("kind", TESTS)
@pytest.mark.parametrize("case", ["none", "constant", "trend"])
@pytest.mark.parametrize("rows", [80, 450])
def test_statistics_and_draws_match_the_transcription(kind, case, rows):
    x, d = walks(rows, 3, seed=1), [1.1, 0.8, 1.1]
    extra = paper_settings(kind)
    result = TESTS[kind](x, d=d, deterministic=case, replications=5, seed=1, **extra)
    expected, _ = transcription(x, d, kind, case, [oracle.stream(1, 1, 0, b) for b in range(5)])
    assert_allclose(result.statistics if kind == "f" else result.statistic, expected[0], rtol=1e-8)
    assert_allclose(result.null_distribution.reshape(5, -1), expected[1:], rtol=1e-7)


@pytest.mark.parametrize("kind", TESTS)
@pytest.mark.parametrize("reach", [(0, 3), (3, 1), (1, 0)], ids=str)
def test_leads_and_lags_may_differ(kind, reach):
    x, d = walks(80, 3, seed=1), [1.1, 0.8, 1.1]
    result = TESTS[kind](x, d=d, leads_lags=reach, replications=3, seed=1, **paper_settings(kind))
    streams = [oracle.stream(1, 1, 0, b) for b in range(3)]
    expected, _ = transcription(x, d, kind, "constant", streams, reach)
    assert_allclose(result.null_distribution.reshape(3, -1), expected[1:], rtol=1e-7)
    assert result.leads_lags == reach and "{}, {}".format(*reach) in result.summary()


@pytest.mark.parametrize("kind", ["ecm", "restricted", "regression"])
@pytest.mark.parametrize("case", ["none", "constant", "trend"])
def test_a_given_b_matches_the_transcription(kind, case):
    x, d = walks(80, 3, seed=1), [1.1, 0.8, 1.1]
    options = paper_settings(kind) | {"d": d, "deterministic": case, "replications": 3, "seed": 1}
    result = TESTS[kind](x, b=0.7, **options)
    streams = [oracle.stream(1, 1, 0, b) for b in range(3)]
    expected, _ = transcription(x, d, kind, case, streams, b=0.7)
    assert_allclose([result.statistic, *result.null_distribution], expected[:, 0], rtol=1e-7)
    full, plain = TESTS[kind](x, b=1.1, **options), TESTS[kind](x, **options)
    assert_array_equal(full.null_distribution, plain.null_distribution)


def test_the_true_b_is_kept_and_a_larger_one_rejected():
    z = cb.fractional_difference(noise(1000, seed=1), -1.3)
    x = np.c_[z + cb.fractional_difference(noise(1000, seed=2), -0.6), z]
    options = QUICK | {"max_adjustment": -0.5}
    true, larger = (cb.shin_test(x, d=1.3, b=b, **options) for b in (0.7, 1.2))
    assert larger.pvalue <= 0.05 < true.pvalue
    assert true.residual_d == pytest.approx(0.6, abs=0.15)
    assert "b = 0.7, an I(0.60) residual" in true.summary()
    assert not has_note(true, "d is estimated")
    assert has_note(cb.shin_test(x, b=0.7, **options), "d is estimated")


@pytest.mark.parametrize("arfima", [[(0, 3), (0, 0)], {"income": (0, 0), "consumption": (0, 3)}])
def test_each_series_has_its_own_model(arfima):
    result = cb.fractional_test(US, arfima=arfima, **QUICK)
    alone = [cb.fractional_test(US, arfima=orders, **QUICK).d for orders in [(0, 3), (0, 0)]]
    assert list(result.d) == [alone[0].consumption, alone[1].income]
    assert result.arfima == result.arfima_orders == {"consumption": (0, 3), "income": (0, 0)}
    assert "consumption (0, d, 3), income (0, d, 0)" in result.summary()


def test_series_without_a_model_take_the_default_and_the_record_repeats_the_run():
    result = cb.shin_test(US, arfima={"income": "bic"}, **QUICK)
    assert result.arfima == {"consumption": (2, 0), "income": "bic"}
    assert cb.shin_test(US, arfima=result.arfima, **QUICK).statistic == result.statistic


def system_of_rank(rank):
    """Four I(1.2) series. The first is in no relation unless the rank is 3."""
    trends = cb.fractional_difference(noise(400, 4, seed=1), -1.2)
    return trends[:, np.minimum(np.arange(4), 3 - rank)] + 0.3 * noise(400, 4, seed=2)


@pytest.mark.parametrize("rank", range(4))
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 0, 2, 1]], ids=str)
def test_the_rank_is_found_in_any_order(rank, order):
    result = cb.fractional_rank_test(system_of_rank(rank)[:, order], d=1.2, **QUICK)
    assert result.rank == rank and f"rank is {rank}" in result.summary()


@pytest.mark.parametrize("refinement", [None, "fast_double"])
def test_the_ranks_pvalues_are_holms_of_the_steps(refinement):
    x, options = walks(100, 4, seed=3), QUICK | {"refinement": refinement}
    d, arfima = [None, 0.9, None, None], [(0, 0), None, (1, 0), (0, 1)]
    result = cb.fractional_rank_test(x, d=d, arfima=arfima, **options)
    steps = [
        cb.fractional_test(x[:, j:], d=d[j:], arfima=arfima[j:], **options).pvalue for j in range(3)
    ]
    assert_array_equal(result.steps.pvalue, steps)
    assert_allclose(result.pvalues, np.maximum.accumulate(np.sort(steps) * [3, 2, 1]).clip(0, 1))
    assert has_note(cb.fractional_rank_test(x, replications=39), "no rank can be rejected")


@pytest.mark.parametrize(
    ("kind", "case", "given"),
    [*((kind, "constant", {}) for kind in TESTS), ("ecm", "trend", {"b": 0.6})],
    ids=str,
)
@pytest.mark.parametrize("refinement", ["fast_double", "fast_double_2", "double"])
def test_refined_pvalues_match_the_transcription(kind, case, given, refinement):
    count, d, moved = 9, [1.1, 0.8, 1.1], False
    for seed in range(6):
        x = walks(40, 3, seed=seed)
        streams = [oracle.stream(1, 1, 0, b) for b in range(count)]
        statistics, samples = transcription(x, d, kind, case, streams, **given)
        observed, first, inner = statistics[0], statistics[1:], []
        for b, sample in enumerate(samples):
            draws = range(count if refinement == "double" else 1)
            streams = [oracle.stream(1, 1, 0, b, SECOND_LEVEL, j) for j in draws]
            levels = np.c_[difference(sample, given.get("b", d[0]) - d[0]), x[:, 1:]]
            refitted, _ = transcription(levels, d, kind, case, streams, **given)
            inner.append(refitted[1:])
        inner, extreme = np.array(inner), (first >= observed).sum(axis=0)
        if refinement == "double":
            counts = ((inner >= first[:, None]).sum(axis=1) <= extreme).sum(axis=0)
        elif refinement == "fast_double_2":
            counts = (2 * extreme - (inner[:, 0] >= observed).sum(axis=0)).clip(0, count)
        else:
            falling = np.vstack([-np.sort(-inner[:, 0], axis=0), np.full(len(observed), -np.inf)])
            counts = (first > falling[extreme, range(len(observed))]).sum(axis=0)
        options = (
            paper_settings(kind) | {"replications": count, "seed": 1, "deterministic": case} | given
        )
        result = TESTS[kind](x, d=d, refinement=refinement, **options)
        assert_allclose(result.pvalues if kind == "f" else result.pvalue, (counts + 1) / 10)
        moved |= result.pvalue != result.plain_pvalue
    assert moved


def test_a_refined_pvalue_is_no_smaller_than_the_draws_can_show():
    options, floored = QUICK | {"refinement": "fast_double_2"}, 0
    for seed in range(20):
        z = walks(60, 1, seed=seed)
        result = cb.fractional_test(np.hstack([z + noise(60, 1, seed=99), z]), **options)
        pvalues = result.to_frame()["pvalue"]
        assert pvalues.min() >= 0.01 and "<0.0001" not in result.summary()
        floored += pvalues.min() == 0.01
    assert floored


@pytest.mark.parametrize("kind", TESTS)
@pytest.mark.parametrize("case", ["none", "constant", "trend"])
@pytest.mark.parametrize("refinement", [None, "fast_double"])
def test_level_scale_trend_and_threads_change_nothing(kind, case, refinement):
    x, options = walks(100, 2, seed=2), QUICK | {"deterministic": case, "refinement": refinement}
    moved = (
        x
        + (case != "none") * np.array([1e4, -7])
        + (case == "trend") * np.outer(range(100), [3, -1])
    )
    plain, other = (
        TESTS[kind](x, threads=1, **options),
        TESTS[kind](moved * [1e12, 1e-9], threads=7, **options),
    )
    assert other.pvalue == plain.pvalue
    assert_allclose(other.null_distribution, plain.null_distribution, rtol=1e-5)


@pytest.mark.parametrize("scheme", ["iid", "wild", "wild_normal", "wild_mammen", "gaussian"])
def test_the_two_nulls_are_opposite(scheme):
    apart = cb.fractional_difference(noise(400, 2, seed=5), -1.1)
    together, options = apart[:, [0]] + noise(400, 2), QUICK | {"bootstrap": scheme}
    assert cb.fractional_test(together, **options).cointegrated
    assert not cb.fractional_test(apart, **options).cointegrated
    options["max_adjustment"] = -0.5
    assert cb.shin_test(together, **options).pvalue > 0.05 >= cb.shin_test(apart, **options).pvalue


@pytest.mark.parametrize("kind", TESTS)
@pytest.mark.parametrize("refinement", ["fast_double", "fast_double_2", "double"])
def test_refinements_keep_the_plain_pvalue(kind, refinement):
    refined = TESTS[kind](US, deterministic="trend", refinement=refinement, **QUICK)
    assert refined.plain_pvalue == TESTS[kind](US, deterministic="trend", **QUICK).pvalue
    assert abs(refined.pvalue - refined.plain_pvalue) < 0.2
    assert json.loads(json.dumps(refined.to_dict(), allow_nan=False))["dependent"] == "consumption"
    assert "the residual" in pickle.loads(pickle.dumps(refined)).summary()
    plt.close(refined.plot())


def test_orders_are_given_or_estimated_and_notes_warn():
    result = cb.fractional_test(US, d={"income": 1.0}, arfima=(0, 0), **QUICK)
    assert_allclose(result.d, [cb.estimate_memory(US.consumption).d, 1.0], rtol=1e-6)
    assert has_note(result, "cannot cointegrate") and has_note(result, "drift")
    assert has_note(cb.fractional_test(US, deterministic="none", **QUICK), "far from zero")
    z = walks(300, 1, seed=1)
    assert not cb.fractional_test(np.hstack([z + noise(300, 1), z]), **QUICK).notes
    assert cb.shin_test(US, **QUICK).d.nunique() == 1
    assert has_note(cb.fractional_test(walks(100, 2), d=0.7, **QUICK), "too rarely")
    assert has_note(cb.shin_test(walks(100, 2), d=0.7, **QUICK), "too often")


@pytest.mark.parametrize("kind", TESTS)
def test_the_default_model_of_d_is_recorded_and_suits_the_data(kind):
    x = walks(100, 2)
    result = TESTS[kind](x, **QUICK)
    assert (result.arfima, result.bootstrap) == ((2, 0), "wild")
    named = TESTS[kind](x, arfima=(2, 0), **QUICK)
    assert_array_equal(result.null_distribution, named.null_distribution)
    assert TESTS[kind](x, d=1, **QUICK).arfima == (0, 0)
    assert TESTS[kind](noise(100, 2), **QUICK).arfima == (0, 0)
    assert TESTS[kind](x[:25], **QUICK).arfima == (1, 0)


def test_autocorrelated_changes_do_not_pass_for_cointegration():
    shocks = noise(200, 100, 2) + 1.5 * noise(200, 100, 1, seed=1)
    samples = lfilter([1], [1, -0.7], shocks, axis=1).cumsum(axis=1)

    def size(**options):
        return np.mean([cb.fractional_test(x, **QUICK, **options).cointegrated for x in samples])

    assert size() < 0.12 < size(arfima=(0, 0))


def test_the_default_residual_d_can_be_zero():
    z = walks(2000, 1, seed=1)
    assert abs(cb.shin_test(np.hstack([z + noise(2000, 1), z]), **QUICK).residual_d) < 0.15


@pytest.mark.parametrize(("rows", "cap"), [(50, -0.5), (100, -0.4), (500, -0.08), (2500, -0.025)])
def test_the_default_cap_shrinks_with_the_sample(rows, cap):
    result = cb.shin_test(walks(rows, 2), **QUICK)
    assert result.max_adjustment == pytest.approx(cap)
    named = cb.shin_test(walks(rows, 2), max_adjustment=cap, **QUICK)
    assert_allclose(result.null_distribution, named.null_distribution)


def test_a_cap_that_binds_is_not_taken_for_proof_of_long_memory():
    z = walks(1000, 1, seed=1)
    slow = np.hstack([z + lfilter([1], [1, -0.95], noise(1000, 1, seed=3), axis=0), z])
    capped, free = (cb.shin_test(slow, max_adjustment=cap, **QUICK) for cap in (-0.9, -0.01))
    assert capped.adjustment == free.adjustment == pytest.approx(-0.05, abs=0.03)
    assert "long memory or slow adjustment" in " ".join(capped.summary().split())
    assert has_note(capped, "cap binds") and not has_note(free, "cap binds")
    assert free.pvalue > 0.05
    regression = cb.shin_test(slow, method="regression", **QUICK)
    assert regression.adjustment is None and regression.max_adjustment is None
    assert "long memory or slow adjustment" in " ".join(regression.summary().split())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cb.fractional_difference([1, np.nan, 2], 0.5), "blank in row 1"),
        (lambda: cb.fractional_difference([1, 2], np.inf), "finite"),
        (lambda: cb.fractional_difference(np.ones(9999), -900), "overflows"),
        (lambda: cb.estimate_memory(US), "one series"),
        (lambda: cb.estimate_memory(np.arange(50)), "exact trend"),
        (lambda: cb.estimate_memory(noise(10)), "at least 20 rows"),
        (lambda: cb.estimate_memory(US.income, arfima=(1, 0, 1)), r"\(p, q\)"),
        (lambda: cb.fractional_test(US, leverage=True), "no option 'leverage'"),
        (lambda: cb.fractional_test(US, bootstrap=None), "no asymptotic tables"),
        (lambda: cb.fractional_test(US, d=[1]), "one for each"),
        (lambda: cb.fractional_test(US, d={"incme": 1}), "did you mean 'income'"),
        (lambda: cb.fractional_test(US, d=1, arfima="bic"), "drop one"),
        (lambda: cb.fractional_test(US, leads_lags=90), "at least 285 rows"),
        (lambda: cb.fractional_test(US.assign(twice=2 * US.income)), "'income', 'twice'"),
        (lambda: cb.fractional_test(US, leads_lags=(1, 2, 3)), r"pair \(leads, lags\)"),
        (lambda: cb.fractional_test(US, leads_lags=(190, 0)), "190 leads and 0 lags"),
        (lambda: cb.fractional_test(US, arfima=[(1, 0)]), "one for each"),
        (lambda: cb.fractional_test(US, arfima={"incme": (1, 0)}), "did you mean 'income'"),
        (lambda: cb.fractional_test(US, arfima={1: "bic"}, d={1: 1}), "given for income"),
        (lambda: cb.fractional_rank_test(US, replications="auto"), "give a number"),
        (lambda: cb.shin_test(US, b=0), "above 0"),
        (lambda: cb.shin_test(US, b=1.1, d=1), "smaller b"),
        (lambda: cb.shin_test(US, d=[1.2, 1]), "regressors only"),
        (lambda: cb.shin_test(US, max_adjustment=0.5), "between -2 and 0"),
        (lambda: cb.shin_test(US, method="regression", max_adjustment=-1), "drop one"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(cb.InputError, match=message):
        call()
