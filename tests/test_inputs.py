"""Awkward data and options, and the right outcome of each."""

import cointboot as cb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import danish_series, has_note, walks
from numpy.testing import assert_allclose, assert_array_equal

D = danish_series()
STEP = pd.Series((np.arange(55) > 30).astype(float), D.index, name="step")
BLANK = pd.DataFrame(np.nan, pd.period_range("1973Q3", "1988Q1", freq="Q"), D.columns)


def run(data, **options):
    return cb.rank_test(data, **{"lags": 2, "replications": 99, "seed": 1} | options)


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
    "scales": (D * [1e12, 1e-9, 1, 1e200], None),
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


@pytest.mark.parametrize("name", SAME)
def test_other_forms_of_the_data_give_the_same_result(name):
    data, note = SAME[name]
    result, plain = run(data), run(D)
    assert_allclose(result.statistics, plain.statistics, rtol=1e-6)
    assert_array_equal(result.pvalues, plain.pvalues)
    assert has_note(result, note) if note else not result.notes


@pytest.mark.parametrize("dtype", ["int64", "float32", "Int64", "uint32"])
def test_narrow_types_give_the_result_of_their_values(dtype):
    data = (D * 1e4).round().astype(dtype)
    before = data.copy()
    assert_array_equal(run(data).null_distribution, run(data.astype(float)).null_distribution)
    pd.testing.assert_frame_equal(data, before)


ERRORS = [
    (walks(48, 30), {"lags": 5}, "at least 187 rows.*have 48.*fewer"),
    (D.assign(copy=D.lry), {}, "'lry', 'copy' are collinear"),
    (D.assign(flat=3.0), {}, "'flat' is constant"),
    (D.assign(spread=D.ibo - D.ide + 1), {}, "'ibo', 'ide', 'spread' are collinear"),
    (D.assign(total=D.lrm + D.lry) + 1e6, {}, "'lrm', 'lry', 'total' are collinear"),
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
    (D, {"bias_correction": None, "correct_alpha": True}, "which is off"),
    (D, {"bias_correction": None, "bias_replications": 9}, "drop one"),
    (D, {"bootstrap": None, "refinement": "double"}, "needs a bootstrap"),
    (D, {"bootstrap": None, "exog": STEP}, "tables do not apply"),
    (D, {"ranks": [4]}, "0 to 3"),
    (D, {"ranks": []}, "empty"),
    (D, {"level": 5}, "between 0 and 1"),
    (D, {"seed": -1}, "at least 0"),
    (D, {"threads": 0}, "at least 1"),
    (D, {"replications": 10**7 + 1}, "limit of 10000000"),
    (walks(400, 101), {}, "limit of 100"),
    (np.broadcast_to(1.0, (5_000_001, 2)), {}, "limit of 5000000"),
]


@pytest.mark.parametrize(("data", "options", "message"), ERRORS, ids=[row[2] for row in ERRORS])
def test_errors_name_the_cause(data, options, message):
    with pytest.raises(cb.InputError, match=message):
        run(data, **options)


@pytest.mark.parametrize(
    ("data", "exog"),
    [
        (D, STEP.sample(frac=1, random_state=0)),
        (D, STEP.reindex(BLANK.index, fill_value=7.0)),
        (D, STEP.to_numpy()),
        (D, STEP.to_timestamp()),
        (D[::-1], STEP.to_numpy()[::-1]),
        (D[::-1].reset_index(), STEP[::-1].reset_index(drop=True)),
        (D.reset_index(), STEP),
        (D.reset_index(drop=True), STEP.reset_index(drop=True)[::-1]),
    ],
)
def test_exog_is_aligned(data, exog):
    assert_array_equal(run(data, exog=exog).statistics, run(D, exog=STEP).statistics)


def test_dummies_are_held_fixed_and_tables_withheld_where_they_do_not_apply():
    step, impulse = run(D, exog=STEP), run(D, exog=STEP.diff().fillna(0))
    assert has_note(step, "held fixed") and has_note(impulse, "held fixed")
    assert step.asymptotic_pvalues.isna().all() and has_note(step, "withheld")
    assert impulse.asymptotic_pvalues.notna().all()


def test_an_early_impulse_does_not_stop_the_lag_search():
    assert run(D, lags="aic", exog={"early": np.arange(55) == 2}).lags <= 2


def test_a_very_short_sample_gets_automatic_lags_and_a_note():
    assert has_note(run(D[:20], lags="aic"), "very short")


@pytest.mark.parametrize("series", [13, 37, 100])
def test_many_series_get_pvalues(series):
    x = walks(60 * series, series)
    result = run(x, lags=1, deterministic="restricted_constant", ranks=[0], replications=39)
    assert result.rank == 0
    assert (result.asymptotic_pvalues > 0.01).all() and (result.pvalues > 0.05).all()


def test_notes_say_what_the_rank_means():
    noise = np.random.default_rng(1).standard_normal((200, 2))
    assert has_note(run(noise), "Full rank means")
    assert has_note(run({"walk": walks(200, 1)[:, 0], "calm": noise[:, 0]}), "level): calm.")
    results = (run(walks(50, 2, seed), level=0.3) for seed in range(50))
    stopped = next(r for r in results if r.rank == 0 and r.pvalues[1] <= 0.3)
    assert "stops at rank 0" in stopped.summary()


def test_nearly_collinear_series_are_accurate_and_noted():
    x = walks(100, 2)
    result = run(np.column_stack([x[:, 0], x[:, 0] + 1e-7 * x[:, 1]]))
    assert has_note(result, "nearly collinear")
    assert_allclose(result.null_distribution, run(x).null_distribution, rtol=1e-4, atol=1e-5)
