"""Threads and the progress bar of a run."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cointboot import _core

_PATIENCE = 1.0
_task = threading.local()


class Stopped(Exception):
    """Ends a task whose caller has left, by Ctrl-C or an error."""


def obey(stop: threading.Event) -> None:
    """Makes `stop` end all work on this thread. Python's signals reach only the main one."""
    _task.stop = stop


def check_stop(done: int = 0, total: int = 0) -> None:
    if hasattr(_task, "stop") and _task.stop.is_set():
        raise Stopped


# The core's `run` argument for work that has no draws to share out or to count.
QUIET: _core.Run = {"threads": 1, "progress": check_stop}


class Progress:
    """A bar that appears at once (`show` is True), never (False), or once a run proves long."""

    def __init__(self, show: bool | None, unit: str = "draws") -> None:
        self.wanted = _watched() if show is None else show
        self._delay = 0.0 if show else _PATIENCE
        self._unit = unit
        self._start = time.monotonic()
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        if not (self.wanted and total) or time.monotonic() - self._start < self._delay:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            self._bar = tqdm(total=total, initial=done, unit=f" {self._unit}", leave=False)
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _watched() -> bool:
    """Whether output goes to a terminal or a notebook."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def running(threads: int | None, show: bool | None, unit: str = "draws") -> Iterator[_core.Run]:
    """The core's `run` argument, from the options `threads` and `progress`."""
    progress = Progress(show, unit)
    try:
        yield {"threads": threads, "progress": progress if progress.wanted else check_stop}
    finally:
        progress.close()
