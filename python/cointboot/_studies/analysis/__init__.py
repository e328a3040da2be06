"""The usual sequence of tests, and what they come to in plain words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack

from cointboot._errors import InputError
from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.stability import StabilityResult
from cointboot._fit.vecm import VecmResult
from cointboot._input.checks import is_auto
from cointboot._input.options import NO_TABLES, OPTIONS, WeightedTestOptions
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._methods.combined.standard import UNRESTRICTED, CombinedResult, run_combined_test
from cointboot._methods.rank import RankResult, run_rank_test
from cointboot._notes import Note
from cointboot._studies.analysis import terms, warnings
from cointboot._studies.analysis.break_search import Shift, find_shift
from cointboot._studies.analysis.calls import model_call, next_steps
from cointboot._studies.analysis.draft import Draft, free_options, raw_fit
from cointboot._studies.analysis.power import power_against
from cointboot._studies.analysis.regression import standardized
from cointboot._studies.analysis.result import AnalysisResult
from cointboot._studies.analysis.seasons import adjusted, find_seasons
from cointboot._studies.analysis.series import Profile, profile_of, refuse_dummies
from cointboot._studies.analysis.verdict import Outcome

__all__ = ["AnalysisResult", "analyze"]

_FROM_THE_DATA = Rule("from the data")


def _unless_given(name: str) -> dict[str, Any]:
    """How the row of an option changes if the data set its default, and None turns it off."""
    row = OPTIONS[name]
    return {"default": _FROM_THE_DATA, "check": lambda _, value: row.checked(value)}


def _specify(draft: Draft) -> tuple[Profile, Shift | None]:
    """Chooses the terms. Seasons and spikes come first, since they mislead every later test."""
    table = draft.model.table
    refuse_dummies(table)
    # What is wrong with the data or the options is said before anything is tried on them.
    raw_fit(draft.model, 0)
    period = find_seasons(draft)
    outliers = terms.find_outliers(draft)
    values = terms.without_spikes(adjusted(standardized(table.values), period), outliers)
    clean = replace(table, values=values)
    profile = profile_of(draft, clean)
    terms.choose_deterministic(draft, profile)
    terms.choose_weighting(draft)
    if profile.near_i2 or len(table.names) - len(profile.stationary) < 2:
        return profile, None
    return profile, find_shift(draft, clean, len(profile.stationary), outliers)


def _combined(draft: Draft, trace: RankResult) -> CombinedResult:
    model = draft.model if trace.lag_criterion == "auto" else draft.model.at_order(trace.lags)
    case = UNRESTRICTED.get(trace.deterministic, trace.deterministic)
    return run_combined_test(
        model.with_options(deterministic=case, weighting=None),
        draft.bootstrap.with_options(correct_alpha=False),
    )


def _checks(
    draft: Draft, fit: VecmResult, outcome: Outcome
) -> tuple[DiagnosticsResult | None, StabilityResult | None]:
    diagnostics = stability = None
    if fit.nobs > fit.lags + 2:
        shown: dict[str, Any] = {**draft.run, "progress": draft.bootstrap.progress}
        diagnostics = fit.diagnostics(**shown)
    if outcome.relations and not outcome.full and not draft.large:
        with suppress(InputError):
            stability = fit.stability(replications=299, **draft.run)
    return diagnostics, stability


def _textbook_notes(trace: RankResult) -> list[Note]:
    if trace.asymptotic_pvalues.get(trace.rank, 1) <= trace.level:
        text = (
            f"The textbook test would reject rank {trace.rank}, but in samples like this one it "
            "rejects too often."
        )
        return [Note("textbook_rejects", text)]
    return []


@takes_options(
    bootstrap=NO_TABLES,
    deterministic={"default": _FROM_THE_DATA},
    weighting={"default": _FROM_THE_DATA},
    **{name: _unless_given(name) for name in ("seasons", "outliers", "breaks")},
)
def analyze(data: Any, **options: Unpack[WeightedTestOptions]) -> AnalysisResult:
    """Specify a model from the data, test its rank, check it, and say what that comes to.

    Seasons, outliers, drift, a trend, changing volatility and a break are looked for, and go into
    the model unless you give that option. Nothing goes in if you give both `deterministic`
    and a number of `lags`. Unless `replications` is given, a large system (rows times squared
    series of 50,000 or more) is tested with ``replications="auto"`` and ``ranks="needed"``.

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
    draft = Draft(
        model_of(data, {**options, **later}), bootstrap_of(options), free_options(options)
    )
    needed = None
    if draft.large and "replications" not in options and options.get("refinement") != "double":
        draft.bootstrap, needed = draft.bootstrap.with_options(replications="auto"), "needed"

    profile, shift = _specify(draft)
    trace = run_rank_test(draft.model, draft.bootstrap, ranks=needed)
    profile.add_stationary([*trace.stationary, *trace.trend_stationary])
    largest = run_rank_test(draft.model, draft.bootstrap, "max_eigenvalue", "needed")
    outcome = Outcome(trace, largest, _combined(draft, trace), profile, shift)
    fit = trace.fit()
    diagnostics, stability = _checks(draft, fit, outcome)
    grade, power = outcome.grade(), None
    if grade in ("none", "weak") and not outcome.relations:
        power = power_against(draft, trace.lags, outcome.null)

    warnings.on_series(draft, profile)
    warnings.on_model(draft, diagnostics, stability)
    parts = [*trace.notes, *outcome.combined.notes, *fit.notes, *_textbook_notes(trace)]
    remarks = warnings.separate_from_remarks(draft, parts)
    verdict = outcome.words(power)
    if draft.warnings:
        verdict += f" See the warning{'s' * (len(draft.warnings) > 1)} above."
    return AnalysisResult(
        nobs=trace.nobs,
        notes=(*remarks, *draft.warnings.values()),
        rank=outcome.rank,
        lags=trace.lags,
        seed=trace.seed,
        rank_test=trace,
        max_eigenvalue_test=largest,
        combined_test=outcome.combined,
        vecm=fit,
        diagnostics=diagnostics,
        stability=stability,
        orders=profile.orders(),
        memory=profile.memory,
        findings=draft.findings,
        warnings=draft.warnings,
        call=model_call(draft, options, needed),
        next_steps=next_steps(draft, outcome, data, options),
        evidence=grade,
        power=power,
        verdict=verdict,
    )
