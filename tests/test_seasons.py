"""Seasons follow the calendar. Each check is against dummies that are made from the dates."""

import dataclasses
import pickle

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._input.prepared import model_of
from conftest import has_note, walks
from numpy.testing import assert_allclose, assert_array_equal

DRAWS = {"replications": 19, "bias_replications": 5, "seed": 1}
ABSENT = [7, 23, 24, 51, 86]


def hours(start, **options):
    return pd.date_range(start, periods=150, freq="h", **options)


TRADING = pd.date_range("2024-01-02", periods=800, freq="h")
TRADING = TRADING[(TRADING.day_of_week < 5) & TRADING.hour.isin([9, 10, 13, 14])]
SCHOOL = pd.period_range("2000-09", periods=150, freq="M")
GULF = pd.bdate_range("2024-01-02", periods=99, freq="C", weekmask="Sun Mon Tue Wed Thu")
# The dates, the period, and the season of a date.
CALENDARS = {
    "weekdays": (pd.bdate_range("2024-01-03", periods=99), 5, lambda d: d.day_of_week),
    "weekday periods": (
        pd.bdate_range("2024-01-03", periods=99).to_period("D"),
        5,
        lambda d: d.day_of_week,
    ),
    "Sunday to Thursday": (GULF, 5, lambda d: (d.day_of_week + 1) % 7),
    "days": (pd.date_range("2024-01-03", periods=99), 7, lambda d: d.day_of_week),
    "quarters": (pd.period_range("1990Q2", periods=99, freq="Q"), 4, lambda d: d.quarter),
    "quarter ends": (pd.date_range("1990", periods=99, freq="BQE"), 4, lambda d: d.quarter),
    "decimal years": (pd.Index(1990 + np.arange(99) / 4), 4, lambda d: (d * 4).astype(int)),
    "months": (pd.date_range("1990-05", periods=99, freq="MS"), 12, lambda d: d.month),
    "weeks": (
        pd.date_range("2020-01-03", periods=99, freq="W-FRI"),
        13,
        lambda d: (d - pd.Timestamp(0)).days // 7,
    ),
    "hours": (hours("2024-01-03"), 24, lambda d: d.hour),
    "hours, as summer time ends": (hours("2024-10-22", tz="CET"), 24, lambda d: d.hour),
    "trading hours": (TRADING[:90], 4, lambda d: np.searchsorted([9, 10, 13, 14], d.hour)),
}


def dummies(seasons, period):
    """Centred, with the first row's season first."""
    seasons = np.asarray(seasons)
    return np.eye(period)[(seasons - seasons[0]) % period, :-1] - 1 / period


def seasonal(name, count=2):
    """Data that lack some rows, the period, and the right dummies."""
    dates, period, season = CALENDARS[name]
    dates = dates.delete(ABSENT)
    columns = dummies(season(dates), period)
    values = walks(len(dates), count) + np.cumsum(3 * columns[:, :1], axis=0)
    return pd.DataFrame(values, dates, list("abc")[:count]), period, columns


@pytest.mark.parametrize("name", CALENDARS)
def test_fits_draws_and_forecasts_have_the_calendars_dummies(name):
    data, period, columns = seasonal(name)
    ours = cb.rank_test(data, lags=2, seasons=period, **DRAWS)
    by_hand = cb.rank_test(data, lags=2, exog=columns, **DRAWS)
    assert_allclose(ours.null_distribution, by_hand.null_distribution, rtol=1e-6)
    fit = pickle.loads(pickle.dumps(ours)).fit(1)
    assert_allclose(fit.phi, by_hand.fit(1).phi, atol=1e-8)
    assert_allclose(fit.spread(data[20:]), by_hand.fit(1).spread()[20:], atol=1e-8)

    found = fit.forecast(12, **DRAWS)
    dates = data.index.append(found.mean.index)
    coming = dummies(CALENDARS[name][2](dates), period)[-12:]
    expected = by_hand.fit(1).forecast(12, exog=coming, **DRAWS)
    assert_allclose([found.mean, found.upper], [expected.mean, expected.upper], atol=1e-7)
    assert has_note(ours, "seasons=") == (name == "weeks")


@pytest.mark.parametrize("name", ["weekday periods", "Sunday to Thursday", "trading hours"])
def test_the_coming_dates_keep_to_the_working_days_and_hours(name):
    data, period, _ = seasonal(name)
    forecast = cb.vecm(data[:60], 1, lags=1, seasons=period).forecast(6, bootstrap=None)
    assert list(forecast.mean.index) == list(data.index[60:66])


def test_a_forecast_skips_the_holidays_that_the_index_knows():
    dates = pd.bdate_range("2024-01-01", "2024-05-24", freq="C", holidays=["2024-05-27"])
    changes = (
        np.diff(walks(len(dates) + 1, 2), axis=0) / 100 + 2.4 * (dates.day_of_week == 0)[:, None]
    )
    data = pd.DataFrame(changes.cumsum(axis=0), dates)
    path = cb.vecm(data, 0, lags=1, seasons=5).forecast(6, bootstrap=None).mean[["0"]]
    assert list(path.index.day_of_week) == [1, 2, 3, 4, 0, 1]
    assert_allclose(np.diff(path["0"], prepend=data.iloc[-1, 0]), [0, 0, 0, 0, 2.4, 0], atol=0.01)


