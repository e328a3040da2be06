"""The cointegrating regressions."""

import json
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose
from scipy.signal import lfilter

REFERENCE = json.loads((Path(__file__).parent / "reference" / "long_run.json").read_text())
METHODS = ["dols", "fmols", "ccr", "imols"]
QUICK = {"replications": 199, "bias_replications": 49, "seed": 1}
MONEY = danish_series()[["lrm", "lry", "ibo"]]


def related(rows, seed=0, persistence=0.6):
    """y1 = 2 + y2 - y3 / 2, with an error that is correlated with the changes in y2."""
    x, shocks = walks(rows, 2, seed), np.random.default_rng([1, seed]).standard_normal(rows)
    error = lfilter([1], [1, -persistence], shocks + 0.5 * np.diff(x[:, 0], prepend=0))
    return np.c_[2 + x @ [1, -0.5] + error, x]


@pytest.mark.parametrize("row", REFERENCE["values"])
def test_the_values_are_those_of_other_packages(row):
    data = getattr(cb.datasets, row["data"])()[row["columns"]]
    options = {name: row[name] for name in ["method", "bandwidth", "deterministic"]}
    fit = cb.long_run(data, bootstrap=None, **options, **row["orders"])
    assert_allclose(fit.coefficients, row["coefficients"], rtol=1e-6)
    assert_allclose(fit.stderr, row["stderr"], rtol=1e-6)


def dols(data, leads, lags, rows, terms):
    changes = np.diff(data[:, 1:], axis=0, prepend=np.nan)
    shifted = [changes[rows + shift] for shift in range(-lags, leads + 1)]
    regressors = np.column_stack([data[rows, 1:], terms[rows], *shifted])
    coefficients, [squares], *_ = np.linalg.lstsq(regressors, data[rows, 0])
    return coefficients, squares


