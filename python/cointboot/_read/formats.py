"""From a file's bytes to its columns. The content decides the format, not the file's name."""

from __future__ import annotations

import codecs
import csv
import importlib
import io
import re
from typing import Any

import pandas as pd

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read import layout, limits, programs, regular, rfiles, typed, workbook
from cointboot._read.cells import Column, Row, remedy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OPTIONS = {
    "text": {"encoding", "delimiter", "header"},
    "Excel": {"sheet", "header"},
    "Stata": set(),
    "Parquet": set(),
    "gretl": set(),
    "R": {"sheet"},
}


_UNKNOWN = "The file is not CSV, TSV, Excel or another known format. Save it as CSV."
# How the files begin that cannot be read, and what they are.
_UNREADABLE = {
    rb"New MicroTSP Workfile|EViews File": "an EViews workfile",
    rb"\$FL[23]": "an SPSS file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": "a SAS file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"ARROW1|FEA1": "a Feather file",
    rb"\x93NUMPY|\x80[\2-\5][\x95c}\]]": "a file of Python objects",
    rb"SQLite format": "an SQLite database",
    rb"%PDF-": "a PDF",
    rb"gretl-purebin": "a binary gretl file",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "packed with 7-Zip, RAR or zstd",
}


def load(content: bytes, options: dict[str, Any], notes: Notes) -> tuple[list[Column], str | None]:
    """The file's columns, and its delimiter if it is text."""
    content = limits.unpack(content)
    kind = _kind(content)
    for name, value in options.items():
        if value is not None and name not in _OPTIONS[kind]:
            raise InputError(f"{name} (--{name}) does not apply to {kind} files. Leave it out.")
    if kind == "text":
        limits.check_text(content)
        source = _decode(content, options["encoding"], notes)
        if options["header"] is None and (columns := programs.jmulti(source)):
            return columns, " "
        if found := _regular(source, options["delimiter"], options["header"], notes):
            return found
        rows, delimiter = _split(source, options["delimiter"])
        return layout.table(rows, options["header"], delimiter, notes), delimiter
    if kind == "Excel":
        return workbook.table(content, options["sheet"], options["header"], notes), None
    if kind == "gretl":
        return programs.gretl(content, notes), None
    if kind == "R":
        return rfiles.table(content, options["sheet"], notes), None
    with limits.opening(kind, "pyarrow"):
        if kind == "Stata":
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        else:
            size = importlib.import_module("pyarrow.parquet").read_metadata(io.BytesIO(content))
            limits.check_table(size.num_rows, size.num_rows * size.num_columns)
            frame = pd.read_parquet(io.BytesIO(content))
    limits.check_table(len(frame), frame.size)
    return typed.columns(frame), None


