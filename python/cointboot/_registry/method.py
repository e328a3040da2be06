"""What a row of the registry says of a method."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from operator import methodcaller
from typing import Any, TypeVar

import pandas as pd

from cointboot._errors import InputError
from cointboot._fit.vecm import VecmResult, vecm
from cointboot._input.data import as_table
from cointboot._input.holdout import rows_held_back
from cointboot._input.options import Option
from cointboot._input.signatures import rows_taken_by
from cointboot._output.result import Result
from cointboot._registry.flags import Flag, Switch

Item = TypeVar("Item")
_ZEROS = ("impact", "long_run", "transitory", "names")


@cache
def _parameters_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The function's parameters after the data, less the executor, which no command can give."""
    _, *rest = inspect.signature(function).parameters.values()
    return {parameter.name: parameter for parameter in rest if parameter.name != "executor"}


@dataclass(frozen=True)
class Command:
    """A subcommand. `flags` needs no entry for a shared option, nor for one in `COMMON_FLAGS`.

    `view` makes a result of what the function returns, the data and the options, if it needs to.
    """

    name: str
    help: str
    flags: Mapping[str, Flag | Switch] = field(default_factory=dict)
    view: Callable[[Any, Any, Mapping[str, Any]], Result] | None = None


@dataclass(frozen=True)
class Study:
    """How `study` runs a test.

    `pvalues` reads the p-values of a result by name; by default they follow from its table of
    tests. `shortcut`, if given, is called in place of the function, and `pvalues` reads what the
    shortcut returns. A test of the cointegration rank has `null_rank`, which gives the highest rank
    that the null of a named p-value allows.
    """

    pvalues: Callable[[Any], dict[str, float]] = methodcaller("_named_pvalues")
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

    def options(self) -> dict[str, inspect.Parameter]:
        """The options of `run`."""
        return _parameters_of(self.function)

    @property
    def takes_panel(self) -> bool:
        return "unit" in self.options()

    def required(self) -> list[str]:
        """Only a fit brings a rank of its own, and `run` takes data."""
        return [
            name for name, x in self.options().items() if x.default is x.empty or name == "rank"
        ]

    def shared_options(self) -> dict[str, Option]:
        """The options that have a row in the table of options."""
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

    def _of_both(self, read: Callable[[Callable[..., Any]], dict[str, Item]]) -> dict[str, Item]:
        own = {self.renamed.get(name, name): item for name, item in read(self.function).items()}
        return read(self.fitter) | own

    def options(self) -> dict[str, inspect.Parameter]:
        return self._of_both(_parameters_of)

    def shared_options(self) -> dict[str, Option]:
        return self._of_both(rows_taken_by)

    def run(self, data: Any, **options: Any) -> Any:
        model = _parameters_of(self.fitter)
        parameters = {self.renamed.get(name, name): name for name in _parameters_of(self.function)}
        # What neither takes goes to the fitter, which refuses it.
        for_fit = {key: x for key, x in options.items() if key in model or key not in parameters}
        for_method = {parameters[key]: x for key, x in options.items() if key in parameters}
        return self.function(self.fitter(data, **for_fit), **for_method)


@dataclass(frozen=True)
class ShockMethod(FitMethod):
    """A method that takes `shocks`. Given zeros among the options, it gets those they identify."""

    def options(self) -> dict[str, inspect.Parameter]:
        return super().options() | {
            name: _parameters_of(VecmResult.identify)[name] for name in _ZEROS
        }

    def run(self, data: Any, **options: Any) -> Any:
        if not (zeros := {name: options.pop(name) for name in _ZEROS if name in options}):
            return super().run(data, **options)
        if "shocks" in options:
            raise InputError("zeros identify shocks of their own; drop the zeros, or shocks")
        model = {name: x for name, x in options.items() if name in _parameters_of(self.fitter)}
        structure = self.fitter(data, **model).identify(bootstrap=None, **zeros)
        return super().run(data, shocks=structure, **options)


@dataclass(frozen=True)
class HoldoutMethod(FitMethod):
    """The fit leaves out the rows that the option `holdout` names, and the method gets them."""

    def run(self, data: Any, **options: Any) -> Any:
        if (holdout := options.pop("holdout", None)) is None:
            return super().run(data, **options)
        if not isinstance(data, pd.DataFrame):
            table = as_table(data, "data", "y")
            data = pd.DataFrame(table.values, table.index, list(table.names))
        first = len(data) - rows_held_back(holdout, data.index)
        later = pd.concat([data, options.get("restricted_exog")], axis=1).iloc[first:]
        return super().run(data.iloc[:first], holdout=later, **options)
