"""`nightflow n1-test`: how leakage follows pressure in a sector."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli import field
from flows.cli.console import FormatOption, Output, ProjectOption, out, print_listing, say, warn
from flows.cli.field import ForgetOption, NightOption, Row, SaveOption, SectorOption, not_negative
from pipeline.errors import InputError, NightflowError
from pipeline.message import joined, msg, msg_n

if TYPE_CHECKING:
    from pipeline.methods.field.n1_test import N1Fit
    from pipeline.project.folder import Project
    from pipeline.steps.field.n1_result import N1TestResult

SOURCES = {
    "given": msg("given"),
    "measured": msg("measured"),
    "diameter": msg("diameter"),
    "material": msg("material"),
    "shares": msg("shares"),
    "assumed": msg("assumed"),
}
StepsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--step-at",
        metavar="TIME",
        help="When the valve was moved, as in 02:00,02:40. By default steps are found.",
    ),
]
LastingOption = Annotated[
    bool,
    typer.Option(
        "--lasting",
        help="Compare the nights around a lasting change: that on --night, or the last logged.",
    ),
]
UseOption = Annotated[
    float | None,
    typer.Option(callback=not_negative, help="Night use, if not that of the daily results."),
]


def n1_test(
    sector: SectorOption,
    night: NightOption = None,
    steps: StepsOption = None,
    lasting: LastingOption = False,
    night_use_m3h: UseOption = None,
    save: SaveOption = True,
    forget: ForgetOption = False,
    project: ProjectOption = Path(),
    form: FormatOption = Output.table,
) -> None:
    """Measure N1 from a night's pressure steps, or from a lasting change of pressure."""
    from pipeline.project.folder import load_project
    from pipeline.steps.field.n1_lasting import last_pressure_change
    from pipeline.steps.field.n1_result import Request
    from pipeline.steps.field.n1_test import compute_n1_test
    from pipeline.store.access import read_store

    loaded = load_project(project)
    if forget:
        field.forget(loaded, "n1_test", sector, night, save)
        return
    if steps and lasting:
        raise InputError(msg("--step-at is for a night's steps, and does not go with --lasting."))
    if night is None and not lasting:
        raise InputError(msg("Give --night, the day on which the night of the test ended."))
    day = night or last_pressure_change(loaded, sector)
    times = [text.strip() for listed in steps or () for text in listed.split(",")]
    with read_store(loaded) as store:
        result = compute_n1_test(loaded, store, Request(sector, day, times, lasting, night_use_m3h))
    title = msg("N1 test of {sector}, night of {day}", sector=sector, day=day)
    if result.method == "lasting_change":
        title = msg("N1 test of {sector}, change of {day}", sector=sector, day=day)
    for warning in result.warnings:
        warn(warning)
    if result.refusal or not result.fit:
        refusal = joined([result.refusal or "", msg("The test is not kept.")])
        field.tell_chart(_write_charts(loaded, result, title, [refusal]))
        raise NightflowError(refusal)

    findings = list(_findings(result.fit, loaded.settings.n1_test.night_use_error))
    chart = _write_charts(loaded, result, title, findings)
    row = result.row(result.fit)
    findings += _keep(loaded, result, row) if save else [msg("Nothing is saved.")]
    if form is Output.table:
        _print(result, field.heading(loaded, title))
    else:
        field.print_records(list(row), [row], form)
    say(findings, form)
    field.tell_chart(chart)


def _write_charts(
    project: "Project", result: "N1TestResult", title: str, findings: list[str]
) -> Path:
    from pipeline.report.field.n1_test import lasting_figure, night_figure, slope_figure

    clock = result.clock
    if result.flow and result.pressure:
        night = clock.local(result.held[0].flow.start_s[0])
        figures = [night_figure(result.flow, result.pressure, result.held, night)]
    else:
        figures = [lasting_figure(result.levels, result.days, clock.day)]
    if result.fit:
        figures.append(slope_figure(result.levels, result.fit))
    name = "n1-test", result.sector, clock.day
    return field.write_charts(project, name, title, [*findings, *result.warnings], figures)


def _print(result: "N1TestResult", title: str) -> None:
    """A row a steady period, or for a lasting change one for each side."""
    import numpy as np

    levels, clock = result.levels, result.clock
    values = np.column_stack([levels.pressure_m, levels.flow_m3h, levels.use_m3h, levels.leak_m3h])
    if result.held:
        spans = [(each.flow.start_s[0], each.flow.end_s[-1]) for each in result.held]
        names = [f"{clock.hhmm(start_s)}-{clock.hhmm(end_s)}" for start_s, end_s in spans]
    else:
        after = np.array([day > clock.day for day in result.days])
        sides = {
            msg_n("{count} night before", "{count} nights before", sum(~after)): ~after,
            msg_n("{count} night after", "{count} nights after", sum(after)): after,
        }
        names = [name for name, side in sides.items() if side.any()]
        values = np.array([values[side].mean(axis=0) for side in sides.values() if side.any()])
    columns = ["steady", "pressure_m", "flow_m3h", "night_use_m3h", "leak_m3h"]
    rows = [
        dict(zip(columns, [name, *row], strict=True))
        for name, row in zip(names, values, strict=True)
    ]
    print_listing(title, rows, " ".join(columns))
    out.print()


def _findings(fit: "N1Fit", use_error: float) -> Iterator[str]:
    yield msg(
        "N1 is {n1:.2f} (90 % interval {low:.2f} to {high:.2f}): with 10 % less "
        "pressure, leakage falls by {fall_percent:.0f} %.",
        n1=fit.n1,
        low=fit.low,
        high=fit.high,
        fall_percent=100 * (1 - 0.9**fit.n1),
    )
    yield msg(
        "Noise accounts for ±{noise_reach:.2f}, and an error of {error_percent:g} % in "
        "night use for ±{use_reach:.2f}.",
        noise_reach=fit.noise_reach,
        error_percent=100 * use_error,
        use_reach=fit.use_reach,
    )


def _keep(project: "Project", result: "N1TestResult", row: Row) -> list[str]:
    """Saves the test, and says what it changed."""
    from pipeline.steps.field.saved_tests import n1_in_use
    from pipeline.store.access import read_store

    sector, day, spoils = result.sector, result.clock.day, result.method == "night_steps"
    with read_store(project) as store:
        before = n1_in_use(store, sector)
    field.keep(project, "n1_test", sector, day, [row], spoils)
    with read_store(project) as store:
        after = n1_in_use(store, sector)
    kept = msg("The test is kept.")
    if spoils:
        kept = msg("The test is kept, and {day} is left out of the daily results.", day=day)
    if not before or not after:
        return [kept]
    if after["source"] != "measured":
        return [
            kept,
            msg(
                "{sector} still uses {n1:.2f} ({source}). To use the test, set its "
                "n1_method to measured in sectors.csv.",
                sector=sector,
                n1=after["n1"],
                source=SOURCES[after["source"]],
            ),
        ]
    if after["n1"] != row["n1"]:
        return [
            kept,
            msg("{sector} uses {n1:.2f}, from a later test.", sector=sector, n1=after["n1"]),
        ]
    change = msg(
        "{sector} now uses it, in place of {n1:.2f} ({source}).",
        sector=sector,
        n1=before["n1"],
        source=SOURCES[before["source"]],
    )
    if before["ell_m3"] and after["ell_m3"]:
        change += " " + msg(
            "Its ELL goes from {before_m3:,.0f} to {after_m3:,.0f} m³ a year.",
            before_m3=before["ell_m3"],
            after_m3=after["ell_m3"],
        )
    return [kept, change] if before != after else [kept]
