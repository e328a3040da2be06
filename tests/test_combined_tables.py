"""The asymptotic p-values beside those of `combined_test`."""

import cointboot as cb
import numpy as np
import pytest
from conftest import has_note, walks
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

QUICK = {"lags": 1, "replications": 19, "seed": 1}
CASES = {"none": "n", "constant": "c", "trend": "ct"}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("series", range(2, 7))
def test_residual_tests_agree_with_mackinnon(case, series):
    for seed in range(8):
        x = walks(25 + 10 * seed, series, seed)
        x[:, 0] = x[:, 1] + np.convolve(np.diff(x[:, 0], prepend=0), 0.8 ** np.arange(9), "same")
        result = cb.combined_test(x, deterministic=case, **QUICK)
        for test in ["engle_granger", "phillips_ouliaris"]:
            expected = mackinnonp(result.statistics[test], CASES[case], series)
            error = abs(result.asymptotic_pvalues[test] - expected)
            assert error < (0.003 if expected < 0.1 else 0.012)


@pytest.mark.parametrize("case", ["constant", "trend"])
def test_twelve_series_agree_with_mackinnons_critical_value(case):
    results = [
        cb.combined_test(walks(200, 12, seed), tests="engle_granger", deterministic=case, **QUICK)
        for seed in range(150)
    ]
    points = sorted((r.statistics.iloc[0], r.asymptotic_pvalues.iloc[0]) for r in results)
    at_ten_per_cent = np.interp(mackinnoncrit(12, CASES[case])[2], *zip(*points, strict=True))
    assert at_ten_per_cent == pytest.approx(0.1, abs=0.005)


def test_the_system_tests_show_those_of_the_rank_test(danish):
    found = cb.combined_test(danish, seasons=4, **QUICK).to_frame()["asymptotic_pvalue"]
    for test in ["trace", "max_eigenvalue"]:
        alone = cb.rank_test(danish, statistic=test, seasons=4, lags=1, bootstrap=None)
        assert found[test] == pytest.approx(alone.asymptotic_pvalues[0])


@pytest.mark.parametrize(
    ("series", "options"),
    [
        (3, {"exog": np.arange(99) > 40}),
        (3, {"restricted_exog": np.arange(99) > 40}),
        (3, {"dependent": "best_fit"}),
        (13, {}),
    ],
)
def test_they_are_withheld_where_the_tables_do_not_apply(series, options):
    result = cb.combined_test(walks(99, series), **options, **QUICK)
    assert np.isnan(result.asymptotic_pvalues["engle_granger"]) and has_note(result, "withheld")


def test_a_single_test_is_printed_alone(danish):
    result = cb.combined_test(danish, tests="engle_granger", **QUICK)
    text = result.summary()
    assert text.startswith("Engle-Granger test") and "asymptotic" in text
    assert not any(word in text.lower() for word in ["fisher", "hartung", "combin"])
