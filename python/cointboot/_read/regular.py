"""Long files whose rows are a label and plain numbers, which pandas parses in one go.

The layout is worked out from the two ends of the file. Anything irregular between them sends the
whole file the ordinary way, cell by cell, which gives the same table.
"""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read.cells import Cell, Column, Parsed, Row

# Lines from each end of the file that settle its layout.
_EDGE = 40
_MISSING = ["", ".", "..", ":", "-", "NA", "N/A", "#N/A", "NaN", "nan", "null"]
_CHARACTERS = b"0123456789+-eE" + "".join(_MISSING).encode()
_LABEL = re.compile(r'"([^"#]+)"|([^"#]+)')
# Before 3.1 the default parser can be off in the last digit.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def table(
    lines: list[str],
    delimiter: str,
    split: Callable[[str], list[Row]],
    arrange: Callable[[list[Row], Notes], list[Column]],
    notes: Notes,
) -> list[Column] | None:
    """The file's columns, or None if it is short or irregular.

    `split` turns text into rows and `arrange` rows into columns, as for any other file.
    """
    cut = len(lines) - 2 * _EDGE
    if cut <= 0 or delimiter not in ",;\t|":
        return None
    said = Notes()
    try:
        rows = split("\n".join(lines[:_EDGE] + lines[-_EDGE:]))
        rows = [row if row.line <= _EDGE else replace(row, line=row.line + cut) for row in rows]
        ends = arrange(rows, said)
    except InputError:
        return None
    if len(ends) < 2 or not _are_rows(ends, rows):
        return None
    first, last = ends[0].lines[0], ends[0].lines[-1]
    top, bottom = range(first, _EDGE + 1), range(_EDGE + cut + 1, last + 1)
    if not top or not bottom or list(ends[0].lines) != [*top, *bottom]:
        return None

    body = lines[first - 1 : last]
    labels = _labels(body, delimiter)
    if labels is None or (parsed := _numbers(body, delimiter, len(ends) - 1)) is None:
        return None
    values, mark = parsed
    # The ends settle the layout only if both hold observations.
    if np.isnan(values[:, : len(top)]).all() or np.isnan(values[:, -len(bottom) :]).all():
        return None
    text = _Text(body, delimiter)
    cells = [labels, *(_Cells(text, i + 1, values[i], mark) for i in range(len(values)))]
    numbered = range(first, last + 1)
    notes.extend(said)
    return [replace(end, cells=own, lines=numbered) for end, own in zip(ends, cells, strict=True)]


def _are_rows(columns: Sequence[Column], rows: Sequence[Row]) -> bool:
    """Whether the columns hold the file's cells as they stand, and were not rearranged."""
    by_line = {row.line: tuple(row.cells) for row in rows}
    across = zip(*(column.cells for column in columns), strict=True)
    return list(across) == [by_line.get(line) for line in columns[0].lines]


def _labels(body: Sequence[str], delimiter: str) -> list[Cell] | None:
    labels: list[Cell] = []
    for line in body:
        match = _LABEL.fullmatch(line, 0, max(0, line.find(delimiter)))
        if match is None or not (label := (match[1] or match[2]).strip()):
            return None
        labels.append(label)
    return labels


def _numbers(
    body: Sequence[str], delimiter: str, width: int
) -> tuple[NDArray[np.float64], str] | None:
    """The cells after the labels, a row for each column, and their decimal mark."""
    cells = io.BytesIO()
    cells.writelines(f"{line.partition(delimiter)[2]}\n".encode() for line in body)
    content = cells.getvalue()
    mark = "," if delimiter != "," and b"," in content else "."
    # pandas fills up short rows, and also takes `True`, `inf` and padding for numbers.
    grid = (delimiter * (width - 1) + "\n").encode() * len(body)
    if content.translate(None, _CHARACTERS + mark.encode()) != grid:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                io.BytesIO(content),
                sep=delimiter,
                decimal=mark,
                names=range(width),
                na_values=_MISSING,
                keep_default_na=False,
                skip_blank_lines=False,
                **_EXACT,
            )
    except (ValueError, OverflowError):
        return None
    # Asking pandas for floats takes twice as long as checking what it found.
    if any(dtype.kind not in "if" for dtype in frame.dtypes):
        return None
    values = np.ascontiguousarray(frame.to_numpy(np.float64).T)
    # With decimal commas, a point marks thousands, which pandas was not told.
    if mark == "," and re.search(rb"\.\d|\d\.", content):
        return None
    return (values, mark) if len(frame) == len(body) else None


class _Text:
    """The lines of the table, split only when a cell's spelling is asked for."""

    def __init__(self, lines: Sequence[str], delimiter: str) -> None:
        self.lines = lines
        self.delimiter = delimiter

    @cached_property
    def rows(self) -> list[list[str]]:
        return [[] for _ in self.lines]

    def cell(self, row: int, column: int) -> str:
        if not self.rows[row]:
            self.rows[row] = self.lines[row].split(self.delimiter)
        return self.rows[row][column]


class _Cells(Parsed):
    def __init__(self, text: _Text, column: int, values: NDArray[np.float64], mark: str) -> None:
        self._text = text
        self._column = column
        self.values = values
        self.mark = mark

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Cell]:
        return (self._text.cell(row, self._column) for row in range(len(self)))

    @overload
    def __getitem__(self, rows: int) -> Cell: ...
    @overload
    def __getitem__(self, rows: slice) -> Sequence[Cell]: ...
    def __getitem__(self, rows: int | slice) -> Cell | Sequence[Cell]:
        if isinstance(rows, slice):
            return [self._text.cell(row, self._column) for row in range(len(self))[rows]]
        return self._text.cell(rows, self._column)
