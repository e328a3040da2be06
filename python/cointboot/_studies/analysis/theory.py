"""Fitted relations that lie near simple whole numbers, as those of theory often do."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cointboot._errors import InputError
from cointboot._input.data import Array
from cointboot._notes import Note
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.analysis.outcome import Outcome

# The largest p-value of rank 0 at which a relation is worth pointing out.
_PLAUSIBLE = 0.25
_LARGEST = 4
# How far a coefficient may lie from a whole number, for each unit of that number and at most.
_NEAR, _FARTHEST = 0.15, 0.3
# A term that is left out moves less than this share of the largest term.
_NEGLIGIBLE = 0.15


def _whole_numbers(vector: Array, sizes: Array) -> Array | None:
    """The simplest multiple of the vector in small whole numbers. `sizes` are the series' own."""
    terms = np.abs(vector) * sizes
    kept = np.where(terms > _NEGLIGIBLE * terms.max(), vector, 0)
    if np.count_nonzero(kept) < 2:
        return None
    scaled = kept / np.abs(kept[kept != 0]).min()
    whole = np.round(scaled)
    is_near = np.abs(scaled - whole) <= np.minimum(_NEAR * np.abs(whole), _FARTHEST)
    if (
        not is_near.all()
        or np.abs(whole).max() > _LARGEST
        or np.count_nonzero(np.abs(whole) > 1) > 1
    ):
        return None
    return np.asarray(whole * np.sign(whole[whole != 0][0]))


def _as_a_sum(vector: Array, names: Sequence[str]) -> str:
    text = ""
    for coefficient, name in zip(vector, names, strict=True):
        if coefficient:
            quoted = name if name.isidentifier() else "'" + name.replace("'", "''") + "'"
            factor = f"{abs(coefficient):.0f}*" * int(abs(coefficient) != 1)
            text += f" {'-' if coefficient < 0 else '+'} {factor}{quoted}"
    return text.removeprefix(" + ")


def simple_relations(draft: Draft, outcome: Outcome) -> list[str]:
    """As sums. Where no relation was found but one is not unlikely, that candidate is looked at."""
    table, rank = draft.model.table, max(outcome.rank, 1)
    if outcome.moot or outcome.stationary or outcome.near_i2 or rank >= len(table.names):
        return []
    if outcome.nulls[0].pvalue > _PLAUSIBLE:
        return []
    with suppress(InputError):
        beta = outcome.test.fit(rank).beta.to_numpy()
        sizes = table.values.std(axis=0)
        vectors = (_whole_numbers(vector, sizes) for vector in beta[: len(sizes)].T)
        return [_as_a_sum(vector, table.names) for vector in vectors if vector is not None]
    return []


def note_on(relations: Sequence[str]) -> list[Note]:
    if not relations:
        return []
    subject = "The fitted relations lie" if len(relations) > 1 else "A fitted relation lies"
    text = (
        f"{subject} near {' and '.join(relations)}. If theory gives those coefficients, "
        "relation_test can test them, and has more power. They must come from theory: for "
        "coefficients that were read off these data, its p-value is too small."
    )
    return [Note("simple_relation", text)]
