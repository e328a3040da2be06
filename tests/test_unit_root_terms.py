"""`unit_root_test` with seasons, with known breaks, and with a search for one."""

import json
from pathlib import Path

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from conftest import has_note, walks
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

REFERENCE = json.loads((Path(__file__).parent / "reference" / "zivot_andrews.json").read_text())
DRAWS = {"replications": 99, "seed": 1}
DAYS = pd.bdate_range("2024-01-03", periods=124).delete([7, 23, 24, 51])
TIME, WALK = np.arange(120), walks(120, 1, seed=4)[:, 0]
CALM = lfilter([1], [1, -0.5], np.random.default_rng(2).standard_normal(120))


@pytest.mark.parametrize("row", REFERENCE["values"], ids=lambda x: f"{x['series']} {x['shift']}")
def test_the_search_is_zivot_and_andrews(row):
    series = getattr(cb.datasets, row["data"])()[row["series"]]
    options = {"lags": row["lags"], "shift": row["shift"]}
    result = cb.unit_root_test(series, breaks="auto", bootstrap=None, **options)
    assert result.statistics["adf"].item() == pytest.approx(row["statistic"], abs=1e-6)
    assert result.break_dates.item() == series.index[row["rows_before_break"]]


def t_ratio(y, lags, terms):
    rows, change = np.arange(lags, len(y)), np.r_[np.nan, np.diff(y)]
    lagged = [change[rows - j] for j in range(1, lags)]
    x = np.column_stack([y[rows - 1], *lagged, np.column_stack(terms)[rows]])
    b = np.linalg.lstsq(x, change[rows])[0]
    e = change[rows] - x @ b
    return b[0] / np.sqrt(e @ e / (len(e) - len(b)) * np.linalg.inv(x.T @ x)[0, 0])


def net_of(y, terms):
    x = np.column_stack(terms).astype(float)
    return y - x @ np.linalg.lstsq(x, y)[0]


@pytest.mark.parametrize("case", ["constant", "trend"])
@pytest.mark.parametrize("holidays", [False, True])
@pytest.mark.parametrize(("seasons", "starts"), [(5, []), (None, [40]), (5, [40, 85])])
def test_known_terms_are_those_of_a_plain_regression(case, holidays, seasons, starts):
    days = DAYS if holidays else pd.bdate_range("2024-01-03", periods=120)
    terms = [np.ones(120), *[TIME] * (case == "trend")]
    terms += [days.day_of_week == day for day in range(4) if seasons]
    for start in starts:
        terms += [TIME >= start, *[np.maximum(TIME - start, 0)] * (case == "trend")]
    # After a holiday a row's season does not give that of its lags, so the pattern is taken out.
    y = net_of(WALK, terms) if holidays else WALK
    terms += [TIME == start + lag for start in starts for lag in range(3)]
    options = {"deterministic": case, "seasons": seasons, "breaks": days[starts]}
    result = cb.unit_root_test(pd.Series(WALK, days), lags=3, bootstrap=None, **options)
    assert result.statistics["adf"].item() == pytest.approx(t_ratio(y, 3, terms), rel=1e-9)
    assert (result.seasons, result.breaks) == (seasons, tuple(f"{x:%F}" for x in days[starts]))


def test_a_search_without_a_trend_and_with_seasons_is_that_of_numpy():
    terms = [np.ones(120), *(DAYS.day_of_week == day for day in range(4))]
    y = net_of(WALK, terms)
    ratios = {start: t_ratio(y, 2, [*terms, TIME >= start]) for start in range(19, 103)}
    options = {"deterministic": "constant", "seasons": 5, "lags": 2, "bootstrap": None}
    result = cb.unit_root_test(pd.Series(WALK, DAYS), breaks="auto", **options)
    assert result.statistics["adf"].item() == pytest.approx(min(ratios.values()), rel=1e-9)
    assert result.break_dates.item() == DAYS[min(ratios, key=ratios.get)]


