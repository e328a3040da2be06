"""The long-run slopes of a panel."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, Unpack, cast

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._fit.bands import checked_coverage
from cointboot._input import checks
from cointboot._input.options import NO_RESTRICTED_TERMS, SCHEMES, FixedReplications
from cointboot._input.panel import PanelTable
from cointboot._input.signatures import takes_options
from cointboot._methods.panel.model import (
    CHANGES,
    PanelModel,
    PanelOptions,
    PanelResult,
    panel_bootstrap,
    units_section,
)
from cointboot._methods.panel.plot import draw_units, unit_panels
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent
from cointboot._shared.coefficients import as_a_sum, coefficient_table, term_labels
from cointboot._shared.hypothesis import HypothesisOptions, LongRunTestResult, tested

_METHODS = {
    "pmg": "pooled mean group",
    "mg": "mean group",
    "ccemg": "CCE mean group",
    "ccep": "pooled CCE",
    "fmols": "group-mean FM-OLS",
    "dols": "group-mean DOLS",
}


class _Options(PanelOptions, total=False):
    replications: FixedReplications


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelLongRunResult(PanelResult):
    """The outcome of `panel_long_run`. The Series have a row for each regressor.

    `stderr` is the textbook's, which takes the units as independent. `lower` and `upper` are the
    bootstrap's bounds, or None without a bootstrap. `units` has each unit's own slopes and, for an
    ARDL, its adjustment. `lags` is the ARDL's order, or what was given for DOLS, or else None.
    """

    dependent: str
    method: str
    coefficients: pd.Series[float]
    stderr: pd.Series[float]
    lower: pd.Series[float] | None
    upper: pd.Series[float] | None
    coverage: float
    units: pd.DataFrame
    adjustment: float | None
    group_t: pd.Series[float] | None
    loglik: float | None
    may_be_spurious: bool
    leads: int | None
    bandwidth: int | None
    bootstrap: str | None
    replications: int
    failed: int
    seed: int | None
    _data: pd.DataFrame
    _data_notes: tuple[str, ...]
    _bootstrap: dict[str, Any]

    def to_frame(self) -> pd.DataFrame:
        return coefficient_table(self.coefficients, self.stderr, self.lower, self.upper)

    @takes_options()
    def test(self, hypothesis: str, **options: Unpack[HypothesisOptions]) -> LongRunTestResult:
        """The Wald test of linear equations in the slopes.

        Parameters
        ----------
        hypothesis
            Such as ``"k + l = 1"``. A name stands for its coefficient.

        Examples
        --------
        >>> import cointboot as cb
        >>> data = cb.datasets.capital()[["y", "k", "l"]]
        >>> cb.panel_long_run(data, method="ccep", replications=99, seed=1).test("k + l = 1").df
        1
        """
        given = {"deterministic": self.deterministic, "seasons": self.seasons}
        lags = None if self.lags_chosen else self.lags
        counts = {"leads": self.leads, "lags": lags, "bandwidth": self.bandwidth}
        model, own = _posed((self._data, None, None), given, self.dependent, self.method, counts)

        def run(bootstrap: _core.BootstrapSettings, how: _core.Run) -> _core.Output:
            return _core.panel_long_run(model.core, bootstrap, how, own, hypothesis)

        return tested(self, hypothesis, options, run)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """For each regressor, the units' own slopes beside the panel's, with its interval."""
        figure, panels = unit_panels(len(self.coefficients), len(self.units), ax)
        for axes, (name, slope) in zip(panels, self.coefficients.items(), strict=True):
            own = self.units[name].sort_values()
            draw_units(axes, own, f"Slope of {name}")
            # A unit that hardly adjusts can have any slope at all.
            low, high = own.quantile([0.25, 0.75])
            limits = [slope, max(own.min(), 4 * low - 3 * high), min(own.max(), 4 * high - 3 * low)]
            axes.axvline(slope, color="C3", label=_METHODS[self.method])
            if self.lower is not None and self.upper is not None:
                bounds = self.lower.loc[str(name)], self.upper.loc[str(name)]
                axes.axvspan(*bounds, color="C3", alpha=0.15, linewidth=0)
            margin = 0.06 * np.ptp(limits) or 1
            axes.set_xlim(min(limits) - margin, max(limits) + margin)
            axes.legend(frameon=False, fontsize="small", loc="lower right")
        return figure

    def _order(self) -> str:
        if self.adjustment is not None:
            return f"ARDL of {super()._order()}"
        counts = {"leads": self.leads, "lags": self.lags, "bandwidth": self.bandwidth}
        return ", ".join(f"{name} {count}" for name, count in counts.items() if count is not None)

    def _model_facts(self) -> dict[str, str]:
        return {
            "Equation": f"{self.dependent} on {', '.join(self.coefficients.index)}",
            **self._panel_facts(),
            "Estimator": _METHODS[self.method],
        }

    def _report(self) -> Report:
        facts = self._model_facts() | {"Stderr": "the textbook's, for independent units"}
        if self.adjustment is not None:
            facts["Adjustment"] = f"{self.adjustment:.4f} on average"
        if self.bootstrap is not None:
            facts["Bounds"] = (
                f"{percent(self.coverage)}; {SCHEMES[self.bootstrap]}, shared by all units at a "
                f"date; {self.replications:,} replications, seed {self.seed}"
            )
        relation = f"{self.dependent} = {as_a_sum(self.coefficients)}"
        relation += ", plus each unit's own terms" * (self.deterministic != "none")
        verdict = f"In the long run{' and on average' * (self.method != 'pmg')}, {relation}."
        if self.may_be_spurious:
            verdict = f"No relation is shown, so this may be spurious: {relation}."
        common = ", and their adjustment to the common relation" * (self.method == "pmg")
        units = units_section(self.units, f"The units' own slopes{common}")
        sections = [
            Section(self.to_frame()),
            Section(units.frame, units.caption, user_columns=True),
        ]
        return Report("Long run of a panel", facts, sections, verdict)


def _posed(
    panel: tuple[Any, Any, Any], options: Any, dependent: Any, method: str, counts: dict[str, Any]
) -> tuple[PanelModel, _core.RegressionArguments]:
    """The core takes an ARDL's order with the panel, and the lags of DOLS with the method."""
    own: dict[str, Any] = {
        name: x if x is None else checks.integer(name, x, 0) for name, x in counts.items()
    }
    if checks.choice("method", method, _METHODS) in ("pmg", "mg"):
        options, own = {**options, "lags": own["lags"]}, own | {"lags": None}
    model = PanelModel.of(*panel, options)
    column = 0 if dependent is None else checks.column("dependent", dependent, model.table.names)
    own |= {"dependent": column, "method": method, "coverage": 0.9}
    return model, cast("_core.RegressionArguments", own)


