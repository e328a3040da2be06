"""The calls, stored results and commands that the second release added."""

import gzip
import io
from functools import partial

import cointboot as cb
import numpy as np
import pandas as pd

from released.calls.format_1 import (
    ALL_TERMS,
    ASYMPTOTIC,
    CALLS,
    CASES,
    COMBINED,
    DANISH,
    DRAWS,
    IMPULSE,
    MACRO,
    MEMORY,
    MODEL,
    PAIR,
    PRICES,
    RANK,
    REFINEMENTS,
    RELATED,
    SCHEMES,
    SHIN,
    SYSTEM,
    TESTS,
    TRIPLE,
    UNREFINED,
    add,
    over,
)

ROWS = np.arange(55)
RATES = cb.datasets.danish()[["ibo", "ide"]]
# Changes that are four times as large in the later rows, so that weights take effect.
VOLATILE = TRIPLE.diff().fillna(0).mul(np.where(ROWS < 30, 1, 4), axis=0).cumsum()
SPIKED = TRIPLE.assign(lry=TRIPLE["lry"] + 0.5 * (ROWS == 25))
GAPPED = TRIPLE.assign(lry=TRIPLE["lry"].mask(ROWS == 25))
DATA = {
    "pair": PAIR,
    "triple": TRIPLE,
    "four": DANISH,
    "rates": RATES,
    "volatile": VOLATILE,
    "spiked": SPIKED,
    "gapped": GAPPED,
    "macro": MACRO[:80],
    "long": MACRO,
}

AUTO_LAGS = {"lags": "auto", "max_lags": 4}
AUTO_DRAWS = {"replications": "auto"}
WEIGHTED = {"data": "volatile", "weighting": "adaptive"}
BREAK = {"breaks": ["1983Q1"]}
FOUND = {"data": "spiked", "outliers": "auto"}
PARTIAL = {"weakly_exogenous": ["ibo"]}
DROPPED = {"data": "gapped", "gaps": "drop"}
EVENTS = [BREAK, {"outliers": ["1980Q2", "1984Q4"]}, FOUND, PARTIAL]
OTHER_CASES = over("deterministic", [case for case in CASES if case != "constant"])
OTHER_SCHEMES = over("bootstrap", SCHEMES[1:])
REFINED = over("refinement", REFINEMENTS)
# A level far from most p-values keeps the draws few.
AUTOMATIC = [AUTO_DRAWS, {"refinement": "fast_double", **AUTO_DRAWS, "level": 0.5}]

WILD = {**DRAWS, "bootstrap": "wild"}
ONE_LEVEL = {name: value for name, value in WILD.items() if name != "refinement"}
NO_DRAWS = {"bootstrap": None, "level": 0.1}
BANDS = {
    "coverage": 0.8,
    "bootstrap": "iid",
    "block_length": None,
    "bias_correction": "shrink",
    "bias_replications": 19,
    "correct_alpha": True,
    "replications": 19,
    "seed": 1,
}


def on(function, default="triple"):
    """The function, with its data chosen by name, so that a variant can change them."""

    def call(data=default, **options):
        return function(DATA[data], **options)

    call.__name__ = function.__name__
    return call


def keys(function, **options):
    """A call that leaves a choice to the package. Only the keys of its result are pinned."""
    return getattr(cb, function)(RATES, **options)


# The tests of a VAR, under each new option of the model and of the draws.

NEW_OPTIONS = [
    AUTO_LAGS,
    *over("refinement", REFINEMENTS, **AUTO_LAGS),
    *AUTOMATIC,
    *EVENTS,
    DROPPED,
    {**BREAK, **PARTIAL, **AUTO_LAGS, **ALL_TERMS},
]
WEIGHTS = [
    WEIGHTED,
    *over("refinement", REFINEMENTS, **WEIGHTED),
    {**WEIGHTED, **AUTO_LAGS},
    {**WEIGHTED, **BREAK, "bootstrap": "wild_normal", "correct_alpha": True},
]

