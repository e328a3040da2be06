"""What a result keeps and shows of the rows' weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.prepared import Model
from cointboot._output import plots
from cointboot._output.result import ModelResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WeightedResult(ModelResult):
    """A result that can be weighted.

    `volatility` is the errors' estimated standard deviation at each date, over their typical one.
    It is None without `weighting`, and has a column for each null where there are several.
    `weighted` is False if no weighting was needed. Robust weights raise the volatility of a row
    whose residuals are large. `tail_df` is then the degrees of freedom of their t distribution, the
    fewest under any null; it is None where the errors look normal.
    """

    weighting: str | None = None
    weighted: bool = False
    volatility: pd.Series[float] | pd.DataFrame | None = None
    tail_df: float | None = None

    def plot_volatility(self, ax: plots.Where = None) -> plots.Figure:
        """The estimated volatility over time. A row's weight is its inverse square.

        Parameters
        ----------
        ax
            Axes to draw on, one for each panel; by default a new figure.

        References
        ----------
        Boswijk and Zu (2022).

        Examples
        --------
        >>> import cointboot as cb
        >>> data = cb.datasets.us_macro()[["consumption", "income"]]
        >>> figure = cb.vecm(data, 1, lags=2, weighting="adaptive").plot_volatility()
        """
        if self.volatility is None:
            raise InputError("no volatility was estimated; repeat with weighting='adaptive'")
        figure, [axes] = plots.panels(1, ax=ax)
        paths = pd.DataFrame(self.volatility)
        prefix = "null rank " if paths.columns.name == "null_rank" else ""
        for name, path in paths.items():
            axes.plot(plots.time_axis(paths.index), path, label=plots.plain(f"{prefix}{name}"))
        axes.axhline(1, color="0.6", linewidth=0.8, zorder=0)
        axes.set(title="Estimated volatility", ylabel="standard deviation, relative to typical")
        if paths.to_numpy().max() > 20:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
        if paths.shape[1] > 1:
            plots.legend_beside(axes)
        return figure

    def _model_facts(self) -> dict[str, str]:
        facts = super()._model_facts()
        if self.volatility is None:
            return facts
        if not self.weighted:
            tails = " and the errors normal" * (self.weighting == "robust")
            reason = f"the volatility looks constant{tails}"
            return facts | {"Weights": f"none were needed, since {reason}"}
        paths = pd.DataFrame(self.volatility)
        kind = self.weighting
        if self.tail_df:
            kind = f"robust, for t errors with {self.tail_df:g} degrees of freedom"
        text = (
            f"{kind}, so estimates and statistics are weighted ones; the volatility runs from "
            f"{paths.to_numpy().min():.2g} to {paths.to_numpy().max():.3g} times the typical"
        )
        flat = [str(name) for name, path in paths.items() if (path == 1).all()]
        if flat:
            prefix = "null rank " if paths.columns.name == "null_rank" else ""
            text += f"; none were needed for {prefix}{', '.join(flat)}"
        return facts | {"Weights": text}


def weight_fields(
    found: Sequence[_core.Output | None],
    model: Model,
    nulls: pd.Index[Any] | None = None,
) -> dict[str, Any]:
    """The fields of a `WeightedResult`, from the volatility under each of `nulls`, or of a fit."""
    paths = [each for each in found if each is not None]
    if not paths:
        return {}
    relative = [path["relative"] for path in paths]
    frame = pd.DataFrame(relative, nulls, model.table.index[-len(relative[0]) :]).T
    volatility = frame[0].rename("volatility") if nulls is None else frame
    return {
        "weighting": model.settings["weighting"],
        "weighted": any(path["weighted"] for path in paths),
        "volatility": volatility,
        "tail_df": min(filter(None, (path["tail_df"] for path in paths)), default=None),
    }
