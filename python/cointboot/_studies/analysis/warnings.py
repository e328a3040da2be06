"""The warnings: reasons, each with its evidence, not to take the verdict as it stands."""

from __future__ import annotations

from collections.abc import Iterable

from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.stability import StabilityResult
from cointboot._input.dates import label
from cointboot._notes import Note
from cointboot._output.report import cell
from cointboot._studies.analysis.draft import STRICT, Draft
from cointboot._studies.analysis.series import Profile

# The parts' notes that are warnings, and those that a finding or the verdict says better.
_WARNINGS = ("short_sample", "nearly_collinear", "near_i2", "too_few_lags", "too_few_replications")
_SUPERSEDED = ("stationary_series", "changing_volatility", "full_rank")
# What it costs to leave out a term that the data ask for.
_COSTS = {
    "seasons": "The data are seasonal, and the model has no seasonal dummies.",
    "deterministic": "The data have a trend that the model lacks, and it can pass for a relation.",
    "breaks": "The long run seems to shift, and the model has no break.",
}


def _look(names: list[str]) -> str:
    return f"{', '.join(names)} {'looks' if len(names) == 1 else 'look'}"


def on_series(draft: Draft, profile: Profile) -> None:
    if profile.near_i2:
        draft.warnings["near_i2"] = (
            f"{_look(profile.near_i2)} near I(2) or explosive: the changes have a root near +1. "
            "Tests for I(1) series then mislead. Use logs, growth rates or ratios."
        )
    if profile.fractional:
        orders = (f"{name} (d = {profile.memory['d'][name]:.2f})" for name in profile.fractional)
        draft.warnings["long_memory"] = (
            f"The order of integration seems to be no whole number for {', '.join(orders)}. "
            "The rank test assumes that it is. Breaks can look like this too."
        )
    if 0 < len(profile.stationary) < len(profile.memory):
        draft.warnings["stationary_series"] = (
            f"{_look(profile.stationary)} stationary. Such a series adds one to the rank without "
            "being cointegrated with anything."
        )


def on_model(
    draft: Draft, diagnostics: DiagnosticsResult | None, stability: StabilityResult | None
) -> None:
    if costs := [text for name, text in _COSTS.items() if name in draft.declined]:
        draft.warnings["omitted_terms"] = " ".join(costs)
    if diagnostics is not None and diagnostics._rejects("autocorrelation", STRICT):
        draft.warnings["autocorrelated"] = (
            "The residuals are autocorrelated, so the p-values may mislead."
        )
    if stability is not None and stability.pvalue <= STRICT:
        draft.warnings["unstable"] = (
            f"The long run is not constant (p-value {cell(stability.pvalue, 'pvalue')}). The "
            f"evidence peaks in the sample that ends at {label(stability.date)}."
        )


def separate_from_remarks(draft: Draft, notes: Iterable[str]) -> list[str]:
    """Moves the warnings among the parts' notes to the draft, and returns the mere remarks."""
    remarks = []
    for note in dict.fromkeys(notes):
        if isinstance(note, Note) and note.kind in _WARNINGS:
            draft.warnings.setdefault(note.kind, str(note))
        elif not (isinstance(note, Note) and note.kind in _SUPERSEDED):
            remarks.append(note)
    return remarks
