"""Tables with a row a series and the dates across the columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

from cointboot._errors import InputError
from cointboot._input import date_forms
from cointboot._notes import Notes
from cointboot._read import dates, labels, limits, numbers
from cointboot._read.cells import Column, Row, first_few, text

_TOTAL = re.compile(r"(grand |sub)?(totals?|totale|sum|summe|insgesamt|average|mean)\b.*", re.I)


def table(rows: Sequence[Row], top: Sequence[Row], notes: Notes) -> list[Column] | None:
    """The series in `rows`, if one of the rows `top` is a row of dates."""
    for row in top:
        if found := _dates(row, len(rows)):
            return _transposed(rows, row, found, notes)
    return None


def _dates(row: Row, height: int) -> dict[int, str]:
    """The dates in the row by their column, if it is a row of dates."""
    names = [text(cell).lower().rstrip(".") for cell in row.cells]
    months = {date_forms.MONTHS[name] for name in names if name in date_forms.MONTHS}
    if len(months) == 12 or " q1 q2 q3 q4 " in f" {' '.join(names)} ":
        raise InputError(
            f"Line {row.line} has the months or quarters of a year across the columns. "
            "Reshape the table, so that each row is a date and each column a series."
        )
    # R and Stata put letters before a name that is a year, and the World Bank a code after it.
    bare = [re.sub(r"^(X|YR|yr|_)(?=\d{4})| \[.*\]$", "", text(cell)) for cell in row.cells]
    found = {i: label for i, label in enumerate(bare) if date_forms.fields(label)}
    written = list(found.values())
    years = [int(label) for label in written if label.isdecimal()]
    steps = {abs(a - b) for a, b in zip(years, years[1:], strict=False)}
    spelt = not any(map(numbers.is_number, written)) and len(set(written)) == len(written)
    return (
        found
        if len(found) >= min(max(height, 4), 10) and (spelt or steps == {1} or _run_on(written))
        else {}
    )


def _run_on(written: Sequence[str]) -> bool:
    """Whether labels such as 1990.01 or 19901 are months or quarters in turn, and not values."""
    parts = [date_forms.fields(label) or {} for label in written]
    within = [int(found.get("part") or found.get("quarter") or 0) for found in parts]
    if min(within, default=0) < 1 or (per_year := max(within)) not in (4, 12):
        return False
    counts = [per_year * int(found["year"]) + at for found, at in zip(parts, within, strict=True)]
    return {b - a for a, b in zip(counts, counts[1:], strict=False)} in ({1}, {-1})


def _transposed(
    rows: Sequence[Row], head: Row, found: dict[int, str], notes: Notes
) -> list[Column]:
    def observed(row: Row) -> bool:  # a number may have a flag after it
        return any(numbers.is_number(text(row.at(i)).split(" ")[0]) for i in found)

    limits.check_table(len(found), len(found) * len(rows))
    body = [row for row in rows if row.line > head.line and observed(row)]
    lead = min(found)
    if not body:
        raise InputError(f"Line {head.line} has dates across the columns, but no numbers follow.")
    if lead and len(body) > 2 and all(dates.is_date(row.at(0)) for row in body):
        raise InputError(
            f"Line {head.line} has dates across the columns, and the rows have dates too. If the "
            f"columns are the series, pass header={head.line} (--header {head.line})."
        )
    for row in body:
        if len(_dates(row, len(rows))) == len(found):
            raise InputError(f"Line {row.line} seems to start another table. Keep one in the file.")
        if len(row.cells) <= max(found) or any(cell != "" for cell in row.cells[len(head.cells) :]):
            raise InputError(
                f"Line {row.line} has {len(row.cells)} cells where the table has "
                f"{len(head.cells)}. Look for a lost cell or an unquoted delimiter."
            )
    naming = range(lead) or range(max(found) + 1, len(head.cells))
    described = [tuple(" ".join(text(row.at(i)).split()) for i in naming) for row in body]
    # Eurostat packs the labels into one cell, under a name such as unit,geo\TIME_PERIOD.
    if lead == 1 and "\\" in text(head.at(0)):
        if len({label[0].count(",") for label in described}) == 1:
            described = [tuple(label[0].split(",")) for label in described]
    notes.add(
        "assumed_layout", f"Line {head.line} has the dates, so each row was read as a series."
    )
    kept = {head.line} | {row.line for row in body}
    left = [row.glimpse() for row in rows if row.line not in kept]
    others = [i for i, cell in enumerate(head.cells) if cell != "" and i not in found]
    others = [i for i in others if i not in naming]
    left = [f"column {text(head.at(i))[:30]!r}" for i in others] + left
    if left:
        notes.add("left_out", f"Skipped, without dates or numbers: {first_few(left)}.")
    if totals := [x for label in described for x in label if _TOTAL.fullmatch(x)]:
        text_of_note = (
            f"The row {totals[0]!r} was read as a series. Leave it out if it sums others."
        )
        notes.add("assumed_layout", text_of_note)
    columns = [Column("date", list(found.values()), [head.line] * len(found))]
    for row, name, label in zip(body, labels.names(described), described, strict=True):
        cells, lines = [row.at(i) for i in found], [row.line] * len(found)
        columns.append(labels.Labelled(name or f"line{row.line}", cells, lines, labels=label))
    return columns
