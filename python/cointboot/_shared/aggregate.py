"""Fisher's and Hartung's aggregation of dependent tests (Bayer and Hanck 2008)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointboot import _core
from cointboot._input.data import Array
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    series_fields,
)
from cointboot._output.report import cell, percent
from cointboot._output.result import Result
from cointboot._shared.finding import WithFinding, finding_fields, is_cointegrated

TEST_NAMES = {
    "engle_granger": "Engle-Granger",
    "phillips_ouliaris": "Phillips-Ouliaris",
    "trace": "Johansen trace",
    "max_eigenvalue": "Johansen maximum-eigenvalue",
    "banerjee": "Banerjee",
    "boswijk": "Boswijk",
    "f": "F test",
    "durbin_watson": "Durbin-Watson",
}


def aggregate_fields(combination: _core.Output, index: pd.Index[Any]) -> dict[str, Any]:
    """The fields of an `Aggregate` that the core's combination of the tests in `index` gives."""
    return combination | {
        "pvalues": pd.Series(combination["pvalues"], index, name="pvalues"),
        "pvalue": combination["fisher_pvalue"],
        "correlation": pd.DataFrame(combination["correlation"], index, index),
    }


def refined_fields(kind: type, out: _core.Output, series: Sequence[str]) -> dict[str, Any]:
    """The fields of a `RefinedAggregate` of class `kind`, from the tests that the core ran."""
    tests, combination = series_fields(kind, out["tests"]), out["combination"]
    plain = {name: combination[f"{name}_pvalue"] for name in ["fisher", "hartung"]}
    refined = out["refined"] or plain
    return {
        **aggregate_fields(combination, tests["pvalues"].index),
        **tests,
        **finding_fields(out, series),
        "pvalue": refined["fisher"],
        "fisher_pvalue": refined["fisher"],
        "hartung_pvalue": refined["hartung"],
        "plain_pvalue": plain["fisher"],
        "plain_hartung_pvalue": plain["hartung"],
        "cointegrated": is_cointegrated(out),
    }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Aggregate(Result):
    """Several tests and their combination. The Series are indexed by test.

    `pvalue` is Fisher's, and `correlation` is that of the tests' probits across the draws.
    """

    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    pvalue: float
    fisher_statistic: float
    fisher_pvalue: float
    hartung_statistic: float
    hartung_pvalue: float
    correlation: pd.DataFrame
    level: float
    null_distribution: Array

    @property
    def any_rejects(self) -> bool:
        """The naive verdict. It is oversized: it rejects a true null more often than `level`."""
        return bool((self.pvalues <= self.level).any())

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"any_rejects": self.any_rejects}

    def to_frame(self) -> pd.DataFrame:
        """A row for each test, then for Fisher's and Hartung's combination."""
        combined = {
            "statistic": [self.fisher_statistic, self.hartung_statistic],
            "pvalue": [self.fisher_pvalue, self.hartung_pvalue],
        }
        rows = pd.DataFrame(combined, pd.Index(["fisher", "hartung"], name="test"))
        frame = pd.concat([super().to_frame(), rows])
        return frame.assign(rejected=frame["pvalue"] <= self.level)

    def _named_pvalues(self) -> dict[str, float]:
        return {"fisher": self.pvalue, "hartung": self.hartung_pvalue} | super()._named_pvalues()

    def _conclusion(self) -> str:
        """Whether the tests agree, and what the combination concludes."""
        rejecting = [str(name) for name in self.pvalues.index[self.pvalues <= self.level]]
        outcome = "rejects" if self.pvalue <= self.level else "does not reject"
        pvalue = cell(self.pvalue, "pvalue")
        ending = f"{outcome} the null at the {percent(self.level)} level (p-value {pvalue})"
        if len(self.pvalues) == 1:
            return f"The test {ending}"
        opening = "The single tests agree."
        if 0 < len(rejecting) < len(self.pvalues):
            opening = (
                f"The single tests disagree: the null is rejected only by {', '.join(rejecting)}. "
                "Rejecting because any one test does is oversized."
            )
        if (self.hartung_pvalue <= self.level) != (self.pvalue <= self.level):
            opening += (
                " The two combinations fall on opposite sides of the level (Hartung's p-value is "
                f"{cell(self.hartung_pvalue, 'pvalue')}); the verdict is Fisher's."
            )
        return f"{opening} Fisher's combination {ending}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RefinedAggregate(Aggregate, WithFinding):
    """An aggregate of our own tests: the `plain_` p-values precede any refinement."""

    refinement: str | None
    plain_pvalues: pd.Series[float]
    plain_pvalue: float
    plain_hartung_pvalue: float
    critical_values: pd.Series[float]
    cointegrated: bool

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame()
        if self.refinement:
            plain = [self.plain_pvalue, self.plain_hartung_pvalue]
            frame.loc[["fisher", "hartung"], "plain_pvalue"] = plain
        return frame

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each test's bootstrap distribution, and its statistic."""
        return plot_distributions(self, [TEST_NAMES[test] for test in self.pvalues.index], ax)

    def _cointegration_verdict(self, series: int) -> str:
        if reading := self._reading(series, self.pvalue <= self.level):
            return f"{self._conclusion()}. But {reading}"
        reading = (
            "the series are cointegrated"
            if self.cointegrated
            else "there is no evidence of cointegration"
        )
        return f"{self._conclusion()}: {reading}."
