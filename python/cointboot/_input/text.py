"""Options as they are typed on a command line. The functions check the values that come of them."""

from __future__ import annotations

import csv
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    """How an option is typed: `parse` turns a word into its value. `many` takes several words."""

    parse: Callable[[str], Any]
    metavar: str
    help: str
    many: bool = False


@dataclass(frozen=True)
class Switch:
    """An option that is turned on by `--name` and off by `--no-name`."""

    help: str


def names(text: str) -> list[str]:
    """A list separated by commas, in which a name that holds a comma stands in double quotes."""
    one_line = " ".join(text.split())
    return [name.strip() for name in next(csv.reader([one_line]), [])]


def word_or_none(text: str) -> str | None:
    return None if text.lower() == "none" else text


def integer_or_word(text: str) -> int | str:
    return int(text) if text.removeprefix("-").isdecimal() else text.lower()


def listed(kind: Callable[[str], Any], text: str, expected: str) -> list[Any]:
    try:
        return [kind(item) for item in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"expected {expected}, not {text!r}") from None


def integers(text: str) -> list[int]:
    return listed(int, text, "whole numbers such as 0,1")


def integers_or_needed(text: str) -> list[int] | str:
    if text.lower() == "needed":
        return "needed"
    return listed(int, text, "whole numbers such as 0,1, or needed")


def integer_or_one_a_series(text: str) -> int | list[int]:
    values = listed(int, text, "a whole number, or one for each series")
    return values if len(values) > 1 else values[0]


def numbers(text: str) -> list[float]:
    return listed(float, text, "numbers such as 1,0.5")


def number_or_one_a_series(text: str) -> float | list[float]:
    values = listed(float, text, "a number, or one for each series")
    return values if len(values) > 1 else values[0]


def integer_or_pair(text: str) -> int | list[int]:
    values = listed(int, text, "a whole number, or a pair such as 1,3")
    return values if len(values) > 1 else values[0]


def arma_orders(text: str) -> str | list[int]:
    return "bic" if text.lower() == "bic" else listed(int, text, "orders such as 1,0, or bic")


def arma_orders_or_one_a_series(text: str) -> Any:
    """Models are separated by slashes, and an empty place leaves its series to the default."""
    if "/" not in text:
        return arma_orders(text)
    return [arma_orders(model) if model else None for model in text.split("/")]
