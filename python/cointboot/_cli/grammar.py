"""The command's grammar. Subcommands come from the registry, and their flags from their options."""

from __future__ import annotations

import argparse
from collections.abc import Collection
from typing import Any, NoReturn

from cointboot import datasets
from cointboot._cli.option_flags import GROUPS, flags_of
from cointboot._core import __version__
from cointboot._errors import InputError
from cointboot._registry import COMMANDS
from cointboot._registry.flags import Flag, Switch, names
from cointboot._registry.method import Command, Method

EXAMPLES = {"danish": datasets.danish, "us_macro": datasets.us_macro, "capital": datasets.capital}


def _delimiter(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)


READING = {
    "field": Flag(str, "NAME", "the label that the series share, such as Close"),
    "sheet": Flag(str, "NAME", "the Excel sheet, or the object in an R file"),
    "header": Flag(int, "LINE", "the line with the names; 0 for none"),
    "delimiter": Flag(_delimiter, "CHAR", "one character, tab or space"),
    "decimal": Flag(str, "MARK", "the decimal mark: . or ,"),
    "encoding": Flag(str, "NAME", "such as cp1250"),
    "missing": Flag(str, "CODE", "a code for a missing value; may be repeated"),
    "date_order": Flag(str, "ORDER", "dmy, mdy or ymd, for the file and for the dates in flags"),
    "dates": Flag(names, "A,B", "the column or columns that date the rows"),
}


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
        raise InputError(f"{message}; see '{self.prog} --help'")


def flag_name(name: str) -> str:
    return "--" + name.replace("_", "-")


def _settings(flag: Flag | Switch) -> dict[str, Any]:
    meaning = flag.help.replace("%", "%%")  # argparse takes help for a format
    if isinstance(flag, Switch):
        return {"action": argparse.BooleanOptionalAction, "help": meaning}
    settings = {"type": flag.parse, "metavar": flag.metavar, "help": meaning}
    if flag.many:
        settings |= {"nargs": "+", "action": "extend"}
    return settings


def parser(arguments: Collection[str]) -> argparse.ArgumentParser:
    """Only a subcommand among the `arguments` gets its flags: adding them all is slow."""
    top = _Parser(
        prog="cointboot",
        description="Bootstrap cointegration tests on a CSV, Excel, Stata or Parquet file.",
        epilog="Try: cointboot rank --example danish --columns lrm,lry,ibo,ide",
    )
    top.add_argument("--version", action="version", version=f"cointboot {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (method, row) in COMMANDS.items():
        # Flags that are not given stay absent, which leaves every default to the function.
        command = commands.add_parser(
            name,
            help=row.help,
            description=f"{row.help[0].upper()}{row.help[1:]}.",
            usage="%(prog)s (FILE... | --example NAME) [flags]",
            prog=f"cointboot {name}",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        if name in arguments:
            _add_data(command)
            _add_options(command, method, row)
            _add_output(command)
            _add_reading(command)
    return top


def _add_data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("data").add_argument
    add(
        "file",
        nargs="*",
        default=[],
        metavar="FILE",
        help="a table, or several to join on their dates; - for standard input",
    )
    add("--example", choices=EXAMPLES, help="a data set that comes with cointboot")
    add("--columns", type=names, metavar="A,B", help="the series, in order (default: all)")
    add("--log", nargs="?", const=True, metavar="A,B", help="take logs of these, or of all")
    add("--from", metavar="DATE", help="the first row to use")
    add("--to", metavar="DATE", help="the last row to use")


def _add_options(command: argparse.ArgumentParser, method: Method, row: Command) -> None:
    """The functions check the values, so that the command and Python refuse the same things."""
    groups = {title: command.add_argument_group(title) for title in ["test", *GROUPS]}
    titles = {name: title for title, options in GROUPS.items() for name in options}
    required = method.required()
    for name, flag in flags_of(method, row).items():
        group = groups[titles.get(name, "test")]
        group.add_argument(flag_name(name), required=name in required, **_settings(flag))


def _add_output(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("output")
    printed = group.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print JSON")
    printed.add_argument("--latex", action="store_true", help="print a LaTeX table")
    printed.add_argument("--markdown", action="store_true", help="print Markdown")
    group.add_argument("--excel", metavar="FILE.xlsx", help="also write a workbook")
    group.add_argument("--digits", type=int, metavar="N", help="the decimals in those three")
    group.add_argument("--stars", action="store_true", help="mark small p-values there")
    group.add_argument("--caption", metavar="TEXT", help="their title")
    group.add_argument("--booktabs", action="store_true", help="use booktabs' rules in LaTeX")
    group.add_argument("--label", metavar="KEY", help="the LaTeX table's label")
    group.add_argument("--report", metavar="FILE.html", help="also write a page with plots")


def _add_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading (only needed where a file is ambiguous)")
    for option, flag in READING.items():
        action = "append" if option == "missing" else _Once
        group.add_argument(flag_name(option), action=action, **_settings(flag))
    group.add_argument("--no-dates", action="store_true", help="take the rows in the file's order")
