"""What a result has to say, and how that is set as text and HTML."""

from __future__ import annotations

import html
import math
import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

WIDTH = 88


class Text(str):
    """A string that a notebook or a prompt shows as it prints. It is stored as a plain one."""

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


@dataclass(frozen=True)
class Entry:
    """A number with the text that a summary shows for it. Other views set the number afresh.

    `beside` has the numbers that follow it in brackets, and `t` is a coefficient's t-value.
    """

    text: str
    value: float
    beside: dict[str, float] = field(default_factory=dict)
    t: float | None = None
    is_pvalue: bool = False

    def __str__(self) -> str:
        return self.text


def cell(value: Any, column: str = "") -> str:
    """A value as tables show it. Columns whose name holds 'pvalue' have four decimals."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "" if value is None else "-" if value is pd.NA else str(value)
    if math.isnan(value):
        return "-"
    if "pvalue" in column:
        return "<0.0001" if value < 0.00005 else f"{value:.4f}"
    if value and not 1e-3 <= abs(value) < 1e7:
        return f"{value:.3e}"
    return f"{value:.4f}" if abs(value) < 1 else f"{value:.3f}"


def with_bounds(
    values: pd.Series[float], lower: pd.Series[float] | None, upper: pd.Series[float] | None
) -> pd.Series[Any]:
    """Each value with any interval, at the decimals that give the largest value three digits."""
    largest = float(abs(values).max()) or 1.0
    decimals = 2 - math.floor(math.log10(largest))
    form = f"z.{max(decimals, 0)}f" if -5 < decimals < 7 else "z.2e"
    if lower is None or upper is None:
        return pd.Series([Entry(f"{x:{form}}", x) for x in values], values.index, object)
    entries = [
        Entry(f"{x:{form}} [{low:{form}}, {high:{form}}]", x, {"lower": low, "upper": high})
        for x, low, high in zip(values, lower, upper, strict=True)
    ]
    return pd.Series(entries, values.index, object)


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def in_a_row(words: list[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def heading(name: Any) -> str:
    return "" if name is None else str(name).replace("pvalue", "p-value").replace("_", " ")


def _rows(frame: pd.DataFrame, user_columns: bool) -> list[list[str]]:
    """The heading and the body as strings, the index first."""
    heads = [str(name) if user_columns else heading(name) for name in frame.columns]
    kinds = ["" if user_columns else str(name) for name in frame.columns]
    rows = [[*map(heading, frame.index.names), *heads]]
    for label, *values in frame.itertuples():
        labels = label if frame.index.nlevels > 1 else [label]
        rows.append([*map(str, labels), *map(cell, values, kinds)])
    return rows


@dataclass(frozen=True)
class Section:
    """A table under a caption. With `user_columns` its headings are names, kept as given.

    `groups` has, for each column, a heading that a paper's table sets over it and its neighbours.
    """

    frame: pd.DataFrame
    caption: str = ""
    user_columns: bool = False
    groups: tuple[str, ...] = ()

    def text(self) -> str:
        rows, labels = _rows(self.frame, self.user_columns), self.frame.index.nlevels
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                text.ljust(width) if j < labels else text.rjust(width)
                for j, (text, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in rows
        ]
        rule = "-" * (sum(widths) + 2 * len(widths) - 2)
        return "\n".join(filter(None, [self.caption, lines[0], rule, *lines[1:]]))

    def html(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        head, *body = _rows(self.frame, self.user_columns)
        caption = f"<caption>{html.escape(self.caption)}</caption>" if self.caption else ""
        rows = "".join(row(cells, "td") for cells in body)
        return f"<table>{caption}<thead>{row(head, 'th')}</thead><tbody>{rows}</tbody></table>"


@dataclass(frozen=True)
class Report:
    """The model in words, the tables, the notes, and last the verdict."""

    title: str
    facts: dict[str, str]
    sections: list[Section]
    verdict: str
    notes: tuple[str, ...] = field(default=())

    def text(self) -> str:
        def wrap(text: str, first: str = "") -> str:
            return textwrap.fill(
                text,
                WIDTH,
                initial_indent=first,
                subsequent_indent=" " * len(first),
                break_on_hyphens=False,
            )

        width = max(map(len, self.facts), default=0) + 3
        facts = [wrap(text, f"{name}:".ljust(width)) for name, text in self.facts.items()]
        blocks = ["\n".join([self.title, "=" * len(self.title), *facts])]
        blocks += [section.text() for section in self.sections]
        if self.notes:
            blocks.append("\n".join(["Notes", *(wrap(note, "- ") for note in self.notes)]))
        return "\n\n".join([*blocks, wrap(self.verdict)])

    def html(self) -> str:
        escape = html.escape
        facts = [f"<b>{escape(name)}:</b> {escape(text)}" for name, text in self.facts.items()]
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return (
            f"<div><h3>{escape(self.title)}</h3><p>{'<br>'.join(facts)}</p>"
            + "".join(section.html() for section in self.sections)
            + (f"<ul>{notes}</ul>" if notes else "")
            + f"<p><b>{escape(self.verdict)}</b></p></div>"
        )
