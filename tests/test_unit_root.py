"""`unit_root_test` against other packages and NumPy, and the notes that rest on it."""

import json
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from conftest import has_note
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

REFERENCE = json.loads((Path(__file__).parent / "reference" / "unit_root.json").read_text())
TERMS = {"none": 0, "constant": 1, "trend": 2}
NOISE = np.random.default_rng(3).standard_normal((150, 4))


@pytest.mark.parametrize("row", REFERENCE["values"], ids=lambda row: row["series"])
def test_statistics_are_those_of_other_packages(row):
    series = getattr(cb.datasets, row["data"])()[row["series"]]
    for test in ["adf", "dfgls", "kpss"]:
        for case, expected in row[test].items():
            result = cb.unit_root_test(series, lags=row["lags"], deterministic=case, bootstrap=None)
            assert result.statistics[test].item() == pytest.approx(expected, rel=1e-6)


def powers(rows, terms):
    return np.vander(np.arange(rows, dtype=float), terms, increasing=True)


def regression(y, lags, terms, first=None):
    """The coefficients (level, changes, terms), the residuals, and the t of the level."""
    rows, change = np.arange(first or lags, len(y)), np.r_[np.nan, np.diff(y)]
    lagged = [change[rows - j] for j in range(1, lags)]
    x = np.column_stack([y[rows - 1], *lagged, powers(len(rows), terms)])
    b = np.linalg.lstsq(x, change[rows])[0]
    e = change[rows] - x @ b
    return b, e, b[0] / np.sqrt(e @ e / (len(e) - len(b)) * np.linalg.inv(x.T @ x)[0, 0])


def chosen(y, longest, terms, modified):
    def criterion(lags):
        b, e, t = regression(y, lags, terms, longest)
        price = lags + (t**2 * len(e) / (len(e) - len(b)) if modified else 0)
        return np.log(e @ e) + 2 * price / len(e)

    return min(range(1, longest + 1), key=criterion)


def adf_and_dfgls(y, longest, terms, modified):
    lags, z = chosen(y, longest, terms, modified), powers(len(y), terms)
    quasi = [1, (13.5 if terms == 2 else 7) / len(y) - 1]
    b = np.linalg.lstsq(lfilter(quasi, 1, z, axis=0), lfilter(quasi, 1, y))[0] if terms else []
    return [regression(y, lags, terms)[2], regression(y - z @ b, lags, 0)[2]]


@pytest.mark.parametrize("modified", [False, True])
@pytest.mark.parametrize("case", TERMS)
def test_the_search_is_that_of_numpy(danish, case, modified):
    result = cb.unit_root_test(danish, deterministic=case, modified=modified, bootstrap=None)
    for name in danish:
        y = danish[name].to_numpy()
        assert result.lags[name] == chosen(y, 6, TERMS[case], modified)
        expected = adf_and_dfgls(y, 6, TERMS[case], modified)
        assert_allclose(result.statistics.loc[name, ["adf", "dfgls"]], expected, rtol=1e-6)
        changes = adf_and_dfgls(np.diff(y), 5, min(TERMS[case], 1), False)[0]
        assert result.changes.statistic[name] == pytest.approx(changes, rel=1e-6)


def test_every_draw_is_a_numpy_sample_with_its_order_chosen_again():
    # So short a series has few enough patterns of signs to list them all.
    y = lfilter([1], [1, -0.6], NOISE[:12, 2]).cumsum()
    result = cb.unit_root_test(y, max_lags=2, replications=99, seed=1)
    lags = result.lags.item()
    b, e, _ = regression(y, lags, 1)
    possible, orders = [], set()
    for pattern in range(2 ** len(e)):
        sample = list(y[:lags])
        for t, residual in enumerate(e):
            past = np.diff(sample[-lags:]) @ b[1:lags]
            sample.append(sample[-1] + past + (residual if pattern >> t & 1 else -residual))
        possible.append(adf_and_dfgls(np.array(sample), 2, 1, False))
        orders.add(chosen(np.array(sample), 2, 1, False))
    gaps = abs(result.null_distribution[:, :1, :2] - np.array(possible)).max(axis=2)
    assert lags == 2 and orders == {1, 2} and gaps.min(axis=1).max() < 1e-7


def test_orders_of_integration():
    data = {"calm": NOISE[:, 0], "walk": NOISE[:, 1].cumsum()}
    data["smooth"] = NOISE[:, 2].cumsum().cumsum()
    result = cb.unit_root_test(data, replications=199, seed=1)
    assert result.orders.to_dict() == {"calm": 0, "walk": 1, "smooth": 2}
    assert result.pvalues.kpss["calm"] > 0.05 >= result.pvalues.kpss["smooth"]
    assert "I(1): walk." in result.summary() and len(result.plot().axes) == 9


@pytest.mark.parametrize("refinement", [None, "fast_double"])
def test_a_series_gets_the_same_alone_and_on_any_threads(danish, refinement):
    options = {"replications": 199, "seed": 1, "refinement": refinement}
    together = cb.unit_root_test(danish, threads=2, **options)
    alone = cb.unit_root_test(danish.ibo, threads=1, **options)
    assert_array_equal(alone.null_distribution[:, 0], together.null_distribution[:, 2])
    assert_array_equal(alone.pvalues.loc["ibo"], together.pvalues.loc["ibo"])


@pytest.mark.parametrize("level", [0.05, 0.3, 0.6])
def test_pvalues_and_critical_values_agree(danish, level):
    result = cb.unit_root_test(danish, level=level, replications=99, seed=1)
    beyond = (result.statistics - result.critical_values) * [-1, -1, 1] > 0
    assert_array_equal(result.pvalues <= level, beyond)


def test_what_cannot_be_had_is_withheld(danish):
    result = cb.unit_root_test(danish, bootstrap=None)
    assert result.orders is None and result.pvalues.isna().all(axis=None)
    assert "withheld" in result.summary()
    assert cb.unit_root_test(danish, replications=9).orders is None


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (np.arange(60.0) ** 2, {}, "'y1' follows exactly"),
        (np.arange(60) % 2, {}, "'y1' follows exactly"),
        (NOISE[:9, 0], {}, "at least 10 rows"),
        (NOISE[:, 0], {"lags": 2, "modified": True}, "order is given"),
        (NOISE[:, 0], {"bandwidth": 75}, "half of the 150 rows"),
    ],
)
def test_errors_name_the_cause(series, options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.unit_root_test(series, **options)


def test_the_command_and_a_study(danish, capsys):
    line = "unit-root --example danish --columns ibo --modified --replications 99 --seed 1 --json"
    assert main(line.split()) == 0
    expected = cb.unit_root_test(danish.ibo, modified=True, replications=99, seed=1)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
    found = cb.study(cb.vecm(danish, 1, lags=2), "unit_root_test", runs=3, replications=19, seed=1)
    assert found.pvalues["ibo, dfgls"].between(0, 1).all()


@pytest.mark.parametrize("function", [cb.rank_test, cb.combined_test])
def test_other_tests_see_a_series_that_is_stationary_around_a_trend(function):
    data = NOISE[:, :2] + np.outer(np.arange(150), [0.2, 0.3])
    result = function(data, lags=2, replications=99, bias_replications=19, seed=1)
    assert has_note(result, "y1, y2. The model has no trend")
