"""Each awkward input against each function that it can apply to."""

import re
from functools import cache

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from awkward import ALIGNED, ERRORS, SAME, STEP, D
from cointboot._registry.method import FitMethod
from conftest import has_note, walks
from functions import FUNCTIONS, notes
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.usefixtures("brief_analysis")

rank_test = FUNCTIONS["rank_test"]
SYSTEM_TESTS = ["rank_test", "restriction_test", "variable_tests", "combined_test"]
OF_A_FIT = [name for name, each in FUNCTIONS.items() if isinstance(each.method, FitMethod)]
# These have no table of their own, or another way to name the series.
NOT_FOR = {
    "swapped": set(FUNCTIONS) - {"rank_test", "select_lags", "vecm", "rolling"},
    "order is given": {name for name in FUNCTIONS if re.match("select_lags|bounds|long_run", name)},
    "which is off|takes no correct_alpha": {"long_run", "long_run_test"},
    "at least two": {"screen", "unit_root_test"},
    # Each series is tested by itself, so a spread may stand beside its parts.
    **{row[2]: {"unit_root_test"} for row in ERRORS if re.search("are collinear|187 rows", row[2])},
    "did you mean 'restricted_constant'": {
        "unit_root_test",
        "combined_test",
        "fractional_test",
        "fractional_rank_test",
        "shin_test",
    },
    "did you mean 'replications'": {
        "select_lags",
        "vecm",
        "spread",
        "response_surface",
        "fcvar",
        *OF_A_FIT,
    },
}


def taking(*options):
    return [name for name, function in FUNCTIONS.items() if function.takes(*options)]


def cases(rows):
    """Each row of (label, the options it needs, its values) with each function that it suits."""
    return [
        pytest.param(FUNCTIONS[name], *values, id=f"{name}: {label}")
        for label, options, values in rows
        for name in taking(*set(options) - {"k_ar_diff", "replicatoins"})
        if name not in NOT_FOR.get(label, ())
    ]


WHOLE = (D * 1e4).round()
PLAIN = {"levels": (D, {}), "with a step": (D, {"exog": STEP}), "whole numbers": (WHOLE, {})}


@cache
def plain_result(function, kind="levels"):
    """The result that many forms of the same data are compared with."""
    data, options = PLAIN[kind]
    return function(data, **options)


def assert_same(function, first, second, rtol=1e-5):
    assert_allclose(function.numbers(first), function.numbers(second), rtol=rtol, atol=1e-6)


@pytest.mark.parametrize(
    ("function", "data", "note"), cases((label, [], row) for label, row in SAME.items())
)
def test_other_forms_of_the_data_give_the_same_result(function, data, note):
    own = {"size": 4} if function.takes("size") else {}
    if "beta" in function.own(4):
        own = {"beta": np.eye(4)[:, :3]}
    result, plain = function(data, **own), plain_result(function)
    assert_same(function, result, plain)
    assert note in notes(result) if note else bool(notes(result)) == bool(notes(plain))


@pytest.mark.parametrize(
    ("function", "data", "options", "message"), cases((row[2], row[1], row) for row in ERRORS)
)
def test_errors_name_the_cause(function, data, options, message):
    own = (
        {"window": min(np.shape(data)[0], 55)}
        if function.takes("window") and "187" in message
        else {}
    )
    with pytest.raises(cb.InputError, match=message):
        function(data, **own | options)


@pytest.mark.parametrize(
    ("function", "dtype"),
    cases((dtype, [], [dtype]) for dtype in ["int64", "float32", "Int64", "uint32"]),
)
def test_narrow_types_give_the_result_of_their_values(function, dtype):
    data = WHOLE.astype(dtype)
    before = data.copy()
    assert_same(function, function(data), plain_result(function, "whole numbers"), rtol=0)
    pd.testing.assert_frame_equal(data, before)


@pytest.mark.parametrize(
    ("function", "data", "exog"), cases((at, ["exog"], row) for at, row in enumerate(ALIGNED))
)
def test_exog_is_aligned(function, data, exog):
    assert_same(function, function(data, exog=exog), plain_result(function, "with a step"))


@pytest.mark.parametrize("label", [label for label in SAME if label != "swapped"])
def test_the_filter_takes_every_form(label):
    filtered = cb.fractional_difference(cb.fractional_difference(SAME[label][0], 0.4), -0.4)
    assert_same(rank_test, rank_test(filtered), plain_result(rank_test), rtol=1e-3)


@pytest.mark.parametrize(
    "series",
    [D.lrm[::-1], D.lrm * 1e12, D.lrm + 1e6, SAME["blank ends"][0].lrm, D.lrm.reset_index()],
)
def test_the_memory_takes_every_form(series):
    assert cb.estimate_memory(series).d == pytest.approx(cb.estimate_memory(D.lrm).d, abs=1e-6)


@pytest.mark.parametrize("function", [cb.estimate_memory, lambda x: cb.fractional_difference(x, 1)])
@pytest.mark.parametrize(
    "message", ["blank in row 1980Q2", "infinite", "out of order", "1987Q3 is rep"]
)
def test_single_series_are_refused_as_systems_are(function, message):
    with pytest.raises(cb.InputError, match=message):
        function(next(row[0] for row in ERRORS if message in row[2]).ibo)


@pytest.mark.parametrize("name", taking("lags"))
def test_one_lag_works(name):
    assert np.isfinite(FUNCTIONS[name].numbers(FUNCTIONS[name](D, lags=1))).all()


