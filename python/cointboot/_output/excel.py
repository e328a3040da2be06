"""A report as an Excel workbook. Numbers stay numbers, unrounded, and text is never a formula."""

from __future__ import annotations

import importlib
import math
import os
import re
from pathlib import Path
from typing import Any

from cointboot._errors import CointbootError, InputError
from cointboot._output.tables import Column, Format, Paper

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_ROWS = 1_000_000


def checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"the workbook's name is {path!r}; give one that ends in .xlsx")
    found = Path(path).expanduser()
    if not found.parent.is_dir():
        raise InputError(f"cannot write into {str(found.parent)!r}: no such folder")
    return found


def _put(sheet: Any, row: int, column: int, value: str | float, style: str = "Normal") -> Any:
    cell = sheet.cell(row, column)
    cell.style = style
    if isinstance(value, str) or not math.isfinite(value):
        cell.value = _ILLEGAL.sub(" ", str(value)) or None
        if cell.value:
            # The prefix keeps it text even after the cell is edited.
            cell.data_type, cell.quotePrefix = "s", True
    else:
        cell.value = value
    return cell


def _code(form: Format, stars: int = 0) -> str:
    code = f"0.{'0' * form.decimals}".rstrip(".") + "E+00" * form.scientific
    return code + (f'"{"*" * stars}"' if stars else "")


def _table(sheet: Any, top: int, columns: list[Column]) -> int:
    """Writes from row `top`, and returns the next free row. What is in brackets gets a column."""
    place = 1
    for column in columns:
        entries = [each for each in column.cells if not isinstance(each, str)]
        beside = list(dict.fromkeys(name for each in entries for name in each.beside))
        for offset, head in enumerate([column.full_head, *beside]):
            cell = _put(sheet, top, place + offset, head, "Heading")
            size = sheet.column_dimensions[cell.column_letter]
            texts = [head, *(each for each in column.cells if isinstance(each, str))]
            size.width = max(size.width, min(max(map(len, texts)) + 3, 50))
        for row, (each, stars) in enumerate(zip(column.cells, column.stars, strict=True), top + 1):
            if isinstance(each, str):
                _put(sheet, row, place, each)
                continue
            _put(sheet, row, place, each.value).number_format = _code(column.form, stars)
            for name, number in each.beside.items():
                cell = _put(sheet, row, place + 1 + beside.index(name), number)
                cell.number_format = _code(column.form_of(name))
        place += 1 + len(beside)
    return top + len(columns[0].cells) + 2


def write_workbook(paper: Paper, whole: Paper, path: Path) -> None:
    """The report on one sheet, and the one table of `whole` on another."""
    try:
        openpyxl = importlib.import_module("openpyxl")
    except ImportError:
        raise CointbootError(
            "writing Excel needs openpyxl; install it with: pip install openpyxl"
        ) from None
    [(_, everything)] = whole.tables
    if len(everything[0].cells) > _MOST_ROWS:
        raise InputError("the table has more rows than a sheet; use to_frame().to_csv(...)")
    book, styles, report = openpyxl.Workbook(), openpyxl.styles, paper.report
    bold, rule = styles.Font(bold=True), styles.Border(bottom=styles.Side("thin"))
    book.add_named_style(styles.NamedStyle("Heading", font=bold, border=rule))
    sheet = book.active
    sheet.title = "Summary"
    _put(sheet, 1, 1, report.title).font = bold
    for row, (name, text) in enumerate(report.facts.items(), 2):
        _put(sheet, row, 1, name)
        _put(sheet, row, 2, text)
    row = len(report.facts) + 3
    for caption, columns in paper.tables:
        _put(sheet, row, 1, caption)
        row = _table(sheet, row + bool(caption), columns)
    for at, text in enumerate([*paper.legend, *report.notes, report.verdict], row):
        _put(sheet, at, 1, text)
    _table(book.create_sheet("Table"), 1, everything)
    book.save(path)
