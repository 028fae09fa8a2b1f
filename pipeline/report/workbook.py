"""The report's tables as one .xlsx workbook: unrounded numbers, real dates, and text as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from pipeline.report.content import Content, Row
from pipeline.report.language import Language

# fmt: off
BALANCE = (
    "input_m3", "billed_m3", "non_revenue_m3", "non_revenue_share", "unbilled_m3", "meter_error_m3",
    "theft_m3", "real_losses_m3", "night_flow_losses_m3", "gap_m3",
)
INDICATORS = (
    "ili", "ili_band", "loss_l_connection_day", "loss_m3_km_day", "connections_per_km",
    "mains_bursts_per_100km", "mnf_m3h", "night_flow_ls_km", "night_flow_ls_km_bar", "icmh", "icmn",
    "iconod", "peak_to_mnf", "service_pressure_share",
)
TOTALS = (
    "sectors", "sectors_covered", "sectors_above", "carl_m3", "carl_low_m3", "carl_high_m3",
    "carl_money", "ell_m3", "ell_low_m3", "ell_high_m3", "recoverable_m3", "recoverable_money",
    "by_surveys_m3", "by_other_means_m3", "planned_budget", "planned_crew_days",
    "sectors_not_plausible", "not_plausible_m3",
)
# Each sheet with a row a sector, or more: the table that it shows, and the columns after `sector`.
SECTOR_SHEETS = {
    "sectors": ("sectors", (
        "action", "alarm_kind", "recoverable_money", "recoverable_m3", "carl_m3", "ell_m3", "ili",
        "ili_band", "loss_l_connection_day", "night_flow_ls_km_bar", "next_survey_due",
        "last_mnf_m3h", "last_usable_day", "connections", "mains_km", "missing", "zone",
    )),
    "plan": ("sectors", (
        "rank", "action", "plan_status", "recoverable_money", "last_survey", "next_survey_due",
        "due_basis", "survey_cost", "survey_days", "survey_interval_years",
        "planned_interval_years", "planned_budget", "planned_crew_days", "renewal_rank",
        "renewal_status", "survey_finds_m3h", "survey_finds_low_m3h", "survey_finds_high_m3h",
        "survey_payback_days", "by_surveys_m3", "by_other_means_m3",
    )),
    "alarms": ("alarms", (
        "alarm_kind", "started_on", "raised_on", "cleared_on", "cleared_by", "flow_m3h", "lost_m3",
        "lost_money", "confidence", "verdict", "note",
    )),
    "troubles": ("troubles", ("channel", "trouble", "count", "last_day")),
    "rise": ("sectors", (
        "nrr_m3_year2", "nrr_low", "nrr_high", "nrr_method", "nrr_status", "fitted_m3_year2",
        "own_weight",
    )),
    "losses": ("losses", (
        "allowance_m3h", "weekday_m3h", "scatter_m3h", "season_m3h", "steady_m3h", "leak_m3h",
        "use_l_person_day", "reason",
    )),
    "interventions": ("interventions", (
        "day", "event_kind", "saved_m3h", "saved_low_m3h", "saved_high_m3h", "expected_m3h",
        "cost_money", "payback_days",
    )),
    "repairs": ("repairs", ("day", "repair_kind", "saved_m3_day")),
    "ell": ("sectors", (
        "carl_m3", "ell_m3", "ell_low_m3", "ell_high_m3", "ell_components_m3", "background_m3",
        "reported_m3", "unreported_m3", "ell_uarl_m3", "uarl_m3", "survey_interval_years",
        "survey_budget", "ell_method", "ell_status", "carl_low_m3", "carl_high_m3",
        "carl_allowance_m3",
    )),
    "crews": ("crews", (
        "crew", "used", "km_per_day", "cost_per_day", "inspection_per_km", "survey_interval_months",
        "survey_budget", "ell_m3", "total_money",
    )),
    "uncertainty": ("uncertainty", ("input", "variance_share", "ell_at_low_m3", "ell_at_high_m3")),
    "balance": ("balance", ("first_month", "last_month", *BALANCE, "balance_status")),
    "indicators": ("sectors", (*INDICATORS, "indicators_status")),
    "leaks_by_year": ("leaks_by_year", (
        "year", "mains_bursts", "service_bursts", "bursts", "found", "surveyed_km", "found_per_km",
        "repaired",
    )),
    "inputs": ("inputs", ("input", "value", "unit", "low", "high", "basis", "source", "used")),
    "events": ("events", ("event_kind", "from_day", "to_day", "asset", "flow_m3h", "note")),
    "step_tests": ("step_tests", (
        "day", "section", "mains_km", "flow_m3h", "index_ls_km_bar", "merits_search",
        "zero_pressure", "step_status",
    )),
    "n1_tests": ("n1_tests", ("day", "n1_method", "n1", "n1_low", "n1_high")),
    "day_counts": ("day_counts", ("day_status", "day_flag", "count")),
    "channels": ("channels", ("channel", "role", "channel_kind", "first_day", "last_day")),
}
UTILITY_SHEETS = {
    "zones": (
        "zone", "sectors", "connections", "mains_km", "carl_m3", "ell_m3", "ili", "by_surveys_m3",
        "by_other_means_m3", "sectors_not_plausible",
    ),
    "monthly": (
        "level", "name", "month", "month_inflow_m3", "month_leak_m3", "leak_low_m3", "leak_high_m3",
        "leak_last_year_m3", "month_ell_m3", "loss_l_connection_day", "loss_m3_km_day",
        "measured_share", "is_plausible",
    ),
    "trend": ("day", "leak_m3", "ell_m3_day", "sectors_measured"),
    "unread_files": ("file", "file_status", "reason"),
    "flags": ("channel", "reading_flag", "readings", "last_day"),
    "runs": ("day", "command", "run_status", "error"),
}
# fmt: on

ROWS_FOR_WIDTH = 200
WIDEST_COLUMN = 60


@dataclass(frozen=True)
class Listing:
    name: str
    headings: Sequence[str]
    columns: Sequence[str]
    """What each cell of a row is, which decides how it is shown."""
    rows: Sequence[Sequence[Any]]


def write_workbook(path: Path, content: Content, words: Language) -> None:
    """A table with no rows gets no sheet."""
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        writer = _Writer(book, words)
        writer.add_summary(content)
        for sheet in _sheets(content, words):
            if sheet.rows:
                writer.add(sheet)


def _sheets(content: Content, words: Language) -> Iterator[Listing]:
    def listing(name: str, rows: list[Row], columns: Sequence[str]) -> Listing:
        cells = [[row[column] for column in columns] for row in rows]
        return Listing(name, [words.heading(column) for column in columns], columns, cells)

    inputs = [
        row
        | {name: words.converted(row["input"], row[name]) for name in ("value", "low", "high")}
        | {"unit": words.units[row["input"]]}
        for row in content.sectors["inputs"]
    ]
    tables = {**content.sectors, "inputs": inputs}
    for name, (table, columns) in SECTOR_SHEETS.items():
        yield listing(name, tables[table], ("sector", *columns))
    yield _grid("nights", tables["nights"], "days", "mnf_m3h", words)
    for parameter in ("pressure_m", "n1", "environmental_per_m3"):
        rows = [row for row in tables["sensitivity"] if row["parameter"] == parameter]
        yield _grid(parameter, rows, "settings", "ell_m3", words)
    for name, columns in UTILITY_SHEETS.items():
        yield listing(name, content.utility[name], columns)


def _grid(name: str, rows: list[Row], across: str, column: str, words: Language) -> Listing:
    """A row a sector, with its list `column` spread under the items of its list `across`."""
    keys = sorted({key for row in rows for key in row[across]})
    shown = (f"{words.show(name, key)} {words.units.get(name, '')}".strip() for key in keys)
    headings = [f"{key}: {words.heading(column)}" for key in shown]
    cells = [
        [row["sector"], *map(dict(zip(row[across], row[column], strict=True)).get, keys)]
        for row in rows
    ]
    return Listing(
        name, [words.labels["sector"], *headings], ["sector", *[column] * len(keys)], cells
    )


class _Writer:
    def __init__(self, book: Any, words: Language) -> None:
        self._book = book
        self._words = words
        self._heading = book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DEECF6", "bottom": 1}
        )
        self._title = book.add_format({"bold": True, "font_size": 14})
        self._day, self._percent, self._whole, self._decimal = (
            book.add_format({"num_format": pattern})
            for pattern in (words.formats["workbook_day"], "0.0%", "#,##0", "#,##0.00#")
        )

    def add_summary(self, content: Content) -> None:
        words, settings = self._words, content.settings
        page = self._book.add_worksheet(words.say("workbook.summary"))
        page.set_column(0, 0, 46)
        page.set_column(1, 2, 18)
        simulated = words.say("page.simulated") if settings.simulated else ""
        title = " · ".join(filter(None, [words.say("page.title"), settings.name, simulated]))
        page.write_string(0, 0, title, self._title)
        figures = [("as_of", content.as_of)]
        for table, columns in (
            ("totals", TOTALS),
            ("balance", BALANCE),
            ("indicators", INDICATORS),
        ):
            row = content.utility[table][0]
            figures += [(column, row[column]) for column in columns if row[column] is not None]
        for line, (column, value) in enumerate(figures, start=2):
            page.write_string(line, 0, words.labels[column])
            self._write_cell(page, line, 1, column, value)
            page.write_string(line, 2, words.units[column])

    def add(self, sheet: Listing) -> None:
        page = self._book.add_worksheet(self._words.say(f"workbook.{sheet.name}"))
        page.freeze_panes(1, 1)
        page.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
        page.set_row(0, 48)
        for place, (heading, column) in enumerate(zip(sheet.headings, sheet.columns, strict=True)):
            shown = [self._words.show(column, row[place]) for row in sheet.rows[:ROWS_FOR_WIDTH]]
            page.set_column(place, place, min(max(14, *map(len, shown)) + 2, WIDEST_COLUMN))
            page.write_string(0, place, heading, self._heading)
        for line, row in enumerate(sheet.rows, start=1):
            for place, value in enumerate(row):
                if value is not None:
                    self._write_cell(page, line, place, sheet.columns[place], value)

    def _write_cell(self, page: Any, line: int, place: int, column: str, value: Any) -> None:
        match value := self._words.converted(column, value):
            case float() if column.endswith("share"):
                page.write_number(line, place, value, self._percent)
            case float():
                is_whole = abs(value) >= 1000 or value.is_integer()
                page.write_number(line, place, value, self._whole if is_whole else self._decimal)
            case int() if not isinstance(value, bool):
                page.write_number(line, place, value)
            case date():
                page.write_datetime(line, place, value, self._day)
            case _:
                # write() would take "=A1" for a formula, and "http://" for a link.
                page.write_string(line, place, self._words.show(column, value))
