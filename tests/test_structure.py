"""Structural shocks, histories, conditional forecasts and price discovery."""

import itertools
import json

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

DANISH = danish_series()
FIT = cb.vecm(DANISH, 1, lags=2)
RECURSIVE = [(name, j + 1) for j in range(4) for name in DANISH.columns[:j]]
MIXED = {"impact": [("ide", 2)], "long_run": [("lrm", 2), ("lrm", 3)], "transitory": 4}
POINT = {"bootstrap": None}
MODELS = {
    "plain": {},
    "breaks": {"breaks": "1983Q1", "outliers": "1980Q2", "deterministic": "restricted_trend"},
    "seasons": {"seasons": 4, "deterministic": "restricted_constant"},
    "restrictions": {"beta": "lrm + lry = 0", "alpha": "ide = 0"},
    "partial": {"weakly_exogenous": ["ibo", "ide"]},
    "weights": {"weighting": "robust"},
}


@pytest.fixture(params=MODELS)
def fit(request):
    return cb.vecm(DANISH, 1, lags=2, **MODELS[request.param])


def test_recursive_zeros_give_the_cholesky_responses(fit):
    structure, draws = fit.identify(impact=RECURSIVE, **POINT), {"replications": 39, "seed": 1}
    ours, cholesky = fit.irf(6, structure, **draws), fit.irf(6, **draws)
    for name in ["responses", "lower", "upper"]:
        assert_allclose(getattr(ours, name), getattr(cholesky, name), atol=1e-9)
    assert_allclose(fit.fevd(6, structure, **POINT).shares, fit.fevd(6, **POINT).shares, atol=1e-9)


@pytest.mark.parametrize("kind", ["cholesky", "unit", "permanent", "zeros"])
def test_a_history_adds_up_to_the_data(fit, kind):
    shocks = fit.identify(**MIXED, **POINT) if kind == "zeros" else kind
    history = fit.history(shocks)
    assert_allclose(history.baseline + history.contributions.sum(axis=2), DANISH[2:], atol=1e-9)
    responses, series = fit.irf(52, shocks, **POINT).responses, history.shock_series.to_numpy()
    assert_allclose(history.contributions[-1], (responses * series[::-1, None]).sum(0), atol=1e-9)


def test_a_forecast_given_its_own_path_is_unchanged(fit):
    free = fit.forecast(6, **POINT)
    given = fit.forecast(6, given=free.mean[["ibo"]][:4], **POINT)
    assert_allclose(given.mean, free.mean, atol=1e-10)
    assert (given.stderr["ibo"][:4] == 0).all() and (given.stderr < free.stderr).all(axis=None)


def test_exact_zeros_reproduce_the_covariance_and_the_long_run():
    structure = FIT.identify(**MIXED, replications=39, seed=1)
    impact, long_run = structure.impact.to_numpy(), structure.long_run.to_numpy()
    assert_allclose(impact @ impact.T, FIT.sigma, atol=1e-14)
    assert_allclose(FIT.irf(400, structure, **POINT).responses[-1], long_run, atol=1e-10)
    assert impact[3, 1] == 0 and not long_run[0, 1:].any() and (np.diag(impact) > 0).all()
    assert structure.df == 0 and structure.pvalue is None and "exactly" in structure.summary()
    assert not structure.long_run_upper["shock 4"].any()


@pytest.mark.parametrize(
    "zeros", [[*RECURSIVE, ("ide", 1), ("ibo", 1)], [*RECURSIVE[1:], ("lry", 1), ("ide", 3)]]
)
def test_more_zeros_are_fitted_as_by_a_general_optimiser(zeros):
    free = pd.DataFrame(True, DANISH.columns, range(1, 5))
    for zero in zeros:
        free.loc[zero] = False
    sizes = np.sqrt(np.diag(FIT.sigma))
    sigma, mask = FIT.sigma.to_numpy() / np.outer(sizes, sizes), free.to_numpy()

    def ratio(values):
        impact = np.zeros((4, 4))
        impact[mask] = values
        relative = np.linalg.solve(impact @ impact.T, sigma)
        return FIT.nobs * (np.trace(relative) - np.linalg.slogdet(relative)[1] - 4)

    structure = FIT.identify(impact=zeros, **POINT)
    assert structure.df == len(zeros) - 6
    assert ratio((structure.impact.to_numpy() / sizes[:, None])[mask]) == pytest.approx(
        structure.statistic
    )
    assert structure.statistic == pytest.approx(
        minimize(ratio, np.eye(4)[mask] + 0.1).fun, abs=1e-5
    )


