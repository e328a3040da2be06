"""The coefficients of one equation: their labels, their table, their sum and their plot."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from cointboot._output import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The cointegrating regressions.
METHODS = {"dols": "DOLS", "fmols": "FM-OLS", "ccr": "CCR", "imols": "IM-OLS"}


def term_labels(names: Sequence[str], terms: Collection[int]) -> pd.Index[str]:
    """A series may itself be called trend or const. The `terms` then give way."""
    labels = list(names)
    for at in terms:
        while labels.count(labels[at]) > 1:
            labels[at] += " (term)"
    return pd.Index(labels, name="term")


def coefficient_table(
    values: pd.Series[float],
    errors: pd.Series[float],
    lower: pd.Series[float] | None,
    upper: pd.Series[float] | None,
) -> pd.DataFrame:
    columns = {"coefficient": values, "stderr": errors, "lower": lower, "upper": upper}
    return pd.DataFrame({name: column for name, column in columns.items() if column is not None})


def as_a_sum(coefficients: pd.Series[float]) -> str:
    """Such as "1.2 x - 0.3 z + 5". The constant has no name."""
    terms = [
        f"{'-' if value < 0 else '+'} {abs(value):.4g}{'' if name == 'const' else f' {name}'}"
        for name, value in coefficients.items()
    ]
    text = " ".join(terms)
    return f"-{text[2:]}" if text.startswith("-") else text[2:]


def draw_intervals(axes: Axes, table: pd.DataFrame) -> None:
    """A row of the plot for each row of a `coefficient_table`."""
    rows = table[::-1]
    labels = [plots.plain(label) for label in rows.index]
    if "lower" in rows:
        axes.hlines(labels, rows["lower"], rows["upper"], color="C0")
    axes.plot(rows["coefficient"], labels, "o", color="C0")
    axes.margins(y=0.2)
