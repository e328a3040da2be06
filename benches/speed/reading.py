"""`read` on a clean CSV against pandas, and its time and memory at ten times the size."""

import io
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd

SHAPES = [(5_000, 100), (50_000, 100), (5_000, 1_000)]


def clean_file(rows: int, series: int) -> bytes:
    walks = np.random.default_rng(0).standard_normal((rows, series)).cumsum(axis=0)
    days = pd.date_range("1900-01-01", periods=rows, name="date")
    return pd.DataFrame(walks, days).add_prefix("s").to_csv().encode()


def seconds(reader: Callable[[io.BytesIO], Any], content: bytes) -> float:
    times = []
    for _ in range(2):
        start = time.process_time()
        reader(io.BytesIO(content))
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(content: bytes) -> int:
    tracemalloc.start()
    cb.read(io.BytesIO(content))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    print("  rows  series  seconds  over pandas  peak memory over file size")
    for rows, series in SHAPES:
        content = clean_file(rows, series)
        ours = seconds(cb.read, content)
        theirs = seconds(partial(pd.read_csv, parse_dates=["date"]), content)
        memory = peak_bytes(content) / len(content)
        print(f"{rows:6} {series:7} {ours:8.2f} {ours / theirs:12.1f} {memory:27.1f}")


if __name__ == "__main__":
    main()
