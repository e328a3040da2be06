"""Living in someone else's process: signals, threads, fork and progress."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import cointboot as cb
import pytest
from conftest import danish_series, walks


def pvalues(seed):
    return list(cb.rank_test(danish_series(), lags=2, seed=seed, threads=2).pvalues)


@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 2}, {"refinement": "double"}])
def test_ctrl_c_stops_a_run_of_hours(options):
    # The timer can only fire if the GIL is released.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    replications = 50_000 if "refinement" in options else 10**7
    with pytest.raises(KeyboardInterrupt):
        cb.rank_test(walks(300, 10), lags=1, replications=replications, **options)


def test_python_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(pvalues, range(4))) == list(map(pvalues, range(4)))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool_works_after_the_parent_used_threads(method):
    expected = pvalues(1)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(pvalues, [1]).get(timeout=120) == expected


@pytest.mark.parametrize("progress", [True, False, None])
def test_the_bar_shows_on_request_and_never_in_a_pipe(danish, capsys, progress):
    cb.rank_test(danish, replications=200_000, progress=progress)
    assert ("draws" in capsys.readouterr().err) == bool(progress)
