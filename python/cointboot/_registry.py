"""Every method, in one table. The command line, `study` and the table-driven tests read it."""

from __future__ import annotations

import math
from typing import Any

from cointboot import _core
from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.granger import GrangerResult
from cointboot._fit.lags import select_lags
from cointboot._fit.spread import spread
from cointboot._fit.stability import StabilityResult
from cointboot._fit.vecm import VecmResult, vecm
from cointboot._input import text
from cointboot._input.events import LOCATED
from cointboot._input.text import Flag, Switch
from cointboot._methods.bounds import BoundsResult, bounds_test
from cointboot._methods.break_test import BreakResult, break_test
from cointboot._methods.combined.standard import UNRESTRICTED, CombinedResult, combined_test
from cointboot._methods.fcvar.fit import FcvarResult, fcvar
from cointboot._methods.fcvar.hypotheses import (
    FcvarTestResult,
    fcvar_restriction_test,
    fcvar_vecm_test,
)
from cointboot._methods.fcvar.rank import FcvarRankResult, fcvar_rank_test
from cointboot._methods.fractional.cointegration import (
    FractionalResult,
    fractional_test,
    shin_test,
)
from cointboot._methods.fractional.rank import FractionalRankResult, fractional_rank_test
from cointboot._methods.rank import rank_test, run_core
from cointboot._methods.restrictions.linear import RestrictionResult, restriction_test
from cointboot._methods.restrictions.variables import VariableResult, variable_tests
from cointboot._methods.unit_root import UnitRootResult, unit_root_test
from cointboot._studies.analysis import analyze
from cointboot._studies.method import CHOSEN_RANK, Command, FitMethod, Method, Study
from cointboot._studies.rolling import rolling
from cointboot._studies.screen import screen
from cointboot._studies.screen.view import Screened
from cointboot._studies.surface import response_surface


def _rank_pvalues(out: _core.RankOutput) -> dict[str, float]:
    found = {}
    for rank, pvalue in zip(out["ranks"], out["pvalues"].tolist(), strict=True):
        found[f"rank {rank}"] = pvalue
    for rank, pvalue in zip(out["ranks"], out["asymptotic_pvalues"].tolist(), strict=True):
        found[f"rank {rank}, asymptotic"] = pvalue
    found[CHOSEN_RANK] = math.nan if out["rank"] is None else out["rank"]
    return found


def _rank_under_null(name: str) -> int:
    """Of a p-value that `_rank_pvalues` named."""
    return int(name.removeprefix("rank ").removesuffix(", asymptotic"))


def _no_relation(_name: str) -> int:
    return 0


def _bootstrap_pvalue(result: Any) -> dict[str, float]:
    return {"bootstrap": result.pvalue} if result.bootstrap else {}


def _restriction_pvalues(result: RestrictionResult) -> dict[str, float]:
    others = {"bartlett": result.bartlett_pvalue, "asymptotic": result.asymptotic_pvalue}
    return _bootstrap_pvalue(result) | others


def _variable_pvalues(result: VariableResult) -> dict[str, float]:
    table = result.to_frame()["pvalue"]
    return dict(zip(map(", ".join, table.index), table, strict=True))


def _aggregate_pvalues(result: CombinedResult | FractionalResult) -> dict[str, float]:
    single = {str(name): pvalue for name, pvalue in result.pvalues.items()}
    return {"fisher": result.pvalue, "hartung": result.hartung_pvalue, **single}


def _fractional_rank_pvalues(result: FractionalRankResult) -> dict[str, float]:
    found = {f"rank {rank}": pvalue for rank, pvalue in result.pvalues.items()}
    return found | {CHOSEN_RANK: result.rank}


def _bounds_pvalues(result: BoundsResult) -> dict[str, float]:
    single = {str(test): pvalue for test, pvalue in result.pvalues.items()}
    return {"all three": result.pvalue, **single}


def _break_pvalues(result: BreakResult) -> dict[str, float]:
    return {"fisher": result.pvalue} | {str(test): p for test, p in result.pvalues.items()}


