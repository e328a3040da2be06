"""The rows after the data: their dates, and the values that users give for them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.clocks import Timetable, is_daily, working_days
from cointboot._input.data import Array, as_regressors, as_table, check_names
from cointboot._input.dates import as_same_kind, label
from cointboot._input.row_times import DAY, WEEK, RowTimes, row_times
from cointboot._notes import Note

_GUESSED = Note(
    "assumed_dates",
    "The dates are not evenly spaced, so the coming ones are a guess with no holidays.",
)


def coming_labels(index: pd.Index[Any], steps: int) -> tuple[pd.Index[Any], list[Note]]:
    """The labels that continue `index`, and a note if they rest on a guess."""
    ahead = np.arange(1, steps + 1)
    try:
        if isinstance(index, pd.PeriodIndex):
            if (slots := _coming_slots(index, steps)) is not None:
                return slots.to_period(index.freqstr), [_GUESSED]
            stride = _usual(np.diff([period.ordinal for period in index[-200:]]))
            ordinals = index[-1].ordinal + stride * ahead
            return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freqstr, name=index.name), []
        if isinstance(index, pd.DatetimeIndex):
            return _coming_dates(index, steps)
    except (OverflowError, pd.errors.OutOfBoundsDatetime):
        raise InputError(f"{steps} steps run past the last date there is; use fewer") from None
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique:
        return pd.Index(index[-1] + ahead * _usual(np.diff(index)), name=index.name), []
    text = "The rows' labels cannot be continued, so the forecasts are numbered by step."
    return pd.Index(ahead, name="step"), [Note("assumed_dates", text)]


def _usual(steps: Any) -> Any:
    return np.sort(steps)[(len(steps) - 1) // 2]


def _coming_dates(index: pd.DatetimeIndex, steps: int) -> tuple[pd.Index[Any], list[Note]]:
    step: Any = index.freq or pd.DatetimeIndex(index, freq="infer").freq
    notes = []
    if step is None:
        if (slots := _coming_slots(index, steps)) is not None:
            return slots, [_GUESSED]
        step, notes = _guessed_step(index), [_GUESSED]
    # The last date need not lie on the offset, as when a month's last trading day is not its end.
    dates = pd.date_range(index[-1], periods=steps + 1, freq=step, name=index.name)
    return dates[1:], notes


def _guessed_step(index: pd.DatetimeIndex) -> Any:
    gap = pd.Timedelta(_usual(np.diff(index.tz_localize(None))))
    months = round(gap.days / 30.44)
    if gap.days >= 28 and abs(gap.days - 30.44 * months) < 5:
        ends = (index.day > 24).all()
        return pd.offsets.MonthEnd(months) if ends else pd.DateOffset(months=months)
    return gap


def _coming_slots(index: pd.DatetimeIndex | pd.PeriodIndex, steps: int) -> pd.DatetimeIndex | None:
    """The coming dates of rows that keep to working days or to trading hours; else None."""
    times = RowTimes(index)
    if not (times.intraday or is_daily(times)) or len(np.unique(np.diff(times.utc))) < 2:
        return None
    week, hours = working_days(times), Timetable.of("starts", DAY, times).slots
    if not times.intraday:
        hours = times.starts[-1:] % DAY
    elif 3 * len(hours) > len(index):  # The times do not recur from day to day.
        return None
    if len(week.slots) == 7 and len(hours) * times.step >= DAY:
        return None
    slots = (week.slots[:, None] * DAY + hours).ravel()
    counts = Timetable("starts", WEEK, slots).after(times, steps)
    stamps = pd.DatetimeIndex(counts.astype("datetime64[us]"), name=index.name)
    if isinstance(index, pd.PeriodIndex):
        return stamps
    summer = np.zeros(steps, bool)
    return stamps.as_unit(index.unit).tz_localize(index.tz, summer, "shift_forward")


def coming_values(
    given: Any, what: str, names: Sequence[str], dates: pd.Index[Any]
) -> Array | None:
    """The regressors `names` at `dates`: by label and name where `given` has them."""
    if given is None or not names:
        if given is not None:
            raise InputError(f"{what} is given, but the model has none; drop it")
        return None
    table = as_regressors(given, what)
    frame = pd.DataFrame(table.values, table.index, table.names)
    if set(names) <= set(table.names):
        frame = frame[list(names)]
    elif len(names) != len(table.names) or _is_named(given):
        raise InputError(
            f"{what} has the columns {', '.join(table.names)}; give it {', '.join(names)}"
        )
    if table.dated:
        frame.index, dates = as_same_kind(frame.index, dates)
        missing = dates[~dates.isin(frame.index)]
        if len(missing) or frame.index.has_duplicates:
            date = label(missing[0] if len(missing) else frame.index[frame.index.duplicated()][0])
            raise InputError(
                f"{what} has no single row for {date}; give it one for each coming date, or give "
                "plain values, a row a step"
            )
        frame = frame.loc[dates]
    elif len(frame) != len(dates) and frame.index.is_unique and dates.isin(frame.index).all():
        frame = frame.loc[dates]
    return frame.to_numpy()


def given_paths(given: Any, names: Sequence[str], dates: pd.Index[Any]) -> Array:
    """A row for each of the coming `dates`, and a column a series; NaN where none is given."""
    if isinstance(given, list) and given and all(_is_named_path(item) for item in given):
        check_names([item[0] for item in given])
        given = dict(given)
    if isinstance(given, Mapping):  # A number holds throughout, and paths may differ in length.
        parts = [
            given_paths(_one_path(name, path, len(dates)), names, dates)
            for name, path in given.items()
        ]
        return np.asarray(np.fmax.reduce([np.full((len(dates), len(names)), np.nan), *parts]))
    table = as_table(given, "given", "y")
    frame = pd.DataFrame(table.values, table.index)
    if _is_named(given) or isinstance(given, pd.Series):
        check_names(table.names)
        frame.columns = pd.Index(checks.columns("given", table.names, list(names)))
    elif len(table.names) != len(names):
        raise InputError(f"given has no names, and not {len(names)} columns; name its series")
    frame = _on_coming_dates(frame, dates)
    return frame.reindex(index=dates, columns=range(len(names))).to_numpy(float)


def _on_coming_dates(frame: pd.DataFrame, dates: pd.Index[Any]) -> pd.DataFrame:
    """Rows are labelled by coming dates or by steps from 1. Without labels they follow in turn."""
    labels, own = frame.index, dates
    if labels.equals(pd.RangeIndex(len(frame))):
        if len(frame) > len(dates):
            raise InputError(f"given has {len(frame)} rows, and steps is {len(dates)}; raise steps")
        return frame.set_axis(dates[: len(frame)])
    if dates.dtype.kind not in "iuf" and (times := row_times(labels)):
        labels, own = as_same_kind(times.dates, dates)
    elif not labels.isin(dates).all() and labels.isin(range(1, len(dates) + 1)).all():
        own = pd.RangeIndex(1, len(dates) + 1)
    filled, places = frame.notna().any(axis=1).to_numpy(), own.get_indexer(labels)
    if len(strays := labels[filled & ((places < 0) | labels.duplicated())]):
        raise InputError(
            f"given has {label(strays[0])}, which is repeated or is none of the coming dates, "
            f"{label(dates[0])} to {label(dates[-1])}; drop that row, or change steps"
        )
    return frame[filled].set_axis(dates[places[filled]])


def _is_named_path(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str)


def _one_path(name: Any, path: Any, steps: int) -> pd.DataFrame:
    if isinstance(path, pd.Series | Mapping):
        return pd.Series(path).to_frame(name)
    return pd.DataFrame(
        {name: checks.listed("given", path) if np.iterable(path) else [path] * steps}
    )


def _is_named(given: Any) -> bool:
    if isinstance(given, pd.DataFrame):
        return not isinstance(given.columns, pd.RangeIndex)
    return isinstance(given, dict)