def test_the_test_draws_samples_that_obey_the_zeros():
    """The errors are strongly correlated, and the zeros say that they are not."""
    process = cb.Process(alpha=[-0.3, 0], beta=[1, -1], sigma=[[1, 0.7], [0.7, 1]])
    fit = cb.vecm(cb.simulate(process, 200, seed=1), 1, lags=1)
    for scheme in ["iid", "gaussian"]:
        test = fit.identify(impact=[(0, 2), (1, 1)], bootstrap=scheme, replications=399, seed=1)
        assert test.pvalue == 1 / 400 and test.null_distribution.mean() == pytest.approx(
            1, abs=0.25
        )
    with pytest.raises(cb.InputError, match="wild bootstrap"):
        fit.identify(impact=[(0, 2), (1, 1)], bootstrap="wild", replications=19)


@pytest.mark.parametrize(
    ("zeros", "message"),
    [
        ({}, "6 more are needed"),
        ({"transitory": 4}, "3 more are needed, among shocks 1, 2, 3\\."),
        ({"impact": RECURSIVE[1:]}, "1 more is needed, among shocks 1, 2\\."),
        ({"transitory": [3, 4]}, "shocks 3, 4, but at rank 1 at most 1"),
        ({"transitory": 4, "impact": ("lrm", 4)}, "zeros of shock 4 clash"),
        ({"impact": [("lrm", j) for j in range(1, 5)]}, "shocks 1, 2, 3, 4 clash"),
        ({"impact": [("lrm", 0)]}, "count from 1"),
        ({"impact": [("lrm", 5)]}, "no shock 5"),
        ({"impact": [("lrn", 2)]}, "did you mean"),
        ({"impact": ["lrm", "lry", "ibo"]}, "give pairs"),
        ({"impact": RECURSIVE, "names": ["a", "b"]}, "name each of 4"),
    ],
)
def test_zeros_that_do_not_identify_or_clash_are_explained(zeros, message):
    with pytest.raises(cb.InputError, match=message):
        FIT.identify(**zeros)


def test_a_conditional_forecast_is_the_normal_laws_conditional_mean():
    responses, free = (
        FIT.irf(4, **POINT).responses,
        FIT.forecast(5, **POINT).mean.to_numpy().ravel(),
    )
    rows = [[responses[t - s] * (s <= t) for s in range(5)] for t in range(5)]
    covariance, places = np.block(rows) @ np.block(rows).T, [2, 10, 7]
    gain = covariance[:, places] @ np.linalg.inv(covariance[np.ix_(places, places)])
    given = {"ibo": [0.12, None, 0.13], "ide": {"1988Q1": 0.08}}
    result = FIT.forecast(5, given=given, replications=999, seed=1)
    assert_allclose(np.ravel(result.mean), free + gain @ ([0.12, 0.13, 0.08] - free[places]))
    variances = np.diag(covariance - gain @ covariance[places])
    assert_allclose(np.ravel(result.stderr) ** 2, variances, atol=1e-14)
    widths = np.ravel(result.upper - result.lower)
    assert not widths[places].any() and not has_note(result, "far from")
    unconditional = FIT.forecast(5, replications=999, seed=1)
    assert (widths >= 3.29 * np.ravel(result.stderr)).all()
    rates = (result.upper - result.lower) / (unconditional.upper - unconditional.lower)
    assert (rates[["ibo", "ide"]] < 0.8).all(axis=None)
    assert has_note(FIT.forecast(5, given={"ibo": 12}, **POINT), "far from")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"ibo": [0.1] * 9}, "raise steps"),
        ({"rate": 0.1}, "rate"),
        ({"ibo": np.inf}, "finite"),
        ({"ibo": {7: 0.1}}, "none of the coming dates"),
        (DANISH[-2:], "none of the coming dates"),
        ([0.1, 0.2], "name its series"),
    ],
)
def test_bad_paths_are_named(given, message):
    with pytest.raises(cb.InputError, match=message):
        FIT.forecast(4, given=given)


