"""The command's grammar. A subcommand's flags come from its function's signature."""

from __future__ import annotations

import argparse
import csv
import inspect
import typing
from collections.abc import Callable
from typing import Any, NoReturn

import cointboot as cb

COMMANDS: dict[str, tuple[Callable[..., Any], str]] = {
    "analyze": (cb.analyze, "run the usual sequence of tests, and say what they come to"),
    "rank": (cb.rank_test, "choose the cointegration rank"),
    "lags": (cb.select_lags, "compare lag orders by AIC, BIC and HQ"),
    "vecm": (cb.vecm, "fit the error-correction model at a given rank"),
    "restrict": (cb.restriction_test, "test restrictions on the relations and the adjustment"),
    "variables": (cb.variable_tests, "test each series: exclusion, stationarity, exogeneity"),
    "combine": (cb.combined_test, "one verdict from several tests of no cointegration"),
    "fractional": (cb.fractional_test, "test no cointegration among long-memory series"),
    "shin": (cb.shin_test, "test full cointegration among long-memory series"),
    "screen": (cb.screen, "test many pairs or groups, at a set false discovery rate"),
}
EXAMPLES = {"danish": cb.datasets.danish, "us_macro": cb.datasets.us_macro}


def names(text: str) -> list[str]:
    """A list separated by commas, in which a name that holds a comma stands in double quotes."""
    return [name.strip() for name in next(csv.reader([" ".join(text.split())]), [])]


def _word(text: str) -> str | None:
    return None if text.lower() == "none" else text


def _lags(text: str) -> int | str:
    return int(text) if text.removeprefix("-").isdecimal() else text.lower()


def _listed(kind: Callable[[str], Any], text: str, expected: str) -> list[Any]:
    try:
        return [kind(item) for item in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}") from None


def _integers(text: str) -> list[int]:
    return _listed(int, text, "whole numbers such as 0,1")


def _orders(text: str) -> float | list[float]:
    orders = _listed(float, text, "a number, or one for each series")
    return orders if len(orders) > 1 else orders[0]


def _arfima(text: str) -> str | list[int]:
    return "bic" if text.lower() == "bic" else _listed(int, text, "orders such as 1,0, or bic")


def _delimiter(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)


def _value(kind: Callable[[str], Any], metavar: str, text: str, **more: Any) -> dict[str, Any]:
    return {"type": kind, "metavar": metavar, "help": text, **more}


def _switch(text: str) -> dict[str, Any]:
    return {"action": argparse.BooleanOptionalAction, "help": text}


# The functions check the values, so that the command and Python refuse the same things.
FLAGS: dict[str, dict[str, dict[str, Any]]] = {
    "test": {
        "statistic": _value(str, "NAME", "trace (default) or max_eigenvalue"),
        "ranks": _value(_integers, "R,R", "the null ranks to test (default: all)"),
        "rank": _value(int, "R", "the cointegration rank (required)"),
        "normalize": _value(names, "A,B", "a series for each relation (default: the first)"),
        "beta": _value(str, "TEXT", "equations that every vector obeys: 'lrm + lry = 0; ibo = 0'"),
        "vectors": _value(
            str,
            "TEXT",
            "equations for one vector each; the rest are free",
            nargs="+",
            action="extend",
        ),
        "alpha": _value(str, "TEXT", "equations on the adjustment: 'ibo = 0' is weak exogeneity"),
        "tests": _value(
            names,
            "A,B",
            "any of engle_granger, phillips_ouliaris, trace, max_eigenvalue (the default four), "
            "banerjee, boswijk",
        ),
        "dependent": _value(str, "NAME", "the left-hand series (default: the first)"),
        "d": _value(
            _orders, "D[,D]", "the order of integration, or one a series (default: estimated)"
        ),
        "arfima": _value(_arfima, "P,Q", "the ARMA orders for estimating d (default: 0,0), or bic"),
        "leads_lags": _value(int, "N", "leads and lags in the null model (default: 2)"),
        "method": _value(str, "NAME", "how samples are drawn: ecm (default) or regression"),
        "max_adjustment": _value(float, "X", "the cap on the ecm's adjustment (default: -0.5)"),
        "bandwidth": _value(int, "N", "autocovariances in the long-run variance"),
        "size": _value(int, "N", "test all groups of so many series (default: 2)"),
        "groups": _value(names, "A,B", "test only these groups", nargs="+", action="extend"),
    },
    "model": {
        "lags": _value(
            _lags,
            "K",
            "the VAR order in levels, or bic (the default but in analyze and screen), aic, hq",
        ),
        "max_lags": _value(int, "K", "the largest order that a criterion tries"),
        "deterministic": _value(
            str,
            "CASE",
            "constant (default), none, trend; for system tests also restricted_constant, "
            "restricted_trend",
        ),
        "seasons": _value(int, "N", "the period of centred seasonal dummies"),
        "exog": _value(names, "A,B", "columns to hold fixed, outside the relations"),
        "restricted_exog": _value(names, "A,B", "columns to hold fixed, inside the relations"),
    },
    "bootstrap": {
        "bootstrap": _value(_word, "SCHEME", "wild, wild_normal, wild_mammen, iid, gaussian, none"),
        "replications": _value(int, "N", "the number of bootstrap samples"),
        "level": _value(float, "P", "the significance level (default: 0.05)"),
        "seed": _value(int, "N", "repeats a run (default: drawn and reported)"),
        "refinement": _value(_word, "KIND", "fast_double, fast_double_2, double, none"),
        "leverage": _switch("leverage-adjusted residuals"),
        "bias_correction": _value(_word, "KIND", "full, switching, shrink, none"),
        "bias_replications": _value(int, "N", "samples for the bias correction"),
        "correct_alpha": _switch("correct the bias of alpha too"),
        "short_run": _value(str, "KIND", "restricted (default) or unrestricted"),
        "start": _value(str, "KIND", "data (default) or zero"),
        "on_explosive": _value(str, "ACTION", "note (default) or raise"),
    },
    "running": {
        "threads": _value(int, "N", "default: all cores"),
        "progress": _switch("a progress bar (default: on long runs in a terminal)"),
    },
}
READING = {
    "sheet": _value(str, "NAME", "the Excel sheet"),
    "header": _value(int, "LINE", "the line with the names; 0 for none"),
    "delimiter": _value(_delimiter, "CHAR", "one character, tab or space"),
    "decimal": _value(str, "MARK", "the decimal mark: . or ,"),
    "encoding": _value(str, "NAME", "such as cp1250"),
    "missing": _value(str, "CODE", "a code for a missing value; may be repeated", action="append"),
    "date_order": _value(str, "ORDER", "dmy, mdy or ymd"),
    "dates": _value(names, "A,B", "the column or columns that date the rows"),
}


