"""`screen`: its discoveries, what it never calls cointegrated, and the rows of each group."""

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cointboot._studies.screen.view import Screened
from conftest import walks
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.stats import false_discovery_control

ROWS = np.arange(2000)


def noise(rows, root=0.0, seed=1):
    return lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(rows))


def panel():
    x = pd.DataFrame(walks(300, 14)).add_prefix("s")
    x["s1"] = 2 * x.s0 + np.random.default_rng(1).standard_normal(300)
    x.loc[:49, "s0"] = np.nan
    return x.assign(flat=1.0)


def test_screening_finds_the_planted_pair_and_keeps_failures_in_their_rows():
    table = cb.screen(panel(), lags=1, deterministic="restricted_constant", seed=1)
    found = table.loc[table.statistic.idxmax()]
    assert found.series == ("s0", "s1") and found.nobs == 249 and found.cointegrated
    assert found.replications > 999 and table.cointegrated.sum() < 0.05 * len(table)
    assert found.relation["s1"] == pytest.approx(-0.5, abs=0.02) and found.half_life < 1
    failed = table.error.str.contains("'flat' is constant")
    assert failed.sum() == 14 and not table.pooled.any()
    assert_allclose(table.adjusted_pvalue[~failed], false_discovery_control(table.pvalue[~failed]))
    calm = panel()[["s2"]].assign(calm=np.random.default_rng(2).standard_normal(300))
    assert "by itself: calm." in cb.screen(calm, seed=1).notes[0][0]
    assert len(cb.screen(panel(), groups=[["s0", "s1", "s2"]], seed=1)) == 1


def test_screening_is_not_misled_by_noisy_series():
    x = walks(300, 200)
    x[:, :100] += np.random.default_rng(1).standard_normal((300, 100))
    groups = np.arange(200).reshape(-1, 2)
    for lags in [{}, {"lags": 1}]:
        table = cb.screen(x, groups=groups, replications=39, seed=1, **lags)
        assert (table.pvalue <= 0.05).mean() < 0.09


@pytest.mark.parametrize(
    ("term", "options"),
    [
        (0, {}),
        (0.1 * ROWS, {"deterministic": "trend"}),
        (0.1 * ROWS, {"deterministic": "restricted_trend"}),
        (5 * (ROWS % 4), {"seasons": 4}),
        (20 * (ROWS > 900), {"exog": ROWS > 900}),
    ],
)
def test_the_half_life_is_net_of_the_fixed_terms(term, options):
    x = walks(2000, 1)[:, 0]
    gap = lfilter([1], [1, -(0.5 ** (1 / 3))], np.random.default_rng(1).standard_normal(2000))
    table = cb.screen({7: x + gap + term, 9: x}, replications=99, seed=1, **options)
    assert table.half_life[0] == pytest.approx(3, abs=0.5) and table.series[0] == (7, 9)


def test_a_screen_says_when_its_replications_cannot_survive_the_adjustment():
    table = cb.screen(panel(), replications=9, seed=1)
    assert not table.cointegrated.any() and "allow more" in table.notes[0][-1]


def market():
    """Daily prices with a late listing, a holiday of one series, and a long halt of another."""
    x = pd.DataFrame(walks(400, 5), pd.bdate_range("2020-01-01", periods=400), list("abcde"))
    x["b"] = 0.5 * x.a + noise(400, 0.5) * np.linspace(1, 3, 400)
    x.iloc[:100, 0] = x.iloc[200:202, 1] = x.iloc[300:330, 4] = np.nan
    return x


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weighting": "adaptive"},
        {"lags": "auto", "deterministic": "restricted_constant"},
        {"deterministic": "restricted_trend", "breaks": "2021-01-04", "gaps": "drop"},
        {"outliers": "auto", "seasons": 5},
    ],
)
def test_a_row_is_what_the_single_functions_give(options):
    x = market()
    table = cb.screen(x, seed=1, replications=199, **options)
    assert (table.error != "").sum() == (0 if "gaps" in options else 4)
    for row in table[table.error == ""].itertuples():
        own, model = x[list(row.series)], options | {"lags": row.lags}
        fit = cb.vecm(own, 1, **model)
        assert row.nobs == fit.nobs
        assert row.relation == pytest.approx(fit.beta.iloc[:, 0].to_dict(), rel=1e-7)
        single = cb.rank_test(own, ranks=[0], replications=19, bias_replications=9, **model)
        assert row.statistic == pytest.approx(single.statistics[0], rel=1e-8)
        if "breaks" not in options and "seasons" not in options:
            spread = fit.spread().iloc[:, 0]
            assert row.spread_std == pytest.approx(spread.std())
            assert row.zscore == pytest.approx((spread.iloc[-1] - spread.mean()) / spread.std())


