"""Rows that are kept back from a screen, or from the fit of the command `spread`."""

import json

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from cointboot._studies.screen.view import Screened
from conftest import walks

QUICK = {"replications": 199, "seed": 1}


def prices():
    """a and b stay together. c and d part at row 400."""
    x = pd.DataFrame(walks(600, 5), pd.bdate_range("2020-01-01", periods=600), list("abcde"))
    noise = np.random.default_rng(1).standard_normal((600, 2))
    x["b"] = 2 * x.a + noise[:, 0]
    x["d"] = x.c + noise[:, 1] + (x.d - x.d.iloc[400]) * (np.arange(600) > 400)
    return x


@pytest.mark.parametrize("options", [{}, {"deterministic": "restricted_trend", "seasons": 5}])
def test_the_screen_sees_only_the_earlier_rows(options):
    x = prices()
    table, earlier = cb.screen(x, holdout=200, **QUICK, **options), x[:400]
    alone = cb.screen(earlier, **QUICK, **options)
    pd.testing.assert_frame_equal(table[alone.columns], pd.DataFrame(alone), check_exact=True)
    stays, parts = (table[table.series == pair].iloc[0] for pair in [("a", "b"), ("c", "d")])
    assert stays.cointegrated and stays.holdout_pvalue < 0.01 and abs(stays.holdout_shift) < 0.5
    assert parts.cointegrated and parts.holdout_pvalue > 0.1
    assert parts.holdout_std > 2 * parts.spread_std and parts.holdout_half_life > 3


def test_the_holdout_figures_are_those_of_the_spread_carried_on():
    x = prices()
    row = cb.screen(x, groups=[["c", "d"]], holdout=200, **QUICK).iloc[0]
    spread = cb.vecm(x[["c", "d"]][:400], 1, lags=row.lags).spread(x).iloc[:, 0]
    earlier, later = spread[:400], spread[400:]
    assert row.holdout_nobs == 200 and row.holdout_std == pytest.approx(later.std())
    assert row.holdout_shift == pytest.approx((later.mean() - earlier.mean()) / earlier.std())
    root = np.polyfit(later[:-1], later[1:], 1)[0]
    assert row.holdout_half_life == pytest.approx(np.log(0.5) / np.log(root))


@pytest.mark.parametrize(
    ("holdout", "rows"),
    [(100, 100), ("100", 100), ("2022", 77), (2022, 77), ("2022-01-01", 77), ("2022Q1", 77)],
)
def test_a_holdout_is_a_count_or_a_date(holdout, rows):
    table = cb.screen(prices()[["a", "b"]], holdout=holdout, replications=19)
    assert table.holdout_nobs[0] == rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"holdout": 5}, "at least 20"),
        ({"holdout": 600}, "does not split"),
        ({"holdout": "2031"}, "does not split"),
        ({"holdout": 0.3}, "holdout"),
        ({"holdout": 200, "breaks": "2022-01-03"}, "lies in the holdout"),
    ],
)
def test_a_holdout_that_cannot_work_is_refused(options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.screen(prices(), **options)


def test_a_series_that_ends_early_has_a_note_in_place_of_figures():
    x = prices()[["a", "b", "c"]]
    x.iloc[405:, 2] = np.nan
    table = cb.screen(x, holdout=200, **QUICK)
    assert table.holdout_shift.isna().tolist() == [False, True, True]
    assert "holdout says nothing" in table.notes[1][-1]


def test_the_view_shows_the_holdout():
    x = prices()
    view = Screened.of(cb.screen(x, holdout=200, **QUICK), x, {"holdout": 200})
    assert "shown to revert for 1 of the 2" in " ".join(view.summary().split())
    assert len(view.plot().axes[0].lines[0].get_ydata()) == 600
    plt.close("all")


def test_the_command_carries_a_spread_on(tmp_path, capsys):
    x = prices()[["c", "d"]]
    x.to_csv(path := tmp_path / "prices.csv")
    flags = ["--rank", "1", "--lags", "2", "--holdout", "2021-07-14", "--json"]
    assert main(["spread", str(path), *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = cb.vecm(x[:400], 1, lags=2).spread(x).iloc[:, 0]
    assert list(printed["spread"][expected.name].values()) == pytest.approx(expected.tolist())
    assert printed["nobs"] == 398 and printed["holdout"] == "2021-07-14"


@pytest.mark.parametrize("later", [np.nan, 3.0])
def test_a_hole_or_a_frozen_price_leaves_no_holdout(later):
    x = walks(200, 2)
    x[150:185, 0] = later
    row = cb.screen(x, holdout=60, replications=19).iloc[0]
    assert np.isnan(row.holdout_shift) and "holdout says nothing" in row.notes[-1]


def test_the_report_plots_the_spread_of_its_table():
    data = cb.datasets.us_macro()[["consumption", "gdp"]]
    options = {"holdout": 50, "deterministic": "trend", "seasons": 4}
    frame = cb.screen(data, replications=19, **options)
    spread, fitted = Screened.of(frame, data, options)._spread(frame.iloc[0])
    earlier, later = spread[:fitted], spread[fitted:]
    assert (later.mean() - earlier.mean()) / earlier.std() == pytest.approx(frame.holdout_shift[0])
