"""`read` gives the clean file's table for files as people save them, or says why it cannot."""

import csv
import gzip
import io
import random
import re

import cointboot as cb
import numpy as np
import pandas as pd
import pytest

N = 14
YEARS = pd.period_range("1974", periods=N, freq="Y")
HALVES = pd.date_range("1974", periods=N, freq="6MS")
WEEKS = pd.date_range("1974-01-07", periods=N, freq="7D")
QUARTERS = pd.period_range("1974Q1", periods=N, freq="Q")
MONTHS = pd.period_range("1974-01", periods=N, freq="M")
DAYS = pd.bdate_range("1974-01-07", periods=N)
VALUES = np.round(np.random.default_rng(0).normal(size=(N, 2)).cumsum(0) * [900, 1], 2)
CLEAN = pd.DataFrame(VALUES, index=QUARTERS.rename("date"), columns=["money", "rate"])
LINES = CLEAN.to_csv().splitlines()


def read(content, **options):
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else "\n".join(content)).encode()
    return cb.read(io.BytesIO(content), **options)


def labelled(name, labels):
    return [f"{name},money,rate"] + [
        f"{x},{a},{b}" for x, (a, b) in zip(labels, VALUES, strict=True)
    ]


def edited(line, text):
    return [*LINES[: line - 1], text, *LINES[line:]]


def assert_clean(frame, index=QUARTERS):
    assert list(frame.columns) == ["money", "rate"]
    np.testing.assert_array_equal(frame.to_numpy(), VALUES)
    assert list(frame.index) == list(index)


def notes(frame):
    return " ".join(frame.attrs["notes"])


def test_a_clean_file_needs_no_note(tmp_path):
    CLEAN.to_csv(tmp_path / "data.csv")
    frame = cb.read(tmp_path / "data.csv")
    pd.testing.assert_frame_equal(frame, CLEAN)
    assert frame.attrs["notes"] == []


@pytest.mark.parametrize(
    "lines",
    [
        ["Danish data, quarterly", "Updated,2020-01-31", "", *LINES],
        ["Danish data,,", ",,", *LINES, ",,", "Source: the bank,,", "1,Provisional,"],
        [LINES[0], ",DKK bn,percent", *LINES[1:]],
        [",Series,Series", *LINES],
        [*LINES[:5], "", ",,", "# revised from here", LINES[0], *LINES[5:], "", ""],
        [*LINES, "Mean,1.5,2.5"],
        [*LINES, "Durchschnitt,1.5,2.5"],
        [LINES[0], "Transform:,5,2", "last update,2024-01-02,2024-01-02", *LINES[1:]],
        ["Last Updated: by FRED on 2020-05-28", "", *(x.replace(",", "  ") for x in LINES)],
        [LINES[0], *LINES[:0:-1]],
        ["sep=|", *(line.replace(",", "|") for line in LINES)],
        [line + "," for line in LINES],
        ["," + line for line in LINES],
        [line.replace(",", " , ") for line in LINES],
        ["  " + line.replace(",", "    ") for line in LINES],
        ["money\trate", *(line.replace(",", "\t") for line in LINES[1:])],
        ["," + LINES[0], *(f"{i},{line}" for i, line in enumerate(LINES[1:]))],
        [LINES[0], *(f'"{i}",{line}' for i, line in enumerate(LINES[1:], 1))],
        [LINES[0] + ",country", *(line + ",DK" for line in LINES[1:])],
        [LINES[0] + ",year", *(f"{line},{line[:4]}" for line in LINES[1:])],
    ],
)
def test_layouts(lines):
    assert_clean(read(lines))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    frame = read("\r\n".join(edited(1, "date,løn €,rate")).encode(encoding))
    assert list(frame.columns) == ["løn €", "rate"]
    assert ("Windows-1252" in notes(frame)) == (encoding == "cp1252")


def test_a_named_code_page():
    content = "\n".join(edited(1, "date,деньги,rate")).encode("cp1251")
    assert read(content, encoding="cp1251").columns[0] == "деньги"


