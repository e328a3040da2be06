"""Calls to paste: the one that repeats the model, and the next steps.

They are written for `cb`, the user's `data`, `exog` and `restricted_exog`, and the `result`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from cointboot._input.checks import is_auto
from cointboot._input.labels import labels_of
from cointboot._input.options import BOOTSTRAP_OPTIONS, MODEL_OPTIONS, OPTIONS
from cointboot._input.prepared import Model
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.analysis.verdict import Outcome

# Stands between a step's call and its purpose.
COMMENT = "  # "


class _Code(str):
    def __repr__(self) -> str:
        return str(self)


def _call(function: str, data: str, options: Mapping[str, Any]) -> str:
    arguments = [data, *(f"{name}={value!r}" for name, value in options.items())]
    return f"cb.{function}({', '.join(arguments)})"


def _typed(model: Model) -> dict[str, Any]:
    """Every model option, as a user would type it."""
    typed: dict[str, Any] = dict(model.settings)
    typed |= {name: list(labels) or None for name, labels in labels_of(typed, model.table).items()}
    return typed | {what: _Code(what) for what in model.regressors}


def _gaps(given: Mapping[str, Any]) -> dict[str, Any]:
    return {"gaps": given["gaps"]} if given.get("gaps") else {}


def model_call(draft: Draft, given: Mapping[str, Any], ranks: str | None) -> str:
    """The call of `rank_test` that gives the analysis' own."""
    options = _typed(draft.model) | {
        name: value for name, value in draft.bootstrap.core.items() if name in BOOTSTRAP_OPTIONS
    }
    # Under automatic replications the samples for the bias have another default.
    automatic = is_auto(options.get("replications"))
    needed = {
        name: value
        for name, value in options.items()
        if value != OPTIONS[name].default or (automatic and name == "bias_replications")
    }
    return _call("rank_test", "data", needed | _gaps(given) | ({"ranks": ranks} if ranks else {}))


def _steps(
    draft: Draft, outcome: Outcome, data: Any, given: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """Each step that applies, and its purpose, the most pressing first."""
    profile, trace, warnings = outcome.profile, outcome.trace, draft.warnings
    typed, gaps, grade = _typed(draft.model), _gaps(given), outcome.grade()
    own = {name: typed.get(name) for name in given if name in MODEL_OPTIONS} | gaps
    trend = {"deterministic": "trend"} if profile.drifting or profile.trending else {}
    unit_roots = _call("unit_root_test", "data", trend | gaps)
    named = isinstance(data, pd.DataFrame) and all(name in data.columns for name in trace.series)

    if profile.near_i2 and named:
        changes = ", ".join(f"{name!r}: data[{name!r}].diff()" for name in profile.near_i2)
        yield _call("analyze", f"data.assign(**{{{changes}}})", own), "use changes of what is I(2)"
    elif profile.near_i2:
        yield unit_roots, "see which series need differencing"
    if profile.fractional:
        yield _call("fractional_test", "data", trend | gaps), "test without assuming I(1)"
    if "omitted_terms" in warnings:
        wanted = _typed(draft.model.with_options(**draft.declined))
        changed = {name: wanted[name] for name in draft.declined}
        yield _call("analyze", "data", own | changed), "add the terms that the data ask for"
    if grade == "not_applicable":
        yield unit_roots, "see the unit-root tests"
        return
    if outcome.full and profile.wandering:
        yield f"result.rank_test.fit({outcome.rank - 1})", "see the fit with one unit root"
        yield unit_roots, "see the unit-root tests"
    if {"autocorrelated", "too_few_lags"} & set(warnings) and "short_sample" not in warnings:
        longer = own | {"lags": trace.lags + 1}
        longer.pop("max_lags", None)
        if "deterministic" in own:
            # With a number of lags that fixes the model, so the terms that were found are named.
            longer |= {
                name: typed[name] for name in ("seasons", "outliers", "weighting") if typed[name]
            }
        yield _call("analyze", "data", longer), "try one more lag"
    if outcome.hidden:
        shift = {"shift": "trend"} if trace.deterministic.endswith("trend") else {}
        yield _call("break_test", "data", shift | gaps), "test for a relation with a break"
    elif outcome.shift and outcome.shift.used:
        yield _call("analyze", "data", own | {"breaks": None}), "compare with no break"
    if "unstable" in warnings:
        yield "result.stability.plot()", "see when the long run changes"
    if grade == "inconclusive":
        return
    if outcome.relations:
        yield "cb.variable_tests(result.vecm)", "see which series belong, and which adjust"
        yield "result.vecm.intervals()", "get bootstrap intervals for the relations"
        return
    if grade == "weak":
        yield f"result.rank_test.fit({outcome.null + 1})", "see whether the relation makes sense"
    if profile.stationary:
        yield _call("bounds_test", "data", gaps), "use a test for a mix of I(0) and I(1) series"
    elif not trace.breaks and not outcome.hidden:
        slope = {"shift": "slope"} | gaps
        yield _call("break_test", "data", slope), "look for a relation whose slopes changed"
    if grade == "none" and not outcome.rank:
        yield "result.vecm.summary()", "see the model of the changes alone"


def next_steps(
    draft: Draft, outcome: Outcome, data: Any, given: Mapping[str, Any]
) -> tuple[str, ...]:
    steps = dict(_steps(draft, outcome, data, given))
    return tuple(f"{call}{COMMENT}{purpose}" for call, purpose in steps.items())[:3]