add(
    on(cb.rank_test),
    [],
    SYSTEM | RANK,
    [
        *NEW_OPTIONS,
        *WEIGHTS,
        *over("bootstrap", SCHEMES[1:], leverage=False, **AUTO_LAGS),
        *[case | AUTO_LAGS for case in OTHER_CASES],
        *over("deterministic", ["restricted_constant", "restricted_trend", "trend"], **BREAK),
        *[{"statistic": "max_eigenvalue", **more} for more in [AUTO_LAGS, WEIGHTED, PARTIAL]],
        {"short_run": "unrestricted", "start": "zero", **AUTO_LAGS},
        {"short_run": "unrestricted", **WEIGHTED},
        {"correct_alpha": True, "bias_correction": "shrink", **AUTO_LAGS},
        {"bias_correction": None, **AUTO_LAGS},
        {"data": "long", "lags": "auto", "max_lags": 8},
        {"data": "long", "weighting": "adaptive", "bootstrap": "wild_mammen"},
        {"data": "pair", "weighting": "adaptive"},  # which finds the volatility constant
        {"breaks": ["1978Q1", "1983Q1"], "start": "zero"},
        {"refinement": "double", **BREAK, **PARTIAL},
        {"refinement": "fast_double_2", "level": 0.4, **AUTO_DRAWS},
        {"ranks": "needed", "data": "four"},
        {"ranks": "needed", **AUTO_DRAWS, **AUTO_LAGS},
        {**WEIGHTED, **AUTO_DRAWS},
    ],
)
add(
    on(cb.rank_test),
    [],
    ASYMPTOTIC | RANK,
    [{"bootstrap": None, **more} for more in [AUTO_LAGS, {"ranks": "needed"}, *EVENTS]],
)
add(on(cb.select_lags), [], {"max_lags": 4, "deterministic": "constant"}, [*EVENTS, DROPPED])
add(
    on(cb.restriction_test),
    [],
    SYSTEM | {"rank": 1, "beta": "lrm + lry = 0"},
    [*NEW_OPTIONS, *WEIGHTS, {"beta": "shift_1983Q1 = 0", **BREAK}],
)
IDENTIFIED = ["lrm + lry = 0; ide = 0", "lrm = 0; lry = 0"]
add(
    on(cb.restriction_test, "four"),
    [],
    SYSTEM | {"rank": 2},
    [
        {"alpha": "lry[2] = 0; ibo[2] = 0"},
        {"alpha": "ide = 0; lry[1] + ibo[1] = 0", "vectors": IDENTIFIED},
        {"alpha": "ibo[1] = 0", "vectors": IDENTIFIED, "refinement": "fast_double"},
        {"vectors": IDENTIFIED, **AUTO_LAGS},
    ],
)
add(
    on(cb.variable_tests),
    [],
    SYSTEM | {"rank": 1},
    [AUTO_LAGS, AUTO_DRAWS, WEIGHTED, BREAK, FOUND, PARTIAL],
)
add(
    on(cb.combined_test),
    [],
    SYSTEM | COMBINED,
    [
        *[variant for variant in NEW_OPTIONS if "replications" not in variant],
        {"level": 0.3, **AUTO_DRAWS},
        {"tests": TESTS[1:3], "refinement": "fast_double", "level": 0.01, **AUTO_DRAWS},
        *over("deterministic", ["none", "trend"], **AUTO_LAGS),
        {"dependent": "best_fit", **AUTO_LAGS},
        {"tests": TESTS[1:2], **AUTO_DRAWS},
    ],
)

# The new tests.

UNIT_ROOT = {"lags": 2, "deterministic": "constant", "modified": False, "bandwidth": 3}
add(
    on(cb.unit_root_test, "pair"),
    [],
    WILD | UNIT_ROOT,
    [
        {},
        *OTHER_SCHEMES,
        *REFINED,
        *AUTOMATIC,
        *over("deterministic", ["none", "trend"]),
        *over("lags", ["auto", "aic", "bic", "hq"], max_lags=4),
        *over("lags", ["auto", "bic"], max_lags=4, modified=True),
        {"refinement": "fast_double", "deterministic": "trend", **AUTO_LAGS},
        {"lags": 1, "bandwidth": 0},
        DROPPED,
    ],
)
add(on(cb.unit_root_test), [], NO_DRAWS | UNIT_ROOT, [{"bootstrap": None}])

BOUNDS = {"dependent": "lrm", "orders": 2, "deterministic": "constant", "seasons": None}
add(
    on(cb.bounds_test),
    [],
    ONE_LEVEL | BOUNDS,
    [
        {},
        *OTHER_SCHEMES,
        *OTHER_CASES,
        AUTO_DRAWS,
        {"orders": None, "max_lags": 4},
        {"orders": [3, 0, 2]},
        {"orders": {"lrm": 1, "lry": 2, "ibo": 1}, "dependent": "lry"},
        {"seasons": 4, "exog": IMPULSE},
        # The F test rejects here, so that each of the three tests gets samples of its own.
        {"data": "four", "orders": [3, 1, 3, 2], "replications": 39},
        {"data": "four", "orders": None, "max_lags": 3, "replications": 39},
        DROPPED,
    ],
)
add(on(cb.bounds_test), [], NO_DRAWS | BOUNDS, [{"bootstrap": None}])

