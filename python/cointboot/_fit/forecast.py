"""Forecasts of a fitted model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._fit.bands import BandResult, bands_of, takes_band_options
from cointboot._fit.estimates import Fit
from cointboot._input import checks
from cointboot._input.data import Array, Table
from cointboot._input.future import coming_labels, coming_values, given_paths
from cointboot._input.options import BandOptions
from cointboot._input.seasons import with_coming_seasons
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent

# A plot shows `_PAST` past rows for each step ahead, and at least `_LEAST_PAST` rows.
_PAST, _LEAST_PAST = 4, 24


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ForecastResult(BandResult):
    """Forecasts of the levels, a row for each coming date and a column for each series.

    `stderr` is analytic, and takes the coefficients as known. `lower` and `upper` allow for their
    uncertainty too, and do not assume normal errors. `given` has any paths that were imposed.
    """

    steps: int
    mean: pd.DataFrame
    stderr: pd.DataFrame
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    given: pd.DataFrame | None = None
    _past: pd.DataFrame

    def _of(self, series: str) -> pd.DataFrame:
        parts = {"mean": self.mean, "stderr": self.stderr, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame({name: x[series] for name, x in parts.items() if x is not None})

    def to_frame(self) -> pd.DataFrame:
        """A row for each series and date."""
        return pd.concat({series: self._of(series) for series in self.series}, names=["series"])

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each series' recent past, its forecast and its band."""
        figure, panels = plots.panels(len(self.series), ax=ax)
        time, last = plots.time_axis(self._past.index.append(self.mean.index)), len(self._past) - 1
        for axes, name in zip(panels, self.series, strict=True):
            past = self._past[name].to_numpy()
            # The paths start at the last observation, so that they join it.
            paths = {key: np.r_[past[-1], path] for key, path in self._of(name).items()}
            axes.plot(time[: last + 1], past, color="0.2", label="data")
            axes.plot(time[last:], paths["mean"], color="C0", label="forecast")
            if "lower" in paths:
                label = f"{percent(self.coverage)} band"
                plots.band(axes, time[last:], paths["lower"], paths["upper"], label)
            if self.given is not None and (own := self.given[name]).notna().any():
                axes.plot(time[last + 1 :], own, "o", color="C3", markersize=4, label="given")
                axes.legend(frameon=False)
            axes.set_title(plots.plain(name))
            plots.short_dates(axes)
        panels[0].legend(frameon=False)
        return figure

    def _report(self) -> Report:
        sections = [Section(self._of(series), series) for series in self.series]
        verdict = "The standard errors take the coefficients as known."
        if self.bootstrap:
            verdict += " The bounds allow for their uncertainty too."
        facts = self._facts()
        if self.given is not None and len(names := self.given.dropna(axis=1, how="all").columns):
            facts["Given"] = f"values of {', '.join(names)}, by the least shocks of all kinds"
        return Report("Forecasts", facts, sections, verdict)


def forecast_fields(
    out: _core.Output, bounds: Sequence[Array] | None, table: Table, dates: pd.Index[Any]
) -> dict[str, Any]:
    """The labelled forecasts of a VECM or an FCVAR, and the past rows that their plot shows."""
    lower, upper = bounds or (None, None)
    paths = {"mean": out["mean"], "stderr": out["standard_errors"], "lower": lower, "upper": upper}
    past = table.take(slice(-max(_PAST * len(dates), _LEAST_PAST), None))
    return {
        name: None if x is None else pd.DataFrame(x.reshape(len(dates), -1), dates, table.names)
        for name, x in paths.items()
    } | {"steps": len(dates), "_past": pd.DataFrame(past.values, past.index, past.names, copy=True)}


class WithForecasts(Fit):
    @takes_band_options
    def forecast(
        self,
        steps: int = 8,
        *,
        given: Any = None,
        exog: Any = None,
        restricted_exog: Any = None,
        coverage: float = 0.9,
        **options: Unpack[BandOptions],
    ) -> ForecastResult:
        """Forecast the levels `steps` rows past the last, with bands.

        The dates, the seasons and the trend go on from the data. A weighted fit keeps the
        volatility of its last rows.

        Parameters
        ----------
        given
            The coming levels of some series, as a frame or a dict; blanks are free. The forecast
            takes the least shocks that deliver them (Waggoner and Zha 1999).
        exog, restricted_exog
            The coming values of the model's regressors. A dated frame is read at the coming
            dates, and anything else has a row for each step.
        coverage
            The share of samples in which each bound pair should hold the outcome.

        References
        ----------
        Lütkepohl (2005); Pascual, Romo and Ruiz (2004).

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.forecast(4, replications=99, seed=1).mean.index[-1]
        Period('1988Q3', 'Q-DEC')
        """
        model, bands = self._model(), bands_of(coverage, options)
        table, steps = model.table, checks.integer("steps", steps, 1)
        checks.path_length("steps", steps, len(table.names))
        dates, notes = coming_labels(table.index, steps)
        with_future, on_seasons = with_coming_seasons(table, dates)
        model = replace(model, table=with_future)
        outside = coming_values(exog, "exog", self.exog, dates)
        inside = coming_values(restricted_exog, "restricted_exog", self.restricted_exog, dates)
        paths = None if given is None else given_paths(given, table.names, dates)
        with bands.bootstrap.running() as run:
            fit = self._arguments()
            out = _core.forecast(model.core, fit, bands.core, run, steps, outside, inside, paths)
        band = out["band"]
        return ForecastResult._from(
            bands.fields(self, band, [*notes, *on_seasons, *out["notes"]]),
            forecast_fields(out, band and [band["lower"], band["upper"]], table, dates),
            given=None if paths is None else pd.DataFrame(paths, dates, table.names),
        )
