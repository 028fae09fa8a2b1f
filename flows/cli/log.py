"""`nightflow log`: what was done in a sector, or the answer to its alarm."""

from datetime import date, datetime, time
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from flows.cli.console import ProjectOption, say, warn, words
from flows.cli.field import iso_day, not_negative
from flows.cli.hydraulics import above_zero
from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.project.events import VERDICTS, Event

if TYPE_CHECKING:
    from pipeline.project.folder import Project
    from pipeline.project.sectors import Sector

MOST_PASSES = 3
"""A survey may go over a sector's mains so many times."""
MOST_KM = 1000
"""For a sector whose length of mains is not given."""


class Entry(StrEnum):
    survey = "survey"
    repair = "repair"
    burst = "burst"
    pressure_change = "pressure_change"
    exclude = "exclude"
    acknowledged = "acknowledged"
    leak_found = "leak_found"
    not_a_leak = "not_a_leak"


def log(
    kind: Annotated[
        Entry, typer.Argument(metavar="KIND", help="What happened. The last three answer an alarm.")
    ],
    sector: Annotated[str, typer.Option(metavar="ID", help="The sector.")],
    on: Annotated[
        date | None,
        typer.Option(parser=iso_day, metavar="DAY", help="The day.", show_default="today"),
    ] = None,
    until: Annotated[
        date | None,
        typer.Option(parser=iso_day, metavar="DAY", help="Its last day, if it took several."),
    ] = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Free text.")] = None,
    km: Annotated[
        float | None, typer.Option(callback=above_zero, help="The mains surveyed, if not all.")
    ] = None,
    flow_m3h: Annotated[
        float | None, typer.Option(callback=not_negative, help="The leak's flow.")
    ] = None,
    asset: Annotated[str | None, typer.Option(metavar="mains|service", help="What leaked.")] = None,
    cost: Annotated[
        float | None, typer.Option(callback=not_negative, help="What the work cost.")
    ] = None,
    project: ProjectOption = Path(),
) -> None:
    """Record a survey, a repair, a change of pressure or the answer to an alarm, in logbook.csv."""
    from pipeline.project.folder import load_project
    from pipeline.project.logbook import check_not_far_ahead
    from pipeline.steps.logbook import append_event

    loaded = load_project(project)
    loaded.sector(sector)
    today = datetime.now(ZoneInfo(loaded.settings.timezone)).date()
    day = on or today
    if day > today:
        raise InputError(msg("{day} is yet to come. Log the work once it is done.", day=day))
    check_not_far_ahead(until or day, "--until")
    _check_km(km or 0, loaded.sector(sector))
    note = note and " ".join(note.split())
    said: list[str] = []
    counts = True
    if kind in VERDICTS:
        start = datetime.combine(day, time())
        answer = Event.model_construct(sector=sector, start=start, kind=kind.value, note=note)
        said, counts = _effect_of(answer, loaded)
    cells = {"sector": sector, "start": day, "kind": kind.value, "end": until, "asset": asset}
    more = {"flow_m3h": flow_m3h, "surveyed_km": km, "cost_money": cost, "note": note}
    append_event(loaded.folder, {**cells, **more})
    for fault in loaded.unread_logbook:
        warn(fault)
    what = words().show("event_kind", kind.value)
    kept = (
        msg("It is in logbook.csv, and counts from the next run.")
        if counts
        else msg("It is in logbook.csv, for the record.")
    )
    say([f"{sector}, {day}: {what}.", *said, kept])


def _check_km(km: float, sector: "Sector") -> None:
    if km > (most_km := MOST_PASSES * sector.mains_km if sector.mains_km else MOST_KM):
        raise InputError(
            msg(
                "--km is {km:,g}, and a survey of '{sector}' can hardly be over "
                "{most_km:,g}. Give it in km, not in metres.",
                km=km,
                sector=sector.sector,
                most_km=most_km,
            )
        )


def _effect_of(answer: Event, project: "Project") -> tuple[list[str], bool]:
    """What an answer does to its alarm, in sentences, and whether it changes anything."""
    from pipeline.steps.alarm_context import answered_alarm, standing_answer
    from pipeline.store.access import read_store, store_path
    from pipeline.store.tables import fetch_rows

    if not store_path(project.folder).exists():
        return [], True
    with read_store(project) as store:
        alarms = fetch_rows(store, "FROM alarms WHERE sector = ?", [answer.sector])
    if not (alarm := answered_alarm(alarms, answer.first_day)):
        raise InputError(
            msg(
                "Sector '{sector}' had no open alarm on {day}. Give a day of the alarm with --on.",
                sector=answer.sector,
                day=answer.first_day,
            )
        )
    said = msg("It answers the alarm that started on {started_on}.", started_on=alarm["started_on"])
    if not (before := standing_answer(alarm, alarms, project.events[answer.sector])):
        return [said], True
    old = {"answer": words().show("verdict", before.kind), "day": before.first_day}
    if (before.kind, before.note) == (answer.kind, answer.note or None):
        why = msg("It changes nothing: that has been the answer since {day}.", day=old["day"])
    elif standing_answer(alarm, alarms, [before, answer]) is answer:
        return [said, msg("It replaces the answer '{answer}' of {day}.", **old)], True
    elif answer.kind == "acknowledged" != before.kind:
        why = msg(
            "It changes nothing: '{answer}' of {day} stands, since an acknowledgement never "
            "replaces a finding.",
            **old,
        )
    else:
        why = msg("It changes nothing: '{answer}' of {day} is later, and stands.", **old)
    return [said, why], False
