"""The `nightflow` command."""

import importlib
import importlib.util
import sys

import typer

from flows.cli.console import err
from pipeline.errors import NightflowError

NAMES = "init demo run ell status query inspect backfill serve step-test n1-test pressure-plan size-prv calibrate locate"
app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.callback()(lambda: None)
for name in NAMES.split():
    module = name.replace("-", "_")
    if (sys.argv[1:2] == [name] or sys.argv[1:2] not in [[n] for n in NAMES.split()]) and importlib.util.find_spec(f"flows.cli.{module}"):
        app.command(name)(getattr(importlib.import_module(f"flows.cli.{module}"), module))


def main() -> None:
    try:
        app()
    except NightflowError as error:
        err.print(f"Error: {error}")
        sys.exit(error.exit_status)
