"""The bootstrap test of an FCVAR's rank."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._input.options import SCHEMES
from cointboot._input.signatures import takes_options
from cointboot._methods.fcvar.fit import FcvarResult, fcvar
from cointboot._methods.fcvar.model import (
    LAGS,
    REPLICATIONS,
    FcvarModel,
    FcvarModelResult,
    FcvarTestOptions,
    fcvar_bootstrap,
)
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import BootstrapResult
from cointboot._shared.ranks import checked_ranks
from cointboot._shared.stationarity import (
    AdfTests,
    MindsStationarity,
    clearly_stationary,
    stationary_fields,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Series of a lower order than this have next to no memory.
_LEAST_ORDER = 0.2


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FcvarRankResult(FcvarModelResult, BootstrapResult, MindsStationarity):
    """The outcome of `fcvar_rank_test`. `statistics` and `pvalues` are indexed by the null rank.

    `rank` is the first null that is not rejected, or None if one that is needed was not tested.
    `d`, `b` and `loglik` are the estimates at each null rank, and at full rank.
    """

    rank: int | None
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    d: pd.Series[float]
    b: pd.Series[float]
    loglik: pd.Series[float]

    def fit(self, rank: int | None = None, **options: Any) -> FcvarResult:
        """The `fcvar` of the model that was tested, at the chosen rank unless another is given."""
        return fcvar(self, rank, **options)

    def to_frame(self) -> pd.DataFrame:
        """A row for each null rank."""
        estimates = pd.DataFrame({"d": self.d, "b": self.b, "loglik": self.loglik})
        return estimates.reindex(self.statistics.index).assign(
            statistic=self.statistics, critical_value=self.critical_values, pvalue=self.pvalues
        )

    def plot(self, ax: plots.Where = None) -> Figure:
        """The bootstrap distribution of each null's statistic."""
        figure, panels = plots.panels(len(self.statistics), ax=ax)
        for at, (rank, axes) in enumerate(zip(self.statistics.index, panels, strict=True)):
            title = plots.titled(f"Null of rank {rank}", self.pvalues[rank])
            plots.distribution(
                axes,
                self.null_distribution[:, at],
                self.statistics[rank],
                title,
                critical=self.critical_values[rank],
                level=self.level,
            )
        return figure

    def _bootstrap_details(self) -> list[str]:
        return ["lag order chosen again in every draw"] if self.lag_criterion == "auto" else []

    def _report(self) -> Report:
        full = len(self.series)
        facts = self._model_facts() | (self._bootstrap_facts() if self.bootstrap else {})
        facts["Null"] = "at most this many cointegrating relations, against full rank"
        facts["Full rank"] = (
            f"d {cell(self.d[full])}, b {cell(self.b[full])}, log likelihood "
            f"{cell(self.loglik[full])}"
        )
        if self.rank is None:
            verdict = "Choosing the rank needs a bootstrap of the nulls from 0 up."
        elif moot := self._stationary_reading(full, self.rank):
            verdict = f"the chosen rank is {self.rank}. But {moot}"
        elif self.rank == 0:
            verdict = "the chosen rank is 0: there is no evidence of fractional cointegration."
        elif self.rank == full:
            verdict = "every null is rejected: the series have a lower order than the model gives."
        else:
            gap = self.d[self.rank] - self.b[self.rank]
            verdict = (
                f"the chosen rank is {self.rank}, with series of order {self.d[self.rank]:.2f} and "
                f"relations of order {gap:.2f}."
            )
        if self.rank is not None:
            verdict = f"At the {percent(self.level)} level {verdict}"
        title = "Likelihood-ratio test of the rank of an FCVAR"
        return Report(title, facts, [Section(self.to_frame())], verdict)


def _chosen(pvalues: pd.Series[float], level: float, series: int) -> int | None:
    for rank in range(series):
        if not pvalues.get(rank, np.nan) <= level:
            return rank if pvalues.get(rank, np.nan) > level else None
    return series


@takes_options(
    lags=LAGS,
    bootstrap={"choices": SCHEMES | {None: "the statistics alone"}},
    replications={"default": REPLICATIONS},
)
def fcvar_rank_test(
    data: Any,
    *,
    ranks: Iterable[int] | Literal["needed"] | None = None,
    **options: Unpack[FcvarTestOptions],
) -> FcvarRankResult:
    """Choose the rank of a fractionally cointegrated VAR, with bootstrap p-values.

    The statistic is the likelihood ratio against full rank (Johansen and Nielsen 2012). Samples
    come from the estimates under the null, and d and b are sought again in each.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    ranks
        The null ranks to test; all by default. ``"needed"`` stops at the first that stands.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.fcvar_rank_test(data, lags=2, ranks="needed", replications=99, seed=1).rank
    0
    """
    prepared, bootstrap = FcvarModel.of(data, options), fcvar_bootstrap(options)
    count, given = len(prepared.model.table.names), checked_ranks(ranks)
    nulls = sorted(set(given) if isinstance(given, list) else range(count))
    with bootstrap.running() as run:
        out = _core.fcvar_rank_test(
            prepared.model.core, prepared.own, bootstrap.core, run, nulls, given == "needed"
        )
    index = pd.Index(nulls[: len(out["statistics"])], name="null_rank")
    drawn, notes = out["bootstrap"], list(bootstrap.notes)
    table = pd.DataFrame({"statistics": out["statistics"]}, index).assign(
        pvalues=drawn["pvalues"] if drawn else np.nan,
        critical_values=drawn["critical_values"] if drawn else np.nan,
    )
    maxima = [*out["nulls"], out["alternative"]]
    estimates = pd.DataFrame(maxima, pd.Index([*index, count], name="rank"), ["d", "b", "loglik"])
    rank = _chosen(table["pvalues"], bootstrap.level, count)
    if not drawn:
        text = "P-values are withheld: the limit distribution depends on b, and has no table here."
        notes.append(Note("no_pvalues", text))
    if rank is not None and estimates["d"][rank] < _LEAST_ORDER:
        text = (
            f"The estimate of d is {estimates['d'][rank]:.2f}. Either the series have next to no "
            "memory, so that the question of cointegration does not arise, or the lags stand in "
            "for it; try fewer."
        )
        notes.append(Note("stationary_series", text))
    columns: dict[str, Any] = {str(name): x for name, x in [*table.items(), *estimates.items()]}
    stationary = clearly_stationary(AdfTests(prepared.model, 1), bool(rank), 2 * _LEAST_ORDER)
    return FcvarRankResult(
        **prepared.fields(out, notes),
        **bootstrap.drawing_fields(),
        **columns,
        **stationary_fields(stationary),
        rank=rank,
        null_distribution=drawn["null_distribution"] if drawn else np.empty((0, len(index))),
    )
