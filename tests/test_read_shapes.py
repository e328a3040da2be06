"""Files whose table is not a row a date and a column a series, and files that are too large."""

import bz2
import dataclasses
import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import cointboot as cb
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from cointboot._cli import main
from rdata.conversion import convert_python_to_r_object
from rdata.conversion.to_r import build_r_list


def walks(seed=0, count=2, rows=40, freq="Q"):
    steps = np.random.default_rng(seed).normal(size=(rows, count))
    index = pd.period_range("1980-07", periods=rows, freq=freq, name="date")
    return pd.DataFrame((50 + steps.cumsum(0)).round(2), index, ["AAA", "BBB", "CCC"][:count])


CLEAN = walks()


def read(content, **options):
    return cb.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def assert_same(frame, clean=CLEAN):
    assert list(frame.columns) == list(clean.columns)
    assert list(frame.index) == list(clean.index)
    np.testing.assert_array_equal(frame, clean)


def fields(clean):
    return pd.concat({"Close": clean, "Open": clean * 2}, axis=1, names=["Price", "Ticker"])


def long(clean):
    return fields(clean).stack().reset_index()


def sdmx(clean):
    rows = long(clean).rename(columns={"date": "TIME_PERIOD", "Close": "OBS_VALUE"})
    status = np.where(np.arange(len(rows)) % 7, "A", "E")
    return rows.assign(DATAFLOW="X:Y(1.0)", OBS_STATUS=status, UNIT_MULT=0).to_csv(index=False)


def world_bank(clean):
    rows = fields(clean).T.swaplevel().rename_axis(["Country Name", "Indicator Name"])
    return '"Data Source","Invented",\n\n"Last Updated Date","2024-06-28",\n\n' + rows.to_csv()


def eurostat(clean):
    rows = clean.T.rename(lambda name: f"A,I15,{name}").rename_axis("freq,unit,geo\\TIME_PERIOD")
    return rows.to_csv(sep="\t")


def workbook(clean, stray=None):
    book = openpyxl.Workbook()
    for row in [("Dimension", "Position"), *(("Region", i) for i in range(1, 9))]:
        book.active.append(row)
    sheet = book.create_sheet("Data")
    for row in [("date", *clean), *((str(date), *row) for date, *row in clean.itertuples())]:
        sheet.append(row)
    if stray:
        sheet[stray] = 7
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def merged(clean):
    fields(clean).rename(index=str).to_excel(saved := io.BytesIO())
    return saved.getvalue()


def start(clean):
    first = clean.index[0]
    forms = {"Q": (4, first.quarter), "M": (12, first.month), "Y": (1, 1)}
    return first.year, *forms[first.freqstr[0]]


def jmulti(clean):
    year, per_year, part = start(clean)
    within = {4: f" Q{part}", 12: f" M{part}", 1: ""}[per_year]
    return f"/*two lines,\n3 4 */\n<{year}{within}>\n" + clean.to_csv(sep=" ", index=False)


def gretl(clean, first=None, frequency=None):
    if first is None:
        year, frequency, part = start(clean)
        first = f"{year}:{part}" if frequency > 1 else year
    names = "".join(f'<variable name="{name}"/>' for name in clean)
    rows = "".join(f"<obs>{' '.join(map(str, row))} </obs>" for row in clean.to_numpy())
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd">\n'
        f'<gretldata frequency="{frequency}" startobs="{first}" type="time-series">'
        f"<variables>{names}</variables><observations>{rows}</observations></gretldata>"
    )


def r_object(values, attributes):
    made = convert_python_to_r_object(values)
    converted = [
        (
            symbol(name),
            value if isinstance(value, rdata.parser.RObject) else convert_python_to_r_object(value),
        )
        for name, value in attributes.items()
    ]
    made.attributes = build_r_list(converted)
    made.info.attributes = made.info.object = True
    return made


def symbol(name):
    return rdata.conversion.to_r.ConverterFromPythonToR().convert_to_r_sym(name)


