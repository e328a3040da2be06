"""Checks of single options, with errors that offer the nearest valid form."""

from __future__ import annotations

import difflib
import numbers
import sys
from collections.abc import Collection, Mapping
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cointboot._core import MAX_PATH_VALUES, MAX_REPLICATIONS
from cointboot._errors import InputError
from cointboot._input.foreign_names import option_hint

_LARGEST = 2**63 - 1
_MOST_ENTRIES = 10_000


def suggestion(word: object, valid: Collection[str]) -> str:
    """'did you mean ...? ' for the nearest valid word, or nothing."""
    nearest = difflib.get_close_matches(str(word).lower(), valid, n=1)
    return f"did you mean {nearest[0]!r}? " if nearest else ""


def known_options(given: Collection[str], valid: Collection[str], function: str) -> None:
    for name in given:
        if name not in valid:
            hint = option_hint(name, valid) or suggestion(name, valid)
            raise InputError(
                f"{function} has no option {name!r}; {hint}It takes {', '.join(sorted(valid))}"
            )


def choice(
    name: str,
    value: Any,
    valid: Collection[str | None],
    foreign: Mapping[str, str] | None = None,
) -> Any:
    """`value`, if it is among `valid`. `foreign` translates other packages' spellings."""
    if (value is None or isinstance(value, str)) and value in valid:
        return value
    words = [word for word in valid if word is not None]
    hint = suggestion((foreign or {}).get(str(value), value), words)
    raise InputError(f"{name} is {value!r}; {hint}Use one of {', '.join(map(repr, valid))}")


def integer(name: str, value: Any, least: int, hint: str = "") -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; use a whole number, at least {least}{hint}")
    # Anything this large is past a limit, and is refused where that limit is checked.
    return min(int(value), _LARGEST)


def samples(name: str, value: Any, least: int = 1) -> int:
    """A number of bootstrap or Monte Carlo samples."""
    if integer(name, value, least) > MAX_REPLICATIONS:
        raise InputError(f"{name} is past the limit of {MAX_REPLICATIONS}; use fewer")
    return int(value)


def path_length(name: str, steps: int, series: int) -> None:
    """Refuses a path that the core would, before anything is built for it."""
    if steps > (most := MAX_PATH_VALUES // series**2):
        raise InputError(f"{name} is past the limit of {most} for {series} series; use fewer")


def number(name: str, value: Any) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not abs(value) <= sys.float_info.max:
        raise InputError(f"{name} is {value!r}; use a finite number")
    return float(value)


def probability(name: str, value: Any) -> float:
    if not 0 < number(name, value) < 1:
        raise InputError(f"{name} is {value!r}; give a probability between 0 and 1, such as 0.05")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}; use True or False")
    return bool(value)


def listed(name: str, value: Any) -> list[Any]:
    """The entries of a list or the like. A list longer than any option needs is refused."""
    if isinstance(value, str | bytes) or not np.iterable(value):
        raise InputError(f"{name} is {value!r}; give a list")
    entries = list(islice(value, _MOST_ENTRIES + 1))
    if len(entries) > _MOST_ENTRIES:
        raise InputError(f"{name} is past the limit of {_MOST_ENTRIES} entries; use fewer")
    return entries


def one_or_many(name: str, value: Any) -> list[Any]:
    """A list, of which a single entry may stand alone."""
    if isinstance(value, str | bytes) or not np.iterable(value):
        return [value]
    return listed(name, value)


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def reals(value: Any) -> NDArray[np.float64] | None:
    """`value` as an array of real numbers, or None if it is anything else."""
    try:
        if isinstance(value, range) and len(value) > MAX_REPLICATIONS or np.iscomplexobj(value):
            return None
        return np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None


def seed(value: Any) -> int:
    """The integer seed that repeats a run. Without one, it is drawn."""
    if isinstance(value, np.random.SeedSequence):
        return int(value.generate_state(1, np.uint32)[0])
    if value is None or isinstance(value, np.random.Generator):
        return int(np.random.default_rng(value).integers(2**32))
    integer("seed", value, 0, ", or a NumPy Generator or SeedSequence")
    if value >= 2**64:
        raise InputError(f"seed is {value}; use a whole number below 2**64")
    return int(value)


def column(name: str, value: Any, names: list[str]) -> int:
    """The position of a series, given by its name or, unless the names are numbers, from 0."""
    if str(value) in names:
        return names.index(str(value))
    counts = isinstance(value, numbers.Integral) and not any(map(str.isdecimal, names))
    if counts and 0 <= int(value) < len(names):
        return integer(name, value, 0)
    raise InputError(
        f"{name} is {value!r}; {suggestion(value, names)}The series are {', '.join(names)}"
    )


def columns(name: str, value: Any, names: list[str]) -> list[int]:
    """The positions of the series that `value` names: one, or a list of them."""
    several = np.iterable(value) and not isinstance(value, str)
    return [column(name, each, names) for each in (listed(name, value) if several else [value])]
