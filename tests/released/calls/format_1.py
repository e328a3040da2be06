"""The calls, stored results and commands of the first release."""

import io
from functools import partial

import cointboot as cb
import numpy as np
import pandas as pd

DANISH = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
TRIPLE, PAIR = DANISH[["lrm", "lry", "ibo"]], DANISH[["lrm", "lry"]]
SHORT = TRIPLE[:24]  # for fits, which hold a residual for every row
MACRO = cb.datasets.us_macro()[["consumption", "income", "investment"]]
PRICES = cb.datasets.danish()[["lpy"]]
IMPULSE = pd.DataFrame({"impulse": np.arange(55) == 20}, DANISH.index, dtype=float)

SCHEMES = ["wild", "wild_normal", "wild_mammen", "iid", "gaussian"]
REFINEMENTS = ["fast_double", "fast_double_2", "double"]
CASES = ["none", "restricted_constant", "constant", "restricted_trend", "trend"]
TESTS = ["engle_granger", "phillips_ouliaris", "trace", "max_eigenvalue", "banerjee", "boswijk"]

MODEL = {"lags": 2, "deterministic": "constant", "seasons": None}
DRAWS = {"refinement": None, "replications": 19, "level": 0.1, "seed": 1}
SYSTEM = {
    **MODEL,
    **DRAWS,
    "bootstrap": "wild",
    "leverage": True,
    "bias_correction": "full",
    "bias_replications": 19,
    "correct_alpha": False,
    "short_run": "restricted",
    "start": "data",
    "on_explosive": "note",
}
UNREFINED = {name: value for name, value in SYSTEM.items() if name != "refinement"}
ASYMPTOTIC = {**MODEL, "bootstrap": None, "level": 0.1}
MEMORY = {**DRAWS, "bootstrap": "iid", "deterministic": "trend", "arfima": (0, 0), "leads_lags": 2}
RANK = {"statistic": "trace"}
COMBINED = {"tests": TESTS, "dependent": "lrm", "bandwidth": 3}
SHIN = {"method": "ecm", "max_adjustment": -0.5, "bandwidth": 4}
RELATED = {"alpha": [-0.3, 0.1], "beta": [1, -1], "gamma": 0.4}

CALLS = {}


def add(function, arguments, shared, variants):
    """A call for each variant, named by the function and by what the variant changes."""
    for variant in variants:
        words = [
            name if isinstance(value, pd.DataFrame | np.ndarray) else f"{name}={value}"
            for name, value in variant.items()
        ]
        name = " ".join([function.__name__, *words])
        assert name not in CALLS, name
        options = shared | variant
        if options.get("bias_correction", "") is None:
            del options["bias_replications"]
        CALLS[name] = partial(function, *arguments, **options)


def over(name, values, **more):
    return [{name: value, **more} for value in values]


def fit(data=SHORT, rank=1, **options):
    return cb.vecm(data, rank, **MODEL | options)


def diagnostics(lags):
    return fit(TRIPLE).diagnostics(lags=lags)


def simulate(rows=12, burn_in=5, **process):
    return cb.simulate(cb.Process(**RELATED | process), rows, burn_in=burn_in, seed=1)


def simulate_fit(**options):
    return cb.simulate(cb.Process.from_fit(fit(TRIPLE, **options)), 12, burn_in=0, seed=1)


def study(test, **options):
    process, null = cb.Process(**RELATED), cb.Process(gamma=0.4)
    return cb.study(process, test, 4, nobs=40, burn_in=10, null=null, **options)


def study_fit(**options):
    return cb.study(fit(PAIR), "rank_test", 4, nobs=55, burn_in=0, **options)


def combine(tails):
    draws = np.arange(57).reshape(19, 3) ** 2 % 31 / 8
    return cb.combine([0.3, 3.1, 2.0], draws, tails, level=0.1)


def fractional_difference(d, rows=12):
    """The last rows, which depend on all the others."""
    return cb.fractional_difference(np.arange(rows) ** 2 % 17 / 4, d)[-12:]


