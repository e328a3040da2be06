"""The dynamic multipliers of an ARDL."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from cointboot._input.options import SCHEMES
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, percent, with_bounds
from cointboot._output.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The columns of a split regressor: its rises, its falls, and their difference.
_OF_A_SPLIT = 3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MultipliersResult(Result):
    """The level of the dependent series after a lasting rise of one in each regressor.

    The frames have a row for each horizon. A split regressor x has the columns ``"x+"`` for its
    rises, ``"x-"`` for its falls, and ``"x+ less x-"``. A fall of one has the effect in ``"x-"``
    with its sign changed. The bounds are None without a bootstrap.
    """

    dependent: str
    regressors: tuple[str, ...]
    asymmetric: tuple[str, ...]
    horizon: int
    responses: pd.DataFrame
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    coverage: float
    bootstrap: str | None
    replications: int
    failed: int
    seed: int | None
    _model: str

    def to_frame(self) -> pd.DataFrame:
        """A row for each regressor and horizon."""
        frames = {"response": self.responses, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame({name: x.unstack() for name, x in frames.items() if x is not None})

    def _draw(self, axes: Axes, at: int, label: str | None = None) -> None:
        horizons = self.responses.index
        axes.plot(horizons, self.responses.iloc[:, at], color="C0", label=label)
        if self.lower is not None and self.upper is not None:
            bounds = self.lower.iloc[:, at].to_numpy(), self.upper.iloc[:, at].to_numpy()
            plots.band(axes, horizons, *bounds, label and f"its {percent(self.coverage)} band")

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """A panel for each regressor. A split one shows a rise, a fall, and their sum."""
        figure, panels = plots.panels(len(self.regressors), ax=ax)
        at = 0
        for axes, name in zip(panels, self.regressors, strict=True):
            if name in self.asymmetric:
                rises, falls = self.responses.iloc[:, at], self.responses.iloc[:, at + 1]
                axes.plot(rises, color="C2", label="a rise of one")
                axes.plot(-falls, color="C3", linestyle="--", label="a fall of one")
                self._draw(axes, at + 2, "asymmetry")
                axes.legend(frameon=False, fontsize="small")
            else:
                self._draw(axes, at)
            axes.axhline(0, color="0.4", linewidth=0.6)
            axes.set(
                title=plots.plain(f"{self.dependent} after a change in {name}"), xlabel="horizon"
            )
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
            at += _OF_A_SPLIT if name in self.asymmetric else 1
        return figure

    def _entries(self, name: Any) -> pd.Series[Any]:
        lower, upper = (None if x is None else x[name] for x in (self.lower, self.upper))
        return with_bounds(self.responses[name], lower, upper)

    def _report(self) -> Report:
        facts = {"Shown": f"the level of {self.dependent} after a lasting rise of one"}
        facts["Model"] = self._model
        if self.bootstrap is not None:
            facts["Bounds"] = (
                f"{percent(self.coverage)}, each by itself; {SCHEMES[self.bootstrap]}; "
                f"{self.replications:,} replications, seed {self.seed}"
            )
        columns = [self._entries(name) for name in self.responses]
        table = pd.concat(columns, axis=1, keys=self.responses.columns)
        sections = [
            Section(table.iloc[:, first : first + _OF_A_SPLIT], user_columns=True)
            for first in range(0, len(columns), _OF_A_SPLIT)
        ]
        last = [f"{cell(x)} for {name}" for name, x in self.responses.iloc[-1].items()]
        verdict = f"At horizon {self.horizon} the effect is {', '.join(last)}."
        return Report("Dynamic multipliers", facts, sections, verdict)
