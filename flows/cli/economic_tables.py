"""Prints the views of the economics: in full as CSV or JSON, and their main columns as tables."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from typing import TYPE_CHECKING, Any

from flows.cli.console import Format, out, print_rows, print_table
from flows.cli.economic_layouts import (
    ACTIONS,
    LAYOUTS,
    SUMMARY,
    WHEN_EMPTY,
    WITH_UTILITY,
    Layout,
    View,
)
from flows.cli.economic_notes import ROUGH_MARK, notes, utility_totals
from pipeline.resources import sql

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from pipeline.project.settings import Settings

Row = dict[str, Any]
# Up to so many sectors a table has all; beyond, only the first of the plan.
MOST_SECTORS, FIRST_SECTORS = 50, 25
ROUGH_RATES = """
    SELECT sector FROM nrr WHERE nrr_m3_year2 IS NOT NULL
        AND (method = 'peers' OR status = 'too_loose')
"""


class Shown(float):
    """Still a number, so that a table aligns it, but written as its column wants."""

    text: str

    def __format__(self, _: str) -> str:
        return self.text


def print_summary(store: "DuckDBPyConnection", settings: "Settings") -> None:
    """The result of a run: a line a sector, and the utility's totals."""
    rows = _with_rates_marked(store, _fetch(store, sql("steps/sector_summary")))
    rows = [row | {"to_do": _to_do(row, row["plan_status"], settings)} for row in rows]
    if rows:
        shown = rows if len(rows) <= MOST_SECTORS else rows[:FIRST_SECTORS]
        _print_layout(SUMMARY, shown, settings)
        left_out = _left_out(len(rows) - len(shown), "`nightflow ell --show plan --all`")
        _print_lines([*left_out, *_totals(store, settings, len(rows)), *notes(rows)])


def print_view(
    store: "DuckDBPyConnection",
    settings: "Settings",
    view: View,
    form: Format,
    sectors: Sequence[str] = (),
    show_all: bool = False,
    ell_before_m3: Mapping[str, float] | None = None,
) -> None:
    """No sectors means all, though a table of very many has only the first of the plan."""
    ranked = [row["sector"] for row in _fetch(store, "SELECT sector FROM plan")]
    is_cut = form is Format.table and not (sectors or show_all) and len(ranked) > MOST_SECTORS
    wanted = list(sectors) or (ranked[:FIRST_SECTORS] if is_cut else ranked)
    query = f"FROM {view.value}"
    columns = store.sql(query).columns
    kept = set(wanted)
    rows = [row for row in _fetch(store, query) if row["sector"] in kept]
    if form is not Format.table:
        cells = [[_flat(cell) if form is Format.csv else cell for cell in r.values()] for r in rows]
        print_rows(columns, cells, form)
        return
    if not rows:
        out.print(WHEN_EMPTY[view] if ranked else "sectors.csv lists no sectors yet.")
        return
    rows = [row | _derived(view, row, settings, ell_before_m3 or {}) for row in rows]
    rows = _with_rates_marked(store, rows) if view is View.ell else rows
    is_whole = not sectors and len(ranked) > 1
    utility = _fetch(store, f"FROM utility_{view.value}") if view in WITH_UTILITY else []
    total_rows = [row | {"sector": "Utility"} for row in utility if is_whole]
    for number, layout in enumerate(LAYOUTS[view]):
        _print_layout(layout, rows + total_rows, settings, is_first=number == 0)
    has_totals = is_whole and view in (View.ell, View.plan)
    _print_lines(
        [
            *_left_out(len(ranked) - len(wanted) if is_cut else 0, "--all"),
            *(_totals(store, settings, len(ranked)) if has_totals else ()),
            *notes(rows),
        ]
    )


def _fetch(store: "DuckDBPyConnection", query: str) -> list[Row]:
    from pipeline.store.tables import fetch_rows

    return fetch_rows(store, query)


def _with_rates_marked(store: "DuckDBPyConnection", rows: Sequence[Row]) -> list[Row]:
    rough = {row["sector"] for row in _fetch(store, ROUGH_RATES)}
    return [row | {"rough": "nrr_m3_year2"} if row["sector"] in rough else row for row in rows]


def _derived(view: View, row: Row, settings: "Settings", ell_before_m3: Mapping[str, float]) -> Row:
    """The columns that only a table has."""
    if view is View.plan:
        capped = row["planned_interval_years"] if row["cap_cost_money"] else None
        return {"to_do": _to_do(row, row["status"], settings), "capped_interval_years": capped}
    if view is not View.ell or row["ell_m3"] is None:
        return {}
    before = ell_before_m3.get(row["sector"], 0)
    low, high = (f"{float(f'{row[end]:.3g}'):,.0f}" for end in ("ell_low_m3", "ell_high_m3"))
    return {
        "ell_range": f"{low}-{high}",
        "ell_change": row["ell_m3"] / before - 1 if before and isfinite(before) else None,
    }


def _to_do(row: Row, status: str, settings: "Settings") -> str | None:
    """The action in words, with a survey that is due beside it."""
    is_due = row["days_overdue"] is not None and -row["days_overdue"] <= settings.plan.horizon_days
    first = ACTIONS.get(status) or ACTIONS.get(row["action"])
    return f"{first}, survey" if is_due and first != ACTIONS["survey"] else first


def _print_layout(
    layout: Layout, rows: Sequence[Row], settings: "Settings", is_first: bool = True
) -> None:
    """Leaves out the columns that are empty throughout, and the table if all are."""
    columns = {
        name: column
        for name, column in layout.columns.items()
        if any(row.get(name) is not None for row in rows)
    }
    if not columns:
        return
    if not is_first:
        out.print()
    money = settings.currency
    headings = [c.heading.replace("|", "\n").format(currency=money) for c in columns.values()]
    print_table(
        ["Sector", *headings],
        [
            [row["sector"], *(_cell(row, name, c.spec) for name, c in columns.items())]
            for row in rows
        ],
        layout.title.format(currency=money) + (" (simulated data)" if settings.simulated else ""),
    )


def _cell(row: Row, name: str, spec: str) -> Any:
    value = row.get(name)
    if isinstance(value, bool):
        return "yes" if value else ""
    if not isinstance(value, int | float):
        return value
    shown = Shown(value)
    mark = ROUGH_MARK if row.get("rough") == name else ""
    shown.text = mark + format(value, spec or (",.0f" if abs(value) >= 100 else ".4g"))
    return shown


def _flat(cell: Any) -> Any:
    return " ".join(cell) if isinstance(cell, list) else cell


def _left_out(count: int, remedy: str) -> list[str]:
    return [f"{count:,} more sectors come later in the plan: {remedy} lists them."] if count else []


def _totals(store: "DuckDBPyConnection", settings: "Settings", sectors: int) -> Iterable[str]:
    return utility_totals(_fetch(store, "FROM utility_plan")[0], sectors, settings.currency)


def _print_lines(lines: Sequence[str]) -> None:
    if lines:
        out.print()
    for line in lines:
        out.print(textwrap.fill(line, min(out.width, 100), subsequent_indent="  "))
