"""Remarks to the user. Code may branch on a note's kind, and never on its wording."""

from __future__ import annotations

from typing import Literal

# The kinds that `is_kind` is asked about. A note of any other kind needs no entry here.
Kind = Literal[
    "changing_volatility",
    "hinges_on_lags",
    "no_reversion",
    "odd_seasons",
    "skipped_dates",
    "stationary_series",
    "unrelated_partners",
]


class Note(str):
    """A sentence that knows what it is about. It is stored, in a pickle or JSON, as plain text."""

    kind: str

    def __new__(cls, kind: str, text: str) -> Note:
        note = super().__new__(cls, text)
        note.kind = kind
        return note

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


class Notes(list[str]):
    """The notes that are gathered in the course of some work."""

    def add(self, kind: str, text: str) -> None:
        self.append(Note(kind, text))


def is_kind(note: str, *kinds: Kind) -> bool:
    """Whether a note is of one of these kinds. One that came out of a pickle is of none."""
    return isinstance(note, Note) and note.kind in kinds
