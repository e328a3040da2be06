"""Long memory in single series: the fractional filter and the estimate of d."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import in_time_order, prepare
from cointboot._input.data import Array, Table, as_table
from cointboot._input.gaps import complete_sample
from cointboot._input.options import GapOptions
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output.report import Report, Section, cell
from cointboot._output.result import Result
from cointboot._progress import QUIET


def arfima_orders(arfima: Any) -> tuple[int, int] | None:
    """The orders (p, q), or None to search for them."""
    if isinstance(arfima, str) and arfima == "bic":
        return None
    if not isinstance(arfima, tuple | list) or len(arfima) != 2:
        raise InputError(f"arfima is {arfima!r}; give the orders (p, q), such as (1, 0), or 'bic'")
    p, q = (checks.integer("an order in arfima", order, 0) for order in arfima)
    return p, q


@takes_options()
def fractional_difference(x: Any, d: float, **options: Unpack[GapOptions]) -> Any:
    """Apply (1 - L)^d to each column, taking the values before the sample as zero.

    A negative `d` integrates. The result has the shape and labels of `x`: blanks in a column stay
    blank, and dated rows that run backwards are filtered from the oldest. An array or a
    list gives an array, a Series a Series, and any other table a pandas frame.

    References
    ----------
    Granger and Joyeux (1980); Hosking (1981).

    Examples
    --------
    >>> import cointboot as cb
    >>> cb.fractional_difference([1.0, 0.0, 0.0], 0.5).round(3).tolist()
    [1.0, -0.5, -0.125]
    """
    d, given = checks.number("d", d), as_table(x, "x", "y")
    table, values = in_time_order(given), np.full(given.values.shape, np.nan)
    for j in range(len(table.names)):
        [column] = complete_sample([table.columns([j])], options.get("gaps"))
        values[np.asarray(column.rows), j] = _core.fractional_difference(column.values[:, 0], d)
    if isinstance(x, pd.Series):
        return pd.Series(values[:, 0], x.index, name=x.name)
    if isinstance(x, pd.DataFrame):
        out, numeric = x.copy(), [j for j, name in enumerate(x.columns) if str(name) in table.names]
        for place, filtered in zip(numeric, values.T, strict=True):
            out.isetitem(place, filtered)
        return out
    if isinstance(x, Mapping) or hasattr(x, "columns"):
        return pd.DataFrame(values, given.index, table.names)
    return values[:, 0] if np.ndim(x) == 1 else values


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MemoryResult(Result):
    """Whittle estimates of (1 - ar(L)) (1 - L)^d x = (1 + ma(L)) e, with standard errors.

    `arfima` is the orders (p, q) fitted and `criterion` is Schwarz's. `portmanteau` is the
    Box-Pierce statistic of 12 residual autocorrelations. `differenced` is False where the series
    proved stationary and its levels were fitted.
    """

    series: str
    d: float
    stderr: float
    arfima: tuple[int, int]
    ar: Array
    ar_stderr: Array
    ma: Array
    ma_stderr: Array
    criterion: float
    portmanteau: float
    portmanteau_pvalue: float
    differenced: bool

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter."""
        terms = [
            f"{kind}{lag + 1}"
            for kind, count in zip(["ar", "ma"], self.arfima, strict=True)
            for lag in range(count)
        ]
        return pd.DataFrame(
            {
                "estimate": [self.d, *self.ar, *self.ma],
                "stderr": [self.stderr, *self.ar_stderr, *self.ma_stderr],
            },
            pd.Index(["d", *terms], name="parameter"),
        )

    def _report(self) -> Report:
        fitted = "first differences" if self.differenced else "levels"
        facts = {
            "Series": f"{self.series}, {self.nobs} {fitted}",
            "Model": f"ARFIMA({self.arfima[0]}, d, {self.arfima[1]}) by Whittle's likelihood",
            "Schwarz": cell(self.criterion),
            "Box-Pierce": f"Q(12) = {self.portmanteau:.2f}, "
            f"p-value {cell(self.portmanteau_pvalue, 'pvalue')}",
        }
        low, high = self.d - 1.96 * self.stderr, self.d + 1.96 * self.stderr
        whole = [f"I({order})" for order in range(3) if low <= order <= high]
        reading = f"consistent with {' or '.join(whole)}" if whole else "not a whole number"
        interval = f"95% interval {low:.2f} to {high:.2f}"
        verdict = f"The order of integration is {self.d:.2f} ({interval}): {reading}."
        return Report("Order of integration", facts, [Section(self.to_frame())], verdict)


@takes_options()
def estimate_memory(
    x: Any, *, arfima: tuple[int, int] | Literal["bic"] = (0, 0), **options: Unpack[GapOptions]
) -> MemoryResult:
    """Estimate the order of integration d of one series, between -0.5 and 2.

    `arfima` is the number of AR and of MA terms, or ``"bic"`` to search over p + q <= 4.

    Parameters
    ----------
    x
        The series: a Series, a 1-D array or a list.

    References
    ----------
    Whittle (1953); Fox and Taqqu (1986).

    Examples
    --------
    >>> import cointboot as cb
    >>> round(cb.estimate_memory(cb.datasets.danish()["ibo"], arfima=(0, 0)).d, 1)
    1.3
    """
    orders, [table] = arfima_orders(arfima), prepare(x, gaps=options.get("gaps"))
    if len(table.names) > 1:
        raise InputError(f"x has {len(table.names)} columns; give one series at a time")
    return run_estimate_memory(table, orders)


def run_estimate_memory(table: Table, orders: tuple[int, int] | None) -> MemoryResult:
    """`estimate_memory` of a prepared series."""
    out = _core.estimate_memory(table.values[:, 0], orders, QUIET)
    errors, p = out["standard_errors"], len(out["ar"])
    notes = [*table.notes, *out["notes"]]
    if out["portmanteau_pvalue"] < 0.01:
        text = "The residuals are autocorrelated, which biases d; add ARMA terms."
        notes.append(Note("autocorrelated", text))
    return MemoryResult._from(
        out,
        notes=tuple(notes),
        series=table.names[0],
        arfima=(p, len(out["ma"])),
        stderr=float(errors[0]),
        ar_stderr=errors[1 : 1 + p],
        ma_stderr=errors[1 + p :],
    )
