"""Every plot draws on the user's axes, and every distribution marks its critical value."""

import pickle
from functools import cache

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from conftest import walks
from functions import FUNCTIONS

DATA = cb.datasets.danish().iloc[:, :2]
WITHOUT_PLOT = ["select_lags", "variable_tests", "diagnostics", "fcvar_diagnostics"]
WITHOUT_PLOT += ["fractional_rank_test", "response_surface", "screen", "spread", "analyze"]
DISTRIBUTIONS = ["rank_test", "unit_root_test", "bounds_test", "combined_test", "fractional_test"]
DISTRIBUTIONS += ["shin_test", "restriction_test", "granger", "fcvar_rank_test", "fcvar_vecm_test"]


@cache
def result_of(name):
    return FUNCTIONS[name](DATA, **({"replications": 19} if name in DISTRIBUTIONS else {}))


PLOTS = {
    **{
        name: lambda name=name, **where: result_of(name).plot(**where)
        for name in FUNCTIONS
        if name not in [*WITHOUT_PLOT, "rolling"]
    },
    "rolling": lambda **where: result_of("rolling").plot(show=["pvalues", "relation"], **where),
    "residuals": lambda **where: result_of("vecm").plot_residuals(**where),
    "volatility": lambda **where: cb.vecm(DATA, 1, weighting="adaptive").plot_volatility(**where),
}


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_draws_on_the_axes_given_and_leaves_their_figure_alone(name):
    own = PLOTS[name]().axes
    figure, axes = plt.subplots(len(own), figsize=(3, 4))
    opened = plt.get_fignums()
    assert PLOTS[name](ax=axes) is figure and plt.get_fignums() == opened
    assert [(x.get_title(), len(x.lines)) for x in figure.axes] == [
        (x.get_title(), len(x.lines)) for x in own
    ]
    assert list(figure.get_size_inches()) == [3, 4] and not figure.texts
    assert "_" not in "".join(x.get_title() for x in own)


def test_wrong_axes_are_refused():
    figure, axes = plt.subplots(3)
    for wrong in [axes, axes[0], [axes[0]] * 2, []]:
        with pytest.raises(cb.InputError, match="has 2 panels.*give 2 Axes"):
            result_of("rank_test").plot(ax=wrong)
    with pytest.raises(cb.InputError, match="ax holds a Figure"):
        result_of("rank_test").plot(ax=figure)


def marks(figure):
    lines = [line for axes in figure.axes for line in axes.lines]
    return [line.get_xdata()[0] for line in lines if line.get_label() == "5% critical value"]


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_distributions_mark_the_critical_value(name):
    result = result_of(name)
    wanted = result.critical_values if hasattr(result, "critical_values") else result.critical_value
    assert marks(result.plot()) == list(np.ravel(wanted))


def test_the_marks_of_a_users_tests_are_where_the_verdict_turns():
    draws, tails = walks(99, 2), ["upper", "lower"]
    critical = np.array(marks(cb.combine([0, 0], draws, tails).plot()))
    step = np.array([1e-9, -1e-9])
    assert (cb.combine(critical + step, draws, tails).pvalues <= 0.05).all()
    assert (cb.combine(critical - step, draws, tails).pvalues > 0.05).all()


def test_a_summary_shows_as_it_prints():
    summary = result_of("rank_test").summary()
    assert isinstance(summary, str) and repr(summary) == summary
    assert type(pickle.loads(pickle.dumps(summary))) is str