def options_of(function: Callable[..., Any]) -> dict[str, bool]:
    """The function's options after the data, and whether each is required."""
    options: dict[str, bool] = {}
    for parameter in list(inspect.signature(function).parameters.values())[1:]:
        if parameter.kind is parameter.VAR_KEYWORD:
            (keys,) = typing.get_args(typing.get_type_hints(function)[parameter.name])
            options |= dict.fromkeys(keys.__annotations__, False)
        elif parameter.name != "executor":
            options[parameter.name] = parameter.default is parameter.empty
    return options


class _Once(argparse.Action):
    """Stores a value. argparse would let a repeated flag replace it in silence."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if flag and hasattr(namespace, self.dest):
            parser.error(f"{flag} is given twice; give it once, with all its values")
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        raise cb.InputError(f"{message}; see '{self.prog} --help'")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="cointboot",
        description="Bootstrap cointegration tests on a CSV, Excel, Stata or Parquet file.",
        epilog="Try: cointboot rank --example danish --columns lrm,lry,ibo,ide",
    )
    top.add_argument("--version", action="version", version=f"cointboot {cb.__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (function, purpose) in COMMANDS.items():
        # Flags that are not given stay absent, which leaves every default to the function.
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage="%(prog)s (FILE | --example NAME) [flags]",
            prog=f"cointboot {name}",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        _add_data(command)
        options = options_of(function)
        for title, flags in FLAGS.items():
            group = command.add_argument_group(title)
            for option, settings in flags.items():
                if option in options:
                    group.add_argument(_flag(option), required=options[option], **settings)
        _add_output(command)
        _add_reading(command)
    return top


def _add_data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("data").add_argument
    add("file", nargs="?", default=None, metavar="FILE", help="a table; - for standard input")
    add("--example", choices=EXAMPLES, help="a data set that comes with cointboot")
    add("--columns", **_value(names, "A,B", "the series, in order (default: all)"))
    add("--log", **_value(str, "A,B", "take logs of these, or of all", nargs="?", const=True))
    add("--from", **_value(str, "DATE", "the first row to use"))
    add("--to", **_value(str, "DATE", "the last row to use"))


def _add_output(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("output")
    printed = group.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print JSON")
    printed.add_argument("--latex", action="store_true", help="print a LaTeX table")
    group.add_argument("--report", metavar="FILE.html", help="also write a page with plots")


def _add_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading (only needed where a file is ambiguous)")
    for option, settings in READING.items():
        group.add_argument(_flag(option), **settings)
    group.add_argument("--no-dates", action="store_true", help="take the rows in the file's order")
