"""The `cointboot` command."""

from __future__ import annotations

import io
import json
import os
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cointboot._cli import grammar, sample
from cointboot._cli.next_commands import with_commands
from cointboot._cli.page import page
from cointboot._errors import CointbootError, InputError
from cointboot._output.excel import checked_path
from cointboot._registry import COMMANDS
from cointboot._studies.analysis import AnalysisResult


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a letter of some name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(arguments or ["--help"])
    except BrokenPipeError:
        # The reader has left (`| head`); without this, Python's last flush complains again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (CointbootError, OSError, MemoryError) as error:
        print(f"cointboot: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("cointboot: interrupted", file=sys.stderr)
        return 130
    return 0


def _run(arguments: list[str]) -> None:
    given = vars(grammar.parser(arguments).parse_args(arguments))
    if not given["file"] and "example" not in given and isinstance(given.get("log"), str):
        given["file"], given["log"] = [given["log"]], True  # `--log data.csv`
    report = _report_path(given["report"]) if "report" in given else None
    workbook = _workbook_path(given) if "excel" in given else None
    style = _style(given, ["digits", "stars", "caption"], ["latex", "markdown", "excel"])
    latex_style = _style(given, ["booktabs", "label"], ["latex"])

    method, command = COMMANDS[given["command"]]
    if method.takes_panel:
        given = sample.for_panel(given)
    options = {name: given[name] for name in method.options() if name in given}
    options |= sample.typed_dates(given)
    series, regressors, notes = sample.load(given)
    if "future_exog" in (takes := method.options()):
        steps = given.get("steps", takes["steps"].default)
        options = sample.coming_regressors(series, regressors, steps) | options
    try:
        result = method.run(series, **(options | regressors))
    except InputError as error:
        # What the reader dropped or assumed is often the cause.
        raise InputError(f"{error} ({' '.join(notes)})" if notes else str(error)) from None
    if command.view:
        result = command.view(result, series, options | regressors)
    if isinstance(result, AnalysisResult):
        result = with_commands(result, given)
    result = replace(result, notes=(*notes, *result.notes))

    if report:
        source = (
            ", ".join(Path(file).name for file in given["file"]) or f"Example: {given['example']}"
        )
        html = page(result, source, shlex.join(["cointboot", *arguments]))
        report.write_text(html, encoding="utf-8", errors="replace")
    if workbook:
        result.to_excel(workbook, **style)
    if "json" in given:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False), flush=True)
    elif "latex" in given:
        print(result.to_latex(**style, **latex_style), flush=True)
    else:
        print(result.to_markdown(**style) if "markdown" in given else result.summary(), flush=True)


def _style(given: dict[str, Any], names: list[str], outputs: list[str]) -> dict[str, Any]:
    """The flags among `names` that are given. They need one of the `outputs`."""
    style = {name: given[name] for name in names if name in given}
    if style and not any(output in given for output in outputs):
        raise InputError(f"--{next(iter(style))} needs --{' or --'.join(outputs)}; add one")
    return style


def _workbook_path(given: dict[str, Any]) -> Path:
    path = checked_path(given["excel"])
    inputs = [Path(file).expanduser() for file in given["file"]]
    if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise InputError("--excel names the file with the data; give another name")
    return path


def _report_path(name: str) -> Path:
    """Checked before the run. The ending keeps `--report data.csv` from destroying the data."""
    path = Path(name).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report writes HTML; give a name that ends in .html, not {name!r}")
    if not path.parent.is_dir():
        raise InputError(f"--report cannot write into {str(path.parent)!r}: no such folder")
    return path
