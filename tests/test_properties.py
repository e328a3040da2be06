"""Invariants on seeded random problems, and input that must give a result or an `InputError`."""

import contextlib
import hashlib
import json
import pickle
from dataclasses import replace
from functools import cache, wraps

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._registry.method import FitMethod
from conftest import walks
from functions import ARGUMENTS, FUNCTIONS, OTHERS, X, notes
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

pytestmark = pytest.mark.usefixtures("brief_analysis")

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=25)
SEEDS = st.integers(0, 2**32)
TESTS = [
    "rank_test",
    "restriction_test",
    "variable_tests",
    "combined_test",
    "fractional_test",
    "shin_test",
]
SCHEMES = ["wild", "wild_normal", "wild_mammen", "iid", "gaussian"]
CASES = ["none", "constant", "trend", "restricted_constant", "restricted_trend"]


def options_for(name, data, schemes=SCHEMES):
    options = {
        "bootstrap": st.sampled_from(schemes),
        "deterministic": st.sampled_from(CASES if name in TESTS[:3] else CASES[:3]),
        "lags": st.integers(1, 3),
        "seasons": st.sampled_from([None, 4]),
        "bias_replications": st.just(19),
        "refinement": st.sampled_from([None, None, "fast_double"]),
    }
    return {key: data.draw(values) for key, values in options.items() if FUNCTIONS[name].takes(key)}


@pytest.mark.parametrize("name", TESTS)
@seeded
@given(SEEDS, st.integers(2, 4), st.data())
def test_units_and_absorbed_shifts_change_no_draw(name, seed, series, data):
    function, options, rng = FUNCTIONS[name], options_for(name, data), np.random.default_rng(seed)
    x, case = walks(80, series, seed), options["deterministic"]
    options |= {"beta": "y1 = 0"} if function.takes("beta") else {}
    shift = rng.normal(0, 100, series) * (case != "none")
    shift = shift + np.outer(np.arange(80), rng.normal(size=series)) * case.endswith("trend")
    plain = function(x, **options)
    moved = function((x + shift) * 10.0 ** rng.uniform(-12, 12, series), **options)
    assert_allclose(function.numbers(moved), function.numbers(plain), rtol=1e-5, atol=1e-6)
    pvalues = plain.to_frame().filter(like="plain_pvalue" if options["refinement"] else "pvalue")
    assert ((0 < pvalues.iloc[:, 0]) & (pvalues.iloc[:, 0] <= 1)).all()


@seeded
@given(SEEDS, st.integers(2, 5), st.data())
def test_mixing_the_series_changes_no_draw_of_a_system_test(seed, series, data):
    x, options = walks(80, series, seed), options_for("rank_test", data, SCHEMES[:4])
    mixing, span = np.random.default_rng(seed + 1).normal(size=(2, series, series))
    fixed = np.eye(series + options["deterministic"].startswith("restricted"))
    unmixing, beta = fixed.copy(), fixed[:, 1:].copy()
    unmixing[:series, :series] = np.linalg.inv(mixing)
    hypothesis = {"beta": beta, "alpha": span[:, 1:]}
    mixed = {"beta": unmixing @ beta, "alpha": mixing.T @ span[:, 1:]}
    for name, first, second in [("rank_test", {}, {}), ("restriction_test", hypothesis, mixed)]:
        function = FUNCTIONS[name]
        results = function(x, **options, **first), function(x @ mixing, **options, **second)
        assert_allclose(*map(function.numbers, results), rtol=1e-5, atol=1e-6)


EXTREMES = [0.0, -1.0, np.nan, np.inf, -np.inf, 1.7e308, -1.7e308, 1e-320, 1e150, 1e9]
ODD = [
    *[
        None,
        True,
        -1,
        0,
        1,
        2,
        3,
        0.5,
        2**63,
        10**400,
        np.nan,
        np.inf,
        1e-300,
        1j,
        "",
        "y1",
        "\ud800",
        b"x",
    ],
    *[
        [],
        [1],
        [0, 1],
        [[1], [1, 2]],
        [np.nan, 1, 2],
        ["y1"],
        [None],
        (1, 2),
        {},
        {"y1": 1},
        {1},
        object(),
    ],
    *[
        np.zeros((0, 0)),
        np.ones((3, 1)),
        np.ones((2, 2, 2)),
        np.array(1.0),
        pd.DataFrame(),
        range(10**12),
    ],
]


# The digests of the results that have been printed. Many odd values give the same result.
PRINTED = set()


def result_or_input_error(call):
    """A result must also print, and be silent only if its numbers are numbers."""
    with contextlib.suppress(cb.InputError):
        result = call()
        if hasattr(result, "to_dict") and not isinstance(result, pd.DataFrame | pd.Series):
            if (digest := hashlib.sha1(pickle.dumps(result)).digest()) not in PRINTED:
                assert str(result) and result.to_latex()
                assert json.dumps(result.to_dict(), allow_nan=False)
                PRINTED.add(digest)
        return result
    return None


@cache
def remembering(fitter):
    """The fitter, but it fits `X` once for the same options, whichever method of a fit follows."""
    fits = {}

    @wraps(fitter)
    def fit(data, **options):
        if data is not X:
            return fitter(data, **options)
        if (key := repr(options)) not in fits:
            fits[key] = fitter(data, **options)
        return fits[key]

    return fit


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FUNCTIONS)
@settings(seeded, max_examples=40)
@given(
    SEEDS,
    st.integers(0, 70),
    st.integers(1, 4),
    st.lists(st.sampled_from(EXTREMES), max_size=2),
    st.sampled_from([1, 1, 1e-300, 1e300]),
)
def test_no_data_give_a_crash_or_a_silent_nan(name, seed, rows, series, extremes, scale):
    x, function = walks(rows, series, seed) * scale, FUNCTIONS[name]
    x.flat[
        np.random.default_rng(seed).integers(max(x.size, 1), size=len(extremes) * bool(rows))
    ] = extremes
    result = result_or_input_error(lambda: function(x))
    if result is not None and np.isnan(function.numbers(result)).any():
        assert notes(result) or result.error.any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "option"),
    [
        (name, option)
        for name in FUNCTIONS
        for option in ["data", "executor", *FUNCTIONS[name].method.options()]
    ],
)
def test_no_option_gives_a_crash(name, option):
    function = FUNCTIONS[name]
    if isinstance(method := function.method, FitMethod):
        function = replace(function, method=replace(method, fitter=remembering(method.fitter)))
    for value in ODD:
        given = {"data": X, option: value}
        result_or_input_error(lambda given=given: function(**given))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "option"),
    [
        (name, option)
        for name, (_, good) in OTHERS.items()
        for option in [*good, *ARGUMENTS.get(name, [])]
    ],
)
def test_no_argument_of_the_other_functions_gives_a_crash(name, option):
    call, good = OTHERS[name]
    for value in ODD:
        result_or_input_error(lambda value=value: call(**good | {option: value}))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("field", [name for name in cb.Process.__annotations__ if name[0] != "_"])
def test_no_process_gives_a_crash_or_a_nan(field):
    good = {"alpha": [-0.2, 0], "beta": [1, -1], "d": 0.8 if field == "b" else None}
    for value in ODD:
        sample = result_or_input_error(
            lambda value=value: cb.simulate(cb.Process(**good | {field: value}), 30)
        )
        assert sample is None or np.isfinite(sample).all(axis=None)