DATE_FORMS = [
    *((QUARTERS, form) for form in ["%YQ%q", "%Y-q%q", "Q%q %Y", "%Y:%q", "%Y.%q", "%qQ%y"]),
    *((QUARTERS, form) for form in ["%d.%m.%Y", "%m/%d/%Y", "01/%m/%Y", "%m/01/%Y", "%Y%q"]),
    *((MONTHS, form) for form in ["%YM%m", "%Y:%m", "%Y.%m", "%Y-%m", "%m/%Y", "%Y%m", "%b-%y"]),
    *((MONTHS, form) for form in ["%B %Y", "%Y %b", "%Y-%m-%d", "%d%b%Y"]),
    *((DAYS, form) for form in ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%d-%b-%y", "%d.%m.%y"]),
    (DAYS, "%Y-%m-%dT00:00:00+01:00"),
]


@pytest.mark.parametrize("name", ["date", "when"])
@pytest.mark.parametrize(("index", "form"), DATE_FORMS)
def test_date_forms(index, form, name):
    assert_clean(read(labelled(name, index.strftime(form))), index)


@pytest.mark.parametrize(
    ("name", "labels", "index"),
    [
        ("year,quarter", [f"{p.year},{p.quarter}" for p in QUARTERS], QUARTERS),
        ("y,p", [f"{p.year},{p.quarter}" for p in QUARTERS], QUARTERS),
        (",", [f"{p.year if p.quarter == 1 else ''},Q{p.quarter}" for p in QUARTERS], QUARTERS),
        ("month,year", MONTHS.strftime("%b,%Y"), MONTHS),
        ("year,month,day", DAYS.strftime("%Y,%m,%d"), DAYS),
        ("x", [1974 + i / 4 for i in range(N)], QUARTERS),
        ("x", [round(1974 + i / 12, 3) for i in range(N)], MONTHS),
        ("x", [float(label) for label in MONTHS.strftime("%Y.%m")], MONTHS),
        ("x", (QUARTERS.to_timestamp() - pd.Timestamp("1899-12-30")).days, QUARTERS),
        ("timestamp", [int(day.timestamp()) for day in DAYS], DAYS),
        ("x", [int(period.start_time.timestamp()) for period in QUARTERS], QUARTERS),
        ("x", MONTHS.strftime("%y-%b"), MONTHS),
        ("x", range(1974, 1974 + N), YEARS),
        ("x", range(1, N + 1), range(1, N + 1)),
        ("t", [0, 1, *range(5, 5 + 2 * (N - 2), 2)], [0, 1, *range(5, 5 + 2 * (N - 2), 2)]),
        ("x", QUARTERS.strftime("%Y0%q"), QUARTERS),
        ("x", [f'"{1974 + i / 12:.3f}"'.replace(".", ",") for i in range(N)], MONTHS),
        ("x", [f"{y}/{y - 1999:02}" for y in range(2000, 2000 + N)], YEARS + 26),
        ("y,p", QUARTERS.strftime("%Y,%q. Quartal"), QUARTERS),
        ("y,p", [f"{1974 + i // 2},{i % 2 + 1}" for i in range(N)], HALVES),
        ("year,week", [f"1974,{i + 2}" for i in range(N)], WEEKS),
        ("date,y,q", QUARTERS.strftime("%YQ%q,%Y,%q"), QUARTERS),
        ("date,q", MONTHS.strftime("%Y-%m,%q"), MONTHS),
        ("x", WEEKS.strftime("%d/%m/%y"), WEEKS),
        (",date", [f"{5 * i % N},{p}" for i, p in enumerate(QUARTERS)], QUARTERS),
        ("release date,period", [f"{p + 1},{p}" for p in QUARTERS], QUARTERS),
    ],
)
def test_dates_and_row_numbers_are_never_series(name, labels, index):
    lines = labelled(name, labels)
    assert_clean(read(lines), index)
    if name != ",":
        assert_clean(read([lines[0], *lines[:0:-1]]), index)


def test_series_that_resemble_dates_stay_series():
    rising = 1950 + np.cumsum(np.random.default_rng(1).integers(1, 9, N))
    assert list(read(labelled("index of prices", rising))) == ["index of prices", "money", "rate"]


@pytest.mark.parametrize(
    "labels",
    [
        QUARTERS.strftime("%y.%q"),
        QUARTERS.strftime("%q.%Y"),
        DAYS.strftime("%y%m%d"),
        [round(1974 + (i + 0.5) / 12, 3) for i in range(N)],
    ],
)
def test_dates_in_an_unknown_code_are_refused(labels):
    with pytest.raises(cb.InputError, match="--dates x"):
        read(labelled("x", labels))


def test_norway_is_not_a_row_number():
    assert list(read(labelled("NO", 3000 + np.arange(N) ** 2))) == ["NO", "money", "rate"]


def test_row_numbers_that_run_backwards_do_not_say_which_row_is_oldest():
    lines = labelled("", range(N, 0, -1))
    for content in (lines, CLEAN.set_axis(range(N, 0, -1)).to_parquet()):
        with pytest.raises(cb.InputError, match="run backwards"):
            read(content)
        assert_clean(read(content, dates=False), range(N))
    assert_clean(read(lines, dates="column1")[::-1], range(N, 0, -1))


def test_series_pasted_side_by_side_must_share_their_dates():
    def pasted(shift):
        rows = zip(QUARTERS, VALUES, strict=True)
        return ["date,money,,day,rate", *(f"{p},{a},,{p + shift},{b}" for p, (a, b) in rows)]

    assert_clean(read(pasted(0)))
    with pytest.raises(cb.InputError, match="'1974Q2' in column 'day', line 2"):
        read(pasted(1))
    assert_clean(read(pasted(1), dates="date"))


def test_a_series_of_mostly_flags_or_codes_is_not_dropped_as_text():
    with pytest.raises(cb.InputError, match="'1.5 bn' in column 'x'"):
        read([LINES[0] + ",x", *(line + ",1.5 bn" for line in LINES[1:])])
    late = [LINES[0] + ",x", *(line + ",c" for line in LINES[1:-1]), LINES[-1] + ",1.5"]
    assert read(late, missing="c")["x"].count() == 1


def test_only_series_show_the_decimal_mark():
    lines = ["date;q;a", *(f"{p};{p.year}.{p.quarter};5,{p.ordinal**2}" for p in QUARTERS)]
    with pytest.raises(cb.InputError, match="--decimal ,"):
        read(lines)
    assert "--decimal ," in notes(read("date\ta\n1974Q1\t1.234\n1974Q2\t1.301"))


def test_series_named_by_numbers():
    undated = ["3,12", *(f"{a},{b}" for a, b in VALUES)]
    with pytest.raises(cb.InputError, match="--header 1"):
        read(undated)
    assert list(read(undated, header=1)) == ["3", "12"]
    assert len(read(undated, header=0)) == N + 1
    assert list(read(edited(1, "date,3,12")).columns) == ["3", "12"]


def test_no_names_and_no_dates():
    frame = read([f"{a},{b}" for a, b in VALUES])
    np.testing.assert_array_equal(frame, VALUES)
    assert "no row of names" in notes(frame)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234,567.5", 1234567.5),
        ("1.234.567,5", 1234567.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("12,34,567.5", 1234567.5),
        ("−1.5", -1.5),
        ("１１．５", 11.5),
        ("($1,234.50)", -1234.5),
        ("1,5 €", 1.5),
        ("1.5D+02", 150),
        ("2.5%", 0.025),
    ],
)
def test_number_forms(cell, value):
    assert read(f"date;x\n1974Q1;{cell}\n1974Q2;{cell}")["x"].tolist() == [value, value]


