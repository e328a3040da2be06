"""No function escapes the registry or the table-driven tests, and one row is enough."""

import inspect
import json
from typing import Literal

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from cointboot._cli.option_flags import flag_of
from cointboot._input.options import Option
from cointboot._registry import COMMANDS, METHODS, STUDIES
from cointboot._registry.flags import Flag
from cointboot._registry.method import Command, FitMethod, Study
from cointboot._size_and_power import _model_of_fit
from cointboot._studies.process import Sampler
from functions import FUNCTIONS, OTHERS


def test_every_registered_method_is_in_the_table_driven_tests():
    assert {name for name, x in METHODS.items() if not x.takes_panel} == set(FUNCTIONS), (
        "add a row to FUNCTIONS in tests/functions.py"
    )


def test_every_public_function_is_registered_or_tested_apart():
    public = {name for name in cb.__all__ if inspect.isfunction(getattr(cb, name))}
    # The reader has tables of its own, in test_read.py.
    assert public - {"read"} <= {*METHODS, *OTHERS}


def test_no_two_rows_share_a_subcommand():
    assert len(COMMANDS) == sum(method.command is not None for method in METHODS.values())


@pytest.mark.parametrize("name", [name for name in STUDIES if name in FUNCTIONS])
def test_a_fit_supplies_the_model_options_that_a_test_takes(name, danish):
    regressors = {"exog": np.arange(55) % 7 == 0, "restricted_exog": np.arange(55) % 5 == 0}
    labels = {"breaks": "1983Q1", "outliers": "1980Q2", "weakly_exogenous": "ide"}
    fit = cb.vecm(danish, 1, lags=2, seasons=4, **regressors, **labels)
    model = {"deterministic", "rank", "lags", "seasons", *regressors, *labels}
    method, _ = STUDIES[name]
    assert set(_model_of_fit(method, Sampler(fit, None, 0))) == model & set(method.options())


@pytest.fixture
def diagnostics_registered(monkeypatch):
    flags = {"horizon": Flag(int, "N", "the horizon")}
    row = FitMethod(
        cb.VecmResult.diagnostics,
        Command("check", "test the residuals", flags),
        Study(lambda result: {"first": result.to_frame()["pvalue"].iloc[0]}),
        renamed={"lags": "horizon"},
    )
    monkeypatch.setitem(COMMANDS, "check", (row, row.command))
    monkeypatch.setitem(STUDIES, row.name, (row, row.study))


@pytest.mark.usefixtures("diagnostics_registered")
def test_one_row_gives_a_method_of_a_fit_its_subcommand(danish, capsys):
    line = "check --example danish --columns lrm,lry,ibo,ide --rank 1 --lags 2 --horizon 7 --json"
    assert main([*line.split(), "--seed", "1"]) == 0
    expected = cb.vecm(danish, 1, lags=2).diagnostics(lags=7, seed=1)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()


@pytest.mark.usefixtures("diagnostics_registered")
def test_one_row_lets_a_method_of_a_fit_be_studied(danish):
    result = cb.study(cb.vecm(danish, 1, lags=2), "diagnostics", runs=5, seed=1, horizon=7)
    model = {"deterministic": "constant", "rank": 1, "lags": 2, "seasons": None}
    assert result.options == model | {"horizon": 7, "replications": 399}
    assert result.pvalues["first"].between(0, 1).sum() == 5
    with pytest.raises(cb.InputError, match="horizn"):
        cb.study(cb.vecm(danish, 1), "diagnostics", runs=2, horizn=7)


@pytest.mark.parametrize(
    ("annotation", "choices", "check", "values"),
    [
        (float | None, [], float, {"0.5": 0.5}),
        (int | Literal["auto"], ["auto"], int, {"12": 12, "auto": "auto"}),
        (Literal["one"] | None, ["one", None], None, {"one": "one", "none": None}),
        (Literal["one", "none"], ["one", "none"], None, {"none": "none"}),
        (list[str] | None, [], list, {"a": ["a"], "none": ["none"]}),
        (list[str] | Literal["auto"], ["auto"], list, {"auto": "auto", "a,b": ["a", "b"]}),
    ],
)
def test_a_new_options_flag_follows_from_its_row(annotation, choices, check, values):
    row = Option(None, "New.", dict.fromkeys(choices, ""), check, annotation=annotation)
    assert {typed: flag_of(row).parse(typed) for typed in values} == values
