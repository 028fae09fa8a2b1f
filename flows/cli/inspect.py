"""`nightflow inspect`: how a file is understood."""

import json
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer
from rich.text import Text

from flows.cli.console import FormatOption, Output, out, print_rows, speak_as, warn, words
from flows.cli.zones import ZoneOption, chosen_zone
from pipeline.errors import InputError, UnreadableFileError
from pipeline.message import msg, msg_n

if TYPE_CHECKING:
    from pipeline.project.channels import Channel
    from pipeline.project.settings import Settings
    from pipeline.readers.export import Export, Series

FIRST_TOPICS = ("format", "encoding", "layout", "times", "clock", "stamps", "decimal mark")
# The message for each topic and column, by its English, which is its key in JSON and CSV.
LABELS = {
    label: label
    for label in (
        msg("format"),
        msg("encoding"),
        msg("layout"),
        msg("times"),
        msg("clock"),
        msg("stamps"),
        msg("decimal mark"),
        msg("span"),
        msg("step"),
        msg("units"),
        msg("quality in"),
        msg("no readings in"),
        msg("no values in"),
        msg("no value"),
        msg("not read"),
        msg("named by their place"),
        msg("column"),
        msg("unit"),
        msg("readings"),
        msg("bad"),
        msg("first"),
        msg("last"),
        msg("step_s"),
        msg("min"),
        msg("mean"),
        msg("max"),
        msg("channel"),
    )
}
LENGTHS_S = {"d": 86_400, "h": 3600, "min": 60, "s": 1}


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An export.", show_default=False)],
    project: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The project whose rules and channels apply.",
            show_default="the file's, or this folder",
        ),
    ] = None,
    timezone: ZoneOption = None,
    form: FormatOption = Output.table,
) -> None:
    """Show how an export is understood. Stores nothing, and needs no project."""
    from pipeline.steps.inspect_export import read_file

    if not file.is_file():
        raise InputError(
            msg("{file} is a folder.", file=file)
            if file.is_dir()
            else msg("There is no file {file}.", file=file)
        )
    folder = project or _project_of(file)
    speak_as(folder or Path())
    settings, channels = _settings_and_channels(folder, timezone)
    name = _name_in_inbox(file, folder)
    try:
        export = read_file(file, name, settings, channels)
    except UnreadableFileError as error:
        raise UnreadableFileError(
            msg("{file} would be rejected. {reason}", file=name, reason=error)
        ) from None
    if export is None:
        raise UnreadableFileError(
            msg("{file} is not read: a rule in nightflow.toml says to ignore it.", file=name)
        )
    takers, doubts = _mapping(name, export, channels)
    zone = ZoneInfo(settings.timezone)
    rows = [_facts(series, zone) | {"channel": takers.get(series.name)} for series in export.series]
    _print(name, export, rows, [*export.doubts, *doubts], form)


def _project_of(file: Path) -> Path | None:
    from pipeline.project.settings_file import FILE_NAME

    above = [folder.parent for folder in file.absolute().parents if folder.name == "inbox"]
    return next((folder for folder in (*above, Path()) if (folder / FILE_NAME).is_file()), None)


def _name_in_inbox(file: Path, folder: Path | None) -> str:
    for path, root in ((file.absolute(), Path.absolute), (file.resolve(), Path.resolve)):
        if folder and path.is_relative_to(inbox := root(folder / "inbox")):
            return path.relative_to(inbox).as_posix()
    return file.name


def _settings_and_channels(
    folder: Path | None, timezone: str | None
) -> tuple["Settings", Sequence["Channel"]]:
    """Registers that are still being filled in are no reason to stop."""
    from pipeline.project.folder import load_project
    from pipeline.project.settings import Settings
    from pipeline.project.settings_file import read_settings

    if folder is None:
        return Settings(timezone=chosen_zone(timezone)), ()
    settings = read_settings(folder, [f"timezone={chosen_zone(timezone)}"] if timezone else [])
    try:
        return settings, load_project(folder).channels
    except InputError as error:
        first_fault = words().translate(str(error)).partition("\n")[0]
        warn(msg("Channels are not shown.") + " " + first_fault)
        return settings, ()


