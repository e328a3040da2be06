import json

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from conftest import has_note, walks
from functions import FUNCTIONS, notes
from numpy.testing import assert_allclose, assert_array_equal

DAYS = pd.DataFrame(walks(70, 4), pd.bdate_range("2024-01-01", periods=70), list("abcd"))
HOLIDAYS = DAYS.copy()
HOLIDAYS.iloc[[10, 11, 40], 0] = np.nan
MONTHS = HOLIDAYS.set_axis(pd.period_range("2010-01", periods=70, freq="M"))
QUICK = {"lags": 1, "replications": 19, "seed": 1}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_drops_holidays_and_obeys_gaps(name):
    function = FUNCTIONS[name]
    expected = function.numbers(function(HOLIDAYS.dropna()))
    result = function(HOLIDAYS)
    assert_allclose(function.numbers(result), expected)
    assert "rows with blanks were dropped" in notes(result)
    assert_allclose(function.numbers(function(MONTHS, gaps="drop")), expected)
    for data, gaps in [(HOLIDAYS, "raise"), (MONTHS, None)]:
        with pytest.raises(cb.InputError, match="'a' is blank in row.*gaps='drop'"):
            function(data, gaps=gaps)


def test_the_functions_of_one_series_take_gaps():
    series = HOLIDAYS["a"]
    assert cb.estimate_memory(series).d == cb.estimate_memory(series.dropna()).d
    filtered = cb.fractional_difference(MONTHS["a"], 0.4, gaps="drop")
    assert_array_equal(filtered.dropna(), cb.fractional_difference(series.dropna(), 0.4))
    assert filtered.isna().sum() == 3


def test_a_long_run_of_blank_days_is_no_holiday():
    halted = DAYS.copy()
    halted.iloc[20:31, 1] = np.nan
    with pytest.raises(cb.InputError, match="first of 11 rows"):
        cb.rank_test(halted, **QUICK)


def test_regressors_lose_the_same_rows():
    exog = pd.Series(walks(70, 1, seed=4)[:, 0], DAYS.index, name="x")
    found, expected = (cb.vecm(data, 1, exog=exog).loglik for data in [HOLIDAYS, HOLIDAYS.dropna()])
    assert found == expected


def test_windows_and_groups_speak_only_of_their_own_rows():
    skipping = DAYS.set_axis(pd.period_range("2010-01", periods=71, freq="M").delete(5))
    for data, word in [(skipping, "skip"), (HOLIDAYS[:39], "dropped")]:
        rows = cb.rolling(data[["a", "b"]], 20, step=15, **QUICK)["notes"]
        assert [word in " ".join(row) for row in rows[:2]] == [True, False]
    groups = cb.screen(HOLIDAYS, **QUICK)
    assert list(groups["nobs"]) == [66, 66, 66, 69, 69, 69]
    assert not has_note(cb.rank_test(skipping.assign(a=skipping["a"][8:]), **QUICK), "skip")


def test_no_number_is_lost_to_a_repeated_label():
    data = pd.DataFrame(walks(60, 2), ["x", "y"] * 30, ["a", "trend"])
    fit = cb.vecm(data, 1, lags=1, deterministic="restricted_trend")
    stored = fit.to_dict()
    assert list(stored["beta"]["relation 1"]) == ["a", "trend", "trend (2)"]
    assert list(stored["beta"]["relation 1"].values()) == list(fit.beta.iloc[:, 0])
    assert list(stored["residuals"]["a"].values()) == list(fit.residuals["a"])
    relation = cb.screen(data, deterministic="restricted_trend", **QUICK)["relation"][0]
    assert_allclose(list(relation.values()), fit.beta.iloc[:, 0])
    window = cb.rolling(data, 60, deterministic="restricted_trend", **QUICK)["relation"].iloc[0]
    assert window == pytest.approx(relation)


def run(capsys, *words):
    status = main(["rank", *map(str, words), "--lags", "2", "--bootstrap", "none", "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) if status == 0 else printed.err


def test_several_files_are_joined_on_their_dates(tmp_path, capsys):
    prices = HOLIDAYS.rename_axis("Date")
    prices["a"].dropna()[::-1].rename("Close").to_frame().assign(Open=1.5).to_csv(
        tmp_path / "AAA.csv"
    )
    prices["b"][3:].rename("Close").to_frame().assign(Open=2.5).to_csv(tmp_path / "BBB.csv")
    prices[["c", "d"]].to_csv(tmp_path / "both.csv")
    first, second, both = (tmp_path / name for name in ["AAA.csv", "BBB.csv", "both.csv"])

    def statistics(data):
        return pytest.approx(list(cb.rank_test(data, lags=2, bootstrap=None).statistics))

    found = run(capsys, first, second, "--columns", "Close")
    assert found["series"] == ["AAA", "BBB"]
    assert list(found["statistics"].values()) == statistics(prices[["a", "b"]][3:])
    found = run(capsys, first, both, "--columns", "d,Close")
    assert list(found["statistics"].values()) == statistics(prices[["d", "a"]])

    MONTHS[["b"]].rename_axis("Date").to_csv(tmp_path / "monthly.csv")
    assert "both.csv is daily, monthly.csv is monthly" in run(
        capsys, both, tmp_path / "monthly.csv"
    )
    prices[["b"]].shift(400, "D").to_csv(tmp_path / "later.csv")
    assert "share no date" in run(capsys, both, tmp_path / "later.csv")
