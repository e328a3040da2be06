"""The fitted vector error-correction model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._fit import summary
from cointboot._fit.diagnostics import WithDiagnostics
from cointboot._fit.discovery import WithDiscovery
from cointboot._fit.estimates import Fit, estimate_fields
from cointboot._fit.forecast import WithForecasts
from cointboot._fit.granger import WithGranger
from cointboot._fit.history import WithHistory
from cointboot._fit.intervals import WithIntervals
from cointboot._fit.residual_plot import WithResidualPlot
from cointboot._fit.restrictions import restrictions_of
from cointboot._fit.spread import WithSpread
from cointboot._fit.stability import WithStability
from cointboot._fit.stored_model import (
    StoresModel,
    hypothesis_for,
    model_to_fit,
    stored_model_fields,
)
from cointboot._fit.structure import WithStructure
from cointboot._input import checks
from cointboot._input.options import FitOptions
from cointboot._input.prepared import Model
from cointboot._input.signatures import takes_options
from cointboot._output import plots
from cointboot._output.report import Report
from cointboot._output.weights import weight_fields
from cointboot._progress import QUIET


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VecmResult(
    WithIntervals,
    WithForecasts,
    WithStructure,
    WithHistory,
    WithDiscovery,
    WithDiagnostics,
    WithGranger,
    WithStability,
    WithResidualPlot,
    WithSpread,
):
    """The model dX(t) = alpha beta' Z1(t) + sum of gamma[i] dX(t-1-i) + phi d(t) + e(t).

    Z1(t) holds X(t-1) and the restricted terms, and `relations` is beta' Z1(t). Rows of `alpha`,
    `phi` and each `gamma` are equations. Standard errors are asymptotic, and 0 for what is imposed.
    `roots` are the eigenvalues of the companion matrix: stable ones lie inside the unit circle.
    `initial` holds the rows that start the lags. The criteria are (-2 loglik + penalty) / nobs.
    """

    @property
    def fitted(self) -> pd.DataFrame:
        """The levels as the model predicts them one row ahead: the data less the residuals."""
        return self.residuals.rsub(self._model().table.values[self.lags :])

    @property
    def pi(self) -> pd.DataFrame:
        """Alpha times beta': a row an equation, and a column for each row of beta."""
        return self.alpha @ self.beta.T

    def to_frame(self) -> pd.DataFrame:
        """Every coefficient and its standard error, by matrix, row and column."""
        return summary.coefficients(summary.matrices(self) | {"phi": (self.phi, self.phi_stderr)})

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The relations over time, and the roots in the unit circle.

        Parameters
        ----------
        ax
            Axes to draw on, one for each panel; by default a new figure.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> len(fit.plot().axes)
        2
        """
        figure, [*panels, circle] = plots.panels(self.rank + 1, ax=ax)
        for axes, name, on in zip(panels, self.relations, self.normalize, strict=True):
            axes.plot(plots.time_axis(self.relations.index), self.relations[name])
            axes.set_title(plots.plain(f"{str(name).capitalize()}, normalised on {on}"))
            plots.short_dates(axes)
        angles = np.linspace(0, 2 * np.pi, 200)
        circle.plot(np.cos(angles), np.sin(angles), color="0.6")
        circle.scatter(self.roots.real, self.roots.imag, zorder=3)
        circle.set(aspect="equal", title="Roots of the companion matrix")
        return figure

    def _report(self) -> Report:
        facts = self._model_facts() | {
            "Fit": summary.likelihood_in_words(self),
            "Roots": f"largest moduli {', '.join(f'{size:.3f}' for size in abs(self.roots[:8]))}",
        }
        facts |= summary.relation_facts(self)
        if self.rank:
            facts["Half-life"] = summary.half_lives(self.half_life)
        if (shown := summary.lags_shown(self)) < len(self.gamma):
            facts["Short run"] = (
                f"{shown} of {len(self.gamma)} lagged differences shown; to_frame() has them all"
            )
        sections = [*summary.long_run_sections(self), *summary.short_run_sections(self)]
        trends = len(self.series) - self.rank
        verdict = f"Long-run relations: {self.rank}. Common stochastic trends: {trends}."
        return Report(
            f"Vector error-correction model of rank {self.rank}", facts, sections, verdict
        )


def fitted(
    model: Model,
    out: _core.Output,
    *,
    normalize: list[int] | None = None,
    restrictions: _core.Restrictions | None = None,
) -> VecmResult:
    """Labels a fit that the core returned, and records its normalisation and restrictions."""
    table, lags = model.table, out["lags"]
    return VecmResult._from(
        out,
        model.fields(out),
        estimate_fields(out, table, out["beta_names"]),
        weight_fields([out["volatility"]], model),
        stored_model_fields(model, lags),
        initial=pd.DataFrame(table.values[:lags], table.index[:lags], table.names, copy=True),
        _normalize_rows=normalize,
        _restrictions=None if restrictions is None else deepcopy(dict(restrictions)),
    )


@takes_options(lags={"default": "bic"})
def vecm(
    data: Any,
    rank: int | None = None,
    *,
    normalize: Hashable | Iterable[Hashable] = None,
    beta: Any = None,
    vectors: Any = None,
    alpha: Any = None,
    **options: Unpack[FitOptions],
) -> VecmResult:
    """Fit the vector error-correction model at a cointegration rank, by maximum likelihood.

    Restrictions are written as in `restriction_test`. Here they may also just identify the
    relations, which leaves the likelihood as it is.

    Parameters
    ----------
    data, rank
        The series and the rank. A fit or a rank test in place of the series brings its model, and
        its rank and restrictions unless others are given.
    normalize
        A series for each relation: beta is the identity in their rows. By default the first `rank`.
        Under restrictions each relation has a 1 in its row, and those zeros that cost nothing.
    beta
        A restriction that every vector obeys, such as ``"lrm + lry = 0"``.
    vectors
        A list with a restriction for each of the first vectors; the rest are free.
    alpha
        A restriction on every column of alpha: ``"ibo = 0"`` is weak exogeneity. A number in
        brackets, counted from 1, restricts one column: ``"ibo[2] = 0"`` says that ibo does not
        adjust to the second relation.

    References
    ----------
    Johansen (1995).

    Examples
    --------
    >>> import cointboot as cb
    >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
    >>> fit.beta["relation 1"].round(2).tolist()
    [1.0, -0.98, 5.41, -4.16]
    """
    default_order = {} if isinstance(data, StoresModel) else {"lags": "bic"}
    model, rank = model_to_fit(data, rank, {**default_order, **options})
    hypothesis, notes = hypothesis_for(data, beta=beta, vectors=vectors, alpha=alpha)
    restrictions = None
    if any(value is not None for value in hypothesis.values()):
        restrictions = restrictions_of(model, **hypothesis)
    if normalize is None and isinstance(data, Fit) and data._normalize_rows and rank == data.rank:
        normalize = data.normalize
    fit = run_vecm(model, rank, normalize, restrictions)
    if not isinstance(data, StoresModel):
        return fit
    return replace(
        fit, lag_criterion=data.lag_criterion, max_lags=data.max_lags, notes=(*fit.notes, *notes)
    )


def run_vecm(
    model: Model,
    rank: int,
    normalize: Hashable | Iterable[Hashable] = None,
    restrictions: _core.Restrictions | None = None,
) -> VecmResult:
    """`vecm` of a prepared model."""
    rows = None if normalize is None else checks.columns("normalize", normalize, model.beta_names())
    which: _core.FitArguments = {"rank": rank, "normalize": rows, "restrictions": restrictions}
    out = _core.vecm(model.core, QUIET, which)
    return fitted(model, out, normalize=rows, restrictions=restrictions)
