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
from cointboot._shared.finding import finding_fields
from cointboot._studies.analysis.draft import STRICT, Draft, raw_fit
from cointboot._studies.analysis.regression import chi2_tail
from cointboot._studies.analysis.tested import TEST_NAMES, Tested

_TRIM = 0.15
# The dates of the first pass. The level of a searched date's test is divided by twice as many.
_DATES = 50
# The most outliers that are tried as the date.
_JUMPS = 5
# Gregory and Hansen's test is slow in longer samples.
_MOST_ROWS = 1000
_NO_BREAK = "with no break"


@dataclass(frozen=True)
class Shift:
    """What was shown without taking the date as known, and the test that showed it.

    `relations` is the part of the `rank` that no single series accounts for.
    """

    rank: int
    relations: int
    test: Tested
    # The first row of the new regime, and whether the model has it.
    date: str = ""
    used: bool = False

    @property
    def basis(self) -> str:
        return f"the {self.test.test} test, {self.test.model}, rejects {self.test}"


def _gregory_hansen(draft: Draft, clean: Table, lags: int) -> _core.Output | None:
    """None where the test is too slow, or cannot allow for the model's terms."""
    too_slow = draft.large or len(clean.index) > _MOST_ROWS
    if too_slow or draft.model.regressors or draft.case == "trend":
        return None
    shift = "trend" if draft.case.endswith("trend") else "level"
    bootstrap = draft.quick(level=draft.bootstrap.level)
    with bootstrap.running() as run:
        model = Model(clean, {}, {}).at_order(lags)
        return _core.break_test(model.core, bootstrap.core, run, shift, 0, _TRIM)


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


def _hidden_by_a_break(draft: Draft, clean: Table, lags: int, jumps: list[int]) -> Shift | None:
    """The evidence against rank 0 that a break hides, by Bonferroni's bound over the tests."""
    tried = []
    if (out := _gregory_hansen(draft, clean, lags)) is not None:
        model = "with a break at an unknown date"
        tried.append((out, Tested("Gregory-Hansen", "rank 0", out["pvalue"] or 1.0, model)))
    for row in jumps:
        out = draft.quick_test(_with_break(draft.model, row), "series")
        model = f"with a break at the jump of {label(clean.index[row])}"
        tried.append(
            (out, Tested(TEST_NAMES[draft.statistic], "rank 0", out["tests"][0]["pvalue"], model))
        )
    if not tried:
        return None
    out, best = min(tried, key=lambda pair: pair[1].pvalue)
    best = replace(best, pvalue=min(float(best.pvalue) * len(tried), 1.0))
    if best.pvalue > draft.bootstrap.level:
        return None
    return Shift(1, min(out["finding"]["relations"], 1), best)


def _without_the_date(draft: Draft, clean: Table, jumps: list[int]) -> tuple[Shift | None, int]:
    """The evidence of something stationary that could shift, and the lag order."""
    test, count = draft.quick_test(draft.model, "series"), len(clean.names)
    finding, rank, lags = finding_fields(test, clean.names), test["rank"], test["lags"]
    stationary = len(finding["stationary"]) + len(finding["trend_stationary"])
    # At full rank a search would fit a break to a unit root, and make that look stationary.
    if rank == count or count - stationary < 2 or (stationary and not rank):
        return None, lags
    if not rank:
        return _hidden_by_a_break(draft, clean, lags, jumps), lags
    null = min(rank - finding["relations_shown"], rank - 1)
    row = Tested(
        TEST_NAMES[draft.statistic], f"rank {null}", test["tests"][null]["pvalue"], _NO_BREAK
    )
    return Shift(rank, finding["relations_shown"], row), lags


def find_shift(draft: Draft, clean: Table, outliers: list[int]) -> Shift | None:
    """Proposes a break, and returns the evidence that stands without its date."""
    model, level = draft.model, draft.bootstrap.level
    if model.settings["breaks"] or draft.case == "none":
        return None
    jumps = [row for row in outliers if row in _allowed(model) and row - 1 not in outliers][:_JUMPS]
    with suppress(InputError):
        shift, lags = _without_the_date(draft, clean, jumps)
        if shift is None or (row := _shift_row(model.at_order(lags), shift.rank, jumps)) is None:
            return None
        named = named_rows([row], model.table.index)
        shift = replace(shift, date=named[0][1])
        draft.record(shift.test)
        found = f"The long run seems to shift at {shift.date}."
        # A second chance to find a relation must add little to the size of the first.
        if shift.test.model != _NO_BREAK and shift.test.pvalue > min(STRICT, level / 5):
            draft.findings["break"] = f"{found} Not used, since the evidence is too weak."
        elif draft.propose("break", found, "The model has a new regime from there.", breaks=named):
            draft.warnings["chosen_break"] = (
                f"The data chose the break at {shift.date}, and the rank test takes it as known, "
                f"so the table's p-values are too small. Free of that choice, {shift.basis}."
            )
            return replace(shift, used=True)
        return shift
    return None
