"""Fits under restrictions, and restrictions on single columns of alpha."""

import json

import cointboot as cb
import numpy as np
import optimisers
import oracle
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note
from numpy.testing import assert_allclose, assert_array_equal
from optimisers import net_of_short_run
from scipy.linalg import null_space

D = danish_series()
MODEL = {"lags": 2, "deterministic": "restricted_constant", "seasons": 4}
QUICK = {"lags": 2, "replications": 39, "bias_replications": 19, "seed": 1}
BY_COLUMN = {"vectors": ["lrm + lry = 0", "lrm = 0; lry = 0"], "alpha": "ibo[1] = 0; lry[2] = 0"}


def exact(rank, data=D, **hypothesis):
    return cb.restriction_test(data, rank, **{"lags": 2, "bootstrap": None} | hypothesis)


def impact(fit):
    return fit.alpha.to_numpy() @ fit.beta.to_numpy().T


@pytest.mark.parametrize(
    "hypothesis",
    [
        {"vectors": ["lrm + lry = 0", "lrm = 0"]},
        {"vectors": ["ide = 0", "ibo = 0"]},
        {"alpha": "ibo[2] = 0"},
        {"alpha": "lry[1] = 0; lrm[2] = 0"},
        {"vectors": ["ide = 0"], "alpha": "ibo[1] = 0"},
    ],
    ids=str,
)
def test_restrictions_that_only_identify_change_nothing_else(hypothesis):
    free, fit = cb.vecm(D, 2, **MODEL), cb.vecm(D, 2, **MODEL, **hypothesis)
    assert_allclose([fit.loglik, fit.aic], [free.loglik, free.aic], rtol=0, atol=1e-8)
    assert_allclose(impact(fit), impact(free), atol=1e-5)
    assert_allclose(fit.gamma_stderr[0], free.gamma_stderr[0], rtol=1e-5)
    assert_allclose(fit.phi_stderr, free.phi_stderr, rtol=1e-5)
    assert fit.beta_stderr.notna().all(axis=None) and not has_note(fit, "converged")
    with pytest.raises(cb.InputError, match="nothing to test"):
        exact(2, **hypothesis)


