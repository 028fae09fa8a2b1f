"""Gathers a month of the utility or of a zone from the store's views."""

from datetime import date

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.methods.economics.balance import days_in
from pipeline.project.folder import Project
from pipeline.report.month import render_month
from pipeline.store.access import read_store
from pipeline.store.tables import fetch_rows

MEMBERS = (
    "SELECT sector FROM sectors WHERE $zone IS NULL OR zone = $zone OR starts_with(zone, "
    "$zone || '/')"
)
NOT_PLAUSIBLE = f"FROM losses WHERE status = 'not_plausible' AND sector IN ({MEMBERS})"
QUERIES = {
    "sectors": f"""
        SELECT *, name AS sector FROM monthly
        WHERE level = 'sector' AND month = $month AND name IN ({MEMBERS})
        ORDER BY leak_m3 DESC, name""",
    "zones": """
        SELECT *, name AS zone FROM monthly WHERE level = 'zone' AND month = $month
            AND ($zone IS NULL OR starts_with(name, $zone || '/')) ORDER BY name""",
    "works": f"""
        SELECT *, kind AS event_kind FROM interventions
        WHERE date_trunc('month', day) = $month AND sector IN ({MEMBERS})
        ORDER BY saved_m3h DESC, day""",
    "alarms": f"""
        SELECT *, kind AS alarm_kind FROM alarms
        WHERE date_trunc('month', raised_on) = $month AND sector IN ({MEMBERS})
        ORDER BY flow_m3h DESC""",
    "to_do": f"""
        SELECT * REPLACE (if(status = 'open_burst', 'find_burst', action) AS action),
            $month AS month
        FROM plan WHERE action <> 'nothing' AND sector IN ({MEMBERS})
        ORDER BY status <> 'open_burst', rank""",
}


def month_page(project: Project, month: date | None, zone: str | None) -> tuple[date, str]:
    """The month, by default the last whole one, and its page."""
    with read_store(project) as store:
        zones = [name for (name,) in store.execute("SELECT zone FROM zones").fetchall()]
        if zone is not None and zone not in zones:
            raise InputError(
                msg("There is no zone '{zone}' in sectors.csv.", zone=zone)
                + did_you_mean(zone, zones)
            )
        months = fetch_rows(
            store,
            "FROM monthly WHERE if($zone IS NULL, level = 'utility', level = 'zone' AND "
            "name = $zone) ORDER BY month",
            {"zone": zone},
        )
        if not months and store.execute(NOT_PLAUSIBLE, {"zone": zone}).fetchall():
            raise InputError(
                msg(
                    "None of these sectors has plausible losses, so there is no month to report. "
                    "`nightflow ell --show losses` says what to check."
                )
            )
        if not months:
            raise InputError(msg("There are no night flows yet, so there is no month to report."))
        whole = [row["month"] for row in months if row["days"] == days_in(row["month"])]
        month = month or (whole or [months[-1]["month"]])[-1]
        if all(row["month"] != month for row in months):
            first, last = months[0]["month"], months[-1]["month"]
            raise InputError(
                msg(
                    "There are no figures for {month:%Y-%m}. The months run from "
                    "{first:%Y-%m} to {last:%Y-%m}.",
                    month=month,
                    first=first,
                    last=last,
                )
            )
        values = {"zone": zone, "month": month}
        tables = {name: fetch_rows(store, query, values) for name, query in QUERIES.items()}
        as_of = store.execute("SELECT max(as_of) FROM ell").fetchall()[0][0]
    trend = [row for row in months if row["month"] <= month]
    return month, render_month(project.settings, zone, trend, tables, as_of)
