"""A date that a user types finds its row or is refused, and never finds another row."""

import json
import shlex
from contextlib import suppress

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from cointboot._input.data import as_table
from cointboot._input.locate import Locator
from cointboot._input.typed_dates import TextInOrder
from conftest import danish_series, has_note, walks

ROWS = 60
DANISH = danish_series()


def of_day(day):
    """Spellings that have one reading, and those that may have several."""
    clear = [day.strftime(form) for form in ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%Y%m%d"]]
    clear += [day.strftime(form) for form in ["%d %b %Y", "%B %d, %Y", "%d%b%Y", "%d-%b-%y"]]
    clear += [day.date(), np.datetime64(day.date()), day.to_period("D"), int(f"{day:%Y%m%d}")]
    loose = {"dmy": f"{day:%d/%m/%Y}", "mdy": f"{day:%m/%d/%y}", "ymd": f"{day:%y-%m-%d}"}
    clear += [TextInOrder.of(text, order) for order, text in loose.items()]
    return clear, [*loose.values(), f"{day.month}/{day.day}/{day.year}"]


def of_period(period):
    """The same for a month, a quarter or a year of the calendar."""
    year, start, unit = period.year, period.start_time, period.freqstr[0]
    clear, loose = [period, str(period)], []
    if unit == "Y":
        return [*clear, year, float(year), f"{year}/{(year + 1) % 100:02}"], loose
    part, per_year = (period.quarter, 4) if unit == "Q" else (period.month, 12)
    decimal = year + (part - 1) / per_year
    clear += [f"{year}:{part}", f"{year}:{part:02}", f"{year}({part})", f"{decimal:.3f}"]
    clear += [f"{year}{unit}{part}", f"{year} {unit.lower()}{part}", f"{year}-{unit}{part}"]
    loose += [f"{year}.{part}", f"{year}-{part}", f"{part}/{year}", decimal, f"{decimal:.2f}"]
    if unit == "Q":
        clear += [f"Q{part} {year}", f"{part}Q{year % 100:02}", f"{year}{part}", decimal]
        clear += [f"{year} {['I', 'II', 'III', 'IV'][part - 1]}", f"{start:%Y-%m}"]
    else:
        clear += [start.strftime(form) for form in ["%b %Y", "%b-%y", "%Y%m", "%m/%Y", "%Y %B"]]
        loose += [f"{year}.{part:02}", year + part / 100]
    return clear, loose


def together(*pairs):
    return [[item for pair in pairs for item in pair[kind]] for kind in (0, 1)]


def calendar_indexes(unit, first):
    """Each kind of index for months, quarters or years, with the spellings of a row."""
    periods = pd.period_range(first, periods=ROWS, freq=unit)
    starts, ends = periods.to_timestamp(), periods.to_timestamp(how="end")
    per_year = {"Y": 1, "Q": 4, "M": 12}[unit]
    parts = (starts.month - 1) * per_year // 12
    decimal = starts.year + parts / per_year

    def spellings(row):
        days = [of_day(day.normalize()) for day in (starts[row], ends[row])]
        return together(of_period(periods[row]), *days, ([starts[row], ends[row]], []))

    indexes = {
        "periods": periods,
        "starts": starts,
        "starts, no freq": pd.DatetimeIndex(starts.to_numpy()),
        "starts, named freq": pd.date_range(starts[0], periods=ROWS, freq=f"{unit}S"),
        "last instants": ends,
        "last days": pd.date_range(starts[0], periods=ROWS, freq=f"{unit}E"),
        "last working days": pd.date_range(starts[0], periods=ROWS, freq=f"B{unit}E"),
        "Berlin": starts.tz_localize("Europe/Berlin"),
        "Los Angeles": ends.floor("h").tz_localize("America/Los_Angeles"),
        "date objects": pd.Index(starts.date),
        "ISO text": starts.strftime("%Y-%m-%d"),
        "decimal years": decimal,
        "rounded decimal years": pd.Index(np.round(decimal, 3)),
    }
    if unit == "Y":
        indexes["whole years"] = periods.year
    else:
        indexes["pairs"] = pd.MultiIndex.from_arrays([starts.year, parts + 1])
        indexes["period text"] = periods.astype(str)
    for name, index in indexes.items():
        yield f"{unit}, {name}", index, spellings


def other_indexes(first):
    def all_loose(*pairs):
        return [], [item for pair in pairs for kind in pair for item in kind]

    for freq in ["Q-MAR", "Q-JAN", "Q-NOV", "Y-JUN", "Y-SEP", "W-WED", "W-SUN", "D"]:
        periods = pd.period_range(first, periods=ROWS, freq=freq)

        def spellings(row, periods=periods):
            period = periods[row]
            own = [f"Q{period.quarter} {period.qyear}"] if period.freqstr[0] == "Q" else []
            days = [of_day(day.normalize()) for day in (period.start_time, period.end_time)]
            return together((own, []), *days)

        yield freq, periods, spellings
    for freq in ["QS-FEB", "QS-DEC", "QE-JAN", "QE-NOV", "YS-APR", "YE-JUN", "6MS", "W-FRI", "B"]:
        stamps = pd.date_range(first, periods=ROWS, freq=freq)
        unit = {"Q": "Q", "Y": "Y", "W": "W", "6": "M"}.get(freq[0], "D")

        def spellings(row, stamps=stamps, unit=unit):
            day = stamps[row]
            around = [day.to_period(unit)]
            around += {"Q": [f"{day.year}Q{day.quarter}"], "Y": [day.year]}.get(unit, [])
            around += ["{}W{:02}".format(*day.isocalendar())] if unit == "W" else []
            return together(of_day(day), ([day, *around], []))

        yield freq, stamps, spellings
        yield f"{freq}, closes", (stamps + pd.Timedelta(hours=16)).tz_localize("Japan"), spellings
    # Summer time ends, and then starts, within these rows.
    for start, zone in [("2020-10-24", "CET"), ("2021-03-27", "CET"), (first, None)]:
        for freq in ["h", "90min", "s"]:
            times = pd.date_range(start, periods=ROWS, freq=freq, tz=zone)

            def spellings(row, times=times):
                time = times[row]
                clear = [time.isoformat(), time.to_pydatetime()]
                clear += [time.tz_convert("UTC"), str(time.tz_convert("Japan"))] if time.tz else []
                forms = ["%Y-%m-%d %H:%M:%S", "%d %b %Y %I:%M:%S %p", "%d/%m/%Y %H:%M:%S"]
                return clear, [time.strftime(form) for form in forms]

            yield f"{freq} from {start}", times, spellings
    months = pd.period_range(first, periods=ROWS, freq="M")
    plain = {
        "month names": months.strftime("%b-%y"),
        "day first": months.to_timestamp().strftime("%d/%m/%Y"),
        "year and month as a number": pd.Index(months.year + months.month / 100),
        "packed": months.year * 100 + months.month,
        "row numbers": pd.RangeIndex(5, 5 + ROWS),
    }
    for name, index in plain.items():
        yield (
            name,
            index,
            lambda row: all_loose(of_day(months[row].start_time), ([months[row]], [])),
        )


def cases():
    first = f"{np.random.default_rng(24).integers(1960, 1970)}-04"
    found = [case for unit in "MQY" for case in calendar_indexes(unit, first)]
    return [pytest.param(*case[1:], id=case[0]) for case in [*found, *other_indexes(first)]]


@pytest.mark.parametrize(("index", "spellings"), cases())
def test_every_spelling_finds_its_row_or_is_refused(index, spellings):
    rng = np.random.default_rng(len(str(index[0])))
    for kept in [np.arange(ROWS), np.delete(np.arange(ROWS), rng.choice(np.arange(9, 50), 3))]:
        labels = as_table(pd.DataFrame(np.zeros((ROWS, 2)), index).iloc[kept], "data", "y").index
        locator = Locator(labels)
        for row in [int(rng.integers(1, len(kept) - 1)), 26]:
            clear, loose = spellings(kept[row])
            for item in [
                labels[row],
                str(labels[row]) if labels.nlevels == 1 else labels[row],
                *clear,
            ]:
                assert locator.row("outliers", item) == row, repr(item)
            # Among decimal years 1965.5 is the label of July, and so no spelling of May.
            taken = set(map(str, labels)) if labels.dtype.kind == "f" else set()
            for item in [item for item in loose if str(item) not in taken]:
                with suppress(cb.InputError):
                    assert locator.first_row("breaks", item) == row, repr(item)


QUARTERS = {
    "periods": DANISH,
    "stamps": DANISH.to_timestamp(),
    "QS": DANISH.to_timestamp().asfreq("QS"),
    "QE": DANISH.set_axis(pd.date_range("1974", periods=55, freq="QE")),
}


@pytest.mark.parametrize("data", QUARTERS.values(), ids=QUARTERS)
@pytest.mark.parametrize("date", ["1983Q1", pd.Period("1983Q1")], ids=["text", "period"])
def test_a_quarter_is_the_calendars_on_any_index(data, date):
    model = {"lags": 2, "deterministic": "restricted_constant", "seasons": 4, "bootstrap": None}
    result = cb.rank_test(data, breaks=[date], **model)
    assert result.statistics[0] == pytest.approx(61.78, abs=0.005)
    assert pd.Period(result.breaks[0], "Q") == pd.Period("1983Q1")
    assert cb.rank_test(data, outliers=[date], **model).outliers == result.breaks


MONTHS = pd.period_range("1980-01", periods=ROWS, freq="M")
DAYS = pd.bdate_range("2020-02-03", periods=ROWS)
FISCAL = pd.period_range("1980Q1", periods=ROWS, freq="Q-MAR")
HOURS = pd.date_range("2020-10-24", periods=ROWS, freq="h")


def fit(index, **options):
    return cb.vecm(pd.DataFrame(walks(len(index), 2), index), 1, lags=1, **options)


@pytest.mark.parametrize(
    ("index", "date", "found", "note"),
    [
        (DANISH.index, "1983.25", "1983Q2", None),
        (DANISH.index, 1983.5, "1983Q3", None),
        (DANISH.index, "1983-04", "1983Q2", "read as a month. It is not 1983Q4"),
        (DANISH.index.delete(36), "1983Q1", "1983Q2", "next row was taken, 1983Q2"),
        (MONTHS, "1983.25", "1983-04", None),
        (MONTHS, 1983, "1983-01", None),
        (FISCAL, "1983Q1", "1983Q1", None),
        (FISCAL, "1983-01-15", "1983Q4", None),
        (DAYS, "2020-03-15", "2020-03-16", "next row was taken, 2020-03-16"),
        (DAYS, "13/03/2020", "2020-03-13", None),
        (DAYS, "2020W12", "2020-03-16", None),
        (HOURS, "2020-10-25 10", "2020-10-25 10:00:00", None),
        (HOURS, "2020-10-25 10:30", "2020-10-25 11:00:00", "next row"),
    ],
)
def test_a_break_starts_where_it_should(index, date, found, note):
    result = fit(index, breaks=[date])
    assert result.breaks == (found,)
    said = [text for text in result.notes if text.startswith("breaks has")]
    assert len(said) == (note is not None) and all(note in text for text in said)


@pytest.mark.parametrize(
    ("index", "option", "date", "message"),
    [
        (DAYS, "outliers", "03/04/2020", "2020-04-03 or on 2020-03-04; write it as 1980-06-30"),
        (DAYS, "outliers", "2020-03-15", "between 2020-03-13 and 2020-03-16"),
        (DAYS, "breaks", "2020-02-30", "does not fit the calendar"),
        (DAYS, "breaks", "2020-01-31", "give a label from 2020-02-03"),
        (DAYS, "breaks", "March 20", "day without its year"),
        (DAYS, "breaks", "2020.25", "decimal year"),
        (MONTHS, "breaks", "1983.5", "1983-05-01 or on 1983-07-01"),
        (MONTHS, "breaks", 1983.10, "1983-01-01 or on 1983-10-01"),
        (DANISH.index, "breaks", "1983-2", "not a clear date"),
        (FISCAL, "breaks", pd.Period("1983Q1"), "fiscal periods"),
        (FISCAL, "breaks", 1983, "fiscal periods"),
        (pd.date_range("1980", periods=ROWS, freq="QS-FEB"), "breaks", "1983-04-15", "between"),
        (HOURS, "breaks", "2020-10-25 10:00+01:00", "rows have none"),
        (HOURS, "outliers", "2020-10-25", "24 rows; name one, such as 2020-10-25 00:00:00"),
        (
            HOURS.tz_localize("UTC").tz_convert("CET"),
            "breaks",
            "2020-10-25 02:00",
            "may be the row",
        ),
    ],
)
def test_an_unclear_date_is_refused_with_its_remedy(index, option, date, message):
    with pytest.raises(cb.InputError, match=message):
        fit(index, **{option: [date]})


def test_windows_and_groups_take_the_same_row_and_say_so():
    data, model = pd.DataFrame(walks(ROWS, 2), DAYS), {"lags": 1, "breaks": "2020-03-15"}
    expected = cb.rank_test(data, lags=1, breaks=DAYS[30], bootstrap=None).statistics[0]
    [window] = cb.rolling(data, ROWS, bootstrap=None, **model).itertuples()
    [group] = cb.screen(data, replications=19, seed=1, **model).itertuples()
    assert [window.statistic_0, group.statistic] == pytest.approx([expected] * 2, rel=1e-9)
    assert has_note(window, "next row") and has_note(group, "next row")


@pytest.fixture
def command(tmp_path, capsys):
    """Runs `vecm` on a file whose days come first, and gives its JSON or its error."""
    file = tmp_path / "days.csv"
    frame = pd.DataFrame(walks(ROWS, 2), DAYS.rename("date"), ["y", "x"])
    frame.to_csv(file, date_format="%d/%m/%Y")

    def run(flags):
        source = [] if "--example" in flags else [str(file)]
        status = main(
            ["vecm", *source, "--rank", "1", "--lags", "1", "--json", *shlex.split(flags)]
        )
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def test_the_commands_date_order_serves_its_flags(command):
    found = command("--outliers 03/04/2020 --breaks 02/03/2020 --to 10/04/2020 --date-order dmy")
    assert (found["outliers"], found["breaks"]) == (["2020-04-03"], ["2020-03-02"])
    assert found["sample"][1] == "2020-04-10"
    for flag in ["--outliers", "--breaks", "--from", "--to"]:
        assert "--date-order" in command(f"{flag} 03/04/2020")
    found = command("--example danish --from 02/04/1976 --date-order dmy --to 1985.25")
    assert found["sample"] == ["1976Q3", "1985Q2"]


def test_a_comma_within_a_date_does_not_split_it(command):
    assert command("--outliers 'March 13, 2020, April 1, 2020'")["outliers"] == [
        "2020-03-13",
        "2020-04-01",
    ]


def test_a_span_may_start_and_end_between_rows(command):
    assert command("--from 2020-02-09 --to 2020-04-19")["sample"] == ["2020-02-11", "2020-04-17"]
    assert command("--from 2019 --to 2020Q1")["sample"] == ["2020-02-04", "2020-03-31"]


def test_the_reader_says_when_it_turns_times_into_utc(tmp_path):
    frame = pd.DataFrame(walks(ROWS, 2), HOURS.tz_localize("Japan").rename("time"), ["y", "x"])
    frame.to_csv(file := tmp_path / "hours.csv")
    found = cb.read(file)
    assert found.index[9] == HOURS[0] and "converted to UTC" in found.attrs["notes"][0]
