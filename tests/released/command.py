"""The command, run in this process by way of its public entry."""

import io
import json
import runpy
import shlex
import sys
from contextlib import redirect_stdout
from unittest import mock


def output(line):
    arguments = ["cointboot", *shlex.split(line)]
    with mock.patch.object(sys, "argv", arguments), redirect_stdout(io.StringIO()) as printed:
        try:
            runpy.run_module("cointboot", run_name="__main__")
        except SystemExit as end:
            assert not end.code, f"cointboot {line} ended with status {end.code}"
    return printed.getvalue()


def json_of(name, flags):
    """The name's first word is the subcommand, and any others tell its entries apart."""
    return json.loads(output(f"{name.split()[0]} {flags} --json"))
