"""Which labels of a frame are its units and its dates, if it is a panel."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from cointboot._errors import InputError
from cointboot._input.dates import are_years, as_dates

_TIME = re.compile(r"t|time|date|period|years?|yr|quarter|month", re.I)
# Such a column can also be the second half of a date.
_PART = re.compile(r"period|quarter|month|time", re.I)
_UNIT = re.compile(
    r"(.*[_ ])?(i|id|unit|entity|code|iso3?|country|nation|state|province|region|city|location|"
    r"firm|company|bank|sector|industry|asset|stock|ticker|symbol|permno|gvkey)([_ ]name)?",
    re.I,
)


def labels_in(frame: pd.DataFrame) -> dict[Any, pd.Index[Any]]:
    """The levels of the index and the columns, by name. A level without a name has its number."""
    index = frame.index
    levels = [] if isinstance(index, pd.RangeIndex) and index.name is None else index.names
    found = {
        (at,) if name is None else name: index.get_level_values(at)
        for at, name in enumerate(levels)
    }
    return found | {name: pd.Index(column, name=name) for name, column in frame.items()}


def is_time(labels: pd.Index[Any]) -> bool:
    if _TIME.fullmatch(str(labels.name)):
        return True
    return as_dates(labels[:50]) is not None or (labels.dtype.kind in "iu" and are_years(labels))


def names_units(name: Any) -> bool:
    return _UNIT.fullmatch(str(name)) is not None


def _are_units(units: pd.Index[Any], dates: pd.Index[Any], level: int | None) -> bool:
    """Without a telling name, they are a first level or a column of words, with each date once."""
    if names_units(units.name):
        return True
    if is_time(units) or (_PART.fullmatch(str(dates.name)) and dates.dtype.kind in "iuf"):
        return False
    fits = level == 0 or (level is None and _are_words(units))
    return fits and pd.MultiIndex.from_arrays([units, dates]).is_unique


def _are_words(labels: pd.Index[Any]) -> bool:
    """Whether they are texts, and no parts of a date such as Q1, Jan or 09:30."""
    part = r"[qhm]\d\d?|\d\d?:\d\d.*|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)\w*"
    items = labels[:50]
    return all(isinstance(x, str) for x in items) and not all(
        re.fullmatch(part, x, re.I) for x in items
    )


def find_keys(frame: pd.DataFrame) -> tuple[Any, Any] | None:
    """The keys in `labels_in` of the units and the dates, if the frame is plainly a panel."""
    named = any(_TIME.fullmatch(str(name)) for name in frame.columns)
    if frame.index.nlevels == 1 and frame.index.is_unique and not named:
        if all(dtype.kind in "iuf" for dtype in frame.dtypes):
            return None
    labels = labels_in(frame)
    for time, dates in labels.items():
        if not is_time(dates) or dates.nunique() > 0.9 * len(frame):
            continue
        for position, (unit, units) in enumerate(labels.items()):
            level = position if position < len(labels) - frame.shape[1] else None
            if unit != time and 1 < units.nunique() <= len(frame) / 3:
                if _are_units(units, dates, level):
                    return unit, time
    return None


def refuse_panel(frame: pd.DataFrame) -> None:
    """A method for one set of series must never take a panel's units for one long sample."""
    if keys := find_keys(frame):
        unit = "unit" if isinstance(keys[0], tuple) else keys[0]
        raise InputError(
            f"the data are a panel, with rows for each {unit}; choose one unit, or use panel_test, "
            "panel_rank_test, panel_unit_root_test or panel_long_run. If the rows are one sample "
            "in time order, drop those labels"
        )
