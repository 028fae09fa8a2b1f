"""`nightflow step-test`: which section of a sector takes the night flow."""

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
    say,
    warn,
)
from flows.cli.field import ForgetOption, NightOption, Row, SaveOption, SectorOption
from pipeline.errors import InputError
from pipeline.message import msg

if TYPE_CHECKING:
    from pipeline.steps.field.step_test import StepTestResult

# fmt: off
COLUMNS = (
    "section", "flow_m3h", "flow_low_m3h", "flow_high_m3h", "index_ls_km_bar", "rank",
    "merits_search", "zero_pressure", "status", "reason", "flow_ls_km", "limit_ls_km", "mains_km",
    "pressure_m", "pressure_after_m", "noted_at", "closed_at", "before_m3h", "after_m3h",
    "earlier_day", "earlier_flow_m3h", "change_m3h", "change_is_clear", "sector", "day",
)
# fmt: on
SheetArgument = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE",
        help="The crew's sheet: section, closed_at, mains_km, and if noted pressure_m, "
        "pressure_after_m, opened_at.",
    ),
]


def step_test(
    sector: SectorOption,
    file: SheetArgument = None,
    night: NightOption = None,
    save: SaveOption = True,
    forget: ForgetOption = False,
    project: ProjectOption = Path(),
    form: FormatOption = Output.table,
) -> None:
    """Find the night flow of each section shut in a step test, and which merit a search."""
    from pipeline.project.folder import load_project
    from pipeline.report.field.step_test import step_test_figures
    from pipeline.steps.field.saved_tests import earlier_step_test
    from pipeline.steps.field.step_test import compute_step_test
    from pipeline.store.access import read_store

    loaded = load_project(project)
    if forget:
        field.forget(loaded, "step_test", sector, night, save)
        return
    if file is None:
        raise InputError(msg("Give the crew's sheet: nightflow step-test FILE --sector ID."))
    sheet = file if file.exists() or not (project / file).exists() else project / file
    with read_store(loaded) as store:
        result = compute_step_test(loaded, store, sector, sheet, night)
    day, findings = result.clock.day, list(_findings(result))
    title = msg("Step test of {sector}, night of {day}", sector=sector, day=day)
    figures = step_test_figures(result.flow, result.drops, result.rows)
    sentences = [*findings, *result.warnings]
    chart = field.write_charts(loaded, ("step-test", sector, day), title, sentences, figures)

    rows: list[dict[str, Any]] = [row | {"sector": sector, "day": day} for row in result.rows]
    if save:
        field.keep(loaded, "step_test", sector, day, result.rows, spoils=True)
        with read_store(loaded) as store:
            earlier = earlier_step_test(store, sector, day)
        rows = [row | earlier[row["section"]] for row in rows]
    for warning in result.warnings:
        warn(warning)
    if form is Output.table:
        _print(rows, field.heading(loaded, title))
    else:
        field.print_records(COLUMNS, rows, form)
    kept = msg("The test is kept, and {day} is left out of the daily results.", day=day)
    say([*findings, *_changes(rows), kept if save else msg("Nothing is saved.")], form)
    field.tell_chart(chart)


def _print(rows: Sequence[Row], title: str) -> None:
    unseen = dict.fromkeys(("flow_ls_km", "index_ls_km_bar"))
    print_listing(
        title,
        [row if row["status"] == "ok" else {**row, **unseen} for row in rows],
        "section flow_m3h flow_low_m3h flow_high_m3h flow_ls_km index_ls_km_bar rank "
        "merits_search zero_pressure",
    )
    out.print()


def _findings(result: "StepTestResult") -> Iterator[str]:
    rows, whole = result.rows, result.whole
    rates = {"limit_ls_km": rows[0]["limit_ls_km"], "whole_ls_km": whole.ls_km}
    worst = sorted((row for row in rows if row["merits_search"]), key=lambda row: row["rank"])
    if worst:
        yield msg(
            "Search {sections}, in that order: above the limit of {limit_ls_km:.2f} l/s/km. "
            "The whole takes {whole_ls_km:.2f}.",
            sections=", ".join(row["section"] for row in worst),
            **rates,
        )
    else:
        yield msg(
            "No section is clearly above the limit of {limit_ls_km:.2f} l/s/km. "
            "The whole takes {whole_ls_km:.2f}.",
            **rates,
        )
    for row in rows:
        yield from _doubts(row)
    if rest := result.rest:
        flows = {**vars(rest), "whole_m3h": whole.flow_m3h, "flow_ls_km": rest.ls_km}
        if rest.ls_km > rates["limit_ls_km"]:
            yield msg(
                "The {mains_km:.1f} km that were not shut take {flow_m3h:z.1f} of "
                "{whole_m3h:.1f} m³/h: {flow_ls_km:z.2f} l/s/km, above the limit too.",
                **flows,
            )
        else:
            yield msg(
                "The {mains_km:.1f} km that were not shut take {flow_m3h:z.1f} of "
                "{whole_m3h:.1f} m³/h: {flow_ls_km:z.2f} l/s/km.",
                **flows,
            )


def _doubts(row: Row) -> Iterator[str]:
    if row["reason"]:
        yield row["section"] + ": " + row["reason"]
    shut = {name: row[name] for name in ("section", "pressure_m", "pressure_after_m")}
    if row["zero_pressure"] == "passing_valve":
        yield msg(
            "{section} kept {pressure_after_m:g} of {pressure_m:.3g} m when shut: a boundary "
            "valve is probably passing, and its flow may be higher.",
            **shut,
        )
    elif row["zero_pressure"] == "unrecorded_feed":
        yield msg(
            "{section} kept {pressure_after_m:g} of {pressure_m:.3g} m when shut: it probably "
            "has a feed that is not on the map, and its flow may be higher.",
            **shut,
        )


def _changes(rows: Sequence[Row]) -> Iterator[str]:
    compared = [row for row in rows if row.get("change_m3h") is not None]
    for row in compared:
        if row["change_is_clear"]:
            yield msg(
                "{section} went from {earlier_flow_m3h:z.1f} to {flow_m3h:z.1f} m³/h "
                "since the test of {earlier_day}.",
                section=row["section"],
                earlier_flow_m3h=row["earlier_flow_m3h"],
                flow_m3h=row["flow_m3h"],
                earlier_day=row["earlier_day"],
            )
    if compared and not any(row["change_is_clear"] for row in compared):
        yield msg(
            "No section has clearly changed since the test of {earlier_day}.",
            earlier_day=compared[0]["earlier_day"],
        )
