"""The usual sequence of tests, and what they come to in plain words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, Unpack

from cointboot._errors import InputError
from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.stability import StabilityResult
from cointboot._fit.vecm import VecmResult
from cointboot._input import checks
from cointboot._input.checks import is_auto
from cointboot._input.data import Table
from cointboot._input.options import NO_TABLES, OPTIONS, WeightedTestOptions
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._methods.combined.standard import UNRESTRICTED, CombinedResult, run_combined_test
from cointboot._methods.rank import RankResult, run_rank_test
from cointboot._studies.analysis import terms, tested, theory, warnings
from cointboot._studies.analysis.break_search import find_shift
from cointboot._studies.analysis.calls import COMMENT, MOST_STEPS, Writer
from cointboot._studies.analysis.draft import Draft, free_options, is_written_out, raw_fit
from cointboot._studies.analysis.fragility import doubts_about
from cointboot._studies.analysis.growth import growth_of
from cointboot._studies.analysis.memory import memories, memory_frame
from cointboot._studies.analysis.outcome import Outcome
from cointboot._studies.analysis.power import power_against
from cointboot._studies.analysis.regression import standardized
from cointboot._studies.analysis.result import AnalysisResult
from cointboot._studies.analysis.seasons import find_seasons
from cointboot._studies.analysis.series import refuse_dummies, second_unit_roots
from cointboot._studies.analysis.steps import next_steps
from cointboot._studies.analysis.verdict import verdict_of

__all__ = ["AnalysisResult", "analyze"]

_FROM_THE_DATA = Rule("from the data")
_FORWARDS_ONLY = (
    "The symmetric test rejects every null, although the series have unit roots. Backwards in "
    "time, a steep rise at the end of the sample passes for a return to the mean. So the trace "
    "test decides."
)


def _unless_given(name: str) -> dict[str, Any]:
    """How the row of an option changes if the data set its default, and None turns it off."""
    row = OPTIONS[name]
    return {"default": _FROM_THE_DATA, "check": lambda _, value: row.checked(value)}


def _cleaned(draft: Draft) -> tuple[Table, list[int]]:
    """The series without their seasons and spikes, which mislead every later test; the outliers."""
    table = draft.model.table
    refuse_dummies(table)
    # What is wrong with the data or the options is said before anything is tried on them.
    raw_fit(draft.model, 0)
    adjusted = find_seasons(draft, standardized(table.values))
    outliers = terms.find_outliers(draft)
    return replace(table, values=terms.without_spikes(adjusted, outliers)), outliers


def _combined(draft: Draft, test: RankResult) -> CombinedResult:
    model = draft.model if test.lag_criterion == "auto" else draft.model.at_order(test.lags)
    case = UNRESTRICTED.get(test.deterministic, test.deterministic)
    return run_combined_test(
        model.with_options(deterministic=case, weighting=None),
        draft.bootstrap.with_options(correct_alpha=False),
    )


def _johansen(draft: Draft, test: RankResult, ranks: str | None) -> tuple[RankResult, RankResult]:
    """The trace and maximum-eigenvalue tests. They have weights only if the user gave them."""
    model = draft.model.with_options(weighting=None) if "weighting" in draft.free else draft.model
    is_the_same = test.statistic == "trace" and test.weighting == model.settings["weighting"]
    trace = test if is_the_same else run_rank_test(model, draft.bootstrap, "trace", ranks)
    return trace, run_rank_test(model, draft.bootstrap, "max_eigenvalue", "needed")


def _specify_and_test(draft: Draft, ranks: str | None, may_fall_back: bool) -> Outcome:
    clean, outliers = _cleaned(draft)
    near_i2, unclear = second_unit_roots(draft, clean)
    growth = growth_of(draft.model, clean, near_i2)
    terms.choose_constant(draft, growth, bool(near_i2))
    terms.allow_for_growth(draft, growth)
    terms.choose_weighting(draft)
    shift = None
    if not near_i2:
        terms.choose_trend(draft, growth)
        shift = find_shift(draft, clean, outliers)

    test = run_rank_test(draft.model, draft.bootstrap, draft.statistic, ranks)
    is_full = test.rank == len(test.series) and test.undecided
    if may_fall_back and draft.statistic == "symmetric" and is_full:
        draft.findings["statistic"] = _FORWARDS_ONLY
        draft.record(replace(tested.rank_rows(test)[-1], model="set aside"))
        draft.statistic = "trace"
        test = run_rank_test(draft.model, draft.bootstrap, draft.statistic, ranks)
    trace, largest = _johansen(draft, test, ranks)
    memory = memories(draft, clean)
    outcome = Outcome(test, trace, largest, _combined(draft, test), growth, memory, near_i2, shift)
    warnings.on_series(draft, outcome, unclear)
    if outcome.obstacle not in (None, "conflict", "undecided"):
        return outcome
    return replace(outcome, doubts=tuple(doubts_about(draft, test, growth)))


def _checks(
    draft: Draft, fit: VecmResult, outcome: Outcome
) -> tuple[DiagnosticsResult | None, StabilityResult | None]:
    diagnostics = stability = None
    run: dict[str, Any] = draft.run | {"seed": outcome.test.seed}
    if fit.nobs > fit.lags + 2:
        shown: dict[str, Any] = run | {"progress": draft.bootstrap.progress}
        diagnostics = fit.diagnostics(**shown)
    if outcome.relations and not outcome.obstacle and not draft.large:
        with suppress(InputError):
            stability = fit.stability(replications=299, **run)
    return diagnostics, stability


@takes_options(
    bootstrap=NO_TABLES,
    deterministic={"default": _FROM_THE_DATA},
    weighting={"default": _FROM_THE_DATA},
    **{name: _unless_given(name) for name in ("seasons", "outliers", "breaks")},
)
def analyze(
    data: Any,
    *,
    statistic: Literal["trace", "symmetric"] | None = None,
    **options: Unpack[WeightedTestOptions],
) -> AnalysisResult:
    """Specify a model from the data, test its rank, check it, and say what that comes to.

    Seasons, outliers, drift, changing growth, a trend and a break are looked for, and go into the
    model unless you give that option. The rows get robust weights. Nothing goes in if you give both
    `deterministic` and a number of `lags`. The model does not depend on the seed. Unless
    `replications` is given, a large system (rows times squared series of 50,000 or more) is tested
    with ``replications="auto"`` and ``ranks="needed"``.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    statistic
        That of the rank test which decides. By default ``"symmetric"``, which has the most power,
        and ``"trace"`` if you give the whole model.

    Examples
    --------
    >>> import cointboot as cb
    >>> result = cb.analyze(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], seed=1)
    >>> result.vecm.seasons
    4
    """
    if options.get("bootstrap", True) is None:
        raise InputError("analyze needs a bootstrap, but bootstrap is None; choose a scheme")
    # Outliers are sought once the seasons are known.
    later = {"outliers": None} if is_auto(options.get("outliers")) else {}
    deciding = "trace" if is_written_out(options) else "symmetric"
    if statistic is not None:
        checks.choice("statistic", deciding := statistic, ["trace", "symmetric"])
    model = model_of(data, {**options, **later})
    draft = Draft(model, bootstrap_of(options), free_options(options), deciding)
    needed = None
    if draft.large and "replications" not in options and options.get("refinement") != "double":
        draft.bootstrap, needed = draft.bootstrap.with_options(replications="auto"), "needed"

    outcome = _specify_and_test(draft, needed, may_fall_back=statistic is None)
    test, fit = outcome.test, outcome.test.fit()
    diagnostics, stability = _checks(draft, fit, outcome)
    power = None
    if outcome.grade in ("none", "weak") and not outcome.relations:
        power = power_against(draft, test.lags, outcome.rank, bool(outcome.growth.drifting))

    warnings.on_model(draft, outcome, diagnostics, stability)
    remarks = warnings.separate_from_remarks(draft, outcome, fit)
    remarks += theory.note_on(theory.simple_relations(draft, outcome))
    verdict = verdict_of(outcome, power)
    if draft.warnings:
        verdict += f" See the warning{'s' * (len(draft.warnings) > 1)} above."
    writer = Writer(draft, {**options, "statistic": statistic})
    repeat = writer.rank_test("repeat the rank test", ranks=needed)
    steps = next_steps(writer, outcome, data)
    rows = [
        *outcome.nulls,
        *(row for other in outcome.johansen for row in tested.rank_rows(other, test)),
        tested.combined_row(outcome.combined, test),
        *tested.diagnostic_rows(diagnostics),
        *tested.stability_rows(stability),
        *draft.tests,
    ]
    return AnalysisResult(
        nobs=test.nobs,
        notes=(*remarks, *draft.warnings.values()),
        rank=outcome.rank,
        lags=test.lags,
        seed=test.seed,
        rank_test=test,
        trace_test=outcome.trace,
        max_eigenvalue_test=outcome.max_eigenvalue,
        combined_test=outcome.combined,
        vecm=fit,
        diagnostics=diagnostics,
        stability=stability,
        tests=tested.frame_of(rows),
        orders=outcome.orders(),
        memory=memory_frame(outcome.memory),
        findings=draft.findings,
        warnings=draft.warnings,
        call=repeat["python"],
        next_steps=tuple(f"{x['python']}{COMMENT}{x['purpose']}" for x in steps[:MOST_STEPS]),
        evidence=outcome.grade,
        cointegrated=bool(outcome.relations) and outcome.obstacle is None,
        power=power.share if power else None,
        power_half_life=power.half_life if power else None,
        verdict=verdict,
        _calls=(repeat, *steps),
        _fractional=tuple(outcome.fractional),
    )
