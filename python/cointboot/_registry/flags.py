"""Options as they are typed on a command line. The functions check the parsed values."""

from __future__ import annotations

import csv
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    """How an option is typed: `parse` turns a word into its value. `many` takes several words.

    In the help, `{default}` stands for the default in the method's signature.
    """

    parse: Callable[[str], Any]
    metavar: str
    help: str
    many: bool = False


@dataclass(frozen=True)
class Switch:
    """An option that is turned on by `--name` and off by `--no-name`."""

    help: str


def names(text: str) -> list[str]:
    """A list separated by commas, in which a name that holds a comma stands in double quotes."""
    one_line = " ".join(text.split())
    return [name.strip() for name in next(csv.reader([one_line]), [])]


def list_of(kind: Callable[[str], Any], expected: str, *words: str) -> Callable[[str], Any]:
    """The parser of numbers separated by commas, or of one of the `words` in their place."""

    def parse(text: str) -> Any:
        if text.lower() in words:
            return text.lower()
        try:
            return [kind(item) for item in text.split(",")]
        except ValueError:
            raise ArgumentTypeError(f"expected {expected}, not {text!r}") from None

    return parse


def one_or_list_of(kind: Callable[[str], Any], expected: str) -> Callable[[str], Any]:
    """As `list_of`, but a single number is not put in a list."""

    def parse(text: str) -> Any:
        values = list_of(kind, expected)(text)
        return values if len(values) > 1 else values[0]

    return parse


def _shock(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _zero(text: str) -> tuple[str, int | str]:
    series, colon, shock = text.rpartition(":")
    if not colon:
        raise ArgumentTypeError(f"expected a series and a shock such as gdp:2, not {text!r}")
    return series, _shock(shock)


def given_path(text: str) -> tuple[str, Any]:
    """A series and its values, with blanks for free steps; or one value for all steps."""
    series, _, typed = text.rpartition("=")
    try:
        values = [float(item.strip() or "nan") for item in typed.split(",")]
    except ValueError:
        series = ""
    if not series:
        raise ArgumentTypeError(f"expected a series and its path such as rate=5,5,,4, not {text!r}")
    return series, values if len(values) > 1 else values[0]


def _arma_models(text: str) -> Any:
    """Models are separated by slashes, and an empty place leaves its series to the default."""
    orders = list_of(int, "orders such as 1,0, or bic", "bic")
    return [orders(x) if x else None for x in text.split("/")] if "/" in text else orders(text)


# The flags of the parameters that have one meaning in several methods.
COMMON_FLAGS = {
    "rank": Flag(int, "R", "the cointegration rank (required)"),
    "ranks": Flag(
        list_of(int, "whole numbers such as 0,1, or needed", "needed"),
        "R,R",
        "the null ranks to test (default: all), or needed: up to the chosen rank",
    ),
    "normalize": Flag(names, "A,B", "a series for each relation (default: the first)"),
    "beta": Flag(str, "TEXT", "equations that every vector obeys: 'lrm + lry = 0; ibo = 0'"),
    "vectors": Flag(str, "TEXT", "equations for one vector each; the rest are free", many=True),
    "alpha": Flag(
        str, "TEXT", "equations on the adjustment: 'ibo = 0', or for one relation 'ibo[2] = 0'"
    ),
    "dependent": Flag(str, "NAME", "the left-hand series (default: the first)"),
    "unit": Flag(str, "NAME", "the column of the units (default: found)"),
    "time": Flag(str, "NAME", "the column of the dates (default: found)"),
    "bandwidth": Flag(int, "N", "autocovariances in the long-run variance"),
    "steps": Flag(int, "N", "the rows to forecast (default: {default})"),
    "horizon": Flag(int, "N", "the last horizon (default: {default})"),
    "shocks": Flag(str, "NAME", "cholesky (default), unit, generalized or permanent"),
    "impact": Flag(_zero, "SERIES:SHOCK", "the effects that are zero on impact", many=True),
    "long_run": Flag(_zero, "SERIES:SHOCK", "the effects that are zero in the long run", many=True),
    "transitory": Flag(_shock, "SHOCK", "the shocks without any lasting effect", many=True),
    "names": Flag(names, "A,B", "the names of the shocks that zeros identify"),
    "order": Flag(names, "A,B", "the order of the series in recursive shocks"),
    "holdout": Flag(str, "N|DATE", "keep back so many last rows, or those from this date"),
    "coverage": Flag(float, "X", "the coverage of the bounds (default: {default})"),
}
# The flags of the null model in the three tests among long-memory series.
LONG_MEMORY_FLAGS = {
    "d": Flag(
        one_or_list_of(float, "a number, or one for each series"),
        "D[,D]",
        "the order of integration, or one a series (default: estimated)",
    ),
    "arfima": Flag(
        _arma_models,
        "P,Q",
        "the ARMA orders for estimating d (default: 2,0), or bic; or one a series: 0,3/1,0/bic",
    ),
    "leads_lags": Flag(
        one_or_list_of(int, "a whole number, or a pair such as 1,3"),
        "N[,N]",
        "leads and lags in the null model (default: {default}), or each",
    ),
}