def test_given_values_may_be_labelled_by_step_or_by_year():
    fit = cb.vecm(DANISH.set_axis(pd.period_range("1946", periods=55, freq="Y")), 1, lags=2)
    for labels in [(2, 4), (2002, 2004)]:
        given = fit.forecast(4, given={"ibo": dict.fromkeys(labels, 0.12)}, **POINT).given
        assert list(given["ibo"].notna()) == [False, True, False, True]


def test_the_shares_are_those_of_r():
    """The information shares are from pdshare of R's ifrogs."""
    fit = cb.vecm(DANISH[["ibo", "ide"]], 1, lags=2, deterministic="restricted_constant")
    result = fit.price_discovery(**POINT)
    expected = [[0.776944994474653, 0.919040995741909], [0.080959004258091, 0.223055005525347]]
    assert_allclose(result.information_shares, expected, rtol=1e-6)
    assert_allclose(result.component_shares, [6.858414156638827, -5.858414156638827], rtol=1e-6)
    assert has_note(result, "negative component share: ide") and has_note(result, "one for one")


def test_the_bounds_of_information_shares_are_over_all_orders():
    fit = cb.vecm(DANISH, 3, lags=2)
    weights, sigma, shares = fit.long_run_impact.to_numpy()[0], fit.sigma.to_numpy(), []
    for order in map(list, itertools.permutations(range(4))):
        effects = weights[order] @ np.linalg.cholesky(sigma[np.ix_(order, order)])
        shares.append((effects**2 / (effects @ effects))[np.argsort(order)])
    result = fit.price_discovery(**POINT)
    assert_allclose(result.information_shares.T, [np.min(shares, 0), np.max(shares, 0)])
    assert_allclose(result.component_shares, weights / weights.sum())
    with pytest.raises(cb.InputError, match="fit the rank 3"):
        FIT.price_discovery()


def test_the_market_that_does_not_adjust_leads():
    process = cb.Process(alpha=[[0, 0], [0.4, 0], [0, 0.3]], beta=[[1, 1], [-1, 0], [0, -1]])
    result = cb.vecm(cb.simulate(process, 600, seed=1), 2).price_discovery(replications=199, seed=1)
    low, high = result.intervals.loc[("component", "y1"), ["lower", "upper"]]
    assert 0.6 < low < 1 < high < 1.4 and result.summary().endswith("largest information share.")


def test_cumulative_responses_fitted_values_and_pi():
    plain, summed = (FIT.irf(5, cumulative=x, replications=99, seed=1) for x in [False, True])
    assert_allclose(summed.responses, plain.responses.cumsum(axis=0))
    assert (summed.upper[-1] < plain.upper.sum(axis=0)).any() and "Cumulative" in summed.summary()
    changes = DANISH.shift() @ FIT.pi.T + DANISH.diff().shift() @ FIT.gamma[0].T + FIT.phi["const"]
    assert_allclose(FIT.fitted, (DANISH.shift() + changes)[2:])
    assert FIT.fitted.index.equals(FIT.residuals.index)


def test_a_plot_of_chosen_responses():
    structure = FIT.identify(impact=RECURSIVE, names=["a", "b", "c", "d"], **POINT)
    result = FIT.irf(5, structure, **POINT)
    first, second = result.plot(series="ibo", shocks=["d", 2]).axes
    assert (first.get_title(), second.get_title()) == ("Shock: d", "Shock: b")
    assert_array_equal(second.lines[0].get_ydata(), result.responses[:, 2, 1])
    plt.close("all")


def test_the_commands_take_zeros_and_paths(capsys):
    def printed(line):
        flags = "--example danish --columns lrm,lry,ibo,ide --rank 1 --lags 2 --bootstrap none"
        assert main([*line.split(), *flags.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    found = printed("irf --impact ide:2 --long-run lrm:2 lrm:3 --transitory 4")["responses"]
    assert_allclose(found, FIT.irf(shocks=FIT.identify(**MIXED, **POINT), **POINT).responses)
    path = printed("forecast --steps 3 --given ibo=0.12,,0.13 ide=0.08")["given"]
    assert [list(path[name].values()) for name in ["ibo", "ide"]] == [
        [0.12, None, 0.13],
        [0.08] * 3,
    ]
