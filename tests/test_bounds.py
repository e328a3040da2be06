"""The ARDL bounds test."""

import json
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from conftest import has_note, walks
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

REFERENCE = json.loads((Path(__file__).parent / "reference" / "ardl.json").read_text())["values"]
CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]


@pytest.mark.parametrize("case", [2, 3, 4, 5])
@pytest.mark.parametrize(
    ("name", "columns", "orders"),
    [
        ("danish", ["lrm", "lry", "ibo", "ide"], [3, 1, 3, 2]),
        ("us_macro", ["consumption", "income"], 2),
    ],
)
def test_the_values_are_those_of_r(name, columns, orders, case):
    data = getattr(cb.datasets, name)()[columns]
    result = cb.bounds_test(data, orders=orders, deterministic=CASES[case - 1], bootstrap=None)
    assert_allclose(result.statistics.f, REFERENCE[name][str(case)]["F"], rtol=1e-6)
    shared = REFERENCE[name]["3" if case <= 3 else "5"]
    assert (result.nobs, list(result.long_run.index)) == (shared["nobs"], shared["terms"])
    assert_allclose(result.statistics.t, shared["t"], rtol=1e-6)
    assert_allclose(result.long_run, shared["long_run"], rtol=1e-6)
    assert_allclose(result.long_run_stderr, shared["se"], rtol=1e-6)


def by_least_squares(data, orders, case):
    """The three statistics and the long-run slopes, from three regressions."""
    rows, changes = np.arange(max(orders), len(data)), np.diff(data, axis=0, prepend=np.nan)
    terms = [np.ones(len(rows)), rows][: [0, 1, 1, 2, 2][case - 1]]
    restricted = [terms.pop()] if case in (2, 4) else []
    for j, order in enumerate(orders):
        terms += [changes[rows - lag, j] for lag in range(j == 0, order)]
    own, *others = (data[rows - min(order, 1), j] for j, order in enumerate(orders))
    y = changes[rows, 0]

    def squares(columns):
        return np.linalg.lstsq(np.column_stack(columns), y)[1][0]

    full = [*terms, *restricted, own, *others]
    variance = squares(full) / (len(rows) - len(full))

    def f(kept):
        return (squares(kept) - squares(full)) / (len(full) - len(kept)) / variance

    adjustment, *slopes = np.linalg.lstsq(np.column_stack(full), y)[0][-len(orders) :]
    t = np.sign(adjustment) * np.sqrt(f([*terms, *restricted, *others]))
    return [f(terms), t, f([*terms, *restricted, own])], -np.array(slopes) / adjustment


