"""The flag of a shared option, worked out from its row in the table of options."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, get_args

from cointboot._input import text
from cointboot._input.options import BOOTSTRAP_OPTIONS, MODEL_OPTIONS, RUN_OPTIONS, Option
from cointboot._input.signatures import Rule
from cointboot._input.text import Flag, Switch

# The headings of the help. What is under none of them belongs to the test.
GROUPS = {"model": MODEL_OPTIONS, "bootstrap": BOOTSTRAP_OPTIONS, "running": RUN_OPTIONS}


def flag_of(row: Option) -> Flag | Switch:
    types = get_args(row.annotation) or (row.annotation,)
    if bool in types:
        return Switch(_help(row))
    parse: Callable[[str], Any]
    if float in types:
        parse, metavar = float, "X"
    elif int in types:
        parse, metavar = (text.integer_or_word if row.choices else int), "N"
    elif row.choices and row.check is None:
        parse, metavar = (text.word_or_none if None in row.choices else str), "NAME"
    else:
        parse, metavar = partial(_word_or_names, row.choices), "A,B"
    return Flag(parse, metavar, _help(row))


def _word_or_names(words: Collection[Any], typed: str) -> str | list[str] | None:
    word = text.word_or_none(typed)
    return word if word in words else text.names(typed)


def _help(row: Option) -> str:
    sentences = [row.meaning[0].lower() + row.meaning[1:]]
    if row.choices:
        sentences.append(f"Choices: {', '.join(map(_as_typed, row.choices))}.")
    if row.default is not None or None in row.choices:
        sentences.append(f"Default: {_as_typed(row.default)}.")
    return " ".join(sentences).removesuffix(".")


def _as_typed(value: Any) -> str:
    if isinstance(value, Rule):
        return value.text
    if isinstance(value, bool):
        return "on" if value else "off"
    return "none" if value is None else str(value)
