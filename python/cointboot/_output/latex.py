"""A report as a LaTeX table that pdflatex compiles with no package, or with booktabs."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace
from itertools import groupby
from typing import Any

from cointboot._errors import InputError
from cointboot._output.tables import Column, Paper

_GREEK = {
    "αβγδεζηθικλμνξπρσςτυφχψω": "alpha beta gamma delta varepsilon zeta eta theta iota kappa "
    "lambda mu nu xi pi rho sigma varsigma tau upsilon varphi chi psi omega",
    "ΓΔΘΛΞΠΣΥΦΨΩ": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    "∆∇∂∞±×÷·≤≥≠≈→←∑": "Delta nabla partial infty pm times div cdot leq geq neq approx to "
    "gets Sigma",
}
_SIGNS = {
    **{
        sign: f"$\\{name}$"
        for signs, names in _GREEK.items()
        for sign, name in zip(signs, names.split(), strict=True)
    },
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{
        sign: f"{{\\{name}}}"
        for sign, name in zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True)
    },
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "¥": r"\textyen{}",
    "°": r"$^\circ$",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "{`}",
    "’": "'",
    "“": "{``}",
    "”": "''",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_MINUS = re.compile(r"(?<=[ (\[])-(?=[\d ])|^-(?=\d)")
# What fits on a page of the article class: lines, those of a table's head, and small letters.
_LINES, _HEAD_LINES, _LETTERS_A_LINE = 46, 4, 90
_FOR_UNICODE_ENGINES = r"\ifdefined\Umathchar"


def _character(character: str) -> str | None:
    """The character in LaTeX, or None if pdflatex cannot set it."""
    if character in _SIGNS:
        return _SIGNS[character]
    if character.isspace() or unicodedata.category(character) in ("Cc", "Cf", "Cs"):
        return " "
    if character.isascii():
        return character
    plainer = unicodedata.normalize("NFKD", character)
    base, rest = plainer[0], plainer[1:]
    if rest and base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in rest):
        for mark in rest:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    if plainer == character or None in (parts := list(map(_character, plainer))):
        return None
    kind, text = unicodedata.decomposition(character), "".join(map(str, parts))
    for tag, command in [("<super>", "textsuperscript"), ("<sub>", "textsubscript")]:
        if kind.startswith(tag):
            return f"\\{command}{{{text}}}"
    return text


def escape(text: str) -> str:
    """Letters that pdflatex lacks show as code points there, and as they are in other engines."""
    text, parts = _MINUS.sub("−", unicodedata.normalize("NFC", text)), []
    for lacking, run in groupby(text, lambda character: _character(character) is None):
        if lacking:
            letters = "".join(run)
            codes = r"\allowbreak{}".join(f"U+{ord(letter):04X}" for letter in letters)
            parts.append(rf"{{{_FOR_UNICODE_ENGINES}{{}}{letters}\else{{}}{codes}\fi}}")
        else:
            # Two hyphens would join into a dash.
            pieces = re.split(r"(?<=-)(?=-)", "".join(run))
            parts.append("{}".join("".join(str(_character(c)) for c in x) for x in pieces))
    return "".join(parts)


def _number(text: str) -> str:
    text = re.sub(r"e([+-]\d+)", lambda power: rf"\times 10^{{{int(power[1])}}}", text)
    text = text.replace("inf", r"\infty").replace("nan", r"\cdot")
    return text if re.fullmatch(r"[\d.]+", text) else f"${text.replace('<', '{<}')}$"


def _cells(column: Column) -> list[tuple[str, str]]:
    """Each cell, and what goes under it in brackets."""
    texts, most = [], max(column.stars, default=0)

    def marks(stars: int) -> str:
        """Unseen stars keep the decimal points in line."""
        unseen = rf"\phantom{{{'*' * (most - stars)}}}" if stars < most else ""
        return rf"\textsuperscript{{{'*' * stars}{unseen}}}" if most else ""

    for each, stars in zip(column.cells, column.stars, strict=True):
        if isinstance(each, str):
            texts.append((escape(each), ""))
        else:
            value, *beside = map(_number, column.numbers(each))
            texts.append((value + marks(stars), column.bracketed(each, beside)))
    return texts


def _head(column: Column) -> str:
    """On two lines, where one would widen the column."""
    first, _, last = column.head.rpartition(" ")
    if not first or len(column.head) <= 8:
        return escape(column.head)
    side = "l" if column.is_label else "r"
    lines = rf"{escape(first)}\\{escape(last)}"
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}"


def _tabular(caption: str, columns: list[Column], booktabs: bool) -> str:
    top, middle, bottom = (
        (r"\toprule", r"\midrule", r"\bottomrule") if booktabs else [r"\hline"] * 3
    )

    def row(cells: Any) -> str:
        return " & ".join(cells) + r" \\"

    lines = [rf"\begin{{tabular}}{{{''.join('l' if c.is_label else 'r' for c in columns)}}}"]
    if caption:
        lines.append(row([rf"\multicolumn{{{len(columns)}}}{{l}}{{{escape(caption)}}}"]))
    lines.append(top)
    if any(column.group for column in columns):
        spans, rules, end = [], [], 0
        for group, members in groupby(column.group for column in columns):
            start, end = end + 1, end + len(list(members))
            spans.append(rf"\multicolumn{{{end - start + 1}}}{{c}}{{{escape(group)}}}")
            if group:
                rules.append((r"\cmidrule(lr)" if booktabs else r"\cline") + f"{{{start}-{end}}}")
        lines += [row(spans), " ".join(rules)]
    lines += [row(map(_head, columns)), middle]
    for cells in zip(*map(_cells, columns), strict=True):
        lines += [row(texts) for texts in zip(*cells, strict=True) if any(texts)]
    return "\n".join([*lines, bottom, r"\end{tabular}"])


def _pages(paper: Paper, small_print: int) -> list[list[tuple[str, list[Column]]]]:
    """The tables of each page. LaTeX would cut off a table that is longer than its page."""
    pages: list[list[tuple[str, list[Column]]]] = [[]]
    room = _LINES
    for caption, columns in paper.tables:
        each = 1 + any(below for column in columns for _, below in _cells(column))
        most = (_LINES - _HEAD_LINES) // each
        for first in range(0, len(columns[0].cells) or 1, most):
            rows = slice(first, first + most)
            part = [replace(x, cells=x.cells[rows], stars=x.stars[rows]) for x in columns]
            if (height := _HEAD_LINES + each * len(part[0].cells)) > room:
                pages.append([])
                room = _LINES
            pages[-1].append((caption, part))
            room -= height
    return pages if small_print <= room else [*pages, []]


def latex(paper: Paper, booktabs: bool = False, label: Any = None) -> str:
    if label is not None and not re.fullmatch(r"[\w:./+-]+", str(label), re.ASCII):
        raise InputError(f"label is {label!r}; use letters, digits and :._-, such as 'tab:rank'")
    report = paper.report
    facts = [f"{name}: {text}." for name, text in report.facts.items()]
    small_print = escape(" ".join([*paper.legend, *facts, *report.notes]))
    floats, pages = [], _pages(paper, len(small_print) // _LETTERS_A_LINE)
    for number, tables in enumerate(pages):
        title = escape(report.title)
        head = rf"\caption{{{title}}}" + (rf"\label{{{label}}}" if label else "")
        lines = [
            r"\begin{table}" + "[p]" * (len(pages) > 1),
            r"\centering",
            rf"Table \thetable: {title} (continued)\par" if number else head,
            r"\smallskip\small",
            "\n\\par\\medskip\n".join(_tabular(*table, booktabs) for table in tables),
        ]
        if number == len(pages) - 1:
            lines.append(rf"\par\medskip\parbox{{\linewidth}}{{\footnotesize {small_print}}}")
        floats.append("\n".join([*lines, r"\end{table}"]))
    text = "\n".join(floats)
    if _FOR_UNICODE_ENGINES in text:
        return f"% pdflatex shows some letters as code points: use xelatex or lualatex.\n{text}"
    return text