@pytest.mark.parametrize("case", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("orders", [[1, 1, 1], [2, 0, 3], [3, 0, 0]])
def test_the_statistics_are_those_of_plain_regressions(case, orders):
    data = walks(60, 3) + 5
    result = cb.bounds_test(data, orders=orders, deterministic=CASES[case - 1], replications=19)
    statistics, slopes = by_least_squares(data, orders, case)
    assert_allclose(result.statistics, statistics, rtol=1e-8)
    assert_allclose(result.long_run[-2:], slopes, rtol=1e-8)
    assert_allclose(result.adjustment / result.adjustment_stderr, statistics[1], rtol=1e-8)
    assert np.isfinite(result.null_distribution).all()


@pytest.mark.parametrize(
    ("regressor_root", "f", "t"), [(1.0, 5.73, -3.22), (0.8, 4.94, -2.86)], ids=["I(1)", "I(0)"]
)
def test_critical_values_reach_the_bound_that_suits_the_regressor(regressor_root, f, t):
    """Pesaran, Shin and Smith (2001), tables CI(iii) and CII(iii), with one regressor."""
    found = []
    for seed in range(7):
        y, shocks = np.random.default_rng(seed).standard_normal((2, 600))
        # The tables are for series without a drift, and the draws keep that of the data.
        y, shocks = y - y.mean(), shocks - shocks.mean()
        data = np.c_[y.cumsum(), lfilter([1], [1, -regressor_root], shocks)]
        found.append(cb.bounds_test(data, orders=1, replications=1999, seed=1).critical_values)
    assert_allclose(np.median(found, axis=0)[:2], [f, t], rtol=0.05)


def equation(own, other, regressor_root=1.0):
    errors, shocks = np.random.default_rng(3).standard_normal((2, 200))
    x = lfilter([1], [1, -regressor_root], shocks)
    return {"y": lfilter([1], [1, -1 - own], other * np.r_[0, x[:-1]] + errors), "x": x}


@pytest.mark.parametrize(
    ("data", "verdict", "words"),
    [
        (equation(-0.4, 0.8), "cointegrated", "y is cointegrated with x"),
        (equation(0, 0), "no_relation", "no relation"),
        (equation(0, 0.6, 0.5), "degenerate_dependent", "not shown to adjust"),
        (equation(-0.5, 0), "degenerate_regressors", "reverts by itself"),
        (equation(-0.7, 0.6, 0.3), "stationary", "does not arise"),
    ],
)
def test_the_verdict_names_the_case(data, verdict, words):
    result = cb.bounds_test(data, replications=199, seed=1)
    assert (result.verdict, result.cointegrated) == (verdict, verdict == "cointegrated")
    assert words in " ".join(result.summary().split())
    table, signs = result.to_frame(), np.array([1, -1, 1])
    assert_array_equal(table.pvalue <= 0.05, signs * (table.statistic - table.critical_value) > 0)
    assert len(result.plot().axes) == 3


def test_a_stationary_dependent_series_gets_the_draws_of_its_own_null():
    result = cb.bounds_test(equation(-0.5, 0), orders=1, replications=1999, seed=1)
    # The 5% point of F(1, 195). Samples without any level would give about 7.
    assert result.critical_values.f_regressors == pytest.approx(3.89, rel=0.2)


def test_chosen_orders_give_the_textbook_statistics_but_other_draws(danish):
    chosen = cb.bounds_test(danish, replications=99, seed=1)
    given = cb.bounds_test(danish, orders=chosen.orders, replications=99, seed=1)
    assert_allclose(chosen.statistics, given.statistics)
    assert_allclose(chosen.long_run, given.long_run)
    assert not np.allclose(chosen.null_distribution, given.null_distribution)


def test_orders_follow_the_dependent_series(danish):
    by_name = {"lrm": 1, "ide": 0, "ibo": 3, "lry": 2}
    named = cb.bounds_test(danish, dependent="ibo", orders=by_name, replications=99, seed=1)
    moved = danish[["ibo", "lrm", "lry", "ide"]]
    listed = cb.bounds_test(moved, orders=[3, 1, 2, 0], replications=99, seed=1, threads=1)
    assert named.orders.to_dict() == by_name
    assert_array_equal(named.null_distribution, listed.null_distribution)


def test_without_a_bootstrap_pvalues_are_withheld(danish):
    result = cb.bounds_test(danish, bootstrap=None, exog={"step": np.arange(55) > 36})
    assert result.pvalues.isna().all() and result.statistics.notna().all()
    assert result.cointegrated is None and has_note(result, "withheld")


def test_a_series_called_trend_keeps_its_coefficient(danish):
    data = danish.rename(columns={"lry": "trend"})
    result = cb.bounds_test(data, deterministic="trend", bootstrap=None)
    assert len(result.to_dict()["long_run"]) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orders": [2, 1]}, "2 entries for 4 series"),
        ({"orders": 0}, "order of lrm is 0"),
        ({"orders": [1, 1, -1, 1]}, "at least 0"),
        ({"orders": "aic"}, "leave orders out"),
        ({"orders": 20}, "need at least"),
        ({"orders": 10**30}, "limit of"),
        ({"orders": {"lrm": 2}}, "lacks lry, ibo, ide"),
        ({"orders": {"lrmm": 2}}, "did you mean 'lrm'"),
        ({"orders": 2, "max_lags": 3}, "orders are given"),
        ({"dependent": "money"}, "The series are"),
    ],
)
def test_errors_name_the_cause(danish, options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.bounds_test(danish, **options)


@pytest.mark.parametrize(("typed", "orders"), [("2", 2), ("3,1,3,2", [3, 1, 3, 2])])
def test_the_command_gives_the_functions_result(danish, capsys, typed, orders):
    line = "bounds --example danish --columns lrm,lry,ibo,ide --replications 99 --seed 1 --json"
    assert main([*line.split(), "--orders", typed]) == 0
    expected = cb.bounds_test(danish, orders=orders, replications=99, seed=1)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()


def test_a_study_counts_each_test(danish):
    result = cb.study(cb.vecm(danish, 1, lags=2), "bounds_test", runs=4, seed=1, replications=19)
    assert list(result.pvalues) == ["all three", "f", "t", "f_regressors"]
    assert_array_equal(result.pvalues["all three"], result.pvalues.max(axis=1))
