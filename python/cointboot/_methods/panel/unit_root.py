"""Unit-root tests of a panel."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._input.options import NO_RESTRICTED_TERMS
from cointboot._input.signatures import takes_options
from cointboot._methods.panel.model import (
    CHANGES,
    ORDER,
    PanelModel,
    PanelResult,
    PanelTestOptions,
    panel_bootstrap,
    withheld,
)
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import frame_fields, plot_distributions, stacked
from cointboot._output.report import Report, Section, in_a_row, percent
from cointboot._output.result import BootstrapResult

_TESTS = pd.Index(["ips", "cips"], name="test")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelUnitRootResult(PanelResult, BootstrapResult):
    """The outcome of `panel_unit_root_test`. The frames have a row for each series.

    IPS tests the series as they are. CIPS tests what is left once a trend that all units share is
    taken out, so it can reject where every unit has that trend. `lags` is a Series.
    """

    statistics: pd.DataFrame
    pvalues: pd.DataFrame
    critical_values: pd.DataFrame
    _trending: tuple[str, ...]

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each test's bootstrap distribution, and the data's statistic."""
        self._require_draws()
        titles = [f"{name}, {test.upper()}" for name in self.series for test in _TESTS]
        return plot_distributions(self, titles, ax)

    def _order(self) -> str:
        orders = ", ".join(f"{order} for {name}" for name, order in self.lags.items())
        return f"orders in levels{', chosen' * self.lags_chosen}: {orders}"

    def _verdict(self) -> str:
        if self.bootstrap is None:
            return "Without a bootstrap there is no verdict."
        ips, cips = (self.pvalues <= self.level).to_numpy().T
        trending = self.pvalues.index.isin(self._trending)
        readings = {
            "stationary in some units": ips & ~trending,
            "the test rejects, but it lacks the trend that it needs": ips & trending,
            "no unit root is rejected": ~ips & ~cips,
            "stationary in some units, but only net of a trend that all share": ~ips & cips,
        }
        parts = [
            f"{in_a_row(list(self.pvalues.index[holds]))}: {text}"
            for text, holds in readings.items()
            if holds.any()
        ]
        return f"At the {percent(self.level)} level, for {'; for '.join(parts)}."

    def _report(self) -> Report:
        facts = self._panel_facts() | self._bootstrap_facts()
        facts["Null"] = "a unit root in every unit; for cips, net of the mean across units"
        return Report("Panel unit-root tests", facts, [Section(self.to_frame())], self._verdict())


def _on_shared_trends(pvalues: pd.DataFrame, level: float) -> list[Note]:
    both = [str(name) for name in pvalues.index[(pvalues <= level).all(axis=1)]]
    text = (
        f"Both tests reject for {in_a_row(both)}. If the units share one trend and differ by "
        "noise, IPS rejects too often. Test the mean across units with unit_root_test."
    )
    return [Note("shared_trend", text)] if both else []


@takes_options(lags=ORDER, deterministic=NO_RESTRICTED_TERMS, **CHANGES)
def panel_unit_root_test(
    data: Any,
    *,
    unit: Hashable | None = None,
    time: Hashable | None = None,
    **options: Unpack[PanelTestOptions],
) -> PanelUnitRootResult:
    """Test, for each series of a panel, the null that it has a unit root in every unit.

    Parameters
    ----------
    data, unit, time
        As in `panel_test`.

    References
    ----------
    Im, Pesaran and Shin (2003), Pesaran (2007).

    Examples
    --------
    >>> import cointboot as cb
    >>> result = cb.panel_unit_root_test(cb.datasets.capital()["y"], lags=3, bootstrap=None)
    >>> result.statistics.loc["y"].round(2).tolist()
    [-2.78, -1.69]
    """
    bootstrap, model = panel_bootstrap(options), PanelModel.of(data, unit, time, options, least=1)
    with bootstrap.running() as run:
        out = _core.panel_unit_root_test(model.core, bootstrap.core, run)
    each, index = out["series"], pd.Index(model.table.names, name="series")
    rows = [series["tests"].get(test) for series in each for test in _TESTS]
    # A unit can be left out of one series' tests alone. The notes name it.
    fullest = max(each, key=lambda series: series["nobs"])
    tests = frame_fields(PanelUnitRootResult, rows, index, _TESTS)
    notes = [*withheld(bootstrap), *_on_shared_trends(tests["pvalues"], bootstrap.level)]
    return PanelUnitRootResult._from(
        model.fields(fullest | {"notes": out["notes"]}, notes),
        bootstrap.fields(),
        tests,
        lags=pd.Series([series["lags"] for series in each], index, name="lags"),
        null_distribution=stacked(rows),
        _trending=tuple(out["trending"]),
    )
