"""Impulse responses, variance decompositions and the long-run effects of shocks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, Unpack

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.bands import BandResult, Bands, bands_of, takes_band_options
from cointboot._fit.estimates import Fit
from cointboot._fit.shocks import effects_of, shocks_in_words
from cointboot._fit.structure import StructureResult, shock_places
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.options import BandOptions
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, with_bounds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
        return super()._facts() | {"Shocks": shocks_in_words(self)}

    def _plot(
        self, values: Array, title: str, ax: plots.Where, series: Any, shocks: Any
    ) -> tuple[plots.Figure, list[list[Axes]]]:
        every, steps = list(range(len(self.series))), self._horizons(values)
        rows = every if series is None else checks.columns("series", series, list(self.series))
        columns = every if shocks is None else shock_places("shocks", shocks, self.shock_names)
        figure, grid = plots.grid(len(rows), ax, len(columns))
        for i, panels in zip(rows, grid, strict=True):
            for j, axes in zip(columns, panels, strict=True):
                if self.lower is not None and self.upper is not None:
                    plots.band(axes, steps, self.lower[:, i, j], self.upper[:, i, j])
                axes.plot(steps, values[:, i, j], color="C0")
                axes.axhline(0, color="0.4", linewidth=0.6)
            panels[0].set_ylabel(plots.plain(self.series[i]))
        for j, top, bottom in zip(columns, grid[0], grid[-1], strict=True):
            name = self.shock_names[j]
            heading = name.capitalize() if name == f"shock {j + 1}" else f"Shock: {name}"
            top.set_title(plots.plain(heading), fontsize="medium")
            bottom.set_xlabel("horizon")
            bottom.locator_params(axis="x", integer=True)
        if ax is None:
            figure.suptitle(title + (f", with {self.coverage:.0%} bands" if self.bootstrap else ""))
        return figure, grid


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IrfResult(ShockResult):
    """`responses[h, i, j]` is the level of series i, h periods after shock j."""

    responses: Array
    cumulative: bool = False

    def to_frame(self) -> pd.DataFrame:
        """A row for each horizon, series and shock."""
        return self._frame("response", self.responses)

    def plot(
        self, ax: plots.Where = None, *, series: Any = None, shocks: Any = None
    ) -> plots.Figure:
        """A row of panels for each of the `series`, and a column for each of the `shocks`."""
        return self._plot(self.responses, self._title(), ax, series, shocks)[0]

    def _title(self) -> str:
        return "Cumulative impulse responses" if self.cumulative else "Impulse responses"

    def _report(self) -> Report:
        sections = self._sections("response", self.responses, "Response of {} to a shock in")
        kind = "running sums of the responses" if self.cumulative else "responses"
        verdict = f"These are {kind} of the levels. to_frame() has every horizon."
        return Report(self._title(), self._facts(), sections, verdict)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FevdResult(ShockResult):
    """`shares[h - 1, i, j]` is shock j's share in the variance of series i's h-step error."""

    shares: Array

    def to_frame(self) -> pd.DataFrame:
        """A row for each horizon, series and shock."""
        return self._frame("share", self.shares)

    def plot(
        self, ax: plots.Where = None, *, series: Any = None, shocks: Any = None
    ) -> plots.Figure:
        """A row of panels for each of the `series`, and a column for each of the `shocks`."""
        title = "Shares of the forecast error's variance"
        figure, grid = self._plot(self.shares, title, ax, series, shocks)
        for axes in chain(*grid):
            axes.set_ylim(0, 1)
        return figure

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
        shocks: Literal["cholesky", "unit", "generalized", "permanent"]
        | StructureResult = "cholesky",
        *,
        order: Iterable[Hashable] | None = None,
        cumulative: bool = False,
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
            Or the result of `identify`.
        order
            All the series, in the order of the Cholesky or permanent shocks. By default the fit's.
        cumulative
            Sum each response up to its horizon, as from a rate of inflation to the price level.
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
        cumulative = checks.flag("cumulative", cumulative)
        kind = "cumulative" if cumulative else "levels"
        values, fields = self._paths(kind, horizon, shocks, order, bands_of(coverage, options))
        return IrfResult._from(fields, responses=values, cumulative=cumulative)

    @takes_band_options
    def fevd(
        self,
        horizon: int = 20,
        shocks: Literal["cholesky", "generalized", "permanent"] | StructureResult = "cholesky",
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
        values, fields = self._paths("shares", horizon, shocks, order, bands_of(coverage, options))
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
        self, kind: str, horizon: int, shocks: Any, order: Iterable[Hashable] | None, bands: Bands
    ) -> tuple[Array, dict[str, Any]]:
        out, fields = effects_of(self, kind, horizon, shocks, order, bands)
        band, shape = out["band"], (-1, len(self.series), len(self.series))
        fields |= {side: band[side].reshape(shape) if band else None for side in ["lower", "upper"]}
        fields |= bands.fields(self, band, out["notes"]) | {"horizon": horizon}
        return out["values"].reshape(shape), fields
