"""From the command's flags to the series, the regressors and the rows to test."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointboot._cli.files import joined, require
from cointboot._cli.grammar import EXAMPLES, READING
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.date_forms import fields
from cointboot._input.labels import LOCATED
from cointboot._input.locate import Locator
from cointboot._input.order import first_gap
from cointboot._input.typed_dates import TextInOrder
from cointboot._notes import Note, is_kind
from cointboot._read import read, stacked, timeline
from cointboot._read.cells import listing
from cointboot._registry.flags import names

_DATE_OPTIONS = [name for name, kind in LOCATED.items() if kind == "rows"]


def typed_dates(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that hold dates, each date with the order that `--date-order` gives."""
    order = given.get("date_order")
    dates: dict[str, Any] = {
        name: [TextInOrder.of(text, order) for text in _whole_dates(given[name])]
        for name in _DATE_OPTIONS
        if isinstance(given.get(name), list)
    }
    if "holdout" in given:
        dates["holdout"] = TextInOrder.of(given["holdout"], order)
    return dates


def _whole_dates(entries: list[str]) -> list[str]:
    """Joins what was split at the comma of a date such as April 13, 2020."""
    whole: list[str] = []
    for entry in entries:
        if whole and fields(f"{whole[-1]}, {entry}"):
            whole[-1] += f", {entry}"
        else:
            whole.append(entry)
    return whole


def for_panel(given: Mapping[str, Any]) -> dict[str, Any]:
    """The flags, with `--unit` and `--time` turned into the reader's options."""
    flags = {name: x for name, x in given.items() if name not in ("unit", "time")}
    if len(given["file"]) > 1:
        raise InputError("a panel is read from one file; join the files first")
    if "time" in given and "dates" in given:
        raise InputError("--time and --dates both name the dates; keep one")
    if "example" in given:
        return dict(given)
    return (
        flags
        | {"panel": given.get("unit", True)}
        | ({"dates": given["time"]} if "time" in given else {})
    )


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
    frame, on_span = _between(frame, given)
    # The tests warn of gaps in the rows that they use, but not of a step that is too short.
    notes = [note for note in notes if not is_kind(note, "skipped_dates")] + on_span
    if frame.index.nlevels == 1 and first_gap(frame.index) is None:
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


def coming_regressors(
    series: pd.DataFrame, regressors: Mapping[str, pd.DataFrame], steps: int
) -> dict[str, pd.DataFrame]:
    """The regressors' values in the rows after the series end, where the file has any."""
    end = len(series) - int(series[::-1].notna().any(axis=1).to_numpy().argmax())
    later = {f"future_{role}": x.iloc[end:].dropna()[:steps] for role, x in regressors.items()}
    return {option: values for option, values in later.items() if len(values)}


def _frame(given: Mapping[str, Any], columns: list[str] | None) -> pd.DataFrame:
    if bool(given["file"]) == ("example" in given):
        raise InputError("give either a file or --example danish")
    reading = {name: given[name] for name in [*READING, "panel"] if name in given}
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
    if any(name in given for name in ["from", "to", "holdout", *_DATE_OPTIONS]):
        checks.choice("--date-order", reading.pop("date_order", "dmy"), ["dmy", "mdy", "ymd"])
    if reading:
        raise InputError("the flags for reading a file do not apply to --example; drop them")
    frame = EXAMPLES[given["example"]]()
    if columns is None:
        return frame
    require(frame, columns)
    if len(set(columns)) < len(columns):
        raise InputError(f"name each column only once, not {listing(columns)}")
    return frame[columns]


def _between(frame: pd.DataFrame, given: Mapping[str, Any]) -> tuple[pd.DataFrame, list[Note]]:
    """The rows from the start of `--from` to the end of `--to`, and notes on those dates."""
    is_panel, order = frame.index.nlevels == 2, given.get("date_order")
    index = frame.index.unique(1).sort_values() if is_panel else frame.index
    locator, first, end = Locator(index), 0, len(index)
    if "from" in given:
        first, _ = locator.bounds("--from", TextInOrder.of(given["from"], order))
    if "to" in given:
        _, end = locator.bounds("--to", TextInOrder.of(given["to"], order))
    if first >= end:
        raise InputError(f"--from and --to leave no rows; the data run {index[0]} to {index[-1]}")
    if is_panel:
        return frame[frame.index.isin(index[first:end], 1)], locator.notes
    return frame.iloc[first:end], locator.notes
