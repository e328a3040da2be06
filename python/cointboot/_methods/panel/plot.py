"""Plots with a row for each unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointboot._input.dates import label
from cointboot._output import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The most units that get a label.
_LABELLED = 60


def unit_panels(count: int, units: int, ax: plots.Where) -> tuple[plots.Figure, list[Axes]]:
    """Panels that are high enough for the units' labels."""
    figure, panels = plots.panels(count, 3, ax)
    if ax is None and units <= _LABELLED:
        figure.set_figheight(figure.get_figheight() * max(1, (units + 6) / 20))
    return figure, panels


def draw_units(axes: Axes, values: pd.Series[float], title: str, marked: Any = None) -> None:
    """A dot for each unit. Those that are `marked` as cointegrated are filled."""
    rows, filled = np.arange(len(values)), np.zeros(len(values), bool) | np.asarray(marked, bool)
    axes.plot(values[~filled], rows[~filled], "o", color="C0", fillstyle="none", markersize=5)
    if filled.any():
        axes.plot(values[filled], rows[filled], "o", color="C3", markersize=5, label="cointegrated")
        axes.legend(frameon=False, fontsize="small")
    if len(values) <= _LABELLED:
        axes.set_yticks(rows, [plots.plain(label(unit)) for unit in values.index], fontsize="small")
        axes.grid(axis="y", color="0.92")
    else:
        axes.set_ylabel("units")
    axes.set_title(plots.plain(title))
