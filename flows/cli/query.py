"""`nightflow query`: read-only SQL on the store."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import FormatOption, Output, ProjectOption, err, print_rows
from pipeline.errors import InputError, os_cause
from pipeline.message import msg

MOST_TABLE_ROWS = 2_000


def query(
    sql: Annotated[
        str,
        typer.Argument(metavar="SQL", help="A SELECT, or the path of a .sql file that has one."),
    ],
    project: ProjectOption = Path(),
    form: FormatOption = Output.table,
) -> None:
    """Ask the store a question in SQL. It cannot change anything."""
    from pipeline.project.settings_file import read_settings
    from pipeline.store.access import open_to_read
    from pipeline.store.lock import run_in_progress
    from pipeline.store.query import ask

    folder = project.resolve()
    settings = read_settings(folder)
    if holder := run_in_progress(folder):
        err.print(
            msg(
                "Waiting up to {wait_seconds:g} s for {holder}.",
                wait_seconds=settings.store.wait_seconds,
                holder=holder,
            )
        )
        if run_in_progress(folder, settings.store.wait_seconds):
            err.print(msg("It is still running. This answer is from before it started."))
    with closing(open_to_read(folder, settings, err.print)) as store:
        columns, rows = ask(store, _statement(sql))
        if form is not Output.table:
            print_rows(columns, rows, form)
            return
        shown = [row for _, row in zip(range(MOST_TABLE_ROWS), rows, strict=False)]
        print_rows(columns, shown, form)
        if next(rows, None) is not None:
            err.print(
                msg(
                    "These are the first {count:,} rows. --format csv gives all.",
                    count=MOST_TABLE_ROWS,
                )
            )


def _statement(sql: str) -> str:
    if not sql.lower().endswith(".sql"):
        return sql
    try:
        return Path(sql).read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        fault = msg("{file} cannot be read: there is no such file.", file=sql)
    except UnicodeDecodeError:
        fault = msg("{file} cannot be read: it is not UTF-8 text.", file=sql)
    except OSError as error:
        fault = msg("{file} cannot be read: {cause}.", file=sql, cause=os_cause(error))
    raise InputError(fault)
