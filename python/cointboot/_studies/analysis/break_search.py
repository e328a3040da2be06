"""A shift in the relations, at a date that the data choose.

A rank test that takes such a date as known finds relations too often. So a break is used only
where cointegration is shown by a test that no search flatters: the rank test without the break, the
rank test with a break where the data jump, or Gregory and Hansen's test.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.data import Table
from cointboot._input.dates import label
from cointboot._input.labels import named_rows
from cointboot._input.prepared import Model
from cointboot._output.report import cell
from cointboot._studies.analysis.draft import STRICT, Draft, raw_fit
from cointboot._studies.analysis.regression import chi2_tail

_TRIM = 0.15
# The dates of the first pass. The level of a searched date's test is divided by twice as many.
_DATES = 50
# The most outliers that are tried as the date.
_JUMPS = 5
# Gregory and Hansen's test is slow in longer samples.
_MOST_ROWS = 1000


@dataclass(frozen=True)
class Shift:
    """The rank that was shown without taking the date as known, and the p-value that showed it."""

    rank: int
    pvalue: float
    basis: str
    used: bool = False


def _search_pvalue(draft: Draft, clean: Table, lags: int) -> float:
    model = draft.model
    if draft.large or len(clean.index) > _MOST_ROWS or model.regressors:
        return 1.0
    shift = "trend" if model.settings["deterministic"].endswith("trend") else "level"
    bootstrap = draft.quick()
    with bootstrap.running() as run:
        out = _core.break_test(
            Model(clean, {}, {}).at_order(lags).core, bootstrap.core, run, shift, 0, _TRIM
        )
    return out["pvalue"] or 1.0


def _with_break(model: Model, row: int) -> Model:
    return model.with_options(breaks=named_rows([row], model.table.index))


def _likeliest_row(model: Model, rank: int, allowed: range) -> int:
    def loglik(row: int) -> float:
        try:
            return float(raw_fit(_with_break(model, row), rank)["loglik"])
        except InputError:
            return -math.inf

    step = len(allowed) // _DATES + 1
    best = max(allowed[::step], key=loglik)
    near = range(best - step + 1, best + step, step // _DATES + 1)
    return max([best, *(row for row in near if row in allowed)], key=loglik)


def _shift_pvalue(model: Model, rank: int, row: int) -> float:
    """The likelihood-ratio test of a break against the impulse dummies that come with it."""
    settings, (rows, count) = model.settings, model.table.values.shape
    broken = raw_fit(_with_break(model, row), rank)
    lags = broken["lags"]
    impulses = {*range(row, min(row + lags, rows)), *(at for at, _ in settings["outliers"])}
    plain = raw_fit(
        model.with_options(outliers=named_rows(sorted(impulses), model.table.index)), rank
    )
    ratio = 2 * (broken["loglik"] - plain["loglik"]) * (1 - (count * lags + 2) / broken["nobs"])
    # A shift is estimated less well than the likelihood says if one regime is the noisier.
    sizes = (np.linalg.qr(broken["residuals"])[0] ** 2).sum(axis=1)
    regimes = [part.mean() for part in np.split(sizes, [max(row - lags, 1)])]
    df = rank + count * settings["deterministic"].endswith("trend")
    return chi2_tail(ratio * sizes.mean() / max(regimes), df)


def _shift_row(model: Model, rank: int, jumps: list[int]) -> int | None:
    """A jump in the data dates a shift better than a search does, so the jumps come first."""
    pvalues = {row: _shift_pvalue(model, rank, row) * len(jumps) for row in jumps}
    if pvalues and min(pvalues.values()) <= STRICT:
        return min(pvalues, key=pvalues.__getitem__)
    row = _likeliest_row(model, rank, _allowed(model))
    return row if _shift_pvalue(model, rank, row) * 2 * _DATES <= STRICT else None


def _allowed(model: Model) -> range:
    rows = len(model.table.index)
    return range(math.ceil(_TRIM * rows), math.floor((1 - _TRIM) * rows))


def _hidden_relation(draft: Draft, clean: Table, lags: int, jumps: list[int]) -> Shift:
    """The evidence of a relation that a break hides, by Bonferroni's bound over the tests."""
    tests = {"Gregory and Hansen's test": _search_pvalue(draft, clean, lags)}
    for row in jumps:
        name = f"the rank test with a break at the jump of {label(clean.index[row])}"
        tests[name] = draft.quick_test(_with_break(draft.model, row))["tests"][0]["pvalue"]
    best = min(tests, key=tests.__getitem__)
    pvalue = min(float(tests[best]) * len(tests), 1.0)
    basis = (
        f"Without a break the rank is 0, but {best} finds a relation (p-value "
        f"{cell(pvalue, 'pvalue')}, allowing for the search)."
    )
    return Shift(1, pvalue, basis)


def find_shift(draft: Draft, clean: Table, stationary: int, outliers: list[int]) -> Shift | None:
    """Proposes a break, and returns the evidence of cointegration that stands without its date."""
    model, level = draft.model, draft.bootstrap.level
    if model.settings["breaks"] or model.settings["deterministic"] == "none":
        return None
    jumps = [row for row in outliers if row in _allowed(model) and row - 1 not in outliers][:_JUMPS]
    with suppress(InputError):
        test = draft.quick_test(model, level=level)
        rank, lags = test["rank"] or 0, test["lags"]
        if rank > stationary:
            shift = Shift(
                rank, test["tests"][stationary]["pvalue"], f"Without the break the rank is {rank}."
            )
        elif stationary or (shift := _hidden_relation(draft, clean, lags, jumps)).pvalue > level:
            return None
        if (row := _shift_row(model.at_order(lags), shift.rank, jumps)) is None:
            return None
        named = named_rows([row], model.table.index)
        found = f"The long run seems to shift at {named[0][1]}."
        # A second chance to find a relation must add little to the size of the first.
        if not rank and shift.pvalue > min(STRICT, level / 5):
            draft.findings["break"] = f"{found} Not used, since the relation is in doubt."
        elif draft.propose("break", found, "The model has a new regime from there.", breaks=named):
            draft.warnings["chosen_break"] = (
                f"The data chose the break at {named[0][1]}, and the rank test takes it as known, "
                f"so its p-values are too small. {shift.basis}"
            )
            return replace(shift, used=True)
        return shift
    return None
