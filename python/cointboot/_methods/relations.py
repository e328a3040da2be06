"""Tests of relations whose coefficients come from theory."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.restrictions import restriction_of
from cointboot._input import checks
from cointboot._input.options import SCHEMES, WeightedTestOptions
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import column, entry, series_fields, stacked
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import SystemTestResult
from cointboot._output.weights import WeightedResult, weight_fields
from cointboot._shared.finding import WithFinding, finding_fields, is_cointegrated

_TOGETHER = "all together"
_NO_PVALUES = Note("no_pvalues", "Without a bootstrap there are no p-values or critical values.")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RelationResult(WeightedResult, SystemTestResult, WithFinding):
    """The outcome of `relation_test`. `statistic` and `pvalue` are those of all relations together.

    The Series have an entry for each relation, tested given the others. A relation `holds` if its
    test rejects, the data accept its coefficients, and no single series accounts for that. `beta`
    has the coefficients, and `spreads` each relation at each date. The first column of the draws
    is that of the joint test. Without a bootstrap `cointegrated` is None.
    """

    statistic: float
    pvalue: float
    plain_pvalue: float
    critical_value: float
    cointegrated: bool | None
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    plain_pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    holds: pd.Series[bool]
    beta: pd.DataFrame
    spreads: pd.DataFrame

    _WITHOUT_BOOTSTRAP = "none"

    def _draws_of_pvalues(self) -> Any:
        return self.null_distribution[:, -len(self.pvalues) :]

    def to_frame(self) -> pd.DataFrame:
        """A row for each relation. With several, the joint test comes first."""
        frame = super().to_frame()
        if len(frame) > 1:
            joint = pd.DataFrame({name: getattr(self, name) for name in frame.columns}, [_TOGETHER])
            frame = pd.concat([joint, frame]).rename_axis("relation")
        if self.bootstrap is None:
            return frame
        holds = self.holds.tolist()
        rejected = frame["pvalue"] <= self.level
        return frame.assign(rejected=rejected, holds=[all(holds), *holds][-len(frame) :])

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each spread over time, with its mean or its trend."""
        figure, panels = plots.panels(len(self.pvalues), columns=1, ax=ax)
        time, rows = plots.time_axis(self.spreads.index), np.arange(len(self.spreads))
        degree = int(self.deterministic.endswith("trend"))
        for axes, (name, spread) in zip(panels, self.spreads.items(), strict=True):
            axes.plot(time, spread)
            if self.deterministic != "none" and not self.breaks:
                line = np.polynomial.Polynomial.fit(rows, spread.to_numpy(), degree)
                axes.plot(time, line(rows), color="0.6", linewidth=0.8, zorder=0)
            outcome = ", which holds" if self.holds[str(name)] else ", not shown to hold"
            axes.set(title=plots.plain(f"{name}{outcome * bool(self.bootstrap)}"))
            plots.short_dates(axes)
        return figure

    def _named_pvalues(self) -> dict[str, float]:
        return {"bootstrap": self.pvalue} | (
            super()._named_pvalues() if len(self.pvalues) > 1 else {}
        )

    def _which_hold(self) -> str:
        held, others = (self.holds.index[self.holds == outcome] for outcome in (True, False))
        sentences = []
        if len(held):
            verb = "relations {} hold" if len(held) > 1 else "relation {} holds"
            sentences.append(f"The {verb.format(' and '.join(held))}.")
        if len(others):
            subject = " or ".join(others)
            sentences.append(
                f"{'It is' if len(held) else 'But it is'} not shown that {subject} holds."
            )
        return " ".join(sentences)

    def _verdict(self) -> str:
        if self.cointegrated is None:
            return "These statistics have no tables here, so a verdict needs a bootstrap."
        rejected = self.pvalue <= self.level
        opening = (
            f"At the {percent(self.level)} level the null of no cointegration is "
            f"{'' if rejected else 'not '}rejected (p-value {cell(self.pvalue, 'pvalue')})"
        )
        if self.cointegrated:
            return f"{opening}: the series are cointegrated. {self._which_hold()}"
        if reading := self._reading(len(self.series), rejected):
            return f"{opening}. But {reading}"
        given = "the relation holds" if len(self.pvalues) == 1 else "any of the relations holds"
        return f"{opening}: there is no evidence that {given}."

    def _report(self) -> Report:
        null = "no cointegration"
        if len(self.pvalues) > 1:
            null += "; in the row of one relation, that only the others hold"
        facts = self._model_facts() | self._bootstrap_facts() | {"Null": null}
        title = "Test of cointegration with given relations"
        return Report(title, facts, [Section(self.to_frame())], self._verdict())