def _units(model: PanelModel, out: _core.Output) -> pd.DataFrame:
    rows, names = out["units"], out["names"]
    values = np.array([[*row["coefficients"], row["adjustment"]] for row in rows], float)
    columns = term_labels([*names, "adjustment"], [len(names)]).rename(None)
    frame = pd.DataFrame(values, model.labels([row["name"] for row in rows]), columns)
    return frame.dropna(axis=1, how="all")


def _stored(table: PanelTable) -> dict[str, Any]:
    return {"_data": table.to_frame().rename_axis(["unit", "time"]), "_data_notes": table.notes}


@takes_options(deterministic=NO_RESTRICTED_TERMS, **CHANGES)
def panel_long_run(
    data: Any,
    *,
    unit: Hashable | None = None,
    time: Hashable | None = None,
    dependent: Hashable | None = None,
    method: Literal["pmg", "mg", "ccemg", "ccep", "fmols", "dols"] = "pmg",
    leads: int | None = None,
    lags: int | None = None,
    bandwidth: int | None = None,
    coverage: float = 0.9,
    **options: Unpack[_Options],
) -> PanelLongRunResult:
    """Estimate a panel's long-run slopes, with bootstrap intervals that allow for dependent units.

    Parameters
    ----------
    data, unit, time, dependent
        As in `panel_test`.
    method
        The pooled mean group; the mean group; the mean-group and the pooled estimator with common
        correlated effects; or group-mean FM-OLS or DOLS.
    lags
        For ``"pmg"`` and ``"mg"``, the ARDL's order in levels. Without it the first chooses one,
        and the second averages regressions in levels. For DOLS, the earlier changes.
    leads, bandwidth
        As in `long_run`. By default each unit chooses its own.
    coverage
        The share of samples in which each interval should hold the true value.

    References
    ----------
    Pesaran, Shin and Smith (1999), Pesaran and Smith (1995), Pesaran (2006), Pedroni (2001).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.capital()[["y", "k", "l"]]
    >>> cb.panel_long_run(data, method="ccep", bootstrap=None).coefficients.round(2).tolist()
    [0.38, 0.5]
    """
    corrects = options.get("bias_correction", True) is not None
    bootstrap = panel_bootstrap(options, correct_alpha=corrects)
    counts = {"leads": leads, "lags": lags, "bandwidth": bandwidth}
    model, own = _posed((data, unit, time), options, dependent, method, counts)
    own["coverage"] = checked_coverage(coverage)
    with bootstrap.running() as run:
        out = _core.panel_long_run(model.core, bootstrap.core, run, own, None)
    index, units = pd.Index(out["names"], name="term"), _units(model, out)
    lower, upper = out["bounds"] or [None, None]
    columns = {"coefficients": out["coefficients"], "stderr": out["standard_errors"]}
    columns |= {"lower": lower, "upper": upper, "group_t": out["group_t"]}
    is_ardl = len(units.columns) > len(index)
    return PanelLongRunResult._from(
        out,
        own,
        bootstrap.fields(),
        model.fields(out, bootstrap.notes),
        {} if is_ardl else {"lags": own["lags"], "lags_chosen": False},
        {name: x if x is None else pd.Series(x, index, name=name) for name, x in columns.items()},
        _stored(model.table),
        dependent=model.table.names[own["dependent"]],
        units=units,
        adjustment=float(units.iloc[:, -1].mean()) if is_ardl else None,
        _bootstrap=dict(bootstrap.core),
    )
