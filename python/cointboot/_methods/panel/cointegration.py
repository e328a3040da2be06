"""The test of no cointegration in any unit of a panel."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._input import checks
from cointboot._input.dates import label
from cointboot._input.signatures import takes_options
from cointboot._methods.panel.model import (
    CHANGES,
    ORDER,
    PanelModel,
    PanelResult,
    PanelTestOptions,
    panel_bootstrap,
    units_section,
    withheld,
)
from cointboot._methods.panel.plot import draw_units, unit_panels
from cointboot._output import plots
from cointboot._output.outcomes import series_fields
from cointboot._output.report import Report, Section, cell, in_a_row, percent
from cointboot._output.result import BootstrapResult

_FAMILIES = {
    "westerlund": ["gt", "ga", "pt", "pa"],
    "pedroni": [f"panel_{name}" for name in ["v", "rho", "pp", "adf"]]
    + [f"group_{name}" for name in ["rho", "pp", "adf"]],
    "kao": [f"kao_{name}" for name in ["rho", "t", "rho_star", "t_star", "adf"]],
}
_TESTS = ["trace", *(test for family in _FAMILIES.values() for test in family)]
# The most cointegrated units that the verdict names.
_NAMED = 12


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelTestResult(PanelResult, BootstrapResult):
    """The outcome of `panel_test`. `pvalue` is that of Fisher's combination of the tests.

    `cointegrated` says that some units are, not all. `units` says which, at a false discovery rate
    of `level`. `cross_dependence` has Pesaran's CD and the mean correlation of two units, for the
    residuals in levels and for the dependent series' changes.
    """

    dependent: str
    leads: int
    bandwidth: int | None
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    fisher_statistic: float
    pvalue: float
    cointegrated: bool | None
    stationary: tuple[str, ...]
    units: pd.DataFrame
    cross_dependence: pd.DataFrame | None

    def to_frame(self) -> pd.DataFrame:
        """A row for each test, and one for their combination."""
        frame = super().to_frame()
        if self.bootstrap is not None:
            frame.loc["fisher", ["statistic", "pvalue"]] = self.fisher_statistic, self.pvalue
        return frame

    def _named_pvalues(self) -> dict[str, float]:
        return {"fisher": self.pvalue} | super()._named_pvalues()

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each unit's trace statistic and adjustment, with the cointegrated units marked."""
        units = self.units.sort_values("trace")
        figure, panels = unit_panels(2, len(units), ax)
        marked = units.get("cointegrated")
        draw_units(panels[0], units["trace"], "Trace statistic", marked)
        draw_units(panels[1], units["adjustment"], f"Adjustment of {self.dependent}", marked)
        panels[1].axvline(0, color="0.4", linewidth=0.6)
        return figure

    def _verdict(self) -> str:
        if self.bootstrap is None:
            return "Without a bootstrap there is no verdict."
        opening = f"At the {percent(self.level)} level (p-value {cell(self.pvalue, 'pvalue')})"
        if self.pvalue > self.level:
            return f"{opening} there is no evidence of cointegration in any unit."
        if not self.cointegrated:
            names = in_a_row(list(self.stationary))
            return f"{opening} the tests reject, but stationarity of {names} accounts for that."
        found = [label(unit) for unit in self.units.index[self.units["cointegrated"]]]
        which = "No single unit is shown to be: the evidence lies in their sum."
        if found:
            names = f": {in_a_row(found)}" * (len(found) <= _NAMED)
            which = (
                f"At a false discovery rate of {percent(self.level)}, that is shown for "
                f"{len(found):,} of {len(self.units):,}{names}."
            )
        return f"{opening} some units are cointegrated, though perhaps not all. {which}"

    def _report(self) -> Report:
        others = ", ".join(name for name in self.series if name != self.dependent)
        leads = f"; {self.leads} lead{'s' * (self.leads > 1)}" * (self.leads > 0)
        facts = {"Equation": f"{self.dependent} on {others}{leads}", **self._panel_facts()}
        facts |= self._bootstrap_facts() | {"Null": "no unit is cointegrated"}
        if self.cross_dependence is not None:
            cd, correlation = self.cross_dependence.loc["residuals"].to_numpy()
            facts["Dependence"] = (
                f"two units' residuals have a mean correlation of {correlation:.2f} (CD {cd:.1f})"
            )
        sections = [Section(self.to_frame()), units_section(self.units, "The units", "trace")]
        return Report("Panel cointegration test", facts, sections, self._verdict())


def _listed_tests(tests: Any) -> list[str]:
    given = ["westerlund", "trace"] if tests is None else checks.one_or_many("tests", tests)
    names = [checks.choice("an entry of tests", x, [*_FAMILIES, *_TESTS]) for x in given]
    return list(dict.fromkeys(test for name in names for test in _FAMILIES.get(name, [name])))


@takes_options(lags=ORDER, **CHANGES)
def panel_test(
    data: Any,
    *,
    unit: Hashable | None = None,
    time: Hashable | None = None,
    dependent: Hashable | None = None,
    leads: int = 0,
    bandwidth: int | None = None,
    tests: str | Iterable[str] | None = None,
    **options: Unpack[PanelTestOptions],
) -> PanelTestResult:
    """Test whether any unit of a panel is cointegrated, and find the units that are.

    Parameters
    ----------
    data
        A frame with a row for each unit and date. Units may start and end at different dates.
    unit, time
        The columns that hold the units and the dates. An index of two levels needs neither.
    dependent
        The left-hand series; by default the first.
    leads
        The later changes of the regressors in Westerlund's equations.
    bandwidth
        The autocovariances in the long-run variances. By default 4 (rows / 100)^(2/9).
    tests
        By default ``["westerlund", "trace"]``. There are also ``"pedroni"`` and ``"kao"``, and each
        of their statistics by its own name, such as ``"gt"`` or ``"group_adf"``.

    References
    ----------
    Westerlund (2007), Larsson, Lyhagen and Löthgren (2001), Pedroni (1999), Kao (1999).

    Examples
    --------
    >>> import cointboot as cb
    >>> result = cb.panel_test(cb.datasets.capital()[["y", "k"]], replications=99, seed=1)
    >>> result.statistics.index.tolist()
    ['gt', 'ga', 'pt', 'pa', 'trace']
    """
    bootstrap, model = panel_bootstrap(options), PanelModel.of(data, unit, time, options)
    series, leads = model.table.names, checks.integer("leads", leads, 0)
    column = 0 if dependent is None else checks.column("dependent", dependent, series)
    bandwidth = None if bandwidth is None else checks.integer("bandwidth", bandwidth, 0)
    with bootstrap.running() as run:
        own = _listed_tests(tests), column, leads, bandwidth
        out = _core.panel_test(model.core, bootstrap.core, run, *own)
    units = pd.DataFrame(out["units"]).dropna(axis=1, how="all")
    dependence = out["cross_dependence"]
    return PanelTestResult._from(
        model.fields(out, withheld(bootstrap)),
        bootstrap.fields(),
        series_fields(PanelTestResult, out["tests"]),
        dependent=series[column],
        leads=leads,
        bandwidth=bandwidth,
        fisher_statistic=(out["combination"] or {}).get("fisher_statistic", np.nan),
        pvalue=out["pvalue"] or np.nan,
        cointegrated=out["cointegrated"],
        stationary=tuple(out["stationary"]),
        units=units.set_axis(model.labels(units.pop("name").tolist())),
        cross_dependence=dependence and pd.DataFrame(dependence, ["residuals", "changes"]),
    )
