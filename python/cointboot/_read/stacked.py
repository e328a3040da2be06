"""Tables that give the same series by year, then by quarter, then by month."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from cointboot._input import date_forms
from cointboot._notes import Notes
from cointboot._read.cells import Cell, Column, Parsed, on_rows, text
from cointboot._read.numbers import is_number

# Finest first. A `part`, as in 1974:1, is a month or a quarter.
_WORDS = {
    "day": "daily",
    "week": "weekly",
    "month": "monthly",
    "part": "monthly or quarterly",
    "quarter": "quarterly",
    "semester": "half-yearly",
    "year": "yearly",
}
FREQUENCIES = tuple(unit for unit in _WORDS if unit != "part")


def frequency_of(label: Cell) -> str | None:
    found = date_forms.fields(text(label))
    if found is None:
        return None
    unit = date_forms.unit_of(found)
    # 1974-01 and 1974:01 are months, but 1974:1 can be a quarter.
    return "month" if unit == "part" and len(found["part"]) == 2 else unit


def one_frequency(
    table: list[Column], candidates: Sequence[Column], preferred: str | None, notes: Notes
) -> list[Column]:
    """The rows of the preferred frequency or else the finest, if the dates are of several."""
    column = next((c for c in candidates if _is_dated(c)), None)
    if column is None:
        return table
    sample = [*column.cells[:14], *column.cells[:: len(column.cells) // 20 + 1], column.cells[-1]]
    if len({frequency_of(cell) for cell in sample} - {None}) < 2:
        return table
    units = [frequency_of(cell) for cell in column.cells]
    counts = Counter(unit for unit, cell in zip(units, column.cells, strict=True) if cell != "")
    # A lone date of another kind is a typing error, and 1974.1 beside 1974.11 is a month.
    if None in counts or min(counts.values()) < 2 or {"part", "month"} <= set(counts):
        return table
    present = [unit for unit in _WORDS if unit in counts]
    chosen = preferred if preferred in present else present[0]
    others = " and ".join(_WORDS[unit] for unit in present if unit != chosen)
    notes.add(
        "left_out",
        f"The {_WORDS[chosen]} rows were read, and the {others} rows left out. To read those, "
        "pass prefer_frequency= (or write --from as one of their dates).",
    )
    return on_rows(table, [row for row, unit in enumerate(units) if unit in (chosen, None)])


def _is_dated(column: Column) -> bool:
    """Whether the column has written dates. In 1974, 1974.25 or a price, the form says nothing."""
    if isinstance(column.cells, Parsed):
        return False
    sample = [*column.cells[:: len(column.cells) // 20 + 1], column.cells[-1]]
    return any(not is_number(cell) and frequency_of(cell) for cell in sample)
