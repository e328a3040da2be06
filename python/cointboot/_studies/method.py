"""What a row of `cointboot._registry` says of a method."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cointboot._fit.vecm import vecm
from cointboot._input.options import Option
from cointboot._input.signatures import rows_taken_by
from cointboot._input.text import Flag, Switch
from cointboot._output.result import Result

# Among the p-values of a run, the entry that holds the rank which the test chose.
CHOSEN_RANK = "chosen"


def options_of(function: Callable[..., Any]) -> dict[str, bool]:
    """The function's options after the data, and whether each is required."""
    options: dict[str, bool] = {}
    for parameter in list(inspect.signature(function).parameters.values())[1:]:
        if parameter.name != "executor":
            # Only a fit brings a rank of its own, and a method is run on data.
            required = parameter.default is parameter.empty or parameter.name == "rank"
            options[parameter.name] = required
    return options


@dataclass(frozen=True)
class Command:
    """A subcommand. `flags` are those of the method's own options; the shared ones need no entry.

    `view` makes a result of what the function returns, the data and the options, if it needs to.
    """

    name: str
    help: str
    flags: Mapping[str, Flag | Switch] = field(default_factory=dict)
    view: Callable[[Any, Any, Mapping[str, Any]], Result] | None = None


@dataclass(frozen=True)
class Study:
    """How `study` runs a test.

    `pvalues` reads the p-values of a result by name, the one that decides first. `from_fit` names
    the options that a fitted process supplies beside its deterministic case, and `cases` replaces
    the cases that the test does not take. `shortcut`, if given, is called in place of the
    function, and `pvalues` reads what it returns. `null_rank` gives, by a p-value's name, the
    highest cointegration rank that its null allows, if that is what it tests.
    """

    pvalues: Callable[[Any], dict[str, float]]
    from_fit: tuple[str, ...] = ()
    cases: Mapping[str, str] = field(default_factory=dict)
    shortcut: Callable[..., Any] | None = None
    null_rank: Callable[[str], int] | None = None


@dataclass(frozen=True)
class Method:
    """A function of data and options."""

    function: Callable[..., Any]
    command: Command | None = None
    study: Study | None = None

    @property
    def name(self) -> str:
        return self.function.__name__

    def options(self) -> dict[str, bool]:
        """The options of `run`, and whether each is required."""
        return options_of(self.function)

    def shared_options(self) -> dict[str, Option]:
        """Those of the options that have a row in the table of options."""
        return rows_taken_by(self.function)

    def run(self, data: Any, **options: Any) -> Any:
        return self.function(data, **options)


@dataclass(frozen=True)
class FitMethod(Method):
    """A method of a fit: `fitter` fits the model, and then the method is called.

    An option goes to each of the two that takes it. Where one name has two meanings, `renamed`
    gives the method's parameter another: ``{"lags": "horizon"}``.
    """

    renamed: Mapping[str, str] = field(default_factory=dict)
    fitter: Callable[..., Any] = vecm

    @property
    def name(self) -> str:
        own = self.function.__name__
        return own if self.fitter is vecm else f"{self.fitter.__name__}_{own}"

    def options(self) -> dict[str, bool]:
        own = options_of(self.function)
        return options_of(self.fitter) | {self.renamed.get(name, name): own[name] for name in own}

    def shared_options(self) -> dict[str, Option]:
        own = rows_taken_by(self.function)
        return rows_taken_by(self.fitter) | {
            self.renamed.get(name, name): own[name] for name in own
        }

    def run(self, data: Any, **options: Any) -> Any:
        model = options_of(self.fitter)
        parameters = {self.renamed.get(name, name): name for name in options_of(self.function)}
        # What neither takes goes to the fitter, which refuses it.
        for_fit = {key: x for key, x in options.items() if key in model or key not in parameters}
        for_method = {parameters[key]: x for key, x in options.items() if key in parameters}
        return self.function(self.fitter(data, **for_fit), **for_method)
