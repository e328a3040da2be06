"""`replications="auto"` and `ranks="needed"`: the same draws and verdicts, but fewer of them."""

import json
from dataclasses import replace

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from conftest import danish_series, walks
from functions import FUNCTIONS
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.usefixtures("brief_analysis")

AUTO = {"lags": 2, "replications": "auto", "seed": 1}
CHECKPOINTS = [99, 199, 399, 799, 1599, 3199, 6399, 12_799, 25_599, 49_999]
TESTS = [
    name
    for name, function in FUNCTIONS.items()
    if function.takes("replications", "level")
    and name not in ("analyze", "screen", "rolling", "sensitivity", "fractional_rank_test")
    and name not in ("bounds_test_multipliers", "long_run_test")
]


def related(rows=80):
    x = walks(rows, 3)
    x[:, 0] = x[:, 1] + np.random.default_rng(5).standard_normal(rows)
    return pd.DataFrame(x, columns=["a", "b", "c"])


def kinds(result):
    return [note.kind for note in result.notes]


@pytest.mark.parametrize("name", TESTS)
def test_the_draws_are_the_first_of_a_fixed_run_on_any_threads(name):
    function = FUNCTIONS[name]
    if name.startswith("fcvar"):
        # Its draws are slow, and at this level none of its calls is a close one.
        clear = {"lags": 1, "level": 0.01 if name == "fcvar_diagnostics" else 0.2}
        function = replace(function, own=lambda count, own=function.own: own(count) | clear)
    found = function(related(), replications="auto", threads=1)
    assert type(found.replications) is int and found.replications in CHECKPOINTS
    assert found.to_dict() == function(related(), replications="auto", threads=2).to_dict()
    assert "standard error" in " ".join(found.summary().split())
    json.dumps(found.to_dict(), allow_nan=False)

    corrects = function.takes("bias_replications") and name != "diagnostics"
    bias = {"bias_replications": 199} if corrects else {}
    fixed = function(related(), replications=found.replications, **bias)
    assert fixed.replications_used is None
    drawn = ~np.isnan(found.null_distribution)
    assert_array_equal(found.null_distribution[drawn], fixed.null_distribution[drawn])
    field = "pvalues" if hasattr(found, "pvalues") else "pvalue"
    longest = np.asarray(found.replications_used == found.replications)
    ours, theirs = (np.asarray(getattr(each, field))[longest] for each in (found, fixed))
    assert_array_equal(ours, theirs)


def test_each_null_stops_by_itself_and_says_how_precise_it_is():
    result = cb.rank_test(related(), **AUTO)
    assert result.rank == 1 and result.bias_replications == 199
    assert result.replications_used[0] == 199 and result.replications_used.min() == 99
    for rank, count in result.replications_used.items():
        draws, pvalue = result.null_distribution[:count, rank], result.pvalues[rank]
        assert pvalue == (1 + (draws >= result.statistics[rank]).sum()) / (count + 1)
        assert (pvalue <= 0.05) == (result.statistics[rank] > result.critical_values[rank])
        assert_allclose(result.pvalue_stderrs[rank], (pvalue * (1 - pvalue) / count) ** 0.5, 0.2)
    assert list(result.to_frame()["draws"]) == list(result.replications_used)
    assert cb.rank_test(related(), **AUTO, bias_replications=999).bias_replications == 999


@pytest.mark.parametrize("refinement", [None, "fast_double", "fast_double_2"])
def test_closer_calls_take_more_draws_and_the_closest_gets_a_note(refinement):
    def test(**options):
        own = {"ranks": [0], "bias_replications": 199, "refinement": refinement}
        return cb.rank_test(walks(40, 2), **AUTO | own | options)

    pvalue = test(replications=49_999).pvalues[0]
    far, near, tie = (test(level=pvalue * share) for share in (0.1, 0.9, 1))
    assert far.replications < near.replications < tie.replications == 49_999
    assert "unsettled" in kinds(tie) and "unsettled" not in kinds(near)


@pytest.mark.parametrize("refinement", [None, "fast_double"])
def test_an_aggregate_must_be_settled_too(refinement):
    def test(**options):
        own = {"tests": ["engle_granger", "trace"], "bias_replications": 199}
        return cb.combined_test(walks(35, 2), **AUTO | own | options, refinement=refinement)

    fixed = test(replications=49_999)
    tie = test(level=fixed.pvalue)
    assert (abs(fixed.pvalues - fixed.pvalue) > 0.02).all()
    assert tie.pvalue == fixed.pvalue and "unsettled" in kinds(tie)


def test_a_small_level_gets_draws_enough_to_reject():
    result = cb.rank_test(walks(40, 2), **AUTO, level=0.001)
    assert result.replications == 1599 and np.isfinite(result.critical_values).all()


@pytest.mark.parametrize("options", [{"replications": 199, "seed": 1}, {"bootstrap": None}])
def test_needed_ranks_stop_at_the_first_null_that_stands(options):
    full = cb.rank_test(related(), lags=2, **options)
    needed = cb.rank_test(related(), lags=2, ranks="needed", **options)
    assert needed.rank == full.rank == 1
    pd.testing.assert_frame_equal(needed.to_frame(), full.to_frame()[:2])
    noise = np.diff(walks(100, 2), axis=0)
    assert cb.rank_test(noise, lags=1, ranks="needed", **options).rank == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cb.rank_test(related(), **AUTO, refinement="double"), "cannot stop early"),
        (lambda: cb.vecm(related(), 1).irf(replications="auto"), "give a number"),
        (lambda: cb.rank_test(related(), replications="Auto"), "did you mean 'auto'"),
        (lambda: cb.rank_test(related(), ranks="need"), "or 'needed'"),
    ],
)
def test_errors_name_the_remedy(call, message):
    with pytest.raises(cb.InputError, match=message):
        call()


def test_the_command_takes_both(capsys):
    flags = "--columns lrm,lry,ibo,ide --lags 2 --replications auto --ranks needed --seed 1 --json"
    assert main(["rank", "--example", "danish", *flags.split()]) == 0
    expected = cb.rank_test(danish_series(), **AUTO, ranks="needed").to_dict()
    printed = json.loads(capsys.readouterr().out)
    assert all(printed[key] == expected[key] for key in ("pvalues", "replications_used"))


def test_a_study_takes_both():
    process = cb.Process(alpha=[-0.5, 0], beta=[1, -1])
    result = cb.study(process, runs=20, nobs=100, **AUTO, ranks="needed")
    assert result.rejection_rates["rank 0"] == 1 and "nulls_not_reached" in kinds(result)


def test_analyze_is_brief_only_on_a_large_system_without_a_number():
    large = cb.analyze(walks(1400, 6), lags=1, seed=1).rank_test
    assert large.replications_used is not None and len(large.pvalues) == large.rank + 1
    asked = cb.analyze(walks(1400, 6), lags=1, seed=1, replications=39).rank_test
    assert asked.replications == 39 and len(asked.pvalues) == 6
    assert cb.analyze(walks(40, 2), lags=1, seed=1).rank_test.replications == 9999