@pytest.mark.parametrize("code", ["", "NA", ".", "#N/A", "..", "n/a"])
def test_missing_values_stay_in_place(code):
    frame = read(edited(4, f"1974Q3,{code},1.5"))
    assert np.argwhere(frame.isna().to_numpy()).tolist() == [[2, 0]]


def test_rows_are_never_closed_up():
    assert read(LINES[:3] + LINES[4:]).loc["1974Q3"].isna().all()
    assert read("a,b\n1.5,2.5\n,\n3.5,1.5").iloc[1].isna().all()
    latest = [*MONTHS[:-1].strftime("%Y-%m-01"), "1975-01-10"]
    assert "unevenly spaced" in notes(read(labelled("date", latest)))
    assert "were skipped" in notes(read("a,b\n1.5,2.5\n\n3.5,1.5"))


AMBIGUOUS_DAYS = labelled("date", [f"{1 + i % 5:02}/{1 + i // 5:02}/1974" for i in range(N)])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (edited(2, "1974Q1,oops,1.5"), "'oops' in column 'money', line 2"),
        (edited(2, "1974Q1,oops,oops"), "line 2"),
        (edited(N + 1, "1977Q2,1.5 m,1.5 m"), f"line {N + 1}"),
        (edited(5, "1974Q4,inf,1.5"), "not a number"),
        (edited(5, "1974Q4,1.5,-999"), "--missing -999"),
        (edited(5, "1974Q4,1.5,2%"), "percent"),
        (edited(5, '1974Q4,"1,5",2.5'), "decimal mark"),
        (edited(5, "1974Q4,1,234.5,2.5"), "Line 5 has 4 cells"),
        (edited(5, "1974Q4,2.5"), "Line 5 has 2 cells"),
        (edited(5, '1974Q4,"1.5,2.5'), "Line 5 opens a quote"),
        (edited(5, "1974Q3,1.5,2.5"), "line 5 is also on line 4"),
        (edited(5, "1984Q3,1.5,2.5"), "out of order"),
        (edited(5, "1974,1.5,2.5"), "another kind of date"),
        (edited(5, "soon,1.5,2.5"), "--no-dates"),
        (edited(1, "date,x,x"), "Several columns"),
        (labelled("x", [f"FY{70 + i}/{71 + i}" for i in range(N)]), "--no-dates"),
        (["a;b", "1.234;987", "1.301;1.002"], "--decimal ,"),
        (["date,a,b", "01/02/1974,1,7", "01/03/1974,5,2", "01/04/1974,3,4"], "--date-order mdy"),
        (labelled("x", ["" if i == 5 else 1974 + i for i in range(N)]), "--dates x"),
        (labelled("x", [1997 if i == 5 else 1974 + i for i in range(N)]), "--dates x"),
        (labelled("x", ["1974.2", *QUARTERS[1:].strftime("%Y.%q")]), "--dates x"),
        (labelled("a,x", [f"{i % 3},FY{70 + i}/{71 + i}" for i in range(N)]), "--no-dates"),
        (["Year,Q1,Q2,Q3,Q4", "1974,1.5,2.5,1.5,3.5", "1975,4.5,2.5,3.5,1.5"], "Reshape"),
        ([*LINES, "", "Annual figures", "1974,1.5,2.5"], "another table"),
        (["date real money rate", *(x.replace(",", " ") for x in LINES[1:])], "4 names for 3"),
        (labelled("x", [f"{p.year} Q1" if p.quarter == 1 else "Q2" for p in QUARTERS]), "'Q2'"),
        (edited(5, "1974Q4,1e999,1.5"), "infinite"),
        (["5003,99", "5006,98", "5046,100"], "--delimiter ,"),
        (["date,a,b,", "1974Q1,5,003.5,9.5", "1974Q2,6,120.5,8.5"], "unquoted delimiter"),
        (["date a b", "1974Q1 5 003.5 9.5", "1974Q2 6 120.5 8.5"], "unquoted delimiter"),
        (labelled("x", DAYS.strftime("%d-%b")), "--no-dates"),
        (edited(5, "1974Q4,1.5,99999"), "--missing 99999"),
        ("", "No table"),
        (LINES[:1], "No table"),
        (b"PK\x03\x04xl/workbook.xml", "could not be read as Excel"),
        (b"PK\x03\x04data.csv", "could not be read as a zip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR and so on", "not CSV"),
    ],
)
def test_refusals_name_the_cause(lines, message):
    with pytest.raises(cb.InputError, match=message):
        read(lines)


