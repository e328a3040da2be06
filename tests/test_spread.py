import json

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from conftest import walks
from numpy.testing import assert_allclose

X = walks(80, 3)
TREND = {"lags": 2, "deterministic": "restricted_trend"}


def by_hand(fit, values):
    """For a model with a restricted trend, on rows that start where the sample does."""
    return np.c_[values, np.arange(len(values)) + 2] @ fit.beta.to_numpy()


@pytest.mark.parametrize("case", ["none", "constant", "restricted_constant", "restricted_trend"])
def test_the_spread_is_the_next_rows_relation(danish, case):
    fit = cb.vecm(danish, 2, lags=3, deterministic=case)
    assert fit.spread().index.equals(danish.index)
    pd.testing.assert_frame_equal(fit.spread().shift()[3:], fit.relations)
    pd.testing.assert_frame_equal(fit.spread(danish), fit.spread())


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990Q1", periods=80, freq="Q"),
        pd.date_range("1990-01-31", periods=80, freq="ME"),
        pd.date_range("1990-01-01", periods=80, freq="QS"),
        pd.date_range("2020-01-01", periods=80, freq="B"),
        pd.date_range("2020-01-03", periods=80, freq="W-FRI"),
        pd.date_range("2020-02-01", periods=80, freq="D", tz="Europe/Paris"),
        pd.date_range("2020-01-01", periods=80, freq="h"),
        pd.date_range("2020-03-26 12:00", periods=80, freq="h", tz="Europe/Paris"),
        pd.Index(1990 + np.arange(80) / 4),
        pd.RangeIndex(80),
    ],
    ids=lambda index: str(getattr(index, "freqstr", index.dtype)),
)
def test_the_trend_goes_on_by_date(index):
    data = pd.DataFrame(X, index, ["a", "b", "c"])
    fit = cb.vecm(data.iloc[5:55], 1, **TREND)
    expected = by_hand(fit, X) - 5 * fit.beta.to_numpy()[-1]
    for rows in [slice(1, None), slice(70, None), slice(79, 0, -7)]:
        assert_allclose(fit.spread(data.iloc[rows]), expected[rows], atol=1e-9)
    assert_allclose(fit.spread(data.iloc[-1]), expected[-1:], atol=1e-9)


def test_periods_and_dates_go_together_but_two_frequencies_do_not(danish):
    fit = cb.vecm(danish[:40], 1, **TREND)
    assert_allclose(fit.spread(danish[45:].to_timestamp(how="end")), by_hand(fit, danish)[45:])
    with pytest.raises(cb.InputError, match="the fit's frequency"):
        fit.spread(danish.set_axis(pd.period_range("1990-01", periods=55, freq="M")))


def test_undated_rows_follow_the_sample_unless_they_start_in_it():
    fit = cb.vecm(X[:50], 1, **TREND)
    for first in [0, 30, 50]:
        assert_allclose(fit.spread(X[first:]), by_hand(fit, X)[first:])
    assert_allclose(fit.spread(X[50]), by_hand(fit, X)[50:51])


def test_columns_are_found_by_name(danish):
    fit = cb.vecm(danish, 1, **TREND)
    other = danish.iloc[:, ::-1].assign(remark="text", extra=1.0)
    for data in [other, other.reset_index(), dict(danish.items()), danish.to_numpy()]:
        assert_allclose(fit.spread(data), fit.spread())
    with pytest.raises(cb.InputError, match="no columns called 'ibo'"):
        fit.spread(danish.drop(columns="ibo"))
    with pytest.raises(cb.InputError, match="has 3 columns"):
        fit.spread(X)


def test_a_blank_stays_in_its_row_and_an_infinity_is_refused(danish):
    fit = cb.vecm(danish, 1, lags=2)
    danish.iloc[7, 1] = np.nan
    assert list(np.flatnonzero(fit.spread(danish).isna())) == [7]
    with pytest.raises(cb.InputError, match="'lry' is infinite"):
        fit.spread(danish.fillna(np.inf))


def test_restricted_regressors_enter_at_their_own_date(danish):
    step = pd.Series(1.0 * (np.arange(55) > 35), danish.index, name="step")
    fit = cb.vecm(danish, 1, lags=2, restricted_exog=step)
    expected, late = np.c_[danish, step] @ fit.beta.to_numpy(), danish[30:]
    assert_allclose(fit.spread(), expected)
    assert_allclose(fit.spread(late.assign(step=step)), expected[30:])
    for given in [step, step.rename(None), step.to_numpy()[30:]]:
        assert_allclose(fit.spread(late, restricted_exog=given), expected[30:])
    with pytest.raises(cb.InputError, match="the relations hold step"):
        fit.spread(late)
    with pytest.raises(cb.InputError, match="no such regressors"):
        cb.vecm(danish, 1).spread(late, restricted_exog=step)


def test_the_subcommand_gives_the_spread(danish, capsys):
    line = "spread --example danish --columns lrm,lry,ibo,ide --rank 1 --lags 2 --json"
    assert main(line.split()) == 0
    found = json.loads(capsys.readouterr().out)["spread"]["relation 1"]
    assert list(found.values()) == list(cb.vecm(danish, 1, lags=2).spread()["relation 1"])
