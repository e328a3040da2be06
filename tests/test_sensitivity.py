"""`sensitivity`."""

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from conftest import has_note, walks
from test_relations import QUICK, spreads

US = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]


@pytest.mark.parametrize(
    "given", [{}, {"seasons": 4, "breaks": ["1999Q1"], "statistic": "symmetric"}]
)
def test_each_row_is_the_rank_test_of_its_model(given):
    data = spreads(0.85)
    result = cb.sensitivity(data, **given, **QUICK)
    assert set(result.table["varied"]) == {
        "nothing",
        "lags",
        "deterministic",
        "weighting",
        "start",
        "end",
    }
    for name, row in result.table.iterrows():
        model = {"deterministic": row["deterministic"], "weighting": row["weighting"]}
        model["lags"] = row["lags"] if row["varied"] == "lags" else "auto"
        test = cb.rank_test(
            data[row["first"] : row["last"]], ranks="needed", **model, **given, **QUICK
        )
        assert (test.rank, test.lags, test.cointegrated) == (
            row["rank"],
            row["lags"],
            row["cointegrated"],
        )
        assert test.pvalues.tolist() == result.pvalues.loc[name].dropna().tolist()
        assert test.pvalues[0] == row["pvalue"]


@pytest.mark.parametrize(
    "given",
    [
        {"lags": 3},
        {"lags": "auto"},
        {"deterministic": "constant"},
        {"weighting": None},
        {"weighting": "robust"},
    ],
)
def test_an_option_that_is_given_is_held(given):
    table = cb.sensitivity(spreads(0.6), **given, **QUICK).table
    [(name, value)] = given.items()
    assert name not in set(table["varied"]) and table["varied"].nunique() == 5
    assert value == "auto" or set(table[name]) == {value}


def test_the_sentence_names_what_the_rank_hinges_on():
    result = cb.sensitivity(US, replications=499, bias_replications=49, seed=1)
    table, verdict = result.table, result._report().verdict
    assert result.fragile and "weighting" in result.hinges_on
    assert set(result.hinges_on) == set(table["varied"][table["rank"] != result.rank])
    assert "robust weights" in verdict and "terms" in verdict.partition("does not hinge on")[2]


def test_a_strong_relation_is_not_fragile():
    result = cb.sensitivity(spreads(0.2), level=0.02, **QUICK)
    assert (result.rank, result.fragile, result.hinges_on) == (1, False, ())
    assert f"in all {len(result.table)} models" in result._report().verdict


def test_a_drift_is_not_made_to_pass_for_a_relation():
    result = cb.sensitivity(walks(100, 2) + np.c_[0:100], **QUICK)
    assert "restricted_constant" not in set(result.table["deterministic"])
    assert has_note(result, "seem to drift")


def test_models_that_cannot_be_tested_are_left_out_with_a_note():
    assert has_note(cb.sensitivity(walks(16, 3), **QUICK), "left out")
    result = cb.sensitivity(walks(60, 2), bootstrap="iid", max_lags=2, **QUICK)
    assert has_note(result, "need a wild bootstrap") and result.table["lags"].max() == 2


def test_the_plot_has_a_line_for_each_model():
    result = cb.sensitivity(spreads(0.85), **QUICK)
    [axes] = (figure := result.plot()).axes
    assert list(axes.lines[0].get_xdata()) == result.table["pvalue"].tolist()
    assert len(axes.get_yticklabels()) == len(result.table)
    plt.close(figure)
