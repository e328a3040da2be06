"""What the parts of the reader share: cells, columns and the wording of a remedy."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

# Text as the file has it, without padding, or a number that the format itself typed.
Cell = str | float

MISSING = frozenset(
    {"", ".", "..", "...", "…", ":", "-", "--", "–", "—", "?"}
    | {"na", "n/a", "n.a.", "n.a", "nan", "nat", "nd", "null", "none", "<na>", "\\n", "missing"}
    # Excel's #N/A in English, Bloomberg's hands, German, Spanish, Danish and Dutch.
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#i/t", "#n/b"}
    # British statistics: not available, not applicable, confidential, none recorded.
    | {"[x]", "[z]", "[c]", "[w]"}
)
# Eurostat says why a value is missing, as in `: c` for confidential.
_FLAGGED_GAP = re.compile(r": ?(?:@C|[a-z]{1,3})")


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell != cell
    return cell.lower() in MISSING or (cell[0] == ":" and _FLAGGED_GAP.fullmatch(cell) is not None)


def text(cell: Cell) -> str:
    """The cell as a spreadsheet would show it."""
    if isinstance(cell, str):
        return cell
    return "" if cell != cell else f"{cell:.15g}"


def remedy(option: str, value: str) -> str:
    """An option in both its spellings, as a message reaches Python and shell users alike."""
    return f"{option}={value!r} (--{option.replace('_', '-')} {shlex.quote(value)})"


def listing(names: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(repr(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


class Parsed(Sequence[Cell]):
    """Cells that are all plain numbers or missing, with their values under the decimal `mark`."""

    values: NDArray[np.float64]
    mark: str


@dataclass(frozen=True, eq=False)
class Column:
    """One column of the table, with the line of the file that each cell came from."""

    name: str
    cells: Sequence[Cell]
    lines: Sequence[int]
    named: bool = True
    # The first column under an empty name, where R and pandas write their row labels.
    stub: bool = False

    def filled(self) -> Sequence[int] | NDArray[np.intp]:
        """The rows that are not missing."""
        if isinstance(self.cells, Parsed):
            return np.flatnonzero(~np.isnan(self.cells.values))
        return [row for row, cell in enumerate(self.cells) if not is_missing(cell)]

    def distinct(self) -> tuple[Column, list[int]] | None:
        """If cells recur, as dates do in a long table: each once, and each row's place there."""
        firsts: dict[Cell, int] = {}
        for row, cell in enumerate(self.cells):
            firsts.setdefault(cell, row)
        if len(firsts) > 0.9 * len(self.cells):
            return None
        places = {cell: place for place, cell in enumerate(firsts)}
        once = Column(self.name, list(firsts), [self.lines[row] for row in firsts.values()])
        return once, [places[cell] for cell in self.cells]

    def place(self, row: int) -> str:
        return f"{text(self.cells[row])[:60]!r} in column {self.name!r}, line {self.lines[row]}"


def on_rows(table: Sequence[Column], rows: Sequence[int]) -> list[Column]:
    """The table with only these rows."""
    lines = [table[0].lines[row] for row in rows]
    return [replace(c, cells=[c.cells[row] for row in rows], lines=lines) for c in table]


@dataclass(frozen=True)
class Row:
    line: int
    cells: Sequence[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    def glimpse(self) -> str:
        """The row's line and how it starts, for a note."""
        return f"line {self.line}, {text(self.filled()[0])[:30]!r}"


def first_few(parts: Sequence[str]) -> str:
    more = [f"and {len(parts) - 4} more"] if len(parts) > 4 else []
    return "; ".join([*parts[:4], *more])
