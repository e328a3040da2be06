import json
from dataclasses import replace
from pathlib import Path

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import oracle
import pandas as pd
import pytest
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal

REFERENCE = json.loads((Path(__file__).parent / "reference" / "dynamics.json").read_text())
OUTPUT = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
FITS = {
    "danish": cb.vecm(danish_series(), 1, lags=2, deterministic="restricted_constant", seasons=4),
    "us_macro": cb.vecm(OUTPUT, 2, lags=3, deterministic="restricted_trend"),
}
POINT, QUICK = {"bootstrap": None}, {"replications": 99, "bias_replications": 19, "seed": 1}


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("name", FITS)
def test_point_values_match_other_packages(name):
    fit, expected = FITS[name], REFERENCE["vecm"]["values"][name]
    forecast = fit.forecast(8, **POINT)
    paths = {
        "irf": (fit.irf(12, "unit", **POINT).responses, 0),
        "irf_cholesky": (fit.irf(12, **POINT).responses, 0),
        "fevd": (fit.fevd(12, **POINT).shares, 1),
        "forecast": (forecast.mean.to_numpy(), 1),
        "forecast_se": (forecast.stderr.to_numpy(), 1),
    }
    for key, (path, first) in paths.items():
        for horizon, values in expected[key].items():
            close(path[int(horizon) - first], values)
    close(fit.long_run_impact, expected["long_run_impact"])


@pytest.mark.parametrize("name", FITS)
def test_permanent_shocks_match_vars(name):
    fit, expected = FITS[name], REFERENCE["svec"]["values"][name]
    responses = fit.irf(3000, "permanent", **POINT).responses
    close(responses[0], expected["B"])
    close(responses[-1], expected["long_run"])
    close(fit.fevd(12, "permanent", **POINT).shares[-1], expected["fevd_12"])


def test_an_order_is_that_of_reordered_data_and_generalised_shocks_each_come_first():
    fit, order = FITS["us_macro"], ["gdp", "consumption", "investment"]
    reordered = cb.vecm(OUTPUT[order], 2, lags=3, deterministic="restricted_trend")
    found = fit.irf(6, order=order, **POINT).responses
    close(found[:, [2, 0, 1]][:, :, [2, 0, 1]], reordered.irf(6, **POINT).responses)
    close(fit.irf(6, "generalized", **POINT).responses[:, :, 2], found[:, :, 2])
    permanent = fit.irf(6, "permanent", order=order, **POINT).responses
    close(permanent[:, [2, 0, 1]], reordered.irf(6, "permanent", **POINT).responses)


def related(rows=80, seed=0, adjustment=0.3):
    process = cb.Process(alpha=[-adjustment, 0.1, 0], beta=[1, -1, 0.5], gamma=0.3)
    return cb.simulate(process, rows, seed=seed).to_numpy()


def test_bands_match_the_transcription():
    x, fixed, seed = related(), oracle.fixed_terms(83, "constant"), 4
    past = [terms[:80] for terms in fixed]
    fit = oracle.Fit(x, 2, past, 1)
    freedom = 78 - 5
    pool = (fit.residuals - fit.residuals.mean(axis=0)) * np.sqrt(78 / freedom)
    responses, forecasts, ts = [], [], []

    def studentized(each, sigma):
        beta, alpha = each.beta / each.beta[0], each.alpha * each.beta[0]
        information = (alpha.T @ np.linalg.solve(sigma, alpha)) * each.s11[1:, 1:]
        return beta[1:, 0], np.sqrt(np.diag(np.linalg.inv(information)))

    beta, errors = studentized(fit, fit.residuals.T @ fit.residuals / 78)
    for b in range(19):
        shocks = oracle.resample(pool, "iid", oracle.stream(seed, 1, 0, b))
        again = oracle.Fit(oracle.recursion(fit, x, 2, past, shocks, "data"), 2, past, 1)
        sigma = again.residuals.T @ again.residuals / freedom
        step = np.eye(3) + again.alpha @ again.beta.T + again.gamma
        responses.append((step @ step - again.gamma) @ np.linalg.cholesky(sigma))
        coming = oracle.resample(pool, "iid", oracle.stream(seed, 5, 0, b))[:3]
        start, terms = np.vstack([x[-2:], np.zeros((3, 3))]), [z[78:] for z in fixed]
        forecasts.append(oracle.recursion(again, start, 2, terms, coming, "data")[2:])
        own, own_errors = studentized(again, sigma)
        ts.append((own - beta) / own_errors)

    options = {"seed": seed, "replications": 19, "bias_correction": None, "block_length": 1}
    ours = cb.vecm(x, 1, lags=2)
    irf, forecast = ours.irf(2, **options), ours.forecast(3, **options)
    close([irf.lower[2], irf.upper[2]], [np.min(responses, axis=0), np.max(responses, axis=0)])
    close([forecast.lower, forecast.upper], [np.min(forecasts, axis=0), np.max(forecasts, axis=0)])
    bounds = ours.intervals(**options).beta[["upper", "lower"]].to_numpy()[1:].T
    close(bounds, beta - errors * [np.min(ts, axis=0), np.max(ts, axis=0)])


def test_the_half_life_of_a_first_order_model_is_that_of_its_root():
    fit = cb.vecm(related(), 1, lags=1)
    root = 1 + (fit.beta.T @ fit.alpha).iloc[0, 0]
    assert fit.half_life.iloc[0] == pytest.approx(np.log(0.5) / np.log(abs(root)))
    assert replace(fit, alpha=-fit.alpha).half_life.iloc[0] == np.inf