def read(dialect, **options):
    text = {
        "plain": "date,a,b\n2001-01-31,1.5,2\n2001-02-28,1.25,3\n2001-03-31,1.75,5\n",
        "european": "Title\nday;a;b\n03.02.01;1,5;-99\n02.02.01;1,25;3\n01.02.01;1,75;5\n",
        "quarters": "year\tquarter\ta\tb\n2001\t3\t1.5\t2\n2001\t4\t1.25\t3\n2002\t1\t1.75\t5\n",
    }
    return cb.read(io.BytesIO(text[dialect].encode()), **options)


def dataset(name):
    return getattr(cb.datasets, name)().iloc[[0, 27, -1]]


TERMS = [{"seasons": 4}, {"exog": IMPULSE}, {"restricted_exog": PRICES}]
ALL_TERMS = {"seasons": 4, "exog": IMPULSE, "restricted_exog": PRICES}
PAPER = {"bootstrap": "iid", "leverage": False, "bias_correction": None}

add(
    cb.rank_test,
    [PAIR],
    SYSTEM | RANK,
    [
        {},
        {"statistic": "max_eigenvalue"},
        *over("bootstrap", SCHEMES, leverage=False),
        *over("refinement", REFINEMENTS),
        *over("deterministic", [case for case in CASES if case != "constant"]),
        *TERMS,
        *over("lags", [1, 4]),
        *over("lags", ["bic", "aic", "hq"], max_lags=5),
        *over("bias_correction", ["switching", "shrink", None], lags=5),
        {"correct_alpha": True},
        {"short_run": "unrestricted"},
        {"start": "zero"},
        {"refinement": "fast_double", "short_run": "unrestricted", "start": "zero", **PAPER},
        {"refinement": "double", "correct_alpha": True, **ALL_TERMS},
        {"ranks": [1], "replications": 150, "seed": 2**40 + 3},
    ],
)
add(
    cb.rank_test,
    [DANISH],
    SYSTEM | RANK,
    [{"deterministic": "restricted_constant", "seasons": 4}],
)
# Long enough for a sample to be generated in several blocks.
add(cb.rank_test, [MACRO], SYSTEM | RANK, [{"lags": 3, "deterministic": "restricted_trend"}])
add(
    cb.rank_test,
    [TRIPLE],
    ASYMPTOTIC,
    over("statistic", ["trace", "max_eigenvalue"], bootstrap=None),
)
add(cb.select_lags, [TRIPLE], {"max_lags": 4, "deterministic": "constant"}, [{}, ALL_TERMS])
add(
    cb.vecm,
    [SHORT, 1],
    MODEL | {"normalize": ["lrm"]},
    [{}, {"deterministic": "none", "lags": 1}, {"lags": "bic", "max_lags": 2}],
)
add(
    cb.vecm,
    [SHORT, 2],
    MODEL | {"normalize": ["lry", "ibo"]},
    [
        {
            "deterministic": "restricted_trend",
            "seasons": 4,
            "exog": IMPULSE[:24],
            "restricted_exog": PRICES[:24],
        }
    ],
)
add(diagnostics, [], {}, [{"lags": 8}])
add(
    cb.restriction_test,
    [SHORT, 1],
    SYSTEM | {"beta": "lrm + lry = 0"},
    [
        {},
        {"beta": np.array([[1.0, 0], [-1, 0], [0, 1]]), **PAPER, "bootstrap": "gaussian"},
        {"beta": None, "alpha": "ibo = 0", "start": "zero"},
        {"alpha": "ibo = 0", "correct_alpha": True},
        {"beta": "const = 0", "deterministic": "restricted_constant"},
        *over("refinement", ["fast_double", "double"]),
    ],
)
add(
    cb.restriction_test,
    [DANISH[:30], 2],
    SYSTEM,
    [
        {"vectors": [[0, 0, 1, -1]]},
        # These two have no closed form.
        {"vectors": ["lrm + lry = 0; ide = 0", "lrm = 0; lry = 0"]},
        {"vectors": ["lrm = 0; lry = 0"], "alpha": "ide = 0", "refinement": "fast_double_2"},
    ],
)
add(cb.restriction_test, [SHORT, 1], ASYMPTOTIC, [{"beta": "ibo = 0", "bootstrap": None}])
add(
    cb.variable_tests,
    [PAIR, 1],
    SYSTEM,
    [{}, {"deterministic": "restricted_trend", "refinement": "fast_double"}],
)
add(
    cb.combined_test,
    [TRIPLE],
    SYSTEM | COMBINED,
    [
        {},
        {"dependent": "best_fit", "deterministic": "trend"},
        {"dependent": "ibo", "deterministic": "none", "lags": 1},
        {"short_run": "unrestricted", **PAPER},
        ALL_TERMS,
        *over("refinement", REFINEMENTS, tests=TESTS[:3]),
        {"tests": TESTS[:2], "lags": "bic", "max_lags": 4, "bandwidth": 0},
    ],
)
add(combine, [], {}, over("tails", ["upper", ["lower", "upper", "upper"]]))
add(
    cb.fractional_test,
    [MACRO[:80]],
    MEMORY | {"dependent": "consumption"},
    [
        {},
        *over("bootstrap", ["wild", "gaussian"]),
        *over("refinement", REFINEMENTS),
        *over("deterministic", ["none", "constant"]),
        *over("arfima", [(1, 0), "bic"]),
        {"d": [0.8, 1, 1.2], "dependent": "income", "leads_lags": 1},
    ],
)
add(
    cb.shin_test,
    [MACRO[:80]],
    MEMORY | SHIN | {"dependent": "consumption"},
    [
        {},
        {"max_adjustment": -0.2, "bootstrap": "wild_mammen", "deterministic": "constant"},
        {"d": 0.9, "bandwidth": 2, "leads_lags": 1},
        *over("refinement", REFINEMENTS),
    ],
)
add(
    cb.shin_test,
    [MACRO[:80]],
    MEMORY | {"dependent": "consumption", "bandwidth": 4},
    over("refinement", [None, "fast_double"], method="regression"),
)
add(cb.estimate_memory, [MACRO["income"]], {}, over("arfima", [(0, 0), (1, 1), "bic"]))
add(fractional_difference, [], {}, [*over("d", [0.4, -1.3, 2]), {"d": 0.4, "rows": 500}])
add(
    simulate,
    [],
    {},
    [
        *over("errors", ["gaussian", "bilinear", ("student_t", 5), ("arch", 0.5)]),
        *over("errors", [("garch", 0.1, 0.8), ("stochastic_volatility", 0.9, 0.3)]),
        {"errors": ("variance_break", 0.5, 3)},
        {"d": 0.8, "b": 0.5},
        {"sigma": [[2, 1], [1, 1]], "constant": [1, 2], "trend": 0.1},
        {"seasonal": [[1, 0], [0, 2]], "initial": [[1, 2], [3, 4]], "burn_in": 0},
    ],
)
add(simulate_fit, [], {}, [{}, {"deterministic": "restricted_trend", **ALL_TERMS}])
add(study, [], SYSTEM | RANK, [{"test": "rank_test"}])
add(study, [], SYSTEM | {"rank": 1, "beta": "y1 + y2 = 0"}, [{"test": "restriction_test"}])
add(study, [], SYSTEM | {"rank": 1}, [{"test": "variable_tests"}])
add(study, [], SYSTEM | COMBINED | {"dependent": "y1"}, [{"test": "combined_test"}])
add(study, [], MEMORY, [{"test": "fractional_test"}])
add(study, [], MEMORY | SHIN, [{"test": "shin_test"}])
add(study_fit, [], SYSTEM | RANK, [{}])
add(
    cb.response_surface,
    [TRIPLE, 1],
    {"beta": "lrm + lry = 0", "deterministic": "constant", "level": 0.25, "seed": 1},
    [{"sizes": [40, 60, 90], "orders": [2], "runs": 80}],
)
add(
    cb.rolling,
    [PAIR, 45],
    SYSTEM | RANK | {"step": 5, "expanding": False},
    [{}, {"expanding": True, "statistic": "max_eigenvalue", "ranks": [0], "exog": IMPULSE}],
)
add(cb.screen, [TRIPLE], UNREFINED, [{"size": 2}, {"groups": [["lrm", "lry", "ibo"]]}])
add(cb.analyze, [TRIPLE], SYSTEM, [{}])
add(
    read,
    [],
    {},
    [
        {"dialect": "plain"},
        {"dialect": "european", "decimal": ",", "date_order": "dmy", "missing": "-99", "header": 2},
        {"dialect": "quarters", "dates": ["year", "quarter"], "columns": ["b", "a"]},
    ],
)
add(dataset, [], {}, over("name", ["danish", "us_macro"]))

