"""The table of tests that the core returns, and the fields and views that follow from it.

The table has a row for each test, under its label, or None for a test that could not be run. A row
holds the `statistic`, any `df` and `asymptotic_pvalue`, and after a bootstrap the `pvalue`,
`plain_pvalue`, `critical_value` and `null_distribution`. The output of a single test is one row.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cointboot._input.data import Array
from cointboot._output import plots

Row: TypeAlias = Mapping[str, Any] | None

# The columns, in the order shown. A result of one test has them as fields under these names, and
# a result of several tests as Series or frames under the second names.
_COLUMNS = {
    "statistic": "statistics",
    "df": "df",
    "critical_value": "critical_values",
    "pvalue": "pvalues",
    "plain_pvalue": "plain_pvalues",
    "bartlett_pvalue": "bartlett_pvalues",
    "asymptotic_pvalue": "asymptotic_pvalues",
    "date": "dates",
}


def entry(row: Row, name: str) -> Any:
    """A test's value in a column, or NaN if it has none."""
    return np.nan if row is None or row.get(name) is None else row[name]


def column(rows: Iterable[Row], name: str) -> Any:
    return np.array([entry(row, name) for row in rows])


def draws_of(row: Row) -> Array:
    return np.asarray((row or {}).get("null_distribution", ()), float)


def stacked(rows: Collection[Row], length: int = 0) -> Array:
    """A column of at least `length` draws for each test, filled up with NaN past its last."""
    draws = [draws_of(row) for row in rows]
    found = np.full((max(length, *map(len, draws)), len(draws)), np.nan)
    for at, values in enumerate(draws):
        found[: len(values), at] = values
    return found


def single_fields(row: Mapping[str, Any], level: float) -> dict[str, Any]:
    """The fields of a result of one test. Without draws, the chi-squared limit decides, if any."""
    found = {name: entry(row, name) for name in _COLUMNS} | {"null_distribution": draws_of(row)}
    if "pvalue" not in row and "df" in row:
        from scipy.special import chdtri

        found["pvalue"] = found["plain_pvalue"] = found["asymptotic_pvalue"]
        found["critical_value"] = float(chdtri(row["df"], level))
    return found


def _declared(kind: Any, rows: Collection[Row]) -> dict[str, Any]:
    """The columns that the result class `kind` has fields for, by the names of those fields."""
    fields = kind.__dataclass_fields__
    # Dates are not numbers, and the family places them itself.
    wanted = [name for name, field in _COLUMNS.items() if field in fields and name != "date"]
    return {_COLUMNS[name]: column(rows, name) for name in wanted}


def series_fields(kind: type, tests: Mapping[Any, Row], by: str = "test") -> dict[str, Any]:
    """The draws and the Series that a result class has. `by` names the index of the labels."""
    index, columns = pd.Index(list(tests), name=by), _declared(kind, tests.values())
    series = {name: pd.Series(x, index, name=name, copy=False) for name, x in columns.items()}
    return series | {"null_distribution": stacked(tests.values())}


def frame_fields(kind: type, rows: Collection[Row], index: Any, columns: Any) -> dict[str, Any]:
    """The frames that a result class has, for tests that go series by series."""
    return {
        name: pd.DataFrame(values.reshape(len(index), -1), index, columns)
        for name, values in _declared(kind, rows).items()
    }


def frame_of(result: Any) -> pd.DataFrame:
    """A result's tests, a row each. Plain p-values are shown only beside refined ones."""
    state = vars(result)
    names = {k: v for k, v in _COLUMNS.items() if k != "plain_pvalue" or state.get("refinement")}
    if "pvalues" not in state:
        row = {name: state[name] for name in names if name in state}
        return pd.DataFrame(row, pd.Index([result._TEST], name="test"))
    pvalues, columns = result.pvalues, {k: state[v] for k, v in names.items() if v in state}
    if pvalues.ndim == 1:
        return pd.DataFrame(columns)
    index = pd.MultiIndex.from_product(pvalues.axes, names=["series", "test"])
    return pd.DataFrame({name: x.to_numpy().ravel() for name, x in columns.items()}, index)


def named_pvalues(result: Any) -> dict[str, float]:
    """A result's p-values under the names that `study` gives them, the one that decides first."""
    state = vars(result)
    if "pvalues" in state:
        labels = (", ".join(map(str, parts)) for parts in product(*result.pvalues.axes))
        return dict(zip(labels, result.pvalues.to_numpy().ravel().tolist(), strict=True))
    others = {kind: state.get(f"{kind}_pvalue") for kind in ["bartlett", "asymptotic"]}
    found = {"bootstrap": result.pvalue if result.bootstrap else None} | others
    return {name: pvalue for name, pvalue in found.items() if pvalue is not None}


def plot_distributions(
    result: Any,
    titles: Sequence[str],
    ax: plots.Where,
    *,
    columns: int = 2,
    limits: Sequence[Callable[[Array], Any] | None] | None = None,
    critical_values: Sequence[float] | None = None,
) -> plots.Figure:
    """A panel for each of a result's tests, with its draws, its critical value and its statistic.

    `limits` give each test's asymptotic p-values; a test with a `df` has the chi-squared ones.
    """
    table = frame_of(result)
    if "df" in table:
        from scipy.special import chdtrc

        limits = [partial(chdtrc, df) for df in table["df"]]
    if critical_values is not None:
        table["critical_value"] = critical_values
    figure, panels = plots.panels(len(table), columns, ax)
    draws = result.null_distribution.reshape(-1, len(table))
    for at, test in enumerate(table.to_dict("records")):
        plots.distribution(
            panels[at],
            draws[:, at],
            test["statistic"],
            plots.titled(titles[at], test["pvalue"]),
            limits[at] if limits else None,
            critical=test["critical_value"],
            level=result.level,
        )
    return figure
