import dataclasses
import json
import pickle

import cointboot as cb
import matplotlib.pyplot as plt
import pytest

NAMES = ["<script>", r"\input{x}", "a_b & 5%", "$x^$"]


@pytest.fixture(
    params=[
        lambda data: cb.rank_test(data, replications=99, seed=1),
        lambda data: cb.rank_test(data, replications=99, seed=1, refinement="double"),
        lambda data: cb.rank_test(data, bootstrap=None),
        cb.select_lags,
    ]
)
def result(request, danish):
    return request.param(danish.set_axis(NAMES, axis=1))


def test_results_are_frozen_and_picklable(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.nobs = 0
    assert pickle.loads(pickle.dumps(result)).summary() == str(result)


def test_dictionaries_are_strict_json(result):
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["series"] == NAMES


def test_names_stay_text(result):
    assert "<script>" not in result._repr_html_() and "&lt;script&gt;" in result._repr_html_()
    assert r"\input" not in result.to_latex() and r"a\_b \& 5\%" in result.to_latex()


def test_the_summary_ends_with_the_verdict(danish):
    summary = cb.rank_test(danish, lags=2, bootstrap=None).summary()
    assert summary.endswith("the chosen rank is 1: the series share 1 long-run relation.")


@pytest.mark.parametrize("options", [{"replications": 99}, {"bootstrap": None}])
def test_the_rank_plot_has_a_panel_for_each_null(danish, options):
    result = cb.rank_test(danish, **options)
    figure = result.plot()
    assert [axes.lines[-1].get_xdata()[0] for axes in figure.axes] == list(result.statistics)
    plt.close(figure)