SHIFT = {"shift": "level", "dependent": "lrm", "trim": 0.2, "lags": 2}
GENERATOR = {name: value for name, value in SYSTEM.items() if name not in MODEL}
add(
    on(cb.break_test, "pair"),
    [],
    GENERATOR | SHIFT,
    [
        {},
        *over("shift", ["trend", "slope"], data="triple"),
        *over("bootstrap", SCHEMES[1:], leverage=False),
        *REFINED,
        *AUTOMATIC,
        *over("lags", ["auto", "bic"], max_lags=4),
        {"shift": "slope", "refinement": "fast_double", **AUTO_LAGS},
        {"dependent": "lry", "trim": 0.3, "lags": 1},
        {"short_run": "unrestricted", "start": "zero", "bias_correction": None},
    ],
)
add(on(cb.break_test), [], NO_DRAWS | SHIFT, [{"bootstrap": None}])

# Fits, and what they compute.

FITS = {
    "plain": {},
    "terms": {"deterministic": "restricted_trend", **ALL_TERMS},
    "order 1": {"lags": 1, "deterministic": "none"},
    "order 4": {"lags": 4, "deterministic": "trend"},
    "chosen": AUTO_LAGS,
    "rank 0": {"rank": 0, "normalize": None},
    "rank 2": {"rank": 2, "normalize": ["lrm", "lry"], "deterministic": "restricted_constant"},
    "full rank": {"rank": 3, "normalize": ["lrm", "lry", "ibo"]},
    "weighted": WEIGHTED,
    "break": {"deterministic": "restricted_trend", **BREAK},
    "outliers": FOUND,
    "partial": PARTIAL,
    "restricted": {"beta": "lrm + lry = 0", "alpha": "ibo = 0"},
    "identified": {"data": "four", "rank": 2, "normalize": None, "vectors": IDENTIFIED},
    "by column": {
        "data": "four",
        "rank": 2,
        "normalize": None,
        "vectors": IDENTIFIED,
        "alpha": "ibo[1] = 0",
    },
}
KINDS = over("fit", [name for name in FITS if name != "plain"])
FUTURE = {"fit": "terms", "exog": np.zeros((3, 1)), "restricted_exog": PRICES.to_numpy()[-3:]}


def fitted(fit="plain"):
    return on(cb.vecm)(**MODEL | {"rank": 1, "normalize": ["lrm"]} | FITS[fit])


def of(make, method):
    """A method of the fit that `make` gives, which a variant chooses by name."""

    def call(fit="plain", **options):
        return getattr(make(fit), method)(**options)

    call.__name__ = f"{make.__name__}.{method}"
    return call


def kinds(*without):
    return [kind for kind in KINDS if kind["fit"] not in without]


def long_run(fit):
    found = fitted(fit)
    return {"long_run_impact": found.long_run_impact, "half_life": found.half_life}


def rank_fit(rank, model, **hypothesis):
    ranks = on(cb.rank_test)(**ASYMPTOTIC | RANK | FITS[model])
    return ranks.fit(rank, **hypothesis)


def from_fit(function, fit, **options):
    """A fit in place of the data and the model."""
    return getattr(cb, function)(fitted(fit), **options)


def later_spread(deterministic, array=False):
    options = MODEL | {"deterministic": deterministic, "normalize": ["lrm"]}
    return cb.vecm(TRIPLE[:45], 1, **options).spread(
        TRIPLE[45:].to_numpy() if array else TRIPLE[45:]
    )


add(fitted, [], {}, [{}, *KINDS])
add(long_run, [], {}, [{"fit": "plain"}, *KINDS])
add(of(fitted, "spread"), [], {}, [{}, *kinds("rank 0")])
add(later_spread, [], {}, over("array", [False, True], deterministic="restricted_trend"))
add(
    rank_fit,
    [],
    {},
    [
        {"rank": 1, "model": "terms", "normalize": ["lry"]},
        {"rank": 1, "model": "break", "beta": "lrm + lry = 0", "alpha": "ibo = 0"},
        {"rank": 2, "model": "plain", "vectors": ["lrm = 0", "lry = 0"]},
    ],
)
add(
    from_fit,
    [],
    GENERATOR,
    [
        {"function": "restriction_test", "fit": "restricted"},
        *over("fit", ["chosen", "weighted"], function="restriction_test", beta="ibo = 0"),
        {"function": "variable_tests", "fit": "terms"},
    ],
)
add(
    from_fit, [], {}, [{"function": "vecm", "fit": "break", "rank": 2, "normalize": ["lrm", "ibo"]}]
)