# One of everything that a user may have stored, under the name of its file.
STORED = {
    "AnalysisResult": CALLS["analyze"],
    "CombineResult": CALLS["combine tails=upper"],
    "CombinedResult": CALLS["combined_test"],
    "DiagnosticsResult": CALLS["diagnostics lags=8"],
    "FractionalResult": CALLS["fractional_test refinement=fast_double"],
    "LagResult": CALLS["select_lags"],
    "MemoryResult": CALLS["estimate_memory arfima=(1, 1)"],
    "Process": lambda: cb.Process(**RELATED, errors=("garch", 0.1, 0.8)),
    "Process-from-fit": lambda: cb.Process.from_fit(fit(exog=IMPULSE[:24])),
    "RankResult": CALLS["rank_test"],
    "RankResult-asymptotic": CALLS["rank_test statistic=trace bootstrap=None"],
    "RestrictionResult": CALLS["restriction_test"],
    "ShinResult": CALLS["shin_test"],
    "StudyResult": CALLS["study test=rank_test"],
    "SurfaceResult": CALLS["response_surface sizes=[40, 60, 90] orders=[2] runs=80"],
    "VariableResult": CALLS["variable_tests"],
    "VecmResult": partial(fit, seasons=4, exog=IMPULSE[:24], restricted_exog=PRICES[:24]),
    "rolling": CALLS["rolling"],
    "screen": CALLS["screen size=2"],
}

