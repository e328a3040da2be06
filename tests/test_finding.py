"""The one finding on single series, and the notes on what a rank hinges on."""

import pickle
import re

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from conftest import walks
from scipy.signal import lfilter

QUICK = {"replications": 99, "bias_replications": 19, "seed": 1}


def ar(rows, root, seed=0):
    return lfilter([1], [1, -root], np.random.default_rng([5, seed]).standard_normal(rows))


def step(rows):
    return (np.arange(rows) >= rows // 2).astype(float)


def kinds(result):
    return [note.kind for note in result.notes]


def shifting_beside_a_walk(seed, size=6):
    return pd.DataFrame(
        {"calm": ar(200, 0.5, seed) + size * step(200), "walk": walks(200, 1, seed)[:, 0]}
    )


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (cb.rank_test, {"breaks": [100]}),
        (cb.rank_test, {"breaks": [100], "weighting": "adaptive", "seasons": 4}),
        (cb.rank_test, {"restricted_exog": step(200)}),
        (cb.combined_test, {"breaks": [100]}),
        (cb.break_test, {}),
    ],
)
def test_a_series_that_is_stationary_around_a_break_is_no_relation(test, options):
    results = [test(shifting_beside_a_walk(seed), **QUICK, **options) for seed in range(20)]
    # At a rate of 5%, more than 3 of 20 come up once in 60 tries.
    assert sum(result.cointegrated for result in results) <= 3
    assert sum("calm" in result.stationary for result in results) >= 17


def test_a_screen_allows_for_the_break_in_a_stationary_series():
    data = np.c_[shifting_beside_a_walk(0)["calm"], walks(200, 4, 1)]
    found = cb.screen(data, breaks=[100], seed=1)
    with_calm = found[["y1" in group for group in found["series"]]]
    assert len(with_calm) == 4 and (with_calm["statistic"] > 25).all()
    assert not with_calm["cointegrated"].any()


def test_a_series_that_is_stationary_around_its_seasons_is_no_relation():
    data = np.c_[ar(160, 0.5) + np.tile([9, -4, 0, 7], 40), walks(160, 1)]
    result = cb.rank_test(data, seasons=4, **QUICK)
    assert (result.rank, result.stationary, result.cointegrated) == (1, ("y1",), False)


@pytest.mark.parametrize("test", [cb.rank_test, cb.combined_test, cb.break_test])
def test_the_notes_the_fields_and_the_verdict_are_one_finding(test):
    seen = set()
    for seed, root in enumerate([0.3, 0.78, 0.85, 0.9] * 6):
        trend = walks(100, 1, seed)[:, 0]
        result = test(np.c_[ar(100, root, seed) + trend * (seed % 3 == 0), trend], **QUICK)
        verdict, calm = result._report().verdict, result.stationary + result.trend_stationary
        assert ("stationary_series" in kinds(result)) == bool(calm)
        assert bool({"undecided_series", "full_rank"} & set(kinds(result))) == bool(
            result.undecided
        )
        assert result.cointegrated == (result.relations_shown > 0)
        assert bool(re.search("series (share|are cointegrated)", verdict)) == result.cointegrated
        assert not (result.cointegrated and (calm or result.undecided))
        seen.add((result.cointegrated, bool(calm)))
    assert seen == {(True, False), (False, True), (False, False)}


def test_the_finding_agrees_with_the_test_of_stationarity_in_the_model():
    compared = 0
    for seed in range(18):
        trend = walks(80, 1, seed)[:, 0]
        data = np.c_[ar(80, 0.6, seed) + 0.15 * seed * trend, trend]
        result = cb.rank_test(data, lags=1, **QUICK)
        pvalues = cb.variable_tests(data, 1, lags=1, replications=499, seed=2).pvalues
        largest = pvalues["stationarity"].max()
        if result.rank == 1 and not 0.005 < largest < 0.1:
            compared += 1
            assert result.cointegrated == (largest < 0.05)
    assert compared >= 8


def test_the_finding_does_not_depend_on_the_seed_the_units_or_the_order():
    data = pd.DataFrame(
        {"a": ar(120, 0.7), "b": walks(120, 1, 3)[:, 0], "c": walks(120, 1, 4)[:, 0]}
    )
    data["d"] = data["c"] + ar(120, 0.3, 1)
    for variant, seed in [
        (data, 1),
        (data, 2),
        (data * [1e9, 1, 1e-6, 3] + 5, 1),
        (data.iloc[:, ::-1], 1),
    ]:
        result = cb.rank_test(variant, lags=1, **QUICK | {"seed": seed})
        assert (result.rank, result.stationary, result.relations_shown) == (2, ("a",), 1)
        assert result.cointegrated and "shown to share 1 long-run relation" in str(result)


def test_a_test_of_no_cointegration_looks_past_a_stationary_series_for_a_relation():
    trend = walks(200, 1)[:, 0]
    beside = cb.combined_test(np.c_[ar(200, 0.2), trend, trend + ar(200, 0.6, 1)], **QUICK)
    assert (beside.stationary, beside.cointegrated) == (("y1",), True)
    alone = cb.combined_test(np.c_[ar(200, 0.2), ar(200, 0.3, 1), trend], **QUICK)
    assert (alone.stationary, alone.cointegrated) == (("y1", "y2"), False)


def test_series_whose_growth_slows_are_never_called_stationary():
    growth = np.linspace(1, 0.5, 500).cumsum()[:, None]
    results = [cb.rank_test(walks(500, 2, seed) * 0.5 + growth, **QUICK) for seed in range(6)]
    assert sum(result.rank > 0 for result in results) >= 4
    assert not any(result.stationary or "does not arise" in str(result) for result in results)


