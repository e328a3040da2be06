"""Reads the core's outcome of a bootstrap test."""

from __future__ import annotations

from typing import Any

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