def test_options_settle_what_is_ambiguous():
    assert read("a;b\n1.234;987\n1.301;1.002", decimal=",")["b"].tolist() == [987, 1002]
    assert read(AMBIGUOUS_DAYS, date_order="dmy").index[1] == pd.Timestamp("1974-01-02")
    coded = edited(5, "1974Q4,1.5,-999")
    assert np.isnan(read(coded, missing="-999")["rate"].iloc[3])
    with pytest.raises(cb.InputError, match="--missing -999"):
        read(coded, missing="x")
    assert read(coded, missing=[])["rate"].iloc[3] == -999
    assert_clean(read(edited(5, "soon" + LINES[4][6:]), dates=False), range(N))
    assert list(read([LINES[0], "when,m,r", *LINES[1:]], header=2)) == ["m", "r"]
    assert list(read(edited(5, "1974Q4,oops,1.5"), columns=["rate"])) == ["rate"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["Mony"]}, "Did you mean 'money'"),
        ({"columns": ["date", "rate"]}, "not a series"),
        ({"dates": "rate"}, "not a date"),
        ({"sheet": "Data"}, "does not apply"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"delimiter": ";;"}, "one character"),
        ({"delimiter": 9}, "must be a string"),
        ({"encoding": 1252}, "must be a string"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cb.InputError, match=message):
        read(LINES, **options)


