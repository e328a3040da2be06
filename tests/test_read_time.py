"""Clocks, flags and stacked frequencies read as the clean file does, and so do long files."""

import io
import json
import random

import cointboot as cb
import numpy as np
import pandas as pd
import pytest
from cointboot._cli import main
from cointboot._read import regular

N = 120
VALUES = np.round(50 + np.random.default_rng(0).normal(size=(N, 2)).cumsum(0), 2)
DAYS = pd.date_range("2023-01-01", periods=N)
MONTHS = pd.period_range("2010-01", periods=N, freq="M")
UNIX = np.array([int(day.timestamp()) for day in DAYS])


def table(**clocks):
    return pd.DataFrame({**clocks, "A": VALUES[:, 0], "B": VALUES[:, 1]})


def read(content, **options):
    text = content if isinstance(content, str) else content.to_csv(index=False)
    return cb.read(io.BytesIO(text.encode()), **options)


def assert_clean(frame, index, note):
    assert list(frame) == ["A", "B"]
    assert list(frame.index) == list(index)
    np.testing.assert_array_equal(frame, VALUES)
    assert note in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("columns", [None, ["A", "B"]])
@pytest.mark.parametrize("name", ["unix", "open_time", "ts", "epoch", "x"])
@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_unix_time_under_any_name(per_second, name, columns):
    frame = read(table(**{name: UNIX * per_second})[::-1], columns=columns)
    assert_clean(frame, DAYS, "reversed")


def test_unix_time_at_odd_moments():
    stamps = UNIX[0] * 1000 + np.random.default_rng(1).integers(1, 9000, N).cumsum()
    assert_clean(read(table(x=stamps)[::-1]), pd.to_datetime(stamps, unit="ms"), "reversed")


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_large_rising_series_is_no_clock(scale):
    people = 10**9 + np.random.default_rng(1).integers(1000, 9000, N).cumsum() * 1000
    assert list(read(table(people=people * scale))) == ["people", "A", "B"]


def test_choosing_columns_does_not_hide_an_unknown_clock():
    coded = table(x=MONTHS.strftime("%y.%m"))
    with pytest.raises(cb.InputError, match="run backwards"):
        read(coded[::-1], columns=["A", "B"])
    np.testing.assert_array_equal(read(coded, columns=["A", "B"]), VALUES)


@pytest.mark.parametrize("dates", [None, "date"])
@pytest.mark.parametrize(
    ("index", "spare"),
    [
        (DAYS, UNIX * 1000),
        (DAYS, UNIX * 1000 + 86_399_999),
        (DAYS, DAYS.strftime("%y%m%d")),
        (MONTHS, np.round(2010 + (np.arange(N) + 0.5) / 12, 4)),
    ],
)
def test_a_spare_clock_is_left_out(index, spare, dates):
    assert_clean(read(table(spare=spare, date=index)[::-1], dates=dates), index, "'spare'")


@pytest.mark.parametrize("flag", [" p", " bep", " (r)", "*"])
@pytest.mark.parametrize("flagged", [2, N])
def test_flagged_values(flag, flagged):
    frame = table(date=MONTHS).astype(str)
    frame.iloc[-flagged:, 1:] += flag
    assert_clean(read(frame), MONTHS, "without its flag")


def test_a_flagged_gap_is_missing():
    assert read("date,A\n2020Q1,1.5\n2020Q2,2.5 p\n2020Q3,: c\n")["A"].count() == 2


def stacked():
    years = table(date=range(1900, 1900 + N))
    quarters = table(date=pd.period_range("1990Q1", periods=N, freq="Q").strftime("%Y Q%q"))
    return pd.concat([years, quarters, table(date=MONTHS.strftime("%Y %b"))])


def test_stacked_frequencies():
    assert_clean(read(stacked()), MONTHS, "monthly rows were read")
    years = pd.period_range("1900", periods=N, freq="Y")
    assert_clean(read(stacked(), prefer_frequency="year"), years, "yearly rows were read")
    with pytest.raises(cb.InputError, match="prefer_frequency must"):
        read(stacked(), prefer_frequency="Q")


def command_notes(frame, tmp_path, capsys, *flags):
    frame.to_csv(tmp_path / "d.csv", index=False)
    main(["rank", str(tmp_path / "d.csv"), "--lags", "2", "--json", *flags])
    return " ".join(json.loads(capsys.readouterr().out)["notes"])


