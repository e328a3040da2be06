"""Kinds of data on which a verdict could mislead, and what `analyze` says of each."""

import cointboot as cb
import numpy as np
import pytest
from analysis_checks import (
    QUICK,
    autoregression,
    check_analysis,
    dated,
    model_of,
    noise,
    run_steps,
)
from conftest import has_note, walks

PLAIN = {"lags": 1, "deterministic": "restricted_constant"}


def analysis(data, **options):
    result = cb.analyze(data, **QUICK | options)
    check_analysis(result)
    return result


def beside_walks(root, rows, count, seed):
    calm = autoregression(noise(rows, 1, seed), root)
    return dated(np.c_[calm, walks(rows, count, seed + 1000)])


def related(root, rows, seed):
    shocks = noise(rows, 2, seed)
    walk = shocks[:, 1].cumsum()
    return dated(np.c_[walk + autoregression(shocks[:, 0], root), walk])


def slowing(data, first=2.0):
    return data + np.linspace(first, 0.5, len(data)).cumsum()[:, None]


@pytest.mark.parametrize("options", [{"breaks": "2008Q4"}, {}], ids=["given", "found"])
def test_a_series_that_is_stationary_around_a_break_makes_no_relation(options):
    data = beside_walks(0.5, 150, 1, 0)
    data.loc["2008Q4":, "x0"] += 8
    result = analysis(data, **options)
    assert result.evidence == "not_applicable" and not {"long_memory"} & set(result.warnings)
    assert "x0 looks stationary around the break at 2008Q4" in result.verdict


def test_a_series_that_may_be_stationary_leaves_the_question_open():
    result = analysis(beside_walks(0.78, 80, 1, 113), **PLAIN)
    assert (result.rank, result.evidence) == (1, "inconclusive")
    assert "cannot rule out that x0 is stationary" in result.verdict


@pytest.mark.parametrize("seed", [19, 37])
def test_growth_that_slows_is_allowed_for(seed):
    result = analysis(slowing(dated(walks(200, 2, seed))))
    assert result.rank_test.deterministic == "trend" and not result.rank_test.cointegrated
    assert "growth slows in x0, x1" in result.verdict.lower() and (result.orders == 1).all()


def test_a_relation_is_found_while_growth_slows():
    assert analysis(slowing(related(0.3, 120, 0))).evidence == "moderate"


@pytest.mark.parametrize(
    ("seed", "cause"), [(19, "every null is rejected"), (37, "growth slows in x0, x1")]
)
def test_growth_that_slows_and_is_left_out_makes_the_tests_inconclusive(seed, cause):
    data = slowing(dated(walks(200, 2, seed)))
    result = analysis(data, lags=1, deterministic="constant")
    assert result.verdict.startswith(f"The tests are inconclusive: {cause}")
    assert "changing_growth" in result.warnings
    assert run_steps(result, data)[0].rank_test.deterministic == "trend"


def test_a_stationary_series_at_rank_zero_is_a_conflict():
    result = analysis(beside_walks(0.55, 80, 4, 0), **PLAIN)
    assert (result.rank, result.rank_test.stationary) == (0, ("x0",))
    assert f"the null of rank 0 (p-value {result.rank_test.pvalues[0]:.4f})" in result.verdict
    assert "rank 1" not in result.verdict and "the two findings conflict" in result.verdict


def test_a_later_rejection_is_fragile():
    result = analysis(dated(autoregression(noise(60, 2, 77), 0.78)), **PLAIN)
    assert (result.rank, result.evidence) == (0, "weak")
    assert "fragile: a higher null is rejected" in result.verdict


def test_a_rank_that_hinges_on_the_lag_order_is_fragile():
    result = analysis(related(0.6, 80, 6), deterministic="restricted_constant")
    assert "hinges on the lag order" in result.verdict and result.evidence != "strong"
    assert "VAR(" in result.warnings["fragile"]


def test_a_rank_that_rests_on_one_row_is_fragile():
    data = dated(walks(60, 2, 0))
    data.iloc[0] += [10, -10]
    result = analysis(data, bootstrap="iid", **PLAIN)
    assert "one row fewer changes the rank" in result.verdict
    assert "Without the first row the rank is 0" in result.warnings["fragile"]


def test_a_relation_that_a_slight_change_in_growth_could_cause_is_fragile():
    result = analysis(slowing(dated(walks(100, 2, 28)), 1.2))
    assert result.evidence == "weak" and "growth" not in result.findings
    assert "changing growth could account for the relation" in result.verdict


def test_dummies_that_remove_a_relation_are_owned_up_to():
    data = dated(walks(80, 2, 0))
    data.iloc[[30, 50], 0] += [25, -25]
    result = analysis(data, bootstrap="iid")
    assert result.evidence == "none" and "higher without the impulse dummies" in result.verdict


