"""Every method, in one table. The command line, `study` and the table-driven tests read it."""

from __future__ import annotations

from cointboot._fit.lags import select_lags
from cointboot._fit.spread import spread
from cointboot._fit.vecm import VecmResult, vecm
from cointboot._methods.bounds.ardl import BoundsResult, bounds_test
from cointboot._methods.break_test import break_test
from cointboot._methods.combined.standard import combined_test
from cointboot._methods.fcvar.fit import FcvarResult, fcvar
from cointboot._methods.fcvar.hypotheses import fcvar_restriction_test, fcvar_vecm_test
from cointboot._methods.fcvar.rank import fcvar_rank_test
from cointboot._methods.fractional.cointegration import fractional_test, shin_test
from cointboot._methods.fractional.rank import fractional_rank_test
from cointboot._methods.long_run.regression import LongRunResult, long_run
from cointboot._methods.panel.cointegration import panel_test
from cointboot._methods.panel.long_run import PanelLongRunResult, panel_long_run
from cointboot._methods.panel.rank import panel_rank_test
from cointboot._methods.panel.unit_root import panel_unit_root_test
from cointboot._methods.rank import pvalues_for_study, rank_test
from cointboot._methods.relations import relation_test
from cointboot._methods.restrictions.linear import restriction_test
from cointboot._methods.restrictions.variables import variable_tests
from cointboot._methods.unit_root import unit_root_test
from cointboot._registry.flags import (
    LONG_MEMORY_FLAGS,
    Flag,
    Switch,
    given_path,
    list_of,
    names,
    one_or_list_of,
)
from cointboot._registry.method import Command, FitMethod, HoldoutMethod, Method, ShockMethod, Study
from cointboot._shared.ranks import no_relation, rank_under_null
from cointboot._studies.analysis import analyze
from cointboot._studies.rolling import rolling
from cointboot._studies.screen import screen
from cointboot._studies.screen.view import Screened
from cointboot._studies.sensitivity import sensitivity
from cointboot._studies.surface import response_surface

_PORTMANTEAU = {"horizon": Flag(int, "N", "the last lag of the portmanteau test")}
_STATISTIC = {"statistic": Flag(str, "NAME", "trace (default), max_eigenvalue or symmetric")}
_ARDL = {
    "orders": Flag(
        one_or_list_of(int, "a whole number, or one for each series"),
        "N[,N]",
        "lags in levels: one for all, or the dependent series' and then each other's "
        "(default: chosen)",
    ),
    "asymmetric": Flag(names, "A,B", "the regressors to split into their rises and falls"),
    "coverage": Flag(float, "X", "the coverage of the bounds (default: 0.9)"),
}
_REGRESSION = {
    "method": Flag(str, "NAME", "dols (default), fmols, ccr or imols"),
    "leads": Flag(int, "N", "later changes of the regressors in DOLS (default: by BIC)"),
    "lags": Flag(int, "N", "earlier changes of the regressors in DOLS (default: by BIC)"),
}
_PANEL_REGRESSION = _REGRESSION | {
    "method": Flag(str, "NAME", "pmg (default), mg, ccemg, ccep, fmols or dols"),
    "lags": Flag(int, "N", "the ARDL's order in pmg and mg, or the earlier changes in DOLS"),
}
_HYPOTHESIS = {"hypothesis": Flag(str, "TEXT", "such as 'lry = 1; ibo + ide = 0' (required)")}
_FUTURE_VALUES = list_of(float, "numbers such as 1,0.5")