DIAGNOSTICS = {"lags": 8, "lm_lags": 2}
add(
    of(fitted, "diagnostics"),
    [],
    WILD | DIAGNOSTICS,
    [{}, *OTHER_SCHEMES, *REFINED, *[draws | {"level": 0.4} for draws in AUTOMATIC], *KINDS],
)
add(of(fitted, "diagnostics"), [], NO_DRAWS | DIAGNOSTICS, [{"bootstrap": None}])

CAUSE = {"cause": "ibo", "effect": "lrm"}
add(
    of(fitted, "granger"),
    [],
    ONE_LEVEL | CAUSE,
    [
        {},
        *OTHER_SCHEMES,
        AUTO_DRAWS,
        *KINDS,
        {"cause": ["lrm", "lry"], "effect": "ibo"},
        {"cause": "lry", "effect": None},
    ],
)
add(of(fitted, "granger"), [], NO_DRAWS | CAUSE, [{"bootstrap": None}])

TRIM = {"trim": 0.6}
add(
    of(fitted, "stability"),
    [],
    WILD | TRIM,
    [{}, *OTHER_SCHEMES, *REFINED, *AUTOMATIC, *kinds("rank 0")],
)
add(of(fitted, "stability"), [], NO_DRAWS | TRIM, [{"bootstrap": None}])

BAND_OPTIONS = [
    {},
    *over("bootstrap", [scheme for scheme in SCHEMES if scheme != "iid"]),
    {"block_length": 4},
    {"bias_correction": None, "correct_alpha": False},
    *over("bias_correction", ["full", "switching"], correct_alpha=False),
]
RESPONSES = {"horizon": 3, "shocks": "cholesky", "order": None}
SHOCKS = [
    *over("shocks", ["generalized", "permanent"]),
    {"order": ["ibo", "lrm", "lry"]},
    {"shocks": "permanent", "order": ["lry", "ibo", "lrm"], "fit": "rank 2"},
]
add(of(fitted, "irf"), [], BANDS | RESPONSES, [*BAND_OPTIONS, *SHOCKS, {"shocks": "unit"}, *KINDS])
add(
    of(fitted, "fevd"),
    [],
    BANDS | RESPONSES,
    [{}, *SHOCKS, {"block_length": 4}, *over("fit", ["weighted", "restricted"])],
)
add(of(fitted, "forecast"), [], BANDS | {"steps": 3}, [*BAND_OPTIONS, *kinds("terms"), FUTURE])
add(of(fitted, "intervals"), [], BANDS, [*BAND_OPTIONS, *kinds("rank 0")])
for method, own in {"irf": RESPONSES, "fevd": RESPONSES, "forecast": {"steps": 3}}.items():
    add(of(fitted, method), [], own | {"coverage": 0.8}, [{"bootstrap": None}])
add(of(fitted, "intervals"), [], {"coverage": 0.8}, [{"bootstrap": None}])

# Long memory.

LONG_MEMORY = MEMORY | {"bootstrap": "wild", "arfima": (2, 0)}
BY_SERIES = [
    {"arfima": [(0, 1), (1, 0), "bic"]},
    {"arfima": {"consumption": (0, 0), "income": (1, 0), "investment": (0, 0)}},
    {"leads_lags": (1, 3)},
]
RESTRICTED_ECM = {"method": "restricted_ecm"}
add(
    on(cb.fractional_test, "macro"),
    [],
    LONG_MEMORY | {"dependent": "consumption"},
    [
        {"arfima": (2, 0)},
        {"arfima": (2, 0), "refinement": "fast_double"},
        *BY_SERIES,
        *[{"arfima": (0, 0), **draws, "level": 0.5} for draws in AUTOMATIC],
        {"dependent": "lrm", **DROPPED},
    ],
)
add(
    on(cb.shin_test, "macro"),
    [],
    LONG_MEMORY | SHIN | {"dependent": "consumption", "arfima": (0, 0)},
    [
        *BY_SERIES,
        *AUTOMATIC,
        RESTRICTED_ECM,
        *[RESTRICTED_ECM | more for more in [*REFINED, *OTHER_SCHEMES, {"max_adjustment": -0.9}]],
        {"arfima": (2, 0)},
        {"d": 1, "b": 0.6},
        {"b": 0.5, "refinement": "fast_double", **RESTRICTED_ECM},
        {"d": 1.2, "b": 0.8, "method": "regression", "max_adjustment": None},
    ],
)
add(
    on(cb.fractional_rank_test, "macro"),
    [],
    LONG_MEMORY | {"arfima": (0, 0)},
    [
        {},
        *OTHER_SCHEMES,
        *REFINED,
        *BY_SERIES,
        {"d": [0.8, 1, 1.2], "deterministic": "constant"},
        {"d": 1, "deterministic": "none", "level": 0.5},
    ],
)
add(cb.estimate_memory, [GAPPED["lry"]], {"arfima": (1, 0)}, [{"gaps": "drop"}])
add(cb.fractional_difference, [GAPPED[20:30], 0.4], {}, [{"gaps": "drop"}])

