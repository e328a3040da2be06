"""Price discovery: which of several markets for one asset leads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Unpack

import pandas as pd

from cointboot import _core
from cointboot._fit.bands import BandResult, bands_of, takes_band_options
from cointboot._fit.estimates import Fit
from cointboot._input.options import BandOptions
from cointboot._output import plots
from cointboot._output.report import Report, Section, with_bounds

_SHARES = {
    "component": "component share",
    "information_lower": "least information share",
    "information_upper": "most information share",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiscoveryResult(BandResult):
    """The outcome of `fit.price_discovery`.

    `component_shares` are the prices' weights in the common trend. `information_shares` has the
    least and the most of each price's share in the trend's variance, over the orders of the prices.
    `intervals` has all three with their bootstrap bounds, a row for each share and price.
    """

    component_shares: pd.Series[float]
    information_shares: pd.DataFrame
    intervals: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        return self.intervals

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The component shares and the ranges of the information shares, with their intervals."""
        figure, panels = plots.panels(2, ax=ax)
        component, least, most = (self.intervals.loc[share][::-1] for share in _SHARES)
        names = [plots.plain(name) for name in component.index]
        for axes, low, high in zip(panels, [component, least], [component, most], strict=True):
            if self.bootstrap:
                axes.hlines(names, low["lower"], high["upper"], color="C0", linewidth=1)
            axes.hlines(names, low["estimate"], high["estimate"], color="C0", linewidth=6)
            axes.plot(low["estimate"], names, "o", high["estimate"], names, "o", color="C0")
            axes.axvline(1 / len(names), color="0.4", linewidth=0.6)
            axes.margins(y=0.3)
        panels[0].set_title("Component shares")
        panels[1].set_title("Information shares, over the orders")
        return figure

    def _verdict(self) -> str:
        least, most = (self.intervals.loc[f"information_{side}"] for side in ["lower", "upper"])
        name = str(self.information_shares["lower"].idxmax())

        def leads(low: str, high: str) -> bool:
            return bool(least[low][name] > most[high].drop(name).max())

        if not leads("estimate", "estimate"):
            return "No price leads in every order: the ranges of the information shares overlap."
        verdict = f"In every order, {name} has the largest information share."
        if self.bootstrap and not leads("lower", "upper"):
            verdict += " But its interval overlaps another's, so the lead is not certain."
        return verdict

    def _report(self) -> Report:
        parts = {title: self.intervals.loc[share] for share, title in _SHARES.items()}
        table = {
            title: with_bounds(x["estimate"], x.get("lower"), x.get("upper"))
            for title, x in parts.items()
        }
        return Report(
            "Price discovery", self._facts(), [Section(pd.DataFrame(table))], self._verdict()
        )


class WithDiscovery(Fit):
    @takes_band_options
    def price_discovery(
        self, *, coverage: float = 0.9, **options: Unpack[BandOptions]
    ) -> DiscoveryResult:
        """How much each price contributes to the one trend that they share.

        The rank must be one less than the number of prices.

        Parameters
        ----------
        coverage
            The share of samples in which each interval should hold the true share.

        References
        ----------
        Hasbrouck (1995), Gonzalo and Granger (1995).

        Examples
        --------
        >>> import cointboot as cb
        >>> prices = cb.simulate(cb.Process(alpha=[-0.1, 0.4], beta=[1, -1]), 500, seed=1)
        >>> cb.vecm(prices, 1).price_discovery(seed=1).component_shares.idxmax()
        'y1'
        """
        bands = bands_of(coverage, options)
        with bands.bootstrap.running() as run:
            out = _core.price_discovery(self._model().core, self._arguments(), bands.core, run)
        values, series = out["shares"]["values"], pd.Index(self.series, name="series")
        columns = dict(
            zip(
                ["estimate", "lower", "upper"],
                [values, *(out["shares"]["bounds"] or [])],
                strict=False,
            )
        )
        index = pd.MultiIndex.from_product([list(_SHARES), series], names=["share", "series"])
        return DiscoveryResult._from(
            bands.fields(self, out, out["notes"]),
            component_shares=pd.Series(values[:, 0], series, name="component_share"),
            information_shares=pd.DataFrame(values[:, 1:], series, ["lower", "upper"]),
            intervals=pd.DataFrame({name: x.T.ravel() for name, x in columns.items()}, index),
        )
