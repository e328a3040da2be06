"""Remarks to the user. Code may branch on a note's kind, and never on its wording."""

from __future__ import annotations

from typing import Literal

# The kinds of the notes that Python makes, and those of Rust's that Python looks for.
Kind = Literal[
    # A file
    "assumed_dates",
    "assumed_encoding",
    "assumed_layout",
    "assumed_numbers",
    "left_out",
    # The data
    "dates_from_column",
    "dropped_rows",
    "logs",
    "not_dated",
    "outliers_found",
    "reversed",
    "skipped_dates",
    "trimmed",
    # The options
    "assumed_exogenous",
    "confidence_level",
    "names_are_coefficients",
    "no_bartlett",
    "no_pvalues",
    "no_proof_of_a_break",
    "unused_options",
    # The fitted model
    "autocorrelated",
    "changing_volatility",
    "long_memory",
    "near_i2",
    "no_reversion",
    "restrictions_dropped",
    "stationary_series",
    "stored_without_data",
    "untestable",
    # The outcome of a test
    "full_rank",
    "later_rejection",
    "tests_disagree",
    "textbook_rejects",
    # Studies
    "failed_runs",
    "null_rejected",
    "null_violated",
    "nulls_not_reached",
    "poor_surface",
    "too_few_replications",
]


class Note(str):
    """A sentence that knows what it is about. It is stored, in a pickle or JSON, as plain text."""

    kind: Kind

    def __new__(cls, kind: Kind, text: str) -> Note:
        note = super().__new__(cls, text)
        note.kind = kind
        return note

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def is_kind(note: str, *kinds: Kind) -> bool:
    """Whether a note is of one of these kinds. One that came out of a pickle is of none."""
    return isinstance(note, Note) and note.kind in kinds
