"""The tests of a fit's residuals, against other packages and a NumPy transcription."""

import json
import pickle
from pathlib import Path

import cointboot as cb
import numpy as np
import oracle
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal
from released import FORMATS
from scipy import stats
from test_pickles import load

REFERENCE = json.loads((Path(__file__).parent / "reference" / "diagnostics.json").read_text())
MACRO = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
FITS = {
    "danish": cb.vecm(danish_series(), 1, lags=2, deterministic="restricted_constant", seasons=4),
    "us_macro": cb.vecm(MACRO, 2, lags=3, deterministic="restricted_trend"),
}
PLAIN = {"replications": 9, "refinement": None, "seed": 3}


def explained(y, tested, given):
    """The rows times the sum of the squared canonical correlations."""
    before, after = (y - x @ oracle.regress(y, x).T for x in (given, np.hstack([given, tested])))
    return len(y) * (y.shape[1] - np.trace(np.linalg.solve(before.T @ before, after.T @ after)))


def lm(u, regressors, lags):
    lagged = [np.vstack([np.zeros_like(u[:lag]), u[:-lag]]) for lag in range(1, lags + 1)]
    return explained(u, np.hstack(lagged), regressors)


def portmanteau(u, horizon):
    n, inverse = len(u), np.linalg.inv(u.T @ u)
    products = {lag: u[lag:].T @ u[:-lag] for lag in range(1, horizon + 1)}
    return sum(n * n * np.trace(c.T @ inverse @ c @ inverse) / (n - j) for j, c in products.items())


def arch(u):
    products = np.column_stack([u[:, i] * u[:, j] for i in range(u.shape[1]) for j in range(i + 1)])
    return explained(products[1:], products[:-1], np.ones((len(u) - 1, 1)))


def regressors_of(x, order, fixed, beta):
    _, z1, z2 = oracle.design(x, order, fixed)
    return np.hstack([z1 @ beta, z2])


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("lags", [1, 4])
def test_the_lm_test_matches_the_reference(name, lags):
    found = FITS[name].diagnostics(lm_lags=lags, bootstrap=None).to_frame()
    expected = REFERENCE["autocorrelation"][name][str(lags)]
    assert_allclose(
        found.loc["autocorrelation_lm"], [expected[key] for key in ["LM", "df", "F_p"]], rtol=1e-6
    )


@pytest.mark.parametrize("name", FITS)
def test_normality_matches_the_reference(name):
    found, expected = FITS[name].diagnostics(bootstrap=None), REFERENCE["normality"][name]
    assert_allclose(found.statistics["doornik_hansen"], expected["doornik_hansen"], rtol=1e-7)
    assert_allclose(found.statistics["normality"], expected["jarque_bera"], rtol=1e-6)
    assert found.df["doornik_hansen"] == expected["df"]


@pytest.mark.parametrize("hypothesis", [None, {"alpha": "ibo = 0", "beta": "lrm + lry = 0"}])
def test_each_equation_follows_its_formula(danish, hypothesis):
    fit = cb.vecm(danish, 1, lags=2)
    if hypothesis:
        fit = cb.restriction_test(danish, 1, lags=2, bootstrap=None, **hypothesis).restricted
    found, u = fit.diagnostics(lm_lags=3, bootstrap=None), fit.residuals.to_numpy() * 100
    fixed = oracle.fixed_terms(55, "constant")
    regressors = regressors_of(danish.to_numpy(), 2, fixed, fit.beta.to_numpy())
    assert_allclose(found.statistics["autocorrelation_lm"], lm(u, regressors, 3), rtol=1e-7)
    expected = np.array([[lm(e[:, None], regressors, 3), arch(e[:, None])] for e in u.T])
    assert_allclose(found.equation_statistics.iloc[:, :2], expected, rtol=1e-7)
    left = 53 - regressors.shape[1] - 3
    ratio = expected[:, 0] / (53 - expected[:, 0]) * left / 3
    assert_allclose(found.equation_pvalues["autocorrelation_lm"], stats.f.sf(ratio, 3, left))


