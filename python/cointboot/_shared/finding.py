"""The core's finding on single series, as the fields of a result and as a verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cointboot import _core
from cointboot._output.result import Result

_STANDINGS = ("stationary", "trend_stationary", "undecided")


def finding_fields(out: _core.Output, series: Sequence[str]) -> dict[str, Any]:
    """The fields of a `WithFinding`. They keep their defaults if the core made no finding."""
    if (finding := out["finding"]) is None:
        return {}
    pairs = list(zip(series, finding["standings"], strict=True))
    names = {kind: tuple(name for name, own in pairs if own == kind) for kind in _STANDINGS}
    return names | {
        "relations_shown": finding["relations"],
        "omitted_drift": finding["omitted_drift"],
    }


def is_cointegrated(out: _core.Output) -> bool | None:
    """Whether a relation is shown that is not just a stationary series."""
    return None if out["finding"] is None else bool(out["finding"]["relations"])


def relations_in_words(count: int) -> str:
    return f"{count} long-run relation{'s' * (count != 1)}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WithFinding(Result):
    """`stationary` names the series that are shown to be stationary by themselves, and
    `trend_stationary` those that are so around a trend which the model lacks. The `undecided` ones
    may be stationary, and the data cannot tell. `relations_shown` counts the relations that are
    left once all these are allowed for; it is None where the test gave no outcome. With an
    `omitted_drift`, all this is found in the model with an unrestricted constant."""

    stationary: tuple[str, ...] = ()
    trend_stationary: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()
    relations_shown: int | None = None
    omitted_drift: bool = False

    @classmethod
    def _migrate(cls, state: dict[str, Any]) -> dict[str, Any]:
        if "relations_shown" not in state:
            # Earlier releases took each stationary series off the rank, and knew no undecided ones.
            rank = state.get("rank", state.get("cointegrated"))
            calm = len(state.get("stationary", ())) + len(state.get("trend_stationary", ()))
            is_full = rank == len(state["series"])
            state["relations_shown"] = None if rank is None else max(rank - calm, 0) * (not is_full)
        return super()._migrate(state)

    def _stationary_count(self) -> int:
        return len(self.stationary) + len(self.trend_stationary)

    def _reading(self, series: int, rejected: bool = True) -> str | None:
        """What single series do to the outcome of a test of so many `series`; None if nothing.

        The test has `rejected` the null of no cointegration, or chosen a rank above 0.
        """
        kinds = {"": self.stationary, " around a trend": self.trend_stationary}
        facts = [
            f"{', '.join(names)} look{'s' * (len(names) == 1)} stationary{kind}"
            for kind, names in kinds.items()
            if names
        ]
        if self.omitted_drift:
            facts.insert(0, "the series have a drift that the model lacks")
        if series - self._stationary_count() < 2 and facts:
            consequence = "so the question of cointegration does not arise"
        elif not (facts or self.undecided):
            return None
        else:
            if self.undecided:
                facts.append(f"the data cannot rule out that {_any_of(self.undecided)}")
            if self.relations_shown:
                shared = relations_in_words(self.relations_shown)
                rest = (
                    "and allowing for that"
                    if self.omitted_drift
                    else "which accounts for the rest:"
                )
                consequence = f"{rest} the series are shown to share {shared}"
            elif not rejected:
                consequence = "so test the other series alone"
            else:
                consequence = "which is enough for this outcome: no relation between them is shown"
        trend = " The model needs a trend." if self.trend_stationary else ""
        return f"{' and '.join(facts)}, {consequence}.{trend}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WithRank(WithFinding):
    """`cointegrated` is whether a relation is shown that is not just a stationary series."""

    cointegrated: bool | None

    @classmethod
    def _migrate(cls, state: dict[str, Any]) -> dict[str, Any]:
        state = super()._migrate(state)
        shown = state["relations_shown"]
        return {"cointegrated": None if shown is None else shown > 0} | state


def _any_of(names: Sequence[str]) -> str:
    return f"{' or '.join(names)} is stationary"