FCVAR = {"lags": 1, "equal_orders": True, "mean": True, "initial": 0, "d": None, "b": None}
FCVAR_MODELS = {
    "plain": {},
    "order 2": {"lags": 2},
    "bic": {"lags": "bic", "max_lags": 2},
    "unequal": {"equal_orders": False},
    "no mean": {"mean": False, "initial": 2},
    "given d": {"d": 0.8, "equal_orders": False},
    "given orders": {"d": 0.9, "b": 0.6, "lags": 2},
}
FCVARS = FCVAR_MODELS | {
    "rank 0": {"rank": 0, "normalize": None},
    "restricted": {"beta": "ibo + ide = 0", "alpha": "ibo = 0"},
    "rank 2": {"data": "triple", "rank": 2, "normalize": None, "vectors": ["lrm = 0", "lry = 0"]},
}
# Each draw is a whole search.
FEW = WILD | {"replications": 9}
MODELS = [model for model in FCVAR_MODELS.values() if model]


def fcvar(fit="plain"):
    return on(cb.fcvar, "rates")(**FCVAR | {"rank": 1, "normalize": ["ibo"]} | FCVARS[fit])


def fcvar_from(function, **options):
    """A result in place of the data and the model."""
    if function == "fit":
        return cb.fcvar_rank_test(RATES, **FCVAR | NO_DRAWS).fit(1, **options)
    return getattr(cb, function)(fcvar("order 2"), **FEW | options)


add(fcvar, [], {}, over("fit", FCVARS))
add(
    on(cb.fcvar_rank_test, "rates"),
    [],
    FCVAR | FEW,
    [
        {},
        *MODELS,
        *over("bootstrap", SCHEMES[1:], ranks=[0]),
        *over("refinement", REFINEMENTS, ranks=[0]),
        {"ranks": "needed"},
        {"ranks": [1], **AUTO_DRAWS},
    ],
)
add(
    on(cb.fcvar_vecm_test, "rates"),
    [],
    FCVAR | FEW | {"rank": 1},
    [{}, *MODELS[:3], {"initial": 2}, {"bootstrap": "iid"}, *REFINED, AUTO_DRAWS],
)
add(
    on(cb.fcvar_restriction_test, "rates"),
    [],
    FCVAR | FEW | {"rank": 1, "beta": "ibo + ide = 0"},
    [
        {},
        *MODELS[:3],
        {"beta": None, "alpha": "ibo = 0", "bootstrap": "gaussian"},
        {"data": "triple", "rank": 2, "beta": None, "vectors": [[1, -1, 0]]},
        *REFINED,
        AUTO_DRAWS,
    ],
)
add(on(cb.fcvar_rank_test, "rates"), [], FCVAR | NO_DRAWS, [{"bootstrap": None}])
add(on(cb.fcvar_vecm_test, "rates"), [], FCVAR | NO_DRAWS | {"rank": 1}, [{"bootstrap": None}])
add(
    fcvar_from,
    [],
    {},
    [
        {"function": "fit", "normalize": ["ide"]},
        {"function": "fcvar_vecm_test"},
        {"function": "fcvar_restriction_test", "alpha": "ide = 0"},
    ],
)
OTHER_FCVARS = over("fit", ["order 2", "unequal", "no mean", "restricted"])
add(
    of(fcvar, "diagnostics"),
    [],
    FEW | {"lags": 6},
    [{}, *OTHER_FCVARS, {"bootstrap": "iid"}, *REFINED, AUTO_DRAWS],
)
add(of(fcvar, "diagnostics"), [], NO_DRAWS | {"lags": 6}, [{"bootstrap": None}])
FCVAR_FORECAST = {"steps": 3, "coverage": 0.8, "bootstrap": "iid", "replications": 9, "seed": 1}
add(
    of(fcvar, "forecast"),
    [],
    FCVAR_FORECAST,
    [{}, *OTHER_FCVARS, *over("bootstrap", ["wild", "gaussian"])],
)
add(of(fcvar, "forecast"), [], {"steps": 3, "coverage": 0.8}, [{"bootstrap": None}])
add(keys, [], FEW | AUTO_LAGS | {"max_lags": 2, "ranks": [0]}, [{"function": "fcvar_rank_test"}])

