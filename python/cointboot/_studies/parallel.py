"""Spreads independent tasks, in chunks, over threads or over any executor."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from itertools import islice
from typing import Any

import numpy as np

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import OPTIONS
from cointboot._progress import Progress, check_stop, obey

# What a task passes to a test: the parallelism is over tasks.
SERIAL: dict[str, Any] = {"threads": 1, "progress": False}
_LARGEST_CHUNK = 32
_IN_FLIGHT = 256


def child_seed(seed: int, *key: int) -> int:
    """The seed of one task. It depends on the task alone, not on who runs it or when."""
    return int(np.random.SeedSequence(seed, spawn_key=key).generate_state(1, np.uint64)[0])


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_chunk(function: Callable[[Any], Any], chunk: list[Any]) -> list[Any]:
    results = []
    for task in chunk:
        check_stop()
        results.append(function(task))
    return results


def run_tasks(
    function: Callable[[Any], Any],
    tasks: Iterable[Any],
    count: int,
    executor: Any,
    options: Mapping[str, Any],
    unit: str,
) -> list[Any]:
    """`function` of each of `count` tasks, in order. Only a bounded number exist at one time.

    If the executor breaks, as a process pool does when a worker dies, threads finish the work.
    """
    threads = options.get("threads")
    progress = Progress(OPTIONS["progress"].checked(options.get("progress")), unit)
    if executor is not None and (threads is not None or not isinstance(executor, Executor)):
        raise InputError(
            "executor must be a concurrent.futures.Executor, such as a Dask client's "
            "get_executor(), and then decides the threads; correct it, or drop threads"
        )
    workers = _cores() if threads is None else checks.integer("threads", threads, 1)
    stop = threading.Event()
    # This pool starts no thread until it is given a task.
    own = ThreadPoolExecutor(min(workers, _IN_FLIGHT), initializer=obey, initargs=(stop,))
    pool = executor or own
    size, waiting = max(1, min(_LARGEST_CHUNK, count // 64)), iter(tasks)
    results: list[Any] = [None] * count
    # The chunks that have no results yet, and the future of each, by the place of its first task.
    chunks: dict[int, list[Any]] = {}
    pending: dict[Future[list[Any]], int] = {}
    sent = done = 0
    try:
        while done < count:
            try:
                while len(pending) < _IN_FLIGHT and (chunk := list(islice(waiting, size))):
                    first, sent = sent, sent + len(chunk)
                    chunks[first] = chunk
                    pending[pool.submit(_run_chunk, function, chunk)] = first
                for future in wait(pending, 0.1, FIRST_COMPLETED).done:
                    first, part = pending.pop(future), future.result()
                    results[first : first + len(part)] = part
                    done += len(chunks.pop(first))
            except BrokenExecutor:
                if pool is own:
                    raise
                warnings.warn(
                    f"the executor broke, as a pool does when a worker dies; the {count - done} "
                    f"{unit} that are left run on threads, with the same result",
                    RuntimeWarning,
                    stacklevel=2,
                )
                pool = own
                pending = {own.submit(_run_chunk, function, x): at for at, x in chunks.items()}
            progress(done, count)
    finally:
        progress.close()
        for future in pending:
            future.cancel()
        stop.set()
        own.shutdown()
    return results
