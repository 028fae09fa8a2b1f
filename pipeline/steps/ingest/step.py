"""The step itself: plan, read, merge, and say what the user should know."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from duckdb import DuckDBPyConnection

from pipeline.errors import did_you_mean, first_few
from pipeline.message import msg
from pipeline.project.channels import Channel
from pipeline.readers.export import Export, Series, interval_starts
from pipeline.resources import sql
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.customers import customer_rows
from pipeline.steps.ingest.advice import for_families
from pipeline.steps.ingest.inbox import Found, has_inbox, let_settle, list_exports
from pipeline.steps.ingest.mapping import (
    Matcher,
    ambiguities,
    look_alike,
    matcher,
    taken_headers,
    unit_contradictions,
)
from pipeline.steps.ingest.merge import Taken, keep_hidden, pending_for
from pipeline.steps.ingest.plan import IntakePlan, dismissal_of, make_plan
from pipeline.steps.ingest.reading import Delivery, read_files
from pipeline.steps.ingest.records import Records, note_touched, remarks
from pipeline.steps.registers import channel_ids
from pipeline.store.readings import hide, restore, withdraw


def deliveries(
    context: Context, plan: IntakePlan, match: Matcher, records: Records
) -> Iterator[Delivery]:
    """Every planned file. The undated come last, in the one order that their channels have had."""
    undated = []
    for delivery in read_files(context, plan):
        if delivery.status == "undated":
            undated.append(delivery)
        else:
            yield delivery
    if not undated:
        return
    records.flush()
    proven = dict(context.store.execute(sql("steps/ingest/date_orders")).fetchall())
    borrowed = {}
    for delivery in undated:
        name, tried = delivery.file.name, delivery.tried or delivery
        found = tried.export.series if tried.export else ()
        channels = match(name, {series.name: series.aliases for series in found})
        orders = {order for channel in channels for order in proven.get(channel, ())}
        formats = delivery.formats or {}
        lent = formats.get(orders.pop()) if len(orders) == 1 else None
        if tried.status == "read" and lent == next(iter(formats.values())):
            yield tried
        else:
            borrowed[name] = lent
    yield from read_files(context, plan, borrowed)


MOST_NAMED = 8


def _set_spans(store: DuckDBPyConnection) -> Iterator[str]:
    """Each channel's first and last reading, but for those far ahead of all other sectors'."""
    ahead = store.execute(sql("steps/ingest/far_ahead")).fetchall()
    store.execute(
        sql("steps/ingest/channel_spans"), {"before": min((row[1] for row in ahead), default=None)}
    )
    if ahead:
        yield (
            msg(
                "{names}: its readings start on {day}, weeks after those of "
                "all other sectors end, so they are held back. If the logger's clock is "
                "wrong, withdraw the file with `nightflow dismiss`.",
                names=first_few([file for file, _ in ahead], 3),
                day=ahead[0][1].date(),
            )
        )


def take_in_exports(context: Context, scope: Scope) -> Counts:
    project, store = context.project, context.store
    found = list_exports(project.inbox, context.warnings.append) if has_inbox(project.inbox) else {}
    match, ids = matcher(project.channels), channel_ids(store)
    plan = make_plan(context, found, match, ids)
    let_settle(plan.to_read.values(), project.settings.store.settle_seconds)
    withdraw(store, plan.withdrawn)
    hide(store, plan.dismissed)
    restore(store, plan.restored)
    counts = _take_in(context, found, plan, match, ids)
    context.warnings.extend(_set_spans(store))
    if counts["readings_differing"]:
        context.tell(
            [
                msg(
                    "Overlapping exports differ in {count:,} readings. The "
                    "later export is used, and the view `superseded` has the earlier values.",
                    count=counts["readings_differing"],
                )
            ]
        )
    context.tell(_no_longer_given(context, plan))
    context.warnings.extend(_standing_doubts(context))
    return {"files_found": len(found), **counts}


def _take_in(
    context: Context,
    found: Mapping[str, Found],
    plan: IntakePlan,
    match: Matcher,
    ids: Mapping[str, int],
) -> Counts:
    channels = {channel.channel: channel for channel in context.project.channels}
    last_id = max((known["file_id"] for known in plan.known.values()), default=0)
    records, pending = (
        Records(context, found, last_id, outdated=plan.gone),
        pending_for(context.store),
    )
    statuses: Counter[str] = Counter()
    merges, touched, said = [], {}, []
    for delivery in deliveries(context, plan, match, records):
        name = delivery.file.name
        if delivery.status in ("read", "rejected") and (
            row := dismissal_of(context.project, name, delivery.sha256)
        ):
            delivery = replace(delivery, status="dismissed")
            if row.file != name and name not in plan.known:
                remark = msg(
                    "It is not used: it is the same as the dismissed {file}.", file=row.file
                )
                said.append((name, remark))
        statuses[delivery.status] += 1
        if delivery.status == "same":
            touched[plan.known[name]["file_id"]] = delivery.file.mtime_ns
            continue
        said += [(name, remark) for remark in remarks(delivery)]
        file_id = records.add_file(delivery, plan.known.get(name))
        if not (export := delivery.export):
            continue
        matches = match(name, {series.name: series.aliases for series in export.series})
        is_dismissed = delivery.status == "dismissed"
        context.tell(() if is_dismissed else ambiguities(name, matches))
        for series, channel in _uses(export, taken_headers(matches), channels):
            channel_id = ids[channel.channel] if channel else None
            records.add_column(
                file_id, series, channel_id, not channel or channel.kind != "counter"
            )
            if channel and channel_id and channel.role == "customers":
                timezone = context.project.settings.timezone
                records.customers += customer_rows(
                    file_id, channel_id, series, channel.kind, timezone
                )
            elif channel_id and is_dismissed:
                keep_hidden(context.store, Taken(file_id, channel_id, series))
            elif channel_id:
                pending.add(Taken(file_id, channel_id, series))
        if pending.is_full:
            records.flush()
            merges.append(pending.flush())
    records.flush()
    merges.append(pending.flush())
    context.tell(files + ": " + remark for files, remark in for_families(said))
    note_touched(context, touched)
    return {
        **{f"files_{status}": statuses[status] for status in ("read", "rejected", "waiting")},
        "readings_added": sum(added for added, _ in merges),
        "readings_differing": sum(differing for _, differing in merges),
    }


def _uses(
    export: Export, headers: Sequence[tuple[str, str]], channels: Mapping[str, Channel]
) -> Iterator[tuple[Series, Channel | None]]:
    """Each series with each channel that takes it. A counter's stamp is an instant: it stays."""
    by_header = {series.name: series for series in export.series}
    for name, header in headers:
        series, channel = by_header[header], channels[name]
        if export.stamps_close_interval and channel.kind != "counter":
            series = replace(series, ts_s=interval_starts(series.ts_s))
        yield series, channel
    for header in sorted(by_header.keys() - {header for _, header in headers}):
        yield by_header[header], None


