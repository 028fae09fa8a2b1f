"""`nightflow locate`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.console import (
    FormatOption,
    Output,
    ProjectOption,
    err,
    out,
    print_rows,
    print_table,
    warn,
    words,
)
from flows.cli.hydraulics import (
    LimitOption,
    ModelArgument,
    above_zero,
    refuse_to_overwrite,
    require_epanet,
    time_of_day,
    writing,
)
from pipeline.errors import InputError
from pipeline.message import joined, msg, msg_n

if TYPE_CHECKING:
    from pipeline.hydraulics.inp import ModelFile
    from pipeline.methods.leak_search.location import Location, Observations

TABLE_ROWS = 10
HEADINGS = {
    "rank": msg("rank"),
    "pipe": msg("pipe"),
    "score": msg("score"),
    "flow_m3h": msg("flow (m³/h)"),
    "probability": msg("probability"),
    "in_area": msg("in area"),
    "leak": msg("leak"),
}
CONFIDENCE = {
    "none": msg(
        "Confidence: none. The gauges show no leak above their own errors and changes in demand. "
        "It is too small, or where they feel little of it, or not there."
    ),
    "low": msg("Confidence: low."),
    "moderate": msg("Confidence: moderate."),
    "high": msg("Confidence: high."),
}


def _epsg_code(text: str) -> int:
    if not (found := re.fullmatch(r"(?:EPSG:)?(\d+)", text.strip().upper())):
        raise typer.BadParameter(
            msg("'{text}' is not an EPSG code. Write it as in EPSG:25830.", text=text)
        )
    return int(found[1])


def locate(
    model: ModelArgument = None,
    pressures: Annotated[
        Path | None,
        typer.Argument(
            metavar="PRESSURES.csv",
            help="Columns node, pressure_m and baseline_m: that hour before the leak, if known.",
        ),
    ] = None,
    sector: Annotated[
        str | None, typer.Option(help="Take all inputs from this sector and its open alarm.")
    ] = None,
    at: Annotated[
        time | None,
        typer.Option(
            parser=time_of_day,
            metavar="HH:MM",
            help="When the gauges were read.",
            show_default="03:00",
        ),
    ] = None,
    leak_m3h: Annotated[
        float | None,
        typer.Option(callback=above_zero, help="The flow of the leaks together, if measured."),
    ] = None,
    leaks: Annotated[int, typer.Option(min=1, max=5, help="How many leaks to fit.")] = 1,
    near_m: Annotated[
        float, typer.Option(callback=above_zero, help="How far along the mains counts as near.")
    ] = 300,
    limit_m: LimitOption = 2,
    top: Annotated[
        int | None,
        typer.Option(min=1, help="How many pipes to list.", show_default="10 in a table, else all"),
    ] = None,
    form: FormatOption = Output.table,
    map_file: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE.html", help="Write a map, for offline use."),
    ] = None,
    geojson: Annotated[
        Path | None, typer.Option(metavar="FILE.geojson", help="Write pipes and gauges for a GIS.")
    ] = None,
    crs: Annotated[
        int | None,
        typer.Option(parser=_epsg_code, metavar="EPSG:N", help="The model's coordinate system."),
    ] = None,
    project: ProjectOption = Path(),
) -> None:
    """Rank the pipes of an EPANET model by how well a leak there explains the gauges."""
    require_epanet()
    from pipeline.hydraulics.locate import locate_leaks

    if sector is not None and pressures is None:
        source = _from_sector(project, sector, model, at)
    elif sector is None and model and pressures:
        source = _from_files(model, pressures, at)
    else:
        raise InputError(msg("Give either a model and a table of pressures, or --sector."))
    for target in (map_file, geojson):
        refuse_to_overwrite(target, [source.path, pressures])

    file, observed = source.model, source.observed
    location = locate_leaks(
        file,
        observed.readings,
        at=observed.at,
        leak_m3h=leak_m3h or observed.leak_m3h,
        leaks=leaks,
        near_m=near_m,
        limit_m=limit_m,
    )
    warnings = [*observed.warnings, *location.warnings]
    sentences = [*_findings(location), *observed.notes, *location.notes]
    if source.simulated:
        sentences.append(msg("The readings are simulated."))

    _print_ranking(location, form, top)
    console = out if form is Output.table else err
    console.print("\n" * (form is Output.table) + joined(sentences, "\n"))
    for warning in warnings:
        warn(warning)
    if map_file:
        _write_map(map_file, file, location, [*sentences, *warnings], source.simulated)
        console.print(msg("Map: {file}", file=map_file))
    if geojson:
        _write_geojson(geojson, file, location, crs)
        console.print(msg("GeoJSON: {file}", file=geojson))


@dataclass(frozen=True)
class _Source:
    path: Path
    model: "ModelFile"
    observed: "Observations"
    simulated: bool = False


def _from_files(model: Path, pressures: Path, at: time | None) -> _Source:
    from pipeline.hydraulics.inp import read_model
    from pipeline.hydraulics.tables import read_observations

    read_model(model)  # First, so that files given the wrong way round are named as such.
    observed = read_observations(pressures, at)
    return _Source(model, read_model(model, [each.node for each in observed.readings]), observed)


def _from_sector(folder: Path, sector: str, model: Path | None, at: time | None) -> _Source:
    from pipeline.hydraulics.inp import read_model
    from pipeline.project.folder import load_project
    from pipeline.steps.model_inputs import alarm_observations, model_path
    from pipeline.store.access import read_store

    project = load_project(folder)
    project.sector(sector)
    model = model or model_path(project, sector)
    with read_store(project) as store:
        at = at or project.settings.night.fixed_hour
        observed = alarm_observations(project, store, sector, at)
    file = read_model(model, [each.node for each in observed.readings])
    return _Source(model, file, observed, project.settings.simulated)


def _print_ranking(location: "Location", form: Output, top: int | None) -> None:
    """A table leaves out what the sentences under it say."""
    rows = list(location.ranking.values())
    if form is not Output.table:
        print_rows(list(rows[0]), [list(row.values()) for row in rows[:top]], form)
        return
    columns = [column for column in HEADINGS if column != "leak" or len(location.leaks) > 1]
    cells = [
        [_cell(column, row[column]) for column in columns] for row in rows[: top or TABLE_ROWS]
    ]
    print_table([HEADINGS[column] for column in columns], cells)


def _cell(column: str, value: object) -> object:
    return (words().show if isinstance(value, bool) else words().converted)(column, value)


def _findings(location: "Location") -> Iterator[str]:
    network = location.network
    for number, leak in enumerate(location.leaks, start=1):
        first = leak.ranked[0]
        start, end = (network.nodes[node] for node in network.ends[first])
        label = msg("Leak {number}.", number=number) + " " if len(location.leaks) > 1 else ""
        yield label + msg(
            "Start at pipe {pipe}, between nodes {start} and {end}. "
            "The leak is about {leak_m3h:.1f} m³/h.",
            pipe=network.links[first],
            start=start,
            end=end,
            leak_m3h=leak.likely_m3h,
        )
        yield msg_n(
            "Search area: {area_km:.2f} km of the {mains_km:.1f} km of mains ({count:,} pipe), "
            "for a 90 % chance of the leak.",
            "Search area: {area_km:.2f} km of the {mains_km:.1f} km of mains ({count:,} pipes), "
            "for a 90 % chance of the leak.",
            int(leak.in_area.sum()),
            area_km=leak.area_km,
            mains_km=network.mains_km,
        )
        chance = msg(
            "If the model is sound, the chance that the leak is within {near_m:g} m of that pipe "
            "is {percent:.0f} %.",
            near_m=location.near_m,
            percent=min(leak.near_first, 0.99) * 100,
        )
        yield joined([CONFIDENCE[leak.confidence], "" if leak.confidence == "none" else chance])
    yield msg(
        "The model is within {error_m:.2f} m of the {gauges} gauges (root mean square).",
        error_m=location.fit.root_mean_square_m,
        gauges=location.fit.readings,
    )


def _write_map(
    path: Path, model: "ModelFile", location: "Location", sentences: list[str], simulated: bool
) -> None:
    from pipeline.report.leak_map import write_map

    title = msg("Leak search in {file}", file=model.name)
    with writing(path):
        drawing = model.drawing(location.network)
        write_map(path, location, drawing, title, sentences, simulated=simulated, words=words())


def _write_geojson(path: Path, model: "ModelFile", location: "Location", epsg: int | None) -> None:
    from pipeline.report.leak_map import write_geojson

    drawing = model.drawing(location.network)
    with writing(path):
        write_geojson(path, location, drawing, epsg)
    if drawing.is_schematic or not all(drawing.links):
        warn(
            msg(
                "Pipes with no coordinates in the model have no geometry. Join them by "
                "the field pipe."
            )
        )
    if epsg is None and not drawing.is_schematic:
        warn(msg("The GeoJSON is in the model's own coordinates. Name their system with --crs."))
