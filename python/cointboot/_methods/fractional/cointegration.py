"""Bootstrap tests of fractional cointegration (Davidson 2001)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Unpack

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import NO_RESTRICTED_TERMS, NO_TABLES
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._methods.fractional.options import (
    TERMS,
    FractionalOptions,
    core_arguments,
    null_facts,
    recorded_fields,
)
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    single_fields,
)
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import BootstrapResult, sample_in_words
from cointboot._shared.aggregate import RefinedAggregate, refined_fields
from cointboot._shared.finding import WithFinding, finding_fields

# Older programs pass this `max_adjustment` with any method, so "regression" does not refuse it.
_DAVIDSON_CAP = -0.5
_takes_fractional_options = takes_options(deterministic=NO_RESTRICTED_TERMS, bootstrap=NO_TABLES)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LongMemoryResult(BootstrapResult):
    """`d` is the order with which each series was filtered, and `residual_d` the estimated order
    of the residuals of the regression in levels. Slow adjustment raises it as long memory does.

    `arfima_orders` has the (p, q) fitted to each series whose d was estimated.
    """

    series: tuple[str, ...]
    sample: tuple[str, str]
    dependent: str
    deterministic: str
    arfima: tuple[int, int] | str | dict[str, tuple[int, int] | str]
    leads_lags: int | tuple[int, int]
    d: pd.Series[float]
    residual_d: float
    arfima_orders: dict[str, tuple[int, int]] = field(default_factory=dict)

    def _facts(self) -> dict[str, str]:
        others = ", ".join(name for name in self.series if name != self.dependent)
        orders = ", ".join(f"{name} {d:.2f}" for name, d in self.d.items())
        return {
            "Relation": f"{self.dependent} on {others} (held fixed); {TERMS[self.deterministic]}",
            "Sample": sample_in_words(self),
            "Orders d": f"{orders}; the residual {self.residual_d:.2f}",
            **null_facts(self),
        } | self._bootstrap_facts()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FractionalResult(RefinedAggregate, LongMemoryResult):
    """The outcome of `fractional_test`. The Series' labels are f and durbin_watson."""

    def _report(self) -> Report:
        facts = self._facts() | {"Null": "no cointegration (the opposite of the Shin test's)"}
        table, verdict = Section(self.to_frame()), self._cointegration_verdict(len(self.series))
        return Report("Test of no fractional cointegration", facts, [table], verdict)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShinResult(LongMemoryResult, WithFinding):
    """The outcome of `shin_test`. A small `pvalue` speaks against full cointegration, or `b`.

    Under the error-correction methods, `adjustment` is the estimate and `max_adjustment` its cap.
    """

    statistic: float
    pvalue: float
    plain_pvalue: float
    critical_value: float
    method: str
    max_adjustment: float | None
    bandwidth: int
    adjustment: float | None = None
    b: float | None = None

    _TEST = "shin"

    def to_frame(self) -> pd.DataFrame:
        return super().to_frame().assign(rejected=self.pvalue <= self.level)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap distribution and the data's statistic."""
        return plot_distributions(self, ["Shin test"], ax)

    def _report(self) -> Report:
        report = self._report_as_tested()
        # A stationary regressor among integrated ones leaves the null its meaning.
        decides = self.dependent in (*self.stationary, *self.trend_stationary)
        if decides or len(self.series) - self._stationary_count() < 2:
            moot = self._reading(len(self.series))
            return replace(report, verdict=f"Whatever the p-value, {moot}")
        return report

    def _report_as_tested(self) -> Report:
        method, below_cap = "regression on differences", False
        if self.max_adjustment is not None:
            restricted = "restricted " if self.method == "restricted_ecm" else ""
            method = f"{restricted}error correction, adjustment at most {self.max_adjustment:.3g}"
            if self.adjustment is not None:
                method += f" (estimated {self.adjustment:.3f})"
                below_cap = self.adjustment <= self.max_adjustment
        facts = self._facts() | {"Method": f"{method}; bandwidth {self.bandwidth}"}
        if self.b is not None:
            return self._report_on_b(self.b, facts, below_cap)
        facts["Null"] = (
            "full cointegration, an I(0) residual (the opposite of the other tests' null)"
        )
        outcome = "not rejected: the data are consistent with a short-memory residual"
        if self.pvalue <= self.level:
            # A cap that binds imposes fast adjustment on the samples, and so does the regression.
            outcome = "rejected: the residual has long memory or slow adjustment"
            if below_cap:
                outcome = "rejected: the residual has long memory, perhaps less than the series"
        verdict = f"At the {percent(self.level)} level full cointegration is {outcome}."
        return Report("Shin test of full cointegration", facts, [Section(self.to_frame())], verdict)

    def _report_on_b(self, b: float, facts: dict[str, str], below_cap: bool) -> Report:
        order = f"I({self.d[self.dependent] - b:.2f})"
        null = {"Null": f"b = {b:g}, an {order} residual, against a smaller b"}
        outcome = f"not rejected: the data are consistent with a residual of at most {order}"
        if self.pvalue <= self.level:
            outcome = f"rejected: the residual has more memory than {order}"
            outcome += "" if below_cap else ", or slow adjustment"
        verdict = f"At the {percent(self.level)} level b = {b:g} is {outcome}."
        return Report("Shin test of a given b", facts | null, [Section(self.to_frame())], verdict)