def _listed(relations: Any) -> list[Any]:
    """The entries of `relations`. A text, a flat list or a dict alone is one relation."""
    if isinstance(relations, pd.DataFrame):
        return [vector for _, vector in relations.items()]
    if isinstance(relations, str | Mapping | pd.Series):
        return [relations]
    entries = checks.listed("relations", relations)
    return [entries] if entries and all(isinstance(x, numbers.Real) for x in entries) else entries


def _for_the_core(relation: Any, names: list[str]) -> str | list[float]:
    if isinstance(relation, str):
        return relation.encode(errors="replace").decode()
    try:
        vector = restriction_of(relation, "a relation", names)
    except InputError:
        if isinstance(relation, Mapping | pd.Series):
            raise
        vector = None
    if not isinstance(vector, np.ndarray) or vector.shape[1] != 1:
        raise InputError(
            f"relations holds neither a sum nor a vector; write, say, '{names[0]} - {names[1]}', "
            f"or give a number for each of {', '.join(names)}"
        )
    return [float(x) for x in vector[:, 0]]


@takes_options(bootstrap={"choices": SCHEMES | {None: "the statistics alone"}})
def relation_test(
    data: Any, relations: Any, **options: Unpack[WeightedTestOptions]
) -> RelationResult:
    """Test for cointegration with relations that theory gives, such as a spread or a great ratio.

    The test has far more power than `rank_test`. The relations must be chosen before the data are
    seen: one that was estimated, or rounded from an estimate, makes the p-value far too small.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    relations
        One relation or a list of them. Each is a sum of the series, such as ``"c - y"`` or
        ``"R - 4 * Dp"``, or a vector with a coefficient for each series. A frame has a column for
        each. The coefficients of a constant, a trend or a break are estimated.

    References
    ----------
    Horvath and Watson (1995).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "investment", "gdp"]]
    >>> ratios = ["consumption - gdp", "investment - gdp"]
    >>> cb.relation_test(data, ratios, replications=99, seed=1).pvalues.index.tolist()
    ['consumption - gdp', 'investment - gdp']
    """
    bootstrap = bootstrap_of(options)
    model = model_of(data, options)
    table = model.table
    given = [_for_the_core(relation, table.names) for relation in _listed(relations)]
    with bootstrap.running() as run:
        out = _core.relation_test(model.core, bootstrap.core, run, given)
    tests, rows = series_fields(RelationResult, out["tests"], "relation"), out["tests"].values()
    names = tests["pvalues"].index
    beta = pd.DataFrame(column(rows, "coefficients").T, table.names, names)
    notes = [*bootstrap.notes, *[_NO_PVALUES] * (out["finding"] is None)]
    return RelationResult._from(
        model.fields(out, notes),
        bootstrap.fields(),
        finding_fields(out, table.names),
        weight_fields([out["volatility"]], model),
        tests,
        {x: entry(out, x) for x in ["statistic", "pvalue", "plain_pvalue", "critical_value"]},
        null_distribution=stacked([out, *rows] if len(rows) > 1 else [out]),
        cointegrated=is_cointegrated(out),
        holds=pd.Series(column(rows, "holds"), names, name="holds"),
        beta=beta,
        spreads=pd.DataFrame(table.values @ beta.to_numpy(), table.index, names),
    )
