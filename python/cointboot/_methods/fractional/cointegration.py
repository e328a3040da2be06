"""Bootstrap tests of fractional cointegration (Davidson 2001)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import (
    NO_RESTRICTED_TERMS,
    NO_TABLES,
    DrawOptions,
    GapOptions,
    Option,
    rows_of,
    whole,
)
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._methods.fractional.memory import arfima_orders
from cointboot._output import plots
from cointboot._output.outcomes import single_test_fields
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import BootstrapResult
from cointboot._shared.aggregate import RefinedAggregate, refined_fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TERMS = {
    "constant": "a constant",
    "none": "no deterministic terms",
    "trend": "a constant and a trend",
}


class _RelationOptions(TypedDict, total=False):
    deterministic: Literal["constant", "none", "trend"]
    dependent: Annotated[
        Hashable | None,
        Option(None, "The left-hand series; by default the first. The others are held fixed."),
    ]
    d: Annotated[
        Any,
        Option(
            None,
            "The orders of integration: a number, a list or a dict. Those not given are estimated.",
        ),
    ]
    arfima: Annotated[
        tuple[int, int] | Literal["bic"],
        Option(
            Rule("(2, 0), or (0, 0) if a series is stationary"),
            "The orders (p, q) of the model that estimates d, or 'bic' to choose them.",
        ),
    ]
    leads_lags: Annotated[
        int,
        Option(
            2,
            "The leads and lags in the null model. Do not choose them from the data.",
            check=whole(0),
        ),
    ]


class FractionalOptions(GapOptions, _RelationOptions, DrawOptions, total=False):
    """The options of both tests."""


_LEADS_LAGS = rows_of(_RelationOptions)["leads_lags"].default
# Programs pass Davidson's cap beside either method, so it is not refused where it has no use.
_DAVIDSON_CAP = -0.5
_takes_fractional_options = takes_options(deterministic=NO_RESTRICTED_TERMS, bootstrap=NO_TABLES)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LongMemoryResult(BootstrapResult):
    """`d` is the order with which each series was filtered, and `residual_d` the estimated order
    of the residuals of the regression in levels. Slow adjustment raises it as long memory does."""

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
    """The outcome of `shin_test`. A small `pvalue` speaks against full cointegration.

    Under ``method="ecm"``, `adjustment` is the estimate and `max_adjustment` its cap.
    """

    statistic: float
    pvalue: float
    plain_pvalue: float
    critical_value: float
    method: str
    max_adjustment: float | None
    bandwidth: int
    adjustment: float | None = None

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
        method, below_cap = "regression on differences", False
        if self.max_adjustment is not None:
            method = f"error correction, adjustment at most {self.max_adjustment:.3g}"
            if self.adjustment is not None:
                method += f" (estimated {self.adjustment:.3f})"
                below_cap = self.adjustment <= self.max_adjustment
        facts = self._facts() | {
            "Method": f"{method}; bandwidth {self.bandwidth}",
            "Null": "full cointegration, an I(0) residual (the opposite of the other tests' null)",
        }
        outcome = "not rejected: the data are consistent with a short-memory residual"
        if self.pvalue <= self.level:
            # A cap that binds imposes fast adjustment on the samples, and so does the regression.
            outcome = "rejected: the residual has long memory or slow adjustment"
            if below_cap:
                outcome = "rejected: the residual has long memory, perhaps less than the series"
        verdict = f"At the {percent(self.level)} level full cointegration is {outcome}."
        return Report("Shin test of full cointegration", facts, [Section(self.to_frame())], verdict)


def _given_orders(d: Any, names: list[str]) -> list[float | None]:
    if isinstance(d, Mapping | pd.Series):
        by_place = {checks.column("a name in d", name, names): value for name, value in d.items()}
        d = [by_place.get(place) for place in range(len(names))]
    elif isinstance(d, str) or not np.iterable(d):
        d = [d] * len(names)
    return [None if value is None else checks.number("d", value) for value in checks.listed("d", d)]


def _arguments(model: Model, options: Mapping[str, Any]) -> _core.FractionalArguments:
    names, dependent = model.table.names, options.get("dependent")
    own: _core.FractionalArguments = {
        "data": model.core["data"],
        "deterministic": model.settings["deterministic"],
        "dependent": 0 if dependent is None else checks.column("dependent", dependent, names),
        "d": _given_orders(options.get("d"), names),
        "leads_lags": options.get("leads_lags", _LEADS_LAGS),
    }
    if "arfima" in options:
        own["orders"] = arfima_orders(options["arfima"])
        if own["orders"] != (0, 0) and None not in own["d"]:
            raise InputError(
                "arfima estimates d, but d is given for every series; drop one of them"
            )
    return own


def _fields(
    model: Model, bootstrap: Bootstrap, own: _core.FractionalArguments, out: _core.LongMemoryOutput
) -> dict[str, Any]:
    """The fields of a `LongMemoryResult`, but for the draws."""
    table, recorded = model.table, bootstrap.fields()
    drawing = ["bootstrap", "refinement", "replications", "level", "seed"]
    return {
        **{name: recorded[name] for name in drawing},
        "nobs": len(table.index),
        "notes": (*table.notes, *out["notes"]),
        "series": tuple(table.names),
        "sample": table.span(len(table.index)),
        "dependent": table.names[own["dependent"]],
        "deterministic": own["deterministic"],
        "arfima": out["orders"] or "bic",
        "leads_lags": own["leads_lags"],
        "d": pd.Series(out["d"], table.names, name="d"),
        "residual_d": out["residual_d"],
    }


@_takes_fractional_options
def fractional_test(data: Any, **options: Unpack[FractionalOptions]) -> FractionalResult:
    """Test the null of no cointegration among long-memory series, by F and Durbin-Watson."""
    bootstrap = bootstrap_of(options)
    return run_fractional_test(model_of(data, options), bootstrap, options)


def run_fractional_test(
    model: Model, bootstrap: Bootstrap, options: Mapping[str, Any]
) -> FractionalResult:
    """`fractional_test` of a prepared model."""
    own = _arguments(model, options)
    with bootstrap.running() as run:
        out = _core.fractional_test(own, bootstrap.core, run)
    return FractionalResult(
        **_fields(model, bootstrap, own, out),
        **refined_fields(out["tests"], out["combination"], ["f", "durbin_watson"], bootstrap.level),
    )


@_takes_fractional_options
def shin_test(
    data: Any,
    *,
    method: Literal["ecm", "regression"] = "ecm",
    max_adjustment: float | None = None,
    bandwidth: int | None = None,
    **options: Unpack[FractionalOptions],
) -> ShinResult:
    """Test the null of full cointegration, an I(0) residual, among long-memory series.

    The dependent series takes the largest d of the regressors.

    Parameters
    ----------
    method
        How cointegrated samples are drawn: from an error-correction equation (``"ecm"``) whose
        adjustment is at most `max_adjustment`, or from a ``"regression"`` of the residual.
    max_adjustment
        The cap, between -2 and 0. A relation that adjusts more slowly is rejected too often. By
        default it shrinks as the sample grows: -0.4 at 100 rows, and -0.04 at 1,000.
    bandwidth
        The autocovariances in the statistic; the cube root of the rows by default.
    """
    checks.choice("method", method, ["ecm", "regression"])
    if max_adjustment is not None:
        max_adjustment = checks.number("max_adjustment", max_adjustment)
    if method == "regression" and max_adjustment not in (None, _DAVIDSON_CAP):
        raise InputError("max_adjustment belongs to method='ecm'; drop one of them")
    if bandwidth is not None:
        bandwidth = checks.integer("bandwidth", bandwidth, 0)
    bootstrap = bootstrap_of(options)
    return run_shin_test(
        model_of(data, options), bootstrap, options, method, max_adjustment, bandwidth
    )


def run_shin_test(
    model: Model,
    bootstrap: Bootstrap,
    options: Mapping[str, Any],
    method: str,
    max_adjustment: float | None,
    bandwidth: int | None,
) -> ShinResult:
    """`shin_test` of a prepared model."""
    own = _arguments(model, options)
    with bootstrap.running() as run:
        out = _core.shin_test(
            own, bootstrap.core, run, method == "regression", max_adjustment, bandwidth
        )
    return ShinResult(
        **_fields(model, bootstrap, own, out),
        **single_test_fields(out["tests"]),
        method=method,
        max_adjustment=out["max_adjustment"],
        adjustment=out["adjustment"],
        bandwidth=out["bandwidth"],
    )