def _diagnostic_pvalues(result: DiagnosticsResult) -> dict[str, float]:
    found = {str(test): pvalue for test, pvalue in result.pvalues.items()}
    if result.bootstrap:
        for test, pvalue in result.asymptotic_pvalues.items():
            found[f"{test}, asymptotic"] = pvalue
    return found


def _fcvar_rank_pvalues(result: FcvarRankResult) -> dict[str, float]:
    found = {f"rank {rank}": pvalue for rank, pvalue in result.pvalues.items()}
    return found | {CHOSEN_RANK: math.nan if result.rank is None else result.rank}


def _chi_squared_pvalues(result: GrangerResult | FcvarTestResult) -> dict[str, float]:
    return _bootstrap_pvalue(result) | {"asymptotic": result.asymptotic_pvalue}


def _stability_pvalues(result: StabilityResult) -> dict[str, float]:
    return {str(test): pvalue for test, pvalue in result.pvalues.items()}


def _unit_root_pvalues(result: UnitRootResult) -> dict[str, float]:
    return {
        f"{name}, {test}": pvalue
        for name, row in result.pvalues.iterrows()
        for test, pvalue in row.items()
    }


# The options that describe a VAR, which a fitted process supplies to a study.
_VAR = ("lags", "seasons", "exog", "restricted_exog", *LOCATED)

_RANK = Flag(int, "R", "the cointegration rank (required)")
_RANKS = Flag(
    text.integers_or_needed,
    "R,R",
    "the null ranks to test (default: all), or needed: up to the chosen rank",
)
_STEPS = Flag(int, "N", "the rows to forecast (default: 8)")
_HORIZON = Flag(int, "N", "the last lag of the portmanteau test")
_RESTRICTIONS = {
    "beta": Flag(str, "TEXT", "equations that every vector obeys: 'lrm + lry = 0; ibo = 0'"),
    "vectors": Flag(str, "TEXT", "equations for one vector each; the rest are free", many=True),
    "alpha": Flag(
        str, "TEXT", "equations on the adjustment: 'ibo = 0', or for one relation 'ibo[2] = 0'"
    ),
}
# The flags of `vecm`, which the row of a `FitMethod` needs too.
_FIT = {
    "rank": _RANK,
    "normalize": Flag(text.names, "A,B", "a series for each relation (default: the first)"),
    **_RESTRICTIONS,
}
_DEPENDENT = Flag(str, "NAME", "the left-hand series (default: the first)")
_BANDWIDTH = Flag(int, "N", "autocovariances in the long-run variance")
_COVERAGE = Flag(float, "X", "the coverage of the bounds (default: 0.9)")
_RESPONSES = {
    "horizon": Flag(int, "N", "the last horizon (default: 20)"),
    "shocks": Flag(str, "NAME", "cholesky (default), unit, generalized or permanent"),
    "order": Flag(text.names, "A,B", "the order of the series in recursive shocks"),
    "coverage": _COVERAGE,
}
_FRACTIONAL_NULL = {
    "d": Flag(
        text.number_or_one_a_series,
        "D[,D]",
        "the order of integration, or one a series (default: estimated)",
    ),
    "arfima": Flag(
        text.arma_orders_or_one_a_series,
        "P,Q",
        "the ARMA orders for estimating d (default: 2,0), or bic; or one a series: 0,3/1,0/bic",
    ),
    "leads_lags": Flag(
        text.integer_or_pair, "N[,N]", "leads and lags in the null model (default: 2), or each"
    ),
}
_LONG_MEMORY = {"dependent": _DEPENDENT, **_FRACTIONAL_NULL}

