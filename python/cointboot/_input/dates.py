"""Recognises the dates of a frame."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Only forms that have one reading; `cointboot.read` settles the others with the user.
_PERIOD = re.compile(r"(\d{4})[-: ]?([QqMm])(\d{1,2})")
_ISO = re.compile(r"\d{4}[-/]\d{2}([-/]\d{2}([ T].+)?)?")


def as_dates(values: pd.Index[Any]) -> pd.Index[Any] | None:
    """`values` as dates or periods, or None if they are something else."""
    if isinstance(values, pd.DatetimeIndex | pd.PeriodIndex):
        return values
    if pd.api.types.is_numeric_dtype(values.dtype) or isinstance(values, pd.MultiIndex):
        return None
    present = values.dropna()
    if present.empty:
        return None
    items = [None if missing else item for item, missing in zip(values, values.isna(), strict=True)]
    try:
        if all(isinstance(item, datetime.date) for item in present):
            return pd.DatetimeIndex(pd.Index(items), name=values.name)
        if all(isinstance(item, str) and _PERIOD.fullmatch(item.strip()) for item in present):
            return pd.PeriodIndex(pd.Index([item and _period(item) for item in items]))
        if all(isinstance(item, str) and _ISO.fullmatch(item.strip()) for item in present):
            texts = pd.Index([item and item.strip().replace("/", "-") for item in items])
            return pd.DatetimeIndex(pd.to_datetime(texts, format="ISO8601"), name=values.name)
    except (ValueError, TypeError):
        pass
    return None


def _period(text: str) -> pd.Period:
    year, unit, number = _PERIOD.findall(text)[0]
    return pd.Period(f"{year}Q{number}" if unit in "Qq" else f"{year}-{int(number):02}")


def are_years(index: pd.Index[Any]) -> bool:
    """Whether numeric labels are years (1974, 1974.25, or the pair 1974, 1), not row numbers."""
    first = index.get_level_values(0)
    numeric = all(index.get_level_values(i).dtype.kind in "iuf" for i in range(index.nlevels))
    if not numeric or first.empty or first.hasnans:
        return False
    named = str(first.name).lower() == "year"
    return named or bool(1600 <= first.min() and first.max() <= 2200)


def packed_dates(values: NDArray[np.float64]) -> pd.Index[Any] | None:
    """Numbers such as 19740331 or 197403 as dates, if all are valid and they run one way."""
    for per_year, form in [(10_000, "%Y%m%d"), (100, "%Y%m")]:
        if len(values) > 12 and 1600 <= values[0] / per_year <= 2200 and not (values % 1).any():
            steps = np.diff(values)
            if (steps > 0).all() or (steps < 0).all():
                dates = pd.to_datetime(values.astype(int).astype(str), format=form, errors="coerce")
                return None if dates.hasnans else dates
    return None


def as_same_kind(first: pd.Index[Any], second: pd.Index[Any]) -> tuple[pd.Index[Any], ...]:
    """Both indexes, with time stamps turned into periods if the other index has periods."""
    if isinstance(first, pd.DatetimeIndex) and isinstance(second, pd.PeriodIndex):
        return first.to_period(second.freqstr), second
    if isinstance(first, pd.PeriodIndex) and isinstance(second, pd.DatetimeIndex):
        return first, second.to_period(first.freqstr)
    return first, second


def label(item: Any) -> str:
    """A row's label as a reader would write it."""
    if isinstance(item, tuple):
        return ":".join(map(label, item))
    return str(item).removesuffix(" 00:00:00")
