"""What commands share: options, and printing. Results go to stdout, all else to stderr."""

import csv
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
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


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


ProjectOption = Annotated[
    Path,
    typer.Option(
        "--project", metavar="DIR", help="The project folder.", show_default="this folder"
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]

# Users' text is printed as it is: never as markup or emoji codes.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)

INTERRUPTED = 130
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
UNLIMITED_WIDTH = 100_000


def warn(message: str) -> None:
    err.print(Text.assemble(("Warning: ", "yellow"), message))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal; in a log, a line every ten seconds."""
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task(label, total=total)
        logged = bar.get_time()

        def advance(units: int) -> None:
            nonlocal logged
            bar.advance(task, units)
            if not err.is_terminal and bar.get_time() - logged > 10:
                logged = bar.get_time()
                err.print(f"{label}: {bar.tasks[0].completed:,.0f} of {total:,}")

        yield advance


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], form: Format, title: str | None = None
) -> None:
    """Print a result. Only the table rounds numbers and shows the title."""
    if form is Format.json:
        _print_json(columns, rows)
    elif form is Format.csv:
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
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[readable(value) for value in row] for row in rows]
    for index, name in enumerate(columns):
        numeric = any(isinstance(row[index], int | float | Decimal) for row in rows)
        texts = [*name.splitlines(), *(row[index] for row in cells)]
        longest_word = max((len(word) for text in texts for word in text.split()), default=0)
        table.add_column(
            Text(name),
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
    """A value for the eye: whole numbers from 10,000 up, and two decimals or more below."""
    if value is None:
        return "-"
    if isinstance(value, float | Decimal):
        size = abs(float(value))
        return format(value, ",.0f" if size >= 10_000 else ".3g" if size < 1 else ",.2f")
    if isinstance(value, datetime):
        return value.isoformat(sep=" ", timespec="seconds")
    return str(value)


def _csv_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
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
