"""`nightflow pressure-plan`: what lowering the pressure would save."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli import field
from flows.cli.console import (
    FormatOption,
    Output,
    ProjectOption,
    out,
    print_listing,
    print_table,
    progress_bar,
    say,
    warn,
    words,
)
from flows.cli.field import Row, fixed, not_negative
from flows.cli.hydraulics import above_zero
from pipeline.errors import NightflowError, first_few
from pipeline.message import msg

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from pipeline.project.folder import Project
    from pipeline.steps.field.present_state import Basis
    from pipeline.steps.field.pressure_plan import Terms

# fmt: off
COLUMNS = (
    "sector", "control", "saved_m3", "saved_low_m3", "saved_high_m3", "saved_share", "saved_money",
    "investment", "payback_years", "status", "reason", "outlet_high_m", "outlet_low_m", "low_hours",
    "least_cut_m", "most_cut_m", "pressure_now_m", "pressure_m", "max_pressure_now_m",
    "max_pressure_m", "critical_now_m", "critical_m", "min_pressure_m", "critical_source",
    "leak_now_m3", "leak_m3", "burst_fall_share", "bursts_saved", "bursts_saved_low",
    "bursts_saved_high", "nrr_now_m3_year2", "nrr_m3_year2", "survey_interval_now_years",
    "survey_interval_years", "surveys_saved", "ell_now_m3", "ell_m3", "water_money", "repair_money",
    "survey_money", "n1", "n1_source", "days",
)
# fmt: on
# A line of one sector's table: its label, the column of today, that of a control, and decimals.
LINES = (
    (msg("Outlet, highest, m"), None, "outlet_high_m", 1),
    (msg("Outlet, lowest, m"), None, "outlet_low_m", 1),
    (msg("Low setting"), None, "low_hours", 0),
    (msg("Taken off, least, m"), None, "least_cut_m", 1),
    (msg("Taken off, most, m"), None, "most_cut_m", 1),
    (msg("Mean pressure, m"), "pressure_now_m", "pressure_m", 1),
    (msg("Highest pressure, m"), "max_pressure_now_m", "max_pressure_m", 1),
    (msg("Critical point, lowest, m"), "critical_now_m", "critical_m", 1),
    (msg("Leakage, m3/year"), "leak_now_m3", "leak_m3", 0),
    (msg("Water saved, m3/year"), None, "saved_m3", 0),
    (msg("Bursts saved a year"), None, "bursts_saved", 1),
    (msg("Years between surveys"), "survey_interval_now_years", "survey_interval_years", 2),
    (msg("ELL, m3/year"), "ell_now_m3", "ell_m3", 0),
    ("Water saved, {}/year", None, "water_money", 0),
    ("Repairs saved, {}/year", None, "repair_money", 0),
    ("Surveys saved, {}/year", None, "survey_money", 0),
    ("All saved, {}/year", None, "saved_money", 0),
    ("Investment, {}", None, "investment", 0),
    (msg("Payback, years"), None, "payback_years", 1),
)
OUTLETS = {
    "fixed": msg("fixed outlet"),
    "timed": msg("timed outlet"),
    "flow_modulated": msg("flow-modulated outlet"),
}
MOST_NAMES = 8
SEASONS_DAYS = 300


def pressure_plan(
    sector: Annotated[
        str | None, typer.Option(metavar="ID", help="Without it, all sectors are ranked.")
    ] = None,
    min_pressure_m: Annotated[
        float | None, typer.Option(callback=above_zero, help="What the critical point must keep.")
    ] = None,
    critical_below_m: Annotated[
        float | None,
        typer.Option(
            callback=not_negative, help="How far an unlogged critical point is below the average."
        ),
    ] = None,
    investment: Annotated[
        float | None, typer.Option(callback=above_zero, help="What the valve costs, installed.")
    ] = None,
    days: Annotated[
        int | None, typer.Option(min=1, max=3660, help="How many days of readings to go by.")
    ] = None,
    project: ProjectOption = Path(),
    form: FormatOption = Output.table,
) -> None:
    """Compare fixed, timed and flow-modulated valves: savings, payback and the new ELL."""
    from pipeline.project.folder import load_project
    from pipeline.steps.field.pressure_plan import Terms
    from pipeline.store.access import read_store

    loaded = load_project(project)
    terms = Terms(min_pressure_m, critical_below_m, investment, days)
    with read_store(loaded) as store:
        if sector is None:
            _rank_all(loaded, store, terms, form)
        else:
            _plan_one(loaded, store, loaded.sector(sector).sector, terms, form)


def _plan_one(
    project: "Project", store: "DuckDBPyConnection", sector: str, terms: "Terms", form: Output
) -> None:
    from pipeline.report.field.pressure_plan import NAMES, plan_figures
    from pipeline.steps.field.pressure_plan import plan_sectors

    (plan,) = plan_sectors(project, store, [sector], terms)
    rows, basis, settings = plan.rows, plan.basis, project.settings
    if basis is None:
        raise NightflowError(
            msg(
                "No plan can be made for sector '{sector}'. {reason}",
                sector=sector,
                reason=rows[0]["reason"],
            )
        )
    title = msg("Pressure plan for {sector}", sector=sector)
    findings = [*_savings(rows, settings.currency), *_grounds(rows[0], basis)]
    held_share = settings.pressure_plan.held_share
    figures = plan_figures(basis.today, plan.managed, rows[0]["min_pressure_m"], held_share)
    chart = field.write_charts(project, ("pressure-plan", sector, None), title, findings, figures)
    for warning in basis.warnings:
        warn(warning)
    if form is Output.table:
        lines = [
            [
                words().translate(label.format(settings.currency)),
                fixed(rows[0][now], places) if now else "",
            ]
            + [fixed(row[column], places) for row in rows]
            for label, now, column, places in LINES
            if any(row[column] is not None for row in rows)
            and not (basis.today.inlet_m is not None and column.endswith("cut_m"))
        ]
        print_table(
            ["", *map(words().translate, ["Today", *NAMES.values()])],
            lines,
            field.heading(project, title),
        )
        out.print()
    else:
        field.print_records(COLUMNS, rows, form)
    say([*findings, *_lacks(rows[0])], form)
    field.tell_chart(chart)


def _savings(rows: Sequence[Row], currency: str) -> Iterator[str]:
    best = max(rows, key=lambda row: row["saved_m3"])
    if best["status"] != "ok":
        yield msg("There is no pressure to spare. {reason}", reason=best["reason"])
        return
    yield (
        msg(
            "A {name} saves most: {saved_m3:,.0f} m³ a year, or {saved_share:.0f} % of "
            "the leakage ({saved_low_m3:,.0f} to {saved_high_m3:,.0f} over the range of "
            "N1).",
            name=_name(best),
            saved_m3=best["saved_m3"],
            saved_share=100 * best["saved_share"],
            saved_low_m3=best["saved_low_m3"],
            saved_high_m3=best["saved_high_m3"],
        )
    )
    if quickest := _quickest(rows):
        yield (
            msg(
                "A {name} pays back soonest: {investment:,.0f} {currency} in "
                "{payback_years:.1f} years.",
                name=_name(quickest),
                investment=quickest["investment"],
                currency=currency,
                payback_years=quickest["payback_years"],
            )
        )


def _grounds(row: Row, basis: "Basis") -> Iterator[str]:
    source = words().show("source", row["n1_source"])
    since = msg(", since the pressure last changed") if basis.after_change else ""
    yield (
        msg(
            "This rests on {days} days from {days2} to {days3}{since}, an N1 of {n1:.2f} "
            "({source}), and {min_pressure_m:g} m kept at the critical point.",
            days=row["days"],
            days2=basis.days[0],
            days3=basis.days[-1],
            since=since,
            n1=row["n1"],
            source=source,
            min_pressure_m=row["min_pressure_m"],
        )
    )
    if (basis.days[-1] - basis.days[0]).days < SEASONS_DAYS:
        yield msg("That is not a whole year: the peak of another season may need a higher outlet.")
    if basis.assumed_below_m is not None:
        critical = words().show("critical_source", row["critical_source"])
        yield (
            msg(
                "The critical point is not logged: it is taken to have "
                "{assumed_below_m:g} m less than the average ({critical}). Log it, as "
                "critical_point in sectors.csv, before a valve is set.",
                assumed_below_m=basis.assumed_below_m,
                critical=critical,
            )
        )


def _lacks(row: Row) -> Iterator[str]:
    if row["water_money"] is None:
        yield msg("For money and payback, set water_per_m3 under [costs].")
        return
    if row["repair_money"] is None:
        yield (
            msg(
                "Repairs are not counted. They need burst counts, and mains_repair_cost "
                "and service_repair_cost under [pressure_plan]."
            )
        )
    if row["investment"] is None:
        yield msg("For the payback, give --investment.")


def _rank_all(
    project: "Project", store: "DuckDBPyConnection", terms: "Terms", form: Output
) -> None:
    from pipeline.report.field.pressure_plan import ranking_figure
    from pipeline.steps.field.pressure_plan import plan_sectors, ranked

    plans = {}
    with progress_bar("Planning", len(project.sectors)) as advance:
        for plan in plan_sectors(project, store, list(project.sectors), terms):
            plans[plan.sector] = plan.rows
            for warning in plan.basis.warnings if plan.basis else ():
                warn(warning)
            advance(1)
    rows = ranked(list(plans.values()))
    ranks = {row["sector"]: row["rank"] for row in rows if row["rank"]}
    title, findings = msg("Sectors by what less pressure would save"), list(_overview(plans, ranks))
    if form is not Output.table:
        field.print_records(("rank", *COLUMNS), rows, form)
    elif ranks:
        lines = [
            {"rank": rank, "sector": name, **_cells(plans[name])} for name, rank in ranks.items()
        ]
        print_listing(field.heading(project, title), lines, " ".join(lines[0]))
        out.print()
    say(findings, form)
    if ranks:
        name = "pressure-plan", None, None
        field.tell_chart(field.write_charts(project, name, title, findings, [ranking_figure(rows)]))


def _cells(rows: Sequence[Row]) -> dict[str, Any]:
    return {
        "pressure_m": rows[0]["pressure_now_m"],
        **{f"{row['control']}_saved_m3": row["saved_m3"] for row in rows},
        "payback_years": (_quickest(rows) or {}).get("payback_years"),
        "critical_source": rows[0]["critical_source"],
    }


def _overview(plans: dict[str, list[dict[str, Any]]], ranks: dict[str, int]) -> Iterator[str]:
    if any(_quickest(rows) for rows in plans.values()):
        yield msg("The payback is that of the control that pays back soonest.")
    elif ranks:
        yield msg("For paybacks, give --investment and the cost of water.")
    if least_m := {plans[name][0]["min_pressure_m"] for name in ranks}:
        kept = " or ".join(f"{each:g}" for each in sorted(least_m))
        yield msg("Each critical point keeps {kept} m.", kept=kept)
    if any(plans[name][0]["critical_source"] == "assumed" for name in ranks):
        yield (
            msg(
                "An assumed critical point gives only a first guess. Give "
                "critical_below_m or a logged critical_point in sectors.csv."
            )
        )
    left_out: dict[str, list[str]] = {}
    for name in (name for name in plans if name not in ranks):
        row = plans[name][0]
        reason = msg("It has no pressure to spare.") if "control" in row else row["reason"]
        left_out.setdefault(reason, []).append(name)
    for reason, names in left_out.items():
        yield msg(
            "Not ranked: {names}. {reason}", names=first_few(names, MOST_NAMES), reason=reason
        )


def _quickest(rows: Sequence[Row]) -> Row | None:
    paying = [row for row in rows if row.get("payback_years")]
    return min(paying, key=lambda row: row["payback_years"], default=None)


def _name(row: Row) -> str:
    return OUTLETS[row["control"]]
