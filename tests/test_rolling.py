"""The columns and the plot of `rolling`, and a pool that loses a worker."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cointboot._studies.parallel import run_tasks
from conftest import danish_series, walks
from numpy.testing import assert_allclose

AUTO = {"lags": 2, "replications": "auto", "ranks": "needed", "seed": 1}


def prices():
    """Two series that are tied in the second half only."""
    x = walks(600, 2)
    x[300:, 0] = 2 * x[300:, 1] + np.random.default_rng(3).standard_normal(300)
    return pd.DataFrame(x, pd.bdate_range("2020-01-01", periods=600), ["a", "b"])


@pytest.mark.parametrize("more", [{}, {"deterministic": "restricted_trend", "lags": "auto"}])
def test_a_row_is_the_windows_rank_test_and_its_fit_at_rank_1(more):
    data, options = prices(), AUTO | more
    table = cb.rolling(data, 150, step=150, **options)
    assert table["pvalue_1"].isna().any() and table["pvalue_1"].notna().any()
    for end, row in table.iterrows():
        single = cb.rank_test(data[row["start"] : end], **options)
        assert (row["rank"], row["notes"]) == (single.rank, single.notes)
        assert list(row.filter(like="pvalue_").dropna()) == list(single.pvalues)
        assert list(row.filter(like="replications_").dropna()) == list(single.replications_used)
        fit = single.fit(1)
        assert row["relation"] == pytest.approx(fit.beta.iloc[:, 0].to_dict())
        gap = (data[row["start"] : end] @ fit.beta.iloc[:2, 0]).to_numpy()
        gap = gap + row["relation"].get("trend", 0) * np.arange(150)
        assert_allclose(
            row["half_life"], np.log(0.5) / np.log(abs(np.polyfit(gap[:-1], gap[1:], 1)[0]))
        )


def test_a_break_has_a_coefficient_in_the_windows_that_hold_it():
    options = {"deterministic": "restricted_constant", "breaks": ["2020-03-02"]}
    table = cb.rolling(prices(), 150, step=300, **AUTO, **options)
    assert [len(relation) for relation in table["relation"]] == [4, 3]


def test_the_plot_shows_what_is_asked_for_with_dates_that_do_not_touch():
    table = cb.rolling(prices(), 150, step=10, **AUTO)
    figure = table.plot(show=["pvalues", "relation", "half_life"])
    figure.canvas.draw()
    assert_allclose(figure.axes[1].lines[0].get_ydata(), [row["b"] for row in table["relation"]])
    assert_allclose(figure.axes[2].lines[0].get_ydata(), table["half_life"])
    for axes in figure.axes:
        boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert len(boxes) > 2 and all(a.x1 < b.x0 for a, b in zip(boxes, boxes[1:], strict=False))
    plt.close(figure)
    with pytest.raises(cb.InputError, match="did you mean 'half_life'"):
        table.plot(show="halflife")


def square_or_die(number):
    if number == 300 and multiprocessing.parent_process() is not None:
        os._exit(1)
    return number**2


def test_threads_finish_the_work_of_a_pool_whose_worker_dies():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        with pytest.warns(RuntimeWarning, match="executor broke"):
            found = run_tasks(square_or_die, range(20_000), 20_000, pool, {}, "tasks")
        assert found == [number**2 for number in range(20_000)]
        # The pool now refuses every task.
        with pytest.warns(RuntimeWarning, match="6 windows"):
            table = cb.rolling(danish_series(), 50, executor=pool, **AUTO)
    pd.testing.assert_frame_equal(table, cb.rolling(danish_series(), 50, **AUTO))


def test_the_half_life_is_that_of_the_spreads_autoregression_and_not_the_fits(danish):
    [found] = cb.rolling(danish, len(danish), lags=2, bootstrap=None)["half_life"]
    fit = cb.vecm(danish, 1, lags=2)
    spread = fit.spread().iloc[:, 0].to_numpy()
    slope = np.polyfit(spread[:-1], spread[1:], 1)[0]
    assert found == pytest.approx(np.log(0.5) / np.log(slope), rel=1e-9)
    assert found != pytest.approx(fit.half_life.item(), rel=0.1)
