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
from cointboot._output.report import Report, Section, Text
from cointboot._output.result import Result
from cointboot._studies.analysis import tested
from cointboot._studies.analysis.calls import COMMENT, Call
from cointboot._studies.analysis.verdict import around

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
    cointegrated
        Whether the rank test shows a relation, and the tests are not inconclusive.
    findings
        By kind, what was found in the data and what was done about it.
    warnings
        By kind, the reasons to doubt the verdict. They are among the `notes` too.
    call
        The call that repeats `rank_test`. Its ``.fit()`` is `vecm`.
    command
        On the command line, the command that repeats `rank_test`; else None.
    next_steps
        At most three lines of code, or commands, each with its purpose as a comment.
    tests
        A row for each null that was tested: the test, the null, the model and the p-value.
    power, power_half_life
        If no relation was found, how often one with a half-life of so many rows would be.
    rank, lags, seed
        Those of `rank_test`, which decides. A stationary series adds one to the rank.
    orders, memory
        Each series' order of integration: as a whole number, and as an estimate of d.
    rank_test, trace_test, max_eigenvalue_test, combined_test, vecm, diagnostics, stability
        The parts. `trace_test` and `max_eigenvalue_test` are Johansen's, without weights unless you
        gave them. The last two are None where they were not run.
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
    cointegrated: bool | None = None
    tests: pd.DataFrame | None = None
    power_half_life: int | None = None
    command: str | None = None
    trace_test: RankResult | None = None
    # The call that repeats the rank test, and then every next step that applies.
    _calls: tuple[Call, ...] = ()
    _fractional: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """The table of the rank test."""
        return self.rank_test.to_frame()

    def plot(self, ax: Where = None) -> Figure:
        """The relations and the roots; at rank 0, the rank test's distributions."""
        return self.vecm.plot(ax) if self.rank else self.rank_test.plot(ax)

    def _series(self) -> Section:
        if self.orders is None:
            return Section(self.memory, "Estimates of the order of integration")
        test = self.rank_test
        is_full = self.rank == len(test.series)
        readings = {
            "not shown to be stationary": test.series,
            "unit root not rejected" if is_full else "may be stationary": test.undecided,
            f"stationary{around(test)}": self.orders.index[self.orders == 0],
            "stationary around a trend that the model lacks": test.trend_stationary,
            "long memory": self._fractional,
            "near I(2)": self.orders.index[self.orders == 2],
        }
        reading = {name: text for text, names in readings.items() for name in names}
        frame = self.orders.to_frame().assign(finding=pd.Series(reading))
        return Section(frame, "Order of integration")

    def _johansen(self) -> list[Section]:
        """The table that referees ask for, unless it is the one that decides."""
        test, shown = self.trace_test, self.rank_test
        if test is None or (test.statistic, test.weighting) == (shown.statistic, shown.weighting):
            return []
        model = tested.rank_rows(test, shown)[0].model
        differs = "" if model == tested.AS_SHOWN else f" ({model})"
        return [Section(test.to_frame(), f"Johansen's trace test{differs}, for comparison")]

    def _second_opinions(self) -> Section:
        largest = self.max_eigenvalue_test
        rows = [] if largest is None else tested.rank_rows(largest, self.rank_test)
        rows.append(tested.combined_row(self.combined_test, self.rank_test))
        frame = tested.frame_of(rows).set_index(["test", "null", "model"])
        frame["rejected"] = frame["pvalue"] <= self.rank_test.level
        return Section(frame, "Second opinions")

    def _report(self) -> Report:
        test = self.rank_test
        caption = f"{tested.TEST_NAMES[test.statistic].capitalize()} test of the rank"
        table, johansen = self.to_frame(), self._johansen()
        if johansen:
            caption += ", which decides"
            table = table.drop(columns="asymptotic_pvalue")
        sections = [self._series(), Section(table, caption), *johansen]
        if self.evidence not in ("not_applicable", "inconclusive"):
            sections.append(self._second_opinions())
            if test.cointegrated:
                sections += long_run_sections(self.vecm)
        checks = [*tested.diagnostic_rows(self.diagnostics), *tested.stability_rows(self.stability)]
        if checks:
            frame = tested.frame_of(checks).set_index(["null", "test"])[["pvalue"]]
            sections.append(Section(frame, f"Checks of the fit at rank {self.rank}"))
        facts = test._model_facts() | test._bootstrap_facts()
        facts |= {kind.capitalize(): text for kind, text in self.findings.items()}
        if self.call and not self.command:
            facts["Call"] = self.call
        return Report("Cointegration analysis", facts, sections, self.verdict)

    def _marked_notes(self) -> list[str]:
        warnings = self.warnings.values()
        return [f"Warning: {note}" if note in warnings else note for note in self.notes]

    def _steps(self) -> list[tuple[str, str]]:
        """Each step's purpose and its code."""
        parts = [step.rpartition(COMMENT) for step in self.next_steps]
        steps = [(last, code) if comment else ("run", last) for code, comment, last in parts]
        return [*steps, ("repeat the rank test", self.command)] if self.command else steps

    def _full_report(self) -> Report:
        steps = [f"To {purpose}: {code}" for purpose, code in self._steps()]
        return replace(self._report(), notes=(*self._marked_notes(), *steps))

    def summary(self) -> str:
        """The model in words, the tables, the notes, the next steps and the verdict."""
        report = replace(self._report(), notes=tuple(self._marked_notes()))
        body, _, verdict = report.text().rpartition("\n\n")
        # A command that was wrapped could not be pasted, so each keeps to one line.
        steps = [f"- To {purpose}:\n  {code}" for purpose, code in self._steps()]
        block = ["\n".join(["Next steps", *steps])] if steps else []
        return Text("\n\n".join([body, *block, verdict]))
