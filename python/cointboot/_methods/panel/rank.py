"""The test of the largest rank among a panel's units."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._input.signatures import takes_options
from cointboot._methods.panel.model import (
    CHANGES,
    ORDER,
    PanelModel,
    PanelResult,
    PanelTestOptions,
    panel_bootstrap,
    units_section,
    withheld,
)
from cointboot._output import plots
from cointboot._output.outcomes import plot_distributions, series_fields
from cointboot._output.report import Report, Section, in_a_row, percent
from cointboot._output.result import BootstrapResult
from cointboot._shared.ranks import checked_ranks, rank_pvalues


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelRankResult(PanelResult, BootstrapResult):
    """The outcome of `panel_rank_test`. The Series have a row for each null rank.

    `rank` is the first null that is not rejected: the most relations that a unit is shown to have.
    `units` has each unit's own statistics and p-values, which are not adjusted for their number.
    """

    rank: int | None
    cointegrated: bool | None
    stationary: tuple[str, ...]
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    units: pd.DataFrame

    def _named_pvalues(self) -> dict[str, float]:
        return rank_pvalues(self.rank, self.pvalues.to_dict())

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each null's bootstrap distribution of the mean trace, and the data's."""
        self._require_draws()
        return plot_distributions(self, [f"Rank {null}" for null in self.pvalues.index], ax)

    def _verdict(self) -> str:
        if self.rank is None:
            reason = "a bootstrap" if self.bootstrap is None else "the tests of the other nulls"
            return f"Without {reason}, no rank is chosen."
        opening = f"At the {percent(self.level)} level the chosen rank is {self.rank}"
        if self.rank == 0:
            return f"{opening}: there is no evidence of cointegration in any unit."
        if not self.cointegrated:
            return f"{opening}, but stationarity of {in_a_row(list(self.stationary))} explains it."
        if self.rank == len(self.series):
            return f"{opening}, which would make every series stationary in some units."
        return f"{opening}: some units have so many relations, and none is shown to have more."

    def _report(self) -> Report:
        facts = {"Series": ", ".join(self.series), **self._panel_facts(), **self._bootstrap_facts()}
        facts["Null"] = "no unit has a higher rank; the statistic is the units' mean trace"
        units = units_section(self.units, "The units, each by itself", self.units.columns[0])
        return Report("Panel rank test", facts, [Section(self.to_frame()), units], self._verdict())


def _units(
    nulls: list[_core.Output], index: pd.Index[Any], level: float, series: int
) -> pd.DataFrame:
    columns = {f"trace_{null['rank']}": null["traces"] for null in nulls}
    pvalues = {null["rank"]: null["unit_pvalues"] for null in nulls if len(null["unit_pvalues"])}
    columns |= {f"pvalue_{rank}": values for rank, values in pvalues.items()}
    if len(pvalues) == series:
        columns["rank"] = (np.array(list(pvalues.values())) <= level).cumprod(axis=0).sum(axis=0)
    return pd.DataFrame(columns, index)


@takes_options(lags=ORDER, **CHANGES)
def panel_rank_test(
    data: Any,
    *,
    unit: Hashable | None = None,
    time: Hashable | None = None,
    ranks: Iterable[int] | Literal["needed"] | None = None,
    **options: Unpack[PanelTestOptions],
) -> PanelRankResult:
    """Test how many relations the units of a panel have, by their mean trace statistic.

    Parameters
    ----------
    data, unit, time
        As in `panel_test`.
    ranks
        The null ranks to test; by default all. ``"needed"`` stops at the first that holds.

    References
    ----------
    Larsson, Lyhagen and Löthgren (2001).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.capital()[["y", "k", "l"]]
    >>> cb.panel_rank_test(data, lags=2, bootstrap=None).statistics.round(1).tolist()
    [35.5, 13.9, 3.5]
    """
    bootstrap, model = panel_bootstrap(options), PanelModel.of(data, unit, time, options)
    nulls = checked_ranks(ranks)
    with bootstrap.running() as run:
        listed = None if isinstance(nulls, str) else nulls
        out = _core.panel_rank_test(model.core, bootstrap.core, run, listed, nulls == "needed")
    tests, count = {null["rank"]: null for null in out["nulls"]}, len(model.table.names)
    return PanelRankResult._from(
        model.fields(out, withheld(bootstrap)),
        bootstrap.fields(),
        series_fields(PanelRankResult, tests, "null_rank"),
        rank=out["rank"],
        cointegrated=out["cointegrated"],
        stationary=tuple(out["stationary"]),
        units=_units(out["nulls"], model.labels(out["units"]), bootstrap.level, count),
    )