def r_matrix(clean, **attributes):
    shape = {"dim": np.array(clean.shape, np.int32), "dimnames": [None, np.array(list(clean))]}
    made = r_object(clean.to_numpy().ravel("F"), shape | attributes)
    data = dataclasses.replace(rdata.conversion.convert_python_to_r_data(None), object=made)
    return rdata.unparser.unparse_data(data, file_type="rds")


def r_ts(clean):
    year, per_year, part = start(clean)
    first = year + (part - 1) / per_year
    span = np.array([first, first + (len(clean) - 1) / per_year, per_year])
    return r_matrix(clean, tsp=span, **{"class": np.array(["mts", "ts", "matrix"])})


SHAPES = {
    "two header rows": (lambda c: fields(c).to_csv(), "Close"),
    "tickers above fields": (lambda c: fields(c).swaplevel(axis=1).to_csv(), "Close"),
    "merged cells": (merged, "Close"),
    "long": (lambda c: long(c).drop(columns="Open").to_csv(index=False), None),
    "long by ticker": (lambda c: long(c).sort_values("Ticker").to_csv(index=False), "Close"),
    "sdmx": (sdmx, None),
    "across": (lambda c: c.T.to_csv(), None),
    "across, newest first": (lambda c: c[::-1].T.to_csv(), None),
    "across, names last": (lambda c: c.T.assign(name=c.columns).to_csv(index=False), None),
    "world bank": (world_bank, "Close"),
    "eurostat": (eurostat, None),
    "sheets": (workbook, None),
    "jmulti": (jmulti, None),
    "gretl": (lambda c: gzip.compress(gretl(c).encode()), None),
    "r": (lambda c: lzma.compress(r_ts(c)), None),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_clean_frame(shape):
    write, field = SHAPES[shape]
    rng = np.random.default_rng(1)
    for seed in range(9):
        clean = walks(seed, rng.integers(2, 4), rng.integers(15, 60), "YQM"[seed % 3])
        if seed > 5 and shape != "jmulti":
            clean.iloc[rng.integers(1, 10), 1] = np.nan
        assert_same(read(write(clean), field=field), clean)
    frames = read(write(CLEAN), field=field), CLEAN
    ours, clean = (cb.rank_test(x, lags=2, replications=19, seed=1).to_frame() for x in frames)
    pd.testing.assert_frame_equal(ours, clean)


@pytest.mark.parametrize("form", ["{0} [YR{0}]", "X{0}"])
def test_years_across_in_disguise(form):
    clean = walks(freq="Y")
    assert_same(read(clean.rename(index=form.format).T.to_csv()), clean)


def test_joined_names_and_the_field_flag(tmp_path, capsys):
    frame = read(fields(CLEAN).to_csv())
    assert list(frame) == ["Close AAA", "Close BBB", "Open AAA", "Open BBB"]
    (note,) = frame.attrs["notes"]
    assert "--field Close" in note
    long(CLEAN).to_csv(path := tmp_path / "long.csv", index=False)
    assert main(["rank", str(path), "--lags", "2", "--field", "Close"]) == 0
    assert "BBB" in capsys.readouterr().out


@pytest.mark.parametrize("by", ["date", "Ticker"])
@pytest.mark.parametrize(
    "write",
    [
        lambda day: int(day.timestamp()),
        lambda day: day.strftime("%Y%m%d"),
        lambda day: day.strftime("%d/%m/%y"),
        lambda day: day.strftime("%Y-%m-%d 00:00:00-05:00"),
    ],
)
def test_the_dates_of_a_long_table_in_any_form(write, by):
    clean = CLEAN.set_axis(pd.bdate_range("2024-01-04", periods=40, name="date"))
    rows = long(clean)[::-1].sort_values(by, kind="stable")
    rows = rows.assign(date=rows["date"].map(write)).rename(columns={"date": "ts"})
    assert_same(read(rows.to_csv(index=False), field="Close", columns=["AAA", "BBB"]), clean)


def test_an_absent_row_of_a_long_table_shifts_nothing():
    clean = CLEAN.copy()
    clean.iloc[2, 1] = np.nan
    rows = long(CLEAN).drop(5).sample(frac=1, random_state=0)
    assert_same(read(rows.to_csv(index=False), field="Close", columns=["AAA", "BBB"]), clean)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (long(CLEAN).to_csv(index=False), {}, "--field Close"),
        (long(CLEAN).iloc[[*range(80), 3]].to_csv(index=False), {}, "repeats the date"),
        (long(CLEAN).to_csv(index=False).replace("AAA", "aaa", 1), {"field": "Close"}, "one way"),
        (fields(CLEAN).to_csv(), {"field": "Shut"}, "'Close', 'Open'"),
        (CLEAN.to_csv(), {"field": "AAA"}, "--columns"),
        (pd.DataFrame(1.5, CLEAN.index, CLEAN.index).to_csv(), {}, "--header 1"),
        (jmulti(CLEAN) + "1.5\n", {}, "1 values for 2 names"),
        (jmulti(CLEAN).replace("Q3", "Q5"), {}, "known form"),
        (gretl(CLEAN).replace('SYSTEM "gretldata.dtd"', '[<!ENTITY a "b">]'), {}, "entities"),
    ],
    ids=range(9),
)
def test_refusals(content, options, message):
    with pytest.raises(cb.InputError, match=message):
        read(content, **options)


