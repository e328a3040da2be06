"""Notes on options that are valid, but often meant otherwise."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from cointboot._notes import Note

_NUMBER = re.compile(r"(?<![\w.])[\d.]+(?:[eE][-+]?\d+)?")


def level_notes(level: float) -> tuple[Note, ...]:
    if level <= 0.5:
        return ()
    text = (
        f"The significance level is {level:g}, so a true null is rejected in {100 * level:g}% of "
        f"samples. Was level={1 - level:.6g} meant?"
    )
    return (Note("confidence_level", text),)


def _equations(restriction: Any) -> Iterator[str]:
    for text in restriction if isinstance(restriction, list | tuple) else [restriction]:
        if isinstance(text, str):
            yield from map(str.strip, re.split("[;\n]", text))
        elif isinstance(text, list | tuple):
            yield from _equations(text)


def _coefficient_notes(restrictions: list[Any]) -> tuple[Note, ...]:
    """For an equation with names on both sides, which reads like a relation between series."""
    for equation in _equations(restrictions):
        sides = [_NUMBER.sub("", side) for side in equation.split("=")]
        if sum(bool(re.search(r"[\w'\"]", side)) for side in sides) > 1:
            text = (
                f'In "{equation}" the names stand for coefficients, not for the series. That a '
                'equals b in the long run is "a + b = 0": the relation is then a - b.'
            )
            return (Note("names_are_coefficients", text),)
    return ()


def with_reminders(result: Any, options: Mapping[str, Any]) -> Any:
    """A function's result, or its frame of rows, with the notes that its `options` call for."""
    level = options.get("level", 0.0)
    notes = level_notes(level) + _coefficient_notes([options.get("beta"), options.get("vectors")])

    def added(own: tuple[str, ...]) -> tuple[str, ...]:
        return (*own, *(note for note in notes if note not in own))

    if not notes:
        return result
    if isinstance(result, pd.DataFrame):
        result["notes"] = result["notes"].map(added)
        return result
    return replace(result, notes=added(result.notes))
