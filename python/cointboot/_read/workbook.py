"""Excel workbooks: the cells of each sheet, and the sheet that holds the series."""

from __future__ import annotations

import importlib
import io
from collections.abc import Iterable, Iterator

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read import layout, limits, timeline, typed
from cointboot._read.cells import Cell, Column, Row, listing, remedy

# The filled cells of a sheet, by row (from 1) and column (from 0).
Sheet = dict[int, dict[int, Cell]]

# A few cells beyond this many empty rows or columns are an accident.
_FAR_ROWS, _FAR_COLUMNS, _MOST_STRAYS = 1000, 100, 10


def table(content: bytes, sheet: str | None, header: int | None, notes: Notes) -> list[Column]:
    modern = content.startswith(b"PK")
    if modern:
        limits.check_archive(content)
    with limits.opening("Excel", "openpyxl" if modern else "xlrd"):
        book = _xlsx(content, sheet) if modern else _xls(content, sheet)
    tables: dict[str, list[Column]] = {}
    said = {name: Notes() for name in book}
    errors: list[tuple[int, InputError]] = []
    for name, cells in book.items():
        rows = _rows(cells, said[name])
        try:
            tables[name] = layout.table(rows, header, None, said[name])
        except InputError as error:
            errors.append((sum(map(len, cells.values())), error))
    if not tables:
        raise max(errors, key=lambda pair: pair[0])[1]
    name = _choose(tables)
    if len(book) > 1:
        notes.add("assumed_layout", f"Sheet {name!r} was read.")
    notes.extend(said[name])
    return tables[name]


def _choose(tables: dict[str, list[Column]]) -> str:
    # A cover sheet can hold a stray number or two, and a list of codes its own numbering.
    names = [name for name in tables if len(tables[name][0].cells) > 3] or list(tables)
    if len(names) > 1:
        names = [name for name in names if any(map(timeline.is_series, tables[name]))] or names
    upright = [name for name in names if len(set(tables[name][0].lines)) > 1]
    if len(names) > 1 and len(upright) == 1 and layout.is_dated(tables[upright[0]]):
        return upright[0]
    if len(names) > 1:
        longest = max(names, key=lambda name: len(tables[name][0].cells))
        raise InputError(
            f"Several sheets hold a table: {listing(names)}. "
            f"Choose one, as in {remedy('sheet', longest)}."
        )
    return names[0]


def _wanted(names: list[str], sheet: str | None) -> list[str]:
    if sheet is not None and sheet not in names:
        raise InputError(f"There is no sheet {sheet!r}. The sheets are {listing(names)}.")
    return names if sheet is None else [sheet]


def _xlsx(content: bytes, sheet: str | None) -> dict[str, Sheet]:
    openpyxl = importlib.import_module("openpyxl")
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )

    def rows(name: str) -> Iterator[list[object]]:
        book[name].reset_dimensions()  # or each row is padded to the farthest cell
        for row in book[name].rows:
            yield [None if cell.data_type == "e" else cell.value for cell in row] if row else []

    try:
        names = [page.title for page in book.worksheets]
        return {name: _filled(rows(name)) for name in _wanted(names, sheet)}
    finally:
        book.close()


def _xls(content: bytes, sheet: str | None) -> dict[str, Sheet]:
    xlrd = importlib.import_module("xlrd")
    book = xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=io.StringIO())

    def value(kind: int, stored: object) -> object:
        if kind == xlrd.XL_CELL_DATE and isinstance(stored, float) and stored < 2.9e6:
            stamp = xlrd.xldate_as_datetime(stored, book.datemode)
            return stamp.time() if 0 <= stored < 1 else stamp
        return None if kind == xlrd.XL_CELL_ERROR else stored

    def rows(name: str) -> Iterator[list[object]]:
        for row in book.sheet_by_name(name).get_rows():
            yield [value(cell.ctype, cell.value) for cell in row]

    return {name: _filled(rows(name)) for name in _wanted(book.sheet_names(), sheet)}


def _filled(rows: Iterable[list[object]]) -> Sheet:
    sheet: Sheet = {}
    seen = 0
    for line, row in enumerate(rows, 1):
        seen += len(row)
        if seen > limits.MOST_CELLS or line > limits.MOST_LINES:
            limits.check_table(line, seen)
        if row:
            cells = {i: typed.cell(value) for i, value in enumerate(row) if value is not None}
            if cells := {i: cell for i, cell in cells.items() if cell != ""}:
                sheet[line] = cells
    return sheet


def _edge(counts: dict[int, int], far: int) -> int:
    """The last row or column that is no accident, given the number of cells in each."""
    places = sorted(counts)
    edge, beyond = places[-1], 0
    for before, place in zip(places[-2::-1], places[::-1], strict=False):
        beyond += counts[place]
        if beyond > _MOST_STRAYS:
            break
        if place - before > far:
            edge = before
    return edge


def _rows(sheet: Sheet, notes: Notes) -> list[Row]:
    if not sheet:
        return []
    heights: dict[int, int] = {}
    for cells in sheet.values():
        for column in cells:
            heights[column] = heights.get(column, 0) + 1
    last = _edge({line: len(cells) for line, cells in sheet.items()}, _FAR_ROWS)
    width = _edge(heights, _FAR_COLUMNS) + 1
    strays = [
        f"row {line}, column {column + 1}"
        for line, cells in sheet.items()
        for column in cells
        if line > last or column >= width
    ]
    if strays:
        notes.add("left_out", f"Left out as far from the table: {'; '.join(strays)}.")
    lines: list[int] = []
    for line in sheet:
        if line <= last:
            after = lines[-1] + 1 if lines else 1
            lines.extend(range(max(after, line - _FAR_ROWS), line + 1))
            limits.check_table(len(lines), len(lines) * width)
    return [Row(line, [sheet.get(line, {}).get(i, "") for i in range(width)]) for line in lines]
