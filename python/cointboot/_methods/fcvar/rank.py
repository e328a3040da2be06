"""The bootstrap test of an FCVAR's rank."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Unpack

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
from cointboot._output.outcomes import (
    plot_distributions,
    series_fields,
)
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import BootstrapResult
from cointboot._shared.finding import WithRank, finding_fields, is_cointegrated
from cointboot._shared.ranks import checked_ranks, rank_pvalues

# Series of a lower order than this have next to no memory.
_LEAST_ORDER = 0.2


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FcvarRankResult(FcvarModelResult, BootstrapResult, WithRank):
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
        estimates, tests = {"d": self.d, "b": self.b, "loglik": self.loglik}, super().to_frame()
        return pd.DataFrame(estimates, tests.index).join(tests)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap distribution of each null's statistic."""
        return plot_distributions(self, [f"Null of rank {rank}" for rank in self.pvalues.index], ax)

    def _named_pvalues(self) -> dict[str, float]:
        return rank_pvalues(self.rank, self.pvalues.to_dict())

    def _bootstrap_details(self) -> list[str]:
        return ["lag order chosen again in every draw"] if self.lag_criterion == "auto" else []

    def _report(self) -> Report:
        full = len(self.series)
        facts = self._model_facts() | (self._bootstrap_facts() if self.bootstrap else {})
        facts["Null"] = "at most this many cointegrating relations, against full rank"
        if self.lag_criterion == "auto" and self.bootstrap:
            facts["P-values"] = (
                "of each null against one more relation, allowing for how well other lag orders "
                "fit; the critical values are moved to match the statistics"
            )
        facts["Full rank"] = (
            f"d {cell(self.d[full])}, b {cell(self.b[full])}, log likelihood "
            f"{cell(self.loglik[full])}"
        )
        if self.rank is None:
            verdict = "Choosing the rank needs a bootstrap of the nulls from 0 up."
        elif moot := self._reading(full, self.rank > 0):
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
    tests, notes = series_fields(FcvarRankResult, out["tests"], "null_rank"), list(bootstrap.notes)
    maxima = {null: test["null"] for null, test in out["tests"].items()}
    maxima[count] = out["tests"][nulls[0]]["alternative"]
    estimates = pd.DataFrame(list(maxima.values()), pd.Index(list(maxima), name="rank"))
    rank = _chosen(tests["pvalues"], bootstrap.level, count)
    if bootstrap.settings["bootstrap"] is None:
        text = "P-values are withheld: the limit distribution depends on b, and has no table here."
        notes.append(Note("no_pvalues", text))
    if rank is not None and estimates["d"][rank] < _LEAST_ORDER:
        text = (
            f"The estimate of d is {estimates['d'][rank]:.2f}. Either the series have next to no "
            "memory, so that the question of cointegration does not arise, or the lags stand in "
            "for it; try fewer."
        )
        notes.append(Note("low_order", text))
    return FcvarRankResult._from(
        prepared.fields(out, notes),
        bootstrap.fields(),
        tests,
        {name: estimates[name] for name in ["d", "b", "loglik"]},
        finding_fields(out, prepared.model.table.names),
        rank=rank,
        cointegrated=is_cointegrated(out),
    )
