"""`screen`: the gain, the joint draws, groups side by side, and the pooled p-values."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from conftest import walks
from numpy.testing import assert_allclose
from scipy.linalg import orth
from scipy.signal import lfilter
from scipy.stats import false_discovery_control

FIGURES = ["statistic", "gain", "half_life", "spread_std", "zscore"]


def noise(*shape):
    return np.random.default_rng(4).standard_normal(shape)


def slow_gain(x, lags, inside=False, conditioned=()):
    """By canonical correlations. The constant is `inside` the relation, or outside."""
    changes, ones = np.diff(x, axis=0), np.ones((len(x) - lags, 1))
    now, levels = changes[lags - 1 :], x[lags - 1 : -1]
    given = [changes[lags - 1 - j : -j] for j in range(1, lags)] + [now[:, list(conditioned)]]
    basis = orth(np.hstack(given + [ones] * (not inside)))

    def unexplained(columns):
        sides = [np.delete(now, list(conditioned), 1), np.hstack([columns] + [ones] * inside)]
        left, right = (orth(side - basis @ (basis.T @ side)) for side in sides)
        return 1 - np.linalg.norm(left.T @ right, 2) ** 2

    alone = min(unexplained(levels[:, [j]]) for j in range(x.shape[1]))
    return len(now) * np.log(alone / unexplained(levels))


@pytest.mark.parametrize(("size", "series"), [(2, 3), (2, 12), (3, 9)])
@pytest.mark.parametrize("inside", [False, True])
def test_the_gain_agrees_with_a_transcription(size, series, inside):
    x = walks(150, series) + 5 * np.arange(series)
    case = "restricted_constant" if inside else "constant"
    table = cb.screen(pd.DataFrame(x), size=size, lags=3, deterministic=case, replications=1)
    slow = [slow_gain(x[:, list(members)], 3, inside) for members in table.series]
    assert_allclose(table.gain, slow, rtol=1e-8, atol=1e-9)


def test_the_gain_of_a_partial_system_agrees_with_a_transcription():
    x = walks(150, 3)
    table = cb.screen(x, size=3, lags=2, weakly_exogenous=["y2"], replications=1)
    assert table.gain[0] == pytest.approx(slow_gain(x, 2, conditioned=[1]), rel=1e-8)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"lags": 1, "deterministic": "none", "start": "zero"},
        {"deterministic": "restricted_constant", "seasons": 4, "bootstrap": "wild_normal"},
        {"deterministic": "restricted_trend", "breaks": [150], "outliers": [40]},
        {"deterministic": "trend", "exog": noise(300)},
        {"restricted_exog": noise(300).cumsum()},
    ],
)
def test_groups_side_by_side_give_what_each_gives_alone(options):
    """A chain of pairs is too sparse for the product, and draws the same market."""
    x = pd.DataFrame(1e3 + walks(300, 10) * np.geomspace(0.1, 1e3, 10))
    options = options | {"replications": 99, "level": 0.49, "seed": 1}
    chain = [(j + 1, j) if j % 2 else (j, j + 1) for j in range(9)]
    others = [(i, j) for j in range(10) for i in range(j - 1)]
    together = cb.screen(x, groups=chain + others, **options)[:9]
    alone = cb.screen(x, groups=chain, **options)
    assert_allclose(together[FIGURES], alone[FIGURES], rtol=1e-6)
    assert together.pvalue.tolist() == alone.pvalue.tolist()
    for one, other in zip(together.relation, alone.relation, strict=True):
        assert one == pytest.approx(other, rel=1e-6)


def test_blanks_and_odd_series_leave_the_other_groups_as_they_are():
    x = pd.DataFrame(walks(200, 40), pd.bdate_range("2020-01-01", periods=200))
    x.iloc[:60, 20] = x.iloc[90, 7] = np.nan
    x[3], x[4] = x[2] + 5e-6 * noise(200), 1.0
    table = cb.screen(x, replications=8, seed=1).set_index("series")
    assert (table.error != "").sum() == 39 and "nearly collinear" in table.notes[2, 3][0]
    for pair in [(0, 1), (0, 20), (20, 39), (7, 8), (7, 20), (2, 3)]:
        alone = cb.screen(x, groups=[pair], replications=1, seed=1).iloc[0]
        row = table.loc[[pair]].iloc[0]
        assert row.nobs == alone.nobs and row.gain == pytest.approx(alone.gain, rel=1e-8)


def test_all_series_take_the_same_signs():
    x = np.tile(walks(60, 2), 6)
    groups = np.arange(12).reshape(-1, 2)
    table = cb.screen(x, groups=groups, bias_correction=None, replications=199, seed=1)
    assert table.pvalue.nunique() == 1


def test_pooled_pvalues_are_marked_and_near_the_groups_own():
    x = walks(200, 24)
    pooled = cb.screen(x, replications=199, seed=1)
    assert (pooled.replications[pooled.pooled] == 0).all() and pooled.pooled.mean() > 0.9
    assert_allclose(pooled.adjusted_pvalue, false_discovery_control(pooled.pvalue))
    chain = pooled[[int(b[1:]) - int(a[1:]) == 1 for a, b in pooled.series]]
    own = cb.screen(x, groups=chain.series, replications=999, seed=2)
    assert not own.pooled.any() and abs(own.pvalue - chain.pvalue.to_numpy()).mean() < 0.04


def test_a_pair_unlike_the_pool_keeps_a_pvalue_of_its_own():
    steps = np.random.default_rng(1).standard_normal((300, 30))
    steps[:12, :6] *= 25
    table = cb.screen(steps.cumsum(axis=0), replications=199, seed=1).set_index("series")
    wild = table[[int(second[1:]) <= 6 for _, second in table.index]]
    assert (~wild.pooled).mean() > 0.3 and (wild.replications[~wild.pooled] == 199).all()
    assert not table.cointegrated.any()


def test_groups_are_pooled_with_those_of_their_size():
    groups = [*np.arange(300).reshape(-1, 2), *np.arange(600).reshape(-1, 4)]
    options = {"lags": 1, "bias_correction": None, "replications": 16, "seed": 1}
    table = cb.screen(walks(60, 600), groups=groups, **options)
    assert_allclose(table.pvalue.groupby(table.series.map(len)).mean(), [0.5, 0.5], atol=0.08)


def test_a_series_that_only_looks_stationary_finds_no_partners():
    x = walks(400, 20)
    x[:, 0] = lfilter([1], [1, -0.88], noise(400))
    table = cb.screen(x, replications=79, seed=1)[:19]
    assert table.statistic.median() > 15 and table.pvalue.median() > 0.3


def test_a_series_that_dominates_the_discoveries_is_named():
    x = walks(300, 16)
    x[:, 1:4] = x[:, :1] + lfilter([1], [1, -0.5], noise(300, 3), axis=0)
    groups = [(0, 1), (0, 2), (0, 3), *((i, j) for j in range(4, 16) for i in range(4, j))]
    table = cb.screen(x, groups=groups, replications=79, seed=1)
    assert all("y1 is in 3 of the 3 discoveries" in notes[-1] for notes in table.notes[:3])
    assert "discoveries" not in " ".join(note for notes in table.notes[3:] for note in notes)


def test_partners_that_are_not_related_to_each_other_are_no_discoveries():
    """Each partner shares a stretch of rows with the first series, and none with the others."""
    x = walks(900, 4)
    for j in range(1, 4):
        own = slice(300 * j - 300, 300 * j)
        x[own, j] = x[own, 0] + j * noise(300)
        x[: own.start, j] = x[own.stop :, j] = np.nan
    assert cb.screen(x, lags=1, replications=499, seed=1).cointegrated.sum() == 3
    # With a common factor and a burst at its start, a walk passes with any partner.
    steps = np.random.default_rng(2).standard_normal((400, 12)) + 3 * noise(400, 1)
    steps[2:14, 0] += 25
    table = cb.screen(steps.cumsum(axis=0), lags=1, bootstrap="gaussian", replications=99, seed=1)
    assert (table.pvalue[:11] < 0.001).all() and table.cointegrated.sum() <= 3
    assert sum("y1 passes with several" in " ".join(notes) for notes in table.notes) >= 6


def test_threads_and_processes_give_one_result():
    x = pd.DataFrame(walks(120, 20))
    x.iloc[:30, 5] = np.nan
    options = {"replications": 16, "seed": 1}
    table = cb.screen(x, threads=1, **options)
    pd.testing.assert_frame_equal(table, cb.screen(x, threads=3, **options), check_exact=True)
    context = multiprocessing.get_context("spawn")
    for pool in [ThreadPoolExecutor(2), ProcessPoolExecutor(1, context)]:
        with pool:
            shared = cb.screen(x, executor=pool, **options)
        pd.testing.assert_frame_equal(table, shared, check_exact=True)
