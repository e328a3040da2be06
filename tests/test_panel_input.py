"""Panels as users have them: frames, files and the command line."""

import io
import json

import cointboot as cb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from cointboot._cli import main
from conftest import has_note
from numpy.testing import assert_allclose
from panels import PANEL_FUNCTIONS, QUICK, panel

DATA = panel(6, 30, related=6)
LONG = DATA.reset_index()
FEW = QUICK | {"replications": 19}
QUARTERS = pd.period_range("1990Q1", periods=30, freq="Q").astype(str)
NAMED = {"unit": "a", "time": "b"}
SAME = {
    "long": (LONG, {"unit": "country", "time": "year"}),
    "keys found": (LONG, {}),
    "shuffled": (LONG.sample(frac=1, random_state=0).set_axis([*"abyx"], axis=1), NAMED),
    "time first": (DATA.swaplevel().sort_index(), {}),
    "unit in a column": (LONG.set_index("year"), {"unit": "country"}),
    "categories": (LONG.astype({"country": "category"}), {}),
    "text dates": (LONG.assign(year=np.tile(QUARTERS, 6))[::-1], {}),
    "polars": (pl.DataFrame(LONG.to_dict("list")), {}),
    "scales and levels": (DATA * [1e100, 1e-9] + [1e103, 0], {}),
    "one thread": (DATA, {"threads": 1}),
}
ERRORS = [
    (DATA.drop(("u02", 1990)), {}, "unit u02 has a gap at 1990"),
    (DATA.mask(DATA == DATA.loc[("u03", 1995)]), {}, "unit u03 has a gap at 1995"),
    (pd.concat([DATA, DATA[35:36]]), {}, "unit u01 at 1985 is repeated"),
    (DATA.mask(DATA == DATA.iloc[3], np.inf), {}, "'y' is infinite in unit u00 at 1983"),
    (LONG.assign(year=LONG.year.mask(LONG.index == 4)), {}, "row 4 .* has no date"),
    (LONG.assign(year=[f"wave {t}" for t in LONG.year]), {}, "order is not known"),
    (LONG.assign(name="text"), {}, "'name' does not hold real numbers"),
    (DATA.reset_index(drop=True), {}, "unit= and time="),
    (DATA.to_numpy(), {}, "no units or dates"),
    (LONG, {"unit": "contry"}, "did you mean"),
    (DATA[:0], {}, "empty"),
    (DATA, {"lags": 12}, "no unit can be used; in u00"),
    (DATA, {"lags": 10**30}, "limit|no unit can be used"),
    (DATA, {"bootstrap": "iid"}, "wild"),
]


@pytest.mark.parametrize("function", PANEL_FUNCTIONS)
@pytest.mark.parametrize("form", SAME)
def test_other_forms_of_a_panel_give_the_same_result(function, form):
    (data, options), numbers = SAME[form], PANEL_FUNCTIONS[function]
    expected = numbers(function(DATA, **FEW))
    assert_allclose(numbers(function(data, **options, **FEW)), expected, rtol=1e-5)


@pytest.mark.parametrize("function", PANEL_FUNCTIONS)
@pytest.mark.parametrize(("data", "options", "message"), ERRORS, ids=[row[2] for row in ERRORS])
def test_errors_name_the_cause(function, data, options, message):
    with pytest.raises(cb.InputError, match=message):
        function(data, **options)


@pytest.mark.parametrize("function", PANEL_FUNCTIONS)
def test_units_that_are_short_constant_or_blank_are_left_out(function):
    extra = panel(9, 30, seed=1).loc[["u06", "u07", "u08"]]
    extra.loc["u07"], extra.loc["u08"] = 1.0, np.nan
    result, numbers = function(pd.concat([DATA, extra[24:]]), **FEW), PANEL_FUNCTIONS[function]
    assert_allclose(numbers(result), numbers(function(DATA, **FEW)))
    assert result.left_out == ("u06", "u07")
    assert all(has_note(result, unit) for unit in ["u06 is left out", "u07 is left out", "u08"])


