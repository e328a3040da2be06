"""The picture of a fit's residuals."""

from __future__ import annotations

import numpy as np

from cointboot._fit.estimates import Fit
from cointboot._output import plots

_MOST_LAGS = 24


class WithResidualPlot(Fit):
    def plot_residuals(self, ax: plots.Where = None) -> plots.Figure:
        """For each equation: the standardised residuals, their autocorrelations and histogram.

        A weighted fit's residuals are divided by its volatility first. The grey lines are rough
        guides at two standard errors; `diagnostics` has the tests.

        Parameters
        ----------
        ax
            Axes to draw on, one for each panel; by default a new figure.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> len(fit.plot_residuals().axes)
        12
        """
        residuals = self.residuals.to_numpy()
        if self.weighted:
            residuals = residuals / np.asarray(self.volatility).reshape(-1, 1)
        residuals = residuals / np.sqrt(np.mean(residuals**2, axis=0))
        time = plots.time_axis(self.residuals.index)
        lags = np.arange(1, max(min(_MOST_LAGS, self.nobs // 4), 1) + 1)
        figure, panels = plots.panels(3 * len(self.series), columns=3, ax=ax)
        if ax is None:
            figure.set_size_inches(12, 2.2 * len(self.series))
        for at, (name, values) in enumerate(zip(self.series, residuals.T, strict=True)):
            path, memory, shape = panels[3 * at : 3 * at + 3]
            path.plot(time, values, linewidth=0.9)
            kind = "weighted and standardised" if self.weighted else "standardised"
            path.set_title(plots.plain(f"{name}: residuals, {kind}"), fontsize="medium")
            plots.short_dates(path)

            centred = values - values.mean()
            memory.bar(lags, [centred[lag:] @ centred[:-lag] / (centred @ centred) for lag in lags])
            memory.set_title("Autocorrelation, by lag", fontsize="medium")
            memory.locator_params(axis="x", integer=True)
            for axes, bound in [(path, 2.0), (memory, 2 / np.sqrt(self.nobs))]:
                for height in (-bound, bound):
                    axes.axhline(height, color="0.6", linewidth=0.8, linestyle="--", zorder=0)

            reach = max(3.5, abs(values).max())
            grid = np.linspace(-reach, reach, 200)
            bins = min(int(2 * np.sqrt(self.nobs)), 60)
            shape.hist(values, bins, range=(-reach, reach), density=True, color="0.75")
            shape.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi))
            shape.set_title("Histogram, and the normal density", fontsize="medium")
        return figure
