"""What a result has to say, and how that is set as text, HTML and LaTeX."""

from __future__ import annotations

import html
import math
import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

WIDTH = 88
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
}


class Text(str):
    """A string that a notebook or a prompt shows as it prints. It is stored as a plain one."""

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def cell(value: Any, column: str = "") -> str:
    """A value as tables show it. Columns whose name holds 'pvalue' have four decimals."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if math.isnan(value):
        return "-"
    if "pvalue" in column:
        return "<0.0001" if value < 0.00005 else f"{value:.4f}"
    if value and not 1e-3 <= abs(value) < 1e7:
        return f"{value:.3e}"
    return f"{value:.4f}" if abs(value) < 1 else f"{value:.3f}"


def with_bounds(
    values: pd.Series[float], lower: pd.Series[float] | None, upper: pd.Series[float] | None
) -> pd.Series[str]:
    """Each value with its interval, if it has one, all with three digits of the largest."""
    largest = float(abs(values).max()) or 1.0
    decimals = 2 - math.floor(math.log10(largest))
    form = f".{max(decimals, 0)}f" if -5 < decimals < 7 else ".2e"

    def text(numbers: pd.Series[float]) -> pd.Series[str]:
        return numbers.map(lambda number: format(number, f"z{form}"))

    if lower is None or upper is None:
        return text(values)
    return text(values) + " [" + text(lower) + ", " + text(upper) + "]"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def _heading(name: Any) -> str:
    return "" if name is None else str(name).replace("pvalue", "p-value").replace("_", " ")


def _rows(frame: pd.DataFrame, user_columns: bool) -> list[list[str]]:
    """The heading and the body as strings, the index first."""
    heads = [str(name) if user_columns else _heading(name) for name in frame.columns]
    kinds = ["" if user_columns else str(name) for name in frame.columns]
    rows = [[*map(_heading, frame.index.names), *heads]]
    for label, *values in frame.itertuples():
        labels = label if frame.index.nlevels > 1 else [label]
        rows.append([*map(str, labels), *map(cell, values, kinds)])
    return rows


@dataclass(frozen=True)
class Section:
    """A table under a caption. With `user_columns` its headings are names, kept as given."""

    frame: pd.DataFrame
    caption: str = ""
    user_columns: bool = False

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

    def latex(self) -> str:
        head, *body = (
            " & ".join(map(escape_latex, row)) + r" \\"
            for row in _rows(self.frame, self.user_columns)
        )
        columns = "l" * self.frame.index.nlevels + "r" * self.frame.shape[1]
        if self.caption:
            caption = rf"\multicolumn{{{len(columns)}}}{{l}}{{{escape_latex(self.caption)}}} \\"
            head = f"{caption}\n{head}"
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}"])


def escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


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

    def latex(self) -> str:
        facts = " ".join(f"{name}: {text}." for name, text in self.facts.items())
        small_print = escape_latex(" ".join([facts, *self.notes]))
        return "\n".join(
            [
                r"\begin{table}",
                r"\centering",
                rf"\caption{{{escape_latex(self.title)}}}",
                "\n\\par\\medskip\n".join(section.latex() for section in self.sections),
                rf"\par\medskip{{\footnotesize {small_print}}}",
                r"\end{table}",
            ]
        )