def test_each_unit_keeps_its_own_rows():
    data = DATA.drop([("u01", 1980), ("u02", 2009), ("u03", 1984)])
    data.loc[("u04", 1980), "x"] = np.nan
    result = cb.panel_test(data, gaps="drop", lags=2, **FEW)
    assert list(result.units["nobs"]) == [28, 27, 27, 23, 27, 28] and has_note(result, "u03")
    alone = cb.rank_test(DATA.loc["u03"][5:], lags=2, bootstrap=None)
    assert result.units.loc["u03", "trace"] == pytest.approx(alone.statistics[0])


NUMBERED = LONG.assign(country=pd.factorize(LONG.country)[0])


@pytest.mark.parametrize("function", [cb.analyze, cb.rank_test, cb.unit_root_test, cb.screen])
@pytest.mark.parametrize(
    "data",
    [DATA, DATA.swaplevel().sort_index(), LONG, NUMBERED, NUMBERED.set_index(["country", "year"])],
)
def test_no_single_method_stacks_the_units(function, data):
    with pytest.raises(cb.InputError, match="are a panel.*panel_test"):
        function(data)


@pytest.mark.parametrize(
    "levels",
    [
        {"date": pd.date_range("2020-01-01", periods=30), "session": ["am", "pm"]},
        {"year": range(1990, 2005), "season": ["spring", "summer", "autumn", "winter"]},
        {"fiscal": [f"FY{year}" for year in range(1990, 2005)], "quarter": range(1, 5)},
        {"day": range(10), "period": range(6)},
    ],
)
def test_two_levels_that_make_one_date_are_no_panel(levels):
    index = pd.MultiIndex.from_product(levels.values(), names=list(levels))
    assert cb.vecm(panel(1, 60).set_axis(index), 1, lags=1).nobs == 59


def as_file(frame):
    return io.BytesIO(frame.to_csv(index=False).encode())


MELTED = LONG.melt(["country", "year"], var_name="indicator")
FILES = {
    "long": LONG,
    "with codes": LONG.assign(number=NUMBERED.country + 111, name=LONG.country + " land"),
    "counted periods": LONG.rename(columns={"year": "time"}).assign(time=LONG.year - 1980),
    "by year": LONG.sort_values("year", ascending=False),
    "a row a value": MELTED,
    "years across": MELTED.pivot(index=["country", "indicator"], columns="year")[
        "value"
    ].reset_index(),
}


@pytest.mark.parametrize("layout", FILES)
def test_a_file_is_read_as_a_whole_panel(layout):
    frame = cb.read(as_file(FILES[layout]), panel=True)
    assert_allclose(frame[["y", "x"]], DATA)
    assert frame.shape == DATA.shape and list(frame.index.unique(0)) == list(DATA.index.unique(0))


def test_the_units_are_the_countries_even_if_the_series_are_more():
    few = MELTED[MELTED.country < "u02"]
    more = pd.concat([few, few.assign(indicator=few.indicator + "2", value=few.value**2)])
    assert list(cb.read(as_file(more), panel=True).index.unique(0)) == ["u00", "u01"]


def test_a_file_that_is_a_panel_offers_each_way_to_read_it():
    with pytest.raises(cb.InputError, match="field='y'.*field='u00'.*panel=True"):
        cb.read(as_file(FILES["with codes"]))
    assert cb.read(as_file(FILES["with codes"]), panel="name").index[0][0] == "u00 land"
    with pytest.raises(cb.InputError, match="shows no units"):
        cb.read(as_file(DATA.loc["u00"].reset_index()), panel=True)


def test_the_command_gives_the_functions_numbers(tmp_path, capsys):
    LONG.to_csv(file := tmp_path / "panel.csv", index=False)
    flags = "--unit country --time year --from 1985 --tests kao --replications 99 --seed 1 --json"
    assert main(["panel", str(file), *flags.split(), "--report", str(tmp_path / "r.html")]) == 0
    result = cb.panel_test(LONG[LONG.year >= 1985], tests="kao", replications=99, seed=1)
    printed = json.loads(capsys.readouterr().out)["critical_values"]
    assert printed == pytest.approx(result.critical_values.to_dict())