# In the order of the command's help.
_ROWS = [
    Method(
        analyze,
        Command(
            "analyze",
            "run the usual sequence of tests, and say what they come to",
            {"statistic": Flag(str, "NAME", "that of the deciding test: symmetric or trace")},
        ),
    ),
    Method(
        unit_root_test,
        Command(
            "unit-root",
            "test each series for a unit root, and give its order of integration",
            {
                "modified": Switch("choose the lags by Ng and Perron's modified criterion"),
                "shift": Flag(
                    str, "NAME", "what changes under --breaks auto: level (default), growth or both"
                ),
            },
        ),
        Study(),
    ),
    Method(
        rank_test,
        Command(
            "rank",
            "choose the cointegration rank",
            _STATISTIC,
        ),
        Study(dict, shortcut=pvalues_for_study, null_rank=rank_under_null),
    ),
    Method(
        relation_test,
        Command(
            "relation",
            "test for cointegration with relations that theory gives",
            {
                "relations": Flag(
                    str, "TEXT", "sums of the series: 'c - y' 'i - y' (required)", many=True
                )
            },
        ),
        Study(),
    ),
    Method(
        sensitivity,
        Command("sensitivity", "the rank with other lags, terms, weights and rows", _STATISTIC),
    ),
    Method(select_lags, Command("lags", "compare lag orders by AIC, BIC and HQ")),
    Method(vecm, Command("vecm", "fit the error-correction model at a given rank")),
    HoldoutMethod(spread, Command("spread", "list each relation at each date")),
    FitMethod(
        VecmResult.diagnostics,
        Command(
            "diagnostics",
            "test a fit's residuals for autocorrelation, ARCH and normality",
            {
                **_PORTMANTEAU,
                "lm_lags": Flag(
                    int, "N", "the lags of the LM test of autocorrelation (default: 4)"
                ),
            },
        ),
        Study(),
        renamed={"lags": "horizon"},
    ),
    FitMethod(VecmResult.identify, Command("identify", "identify the shocks by zeros")),
    ShockMethod(
        VecmResult.irf,
        Command(
            "irf",
            "impulse responses, with bands",
            {"cumulative": Switch("sum each response up to its horizon")},
        ),
    ),
    ShockMethod(
        VecmResult.fevd, Command("fevd", "the variance that each shock explains, with bands")
    ),
    ShockMethod(VecmResult.history, Command("history", "what each shock has added to each series")),
    FitMethod(
        VecmResult.price_discovery,
        Command("price-discovery", "which of several prices of one asset leads"),
    ),
    FitMethod(
        VecmResult.forecast,
        Command(
            "forecast",
            "forecasts, with bands",
            {
                "given": Flag(
                    given_path, "SERIES=X,X", "coming levels to impose; a blank is free", many=True
                ),
                "future_exog": Flag(
                    _FUTURE_VALUES, "X,X", "the coming values of --exog, a list a step", many=True
                ),
                "future_restricted_exog": Flag(
                    _FUTURE_VALUES, "X,X", "the same for --restricted-exog", many=True
                ),
            },
        ),
        renamed={"exog": "future_exog", "restricted_exog": "future_restricted_exog"},
    ),
    FitMethod(
        VecmResult.intervals,
        Command(
            "intervals",
            "intervals for beta, alpha and the half-lives",
            {"invert": Switch("take beta's critical values from tests at its bounds")},
        ),
    ),
    FitMethod(
        VecmResult.granger,
        Command(
            "granger",
            "test whether the past of some series helps to predict others",
            {
                "cause": Flag(names, "A,B", "the series whose past is tested (required)"),
                "effect": Flag(names, "A,B", "the series predicted (default: all others)"),
            },
        ),
        Study(),
    ),
    FitMethod(
        VecmResult.stability,
        Command(
            "stability",
            "test whether a fit's long run is constant over the sample",
            {"trim": Flag(float, "X", "the share of rows in the shortest sample (default: 0.2)")},
        ),
        Study(),
    ),
    Method(
        restriction_test,
        Command("restrict", "test restrictions on the relations and the adjustment"),
        Study(),
    ),
    Method(
        variable_tests,
        Command("variables", "test each series: exclusion, stationarity, exogeneity"),
        Study(),
    ),
    Method(
        combined_test,
        Command(
            "combine",
            "one verdict from several tests of no cointegration",
            {
                "tests": Flag(
                    names,
                    "A,B",
                    "any of engle_granger, phillips_ouliaris, trace, max_eigenvalue (the default "
                    "four), banerjee, boswijk",
                )
            },
        ),
        Study(null_rank=no_relation),
    ),
    Method(
        bounds_test,
        Command("bounds", "the ARDL bounds test of a relation in levels", _ARDL),
        Study(),
    ),
    FitMethod(
        BoundsResult.multipliers,
        Command("multipliers", "the dynamic multipliers of that ARDL, with bands", _ARDL),
        fitter=bounds_test,
    ),
    Method(
        long_run, Command("long-run", "estimate a relation by DOLS, FM-OLS and others", _REGRESSION)
    ),
    FitMethod(
        LongRunResult.test,
        Command(
            "long-run-test",
            "test linear equations in that regression's coefficients",
            _REGRESSION | _HYPOTHESIS,
        ),
        fitter=long_run,
    ),
    FitMethod(
        LongRunResult.compare,
        Command(
            "long-run-compare", "all those estimates and Johansen's, in one table", _REGRESSION
        ),
        fitter=long_run,
    ),
    Method(
        break_test,
        Command(
            "break",
            "test no cointegration against a relation that shifts at an unknown date",
            {
                "shift": Flag(str, "NAME", "what changes: level (default), trend or slope"),
                "trim": Flag(float, "X", "the share of rows left at each end (default: 0.15)"),
            },
        ),
        Study(null_rank=no_relation),
    ),
    Method(
        fractional_test,
        Command("fractional", "test no cointegration among long-memory series", LONG_MEMORY_FLAGS),
        Study(null_rank=no_relation),
    ),
    Method(
        fractional_rank_test,
        Command(
            "fractional-rank", "count the relations among long-memory series", LONG_MEMORY_FLAGS
        ),
        Study(null_rank=rank_under_null),
    ),
    Method(
        shin_test,
        Command(
            "shin",
            "test full cointegration among long-memory series",
            {
                **LONG_MEMORY_FLAGS,
                "method": Flag(
                    str,
                    "NAME",
                    "how samples are drawn: ecm (default), restricted_ecm or regression",
                ),
                "b": Flag(float, "X", "test that the residual is I(d - b), and not I(0)"),
                "max_adjustment": Flag(
                    float, "X", "the cap on the ecm's adjustment (default: by the rows)"
                ),
            },
        ),
        Study(),
    ),
    Method(
        fcvar_rank_test,
        Command("fcvar-rank", "choose the rank of a fractionally cointegrated VAR"),
        Study(null_rank=rank_under_null),
    ),
    Method(fcvar, Command("fcvar", "fit that model at a given rank")),
    Method(
        fcvar_vecm_test,
        Command("fcvar-vecm", "test d = b = 1: whether the ordinary VECM will do"),
        Study(),
    ),
    Method(
        fcvar_restriction_test,
        Command("fcvar-restrict", "test restrictions in an FCVAR"),
        Study(),
    ),
    FitMethod(
        FcvarResult.diagnostics,
        Command("fcvar-diagnostics", "test the residuals of an FCVAR", _PORTMANTEAU),
        renamed={"lags": "horizon"},
        fitter=fcvar,
    ),
    FitMethod(
        FcvarResult.forecast,
        Command("fcvar-forecast", "forecasts of an FCVAR, with bands"),
        fitter=fcvar,
    ),
    Method(
        panel_test,
        Command(
            "panel",
            "test whether the units of a panel are cointegrated",
            {
                "leads": Flag(int, "N", "later changes in Westerlund's equations (default: 0)"),
                "tests": Flag(
                    names, "A,B", "westerlund,trace (default), pedroni, kao, or single ones"
                ),
            },
        ),
        Study(null_rank=no_relation),
    ),
    Method(
        panel_rank_test,
        Command("panel-rank", "test how many relations the units of a panel have"),
        Study(null_rank=rank_under_null),
    ),
    Method(
        panel_unit_root_test,
        Command("panel-unit-root", "test a panel's series for unit roots"),
        Study(),
    ),
    Method(
        panel_long_run,
        Command("panel-long-run", "estimate a panel's long-run slopes", _PANEL_REGRESSION),
    ),
    FitMethod(
        PanelLongRunResult.test,
        Command(
            "panel-long-run-test",
            "test linear equations in those slopes",
            _PANEL_REGRESSION | _HYPOTHESIS,
        ),
        fitter=panel_long_run,
    ),
    Method(
        screen,
        Command(
            "screen",
            "test many pairs or groups, at a set false discovery rate",
            {
                "size": Flag(int, "N", "test all groups of so many series (default: 2)"),
                "groups": Flag(names, "A,B", "test only these groups", many=True),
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
