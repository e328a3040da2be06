"""Series that a file describes by several labels, such as a field and a ticker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read.cells import Column, listing, remedy


@dataclass(frozen=True, eq=False)
class Labelled(Column):
    labels: tuple[str, ...] = ()


def names(labels: Sequence[tuple[str, ...]]) -> list[str]:
    """A name for each series, from as few of its labels as tell it from the others."""
    levels = range(len(labels[0]))
    for level in levels:
        alone = [label[level] for label in labels]
        if all(alone) and len(set(alone)) == len(labels):
            return alone
    kept: list[int] = []
    distinct = 1
    for level in levels:
        count = len({tuple(label[i] for i in [*kept, level]) for label in labels})
        if count > distinct:
            kept.append(level)
            distinct = count
    return [" ".join(label[i] for i in kept or levels if label[i]) for label in labels]


def choose(table: list[Column], field: str | None, quiet: bool, notes: Notes) -> list[Column]:
    """The table without the series that lack the label `field`."""
    series = [column for column in table if isinstance(column, Labelled)]
    if field is None:
        joined = [column for column in series if column.name not in column.labels]
        if joined and not quiet:
            example = next((x for x in joined[0].labels if x and x in joined[0].name), None)
            if example:
                notes.add(
                    "assumed_layout",
                    f"Labels were joined into names such as {joined[0].name!r}. To read the "
                    f"series that share one label, pass it, as in {remedy('field', example)}.",
                )
        return table
    if not series:
        raise InputError(
            "field (--field) applies to long tables, several rows of names and dates across the "
            "columns. Choose this file's series with columns= (--columns)."
        )
    chosen = [column for column in series if field in column.labels]
    if not chosen:
        levels = zip(*(column.labels for column in series), strict=True)
        known = list(dict.fromkeys(label for level in levels for label in level if label))
        raise InputError(f"There is no field {field!r}. The labels are {listing(known)}.")
    rest = [tuple("" if x == field else x for x in column.labels) for column in chosen]
    renamed = [replace(c, name=name or field) for c, name in zip(chosen, names(rest), strict=True)]
    return [column for column in table if not isinstance(column, Labelled)] + list(renamed)
