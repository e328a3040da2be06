"""What the tests come to. The grade, the verdict and the next steps all read this one record."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pandas as pd

from cointboot._methods.combined.standard import CombinedResult
from cointboot._methods.rank import RankResult
from cointboot._studies.analysis.break_search import Shift
from cointboot._studies.analysis.fragility import Doubt
from cointboot._studies.analysis.growth import Growth
from cointboot._studies.analysis.memory import Memory
from cointboot._studies.analysis.tested import Tested, combined_row, rank_rows

# Why the tests cannot answer the question.
Obstacle = Literal[
    "near_i2", "long_memory", "full_rank", "growth", "trend", "drift", "conflict", "undecided"
]


@dataclass(frozen=True)
class Outcome:
    """`test` is the rank test that decides. Its finding alone says which series are stationary."""

    test: RankResult
    # Johansen's two tests, without weights.
    trace: RankResult
    max_eigenvalue: RankResult
    combined: CombinedResult
    growth: Growth
    memory: dict[str, Memory]
    # The series whose changes have a root near +1.
    persistent: list[str]
    shift: Shift | None
    doubts: tuple[Doubt, ...] = ()

    @cached_property
    def nulls(self) -> list[Tested]:
        return rank_rows(self.test)

    @property
    def rank(self) -> int:
        return self.test.rank or 0

    @property
    def relations(self) -> int:
        """The number of relations that no single series accounts for."""
        return self.test.relations_shown or 0

    @property
    def stationary(self) -> list[str]:
        shown = {*self.test.stationary, *self.test.trend_stationary}
        return [name for name in self.test.series if name in shown]

    @property
    def near_i2(self) -> list[str]:
        return [name for name in self.persistent if name not in self.stationary]

    @property
    def fractional(self) -> list[str]:
        """The series whose d is no whole number, whatever the short run, and is not stationary."""
        return [
            name
            for name, memory in self.memory.items()
            if memory.fractional
            and name not in self.near_i2
            and (memory.plain > 0.5 or name not in self.stationary)
        ]

    @property
    def null(self) -> int:
        """The rank that single series account for: a relation needs more."""
        return self.rank - self.relations

    @property
    def conflict(self) -> bool:
        """Whether more series are stationary than the rank allows."""
        return len(self.test.stationary) > self.rank

    @property
    def moot(self) -> bool:
        """Whether too few series have a unit root for the question to arise."""
        return len(self.test.series) - len(self.stationary) < 2

    @property
    def obstacle(self) -> Obstacle | None:
        test = self.test
        if self.near_i2:
            return "near_i2"
        # Above 1 the lags take up the memory. Below 1 it passes for adjustment to a relation.
        if any(self.memory[name].plain < 1 for name in self.fractional):
            return "long_memory"
        if test.omitted_drift and not self.relations:
            return "drift"
        if self.rank == len(test.series) and test.undecided:
            return "full_rank"
        left_out = self.growth.changes and test.deterministic != "trend"
        if (left_out and self.relations) or set(self.growth.changing) & set(self.stationary):
            return "growth"
        if self.moot:
            return None
        if not self.stationary and any(doubt.kind == "full_rank" for doubt in self.doubts):
            return "trend"
        if self.conflict:
            return "conflict"
        if not self.relations and test.undecided and self.rank > len(test.stationary):
            return "undecided"
        return None

    @property
    def strongest_null(self) -> Tested:
        """Of the nulls that stand between the data and a relation, the hardest to reject."""
        return max(self.nulls[: self.null + 1], key=lambda row: row.pvalue)

    @property
    def chosen_break(self) -> Shift | None:
        return self.shift if self.shift and self.shift.used else None

    @property
    def hidden(self) -> Shift | None:
        """The evidence of a relation with a break that the model lacks, where it shows none."""
        shift = self.shift
        return shift if shift and shift.relations and not (shift.used or self.relations) else None

    @property
    def combined_row(self) -> Tested | None:
        """A stationary series makes the combined test reject, so it has no say beside one."""
        return None if self.null or self.stationary else combined_row(self.combined, self.test)

    @property
    def johansen(self) -> list[RankResult]:
        """Those of Johansen's tests that do not decide."""
        return [test for test in (self.trace, self.max_eigenvalue) if test is not self.test]

    @property
    def second_opinions(self) -> list[bool]:
        """Whether each other test finds a relation."""
        found = [
            (test.rank or 0) > self.null and bool(self.relations or test.cointegrated)
            for test in self.johansen
        ]
        if self.combined_row:
            rejects = self.combined.pvalue <= self.test.level
            found.append(rejects and bool(self.relations or self.combined.cointegrated))
        return found

    @property
    def grade(self) -> str:
        if self.obstacle:
            return "inconclusive"
        if self.moot:
            return "not_applicable"
        level, pvalue, others = self.test.level, self.strongest_null.pvalue, self.second_opinions
        fragile = [doubt.kind for doubt in self.doubts if doubt.decisive]
        if not self.relations:
            return (
                "weak" if pvalue <= 2 * level or self.hidden or fragile or any(others) else "none"
            )
        if shift := self.chosen_break:
            pvalue = max(pvalue, shift.test.pvalue)
        is_alone = not any(others) and pvalue > level / 5
        if is_alone or "growth" in fragile or (shift and not shift.relations):
            return "weak"
        # A trend only approximates the way in which growth changes.
        beyond_doubt = pvalue <= level / 5 and not fragile and not self.growth.changes
        return "strong" if beyond_doubt and all(others) else "moderate"

    def orders(self) -> pd.Series[int]:
        names = pd.Index(self.test.series, name="series")
        orders = [1 - (name in self.stationary) + (name in self.near_i2) for name in names]
        return pd.Series(orders, names, name="order")
