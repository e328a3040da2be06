"""Long tables, with a row for each date and series, spread into a column a series."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input import date_forms
from cointboot._notes import Notes
from cointboot._read import labels, limits, numbers, timeline
from cointboot._read.cells import Cell, Column, listing, remedy, text

_VALUE = ("obs_value", "value")
# Numbers tell series apart only under such a name. Otherwise they may be hours, or data.
_CODE = re.compile(r"(.*[_ ])?(id|code|permno|gvkey|ticker|symbol|country|maturity|tenor)", re.I)
# SDMX's remarks on a single observation, and parts of a date.
_NO_KEY = re.compile(r"obs_.*|.*(status|flags?|footnotes?)|hour|time|(week)?day", re.I)
_PART_OF_DATE = re.compile(r"\d\d?:\d\d.*|[qhm]\d\d?|[ap]m", re.I)


def widen(
    table: list[Column],
    index: pd.Index,
    used: list[Column],
    field: str | None,
    columns_named: bool,
    notes: Notes,
) -> tuple[list[Column], pd.Index, list[Column]]:
    """The table, its index and the columns that gave it; unchanged unless the table is long."""
    if index.is_unique or index.nunique() > 0.9 * len(index):
        return table, index, used
    rows, _ = pd.factorize(index, sort=True)
    rest = [column for column in table if column not in used]
    keys = keys_of(rest, index)
    values = [c for c in rest if c not in keys and numbers.is_numeric(c)]
    values = [c for c in values if c.name.lower() in _VALUE or not timeline.is_label(c)]
    if not keys or not values:
        return table, index, used
    values = _fields(varying(values, keys, Notes()) or values, keys[0], field, columns_named)

    members: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*(map(text, column.cells) for column in keys), strict=True)):
        members.setdefault(key, []).append(row)
    _refuse_two_spellings(members, rows, table[0].lines)
    firsts = np.unique(rows, return_index=True)[1]
    limits.check_table(len(firsts), len(firsts) * len(members) * len(values))
    lines = [table[0].lines[row] for row in firsts]
    clocks = [Column(c.name, [c.cells[row] for row in firsts], lines, c.named) for c in used]
    described = [(column.name, *key) for column in values for key in members]
    names = iter(zip(labels.names(described), described, strict=True))
    series: list[Column] = []
    for column in values:
        for own in members.values():
            cells: list[Cell] = [""] * len(firsts)
            places = list(lines)
            for row in own:
                cells[rows[row]], places[rows[row]] = column.cells[row], column.lines[row]
            name, label = next(names)
            series.append(labels.Labelled(name, cells, places, labels=label))
    notes.add(
        "assumed_layout",
        f"The table is long: {listing([c.name for c in values])} was read as one series for "
        f"each {listing([c.name for c in keys])}, in the order of the dates.",
    )
    return clocks + series, index[firsts], clocks


def keys_of(
    columns: Sequence[Column], index: pd.Index, named: Sequence[Column] = ()
) -> list[Column]:
    """The columns that tell apart the rows of a date. Those that the user `named` come first."""
    return _keys(
        [*named, *(c for c in columns if c not in named and _may_be_key(c))],
        pd.factorize(index)[0],
        bool(named),
    )


def varying(columns: Sequence[Column], keys: Sequence[Column], notes: Notes) -> list[Column]:
    """The columns less those that only label a series again, such as a country's number."""
    members = list(zip(*(column.cells for column in keys), strict=True))
    count = len(set(members))
    labelling = [c for c in columns if len(set(zip(members, c.cells, strict=True))) == count]
    if labelling:
        notes.add("left_out", f"Left out as labels: {listing([c.name for c in labelling])}.")
    return [column for column in columns if column not in labelling]


def _refuse_two_spellings(
    members: dict[tuple[str, ...], list[int]], rows: np.ndarray, lines: Sequence[int]
) -> None:
    """Labels such as AAA and aaa that never share a date are one series, typed in two ways."""
    seen: dict[tuple[str, ...], tuple[str, ...]] = {}
    for key, own in members.items():
        folded = tuple(unicodedata.normalize("NFKC", x).casefold().rstrip(".") for x in key)
        other = seen.setdefault(folded, key)
        if other != key and set(rows[own]).isdisjoint(rows[members[other]]):
            raise InputError(
                f"{listing(other)} on line {lines[members[other][0]]} and {listing(key)} on line "
                f"{lines[own[0]]} seem to label the same series. Spell its label one way."
            )


def _may_be_key(column: Column) -> bool:
    if _NO_KEY.fullmatch(column.name):
        return False
    if _CODE.fullmatch(column.name):
        return True
    if numbers.is_numeric(column):
        return False
    words = {text(cell).lower() for cell in column.cells}
    return not all(
        word in date_forms.MONTHS or _PART_OF_DATE.fullmatch(word) or date_forms.fields(word)
        for word in words
    )


def _keys(candidates: Sequence[Column], rows: np.ndarray, first: bool) -> list[Column]:
    """Few columns that, with the date, tell all rows apart; none if there are no such columns.

    With `first`, the first candidate is among them.
    """
    codes = {c: pd.factorize(np.array(list(map(text, c.cells)), object))[0] for c in candidates}
    # A series has several observations, which a remark or a serial number has not.
    codes = {c: code for c, code in codes.items() if 3 * (code.max() + 1) <= len(rows)}
    keys: list[Column] = []
    groups = rows
    while codes and groups.max() + 1 < len(rows):
        finer = {c: pd.factorize(groups * len(rows) + code)[0] for c, code in codes.items()}
        best = max(codes, key=lambda c: (finer[c].max(), -codes[c].max(), -len(text(c.cells[0]))))
        if first and not keys and candidates[0] in codes:
            best = candidates[0]
        if finer[best].max() == groups.max():
            break
        keys.append(best)
        groups = finer[best]
    if keys and groups.max() + 1 < len(rows):
        row = int(pd.Index(groups).duplicated().argmax())
        twin = int((groups == groups[row]).argmax())
        raise InputError(
            f"{keys[0].place(row)} repeats the date and the labels of line {keys[0].lines[twin]}. "
            "Keep one row for each date and series."
        )
    return [column for column in candidates if column in keys]


def _fields(
    values: list[Column], key: Column, field: str | None, columns_named: bool
) -> list[Column]:
    """The columns of numbers to spread."""
    for wanted in ([c for c in values if c.name == field], [c for c in values if _is_value(c)]):
        if wanted:
            return wanted
    if len(values) > 1 and field is None and not columns_named:
        names = [column.name for column in values]
        example = next((name for name in names if name.lower() == "close"), names[0])
        raise InputError(
            f"The table is long and has several fields: {listing(names)}. "
            f"Choose one, as in {remedy('field', example)}, or one {key.name}, as in "
            f"{remedy('field', text(key.cells[0]))}. For the whole panel, pass panel=True, or use "
            "the panel commands."
        )
    return values


def _is_value(column: Column) -> bool:
    # A lower-case `value` beside a price may be the turnover, so only SDMX's name is trusted.
    return column.name.lower() == "obs_value"
