"""Clocks that tick once a row, and go on ticking where rows are missing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

import numpy as np

from cointboot._input.row_times import DAY, MONTH, WEEK, Counts, RowTimes, typical

# A weekday with less than this share of the rows of the fullest is not a working day.
_STRAY = 0.25
# The share of a step by which a date may be off, as when a week ends early for a holiday.
_WOBBLE = 0.3

Reading = Literal["months", "days", "starts", "utc"]


def _read(reading: Reading, times: RowTimes) -> Counts:
    counts: Counts = times.starts // DAY if reading == "days" else attrgetter(reading)(times)
    return counts


@dataclass(frozen=True)
class Timetable:
    """Rows come at the same `slots` of every `cycle`: weekdays, trading hours, or some months."""

    reading: Reading
    cycle: int
    slots: Counts

    @classmethod
    def of(cls, reading: Reading, cycle: int, times: RowTimes) -> Timetable:
        return cls(reading, cycle, np.unique(_read(reading, times) % cycle))

    def ticks(self, times: RowTimes) -> Counts:
        """A row outside the slots has the tick of the next slot."""
        cycles, within = np.divmod(_read(self.reading, times), self.cycle)
        ticks: Counts = cycles * len(self.slots) + np.searchsorted(self.slots, within)
        return ticks

    def strays(self, times: RowTimes) -> Counts:
        """The rows outside the slots."""
        return np.flatnonzero(~np.isin(_read(self.reading, times) % self.cycle, self.slots))

    def after(self, times: RowTimes, steps: int) -> Counts:
        """The readings of the slots that follow the last row."""
        cycles, within = divmod(int(_read(self.reading, times)[-1]), self.cycle)
        ticks = np.searchsorted(self.slots, within, side="right") + np.arange(steps)
        later, slot = np.divmod(ticks, len(self.slots))
        readings: Counts = (cycles + later) * self.cycle + self.slots[slot]
        return readings


@dataclass(frozen=True)
class Metronome:
    """Rows come a `step` apart, from `origin` on."""

    reading: Reading
    step: int
    origin: int

    @classmethod
    def of(cls, reading: Reading, step: int, times: RowTimes) -> Metronome | None:
        """None if the rows do not keep that beat."""
        counts = _read(reading, times)
        clock = cls(reading, step, int(counts[0]))
        ticks = clock.ticks(times)
        keeps_time = abs(counts - clock.origin - ticks * step).max() < _WOBBLE * step
        return clock if keeps_time and typical(np.diff(ticks)) == 1 else None

    def ticks(self, times: RowTimes) -> Counts:
        return (_read(self.reading, times) - self.origin + self.step // 2) // self.step


Clock = Timetable | Metronome


def is_daily(times: RowTimes) -> bool:
    return not times.intraday and times.step < 5 * DAY


def working_days(times: RowTimes) -> Timetable:
    """The days of the week that have rows as a rule."""
    counts = np.bincount(_read("days", times) % 7)
    return Timetable("days", 7, np.flatnonzero(counts >= _STRAY * counts.max()))


def clock_for(times: RowTimes, period: int) -> Clock | None:
    """The clock whose ticks give the seasons of this period, if the dates have one."""
    if times.step <= 0:
        return None
    kind = _within_days if times.intraday else _by_days if is_daily(times) else _by_weeks_or_more
    return next(filter(None, kind(times, period)), None)


def _by_weeks_or_more(times: RowTimes, period: int) -> Iterator[Clock | None]:
    if times.months_a_row:
        if len((months := Timetable.of("months", 12, times)).slots) == period:
            yield months
        yield Metronome.of("months", times.months_a_row, times)
    for unit in (WEEK, MONTH):
        yield Metronome.of("starts", max(1, round(times.step / unit)) * unit, times)


def _by_days(times: RowTimes, period: int) -> Iterator[Clock | None]:
    week = working_days(times)
    for days in (Timetable.of("days", 7, times), week):
        if len(days.slots) == period:
            yield days
    # A year of 252 trading days leaves its holidays out, so only whole weeks are counted here.
    if len(week.slots) == 7 or period % len(week.slots) == 0:
        yield week if typical(np.diff(week.ticks(times))) == 1 else None


def _within_days(times: RowTimes, period: int) -> Iterator[Clock | None]:
    readings: list[Reading] = ["starts", "utc"] if times.zoned else ["starts"]
    for reading in readings:
        for cycle in (DAY, WEEK):
            if len((hours := Timetable.of(reading, cycle, times)).slots) == period:
                yield hours
        clock = Metronome.of(reading, times.step, times)
        if clock and WEEK % (period * times.step) == 0:
            yield clock if len(np.unique(clock.ticks(times) % period)) == period else None
