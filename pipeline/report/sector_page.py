"""What a sector's page shows, beyond the rows as they are."""

from typing import Any

from pipeline.report.content import Row, Tables, pick
from pipeline.report.language import Language
from pipeline.report.safe import chart_label

# A sector has a result without these, by UARL.
BURST_COUNTS = ("mains_bursts_per_year", "service_bursts_per_year")
CHARTED_FIGURES = (
    "carl_m3",
    "ell_m3",
    "ell_method",
    "ell_components_m3",
    "ell_uarl_m3",
    "background_m3",
    "reported_m3",
    "unreported_m3",
    "uarl_m3",
)


def sector_values(
    tables: Tables, week: Row | None, environmental_per_m3: float, words: Language
) -> dict[str, Any]:
    """The values of the template sector.html, from the sector's own rows."""
    sector = tables["sectors"][0]
    now = {**pick(sector, "n1", "pressure_m"), "environmental_per_m3": environmental_per_m3}
    charts = {
        "days": _only(tables["chart_days"]),
        "week": week,
        "night_hours": [row["start"] for row in tables["chart_night_hours"]],
        "costs": _only(tables["chart_costs"]),
        "balance": _only(tables["balance"]),
        "stretches": tables["chart_stretches"],
        "ell": pick(sector, *CHARTED_FIGURES),
        "alarms": [_alarm_span(alarm, words) for alarm in tables["alarms"]],
        "repairs": [_repair_mark(repair, words) for repair in tables["repairs"]],
        "demand": [
            {**month, "name": words.date(month["month"], "month")}
            for month in tables["chart_demand"]
        ],
        "sensitivity": {
            row["parameter"]: {
                **row,
                "now": now[row["parameter"]],
                "title": chart_label(words.heading(row["parameter"])),
            }
            for row in tables["sensitivity"]
        },
    }
    return {
        **tables,
        "sector": sector,
        "assumes_night_use": rests_on_assumed_night_use(sector),
        "missing": [name for name in sector["missing"] if name not in BURST_COUNTS],
        "pressure_basis": _pressure_basis(sector, tables["inputs"]),
        "billed_months": {
            end: words.date(row[end], "long_month")
            for row in tables["balance"]
            for end in ("first_month", "last_month")
            if row[end]
        },
        "fit": _only(tables["fits"]),
        "balance": charts["balance"],
        "charts": words.converted("", charts),
    }


def rests_on_assumed_night_use(sector: Row) -> bool:
    return bool(sector["carl_source"] == "night_flows" and sector["is_night_use_assumed"])


def _pressure_basis(sector: Row, inputs: list[Row]) -> str:
    """Which pressure the economic level uses: given, the mean of the year, or today's."""
    used = {row["input"]: row["source"] for row in inputs if row["used"]}
    if used.get("pressure_m") != "measured":
        return "given"
    return "today" if "pressure_changed" in (sector["cautions"] or ()) else "mean"


def _only(rows: list[Row]) -> Row | None:
    return rows[0] if rows else None


def _alarm_span(alarm: Row, words: Language) -> Row:
    kind = alarm["alarm_kind"]
    name = words.say(f"alarms.span_{kind}")
    return {**pick(alarm, "started_on", "cleared_on"), "kind": kind, "name": name}


def _repair_mark(repair: Row, words: Language) -> Row:
    return {"day": repair["day"], "text": words.say("flows.repair_mark", repair)}
