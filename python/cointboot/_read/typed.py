"""Cells from formats that know their own types."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from cointboot._read.cells import Cell, Column

INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def cell(value: object) -> Cell:
    if isinstance(value, (int, float, np.number)):
        return "" if value != value else float(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    return INVISIBLE.sub("", str(value)).strip()


def _cells(series: pd.Series) -> list[Cell]:
    if series.dtype == np.float32:  # Stata's default type: 1974.1 is meant, not 1974.09998
        return list(series.to_numpy().astype(str).astype(float).tolist())
    if pd.api.types.is_numeric_dtype(series):
        return list(series.to_numpy(dtype=float, na_value=np.nan).tolist())
    return [cell(value) for value in series]


def columns(frame: pd.DataFrame) -> list[Column]:
    """The frame's columns, after its index if that says anything."""
    lines = range(1, len(frame) + 1)
    labels = []
    if frame.index.names != [None]:
        frame = frame.reset_index(allow_duplicates=True)
    elif not frame.index.equals(pd.RangeIndex(len(frame))):
        labels = [Column("row", _cells(frame.index.to_series()), lines, named=False, stub=True)]
    return labels + [Column(str(name), _cells(cells), lines) for name, cells in frame.items()]


def period_labels(first: int, per_year: int, count: int) -> list[str] | None:
    """Labels from period `first`, counted from year 0. None if no calendar has such periods."""
    letter = {1: "", 2: "H", 4: "Q", 12: "M"}.get(per_year)
    if letter is None or not 1000 <= first // per_year < 3000:
        return None
    periods = (divmod(period, per_year) for period in range(first, first + count))
    return [f"{year}{letter}{part + 1}" if letter else str(year) for year, part in periods]
