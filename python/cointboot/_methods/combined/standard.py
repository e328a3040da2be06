"""One verdict from several tests of no cointegration."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._input import checks
from cointboot._input.options import NO_RESTRICTED_TERMS, NO_TABLES, TestOptions
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._output.report import Report, Section
from cointboot._output.result import SystemTestResult
from cointboot._shared.aggregate import TEST_NAMES, RefinedAggregate, refined_fields

# The single-equation tests have no restricted terms, so each such case becomes an unrestricted one.
UNRESTRICTED = {"restricted_constant": "constant", "restricted_trend": "trend"}
_DEFAULT_TESTS = ("engle_granger", "phillips_ouliaris", "trace", "max_eigenvalue")
_TESTS = (*_DEFAULT_TESTS, "banerjee", "boswijk")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CombinedResult(RefinedAggregate, SystemTestResult):
    """The outcome of `combined_test`. `cointegrated` is the verdict of Fisher's combination.
    It is False where a stationary series accounts for the rejection.

    `dependent` and `bandwidth` are those used, or None if no test has one.
    `asymptotic_pvalues` are NaN where no table applies.
    """

    dependent: str | None
    best_fit: bool
    bandwidth: int | None
    explosive: bool
    asymptotic_pvalues: pd.Series[float]

    @classmethod
    def _migrate(cls, state: dict[str, Any]) -> dict[str, Any]:
        missing = pd.Series(index=state["pvalues"].index, dtype=float, name="asymptotic_pvalues")
        return super()._migrate({"asymptotic_pvalues": missing} | state)

    def _report(self) -> Report:
        facts = self._model_facts()
        if self.dependent is not None:
            chosen = " (the best fit, chosen again in every draw)" if self.best_fit else ""
            facts["Dependent"] = f"{self.dependent}{chosen}"
        if self.bandwidth is not None:
            facts["Bandwidth"] = f"{self.bandwidth} (Bartlett weights)"
        facts |= self._bootstrap_facts() | {"Null": "no cointegration"}
        name, table = "Combined", self.to_frame()
        if len(self.statistics) == 1:
            name, table = (
                TEST_NAMES[table.index[0]],
                table[:1].assign(pvalue=self.pvalue, rejected=self.pvalue <= self.level),
            )
        title = f"{name} test of no cointegration"
        return Report(title, facts, [Section(table)], self._cointegration_verdict(len(self.series)))


@takes_options(deterministic=NO_RESTRICTED_TERMS, bootstrap=NO_TABLES)
def combined_test(
    data: Any,
    *,
    tests: Iterable[str] = _DEFAULT_TESTS,
    dependent: Hashable | None = None,
    bandwidth: int | None = None,
    **options: Unpack[TestOptions],
) -> CombinedResult:
    """Test for cointegration with several tests at once, and combine them (Bayer and Hanck 2008).

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    tests
        Any of ``"engle_granger"``, ``"phillips_ouliaris"``, ``"trace"``, ``"max_eigenvalue"``,
        ``"banerjee"`` and ``"boswijk"``. A single one gives that test with a bootstrap p-value.
    dependent
        The left-hand series of the single-equation tests: a name (the first column by default), or
        ``"best_fit"`` for the highest R-squared, chosen again in every draw.
    bandwidth
        The autocovariances in the Phillips-Ouliaris test; 4 (rows / 100)^(2/9) by default.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.combined_test(data, lags=2, replications=99, seed=1).cointegrated
    False
    """
    bootstrap = bootstrap_of(options)
    return run_combined_test(model_of(data, options), bootstrap, tests, dependent, bandwidth)


def run_combined_test(
    model: Model,
    bootstrap: Bootstrap,
    tests: Iterable[str] = _DEFAULT_TESTS,
    dependent: Hashable | None = None,
    bandwidth: int | None = None,
) -> CombinedResult:
    """`combined_test` of a prepared model."""
    names = [tests] if isinstance(tests, str) else checks.listed("tests", tests)
    for name in names:
        checks.choice("a test", name, _TESTS)
    series = model.table.names
    best_fit = isinstance(dependent, str) and dependent == "best_fit" and dependent not in series
    column = None
    if dependent is not None and not best_fit:
        column = checks.column("dependent", dependent, series)
    bandwidth = None if bandwidth is None else checks.integer("bandwidth", bandwidth, 0)
    with bootstrap.running() as run:
        out = _core.combined_test(
            model.core, bootstrap.core, run, names, best_fit, column, bandwidth
        )
    return CombinedResult._from(
        out,
        model.fields(out),
        bootstrap.fields(),
        refined_fields(CombinedResult, out, series),
        dependent=None if out["dependent"] is None else series[out["dependent"]],
        best_fit=best_fit,
    )
