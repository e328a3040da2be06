"""A report's tables for a paper: one number format a column, and stars. No markup yet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._output.report import Entry, Report, Section, cell, heading

_STAR_LEVELS = (0.1, 0.05, 0.01)
# P-values that are shown beside the one that decides.
_SECONDARY = ("asymptotic", "plain", "bartlett")
_MOST_DIGITS = 15
_OUR_LABELS = ("test", "hypothesis")
_IN_WORDS = {
    "engle_granger": "Engle-Granger",
    "phillips_ouliaris": "Phillips-Ouliaris",
    "max_eigenvalue": "maximum eigenvalue",
    "durbin_watson": "Durbin-Watson",
    "doornik_hansen": "Doornik-Hansen",
    "autocorrelation_lm": "autocorrelation (LM)",
    "f_regressors": "F of the regressors",
    "dfgls": "DF-GLS",
    **{name: name.upper() for name in ["f", "adf", "kpss", "arch", "ips", "cips"]},
    **{name: name.title() for name in ["banerjee", "boswijk", "fisher", "hartung"]},
    **{name: name.title() for name in ["zt", "za", "gt", "ga", "pt", "pa"]},
}


@dataclass(frozen=True)
class Format:
    """How all the numbers of a column are written."""

    decimals: int
    scientific: bool = False
    pvalues: bool = False

    def text(self, number: float) -> str:
        if self.pvalues and number < 0.5 * 10**-self.decimals:
            return f"<{10**-self.decimals:.{self.decimals}f}"
        return format(number, f"z.{self.decimals}{'e' if self.scientific else 'f'}")


@dataclass(frozen=True)
class Column:
    """Each cell is text or an `Entry`. `group` is a heading that it shares with its neighbours."""

    head: str
    cells: list[str | Entry]
    stars: list[int]
    form: Format
    group: str = ""
    is_label: bool = False

    def form_of(self, beside: str) -> Format:
        own = {"t": Format(2), "p-value": Format(3, pvalues=True)}
        return own.get(beside, self.form)

    @staticmethod
    def bracketed(entry: Entry, texts: Sequence[str]) -> str:
        opening, closing = "()" if "p-value" in entry.beside else "[]"
        return f"{opening}{', '.join(texts)}{closing}" if texts else ""

    def numbers(self, entry: Entry) -> list[str]:
        """The value, then what goes beside it in brackets."""
        beside = [self.form_of(name).text(number) for name, number in entry.beside.items()]
        return [self.form.text(entry.value), *beside]

    @property
    def full_head(self) -> str:
        return f"{self.group}: {self.head}" if self.group else self.head


@dataclass(frozen=True)
class Paper:
    """A report whose tables are columns under a caption. `legend` explains any stars."""

    report: Report
    tables: list[tuple[str, list[Column]]]
    legend: tuple[str, ...]


def paper(report: Report, digits: Any = None, stars: Any = False, caption: Any = None) -> Paper:
    if digits is not None and checks.integer("digits", digits, 0) > _MOST_DIGITS:
        raise InputError(f"digits is {digits}; use at most {_MOST_DIGITS}")
    if caption is not None and not isinstance(caption, str):
        raise InputError(f"caption is {caption!r}; give text")
    stars = checks.flag("stars", stars)
    tables = [(section.caption, _columns(section, digits, stars)) for section in report.sections]
    legend = []
    if any(any(column.stars) for _, columns in tables for column in columns):
        legend.append("*, ** and *** mark p-values of at most 0.10, 0.05 and 0.01.")
        cells = (each for _, columns in tables for column in columns for each in column.cells)
        if any(isinstance(each, Entry) and each.t is not None for each in cells):
            legend.append("Those of coefficients are asymptotic, from the t-values.")
    return Paper(replace(report, title=caption or report.title), tables, tuple(legend))


def _cell(value: Any) -> str | Entry:
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        value = Entry("", value if isinstance(value, int) else float(value))
    if not isinstance(value, Entry):
        return cell(value)
    if math.isnan(value.value):
        return ""
    return value


def _format(cells: Sequence[str | Entry], name: str, digits: int | None) -> Format:
    if "pvalue" in name or any(isinstance(each, Entry) and each.is_pvalue for each in cells):
        return Format(3 if digits is None else max(digits, 3), pvalues=True)
    entries = [each for each in cells if isinstance(each, Entry) and math.isfinite(each.value)]
    counts = name in ("df", "draws") and all(each.value % 1 == 0 for each in entries)
    if counts or all(isinstance(each.value, int) for each in entries):
        return Format(0)
    if digits is not None:
        return Format(digits)
    largest = max(abs(each.value) for each in entries) or 1.0
    # The largest number shows three digits, and every significant coefficient at least two.
    needed = [3, 2 - math.floor(math.log10(largest))]
    needed += [1 - math.floor(math.log10(abs(x.value))) for x in entries if abs(x.t or 0) > 2]
    return Format(2, True) if max(needed) > 6 or largest >= 1e7 else Format(max(needed))


def _star_count(pvalue: float) -> int:
    return sum(pvalue <= level for level in _STAR_LEVELS)


def _pvalue(entry: Entry) -> float:
    if entry.is_pvalue:
        return entry.value
    return entry.beside.get("p-value", math.erfc(abs(entry.t or 0) / math.sqrt(2)))


def _starred(names: list[str]) -> dict[int, int]:
    """For each column that takes stars, the column of its p-values."""
    found = {}
    for at, name in enumerate(names):
        if "pvalue" not in name or any(word in name for word in _SECONDARY):
            continue
        if name == "pvalue" and "adjusted_pvalue" in names:
            continue
        own = ("statistic", name.removesuffix("_pvalue"))
        statistics = [j for j in range(at) if names[j] in own and j not in found]
        found[statistics[-1] if statistics else at] = at
    return found


def _labels(labels: Any, section: Section) -> list[str | Entry]:
    """The names of tests are spelt out. Other labels are the user's."""
    if section.user_columns or labels.name not in _OUR_LABELS:
        return list(map(str, labels))
    return [_IN_WORDS.get(label, heading(label)) for label in labels]


def _columns(section: Section, digits: int | None, stars: bool) -> list[Column]:
    frame, plain = section.frame, [0] * len(section.frame)
    columns = [
        Column(heading(name), _labels(frame.index.get_level_values(at), section), plain, Format(0))
        for at, name in enumerate(frame.index.names)
    ]
    columns = [replace(column, is_label=True) for column in columns]
    names = ["" if section.user_columns else str(name) for name in frame.columns]
    cells = [list(map(_cell, frame.iloc[:, at].tolist())) for at in range(len(names))]
    starred = _starred(names)
    for at, name in enumerate(frame.columns):
        marks = plain
        if stars and at in starred:
            marks = [
                _star_count(x.value) if isinstance(x, Entry) else 0 for x in cells[starred[at]]
            ]
        elif stars:
            marks = [_star_count(_pvalue(x)) if isinstance(x, Entry) else 0 for x in cells[at]]
        head = str(name) if section.user_columns else heading(name)
        group = section.groups[at] if section.groups else ""
        columns.append(Column(head, cells[at], marks, _format(cells[at], names[at], digits), group))
    return columns
