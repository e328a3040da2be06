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
from cointboot._shared.finding import finding_fields
from cointboot._studies.analysis.draft import STRICT, Draft, raw_fit
from cointboot._studies.analysis.growth import Growth
from cointboot._studies.analysis.regression import chi2_tail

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


def choose_constant(draft: Draft, growth: Growth, near_i2: bool) -> None:
    """The constant stays outside the relations unless no series gives a sign of drift."""
    free, drift = "deterministic" in draft.free, draft.record(growth.drift)
    allows_drift = draft.case not in ("none", "restricted_constant")
    if growth.drifting:
        found = f"Clear in {', '.join(growth.drifting)}."
    elif growth.may_drift:
        found = f"Possible in {', '.join(growth.may_drift)} {drift.aside}."
    else:
        # An I(2) series has no mean change to test, and its drift must not pass for a relation.
        if free and not near_i2 and not growth.changes:
            found, remedy = "No series shows a drift.", "The constant is inside the relations."
            draft.propose("constant", found, remedy, deterministic="restricted_constant")
        return
    if allows_drift:
        draft.findings["drift"] = f"{found} The model allows for a drift."
    elif growth.drifting:
        draft.propose("drift", found, "", deterministic="constant")
    else:
        draft.findings["drift"] = f"{found} Not used, since your options rule it out."


def allow_for_growth(draft: Draft, growth: Growth) -> None:
    """Growth that changes steadily needs a trend outside the relations."""
    change = draft.record(growth.change)
    if not growth.changes:
        return
    found = f"Growth {growth.change_in_words()} {change.aside}."
    remedy = "The unrestricted trend lets growth change steadily."
    if draft.case == "trend":
        draft.findings["growth"] = f"{found} {remedy}"
    else:
        draft.propose("growth", found, remedy, deterministic="trend")


def _relations_trend(draft: Draft) -> bool:
    """Whether there clearly are relations with a trend, which a model without one would miss."""
    model = draft.model.with_options(deterministic="restricted_trend")
    test = draft.quick_test(model)
    if not (rank := test["rank"]) or test["tests"][0]["pvalue"] > STRICT:
        return False
    model = model.at_order(test["lags"])
    without = raw_fit(model.with_options(deterministic="constant"), rank)
    return chi2_tail(2 * (raw_fit(model, rank)["loglik"] - without["loglik"]), rank) <= STRICT


def choose_trend(draft: Draft, growth: Growth) -> None:
    """Puts a trend inside the relations if a series, or a combination, is stationary around one."""
    if draft.case.endswith("trend") or growth.changes:
        return
    with suppress(InputError):
        finding = finding_fields(draft.quick_test(draft.model, "series"), draft.model.table.names)
        if finding["trend_stationary"]:
            found = f"Needed by {', '.join(finding['trend_stationary'])}."
        elif growth.drifting and _relations_trend(draft):
            found = "Needed by a combination of the series."
        else:
            return
        remedy = "The model has a trend inside the relations."
        if draft.propose("trend", found, remedy, deterministic="restricted_trend"):
            draft.findings.pop("constant", None)


def choose_weighting(draft: Draft) -> None:
    """Robust weights go in whatever the data, and leave the rows alone if none are needed."""
    is_wild = str(draft.bootstrap.settings["bootstrap"]).startswith("wild")
    if "weighting" in draft.free and is_wild:
        draft.model = draft.model.with_options(weighting="robust")
    with suppress(InputError):
        test = draft.quick_test(draft.model.with_options(weighting=None), replications=19)
        if not any(is_kind(note, "changing_volatility") for note in test["notes"]):
            return
        found = "The errors' variance changes over the sample."
        if "weighting" in draft.free and is_wild:
            draft.findings["volatility"] = f"{found} Calm rows get more weight, for power."
        elif draft.model.settings["weighting"]:
            draft.findings["volatility"] = f"{found} Your weights allow for that."
        elif is_wild:
            draft.propose("volatility", found, "", weighting="robust")
        else:
            draft.findings["volatility"] = f"{found} Not used, since weights need a wild bootstrap."
            draft.warnings["volatility"] = (
                "The volatility changes, and only a wild bootstrap keeps its size then."
            )