def test_a_pvalue_within_simulation_error_of_the_level_is_fragile():
    data = dated(walks(100, 2, 4))
    level = cb.rank_test(data, **PLAIN, **QUICK).pvalues[0] - 0.001
    assert "another seed may change" in analysis(data, level=level, **PLAIN).verdict


def test_the_seed_chooses_no_model(monkeypatch):
    seeds, run = [], cb._core.rank_test

    def spy(model, bootstrap, *rest):
        seeds.append(bootstrap["seed"] if bootstrap.get("bootstrap", True) else 0)
        return run(model, bootstrap, *rest)

    monkeypatch.setattr(cb._core, "rank_test", spy)
    data = related(0.7, 80, 1) + np.arange(80)[:, None] * [0.6, 0.5]
    first, second = analysis(data, seed=7), analysis(data, seed=8)
    assert (model_of(first), first.findings) == (model_of(second), second.findings)
    # Only the three rank tests that are shown draw from the user's seed.
    assert [seed for seed in seeds if seed] == [7, 7, 7, 8, 8, 8]


def test_the_power_does_not_depend_on_the_estimates():
    first, second = (analysis(dated(walks(60, 2, seed), "Y"), **PLAIN) for seed in (4, 5))
    assert first.power == second.power and 0.2 < first.power < 0.9
    assert "a half-life of 2 years" in first.verdict


def test_steps_run_with_regressors_that_are_given_by_name():
    dummy = (np.arange(100) > 50) * 1.0
    for data in [dated(walks(100, 2, 4)), dated(noise(100, 2, 4))]:
        result = analysis(data.assign(dummy=dummy), exog=["dummy"])
        for outcome in run_steps(result, data.assign(dummy=dummy)):
            assert getattr(outcome, "rank_test", outcome).series == ("x0", "x1")


def test_a_test_of_another_model_says_so():
    result = analysis(dated(walks(100, 2, 4)), **PLAIN)
    models = result.tests.set_index("test")["model"]
    assert models["combined"] == "unrestricted constant" and set(models["trace"]) == {"as shown"}
    assert "rank 0  unrestricted constant" in result.summary()


def test_a_d_that_hinges_on_the_short_run_is_a_remark():
    walk = autoregression(noise(300, 2, 0), 0.5).cumsum(axis=0)
    result = analysis(dated(np.c_[walk[:, 0], walk[:, 0] + noise(300, 1, 1)[:, 0]]))
    assert has_note(result, "hinges on which short-run terms are fitted: x0 (")
    assert result.evidence == "strong" and "long_memory" not in result.warnings
    assert f"{result.memory['d'].iloc[0]:.3f}" not in result.summary().partition("Trace test")[0]


def test_a_drift_that_is_in_doubt_is_allowed_for():
    changes = noise(100, 2, 0)
    result = analysis(dated((changes - changes.mean(axis=0) + [0.17, 0]).cumsum(axis=0)))
    assert result.findings["drift"].startswith("Possible in x0 (")
    assert result.rank_test.deterministic == "constant"


def test_a_price_that_is_carried_forward_gets_one_warning():
    data = dated(walks(100, 2, 4))
    data.iloc[50:, 0] = data.iloc[50, 0]
    result = analysis(data)
    assert result.warnings["stale_series"].count("x0") == 1


def test_the_strongest_test_decides_and_johansens_stands_beside_it():
    data = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
    result = cb.analyze(data, replications=499, seed=1)
    deciding, trace = result.rank_test, result.trace_test
    assert (deciding.statistic, deciding.weighting, result.rank) == ("symmetric", "robust", 1)
    assert (trace.statistic, trace.weighting, trace.rank) == ("trace", None, 0)
    assert result.cointegrated and "Johansen trace test disagrees" in result.verdict
    assert "Johansen's trace test (no weights), for comparison" in result.summary()


def test_a_model_that_is_written_out_keeps_the_trace_test_unless_told_otherwise():
    data, model = related(0.6, 80, 6), {"lags": 1, "deterministic": "constant"}
    plain, other = (analysis(data, statistic=name, **model) for name in [None, "symmetric"])
    assert plain.rank_test is plain.trace_test and "for comparison" not in plain.summary()
    assert other.rank_test.statistic == "symmetric" and "statistic='symmetric'" in other.call


@pytest.mark.parametrize(
    ("factor", "relation"), [(1, "x0 - x1"), (0.25, "x0 - 4*x1"), (0.65, None)]
)
def test_a_relation_near_whole_numbers_is_pointed_out(factor, relation):
    trend = walks(200, 1)[:, 0]
    data = dated(np.c_[trend + 0.3 * noise(200, 1, 3)[:, 0], factor * trend])
    said = [note for note in analysis(data, **PLAIN).notes if "from theory" in note]
    assert len(said) == bool(relation) and all(f"near {relation}." in note for note in said)
