import json
import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial, wraps

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cointboot._studies.parallel import child_seed
from conftest import danish_series, walks
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose
from test_screen import panel

NULL = cb.Process(gamma=0.3)
RELATED = cb.Process(alpha=[-0.3, 0], beta=[1, -1], gamma=0.3)
QUICK = {"lags": 2, "replications": 99, "bias_replications": 49, "seed": 1}


@pytest.mark.parametrize("case", ["none", "restricted_constant", "restricted_trend", "trend"])
def test_a_sample_from_a_fit_follows_its_own_equation(case):
    fit = cb.vecm(danish_series(), 1, lags=2, deterministic=case, seasons=4)
    sample = cb.simulate(fit, 55, seed=1)
    assert_allclose(sample[:2], danish_series()[:2])
    # The same seed gives the same innovations, so the fit's residuals on the sample are these.
    errors = cb.simulate(cb.Process(series=4, gamma=0.0, sigma=fit.sigma), 55, seed=1).diff()[2:]
    time_ = np.arange(3.0, 56)
    terms = {"const": np.ones(53), "trend": time_}
    terms |= {f"season_{s + 1}": ((time_ - 1) % 4 == s) - 0.25 for s in range(3)}
    frame = sample.shift()[2:].assign(**terms)
    fitted = frame[fit.beta.index] @ fit.beta @ fit.alpha.T + frame[fit.phi.columns] @ fit.phi.T
    fitted += sample.diff().shift()[2:] @ fit.gamma[0].T
    assert_allclose(sample.diff()[2:] - fitted, errors, atol=1e-9)


@pytest.mark.parametrize(
    "errors", ["gaussian", ("student_t", 8), ("arch", 0.3), ("garch", 0.1, 0.8), "bilinear"]
)
def test_errors_have_mean_zero_and_unit_variance(errors):
    e = cb.simulate(cb.Process(series=1, errors=errors), 200_000, seed=1).diff()[1:].to_numpy()
    assert abs(e.mean()) < 0.015 and abs(e.var() - 1) < 0.03
    assert ((e**4).mean() > 3.2) == (errors != "gaussian")


def test_volatility_moves_as_specified():
    def steps(errors):
        return (
            cb.simulate(cb.Process(series=1, errors=errors), 90_001, seed=1).diff()[1:].to_numpy()
        )

    e = steps("variance_break")
    assert_allclose([e[:60_000].std(), e[60_000:].std()], [1, 3], rtol=0.02)
    assert_allclose(
        np.log(abs(steps("stochastic_volatility"))).var(),
        0.314**2 / (1 - 0.951**2) + np.pi**2 / 8,
        rtol=0.05,
    )


def test_a_fractional_process_has_its_orders():
    x = cb.simulate(cb.Process(alpha=[-0.5, 0.5], beta=[1, -1], d=1.2, b=0.8), 4000, seed=1)
    assert abs(cb.estimate_memory(x.y1 + x.y2).d - 1.2) < 0.05
    assert abs(cb.estimate_memory(x.y1 - x.y2).d - 0.4) < 0.05


def test_a_study_gives_size_power_and_ranks():
    options = QUICK | {"nobs": 100, "deterministic": "restricted_constant"}
    size = cb.study(NULL, cb.rank_test, 400, **options)
    assert abs(size.rejection_rates["rank 0"] - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 400)
    power = cb.study(RELATED, "rank_test", 100, null=NULL, **options)
    assert power.size_adjusted["rank 0"] > 0.9 and power.rank_frequencies[1] > 0.85
    assert json.dumps(power.to_dict(), allow_nan=False) and "chosen rank" in str(power)
    plt.close(power.plot())


def test_size_adjustment_takes_away_what_an_oversized_test_gains():
    # One lag too few, and a negative gamma: the test rejects its true null far too often.
    null = cb.Process(gamma=-0.6)
    result = cb.study(null, "rank_test", 400, nobs=50, null=null, lags=1, bootstrap=None, seed=1)
    name = "rank 0, asymptotic"
    assert result.rejection_rates[name] > 0.5
    assert 0.01 < result.size_adjusted[name] < 0.1
    cut = np.sort(result.null_pvalues[name])[20]
    assert result.size_adjusted[name] == pytest.approx((result.pvalues[name] < cut).mean())


def test_size_adjustment_breaks_ties_as_if_at_random():
    null = cb.Process(gamma=-0.6)
    options = {"nobs": 50, "lags": 1, "replications": 19, "seed": 1}
    result = cb.study(RELATED, "rank_test", 100, null=null, **options)
    size = (result.null_pvalues["rank 0"] == 0.05).mean()
    assert size > 0.3
    expected = result.rejection_rates["rank 0"] * 0.05 / size
    assert result.size_adjusted["rank 0"] == pytest.approx(expected)


