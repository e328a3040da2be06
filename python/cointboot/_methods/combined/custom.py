"""The combination of tests that the user has run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.reminders import level_notes
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
)
from cointboot._output.report import Report, Section
from cointboot._shared.aggregate import Aggregate, aggregate_fields

_TAILS: dict[str, Literal["upper", "lower"]] = {
    "upper": "upper",
    "right": "upper",
    "lower": "lower",
    "left": "lower",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CombineResult(Aggregate):
    """The outcome of `combine`. `nobs` and `replications` both count the draws."""

    replications: int
    tails: tuple[str, ...]

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each test's bootstrap distribution, and its statistic."""
        critical = [self._critical_value(at) for at in range(len(self.tails))]
        titles = list(map(str, self.pvalues.index))
        return plot_distributions(self, titles, ax, critical_values=critical)

    def _critical_value(self, at: int) -> float:
        """The draw that a statistic must pass for its p-value to reach the level."""
        draws = np.sort(self.null_distribution[:, at])
        beyond = int(self.level * (len(draws) + 1) + 1e-9)
        if not beyond:
            return np.nan
        return float(draws[-beyond if _TAILS[self.tails[at]] == "upper" else beyond - 1])

    def _report(self) -> Report:
        facts, table = {"Draws": f"{self.replications:,}"}, Section(self.to_frame())
        return Report("Combination of tests", facts, [table], f"{self._conclusion()}.")


def combine(
    statistics: Any,
    draws: Any,
    tails: str | Sequence[str] | Mapping[Any, str],
    *,
    level: float = 0.05,
) -> CombineResult:
    """Combine your own tests of one null by Fisher's and Hartung's methods.

    Parameters
    ----------
    statistics
        The data's statistics: a Series, a dict or a list.
    draws
        The same statistics on samples drawn under the null: a row for each sample and a column for
        each test. A frame's columns are matched to labelled `statistics` by name.
    tails
        For all tests or for each, ``"upper"`` (or ``"right"``) if large values reject, and
        ``"lower"`` (or ``"left"``) if small ones do.
    level
        The significance level.

    References
    ----------
    Bayer and Hanck (2008); Hartung (1999).

    Examples
    --------
    >>> import cointboot as cb
    >>> import numpy as np
    >>> draws = np.random.default_rng(1).standard_normal((999, 2))
    >>> cb.combine([4.0, -4.0], draws, ["upper", "lower"]).pvalue
    0.001
    """
    labelled = isinstance(statistics, pd.Series | Mapping)
    if not labelled:
        statistics = checks.listed("statistics", statistics)
    try:
        observed = pd.Series(statistics, dtype=float).astype(float)
        if isinstance(draws, pd.DataFrame | Mapping):
            frame = pd.DataFrame(draws)
            draws = frame[observed.index] if labelled else frame
            observed = observed.set_axis(draws.columns)
        if isinstance(tails, pd.Series | Mapping):
            tails = [tails[name] for name in observed.index]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"statistics, draws and tails must be numbers and tails of the same tests: {error}"
        ) from None
    sides = [tails] * len(observed) if isinstance(tails, str) else checks.listed("tails", tails)
    if (values := checks.reals(draws)) is None:
        raise InputError("draws is not a table of real numbers; give a column for each test")
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or 0 in values.shape or not len(observed) == len(sides) == values.shape[1]:
        raise InputError(
            f"there are {len(observed)} statistics, {len(sides)} tails and draws of shape "
            f"{values.shape}; give a tail and a column of draws for each statistic"
        )
    if not np.isfinite(observed.to_numpy()).all() or np.isnan(values).any():
        raise InputError(
            "a statistic is not finite, or a draw is NaN; make a failed draw infinite, on the "
            "side that rejects"
        )
    sides = [checks.choice("a tail", side, _TAILS) for side in sides]
    numbers = np.array(observed, float)
    combination = _core.combine(numbers, values, [_TAILS[side] for side in sides])
    index = observed.index.rename("test")
    return CombineResult(
        **aggregate_fields(combination, index),
        statistics=pd.Series(numbers, index, name="statistics"),
        null_distribution=values,
        level=checks.probability("level", level),
        nobs=len(values),
        replications=len(values),
        tails=tuple(sides),
        notes=level_notes(level),
    )