def test_doornik_hansen_is_the_sum_over_uncorrelated_equations():
    changes = np.random.default_rng(0).exponential(size=(80, 3))
    changes = np.linalg.qr(changes - changes.mean(axis=0))[0] * [1, 50, 0.1]
    fit = cb.vecm(np.vstack([np.zeros(3), changes.cumsum(axis=0)]), 0, lags=1)
    found = fit.diagnostics(bootstrap=None)
    by_equation = found.equation_statistics["doornik_hansen"]
    assert_allclose(by_equation.sum(), found.statistics["doornik_hansen"])
    assert by_equation.nunique() == 3


def samples(x, fit, order, fixed, scheme, key):
    residuals = fit.residuals / (1 - fit.hat[:, None]) if scheme == "wild" else fit.residuals
    for b in range(PLAIN["replications"]):
        words = oracle.stream(PLAIN["seed"], 1, key, b)
        errors = oracle.resample(residuals - residuals.mean(axis=0), scheme, words)
        yield oracle.recursion(fit, x, order, fixed, errors, "data")


@pytest.mark.parametrize(("true_order", "order"), [(1, 1), (2, 2), (2, 4)])
def test_draws_follow_the_transcription(true_order, order):
    """Samples come from the order that the data support, and are refitted at the fit's own."""
    process = cb.Process(alpha=[-0.3, 0, 0], beta=[1, -1, 0], gamma=[0.6] * (true_order - 1))
    x = cb.simulate(process, 75, seed=2).to_numpy()
    terms = {"deterministic": "restricted_trend", "seasons": 4}
    fixed = oracle.fixed_terms(75, **terms)
    found = cb.vecm(x, 1, lags=order, **terms).diagnostics(lags=9, lm_lags=2, **PLAIN)
    generator, expected = oracle.Fit(x, true_order, fixed, 1), []
    wild, iid = (
        samples(x, generator, true_order, fixed, *own) for own in [("wild", 0), ("iid", 1)]
    )
    for y, other in zip(wild, iid, strict=True):
        refit = oracle.Fit(y, order, fixed, 1)
        u, regressors = refit.residuals, regressors_of(y, order, fixed, refit.beta)
        resampled = oracle.Fit(other, order, fixed, 1).residuals
        expected.append([portmanteau(u, 9), lm(u, regressors, 2), arch(resampled)])
    assert_allclose(found.null_distribution[:, :3], expected, rtol=1e-6)


def test_a_restricted_fit_is_drawn_from_and_refitted_under_its_restrictions():
    x, beta = walks(60, 2), np.array([[1.0], [-1.0]])
    fixed, given = oracle.fixed_terms(60, "constant"), beta.copy()
    fit = cb.restriction_test(x, 1, beta=given, lags=1, bootstrap=None).restricted
    given[1] = 5

    def known_beta(y):
        refit, regressors = oracle.Fit(y, 1, fixed, 1), regressors_of(y, 1, fixed, beta)
        coefficients = oracle.regress(np.diff(y, axis=0), regressors)
        refit.beta, refit.alpha, refit.phi = beta, coefficients[:, :1], coefficients[:, 1:]
        refit.residuals = np.diff(y, axis=0) - regressors @ coefficients.T
        refit.hat = np.diag(regressors @ np.linalg.pinv(regressors))
        return refit

    found = pickle.loads(pickle.dumps(fit)).diagnostics(lags=6, **PLAIN)
    drawn = samples(x, known_beta(x), 1, fixed, "wild", 0)
    expected = [portmanteau(known_beta(y).residuals, 6) for y in [x, *drawn]]
    assert_allclose(np.r_[found.statistics.iloc[0], found.null_distribution[:, 0]], expected)


def test_white_noise_passes_at_twelve_lags():
    process = cb.Process(alpha=[-0.3, 0], beta=[1, -1], gamma=0.5)
    study = cb.study(process, "diagnostics", 300, nobs=80, rank=1, lags=12, replications=39, seed=1)
    drawn = study.rejection_rates[:5]
    assert list(drawn.index) == list(FITS["danish"].diagnostics(bootstrap=None).pvalues.index)
    assert drawn.between(0.02, 0.09).all()
    assert study.rejection_rates["autocorrelation, asymptotic"] < 0.15


