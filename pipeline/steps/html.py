"""Writes the pages and the workbook, from the store's views."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from xlsxwriter.exceptions import XlsxFileError

from pipeline.message import msg
from pipeline.project.costs import environmental_per_m3
from pipeline.report.content import Content, Tables, by_sector
from pipeline.report.language import language_of
from pipeline.report.pages import WORKBOOK, Pages
from pipeline.report.sector_map import read_map
from pipeline.report.week import Week
from pipeline.report.workbook import write_workbook
from pipeline.resources import sql
from pipeline.steps.alarm_context import day_to_answer, public_holidays
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.new_warnings import standing_warnings
from pipeline.steps.sector_series import load_many
from pipeline.store.tables import fetch_rows

# The long series of the charts are loaded for so many sectors at a time, to bound the memory.
BATCH_SECTORS = 100


def _from_files(*names: str) -> dict[str, str]:
    return {name: sql(f"steps/report/{name}") for name in names}


UTILITY_QUERIES = {
    **_from_files("totals", "trend", "unread_files", "flags", "runs", "changes"),
    "zones": "FROM zones",
    "monthly": "SELECT *, inflow_m3 AS month_inflow_m3, leak_m3 AS month_leak_m3, ell_m3 AS "
    "month_ell_m3 FROM monthly",
    "balance": "FROM utility_balance",
    "indicators": "FROM utility_indicators RIGHT JOIN (SELECT 1 AS always_one_row) ON true",
    "leaks_by_year": "FROM utility_leaks_by_year",
}
SECTOR_QUERIES = {
    **_from_files("sectors", "sparklines", "nights", "alarms", "repairs", "troubles", "channels"),
    **_from_files(
        "uncertainty",
        "inputs",
        "sensitivity",
        "crews",
        "events",
        "step_tests",
        "n1_tests",
        "day_counts",
    ),
    "losses": "FROM losses",
    "interventions": "SELECT *, kind AS event_kind FROM interventions ORDER BY day DESC, sector",
    "fits": "FROM nrr_fits WHERE method = 'night_flows'",
    "balance": "SELECT *, status AS balance_status FROM balance ORDER BY sector",
    "leaks_by_year": "FROM leaks_by_year ORDER BY sector, year",
}
CHART_QUERIES = _from_files(
    "chart_days", "chart_stretches", "chart_night_hours", "chart_demand", "chart_costs"
)


def write_html(context: Context, scope: Scope) -> Counts:
    project, settings = context.project, context.project.settings
    values = {
        "as_of": scope.as_of,
        "first_day": scope.as_of - timedelta(days=settings.report.history_days - 1),
        "new_alarm_days": settings.report.new_alarm_days,
        "holidays": public_holidays(settings.country, scope.as_of.year - 1, scope.as_of.year),
    }
    utility, tables = (_load(context, each, values) for each in (UTILITY_QUERIES, SECTOR_QUERIES))
    sectors = [row["sector"] for row in tables["sectors"]]  # Without those that have ended.
    listed = set(sectors)
    tables = {
        name: [row for row in rows if row["sector"] is None or row["sector"] in listed]
        for name, rows in tables.items()
    }
    own_tables = by_sector(tables, sectors)
    for alarm in tables["alarms"]:
        of_sector = own_tables[alarm["sector"]]["alarms"]
        alarm["answer_on"] = alarm["is_open"] and day_to_answer(alarm, of_sector, scope.as_of)
    outlines = read_map(project.folder, project.sectors, context.warnings.append)
    warnings = standing_warnings(context.store, context.run_id, context.warnings)
    content = Content(settings, scope.as_of, utility, tables, warnings, project.folder)
    words = language_of(settings)
    pages = Pages(context.report_folder, content, words)
    pages.write_assets()
    pages.write_overview(outlines)

    week = Week(scope.as_of, settings.timezone)
    with context.progress(msg("Writing the report"), len(sectors)) as advance:
        for start in range(0, len(sectors), BATCH_SECTORS):
            batch = sectors[start : start + BATCH_SECTORS]
            charts = _load(context, CHART_QUERIES, {**values, "sectors": batch})
            series = load_many(context.store, project, batch, week.start, week.end)
            for sector, own_charts in by_sector(charts, batch).items():
                environmental = environmental_per_m3(settings.costs, project.sectors[sector])
                own = {**own_tables[sector], **own_charts}
                pages.write_sector(sector, own, week.chart(series[sector]), environmental)
            advance(len(batch))
    try:
        write_workbook(context.report_folder / WORKBOOK, content, words)
    except (OSError, XlsxFileError) as error:
        context.warnings.append(msg("The workbook could not be written: {error}", error=error))
    return {"pages": len(sectors) + 1}


def _load(context: Context, queries: Mapping[str, str], values: Mapping[str, Any]) -> Tables:
    """The rows of each query, which is given those of the values that it names."""
    return {
        name: fetch_rows(
            context.store, query, {k: v for k, v in values.items() if f"${k}" in query}
        )
        for name, query in queries.items()
    }
