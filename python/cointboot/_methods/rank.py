"""The bootstrap test of the cointegration rank."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.stored_model import StoresModel, stored_model_fields
from cointboot._fit.vecm import VecmResult, vecm
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.options import WeightedTestOptions
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._input.signatures import checked, rows_taken_by, takes_options
from cointboot._output import plots
from cointboot._output.outcomes import (
    column,
    entry,
    plot_distributions,
    series_fields,
)
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import ModelResult, SystemTestResult
from cointboot._output.weights import weight_fields
from cointboot._shared.finding import (
    WithRank,
    finding_fields,
    is_cointegrated,
    relations_in_words,
)
from cointboot._shared.ranks import checked_ranks, rank_pvalues

STATISTICS = {
    "trace": "Johansen trace",
    "max_eigenvalue": "Johansen maximum-eigenvalue",
    "symmetric": "Symmetric trace",
}
_SYMMETRIC = (
    "the mean of the trace statistics forwards and backwards in time, which has no tables; the "
    "eigenvalues are the forward ones"
)
_RESTATED = (
    "not those of a table: they allow for the sample's length, and for how well other lag orders "
    "fit these data"
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RankResult(StoresModel, SystemTestResult, WithRank):
    """The outcome of `rank_test`. The Series are indexed by the null rank.

    `rank` is the first null that is not rejected, or None if `ranks` left out one that is needed.
    `cointegrated` is whether a relation is shown that is not just a stationary series.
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
        frame, rejected = super().to_frame(), self.pvalues <= self.level
        frame.insert(0, "eigenvalue", self.eigenvalues[frame.index])
        if self.replications_used is not None:
            frame.insert(frame.shape[1] - 1, "stderr", self.pvalue_stderrs)
            frame.insert(frame.shape[1] - 1, "draws", self.replications_used)
        withheld = self.pvalues.isna()
        return frame.assign(rejected=rejected.mask(withheld) if withheld.any() else rejected)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap and asymptotic distributions of each null's statistic."""
        limit = partial(_core.asymptotic_pvalues, self.statistic, self.deterministic)
        limits = [
            None if np.isnan(pvalue) else partial(limit, len(self.series) - rank)
            for rank, pvalue in zip(self.pvalues.index, self.asymptotic_pvalues, strict=True)
        ]
        titles = [f"Null of rank {rank}" for rank in self.pvalues.index]
        return plot_distributions(self, titles, ax, limits=limits)

    def _report(self) -> Report:
        against = "one more" if self.statistic == "max_eigenvalue" else "full rank"
        facts = self._model_facts() | self._bootstrap_facts()
        facts["Null"] = f"at most this many cointegrating relations, against {against}"
        if self.statistic == "symmetric":
            facts["Statistic"] = _SYMMETRIC
        elif self.lag_criterion == "auto" and self.bootstrap and self.critical_values.notna().any():
            facts["Critical values"] = _RESTATED
        title = f"{STATISTICS[self.statistic]} test of the cointegration rank"
        return Report(title, facts, [Section(self.to_frame())], self._verdict())

    def _report_beside(self, other: Any) -> Report:
        if "symmetric" in (self.statistic, getattr(other, "statistic", None)):
            raise InputError("beside does not take the symmetric statistic; leave it out")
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
        chosen = f"{opening} the chosen rank is {self.rank}"
        if self.rank == count and not (self.cointegrated or self.omitted_drift):
            chosen = f"{opening} every null is rejected, so the chosen rank is {count}: full rank."
            if self.undecided:
                return (
                    f"{chosen} That is inconclusive, since a unit root is not rejected in "
                    f"{', '.join(self.undecided)}: the model is likely to be wrong."
                )
            if not self.trend_stationary:
                calm = "The series look stationary"
                return f"{chosen} {calm}, so the question of cointegration does not arise."
            return f"{chosen} But {self._reading(count)}"
        if reading := self._reading(count, self.rank > 0):
            conflict = " A stationary series would add one to the rank, so the findings conflict."
            return f"{chosen}. But {reading}{conflict * (self.rank == 0 and bool(self.stationary))}"
        if self.rank == 0:
            return f"{chosen}: there is no evidence of cointegration."
        return f"{chosen}: the series share {relations_in_words(self.rank)}."


@takes_options()
def rank_test(
    data: Any,
    *,
    statistic: Literal["trace", "max_eigenvalue", "symmetric"] = "trace",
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
        ``"symmetric"`` is the mean of the trace statistics forwards and backwards in time, and has
        more power.
    ranks
        The null ranks to test; all of them by default. ``"needed"`` goes up from 0, and stops after
        the first that is not rejected.

    References
    ----------
    Johansen (1995); Cavaliere, Rahbek and Taylor (2014); Cavaliere, Taylor and Trenkler (2015);
    Leybourne, Kim and Newbold (2008).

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
    nulls = out["tests"].values()
    tests = series_fields(RankResult, out["tests"], "null_rank")
    index = tests["pvalues"].index
    return RankResult._from(
        out,
        model.fields(out, bootstrap.notes),
        bootstrap.fields(),
        tests,
        {
            x: pd.Series(column(nulls, x), index, name=x, copy=False)
            for x in ["explosive", "failed"]
        },
        finding_fields(out, model.table.names),
        stored_model_fields(model, out["lags"]),
        weight_fields([null["volatility"] for null in nulls], model, index),
        statistic=statistic,
        cointegrated=is_cointegrated(out),
    )


def pvalues_for_study(
    data: Any, *, statistic: Any = "trace", ranks: Any = None, **options: Any
) -> dict[str, float]:
    """What `study` records of `rank_test`. A result's labels cost more than a small test."""
    rows = rows_taken_by(rank_test)
    checks.known_options(options, {"statistic", "ranks", *rows}, "rank_test")
    options = checked(options, rows)
    bootstrap = bootstrap_of(options)
    out = run_prepared(model_of(data, options), bootstrap, statistic, ranks, "none")
    pvalues, asymptotic = (
        {rank: entry(null, name) for rank, null in out["tests"].items()}
        for name in ["pvalue", "asymptotic_pvalue"]
    )
    return rank_pvalues(out["rank"], pvalues, asymptotic)


def checked_statistic(statistic: str) -> str:
    checks.choice("statistic", statistic, STATISTICS, {"eigen": "max_eigenvalue"})
    return statistic


def run_prepared(
    model: Model, bootstrap: Bootstrap, statistic: str, ranks: Any, reading: _core.Reading = "whole"
) -> _core.Output:
    """The core's output for a prepared model. Its `tests` are labelled by the null rank."""
    statistic, ranks = checked_statistic(statistic), checked_ranks(ranks)
    with bootstrap.running() as run:
        return _core.rank_test(model.core, bootstrap.core, run, statistic, ranks, reading)
