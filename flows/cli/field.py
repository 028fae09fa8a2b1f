"""What the field tools share: options, printing, and the page of charts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.console import Output, err, print_rows, words
from flows.cli.economic_tables import marked_if_simulated
from flows.cli.hydraulics import writing
from pipeline.errors import InputError
from pipeline.message import msg

if TYPE_CHECKING:
    from pipeline.project.folder import Project
    from pipeline.report.standalone import Figure
    from pipeline.steps.field.saved_tests import Kind

Row = Mapping[str, Any]


def iso_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1971 <= day.year <= 2999:
        raise typer.BadParameter(
            msg("'{text}' is not a date. Write it as in 2025-03-31.", text=text)
        )
    return day


def not_negative(value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter(msg("It must be a number, zero or more."))
    return value


SectorOption = Annotated[str, typer.Option("--sector", metavar="ID", help="The tested sector.")]
NightOption = Annotated[
    date | None,
    typer.Option(parser=iso_day, metavar="DATE", help="The day on which the test's night ended."),
]
SaveOption = Annotated[
    bool, typer.Option("--save/--no-save", help="Keep the test, and bring results up to date.")
]
ForgetOption = Annotated[
    bool, typer.Option("--forget", help="Remove the kept test of that sector and night.")
]


def fixed(value: Any, places: int) -> Any:
    """A number for a table, with so many decimals."""
    return words().number(value, places) if isinstance(value, float) else value


def print_records(columns: Sequence[str], rows: Iterable[Row], form: Output) -> None:
    print_rows(columns, [[row.get(column) for column in columns] for row in rows], form)


def heading(project: "Project", text: str) -> str:
    return marked_if_simulated(text, project.settings)


def write_charts(
    project: "Project",
    name: tuple[str, str | None, date | None],
    title: str,
    sentences: Sequence[str],
    figures: Sequence["Figure"],
) -> Path:
    """`name` is the command, and the sector and day if there are any."""
    from pipeline.report.safe import file_stems
    from pipeline.report.standalone import write_chart_page

    command, sector, day = name
    parts = command, sector and file_stems(project.sectors)[sector], str(day or "")
    path = project.folder / "reports" / "field" / f"{'-'.join(filter(None, parts))}.html"
    with writing(path):
        write_chart_page(
            path, title, sentences, figures, simulated=project.settings.simulated, words=words()
        )
    return path


def tell_chart(path: Path) -> None:
    err.print(msg("Chart: {path}", path=path))


def keep(
    project: "Project", kind: "Kind", sector: str, day: date, rows: Sequence[Row], spoils: bool
) -> None:
    from flows.cli.running import run_in_terminal
    from pipeline.steps.context import Job
    from pipeline.steps.field.saved_tests import keep_test

    save = partial(keep_test, kind=kind, sector=sector, day=day, rows=rows, spoils_night=spoils)
    run_in_terminal(Job(project.folder, kind.replace("_", "-")), first=save)


def forget(project: "Project", kind: "Kind", sector: str, day: date | None, save: bool) -> None:
    from flows.cli.running import run_in_terminal
    from pipeline.steps.context import Job
    from pipeline.steps.field.saved_tests import check_kept, forget_test
    from pipeline.store.access import read_store

    if not save:
        raise InputError(msg("--forget changes the store, and does not go with --no-save."))
    with read_store(project) as store:
        day = check_kept(store, kind, sector, day)
    remove = partial(forget_test, kind=kind, sector=sector, day=day)
    run_in_terminal(Job(project.folder, kind.replace("_", "-")), first=remove)
    err.print(
        msg(
            "The test of {sector} on {day} is removed, and results are up to date.",
            sector=sector,
            day=day,
        )
    )
