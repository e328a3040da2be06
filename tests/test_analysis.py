import json
import pickle

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from analysis_checks import QUICK, check_analysis, dated, run_steps
from conftest import walks

ROWS = 120
TIME = np.arange(ROWS)[:, None]
NOISE = np.random.default_rng(7).standard_normal((ROWS, 3))
WALKS = dated(walks(ROWS, 2, seed=4))
RELATED = dated(np.c_[WALKS.x0 + NOISE[:, 0], WALKS.x0])
DATA = {
    "clean": RELATED,
    "walks": WALKS,
    "seasons": RELATED + (TIME % 4 == 1) * [3, 0],
    "drift": RELATED + 0.6 * TIME,
    "trend": dated(NOISE[:, :2] + TIME * [0.2, 0.3]),
    "outliers": RELATED + (TIME == 60) * [20, 0],
    "break": RELATED + (TIME >= 60) * [12, 0],
    "volatility": dated((NOISE[:, :2] * np.where(TIME > 60, 4, 1)).cumsum(axis=0)),
    "near_i2": WALKS.assign(x1=WALKS.x1.cumsum()),
    "long_memory": cb.simulate(cb.Process(d=0.6), 250, seed=1),
    "returns": dated(NOISE[:, :2]),
    "stationary_series": WALKS.assign(calm=NOISE[:, 2]),
}


@pytest.fixture(scope="module")
def results():
    return {name: cb.analyze(data, **QUICK) for name, data in DATA.items()}


def test_clean_data_get_a_plain_answer(results):
    found, nothing = results["clean"], results["walks"]
    assert (found.rank, found.evidence, found.warnings, found.power) == (1, "strong", {}, None)
    assert (nothing.rank, nothing.evidence, nothing.warnings) == (0, "none", {})
    assert set(found.findings) == set(nothing.findings) == {"constant"}
    assert f"found in about {5 * round(20 * nothing.power)}%" in nothing.verdict


@pytest.mark.parametrize(
    ("kind", "option", "value"),
    [
        ("seasons", "seasons", 4),
        ("drift", "deterministic", "constant"),
        ("trend", "deterministic", "restricted_trend"),
        ("outliers", "outliers", ("2005Q1", "2005Q2")),
        ("break", "breaks", ("2005Q1",)),
        ("volatility", "weighting", "robust"),
    ],
)
def test_what_is_found_is_used_unless_the_option_is_given(results, kind, option, value):
    assert "Not used" not in results[kind].findings[kind]
    assert getattr(results[kind].rank_test, option) == value
    given = "restricted_constant" if option == "deterministic" else None
    fixed = cb.analyze(DATA[kind], **QUICK, **{option: given})
    assert "Not used" in fixed.findings[kind]
    assert (getattr(fixed.rank_test, option) or None) == given
    if "omitted_terms" in fixed.warnings:
        assert f"{option}=" in fixed.next_steps[0]


def test_a_model_that_is_written_out_is_left_alone():
    model = {"lags": 2, "deterministic": "constant"}
    result = cb.analyze(DATA["outliers"], **model, **QUICK)
    assert "2005Q1" in result.findings["outliers"] and not result.rank_test.outliers
    assert cb.analyze(DATA["outliers"], outliers="auto", **model, **QUICK).rank_test.outliers


@pytest.mark.parametrize(("freq", "period"), [("M", 12), ("Y", None), (None, 12)])
def test_the_dates_say_which_period_to_try(freq, period):
    values = WALKS.to_numpy() + (TIME % 12 == 1) * 4
    assert cb.analyze(dated(values, freq) if freq else values, **QUICK).vecm.seasons == period


def test_seasons_are_found_in_dates_that_skip():
    result = cb.analyze(DATA["seasons"].drop(WALKS.index[[30, 61, 92]]), gaps="drop", **QUICK)
    assert result.vecm.seasons == 4


@pytest.mark.parametrize("kind", ["near_i2", "long_memory", "stationary_series"])
def test_series_that_are_not_i1_get_a_warning(results, kind):
    assert results[kind].warnings[kind] in results[kind].notes
    assert "See the warning" in results[kind].verdict
    assert (results[kind].evidence == "inconclusive") == (kind != "stationary_series")


def test_stationary_series_are_not_called_cointegrated(results):
    for name in ["returns", "trend"]:
        assert results[name].evidence == "not_applicable" and not results[name].orders.any()
    mixed = results["stationary_series"]
    assert (mixed.rank, mixed.evidence, list(mixed.orders)) == (1, "none", [1, 1, 0])


def test_a_noisy_series_with_a_weak_trend_is_not_taken_for_stationary():
    data = dated(np.c_[0.12 * WALKS.x0 + NOISE[:, 0], WALKS.x0])
    assert cb.unit_root_test(data.x0, replications=499, seed=1).pvalues.adf.iloc[0] < 0.005
    assert cb.analyze(data, **QUICK).evidence == "strong"


def test_a_chosen_break_is_owned_up_to_and_makes_no_relation(results):
    assert "takes it as known" in results["break"].warnings["chosen_break"]
    assert not cb.analyze(WALKS + (TIME >= 60) * [12, 0], **QUICK).rank_test.breaks


def test_a_near_miss_is_weak_evidence(results):
    level = results["walks"].rank_test.pvalues[0] / 1.06
    assert cb.analyze(WALKS, level=min(level, 0.49), **QUICK).evidence == "weak"


def test_disagreement_is_said():
    data = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
    result = cb.analyze(data, replications=999, seed=1)
    assert (result.rank, result.max_eigenvalue_test.rank) == (1, 0)
    assert "maximum-eigenvalue test disagrees" in result.verdict and result.evidence == "weak"


def test_a_price_level_is_not_stationary_and_seasonal_money_is_not_i2():
    result = cb.analyze(cb.datasets.danish(), seed=1)
    assert (result.orders == 1).all() and not result.warnings


def test_the_power_is_that_of_a_study(results):
    result = results["walks"]
    assert result.power_half_life == 4 and "a half-life of 4 quarters" in result.verdict
    rate = (1 - 0.5 ** (1 / 4)) / 2
    process = cb.Process(alpha=[-rate, rate], beta=[1, -1])
    model = {"lags": result.lags, "deterministic": result.rank_test.deterministic}
    study = cb.study(
        process, "rank_test", 150, nobs=ROWS, ranks=[0], replications=99, seed=1, **model
    )
    assert result.power == pytest.approx(study.rejection_rates.iloc[0], abs=0.15)


def test_a_dummy_is_refused_as_a_series():
    with pytest.raises(cb.InputError, match=r"--exog step.*--breaks 2005Q1"):
        cb.analyze(WALKS.assign(step=TIME >= 60))


@pytest.mark.parametrize("name", DATA)
def test_the_call_and_the_steps_can_be_pasted(results, name):
    check_analysis(results[name])
    run_steps(results[name], DATA[name])


def test_the_call_holds_regressors_and_row_numbers():
    data, exog = DATA["outliers"].to_numpy(), NOISE[:, 2]
    result = cb.analyze(data, exog=exog, weakly_exogenous=1, **QUICK)
    again = eval(result.call, {"cb": cb, "data": data, "exog": exog})
    assert again.outliers and again.to_dict() == result.rank_test.to_dict()


def test_every_view(results):
    result = results["break"]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["findings"] == result.findings
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    assert " ".join(str(result).split()).endswith(result.verdict)
    assert "Warning: The data chose" in str(result)
    figure, axes = plt.subplots(2)
    assert result.plot(ax=axes) is figure
    plt.close(figure)
