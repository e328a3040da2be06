"""R's .rda and .rds files: data frames, matrices, and `ts`, `zoo` and `xts` objects."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read import limits, typed
from cointboot._read.cells import Column, listing, remedy

Attributes = Mapping[str, Any]

# Ends the times whose zone is unknown. Those with a zone end in its offset.
_NO_ZONE = " GMT"


def table(content: bytes, name: str | None, notes: Notes) -> list[Column]:
    """The columns of the one table in the file, or of the object called `name`."""
    with limits.opening("R", "rdata"):
        loaded = _load(content)
        objects = loaded if isinstance(loaded, dict) else {"data": loaded}
        frames = {
            str(key): value if isinstance(value, pd.DataFrame) else _matrix(value)
            for key, value in objects.items()
            if getattr(value, "ndim", 0) == 2
        }
    if not frames:
        raise InputError("The R file holds no data frame, matrix or time series. Save one in it.")
    if name is None and len(frames) == 1:
        (name,) = frames
    if name not in frames:
        raise InputError(
            f"The tables in the R file are {listing(list(frames))}. "
            f"Choose one, as in {remedy('sheet', next(iter(frames)))}."
        )
    frame = frames[name]
    limits.check_table(len(frame), frame.size)
    if frame.index.name is None and frame.index.equals(pd.RangeIndex(1, len(frame) + 1)):
        frame = frame.reset_index(drop=True)
    columns = typed.columns(frame)
    if any(str(column.cells[0]).endswith(_NO_ZONE) for column in columns if column.cells):
        notes.add(
            "assumed_dates",
            "The R object names no time zone, so its times were read in UTC. Midnight east of "
            "Greenwich then falls on the day before. If that matters, set its tzone in R.",
        )
    return columns


def _load(content: bytes) -> Any:
    rdata = importlib.import_module("rdata")
    expanded = 0

    def sequence(expand: Callable[[Any], Any], state: Any) -> Any:
        # R stores 1:n as its length and ends, however long it is.
        nonlocal expanded
        expanded += abs(int(state.value[0]))
        limits.check_table(0, expanded)
        return expand(state)

    compact = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        compact[kind] = partial(sequence, compact[kind])
    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "ts": _ts,
        "zoo": _zoo,
        "xts": _xts,
        "Date": lambda days, _: _stamps(days, "D").strftime("%Y-%m-%d").to_numpy(object),
        "POSIXct": _times,
        "yearqtr": partial(_periods, 4),
        "yearmon": partial(_periods, 12),
    }
    parsed = rdata.parser.parse_data(content, altrep_constructor_dict=compact)
    top = parsed.object
    for each in [node.value[0] for node in _pairs(top)] or [top]:
        _lift_index_attributes(each, rdata.conversion.convert)
    return rdata.conversion.convert(parsed, classes)


def _pairs(node: Any) -> list[Any]:
    """The links of one of R's pair lists. Each holds a value and the next link."""
    links = []
    while node is not None and node.info.type.name == "LIST":
        links.append(node)
        node = node.value[1]
    return links


def _lift_index_attributes(parsed: Any, convert: Callable[[Any], Any]) -> None:
    """An `xts` keeps its zone on an index of no class, where rdata would drop it. Moves it up."""
    for link in _pairs(parsed.attributes):
        index, rest = link.value
        if convert(link.tag) == "index" and not index.info.object and index.attributes:
            last = _pairs(index.attributes)[-1]
            last.value, link.value = (last.value[0], rest), (index, index.attributes)
            index.attributes = None


def _floats(values: Any) -> np.ndarray:
    return np.asarray(np.ma.filled(np.ma.asarray(values).astype(float), np.nan))


def _matrix(values: Any) -> pd.DataFrame:
    labels = getattr(values, "coords", {})
    rows, names = [*(labels.get(axis) for axis in getattr(values, "dims", ())), None, None][:2]
    frame = pd.DataFrame(_floats(getattr(values, "values", values)))
    frame.columns = pd.Index(
        [f"column{i + 1}" for i in range(frame.shape[1])] if names is None else names.values
    )
    if rows is not None and rows.name in labels:
        frame.index = pd.Index(rows.values)
    return frame


def _stamps(counts: Any, unit: Any) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.to_datetime(_floats(counts), unit=unit, utc=True))


def _times(seconds: Any, attributes: Attributes) -> np.ndarray:
    # Older versions of xts have the second name.
    zones = [str(attributes[name][0]) for name in ("tzone", ".indexTZ") if name in attributes]
    stamps, form = _stamps(seconds, "s"), "%Y-%m-%d %H:%M:%S"
    # Plain dates are stored as midnights in UTC, whatever zone the object names.
    classes = [attributes[name][0] for name in ("tclass", ".indexCLASS") if name in attributes]
    are_dates = "Date" in classes and not (_floats(seconds) % 86400 > 0).any()
    if not are_dates and (zone := next(filter(None, zones), None)):
        stamps, form = stamps.tz_convert(zone), f"{form}%z"
    elif (_floats(seconds) % 86400 > 0).any():
        form += _NO_ZONE
    return stamps.strftime(form).to_numpy(object)


def _periods(per_year: int, years: Any, _: Attributes) -> np.ndarray:
    labels = [typed.period_labels(round(year * per_year), per_year, 1) for year in _floats(years)]
    return np.array([label[0] if label else "" for label in labels], object)


def _ts(values: Any, attributes: Attributes) -> pd.DataFrame:
    frame = _matrix(values)
    start, _, frequency = attributes["tsp"]
    if frequency == int(frequency):
        if labels := typed.period_labels(round(start * frequency), int(frequency), len(frame)):
            frame.index = pd.Index(labels, name="date")
    return frame


def _zoo(values: Any, attributes: Attributes) -> pd.DataFrame:
    return _matrix(values).set_axis(pd.Index(np.asarray(attributes["index"]), name="time"))


def _xts(values: Any, attributes: Attributes) -> pd.DataFrame:
    index = attributes["index"]
    return _zoo(values, {"index": index if index.dtype == object else _times(index, attributes)})