def test_excel(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Danish data"]}).to_excel(book, sheet_name="Cover", index=False)
        CLEAN.to_timestamp().to_excel(book, sheet_name="Data", startrow=3, startcol=1)
        book.sheets["Data"]["A1"] = "Table 1"
    assert_clean(cb.read(path))
    assert_clean(cb.read(path, header=4))
    with pd.ExcelWriter(path, mode="a") as book:
        (2 * CLEAN).to_timestamp().to_excel(book, sheet_name="Revised")
    with pytest.raises(cb.InputError, match="--sheet Data"):
        cb.read(path)
    assert_clean(cb.read(path, sheet="Revised") / 2)


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    CLEAN.to_timestamp().to_stata(tmp_path / "d.dta", convert_dates={"date": "tq"}, version=version)
    assert_clean(cb.read(tmp_path / "d.dta"))


def test_single_precision_gives_the_decimals_that_were_typed(tmp_path):
    frame = CLEAN.assign(x=[float(label) for label in QUARTERS.strftime("%Y.%q")])
    frame.astype("float32").to_stata(tmp_path / "d.dta", write_index=False)
    assert_clean(cb.read(tmp_path / "d.dta"))


def test_parquet_and_gzip():
    assert_clean(read(CLEAN.to_parquet()))
    assert_clean(read(CLEAN.to_timestamp().reset_index().iloc[::-1].to_parquet()))
    assert_clean(read(gzip.compress(CLEAN.to_csv().encode())))


def with_remarks(rows, index, ending):
    remarks = [f"revised{ending}in March" if i % 3 == 1 else "final" for i in range(N)]
    return [rows[0] + ["remark"]], [[*row, x] for row, x in zip(rows[1:], remarks, strict=True)]


def unix_times(index):
    stamps = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return [int(stamp.timestamp()) for stamp in stamps]


def with_unix_time(rows, index, _):
    body = [[time, *row[1:]] for time, row in zip(unix_times(index), rows[1:], strict=True)]
    return [["open_time", *rows[0][1:]]], body


def with_spare_clock(rows, index, _):
    body = [[*row, 1000 * time] for time, row in zip(unix_times(index), rows[1:], strict=True)]
    return [rows[0] + ["unix"]], body


def with_two_header_rows(rows, *_):
    names = rows[0][1:]
    fields = [field for field in ("Close", "Open") for _ in names]
    body = [[*row, *other[1:]] for row, other in zip(rows[1:], rows[:0:-1], strict=True)]
    return [["Price", *fields], ["Ticker", *names, *names]], body


def as_long(rows, *_):
    body = [[row[0], *pair] for row in rows[1:] for pair in zip(rows[0][1:], row[1:], strict=True)]
    return [[rows[0][0], "ticker", "close"]], body


def below_years(rows, *_):
    return rows[:1], [[1970 + i, *rows[2 + i][1:]] for i in range(4)] + rows[1:]


# Each gives the rows of names and the rows of observations.
KINDS = {
    "plain": lambda rows, *_: (rows[:1], rows[1:]),
    "remarks": with_remarks,
    "unix": with_unix_time,
    "spare clock": with_spare_clock,
    "two header rows": with_two_header_rows,
    "long": as_long,
    "stacked": below_years,
    "across": lambda rows, *_: (rows[:1], rows[1:]),
}
# Beside years, or across the columns, 1974.1 and 197401 could be numbers.
WRITTEN_FORMS = [(x, form) for x, form in DATE_FORMS if not re.fullmatch(r"%Y\.?(%.)+", form)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(30))
def test_a_table_in_a_random_dialect_reads_back(seed, kind):
    pick = random.Random(seed).choice
    rng = np.random.default_rng(seed)
    index, form = pick(WRITTEN_FORMS if kind in ("stacked", "across") else DATE_FORMS)
    count = pick([2, 3, 5] if kind in ("two header rows", "long") else [1, 2, 3, 5])
    names = ["løn", "GDP, real", "r 10y", 'the "gap"', "x;y"][:count]
    places = pick([1, 2, 4])
    values = np.round(
        rng.normal(size=(N, len(names))) * 10.0 ** rng.integers(0, 7, len(names)), places
    )
    values[0, -1] = pick([np.nan, 1.0])
    decimal, thousands = pick(
        [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]
    )
    marks, absent = str.maketrans({".": decimal, ",": thousands}), pick(["", "NA", ".", "#N/A"])
    rows = [
        [label, *(absent if np.isnan(x) else f"{x:,.{places}f}".translate(marks) for x in row)]
        for label, row in zip(index.strftime(form), values, strict=True)
    ]
    rows[-1][1] += pick(["", "", " p", " (e)", "*"]) if len(names) > 1 else ""
    ending = pick(["\n", "\r\n", "\r"])
    head, body = KINDS[kind]([[pick(["date", "Period", ""]), *names], *rows], index, ending)
    table = [*head, *body[:: pick([1, -1])]]
    out = io.StringIO()
    csv.writer(
        out,
        delimiter=pick(",;\t|"),
        quoting=pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=ending,
    ).writerows(
        [
            *pick([[], [["Table 3"]], [["Money, income and rates"], ["1974 to 1977"], []]]),
            *(zip(*table, strict=True) if kind == "across" else table),
            *pick([[], [[], ["Source: Statistics, 2020"]], [["* provisional"]]]),
        ]
    )
    content = out.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    frame = read(content, field="Close" if kind == "two header rows" else None)
    if kind == "long" and table[1][1] != names[0]:  # series come in the order of first mention
        frame = frame.iloc[:, ::-1]
    assert list(frame.columns) == names
    assert list(frame.index) == list(index)
    np.testing.assert_array_equal(frame.to_numpy(), values)


def test_a_damaged_file_gives_a_table_or_an_input_error():
    rng = random.Random(0)
    outcomes = set()
    for _ in range(300):
        index, form = rng.choice(DATE_FORMS)
        content = bytearray("\n".join(labelled("date", index.strftime(form))).encode())
        del content[rng.randrange(1, 2 * len(content)) :]
        for _ in range(rng.randrange(4)):
            content[rng.randrange(len(content))] = rng.choice(b'0159,;."\n -Q:/e\xff')
        try:
            outcomes.add(type(read(bytes(content))))
        except cb.InputError:
            outcomes.add(cb.InputError)
    assert outcomes == {pd.DataFrame, cb.InputError}
