"""Reads the planned files, in other processes where that pays. Only bytes and arrays travel."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import chain
from pathlib import Path

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.project.channels import Channel
from pipeline.project.settings.exports import ExportRule
from pipeline.readers.export import Export
from pipeline.readers.read import read_export
from pipeline.steps.batches import batches_of
from pipeline.steps.context import Context
from pipeline.steps.ingest.inbox import Found, NotReadyError, sha256_of, whole_content
from pipeline.steps.ingest.plan import IntakePlan
from pipeline.tabular.archives import kind_of
from pipeline.tabular.encoding import page_with_names
from pipeline.tabular.faults import DateOrderError
from pipeline.tabular.limits import MAX_FILE_BYTES

BATCH_BYTES = 3_000_000
LARGE_BYTES = 30_000_000
BATCH_FILES = 50
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MOST_AHEAD = timedelta(hours=26)
"""A logger may be on any zone's clock. A reading further ahead is of a clock that is wrong."""


@dataclass(frozen=True)
class Delivery:
    """What became of a file."""

    file: Found
    status: str
    """read, rejected, dismissed or waiting; `same`, for known bytes with a new modification time;
    or `undated`, until other files have shown the order of day and month."""
    reason: str | None = None
    sha256: str | None = None
    export: Export | None = None
    formats: Mapping[str, str] | None = None
    """The date_format for each order that its dates may have."""
    tried: "Delivery | None" = None
    """An undated file, as it reads with the first of its formats."""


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
    first_seen: tuple[str | None, int]
    """The file's last known content, and its modification time when that was first seen."""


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
    with context.progress(msg("Reading exports"), len(files)) as advance:
        for deliveries in chain(context.spread(unpack, parcels, len(batches)), map(unpack, large)):
            yield from deliveries
            advance(len(deliveries))


def with_page_of_names(rule: ExportRule, content: bytes, channels: Sequence[Channel]) -> ExportRule:
    """With the encoding in which the file has the names of channels.csv, unless one is set."""
    if rule.encoding or content[:100_000].isascii() or kind_of(content) != "text":
        return rule
    page = page_with_names(content, (name for row in channels for name in row.columns))
    return rule.model_copy(update={"encoding": page}) if page else rule


def unpack(parcels: Sequence[Parcel | Delivery]) -> list[Delivery]:
    return [_read(parcel) if isinstance(parcel, Parcel) else parcel for parcel in parcels]


def _pack(
    context: Context, plan: IntakePlan, borrowed: Mapping[str, str | None] | None, file: Found
) -> Parcel | Delivery:
    if file.size_bytes > MAX_FILE_BYTES:
        reason = msg(
            "It has {size_mb:,.0f} MB, and the limit on a file's size is "
            "{limit_mb:,.0f} MB. Export shorter periods.",
            size_mb=file.size_bytes / 1e6,
            limit_mb=MAX_FILE_BYTES / 1e6,
        )
        return Delivery(file, "rejected", reason, sha256_of(Path(file.path)))
    try:
        content = whole_content(file)
    except NotReadyError as error:
        return Delivery(file, "waiting", str(error))
    project, settings = context.project, context.project.settings
    last = plan.known.get(file.name, {})
    known = {} if file.name in plan.reread else last
    rule = settings.rule_for(file.name)
    rule = with_page_of_names(rule, content, project.channels)
    return Parcel(
        file,
        content,
        settings.timezone,
        rule,
        known.get("sha256"),
        borrowed is not None,
        (borrowed or {}).get(file.name),
        (last.get("sha256"), last.get("exported_ns", 0)),
    )


def _read(parcel: Parcel) -> Delivery:
    same = Delivery(parcel.file, "same", sha256=hashlib.sha256(parcel.content).hexdigest())
    if same.sha256 == parcel.skip_sha256:
        return same
    try:
        export = _up_to_now(_export(parcel, parcel.borrowed_format))
    except DateOrderError as error:
        if parcel.is_last_try:
            return replace(same, status="rejected", reason=str(error), formats=error.formats)
        first = next(iter(error.formats.values()))
        tried = _read(replace(parcel, is_last_try=True, borrowed_format=first))
        if not tried.export:  # As where that order would put it in the future.
            tried = replace(tried, export=_for_its_headers(parcel, first))
        return replace(same, status="undated", formats=error.formats, tried=tried)
    except UnreadableFileError as error:
        return replace(same, status="rejected", reason=str(error))
    except MemoryError:
        return Delivery(parcel.file, "waiting", msg("There was not enough memory to read it."))
    if parcel.borrowed_format:
        lent = {
            "date_format": msg(
                "{borrowed_format}, as in other exports of its channels",
                borrowed_format=parcel.borrowed_format,
            )
        }
        export = replace(export, description=export.description | lent)
    return replace(same, status="read", export=export)


def _export(parcel: Parcel, date_format: str | None) -> Export:
    """The day that a file was saved is weaker evidence than other exports, so it comes last."""
    file = parcel.file
    rule = parcel.rule.model_copy(update={"date_format": date_format} if date_format else {})
    sha256, first_seen_ns = parcel.first_seen
    is_same = parcel.is_last_try and sha256 == hashlib.sha256(parcel.content).hexdigest()
    saved_ns = min(first_seen_ns, file.mtime_ns) if is_same else file.mtime_ns
    saved_on = (EPOCH + timedelta(seconds=saved_ns / 1e9)).date()
    return read_export(
        file.name, parcel.content, parcel.timezone, rule, saved_on if parcel.is_last_try else None
    )


def _for_its_headers(parcel: Parcel, any_date_format: str) -> Export | None:
    try:
        return _export(parcel, any_date_format)
    except UnreadableFileError:
        return None


def _up_to_now(export: Export) -> Export:
    """Without readings from the future, one of which would move the date of every result."""
    latest_s = (datetime.now(UTC) + MOST_AHEAD).timestamp()
    last_s = max((int(series.ts_s[-1]) for series in export.series), default=0)
    if last_s <= latest_s:
        return export
    sentence = msg(
        "Its readings run into the future, to {date}. Check the logger's clock.",
        date=(EPOCH + timedelta(seconds=last_s)).date(),
    )
    kept = []
    for series in export.series:
        if count := int(series.ts_s.searchsorted(latest_s)):
            kept.append(
                replace(
                    series, ts_s=series.ts_s[:count], raw=series.raw[:count], bad=series.bad[:count]
                )
            )
    if not kept:
        raise UnreadableFileError(sentence)
    doubts = [doubt for doubt in export.doubts if doubt != sentence]
    return replace(
        export,
        series=tuple(kept),
        doubts=(*doubts, sentence + " " + msg("Those after today are left out.")),
    )
