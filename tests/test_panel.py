"""The panel tests and estimators."""

import json
import pickle
from pathlib import Path

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from conftest import has_note
from numpy.testing import assert_allclose, assert_array_equal
from panels import PANEL_FUNCTIONS, QUICK, panel
from scipy.signal import lfilter

REFERENCE = json.loads((Path(__file__).parent / "reference" / "panel.json").read_text())
CAPITAL = cb.datasets.capital()
METHODS = ["pmg", "mg", "ccemg", "ccep", "fmols", "dols"]


@pytest.mark.parametrize("row", REFERENCE["tests"])
def test_the_statistics_are_those_of_other_packages(row):
    result = cb.panel_test(CAPITAL[row["columns"]], bootstrap=None, **row["options"])
    assert_allclose(result.statistics, row["statistics"], rtol=1e-6)


@pytest.mark.parametrize("row", REFERENCE["ranks"])
def test_the_traces_are_those_of_pvars(row):
    result = cb.panel_rank_test(CAPITAL[row["columns"]], bootstrap=None, **row["options"])
    assert_allclose(result.statistics, row["statistics"], rtol=1e-6)
    if row["units"]:
        assert_allclose(result.units.loc[CAPITAL.index.unique(0)], row["units"], rtol=1e-6)


@pytest.mark.parametrize("row", REFERENCE["unit_roots"])
def test_the_unit_root_statistics_are_those_of_plm(row):
    result = cb.panel_unit_root_test(CAPITAL[row["series"]], bootstrap=None, **row["options"])
    assert result.statistics[row["test"]].item() == pytest.approx(row["statistic"], rel=1e-6)


def test_the_cross_dependence_is_that_of_plm():
    [row], result = REFERENCE["dependence"], cb.panel_test(CAPITAL[["y", "k", "l"]], bootstrap=None)
    assert_allclose(result.cross_dependence["cd"], row["cd"], rtol=1e-6)
    assert result.cross_dependence["correlation"].iloc[0] == pytest.approx(row["correlation"])


@pytest.mark.parametrize("row", REFERENCE["estimates"])
def test_the_estimates_are_those_of_other_packages(row):
    fit = cb.panel_long_run(CAPITAL[row["columns"]], bootstrap=None, **row["options"])
    for name in row.keys() - {"peer", "columns", "options"}:
        assert_allclose(getattr(fit, name), row[name], rtol=1e-6, err_msg=name)


@pytest.mark.parametrize("bootstrap", ["wild", "wild_normal"])
def test_a_panel_of_one_unit_has_the_draws_of_the_single_test(bootstrap):
    data = CAPITAL.loc[["DNK"], ["y", "k", "l"]]
    options = {"lags": 2, "deterministic": "constant", "bootstrap": bootstrap}
    options |= QUICK | {"bias_correction": "shrink"}
    together, alone = cb.panel_rank_test(data, **options), cb.rank_test(data.loc["DNK"], **options)
    assert_allclose(together.null_distribution, alone.null_distribution, rtol=1e-6)
    assert_array_equal(together.pvalues, alone.pvalues)


def test_a_panel_of_one_unit_has_the_statistics_of_the_single_methods():
    data = panel(1, 60, related=1)
    single, quick = data.loc["u00"], {"lags": 2, "bootstrap": None}
    bounds = cb.bounds_test(single, orders=2, bootstrap=None)
    assert cb.panel_test(data, **quick).statistics["gt"] == pytest.approx(bounds.statistics["t"])
    assert cb.panel_long_run(data, **quick).coefficients["x"] == pytest.approx(bounds.long_run["x"])
    result = cb.panel_unit_root_test(data, **quick)
    assert_allclose(result.statistics["ips"], cb.unit_root_test(single, **quick).statistics["adf"])
    assert result.statistics["cips"].isna().all() and has_note(result, "CIPS is left out")


def test_units_share_the_signs_of_their_dates():
    """Twins have the same draws, unless their dates differ."""

    def variance(delay):
        one = panel(1, 50)
        twin = one.rename({"u00": "u01"}, level=0).rename(lambda year: year + delay, level=1)
        options = {"lags": 1, "deterministic": "none", "replications": 1999, "seed": 1}
        return cb.panel_rank_test(pd.concat([one, twin]), **options).null_distribution[:, 0].var()

    assert variance(7) / variance(0) == pytest.approx(0.5, abs=0.12)


def test_the_cointegrated_units_are_named():
    result = cb.panel_test(panel(12, 120, related=3), **QUICK | {"replications": 499})
    assert result.cointegrated and list(result.units["cointegrated"]) == [True] * 3 + [False] * 9
    assert "u00, u01 and u02" in " ".join(result.summary().split())
    assert cb.panel_rank_test(panel(12, 80, related=6), **QUICK).rank == 1


def test_the_size_holds_where_the_units_share_most_of_their_shocks():
    process = cb.Process(units=15, correlation=0.8, gamma=0.4)
    options = {"nobs": 30, "replications": 39, "bias_replications": 19, "seed": 1}
    assert cb.study(process, "panel_test", 100, **options).rejection_rates["fisher"] < 0.13


@pytest.mark.parametrize("function", [cb.panel_test, cb.panel_rank_test])
@pytest.mark.parametrize(
    ("calm", "slope"), [(["y"], 0), (["x"], 0), (["y", "x"], 0), (["y", "x"], 1)]
)
def test_stationary_series_are_not_called_cointegrated(function, calm, slope):
    data = panel(10, 60)
    noise = np.random.default_rng(1).standard_normal((10, 60, len(calm)))
    trend = slope * np.arange(60)[:, None]
    data[calm] = (lfilter([1], [1, -0.4], noise, axis=1) + trend).reshape(600, -1)
    result = function(data, **QUICK | ({"tests": "trace"} if function is cb.panel_test else {}))
    assert result.pvalues.iloc[0] <= 0.05 and result.cointegrated is False
    assert result.stationary == tuple(calm) and "stationarity of" in result.summary()


