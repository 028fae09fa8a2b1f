"""Writes data-dictionary.md from the comments of an empty store."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipeline.resources import resource
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date, views

PAGE = Path(__file__).with_name("data-dictionary.md")
OPENING = """\
<!-- Made by `python docs/make_data_dictionary.py` from the comments in sql/. Change those. -->

# Data dictionary

The views of `nightflow.duckdb`. Query them with `nightflow query`, or open the file read-only in
any client with DuckDB 1.1 or later. The descriptions are in the store too, in `duckdb_columns()`.

- A unit ends a column's name: `_m3h` is m³/h, `_m3` is m³, `_m` is metres of head. Money is in the
  project's currency.
- A `day` is the utility's local day. A `TIMESTAMPTZ` is an instant, which a client shows on its own
  clock; `timezone((SELECT timezone FROM utility), ts)` gives the utility's.
- Unknown is NULL, with a `status` or a `reason` beside it. `sum` skips NULL, so a sum over days
  understates a period with unusable days."""


def data_dictionary() -> str:
    with closing(connect(None)) as store:
        bring_up_to_date(store)
        purposes = dict(store.sql("SELECT view_name, comment FROM duckdb_views()").fetchall())
        index = [[f"[`{name}`](#{name})", plain(purposes[name])] for name in views()]
        parts = [OPENING, "## Example queries", examples(), "## Views"]
        parts.append(table(["View", "What it holds"], index))
        described: dict[tuple[str, ...], str] = {}
        for name in views():
            parts += [f"### {name}", columns(store, name, described)]
    return "\n\n".join(parts) + "\n"


def examples() -> str:
    rows = []
    for path in sorted(resource("sql/examples").glob("*.sql")):
        question = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("-- ")
        rows.append([plain(question), f"[{path.name}](../sql/examples/{path.name})"])
    note = "Run one with `nightflow query sql/examples/03_open_alarms.sql --project DIR`."
    return f"{note}\n\n{table(['Question', 'Query'], rows)}"


def columns(store: DuckDBPyConnection, view: str, described: dict[tuple[str, ...], str]) -> str:
    """A column that an earlier view has too is only named."""
    found = store.execute(
        """SELECT column_name, replace(data_type, ' WITH TIME ZONE', 'TZ'), comment
        FROM duckdb_columns()
        WHERE database_name = current_database() AND schema_name = 'main' AND table_name = ?
        ORDER BY column_index""",
        [view],
    ).fetchall()
    rows, elsewhere = [], defaultdict(list)
    for name, kind, comment in found:
        if (first := described.setdefault((name, kind, comment), view)) == view:
            rows.append([f"`{name}`", kind, plain(comment)])
        else:
            elsewhere[first].append(f"`{name}`")
    parts = [
        f"As in [{first}](#{first}): {', '.join(names)}." for first, names in elsewhere.items()
    ]
    own = table(["Column", "Type", "Meaning"], rows) if rows else ""
    return "\n\n".join(filter(None, [" ".join(parts), own]))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def plain(comment: str | None) -> str:
    return re.sub(r"([*|<\[])", r"\\\1", comment or "")


if __name__ == "__main__":
    PAGE.write_text(data_dictionary(), encoding="utf-8", newline="\n")
