"""The bootstrap test of the cointegration rank."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Final, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.stored_model import StoresModel, stored_model_fields
from cointboot._fit.vecm import VecmResult, vecm
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.options import (
    WeightedTestOptions,
)
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._input.signatures import checked, rows_taken_by, takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import ModelResult, SystemTestResult
from cointboot._output.weights import weight_fields
from cointboot._shared.ranks import checked_ranks
from cointboot._shared.stationarity import (
    AdfTests,
    MindsStationarity,
    clearly_stationary,
    missing_trend_note,
    stationarity_notes,
    stationary_fields,
    trend_stationary,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STATISTICS = {"trace": "trace", "max_eigenvalue": "maximum-eigenvalue"}
_BY_RANK: Final = (
    "statistics",
    "pvalues",
    "plain_pvalues",
    "asymptotic_pvalues",
    "critical_values",
    "explosive",
    "failed",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RankResult(StoresModel, SystemTestResult, MindsStationarity):
    """The outcome of `rank_test`. The Series are indexed by the null rank.

    `rank` is the first null that is not rejected, or None if `ranks` left out one that is needed.
    `plain_pvalues` are the p-values before any `refinement`. `explosive` marks nulls whose model
    fails the root check, and `failed` counts the samples that could not be fitted.
    """

    rank: int | None
    statistic: str
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    plain_pvalues: pd.Series[float]
    asymptotic_pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    explosive: pd.Series[bool]
    failed: pd.Series[int]
    eigenvalues: Array

    def fit(
        self,
        rank: int | None = None,
        *,
        normalize: Hashable | Iterable[Hashable] = None,
        beta: Any = None,
        vectors: Any = None,
        alpha: Any = None,
    ) -> VecmResult:
        """The `vecm` of the model that was tested, at the chosen rank unless another is given.

        Examples
        --------
        >>> import cointboot as cb
        >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
        >>> cb.rank_test(data, lags=2, bootstrap=None).fit().rank
        1
        """
        return vecm(self, rank, normalize=normalize, beta=beta, vectors=vectors, alpha=alpha)

    def to_frame(self) -> pd.DataFrame:
        """A row for each null rank."""
        rejected, withheld = self.pvalues <= self.level, self.pvalues.isna().any()
        precision = {"stderr": self.pvalue_stderrs, "draws": self.replications_used}
        return pd.DataFrame(
            {
                "eigenvalue": self.eigenvalues[self.statistics.index],
                "statistic": self.statistics,
                "critical_value": self.critical_values,
                "pvalue": self.pvalues,
                **({"plain_pvalue": self.plain_pvalues} if self.refinement else {}),
                **({} if self.replications_used is None else precision),
                "asymptotic_pvalue": self.asymptotic_pvalues,
                "rejected": rejected.where(self.pvalues.notna()) if withheld else rejected,
            }
        )

    def plot(self, ax: plots.Where = None) -> Figure:
        """The bootstrap and asymptotic distributions of each null's statistic."""
        figure, panels = plots.panels(len(self.statistics), ax=ax)
        for at, (rank, axes) in enumerate(zip(self.statistics.index, panels, strict=True)):
            trends = len(self.series) - rank
            limit = partial(_limit_pvalues, self.statistic, self.deterministic, trends)
            plots.distribution(
                axes,
                self.null_distribution[:, at],
                self.statistics[rank],
                plots.titled(f"Null of rank {rank}", self.pvalues[rank]),
                None if np.isnan(self.asymptotic_pvalues[rank]) else limit,
                critical=self.critical_values[rank],
                level=self.level,
            )
        return figure

    def _report(self) -> Report:
        against = "full rank" if self.statistic == "trace" else "one more"
        facts = self._model_facts() | self._bootstrap_facts()
        facts["Null"] = f"at most this many cointegrating relations, against {against}"
        title = f"Johansen {_STATISTICS[self.statistic]} test of the cointegration rank"
        return Report(title, facts, [Section(self.to_frame())], self._verdict())

    def _report_beside(self, other: Any) -> Report:
        if not isinstance(other, RankResult) or other.statistic == self.statistic:
            missing = "max_eigenvalue" if self.statistic == "trace" else "trace"
            raise InputError(f"beside must be a rank_test with statistic={missing!r}")
        same = (
            self.level == other.level
            and self._options == other._options
            and ModelResult._model_facts(self) == ModelResult._model_facts(other)
            and np.allclose(self.eigenvalues, other.eigenvalues, rtol=1e-9, atol=0)
        )
        if not same:
            raise InputError("beside has other data, another model or another level; use the same")
        trace, largest = (self, other) if self.statistic == "trace" else (other, self)
        tests = {"Trace": trace, "Maximum eigenvalue": largest}
        shown = ["statistic", "critical_value", "pvalue"]
        table = pd.concat([test.to_frame()[shown] for test in tests.values()], axis=1).sort_index()
        table.insert(0, "eigenvalue", self.eigenvalues[table.index])
        facts = self._model_facts()
        if trace._bootstrap_facts() == largest._bootstrap_facts():
            facts |= self._bootstrap_facts()
        else:
            for name, test in tests.items():
                facts |= {f"{k}, {name.lower()}": v for k, v in test._bootstrap_facts().items()}
        facts["Critical values"] = f"at {percent(self.level)}"
        return Report(
            "Johansen tests of the cointegration rank",
            facts,
            [Section(table, groups=("", *(name for name in tests for _ in shown)))],
            " ".join(f"{name}: {test._verdict()}" for name, test in tests.items()),
            tuple(dict.fromkeys([*trace.notes, *largest.notes])),
        )

    def _verdict(self) -> str:
        opening, count = f"At the {percent(self.level)} level", len(self.series)
        if self.pvalues.isna().any():
            return "No tables apply to this model, so choosing the rank needs a bootstrap."
        if self.rank is None:
            outcomes = [
                f"rank {rank} is {'' if pvalue <= self.level else 'not '}rejected"
                for rank, pvalue in self.pvalues.items()
            ]
            return f"{opening} {', '.join(outcomes)}. Choosing the rank needs the nulls from 0 up."
        if self.rank < count and (moot := self._stationary_reading(count, self.rank)):
            return f"{opening} the chosen rank is {self.rank}. But {moot}"
        if self.rank == 0:
            return f"{opening} the chosen rank is 0: there is no evidence of cointegration."
        if self.rank == count:
            return (
                f"{opening} every null is rejected, so the chosen rank is {count}: full rank. The "
                "series look stationary, so the question of cointegration does not arise."
            )
        relations = "1 long-run relation" if self.rank == 1 else f"{self.rank} long-run relations"
        return f"{opening} the chosen rank is {self.rank}: the series share {relations}."