def _kind(content: bytes) -> str:
    for start, what in _UNREADABLE.items():
        if re.match(start, content):
            raise InputError(f"The file is {what}, which is not read. Export its table as CSV.")
    if content.startswith(b"PK\x03\x04") and b"xl/workbook.xml" not in content:
        raise InputError(
            "The file is a zip archive but not an .xlsx workbook. Unpack it or, if it is a "
            "spreadsheet, save it as .xlsx or CSV."
        )
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "Excel"
    if content.startswith(b"PAR1"):
        return "Parquet"
    # Before Stata 13 a file opens with its version, its byte order and a one.
    if re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", content):
        return "Stata"
    if re.match(rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0", content):
        return "R"
    if re.match(rb"A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n", content):  # .rds as text
        return "R"
    if re.match(rb"(\xef\xbb\xbf)?\s*<", content[:100]) and b"<gretldata" in content[:10_000]:
        return "gretl"
    return "text"


def _decode(content: bytes, encoding: str | None, notes: Notes) -> str:
    known = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if known is None and 4 * content[:400].count(0) > len(content[:400]):
        known = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        source = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{known!r} is not an encoding. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        if known and not encoding and not content.startswith(tuple(mark for mark, _ in _MARKS)):
            raise InputError(_UNKNOWN) from None
        if known:
            raise InputError(
                f"The file is not valid {known} ({error}). Name its encoding, as in "
                f"{remedy('encoding', 'cp1252')}."
            ) from None
        # Digits are the same in every code page, so a wrong guess can only garble names.
        source = content.decode("cp1252", errors="replace")
        notes.add(
            "assumed_encoding",
            "The file is not UTF-8 and was read as Windows-1252. If names look wrong, name its "
            f"code page, as in {remedy('encoding', 'cp1250')}.",
        )
    if not source.isascii() or "\x1a" in source:
        source = typed.INVISIBLE.sub("", source)
    source = source.rstrip("\0")
    if "\0" in source:
        raise InputError(_UNKNOWN)
    if "\r" not in source:
        return source
    source = source.replace("\r\n", "\n") if "\r\r" not in source else source
    return re.sub(r"\r*\n|\r", "\n", source) if "\r" in source else source


def _rows(lines: list[str], delimiter: str, skip: int = 0) -> list[Row]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            rows.append(Row(reader.line_num + skip, [cell.strip() for cell in cells]))
    except csv.Error as error:
        line = rows[-1].line + 1 if rows else 1
        raise InputError(
            f"Line {line} cannot be split ({error}). Look for an open quote."
        ) from None
    return rows


def _split(source: str, delimiter: str | None) -> tuple[list[Row], str]:
    lines = source.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0])  # Excel's way of saying it
    if declared:
        del lines[0]
    delimiter = delimiter or (declared[1] if declared else _sniff(lines))
    rows = _rows(lines, delimiter, skip=bool(declared))
    for before, row in zip([Row(int(bool(declared)), []), *rows], rows, strict=False):
        if row.line - before.line > 1 and _swallows_a_row(row, delimiter):
            raise InputError(f"Line {before.line + 1} opens a quote and does not close it.")
    return rows, delimiter


def _regular(
    source: str, given: str | None, header: int | None, notes: Notes
) -> tuple[list[Column], str] | None:
    """The columns and the delimiter, if pandas can parse the numbers."""
    lines = source.split("\n")
    if "sep=" in lines[0]:
        return None
    delimiter = given or _sniff(lines)
    columns = regular.table(
        lines,
        delimiter,
        lambda text: _split(text, delimiter)[0],
        lambda rows, said: layout.table(rows, header, delimiter, said),
        notes,
    )
    return None if columns is None else (columns, delimiter)


def _swallows_a_row(row: Row, delimiter: str) -> bool:
    """Whether a quoted cell holds an observation, as opposed to a remark of several lines."""
    for cell in map(str, row.cells):
        if "\n" in cell and cell.count(delimiter) >= len(row.cells) - 1:
            pieces = cell.replace("\n", delimiter).split(delimiter)
            if sum(layout.is_value(piece.strip()) for piece in pieces) > 1:
                return True
    return False


def _sniff(lines: list[str]) -> str:
    """The delimiter that leaves the most digits in cells that are numbers or dates."""
    sample = lines[:20] + lines[20 :: max(1, len(lines) // 20)]

    def score(delimiter: str) -> tuple[float, int]:
        digits = rest = 0
        for line in sample:
            for row in _rows([line[:1000]], delimiter):
                for cell in map(str, row.cells):
                    if layout.is_value(cell):
                        digits += sum(map(str.isdigit, cell))
                    else:
                        rest += len(cell)
        # Spaces also stand inside names, dates and numbers, so they must win clearly.
        return digits * (0.7 if delimiter == " " else 1.0), -rest

    # All delimiters that do not occur score alike, so the first stands for them.
    absent = [mark for mark in "\t;|," if not any(mark in line for line in sample)]
    best = max((mark for mark in "\t;|, " if mark not in absent[1:]), key=score)
    if best != "," and all(re.fullmatch(r"-?\d+,\d+|", line) for line in sample) and any(sample):
        raise InputError(
            f"The comma in {max(sample)!r} could part two columns or mark decimals. Pass "
            f"{remedy('delimiter', ',')} for two columns, or {remedy('delimiter', ';')} for one."
        )
    return best
