"""The historical decomposition: which shock drove which episode."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointboot._fit.bands import bands_of
from cointboot._fit.estimates import Fit
from cointboot._fit.shocks import effects_of, shocks_in_words
from cointboot._fit.structure import StructureResult
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.dates import label
from cointboot._output import plots
from cointboot._output.report import Report, Section
from cointboot._output.result import Result, distinct

# A summary shows so many dates, evenly spread.
_SHOWN = 8


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HistoryResult(Result):
    """`contributions[t, i, j]` is what shock j has added to series i up to date t.

    `baseline[t, i]` is the path from the first rows without any shocks. With the contributions it
    adds up to the data. `shock_series` has the shocks themselves, and the dates.
    """

    series: tuple[str, ...]
    shocks: str
    shock_names: tuple[str, ...]
    order: tuple[str, ...] | None
    contributions: Array
    baseline: Array
    shock_series: pd.DataFrame

    def _of(self, at: int) -> pd.DataFrame:
        parts = np.c_[self.contributions[:, at], self.baseline[:, at]]
        columns = distinct([*self.shock_names, "baseline", "data"])
        return pd.DataFrame(np.c_[parts, parts.sum(axis=1)], self.shock_series.index, columns)

    def to_frame(self) -> pd.DataFrame:
        """A row for each series and date, and a column for each shock."""
        parts = {name: self._of(at) for at, name in enumerate(self.series)}
        return pd.concat(parts, names=["series"])

    def plot(self, ax: plots.Where = None, *, series: Any = None) -> plots.Figure:
        """The contributions, stacked, and each of the `series` less its baseline."""
        every = range(len(self.series))
        chosen = every if series is None else checks.columns("series", series, list(self.series))
        figure, panels = plots.panels(len(chosen), columns=1, ax=ax)
        if ax is None:
            figure.set_size_inches(9, 0.6 + 2.3 * len(chosen))
        time = plots.time_axis(self.shock_series.index)
        for axes, at in zip(panels, chosen, strict=True):
            parts = self.contributions[:, at].T
            colours = [f"C{j}" for j in every]
            style: dict[str, Any] = {"colors": colours, "step": "mid", "linewidth": 0, "alpha": 0.8}
            areas = axes.stackplot(time, parts.clip(min=0), **style)
            axes.stackplot(time, parts.clip(max=0), **style)
            total = axes.plot(time, parts.sum(axis=0), color="black", linewidth=1.1)
            axes.set_title(plots.plain(f"{self.series[at]}, less its baseline"))
            plots.short_dates(axes)
            if axes is panels[0]:
                names = [*map(plots.plain, self.shock_names), "all shocks"]
                plots.legend_beside(axes, [*areas, *total], names)
        return figure

    def _report(self) -> Report:
        dates = self.shock_series.index
        rows = np.unique(np.linspace(0, len(dates) - 1, _SHOWN).round().astype(int))
        sections = [
            Section(self._of(at).iloc[rows], f"What each shock has added to {name}", True)
            for at, name in enumerate(self.series)
        ]
        sizes = abs(self.contributions).mean(axis=0)
        largest = (
            f"{x}: {self.shock_names[row.argmax()]}"
            for x, row in zip(self.series, sizes, strict=True)
        )
        facts = {"Sample": f"{label(dates[0])} to {label(dates[-1])}; to_frame() has every date"}
        facts["Shocks"] = shocks_in_words(self)
        verdict = f"The largest contributions on average are, for {'; '.join(largest)}."
        return Report("Historical decomposition", facts, sections, verdict)


class WithHistory(Fit):
    def history(
        self,
        shocks: Literal["cholesky", "unit", "permanent"] | StructureResult = "cholesky",
        *,
        order: Iterable[Hashable] | None = None,
    ) -> HistoryResult:
        """Split each series into a baseline and what each shock has added.

        Parameters
        ----------
        shocks, order
            As in `irf`. Generalised shocks overlap, and do not add up.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.history().contributions.shape
        (53, 4, 4)
        """
        out, fields = effects_of(
            self, "history", 0, shocks, order, bands_of(0.9, {"bootstrap": None})
        )
        count, names = len(self.series), pd.Index(fields["shock_names"], name="shock")
        return HistoryResult._from(
            fields,
            nobs=self.nobs,
            notes=tuple(dict.fromkeys([*self.notes, *out["notes"]])),
            series=self.series,
            contributions=out["contributions"].reshape(-1, count, count),
            baseline=out["baseline"].reshape(-1, count),
            shock_series=pd.DataFrame(out["shocks"], self.residuals.index, names),
        )