def _mapping(
    name: str, export: "Export", channels: Sequence["Channel"]
) -> tuple[dict[str, str], list[str]]:
    """The channels that take each series, and the doubts about them."""
    from pipeline.steps.ingest import mapping

    matches = mapping.matcher(channels)(name, {each.name: each.aliases for each in export.series})
    taken = mapping.taken_headers(matches)
    units = {series.name: series.unit or "" for series in export.series}
    stated = [(channel, units[header], name) for channel, header in taken]
    doubts = [
        *mapping.ambiguities(name, matches),
        *mapping.unit_contradictions(stated, {row.channel: row for row in channels}),
    ]
    takers: dict[str, list[str]] = {}
    for channel, header in taken:
        takers.setdefault(header, []).append(channel)
    return {header: ", ".join(names) for header, names in takers.items()}, doubts


def _facts(series: "Series", zone: ZoneInfo) -> dict[str, Any]:
    import numpy as np

    steps_s = np.sort(np.diff(series.ts_s))
    return {
        "column": series.name,
        "unit": series.unit,
        "readings": len(series.raw),
        "bad": int(series.bad.sum()),
        "first": datetime.fromtimestamp(series.ts_s[0], zone),
        "last": datetime.fromtimestamp(series.ts_s[-1], zone),
        "step_s": int(steps_s[len(steps_s) // 2]) if len(steps_s) else None,
        "min": float(series.raw.min()),
        "mean": float(f"{series.raw.mean():.9g}"),
        "max": float(series.raw.max()),
    }


def _print(
    name: str, export: "Export", rows: list[dict[str, Any]], doubts: list[str], form: Output
) -> None:
    if form is Output.json:
        whole = {
            "file": name,
            "read_as": export.description,
            "columns": rows,
            "unreadable_rows": export.unreadable_rows,
            "unreadable_lines": export.unreadable_lines,
            "doubts": doubts,
        }
        print(json.dumps(whole, ensure_ascii=False, indent=2, default=datetime.isoformat))
        return
    if form is Output.csv:
        print_rows(list(rows[0]), [list(row.values()) for row in rows], form)
    else:
        _print_for_the_eye(name, export, rows)
    if export.unreadable_rows:
        lines = ", ".join(map(str, export.unreadable_lines))
        if export.unreadable_rows > len(export.unreadable_lines):
            lines = msg("{lines} and more", lines=lines)
        warn(
            msg_n(
                "{count:,} row cannot be read: line {lines}.",
                "{count:,} rows cannot be read: line {lines}.",
                export.unreadable_rows,
                lines=lines,
            )
        )
    for doubt in doubts:
        warn(doubt)


def _print_for_the_eye(name: str, export: "Export", rows: list[dict[str, Any]]) -> None:
    """A column is shown only if it says something that the lines above it do not."""
    first, last = min(row["first"] for row in rows), max(row["last"] for row in rows)
    steps = sorted({row["step_s"] for row in rows} - {None})
    facts = {key: export.description[key] for key in FIRST_TOPICS if key in export.description}
    facts["span"] = msg(
        "{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, {zone}",
        first=first,
        last=last,
        zone=first.tzinfo,
    )
    facts["step"] = _length(steps[0]) if steps else msg("none")
    if len(steps) > 1:
        facts["step"] = msg(
            "{shortest} to {longest}", shortest=facts["step"], longest=_length(steps[-1])
        )
    out.print(name, style="bold")
    for topic, fact in (facts | export.description).items():
        label = words().translate(LABELS.get(topic, topic))
        out.print(Text(f"  {label:<13} {words().translate(fact)}"))
    out.print()
    for row in rows:
        row |= {key: row[key].date() for key in ("first", "last")}
    idle = [key for key in ("first", "last", "step_s") if len({row[key] for row in rows}) == 1]
    idle += [key for key in ("bad", "channel") if not any(row[key] for row in rows)]
    columns = [key for key in rows[0] if key not in idle]
    cells = [[row[key] for key in columns] for row in rows]
    print_rows([LABELS[key] for key in columns], cells, Output.table)


def _length(seconds: int) -> str:
    return next(f"{seconds // s} {unit}" for unit, s in LENGTHS_S.items() if seconds % s == 0)