def test_dols_with_every_term_is_a_plain_regression():
    data, time = related(80), np.arange(80)
    outside, inside = np.sin(time), np.cos(time / 3)
    seasons = np.eye(4)[time % 4, :3] - 0.25
    terms = np.c_[np.ones(80), time >= 40, inside, seasons, outside, time == 20]
    fit = cb.long_run(
        data,
        leads=2,
        lags=1,
        seasons=4,
        breaks=40,
        outliers=20,
        exog={"outside": outside},
        restricted_exog={"inside": inside},
        bootstrap=None,
    )
    expected = dols(data, 2, 1, np.arange(2, 78), terms)[0]
    assert_allclose(fit.coefficients, expected[:5], rtol=1e-8)
    assert fit.nobs == 76
    gap, others = data[:, 0] - np.c_[data[:, 1:], terms[:, :3]] @ expected[:5], terms[:, 3:]
    assert_allclose(fit.spread, gap - others @ np.linalg.lstsq(others, gap)[0], atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_bic_chooses_the_leads_and_lags_on_common_rows(seed):
    data, rows = related(120, seed, persistence=0.8), np.arange(4, 117)

    def bic(orders):
        squares = dols(data, *orders, rows, np.ones(120))[1]
        return len(rows) * np.log(squares) + 2 * sum(orders) * np.log(len(rows))

    fit = cb.long_run(data, max_lags=3, bootstrap=None)
    assert (fit.leads, fit.lags) == min(np.ndindex(4, 4), key=bic)
    given = cb.long_run(data, leads=fit.leads, lags=fit.lags, bootstrap=None)
    assert_allclose(fit.coefficients, given.coefficients)
    assert fit.chosen == ("leads", "lags", "bandwidth") and given.chosen == ("bandwidth",)


@pytest.mark.parametrize("method", METHODS)
def test_an_interval_ends_where_the_test_begins_to_reject(method):
    fit = cb.long_run(related(70), method=method, **QUICK | {"replications": 999})
    assert fit.lower["y2"] < 1 < fit.upper["y2"]
    for bound in [fit.lower["y2"], fit.upper["y2"]]:
        assert fit.test(f"y2 = {bound}").pvalue == pytest.approx(0.1, abs=0.02)
    assert (fit.upper - fit.lower > 2 * 1.645 * fit.stderr).all()


def test_the_wald_statistic_of_one_coefficient_is_its_squared_t_value():
    fit = cb.long_run(MONEY, **QUICK)
    test = fit.test("lry = 1")
    assert test.statistic == pytest.approx(((fit.coefficients.lry - 1) / fit.stderr.lry) ** 2)
    assert fit.test("2*lry = 2").statistic == pytest.approx(test.statistic)
    both = fit.test("lry = 1; ibo = 0")
    assert both.df == 2 and both.statistic > test.statistic


def test_the_test_holds_its_size_where_the_textbooks_does_not():
    options = {"replications": 39, "bias_replications": 19, "threads": 1}
    fits = (cb.long_run(related(50, seed, 0.8), seed=seed, **options) for seed in range(120))
    tests = [fit.test("y2 = 1") for fit in fits]
    assert np.mean([test.pvalue <= 0.05 for test in tests]) < 0.11
    assert np.mean([test.asymptotic_pvalue <= 0.05 for test in tests]) > 0.25


def test_threads_change_nothing():
    one, two = (cb.long_run(MONEY, threads=threads, **QUICK) for threads in [1, 2])
    assert one.to_frame().equals(two.to_frame())


def test_unrelated_walks_may_be_spurious():
    unrelated, real = (cb.long_run(x, bootstrap=None) for x in [walks(100, 3), related(100)])
    assert unrelated.may_be_spurious and has_note(unrelated, "spurious")
    assert "may be spurious" in unrelated.summary()
    assert not real.may_be_spurious and "spurious" not in real.summary()


def test_a_relation_among_the_regressors_is_none_of_the_dependent_series():
    for seed in range(5):
        fit = cb.long_run(np.c_[walks(200, 1, seed + 9), related(200, seed)], bootstrap=None)
        assert fit.may_be_spurious and has_note(fit, "among themselves")


def test_bounds_that_the_test_does_not_confirm_get_a_note():
    weak, strong = (cb.long_run(x, **QUICK) for x in [MONEY, related(150)])
    assert weak.test("lry = 100").pvalue > 0.1 and has_note(weak, "say little about lry")
    assert not has_note(strong, "say little")


def test_the_comparison_holds_each_estimators_own_result():
    table = cb.long_run(MONEY, dependent="lrm", **QUICK).compare()
    for method in METHODS:
        own = cb.long_run(MONEY, method=method, **QUICK)
        assert_allclose(table.coefficients[method], own.coefficients[:2])
        assert_allclose(table.upper[method], own.upper[:2])
    beta = cb.vecm(MONEY, 1, lags="bic", deterministic="constant").beta.iloc[1:, 0]
    assert_allclose(table.coefficients["johansen"], -beta)
    assert ((table.lower < table.coefficients) & (table.coefficients < table.upper)).all(axis=None)


def test_inverted_intervals_of_beta_are_wider_than_the_textbooks():
    fit = cb.vecm(related(80), 1, lags=2)
    inverted, plain = (fit.intervals(invert=x, replications=399, seed=1) for x in [True, False])
    free = inverted.beta[1:]
    assert (free.upper - free.lower > 2 * 1.645 * fit.beta_stderr.iloc[1:, 0].to_numpy()).all()
    assert (free.lower < [-1, 0.5]).all() and (free.upper > [-1, 0.5]).all()
    assert inverted.alpha.equals(plain.alpha) and not inverted.beta.equals(plain.beta)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fmols", "leads": 1}, "DOLS"),
        ({"method": "dynamic"}, "method"),
        ({"leads": 30, "lags": 30}, "rows"),
        ({"bandwidth": -1}, "at least 0"),
        ({"coverage": 90}, "between 0 and 1"),
        ({"dependent": "lrn"}, "did you mean"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.long_run(MONEY, **options)


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [("lrm = 1", "lrm"), ("lry = 1; lry = 2", "contradict"), (1, "write")],
)
def test_bad_hypotheses_are_named(hypothesis, message):
    with pytest.raises(cb.InputError, match=message):
        cb.long_run(MONEY, bootstrap=None).test(hypothesis)


def test_the_command_gives_the_functions_numbers(capsys):
    flags = ["--example", "danish", "--columns", "lrm,lry,ibo", "--method", "ccr", "--seed", "1"]
    main(["long-run-test", *flags, "--replications", "99", "--hypothesis", "lry = 1", "--json"])
    test = cb.long_run(MONEY, method="ccr", replications=99, seed=1).test("lry = 1")
    assert json.loads(capsys.readouterr().out)["pvalue"] == test.pvalue
