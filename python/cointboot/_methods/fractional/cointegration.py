"""Bootstrap tests of fractional cointegration (Davidson 2001)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import DrawOptions, bootstrap_of, model_of, running
from cointboot._methods.fractional.memory import arfima_orders
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import BootstrapResult
from cointboot._shared.aggregate import RefinedAggregate, aggregate_outcomes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TERMS = {
    "constant": "a constant",
    "none": "no deterministic terms",
    "trend": "a constant and a trend",
}


class FractionalOptions(DrawOptions, total=False):
    deterministic: Literal["constant", "none", "trend"]
    dependent: Hashable | None
    d: Any
    arfima: tuple[int, int] | Literal["bic"]
    leads_lags: int


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LongMemoryResult(BootstrapResult):
    """`d` is the order with which each series was filtered, and `residual_d` the estimated order
    of the residuals of the regression in levels."""

    series: tuple[str, ...]
    sample: tuple[str, str]
    dependent: str
    deterministic: str
    arfima: tuple[int, int] | str
    leads_lags: int
    d: pd.Series[float]
    residual_d: float

    def _facts(self) -> dict[str, str]:
        others = ", ".join(name for name in self.series if name != self.dependent)
        orders = ", ".join(f"{name} {d:.2f}" for name, d in self.d.items())
        return {
            "Relation": f"{self.dependent} on {others} (held fixed); {_TERMS[self.deterministic]}",
            "Sample": f"{self.sample[0]} to {self.sample[1]}, {self.nobs} observations",
            "Orders d": f"{orders}; the residual {self.residual_d:.2f}",
            "Leads, lags": str(self.leads_lags),
        } | self._bootstrap_facts()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FractionalResult(RefinedAggregate, LongMemoryResult):
    """The outcome of `fractional_test`. The Series' labels are f and durbin_watson."""

    def _report(self) -> Report:
        facts = self._facts() | {"Null": "no cointegration (the opposite of the Shin test's)"}
        sections = [Section(self.to_frame())]
        return Report(
            "Test of no fractional cointegration", facts, sections, self._cointegration_verdict()
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShinResult(LongMemoryResult):
    """The outcome of `shin_test`. A small `pvalue` speaks against full cointegration."""

    statistic: float
    pvalue: float
    plain_pvalue: float
    critical_value: float
    method: str
    max_adjustment: float | None
    bandwidth: int

    def to_frame(self) -> pd.DataFrame:
        names = [
            "statistic",
            "critical_value",
            "pvalue",
            *(["plain_pvalue"] if self.refinement else []),
        ]
        row = {name: getattr(self, name) for name in names} | {
            "rejected": self.pvalue <= self.level
        }
        return pd.DataFrame(row, pd.Index(["shin"], name="test"))

    def plot(self) -> Figure:
        """The bootstrap distribution and the data's statistic."""
        figure, [axes] = plots.panels(1)
        title = f"Shin test: p-value {cell(self.pvalue, 'pvalue')}"
        plots.distribution(axes, self.null_distribution, self.statistic, title)
        return figure

    def _report(self) -> Report:
        method = "regression on differences"
        if self.method == "ecm":
            method = f"error correction, adjustment at most {self.max_adjustment}"
        facts = self._facts() | {
            "Method": f"{method}; bandwidth {self.bandwidth}",
            "Null": "full cointegration, an I(0) residual (the opposite of the other tests' null)",
        }
        outcome = "not rejected: the data are consistent with a short-memory residual"
        if self.pvalue <= self.level:
            outcome = "rejected: the residual has long memory, though perhaps less than the series"
        verdict = f"At the {percent(self.level)} level full cointegration is {outcome}."
        return Report("Shin test of full cointegration", facts, [Section(self.to_frame())], verdict)


def _given_orders(d: Any, names: list[str]) -> list[float | None]:
    if isinstance(d, Mapping | pd.Series):
        by_place = {checks.column("a name in d", name, names): value for name, value in d.items()}
        d = [by_place.get(place) for place in range(len(names))]
    elif isinstance(d, str) or not np.iterable(d):
        d = [d] * len(names)
    return [None if value is None else checks.number("d", value) for value in checks.listed("d", d)]


def _run(
    data: Any, options: Mapping[str, Any], shin: tuple[float | None, int | None] | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the core returns, and the fields of a `LongMemoryResult`."""
    bootstrap, model = bootstrap_of(options, bootstrap="iid"), model_of(data, options, _TERMS)
    table, dependent = model.table, options.get("dependent")
    own = model.core | {
        "dependent": 0 if dependent is None else checks.column("dependent", dependent, table.names),
        "d": _given_orders(options.get("d"), table.names),
        "orders": arfima_orders(options.get("arfima", (0, 0))),
        "leads_lags": checks.integer("leads_lags", options.get("leads_lags", 2), 0),
    }
    if own["orders"] != (0, 0) and None not in own["d"]:
        raise InputError("arfima estimates d, but d is given for every series; drop one of them")
    with running(options) as run:
        out = _core.fractional_test(own, bootstrap.core, run, shin)
    recorded = bootstrap.fields()
    return out, {
        **{
            name: recorded[name]
            for name in ["bootstrap", "refinement", "replications", "level", "seed"]
        },
        "nobs": len(table.index),
        "notes": (*table.notes, *out["notes"]),
        "series": tuple(table.names),
        "sample": table.span(len(table.index)),
        "dependent": table.names[own["dependent"]],
        "deterministic": own["deterministic"],
        "arfima": own["orders"] or "bic",
        "leads_lags": own["leads_lags"],
        "d": pd.Series(out["d"], table.names, name="d"),
        "residual_d": out["residual_d"],
    }


def fractional_test(data: Any, **options: Unpack[FractionalOptions]) -> FractionalResult:
    """Test the null of no cointegration among long-memory series, by F and Durbin-Watson.

    Parameters
    ----------
    dependent
        The left-hand series; the first column by default. The others are held fixed.
    d
        The orders of integration: one number, a list, or a dict by name. Those not given are
        estimated.
    arfima
        The orders (p, q) of the model that estimates d, (0, 0) by default, or ``"bic"``.
    leads_lags
        The leads and lags in the null model, 2 by default. Do not choose them from the data.
    deterministic
        ``"constant"`` (the default), ``"none"`` or ``"trend"``.
    bootstrap, refinement, replications, level, seed, threads, progress
        As in `rank_test`, but `bootstrap` is ``"iid"`` by default.
    """
    checks.known_options(options, FractionalOptions.__optional_keys__, "fractional_test")
    out, fields = _run(data, options, None)
    fields |= aggregate_outcomes(out["tests"], {"f": "upper", "durbin_watson": "upper"})
    return FractionalResult(**fields, cointegrated=fields["pvalue"] <= fields["level"])


def shin_test(
    data: Any,
    *,
    method: Literal["ecm", "regression"] = "ecm",
    max_adjustment: float = -0.5,
    bandwidth: int | None = None,
    **options: Unpack[FractionalOptions],
) -> ShinResult:
    """Test the null of full cointegration, an I(0) residual, among long-memory series.

    Parameters
    ----------
    method
        How cointegrated samples are drawn: from an error-correction equation (``"ecm"``) whose
        adjustment is at most `max_adjustment`, or from a ``"regression"`` of the residual.
    bandwidth
        The autocovariances in the statistic; the cube root of the rows by default.
    options
        Those of `fractional_test`. The dependent series takes the largest d of the regressors.
    """
    valid = {"method", "max_adjustment", "bandwidth", *FractionalOptions.__optional_keys__}
    checks.known_options(options, valid, "shin_test")
    cap: float | None = checks.number("max_adjustment", max_adjustment)
    if checks.choice("method", method, ["ecm", "regression"]) == "regression":
        if cap != -0.5:
            raise InputError("max_adjustment belongs to method='ecm'; drop one of them")
        cap = None
    if bandwidth is not None:
        bandwidth = checks.integer("bandwidth", bandwidth, 0)
    out, fields = _run(data, options, (cap, bandwidth))
    for name in ["statistic", "pvalue", "plain_pvalue", "critical_value"]:
        fields[name] = float(out["tests"][f"{name}s"][0])
    draws = out["tests"]["null_distribution"][:, 0]
    return ShinResult(
        **fields,
        null_distribution=draws,
        method=method,
        max_adjustment=cap,
        bandwidth=out["bandwidth"],
    )
