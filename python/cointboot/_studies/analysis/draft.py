"""The model as it is being specified, and what has been found on the way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.checks import is_auto
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of
from cointboot._methods.rank import run_prepared
from cointboot._progress import QUIET
from cointboot._studies.analysis.tested import Tested

# The level of the checks. There are many, and each may raise a false alarm.
STRICT = 0.01
# Rows times squared series.
_LARGE = 50_000
_CHOSEN = ("seasons", "outliers", "deterministic", "weighting", "breaks")


def raw_fit(
    model: Model, rank: int, restrictions: _core.Restrictions | None = None
) -> _core.Output:
    """A fit without weights, and without the labels, which cost more than it does."""
    which: _core.FitArguments = {"rank": rank, "normalize": None, "restrictions": restrictions}
    return _core.vecm(model.with_options(weighting=None).core, QUIET, which)


def bears(model: Model, rank: int = 0) -> bool:
    """Whether the model can be fitted to its sample."""
    try:
        raw_fit(model, rank)
    except InputError:
        return False
    return True


def is_written_out(given: Mapping[str, Any]) -> bool:
    """To give the terms and the order is to give the model."""
    return "deterministic" in given and isinstance(given.get("lags"), int)


def free_options(given: Mapping[str, Any]) -> set[str]:
    """The options that the data may set."""
    free = set() if is_written_out(given) else set(_CHOSEN) - set(given)
    return free | {"outliers"} if is_auto(given.get("outliers")) else free


@dataclass
class Draft:
    """`findings` and `warnings` have a text for each kind, and `tests` the rows that they quote."""

    model: Model
    bootstrap: Bootstrap
    free: set[str]
    # Of the rank test that chooses the model and decides the verdict.
    statistic: str
    findings: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)
    tests: list[Tested] = field(default_factory=list)
    # The options that the data asked for and did not get.
    declined: dict[str, Any] = field(default_factory=dict)

    @property
    def large(self) -> bool:
        return len(self.model.table.index) * len(self.model.table.names) ** 2 >= _LARGE

    @property
    def run(self) -> dict[str, Any]:
        """How auxiliary tests run. Their stream is fixed, so the user's seed chooses no model."""
        return {"seed": 0, "threads": self.bootstrap.threads, "progress": False}

    @property
    def case(self) -> str:
        return self.model.settings["deterministic"]

    @property
    def draws(self) -> int:
        """The replications of an auxiliary test."""
        return 199 if self.large else 499

    def quick(self, **options: Any) -> Bootstrap:
        sizes = {"replications": self.draws, "bias_replications": 99}
        return bootstrap_of(self.run | sizes | options)

    def quick_test(
        self, model: Model, reading: _core.Reading = "none", **options: Any
    ) -> _core.Output:
        """The deciding test with few draws, as far as the rank."""
        bootstrap = self.quick(**{"level": self.bootstrap.level} | options)
        return run_prepared(model, bootstrap, self.statistic, "needed", reading)

    def record(self, row: Tested) -> Tested:
        self.tests.append(row)
        return row

    def propose(self, kind: str, found: str, remedy: str, **option: Any) -> bool:
        """Records a finding, and sets the one `option` if that is allowed. Says whether it did."""
        [name] = option
        if name not in self.free:
            self.findings[kind] = f"{found} Not used, since your options rule it out."
            self.declined |= option
            return False
        model = self.model.with_options(**option)
        if not bears(model):
            self.findings[kind] = f"{found} Not used, since the sample cannot bear more terms."
            return False
        self.model, self.findings[kind] = model, f"{found} {remedy}"
        return True
