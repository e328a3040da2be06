"""The warnings: reasons, each with its evidence, not to take the verdict as it stands."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.stability import StabilityResult
from cointboot._fit.vecm import VecmResult
from cointboot._input.dates import label
from cointboot._notes import Note
from cointboot._studies.analysis.draft import STRICT, Draft
from cointboot._studies.analysis.outcome import Outcome
from cointboot._studies.analysis.tested import diagnostic_rows, rank_rows, stability_rows
from cointboot._studies.analysis.verdict import look

# The kinds of the parts' notes that are warnings.
_WARNINGS = {
    *("short_sample", "nearly_collinear", "stale_series", "stationary_series"),
    *("too_few_lags", "too_few_replications"),
}
# Those that a finding, a warning or the verdict says already.
_SUPERSEDED = {
    *("changing_volatility", "near_i2", "full_rank", "undecided_series"),
    *("hinges_on_lags", "later_rejection"),
}
# Those that come once for each null, or for each cause, and say the same. The first stands for all.
_ALIKE = [{"outliers_downweighted"}, {"stale_series"}, {"no_tables", "no_weighted_tables"}]
# What it costs to leave out a term that the data ask for.
_COSTS = {
    "seasons": "The data are seasonal, and the model has no seasonal dummies.",
    "deterministic": "The data have a trend that the model lacks, and it can pass for a relation.",
    "breaks": "The long run seems to shift, and the model has no break.",
}


def on_series(draft: Draft, outcome: Outcome, unclear: list[str]) -> None:
    """`unclear` are the series in which a second unit root is not rejected."""
    if outcome.near_i2:
        draft.warnings["near_i2"] = (
            f"{look(outcome.near_i2)} near I(2) or explosive: the changes have a root near +1. "
            "Tests for I(1) series then mislead. Use logs, growth rates or ratios."
        )
    if outcome.fractional:
        estimates = (
            f"{name} (d = {memory.d:.2f}, standard error {memory.stderr:.2f})"
            for name in outcome.fractional
            for memory in [outcome.memory[name]]
        )
        draft.warnings["long_memory"] = (
            "With and without short-run terms, the order of integration is no whole number for "
            f"{', '.join(estimates)}. The rank test assumes a whole number. Shifts in a series' "
            "level can look like this too."
        )
    explained = {*outcome.stationary, *outcome.near_i2, *outcome.growth.changing}
    if names := [name for name in unclear if name not in explained]:
        draft.findings["persistence"] = (
            f"The tests cannot tell I(1) from I(2) in {', '.join(names)}. The changes have no root "
            "near +1, so the analysis takes I(1)."
        )


def _on_memory(outcome: Outcome) -> Iterator[str]:
    hinging = [
        f"{name} ({memory.span[0]:z.2f} to {memory.span[1]:z.2f})"
        for name, memory in outcome.memory.items()
        if memory.span and name not in {*outcome.stationary, *outcome.near_i2}
    ]
    if hinging:
        yield Note(
            "memory_hinges",
            "The estimated order of integration, d, hinges on which short-run terms are fitted: "
            f"{', '.join(hinging)}. So no fractional order is shown.",
        )


def on_model(
    draft: Draft,
    outcome: Outcome,
    diagnostics: DiagnosticsResult | None,
    stability: StabilityResult | None,
) -> None:
    if outcome.doubts:
        draft.warnings["fragile"] = " ".join(doubt.detail for doubt in outcome.doubts)
    if outcome.growth.changes and draft.case != "trend":
        draft.warnings["changing_growth"] = (
            f"Growth {outcome.growth.change_in_words()}, and the model takes growth as constant. "
            "The change can pass for a relation."
        )
    if costs := [text for name, text in _COSTS.items() if name in draft.declined]:
        draft.warnings["omitted_terms"] = " ".join(costs)
    if diagnostics is not None and diagnostics._rejects("autocorrelation", STRICT):
        rows = [row for row in diagnostic_rows(diagnostics) if row.null == "no autocorrelation"]
        draft.warnings["autocorrelated"] = (
            f"The residuals are autocorrelated {min(rows, key=lambda row: row.pvalue).aside}, so "
            "the rank test may mislead."
        )
    if stability is not None and stability.pvalue <= STRICT:
        draft.warnings["unstable"] = (
            f"The long run changes {stability_rows(stability)[0].aside}. The evidence peaks in the "
            f"sample that ends at {label(stability.date)}."
        )


def _kind(note: str) -> str:
    return note.kind if isinstance(note, Note) else ""


def _notes_of_the_model(draft: Draft, outcome: Outcome, fit: VecmResult) -> Iterator[str]:
    """The second opinions have other ranks or models, so their notes stay with them."""
    test = outcome.test
    yield from test.notes
    said = set(map(_kind, test.notes))
    if outcome.relations and not outcome.obstacle:
        yield from (note for note in fit.notes if _kind(note) not in said)
    yield from _on_memory(outcome)
    trace, rank = outcome.trace, outcome.rank
    if (pvalue := trace.asymptotic_pvalues.get(rank, 1)) <= test.level < trace.pvalues[rank]:
        row = replace(rank_rows(trace, test)[rank], test="asymptotic", pvalue=float(pvalue))
        draft.record(row)
        yield Note(
            "textbook_rejects",
            f"The textbook's asymptotic test rejects {row}, but in samples like this one that test "
            "rejects too often.",
        )


def separate_from_remarks(draft: Draft, outcome: Outcome, fit: VecmResult) -> list[str]:
    """Moves the warnings among the parts' notes to the draft, and returns the mere remarks."""
    remarks: list[str] = []
    skipped = set(_SUPERSEDED)
    if len(outcome.stationary) == len(outcome.test.series) and not outcome.test.trend_stationary:
        skipped.add("stationary_series")
    if outcome.test.statistic == "symmetric" or "statistic" in draft.findings:
        skipped.add("near_miss")
    for note in dict.fromkeys(_notes_of_the_model(draft, outcome, fit)):
        if (kind := _kind(note)) in skipped:
            continue
        skipped.update(*(kinds for kinds in _ALIKE if kind in kinds))
        if kind in _WARNINGS:
            draft.warnings[kind] = f"{draft.warnings.get(kind, '')} {note}".lstrip()
        else:
            remarks.append(note)
    return remarks
