"""Reads the core's outcome of a bootstrap test."""

from __future__ import annotations

from typing import Any

import numpy as np

from cointboot import _core


def single_test_fields(tests: _core.Outcomes) -> dict[str, Any]:
    """The fields of a result that has one statistic."""
    return {
        "statistic": float(tests["statistics"][0]),
        "pvalue": float(tests["pvalues"][0]),
        "plain_pvalue": float(tests["plain_pvalues"][0]),
        "critical_value": float(tests["critical_values"][0]),
        "null_distribution": tests["null_distribution"][:, 0],
    }


def chi_squared_fields(
    statistic: float, df: int, pvalue: float, drawn: _core.Outcomes | None, level: float
) -> dict[str, Any]:
    """The fields of a test whose limit is chi-squared. That decides if there were no draws."""
    asymptotic = {"df": df, "asymptotic_pvalue": pvalue}
    if drawn is not None:
        fields = single_test_fields(drawn)
        del fields["plain_pvalue"]
        return fields | asymptotic
    from scipy.special import chdtri

    return asymptotic | {
        "statistic": statistic,
        "pvalue": pvalue,
        "critical_value": float(chdtri(df, level)),
        "null_distribution": np.empty(0),
    }
