"""What the tests come to, as a grade and in words."""

from __future__ import annotations

from dataclasses import dataclass

from cointboot._methods.combined.standard import CombinedResult
from cointboot._methods.rank import RankResult
from cointboot._output.report import cell, percent
from cointboot._studies.analysis.break_search import Shift
from cointboot._studies.analysis.series import Profile


def _p(pvalue: float) -> str:
    return f"p-value {cell(pvalue, 'pvalue')}"


@dataclass(frozen=True)
class Outcome:
    """The three tests. Each stationary series adds one to the rank, so `null` counts them."""

    trace: RankResult
    max_eigenvalue: RankResult
    combined: CombinedResult
    profile: Profile
    shift: Shift | None

    @property
    def rank(self) -> int:
        return self.trace.rank or 0

    @property
    def null(self) -> int:
        return len(self.profile.stationary)

    @property
    def full(self) -> bool:
        """Whether every null is rejected, with no series conditioned on."""
        return self.rank == len(self.trace.series)

    @property
    def combined_rejects(self) -> bool:
        return self.combined.pvalue <= self.combined.level

    @property
    def relations(self) -> int:
        """The number of relations that no stationary series accounts for."""
        return max(self.rank - self.null, 0)

    @property
    def pvalue(self) -> float:
        """The largest p-value of the ranks up to `null`. A chosen break cannot lower it."""
        pvalue = float(self.trace.pvalues.iloc[: self.null + 1].max())
        return max(pvalue, self.shift.pvalue) if self.shift and self.shift.used else pvalue

    @property
    def hidden(self) -> Shift | None:
        """The evidence of a relation with a break, where the trace test finds none."""
        return self.shift if self.shift and not self.relations else None

    def grade(self) -> str:
        if self.profile.near_i2 or self.profile.fractional:
            return "inconclusive"
        if len(self.trace.series) - self.null < 2 or (self.full and not self.profile.wandering):
            return "not_applicable"
        if self.full:
            return "inconclusive"
        level = self.trace.level
        others = [(self.max_eigenvalue.rank or 0) > self.null]
        if not self.null:
            others.append(self.combined_rejects)
        if self.relations and any(others):
            return "strong" if self.pvalue <= level / 5 and all(others) else "moderate"
        hints = [self.pvalue <= 2 * level, self.relations, self.hidden, *others]
        return "weak" if any(hints) else "none"

    def _not_applicable(self) -> str:
        calm = self.profile.stationary
        if len(calm) == len(self.trace.series) - 1 and not self.full:
            which = "looks" if len(calm) == 1 else "look"
            return (
                f"The question of cointegration does not arise: {', '.join(calm)} {which} "
                "stationary, which leaves one series with a unit root."
            )
        trending = self.profile.trending or self.trace.deterministic.endswith("trend")
        trend = " around a trend" if trending else ""
        return (
            f"The series look stationary{trend}, so the question of cointegration does not arise."
        )

    def _trace(self) -> str:
        opening = f"At the {percent(self.trace.level)} level the trace test"
        if self.full and self.profile.wandering:
            return (
                f"{opening} rejects every null, the last with {_p(self.trace.pvalues.iloc[-1])}, "
                f"as if every series were stationary. But {', '.join(self.profile.wandering)} may "
                f"well have a unit root, and the rank would then be at most {self.rank - 1}."
            )
        text = f"{opening} chooses rank {self.rank}"
        if self.null and self.rank:
            text += f", of which stationary series account for {min(self.null, self.rank)}"
        if (
            self.rank > 0
            and (next_up := self.trace.pvalues.get(self.rank, 1)) <= 2 * self.trace.level
        ):
            text += f", and narrowly misses one more ({_p(next_up)})"
        if self.shift and self.shift.used and self.rank > self.shift.rank:
            text += f", but above {self.shift.rank} that rests on a date that the data chose"
        return f"{text}."

    def _second_opinions(self) -> str:
        against = []
        if self.max_eigenvalue.rank != self.rank:
            against.append(f"the maximum-eigenvalue test chooses rank {self.max_eigenvalue.rank}")
        # A stationary series makes the combined test reject, so it has no say then.
        if not self.null and self.combined_rejects != (self.rank > 0):
            finds = "finds" if self.combined_rejects else "does not find"
            against.append(f"the combined test {finds} a relation ({_p(self.combined.pvalue)})")
        if against:
            return f"The tests disagree: {', and '.join(against)}."
        if self.null:
            return "The maximum-eigenvalue test agrees."
        return "The maximum-eigenvalue and combined tests agree."

    def words(self, power: float | None) -> str:
        grade = self.grade()
        if grade == "not_applicable":
            return self._not_applicable()
        opening = "The tests are inconclusive."
        if self.profile.near_i2 or self.profile.fractional:
            opening = "The tests are inconclusive, since they assume series that are I(1) or I(0)."
        if grade != "inconclusive":
            amount = "no" if grade == "none" else grade
            shifting = ", with a break" if self.shift and self.shift.used else ""
            pvalue = f"trace {_p(self.pvalue)}" if grade == "weak" else _p(self.pvalue)
            opening = f"There is {amount} evidence of cointegration{shifting} ({pvalue})."
        parts = [opening, self._trace(), self._second_opinions()]
        if self.hidden:
            parts.append(self.hidden.basis)
        if power is not None:
            parts.append(
                "A relation of the estimated strength would be found in about "
                f"{5 * round(20 * power)}% of samples like this one. That is optimistic, since "
                "estimates overstate a weak relation."
            )
        return " ".join(parts)
