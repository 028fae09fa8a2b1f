"""What the first page shows, beyond the rows as they are."""

from typing import Any

from pipeline.report.content import Content, Row, known_columns
from pipeline.report.language import Language
from pipeline.report.safe import chart_label
from pipeline.report.sector_page import BURST_COUNTS, rests_on_assumed_night_use
from pipeline.report.zones import nested_zones

ROWS_AT_A_TIME = 50
RANKED_SECTORS = 12
LONGEST_CHART_LABEL = 24
MOST_FIGURES = 8
# The table has the first of these that are known. The last ones show where nothing is logged.
FIGURE_COLUMNS = (
    "survey_finds_m3h",
    "survey_payback_days",
    "carl_m3",
    "ell_m3",
    "ili",
    "loss_l_connection_day",
    "last_mnf_m3h",
    "next_survey_due",
    "nrr_m3_year2",
    "survey_interval_months",
    "survey_budget",
)


def overview_values(content: Content, words: Language) -> dict[str, Any]:
    """The values of the template overview.html."""
    utility, tables = content.utility, content.sectors
    sectors = tables["sectors"]
    troubled = {row["sector"] for row in tables["troubles"]}
    upcoming = [sector for sector in sectors if (sector["days_overdue"] or 0) < 0]
    return {
        "totals": utility["totals"][0],
        "balance": utility["balance"][0],
        "indicators": utility["indicators"][0],
        "trend": utility["trend"],
        "leaks_by_year": utility["leaks_by_year"],
        "unread_files": utility["unread_files"],
        "warnings": content.warnings,
        "sectors": sectors,
        "channels": tables["channels"],
        "troubles": tables["troubles"],
        "open_alarms": [alarm for alarm in tables["alarms"] if alarm["is_open"]],
        "changes": utility["changes"],
        "zones": _zones(utility["zones"], sectors, words),
        "interventions": tables["interventions"],
        "to_survey": [sector for sector in sectors if _needs_survey(sector)],
        "assumed_night_uses": sum(map(rests_on_assumed_night_use, sectors)),
        "next_due": min(upcoming, key=lambda sector: sector["next_survey_due"], default=None),
        "figure_columns": list(known_columns(sectors, FIGURE_COLUMNS))[:MOST_FIGURES],
        "rows_at_a_time": ROWS_AT_A_TIME,
        "tags": {sector["sector"]: _tags(sector, troubled) for sector in sectors},
        "sparklines": {row["sector"]: row["percentages"] for row in tables["sparklines"]},
        "bands": _bands(content, words),
        "charts": {
            "trend": utility["trend"],
            "ranking": _ranking(sectors, words),
            "balance": utility["balance"][0],
        },
    }


def _zones(zones: list[Row], sectors: list[Row], words: Language) -> list[Row]:
    sums = ("carl_m3", "ell_m3", "by_surveys_m3")
    known = known_columns(sectors, sums)
    whole: Row = dict.fromkeys(("ili", *sums)) | {"sectors": len(sectors)}
    whole |= {name: sum(row[name] or 0.0 for row in _plausible(sectors)) for name in known}
    return list(nested_zones(zones, whole, sums, words))


def _plausible(sectors: list[Row]) -> list[Row]:
    return [row for row in sectors if "not_plausible" not in row["cautions"]]


def _needs_survey(sector: Row) -> bool:
    """A burst is listed with the alarms, and must not hide a survey that is due."""
    is_due = sector["days_overdue"] is not None and sector["days_overdue"] >= 0
    return bool(sector["action"] == "survey" or (sector["action"] == "find_burst" and is_due))


def _tags(sector: Row, troubled: set[str]) -> list[str]:
    """The choices of the table's filter under which the sector shows."""
    applies = {
        "alarm": sector["alarm_kind"],
        "above": sector["recoverable_m3"],
        "logger": sector["sector"] in troubled,
        "incomplete": set(sector["missing"]).difference(BURST_COUNTS),
        "survey": _needs_survey(sector),
        **{
            action: sector["action"] == action
            for action in ("check_sector", "lower_pressure", "renew")
        },
    }
    return [tag for tag, does in applies.items() if does]


def _bands(content: Content, words: Language) -> list[Row]:
    edges = content.settings.indicators.bands
    low, middle, high = (f"{edge:g}".replace(".", words.decimal_mark) for edge in edges)
    spans = {"A": f"< {low}", "B": f"{low}–{middle}", "C": f"{middle}–{high}", "D": f"≥ {high}"}
    rows, sectors = [], _plausible(content.sectors["sectors"])
    for band, span in spans.items():
        losses = [row["carl_m3"] for row in sectors if row["ili_band"] == band]
        total_m3 = sum(losses) if losses else None
        rows.append({"band": band, "limits": span, "sectors": len(losses), "carl_m3": total_m3})
    return rows


def _ranking(sectors: list[Row], words: Language) -> Row:
    column = "night_flow_ls_km_bar"
    known = [row for row in sectors if row[column] is not None]
    highest = sorted(known, key=lambda row: -row[column])[:RANKED_SECTORS]
    return {
        "sectors": [chart_label(_shortened(row["sector"])) for row in highest],
        "values": [row[column] for row in highest],
        "labels": [words.show(column, row[column]) for row in highest],
    }


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_CHART_LABEL else name[: LONGEST_CHART_LABEL - 1] + "…"
