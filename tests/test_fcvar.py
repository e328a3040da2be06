"""The FCVAR against R, against `vecm`, and against a slow and obvious transcription."""

import json
import pickle
from pathlib import Path

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.special import binom

REFERENCE = json.loads((Path(__file__).parent / "reference" / "fcvar.json").read_text())
US = cb.datasets.us_macro()[["consumption", "income"]]
QUICK = {"replications": 19, "seed": 1}


def operator(rows, d, b, pi, gammas):
    """The matrix that turns all rows of X - mu, one after another, into the errors."""

    def power(order):
        return np.tril(toeplitz((-1.0) ** np.arange(rows) * binom(order, np.arange(rows))))

    lag, change = np.eye(rows) - power(b), power(d)
    whole = np.kron(change, np.eye(len(pi))) - np.kron(power(d - b) - change, pi)
    for gamma in gammas:
        change = change @ lag
        whole -= np.kron(change, gamma)
    return whole


def operator_of(fit, rows):
    pi = fit.alpha.to_numpy() @ fit.beta.to_numpy().T
    return operator(rows, fit.d, fit.b, pi, [gamma.to_numpy() for gamma in fit.gamma])


def simulated(rows, d=0.9, b=0.6, seed=1):
    pi, errors = (
        np.outer([-0.6, 0.3], [1, -2]) / 2,
        np.random.default_rng(seed).normal(size=2 * rows),
    )
    return np.linalg.solve(operator(rows, d, b, pi, []), errors).reshape(rows, 2) + [5, -3]


@pytest.mark.parametrize("key", REFERENCE["loglik_at"])
def test_the_likelihood_at_given_orders(key):
    d, b, level = map(float, key.split(","))
    fits = [cb.fcvar(US - level * US.iloc[0], r, lags=2, d=d, b=b, mean=False) for r in range(3)]
    assert_allclose([fit.loglik for fit in fits], REFERENCE["loglik_at"][key], rtol=1e-7)


@pytest.mark.parametrize("key", [key for key in REFERENCE if "level" in key])
def test_every_maximum_is_at_least_rs(key):
    expected, model = REFERENCE[key], {"mean": "no" not in key, "equal_orders": "=" in key}
    higher = {int(r): x["loglik"] for r, x in expected.get("higher_maximum", {}).items()}
    result = cb.fcvar_rank_test(US, lags=2, bootstrap=None, **model)
    best = [higher.get(rank, loglik) for rank, loglik in enumerate(expected["loglik"])]
    assert_allclose(result.loglik, best, atol=1e-4, rtol=0)
    assert_allclose(result.statistics, 2 * (result.loglik[2] - result.loglik[:2]), atol=1e-9)
    fit = cb.fcvar(US, 1, lags=2, **model)
    assert fit.loglik == pytest.approx(result.loglik[1], abs=1e-8)
    assert has_note(fit, "on the bound") == (fit.b == 2) == np.isnan(fit.b_stderr)
    if 1 not in higher:
        assert fit.d == pytest.approx(expected["d"][1], abs=1e-3)
        assert_allclose(fit.beta.iloc[:, 0], expected["rank1"]["beta"], atol=1e-3)


@pytest.mark.parametrize(("mean", "terms"), [(True, "restricted_constant"), (False, "none")])
@pytest.mark.parametrize("hypothesis", [{}, {"beta": "lrm + lry = 0", "alpha": "ide = 0"}])
def test_at_whole_orders_it_is_the_vecm(mean, terms, hypothesis):
    data = danish_series()
    fit = cb.fcvar(data, 1, lags=2, d=1, b=1, initial=2, mean=mean, **hypothesis)
    vecm = cb.vecm(data, 1, lags=2, deterministic=terms, **hypothesis)
    assert fit.loglik == pytest.approx(vecm.loglik, abs=1e-6)
    for ours, theirs in [
        (fit.beta, vecm.beta[:4]),
        (fit.alpha, vecm.alpha),
        *zip(fit.gamma, vecm.gamma, strict=True),
    ]:
        assert_allclose(ours, theirs, atol=1e-4)
    ours, theirs = fit.forecast(5, bootstrap=None), vecm.forecast(5, bootstrap=None)
    assert_allclose(ours.mean, theirs.mean, atol=1e-5)
    assert_allclose(ours.stderr, theirs.stderr, rtol=1e-4)
    assert has_note(fit, "flat") == mean


