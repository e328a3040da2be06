import json
import re
from pathlib import Path

import cointboot as cb
import numpy as np
import oracle
import pandas as pd
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal

REFERENCE = json.loads((Path(__file__).parent / "reference" / "events.json").read_text())
DANISH, CASES = danish_series(), {"rc": "restricted_constant", "rt": "restricted_trend"}
MODELS = {
    "danish": (DANISH, {"lags": 2, "seasons": 4}, ["ibo", "ide"]),
    "us_macro": (cb.datasets.us_macro()[["consumption", "investment", "gdp"]], {"lags": 3}, "gdp"),
}
POINT, DRAWS = {"bootstrap": None}, {"seed": 3, "replications": 19, "bias_replications": 5}


@pytest.mark.parametrize(
    ("kind", "name", "case", "expected"),
    [
        (kind, name, case, trace)
        for kind, table in REFERENCE.items()
        for name, cases in table["values"].items()
        for case, trace in cases.items()
        if case != "spec"
    ],
)
def test_statistics_match_pvars(kind, name, case, expected):
    data, options, given = MODELS[name]
    result = cb.rank_test(
        data,
        deterministic=CASES[case[:2]],
        breaks=[data.index[int(row) - 1] for row in re.findall(r"\d+", case)],
        weakly_exogenous=given if "partial" in kind else None,
        **options | POINT,
    )
    assert_allclose(result.statistics, expected, rtol=1e-6)
    assert result.rank is None and result.pvalues.isna().all() and has_note(result, "withheld")
    assert "needs a bootstrap" in result.summary()


def test_breaks_and_outliers_are_their_dummies_in_draws_and_forecasts():
    x, time = walks(70, 3), np.arange(73)
    outside = np.column_stack([time >= 30, time == 30, time == 31, time == 50]).astype(float)
    inside = np.maximum(time - 30, 0.0)
    model = {"lags": 2, "deterministic": "restricted_trend"}
    ours, by_hand = (
        {"breaks": 30, "outliers": [50]},
        {"exog": outside[:70], "restricted_exog": inside[:70]},
    )
    first, second = (cb.rank_test(x, **model, **terms, **DRAWS) for terms in [ours, by_hand])
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-7)
    expected = second.fit(1).forecast(3, exog=outside[70:], restricted_exog=inside[70:], **DRAWS)
    assert_allclose(first.fit(1).forecast(3, **DRAWS).upper, expected.upper, rtol=1e-7)
    assert_allclose(*(cb.simulate(each.fit(1), 70, seed=1) for each in [first, second]), atol=1e-7)


@pytest.mark.parametrize("case", ["restricted_constant", "constant", "restricted_trend", "trend"])
def test_a_shift_at_the_break_changes_no_statistic(case):
    x, time = walks(70, 3), np.arange(70)[:, None]
    shift = (time >= 30) * ([9, -4, 2] + case.endswith("trend") * time * [1, 0, 2])
    options = {"lags": 3, "deterministic": case, "breaks": [30], **POINT}
    assert_allclose(
        *(cb.rank_test(each, **options).statistics for each in [x, x + shift]), rtol=1e-7
    )


@pytest.mark.parametrize("case", ["restricted_constant", "constant", "restricted_trend", "trend"])
def test_longer_lags_do_not_see_the_shift_either(case):
    x, time = walks(70, 3), np.arange(70)[:, None]
    shift = (time >= 30) * ([90, -40, 20] + case.endswith("trend") * time * [1, 0, 2])
    model = {"deterministic": case, "breaks": [30]}
    draws = {"replications": 19, "seed": 3}
    plain, shifted = (cb.vecm(y, 1, lags=2, **model).granger("y1", **draws) for y in [x, x + shift])
    assert shifted.statistic == pytest.approx(plain.statistic, rel=1e-7)
    assert_allclose(shifted.null_distribution, plain.null_distribution, rtol=1e-6)
    plain, shifted = (cb.rank_test(y, lags="auto", **model, **DRAWS) for y in [x, x + shift])
    assert shifted.lags == plain.lags
    assert_allclose(shifted.statistics, plain.statistics, rtol=1e-7)
    assert_allclose(shifted.null_distribution, plain.null_distribution, rtol=1e-6)


@pytest.mark.parametrize("case", [*CASES.values(), "constant"])
def test_the_spread_follows_the_break(case):
    x = walks(70, 2)
    shifted = x + (np.arange(70)[:, None] >= 30) * [9, -4]
    spreads = (
        cb.vecm(each, 1, lags=2, deterministic=case, breaks=30).spread() for each in [x, shifted]
    )
    first, second = (np.diff(spread, axis=0) for spread in spreads)
    # Under a restricted trend the shift lies outside the relation, and so stays in the spread.
    rows = np.arange(69) != 29 if case == "restricted_trend" else slice(None)
    assert_allclose(first[rows], second[rows], atol=1e-7)


def test_a_partial_system_is_the_whole_one_with_rows_of_alpha_at_zero():
    partial = cb.vecm(DANISH, 1, lags=2, weakly_exogenous=["lry", "ide"])
    restricted = cb.vecm(DANISH, 1, lags=2, alpha="lry = 0; ide = 0")
    assert_allclose(partial.to_frame(), restricted.to_frame(), rtol=1e-6, atol=1e-9)
    assert (partial.loglik, partial.aic) == pytest.approx((restricted.loglik, restricted.aic))
    assert_allclose(partial.irf(4, **DRAWS).lower, restricted.irf(4, **DRAWS).lower, atol=1e-7)
    test = cb.restriction_test(partial, beta="lrm + lry = 0", **DRAWS)
    assert test.df == 1
    assert test.statistic == pytest.approx(2 * (partial.loglik - test.restricted.loglik))


