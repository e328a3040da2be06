"""Awkward data and options: those that change nothing, and those that are refused."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from conftest import danish_series, walks

D = danish_series()
STEP = pd.Series((np.arange(55) > 30).astype(float), D.index, name="step")
BLANK = pd.DataFrame(np.nan, pd.period_range("1973Q3", "1988Q1", freq="Q"), D.columns)


def with_value(value):
    data = D.copy()
    data.loc["1980Q2", "ibo"] = value
    return data


def dated(dates):
    return D.reset_index(drop=True).assign(when=list(dates))


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


# The data, and a word of the note that they get.
SAME = {
    "array": (D.to_numpy(), None),
    "fortran": (np.asfortranarray(D.to_numpy()), None),
    "view": (np.repeat(D.to_numpy(), 2, axis=0)[::2], None),
    "read only": (read_only(D.to_numpy()), None),
    "big endian": (D.to_numpy().astype(">f8"), None),
    "lists": (D.to_numpy().tolist(), None),
    "dict": (D.to_dict("list"), None),
    "nullable": (D.astype("Float64"), None),
    "objects": (D.astype(object), None),
    "polars": (pl.DataFrame(D.to_dict("list")), None),
    "arrow": (pa.table(D.to_dict("list")), None),
    "scales": (D * [1e12, 1e-9, 1, 1e100], None),
    "level": (D + [1e6, 0, 0, 0], None),
    "swapped": (D.iloc[:, ::-1], None),
    "blank ends": (BLANK.fillna(D), "trimmed"),
    "blank undated ends": (D.reset_index().reindex(range(-1, 57)), "trimmed"),
    "period column": (D.reset_index(), "index"),
    "text quarters": (dated(D.index.astype(str)), "index"),
    "text days": (dated(D.index.to_timestamp().strftime("%Y-%m-%d")), "index"),
    "date objects": (dated(D.index.to_timestamp().date), "index"),
    "polars dates": (pl.from_pandas(dated(D.index.to_timestamp())), "index"),
    "newest first": (D[::-1], "reversed"),
    "newest first text": (D.set_axis(D.index.astype(str))[::-1], "reversed"),
    "newest year first": (D.set_axis(range(1950, 2005))[::-1], "reversed"),
    "falling row numbers": (D.set_axis(range(54, -1, -1)), "taken as given"),
    "packed days": (dated(D.index.strftime("%Y%m%d").astype(int))[::-1], "reversed"),
    "fractional years": (D.set_axis(1974 + np.arange(55) / 4)[::-1], "reversed"),
    "year and quarter": (D.set_index([D.index.year, D.index.quarter])[::-1], "reversed"),
    "unknown labels": (D.set_axis(D.index.strftime("%d.%m.%Y")), "as given, 31.03.1974 to"),
    "skipped weeks": (
        D.set_axis(pd.date_range("2001-01-01", periods=57, freq="W").delete([9, 10])),
        "skip",
    ),
    "skipped year": (D.set_axis([1900, *range(1950, 2004)]), "skip from 1900"),
}


# The data, the options, and what the error says.
ERRORS = [
    (walks(48, 30), {"lags": 5}, "at least 187 rows.*have 48.*fewer"),
    (D.assign(copy=D.lry), {}, "'lry', 'copy' are collinear"),
    (D.assign(flat=3.0), {}, "'flat' is constant"),
    (D.assign(spread=D.ibo - D.ide + 1), {}, "'ibo', 'ide', 'spread' are collinear"),
    (
        D.assign(total=D.lrm + D.lry) + 1e6,
        {},
        "('lrm', 'lry', 'total'|'lry', 'total', 'lrm') are collinear",
    ),
    (D.assign(year=1974 + np.arange(55) / 4), {"deterministic": "none"}, "'year' is an exact"),
    (D, {"seasons": 4, "exog": {"q1": D.index.quarter == 1}}, "seasonal dummies, 'q1'"),
    (D, {"exog": 0 * STEP}, "'step' is zero"),
    (D, {"exog": STEP, "restricted_exog": STEP.rename("again")}, "'step', 'again'"),
    (D, {"exog": D.lrm}, "'lrm' is repeated"),
    (with_value(np.nan), {}, "'ibo' is blank in row 1980Q2"),
    (with_value(np.inf), {}, "'ibo' is infinite in row 1980Q2"),
    (np.ma.masked_equal(with_value(-9).to_numpy(), -9), {}, "'y3' is blank in row 25"),
    (D.assign(void=np.nan), {}, "'void' has the most blanks"),
    (D.assign(country="DK"), {}, "'country' does not hold real numbers"),
    (D.astype(complex), {}, "'lrm' does not hold real numbers"),
    (D.sample(frac=1, random_state=0), {}, "out of order"),
    (pd.concat([D, D[-1:]]), {}, "1987Q3 is repeated"),
    (D, {"exog": STEP.to_numpy()[1:]}, "54 rows and the data have 55"),
    (D, {"exog": STEP[1:]}, "no row labelled 1974Q1"),
    (
        D.set_index([D.index.year, D.index.quarter]).sample(frac=1, random_state=0),
        {},
        "sort the rows",
    ),
    (D.to_numpy(), {"exog": STEP[::-1]}, "do not rise"),
    (D, {"level": 10**400}, "finite"),
    (D.lrm, {}, "at least two"),
    (D[:0], {}, "empty"),
    ("danish.csv", {}, "0 dimensions"),
    ({"a": [1, 2], "b": [1]}, {}, "one length"),
    (D, {"deterministic": "ci"}, "did you mean 'restricted_constant'"),
    (D, {"k_ar_diff": 1}, r"k_ar_diff \+ 1"),
    (D, {"replicatoins": 9}, "did you mean 'replications'"),
    (D, {"lags": 0}, "lags=1 has no lagged difference"),
    (D, {"lags": 2.5}, "whole number"),
    (D, {"lags": "BIC"}, "did you mean 'bic'"),
    (D, {"lags": 10**30}, "limit of 1000"),
    (D, {"max_lags": 4}, "order is given"),
    (D, {"bootstrap": "iid", "leverage": True}, "only the wild"),
    (D, {"bias_correction": None, "correct_alpha": True}, "which is off|takes no correct_alpha"),
    (D, {"bias_correction": None, "bias_replications": 9}, "drop one"),
    (D, {"bootstrap": None, "refinement": "double"}, "needs a bootstrap"),
    (D, {"ranks": [4]}, "0 to 3"),
    (D, {"ranks": []}, "empty"),
    (D, {"level": 5}, "between 0 and 1"),
    (D, {"seed": -1}, "at least 0"),
    (D, {"threads": 0}, "at least 1"),
    (D, {"replications": 10**7 + 1}, "limit of 10000000"),
    (walks(400, 101), {}, "limit of 100;"),
    (np.broadcast_to(1.0, (5_000_001, 2)), {}, "limit of 5000000"),
]


# The data and a step dummy, each in an order or with labels of its own.
ALIGNED = [
    (D, STEP.sample(frac=1, random_state=0)),
    (D, STEP.reindex(BLANK.index, fill_value=7.0)),
    (D, STEP.to_numpy()),
    (D, STEP.to_timestamp()),
    (D[::-1], STEP.to_numpy()[::-1]),
    (D[::-1].reset_index(), STEP[::-1].reset_index(drop=True)),
    (D.reset_index(), STEP),
    (D.reset_index(drop=True), STEP.reset_index(drop=True)[::-1]),
]
