"""Every name that a user's program may rely on, as lists of words by where they belong."""

import dataclasses
import inspect
import re
import typing

import cointboot as cb
import pandas as pd

from released import command


def members(kind):
    """The public fields and methods of a class, less those of a built-in or pandas base."""
    fields = [field.name for field in dataclasses.fields(kind)] if _is_record(kind) else []
    inherited = dir(pd.DataFrame if issubclass(kind, pd.DataFrame) else Exception)
    names = {*fields, *dir(kind)} - set(() if _is_record(kind) else inherited)
    return sorted(name for name in names if not name.startswith("_"))


def _is_record(kind):
    return dataclasses.is_dataclass(kind)


def _parameters(function):
    """Each keyword; `0:data` for a place among the arguments; `step=` if it may be left out."""
    words = []
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        name = parameter.name
        if parameter.kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(typing.get_type_hints(function).get(name)):
                words += [word for key in options.__annotations__ for word in (key, f"{key}=")]
        elif name != "self" and not name.startswith("_"):
            words.append(name)
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                words.append(f"{at}:{name}")
            if parameter.default is not parameter.empty:
                words.append(f"{name}=")
    return sorted(words)


def _flags(subcommand):
    lines = re.findall(r"^  (-.*?)(?:  |$)", command.output(f"{subcommand} --help"), re.MULTILINE)
    return sorted(re.findall(r"(?<![\w-])--?[a-z][\w-]*", " ".join(lines)))


def surface(subcommands):
    found = {"cointboot": sorted(cb.__all__), "cointboot --help": _flags("")}
    for name in cb.__all__:
        item = getattr(cb, name)
        if inspect.isclass(item):
            found[name] = members(item)
            found[f"{name} bases"] = sorted(
                base.__name__
                for base in item.__mro__[1:-1]
                if base.__module__ == "builtins" or base.__name__ in cb.__all__
            )
            for member in found[name]:
                if inspect.isroutine(method := getattr(item, member, None)):
                    found[f"{name}.{member}()"] = _parameters(method)
        elif callable(item):
            found[f"{name}()"] = _parameters(item)
    found["Process()"] = _parameters(cb.Process)
    names = dict.fromkeys(name.split()[0] for name in subcommands)
    return found | {f"cointboot {name} --help": _flags(name) for name in names}
