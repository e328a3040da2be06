"""Tests of a fitted model's residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._input import checks
from cointboot._notes import Note
from cointboot._output.report import Report, Section
from cointboot._output.result import Result
from cointboot._progress import QUIET

_REMEDIES = {
    "autocorrelation": "are autocorrelated (add lags)",
    "arch": "have ARCH effects (keep to a wild bootstrap)",
    "normality": "are not normal (look for outliers; the bootstrap does not need normality)",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiagnosticsResult(Result):
    """Tests of the residuals, with asymptotic p-values. The Series are indexed by test."""

    lags: int
    statistics: pd.Series[float]
    df: pd.Series[float]
    pvalues: pd.Series[float]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"statistic": self.statistics, "df": self.df, "pvalue": self.pvalues})

    def _report(self) -> Report:
        facts = {
            "Autocorrelation": f"adjusted portmanteau test, {self.lags} lags",
            "ARCH": "multivariate LM test, 1 lag",
            "Normality": "multivariate Jarque-Bera test",
        }
        found = [text for test, text in _REMEDIES.items() if self.pvalues[test] <= 0.05]
        verdict = f"At the 5% level the residuals {' and '.join(found) or 'pass every test run'}."
        table = self.to_frame().assign(df=[f"{df:.0f}" if df > 0 else "-" for df in self.df])
        return Report("Residual diagnostics", facts, [Section(table)], verdict)


def diagnose(residuals: pd.DataFrame, order: int, rank: int, lags: int | None) -> DiagnosticsResult:
    """Tests the residuals of a VAR of this `order` and `rank`; autocorrelation up to `lags`."""
    nobs = len(residuals)
    if lags is None:
        lags = max(order + 2, min(nobs // 4, 12))
    lags = checks.integer("lags", lags, 1)
    tests = _core.diagnostics(residuals.to_numpy(), QUIET, order, rank, lags)
    index = pd.Index(list(_REMEDIES), name="test")
    table = pd.DataFrame([test or [np.nan] * 3 for test in tests], index, dtype=float)
    notes = [
        Note("untestable", f"There are too few rows, or too many series, to test {name}.")
        for name, test in zip(index, tests, strict=True)
        if test is None
    ]
    return DiagnosticsResult(
        nobs=nobs,
        notes=tuple(notes),
        lags=lags,
        statistics=table[0].rename("statistics"),
        df=table[1].rename("df"),
        pvalues=table[2].rename("pvalues"),
    )
