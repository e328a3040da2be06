"""The forms in which people write a date. Files and typed options share them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

_MONTH_NAMES = (
    # English, German, French, Spanish, Italian, Portuguese, Dutch and Scandinavian.
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro desember",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"  # juin or juillet
}
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"(?P<year>[12]\d{3}|\d\d)"
_GAP = r"[-/.:_, ]{0,2}"
_QUARTER = r"(?:q|k|t|qtr|quarter|kv) ?0?(?P<quarter>[1-4])"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:(?P<utc>z|utc|gmt)|(?P<zone>[-+]\d\d(?::?\d\d)?))?)?"
)
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?{_CLOCK}",
        rf"{_ANY_YEAR}{_GAP}{_QUARTER}",
        rf"{_QUARTER}{_GAP}'?{_ANY_YEAR}",
        rf"(?P<quarter>[1-4])(?:\.|st|nd|rd|th)? ?(?:q|t|quarter|quartal|kvartal){_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}(?P<roman>i{{1,3}}|iv)",
        rf"{_YEAR}{_GAP}m(?P<month>\d\d?)",
        rf"{_YEAR}{_GAP}w(?P<week>\d\d?)",
        rf"{_YEAR}{_GAP}[hs](?P<semester>[12])",
        rf"{_YEAR}[-/.:( ](?P<part>\d\d?)\)?",
        rf"(?P<part>\d\d?)[-/.]{_YEAR}",
        rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_ANY_YEAR}{_CLOCK}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
        rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_CLOCK}",
        rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}[-/, ]+{_ANY_YEAR}{_CLOCK}",
        rf"(?P<year>\d\d?)(?P<year_first>[- ]){_NAME}",
        rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d){_CLOCK}",
        rf"{_YEAR}(?:(?P<part>0[1-9]|1[0-2])|(?P<quarter>[1-4]))?",
    )
]
# A decimal year such as 1974.083 is rounded. It may be so many years from its period's start.
DECIMAL_SLACK = 0.005

Fields = dict[str, str]


def fields(label: str) -> Fields | None:
    """The parts of a date label, or None if it has no known form."""
    label = " ".join(label.lower().split())
    if len(label) > 100:  # a title or an unsplit line
        return None
    for form in _FORMS:
        if match := form.fullmatch(label):
            found = {key: value for key, value in match.groupdict().items() if value}
            if "name" in found:
                if found["name"] not in MONTHS:
                    continue
                found["month"] = str(MONTHS[found.pop("name")])
            if "roman" in found:
                found["quarter"] = str(ROMAN[found.pop("roman")])
            return found
    return None


def unit_of(found: Fields) -> str:
    if "a" in found:
        return "day"
    units = ("day", "week", "month", "quarter", "semester", "part", "year")
    return next(unit for unit in units if unit in found)


def possible_orders(loose: Sequence[Fields], date_order: str | None) -> list[str]:
    """The orders of day, month and year that dates such as 01/02/03 may be in."""
    if date_order or not loose:
        return [date_order or "dmy"]
    if all(len(found["year"]) == 4 for found in loose):
        return ["dmy"] if loose[0]["mark"] == "." else ["dmy", "mdy"]
    return ["dmy", "mdy", "ymd"]


def day_parts(found: Fields, order: str) -> dict[str, str]:
    """A day's year, month and day as they are written, under "y", "m" and "d"."""
    if "a" in found:
        return dict(zip(order, (found["a"], found["b"], found["year"]), strict=True))
    return {"y": found["year"], "m": found["month"], "d": found["day"]}


def moment(found: Fields, year: int, month: int, day: int) -> dt.datetime:
    """The day at the time that is written, in its own zone. An impossible one is a ValueError."""
    hour = int(found.get("hour", 0))
    if "half" in found:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    whole, _, fraction = found.get("second", "0").partition(".")
    seconds = dt.timedelta(seconds=int(whole), microseconds=int(fraction[:6].ljust(6, "0")))
    return dt.datetime(year, month, day, hour, int(found.get("minute", 0))) + seconds


def utc_offset(found: Fields) -> dt.timedelta | None:
    """How far the written time is ahead of UTC, or None if no zone is written."""
    if zone := found.get("zone", "").replace(":", ""):
        return dt.timedelta(hours=int(zone[:3]), minutes=int(zone[0] + (zone[3:] or "0")))
    return dt.timedelta(0) if "utc" in found else None


def monday_of(year: int, week: int) -> dt.date:
    return dt.date.fromisocalendar(year, 1, 1) + dt.timedelta(weeks=week - 1)