def test_full_rank_with_unit_roots_is_inconclusive():
    time = np.linspace(0, 1, 400)[:, None]
    data = walks(400, 2) * 0.3 - [1200, 300] * np.exp(-time * [1, 3])
    result = cb.rank_test(data, lags=1, **QUICK)
    assert (result.rank, result.cointegrated, result.stationary) == (2, False, ())
    assert "inconclusive" in result._report().verdict and "full_rank" in kinds(result)


def test_a_series_of_a_lower_order_is_no_fractional_relation():
    samples = (np.c_[ar(200, 0.5, seed), walks(200, 1, seed)] for seed in range(6))
    results = [cb.fcvar_rank_test(x, ranks="needed", replications=19, seed=1) for x in samples]
    assert sum(result.rank > 0 for result in results) >= 5
    assert sum(bool(result.relations_shown) for result in results) <= 1


def test_a_wild_first_row_makes_no_walk_stationary():
    for seed in [3, 4]:
        data = walks(60, 2, seed)
        data[0] += [10, -10]
        assert not cb.rank_test(data, lags=1, bootstrap="iid", **QUICK).stationary


def test_the_note_names_the_terms_that_a_series_is_stationary_around():
    result = cb.rank_test(shifting_beside_a_walk(0), breaks=[100], **QUICK)
    assert any("by itself, around the break: calm" in note for note in result.notes)


def test_a_weighted_test_says_each_thing_once():
    data = walks(150, 2)
    data[40:50, 0], data[90] = data[40, 0], data[90] + 40
    found = kinds(cb.rank_test(data, weighting="adaptive", **QUICK))
    assert found.count("stale_series") == found.count("outliers_downweighted") == 1


def test_without_a_chosen_rank_there_is_no_finding():
    result = cb.rank_test(walks(60, 3), ranks=[1], **QUICK)
    assert result.cointegrated is None and result.relations_shown is None
    assert pickle.loads(pickle.dumps(result)).cointegrated is None


def test_a_rolling_window_has_the_finding_of_the_rank_test():
    trend = walks(240, 1)[:, 0]
    data = np.c_[ar(240, 0.4) + trend * (np.arange(240) >= 120), trend]
    frame = cb.rolling(data, 120, step=120, lags=1, **QUICK)
    assert frame["rank"].tolist() == [1, 1] and frame["cointegrated"].tolist() == [False, True]


def test_a_price_that_is_carried_forward_gets_a_note():
    data = walks(200, 2)
    assert "stale_series" not in kinds(cb.rank_test(data, **QUICK))
    data[150:, 0] = data[150, 0]
    [note] = [note for note in cb.rank_test(data, **QUICK).notes if note.kind == "stale_series"]
    assert "50 rows on end: y1" in note
    assert note in cb.rolling(data, 200, **QUICK)["notes"].iloc[0]


def test_a_finding_that_hinges_on_the_lags_names_the_orders_and_their_pvalues():
    noted = 0
    for seed in range(40):
        changes = lfilter(
            [1], [1, 0.45], np.random.default_rng(seed).standard_normal((60, 2)), axis=0
        )
        data = changes.cumsum(axis=0)
        notes = cb.rank_test(data, ranks=[0], **QUICK).notes
        for note in [note for note in notes if note.kind == "hinges_on_lags"]:
            quoted = {int(k): float(p) for p, k in re.findall(r"([\d.]+) in a VAR\((\d)\)", note)}
            assert len(quoted) == 2 and min(quoted.values()) <= 0.05 < max(quoted.values())
            for order, pvalue in quoted.items():
                known = cb.rank_test(data, ranks=[0], lags=order, replications=999, seed=1)
                assert abs(known.pvalues[0] - pvalue) < 0.06
            noted += 1
    assert noted >= 2


def test_a_clear_finding_does_not_hinge_on_the_lags():
    trend = walks(300, 1)[:, 0]
    result = cb.rank_test(np.c_[trend + ar(300, 0.5), trend], **QUICK)
    assert result.cointegrated and "hinges_on_lags" not in kinds(result)


def test_the_summary_says_why_a_default_critical_value_is_not_a_tables(danish):
    assert "not those of a table" in " ".join(str(cb.rank_test(danish, **QUICK)).split())
    assert "Critical values" not in str(cb.rank_test(danish, lags=2, **QUICK))


def test_withheld_tables_name_only_the_terms_that_the_model_has(danish):
    [note] = [
        n
        for n in cb.rank_test(danish, breaks=["1983Q1"], lags=1, **QUICK).notes
        if n.kind == "no_tables"
    ]
    assert note.endswith("do not apply with breaks.")


def test_under_an_omitted_drift_the_verdict_is_that_of_the_same_test_with_a_constant():
    data = cb.datasets.us_macro()[["investment", "gdp"]]
    options = {"statistic": "symmetric", **QUICK}
    lacking = cb.rank_test(data, deterministic="restricted_constant", **options)
    assert lacking.omitted_drift and lacking.cointegrated
    assert cb.rank_test(data, **options).cointegrated


def test_the_fcvar_rank_test_says_when_the_lag_order_decides():
    rates, options = cb.datasets.danish()[["ibo", "ide"]], {"replications": 99, "seed": 1}
    result = cb.fcvar_rank_test(rates, **options)
    assert result.cointegrated is False and "hinges_on_lags" in kinds(result)
    assert "later_rejection" in kinds(result)
    unrelated = cb.fcvar_rank_test(walks(60, 2), ranks="needed", replications=19, seed=1)
    assert "hinges_on_lags" not in kinds(unrelated)