def _no_longer_given(context: Context, plan: IntakePlan) -> Iterator[str]:
    """A row that a database has lost may have been purged or retracted. Either way it stays."""
    settings = context.project.settings
    copies = (name for name in plan.to_read if name not in plan.known)
    originals = filter(None, map(settings.pulled_original, copies))
    if not (names := [name for name in originals if settings.rule_for(name).is_typed]):
        return
    if found := context.store.execute(sql("steps/ingest/no_longer_given"), [names]).fetchall():
        yield (
            msg(
                "{names}: the source no longer gives {count:,} of the readings that it "
                "gave before. They stay in the results. If they were wrong: nightflow "
                'dismiss --earlier "{file}"',
                names=first_few([name for name, _ in found], 3),
                count=sum(count for _, count in found),
                file=found[0][0],
            )
        )


def _standing_doubts(context: Context) -> Iterator[str]:
    """Mismatches between channels.csv and the files, said in every run until they are mended."""
    store = context.store
    channels = {channel.channel: channel for channel in context.project.channels}
    yield from unit_contradictions(
        store.execute(sql("steps/ingest/stated_units")).fetchall(), channels
    )
    unmapped = store.execute(sql("steps/ingest/unmapped_columns")).fetchall()
    if any(run_id == context.run_id for *_, run_id in unmapped):
        named = first_few([f"'{header}' ({file})" for header, file, _ in unmapped], MOST_NAMED)
        context.tell(
            [
                msg(
                    "Unmapped columns, which channels.csv does not name, were not read: {named}.",
                    named=named,
                )
            ]
        )
    alike = (
        look_alike(file, header, context.project.channels)
        for header, file, _ in unmapped[:MOST_NAMED]
    )
    yield from filter(None, alike)
    empty = store.execute(
        "SELECT channel FROM internal.channels WHERE listed AND first_ts IS NULL ORDER BY channel"
    ).fetchall()
    for (name,) in empty[:MOST_NAMED]:
        hint = did_you_mean(channels[name].columns[0], (header for header, *_ in unmapped))
        yield (
            msg(
                "No export has readings for the channel '{name}' ({where}).",
                name=name,
                where=channels[name].where,
            )
            + hint
        )
    if len(empty) > MOST_NAMED:
        yield msg(
            "No export has readings for {count:,} more channels.", count=len(empty) - MOST_NAMED
        )
