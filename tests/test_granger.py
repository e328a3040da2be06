"""The test of causality, against statsmodels and a regression written out."""

import json
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from conftest import danish_series, has_note, walks
from released import FORMATS
from scipy import stats
from test_pickles import load

VALUES = json.loads((Path(__file__).parent / "reference" / "granger.json").read_text())["values"]
MACRO = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
DANISH = {"lags": 2, "deterministic": "restricted_constant", "seasons": 4}
FITS = {
    "danish": cb.vecm(danish_series(), 1, **DANISH),
    "us_macro": cb.vecm(MACRO, 2, lags=3, deterministic="restricted_trend"),
}
QUICK = {"replications": 199, "seed": 1}


def wald(x, lags, cause, effect, terms, scales=None):
    """From the residuals of a VAR in levels with one more lag, with and without the causes."""
    rows = np.arange(lags + 1, len(x))
    scales = np.ones((len(rows), 1)) if scales is None else scales[-len(rows) :, None]
    others = [i for i in range(x.shape[1]) if i not in cause]

    def moments(kept):
        lagged = [x[rows - lag][:, kept] for lag in range(1, lags + 1)]
        z = np.hstack([terms[rows], x[rows - lags - 1], *lagged]) * scales
        y = x[rows][:, effect] * scales
        residuals = y - z @ np.linalg.lstsq(z, y)[0]
        return residuals.T @ residuals

    free = moments(others + cause)
    return len(rows) * np.trace(np.linalg.solve(free, moments(others) - free))


@pytest.mark.parametrize(
    ("data", "pair"), [(data, pair) for data in VALUES for pair in VALUES[data]]
)
def test_the_statistic_is_that_of_statsmodels(data, pair):
    (cause, effect), expected = pair.split("->"), VALUES[data][pair]
    test = FITS[data].granger(cause, None if effect == "rest" else effect, bootstrap=None)
    assert test.statistic == pytest.approx(expected["wald"], rel=1e-6)
    assert test.df == expected["df"]
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, test.df))


@pytest.mark.parametrize("rank", range(6))
@pytest.mark.parametrize("lags", [1, 3])
def test_groups_at_any_rank_match_the_regression(rank, lags):
    x = walks(90, 5)
    test = cb.vecm(x, rank, lags=lags).granger(["y4", "y1"], ["y5", "y2"], **QUICK)
    assert test.statistic == pytest.approx(wald(x, lags, [3, 0], [4, 1], np.ones((90, 1))))
    assert (test.cause, test.effect, test.nobs) == (("y4", "y1"), ("y5", "y2"), 89 - lags)
    assert np.isfinite(test.null_distribution).all()


@pytest.mark.parametrize("place", ["exog", "restricted_exog"])
@pytest.mark.parametrize("dummy", [np.arange(80) == 2, np.arange(80) > 2, np.arange(80) > 60])
def test_dummies_work_even_if_only_the_lost_row_tells_them_apart(place, dummy):
    x = walks(80, 3)
    test = cb.vecm(x, 1, lags=2, **{place: {"dummy": dummy}}).granger("y2", "y1", **QUICK)
    assert test.statistic == pytest.approx(wald(x, 2, [1], [0], np.c_[np.ones(80), dummy]))
    assert np.isfinite(test.null_distribution).all()


def test_a_weighted_fit_gives_the_weighted_statistic():
    x = (np.diff(walks(151, 3), axis=0) * np.repeat([1, 6], 75)[:, None]).cumsum(axis=0)
    fit = cb.vecm(x, 1, lags=2, weighting="adaptive")
    test, scales = fit.granger("y1", **QUICK), 1 / fit.volatility.to_numpy()
    assert test.weighted
    assert test.statistic == pytest.approx(wald(x, 2, [0], [1, 2], np.ones((150, 1)), scales))
    with pytest.raises(cb.InputError, match="wild bootstrap"):
        fit.granger("y1", bootstrap="iid")


@pytest.mark.parametrize("rank", range(4))
@pytest.mark.parametrize("effect", [["y1"], ["y1", "y2"]])
def test_the_samples_obey_the_null_when_the_data_do_not(rank, effect):
    x = walks(600, 3)
    x[1:, 0] = x[:-1, 2] + np.diff(walks(600, 1, seed=1)[:, 0])
    test = cb.vecm(x, rank, lags=2).granger(
        "y3", effect, bootstrap="iid", replications=1999, seed=1
    )
    assert test.pvalue == 1 / 2000
    assert test.null_distribution.mean() == pytest.approx(test.df, rel=0.2)


def test_the_order_of_the_columns_changes_no_draw(danish):
    first, second = (
        cb.vecm(data, 2, lags=2).granger("ibo", ["lrm", "ide"], **QUICK)
        for data in (danish, danish.iloc[:, ::-1])
    )
    np.testing.assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-6)


def test_restrictions_are_said_to_play_no_part(danish):
    fit = cb.restriction_test(danish, 1, beta="lrm + lry = 0", bootstrap=None, **DANISH).restricted
    test, free = fit.granger("lry", **QUICK), FITS["danish"].granger("lry", **QUICK)
    assert (test.statistic, test.pvalue) == (free.statistic, free.pvalue)
    assert has_note(test, "does not use the fit's restrictions") and not free.notes


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        (["lrmm"], "did you mean 'lrm'"),
        (["lrm", ["lry", "lrm"]], "lrm is both"),
        ([["lrm", "lrm"]], "lrm twice"),
        ([[]], "needs a cause and an effect"),
        ([["lrm", "lry", "ibo", "ide"]], "needs a cause and an effect"),
    ],
)
def test_bad_roles_are_named(roles, message):
    with pytest.raises(cb.InputError, match=message):
        FITS["danish"].granger(*roles)


def test_a_fit_that_cannot_bear_the_test_says_why(danish):
    with pytest.raises(cb.InputError, match="adds one lag.*need at least"):
        cb.vecm(danish[:18], 1, lags=2).granger("lrm")
    with pytest.raises(cb.InputError, match="did not keep its data"):
        load(FORMATS[0], "VecmResult").granger(0)


def test_the_views_the_command_and_a_study(danish, capsys):
    test = cb.vecm(danish, 1, lags=2).granger("lrm", "lry", **QUICK)
    assert "lrm is not shown to help to predict lry" in test.summary() and test.plot().axes
    line = "granger --example danish --columns lrm,lry,ibo,ide --rank 1 --lags 2 --cause lrm"
    assert main(f"{line} --effect lry --replications 199 --seed 1 --json".split()) == 0
    assert json.loads(capsys.readouterr().out) == test.to_dict()
    study = cb.study(FITS["danish"], "granger", runs=3, cause="lrm", seed=1)
    assert study.failed == 0 and list(study.pvalues) == ["bootstrap", "asymptotic"]


@pytest.mark.parametrize("refinement", ["fast_double", "fast_double_2", "double"])
def test_a_null_of_a_methods_own_is_refitted_for_a_double_bootstrap(refinement):
    data = cb.datasets.danish()[["lrm", "lry", "ibo"]]
    for test in [
        lambda **options: cb.vecm(data, 1, lags=2).granger("lry", "ibo", **options),
        lambda **options: cb.bounds_test(data, orders=2, dependent="ibo", **options),
    ]:
        plain, refined = (test(replications=99, seed=1, refinement=r) for r in [None, refinement])
        assert np.array_equal(refined.null_distribution, plain.null_distribution)
        assert refined.refinement == refinement and 0 < abs(refined.pvalue - plain.pvalue) < 0.2
        assert not any("could not be fitted" in note for note in refined.notes)