def test_size_adjusted_power_is_withheld_for_a_rank_that_the_null_process_violates():
    options = {"nobs": 60, "null": RELATED, "replications": 19, "seed": 1}
    stationary = cb.Process(alpha=-0.5 * np.eye(2), beta=np.eye(2))
    ranks = cb.study(stationary, "rank_test", 20, lags=1, **options)
    assert list(ranks.size_adjusted.isna()) == [True, False, True, False]
    assert "withheld for: rank 0; rank 0, asymptotic." in ranks.notes[0]
    assert json.loads(json.dumps(ranks.to_dict()))["size_adjusted"]["rank 0"] is None
    figure = ranks.plot()
    assert [line.get_label() for line in figure.axes[1].lines[1:]] == [
        "rank 1",
        "rank 1, asymptotic",
    ]
    plt.close(figure)
    for test in ["combined_test", "fractional_test"]:
        result = cb.study(RELATED, test, 5, **options)
        assert result.size_adjusted.isna().all() and "withheld" in result.notes[0]
        plt.close(result.plot())
    variables = cb.study(RELATED, "variable_tests", 5, rank=1, lags=1, **options)
    assert "y1, exclusion" in variables.notes[0]


@pytest.mark.parametrize(
    ("test", "options", "first"),
    [
        ("combined_test", {}, "fisher"),
        ("fractional_test", {}, "fisher"),
        ("shin_test", {}, "bootstrap"),
        ("restriction_test", {"rank": 1, "beta": "y1 + y2 = 0"}, "bootstrap"),
        ("variable_tests", {"rank": 1}, "y1, exclusion"),
    ],
)
def test_every_test_can_be_studied(test, options, first):
    result = cb.study(RELATED, test, 5, nobs=80, replications=39, seed=1, **options)
    assert result.pvalues.columns[0] == first and len(result.pvalues) == 5


def test_a_surface_falls_toward_the_chi_squared_value():
    surface = cb.response_surface(
        danish_series()[["lrm", "lry", "ibo"]],
        1,
        beta="lrm + lry = 0",
        sizes=[40, 80, 200],
        runs=400,
        seed=1,
    )
    values = [surface.critical_value(nobs, 2) for nobs in (40, 200, 10**7)]
    assert values[0] > values[1] > values[2] == pytest.approx(3.841, abs=0.01)
    assert (
        abs(surface.quantiles.fitted - surface.quantiles.simulated) < 3 * surface.quantiles.stderr
    ).all()
    assert "1/T^2" in str(surface)


def test_rolling_rows_are_the_single_tests():
    data, step = danish_series(), np.arange(55) > 42
    table = cb.rolling(data, 40, step=5, exog=step, **QUICK)
    assert "is zero" in table.error.iloc[0] and list(table.index) == list(data.index[39::5])
    assert table.pvalue_1.iloc[-1] == cb.rank_test(data[15:], exog=step[15:], **QUICK).pvalues[1]
    assert list(cb.rolling(data, 45, step=10, expanding=True, **QUICK).nobs) == [43, 53]


def everything(executor):
    return [
        cb.study(NULL, runs=300, nobs=60, executor=executor, **QUICK).pvalues,
        cb.screen(panel(), lags=1, seed=1, executor=executor),
        cb.rolling(danish_series(), 50, executor=executor, **QUICK),
    ]


@cache
def on_threads():
    return everything(None)


def assert_same(found):
    for ours, expected in zip(found, on_threads(), strict=True):
        pd.testing.assert_frame_equal(ours, expected, check_exact=True)


def test_a_process_pool_changes_nothing():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(everything(pool))


