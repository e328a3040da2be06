"""The test of linear hypotheses on a cointegrating regression."""

from __future__ import annotations

from dataclasses import dataclass

from cointboot._output import plots
from cointboot._output.outcomes import plot_distributions
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import ChiSquaredResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LongRunTestResult(ChiSquaredResult):
    """The Wald test of a `hypothesis` on the coefficients of `long_run`."""

    hypothesis: str
    dependent: str
    method: str
    _facts: dict[str, str]

    _TEST = "Wald"

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap distribution beside the textbook's, and the data's statistic."""
        return plot_distributions(self, ["Wald test"], ax)

    def _report(self) -> Report:
        facts = self._facts | self._bootstrap_facts()
        facts["Null"] = f"{self.hypothesis}, where a name stands for its coefficient"
        outcome = "rejected" if self.pvalue <= self.level else "not rejected"
        verdict = f"At the {percent(self.level)} level the hypothesis is {outcome}."
        return Report(
            "Test of a cointegrating regression", facts, [Section(self.to_frame())], verdict
        )
