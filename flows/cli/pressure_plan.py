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
from pipeline.message import joined, msg, msg_n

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
        refusal = msg("No plan can be made for sector '{sector}'.", sector=sector)
        raise NightflowError(joined([refusal, rows[0]["reason"]]))
    title = msg("Pressure plan for {sector}", sector=sector)
    findings = [*_savings(rows, settings.currency), *_grounds(rows[0], basis)]
    held_share = settings.pressure_plan.held_share
    figures = plan_figures(basis.today, plan.managed, rows[0]["min_pressure_m"], held_share)
    chart = field.write_charts(project, ("pressure-plan", sector, None), title, findings, figures)
    for warning in basis.warnings:
        warn(warning)
    if form is Output.table:
        lines = [
            [label, fixed(rows[0][now], places) if now else ""]
            + [fixed(row[column], places) for row in rows]
            for label, now, column, places in _lines(settings.currency)
            if any(row[column] is not None for row in rows)
            and not (basis.today.inlet_m is not None and column.endswith("cut_m"))
        ]
        print_table(["", *NAMES.values()], lines, field.heading(project, title))
        out.print()
    else:
        field.print_records(COLUMNS, rows, form)
    say([*findings, *_lacks(rows[0])], form)
    field.tell_chart(chart)


def _lines(currency: str) -> list[tuple[str, str | None, str, int]]:
    """One sector's table: a line's label, the column of today, that of a control, and decimals."""
    return [
        (msg("Outlet, highest, m"), None, "outlet_high_m", 1),
        (msg("Outlet, lowest, m"), None, "outlet_low_m", 1),
        (msg("Low setting"), None, "low_hours", 0),
        (msg("Taken off, least, m"), None, "least_cut_m", 1),
        (msg("Taken off, most, m"), None, "most_cut_m", 1),
        (msg("Mean pressure, m"), "pressure_now_m", "pressure_m", 1),
        (msg("Highest pressure, m"), "max_pressure_now_m", "max_pressure_m", 1),
        (msg("Critical point, lowest, m"), "critical_now_m", "critical_m", 1),
        (msg("Leakage, m³/year"), "leak_now_m3", "leak_m3", 0),
        (msg("Water saved, m³/year"), None, "saved_m3", 0),
        (msg("Bursts saved a year"), None, "bursts_saved", 1),
        (msg("Years between surveys"), "survey_interval_now_years", "survey_interval_years", 2),
        (msg("ELL, m³/year"), "ell_now_m3", "ell_m3", 0),
        (msg("Water saved, {currency}/year", currency=currency), None, "water_money", 0),
        (msg("Repairs saved, {currency}/year", currency=currency), None, "repair_money", 0),
        (msg("Surveys saved, {currency}/year", currency=currency), None, "survey_money", 0),
        (msg("All saved, {currency}/year", currency=currency), None, "saved_money", 0),
        (msg("Investment, {currency}", currency=currency), None, "investment", 0),
        (msg("Payback, years"), None, "payback_years", 1),
    ]


def _savings(rows: Sequence[Row], currency: str) -> Iterator[str]:
    best = max(rows, key=lambda row: row["saved_m3"])
    if best["status"] != "ok":
        yield joined([msg("There is no pressure to spare."), best["reason"]])
        return
    yield msg(
        "A {outlet} saves most: {saved_m3:,.0f} m³ a year, or {saved_percent:.0f} % of "
        "the leakage ({saved_low_m3:,.0f} to {saved_high_m3:,.0f} over the range of "
        "N1).",
        outlet=OUTLETS[best["control"]],
        saved_m3=best["saved_m3"],
        saved_percent=100 * best["saved_share"],
        saved_low_m3=best["saved_low_m3"],
        saved_high_m3=best["saved_high_m3"],
    )
    if quickest := _quickest(rows):
        yield msg(
            "A {outlet} pays back soonest: {investment:,.0f} {currency} in "
            "{payback_years:.1f} years.",
            outlet=OUTLETS[quickest["control"]],
            investment=quickest["investment"],
            currency=currency,
            payback_years=quickest["payback_years"],
        )


def _grounds(row: Row, basis: "Basis") -> Iterator[str]:
    grounds = {
        "first_day": basis.days[0],
        "last_day": basis.days[-1],
        "n1": row["n1"],
        "source": words().show("source", row["n1_source"]),
        "min_pressure_m": row["min_pressure_m"],
    }
    if basis.after_change:
        yield msg_n(
            "This rests on {count} day from {first_day} to {last_day}, since the pressure last "
            "changed, an N1 of {n1:.2f} ({source}), and {min_pressure_m:g} m kept at the "
            "critical point.",
            "This rests on {count} days from {first_day} to {last_day}, since the pressure last "
            "changed, an N1 of {n1:.2f} ({source}), and {min_pressure_m:g} m kept at the "
            "critical point.",
            row["days"],
            **grounds,
        )
    else:
        yield msg_n(
            "This rests on {count} day from {first_day} to {last_day}, an N1 of {n1:.2f} "
            "({source}), and {min_pressure_m:g} m kept at the critical point.",
            "This rests on {count} days from {first_day} to {last_day}, an N1 of {n1:.2f} "
            "({source}), and {min_pressure_m:g} m kept at the critical point.",
            row["days"],
            **grounds,
        )
    if (basis.days[-1] - basis.days[0]).days < SEASONS_DAYS:
        yield msg("That is not a whole year: the peak of another season may need a higher outlet.")
    if basis.assumed_below_m is not None:
        yield msg(
            "The critical point is not logged: it is taken to have "
            "{assumed_below_m:g} m less than the average ({source}). Log it, as "
            "critical_point in sectors.csv, before a valve is set.",
            assumed_below_m=basis.assumed_below_m,
            source=words().show("critical_source", row["critical_source"]),
        )


def _lacks(row: Row) -> Iterator[str]:
    if row["water_money"] is None:
        yield msg("For money and payback, set water_per_m3 under [costs].")
        return
    if row["repair_money"] is None:
        yield msg(
            "Repairs are not counted. They need burst counts, and mains_repair_cost "
            "and service_repair_cost under [pressure_plan]."
        )
    if row["investment"] is None:
        yield msg("For the payback, give --investment.")


def _rank_all(
    project: "Project", store: "DuckDBPyConnection", terms: "Terms", form: Output
) -> None:
    from pipeline.report.field.pressure_plan import ranking_figure
    from pipeline.steps.field.pressure_plan import plan_sectors, ranked

    plans = {}
    with progress_bar(msg("Planning"), len(project.sectors)) as advance:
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
        kept = [msg("{pressure_m:g}", pressure_m=each) for each in sorted(least_m)]
        pressures = joined(kept, " " + msg("or") + " ")
        yield msg("Each critical point keeps {pressures} m.", pressures=pressures)
    if any(plans[name][0]["critical_source"] == "assumed" for name in ranks):
        yield msg(
            "An assumed critical point gives only a first guess. Give "
            "critical_below_m or a logged critical_point in sectors.csv."
        )
    left_out: dict[str, list[str]] = {}
    for name in (name for name in plans if name not in ranks):
        row = plans[name][0]
        reason = msg("It has no pressure to spare.") if "control" in row else row["reason"]
        left_out.setdefault(reason, []).append(name)
    for reason, names in left_out.items():
        yield msg("Not ranked: {sectors}.", sectors=first_few(names, MOST_NAMES)) + " " + reason


def _quickest(rows: Sequence[Row]) -> Row | None:
    paying = [row for row in rows if row.get("payback_years")]
    return min(paying, key=lambda row: row["payback_years"], default=None)