# What runs many tests.


def study_of(test, fit=None, **options):
    process = cb.Process(**RELATED) if fit is None else fitted(fit)
    return cb.study(process, test, 3, nobs=55, burn_in=0, **options)


def simulate_from(fit):
    return cb.simulate(cb.Process.from_fit(fitted(fit)), 55, burn_in=0, seed=1)


AT_RANK = MODEL | {"rank": 1}
for test, options in {
    "unit_root_test": WILD | UNIT_ROOT,
    "bounds_test": ONE_LEVEL | BOUNDS | {"dependent": "y1"},
    "break_test": GENERATOR | SHIFT | {"dependent": "y1"},
    "diagnostics": WILD | AT_RANK | {"horizon": 8, "lm_lags": 2},
    "granger": ONE_LEVEL | AT_RANK | {"cause": "y1", "effect": "y2"},
    "stability": WILD | AT_RANK | TRIM,
    "fractional_rank_test": MEMORY,
    "fcvar_rank_test": FCVAR | FEW,
    "fcvar_vecm_test": FCVAR | FEW | {"rank": 1},
    "fcvar_restriction_test": FCVAR | FEW | {"rank": 1, "beta": "y1 + y2 = 0"},
}.items():
    add(study_of, [], options, [{"test": test}])
add(
    study_of,
    [],
    SYSTEM | RANK,
    [
        {"test": "rank_test", **more}
        for more in [
            AUTO_LAGS,
            {"ranks": "needed", **AUTO_DRAWS},
            {"weighting": "adaptive"},
            *over("fit", ["break", "outliers", "partial"]),
        ]
    ],
)
add(simulate_from, [], {}, over("fit", ["break", "outliers", "partial", "weighted", "restricted"]))
add(
    on(cb.rolling),
    [],
    SYSTEM | RANK | {"window": 47, "step": 4, "expanding": False},
    [AUTO_LAGS, {"ranks": "needed", **AUTO_DRAWS}, WEIGHTED, *EVENTS],
)
add(
    on(cb.screen),
    [],
    UNREFINED | {"size": 2},
    [AUTO_LAGS, AUTO_DRAWS, WEIGHTED, BREAK, FOUND, DROPPED, ALL_TERMS, {"size": 3, **PARTIAL}],
)
add(on(cb.analyze), [], SYSTEM | {"weighting": None}, [{"data": "four", **BREAK}, WEIGHTED])

# Files.

FILES = {
    "long": b"date,ticker,close,volume\n2024-01-02,A,49.9,37\n2024-01-02,B,50.3,56\n"
    b"2024-01-03,A,51.7,21\n2024-01-03,B,50.7,34\n2024-01-04,A,52.4,85\n2024-01-04,B,51.9,40\n",
    "tickers": b"Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n"
    b"2024-01-02,1.5,2,1.25,3\n2024-01-03,1.75,5,1.5,2\n2024-01-04,1.25,3,1.75,5\n",
    "wide": b"country,2001,2002,2003,2004\nA,1.5,1.25,1.75,2.5\nB,2,3,5,4\n",
    "mixed": b"date,a,b\n2001,1.5,2\n2002,1.25,3\n2003,1.75,5\n"
    b"2001Q1,1.1,7\n2001Q2,1.9,4\n2001Q3,1.4,6\n2001Q4,1.2,9\n",
    "flagged": b"date,a,b\n2001M01,99.4 p,(1.5)\n2001M02,98.1,5\n2001M03,99.7 (e),:\n",
    "undated": b"a!b\xe6\n1.5!2\n1.25!3\n1.75!5\n",
    "packed": gzip.compress(b"date,a,b\n2001H1,1.5,2\n2001H2,1.25,3\n2002H1,1.75,5\n"),
    "jmulti": b"/* Invented */\n<2001 Q2>\na b\n1.5 2\n1.25 3\n1.75 5\n",
    "gretl": b'<?xml version="1.0"?>\n<gretldata name="x" frequency="4" startobs="2001:2" '
    b'endobs="2001:4" type="time-series">\n<variables count="2"><variable name="a"/>'
    b'<variable name="b"/></variables>\n<observations count="3" labels="false"><obs>1.5 2</obs>'
    b"<obs>1.25 3</obs><obs>1.75 5</obs></observations>\n</gretldata>\n",
}


