"""The ARDL with rises and falls apart, its short run, its intervals and its multipliers."""

import json
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from conftest import has_note, walks
from numpy.testing import assert_allclose
from scipy.signal import lfilter

REFERENCE = json.loads((Path(__file__).parent / "reference" / "nardl.json").read_text())
QUICK = {"replications": 199, "seed": 1}


def parts(x):
    changes = np.diff(x, prepend=x[0])
    return np.c_[np.maximum(changes, 0), np.minimum(changes, 0)]


def passed_through(long, impact, rows=150):
    x, z, shocks = walks(rows, 3, seed=2).T
    levels = parts(x).cumsum(axis=0) - parts(x)
    push = 0.4 * (levels @ long + z) + parts(x) @ impact + 0.5 * np.diff(shocks, prepend=0)
    return {"y": lfilter([1], [1, -0.6], push), "x": x, "z": z}


@pytest.mark.parametrize("row", REFERENCE["values"], ids=lambda row: row["data"])
def test_the_values_are_those_of_r(row):
    data, name = (
        getattr(cb.datasets, row["data"])()[[row["y"], row["split"], *row["z"]]],
        row["split"],
    )
    options = {"orders": np.delete(row["orders"], 1), "asymmetric": name, "bootstrap": None}
    result = cb.bounds_test(data, **options)
    assert_allclose(result.statistics[:2], [row["F_case3"], row["t"]], rtol=1e-6)
    assert_allclose(result.long_run, row["long_run"], rtol=1e-6)
    assert_allclose(result.long_run_stderr, row["long_run_se"], rtol=1e-6)
    assert_allclose(np.sort(result.short_run), np.sort(row["coef"]), rtol=1e-6)
    assert_allclose(np.sort(result.short_run_stderr), np.sort(row["se"]), rtol=1e-6)
    walds = [row["wald_long_run"], row["wald_short_run_sum"]]
    assert_allclose(result.symmetry_statistics.loc[name], walds, rtol=1e-6)
    responses = result.multipliers(12).responses
    assert_allclose(responses[f"{name}+"], row["multiplier_pos"], rtol=1e-6)
    assert_allclose(responses[f"{name}-"], row["multiplier_neg"], rtol=1e-6)
    restricted = cb.bounds_test(data, deterministic="restricted_constant", **options)
    assert_allclose(restricted.statistics.f, row["F_case2"], rtol=1e-6)


def test_two_split_regressors_are_four_plain_ones():
    data = walks(90, 3)
    split = cb.bounds_test(data, asymmetric=["y2", "y3"], orders=[2, 1, 3], **QUICK)
    columns = np.c_[data[:, 0], np.c_[parts(data[:, 1]), parts(data[:, 2])].cumsum(axis=0)]
    plain = cb.bounds_test(columns, orders=[2, 1, 1, 3, 3], bootstrap=None)
    assert_allclose(split.statistics, plain.statistics, rtol=1e-8)
    assert_allclose(split.short_run, plain.short_run, rtol=1e-7)
    assert list(split.long_run.index) == ["const", "y2+", "y2-", "y3+", "y3-"]
    assert split.symmetry.shape == (2, 2) and split.verdict == "no_relation"
    assert has_note(split.multipliers(2, replications=19), "no relation")


@pytest.mark.parametrize(
    ("long", "impact", "rejected"),
    [([1, 1], [1, 1], [0, 0]), ([1, 0.6], [1, 1], [1, 0]), ([1, 1], [1, 0], [0, 1])],
)
def test_each_asymmetry_is_found_by_its_own_test(long, impact, rejected):
    options = {"orders": 1, "level": 0.01, "replications": 999, "seed": 1}
    result = cb.bounds_test(passed_through(long, impact), asymmetric="x", **options)
    assert result.cointegrated and list(result.symmetry.loc["x"] <= 0.01) == rejected
    assert ("No asymmetry" in result.summary()) == (not any(rejected))
    truth, reach = [*long, 1], (result.long_run_upper - result.long_run)[1:]
    assert (abs(result.long_run[1:] - truth) < 2 * reach).all()
    # In so long a sample, the bootstrap is near the normal quantile.
    assert_allclose(reach / result.long_run_stderr[1:], 1.645, atol=0.2)


@pytest.mark.parametrize("orders", [[1, 0, 2], [3, 2, 1]])
def test_multipliers_run_from_the_impact_to_the_long_run(orders):
    result = cb.bounds_test(
        passed_through([1, 0.6], [1, 0]), asymmetric="x", orders=orders, **QUICK
    )
    paths = result.multipliers(80, replications=199)
    assert_allclose(paths.responses.iloc[-1][["x+", "x-", "z"]], result.long_run[1:], rtol=1e-6)
    assert paths.responses["z"][0] == pytest.approx(result.short_run["d(z)"])
    assert_allclose(paths.responses["x+ less x-"], paths.responses["x+"] - paths.responses["x-"])
    assert_allclose(paths.upper.iloc[-1]["z"], result.long_run_upper["z"], rtol=1e-6)
    assert paths.lower["x+ less x-"].iloc[-1] > 0


def test_a_regressor_that_never_falls_is_named():
    data = {"y": walks(60, 1)[:, 0], "prices": abs(np.diff(walks(61, 1, 1)[:, 0])).cumsum()}
    with pytest.raises(cb.InputError, match="'prices' never falls"):
        cb.bounds_test(data, asymmetric="prices")
    with pytest.raises(cb.InputError, match="dependent"):
        cb.bounds_test(data, asymmetric="y")
