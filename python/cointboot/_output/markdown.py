"""A report as Markdown, with pipe tables."""

from __future__ import annotations

import re

from cointboot._output.tables import Column, Paper

# What starts markup anywhere, what makes a link of an address, and what starts a list.
_MARKUP = re.compile(r"[\\`*_\[\]<>|$~&#@^{}]|:(?=\S)|(?<=www)\.|^[-+](?= )", re.IGNORECASE)


def _escape(text: str) -> str:
    text = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", text)


def _cells(column: Column) -> list[str]:
    texts = []
    for each, stars in zip(column.cells, column.stars, strict=True):
        if isinstance(each, str):
            texts.append(_escape(each))
        else:
            value, *beside = (text.replace("-", "−") for text in column.numbers(each))
            texts.append((value + r"\*" * stars + " " + column.bracketed(each, beside)).rstrip())
    return texts


def _table(columns: list[Column]) -> str:
    padded = []
    for column in columns:
        head, *cells = texts = [_escape(column.full_head), *_cells(column)]
        width = max(3, *map(len, texts))
        pad = str.ljust if column.is_label else str.rjust
        padded.append([pad(head, width), pad(":", width, "-"), *(pad(x, width) for x in cells)])
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*padded, strict=True))


def markdown(paper: Paper) -> str:
    report = paper.report
    blocks = [f"### {_escape(report.title)}"]
    blocks.append("\n".join(f"- {_escape(f'{k}: {v}')}" for k, v in report.facts.items()))
    for caption, columns in paper.tables:
        blocks += [_escape(caption), _table(columns)]
    blocks.append(_escape(" ".join(paper.legend)))
    blocks.append("\n".join(f"- {_escape(note)}" for note in report.notes))
    blocks += map(_escape, report.verdict.split("\n\n"))
    return "\n\n".join(filter(None, blocks))