def read_file(file, **options):
    return cb.read(io.BytesIO(FILES[file]), **options)


def read_workbook(sheet):
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        for name, rows in {"early": PAIR[:3], "late": PAIR[-3:]}.items():
            rows.round(3).to_timestamp().to_excel(writer, sheet_name=name)
    return cb.read(io.BytesIO(book.getvalue()), sheet=sheet)


add(
    read_file,
    [],
    {},
    [
        *over("file", ["tickers", "wide", "mixed", "flagged", "packed", "jmulti", "gretl"]),
        {"file": "long", "field": "close"},
        {"file": "tickers", "field": "Open"},
        {"file": "mixed", "prefer_frequency": "year"},
        {"file": "undated", "dates": False, "delimiter": "!", "encoding": "iso-8859-2"},
    ],
)
add(read_workbook, [], {}, [{"sheet": "late"}])


def named(function, **variant):
    """The call that `add` made of that variant."""
    return CALLS[" ".join([function, *(f"{name}={value}" for name, value in variant.items())])]


STORED = {
    "BoundsResult": named("bounds_test"),
    "BreakResult": named("break_test"),
    "DiagnosticsResult-bootstrap": named("fitted.diagnostics", refinement="fast_double"),
    "FcvarRankResult": named("fcvar_rank_test"),
    "FcvarResult": named("fcvar", fit="order 2"),
    "FcvarResult-restricted": named("fcvar", fit="restricted"),
    "FcvarTestResult": named("fcvar_restriction_test"),
    "FcvarTestResult-vecm": named("fcvar_vecm_test"),
    "FevdResult": named("fitted.fevd"),
    "ForecastResult": named("fitted.forecast"),
    "ForecastResult-fcvar": named("fcvar.forecast"),
    "FractionalRankResult": named("fractional_rank_test"),
    "GrangerResult": named("fitted.granger"),
    "IntervalsResult": named("fitted.intervals"),
    "IrfResult": named("fitted.irf"),
    "Process-break": lambda: cb.Process.from_fit(fitted("break")),
    "RankResult-auto": named("rank_test", ranks="needed", **AUTO_DRAWS, **AUTO_LAGS),
    "RankResult-weighted": named("rank_test", **WEIGHTED),
    "ShinResult-b": named("shin_test", d=1, b=0.6),
    "StabilityResult": named("fitted.stability"),
    "UnitRootResult": named("unit_root_test"),
    "rolling-auto": named("rolling", ranks="needed", **AUTO_DRAWS),
    **{
        f"VecmResult-{fit.replace(' ', '-')}": partial(fitted, fit)
        for fit in ["chosen", "weighted", "break", "outliers", "partial", "restricted", "by column"]
    },
}

# What a stored result computes from the data that it kept. The first word names the result.
_OF_A_FIT = {
    "spread": lambda fit: fit.spread(),
    "irf": lambda fit: fit.irf(**BANDS | RESPONSES),
    "vecm": cb.vecm,
}
USES = {
    **{
        f"{name} {what}": function
        for name in ["VecmResult", *(name for name in STORED if name.startswith("VecmResult"))]
        for what, function in _OF_A_FIT.items()
    },
    "VecmResult diagnostics": lambda fit: fit.diagnostics(**WILD | DIAGNOSTICS),
    "VecmResult-break forecast": lambda fit: fit.forecast(3, **BANDS),
    "VecmResult-chosen restriction_test": partial(cb.restriction_test, beta="ibo = 0", **GENERATOR),
    "VecmResult-outliers granger": lambda fit: fit.granger(**ONE_LEVEL | CAUSE),
    "VecmResult-partial fevd": lambda fit: fit.fevd(**BANDS | RESPONSES),
    "VecmResult-restricted restriction_test": partial(cb.restriction_test, **GENERATOR),
    "VecmResult-restricted intervals": lambda fit: fit.intervals(**BANDS),
    "VecmResult-weighted stability": lambda fit: fit.stability(**WILD | TRIM),
    "VecmResult-weighted variable_tests": partial(cb.variable_tests, **GENERATOR),
    "RankResult fit": lambda ranks: ranks.fit(1, normalize=["lrm"]),
    "RankResult-auto fit": lambda ranks: ranks.fit(1, beta="lrm + lry = 0"),
    "RankResult-weighted fit": lambda ranks: ranks.fit(1, normalize=["lrm"]),
    "RestrictionResult intervals": lambda test: test.restricted.intervals(**BANDS),
    "AnalysisResult fit": lambda analysis: analysis.rank_test.fit(1, normalize=["lrm"]),
    "Process-break study": lambda process: cb.study(process, "rank_test", 3, **GENERATOR | RANK),
    "FcvarRankResult fit": lambda ranks: ranks.fit(1, normalize=["ibo"]),
    "FcvarResult diagnostics": lambda fit: fit.diagnostics(6, **FEW),
    "FcvarResult fcvar_vecm_test": partial(cb.fcvar_vecm_test, **FEW),
    "FcvarResult-restricted forecast": lambda fit: fit.forecast(**FCVAR_FORECAST),
}