def test_bands_obey_the_restrictions_of_a_fit():
    test = cb.restriction_test(
        OUTPUT, 2, vectors=["investment = 0", "consumption = 0; gdp = 1"], alpha="gdp = 0", **POINT
    )
    intervals = test.restricted.intervals(**QUICK)
    width = (intervals.to_frame().eval("upper - lower"))[["beta", "alpha"]]
    errors = [test.restricted.beta_stderr.T.stack(), test.restricted.alpha_stderr.T.stack()]
    assert_array_equal(width.to_numpy() > 0, np.concatenate(errors) > 0)
    free = cb.vecm(OUTPUT, 2, lags=test.lags).intervals(**QUICK)
    assert (free.alpha.xs("gdp", level="term").eval("upper - lower") > 0).all()


def test_a_weighted_forecast_keeps_the_latest_volatility():
    changes = np.random.default_rng(0).standard_normal((300, 2))
    changes[:200] *= 4
    fit = cb.vecm(changes.cumsum(axis=0), 0, lags=1, weighting="adaptive")
    forecast = fit.forecast(1, **QUICK | {"replications": 999})
    assert_allclose(forecast.stderr, 1, rtol=0.3)
    assert_allclose((forecast.upper - forecast.lower) / forecast.stderr, 2 * 1.645, rtol=0.15)


def test_bands_widen_where_volatility_clusters():
    changes = np.random.default_rng(0).standard_normal((400, 2))
    changes[np.arange(400) // 100 % 2 == 0] *= 3
    fit = cb.vecm(changes.cumsum(axis=0), 0, lags=1)

    def width(**options):
        bands = fit.irf(0, replications=999, seed=1, **options)
        return (bands.upper - bands.lower)[0, 0, 0]

    single = width(block_length=1)
    assert width() > 2 * single and width(block_length=50) > 1.5 * single
    assert has_note(FITS["danish"].irf(1, bootstrap="wild", **QUICK), "too narrow")


def test_bands_do_not_depend_on_threads():
    one, two = (FITS["danish"].irf(8, seed=1, replications=999, threads=n) for n in [1, 2])
    assert_array_equal(one.lower, two.lower)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.period_range(end="2001Q3", periods=60, freq="Q"), ["2001Q4", "2002Q1"]),
        (pd.date_range(end="2024-01-31", periods=60, freq="ME"), ["2024-02-29", "2024-03-31"]),
        (pd.bdate_range(end="2024-03-01", periods=61).delete(9), ["2024-03-04", "2024-03-05"]),
        (pd.Index(np.arange(1960, 2020)), ["2020", "2021"]),
        (pd.RangeIndex(60), ["60", "61"]),
    ],
)
def test_forecasts_carry_the_coming_dates(index, expected):
    forecast = cb.vecm(pd.DataFrame(walks(60, 2), index), 1).forecast(2, **POINT)
    assert list(forecast.mean.index.astype(str)) == expected


def test_a_forecast_takes_the_coming_regressors_by_date_or_by_step():
    dates = pd.period_range("2000Q1", periods=63, freq="Q")
    data, exog = (
        pd.DataFrame(walks(60, 2), dates[:60]),
        pd.DataFrame({"oil": walks(63, 1, 5)[:, 0]}, dates),
    )
    fit = cb.vecm(data, 1, lags=2, exog=exog)
    by_date = fit.forecast(3, exog=exog, **POINT).mean
    assert_array_equal(by_date, fit.forecast(3, exog=exog.to_numpy()[60:], **POINT).mean)
    raised = fit.forecast(3, exog=exog + 1, **POINT).mean
    assert_allclose((raised - by_date).iloc[0], fit.phi["oil"])
    for given, message in [
        (None, "coming values of oil"),
        (exog[:61], "2015Q2"),
        ([1, 2], "3 steps"),
    ]:
        with pytest.raises(cb.InputError, match=message):
            fit.forecast(3, exog=given)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.irf(10**9), "limit"),
        (lambda fit: fit.forecast(10**12), "limit"),
        (lambda fit: fit.irf(4, "orth"), "cholesky"),
        (lambda fit: fit.irf(4, order=["lrm", "lry"]), "each of the 4"),
        (lambda fit: fit.irf(4, "unit", order=fit.series), "do not depend"),
        (lambda fit: fit.fevd(4, "unit"), "do not decompose"),
        (lambda fit: fit.irf(4, coverage=90), "between 0 and 1"),
        (lambda fit: fit.irf(4, bootstrap="wild", block_length=3), "iid"),
        (lambda fit: fit.forecast(4, exog=[1, 2, 3, 4]), "has none"),
        (lambda fit: replace(fit, _values=None).irf(4), "compute it again"),
        (lambda fit: cb.vecm(OUTPUT, 0).intervals(), "rank 0"),
    ],
)
def test_bad_requests_name_the_cause(call, message):
    with pytest.raises(cb.InputError, match=message):
        call(FITS["danish"])


def test_shocks_that_a_restriction_leaves_unidentified_are_refused():
    fit = cb.restriction_test(danish_series(), 1, alpha="lrm = 0", lags=2, **POINT).restricted
    with pytest.raises(cb.InputError, match="another order"):
        fit.irf(4, "permanent", **POINT)


@pytest.mark.parametrize("options", [POINT, QUICK])
@pytest.mark.parametrize("method", ["irf", "fevd", "forecast", "intervals"])
def test_every_view_shows(method, options):
    result = getattr(FITS["us_macro"], method)(**options)
    assert "consumption" in result.summary() and "consumption" in result.to_latex()
    assert ("lower" in result.to_frame()) == (options is QUICK)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["coverage"] == 0.9
    plt.close(result.plot())
