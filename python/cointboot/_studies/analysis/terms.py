"""The outliers, the deterministic terms and the weights."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.data import Array
from cointboot._input.labels import named_rows
from cointboot._notes import is_kind
from cointboot._progress import QUIET
from cointboot._studies.analysis.draft import STRICT, Draft, raw_fit
from cointboot._studies.analysis.regression import chi2_tail
from cointboot._studies.analysis.series import Profile

# More rows than this are fat tails, and no longer single events.
_MOST_OUTLIERS = 24


def find_outliers(draft: Draft) -> list[int]:
    """Proposes impulse dummies. Returns the rows, given or found, whether they are used or not."""
    model, rows = draft.model, []
    if given := model.settings["outliers"]:
        return [row for row, _ in given]
    with suppress(InputError):
        rows = _core.find_outliers(model.core, QUIET)
    if len(rows) > min(_MOST_OUTLIERS, len(model.table.index) // 5):
        draft.findings["outliers"] = (
            f"{len(rows)} rows stand out or echo one that does. That is too many for dummies, so "
            "they are left to the bootstrap."
        )
    elif rows:
        named = named_rows(rows, model.table.index)
        found = f"At {', '.join(date for row, date in named if row - 1 not in rows)}."
        echoes = ", as do the rows that echo it" if (np.diff(rows) == 1).any() else ""
        draft.propose("outliers", found, f"Each has an impulse dummy{echoes}.", outliers=named)
    return rows


def without_spikes(values: Array, outliers: list[int]) -> Array:
    """Draws a line across each run of outlying rows. A lone one is a lasting shock, and stays."""
    time = np.arange(len(values))
    kept = np.setdiff1d(time, [row for row in outliers if row + 1 in outliers])
    return np.column_stack([np.interp(time, kept, series[kept]) for series in values.T])


def _relations_trend(draft: Draft) -> bool:
    """Whether there clearly are relations with a trend, which a model without one would miss."""
    with suppress(InputError):
        model = draft.model.with_options(deterministic="restricted_trend")
        test = draft.quick_test(model)
        if (rank := test["rank"]) and test["tests"][0]["pvalue"] <= STRICT:
            model = model.at_order(test["lags"])
            without = raw_fit(model.with_options(deterministic="constant"), rank)
            return (
                chi2_tail(2 * (raw_fit(model, rank)["loglik"] - without["loglik"]), rank) <= STRICT
            )
    return False


def choose_deterministic(draft: Draft, profile: Profile) -> None:
    case, free = draft.model.settings["deterministic"], "deterministic" in draft.free
    drifting = profile.drifting
    if drifting:
        found = f"Clear in {', '.join(drifting)}."
        if free or case in ("none", "restricted_constant"):
            remedy = "The model has an unrestricted constant."
            draft.propose("drift", found, remedy, deterministic="constant")
        else:
            draft.findings["drift"] = f"{found} Your model allows for it."
    if profile.trending:
        found = f"Stationary around a trend: {', '.join(profile.trending)}."
    elif drifting and not profile.near_i2 and _relations_trend(draft):
        found = "A combination of the series is stationary around a trend."
    else:
        # An I(2) series has no mean change to test, and a weak drift must not pass for a relation.
        if free and not drifting and not profile.near_i2:
            remedy = "The constant is inside the relations."
            found = "No series clearly drifts."
            draft.propose("constant", found, remedy, deterministic="restricted_constant")
        return
    if case.endswith("trend"):
        draft.findings["trend"] = f"{found} Your model allows for it."
    else:
        remedy = "The model has a trend inside the relations."
        draft.propose("trend", found, remedy, deterministic="restricted_trend")


def choose_weighting(draft: Draft) -> None:
    with suppress(InputError):
        test = draft.quick_test(draft.model.with_options(weighting=None), replications=19)
        if not any(is_kind(note, "changing_volatility") for note in test["notes"]):
            return
        found = "It changes over the sample."
        if draft.model.settings["weighting"]:
            draft.findings["volatility"] = f"{found} Your model allows for it."
        elif str(draft.bootstrap.settings["bootstrap"]).startswith("wild"):
            remedy = "Rows are weighted by it, for power."
            draft.propose("volatility", found, remedy, weighting="adaptive")
        else:
            draft.findings["volatility"] = f"{found} Not used, since weights need a wild bootstrap."
            draft.warnings["volatility"] = (
                "The volatility changes, and only a wild bootstrap keeps its size then."
            )
