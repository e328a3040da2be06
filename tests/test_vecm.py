import json
import pickle

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import oracle
import pytest
from conftest import REFERENCE, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.vector_ar.vecm import VECM

STATSMODELS = {
    "none": "n",
    "restricted_constant": "ci",
    "constant": "co",
    "restricted_trend": "coli",
    "trend": "colo",
}


def test_seasonal_fit_matches_urca(danish):
    fit = cb.vecm(danish, 1, lags=2, deterministic="restricted_constant", seasons=4)
    assert_allclose(fit.beta.iloc[:, 0], REFERENCE["danish_seasonal"]["beta_rank_1"], rtol=1e-7)
    assert_allclose(fit.alpha.iloc[:, 0], REFERENCE["danish_seasonal"]["alpha_rank_1"], rtol=1e-7)
    assert list(fit.beta.index) == ["lrm", "lry", "ibo", "ide", "const"]


@pytest.mark.parametrize("case", STATSMODELS)
@pytest.mark.parametrize("rank", [1, 2])
def test_fit_and_diagnostics_match_statsmodels(danish, case, rank):
    ours = cb.vecm(danish, rank, lags=3, deterministic=case)
    theirs = VECM(
        danish.to_numpy(), k_ar_diff=2, coint_rank=rank, deterministic=STATSMODELS[case]
    ).fit()
    for found, expected in [
        (ours.alpha, theirs.alpha),
        (ours.beta[:4], theirs.beta),
        (np.hstack(ours.gamma), theirs.gamma),
        (ours.sigma, theirs.sigma_u),
        (ours.residuals, theirs.resid),
        (ours.loglik, theirs.llf),
        (ours.alpha_stderr, theirs.stderr_alpha),
        # Above rank 1, statsmodels puts these in the wrong cells.
        (np.sort(ours.beta_stderr, axis=None), np.sort(theirs.stderr_coint, axis=None)),
        (np.hstack(ours.gamma_stderr), theirs.stderr_gamma),
    ]:
        assert_allclose(found, expected, rtol=1e-5, atol=1e-8)
    companion = np.vstack([np.hstack(list(theirs.var_rep)), np.eye(8, 12)])
    assert_allclose(abs(ours.roots), np.sort(abs(np.linalg.eigvals(companion)))[::-1], rtol=1e-6)
    tests = ours.diagnostics(lags=8, bootstrap=None).to_frame()
    whiteness = theirs.test_whiteness(nlags=8, adjusted=True)
    assert_allclose(tests.loc["normality", "pvalue"], theirs.test_normality().pvalue, rtol=1e-5)
    assert tests.loc["autocorrelation", "df"] == whiteness.df
    if case in ("constant", "restricted_trend", "trend"):  # Elsewhere statsmodels centres first.
        assert_allclose(
            tests.loc["autocorrelation", "statistic"], whiteness.test_statistic, rtol=1e-6
        )


@pytest.mark.parametrize("case", STATSMODELS)
@pytest.mark.parametrize("lags", [1, 2])
@pytest.mark.parametrize("rank", [0, 1, 3])
def test_the_reported_model_returns_the_data(case, lags, rank):
    x = walks(60, 3) + 20
    terms = {"seasons": 4, "exog": np.arange(60) > 30, "restricted_exog": walks(60, 1, seed=1)}
    fit = cb.vecm(x, rank, lags=lags, deterministic=case, **terms)
    z0, z1, z2 = oracle.design(x, lags, oracle.fixed_terms(60, case, **terms))
    assert_allclose(fit.relations, z1 @ fit.beta.to_numpy(), atol=1e-9)
    regressors = np.hstack([fit.relations, z2])
    assert_allclose(
        regressors @ np.hstack([fit.alpha, *fit.gamma, fit.phi]).T + fit.residuals, z0, atol=1e-8
    )
    variances = np.outer(np.diag(fit.sigma), np.diag(np.linalg.inv(regressors.T @ regressors)))
    assert_allclose(
        np.hstack([fit.alpha_stderr, *fit.gamma_stderr, fit.phi_stderr]), variances**0.5, rtol=1e-6
    )
    assert json.dumps(fit.to_dict(), allow_nan=False) and f"rank {rank}" in str(fit)


def test_arch_follows_its_formula(danish):
    fit = cb.vecm(danish, 1, lags=2)
    u = fit.residuals.to_numpy()
    products = np.column_stack([u[:, i] * u[:, j] for i in range(4) for j in range(i + 1)]) * 1e4
    lagged = np.column_stack([np.ones(52), products[:-1]])
    left = products[1:] - lagged @ oracle.regress(products[1:], lagged).T
    expected = 52 * (10 - np.trace(np.cov(left.T) @ np.linalg.inv(np.cov(products[1:].T))))
    assert_allclose(fit.diagnostics().statistics["arch"], expected, rtol=1e-8)
    assert has_note(cb.vecm(walks(40, 6), 1, lags=1).diagnostics(), "arch")


def test_normalisation_is_chosen_and_a_near_zero_one_is_noticed(danish):
    first, chosen = cb.vecm(danish, 2, lags=2), cb.vecm(danish, 2, lags=2, normalize=["ibo", "lry"])
    assert_array_equal(chosen.beta.loc[["ibo", "lry"]], np.eye(2))
    assert_allclose(chosen.alpha @ chosen.beta.T, first.alpha @ first.beta.T, atol=1e-10)
    x = walks(400, 3)
    x[:, 2] = x[:, 1] + np.random.default_rng(1).standard_normal(400)
    assert has_note(cb.vecm(x, 1, lags=1), "near zero")
    assert not cb.vecm(x, 1, lags=1, normalize="y2").notes
    with pytest.raises(cb.InputError, match="2 different rows"):
        cb.vecm(danish, 2, normalize="lrm")


def test_units_carry_through(danish):
    scales = np.array([1e12, 1e-9, 1, 1e3])
    plain, scaled = (cb.vecm(data, 1, lags=2) for data in [danish, danish * scales])
    assert_allclose(scaled.beta.iloc[:, 0] * scales / 1e12, plain.beta.iloc[:, 0], rtol=1e-7)
    assert_allclose(
        scaled.beta_stderr.iloc[:, 0] * scales / 1e12, plain.beta_stderr.iloc[:, 0], rtol=1e-7
    )


def test_views(danish):
    fit = pickle.loads(pickle.dumps(cb.vecm(danish, 2, lags=2)))
    assert len(fit.to_frame()) == 8 + 8 + 16 + 4 and len(fit.plot().axes) == 3
    assert "At the 5% level the residuals" in fit.diagnostics(seed=1).summary()
    plt.close("all")
