"""What commands share: options, and printing. Results go to stdout, all else to stderr."""

import csv
import json
import math
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.table import Table
from rich.text import Text

from pipeline.errors import NightflowError, printable
from pipeline.message import msg
from pipeline.project.events import FORMULA_STARTS
from pipeline.report.language import Language, language_of
from pipeline.store.owner import left_to_owner


class Output(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


_words = Language("en", "EUR")


def words() -> Language:
    """The language of the project that the command names."""
    return _words


def speak_as(folder: Path) -> Path:
    """Takes the language and units from the folder's settings, even where these have a fault.

    A folder with no settings changes nothing.
    """
    from pipeline.project.settings_file import read_settings, stated_language

    global _words
    if not (folder / "nightflow.toml").is_file():
        return folder
    try:
        _words = language_of(read_settings(folder))
    except NightflowError:
        speak_in(stated_language(folder))
    return folder


def speak_in(language: str) -> None:
    global _words
    _words = Language(language, "EUR")


def _enter_project(context: typer.Context, folder: Path) -> Path:
    context.with_resource(left_to_owner(folder))
    return speak_as(folder)


ProjectOption = Annotated[
    Path,
    typer.Option(
        "--project",
        metavar="DIR",
        help="The project folder.",
        show_default="this folder",
        callback=_enter_project,
    ),
]
FormatOption = Annotated[Output, typer.Option("--format", help="How to print the result.")]


class _Console(Console):
    """Prints our messages in the project's language, and users' text as it is: never as markup."""

    def __init__(self, stderr: bool) -> None:
        super().__init__(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=stderr)

    def print(self, *objects: Any, **options: Any) -> None:
        worded = (
            printable(_words.translate(each)) if isinstance(each, str) else each for each in objects
        )
        for text in objects:
            if isinstance(text, Text):
                text.plain = printable(text.plain)
        super().print(*worded, **options)


out, err = _Console(stderr=False), _Console(stderr=True)
NUMERIC = re.compile(r"[~+−-]?\d[\d.,]*(\s?%)?")

ROUGH_MARK = "~"
INTERRUPTED = 130
UNLIMITED_WIDTH = 100_000


def warn(message: str) -> None:
    err.print(
        Text.assemble((_words.say("terminal.warning") + ": ", "yellow"), _words.translate(message))
    )


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal; in a log, a line every ten seconds."""
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task(printable(_words.translate(label)), total=total or None)
        logged = bar.get_time()

        def advance(units: int) -> None:
            nonlocal logged
            bar.advance(task, units)
            if not err.is_terminal and bar.get_time() - logged > 10:
                logged = bar.get_time()
                done = msg("{work}: {count:,.0f}", work=label, count=bar.tasks[0].completed)
                err.print(msg("{done} of {total:,}", done=done, total=total) if total else done)

        yield advance


def say(sentences: Iterable[str], form: Output = Output.table) -> None:
    """Sentences are part of a table's result, and stay out of the way of CSV and JSON."""
    console = out if form is Output.table else err
    for sentence in map(_words.translate, sentences):
        console.print(
            Text(textwrap.fill(sentence, min(console.width, 100), break_on_hyphens=False))
        )


def print_listing(title: str, rows: Sequence[Mapping[str, Any]], columns: str) -> None:
    """A table in the report's own words and numbers, without the columns that are empty.

    `columns` has names with spaces between. `a=b` shows the rows' `b` as the column `a` is shown.
    """
    pairs = [(name.partition("=")[0], name.rpartition("=")[2]) for name in columns.split()]
    pairs = [(name, key) for name, key in pairs if any(row.get(key) is not None for row in rows)]
    cells = [[_shown(name, row, key) for name, key in pairs] for row in rows]
    headings = []
    for place, (name, _) in enumerate(pairs):
        width = max(8, *(min(len(row[place]), 25) for row in cells))
        parts = (_words.headings[name], _words.units[name])
        lines = [textwrap.wrap(part, width, break_long_words=False) for part in parts]
        headings.append("\n".join(chain(*lines)))
    if len(pairs) > 1:
        print_table(headings, cells, title)


def _shown(name: str, row: Mapping[str, Any], key: str) -> str:
    """Days stay as they are typed in commands. A row's `rough` names a figure to be marked."""
    value = row.get(key)
    if isinstance(value, date):
        return str(value)
    return ROUGH_MARK * (row.get("rough") == key) + _words.show(name, value)


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], form: Output, title: str | None = None
) -> None:
    """Print a result. Only the table rounds numbers and shows the title."""
    if form is Output.json:
        _print_json(columns, rows)
    elif form is Output.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([_csv_cell(value) for value in row] for row in chain([columns], rows))
    else:
        print_table(columns, list(rows), title)


def _print_json(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """An array with a record a line, written as the rows come. A repeated name gets a number."""
    names: list[str] = []
    for column in columns:
        names.append(f"{column}_{len(names) + 1}" if column in names else column)
    print("[", end="")
    for number, row in enumerate(rows):
        record = dict(zip(names, map(_json_value, row), strict=True))
        print(
            ",\n" if number else "\n", json.dumps(record, ensure_ascii=False, default=str), end=""
        )
    print("\n]")


def print_table(
    columns: Sequence[str], rows: Sequence[Sequence[Any]], title: str | None = None
) -> None:
    """Numbers align right. Sentences wrap; a number or a name is never cut to fit the screen."""
    columns = [_words.translate(name) for name in columns]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[readable(value) for value in row] for row in rows]
    for index, name in enumerate(columns):
        numeric = index > 0 and any(NUMERIC.fullmatch(row[index]) for row in cells)
        texts = [*name.splitlines(), *(row[index] for row in cells)]
        longest_word = max((len(word) for text in texts for word in text.split()), default=0)
        table.add_column(
            Text(printable(name)),
            justify="right" if numeric else "left",
            min_width=max(longest_word, min(max(map(len, texts), default=0), 25)),
        )
    for row in cells:
        table.add_row(*map(Text, row))
    size = Measurement.get(out, out.options.update_width(UNLIMITED_WIDTH), table)
    table.width = min(size.maximum, max(size.minimum, out.width if out.is_terminal else 200))
    if title:
        out.print(title, style="bold")
    Console(width=max(table.width, 1)).print(table)


def readable(value: Any) -> str:
    """A value for the eye."""
    if value is None:
        return "-"
    if isinstance(value, float | Decimal):
        return _words.any_number(float(value))
    if isinstance(value, datetime):
        return value.isoformat(sep=" ", timespec="seconds")
    return printable(_words.translate(str(value)))


def _csv_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and sys.stdout.isatty():
        value = printable(value)
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def _json_value(value: Any) -> Any:
    if isinstance(value, list):
        return [_json_value(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, datetime):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value