def test_simulated_parameters_are_recovered():
    fit = cb.fcvar(simulated(1000), 1, equal_orders=False)
    assert fit.lags == 1 and fit.d_stderr < 0.05 and fit.b_stderr < 0.1
    assert abs(fit.d - 0.9) < 3 * fit.d_stderr and abs(fit.b - 0.6) < 3 * fit.b_stderr
    assert abs(fit.beta.iloc[1, 0] + 2) < 3 * fit.beta_stderr.iloc[1, 0] < 0.3


def test_residuals_and_forecasts_are_the_transcriptions():
    # Long enough for the recursion to use its transforms.
    x, steps = simulated(300), 90
    fit = cb.fcvar(x, 1, lags=3, equal_orders=False, initial=4)
    forecast = fit.forecast(steps, bootstrap=None)
    whole = operator_of(fit, 300 + steps)
    errors = (whole @ (np.r_[x, forecast.mean] - fit.mu.to_numpy()).ravel()).reshape(-1, 2)
    assert_allclose(errors[4:300], fit.residuals, atol=1e-8)
    assert_allclose(errors[300:], 0, atol=1e-8)
    responses = np.linalg.inv(whole[: 2 * steps, : 2 * steps])
    variances = np.diag(responses @ np.kron(np.eye(steps), fit.sigma) @ responses.T)
    assert_allclose(forecast.stderr, np.sqrt(variances).reshape(-1, 2))
    assert_allclose(fit.relations, (x - fit.mu.to_numpy()) @ fit.beta.to_numpy())


def test_standard_errors_are_the_curvature_of_the_transcription():
    x = simulated(60, b=0.9)
    fit = cb.fcvar(x, 1, lags=2)

    def loss(theta):
        d, mu, alpha, gamma = theta[0], theta[1:3], theta[3:5], theta[5:].reshape(2, 2)
        whole = operator(60, d, d, np.outer(alpha, fit.beta), [gamma])
        errors = (whole @ (x - mu).ravel()).reshape(-1, 2)
        return 30 * np.linalg.slogdet(errors.T @ errors)[1]

    theta = np.r_[fit.d, fit.mu, fit.alpha.iloc[:, 0], np.ravel(fit.gamma[0])]
    steps = 1e-4 * np.eye(len(theta))
    hessian = [
        [
            (loss(theta + u + v) - loss(theta + u - v) - loss(theta - u + v) + loss(theta - u - v))
            / 4e-8
            for u in steps
        ]
        for v in steps
    ]
    ours = np.r_[
        fit.d_stderr, fit.mu_stderr, fit.alpha_stderr.iloc[:, 0], np.ravel(fit.gamma_stderr[0])
    ]
    assert_allclose(ours, np.sqrt(np.diag(np.linalg.inv(hessian))), rtol=0.01)


@pytest.mark.parametrize("equal", [True, False])
def test_no_likelihood_ratio_is_negative(equal):
    for seed in range(3):
        x = walks(60, 2, seed)
        result = cb.fcvar_rank_test(x, lags=2, equal_orders=equal, replications=7, seed=1)
        assert (result.loglik.diff()[1:] >= -1e-8).all()
        assert (result.null_distribution > 0).all() and np.isfinite(result.null_distribution).all()


def test_the_tests_tell_a_fractional_relation():
    x = simulated(300, d=0.7, b=0.7)
    result = cb.fcvar_rank_test(x, max_lags=2, ranks="needed", replications=39, seed=1)
    fit = result.fit()
    assert (result.rank, fit.rank, fit.lags) == (1, 1, result.lags)
    vecm = cb.fcvar_vecm_test(fit, **QUICK)
    whole = cb.fcvar(fit, d=1)
    assert vecm.pvalue == 0.05 and vecm.statistic == pytest.approx(2 * (fit.loglik - whole.loglik))
    assert 0.3 < vecm.null_distribution.mean() < 3
    true, false = (cb.fcvar_restriction_test(fit, beta=[1, slope], **QUICK) for slope in (-2, -1))
    assert true.pvalue > 0.05 >= false.pvalue and 0.3 < false.null_distribution.mean() < 3
    restricted = cb.fcvar(fit, beta=[1, -1])
    assert false.statistic == pytest.approx(2 * (fit.loglik - restricted.loglik), abs=1e-6)
    for each in [result, fit, vecm, restricted]:
        assert pickle.loads(pickle.dumps(each)).summary() == each.summary()
        assert json.dumps(each.to_dict()) and len(each.to_frame()) and each.plot().axes
    plt.close("all")


