"""Gregory and Hansen's tests."""

import json
from pathlib import Path

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal

REFERENCE = json.loads((Path(__file__).parent / "reference" / "gregory_hansen.json").read_text())
DATA = {"danish": danish_series(), "us_macro": cb.datasets.us_macro()[["consumption", "income"]]}
SHIFTS = ["level", "trend", "slope"]
QUICK = {"replications": 99, "bias_replications": 49, "seed": 1}


def shifted(rows=120, start=70):
    x = walks(rows, 2)
    noise = np.random.default_rng(1).standard_normal(rows)
    x[:, 0] = x[:, 1] + 12 * (np.arange(rows) >= start) + noise
    return x


def dickey_fuller(e, order, skipped):
    """AIC and the t. The first residual stands for those before it."""
    e = np.r_[np.full(order, e[0]), e]
    rows, changes = np.arange(order + skipped, len(e)), np.diff(e, prepend=0)
    x = np.column_stack([e[rows - 1], *(changes[rows - lag] for lag in range(1, order))])
    coefficients, [squares], *_ = np.linalg.lstsq(x, changes[rows])
    error = np.sqrt(squares / (len(rows) - order) * np.linalg.inv(x.T @ x)[0, 0])
    return np.log(squares) + 2 * order / len(rows), coefficients[0] / error


def phillips(e):
    squares, count = e[:-1] @ e[:-1], len(e) - 1
    v = e[1:] - e[1:] @ e[:-1] / squares * e[:-1]
    a = v[1:] @ v[:-1] / (v[:-1] @ v[:-1])
    bandwidth, one_sided = 1.3221 * (4 * a**2 / (1 - a) ** 4 * count) ** 0.2, 0
    for lag in range(1, min(int(bandwidth) + 1, count)):
        z = 1.2 * np.pi * lag / bandwidth
        one_sided += 3 / z**2 * (np.sin(z) / z - np.cos(z)) * (v[lag:] @ v[:-lag])
    gap = (e[1:] @ e[:-1] - one_sided) / squares - 1
    return gap / np.sqrt((v @ v + 2 * one_sided) / count / squares), len(e) * gap


def afresh(x, shift, starts, lags, orders=None):
    """The three statistics by date, each date fitted by itself."""
    time, path = np.arange(len(x)), []
    for start in starts:
        step = time >= start
        extra = {"level": [], "trend": [time], "slope": [step[:, None] * x[:, 1:]]}[shift]
        design = np.column_stack([np.ones(len(x)), step, x[:, 1:], *extra])
        e = x[:, 0] - design @ np.linalg.lstsq(design, x[:, 0])[0]
        path.append([min(dickey_fuller(e, k, lags) for k in orders or [lags])[1], *phillips(e)])
    return np.array(path)


@pytest.mark.parametrize("name", DATA)
@pytest.mark.parametrize("shift", SHIFTS)
def test_statistics_and_dates_match_the_reference(name, shift):
    result, expected = (
        cb.break_test(DATA[name], shift=shift, lags=2, **QUICK),
        REFERENCE[name][shift],
    )
    assert_allclose(result.statistics, expected[::2], rtol=0, atol=1e-6)
    assert list(result.dates) == list(DATA[name].index[expected[1::2]])


@pytest.mark.parametrize("shift", SHIFTS)
@pytest.mark.parametrize("lags", [1, 2, 5])
@pytest.mark.parametrize("x", [walks(60, 3), walks(90, 2).cumsum(axis=0), shifted()])
def test_updating_gives_what_fitting_every_date_gives(x, shift, lags):
    found = cb.break_test(x, shift=shift, lags=lags, bootstrap=None).by_date
    assert_allclose(found, afresh(x, shift, found.index, lags), rtol=1e-6, atol=1e-7)


def test_the_new_regime_is_dated_by_its_first_row():
    result = cb.break_test(shifted(), **QUICK)
    assert result.date == 70 and result.cointegrated and result.pvalue == 0.01
    assert "starts at 70" in " ".join(result.summary().split()) and has_note(result, "never shifts")
    assert not cb.combined_test(shifted(), **QUICK).cointegrated


