"""Joins several files on their dates, since downloads come a series a file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.dates import label
from cointboot._input.order import usual_step
from cointboot._notes import Note
from cointboot._read.cells import listing

Reader = Callable[[str, list[str] | None], pd.DataFrame]

_PERIODS = {"Y": "yearly", "A": "yearly", "Q": "quarterly", "M": "monthly", "W": "weekly"}


def joined(files: Sequence[str], columns: list[str] | None, read: Reader) -> pd.DataFrame:
    """A row for each date that any file has. A name in several files gains its file's."""
    stems = [Path(file).name.partition(".")[0] or file for file in files]
    if len(set(files)) < len(files):
        raise InputError("a file is named twice; name each once")
    if len(set(stems)) < len(stems):
        stems = list(files)
    chosen = _same_columns_of_each(files, columns, read)
    frames = chosen or [_whole(file, columns, read) for file in files]
    _check_frequencies(files, frames)
    counts = Counter(name for frame in frames for name in frame.columns)
    notes, parts = [], []
    for file, stem, frame in zip(files, stems, frames, strict=True):
        for note in frame.attrs.pop("notes", []):
            notes.append(
                Note(getattr(note, "kind", "assumed_layout"), f"{Path(file).name}: {note}")
            )
        shared = [name for name in frame.columns if counts[name] > 1]
        single = frame.shape[1] == 1
        parts.append(frame.rename(columns={x: stem if single else f"{stem} {x}" for x in shared}))
    table = pd.concat(parts, axis=1, sort=False).sort_index()
    if columns is not None and not chosen:
        require(table, columns)
        table = table[columns]
    if table.dropna().empty:
        spans = (f"{label(part.index[0])} to {label(part.index[-1])}" for part in parts)
        raise InputError(
            f"the files share no date (they run {'; '.join(spans)}); give files that overlap"
        )
    table.attrs = {"notes": notes}
    return table


def require(frame: pd.DataFrame, wanted: list[str]) -> None:
    for name in wanted:
        if name not in frame.columns:
            raise InputError(f"{name!r} is not among the columns {listing(list(frame.columns))}")


def _same_columns_of_each(
    files: Sequence[str], columns: list[str] | None, read: Reader
) -> list[pd.DataFrame] | None:
    """As with `--columns Close` and a file a ticker."""
    if columns is not None:
        with suppress(InputError):
            return [read(file, columns) for file in files]
    return None


def _whole(file: str, columns: list[str] | None, read: Reader) -> pd.DataFrame:
    """All of a file or, if some column cannot be read, those of `columns` that it has."""
    try:
        return read(file, None)
    except InputError as error:
        found = []
        for name in columns or []:
            with suppress(InputError):
                read(file, [name])
                found.append(name)
        if not found:
            raise InputError(f"{Path(file).name}: {error}") from None
        return read(file, found)


def _check_frequencies(files: Sequence[str], frames: Sequence[pd.DataFrame]) -> None:
    kinds = {}
    for file, frame in zip(files, frames, strict=True):
        if not isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
            raise InputError(
                f"{Path(file).name} has no dates, so it cannot be joined to other files; name its "
                "date column with --dates"
            )
        kinds[Path(file).name] = _frequency(frame.index)
    if len(set(kinds.values())) > 1:
        each = ", ".join(f"{name} is {kind}" for name, kind in kinds.items())
        raise InputError(f"the files' frequencies clash: {each}; download them at one frequency")


def _frequency(dates: Any) -> str:
    if isinstance(dates, pd.PeriodIndex):
        return _PERIODS.get(dates.freqstr[0], f"at the frequency {dates.freqstr}")
    steps = np.diff(dates.tz_localize(None).to_numpy())
    usual = pd.Timedelta(usual_step(steps)) if len(steps) else pd.Timedelta(days=1)
    zone = " with a time zone" if dates.tz else ""
    if usual < pd.Timedelta(hours=20):
        return f"every {usual.total_seconds() / 60:g} minutes{zone}"
    if usual < pd.Timedelta(days=4):
        return f"daily{zone}"
    return (
        f"weekly{zone}"
        if usual < pd.Timedelta(days=10)
        else f"every {round(usual.days / 7)} weeks{zone}"
    )
