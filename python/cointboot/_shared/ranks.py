"""What the tests of the rank share."""

from __future__ import annotations

from typing import Any

from cointboot._errors import InputError
from cointboot._input import checks


def checked_ranks(ranks: Any) -> list[int] | str | None:
    if isinstance(ranks, str) and ranks != "needed":
        raise InputError(f"ranks is {ranks!r}; give a list, or 'needed'")
    if ranks is None or isinstance(ranks, str):
        return ranks
    return [checks.integer("an entry of ranks", r, 0) for r in checks.listed("ranks", ranks)]