@pytest.mark.parametrize(
    "vectors", [["lry = 1; ibo = 0", "ibo = 1; lry = 0"], ["lry = 1", "ibo = 1"]]
)
def test_the_triangular_form_can_be_written_as_equations(vectors):
    free = cb.vecm(D, 2, normalize=["lry", "ibo"], **MODEL)
    fit = cb.vecm(D, 2, vectors=vectors, **MODEL)
    for name in ["beta", "beta_stderr", "alpha", "alpha_stderr"]:
        assert_allclose(getattr(fit, name), getattr(free, name), rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize("weighting", [None, "adaptive"])
@pytest.mark.parametrize("hypothesis", [{"beta": "lrm + lry = 0", "alpha": "ibo = 0"}, BY_COLUMN])
def test_the_fit_is_that_of_the_test(hypothesis, weighting):
    fit = cb.vecm(D, 2, lags=2, weighting=weighting, **hypothesis)
    tested = exact(2, weighting=weighting, **hypothesis).restricted
    assert_array_equal(fit.to_frame(), tested.to_frame())
    assert fit.diagnostics(replications=19, seed=1).pvalues.notna().all()


def test_the_commands_take_restrictions(capsys):
    flags = ["--example", "danish", "--columns", "lrm,lry,ibo,ide", "--lags", "2", "--rank", "2"]
    flags += ["--vectors", *BY_COLUMN["vectors"], "--alpha", BY_COLUMN["alpha"], "--json"]
    assert main(["vecm", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert_allclose(printed["loglik"], cb.vecm(D, 2, lags=2, **BY_COLUMN).loglik)
    assert main(["restrict", *flags, "--replications", "19"]) == 0
    assert_allclose(
        json.loads(capsys.readouterr().out)["statistic"], exact(2, **BY_COLUMN).statistic
    )


def jacobian(alpha, beta, adjusts, spans):
    """Of `alpha beta'`, row by row, in the coordinates of alpha's columns and then of beta's."""
    by_alpha = [np.kron(a, beta[:, [j]]) for j, a in enumerate(adjusts)]
    return np.hstack(by_alpha + [np.kron(alpha[:, [j]], h) for j, h in enumerate(spans)])


@pytest.mark.parametrize("seed", range(optimisers.BY_COLUMN_PROBLEMS))
def test_no_optimiser_beats_the_fit_and_its_parameters_are_the_rank_of_the_jacobian(seed):
    x, zeros, spans = optimisers.by_column_problem(seed)
    p, rank, nobs = x.shape[1], len(spans), len(x) - 2
    adjusts = optimisers.alpha_bases(p, zeros)
    text = "; ".join(f"x{i}[{j + 1}] = 0" for j, rows in enumerate(zeros) for i in rows)
    data = {f"x{i}": column for i, column in enumerate(x.T)}
    fit = cb.vecm(data, rank, lags=2, vectors=spans, alpha=text)
    found = optimisers.stored()["log_dets"][seed]
    assert nobs * np.linalg.slogdet(fit.sigma)[1] < found + 1e-5

    r0, r1 = net_of_short_run(x)
    assert_allclose(r0 - r1 @ impact(fit).T, fit.residuals, atol=1e-5)
    for j, (rows, h) in enumerate(zip(zeros, spans, strict=True)):
        vector = fit.beta.to_numpy()[:, j]
        assert_array_equal(fit.alpha.to_numpy()[rows, j], 0)
        assert_allclose(null_space(h.T).T @ vector, 0, atol=1e-8 * abs(vector).max())

    rng = np.random.default_rng(seed)
    alpha, beta = (
        np.column_stack([basis @ rng.standard_normal(basis.shape[1]) for basis in bases])
        for bases in (adjusts, spans)
    )
    long_run = np.linalg.matrix_rank(jacobian(alpha, beta, adjusts, spans))
    assert_allclose((nobs * fit.aic + 2 * fit.loglik) / 2, long_run + p * (p + 1))


@pytest.mark.parametrize(
    "hypothesis",
    [
        {"alpha": "lry[1] = ide[1] = 0; lrm[2] = 0"},
        {"vectors": ["ide = 0", "lrm = 0; lry = 0"], "alpha": "ibo[1] = 0; lry[2] = 0"},
    ],
    ids=str,
)
def test_standard_errors_are_those_of_the_information_on_alpha_and_beta(hypothesis):
    fit = cb.vecm(D, 2, lags=2, **hypothesis)
    alpha, beta = fit.alpha.to_numpy(), fit.beta.to_numpy()
    free = np.hstack([alpha != 0, (beta != 0) & (beta != 1)]).T
    bases = [np.eye(4)[:, rows] for rows in free]
    slopes, r1 = jacobian(alpha, beta, bases[:2], bases[2:]), net_of_short_run(D.to_numpy())[1]
    information = slopes.T @ np.kron(np.linalg.inv(fit.sigma), r1.T @ r1) @ slopes
    expected = np.zeros(free.shape)
    expected[free] = np.sqrt(np.diag(np.linalg.inv(information)))
    assert_allclose(np.hstack([fit.alpha_stderr, fit.beta_stderr]).T, expected, rtol=1e-6)


def test_relations_that_are_not_identified_have_no_standard_errors():
    # The third column can take on a sum of the other two, though neither of them alone.
    fit = cb.vecm(D, 3, lags=2, alpha="lrm[1] = 0; lry[2] = 0; ibo[3] = 0")
    free = cb.vecm(D, 3, lags=2)
    assert fit.beta_stderr.isna().all(axis=None) and fit.alpha_stderr.isna().all(axis=None)
    assert has_note(fit, "do not identify")
    assert_allclose(fit.gamma_stderr[0], free.gamma_stderr[0], rtol=1e-5)


def test_equivalent_hypotheses_on_alpha_agree():
    everywhere, numbered = exact(2, alpha="ibo = 0"), exact(2, alpha="ibo[1] = ibo[2] = 0")
    assert (numbered.statistic, numbered.hypothesis) == (everywhere.statistic, {"alpha": "ibo = 0"})
    plain = exact(2, alpha="ide = 0; lry[2] = 0; ibo[2] = 0")
    assert plain.df == 3 and plain.hypothesis == {"alpha": "ide = 0; lry[2] = 0; ibo[2] = 0"}
    redundant = exact(2, alpha="ide = 0; lry[2] = ibo[2] = ide[2] = 0")
    assert has_note(redundant, "followed from the others")
    for same in [
        redundant,
        exact(2, alpha=["lry[1] = ibo[ 1 ] = 0", "ide = 0"]),
        exact(2, D.rename(columns={"ibo": "i[1]"}), alpha="ide = lry[2] = 'i[1]'[2] = 0"),
        exact(2, D * [1e12, 1e-9, 1, 1], **plain.hypothesis),
        exact(2, D + 1e6, **plain.hypothesis),
    ]:
        assert_allclose(same.statistic, plain.statistic, rtol=1e-5)
        assert same.df == 3


@pytest.mark.parametrize("hypothesis", [BY_COLUMN, {"alpha": "lry[2] = ibo[2] = ide[2] = 0"}])
def test_draws_are_the_statistics_of_samples_from_the_restricted_fit(hypothesis):
    options = {"lags": 2, "bootstrap": "iid", "bias_correction": None, "replications": 20}
    result = cb.restriction_test(D, 2, seed=1, **options, **hypothesis)
    x, fixed, fit = D.to_numpy(), oracle.fixed_terms(55, "constant"), oracle.Fit.__new__(oracle.Fit)
    for name in ["alpha", "beta", "phi"]:
        setattr(fit, name, getattr(result.restricted, name).to_numpy())
    fit.gamma, residuals = result.restricted.gamma[0].to_numpy(), result.restricted.residuals
    for b, draw in enumerate(result.null_distribution):
        errors = oracle.resample(residuals.to_numpy(), "iid", oracle.stream(1, 1, 0, b))
        path = oracle.recursion(fit, x, 2, fixed, errors, "data")
        sample = dict(zip(D.columns, path.T, strict=True))
        assert_allclose(draw, exact(2, sample, **hypothesis).statistic, atol=1e-3)
    gain = cb.vecm(D, 2, lags=2).loglik - result.restricted.loglik
    assert_allclose(result.statistic, 2 * gain, atol=1e-7)


@pytest.mark.parametrize(
    "options",
    [
        {"lags": "auto"},
        {"weighting": "adaptive"},
        {"short_run": "unrestricted", "start": "zero"},
        {"refinement": "fast_double", "correct_alpha": True},
    ],
    ids=str,
)
def test_every_scheme_runs_by_column_and_threads_change_nothing(options):
    one, many = (
        cb.restriction_test(D, 2, threads=n, **QUICK | options, **BY_COLUMN) for n in (1, 7)
    )
    assert_array_equal(one.null_distribution, many.null_distribution)
    assert one.pvalue == many.pvalue and np.isfinite(one.null_distribution).all()


def test_correcting_alpha_moves_the_draws_and_keeps_its_zeros():
    fit = cb.vecm(
        D, 2, lags=1, alpha="lry[1] = 0; ide = 0; lrm[2] = 0", vectors=["ide = 0", "lrm = 0"]
    )
    on, off = (fit.intervals(replications=99, seed=1, correct_alpha=x) for x in (True, False))
    assert not on.to_frame().equals(off.to_frame())
    # With one lag, a series that adjusts to nothing responds to no other.
    bands = fit.irf(4, shocks="unit", replications=99, seed=1)
    assert_allclose([bands.lower[:, 3, :3], bands.upper[:, 3, :3]], 0, atol=1e-10)


@pytest.mark.parametrize("hypothesis", [BY_COLUMN, {"alpha": "ibo[2] = 0"}])
def test_intervals_refuse_relations_that_only_alpha_identifies(hypothesis):
    with pytest.raises(cb.InputError, match="identify by themselves"):
        cb.vecm(D, 2, lags=2, **hypothesis).intervals(replications=99, seed=1)


def test_a_study_passes_the_hypothesis_on():
    fit = cb.vecm(D, 2, lags=2, **BY_COLUMN)
    options = {"runs": 10, "bootstrap": None, "seed": 1, "vectors": BY_COLUMN["vectors"]}
    true, false = (
        cb.study(fit, "restriction_test", nobs=400, alpha=alpha, **options).rejection_rates
        for alpha in [BY_COLUMN["alpha"], "lrm[1] = 0"]
    )
    assert true["asymptotic"] < 0.25 and false["asymptotic"] > 0.9


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [
        ({"alpha": "ibo[0] = 0"}, r"from \[1\] to \[2\]"),
        ({"alpha": "ibo[3] = 0"}, r"from \[1\] to \[2\]"),
        ({"alpha": "ibo[1 = 0"}, "number of a relation"),
        ({"alpha": "ibo[1] = lry[2]"}, "mixes relations"),
        ({"alpha": "ibo[1] + lry = 0"}, "mixes relations"),
        ({"alpha": "ibo[1] = 1"}, "no constants"),
        ({"alpha": "ibo[1] = 1; ibo[1] = 2"}, "contradict each other"),
        ({"alpha": "lrm[1] = lry[1] = ibo[1] = ide[1] = 0"}, "alpha room for 1"),
        ({"alpha": ["ibo = 0", None]}, r"'a\[2\] = 0'"),
        ({"alpha": {2: "ibo = 0"}}, r"'a\[2\] = 0'"),
        ({"beta": "ibo[1] = 0"}, "with vectors"),
    ],
)
def test_bad_restrictions_by_column_say_why(hypothesis, message):
    with pytest.raises(cb.InputError, match=message):
        exact(2, **hypothesis)
