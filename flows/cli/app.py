"""The `nightflow` command."""

import errno
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Annotated, NoReturn

import typer
from typer.exceptions import TyperException
from typer.main import get_command

from flows.cli.console import INTERRUPTED, err, words
from flows.cli.help import choose_language, usage_fault, word_help
from pipeline import __version__
from pipeline.errors import InputError, NightflowError, interruptible
from pipeline.message import msg
from pipeline.steps.tuning import tune_process

COMMANDS = {
    msg("Start"): ("demo", "init", "inspect"),
    msg("Every night"): ("run", "status", "serve", "backfill", "pull", "dismiss", "rebuild"),
    msg("Results"): ("ell", "report", "query"),
    msg("In the field"): (
        "log",
        "step-test",
        "n1-test",
        "pressure-plan",
        "size-prv",
        "calibrate",
        "locate",
    ),
}


def main() -> None:
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # Under the C locale, no accent could be in a path.
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONUTF8": "1"})
    tune_process()
    _write_utf8()
    try:
        with interruptible(), _damage_named():
            _run(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except NightflowError as error:
        _fail(error, error.exit_status)
    except OSError as error:
        if not _reader_has_gone(error):
            _fail(error, 1)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: Sequence[str]) -> None:
    choose_language(arguments)
    command = get_command(build_app(arguments))
    word_help(command)
    if words().code == "en" or not arguments:
        command(arguments, "nightflow")
    try:
        sys.exit(command(arguments, "nightflow", standalone_mode=False))
    except TyperException as error:
        _fail(usage_fault(error, arguments), InputError.exit_status)


def _fail(cause: object, status: int) -> NoReturn:
    err.print(msg("Error: {cause}", cause=cause))
    sys.exit(status)


@contextmanager
def _damage_named() -> Iterator[None]:
    """DuckDB is imported only on an error, so that `--help` stays quick."""
    try:
        yield
    except Exception:
        from pipeline.store.access import damage_named

        with damage_named():
            raise


def _reader_has_gone(error: OSError) -> bool:
    """As after `| head`. Windows calls that an invalid argument, and names no file."""
    on_windows = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """Only the command that the arguments name is imported, or all if they name none."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_options)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    named = [name for name in arguments[:1] if name in panels]
    for name in named or panels:
        module = name.replace("-", "_")
        command = resolve_name(f"flows.cli.{module}:{module}")
        app.command(name, rich_help_panel=panels[name])(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"nightflow {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """From logger exports to night flows, the rate of rise and the economic level of leakage."""


def _write_utf8() -> None:
    """On Windows, redirected output would be in a code page that lacks many names' letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
