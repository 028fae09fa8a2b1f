"""Reads the planned files, in other processes where that pays. Only bytes and arrays travel."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import chain

from pipeline.errors import UnreadableFileError
from pipeline.project.settings.exports import ExportRule, rule_for
from pipeline.readers.export import Export
from pipeline.readers.read import MAX_FILE_BYTES, read_export
from pipeline.steps.context import Context
from pipeline.steps.ingest.inbox import Found, NotReadyError, whole_content
from pipeline.steps.ingest.plan import Plan

BATCH_BYTES = 3_000_000
LARGE_BYTES = 30_000_000
BATCH_FILES = 50
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
EARLIEST = datetime(1980, 1, 1, tzinfo=UTC)
MOST_AHEAD = timedelta(days=366)


@dataclass(frozen=True)
class Delivery:
    """What became of a file."""

    file: Found
    status: str
    """read, rejected or waiting; or `same`, for known bytes with a new modification time."""
    reason: str | None = None
    sha256: str | None = None
    export: Export | None = None


@dataclass(frozen=True)
class Parcel:
    """A file's bytes, with all that is needed to read them."""

    file: Found
    content: bytes
    timezone: str
    rule: ExportRule
    skip_sha256: str | None


def read_files(context: Context, plan: Plan) -> Iterator[Delivery]:
    """Large files are read here, one at a time: several in a queue would fill the memory."""
    files = plan.to_read.values()
    batches = list(_batches([file for file in files if file.size_bytes <= LARGE_BYTES]))
    parcels = ([_pack(context, plan, file) for file in batch] for batch in batches)
    large = ([_pack(context, plan, file)] for file in files if file.size_bytes > LARGE_BYTES)
    with context.progress("Reading exports", len(files)) as advance:
        for deliveries in chain(context.spread(unpack, parcels, len(batches)), map(unpack, large)):
            yield from deliveries
            advance(len(deliveries))


def unpack(parcels: Sequence[Parcel | Delivery]) -> list[Delivery]:
    return [_read(parcel) if isinstance(parcel, Parcel) else parcel for parcel in parcels]


def _batches(files: Sequence[Found]) -> Iterator[list[Found]]:
    batch: list[Found] = []
    for file in files:
        batch.append(file)
        if len(batch) == BATCH_FILES or sum(each.size_bytes for each in batch) >= BATCH_BYTES:
            yield batch
            batch = []
    if batch:
        yield batch


def _pack(context: Context, plan: Plan, file: Found) -> Parcel | Delivery:
    if file.size_bytes > MAX_FILE_BYTES:
        reason = (
            f"It has {file.size_bytes / 1e6:,.0f} MB, and the limit on a file's size is "
            f"{MAX_FILE_BYTES / 1e6:,.0f} MB. Export shorter periods."
        )
        return Delivery(file, "rejected", reason)
    try:
        content = whole_content(file)
    except NotReadyError as error:
        return Delivery(file, "waiting", str(error))
    settings = context.project.settings
    known = {} if file.name in plan.reread else plan.known.get(file.name, {})
    rule = rule_for(file.name, settings.exports)
    return Parcel(file, content, settings.timezone, rule, known.get("sha256"))


def _read(parcel: Parcel) -> Delivery:
    same = Delivery(parcel.file, "same", sha256=hashlib.sha256(parcel.content).hexdigest())
    if same.sha256 == parcel.skip_sha256:
        return same
    try:
        saved_on = (EPOCH + timedelta(seconds=parcel.file.mtime_ns / 1e9)).date()
        export = read_export(
            parcel.file.name, parcel.content, parcel.timezone, parcel.rule, saved_on
        )
        _check_dates(export)
    except UnreadableFileError as error:
        return replace(same, status="rejected", reason=str(error))
    return replace(same, status="read", export=export)


def _check_dates(export: Export) -> None:
    """One file from a logger with a lost clock would move the date of every result."""
    latest = datetime.now(UTC) + MOST_AHEAD
    for series in export.series:
        for ts_s in (*series.ts_s[:1], *series.ts_s[-1:]):
            if not EARLIEST.timestamp() <= ts_s <= latest.timestamp():
                day = (EPOCH + timedelta(seconds=int(ts_s))).date()
                raise UnreadableFileError(
                    f"'{series.name}' has a reading dated {day}. Dates before {EARLIEST.year}, or "
                    "over a year ahead, are not believed: check the logger's clock."
                )
