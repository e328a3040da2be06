"""Where rows with new labels lie in time, counted in the rows of a sample."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.data import Array
from cointboot._input.dates import label
from cointboot._input.order import refuse_missing_dates


def places_among(labels: pd.Index[Any], sample: pd.Index[Any]) -> Array | None:
    """The place of each label, the sample's first being 0; None if the labels do not tell.

    Beyond its ends, rows come at the sample's mean rate. That is exact for evenly spaced dates.
    """
    if _are_dates(labels) and _are_dates(sample):
        known, wanted = _on_one_clock(labels, sample)
    elif _are_numbers(labels) and _are_numbers(sample) and sample.is_monotonic_increasing:
        known, wanted = sample.to_numpy(dtype=float), labels.to_numpy(dtype=float)
    elif sample.is_unique and labels[0] in list(sample):
        # Other labels have no arithmetic: those that the sample lacks follow the row before.
        found = sample.get_indexer(labels).astype(float)
        for row in np.flatnonzero(found < 0):
            found[row] = found[row - 1] + 1
        return found
    else:
        return None
    if not sample.is_unique:
        return None
    rate = (len(known) - 1) / (known[-1] - known[0])
    beyond = wanted - np.clip(wanted, known[0], known[-1])
    places: Array = np.interp(wanted, known, np.arange(len(known))) + rate * beyond
    return places


def _are_dates(labels: pd.Index[Any]) -> bool:
    return isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex)


def _are_numbers(labels: pd.Index[Any]) -> bool:
    return labels.dtype.kind in "iuf"


def _on_one_clock(dates: Any, sample: Any) -> tuple[Array, Array]:
    """The sample's dates and the new ones, in a unit in which the sample is evenly spaced."""
    refuse_missing_dates(dates)
    periods = [each.freq for each in (sample, dates) if isinstance(each, pd.PeriodIndex)]
    if len(set(periods)) > 1:
        raise InputError(
            f"the data have periods such as {label(dates[0])}, and the fit such as "
            f"{label(sample[0])}; give data of the fit's frequency"
        )
    zoned = getattr(sample, "tz", None) and getattr(dates, "tz", None)
    if zoned:
        dates = dates.tz_convert(sample.tz)

    def starts(index: Any) -> Any:
        if isinstance(index, pd.DatetimeIndex):
            index = index.tz_localize(None)
            if not periods:
                return index
            index = index.to_period(periods[0])
        return index.to_timestamp()

    both = starts(sample).append(starts(dates))
    count = len(sample)
    months = np.asarray(both.year * 12 + both.month, dtype=float)
    days = both.to_numpy().astype("datetime64[D]")
    is_intraday = (np.diff(days[:count]).astype(int) == 0).any()
    if is_intraday and zoned:  # Summer time adds no hour, though the local time jumps.
        both = sample.append(dates)
    if (np.diff(months[:count]) > 0).all():
        clock = months
    elif not is_intraday and np.is_busday(days[:count]).all():
        clock = np.busday_count(days[0], days).astype(float)
    else:
        clock = np.asarray((both - both[0]).total_seconds())
    return clock[:count], clock[count:]