def _limit_pvalues(statistic: str, deterministic: str, trends: int, values: Array) -> list[float]:
    return _core.asymptotic_pvalues(statistic, deterministic, trends, values.tolist())


@takes_options()
def rank_test(
    data: Any,
    *,
    statistic: Literal["trace", "max_eigenvalue"] = "trace",
    ranks: Iterable[int] | Literal["needed"] | None = None,
    **options: Unpack[WeightedTestOptions],
) -> RankResult:
    """Choose the cointegration rank by Johansen's test, with bootstrap p-values.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    statistic
        ``"trace"`` tests each null rank against full rank, ``"max_eigenvalue"`` against one more.
    ranks
        The null ranks to test; all of them by default. ``"needed"`` goes up from 0, and stops after
        the first that is not rejected.

    References
    ----------
    Johansen (1995); Cavaliere, Rahbek and Taylor (2012); Cavaliere, Taylor and Trenkler (2013).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.rank_test(data, lags=2, replications=99, seed=1).statistics.round(1).tolist()
    [48.8, 17.3, 7.1, 0.6]
    """
    bootstrap = bootstrap_of(options)
    return run_rank_test(model_of(data, options), bootstrap, statistic, ranks)


def run_rank_test(
    model: Model,
    bootstrap: Bootstrap,
    statistic: str = "trace",
    ranks: Any = None,
) -> RankResult:
    """`rank_test` of a prepared model."""
    out = run_prepared(model, bootstrap, statistic, ranks)
    index = pd.Index(out["ranks"], name="null_rank")
    by_rank: dict[str, Any] = {
        name: pd.Series(np.asarray(out[name]), index, name=name, copy=False) for name in _BY_RANK
    }
    draws = out["null_distribution"]
    adf = AdfTests(model, out["lags"])
    return RankResult(
        **model.fields(out, further_notes(adf, bootstrap, out)),
        **bootstrap.fields(),
        **by_rank,
        **stationary_fields(clearly_stationary(adf, bool(out["rank"]))),
        **stored_model_fields(model, out["lags"]),
        **weight_fields(out["volatility"], model.table.index, index),
        null_distribution=np.empty((0, len(index))) if draws is None else draws,
        rank=out["rank"],
        statistic=statistic,
        eigenvalues=out["eigenvalues"],
    )


def run_core(
    data: Any, *, statistic: Any = "trace", ranks: Any = None, **options: Any
) -> _core.RankOutput:
    """`rank_test` without the labels, which cost more than a small test."""
    rows = rows_taken_by(rank_test)
    checks.known_options(options, {"statistic", "ranks", *rows}, "rank_test")
    options = checked(options, rows)
    bootstrap = bootstrap_of(options)
    return run_prepared(model_of(data, options), bootstrap, statistic, ranks)


def run_prepared(
    model: Model, bootstrap: Bootstrap, statistic: str, ranks: Any
) -> _core.RankOutput:
    """The core's test of a prepared model."""
    checks.choice("statistic", statistic, _STATISTICS, {"eigen": "max_eigenvalue"})
    ranks = checked_ranks(ranks)
    with bootstrap.running() as run:
        return _core.rank_test(model.core, bootstrap.core, run, statistic, ranks)


def further_notes(adf: AdfTests, bootstrap: Bootstrap, out: _core.RankOutput) -> list[Note]:
    """The notes that follow the data's and the core's."""
    return [*bootstrap.notes, *_reading_notes(adf, out, bootstrap.level)]


def _reading_notes(adf: AdfTests, out: _core.RankOutput, level: float) -> list[Note]:
    """What the chosen rank does and does not mean."""
    rank, notes = out["rank"], []
    if rank is None:
        return []
    nulls = zip(out["ranks"], out["pvalues"], strict=True)
    if later := [str(null) for null, pvalue in nulls if null > rank and pvalue <= level]:
        text = (
            f"The sequence stops at rank {rank}, the first null that is not rejected, although a "
            f"higher null ({', '.join(later)}) is rejected."
        )
        notes.append(Note("later_rejection", text))
    if rank == len(adf.model.table.names):
        text = (
            "Full rank means that every series is stationary by itself, or that the model is "
            "misspecified. It does not mean that the series are cointegrated."
        )
        notes.append(Note("full_rank", text))
    elif rank:
        notes += stationarity_notes(adf)
    elif trending := trend_stationary(adf):
        notes.append(missing_trend_note(trending))
    return notes