# In the order of the command's help.
_ROWS = [
    Method(
        analyze,
        Command("analyze", "run the usual sequence of tests, and say what they come to"),
    ),
    Method(
        unit_root_test,
        Command(
            "unit-root",
            "test each series for a unit root, and give its order of integration",
            {
                "modified": Switch("choose the lags by Ng and Perron's modified criterion"),
                "bandwidth": _BANDWIDTH,
            },
        ),
        Study(_unit_root_pvalues, from_fit=("lags",), cases=UNRESTRICTED),
    ),
    Method(
        rank_test,
        Command(
            "rank",
            "choose the cointegration rank",
            {
                "statistic": Flag(str, "NAME", "trace (default) or max_eigenvalue"),
                "ranks": _RANKS,
            },
        ),
        Study(_rank_pvalues, from_fit=_VAR, shortcut=run_core, null_rank=_rank_under_null),
    ),
    Method(select_lags, Command("lags", "compare lag orders by AIC, BIC and HQ")),
    Method(vecm, Command("vecm", "fit the error-correction model at a given rank", _FIT)),
    FitMethod(spread, Command("spread", "list each relation at each date", _FIT)),
    FitMethod(
        VecmResult.diagnostics,
        Command(
            "diagnostics",
            "test a fit's residuals for autocorrelation, ARCH and normality",
            {
                **_FIT,
                "horizon": _HORIZON,
                "lm_lags": Flag(
                    int, "N", "the lags of the LM test of autocorrelation (default: 4)"
                ),
            },
        ),
        Study(_diagnostic_pvalues, from_fit=("rank", *_VAR)),
        renamed={"lags": "horizon"},
    ),
    FitMethod(VecmResult.irf, Command("irf", "impulse responses, with bands", _FIT | _RESPONSES)),
    FitMethod(
        VecmResult.fevd,
        Command("fevd", "the variance that each shock explains, with bands", _FIT | _RESPONSES),
    ),
    FitMethod(
        VecmResult.forecast,
        Command(
            "forecast",
            "forecasts, with bands",
            {
                **_FIT,
                "steps": _STEPS,
                "future_exog": Flag(
                    text.numbers, "X,X", "the coming values of --exog, a list a step", many=True
                ),
                "future_restricted_exog": Flag(
                    text.numbers, "X,X", "the same for --restricted-exog", many=True
                ),
                "coverage": _COVERAGE,
            },
        ),
        renamed={"exog": "future_exog", "restricted_exog": "future_restricted_exog"},
    ),
    FitMethod(
        VecmResult.intervals,
        Command(
            "intervals",
            "intervals for beta, alpha and the half-lives",
            {**_FIT, "coverage": _COVERAGE},
        ),
    ),
    FitMethod(
        VecmResult.granger,
        Command(
            "granger",
            "test whether the past of some series helps to predict others",
            {
                **_FIT,
                "cause": Flag(text.names, "A,B", "the series whose past is tested (required)"),
                "effect": Flag(text.names, "A,B", "the series predicted (default: all others)"),
            },
        ),
        Study(_chi_squared_pvalues, from_fit=("rank", *_VAR)),
    ),
    FitMethod(
        VecmResult.stability,
        Command(
            "stability",
            "test whether a fit's long run is constant over the sample",
            {
                **_FIT,
                "trim": Flag(float, "X", "the share of rows in the shortest sample (default: 0.2)"),
            },
        ),
        Study(_stability_pvalues, from_fit=("rank", *_VAR)),
    ),
    Method(
        restriction_test,
        Command(
            "restrict",
            "test restrictions on the relations and the adjustment",
            {"rank": _RANK, **_RESTRICTIONS},
        ),
        Study(_restriction_pvalues, from_fit=("rank", *_VAR)),
    ),
    Method(
        variable_tests,
        Command(
            "variables", "test each series: exclusion, stationarity, exogeneity", {"rank": _RANK}
        ),
        Study(_variable_pvalues, from_fit=("rank", *_VAR)),
    ),
    Method(
        combined_test,
        Command(
            "combine",
            "one verdict from several tests of no cointegration",
            {
                "tests": Flag(
                    text.names,
                    "A,B",
                    "any of engle_granger, phillips_ouliaris, trace, max_eigenvalue (the default "
                    "four), banerjee, boswijk",
                ),
                "dependent": _DEPENDENT,
                "bandwidth": _BANDWIDTH,
            },
        ),
        Study(_aggregate_pvalues, from_fit=_VAR, cases=UNRESTRICTED, null_rank=_no_relation),
    ),
    Method(
        bounds_test,
        Command(
            "bounds",
            "the ARDL bounds test of a relation in levels",
            {
                "dependent": _DEPENDENT,
                "orders": Flag(
                    text.integer_or_one_a_series,
                    "N[,N]",
                    "lags in levels: one for all, or the dependent series' and then each other's "
                    "(default: chosen)",
                ),
            },
        ),
        Study(_bounds_pvalues, from_fit=("seasons", "exog")),
    ),
    Method(
        break_test,
        Command(
            "break",
            "test no cointegration against a relation that shifts at an unknown date",
            {
                "shift": Flag(str, "NAME", "what changes: level (default), trend or slope"),
                "dependent": _DEPENDENT,
                "trim": Flag(float, "X", "the share of rows left at each end (default: 0.15)"),
            },
        ),
        Study(_break_pvalues, from_fit=("lags",), null_rank=_no_relation),
    ),
    Method(
        fractional_test,
        Command("fractional", "test no cointegration among long-memory series", _LONG_MEMORY),
        Study(_aggregate_pvalues, cases=UNRESTRICTED, null_rank=_no_relation),
    ),
    Method(
        fractional_rank_test,
        Command(
            "fractional-rank", "count the relations among long-memory series", _FRACTIONAL_NULL
        ),
        Study(_fractional_rank_pvalues, cases=UNRESTRICTED, null_rank=_rank_under_null),
    ),
    Method(
        shin_test,
        Command(
            "shin",
            "test full cointegration among long-memory series",
            {
                **_LONG_MEMORY,
                "method": Flag(
                    str,
                    "NAME",
                    "how samples are drawn: ecm (default), restricted_ecm or regression",
                ),
                "b": Flag(float, "X", "test that the residual is I(d - b), and not I(0)"),
                "max_adjustment": Flag(
                    float, "X", "the cap on the ecm's adjustment (default: by the rows)"
                ),
                "bandwidth": _BANDWIDTH,
            },
        ),
        Study(_bootstrap_pvalue, cases=UNRESTRICTED),
    ),
    Method(
        fcvar_rank_test,
        Command(
            "fcvar-rank", "choose the rank of a fractionally cointegrated VAR", {"ranks": _RANKS}
        ),
        Study(_fcvar_rank_pvalues, from_fit=("lags",), null_rank=_rank_under_null),
    ),
    Method(fcvar, Command("fcvar", "fit that model at a given rank", _FIT)),
    Method(
        fcvar_vecm_test,
        Command("fcvar-vecm", "test d = b = 1: whether the ordinary VECM will do", {"rank": _RANK}),
        Study(_chi_squared_pvalues, from_fit=("rank", "lags")),
    ),
    Method(
        fcvar_restriction_test,
        Command(
            "fcvar-restrict", "test restrictions in an FCVAR", {"rank": _RANK, **_RESTRICTIONS}
        ),
        Study(_chi_squared_pvalues, from_fit=("rank", "lags")),
    ),
    FitMethod(
        FcvarResult.diagnostics,
        Command(
            "fcvar-diagnostics", "test the residuals of an FCVAR", {**_FIT, "horizon": _HORIZON}
        ),
        renamed={"lags": "horizon"},
        fitter=fcvar,
    ),
    FitMethod(
        FcvarResult.forecast,
        Command(
            "fcvar-forecast",
            "forecasts of an FCVAR, with bands",
            {**_FIT, "steps": _STEPS, "coverage": _COVERAGE},
        ),
        fitter=fcvar,
    ),
    Method(
        screen,
        Command(
            "screen",
            "test many pairs or groups, at a set false discovery rate",
            {
                "size": Flag(int, "N", "test all groups of so many series (default: 2)"),
                "groups": Flag(text.names, "A,B", "test only these groups", many=True),
            },
            view=Screened.of,
        ),
    ),
    Method(rolling),
    Method(response_surface),
]

METHODS = {method.name: method for method in _ROWS}
COMMANDS = {method.command.name: (method, method.command) for method in _ROWS if method.command}
STUDIES = {method.name: (method, method.study) for method in _ROWS if method.study}
