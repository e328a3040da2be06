"""Numbers as people write them: either decimal mark, thousands marks, signs and units."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read.cells import Cell, Column, Parsed, is_missing, remedy, text

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
# Longer text is a title or an unsplit line, which is slow to search.
_LONGEST = 100
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|kr\.?|USD|EUR|GBP|CHF|DKK|JPY)"
_UNIT = re.compile(rf"^([-+(]?) ?{_CURRENCY} ?| ?(?:{_CURRENCY}|%)(?=\)?$)")
_SPELLINGS = str.maketrans("−–－．，’\u00a0\u202f\u2009", "---.,'   ")
# Codes that statistical offices and data libraries put in place of a missing value.
_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999, 999999)
# Marks such as Eurostat's for a provisional or an estimated value. `m`, `k` and `bn` are scales.
_FLAG = re.compile(
    r"(?<=[\d%])(?: (?!bn|bps)[bcdefinprsuz]{1,3}| [EPR]| ?\([bepr]\)| ?\([EPR]\)| ?\*+)$"
)
_SUFFIX = re.compile(r"(?: [a-z]{1,3}| ?\([a-zA-Z]\))$")


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    return re.compile(
        rf"[-+]?(?:(?:\d+|{western}{indian})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?"
    )


_GRAMMAR = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {".": str.maketrans("dD", "ee", ", '"), ",": str.maketrans(",dD", ".ee", ". '")}


def parse(cell: Cell, decimal: str) -> float | None:
    """The cell's value under one decimal mark, or None if it is no number under that mark."""
    if not isinstance(cell, str):
        return cell
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    if len(cell) > _LONGEST:
        return None
    bare = cell
    if not _PLAIN.fullmatch(cell):
        bare = _UNIT.sub(r"\1", _FLAG.sub("", cell.translate(_SPELLINGS))).removeprefix("'")
    if bare.startswith("(") and bare.endswith(")"):  # accountants' minus
        bare = "-" + bare[1:-1]
    elif bare.endswith("-"):
        bare = "-" + bare[:-1]
    if not _GRAMMAR[decimal].fullmatch(bare):
        return None
    value = float(bare.translate(_TO_PLAIN[decimal]))
    return value / 100 if "%" in cell else value


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return True
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_numeric(column: Column, missing: Sequence[str] | None = None) -> bool:
    """Whether the column is meant as numbers, so that text in it is a mistake to report."""
    if isinstance(column.cells, Parsed) and not missing:
        return len(column.filled()) > 0
    filled = [cell for cell in column.cells if not is_missing(cell) and cell not in (missing or ())]
    sample = filled[:: max(1, len(filled) // 50)]
    sample = [_SUFFIX.sub("", cell) if isinstance(cell, str) else cell for cell in sample]
    return bool(sample) and 4 * sum(map(is_number, sample)) >= len(sample)


def proven_mark(column: Column) -> str | None:
    """The decimal mark shown by the first cell that is a number under only one of them."""
    cells: Iterable[Cell] = column.cells
    if isinstance(column.cells, Parsed):
        cells = (column.cells[row] for row in column.filled())
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark in ".," if parse(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def decimal_mark(column: Column, others: set[str], delimiter: str | None, notes: Notes) -> str:
    """The decimal mark of a column that proves none, given those that the others prove."""
    written = [(i, cell) for i, cell in enumerate(column.cells) if is_number(cell)]
    doubtful = [i for i, cell in written if isinstance(cell, str) and ("." in cell or "," in cell)]
    if not doubtful:
        return "."
    # Every such cell now looks like 1.234 or 1,234.
    seen = {mark for i in doubtful for mark in ".," if mark in text(column.cells[i])}
    if len(others) == 1:
        (mark,) = others
        if seen != {mark}:
            notes.add(
                "assumed_numbers",
                f"{column.place(doubtful[0])} was read with a thousands mark, since the other "
                f"columns have {mark!r} as their decimal mark.",
            )
        return mark
    # A semicolon is the delimiter of places that write decimal commas; whole numbers
    # beside the doubtful ones (987 and 1.234) hint at a thousands mark.
    uniform = len(doubtful) == len(written)
    if not others and seen == {"."} and (delimiter == "," or (uniform and delimiter != ";")):
        if delimiter != ",":
            notes.add(
                "assumed_numbers",
                f"{column.place(doubtful[0])} was read with a decimal point. If the point "
                f"marks thousands, pass {remedy('decimal', ',')}.",
            )
        return "."
    raise InputError(
        f"{column.place(doubtful[0])} could hold a decimal mark or a thousands mark, and nothing "
        f"else in the file says which. Pass {remedy('decimal', '.')} or {remedy('decimal', ',')}."
    )


def values(
    column: Column, decimal: str, missing: Sequence[str] | None, notes: Notes
) -> NDArray[np.float64]:
    """The column as floats, NaN where a value is missing."""
    codes = set(missing or ())
    cells = column.cells
    if isinstance(cells, Parsed) and cells.mark == decimal and not codes:
        out = cells.values
    else:
        out = _cell_by_cell(column, decimal, codes, notes)
    if (infinite := np.isinf(out)).any():
        raise InputError(
            f"{column.place(int(infinite.argmax()))} is infinite. Correct it, or leave it empty."
        )
    if missing is None or (codes and "" not in codes):
        _refuse_sentinels(column, out)
    return out + 0.0  # -0 is 0


def _cell_by_cell(
    column: Column, decimal: str, codes: set[str], notes: Notes
) -> NDArray[np.float64]:
    numeric_codes = {parse(code, decimal) for code in codes if not _FLAG.search(code)}
    flagged = []
    out = np.full(len(column.cells), np.nan)
    percent: dict[bool, int] = {}
    for row, cell in enumerate(column.cells):
        value = parse(cell, decimal)
        if value is None:
            if cell in codes or is_missing(cell):
                continue
            if is_number(cell):
                raise InputError(
                    f"{column.place(row)} does not have {decimal!r} as its decimal mark. Use one "
                    f"mark throughout the column, and name it with {remedy('decimal', decimal)}."
                )
            raise InputError(
                f"{column.place(row)} is not a number. Correct it or, if it marks a missing "
                f"value, pass {remedy('missing', text(cell)[:60])}."
            )
        if value not in numeric_codes and cell not in codes:
            out[row] = value
            if isinstance(cell, str):
                percent.setdefault("%" in cell, row)
                if not cell[-1].isdigit() and _FLAG.search(cell.translate(_SPELLINGS)):
                    flagged.append(row)
    if len(percent) == 2:
        raise InputError(
            f"{column.place(percent[True])} has a percent sign and {column.place(percent[False])} "
            "has none, so their scales are unclear. Write the whole column one way."
        )
    if True in percent:
        notes.add("assumed_numbers", f"Column {column.name!r} is in percent: 5% was read as 0.05.")
    if flagged:
        more = f", and so were {len(flagged) - 1} more" if len(flagged) > 1 else ""
        notes.add("assumed_numbers", f"{column.place(flagged[0])} was read without its flag{more}.")
    return out


def _refuse_sentinels(column: Column, numbers: NDArray[np.float64]) -> None:
    if not (np.abs(numbers) >= min(map(abs, _SENTINELS))).any():
        return
    for code in _SENTINELS:
        hits = numbers == code
        if hits.any() and not (numbers[~hits] / code > 0.5).any():
            raise InputError(
                f"{column.place(int(hits.argmax()))} lies far from the rest and is a common code "
                f"for a missing value. If it is one, pass {remedy('missing', text(code))}; if it "
                f"is a real value, pass {remedy('missing', '')}."
            )
