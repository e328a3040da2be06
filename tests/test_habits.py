"""What users bring from other packages, and what they often mean otherwise than they type."""

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from conftest import walks
from functions import FUNCTIONS, OTHERS, notes
from numpy.testing import assert_array_equal

DATA = cb.datasets.danish()[["lrm", "lry"]]
FIT, RANKS = cb.vecm(DATA, 1, lags=2), cb.rank_test(DATA, lags=2, bootstrap=None)
PUBLIC = [name for name in FUNCTIONS if hasattr(cb, name)]


def taking(option):
    return [name for name, function in FUNCTIONS.items() if function.takes(option)]


@pytest.mark.parametrize("name", PUBLIC)
def test_two_series_as_two_arguments(name):
    for y, x in [(DATA.lrm, DATA.lry), DATA.to_numpy().T, DATA.to_numpy().T.tolist()]:
        with pytest.raises(cb.InputError, match="as one table"):
            getattr(cb, name)(y, x)


@pytest.mark.parametrize("name", PUBLIC)
def test_coint_rank(name):
    hint = "use rank" if FUNCTIONS[name].takes("rank") else "needs no rank"
    with pytest.raises(cb.InputError, match=hint):
        getattr(cb, name)(DATA, coint_rank=1)


@pytest.mark.parametrize(
    ("habit", "hint"),
    [
        (lambda: cb.rank_test(DATA, 0, 1), "options by name"),
        (lambda: cb.rank_test(DATA, alpha=0.05), "use level"),
        (lambda: cb.unit_root_test(DATA, regression="ct"), "use deterministic"),
        (lambda: cb.select_lags(DATA, maxlags=4), "use max_lags"),
        (lambda: cb.vecm(endog=DATA), "use data"),
        (lambda: FIT.forecast(4, alpha=0.05), "use coverage"),
        (lambda: FIT.irf(periods=4), "use horizon"),
        (lambda: FIT.granger(causing="lrm"), "use cause"),
        (lambda: cb.vecm(DATA, 1, exog="lyr"), "did you mean 'lry'"),
        (lambda: cb.vecm(DATA, 1, exog=["lrm", "lry"]), "every column"),
    ],
)
def test_options_get_a_hint(habit, hint):
    with pytest.raises(cb.InputError, match=hint):
        habit()


@pytest.mark.parametrize(
    ("result", "name", "hint"),
    [
        (FIT, "resid", "use .residuals"),
        (FIT, "llf", "use .loglik"),
        (FIT, "predict", "use .forecast"),
        (FIT, "fit", "fitted already"),
        (RANKS, "lr1", "use .statistics"),
        (RANKS, "cvt", "use .critical_values"),
        (RANKS, "pvalue", "use .pvalues"),
        (RANKS, "resid", r"\.fit\(\) returns"),
    ],
)
def test_attributes_get_a_hint(result, name, hint):
    with pytest.raises(AttributeError, match=hint):
        getattr(result, name)


@pytest.mark.parametrize(
    ("name", "option"),
    [(name, option) for option in ("exog", "restricted_exog") for name in taking(option)],
)
def test_regressors_may_be_named(name, option):
    function, wider = FUNCTIONS[name], DATA.assign(oil=walks(len(DATA), 1)[:, 0])
    own = function.own(2)
    if "beta" in own:
        own["beta"] = "lry = 0"
    named = function(wider, **own, **{option: ["oil"]})
    given = function(DATA, **own, **{option: wider[["oil"]]})
    assert_array_equal(function.numbers(named), function.numbers(given))


def test_named_regressors_follow_the_rows_and_agree_with_a_fit():
    wider = cb.datasets.danish()[["lrm", "lry", "ibo"]]
    fit = cb.vecm(wider[::-1].reset_index(), 1, lags=2, exog="ibo")
    assert fit.loglik == cb.vecm(DATA, 1, lags=2, exog=wider["ibo"]).loglik
    assert cb.vecm(fit, exog="ibo").loglik == fit.loglik
    with pytest.raises(cb.InputError, match="takes values"):
        fit.forecast(1, exog="ibo")


@pytest.mark.parametrize("name", [*taking("level"), "study", "combine"])
def test_a_confidence_level_is_queried(name):
    if name in OTHERS:
        result = OTHERS[name][0](**OTHERS[name][1], level=0.95)
    else:
        result = FUNCTIONS[name](DATA, level=0.95)
    rows = len(result) if isinstance(result, pd.DataFrame) else 1
    assert notes(result).count("Was level=0.05 meant?") == rows


@pytest.mark.parametrize("name", taking("beta"))
def test_names_in_a_restriction_are_said_to_be_coefficients(name):
    result = FUNCTIONS[name](DATA, beta="lrm = lry")
    assert notes(result).count("stand for coefficients") == 1
    if name in PUBLIC:
        assert "lrm = -lry" in result.summary()


def test_plain_options_get_no_reminder():
    result = cb.restriction_test(DATA, 1, beta="lrm + lry = 0e0", level=0.1, bootstrap=None)
    assert "meant" not in notes(result) and "stand for" not in notes(result)


NOISE, TIME = np.random.default_rng(3).standard_normal((200, 3)), np.arange(200.0)[:, None]
WALK = NOISE[:, 2].cumsum()
STATIONARY = {
    "returns": NOISE[:, :2] @ [[1, 0.6], [0, 0.8]],
    "trending": NOISE[:, :2] + TIME * [0.1, 0.2],
    "one of two": np.c_[NOISE[:, 0], WALK],
}
VERDICTS = ["rank_test", "combined_test", "break_test", "fractional_test", "shin_test"]
VERDICTS += ["fractional_rank_test", "fcvar_rank_test"]


def outcome(name, data):
    more = {"ranks": "needed", "replications": 19, "lags": 1} if name == "fcvar_rank_test" else {}
    return FUNCTIONS[name](data, **more)


@pytest.mark.parametrize("name", VERDICTS)
@pytest.mark.parametrize("kind", STATIONARY)
def test_of_stationary_series_the_question_does_not_arise(name, kind):
    result = outcome(name, STATIONARY[kind])
    verdict = result._report().verdict
    assert "does not arise" in verdict and "cointegrated" not in verdict
    assert not getattr(result, "cointegrated", False)
    assert ("needs a trend" in verdict) == (kind == "trending")


@pytest.mark.parametrize("name", VERDICTS)
def test_cointegrated_series_keep_their_verdict(name):
    result = outcome(name, NOISE[:, :2] + WALK[:, None])
    assert "stationary" not in result._report().verdict and getattr(result, "cointegrated", True)


def test_a_stationary_series_beside_a_relation_is_counted_apart():
    data = np.c_[NOISE[:, 0], WALK, WALK + NOISE[:, 1]]
    result = outcome("rank_test", data)
    assert (result.rank, result.stationary) == (2, ("y1",))
    assert result._report().verdict.endswith("the series are shown to share 1 long-run relation.")
