"""Series that no test of I(1) series describes: dummies, and series near I(2).

Which series are stationary is not decided here. That is the rank test's finding.
"""

from __future__ import annotations

import math

import numpy as np

from cointboot._errors import InputError
from cointboot._input.data import Array, Table, plain_table
from cointboot._input.dates import label
from cointboot._methods.unit_root import unit_root_test
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.analysis.memory import memory_of
from cointboot._studies.analysis.regression import lagged, regress, residuals


def refuse_dummies(table: Table) -> None:
    for name, series in zip(table.names, table.values.T, strict=True):
        if len(np.unique(series)) != 2:
            continue
        remedy = f"give it as exog (--exog {name})"
        if len(steps := np.flatnonzero(series[1:] != series[:-1])) == 1:
            date = label(table.index[steps[0] + 1])
            remedy += f", or leave it out and give breaks=['{date}'] (--breaks {date})"
        raise InputError(
            f"'{name}' takes only two values, so it is a dummy, not a series; {remedy}"
        )


def _second_root_pvalue(draft: Draft, series: Array) -> float:
    """The ADF test of the changes; NaN if the series cannot be tested."""
    column = plain_table(series[:, None], ["series"])
    try:
        test = unit_root_test(column, replications=draft.draws, **draft.run)
    except InputError:
        return math.nan
    return float(test.changes["pvalue"].iloc[0])


def _root(changes: Array) -> float:
    return float(regress(*lagged(changes, 1))[0][1])


def second_unit_roots(draft: Draft, clean: Table) -> tuple[list[str], list[str]]:
    """The series that look near I(2), and those that may be I(1) or I(2).

    `clean` has the series without their seasons and spikes.
    """
    near_i2, unclear = [], []
    for name, series in zip(clean.names, clean.values.T, strict=True):
        changes = np.diff(series)
        root, stands = _root(changes), _second_root_pvalue(draft, series) > 0.05
        # To fail to reject a second unit root is no evidence of one: a root must be near +1 too.
        is_near = root > max(0.8, 1 - 14 / len(series)) or (
            stands and (root > 0.7 or memory_of(series).d > 1.5)
        )
        # Changes that only follow a line are growth that slows, which a trend allows for.
        if is_near and _root(residuals(changes, np.linspace(0, 1, len(changes)))) > 0.4:
            near_i2.append(name)
        elif stands:
            unclear.append(name)
    return near_i2, unclear