def _fields(
    model: Model, bootstrap: Bootstrap, own: _core.FractionalArguments, out: _core.Output
) -> dict[str, Any]:
    """The fields of a `LongMemoryResult`, but for the draws."""
    return {
        **out,
        **bootstrap.fields(),
        **recorded_fields(model, own, out),
        "notes": (*model.table.notes, *out["notes"]),
        "dependent": model.table.names[own["dependent"]],
    }


@_takes_fractional_options
def fractional_test(data: Any, **options: Unpack[FractionalOptions]) -> FractionalResult:
    """Test the null of no cointegration among long-memory series, by F and Durbin-Watson.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.

    References
    ----------
    Davidson (2001).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.fractional_test(data, replications=99, seed=1).pvalues.index.tolist()
    ['f', 'durbin_watson']
    """
    bootstrap = bootstrap_of(options)
    return run_fractional_test(model_of(data, options), bootstrap, options)


def run_fractional_test(
    model: Model, bootstrap: Bootstrap, options: Mapping[str, Any]
) -> FractionalResult:
    """`fractional_test` of a prepared model."""
    own = core_arguments(model, options)
    with bootstrap.running() as run:
        out = _core.fractional_test(own, bootstrap.core, run)
    tests = refined_fields(FractionalResult, out, model.table.names)
    return FractionalResult._from(_fields(model, bootstrap, own, out), tests)


@_takes_fractional_options
def shin_test(
    data: Any,
    *,
    method: Literal["ecm", "restricted_ecm", "regression"] = "ecm",
    max_adjustment: float | None = None,
    bandwidth: int | None = None,
    b: float | None = None,
    **options: Unpack[FractionalOptions],
) -> ShinResult:
    """Test the null of full cointegration, an I(0) residual, among long-memory series.

    The dependent series takes the largest d of the regressors.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    method
        How cointegrated samples are drawn: from an error-correction equation (``"ecm"``) whose
        adjustment is at most `max_adjustment`, or from a ``"regression"`` of the residual.
        ``"restricted_ecm"`` estimates the other coefficients again where the cap binds.
    max_adjustment
        The cap, between -2 and 0. A relation that adjusts more slowly is rejected too often. By
        default it shrinks as the sample grows: -0.4 at 100 rows, and -0.04 at 1,000.
    bandwidth
        The autocovariances in the statistic; the cube root of the rows by default.
    b
        Test instead that the residual is I(d - b), against a smaller b.

    References
    ----------
    Shin (1994); Davidson (2001).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> round(cb.shin_test(data, replications=99, seed=1).statistic, 2)
    0.62
    """
    checks.choice("method", method, ["ecm", "restricted_ecm", "regression"])
    if b is not None:
        b = checks.number("b", b)
    if max_adjustment is not None:
        max_adjustment = checks.number("max_adjustment", max_adjustment)
    if method == "regression" and max_adjustment not in (None, _DAVIDSON_CAP):
        raise InputError("max_adjustment belongs to method='ecm'; drop one of them")
    if bandwidth is not None:
        bandwidth = checks.integer("bandwidth", bandwidth, 0)
    bootstrap, model = bootstrap_of(options), model_of(data, options)
    own = core_arguments(model, options)
    with bootstrap.running() as run:
        out = _core.shin_test(own, bootstrap.core, run, method, max_adjustment, bandwidth, b)
    return ShinResult._from(
        _fields(model, bootstrap, own, out),
        single_fields(out["tests"]["shin"], bootstrap.level),
        finding_fields(out, model.table.names),
        method=method,
        b=b,
    )
