"""Pieces that the results' plots share. matplotlib is imported only when one is drawn."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
import pandas as pd

from cointboot._errors import CointbootError, InputError
from cointboot._input.data import Array
from cointboot._output.report import cell, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Figure

# The user's axes, one for each panel, or None for a new figure.
Where: TypeAlias = "Axes | Iterable[Any] | None"


def _figure(width: float, height: float) -> Figure:
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise CointbootError(
            "plots need matplotlib; install it with: pip install matplotlib"
        ) from None
    return plt.figure(figsize=(max(6.4, width), height), layout="constrained")


def _given(ax: Where, count: int) -> tuple[Figure, list[Axes]]:
    from matplotlib.axes import Axes

    found = np.ravel(np.array(list(ax) if isinstance(ax, Iterable) else [ax], object)).tolist()
    wanted = "one Axes" if count == 1 else f"{count} Axes, as from plt.subplots({count})"
    for each in found:
        if not isinstance(each, Axes):
            raise InputError(f"ax holds a {type(each).__name__}; give {wanted}, or leave ax out")
    if len(set(found)) != count or len(found) != count:
        raise InputError(
            f"this plot has {count} panel{'s' * (count > 1)}, and ax has {len(set(found))} "
            f"distinct Axes among {len(found)}; give {wanted}, or leave ax out"
        )
    # The second step leads out of a subfigure.
    return cast("Figure", found[0].figure.figure), found


def panels(count: int, columns: int = 2, ax: Where = None) -> tuple[Figure, list[Axes]]:
    """A new figure with `count` axes, or the user's `ax`, row by row, and their figure."""
    if ax is not None:
        return _given(ax, count)
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = _figure(4.8 * columns, 3.2 * rows)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def grid(rows: int, ax: Where = None, columns: int = 0) -> tuple[Figure, list[list[Axes]]]:
    """Small axes, by default a square. A row shares its scale, unless the axes are the user's."""
    columns = columns or rows
    if ax is not None:
        figure, found = _given(ax, rows * columns)
        return figure, [found[at : at + columns] for at in range(0, len(found), columns)]
    figure = _figure(2.6 * columns, max(1.9 * rows + 0.8, 3.2))
    return figure, figure.subplots(rows, columns, sharex=True, sharey="row", squeeze=False).tolist()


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


def titled(name: str, pvalue: float) -> str:
    """A test's name, and its p-value if it has one."""
    return name if np.isnan(pvalue) else f"{name}: p-value {cell(float(pvalue), 'pvalue')}"


def critical_line(axes: Axes, critical: float, level: float) -> None:
    """Marks the critical value of a statistic that is drawn over time, if it has one."""
    if np.isfinite(critical):
        label = f"{percent(level)} critical value"
        axes.axhline(critical, color="C3", linestyle="--", label=label)


def distribution(
    axes: Axes,
    draws: Array,
    statistic: float,
    title: str,
    asymptotic_pvalue: Callable[[Array], Any] | None = None,
    *,
    critical: float,
    level: float,
) -> None:
    """The bootstrap distribution, any asymptotic density, the critical value and the statistic."""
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
    # The top quarter is left to the legend.
    axes.set_ylim(0, axes.get_ylim()[1] / 0.78)
    if np.isfinite(critical):
        label = f"{percent(level)} critical value"
        axes.axvline(critical, ymax=0.78, color="0.2", linestyle="--", label=label)
    axes.axvline(statistic, ymax=0.78, color="C3", label="data")
    axes.set(title=plain(title), xlabel="statistic", ylabel="density")
    axes.legend(frameon=False, fontsize="small", loc="upper center", ncols=2)


def draw_spread(axes: Axes, spread: pd.Series[float], fitted: int) -> None:
    """A spread, with the mean and two standard deviations of its first `fitted` rows."""
    time, earlier = time_axis(spread.index), spread.iloc[:fitted]
    mean, width = earlier.mean(), 2 * earlier.std()
    axes.plot(time, spread.to_numpy(), linewidth=0.8)
    axes.axhline(mean, color="0.4", linewidth=0.8)
    axes.axhspan(mean - width, mean + width, color="C0", alpha=0.12, linewidth=0)
    if fitted < len(spread):
        axes.axvline(time[fitted], color="black", linewidth=0.8)
    short_dates(axes)
