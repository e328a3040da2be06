"""What the bootstrap tests of one statistic with a chi-squared limit share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._output import plots
from cointboot._output.outcomes import single_test_fields
from cointboot._output.report import cell
from cointboot._output.result import BootstrapResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ChiSquaredResult(BootstrapResult):
    """`asymptotic_pvalue` is from the chi-squared law with `df` degrees of freedom."""

    statistic: float
    df: int
    pvalue: float
    asymptotic_pvalue: float
    critical_value: float

    def _row(self, test: str) -> pd.DataFrame:
        names = ["statistic", "df", "critical_value", "pvalue", "asymptotic_pvalue"]
        row = {name: getattr(self, name) for name in names}
        return pd.DataFrame(row, pd.Index([test], name="test"))

    def _distributions(self, title: str, ax: plots.Where) -> Figure:
        from scipy.special import chdtrc

        figure, [axes] = plots.panels(1, ax=ax)
        plots.distribution(
            axes,
            self.null_distribution,
            self.statistic,
            f"{title}: p-value {cell(self.pvalue, 'pvalue')}",
            partial(chdtrc, self.df),
            critical=self.critical_value,
            level=self.level,
        )
        return figure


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
