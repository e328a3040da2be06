"""The table of options, and the signatures, docstrings and checks that come from it."""

import inspect
import pickle
import pydoc
import typing

import cointboot as cb
import pytest
from cointboot import _core
from cointboot._input.options import BOOTSTRAP_OPTIONS, MODEL_OPTIONS, OPTIONS
from cointboot._input.signatures import Rule, rows_taken_by

PUBLIC = [item for name in cb.__all__ if inspect.isfunction(item := getattr(cb, name))]
TABLED = [function for function in PUBLIC if rows_taken_by(function)]


def words(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return set(typing.get_args(annotation))
    return set().union(*map(words, typing.get_args(annotation)))


def test_only_study_hides_options_in_its_signature():
    hiding = [
        function
        for function in PUBLIC
        if any(p.kind is p.VAR_KEYWORD for p in inspect.signature(function).parameters.values())
    ]
    assert hiding == [cb.study]


@pytest.mark.parametrize("function", TABLED)
def test_signature_and_help_show_what_a_type_checker_sees(function):
    [group] = typing.get_args(typing.get_type_hints(function)["options"])
    parameters, page = inspect.signature(function).parameters, pydoc.render_doc(function)
    rows = rows_taken_by(function)
    assert set(rows) == group.__optional_keys__
    for name, row in rows.items():
        assert parameters[name].default == row.default
        assert f"{name} : default {row.default!r}" in page
        assert all(meaning in page for meaning in [row.meaning, *row.choices.values()])
        if row.choices:
            assert words(row.annotation) == set(row.choices) - {None}


@pytest.mark.parametrize("function", PUBLIC)
def test_functions_pickle(function):
    assert pickle.loads(pickle.dumps(function)) is function


def test_the_tables_defaults_are_the_cores():
    used = _core.model_settings({}) | _core.bootstrap_settings({"seed": 1})
    assert used.pop("season_of_rows") == []  # The dates give them, and no option does.
    assert set(used) == {*MODEL_OPTIONS, *BOOTSTRAP_OPTIONS} - {"exog", "restricted_exog"}
    resolved = {"seed": 1, "leverage": True, "breaks": [], "outliers": [], "weakly_exogenous": []}
    assert used == {name: resolved.get(name, OPTIONS[name].default) for name in used}


@pytest.mark.parametrize(
    "name", [name for name, row in OPTIONS.items() if row.choices and name != "gaps"]
)
def test_the_core_knows_every_choice(name):
    for value in OPTIONS[name].choices:
        if name in MODEL_OPTIONS:
            assert _core.model_settings({name: value})[name] == value
        else:
            assert _core.bootstrap_settings({name: value, "seed": 1})[name] == value


@pytest.mark.parametrize(
    "function", [cb.rank_test, cb.combined_test, cb.fractional_test, cb.shin_test, cb.analyze]
)
def test_the_defaults_shown_are_those_used(function, danish):
    call = inspect.signature(function).bind(danish, replications=19, seed=1)
    plain = function(*call.args, **call.kwargs)
    call.apply_defaults()
    assert function(*call.args, **call.kwargs).to_dict() == plain.to_dict()


def test_a_default_that_depends_on_the_data_is_shown_as_a_rule(danish):
    rule = inspect.signature(cb.screen).parameters["lags"].default
    assert isinstance(rule, Rule)
    assert set(cb.screen(danish, lags=rule, replications=19)["lags"]) == {3}
    with pytest.raises(cb.InputError, match="lags is <0.75"):
        cb.rank_test(danish, lags=rule)


def test_an_option_given_at_its_default_counts_as_given(danish):
    assert "no effect" not in cb.rank_test(danish, bootstrap=None).summary()
    assert "no effect: start" in cb.rank_test(danish, bootstrap=None, start="data").notes[-1]


def test_an_unknown_option_gets_a_hint(danish):
    with pytest.raises(cb.InputError, match="vecm has no option 'k_ar_diff'; use lags"):
        cb.vecm(data=danish, rank=1, k_ar_diff=1)
