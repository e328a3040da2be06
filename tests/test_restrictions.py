import json
import pickle

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import optimisers
import oracle
import pytest
from conftest import REFERENCE, danish_series, has_note
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import null_space
from scipy.stats import chi2

D = danish_series()
QUICK = {"lags": 2, "replications": 99, "seed": 1}
SPREADS = "lrm + lry = 0; ibo + ide = 0"


def exact(rank=1, data=D, **hypothesis):
    return cb.restriction_test(data, rank, **{"lags": 2, "bootstrap": None} | hypothesis)


@pytest.mark.parametrize("row", REFERENCE["danish_restrictions"])
def test_danish_statistics_match_the_reference(row):
    result = cb.restriction_test(D, bootstrap=None, **row["options"])
    tolerance = 1e-4 if "good to 1e-4" in row["source"] else 1e-7 * max(row["statistic"], 1)
    assert abs(result.statistic - row["statistic"]) < tolerance and result.df == row["df"]
    model = {k: v for k, v in row["options"].items() if k not in ("beta", "vectors", "alpha")}
    assert_allclose(
        2 * (cb.vecm(D, **model).loglik - result.restricted.loglik), result.statistic, atol=1e-7
    )


@pytest.mark.parametrize("seed", range(optimisers.SWITCHING_PROBLEMS))
def test_no_optimiser_beats_the_switching_algorithm(seed):
    x, spans, adjust = optimisers.switching_problem(seed)
    rank = len(spans)
    result = exact(rank, x, vectors=spans, alpha=adjust)
    assert result.statistic < optimisers.stored()["ratios"][seed] + 1e-6
    # The statistic is that of a model which obeys the hypothesis.
    fit = result.restricted
    assert_allclose(2 * (cb.vecm(x, rank, lags=2).loglik - fit.loglik), result.statistic, atol=1e-6)
    for h, column in [
        *zip(spans, fit.beta.to_numpy().T, strict=True),
        (adjust, fit.alpha.to_numpy()),
    ]:
        assert_allclose(null_space(h.T).T @ column, 0, atol=1e-8 * abs(column).max())


HYPOTHESES = [
    (1, {"beta": SPREADS}),
    (1, {"beta": "lrm + lry = 0", "alpha": "ibo = 0; ide = 0"}),
    (2, {"vectors": [[0, 0, 1, -1]]}),
    (2, {"vectors": [SPREADS]}),
    (2, {"vectors": [SPREADS, "lrm = lry = 0"], "alpha": "lry = 0"}),
]


@pytest.mark.parametrize(("rank", "hypothesis"), HYPOTHESES)
def test_draws_are_the_statistics_of_samples_from_the_restricted_fit(rank, hypothesis):
    options = {"bootstrap": "iid", "bias_correction": None, "replications": 20}
    result = cb.restriction_test(D, rank, **QUICK | options, **hypothesis)
    x, fixed, fit = D.to_numpy(), oracle.fixed_terms(55, "constant"), oracle.Fit.__new__(oracle.Fit)
    for name in ["alpha", "beta", "phi"]:
        setattr(fit, name, getattr(result.restricted, name).to_numpy())
    fit.gamma = result.restricted.gamma[0].to_numpy()
    for b, draw in enumerate(result.null_distribution):
        errors = oracle.resample(
            result.restricted.residuals.to_numpy(), "iid", oracle.stream(1, 1, 0, b)
        )
        sample = dict(
            zip(D.columns, oracle.recursion(fit, x, 2, fixed, errors, "data").T, strict=True)
        )
        assert_allclose(draw, exact(rank, sample, **hypothesis).statistic, atol=1e-3)
    scaled = result.statistic * result.df / result.null_distribution.mean()
    assert_allclose(result.bartlett_pvalue, chi2.sf(scaled, result.df))


@pytest.mark.parametrize(("rank", "hypothesis"), HYPOTHESES)
@pytest.mark.parametrize(
    "options",
    [
        {"bootstrap": "gaussian"},
        {"bootstrap": "wild_mammen", "bias_correction": "shrink", "correct_alpha": True},
        {"short_run": "unrestricted", "start": "zero"},
        {"refinement": "fast_double"},
        {"refinement": "double", "replications": 19},
    ],
    ids=str,
)
def test_every_scheme_runs_and_threads_change_nothing(rank, hypothesis, options):
    one, many = (
        cb.restriction_test(D, rank, threads=n, **QUICK | options, **hypothesis) for n in (1, 7)
    )
    assert_array_equal(one.null_distribution, many.null_distribution)
    assert one.pvalue == many.pvalue and np.isfinite(one.null_distribution).all()
    assert one.plain_pvalue == (1 + (one.null_distribution >= one.statistic).sum()) / (
        one.replications + 1
    )


