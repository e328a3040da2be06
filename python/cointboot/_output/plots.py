"""Pieces that the results' plots share. matplotlib is imported only when one is drawn."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointboot._errors import CointbootError
from cointboot._input.data import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _figure(width: float, height: float) -> Figure:
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise CointbootError(
            "plots need matplotlib; install it with: pip install matplotlib"
        ) from None
    return plt.figure(figsize=(max(6.4, width), height), layout="constrained")


def panels(count: int, columns: int = 2) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = _figure(4.8 * columns, 3.2 * rows)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def grid(count: int) -> tuple[Figure, list[list[Axes]]]:
    """A square of small axes. Those of a row share their scale."""
    figure = _figure(2.6 * count, 1.9 * count + 0.8)
    return figure, figure.subplots(count, count, sharex=True, sharey="row", squeeze=False).tolist()


def band(axes: Axes, time: Any, lower: Array, upper: Array, label: str | None = None) -> None:
    axes.fill_between(time, lower, upper, color="C0", alpha=0.22, linewidth=0, label=label)


def short_dates(axes: Axes) -> None:
    """Keeps the dates of a narrow panel from running into each other."""
    from matplotlib import dates

    if isinstance(axes.xaxis.get_major_locator(), dates.AutoDateLocator):
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def plain(text: Any) -> str:
    """Users' text for a label: a dollar sign would otherwise start mathematics."""
    return str(text).replace("$", r"\$")


def time_axis(index: pd.Index[Any]) -> Any:
    """Row labels as matplotlib can place them."""
    time = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return time if time.dtype.kind in "iufM" else range(len(index))


def legend_beside(axes: Axes, *entries: Any) -> None:
    axes.legend(
        *entries, frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5)
    )


def distribution(
    axes: Axes,
    draws: Array,
    statistic: float,
    title: str,
    asymptotic_pvalue: Callable[[Array], Any] | None = None,
) -> None:
    """The bootstrap distribution, the data's statistic, and the asymptotic density if any."""
    draws = draws[np.isfinite(draws)]
    low, high = np.quantile(draws, [0.0005, 0.998]) if len(draws) else (0.0, 3 * statistic)
    if asymptotic_pvalue is not None:
        low = 0.0
    edges = np.linspace(low, high if high > low else low + 1, 51)
    if len(draws):
        weights = np.full(len(draws), 1 / (len(draws) * (edges[1] - edges[0])))
        axes.hist(draws, edges.tolist(), weights=weights, color="0.75", label="bootstrap")
    if asymptotic_pvalue is not None:
        density = -np.diff(asymptotic_pvalue(edges)) / np.diff(edges)
        axes.plot((edges[1:] + edges[:-1]) / 2, density, color="C0", label="asymptotic")
    axes.axvline(statistic, color="C3", label="data")
    axes.set(title=plain(title), xlabel="statistic", ylabel="density")
    axes.legend(frameon=False)