_TRIPLE = "--example danish --columns lrm,lry,ibo"
_MODEL = f"{_TRIPLE} --deterministic constant"
_FIT = f"{_MODEL} --lags 2 --rank 1 --normalize lrm"
_ONE_LEVEL = "--bootstrap wild --replications 19 --level 0.1 --seed 1"
_WILD = f"{_ONE_LEVEL} --refinement none"
_GENERATOR = (
    "--leverage --bias-correction full --bias-replications 19 --no-correct-alpha "
    "--short-run restricted --start data"
)
_SYSTEM = f"{_WILD} {_GENERATOR}"
_BANDS = (
    "--coverage 0.8 --bootstrap iid --bias-correction shrink --bias-replications 19 "
    "--correct-alpha --replications 19 --seed 1"
)
_MEMORY = f"{_MODEL} {_WILD} --arfima 0,0/1,0/0,0 --leads-lags 1,2"
_FCVAR = "--example danish --columns ibo,ide --lags 1 --equal-orders --mean --initial 1"
COMMANDS = {
    "unit-root": f"{_MODEL} {_WILD} --lags auto --max-lags 3 --modified --bandwidth 3",
    "rank auto": f"{_MODEL} {_GENERATOR} --statistic trace --lags auto --max-lags 3 --ranks needed "
    "--bootstrap wild --refinement none --replications auto --level 0.1 --seed 1",
    "rank events": f"{_MODEL} {_SYSTEM} --statistic trace --lags 2 --breaks 1983Q1 "
    "--outliers 1980Q2,1984Q4 --weakly-exogenous ibo --gaps raise",
    "rank weighted": f"--example us_macro --columns consumption,investment {_SYSTEM} --lags 2 "
    "--deterministic constant --statistic trace --weighting adaptive",
    "vecm restricted": f"{_FIT} --beta 'lrm + lry = 0' --alpha 'ibo = 0' --outliers auto",
    "spread": _FIT,
    "diagnostics": f"{_FIT} {_WILD} --horizon 8 --lm-lags 2",
    "irf": f"{_FIT} {_BANDS} --horizon 3 --shocks cholesky --order ibo,lrm,lry --block-length 3",
    "fevd": f"{_FIT} {_BANDS} --horizon 3 --shocks permanent",
    "forecast": f"{_FIT} {_BANDS} --steps 2 --exog ide --future-exog 0.07 0.08 "
    "--restricted-exog lpy --future-restricted-exog 0.5 0.6",
    "intervals": f"{_FIT} {_BANDS}",
    "granger": f"{_FIT} {_ONE_LEVEL} --cause ibo --effect lrm,lry",
    "stability": f"{_FIT} {_WILD} --trim 0.6",
    "bounds": f"{_MODEL} {_ONE_LEVEL} --dependent lry --orders 2,1,0",
    "break": f"{_TRIPLE} {_SYSTEM} --lags 2 --shift slope --dependent lrm --trim 0.3",
    "fractional-rank": _MEMORY,
    "shin restricted": f"{_MEMORY} --dependent lrm --method restricted_ecm --b 0.4 "
    "--max-adjustment -0.5 --bandwidth 3",
    "fcvar-rank": f"{_FCVAR} {_WILD} --ranks 0",
    "fcvar": f"{_FCVAR} --rank 1 --normalize ide --no-equal-orders --d 0.9",
    "fcvar-vecm": f"{_FCVAR} {_WILD} --rank 1",
    "fcvar-restrict": f"{_FCVAR} {_WILD} --rank 1 --beta 'ibo + ide = 0'",
    "fcvar-diagnostics": f"{_FCVAR} {_WILD} --rank 1 --horizon 6",
    "fcvar-forecast": f"{_FCVAR} --rank 1 --steps 2 --coverage 0.8 --bootstrap iid "
    "--replications 19 --seed 1",
}