@pytest.mark.parametrize("case", ["constant", "trend"])
@pytest.mark.parametrize("lags", [2, "auto"])
def test_the_size_of_a_known_shift_or_of_the_seasons_changes_nothing(case, lags):
    shift = (TIME >= 40) * (60 + (case == "trend") * TIME)
    pattern = np.array([9.0, -4, 0, 20, 3])[DAYS.day_of_week]
    options = {"deterministic": case, "lags": lags, "seasons": 5, "breaks": DAYS[40], **DRAWS}
    plain, moved = (
        cb.unit_root_test(pd.Series(y, DAYS), **options) for y in [WALK, WALK + shift + pattern]
    )
    assert_allclose(moved.to_frame(), plain.to_frame(), rtol=1e-7)
    assert_allclose(moved.null_distribution, plain.null_distribution, rtol=1e-6)


def test_a_series_that_is_stationary_around_a_break_is_found_to_be():
    data = pd.DataFrame({"calm": CALM + 6 * (TIME >= 50), "walk": WALK}, DAYS)
    assert cb.unit_root_test(data, **DRAWS).orders.tolist() == [1, 1]
    known = cb.unit_root_test(data, breaks=DAYS[50], **DRAWS)
    searched = cb.unit_root_test(data, breaks="auto", **DRAWS)
    assert known.orders.tolist() == searched.orders.tolist() == [0, 1]
    assert known.break_dates is None and searched.break_dates["calm"] == DAYS[50]
    assert "stationary around a break: calm" in " ".join(known.summary().split())

    assert (searched.deterministic, searched.shift, searched.bandwidth) == ("trend", "level", None)
    assert list(searched.pvalues) == ["adf"] and searched.null_distribution.shape == (99, 2, 1)
    assert has_note(searched, "known break for: calm") and has_note(searched, "a break in: walk")
    for view in [searched.summary(), searched.to_latex(), searched.to_markdown()]:
        assert "Zivot-Andrews" in view and f"{DAYS[50]:%F}" in view and "KPSS" not in view
    assert searched.to_frame()["break_date"]["calm"] == f"{DAYS[50]:%F}"
    assert len(searched.plot().axes) == 2


def test_every_draw_repeats_the_search():
    # Zivot and Andrews give -4.80 for the search. At a known date it would be about -3.76.
    result = cb.unit_root_test(walks(300, 1), breaks="auto", lags=1, replications=999, seed=1)
    assert result.critical_values["adf"].item() == pytest.approx(-4.80, abs=0.2)


def test_a_note_says_when_the_two_lag_choices_disagree():
    shocks = np.random.default_rng(0).standard_normal((80, 12))
    data = lfilter([1, -0.8], [1, -1], shocks, axis=0)
    plain, modified = (cb.unit_root_test(data, modified=x, **DRAWS) for x in (False, True))
    differ = plain.orders.index[plain.orders + modified.orders == 1]
    assert 0 < len(differ) < 12
    for result in (plain, modified):
        said = [note for note in result.notes if note.kind == "hinges_on_lags"]
        named = [name for name in result.series if any(f" {name} hinges" in x for x in said)]
        assert_array_equal(named, differ)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shift": "level"}, "give breaks='auto' too"),
        ({"shift": "both", "breaks": 40}, "give breaks='auto' too"),
        ({"breaks": "auto", "shift": "trend"}, "'level', 'growth', 'both'"),
        ({"breaks": "auto", "shift": "growth", "deterministic": "constant"}, "and a trend"),
        ({"breaks": "auto", "bandwidth": 3}, "belongs to KPSS"),
        ({"breaks": 40, "deterministic": "none"}, "give it a constant"),
        ({"breaks": 119}, "too near the end"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.unit_root_test(WALK, **options)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--breaks auto --shift both", {"breaks": "auto", "shift": "both"}),
        ("--breaks 1983:1 --seasons 4", {"breaks": "1983Q1", "seasons": 4}),
    ],
)
def test_the_command_takes_them(danish, capsys, flags, options):
    line = f"unit-root --example danish --columns ibo --replications 99 --seed 1 --json {flags}"
    assert main(line.split()) == 0
    expected = cb.unit_root_test(danish.ibo, **options, **DRAWS)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
