"""Fisher's and Hartung's aggregation of dependent tests (Bayer and Hanck 2008)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from cointboot import _core
from cointboot._input.data import Array
from cointboot._output import plots
from cointboot._output.report import cell, percent
from cointboot._output.result import Result
from cointboot._shared.stationarity import MindsStationarity, Stationary, stationary_fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


def aggregate_fields(
    statistics: Array, draws: Array, combination: _core.Combination, index: pd.Index[Any]
) -> dict[str, Any]:
    """The fields of an `Aggregate`."""
    return {
        **combination,
        "statistics": pd.Series(statistics, index, name="statistics"),
        "pvalues": pd.Series(combination["pvalues"], index, name="pvalues"),
        "pvalue": combination["fisher_pvalue"],
        "correlation": pd.DataFrame(combination["correlation"], index, index),
        "null_distribution": draws,
    }


def refined_fields(
    tests: _core.Outcomes,
    combination: _core.Combination,
    names: Sequence[str],
    level: float,
    stationary: Callable[[bool], Stationary],
) -> dict[str, Any]:
    """The fields of a `RefinedAggregate`, from the tests that the core ran.

    `stationary` finds the stationary series, given whether the combination rejects.
    """
    index = pd.Index(names, name="test")
    plain_fisher, plain_hartung = combination["fisher_pvalue"], combination["hartung_pvalue"]
    fisher, hartung = tests["refined"] or (plain_fisher, plain_hartung)
    found = stationary(fisher <= level)
    return aggregate_fields(tests["statistics"], tests["null_distribution"], combination, index) | {
        "pvalues": pd.Series(tests["pvalues"], index, name="pvalues"),
        "plain_pvalues": pd.Series(tests["plain_pvalues"], index, name="plain_pvalues"),
        "critical_values": pd.Series(tests["critical_values"], index, name="critical_values"),
        "pvalue": fisher,
        "fisher_pvalue": fisher,
        "hartung_pvalue": hartung,
        "plain_pvalue": plain_fisher,
        "plain_hartung_pvalue": plain_hartung,
        "cointegrated": fisher <= level and not any(found),
        **stationary_fields(found),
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
        frame = pd.DataFrame(
            {
                "statistic": [*self.statistics, self.fisher_statistic, self.hartung_statistic],
                "pvalue": [*self.pvalues, self.fisher_pvalue, self.hartung_pvalue],
            },
            pd.Index([*self.statistics.index, "fisher", "hartung"], name="test"),
        )
        return frame.assign(rejected=frame["pvalue"] <= self.level)

    def plot(self, ax: plots.Where = None) -> Figure:
        """Each test's bootstrap distribution, and its statistic."""
        figure, panels = plots.panels(len(self.statistics), ax=ax)
        for at, (name, axes) in enumerate(zip(self.statistics.index, panels, strict=True)):
            title = plots.titled(self._in_words(name), self.pvalues.iloc[at])
            plots.distribution(
                axes,
                self.null_distribution[:, at],
                self.statistics.iloc[at],
                title,
                critical=self._critical_value(at),
                level=self.level,
            )
        return figure

    def _in_words(self, test: Any) -> str:
        return str(test)

    def _critical_value(self, at: int) -> float:
        raise NotImplementedError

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
class RefinedAggregate(Aggregate, MindsStationarity):
    """An aggregate of our own tests: the `plain_` p-values precede any refinement."""

    refinement: str | None
    plain_pvalues: pd.Series[float]
    plain_pvalue: float
    plain_hartung_pvalue: float
    critical_values: pd.Series[float]
    cointegrated: bool

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame()
        frame.insert(1, "critical_value", self.critical_values)
        if self.refinement:
            plain = [*self.plain_pvalues, self.plain_pvalue, self.plain_hartung_pvalue]
            frame.insert(3, "plain_pvalue", plain)
        return frame

    def _in_words(self, test: Any) -> str:
        return TEST_NAMES[test]

    def _critical_value(self, at: int) -> float:
        return float(self.critical_values.iloc[at])

    def _cointegration_verdict(self, series: int) -> str:
        if moot := self._stationary_reading(series):
            return f"{self._conclusion()}. But {moot}"
        reading = (
            "the series are cointegrated"
            if self.cointegrated
            else "there is no evidence of cointegration"
        )
        return f"{self._conclusion()}: {reading}."
