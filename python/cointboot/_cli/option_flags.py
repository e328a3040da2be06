"""The flags of a method's options. A shared option's flag follows from its row in the table."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from cointboot._input.options import BOOTSTRAP_OPTIONS, MODEL_OPTIONS, RUN_OPTIONS, Option
from cointboot._input.signatures import Rule
from cointboot._registry.flags import COMMON_FLAGS, Flag, Switch, names
from cointboot._registry.method import Command, Method

# The headings of the help. What is under none of them belongs to the test.
GROUPS = {"model": MODEL_OPTIONS, "bootstrap": BOOTSTRAP_OPTIONS, "running": RUN_OPTIONS}


def flags_of(method: Method, command: Command) -> dict[str, Flag | Switch]:
    """A flag for each option, the shared options first."""
    flags = {name: flag_of(row) for name, row in method.shared_options().items()}
    for name, parameter in method.options().items():
        if own := command.flags.get(name) or COMMON_FLAGS.get(name):
            flags[name] = replace(own, help=own.help.format(default=parameter.default))
    return flags


def flag_of(row: Option) -> Flag | Switch:
    types = get_args(row.annotation) or (row.annotation,)
    if bool in types:
        return Switch(_help(row))
    parse: Callable[[str], Any]
    if float in types:
        parse, metavar = float, "X"
    elif int in types:
        parse, metavar = (_integer_or_word if row.choices else int), "N"
    elif row.choices and row.check is None:
        parse, metavar = (_word_or_none if None in row.choices else str), "NAME"
    else:
        parse, metavar = partial(_word_or_names, row.choices), "A,B"
    return Flag(parse, metavar, _help(row))


def _integer_or_word(typed: str) -> int | str:
    return int(typed) if typed.removeprefix("-").isdecimal() else typed.lower()


def _word_or_none(typed: str) -> str | None:
    return None if typed.lower() == "none" else typed


def _word_or_names(words: Collection[Any], typed: str) -> str | list[str] | None:
    word = _word_or_none(typed)
    return word if word in words else names(typed)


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