def test_daily_dates_of_gretl_and_r():
    clean = CLEAN.set_axis(pd.bdate_range("2024-01-04", periods=40))
    assert_same(read(gretl(clean, "2024-01-04", 5)), clean)
    days = (clean.index - pd.Timestamp(0)).days.to_numpy(float)
    index = r_object(days, {"class": np.array(["Date"])})
    assert_same(read(r_matrix(clean, index=index, **{"class": np.array(["zoo"])})), clean)
    xts = r_matrix(clean, index=days * 86400, **{"class": np.array(["xts", "zoo"])})
    assert_same(read(xts), clean)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tokyo", "America/New_York"])
@pytest.mark.parametrize("place", ["index", "tzone", ".indexTZ"])
@pytest.mark.parametrize("freq", ["MS", "B"])
def test_an_xts_is_read_in_its_time_zone(zone, place, freq):
    days = pd.date_range("2024-03-01", periods=40, freq=freq)
    clean = CLEAN.set_axis(days.to_period() if freq == "MS" else days)
    seconds = np.array([day.timestamp() for day in days.tz_localize(zone)])
    attributes = {"index": seconds, place: np.array([zone]), "class": np.array(["xts", "zoo"])}
    if place == "index":
        attributes["index"] = r_object(seconds, {"tzone": np.array([zone])})
        attributes["index"].info.object = False
    frame = read(r_matrix(clean, **attributes))
    assert_same(frame, clean)
    assert not frame.attrs["notes"]


def test_an_xts_of_plain_dates_ignores_its_time_zone():
    days = pd.date_range("2024-03-01", periods=40, freq="MS", tz="UTC")
    attributes = {"tzone": ["America/New_York"], "tclass": ["Date"], "class": ["xts", "zoo"]}
    attributes["index"] = [day.timestamp() for day in days]
    frame = read(r_matrix(CLEAN, **{name: np.array(x) for name, x in attributes.items()}))
    assert str(frame.index[0]) == "2024-03"


def test_an_xts_without_a_time_zone_says_so():
    days = pd.date_range("2024-03-01", periods=40, freq="MS", tz="Europe/Berlin")
    index = np.array([day.timestamp() for day in days])
    frame = read(r_matrix(CLEAN, index=index, **{"class": np.array(["xts", "zoo"])}))
    assert "names no time zone" in " ".join(frame.attrs["notes"])


def test_an_r_file_with_several_frames(tmp_path):
    frame = CLEAN.rename(index=str).reset_index().astype({"date": object})
    frame.index += 1
    rdata.write_rda(path := tmp_path / "two.rda", {"a": frame, "b": frame}, compression="bzip2")
    with pytest.raises(cb.InputError, match="--sheet a"):
        cb.read(path)
    assert_same(cb.read(path, sheet="b"))


