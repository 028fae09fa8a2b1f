"""Reads the planned files, in other processes where that pays. Only bytes and arrays travel."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import chain

from pipeline.errors import UnreadableFileError
from pipeline.project.settings.exports import ExportRule, rule_for
from pipeline.readers.export import Export
from pipeline.readers.read import read_export
from pipeline.steps.batches import batches_of
from pipeline.steps.context import Context
from pipeline.steps.ingest.inbox import Found, NotReadyError, whole_content
from pipeline.steps.ingest.plan import IntakePlan
from pipeline.tabular.faults import DateOrderError
from pipeline.tabular.limits import MAX_FILE_BYTES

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
    """read, rejected or waiting; `same`, for known bytes with a new modification time; or
    `undated`, for one to read again once the others may have shown the order of day and month."""
    reason: str | None = None
    sha256: str | None = None
    export: Export | None = None
    formats: Mapping[str, str] | None = None
    """The date_format for each order that its dates may have."""
    headers: Mapping[str, Sequence[str]] | None = None
    """Of an undated file, with their aliases."""


@dataclass(frozen=True)
class Parcel:
    """A file's bytes, with all that is needed to read them."""

    file: Found
    content: bytes
    timezone: str
    rule: ExportRule
    skip_sha256: str | None
    is_last_try: bool
    borrowed_format: str | None


def read_files(
    context: Context, plan: IntakePlan, borrowed: Mapping[str, str | None] | None = None
) -> Iterator[Delivery]:
    """The planned files; or those in `borrowed`, with the date_format that others lend them.

    Large files are read here, one at a time: several in a queue would fill the memory.
    """
    files = [plan.to_read[name] for name in (plan.to_read if borrowed is None else borrowed)]
    pack = partial(_pack, context, plan, borrowed)
    small = (file for file in files if file.size_bytes <= LARGE_BYTES)
    batches = list(batches_of(small, lambda file: file.size_bytes, BATCH_BYTES, BATCH_FILES))
    parcels = (list(map(pack, batch)) for batch in batches)
    large = ([pack(file)] for file in files if file.size_bytes > LARGE_BYTES)
    with context.progress("Reading exports", len(files)) as advance:
        for deliveries in chain(context.spread(unpack, parcels, len(batches)), map(unpack, large)):
            yield from deliveries
            advance(len(deliveries))


def unpack(parcels: Sequence[Parcel | Delivery]) -> list[Delivery]:
    return [_read(parcel) if isinstance(parcel, Parcel) else parcel for parcel in parcels]


def _pack(
    context: Context, plan: IntakePlan, borrowed: Mapping[str, str | None] | None, file: Found
) -> Parcel | Delivery:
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
    return Parcel(
        file,
        content,
        settings.timezone,
        rule,
        known.get("sha256"),
        borrowed is not None,
        (borrowed or {}).get(file.name),
    )


def _read(parcel: Parcel) -> Delivery:
    same = Delivery(parcel.file, "same", sha256=hashlib.sha256(parcel.content).hexdigest())
    if same.sha256 == parcel.skip_sha256:
        return same
    try:
        export = _export(parcel, parcel.borrowed_format)
        _check_dates(export)
    except DateOrderError as error:
        if parcel.is_last_try:
            return replace(same, status="rejected", reason=str(error), formats=error.formats)
        headers = _headers(parcel, next(iter(error.formats.values())))
        return replace(same, status="undated", formats=error.formats, headers=headers)
    except UnreadableFileError as error:
        return replace(same, status="rejected", reason=str(error))
    if parcel.borrowed_format:
        lent = {"date_format": f"{parcel.borrowed_format}, as in other exports of its channels"}
        export = replace(export, description=export.description | lent)
    return replace(same, status="read", export=export)


def _export(parcel: Parcel, date_format: str | None) -> Export:
    """The day that a file was saved is weaker evidence than other exports, so it comes last."""
    file = parcel.file
    rule = parcel.rule.model_copy(update={"date_format": date_format} if date_format else {})
    saved_on = (EPOCH + timedelta(seconds=file.mtime_ns / 1e9)).date()
    return read_export(
        file.name, parcel.content, parcel.timezone, rule, saved_on if parcel.is_last_try else None
    )


def _headers(parcel: Parcel, any_date_format: str) -> dict[str, Sequence[str]]:
    try:
        return {series.name: series.aliases for series in _export(parcel, any_date_format).series}
    except UnreadableFileError:
        return {}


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
