"""A month on one page. It has no script and no link, so it survives mail and prints as it is."""

from collections.abc import Sequence
from datetime import date
from math import ceil, floor, log10

from pipeline.methods.economics.balance import days_in
from pipeline.project.settings import Settings
from pipeline.report.assets import STATIC
from pipeline.report.content import Row, Tables
from pipeline.report.language import Language, language_of
from pipeline.report.pages import worded_templates
from pipeline.report.zones import nested_zones, remainder

TREND_MONTHS = 24
HEIGHT = 120
MOST_SECTORS = 6
MOST_NESTED_ZONES = 14
"""So many rows fit the sheet. With more, zones within zones are left out."""
VOLUMES = ("leak_m3", "leak_last_year_m3", "ell_m3")


def render_month(
    settings: Settings, zone: str | None, trend: Sequence[Row], tables: Tables, as_of: date
) -> str:
    """`trend` has the rows of `monthly` up to the month itself."""
    words, month = language_of(settings), trend[-1]
    last_year = month["leak_last_year_m3"]
    apart = [row for row in tables["sectors"] if not row["is_plausible"]]
    tables = {**tables, "sectors": [row for row in tables["sectors"] if row["is_plausible"]]}
    return (
        worded_templates(words)
        .get_template("month.html")
        .render(
            **tables,
            **_breakdown(month, zone, tables, words),
            month=month,
            not_plausible=apart and _set_apart(apart),
            is_whole=month["days"] == days_in(month["month"]),
            change_share=month["leak_m3"] / last_year - 1 if last_year and last_year > 0 else None,
            saved_m3h=sum(row["saved_m3h"] for row in tables["works"] if row["status"] == "ok"),
            chart=_chart(trend[-TREND_MONTHS:], words),
            place=" · ".join(filter(None, [settings.name, zone])),
            settings=settings,
            as_of=as_of,
            style=(STATIC / "report.css").read_text(encoding="utf-8"),
        )
    )


def _set_apart(sectors: Sequence[Row]) -> Row:
    names = [row["sector"] for row in sectors[:MOST_SECTORS]]
    return {
        "count": len(sectors),
        "names": ", ".join(names) + ", …" * (len(sectors) > len(names)),
        "leak_m3": sum(row["leak_m3"] for row in sectors),
    }


def _breakdown(month: Row, zone: str | None, tables: Tables, words: Language) -> Row:
    """The month by zone, or with no zones by sector. In whole m3, so that the rows add up."""
    rows = list(nested_zones(tables["zones"], month, VOLUMES, words, zone or ""))
    outer = [row for row in rows if row["depth"] == 0]
    omitted = len(rows) - len(outer) if len(rows) > MOST_NESTED_ZONES else 0
    rows = outer if omitted else rows
    if not rows:
        rows = tables["sectors"][:MOST_SECTORS]
        if others := len(tables["sectors"]) - len(rows):
            name = words.say("month.other_sectors", count=others)
            rows.append(remainder(month, rows, VOLUMES) | {"sector": name})
    total = words.say("month.total")
    rows.append(month | {"zone": total, "sector": total, "used": True})
    whole = [row | {name: row[name] and round(row[name]) for name in VOLUMES} for row in rows]
    return {"breakdown": whole, "omits_inner_zones": omitted > 0}


def _chart(trend: Sequence[Row], words: Language) -> Row:
    """Bars of the mean leakage a day, so that a short month does not look like a saving.

    Widths are percentages and heights pixels, so that the labels keep their size on any screen.
    """
    daily = [row["leak_m3"] / row["days"] for row in trend]
    ell = trend[-1]["ell_m3"] and trend[-1]["ell_m3"] / trend[-1]["days"]
    highest = max(*daily, ell or 0, 1e-9)
    step = 10 ** floor(log10(highest)) / 2
    step *= 2 if highest > 4 * step else 1
    step *= 2 if highest > 5 * step else 1
    top, pitch = ceil(highest / step) * step, 100 / max(len(trend), 12)
    bars = [
        {
            "x": place * pitch,
            "height": HEIGHT * max(value, 0) / top,
            "label": words.date(row["month"], "month"),
        }
        for place, (row, value) in enumerate(zip(trend, daily, strict=True))
    ]
    ticks = {
        words.number(n * step): HEIGHT * (1 - n * step / top) for n in range(round(top / step) + 1)
    }
    return {
        "bars": bars,
        "pitch": pitch,
        "ticks": ticks,
        "ell_y": ell and HEIGHT * (1 - ell / top),
        "height": HEIGHT,
    }