@pytest.mark.parametrize("stray", ["A1048576", "XFD3", "XFD1048576"])
def test_a_stray_cell_is_left_out(stray):
    frame = read(workbook(CLEAN, stray))
    assert_same(frame)
    assert "far from the table" in " ".join(frame.attrs["notes"])


CAPPED = """
import resource, sys
import cointboot as cb
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
for path in sys.argv[1:]:
    try:
        cb.read(path)
    except cb.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory")
def test_small_files_that_unpack_to_too_much(tmp_path):
    piece = b"1,2\n" * 2_500_000
    with zipfile.ZipFile(
        book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as zipped:
        with zipped.open("xl/workbook.xml", "w") as member:
            for _ in range(30):
                member.write(piece)
    files = {
        "bytes.gz": gzip.compress(piece) * 400,
        "bytes.bz2": bz2.compress(bytes(10**7)) * 400,
        "bytes.xz": lzma.compress(piece, preset=0) * 400,
        "lines.gz": gzip.compress(piece) * 20,
        "cells.gz": gzip.compress(b"1," * 5_000_000) * 20,
        "tags.gdt": gzip.compress(b"<gretldata>") + gzip.compress(b"<a>" * 3_000_000) * 20,
        "book.xlsx": book.getvalue(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED, *(str(tmp_path / name) for name in files)]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert len(said) == len(files)
    assert all("limit" in line for line in said)


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return io.BytesIO(packed.getvalue())


MONTHLY = "".join(f"1990{month:02},{month**2}.5,{1 / month:.3f}\n" for month in range(1, 13))


def test_a_zip_is_read_if_it_holds_one_table(monkeypatch):
    table = f"date,a,b\n{MONTHLY}"
    assert cb.read(zipped(data=table, Metadata_Country="x,y")).shape == (12, 2)
    with pytest.raises(cb.InputError, match="2 files.*'one.csv', 'two.csv'"):
        cb.read(zipped(one=table, two=table))
    monkeypatch.setattr("cointboot._read.limits.MOST_BYTES", 2000)
    with pytest.raises(cb.InputError, match="the limit"):
        cb.read(zipped(data=table * 100))


@pytest.mark.parametrize("second", ["1990,1.5,2.5\n1991,1.7,2.1\n", MONTHLY])
def test_of_two_tables_the_first_is_read(second):
    frame = cb.read(io.BytesIO(f"Factors\n\n,a,b\n{MONTHLY}\n Others\n,a,b\n{second}".encode()))
    assert frame.shape == (12, 2) and "starts on line 17" in " ".join(frame.attrs["notes"])


def test_a_series_under_rows_that_describe_it_is_named_by_its_code():
    above = "Title,Income per head\nCDID,AB1C\nUnit,\nRelease date,28-03-2025\n"
    frame = cb.read(io.BytesIO(f"{above}2000,[x]\n2001,1.5\n2002,1.9\n2003,1.7\n".encode()))
    assert list(frame) == ["AB1C"] and list(frame["AB1C"].isna()) == [True, False, False, False]


@pytest.mark.parametrize(("form", "count"), [("{}.{:02}", 12), ("{}{:02}", 12), ("{}.{}", 4)])
def test_months_and_quarters_across_may_look_like_numbers(form, count):
    dates = [form.format(year, part + 1) for year in range(1990, 1993) for part in range(count)]
    values = ",".join(f"{at**2 % 7}.5" for at in range(len(dates)))
    text = f"region,{','.join(dates)}\nNorth,{values}\nSouth,{values}\nTotal,{values}\n"
    frame = cb.read(io.BytesIO(text.encode()))
    assert frame.shape == (3 * count, 3) and frame.index[-1].year == 1992
    assert "'Total' was read as a series" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize(
    ("start", "what"),
    [(b"New MicroTSP Workfile", "EViews"), (b"$FL2", "SPSS"), (b"\1\0\0\xd8" * 9, "known format")],
)
def test_a_binary_format_is_named_and_no_encoding_advised(start, what):
    with pytest.raises(cb.InputError, match=f"{what}.*CSV"):
        cb.read(io.BytesIO(start + b"\0\xd8\0\0" * 50))
