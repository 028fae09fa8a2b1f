"""The stages of reading, in order: grids, stamps, tables, tracks, instants, series."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

import numpy as np

from pipeline.errors import UnreadableFileError, first_few
from pipeline.message import msg
from pipeline.readers.export import Export, Series, interval_starts
from pipeline.readers.job import ReadRequest
from pipeline.readers.layouts import tracks_of
from pipeline.readers.merge import SeriesPart, merged, parts_of
from pipeline.readers.plain import plain_track
from pipeline.readers.sources import timed_grids
from pipeline.readers.tables import find_tables
from pipeline.readers.times.clock import instants
from pipeline.readers.times.columns import Timed
from pipeline.readers.times.days import day_numbers
from pipeline.readers.times.stamps import read_stamps
from pipeline.readers.track import Track
from pipeline.tabular.archives import unpack
from pipeline.tabular.faults import NoTableError
from pipeline.tabular.limits import MAX_SERIES, MAX_SPAN_YEARS, check_limit
from pipeline.tabular.names import shown

_MOST_LISTED = 8
_MOST_LINES = 20


def assemble(content: bytes, job: ReadRequest) -> Export:
    plain = plain_track(content, job)
    has_no_rows = job.rule.is_typed and content.count(b"\n") == 1
    tracks = [plain] if plain else [] if has_no_rows else _tracks(_grids(content, job), job)
    if not tracks:
        return Export((), False, {}, 0, (), (msg("The database gave no values for this day."),))
    check_limit(sum(len(track.columns) for track in tracks), MAX_SERIES, msg("series"))
    closes = all(track.closes for track in tracks)
    parts = []
    for track, ts_s in zip(tracks, instants(tracks, job), strict=True):
        for label, series in parts_of(track, ts_s, job):
            if track.closes and not closes:
                series = replace(series, ts_s=interval_starts(series.ts_s))
            parts.append(SeriesPart(label, series))
    found = merged(parts, job)
    _check_span(found, job)
    job.found("stamps", msg("close their interval") if closes else msg("open their interval"))
    doubts = list(job.doubts)[:_MOST_LISTED]
    if len(job.doubts) > len(doubts):
        doubts.append(
            msg("There are {count:,} more such doubts.", count=len(job.doubts) - len(doubts))
        )
    return Export(
        series=tuple(found),
        stamps_close_interval=closes,
        description={
            topic: first_few(list(each), _MOST_LISTED, "; ") for topic, each in job.findings.items()
        },
        unreadable_rows=len(job.unreadable),
        unreadable_lines=tuple(line for _, line in sorted(job.unreadable)[:_MOST_LINES]),
        doubts=tuple(doubts),
        date_order=min(job.proven_orders) if len(job.proven_orders) == 1 else None,
    )


@contextmanager
def _inside(label: str) -> Iterator[None]:
    """Names the sheet or member in a refusal."""
    try:
        yield
    except UnreadableFileError as error:
        if label:
            error.args = (msg("In {sheet}: {reason}", sheet=shown(label), reason=error),)
        raise


def _grids(content: bytes, job: ReadRequest) -> list[Timed]:
    found: list[Timed] = []
    faults = []
    for member, packed in unpack(content):
        try:
            with _inside(member):
                found += timed_grids(member, packed, job)
        except NoTableError as fault:
            faults.append((member, fault))
    if not found:
        raise faults[0][1] if faults else NoTableError(msg("The archive is empty."))
    for member, _ in faults:
        job.doubt(
            msg(
                "{member} in the archive has no readings with dates, and is left out.",
                member=shown(member),
            )
        )
    return found


def _tracks(grids: list[Timed], job: ReadRequest) -> list[Track]:
    stamps = [read_stamps(timed, job.rule.date_format) for timed in grids]
    dates = list({written for each in stamps for written in each.dates})
    tracks: list[Track] = []
    fault = NoTableError(msg("It has dates, but no values beside them."))
    for timed, own in zip(grids, stamps, strict=True):
        try:
            with _inside(timed.grid.label):
                days = day_numbers(own, timed.grid, dates, job)
                for table in find_tables(timed, own, days, job):
                    tracks += tracks_of(table, job)
        except NoTableError as error:
            fault = error
            job.found("no readings in", shown(timed.grid.label))
    if not tracks and not job.rule.is_typed:
        raise fault
    return tracks


def _check_span(series: list[Series], job: ReadRequest) -> None:
    if not series:
        raise NoTableError(msg("It has no value at a time that exists on its clock."))
    first, last = (
        np.datetime64(int(instant_s), "s").item().date()
        for instant_s in (min(s.ts_s[0] for s in series), max(s.ts_s[-1] for s in series))
    )
    if (last - first).days > MAX_SPAN_YEARS * 366:
        raise UnreadableFileError(
            msg(
                "Its readings run from {first_day} to {last_day}, beyond the limit of {years} "
                "years. Mend the dates that are wrong, or export it as several files.",
                first_day=first,
                last_day=last,
                years=MAX_SPAN_YEARS,
            )
        )
    if (last - date.today()).days > 1:
        job.doubt(
            msg(
                "Its readings run into the future, to {last_day}. Check the logger's clock.",
                last_day=last,
            )
        )