def test_every_draw_is_searched():
    # Gregory and Hansen (1996), table 1, one regressor: -4.61 and -40.48. One date would give -3.6.
    result = cb.break_test(walks(600, 2), lags=1, replications=1999, seed=1)
    assert_allclose(result.critical_values, [-4.61, -4.61, -40.48], rtol=0.05)


def test_a_chosen_order_is_chosen_again_at_each_date():
    # The draws are shifted by the gap between the statistic shown and the one that chooses.
    for seed in range(40):
        x = walks(60, 2, seed)
        auto = cb.break_test(x, max_lags=3, **QUICK)
        if auto.lags == 1:
            chosen = afresh(x, "level", auto.by_date.index, 1, [1, 2, 3])[:, 0].min()
            fixed = cb.break_test(x, lags=1, **QUICK)
            gaps = auto.null_distribution - fixed.null_distribution
            if np.allclose(gaps[:, 1:], 0) and auto.statistics["adf"] - chosen > 0.01:
                break
    # In many draws the shortest order wins, and there the gap is all that differs.
    assert np.isclose(gaps[:, 0], auto.statistics["adf"] - chosen).sum() > 20
    assert np.ptp(gaps[:, 0]) > 0.1


@pytest.mark.parametrize("refinement", [None, "fast_double"])
def test_draws_depend_on_neither_threads_nor_their_number(refinement):
    x = walks(80, 3).cumsum(axis=0)
    options = {"shift": "slope", "refinement": refinement, "seed": 1}
    few = cb.break_test(x, replications=37, threads=1, **options)
    many = cb.break_test(x, replications=300, threads=2, **options)
    assert_array_equal(few.null_distribution, many.null_distribution[:37])


def test_the_headline_is_fishers_combination(danish):
    result = cb.break_test(danish, **QUICK)
    assert result.pvalue == cb.combine(result.statistics, result.null_distribution, "lower").pvalue
    for level in [0.1, 0.5, 0.8]:
        table = cb.break_test(danish, level=level, **QUICK).to_frame()
        assert_array_equal(table.pvalue <= level, table.statistic < table.critical_value)


def test_without_a_bootstrap_the_statistics_stand_alone(danish):
    result = cb.break_test(danish, bootstrap=None)
    assert_array_equal(result.statistics, cb.break_test(danish, **QUICK).statistics)
    assert result.pvalues.isna().all() and result.cointegrated is None
    assert has_note(result, "no p-values") and "cointegrated" not in result.summary()
    plt.close(result.plot())


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (walks(60, 2), {"shift": "slopes"}, "did you mean 'slope'"),
        (walks(60, 2), {"trim": 0.5}, "between 0 and 0.5"),
        (walks(60, 2), {"trim": 0.01}, "has 1 of the 60 rows.*raise trim"),
        (walks(24, 4), {"shift": "slope"}, "needs 5"),
        (walks(60, 2), {"dependent": "y3"}, "y3"),
        (walks(60, 2), {"correct_alpha": True}, "no correct_alpha"),
        (walks(60, 2) * (np.arange(60)[:, None] > [-1, 20]), {"shift": "slope"}, "within a regime"),
    ],
)
def test_errors_name_the_cause(data, options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.break_test(data, lags=1, **options)


def test_the_command_and_a_study_run_it(danish, capsys):
    line = "break --example danish --columns lrm,lry,ibo,ide --shift trend --trim 0.2 --seed 1"
    assert main([*line.split(), "--replications", "39", "--json"]) == 0
    expected = cb.break_test(danish, shift="trend", trim=0.2, seed=1, replications=39)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
    study = cb.study(cb.vecm(danish, 0, lags=1), cb.break_test, 3, seed=1, replications=19)
    assert list(study.pvalues) == ["fisher", "adf", "zt", "za"]
