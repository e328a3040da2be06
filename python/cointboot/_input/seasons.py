"""The season of each row. It advances with the calendar, and so also over rows that are missing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointboot._input.clocks import Clock, Timetable, clock_for, is_daily, working_days
from cointboot._input.data import Table
from cointboot._input.dates import label
from cointboot._input.row_times import DAY, MONTH, Counts, RowTimes, row_times, typical
from cointboot._notes import Note, is_kind


def with_seasons(table: Table, period: int | None) -> Table:
    """The table with the season of each row, and a note if the period does not suit its dates."""
    if period == table.period:
        return table
    notes = tuple(note for note in table.notes if not is_kind(note, "odd_seasons"))
    if period is None:
        return replace(table, period=None, season_of_rows=None, notes=notes)
    if (times := row_times(table.index)) is None or len(table.index) < 3:
        # Without dates the rows are counted as they were given, so those that were dropped count.
        ticks: Counts = np.abs(np.subtract(table.rows, table.rows[0]))
    else:
        clock, found = _clock_and_notes(table, times, period)
        ticks = np.arange(len(table.index)) if clock is None else clock.ticks(times)
        notes += found
    return replace(table, period=period, season_of_rows=_unless_in_turn(ticks, period), notes=notes)


def seasons_of(table: Table, count: int | None = None) -> Counts:
    """The seasons of the first `count` rows, the first being 0. Past the table they go in turn."""
    rows, period = np.arange(len(table.index) if count is None else count), table.period or 1
    if (known := table.season_of_rows) is None:
        return rows % period
    nearest = rows.clip(max=len(known) - 1)
    seasons: Counts = (known[nearest] - known[0] + rows - nearest) % period
    return seasons


def with_coming_seasons(table: Table, dates: pd.Index[Any]) -> tuple[Table, list[Note]]:
    """The table whose `season_of_rows` go on to the coming `dates`, and any note on that."""
    times, period = row_times(table.index), table.period
    if period is None or times is None or (clock := clock_for(times, period)) is None:
        return table, []
    known = clock.ticks(times)
    if not np.array_equal((known - known[0]) % period, seasons_of(table)):
        text = (
            "This fit was stored by a release whose seasons slipped at every missing row. Fit the "
            "model again."
        )
        return table, [Note("odd_seasons", text)]
    both = row_times(table.index.append(dates))
    if both is None:
        return table, []
    return replace(table, season_of_rows=_unless_in_turn(clock.ticks(both), period)), []


def _unless_in_turn(ticks: Counts, period: int) -> Counts | None:
    return None if (np.diff(ticks) % period == 1).all() else (ticks - ticks[0]) % period


def _clock_and_notes(
    table: Table, times: RowTimes, period: int
) -> tuple[Clock | None, tuple[Note, ...]]:
    """The table of a screen still has its blank rows, and they say nothing of the calendar."""
    values = np.isfinite(table.values).sum(axis=1)
    tried = []
    for least in dict.fromkeys([min(2, len(table.names)), typical(values)]):
        used = values >= least
        some = times if used.all() or used.sum() < 3 else RowTimes(times.dates[used])
        clock = clock_for(some, period)
        if not (notes := _unsuited(some, period, clock)):
            return clock, _stray_days(times, clock, values > 0)
        tried.append((clock, notes))
    return tried[0]


def _unsuited(times: RowTimes, period: int, clock: Clock | None) -> tuple[Note, ...]:
    if times.intraday:
        cycle, rows = "day", typical(np.unique(times.starts // DAY, return_counts=True)[1])
        suits = clock is not None
    elif is_daily(times):
        cycle, rows = "week", len(working_days(times).slots)
        suits = (rows, period) == (7, 365)
    else:
        step = float(np.diff(times.starts).mean()) if clock is None else times.step
        cycle, rows = "year", round(12 * MONTH / step)
        suits = (rows, period) == (52, 53)
    if suits or (isinstance(clock, Timetable) and len(clock.slots) == period):
        return ()
    if rows == period and clock is not None:
        return ()
    if rows == period:
        text = (
            "The dates are too uneven to give the seasons, so the dummies count rows. They slip "
            "wherever a row is missing."
        )
    elif rows < 2:
        text = (
            f"The dates have at most one row a {cycle}, so seasons={period} stands for a cycle of "
            f"{period} rows, and not for seasons of the calendar."
        )
    else:
        text = (
            f"The dates have {rows} rows a {cycle}, so seasons={period} does not repeat with the "
            f"{cycle}. Was seasons={rows} meant?"
        )
    return (Note("odd_seasons", text),)


def _stray_days(times: RowTimes, clock: Clock | None, used: Any) -> tuple[Note, ...]:
    if not isinstance(clock, Timetable):
        return ()
    strays = clock.strays(times)
    if not len(strays := strays[used[strays]]):
        return ()
    text = (
        f"Rows outside the usual days of the week have the season of the next usual day: "
        f"{len(strays)} of them, the first at {label(times.dates[strays[0]])}."
    )
    return (Note("odd_seasons", text),)
