"""From the command's flags to the series, the regressors and the rows to test."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointboot._cli.files import joined, require
from cointboot._cli.grammar import EXAMPLES, READING
from cointboot._errors import InputError
from cointboot._input.order import first_gap
from cointboot._notes import Note, Notes, is_kind
from cointboot._read import dates, read, stacked, timeline
from cointboot._read.cells import Column, listing
from cointboot._registry.flags import names


def load(given: Mapping[str, Any]) -> tuple[pd.DataFrame, dict[str, pd.DataFrame], list[str]]:
    """The series, the `exog` and `restricted_exog` frames, and notes on how they came about."""
    roles = {role: given[role] for role in ("exog", "restricted_exog") if role in given}
    fixed = [name for columns in roles.values() for name in columns]
    if both := [name for name in given.get("columns", []) if name in fixed]:
        raise InputError(f"{both[0]!r} is both a series and a fixed regressor; keep one")
    frame = _frame(given, [*given["columns"], *fixed] if "columns" in given else None)
    notes = list(frame.attrs.pop("notes", []))
    require(frame, fixed)
    series = [name for name in frame.columns if name not in fixed]
    if isinstance(frame.index, pd.RangeIndex):
        frame.index += 1
    frame = _between(frame, given.get("from"), given.get("to"))
    # The tests warn of gaps in the rows that they use, but not of a step that is too short.
    notes = [note for note in notes if not is_kind(note, "skipped_dates")]
    if first_gap(frame.index) is None:
        notes += timeline.uneven_steps(frame.index)
    if "log" in given:
        logged = series if given["log"] is True else names(given["log"])
        require(frame, logged)
        frame = frame.copy()
        for name in dict.fromkeys(logged):
            if len(bad := frame[name][frame[name] <= 0]):
                raise InputError(
                    f"cannot take the log of {name!r}, which is {bad.iloc[0]:g} at {bad.index[0]}; "
                    "name the positive series, as in --log A,B"
                )
            frame[name] = np.log(frame[name])
        notes.append(Note("logs", f"In natural logs: {listing(logged)}."))
    return frame[series], {role: frame[columns] for role, columns in roles.items()}, notes


def _frame(given: Mapping[str, Any], columns: list[str] | None) -> pd.DataFrame:
    if bool(given["file"]) == ("example" in given):
        raise InputError("give either a file or --example danish")
    reading = {name: given[name] for name in READING if name in given}
    if "no_dates" in given:
        if "dates" in reading:
            raise InputError("--dates and --no-dates contradict each other; keep one")
        reading["dates"] = False
    if "example" not in given:
        implied = stacked.frequency_of(given.get("from", given.get("to", "")))
        if implied in stacked.FREQUENCIES:
            reading["prefer_frequency"] = implied
        files = given["file"]
        if len(files) == 1:
            return read(
                sys.stdin.buffer if files == ["-"] else files[0], columns=columns, **reading
            )
        if "-" in files:
            raise InputError("standard input cannot be joined to files; save it first")
        return joined(files, columns, lambda file, chosen: read(file, columns=chosen, **reading))
    if reading:
        raise InputError("the flags for reading a file do not apply to --example; drop them")
    frame = EXAMPLES[given["example"]]()
    if columns is None:
        return frame
    require(frame, columns)
    if len(set(columns)) < len(columns):
        raise InputError(f"name each column only once, not {listing(columns)}")
    return frame[columns]


def _between(frame: pd.DataFrame, first: str | None, last: str | None) -> pd.DataFrame:
    """The rows that overlap the span from the start of `first` to the end of `last`."""
    index = frame.index
    starts, ends = (
        (index.start_time, index.end_time) if isinstance(index, pd.PeriodIndex) else (index, index)
    )
    keep = np.ones(len(frame), dtype=bool)
    if first is not None:
        keep &= ends >= _span("--from", first, index)[0]
    if last is not None:
        keep &= starts <= _span("--to", last, index)[1]
    if not keep.any():
        raise InputError(f"--from and --to leave no rows; the data run {index[0]} to {index[-1]}")
    return frame.loc[keep]


def _span(flag: str, label: str, index: pd.Index) -> tuple[Any, Any]:
    """The first and the last instant of a date, or a row's number twice."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        try:
            return float(label), float(label)
        except ValueError:
            raise InputError(
                f"the rows have no dates, so {flag} takes a number from {index[0]} to {index[-1]}"
            ) from None
    # 1980:2 means a quarter or a month, as the data do.
    quarterly = isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Q")
    spelt = re.sub(r"^(\d{4})[:.](\d\d?)$", r"\1Q\2" if quarterly else r"\1M\2", label)
    try:
        date = dates.parse(Column(flag, [spelt], [1]), None, Notes())[0]
    except InputError:
        raise InputError(
            f"{flag} {label} is not a clear date; write it as 1980, 1980Q2, 1980M06 or 1980-06-30"
        ) from None
    found = dates.fields(spelt) or {}
    if "hour" in found:
        return date, date
    if "semester" in found:
        return date, (date.to_period("M") + 5).end_time
    period = (
        date if isinstance(date, pd.Period) else date.to_period("W" if "week" in found else "D")
    )
    return period.start_time, period.end_time
