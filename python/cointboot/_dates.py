"""Recognises the dates of a frame, and checks their order."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError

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
    """Whether whole-number labels are years, and not row numbers."""
    if not pd.api.types.is_integer_dtype(index.dtype) or index.empty or index.hasnans:
        return False
    named = str(index.name).lower() == "year"
    return named or bool(1600 <= index.min() and index.max() <= 2200)


def is_newest_first(dates: pd.Index[Any]) -> bool:
    """Whether the dates run backwards. Missing, repeated and shuffled dates are errors."""
    if dates.hasnans:
        row = int(np.argmax(dates.isna()))
        raise InputError(f"row {row} (counting from 0) has no date; give it one or drop the row")
    if dates.has_duplicates:
        raise InputError(
            f"the date {dates[dates.duplicated()][0]} is repeated; keep one row for each date"
        )
    if dates.is_monotonic_increasing:
        return False
    if dates.is_monotonic_decreasing:
        return True
    rising = np.asarray(dates[1:] > dates[:-1])
    at = int(np.argmax(rising != (rising.mean() >= 0.5)))
    raise InputError(
        f"the dates are out of order: {dates[at + 1]} follows {dates[at]}; sort the rows by date"
    )


def skipped_note(dates: pd.Index[Any]) -> list[str]:
    """A note if monthly or slower dates skip a period. Daily ones may: markets close."""
    if len(dates) < 3:
        return []
    if isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex):
        steps = np.diff(np.asarray(dates.year) * 12 + np.asarray(dates.month))
    else:
        steps = np.diff(np.asarray(dates))
    if steps.min() == 0 or steps.max() == steps.min():
        return []
    at = int(np.argmax(steps > steps.min()))
    return [
        f"The dates skip from {dates[at]} to {dates[at + 1]}. The rows are taken as equally "
        "spaced, so missing periods distort the lags and the seasons."
    ]
