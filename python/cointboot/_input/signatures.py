"""Gives a function that takes `**options` its checks, its full signature and its docstring."""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast, get_args

from cointboot._input import checks
from cointboot._input.foreign_names import check_arguments
from cointboot._input.options import Option, rows_of
from cointboot._input.reminders import with_reminders

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, repr=False)
class Rule:
    """Stands in a signature for a default that depends on the data. To pass it is to pass none."""

    text: str

    def __repr__(self) -> str:
        return f"<{self.text}>"


def takes_options(**changes: Mapping[str, Any]) -> Callable[[Function], Function]:
    """Decorates a public function whose last parameter is `**options: Unpack[SomeOptions]`.

    The function receives only the options that were given, with their values checked. `changes`
    has, by option, the fields of its row that differ here, such as ``{"default": 99}``.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function, eval_str=True)
        *own, rest = signature.parameters.values()
        [group] = get_args(rest.annotation)
        rows = rows_of(group)
        for name, change in changes.items():
            rows[name] = replace(rows[name], **change)
        positional = [each.name for each in own if each.kind is not each.KEYWORD_ONLY]
        keywords = {each.name for each in own} - {"self"} | set(rows)

        @functools.wraps(function)
        def call(*arguments: Any, **given: Any) -> Any:
            check_arguments(function.__name__, positional, arguments)
            checks.known_options(given, keywords, function.__name__)
            given = checked(given, rows)
            return with_reminders(function(*arguments, **given), given)

        parameters = [*own, *map(_parameter, rows.values())]
        text, *last = re.split(
            r"\n(?=\n(?:References|Examples)\n-)", inspect.getdoc(function) or ""
        )
        call.__doc__ = "\n".join(
            [text, "", "Other Parameters", "----------------"]
            + [*map(_description, rows.values()), *last]
        )
        vars(call).update(__signature__=signature.replace(parameters=parameters), _rows=rows)
        return cast(Function, call)

    return decorate


def rows_taken_by(function: Callable[..., Any]) -> dict[str, Option]:
    """The rows of the table as they hold for a function. Its own parameters have none."""
    return dict(getattr(function, "_rows", {}))


def checked(given: Mapping[str, Any], rows: Mapping[str, Option]) -> dict[str, Any]:
    """`given`, with every value that has a row checked."""
    values = {}
    for name, value in given.items():
        if name not in rows:
            values[name] = value
        elif not (isinstance(value, Rule) and value == rows[name].default):
            values[name] = rows[name].checked(value)
    return values


def _parameter(row: Option) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(row.name, kind, default=row.default, annotation=row.annotation)


def _description(row: Option) -> str:
    lines = [f"{row.name} : default {row.default!r}", f"    {row.meaning}"]
    if row.choices:
        lines.append("")
        lines += [f"    - ``{value!r}``: {meaning}" for value, meaning in row.choices.items()]
    return "\n".join(lines)
