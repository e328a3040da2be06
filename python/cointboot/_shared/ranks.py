"""What the tests of the rank share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from cointboot._errors import InputError
from cointboot._input import checks

# Among the p-values of a run of `study`, the entry that holds the rank which the test chose.
CHOSEN_RANK = "chosen"


def checked_ranks(ranks: Any) -> list[int] | str | None:
    if isinstance(ranks, str) and ranks != "needed":
        raise InputError(f"ranks is {ranks!r}; give a list, or 'needed'")
    if ranks is None or isinstance(ranks, str):
        return ranks
    return [checks.integer("an entry of ranks", r, 0) for r in checks.listed("ranks", ranks)]


def rank_pvalues(
    rank: int | None, pvalues: Mapping[Any, float], asymptotic: Mapping[int, float] | None = None
) -> dict[str, float]:
    """What `study` records of a test of the rank, from its p-values by null."""
    return {
        **{f"rank {null}": pvalue for null, pvalue in pvalues.items()},
        **{f"rank {null}, asymptotic": pvalue for null, pvalue in (asymptotic or {}).items()},
        CHOSEN_RANK: math.nan if rank is None else rank,
    }


def rank_under_null(name: str) -> int:
    """The null of a p-value that `rank_pvalues` named."""
    return int(name.removeprefix("rank ").removesuffix(", asymptotic"))


def no_relation(_name: str) -> int:
    """The null of every p-value of a test of no cointegration."""
    return 0