def test_a_cluster_that_loses_a_worker_changes_nothing():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        victim = next(iter(cluster.workers.values())).process.process

        def kill_once_busy():
            deadline = time.monotonic() + 60
            while not any(client.processing().values()) and time.monotonic() < deadline:
                time.sleep(0.01)
            victim._process.kill()

        killer = threading.Thread(target=kill_once_busy)
        killer.start()
        found = everything(client.get_executor())
        killer.join()
        assert victim.exitcode not in (None, 0)
    assert_same(found)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cb.simulate(cb.Process(alpha=[1, 0], beta=[1, 0, 0]), 10), "beta has shape"),
        (lambda: cb.simulate(cb.Process(errors=("garch", 0.5, 0.6)), 10), "less than 1"),
        (lambda: cb.simulate(cb.Process(gamma=9), 1000), "explodes"),
        (lambda: cb.simulate(cb.Process(sigma=[[1, 2], [2, 1]]), 10), "covariance"),
        (lambda: cb.study(NULL, runs=2, nobs=50, lag=2), "did you mean 'lags'"),
        (lambda: cb.study(NULL, runs=2), "nobs is None"),
        (lambda: cb.screen(panel(), executor="dask"), "Executor"),
        (lambda: cb.screen(panel(), groups=[["s0", "s1"], []]), "empty"),
        (lambda: cb.screen(pd.DataFrame(walks(50, 2), columns=[1, 2]), groups=[[0, 2]]), "is 0"),
        (lambda: cb.study(NULL, runs=2, nobs=50, null=cb.Process(series=3)), "other series"),
        (lambda: cb.study(NULL, wraps(cb.rank_test)(lambda: 0), nobs=50), "Use one of"),
        (lambda: cb.Process(errors="grach"), "did you mean 'garch'"),
        (lambda: cb.rolling(danish_series(), 60), "shorter"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(cb.InputError, match=message):
        call()


def test_a_fit_with_regressors_is_simulated_and_studied_with_them():
    rows = np.arange(55)
    fixed = {"exog": {"pulse": 1.0 * (rows == 20)}, "restricted_exog": {"step": 1.0 * (rows > 30)}}
    fit = cb.vecm(danish_series(), 1, lags=2, seasons=4, deterministic="restricted_trend", **fixed)
    # The fit's own residuals, as a drift without noise, give back the data.
    process = cb.Process.from_fit(fit)
    replay = replace(
        process, sigma=1e-30, drift=process.drift + np.r_[np.zeros((2, 4)), fit.residuals]
    )
    assert_allclose(cb.simulate(replay, 55), danish_series(), atol=1e-9)
    result = cb.study(fit, runs=3, replications=19, seed=1)
    assert list(result.pvalues) == [f"rank {rank}" for rank in range(4)] and not result.failed
    with pytest.raises(cb.InputError, match="cover 55 rows"):
        cb.simulate(fit, 56)


def test_a_studys_run_is_the_test_of_a_simulated_sample():
    result, seed = cb.study(RELATED, runs=2, nobs=60, **QUICK), child_seed(1, 0, 1)
    test = cb.rank_test(cb.simulate(RELATED, 60, seed=seed), **QUICK | {"seed": seed})
    assert list(result.pvalues.iloc[1]) == [*test.pvalues, *test.asymptotic_pvalues]


def test_the_rolling_plot_has_a_line_for_each_null():
    table = cb.rolling(danish_series(), 50, **QUICK)
    figure = table.plot()
    assert_allclose(
        [line.get_ydata() for line in figure.axes[0].lines[:4]], table.filter(like="pvalue").T
    )
    assert type(table[["rank"]]) is pd.DataFrame and table.plot.line(y="rank").get_legend()
    plt.close("all")


def test_a_process_made_from_a_fit_is_tested_with_the_fits_model():
    fit = cb.vecm(danish_series(), 1, lags=2, deterministic="restricted_trend", seasons=4)
    test = partial(cb.rank_test, ranks=iter([1]), replications=19)
    result = cb.study(cb.Process.from_fit(fit, errors="garch"), test, 3, seed=1)
    assert (result.nobs, result.failed) == (55, 0) and "seasons=4" in " ".join(str(result).split())
    assert cb.study(fit, "shin_test", 1).options["deterministic"] == "trend"
    assert "never reject" in cb.study(fit, runs=1, level=0.001).notes[0]


def test_a_process_reads_labels():
    alpha, beta = pd.Series({"b": -0.5, "a": 0}), pd.Series({"b": 1, "a": -1})
    labelled = cb.Process(series=["a", "b"], alpha=alpha, beta=beta, gamma=[[0.5, 0.1], [0, 0.3]])
    plain = cb.Process(alpha=[0, -0.5], beta=[-1, 1], gamma=[np.array([[0.5, 0.1], [0, 0.3]])])
    assert_allclose(cb.simulate(labelled, 20, seed=1), cb.simulate(plain, 20, seed=1))
    assert list(cb.simulate(cb.Process(alpha=alpha, beta=beta), 5)) == ["b", "a"]


def test_a_study_without_any_pvalue_is_refused():
    with pytest.raises(cb.InputError, match="no p-values without a bootstrap"):
        cb.study(cb.Process(gamma=0.4), "unit_root_test", 2, nobs=50, bootstrap=None)
