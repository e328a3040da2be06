"""How large a file may be, checked before the memory is taken."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cointboot._errors import InputError
from cointboot._read.cells import listing

MOST_BYTES = 256_000_000
MOST_CELLS = 20_000_000
MOST_LINES = 6_000_000
_BESIDE_THE_DATA = re.compile(r"/$|(^|/)(__MACOSX|\.|readme|metadata|licen[cs]e)", re.IGNORECASE)
_REMEDY = "Save the rows and columns that you need, or load a frame yourself and pass that."


@contextmanager
def opening(kind: str, package: str) -> Iterator[None]:
    """Turns a library's failure to read a file into an `InputError`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and the like, which are not read
            yield
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(
            f"Reading this {kind} file needs {package}: pip install {package}"
        ) from error
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"The file could not be read as {kind} ({error}). Save it again, or as CSV."
        ) from error


def _check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"The file holds more than {MOST_BYTES // 10**6} MB, unpacked, which is the limit. "
            + _REMEDY
        )


def check_table(rows: int, cells: int) -> None:
    for count, most, what in ((rows, MOST_LINES, "lines"), (cells, MOST_CELLS, "cells")):
        if count > most:
            raise InputError(f"The file has {count:,} {what}, and the limit is {most:,}. {_REMEDY}")


def check_text(content: bytes) -> None:
    if len(content) > MOST_LINES:
        lines = _commonest(content, b"\n\r")
        check_table(lines, lines)
        if len(content) > MOST_CELLS:
            check_table(lines, lines + _commonest(content, b",;\t|"))


def _commonest(content: bytes, marks: bytes) -> int:
    return max((content.count(mark) for mark in marks if mark in content), default=0)


def check_archive(content: bytes) -> None:
    # zipfile never unpacks more than the size that a member declares.
    with opening("Excel", "openpyxl"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_bytes(sum(member.file_size for member in archive.infolist()))


def take(read: Callable[[int], bytes]) -> bytes:
    """All that a stream holds, if that is within the limit."""
    pieces: list[bytes] = []
    size = 0
    while True:
        piece = read(1 << 22)
        if not isinstance(piece, bytes):
            raise InputError("file must be a path or a file opened in binary mode ('rb').")
        if not piece:
            return b"".join(pieces)
        size += len(piece)
        _check_bytes(size)
        pieces.append(piece)


def unpack(content: bytes) -> bytes:
    """The content without its compression. R uses all three kinds."""
    packed = io.BytesIO(content)
    if content.startswith(b"\x1f\x8b"):
        with opening("gzip", "gzip"):
            return take(gzip.GzipFile(fileobj=packed).read)
    if re.match(rb"BZh\d1AY&SY", content):
        with opening("bzip2", "bz2"):
            return take(bz2.BZ2File(packed).read)
    if content.startswith(b"\xfd7zXZ\0"):
        with opening("xz", "lzma"):
            return take(lzma.LZMAFile(packed).read)
    # A spreadsheet is a zip archive too.
    if content.startswith(b"PK\x03\x04") and not re.search(rb"xl/workbook\.|mimetypeapp", content):
        with opening("a zip archive", "zipfile"), zipfile.ZipFile(packed) as archive:
            names = [name for name in archive.namelist() if not _BESIDE_THE_DATA.search(name)]
            if len(names) != 1:
                raise InputError(
                    f"The zip archive holds {len(names)} files ({listing(names, 5)}). Unpack it, "
                    "and read the one that you need."
                )
            with archive.open(names[0]) as member:
                return take(member.read)
    return content
