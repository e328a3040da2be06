"""Calls to paste, as data that Python and the command line each write in their own way.

In Python they are written for `cb`, the user's `data`, `exog` and `restricted_exog`, and `result`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypedDict

from cointboot._input.checks import is_auto
from cointboot._input.data import column_names
from cointboot._input.labels import labels_of
from cointboot._input.options import BOOTSTRAP_OPTIONS, MODEL_OPTIONS, OPTIONS
from cointboot._input.prepared import REGRESSORS, Model
from cointboot._input.signatures import rows_taken_by
from cointboot._methods.combined.standard import UNRESTRICTED
from cointboot._studies.analysis.draft import Draft

# Stands between a step's call and its purpose.
COMMENT = "  # "
MOST_STEPS = 3
# The terms without which a test would answer another question.
_ESSENTIAL = ("seasons", "breaks", "weakly_exogenous", *REGRESSORS)


class Call(TypedDict):
    """`method` is a name in the registry, or None if only Python can do it. `options` are its own.

    Regressors stand in the options by their names.
    """

    purpose: str
    python: str
    method: str | None
    options: dict[str, Any]


def typed(model: Model) -> dict[str, Any]:
    """The model's options that are set, as a user would type them."""
    options: dict[str, Any] = dict(model.settings)
    options |= {name: list(labels) for name, labels in labels_of(options, model.table).items()}
    options |= {what: list(table.names) for what, table in model.regressors.items()}
    return {name: x for name, x in options.items() if name in MODEL_OPTIONS and x}


class Writer:
    """Writes calls with the draft's whole model and the seed. `given` are the user's options."""

    def __init__(self, draft: Draft, given: Mapping[str, Any]) -> None:
        self.draft, self.given = draft, given
        self.gaps = {"gaps": given["gaps"]} if given.get("gaps") else {}
        self.model = typed(draft.model) | self.gaps
        self.statistic = {} if draft.statistic == "trace" else {"statistic": draft.statistic}
        core: Mapping[str, Any] = draft.bootstrap.core
        # Under automatic replications the samples for the bias have another default.
        automatic = is_auto(core.get("replications"))
        self.bootstrap = {
            name: core[name]
            for name, row in BOOTSTRAP_OPTIONS.items()
            if name in core
            and (core[name] != row.default or (automatic and name == "bias_replications"))
        }

    def python(self, function: str, options: Mapping[str, Any], data: str = "data") -> str:
        named = [what for what in REGRESSORS if column_names(self.given.get(what))]
        if data == "data" and any(what not in options for what in named):
            data = f"data[{self.draft.model.table.names!r}]"
        values = {
            name: name if name in REGRESSORS and name not in named else repr(value)
            for name, value in options.items()
        }
        return f"cb.{function}({', '.join([data, *map('='.join, values.items())])})"

    def _call(self, purpose: str, method: str, options: dict[str, Any]) -> Call:
        python = self.python(method, options)
        return {"purpose": purpose, "python": python, "method": method, "options": options}

    def rank_test(self, purpose: str, **changes: Any) -> Call:
        options = self.statistic | self.model | changes | self.bootstrap
        needed = {
            name: value
            for name, value in options.items()
            if value != (OPTIONS[name].default if name in OPTIONS else None)
        }
        return self._call(purpose, "rank_test", needed)

    def sensitivity(self, purpose: str) -> Call:
        options = self.rank_test("")["options"]
        return self._call(purpose, "sensitivity", options)

    def analyze(self, purpose: str, **changes: Any) -> Call:
        """A break that the data chose is left to be found again, or it would pass for known."""
        options = {name: None for name in self.given if name in MODEL_OPTIONS} | self.model
        if "breaks" in self.draft.free:
            options.pop("breaks", None)
        # None keeps a term out only where the data would otherwise choose it.
        kept = ("seasons", "outliers", "breaks", "weighting")
        options = {name: x for name, x in options.items() if x is not None or name in kept}
        if options.get("lags") == "auto":
            del options["lags"]
        if "weighting" not in self.given:
            options.pop("weighting", None)
        if self.given.get("statistic"):
            options["statistic"] = self.given["statistic"]
        return self._call(purpose, "analyze", options | changes | self.bootstrap)

    def _draws(self, function: Callable[..., Any]) -> dict[str, Any]:
        """The seed, and the level and the number of draws if the user set them."""
        shared = ("replications", "level", "seed")
        taken = [name for name in shared if name in rows_taken_by(function)]
        return {name: x for name, x in self.bootstrap.items() if name in taken and not is_auto(x)}

    def takes_the_terms(self, function: Callable[..., Any]) -> bool:
        return all(name in rows_taken_by(function) for name in _ESSENTIAL if name in self.model)

    def other_test(self, purpose: str, function: Callable[..., Any], **own: Any) -> Call:
        """A test with as much of the model as it takes. It chooses its own lags."""
        rows = rows_taken_by(function)
        options = {name: x for name, x in self.model.items() if name in rows and "lags" not in name}
        if (case := options.get("deterministic")) and case not in rows["deterministic"].choices:
            options["deterministic"] = UNRESTRICTED[case]
        return self._call(purpose, function.__name__, options | own | self._draws(function))

    def of_the_fit(
        self, purpose: str, function: Callable[..., Any], python: str, **model: Any
    ) -> Call:
        """In `python`, a call on the result, `{}` stands for the options of the draws."""
        draws = self._draws(function)
        options = self.model | model | draws
        if isinstance(options["lags"], int):
            options.pop("max_lags", None)
        python = python.format(", ".join(f"{name}={x!r}" for name, x in draws.items()))
        method = function.__name__
        return {"purpose": purpose, "python": python, "method": method, "options": options}
