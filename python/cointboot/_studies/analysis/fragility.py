"""Whether a small change, which no reader would think mattered, gives another rank."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.prepared import Model
from cointboot._methods.rank import RankResult
from cointboot._notes import is_kind
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.analysis.growth import Growth
from cointboot._studies.analysis.tested import Tested, rank_rows


@dataclass(frozen=True)
class Doubt:
    """A `cause` in a few words, and the `detail` as a sentence.

    It is `decisive` if it bears on whether there is a relation, and not only on how many.
    """

    kind: str
    cause: str
    detail: str
    decisive: bool


def _repeated(draft: Draft, model: Model) -> _core.Output:
    """The rank test of a changed model, with few draws of the user's kind."""
    return draft.quick_test(model, bootstrap=draft.bootstrap.settings["bootstrap"])


def _single(test: RankResult) -> int:
    """How much of the rank single series account for."""
    return (test.rank or 0) - (test.relations_shown or 0)


def _in_the_table(test: RankResult) -> Iterator[Doubt]:
    rank, rows, level = test.rank or 0, rank_rows(test), test.level
    relations = test.relations_shown or 0
    if later := [row for row in rows[rank + 1 :] if row.pvalue <= level]:
        detail = f"The sequence of tests stops at rank {rank}, yet {later[0]} is rejected."
        yield Doubt("later", "a higher null is rejected", detail, not relations)
    if len(test.stationary) > rank:
        cause = "a test that misses a stationary series may miss a relation too"
        detail = f"The rank, {rank}, is below the number of series that look stationary."
        yield Doubt("conflict", cause, detail, True)
    for note in test.notes:
        if is_kind(note, "hinges_on_lags"):
            yield Doubt("lags", "the rank hinges on the lag order", str(note), relations < 2)
    if test.replications_used is None:
        error = math.sqrt(level * (1 - level) / test.replications)
        for null in range(max(rank - 1, 0), min(rank + 1, len(rows))):
            # The smallest p-value says only that no draw reached the statistic.
            is_least = round(rows[null].pvalue * (test.replications + 1)) <= 1
            if abs(rows[null].pvalue - level) < 2 * error and not is_least:
                detail = (
                    f"The test of {rows[null]} lies within simulation error of the level. More "
                    "replications would make its outcome surer."
                )
                yield Doubt("seed", "another seed may change the rank", detail, False)
                break


def _without_a_row(model: Model, first: bool) -> Model:
    """The same model without the first row of the sample, or without the last."""
    part, settings = slice(1, None) if first else slice(-1), model.settings
    rows = range(len(model.table.index))[part]
    moved = {
        name: [(row - rows.start, date) for row, date in events if row in rows]
        for name, events in [("breaks", settings["breaks"]), ("outliers", settings["outliers"])]
    }
    regressors = {what: table.take(part) for what, table in model.regressors.items()}
    return Model(model.table.take(part), regressors, model.given).with_options(**moved)


def _parting_null(first: _core.Output, second: _core.Output) -> int | None:
    """The null at which two tests part, unless its p-value only just crosses the level."""
    null, gap = min(first["rank"], second["rank"]), abs(first["rank"] - second["rank"])
    if not gap:
        return None
    low, high = sorted(test["tests"][null]["pvalue"] for test in (first, second))
    return null if gap > 1 or high > 2 * low else None


def _in_other_rows(draft: Draft, test: RankResult) -> Iterator[Doubt]:
    for first, which in [(True, "first"), (False, "last")]:
        with suppress(InputError):
            other = _repeated(draft, _without_a_row(draft.model, first))
            if other["rank"] == test.rank:
                continue
            # The same draws on all rows tell what is due to the row, and what to the bootstrap.
            if (null := _parting_null(other, _repeated(draft, draft.model))) is None:
                continue
            model, pvalue = f"without the {which} row", other["tests"][null]["pvalue"]
            row = draft.record(Tested(rank_rows(test)[0].test, f"rank {null}", pvalue, model))
            detail = f"Without the {which} row the rank is {other['rank']} {row.aside}."
            decisive = min(other["rank"], test.rank or 0) <= _single(test)
            yield Doubt("rows", "one row fewer changes the rank", detail, decisive)
            return


def _under_changing_growth(draft: Draft, test: RankResult, growth: Growth) -> Iterator[Doubt]:
    """A change in growth that is too slight to be clear can still pass for a relation."""
    if not (test.relations_shown and growth.may_change and draft.case != "trend"):
        return
    with suppress(InputError):
        other = _repeated(draft, draft.model.with_options(deterministic="trend"))
        null = other["rank"]
        if null <= _single(test) and (pvalue := other["tests"][null]["pvalue"]) > 2 * test.level:
            name = rank_rows(test)[0].test
            row = draft.record(Tested(name, f"rank {null}", pvalue, "unrestricted trend"))
            detail = (
                f"Growth may change {growth.change.aside}. If the model allows for that, the rank "
                f"is {null} {row.aside}."
            )
            yield Doubt("growth", "changing growth could account for the relation", detail, True)


def _without_the_trend(draft: Draft, test: RankResult, growth: Growth) -> Iterator[Doubt]:
    """A trend that the data chose only approximates growth, so it cannot settle the matter."""
    is_chosen = growth.changes and draft.case == "trend" and "deterministic" in draft.free
    if test.relations_shown or not is_chosen:
        return
    with suppress(InputError):
        other = _repeated(draft, draft.model.with_options(deterministic="constant"))
        if other["rank"] == len(test.series) > (test.rank or 0):
            null, name = other["rank"] - 1, rank_rows(test)[0].test
            pvalue = other["tests"][null]["pvalue"]
            row = draft.record(Tested(name, f"rank {null}", pvalue, "without the trend"))
            detail = f"Without the trend every null is rejected {row.aside}."
            yield Doubt("full_rank", "the rank hinges on the trend", detail, True)


def _in_a_plainer_model(draft: Draft, test: RankResult) -> Iterator[Doubt]:
    """Weights and impulse dummies that the data chose must not hide a relation in silence."""
    null = test.rank or 0
    if test.relations_shown or test.pvalues.get(null, 0) <= 2 * test.level:
        return
    aids = [("weighting", "weights", test.weighted), ("outliers", "impulse dummies", test.outliers)]
    plainer, dropped = draft.model, list[str]()
    for option, words, is_used in aids:
        if not is_used or option not in draft.free:
            continue
        plainer, dropped = plainer.with_options(**{option: None}), [*dropped, words]
        with suppress(InputError):
            if (other := _repeated(draft, plainer))["rank"] > null:
                model = f"without the {' and the '.join(dropped)}"
                name, pvalue = rank_rows(test)[0].test, other["tests"][null]["pvalue"]
                row = draft.record(Tested(name, f"rank {null}", pvalue, model))
                detail = f"{model.capitalize()} the rank is {other['rank']} {row.aside}."
                # A spike that is left in passes for adjustment, so that is no sign of a relation.
                yield Doubt("aids", f"the rank is higher {model}", detail, option == "weighting")
                return


def doubts_about(draft: Draft, test: RankResult, growth: Growth) -> list[Doubt]:
    doubts = [*_in_the_table(test), *_under_changing_growth(draft, test, growth)]
    doubts += _without_the_trend(draft, test, growth)
    if "statistic" in draft.findings:
        detail = "The symmetric test, which was set aside, gives full rank."
        doubts.append(Doubt("statistic", "the rank hinges on the statistic", detail, True))
    if draft.large:
        return doubts
    return [*doubts, *_in_other_rows(draft, test), *_in_a_plainer_model(draft, test)]