_DATA = "--example danish --columns lrm,lry,ibo --to 1980Q4 --deterministic constant"
_DRAWS = "--replications 19 --level 0.1 --seed 1"
_UNREFINED = (
    f"{_DATA} {_DRAWS} --lags 2 --bootstrap wild --leverage --bias-correction full "
    "--bias-replications 19 --no-correct-alpha --short-run restricted --start data"
)
_SYSTEM = f"{_UNREFINED} --refinement none"
_MEMORY = f"{_DATA} {_DRAWS} --bootstrap iid --refinement none --arfima 0,0 --leads-lags 1"
COMMANDS = {
    "analyze": _SYSTEM,
    "rank": f"{_SYSTEM} --statistic max_eigenvalue --seasons 4 --restricted-exog lpy",
    "lags": f"{_DATA} --max-lags 3 --log ibo",
    "vecm": f"{_DATA} --lags 2 --rank 1 --normalize lry --from 1975",
    "restrict": f"{_SYSTEM} --rank 1 --beta 'lrm + lry = 0' --alpha 'ibo = 0'",
    "variables": f"{_SYSTEM} --rank 1",
    "combine": f"{_SYSTEM} --tests {','.join(TESTS[:4])} --dependent lry --bandwidth 2",
    "fractional": f"{_MEMORY} --dependent lrm",
    "shin": f"{_MEMORY} --dependent lrm --method ecm --max-adjustment -0.5 --bandwidth 3",
    "screen": f"{_UNREFINED} --size 2",
}
