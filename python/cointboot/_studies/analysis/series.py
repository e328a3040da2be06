"""Each series by itself: its order of integration, its trend and its memory."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._fit.restrictions import restrictions_of
from cointboot._input.data import Array, Table, plain_table
from cointboot._input.dates import label
from cointboot._methods.fractional.memory import MemoryResult, run_estimate_memory
from cointboot._methods.unit_root import unit_root_test
from cointboot._studies.analysis.draft import STRICT, Draft, raw_fit
from cointboot._studies.analysis.regression import (
    chi2_tail,
    exclusion_pvalue,
    f_tail,
    lagged,
    regress,
)

# The level at which a second test counts as confirming the first.
_LOOSE = 0.1


@dataclass
class Profile:
    """The names of the series with each property. `trending` are among the `stationary`."""

    memory: pd.DataFrame
    stationary: list[str] = field(default_factory=list)
    trending: list[str] = field(default_factory=list)
    drifting: list[str] = field(default_factory=list)
    near_i2: list[str] = field(default_factory=list)
    fractional: list[str] = field(default_factory=list)
    # The series whose unit root is not rejected even at a loose level.
    wandering: list[str] = field(default_factory=list)
    # The series for which the tests cannot tell whether they are I(1) or I(2).
    persistent: list[str] = field(default_factory=list)
    # The series that look stationary alone, but not in the system.
    noisy: list[str] = field(default_factory=list)

    def add_stationary(self, names: Iterable[str]) -> None:
        """Takes in what another test has found to be plainly stationary."""
        known = {*self.stationary, *self.near_i2, *self.fractional, *self.noisy}
        self.stationary += [name for name in names if name not in known]

    def orders(self) -> pd.Series[int]:
        names = self.memory.index
        return pd.Series(
            1 - names.isin(self.stationary) + names.isin(self.near_i2), names, int, "order"
        )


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


def _drift_pvalue(series: Array) -> float:
    """The test of a zero mean change, with the long-run variance of an autoregression."""
    changes = np.diff(series)
    y, past = lagged(changes, min(4, len(changes) // 25 + 1))
    coefficients, squares = regress(y, past)
    left = max(len(y) - len(coefficients), 1)
    ratio = len(changes) * (changes.mean() * (1 - coefficients[1:].sum())) ** 2 * left / squares
    return f_tail(ratio, 1, left)


def _has_slope(series: Array) -> bool:
    """Whether a stationary series has a trend."""
    y, past = lagged(series, 2)
    return exclusion_pvalue(y, past, np.linspace(0, 1, len(y))[:, None]) <= STRICT


def _is_fractional(found: MemoryResult, distance: float, errors: float) -> bool:
    return abs(found.d - round(found.d)) > max(distance, errors * found.stderr)


def _memory(series: Array, name: str) -> tuple[MemoryResult, bool]:
    """The estimate of d, and whether it stays fractional beside short-run terms."""
    column = plain_table(series[:, None], [name])
    found = run_estimate_memory(column, (0, 0))
    if found.d < 0 or not _is_fractional(found, 0.2, 3):
        return found, False
    for orders in [(1, 0), (0, 1), (2, 0)]:
        other = run_estimate_memory(column, orders)
        if not _is_fractional(other, 0.15, 2):
            return (other if other.criterion < found.criterion else found), False
    return found, True


def _unit_root_pvalues(
    draft: Draft, series: Array, case: Literal["constant", "trend"]
) -> tuple[float, float, float]:
    """The p-values of ADF, DF-GLS and the changes' ADF; NaN if the series cannot be tested."""
    column = plain_table(series[:, None], ["series"])
    try:
        test = unit_root_test(column, deterministic=case, replications=draft.draws, **draft.run)
    except InputError:
        return math.nan, math.nan, math.nan
    adf, dfgls, _ = test.pvalues.to_numpy()[0]
    return adf, dfgls, test.changes["pvalue"].iloc[0]


def _system_rejects_stationarity(draft: Draft, name: str, trend: bool) -> bool:
    """Whether the system rejects that a series is stationary by itself.

    A noisy series that shares a weak trend with another can pass for stationary when taken alone.
    """
    model = draft.model.with_options(deterministic="restricted_trend" if trend else "constant")
    count = len(model.table.names)
    with suppress(InputError):
        if not draft.large and 0 < (rank := (test := draft.quick_test(model))["rank"] or 0) < count:
            model, names = model.at_order(test["lags"]), model.beta_names()
            alone = np.eye(len(names))[:, [names.index(name), *range(count, len(names))]]
            null = raw_fit(
                model, rank, restrictions_of(model, beta=None, vectors=[alone], alpha=None)
            )
            ratio = 2 * (raw_fit(model, rank)["loglik"] - null["loglik"])
            return chi2_tail(ratio, count - rank) <= STRICT / 10
    return False


def profile_of(draft: Draft, clean: Table) -> Profile:
    """`clean` has the series without their seasons and spikes."""
    index, rows = pd.Index(clean.names, name="series"), len(clean.index)
    profile, estimates = Profile(pd.DataFrame()), []
    for name, series in zip(clean.names, clean.values.T, strict=True):
        level, level_gls, changes = _unit_root_pvalues(draft, series, "constant")
        trend, trend_gls, _ = _unit_root_pvalues(draft, series, "trend")
        # ADF alone takes a price level that rises ever more slowly for stationary.
        trending = trend <= STRICT / 2 and trend_gls <= _LOOSE and _has_slope(series)
        stationary = trending or (level <= STRICT / 2 and level_gls <= _LOOSE)
        if stationary and _system_rejects_stationarity(draft, name, trending):
            stationary = trending = False
            profile.noisy.append(name)
        d, stderr, terms, fractional = math.nan, math.nan, (0, 0), False
        with suppress(InputError):
            time = np.linspace(0, 1, rows)
            found, fractional = _memory(series - regress(series, time)[0][1] * time, name)
            d, stderr, terms = found.d, found.stderr, found.arfima
        if fractional and d > 0.5:
            stationary = trending = False
        estimates.append((d, stderr, *terms))
        # To fail to reject a second unit root is no evidence of one: a root must be near +1 too.
        root = regress(*lagged(np.diff(series), 1))[0][1]
        near_i2 = root > max(0.8, 1 - 14 / rows) or (changes > 0.05 and (root > 0.7 or d > 1.5))
        for names, applies in [
            (profile.stationary, stationary and not near_i2),
            (profile.trending, trending and not near_i2),
            (profile.drifting, not stationary and _drift_pvalue(series) <= 0.05 / len(index)),
            (profile.near_i2, near_i2),
            (profile.fractional, fractional and not near_i2),
            (profile.persistent, changes > 0.05 and not near_i2 and not stationary),
            (profile.wandering, level > _LOOSE and trend > _LOOSE),
        ]:
            if applies:
                names.append(name)
    profile.memory = pd.DataFrame(estimates, index, ["d", "stderr", "ar_terms", "ma_terms"])
    if profile.noisy:
        draft.findings["noise"] = (
            f"Stationary when tested alone, but not within the system: {', '.join(profile.noisy)}. "
            "Taken as I(1) with much noise."
        )
    if profile.persistent:
        draft.findings["persistence"] = (
            f"A second unit root is not rejected in {', '.join(profile.persistent)}, but the "
            "changes have no root near +1. Taken as I(1)."
        )
    return profile