def test_draws_do_not_depend_on_threads_and_can_be_refined():
    test = {"lags": 1, "ranks": [0], "refinement": "fast_double", **QUICK}
    one, two = (cb.fcvar_rank_test(US[:60], threads=threads, **test) for threads in (1, 2))
    assert (one.null_distribution == two.null_distribution).all() and one.pvalues.equals(
        two.pvalues
    )


def test_the_residual_tests_find_what_is_planted():
    x = simulated(200, b=0.9)
    assert (cb.fcvar(x, 1, lags=1).diagnostics(**QUICK).pvalues > 0.05).all()
    assert (
        cb.fcvar(x[1:] + x[:-1], 1, lags=1).diagnostics(**QUICK).pvalues["autocorrelation"] == 0.05
    )
    x[100:] += 15
    assert cb.fcvar(x, 1, lags=1).diagnostics(**QUICK).pvalues["normality"] == 0.05


def test_a_band_is_about_as_wide_as_the_standard_errors_say():
    forecast = cb.fcvar(simulated(200, b=0.9), 1, lags=1).forecast(4, replications=399, seed=1)
    assert_allclose((forecast.upper - forecast.lower) / forecast.stderr, 2 * 1.645, rtol=0.2)
    assert "FCVAR" in forecast.summary()


def test_a_model_without_b_says_so():
    fit = cb.fcvar(US, 0, lags=1, equal_orders=False)
    assert fit.b == fit.d and has_note(fit, "has no b")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cb.fcvar(US), "fcvar_rank_test"),
        (lambda: cb.fcvar(US, 3), "use 0 to 2"),
        (lambda: cb.fcvar(US, 1, d=2.5), "from 0.01 to 2"),
        (lambda: cb.fcvar(US, 1, initial=200), "set fewer aside"),
        (lambda: cb.fcvar(walks(900, 20), 1, lags=3), "limit of 1000"),
        (lambda: cb.fcvar_vecm_test(US, 1, d=0.8), "leave out d and b"),
        (lambda: cb.fcvar_restriction_test(US, 1, lags=1), "nothing to test"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(cb.InputError, match=message):
        call()


def test_automatic_lags_search_one_order_past_the_reported_one():
    fixed, two, three = (
        cb.fcvar_rank_test(simulated(60), d=0.9, ranks=[0], **lags, **QUICK)
        for lags in [{"lags": 1}, {"max_lags": 2}, {"max_lags": 3}]
    )
    assert two.lags == three.lags == 1
    assert_allclose(two.null_distribution, three.null_distribution, atol=1e-6)
    assert abs(two.null_distribution - fixed.null_distribution).max() > 0.1


@pytest.mark.parametrize(("equal", "df"), [(True, 1), (False, 2)])
def test_the_vecm_fixes_each_order_that_is_estimated(equal, df):
    assert (
        cb.fcvar_vecm_test(simulated(40), 1, lags=1, equal_orders=equal, replications=1, seed=1).df
        == df
    )


def test_future_shocks_make_up_for_the_degrees_of_freedom():
    # After a standstill, every estimate forecasts no change, so the band is that of the shocks.
    x = walks(24, 2)
    x[-2:] = x[-3]
    fit = cb.fcvar(x, 0, lags=3, d=1, mean=False, initial=4)
    forecast = fit.forecast(1, coverage=0.99, replications=399, seed=1)
    widest = np.ptp(fit.residuals.to_numpy(), axis=0) * np.sqrt(20 / (20 - 6))
    assert_allclose((forecast.upper - forecast.lower).iloc[0], widest)


def test_a_restriction_saves_a_parameter():
    free, known = (cb.fcvar(US, 1, lags=1, d=1, **beta) for beta in [{}, {"beta": [1, -1]}])
    counts = [fit.aic * fit.nobs / 2 + fit.loglik for fit in (free, known)]
    assert_allclose(counts, [5, 4])  # Two each in mu and alpha, and beta's slope.


def test_the_lags_are_those_of_the_least_bic_at_full_rank():
    chosen = []
    for weight in np.linspace(0, 0.6, 13):
        x = lfilter([1], [1, -weight], walks(100, 2), axis=0)
        bics = [cb.fcvar(x, 2, lags=lags, d=1).bic for lags in (1, 2, 3)]
        chosen.append(cb.fcvar(x, 2, max_lags=3, d=1).lags)
        assert chosen[-1] == 1 + np.argmin(bics)
    assert {1, 2} <= set(chosen)