def test_growth_that_slows_is_not_taken_for_stationarity():
    data = CAPITAL[["y"]].assign(c=CAPITAL["y"] + 0.02 * np.sin(np.arange(len(CAPITAL)) ** 2))
    result = cb.panel_test(data, dependent="c", **QUICK)
    assert result.cointegrated and has_note(result, "use at least 460")
    roots = cb.panel_unit_root_test(data["y"], **QUICK)
    assert has_note(roots, "Trending in most units") and "stationary" not in roots.summary()


def test_the_unit_root_test_of_one_unit_agrees_with_the_single_test():
    data, options = CAPITAL.loc[["USA"], ["y"]], {"lags": 3, "replications": 1999, "seed": 1}
    single = cb.unit_root_test(data.loc["USA"], **options).pvalues.loc["y", "adf"]
    assert cb.panel_unit_root_test(data, **options).pvalues["ips"].item() == pytest.approx(
        single, abs=0.06
    )


def test_cips_sees_through_a_shared_trend():
    data = panel(15, 60)
    noise = np.random.default_rng(1).standard_normal(len(data))
    data["y"] = np.tile(data.loc["u00", "y"], 15) + 0.3 * noise
    pvalues = cb.panel_unit_root_test(data, **QUICK).pvalues
    assert (pvalues <= 0.05).to_numpy().tolist() == [[False, True], [False, False]]
    assert has_note(
        cb.panel_unit_root_test(data.assign(y=noise), **QUICK), "Both tests reject for y."
    )


@pytest.mark.parametrize("method", METHODS)
def test_each_estimator_finds_the_slope_in_an_unbalanced_panel(method):
    data = panel(10, 50, related=10).drop([("u01", 1980), ("u01", 1981), ("u04", 2029)])
    fit = cb.panel_long_run(data, method=method, coverage=0.99, **QUICK | {"replications": 299})
    assert 1.75 < fit.lower["x"] < 2 < fit.upper["x"] < 2.25 and not fit.may_be_spurious
    assert fit.test(f"x = {fit.upper['x']}").pvalue < 0.05 < fit.test("x = 2").pvalue


def test_intervals_widen_with_the_dependence_of_the_units():
    def reach(shared):
        fit = cb.panel_long_run(panel(20, 40, 20, shared=shared), method="mg", **QUICK)
        return ((fit.upper - fit.coefficients) / fit.stderr).item()

    assert reach(0.0) < 2.5 and reach(0.8) > 5


def test_slopes_that_differ_widen_the_interval_of_their_mean():
    data = panel(20, 60, related=20)
    data["y"] += np.repeat(np.linspace(-1, 1, 20), 60) * data["x"]
    fit = cb.panel_long_run(data, method="fmols", **QUICK | {"replications": 499})
    assert ((fit.upper - fit.coefficients) / fit.stderr).item() == pytest.approx(1.73, abs=0.2)
    assert has_note(cb.panel_long_run(data, **QUICK), "same slopes")
    assert not has_note(cb.panel_long_run(panel(20, 60, related=20), **QUICK), "same slopes")


def test_unrelated_units_may_be_spurious():
    fit = cb.panel_long_run(panel(), method="mg", bootstrap=None)
    assert fit.may_be_spurious and "may be spurious" in fit.summary()


@pytest.mark.parametrize("method", ["ccemg", "ccep"])
def test_a_regressor_that_all_units_share_cannot_enter_cce(method):
    data = panel()
    data["x"] = np.tile(data.loc["u00", "x"], 8)
    with pytest.raises(cb.InputError, match="the same in all units"):
        cb.panel_long_run(data, method=method)
    assert np.isfinite(cb.panel_test(data, **QUICK).null_distribution).all()


@pytest.mark.parametrize("function", PANEL_FUNCTIONS)
@pytest.mark.parametrize("bootstrap", ["wild", None])
def test_every_view_works_and_survives_a_pickle(function, bootstrap, tmp_path):
    data = panel(related=4).rename(columns={"x": "<b>$x_%$"})
    result = function(data, **QUICK if bootstrap else {"bootstrap": None})
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    json.dumps(result.to_dict(), allow_nan=False)
    assert "<b>$" not in result._repr_html_() and "x_%" not in result.to_latex()
    result.to_excel(tmp_path / "table.xlsx")
    if bootstrap:
        result.plot().canvas.draw()
        plt.close("all")


def test_a_simulated_panel_has_its_correlation_and_its_drift():
    process = cb.Process(units=30, correlation=0.5, constant=2.0)
    changes = cb.simulate(process, 2000, seed=1)["y1"].unstack(0).diff()[1:]
    assert changes.mean(axis=None) == pytest.approx(2, abs=0.1)
    assert changes.var().mean() == pytest.approx(1, abs=0.1)
    assert changes.corr().to_numpy()[0, 1:].mean() == pytest.approx(0.5, abs=0.06)


def test_a_study_takes_a_process_for_each_unit():
    related = cb.Process(alpha=[-0.7, 0], beta=[1, -1])
    process = cb.Process(units=[related] * 3 + [cb.Process()] * 2)
    study = cb.study(process, "panel_rank_test", 4, nobs=120, **QUICK)
    assert study.rejection_rates["rank 0"] == 1
    for process, test in [(related, "panel_test"), (cb.Process(units=3), "rank_test")]:
        with pytest.raises(cb.InputError, match="go together"):
            cb.study(process, test, nobs=30)
