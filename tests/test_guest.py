"""Living in someone else's process: signals, threads, fork and progress."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import cointboot as cb
import pytest
from conftest import danish_series, walks


def pvalues(seed):
    return list(cb.rank_test(danish_series(), lags=2, seed=seed, threads=2).pvalues)


X = walks(3000, 6)
MANY = {"replications": 10**7}
HOURS = {
    "rank_test": lambda: cb.rank_test(X, lags=4, **MANY),
    "one thread": lambda: cb.rank_test(X, lags=4, threads=1, **MANY),
    "bias": lambda: cb.rank_test(X, lags=4, bias_replications=10**7),
    "fast double": lambda: cb.rank_test(X, lags=4, refinement="fast_double", **MANY),
    "double": lambda: cb.rank_test(X[:300], lags=1, refinement="double", replications=50_000),
    "restriction_test": lambda: cb.restriction_test(X, 2, vectors=["y1 = y2 = 0"], **MANY),
    "variable_tests": lambda: cb.variable_tests(X, 2, **MANY),
    "combined_test": lambda: cb.combined_test(X, **MANY),
    "break_test": lambda: cb.break_test(X, **MANY),
    "fractional_test": lambda: cb.fractional_test(X, **MANY),
    "fractional_rank_test": lambda: cb.fractional_rank_test(X, **MANY),
    "shin_test": lambda: cb.shin_test(X, **MANY),
    "fcvar": lambda: cb.fcvar(walks(100_000, 3), 1, equal_orders=False),
    "fcvar_rank_test": lambda: cb.fcvar_rank_test(X[:100, :2], **MANY),
    "analyze": lambda: cb.analyze(X, **MANY),
    "select_lags": lambda: cb.select_lags(walks(200_000, 10), max_lags=99),
    "vecm": lambda: cb.vecm(walks(200_000, 10), 1, lags=99),
    "estimate_memory": lambda: cb.estimate_memory(walks(10**6, 1), arfima="bic"),
    "simulate": lambda: cb.simulate(cb.Process(alpha=[-0.5, 0], beta=[1, -1], d=0.8), 10**6),
    "study": lambda: cb.study(cb.Process(series=6), nobs=3000, lags=4, **MANY),
    "screen": lambda: cb.screen(X, lags=4, bias_replications=10**7),
    "rolling": lambda: cb.rolling(X, 2000, lags=4, **MANY),
    "response_surface": lambda: cb.response_surface(X, 1, beta="y1 = 0", runs=10**7),
}


@pytest.mark.parametrize("name", HOURS)
def test_ctrl_c_stops_a_long_run_and_all_its_threads(name):
    before = set(threading.enumerate())
    # The timer can only fire if the GIL is released.
    timer = threading.Timer(0.4, signal.raise_signal, [signal.SIGINT])
    # A shell starts background jobs with the signal ignored, and these calls would then never end.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            HOURS[name]()
    finally:
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, handler)
    assert set(threading.enumerate()) <= before


LIMITS = """
import resource
import cointboot as cb, numpy as np
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
x, ones = np.random.default_rng(0).normal(size=(3000, 3)), lambda *shape: np.broadcast_to(1, shape)
calls = [
    lambda: cb.simulate(cb.Process(), 5_000_001),
    lambda: cb.simulate(cb.Process(series=10**9), 5_000_000),
    lambda: cb.study(cb.Process(), runs=10**9, nobs=50),
    lambda: cb.screen(ones(100, 5000)),
    lambda: cb.screen(ones(10**9, 3)),
    lambda: cb.estimate_memory(ones(10**9)),
    lambda: cb.fractional_difference(ones(10**9), 0.5),
    lambda: cb.fractional_test(x, leads_lags=10**9),
    lambda: cb.response_surface(x, 1, beta="y1 = 0", sizes=[50, 60, 10**9]),
]
for name in ["rank_test", "combined_test", "analyze", "vecm", "variable_tests", "rolling"]:
    test = getattr(cb, name)
    more = {"vecm": [1], "variable_tests": [1], "rolling": [3000]}.get(name, [])
    given = [(ones(10**9, 2), {}), (ones(5_000_000, 101), {}), (x, {"lags": 400})]
    given += [(x, {"seasons": 10**9}), (x, {"exog": ones(3000, 10**6)})]
    given += [(x, {"replications": 10**12})] * (name != "vecm")
    calls += [lambda t=test, m=more, d=data, o=options: t(d, *m, **o) for data, options in given]
for call in calls:
    try:
        print("accepted", call())
    except cb.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_input_past_a_limit_is_refused_within_two_gigabytes():
    lines = subprocess.check_output([sys.executable, "-c", LIMITS], text=True).splitlines()
    assert len(lines) == 44 and all("past the limit of" in line for line in lines), lines


HUNGRY = """
import resource
import cointboot as cb, numpy as np
resource.setrlimit(resource.{limit}, (2 << 30, 2 << 30))

def walks(rows, series):
    steps = np.random.default_rng(0).random((rows, series), np.float32) - 0.5
    return steps.cumsum(axis=0, dtype=float)

for call in [
    lambda: cb.simulate(cb.Process(series=20), 5_000_000),
    lambda: cb.rank_test(walks(5_000_000, 12)),
    lambda: cb.shin_test(walks(1_000_000, 2), leads_lags=150),
    lambda: cb.rank_test(walks(500, 40), lags=1, replications=10_000_000),
]:
    try:
        call()
    except MemoryError:
        print("refused")
print(cb.rank_test(walks(100, 2), replications=99).nobs > 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("limit", ["RLIMIT_DATA", "RLIMIT_AS"])
def test_too_little_memory_is_a_memory_error_and_not_the_end(limit):
    printed = subprocess.check_output([sys.executable, "-c", HUNGRY.format(limit=limit)], text=True)
    assert printed.split() == ["refused"] * 4 + ["True"]


def test_python_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(pvalues, range(4))) == list(map(pvalues, range(4)))


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_process_pool_works_after_the_parent_used_threads(method):
    expected = pvalues(1)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(pvalues, [1]).get(timeout=120) == expected


@pytest.mark.parametrize("progress", [True, False, None])
def test_the_bar_shows_on_request_and_never_in_a_pipe(danish, capsys, monkeypatch, progress):
    # Every run then counts as long, and would get a bar in a terminal.
    monkeypatch.setattr("cointboot._progress._PATIENCE", 0.0)
    cb.rank_test(danish, ranks=[0], replications=200_000, threads=1, progress=progress)
    assert ("draws" in capsys.readouterr().err) == bool(progress)