def test_equivalent_hypotheses_agree():
    plain = exact(beta=SPREADS)
    for same in [
        exact(beta=[[1, 0], [-1, 0], [0, 2], [0, -2]]),
        exact(vectors="lrm = 1; lry = -1; 2*ibo = -(ide + ide)"),
        exact(beta="lrm = -lry", vectors=["ibo + ide = 0"]),
        exact(beta=plain.hypothesis["beta"]),
        exact(
            data=D.rename(columns={"ibo": "bond rate"}),
            beta=["lrm + lry = 0", "'bond rate' = -ide"],
        ),
        exact(data=D * [1e12, 1e-9, 1, 1], beta="1e12*lrm + 1e-9*lry = 0; ibo + ide = 0"),
        exact(data=D + 1e6, beta=SPREADS),
    ]:
        assert_allclose(same.statistic, plain.statistic, rtol=1e-5)
        assert same.df == 2
    assert exact(vectors=[{"lry": -1, "lrm": 1}]).statistic == exact(beta=[1, -1, 0, 0]).statistic
    redundant = exact(beta=f"{SPREADS}; lrm + lry + ibo + ide = 0")
    assert redundant.df == 2 and has_note(redundant, "followed from the others")
    assert exact(beta="lry = 2; ibo = 0").restricted.beta.iloc[1:3, 0].tolist() == [2, 0]


def test_restricted_standard_errors_are_zero_where_imposed_and_withheld_where_unidentified():
    fit = exact(2, vectors=[SPREADS, "lrm = 0; lry = 0"], alpha="lry = 0").restricted
    assert_array_equal(fit.beta_stderr > 0, [[0, 0], [0, 0], [1, 0], [1, 1]])
    assert (fit.alpha.loc["lry"] == 0).all() and (fit.alpha_stderr.loc["lry"] == 0).all()


@pytest.mark.parametrize(
    ("rank", "hypothesis", "message"),
    [
        (1, {}, "nothing to test"),
        (1, {"beta": "lrm = 1"}, "nothing to test"),
        (2, {"vectors": ["lrm = 0", "lry = 0"]}, "nothing to test"),
        (1, {"beta": " ; "}, "empty"),
        (1, {"beta": "lrm = 1; lrm = 2"}, "contradict each other"),
        (1, {"beta": "lrm = lry = ibo = ide = 0"}, "room for only 0"),
        (2, {"beta": [1, -1, 0, 0]}, "room for only 1"),
        (2, {"alpha": "lrm = lry = ibo = 0"}, "alpha room for 1"),
        (1, {"alpha": "lrm = 1"}, "no constants"),
        (1, {"beta": "lry + lmr = 0"}, r"(?s)character 7.*did you mean lrm.*\n        \^"),
        (1, {"beta": "const = 0"}, "restricted to the relations"),
        (1, {"beta": "lrm * lry = 0"}, "linear"),
        (1, {"beta": "lrm + lry"}, "character 10"),
        (1, {"beta": "lrm / 0 = 1"}, "divides by zero"),
        (1, {"beta": [1, -1]}, "give it 4 rows"),
        (1, {"beta": object()}, "neither equations nor"),
        (1, {"vectors": ["lrm = 0", "lry = 0"]}, "at most one for each"),
        (1, {"beta": "lrm = 1; ibo = 0", "vectors": "lry = -1"}, "all such equations in vectors"),
        (
            1,
            {
                "beta": "const = 0",
                "deterministic": "restricted_constant",
                "start": "zero",
                "bootstrap": "wild",
            },
            "start from the data",
        ),
        (0, {"beta": "lrm = 0"}, "rank from 1 to 4"),
    ],
)
def test_hypotheses_that_cannot_be_tested_say_why(rank, hypothesis, message):
    with pytest.raises(cb.InputError, match=message):
        exact(rank, **hypothesis)


PIECES = st.sampled_from([*D.columns, *"+-*/=;()' 02", "= 0", "1e300", "0.5*"])


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.one_of(
        st.text(),
        st.lists(PIECES).map("".join),
        st.lists(PIECES).map(lambda p: "lrm=" + "".join(p)),
    )
)
def test_any_text_is_a_hypothesis_that_prints_and_parses_back_or_an_input_error(text):
    try:
        result = exact(beta=text)
    except cb.InputError as error:
        assert str(error)
    else:
        assert_allclose(exact(**result.hypothesis).statistic, result.statistic, rtol=1e-7)


def test_variable_tests_are_the_single_tests():
    options = QUICK | {"deterministic": "restricted_constant"}
    table = cb.variable_tests(D, 2, **options)
    singles = {
        "exclusion": {"beta": "ibo = 0"},
        "stationarity": {"vectors": "lrm = lry = ide = 0"},
        "weak_exogeneity": {"alpha": "ibo = 0"},
    }
    for name, hypothesis in singles.items():
        single = cb.restriction_test(D, 2, **options, **hypothesis)
        row = table.to_frame().loc["ibo", name]
        assert (row.statistic, row.df, row.pvalue) == (single.statistic, single.df, single.pvalue)
    assert table.null_distribution.shape == (99, 12) and "weakly exogenous" in str(table)


@pytest.mark.parametrize("options", [QUICK, {"bootstrap": None}])
def test_views(options):
    result = pickle.loads(pickle.dumps(cb.restriction_test(D, 1, beta=SPREADS, **options)))
    assert SPREADS in str(result) and "not rejected" in str(result).splitlines()[-1]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["restricted"]["rank"] == 1
    assert json.dumps(cb.variable_tests(D, 1, **options).to_dict(), allow_nan=False)
    plt.close(result.plot())
