"""The last rows of a sample, which are kept back from a fit or a screen."""

from __future__ import annotations

import numbers
from typing import Any

import pandas as pd

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.dates import label
from cointboot._input.locate import Locator


def _is_count(holdout: Any, index: pd.Index[Any]) -> bool:
    """A number below that of the rows is a count, unless it is the text of one of their years."""
    if isinstance(holdout, str) and holdout.isdecimal():
        years = getattr(index, "year", None)
        return int(holdout) < len(index) and (years is None or int(holdout) not in years)
    return isinstance(holdout, numbers.Number) and (
        not isinstance(holdout, numbers.Integral) or int(holdout) < len(index)
    )


def rows_held_back(holdout: Any, index: pd.Index[Any]) -> int:
    """How many last rows `holdout` stands for. It is their number, or their first date."""
    if holdout is None:
        return 0
    if _is_count(holdout, index):
        return checks.integer("holdout", int(holdout) if isinstance(holdout, str) else holdout, 1)
    remedy = (
        f"give a number of last rows below {len(index)}, or a date after {label(index[0])} and up "
        f"to {label(index[-1])}"
    )
    try:
        first, _ = Locator(index).bounds("holdout", holdout)
    except InputError:
        if not isinstance(holdout, numbers.Number):
            raise
        first = 0
    if not 0 < first < len(index):
        raise InputError(f"holdout is {holdout!r}, which does not split the sample; {remedy}")
    return len(index) - first