@pytest.mark.parametrize("name", dict.fromkeys(taking("deterministic") + taking("shift")))
def test_a_trend_is_absorbed_by_the_model_and_not_removed_first(name):
    function, trend = FUNCTIONS[name], np.outer(np.arange(55), [0.3, -0.2, 0.01, 0.02])
    option = {"deterministic" if function.takes("deterministic") else "shift": "trend"}
    assert_same(function, *(function(x, **option) for x in (D, D + trend)))


@pytest.mark.parametrize("name", taking("exog", "seed"))
def test_dummies_are_said_to_be_held_fixed(name):
    assert "held fixed" in notes(plain_result(FUNCTIONS[name], "with a step"))


def test_tables_are_withheld_only_where_they_do_not_apply():
    step, impulse = rank_test(D, exog=STEP), rank_test(D, exog=STEP.diff().fillna(0))
    assert step.asymptotic_pvalues.isna().all() and has_note(step, "withheld")
    assert impulse.asymptotic_pvalues.notna().all()


def test_an_early_impulse_does_not_stop_the_lag_search():
    assert rank_test(D, lags="aic", exog={"early": np.arange(55) == 2}).lags <= 2


@pytest.mark.parametrize("name", taking("max_lags"))
def test_a_very_short_sample_gets_automatic_lags_and_a_note(name):
    function = FUNCTIONS[name]
    own = {
        key: value for key, value in {"lags": "aic", "window": 20}.items() if function.takes(key)
    }
    assert "very short" in notes(function(D[:20], **own))


@pytest.mark.parametrize("name", taking("lags", "seasons", "exog"))
def test_an_order_that_leaves_out_a_significant_lag_is_noted(name):
    assert "repeat with 2 lags" in notes(FUNCTIONS[name](D, lags="bic", seasons=4))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_thirteen_series_are_as_few(name):
    function = FUNCTIONS[name]
    own = {
        key: x for key, x in {"window": 300, "sizes": [99, 150, 200]}.items() if function.takes(key)
    }
    result = function(walks(300, 13), **own)
    assert np.isfinite(function.numbers(result)).all()


@pytest.mark.parametrize("series", [13, 37, 100])
def test_many_series_get_both_pvalues(series):
    result = rank_test(
        walks(60 * series, series), lags=1, deterministic="restricted_constant", ranks=[0]
    )
    assert result.rank == 0
    assert (result.asymptotic_pvalues > 0.01).all() and (result.pvalues > 0.05).all()


@pytest.mark.parametrize(
    "name",
    ["rank_test", "combined_test", "screen", "rolling", "analyze", "fractional_test", "break_test"],
)
def test_a_stationary_series_is_pointed_out(name):
    data = {"calm": np.random.default_rng(1).standard_normal(200), "walk": walks(200, 1)[:, 0]}
    function = FUNCTIONS[name]
    result = function(data, **{"window": 200} if function.takes("window") else {})
    assert re.search("by itself[^:]*: calm\\.|calm looks stationary|order of calm", notes(result))


def test_notes_say_what_the_rank_means():
    full = rank_test(np.random.default_rng(1).standard_normal((200, 2)))
    assert has_note(full, "Stationary by itself: y1, y2") and "does not arise" in full.summary()
    results = (rank_test(walks(50, 2, seed), level=0.3) for seed in range(50))
    stopped = next(r for r in results if r.rank == 0 and r.pvalues[1] <= 0.3)
    assert "stops at rank 0" in stopped.summary()


def test_neighbouring_windows_share_a_normalisation():
    betas = [cb.vecm(D[first : first + 50], 1, lags=2).beta.iloc[:, 0] for first in range(6)]
    assert all(beta.lrm == 1 and beta.ibo > 0 for beta in betas)


@pytest.mark.parametrize("name", taking("lags", "seasons", "exog"))
@pytest.mark.parametrize("lags", [1, 2, 3])
def test_seasons_count_from_the_first_row(name, lags):
    function, dummies = FUNCTIONS[name], np.eye(4)[np.arange(55) % 4, :3] - 0.25
    assert_same(function, function(D, lags=lags, seasons=4), function(D, lags=lags, exog=dummies))


@pytest.mark.parametrize(
    "name", ["combined_test", "bounds_test", "break_test", "fractional_test", "shin_test"]
)
def test_single_equation_tests_name_their_dependent_series(name):
    function, swapped = FUNCTIONS[name], D.iloc[:, ::-1]
    assert function(swapped).dependent == "ide" and "ide" in function(swapped).summary()
    assert_same(function, function(swapped, dependent="lrm"), function(D))


def test_swapping_columns_changes_no_system_test():
    swapped = D.iloc[:, ::-1]
    for name, own in [("restriction_test", {"beta": "lrm + lry = 0"}), ("screen", {})]:
        assert_same(FUNCTIONS[name], FUNCTIONS[name](swapped, **own), FUNCTIONS[name](D, **own))
    first, second = (FUNCTIONS["variable_tests"](data).pvalues for data in (swapped, D))
    assert_array_equal(first[::-1], second)


@pytest.mark.parametrize("name", [*SYSTEM_TESTS, "fractional_test", "shin_test"])
@pytest.mark.parametrize("level", [0.025, 0.1, 0.3, 0.6, 0.9])
def test_pvalues_and_critical_values_agree(name, level):
    table = FUNCTIONS[name](D, level=level).to_frame().dropna(subset="critical_value")
    sign = np.where(
        [label in ("engle_granger", "phillips_ouliaris") for label in table.index], -1, 1
    )
    assert_array_equal(table.pvalue <= level, sign * table.statistic > sign * table.critical_value)


def test_a_misspelt_series_in_a_hypothesis_gets_the_nearest():
    with pytest.raises(cb.InputError, match="did you mean lrm"):
        cb.restriction_test(D, 1, beta="lrmm = 0")
