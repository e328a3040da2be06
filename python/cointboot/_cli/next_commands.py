"""The next steps of an analysis as commands, on the same rows and columns of the same files."""

from __future__ import annotations

import csv
import io
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cointboot._cli.grammar import READING, flag_name
from cointboot._input.prepared import REGRESSORS
from cointboot._registry import METHODS
from cointboot._registry.flags import names
from cointboot._studies.analysis.calls import COMMENT, MOST_STEPS, Call
from cointboot._studies.analysis.result import AnalysisResult

_DATA_FLAGS = ("example", "columns", "log", "from", "to", *READING, "no_dates")


def _as_typed(value: Any) -> str:
    if isinstance(value, list):
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(value)
        return line.getvalue()
    return "none" if value is None else {"\t": "tab", " ": "space"}.get(value, str(value))


def _words(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, bool):
            yield flag_name(name if value else f"no_{name}")
            continue
        flag = flag_name(name)
        for text in map(_as_typed, value if name == "missing" else [value]):
            yield from [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def _command(call: Call, given: Mapping[str, Any], series: list[str]) -> str | None:
    command = METHODS[call["method"]].command if call["method"] else None
    if command is None:
        return None
    source = {name: given[name] for name in _DATA_FLAGS if name in given}
    if "example" in source and not {"from", "to"} & set(source):
        source.pop("date_order", None)
    # Regressors that this command does not take must not be read as series.
    if any(role in given and role not in call["options"] for role in REGRESSORS):
        source.setdefault("columns", series)
        if isinstance(source.get("log"), str):
            kept = [*series, *(x for role in REGRESSORS for x in call["options"].get(role, []))]
            if logged := [name for name in names(source.pop("log")) if name in kept]:
                source["log"] = logged
    words = [*given["file"], *_words(source), *_words(call["options"])]
    return shlex.join(["cointboot", command.name, *words])


def with_commands(result: AnalysisResult, given: Mapping[str, Any]) -> AnalysisResult:
    """`given` has the parsed arguments of the command that made the result."""
    series, (repeat, *calls) = list(result.rank_test.series), result._calls
    commands = [(_command(call, given, series), call["purpose"]) for call in calls]
    steps = [f"{command}{COMMENT}{purpose}" for command, purpose in commands if command]
    return replace(
        result, command=_command(repeat, given, series), next_steps=tuple(steps[:MOST_STEPS])
    )
