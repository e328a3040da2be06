"""The result of `analyze`, and how it is shown."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.stability import StabilityResult
from cointboot._fit.summary import long_run_sections
from cointboot._fit.vecm import VecmResult
from cointboot._methods.combined.standard import CombinedResult
from cointboot._methods.rank import RankResult
from cointboot._output.plots import Where
from cointboot._output.report import Report, Section
from cointboot._output.result import Result
from cointboot._studies.analysis.calls import COMMENT

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AnalysisResult(Result):
    """The outcome of `analyze`. Results stored by the first release lack what has a default.

    Attributes
    ----------
    verdict, evidence
        The conclusion in words, and its grade: "strong", "moderate", "weak", "none",
        "inconclusive" or "not_applicable".
    findings
        By kind, what was found in the data and what was done about it.
    warnings
        By kind, the reasons to doubt the verdict. They are among the `notes` too.
    call
        The call that repeats `rank_test`. Its ``.fit()`` is `vecm`.
    next_steps
        At most three lines of code, each with its purpose as a comment.
    power
        If no relation was found, how often one of the estimated strength would be.
    rank, lags, seed
        Those of the trace test. A stationary series adds one to the rank.
    orders, memory
        Each series' order of integration: as a whole number, and as an estimate of d.
    rank_test, max_eigenvalue_test, combined_test, vecm, diagnostics, stability
        The parts. The last two are None where they were not run.
    """

    rank: int
    lags: int
    seed: int | None
    rank_test: RankResult
    combined_test: CombinedResult
    vecm: VecmResult
    diagnostics: DiagnosticsResult | None
    memory: pd.DataFrame
    next_steps: tuple[str, ...]
    verdict: str
    evidence: str | None = None
    findings: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)
    call: str | None = None
    power: float | None = None
    orders: pd.Series[int] | None = None
    max_eigenvalue_test: RankResult | None = None
    stability: StabilityResult | None = None

    def to_frame(self) -> pd.DataFrame:
        """The table of the rank test."""
        return self.rank_test.to_frame()

    def plot(self, ax: Where = None) -> Figure:
        """The relations and the roots; at rank 0, the rank test's distributions."""
        return self.vecm.plot(ax) if self.rank else self.rank_test.plot(ax)

    def _checks(self) -> Section | None:
        pvalues = {} if self.diagnostics is None else self.diagnostics.pvalues.to_dict()
        if self.stability is not None:
            pvalues["stability"] = self.stability.pvalue
        frame = pd.Series(pvalues, dtype=float).rename_axis("test").to_frame("pvalue")
        return Section(frame, "Checks of the fit") if pvalues else None

    def _report(self) -> Report:
        series = self.memory[["d", "stderr"]]
        if self.orders is not None:
            series = pd.concat([self.orders, series], axis=1)
        sections = [
            Section(series, "Order of integration"),
            Section(self.to_frame(), "Trace test of the rank"),
        ]
        if self.evidence != "not_applicable":
            sections.append(Section(self.combined_test.to_frame(), "Tests of no cointegration"))
            if 0 < self.rank < len(series):
                sections += long_run_sections(self.vecm)
        if checks := self._checks():
            sections.append(checks)
        facts = self.rank_test._model_facts() | self.rank_test._bootstrap_facts()
        facts |= {kind.capitalize(): text for kind, text in self.findings.items()}
        if self.call:
            facts["Call"] = self.call
        return Report("Cointegration analysis", facts, sections, self.verdict)

    def _full_report(self) -> Report:
        warnings = self.warnings.values()
        notes = [f"Warning: {note}" if note in warnings else note for note in self.notes]
        for step in self.next_steps:
            call, comment, purpose = step.rpartition(COMMENT)
            notes.append(f"Next, {purpose}: {call}" if comment else f"Next: {step}")
        return replace(self._report(), notes=tuple(notes))
