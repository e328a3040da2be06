"""Fisher's and Hartung's aggregation of dependent tests (Bayer and Hanck 2008)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.data import Array
from cointboot._output import plots
from cointboot._output.report import cell, percent
from cointboot._output.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

SIGNS = {"upper": 1.0, "right": 1.0, "lower": -1.0, "left": -1.0}


def _ranks(values: Array) -> NDArray[np.intp]:
    """For each value, how many are at least as large."""
    order = np.argsort(values)
    ascending, counts = values[order], np.arange(len(values), 0, -1)
    tied = ascending[1:] == ascending[:-1]
    if tied.any():
        counts[1:][tied] = len(values)
        counts = np.minimum.accumulate(counts)
    ranks = np.empty_like(order)
    ranks[order] = counts
    return ranks


def aggregate(
    statistics: Array, draws: Array, tails: Sequence[str], index: pd.Index[Any]
) -> dict[str, Any]:
    """The fields of an `Aggregate`, from checked statistics and their joint draws.

    The data are ranked among their own draws, so no p-value is 0 or 1 and nothing is infinite.
    """
    from scipy.special import ndtr, ndtri

    count = len(draws) + 1
    ranks = np.array(
        [
            _ranks(SIGNS[tail] * np.append(statistic, column))
            for statistic, column, tail in zip(statistics, draws.T, tails, strict=True)
        ]
    )
    places = np.arange(1, count + 1)
    fisher = (-2 * np.log(places / count))[ranks - 1].sum(axis=0)
    probits = ndtri(places / (count + 1))[ranks - 1]
    centred = probits[:, 1:] - probits[:, 1:].mean(axis=1, keepdims=True)
    covariance = centred @ centred.T / (count - 1)
    if min(covariance.sum(), covariance.diagonal().min()) < 1e-12:
        raise InputError(
            "the draws of a test do not vary, or those of two tests cancel; use more "
            "replications, and check that the samples can be fitted and that the tails are right"
        )
    hartung, spread = (
        probits[:, 0].sum() / np.sqrt(covariance.sum()),
        np.sqrt(covariance.diagonal()),
    )
    # Equal products of ranks tie, though their logarithms may differ by rounding.
    fisher_pvalue = float(np.mean(fisher >= fisher[0] - 1e-12))
    return {
        "statistics": pd.Series(statistics, index, name="statistics"),
        "pvalues": pd.Series(ranks[:, 0] / count, index, name="pvalues"),
        "fisher_statistic": float(fisher[0]),
        "fisher_pvalue": fisher_pvalue,
        "hartung_statistic": float(hartung),
        "hartung_pvalue": float(ndtr(hartung)),
        "correlation": pd.DataFrame(covariance / np.outer(spread, spread), index, index),
        "null_distribution": draws,
    }


def aggregate_outcomes(tests: Mapping[str, Any], tails: Mapping[str, str]) -> dict[str, Any]:
    """The fields of a `RefinedAggregate`, from the tests that the core ran."""
    index = pd.Index(list(tails), name="test")
    fields = aggregate(tests["statistics"], tests["null_distribution"], list(tails.values()), index)
    fields["plain_pvalue"] = fields["fisher_pvalue"]
    fields["plain_hartung_pvalue"] = fields["hartung_pvalue"]
    for name in ["pvalues", "plain_pvalues", "critical_values"]:
        fields[name] = pd.Series(tests[name], index, name=name)
    if tests["refined"]:
        fields["fisher_pvalue"], fields["hartung_pvalue"] = tests["refined"]
    return fields | {"pvalue": fields["fisher_pvalue"]}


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

    def plot(self) -> Figure:
        """Each test's bootstrap distribution, and its statistic."""
        figure, panels = plots.panels(len(self.statistics))
        for at, (name, axes) in enumerate(zip(self.statistics.index, panels, strict=True)):
            title = f"{name}: p-value {cell(self.pvalues.iloc[at], 'pvalue')}"
            plots.distribution(axes, self.null_distribution[:, at], self.statistics.iloc[at], title)
        return figure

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
class RefinedAggregate(Aggregate):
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

    def _cointegration_verdict(self) -> str:
        reading = (
            "the series are cointegrated"
            if self.cointegrated
            else "there is no evidence of cointegration"
        )
        return f"{self._conclusion()}: {reading}."