def test_partial_draws_match_the_transcription():
    x, fixed = walks(70, 3, seed=2), oracle.fixed_terms(70, "constant")
    result = cb.rank_test(x, lags=2, weakly_exogenous=[0], **DRAWS)

    def trace(y):
        changes = np.diff(y[:, :1], axis=0, prepend=np.nan)
        outside = np.hstack([fixed[0], changes, np.roll(changes, 1, axis=0)])
        return oracle.Fit(y[:, 1:], 2, (outside, np.roll(y[:, :1], 1, axis=0)), 0).ratios.sum()

    expected = [trace(y) for y in oracle.null_samples(x, 2, fixed, 0, **DRAWS)]
    assert_allclose(result.null_distribution[:, 0], expected, rtol=1e-6)
    assert list(result.statistics.index) == [0, 1]


def test_variable_tests_leave_out_what_is_assumed():
    result = cb.variable_tests(DANISH, 1, weakly_exogenous="ide", breaks="1983Q1", **DRAWS)
    assert list(result.pvalues["weak_exogeneity"].isna()) == [False, False, False, True]
    assert result.pvalues.notna().sum().sum() == 11 and has_note(result, "assumed")


def test_outliers_are_found_and_named():
    spiked = DANISH.copy()
    spiked.loc["1980Q2", "lry"] += 0.3
    result = cb.rank_test(spiked, lags=2, outliers="auto", **DRAWS)
    assert result.outliers == ("1980Q2", "1980Q3", "1980Q4") and has_note(result, "1980Q2")
    named = cb.rank_test(spiked, lags=2, outliers=result.outliers, **DRAWS)
    assert_array_equal(result.null_distribution, named.null_distribution)
    assert cb.vecm(walks(100, 3), 1, outliers="auto").outliers == ()


@pytest.mark.parametrize(
    ("index", "given", "name"),
    [
        (pd.period_range("2000-01", periods=60, freq="M"), "2002Q3", "2002-07"),
        (pd.date_range("2000-01-01", periods=60, freq="MS"), pd.Period("2002-07"), "2002-07-01"),
        (pd.period_range("1970", periods=60, freq="Y"), 2000, "2000"),
        (pd.Index(np.arange(1970, 2030)), "2000", "2000"),
    ],
)
def test_a_break_is_found_by_any_spelling_of_its_date(index, given, name):
    fit = cb.vecm(pd.DataFrame(walks(60, 2), index), 1, lags=1, breaks=given)
    assert (
        fit.breaks == (name,) and fit.loglik == cb.vecm(walks(60, 2), 1, lags=1, breaks=30).loglik
    )


def test_windows_and_groups_take_what_falls_in_them():
    x = pd.DataFrame(walks(120, 3), columns=list("abc"))
    rows = cb.rolling(x, 50, step=35, lags=1, breaks=[90], **DRAWS)
    for row, breaks in [(0, None), (2, [90])]:
        window = x[35 * row :][:50]
        expected = cb.rank_test(window, lags=1, breaks=breaks, **DRAWS).statistics[0]
        assert rows["statistic_0"].iloc[row] == expected
    pairs = cb.screen(x, lags=1, weakly_exogenous="c", **DRAWS)["statistic"]
    assert_allclose(
        pairs[0], cb.rank_test(x[["a", "b"]], lags=1, **POINT).statistics[0], rtol=1e-12
    )
    partial = cb.rank_test(x[["a", "c"]], lags=1, weakly_exogenous="c", **POINT)
    assert_allclose(pairs[1], partial.statistics[0], rtol=1e-12)


def test_a_study_of_a_fit_keeps_them():
    fit = cb.vecm(DANISH, 1, lags=2, breaks="1983Q1", weakly_exogenous="ide")
    result = cb.study(fit, runs=3, replications=19, seed=1)
    assert (result.options["breaks"], result.options["weakly_exogenous"]) == ([36], ["ide"])
    assert result.failed == 0


def test_the_command_takes_them(capsys):
    line = "rank --example danish --columns lrm,lry,ibo --breaks 1983Q1 --outliers auto --json"
    assert main([*line.split(), "--weakly-exogenous", "ibo", "--replications", "19"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["breaks"], printed["weakly_exogenous"]) == (["1983Q1"], ["ibo"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": "1999Q1"}, "no row of the sample.*1974Q1 to 1987Q3"),
        ({"breaks": [36]}, "no row of the sample"),
        ({"breaks": "1974Q2"}, "too near the start"),
        ({"breaks": "1987Q2"}, "too near the end"),
        ({"breaks": ["1980Q1", "1980Q3"]}, "too near the break before"),
        ({"breaks": "1980Q1", "deterministic": "none"}, "give it a constant"),
        ({"outliers": "1980"}, "4 rows"),
        ({"outliers": "atuo"}, "no row"),
        ({"weakly_exogenous": "ibbo"}, "did you mean 'ibo'"),
        ({"weakly_exogenous": list(DANISH)}, "every series"),
        ({"weakly_exogenous": ["lry", "ibo", "ide"], "rank": 2}, "only 1 of the series"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.vecm(DANISH, **{"rank": 1} | options)
