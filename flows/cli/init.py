"""`nightflow init`: a new project, with channels proposed from the exports in its inbox."""

from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.console import Output, out, print_rows, progress_bar, speak_as, warn
from flows.cli.zones import ZoneOption, chosen_zone
from pipeline.errors import InputError, UnreadableFileError
from pipeline.message import msg, msg_n

if TYPE_CHECKING:
    from pipeline.project.folder import Project
    from pipeline.steps.propose import Proposal, Seen

MOST_ROWS_SHOWN = 30
EXPORT_SUFFIXES = {".csv", ".tsv", ".dat", ".sli", ".xlsx", ".xls", ".parquet", ".gz", ".zip"}
REGISTERS = {"sectors", "channels", "events", "billing", "pipes"}


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to start it.", show_default="this folder")
    ] = Path(),
    timezone: ZoneOption = None,
) -> None:
    """Start a project, and propose channels.csv from the exports in its inbox/."""
    from pipeline.project.folder import load_project
    from pipeline.project.settings_file import FILE_NAME
    from pipeline.steps.new_project import copy_starter

    if folder.exists() and not folder.is_dir():
        raise InputError(msg("{folder} is a file. Name a folder for the project.", folder=folder))
    speak_as(folder)
    zone = chosen_zone(timezone)
    written = copy_starter(folder, zone)
    out.print(
        msg("Wrote {files} in {folder}.", files=", ".join(written), folder=folder)
        if written
        else msg("{folder} is a project.", folder=folder)
    )
    steps = []
    if FILE_NAME in written:
        steps.append(
            msg(
                "In {file}, check the time zone ({zone}) and set the costs.",
                file=FILE_NAME,
                zone=zone,
            )
        )
    elif timezone:
        warn(msg("--timezone is not used: the zone is the one in {file}.", file=FILE_NAME))
    try:
        project = load_project(folder)
    except InputError as error:
        advice = msg("Mend that, and init will propose any channels that are missing.")
        raise InputError(str(error) + "\n" + advice) from None
    steps += _propose(project)
    out.print("\n" + msg("Next:"))
    run = "nightflow run" + (f' --project "{folder}"' if folder != Path() else "")
    for number, step in enumerate([*steps, run], start=1):
        out.print(f"  {number}. " + step)


def _propose(project: "Project") -> list[str]:
    """Writes or prints the proposal, and returns what is left for the user to do."""
    from pipeline.steps import new_project
    from pipeline.steps.propose import in_known_sector, propose_channels

    proposals = propose_channels(_unmapped_series(project))
    if not proposals:
        return [] if project.channels else [_where_exports_go(project.folder)]
    if project.sectors:
        proposals = [in_known_sector(each, project.sectors) for each in proposals]
    if not new_project.is_untouched(project.folder, "channels.csv"):
        out.print(
            msg("Your channels are left as they are. These rows would add the other series:") + "\n"
        )
        print_rows(new_project.CHANNEL_COLUMNS, list(map(astuple, proposals)), Output.csv)
        return [msg("Copy the rows that you need into channels.csv.")]
    if new_project.is_untouched(project.folder, "sectors.csv"):
        sectors = dict.fromkeys(each.sector for each in proposals if each.sector)
        new_project.write_sectors(project.folder, sectors)
        last = [msg("In sectors.csv, give each sector's connections and mains_km.")]
    else:
        last = [] if project.sectors else [msg("List those sectors in sectors.csv.")]
    new_project.write_channels(project.folder, proposals)
    out.print(
        "\n"
        + msg_n(
            "Proposed {count:,} channel in channels.csv:",
            "Proposed {count:,} channels in channels.csv:",
            len(proposals),
        )
    )
    rows = [astuple(each) for each in proposals[:MOST_ROWS_SHOWN]]
    print_rows(new_project.CHANNEL_COLUMNS, rows, Output.table)
    if len(proposals) > len(rows):
        out.print(msg("and {count:,} more.", count=len(proposals) - len(rows)))
    return [*_checks(proposals), *last]


def _unmapped_series(project: "Project") -> list["Seen"]:
    from pipeline.steps.ingest.inbox import list_exports
    from pipeline.steps.ingest.mapping import matcher
    from pipeline.steps.inspect_export import read_file
    from pipeline.steps.propose import seen_in

    files, match = list_exports(project.inbox, warn), matcher(project.channels)
    seen = []
    with progress_bar(msg("Reading exports"), len(files)) as advance:
        for name, file in files.items():
            advance(1)
            try:
                export = read_file(Path(file.path), name, project.settings, project.channels)
            except UnreadableFileError as error:
                warn(msg("{file} cannot be read. {reason}", file=name, reason=error))
                continue
            if export:
                matches = match(name, {series.name: series.aliases for series in export.series})
                mapped = {header for headers in matches.values() for header in headers}
                seen += [each for each in seen_in(name, export) if each.header not in mapped]
    return seen


def _checks(proposals: Sequence["Proposal"]) -> list[str]:
    used = [each for each in proposals if each.role != "monitor"]
    steps = [msg("In channels.csv, check each sector and role: they are guesses from the names.")]
    if len(used) < len(proposals):
        steps[0] += " " + msg("A monitor is stored but not used.")
    for column, count in (
        ("unit", sum(not each.unit for each in used)),
        ("sector", sum(not each.sector for each in used)),
    ):
        if count:
            steps.append(
                msg_n(
                    "Fill in the {column} of {count:,} channel: no file gives it.",
                    "Fill in the {column} of {count:,} channels: no file gives it.",
                    count,
                    column=column,
                )
            )
    return steps


def _where_exports_go(folder: Path) -> str:
    loose = sorted(
        path.name
        for path in folder.iterdir()
        if path.suffix.lower() in EXPORT_SUFFIXES and path.stem.lower() not in REGISTERS
    )
    if not loose:
        return msg("Put your exports in inbox/ and run init again: it proposes channels.csv.")
    return msg(
        "Put your exports, such as {file}, in inbox/ and run init again: it proposes channels.csv.",
        file=loose[0],
    )