@pytest.mark.parametrize(
    ("own", "tests", "words"),
    [
        ({"gamma": 0.5}, ["autocorrelation", "autocorrelation_lm"], "are autocorrelated"),
        ({"errors": ("arch", 0.6)}, ["arch"], "have ARCH"),
        ({"errors": ("student_t", 3)}, ["normality", "doornik_hansen"], "are not normal"),
    ],
)
def test_each_fault_is_found_and_named(own, tests, words):
    found = cb.vecm(cb.simulate(cb.Process(**own), 400, seed=1), 0, lags=1).diagnostics(seed=1)
    assert (found.pvalues[tests] <= 0.01).all() and words in " ".join(found.summary().split())
    assert (found.equation_pvalues[tests[-1]] <= 0.05).all()


def test_a_seed_repeats_the_run_on_any_threads():
    first = FITS["danish"].diagnostics(replications=199)
    again = FITS["danish"].diagnostics(replications=199, seed=first.seed, threads=1)
    assert again.to_dict() == first.to_dict()
    assert_array_equal(again.null_distribution, first.null_distribution)
    assert (first.refinement, FITS["danish"].diagnostics(**PLAIN).refinement) == (
        "fast_double",
        None,
    )


def test_without_a_bootstrap_the_pvalues_are_the_asymptotic_ones():
    drawn, alone = FITS["danish"].diagnostics(**PLAIN), FITS["danish"].diagnostics(bootstrap=None)
    assert_array_equal(alone.pvalues, drawn.asymptotic_pvalues)
    assert_array_equal(alone.equation_pvalues, drawn.equation_asymptotic_pvalues)
    assert (alone.seed, alone.refinement, alone.replications) == (None, None, 0)


def test_a_fit_keeps_its_own_copy_of_the_data():
    x, exog = walks(60, 2), walks(60, 1, seed=1)
    fit = cb.vecm(x, 1, exog=exog, max_lags=3)
    before = fit.diagnostics(**PLAIN).to_dict()
    x[:], exog[:] = 0, 0
    assert fit.diagnostics(**PLAIN).to_dict() == before


def test_a_fit_stored_without_its_data_gets_the_asymptotic_tests():
    old = load(FORMATS[0], "VecmResult").diagnostics(seed=1)
    assert old.bootstrap is None and has_note(old, "did not keep its data")
    assert list(old.pvalues.index[old.pvalues.isna()]) == ["autocorrelation_lm"]


def test_what_cannot_be_tested_is_noted_or_refused():
    short = cb.vecm(walks(17, 3), 3, lags=3)
    found = short.diagnostics(**PLAIN)
    assert found.lm_lags is None and has_note(found, "to test autocorrelation_lm")
    assert np.isnan(found.pvalues["autocorrelation_lm"]) and found.summary()
    with pytest.raises(cb.InputError, match="too short for the LM test"):
        short.diagnostics(lm_lags=1)
    with pytest.raises(cb.InputError, match="use 1 to 10"):
        FITS["danish"].diagnostics(lm_lags=11)
    wide = cb.vecm(walks(300, 13), 1, lags=1).diagnostics(**PLAIN)
    assert np.isnan(wide.pvalues["arch"]) and has_note(wide, "too costly")
    assert wide.asymptotic_pvalues.notna().all() and wide.equation_pvalues.notna().all(axis=None)


def test_analyze_passes_its_seed(danish):
    result = cb.analyze(danish, replications=39, seed=4)
    assert result.diagnostics.to_dict() == result.vecm.diagnostics(seed=4).to_dict()


def test_the_subcommand_gives_the_methods_result(danish, capsys):
    line = "diagnostics --example danish --columns lrm,lry,ibo,ide --rank 1 --lags 2 --horizon 7"
    assert main(f"{line} --lm-lags 2 --refinement none --seed 1 --json".split()) == 0
    expected = cb.vecm(danish, 1, lags=2).diagnostics(lags=7, lm_lags=2, refinement=None, seed=1)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