def test_from_chooses_among_stacked_frequencies(tmp_path, capsys):
    assert "quarterly rows were" in command_notes(stacked(), tmp_path, capsys, "--from", "1995Q1")


def test_the_command_warns_once_of_gaps_in_the_rows_used(tmp_path, capsys):
    frame = table(date=DAYS).drop(range(10, 30))
    assert command_notes(frame, tmp_path, capsys).count("2023-01-10") == 1
    assert "2023-01-10" not in command_notes(frame, tmp_path, capsys, "--from", "2023-02-01")
    latest = table(date=[*MONTHS[:-1].strftime("%Y-%m-01"), "2019-11-10"])
    assert "unevenly" in command_notes(latest, tmp_path, capsys)
    assert "unevenly" not in command_notes(latest, tmp_path, capsys, "--to", "2018")


@pytest.mark.parametrize("form", ["%d/%m/%y", "%m/%d/%y", "%y/%m/%d"])
def test_two_digit_years_take_the_order_that_keeps_the_sequence(form):
    weeks = pd.date_range("2021-01-04", periods=N + 3, freq="7D").delete([50, 51, 52])
    assert_clean(read(table(date=weeks.strftime(form))[::-1]), weeks, "reversed")


def test_days_sorted_as_text_are_not_taken_for_years():
    weeks = pd.date_range("2021-01-04", periods=N, freq="7D")
    with pytest.raises(cb.InputError, match="--date-order"):
        read(table(date=sorted(weeks.strftime("%d/%m/%y"))))


def test_years_beside_month_names():
    assert_clean(read(table(Date=MONTHS.strftime("%y-%b"))[::-1]), MONTHS, "2010 to 2019")
    assert_clean(read(table(y=MONTHS.year, m=MONTHS.strftime("%B"))[::-1]), MONTHS, "reversed")


def test_a_quoted_line_break():
    remarks = ["revised\nin 2023, 2024", *["ok"] * (N - 1)]
    assert_clean(read(table(date=DAYS, remark=remarks)), DAYS, "'remark'")


def long_file(seed):
    pick, rng = random.Random(seed).choice, np.random.default_rng(seed)
    delimiter, mark = pick([",.", ";,", ";.", "\t.", "\t,", "|."])
    form = pick(["{}", "{:.3f}", "{:.2f}", "{:.0f}", "{:.4e}"])
    labels = pick([DAYS, MONTHS, UNIX, range(N), [f'"{m}"' for m in MONTHS], VALUES[:, 0]])
    values = rng.normal(size=(N, pick([1, 3]))).cumsum(0) * pick([1, 1e4])
    rows = [
        [str(label), *(form.format(x).replace(".", mark) for x in row)]
        for label, row in zip(labels, values, strict=True)
    ]
    for row in rows[: pick([0, 0, 3, 70])]:
        row[-1] = pick(["", "NA", ".", "#N/A"])
    odd = ["1e", "1e999", "-999", "True", "1.5 p", "1.234", "-", "--1", "1-", "-nan", "e", "1,5"]
    odd += ["9" * 19, "9" * 25, "+5", "007"]
    if pick([False, True]):
        rows[60][pick([0, -1, -1])] = pick(odd)
    rows = [
        *pick([[], [["Table 3"], []]]),
        [pick(["date", "", "x"]), *"ABC"[: values.shape[1]]],
        *rows[:: pick([1, -1])],
        *pick([[], [[], ["Source: Statistics, 2020"]]]),
    ]
    return "\n".join(delimiter.join(row) for row in rows)


def test_a_long_file_in_a_random_dialect_reads_the_same_with_and_without_pandas(monkeypatch):
    def outcome(text):
        try:
            frame = read(text)
        except cb.InputError as error:
            return str(error)
        return frame.to_csv(), frame.index.dtype, frame.attrs["notes"]

    taken, table_by_pandas = [], regular.table

    def watched(*arguments):
        taken.append(table_by_pandas(*arguments))
        return taken[-1]

    for seed in range(80):
        monkeypatch.setattr(regular, "table", watched)
        fast = outcome(long_file(seed))
        monkeypatch.setattr(regular, "table", lambda *arguments: None)
        assert fast == outcome(long_file(seed)), seed
    assert sum(columns is not None for columns in taken) > 35
