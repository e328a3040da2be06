"""What to run next."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from cointboot._fit.vecm import VecmResult, vecm
from cointboot._methods.bounds.ardl import bounds_test
from cointboot._methods.break_test import break_test
from cointboot._methods.fractional.cointegration import fractional_test
from cointboot._methods.restrictions.variables import variable_tests
from cointboot._methods.unit_root import unit_root_test
from cointboot._studies.analysis.calls import Call, Writer, typed
from cointboot._studies.analysis.draft import bears
from cointboot._studies.analysis.outcome import Outcome

# Other tests are proposed only with so many rows for each series, beyond the first twenty.
_ROWS_A_SERIES = 8


class _Steps:
    def __init__(self, writer: Writer, outcome: Outcome, data: Any) -> None:
        self.write, self.outcome, self.data = writer, outcome, data
        self.draft, self.test = writer.draft, outcome.test
        rows, count = self.draft.model.table.values.shape
        self.has_room = (
            rows >= 20 + _ROWS_A_SERIES * count and "short_sample" not in self.draft.warnings
        )
        trends = outcome.growth.drifting or self.draft.case.endswith("trend")
        # Tests of single series take a drift as a trend in the levels.
        self.around = {"deterministic": "trend" if trends else "constant"}

    def _fit(self, purpose: str, rank: int) -> Call:
        python = "result.vecm" if rank == self.outcome.rank else f"result.rank_test.fit({rank})"
        return self.write.of_the_fit(purpose, vecm, python, rank=rank, lags=self.test.lags)

    def _unit_roots(self, purpose: str) -> Iterator[Call]:
        if self.has_room:
            yield self.write.other_test(purpose, unit_root_test, **self.around)

    def _under(self, purpose: str, case: str) -> Iterator[Call]:
        if self.draft.case != case and bears(self.draft.model.with_options(deterministic=case)):
            yield self.write.analyze(purpose, deterministic=case)

    def _at_order(self, purpose: str, lags: int) -> Iterator[Call]:
        if self.has_room and bears(self.draft.model.at_order(lags)):
            yield self.write.rank_test(purpose, lags=lags, max_lags=None)

    def _break_test(self, purpose: str, shift: str) -> Iterator[Call]:
        if self.has_room and not self.draft.large and self.write.takes_the_terms(break_test):
            yield self.write.other_test(purpose, break_test, shift=shift)

    def for_the_series(self) -> Iterator[Call]:
        outcome, data, given = self.outcome, self.data, self.write.given
        named = isinstance(data, pd.DataFrame) and set(self.test.series) <= set(data.columns)
        if outcome.near_i2 and named and self.has_room:
            changes = ", ".join(f"{name!r}: data[{name!r}].diff()" for name in outcome.near_i2)
            # Other series need other terms, so only the user's own are kept.
            own = self.write.analyze("")["options"].items()
            kept = {name: x for name, x in own if name in given or name == "seed"}
            python = self.write.python("analyze", kept, f"data.assign(**{{{changes}}})")
            purpose = "use the changes of the series that look I(2)"
            yield {"purpose": purpose, "python": python, "method": None, "options": {}}
        if outcome.near_i2:
            yield from self._unit_roots("see which series need differencing")
        if outcome.fractional and self.has_room:
            yield self.write.other_test(
                "test without assuming I(1)", fractional_test, **self.around
            )

    def for_the_model(self) -> Iterator[Call]:
        draft, outcome, warnings = self.draft, self.outcome, self.draft.warnings
        doubts = {doubt.kind for doubt in outcome.doubts}
        if "omitted_terms" in warnings and bears(
            wanted := draft.model.with_options(**draft.declined)
        ):
            changed = {name: typed(wanted)[name] for name in draft.declined}
            if not str(self.write.bootstrap.get("bootstrap", "wild")).startswith("wild"):
                changed.pop("weighting", None)
            yield self.write.analyze("add the terms that the data ask for", **changed)
        elif outcome.obstacle in ("full_rank", "growth") or "growth" in doubts:
            yield from self._under("allow for growth that changes", "trend")
        elif self.test.omitted_drift:
            yield from self._under("allow for the drift", "constant")
        elif self.test.trend_stationary:
            yield from self._under("add the trend that the data ask for", "restricted_trend")
        if doubts & {"lags", "rows", "seed", "aids", "later"} and self.has_room and not draft.large:
            yield self.write.sensitivity("see what the rank hinges on")
        if {"autocorrelated", "too_few_lags"} & set(warnings):
            yield from self._at_order("try one more lag", self.test.lags + 1)
        if outcome.hidden:
            shift = "trend" if draft.case.endswith("trend") else "level"
            yield from self._break_test("test for a relation with a break", shift)
            purpose = "take the break as known, if you know of an event at that date"
            yield self.write.analyze(purpose, breaks=[outcome.hidden.date])
        elif outcome.chosen_break:
            yield self.write.rank_test("compare with no break", breaks=None)
        if "unstable" in warnings:
            yield self.write.of_the_fit(
                "see when the long run changes",
                VecmResult.stability,
                "result.stability.plot()",
                rank=outcome.rank,
                lags=self.test.lags,
            )

    def for_the_relations(self) -> Iterator[Call]:
        rank, lags = self.outcome.rank, self.test.lags
        yield self.write.of_the_fit(
            "see which series belong in the relations, and which adjust",
            variable_tests,
            "cb.variable_tests(result.vecm, {})",
            rank=rank,
            lags="auto" if self.test.lag_criterion == "auto" else lags,
        )
        purpose, python = "get bootstrap intervals for the relations", "result.vecm.intervals({})"
        yield self.write.of_the_fit(purpose, VecmResult.intervals, python, rank=rank, lags=lags)

    def without_a_relation(self) -> Iterator[Call]:
        outcome = self.outcome
        if outcome.grade == "weak" and outcome.rank < len(outcome.nulls):
            yield self._fit("see whether the relation makes sense", outcome.rank + 1)
        if outcome.stationary or self.test.undecided:
            if self.has_room and self.write.takes_the_terms(bounds_test):
                yield self.write.other_test("use a test for a mix of I(0) and I(1)", bounds_test)
            return
        if outcome.growth.drifting and self.draft.case == "constant":
            yield from self._under("look for a relation with a trend", "restricted_trend")
        if not outcome.hidden and self.draft.case != "trend":
            yield from self._break_test("look for a relation whose slopes changed", "slope")

    def all(self) -> Iterator[Call]:
        """The most pressing first."""
        outcome = self.outcome
        yield from self.for_the_series()
        yield from self.for_the_model()
        if outcome.moot or outcome.obstacle in ("full_rank", "conflict", "undecided"):
            yield from self._unit_roots("see the unit-root tests")
        if outcome.moot or outcome.obstacle not in (None, "conflict", "undecided"):
            return
        yield from self.for_the_relations() if outcome.relations else self.without_a_relation()

    def fallback(self) -> Call:
        rank = self.outcome.rank
        return self._fit("see the fit" if rank else "see the model of the changes alone", rank)


def next_steps(writer: Writer, outcome: Outcome, data: Any) -> tuple[Call, ...]:
    """Every step that applies. At least one of them is a command too."""
    steps = _Steps(writer, outcome, data)
    calls = list({call["python"]: call for call in steps.all()}.values())
    if outcome.grade == "none" or not any(call["method"] for call in calls):
        calls.append(steps.fallback())
    return tuple(calls)
