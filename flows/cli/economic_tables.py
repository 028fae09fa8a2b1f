"""Prints the views of the economics: in full as CSV or JSON, and their main columns as a table."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import TYPE_CHECKING, Any

from flows.cli.console import Format, out, print_rows, print_table
from flows.cli.economic_layouts import CAUTIONS, LAYOUTS, View

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from pipeline.project.settings import Settings

Row = dict[str, Any]
MOST_NAMED = 6
WHOLE_UNITS = ("_m3", "_money", "_cost", "_budget", "_year2", "nrr_low", "nrr_high")


class Whole(float):
    """Still a number, so that a table aligns it, but shown with no decimals."""

    def __format__(self, _: str) -> str:
        return f"{float(self):,.0f}"


class Percentage(float):
    def __format__(self, _: str) -> str:
        return f"{float(self):.1%}"


def print_view(
    store: "DuckDBPyConnection",
    settings: "Settings",
    view: View = View.ell,
    form: Format = Format.table,
    sectors: Sequence[str] = (),
    ell_before_m3: Mapping[str, float] | None = None,
) -> None:
    """No sectors means all. A table leaves out the columns that are empty throughout."""
    result = store.execute(f"FROM {view.value}")
    columns = [name for name, *_ in result.description]
    rows = [dict(zip(columns, row, strict=True)) for row in result.fetchall()]
    rows = [row for row in rows if not sectors or row["sector"] in sectors]
    if form is not Format.table:
        cells = [[_flat(cell) if form is Format.csv else cell for cell in r.values()] for r in rows]
        print_rows(columns, cells, form)
        return
    if view is View.ell:
        rows = [row | _range_and_change(row, ell_before_m3 or {}) for row in rows]
    layout = LAYOUTS[view]
    shown = {"sector": "Sector"} | {
        name: heading.replace("|", "\n").format(currency=settings.currency)
        for name, heading in layout.headings.items()
        if any(row.get(name) is not None for row in rows)
    }
    title = layout.title.format(currency=settings.currency)
    print_table(
        list(shown.values()),
        [[_rounded(name, row[name]) for name in shown] for row in rows],
        f"{title} (simulated data)" if settings.simulated else title,
    )
    if view is View.crews and not rows:
        out.print("There are no crews to compare. Describe them under [costs.crews].")
    _print_notes(rows)


def _range_and_change(row: Row, before_m3: Mapping[str, float]) -> Row:
    if row["ell_m3"] is None:
        return {"ell_range": None, "ell_change": None}
    before = before_m3.get(row["sector"], 0)
    low, high = (f"{float(f'{row[end]:.3g}'):,.0f}" for end in ("ell_low_m3", "ell_high_m3"))
    return {
        "ell_range": f"{low}-{high}",
        "ell_change": f"{row['ell_m3'] / before - 1:+.1%}" if before and isfinite(before) else None,
    }


def _rounded(column: str, value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float) and column.endswith("share"):
        return Percentage(value)
    return Whole(value) if isinstance(value, float) and column.endswith(WHOLE_UNITS) else value


def _flat(cell: Any) -> Any:
    return " ".join(cell) if isinstance(cell, list) else cell


def _print_notes(rows: Sequence[Row]) -> None:
    """Each sentence once, with the sectors that it is about."""
    about: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        if row.get("reason") and row.get("action") not in ("survey", "nothing"):
            about[row["reason"]].append(row["sector"])
        for caution in row.get("cautions", ()):
            about[CAUTIONS.get(caution, "")].append(row["sector"])
    count = len({row["sector"] for row in rows})
    notes = [
        (sentence, list(dict.fromkeys(names))) for sentence, names in about.items() if sentence
    ]
    if notes:
        out.print()
    for sentence, names in notes:
        who = ", ".join(names[:MOST_NAMED])
        who += f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        line = f"{'All sectors' if len(names) == count > 1 else who}: {sentence}"
        out.print(textwrap.fill(line, min(out.width, 100), subsequent_indent="  "))
