"""The stub of the extension describes what really crosses between Python and Rust."""

import dataclasses
import inspect
import json
import pickle
import types
import typing
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from cointboot import _core
from cointboot._input import prepared
from cointboot._notes import Note, is_kind
from cointboot._studies.screen.view import Screened

STUB = {"__name__": "stub"}
exec(Path(cb.__file__).with_name("_core.pyi").read_text(), STUB)
DECLARED = {
    name: item
    for name, item in STUB.items()
    if inspect.isfunction(item) and item.__module__ == "stub"
}


def fits(value, hint):
    if hint is typing.Any:
        return True
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if typing.is_typeddict(hint):
        keys = hint.__annotations__
        if not (isinstance(value, dict) and hint.__required_keys__ <= set(value) <= set(keys)):
            return False
        return all(fits(item, keys[key]) for key, item in value.items())
    if origin in (typing.Union, types.UnionType):
        return any(fits(value, part) for part in parts)
    if origin is typing.Literal:
        return value in parts
    if not isinstance(value, origin or hint):
        return False
    if origin is np.ndarray:
        return value.dtype == typing.get_args(parts[1])[0]
    if origin is tuple:
        return len(value) == len(parts) and all(map(fits, value, parts))
    if origin in (list, Sequence):
        return all(fits(item, parts[0]) for item in value)
    if origin is dict:
        return all(fits(key, parts[0]) and fits(item, parts[1]) for key, item in value.items())
    return origin in (None, Callable)


ROW = {
    "statistic": float,
    "df": int,
    "asymptotic_pvalue": float | None,
    "pvalue": float,
    "plain_pvalue": float,
    "critical_value": float | None,
    "null_distribution": STUB["_Array"],
}
DRAWN = {"pvalue", "plain_pvalue", "critical_value", "null_distribution"}


def check_output(value):
    """Tests are rows of the one shape, notes have kinds, and arrays are plain."""
    if isinstance(value, np.ndarray):
        assert value.dtype in (float, complex, np.float32, np.uintp) and value.flags.c_contiguous
    elif isinstance(value, list | tuple):
        for item in value:
            check_output(item)
    elif isinstance(value, dict):
        assert all(isinstance(note, Note) for note in value.get("notes", []))
        assert all(row is None or "statistic" in row for row in value.get("tests", {}).values())
        # A screen has whole columns of them.
        if "statistic" in value and np.ndim(value["statistic"]) == 0:
            assert all(fits(value[name], ROW[name]) for name in ROW.keys() & value)
            assert DRAWN & value.keys() in (DRAWN, set())
        check_output(list(value.values()))


def use_everything(data):
    """Reaches every function of the extension. A new one needs a call here."""
    quick = {"replications": 19, "seed": 1}
    exog = np.arange(len(data)) % 7 == 0
    cb.analyze(data, **quick)
    cb.select_lags(data)
    cb.simulate(cb.vecm(data, 1, breaks="1983Q1", outliers="auto"), 20)
    fit = cb.vecm(data, 1, lags=2)
    fit.granger("lrm", **quick), fit.stability(**quick)
    fit.identify(impact=[(i, j + 1) for j in range(4) for i in range(j)], **quick), fit.history()
    cb.vecm(data, 3, lags=2).price_discovery(**quick)
    fit.irf(2, **quick), fit.forecast(2, **quick), fit.intervals(**quick)
    dataclasses.replace(cb.vecm(data, 1, weighting="adaptive"), _values=None).diagnostics()
    cb.rank_test(data, bootstrap=None, ranks=[1])
    cb.rank_test(data, **quick).plot()
    cb.vecm(data, 0, exog=exog, seasons=4)
    cb.restriction_test(data, 1, beta="lrm + lry = 0", alpha=np.eye(4)[:, :2], **quick)
    cb.variable_tests(data, 1, bootstrap=None)
    cb.combined_test(data, refinement="fast_double", **quick)
    cb.break_test(data, **quick)
    cb.relation_test(data, ["lrm - lry", [0, 0, 1, -1]], **quick)
    cb.sensitivity(data, lags=2, replications=19)
    cb.combine([1.0], np.arange(9.0), "right")
    cb.fractional_test(data, **quick)
    cb.shin_test(data, **quick)
    cb.fractional_rank_test(data, **quick)
    cb.fractional_difference(data, 0.5)
    cb.screen(data, **quick)
    cb.rolling(data, 54, **quick)
    cb.unit_root_test(data, **quick)
    cb.bounds_test(data, asymmetric="lry", **quick).multipliers(2, **quick)
    cb.long_run(data, **quick).test("lry = 1")
    panel = cb.simulate(cb.Process(units=4), 30, seed=1)
    for method in [cb.panel_test, cb.panel_rank_test, cb.panel_unit_root_test]:
        method(panel, **quick)
    cb.panel_long_run(panel, **quick).test("y2 = 1")
    Screened.of(cb.screen(data, **quick), data, {}).plot()
    with ThreadPoolExecutor(1) as executor:
        cb.screen(data, executor=executor, **quick)
    fractional = cb.fcvar_rank_test(data.iloc[:, 2:], lags=1, **quick).fit(1)
    fractional.forecast(2, **quick), fractional.diagnostics(**quick)
    cb.fcvar_vecm_test(fractional, **quick)
    cb.simulate(cb.vecm(data, 1, lags=2), 20)


def test_the_stub_has_the_extensions_names_and_parameters():
    real = {name for name in vars(_core) if not name.startswith("_")} | {"__version__"}
    constants = [name for name in STUB["__annotations__"] if name not in STUB]
    assert real == {*DECLARED, *constants}
    for name, declared in DECLARED.items():
        parameters = inspect.signature(getattr(_core, name)).parameters
        assert list(parameters) == list(inspect.signature(declared).parameters), name


def test_arguments_and_results_have_the_stubs_types(danish, monkeypatch):
    called = set()

    def watched(name, real):
        def call(*arguments):
            *wanted, returned = typing.get_type_hints(DECLARED[name]).values()
            for value, hint in zip(arguments, wanted, strict=True):
                assert fits(value, hint), (name, hint)
            result = real(*arguments)
            assert fits(result, returned), (name, result)
            check_output(result)
            called.add(name)
            return result

        return call

    for name in DECLARED:
        monkeypatch.setattr(_core, name, watched(name, getattr(_core, name)))
    use_everything(danish)
    assert called == set(DECLARED)


@pytest.mark.parametrize("change", [{"extra": 1}, {"names": [1]}, {"values": np.arange(2)}])
def test_the_check_of_types_can_fail(change):
    columns = {"values": np.zeros(2), "names": ["a"]}
    assert fits(columns, STUB["Columns"])
    assert not fits(columns | change, STUB["Columns"])


def test_notes_have_kinds_and_are_stored_as_plain_text():
    smooth = np.random.default_rng(1).normal(size=(200, 2)).cumsum(axis=0).cumsum(axis=0)
    fit = cb.vecm(smooth, 1, lags=2)
    assert any(is_kind(note, "near_i2") for note in fit.notes)
    stored = pickle.dumps(fit.notes)
    assert b"cointboot" not in stored
    assert pickle.loads(stored) == fit.notes
    assert json.loads(json.dumps(fit.to_dict()))["notes"] == list(fit.notes)


def test_analyze_prepares_its_data_once(danish, monkeypatch):
    calls, prepare = [], prepared.prepare
    monkeypatch.setattr(prepared, "prepare", lambda *given: calls.append(1) or prepare(*given))
    cb.analyze(danish, replications=19)
    assert len(calls) == 1
