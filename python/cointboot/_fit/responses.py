"""Impulse responses, variance decompositions and the long-run effects of shocks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.bands import BandResult, bands_of, takes_band_options
from cointboot._fit.estimates import Fit
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.options import BandOptions
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, with_bounds

_SHOCKS = {
    "cholesky": "uncorrelated, of one standard deviation, recursive in the order {order}",
    "unit": "one unit in one equation's error",
    "generalized": "one standard deviation in one error, with what goes with it in the others",
    "permanent": "uncorrelated, permanent and transitory, each kind recursive in the order {order}",
}
_FOREIGN = {"orth": "cholesky", "orthogonal": "cholesky", "generalised": "generalized"}
# A summary shows these horizons, and the last.
_SHOWN = [0, 1, 2, 4, 8, 12]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShockResult(BandResult):
    """Paths by horizon, series and shock. `shock_names` labels the last axis."""

    horizon: int
    shocks: str
    shock_names: tuple[str, ...]
    order: tuple[str, ...] | None
    lower: Array | None
    upper: Array | None

    def _horizons(self, values: Array) -> range:
        return range(self.horizon + 1 - len(values), self.horizon + 1)

    def _frame(self, name: str, values: Array) -> pd.DataFrame:
        labels = [self._horizons(values), self.series, self.shock_names]
        index = pd.MultiIndex.from_product(labels, names=["horizon", "series", "shock"])
        columns = {name: values, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame({key: x.ravel() for key, x in columns.items() if x is not None}, index)

    def _sections(self, name: str, values: Array, caption: str) -> list[Section]:
        frame = self._frame(name, values).query("horizon in @_SHOWN or horizon == @self.horizon")
        sections = []
        for series in self.series:
            rows = frame.xs(series, level="series")
            table = with_bounds(rows[name], rows.get("lower"), rows.get("upper")).unstack("shock")
            sections.append(Section(table[list(self.shock_names)], caption.format(series), True))
        return sections

    def _facts(self) -> dict[str, str]:
        shocks = _SHOCKS[self.shocks].format(order=", ".join(self.order or ()))
        return super()._facts() | {"Shocks": shocks}

    def _plot(
        self, values: Array, title: str, ax: plots.Where, limits: tuple[int, int] | None = None
    ) -> plots.Figure:
        count, steps = len(self.series), self._horizons(values)
        figure, grid = plots.grid(count, ax)
        for i, j in np.ndindex(count, count):
            axes = grid[i][j]
            if self.lower is not None and self.upper is not None:
                plots.band(axes, steps, self.lower[:, i, j], self.upper[:, i, j])
            axes.plot(steps, values[:, i, j], color="C0")
            axes.axhline(0, color="0.4", linewidth=0.6)
            if limits:
                axes.set_ylim(limits)
        for at in range(count):
            grid[0][at].set_title(plots.plain(f"Shock: {self.shock_names[at]}"), fontsize="medium")
            grid[at][0].set_ylabel(plots.plain(self.series[at]))
            grid[-1][at].set_xlabel("horizon")
            grid[-1][at].locator_params(axis="x", integer=True)
        if ax is None:
            figure.suptitle(title + (f", with {self.coverage:.0%} bands" if self.bootstrap else ""))
        return figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IrfResult(ShockResult):
    """`responses[h, i, j]` is the level of series i, h periods after shock j."""

    responses: Array

    def to_frame(self) -> pd.DataFrame:
        """A row for each horizon, series and shock."""
        return self._frame("response", self.responses)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """A row of panels for each series, and a column for each shock."""
        return self._plot(self.responses, "Impulse responses", ax)

    def _report(self) -> Report:
        sections = self._sections("response", self.responses, "Response of {} to a shock in")
        verdict = "These are responses of the levels. to_frame() has every horizon."
        return Report("Impulse responses", self._facts(), sections, verdict)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FevdResult(ShockResult):
    """`shares[h - 1, i, j]` is shock j's share in the variance of series i's h-step error."""

    shares: Array

    def to_frame(self) -> pd.DataFrame:
        """A row for each horizon, series and shock."""
        return self._frame("share", self.shares)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """A row of panels for each series, and a column for each shock."""
        return self._plot(self.shares, "Shares of the forecast error's variance", ax, (0, 1))

    def _report(self) -> Report:
        sections = self._sections("share", self.shares, "Variance of {} that is due to")
        largest = (
            f"{name}: {self.shock_names[int(row.argmax())]} ({cell(float(row.max()))})"
            for name, row in zip(self.series, self.shares[-1], strict=True)
        )
        verdict = f"The largest shares after {self.horizon} steps are, for {'; '.join(largest)}."
        return Report("Forecast error variance decomposition", self._facts(), sections, verdict)


class WithResponses(Fit):
    @takes_band_options
    def irf(
        self,
        horizon: int = 20,
        shocks: Literal["cholesky", "unit", "generalized", "permanent"] = "cholesky",
        *,
        order: Iterable[Hashable] | None = None,
        coverage: float = 0.9,
        **options: Unpack[BandOptions],
    ) -> IrfResult:
        """The responses of the levels to each shock, from impact to `horizon`, with bands.

        Parameters
        ----------
        shocks
            ``"cholesky"``: uncorrelated, and none moves an earlier series on impact. ``"unit"``:
            one unit in one error. ``"generalized"``: one standard deviation in one error, and what
            goes with it in the others (Pesaran and Shin 1998). ``"permanent"``: one for each common
            trend, then a transitory one for each relation (King, Plosser, Stock and Watson 1991).
        order
            All the series, in the order of the Cholesky or permanent shocks. By default the fit's.
        coverage
            The share of samples in which each bound pair should hold the true response.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.irf(8, replications=99, seed=1).responses.shape
        (9, 4, 4)
        """
        horizon = checks.integer("horizon", horizon, 0)
        values, fields = self._paths(horizon, shocks, order, coverage, options, shares=False)
        return IrfResult._from(fields, responses=values)

    @takes_band_options
    def fevd(
        self,
        horizon: int = 20,
        shocks: Literal["cholesky", "generalized", "permanent"] = "cholesky",
        *,
        order: Iterable[Hashable] | None = None,
        coverage: float = 0.9,
        **options: Unpack[BandOptions],
    ) -> FevdResult:
        """Each shock's share in the variance of forecasts 1 to `horizon` steps ahead, with bands.

        The parameters are those of `irf`. Generalised shocks overlap, so their shares are scaled
        to sum to 1.

        References
        ----------
        Lütkepohl (2005); Pesaran and Shin (1998).

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.fevd(8, replications=99, seed=1).shares.shape
        (8, 4, 4)
        """
        horizon = checks.integer("horizon", horizon, 1)
        values, fields = self._paths(horizon, shocks, order, coverage, options, shares=True)
        return FevdResult._from(fields, shares=values)

    @property
    def long_run_impact(self) -> pd.DataFrame:
        """The lasting effect on each series, a row each, of a unit shock to each equation."""
        impact = self._long_run_effects()["impact"]
        if impact is None:
            raise InputError(
                "the fitted model is I(2), so the effects of shocks grow without bound; difference "
                "the smoothest series, or change the rank"
            )
        return pd.DataFrame(impact, list(self.series), list(self.series))

    @property
    def half_life(self) -> pd.Series[float]:
        """The periods until a typical shock to each relation has halved; infinite if never."""
        periods: Array = self._long_run_effects()["half_lives"]
        return pd.Series(periods, self.beta.columns, name="half_life")

    def _long_run_effects(self) -> _core.Output:
        alpha, beta, sigma = (frame.to_numpy() for frame in [self.alpha, self.beta, self.sigma])
        gammas = [gamma.to_numpy() for gamma in self.gamma]
        return _core.long_run_effects(alpha, beta, gammas, sigma, self.nobs)

    def _paths(
        self,
        horizon: int,
        shocks: str,
        order: Iterable[Hashable] | None,
        coverage: float,
        options: Mapping[str, Any],
        *,
        shares: bool,
    ) -> tuple[Array, dict[str, Any]]:
        checks.choice("shocks", shocks, _SHOCKS, _FOREIGN)
        series, bands, places = list(self.series), bands_of(coverage, options), None
        if order is not None:
            names = checks.listed("order", order)
            places = [checks.column("an entry of order", name, series) for name in names]
        model, fit = self._model().core, self._arguments()
        with bands.bootstrap.running() as run:
            out = _core.responses(model, fit, bands.core, run, horizon, shocks, places, shares)
        band, shape = out["band"], (-1, len(series), len(series))
        shock_names, recursion = series, None
        if shocks in ("cholesky", "permanent"):
            recursion = tuple(series[j] for j in places or range(len(series)))
        if shocks == "permanent":
            shock_names = [f"permanent {j + 1}" for j in range(len(series) - self.rank)]
            shock_names += [f"transitory {j + 1}" for j in range(self.rank)]
        return out["values"].reshape(shape), bands.fields(self, band, out["notes"]) | {
            "horizon": horizon,
            "shocks": shocks,
            "shock_names": tuple(shock_names),
            "order": recursion,
            "lower": band["lower"].reshape(shape) if band else None,
            "upper": band["upper"].reshape(shape) if band else None,
        }
