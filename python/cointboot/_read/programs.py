"""The data files of JMulTi and gretl, which state their first date and leave the rest implied."""

from __future__ import annotations

import re
from collections.abc import Sequence
from xml.etree import ElementTree

import numpy as np

from cointboot._errors import InputError
from cointboot._notes import Notes
from cointboot._read import limits, typed
from cointboot._read.cells import Cell, Column, Row, listing

_START = re.compile(r"\s*<\s*(\d[^<>\n]{0,20})>")


def _columns(names: Sequence[str], rows: Sequence[Row], labels: list[str] | None) -> list[Column]:
    for row in rows:
        if len(row.cells) != len(names):
            raise InputError(
                f"Line {row.line} of the data has {len(row.cells)} values for {len(names)} names. "
                "Give each series a value in each row, NaN if it is missing."
            )
    lines = [row.line for row in rows]
    series = [Column(name, [row.cells[i] for row in rows], lines) for i, name in enumerate(names)]
    return [Column("date", labels, lines), *series] if labels else series


def _number(word: str) -> Cell:
    """Both programs write a decimal point and no thousands mark."""
    try:
        return typed.cell(float(word))
    except ValueError:
        return word


def jmulti(source: str) -> list[Column] | None:
    """The columns, if the text is a comment, a start such as <1960 Q1>, names and numbers."""
    at = source.find("*/") + 2 if re.match(r"\s*/\*", source) else 0
    start = _START.match(source, at)
    if start is None:
        return None
    first_line = source.count("\n", 0, start.end()) + 1
    lines = enumerate(source[start.end() :].split("\n"), first_line)
    filled = [(number, words) for number, line in lines if (words := line.split())]
    if len(filled) < 2:
        raise InputError("The file holds no rows.")
    rows = [Row(number, [_number(word) for word in words]) for number, words in filled[1:]]
    date = re.fullmatch(r"(\d+)\s*(?:([QMH])\s*(\d\d?))?", start[1].strip().upper())
    if date:
        per_year, part = {"Q": 4, "M": 12, "H": 2}.get(date[2], 1), int(date[3] or 1)
    if not date or not 1 <= part <= per_year:
        raise InputError(
            f"The start <{start[1]}> is not of a known form. Write it as <1960>, <1960 Q1> or "
            "<1960 M1>, or as <1> for rows without dates."
        )
    labels = typed.period_labels(int(date[1]) * per_year + part - 1, per_year, len(rows))
    return _columns(filled[0][1], rows, labels)


def gretl(content: bytes, notes: Notes) -> list[Column]:
    # Either declaration lets a few bytes stand for gigabytes, and gretl writes neither.
    if b"<!ENTITY" in content or b"<!ATTLIST" in content:
        raise InputError(
            "The file declares XML entities or attributes of its own, which are not read. "
            "Save it again from gretl."
        )
    tags = content.count(b"<") - content.count(b"</")
    limits.check_table(tags, content.count(b" "))
    with limits.opening("gretl", "xml"):
        root = ElementTree.fromstring(content)
        if root.get("type", "").startswith("stacked"):
            raise InputError(
                "The gretl file is a panel. Export it as CSV with a column for the unit and one "
                "for the date."
            )
        names = [variable.attrib["name"] for variable in root.iterfind("variables/variable")]
        observations = root.findall("observations/obs")
        labels = None
        if root.get("type") == "time-series":
            labels = _gretl_dates(root, observations)
    rows = [
        Row(line, [_number(word) for word in (observation.text or "").split()])
        for line, observation in enumerate(observations, 1)
    ]
    columns = _columns(names, rows, labels)
    coded = [table.get("owner") for table in root.iterfind("string-tables/valstrings")]
    if coded:
        notes.add("left_out", f"Left out as text: {listing(coded)}.")
    return [column for column in columns if column.name not in coded]


def _gretl_dates(
    root: ElementTree.Element, observations: Sequence[ElementTree.Element]
) -> list[str] | None:
    start, frequency, count = root.get("startobs", ""), root.get("frequency", ""), len(observations)
    if re.fullmatch(r"\d{4}[-/]\d\d[-/]\d\d", start):
        # Daily data without holidays label each row.
        if all(observation.get("label") for observation in observations):
            return [observation.attrib["label"] for observation in observations]
        day, steps = np.datetime64(start.replace("/", "-")), np.arange(count)
        if frequency == "52":
            return list(map(str, day + 7 * steps))
        if frequency in ("5", "6", "7"):
            week = ("1" * int(frequency)).ljust(7, "0")
            return list(map(str, np.busday_offset(day, steps, weekmask=week)))
    elif (date := re.fullmatch(r"(\d+)(?:[:.](\d+))?", start)) and frequency.isdecimal():
        first = int(date[1]) * int(frequency) + int(date[2] or 1) - 1
        return typed.period_labels(first, int(frequency), count)
    return None
