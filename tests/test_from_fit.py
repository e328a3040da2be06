"""A rank test fits its model, and a fit stands in for the data, the rank and the options."""

import pickle

import cointboot as cb
import numpy as np
import pytest
from conftest import has_note, walks

STEP, PULSE = 1.0 * (np.arange(55) > 35), 1.0 * (np.arange(55) == 20)
MODELS = [
    {"lags": 2, "deterministic": "restricted_constant", "seasons": 4},
    {"lags": 3, "exog": {"pulse": PULSE}, "restricted_exog": {"step": STEP}},
    {"lags": 2, "weighting": "adaptive"},
    {"lags": "auto", "max_lags": 3},
]
QUICK = {"replications": 19, "bias_replications": 19, "seed": 1}
UNIT = "lrm + lry = 0"


@pytest.mark.parametrize("model", MODELS)
def test_a_rank_test_fits_its_own_model(danish, model):
    ranks = pickle.loads(pickle.dumps(cb.rank_test(danish, **QUICK, **model)))
    found, expected = (
        ranks.fit(2, normalize=["ibo", "lry"]),
        cb.vecm(danish, 2, normalize=["ibo", "lry"], **model),
    )
    assert found.lags == ranks.lags
    assert found.to_dict() | {"notes": []} == expected.to_dict() | {"notes": []}


def test_the_fit_has_the_chosen_rank_and_the_notes_on_the_data(danish):
    ranks = cb.rank_test(danish[::-1], lags=2, bootstrap=None)
    assert ranks.fit().rank == ranks.rank == 1
    assert has_note(ranks.fit(), "reversed")
    with pytest.raises(cb.InputError, match="chose no rank"):
        cb.rank_test(danish, lags=2, bootstrap=None, ranks=[2]).fit()


def test_later_changes_to_the_data_do_not_reach_the_fit():
    data = walks(60, 3)
    ranks, expected = cb.rank_test(data, lags=2, bootstrap=None), cb.vecm(data, 1, lags=2)
    data[:, 0] **= 2
    assert ranks.fit(1).loglik == expected.loglik


@pytest.mark.parametrize("model", MODELS)
def test_tests_of_a_fit_are_those_of_its_data(danish, model):
    for fit in [cb.vecm(danish, 1, **model), cb.rank_test(danish, **QUICK, **model).fit(1)]:
        for test, own in [(cb.restriction_test, {"beta": UNIT}), (cb.variable_tests, {})]:
            found, expected = test(fit, **own, **QUICK), test(danish, 1, **own, **QUICK, **model)
            assert found.to_dict() == expected.to_dict()
            assert np.array_equal(found.null_distribution, expected.null_distribution)


def test_only_auto_chooses_the_order_again(danish):
    for criterion, given in [("aic", {}), ("aic", {"lags": "aic"}), ("auto", {"lags": 2})]:
        fit = cb.vecm(danish, 1, lags=criterion)
        test = cb.variable_tests(fit, bootstrap=None, **given)
        assert (test.lags, test.lag_criterion) == (fit.lags, None)


@pytest.mark.parametrize("model", MODELS)
def test_options_that_agree_with_the_fit_are_taken(danish, model):
    fit = cb.vecm(danish, 1, **model)
    assert cb.vecm(fit, **model).loglik == fit.loglik


@pytest.mark.parametrize(
    "option",
    [
        {"lags": 3},
        {"lags": "auto"},
        {"max_lags": 4},
        {"deterministic": "trend"},
        {"seasons": None},
        {"weighting": "adaptive"},
        {"exog": STEP},
        {"restricted_exog": STEP},
    ],
    ids=lambda option: next(iter(option)),
)
def test_options_that_clash_with_the_fit_are_refused(danish, option):
    fit = cb.vecm(danish, 1, lags=2, seasons=4, exog=PULSE)
    for function in [cb.vecm, cb.variable_tests, cb.restriction_test]:
        with pytest.raises(cb.InputError, match=f"^{next(iter(option))} is .* place of the fit"):
            function(fit, **option)


def test_data_need_a_rank(danish):
    for function in [cb.vecm, cb.variable_tests, cb.restriction_test, cb.response_surface]:
        with pytest.raises(cb.InputError, match="rank is missing"):
            function(danish)


def test_a_fit_keeps_its_normalisation_at_its_own_rank(danish):
    fit = cb.vecm(danish, 1, lags=2, normalize="ibo")
    assert cb.vecm(fit).normalize == ("ibo",)
    assert cb.vecm(fit, 2).normalize == ("lrm", "lry")


def test_a_fits_restrictions_are_tested_or_said_to_be_dropped(danish):
    first = cb.restriction_test(danish, 1, lags=2, vectors=[[1, -1, 5, -5]], bootstrap=None)
    assert cb.restriction_test(first.restricted, bootstrap=None).to_dict() == first.to_dict()
    other = cb.restriction_test(first.restricted, alpha="ibo = 0", bootstrap=None)
    assert other.df == 1 and has_note(other, "not imposed")
    assert has_note(cb.variable_tests(first.restricted, bootstrap=None), "not imposed")


def test_restrictions_are_imposed_on_a_fit_or_a_rank_test(danish):
    expected = cb.vecm(danish, 1, lags=2, beta=UNIT, alpha="ide = 0")
    for found in [
        cb.vecm(cb.vecm(danish, 1, lags=2), beta=UNIT, alpha="ide = 0"),
        cb.rank_test(danish, lags=2, bootstrap=None).fit(beta=UNIT, alpha="ide = 0"),
        cb.vecm(expected),
    ]:
        assert found.to_dict() == expected.to_dict()
    assert has_note(cb.vecm(expected, beta="ibo + ide = 0"), "not imposed")


def test_a_surface_takes_a_fit(danish):
    own = {"beta": UNIT, "sizes": [40, 50, 60], "runs": 40, "level": 0.5, "seed": 1}
    terms = {"deterministic": "restricted_constant", "seasons": 4}
    found = cb.response_surface(cb.vecm(danish, 1, lags=1, **terms), **own)
    assert found.to_dict() == cb.response_surface(danish, 1, orders=[1], **terms, **own).to_dict()
    for option in [{"exog": PULSE}, {"weighting": "adaptive"}]:
        with pytest.raises(cb.InputError, match=f"the fit has {next(iter(option))}"):
            cb.response_surface(cb.vecm(danish, 1, **option), **own)