@pytest.mark.parametrize("dated", [True, False])
def test_dropped_rows_keep_their_place_among_the_seasons(dated):
    index = pd.period_range("1990Q1", periods=99, freq="Q") if dated else None
    data = pd.DataFrame(walks(99, 2), index)
    data.iloc[ABSENT, 0] = np.nan
    columns = dummies(np.arange(99), 4)
    ours, by_hand = (
        cb.vecm(data, 1, lags=2, gaps="drop", **terms)
        for terms in [{"seasons": 4}, {"exog": columns}]
    )
    assert_allclose(ours.phi, by_hand.phi, atol=1e-9)
    assert_allclose(cb.vecm(ours).phi, by_hand.phi, atol=1e-9)
    expected = by_hand.forecast(3, exog=dummies(np.arange(102), 4)[99:], bootstrap=None).mean
    assert_allclose(ours.forecast(3, bootstrap=None).mean, expected, atol=1e-9)


def test_months_that_never_have_a_row_are_no_seasons():
    dates = SCHOOL[~SCHOOL.month.isin([6, 7, 8])].delete(ABSENT)
    data, columns = pd.DataFrame(walks(len(dates), 2), dates), dummies((dates.month - 9) % 12, 9)
    assert_allclose(
        *(cb.vecm(data, 1, lags=1, **x).phi for x in [{"seasons": 9}, {"exog": columns}])
    )


def test_windows_have_them():
    data, period, columns = seasonal("weekdays")
    ours, by_hand = (
        cb.rolling(data, 50, step=11, lags=1, bootstrap=None, **terms)["statistic_0"]
        for terms in [{"seasons": period}, {"exog": columns}]
    )
    assert_allclose(ours, by_hand, rtol=1e-9)


@pytest.mark.parametrize("blank_weekends", [False, True])
def test_the_groups_of_a_screen_have_them(blank_weekends):
    data, period, _ = seasonal("weekdays", 3)
    data.iloc[[0, 1, 30], 2] = np.nan
    given = data.asfreq("D") if blank_weekends else data
    for group in cb.screen(given, lags=1, seasons=period, **DRAWS).itertuples():
        rows = data[list(group.series)].dropna()
        columns = dummies(rows.index.day_of_week, period)
        expected = cb.rank_test(rows, lags=1, exog=columns, bootstrap=None).statistics[0]
        assert group.statistic == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("rows", "burn_in"), [(94, 0), (40, 10), (120, 0)])
def test_samples_of_a_fit_have_them(rows, burn_in):
    dates = CALENDARS["weekdays"][0].delete(ABSENT)
    changes = np.diff(walks(95, 2), axis=0) / 100 + 2.4 * (dates.day_of_week == 0)[:, None]
    fit = cb.vecm(pd.DataFrame(changes.cumsum(axis=0), dates), 0, lags=1, seasons=5)
    found = cb.simulate(fit, rows, burn_in=burn_in, seed=1).diff()[1:]
    assert found.index[0] == dates[burn_in + 1]
    assert_allclose(found["0"], 2.4 * (found.index.day_of_week == 0), atol=0.05)


def test_a_study_of_a_fit_tests_with_them():
    data, period, columns = seasonal("weekdays")
    ours, by_hand = (
        cb.study(cb.vecm(data, 1, lags=2, **terms), runs=4, **DRAWS).pvalues
        for terms in [{"seasons": period}, {"exog": columns}]
    )
    assert_array_equal(ours[by_hand.columns], by_hand)


def test_they_follow_a_change_of_options():
    data, period, columns = seasonal("quarters")
    model = model_of(data, {"seasons": 12}).with_options(seasons=period).with_options(lags=2)
    assert_array_equal(dummies(model.core["options"]["season_of_rows"], period), columns)
    assert not has_note(model.table, "seasons=12")
    assert "season_of_rows" not in model.with_options(seasons=None).core["options"]
    assert "season_of_rows" not in model_of(data[:7], {"seasons": 4}).core["options"]


def test_a_fit_that_was_stored_with_slipped_seasons_says_so_in_its_forecasts():
    data, period, _ = seasonal("weekdays")
    fit = cb.vecm(data, 1, lags=1, seasons=period)
    stored = dataclasses.replace(fit, _season_of_rows=None)
    assert has_note(stored.forecast(2, bootstrap=None), "Fit the model again")
    assert not has_note(fit.forecast(2, bootstrap=None), "Fit the model again")


WEEKDAYS = CALENDARS["weekdays"][0]
MEETINGS = pd.Timestamp("2000") + pd.to_timedelta(np.cumsum([42, 49, 42, 56, 35, 49] * 15), "D")


@pytest.mark.parametrize(
    ("dates", "period", "note"),
    [
        (CALENDARS["quarters"][0], 12, "4 rows a year.*Was seasons=4 meant"),
        (CALENDARS["months"][0], 4, "12 rows a year.*Was seasons=12 meant"),
        (WEEKDAYS, 7, "5 rows a week.*Was seasons=5 meant"),
        (CALENDARS["days"][0], 5, "7 rows a week.*Was seasons=7 meant"),
        (CALENDARS["hours"][0], 5, "24 rows a day"),
        (pd.Index(range(1900, 1999)), 4, "at most one row a year"),
        (MEETINGS, 8, "too uneven"),
    ],
)
def test_a_period_that_does_not_suit_the_dates_counts_rows_and_is_noted(dates, period, note):
    values = walks(len(dates), 2)
    fit = cb.vecm(pd.DataFrame(values, dates), 1, lags=1, seasons=period)
    assert pd.Series(fit.notes).str.contains(note).sum() == 1
    assert fit.loglik == cb.vecm(values, 1, lags=1, seasons=period).loglik


def test_a_stray_saturday_shifts_no_other_row():
    dates = WEEKDAYS.union([pd.Timestamp("2024-02-03")])
    data, columns = pd.DataFrame(walks(100, 2), dates), dummies(dates.day_of_week % 5, 5)
    fit = cb.vecm(data, 1, lags=1, seasons=5)
    assert_allclose(fit.phi, cb.vecm(data, 1, lags=1, exog=columns).phi)
    assert has_note(fit, "the first at 2024-02-03")