def test_each_group_speaks_of_its_own_blanks():
    table = cb.screen(market(), seed=1).set_index("series")
    assert list(table.index[table.cointegrated]) == [("a", "b")]
    notes = " ".join(table.notes["a", "b"])
    assert "100 at the start" in notes and "2 rows with blanks were dropped" in notes
    assert not table.notes["c", "d"] and "2021-02-24" in table.error["c", "e"]
    assert (cb.screen(market(), gaps="raise", replications=19).error != "").sum() == 7


@pytest.mark.parametrize("rows", [100, 1000])
def test_stationary_series_are_never_cointegrated(rows):
    calm = {f"c{j}": noise(rows, root, j) for j, root in enumerate([0, 0, 0.5, 1 - 30 / rows])}
    trending = {f"t{j}": noise(rows, 0.3, 9 + j) + 0.2 * np.arange(rows) for j in range(2)}
    data = calm | trending | {"walk": walks(rows, 1)[:, 0]}
    table = cb.screen(data, replications=499, seed=1)
    rejecting = table[table.statistic > 25]
    assert len(rejecting) > 10 and not table.cointegrated.any()
    assert all("Stationary" in notes[-1] for notes in rejecting.notes)


def test_a_pair_that_drifts_apart_is_not_cointegrated():
    x = walks(500, 1)[:, 0]
    row = cb.screen({"a": x, "b": x + noise(500, 1.01)}, seed=1).iloc[0]
    assert row.statistic > 50 and not row.cointegrated and "does not revert" in row.notes[-1]


def test_the_view_lists_relations_or_explains_its_shortlist():
    x = market()
    view = Screened.of(cb.screen(x, seed=1), x, {})
    assert "a = 1.9" in view.summary() or "a = 2" in view.summary()
    line = view.plot().axes[0].lines[0]
    spread = cb.vecm(x[["a", "b"]], 1, lags=5).spread().iloc[:, 0]
    assert_allclose(line.get_ydata(), spread - spread.mean())
    plt.close("all")
    x = x[["a", "c", "d"]]
    assert "shortlist" in Screened.of(cb.screen(x, seed=1), x, {}).summary()


def test_the_view_plots_a_screen_that_looked_for_outliers():
    x, typed = market(), {"outliers": ["auto"]}  # As the command line gives it.
    assert Screened.of(cb.screen(x, seed=1, **typed), x, typed).plot().axes[0].lines
    plt.close("all")


def test_each_stationary_series_is_named_though_only_one_is_the_relation():
    table = cb.screen({"quick": noise(400), "slow": noise(400, 0.7, 2)}, lags=1, seed=1)
    assert "quick" in table.notes[0][-1] and "slow" in table.notes[0][-1]


def test_a_series_that_only_looks_stationary_can_still_be_cointegrated():
    x = noise(300, 0.96, 2)
    assert 0.01 < cb.unit_root_test(x, replications=199, seed=1).pvalues.iloc[0, 0] <= 0.05
    assert cb.screen({"a": x, "b": x + noise(300, seed=99) / 10}, lags=1, seed=1).cointegrated[0]


@pytest.mark.parametrize(("half_life", "reverts"), [(80, True), (125, False)])
def test_a_spread_must_halve_within_a_quarter_of_the_sample(half_life, reverts):
    x = 100 * walks(400, 1)[:, 0]
    gap = 500 * 0.5 ** (ROWS[:400] / half_life) + noise(400, 0.5 ** (1 / half_life)) / 10
    row = cb.screen({"a": x, "b": x + gap}, lags=1, seed=1).iloc[0]
    assert row.pvalue < 0.01 and row.half_life == pytest.approx(half_life, rel=0.1)
    assert row.cointegrated == reverts


def test_a_single_blank_row_is_a_gap():
    x = walks(60, 2)
    x[30, 0] = np.nan
    assert cb.screen(x, gaps="drop", lags=1, replications=19, seed=1).nobs[0] == 58
    with pytest.raises(cb.InputError, match="blank in row 30"):
        cb.screen(x, gaps="raise", replications=19, seed=1)


def test_the_default_lags_leave_three_rows_for_each_regressor():
    # The cube root gives 2 for both, and four series with a constant then need 26 rows.
    lags = [cb.screen(walks(rows, 4), size=4, replications=19, seed=1).lags[0] for rows in (25, 26)]
    assert lags == [1, 2]


def test_outliers_are_dated_in_the_whole_table():
    x = market()[["a", "c"]]
    x.loc["2021-03-01":, "c"] += 30
    assert "2021-03-01" in " ".join(cb.screen(x, outliers="auto", replications=19, seed=1).notes[0])


def test_a_group_that_names_a_series_twice_is_told_so():
    with pytest.raises(cb.InputError, match="names 'a' twice"):
        cb.screen(market(), groups=[["a", "a"]])
