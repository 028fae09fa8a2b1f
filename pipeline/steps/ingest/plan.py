"""Decides, without opening a file, which files must be read and which readings taken back."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline import __version__
from pipeline.project.dismissed import Dismissed
from pipeline.project.folder import Project
from pipeline.project.settings import Settings
from pipeline.resources import sql
from pipeline.steps.context import Context
from pipeline.steps.ingest.inbox import Found, sha256_of
from pipeline.steps.ingest.mapping import Matcher, taken_headers
from pipeline.store.fingerprints import changed_sectors, fingerprint, remember
from pipeline.store.readings import channels_fed
from pipeline.store.tables import fetch_rows

Known = dict[str, Any]
"""The latest row of a path in internal.files."""
DISMISSED = """
    SELECT file_id, file, sha256, status FROM internal.files
    WHERE status <> 'waiting' AND (status = 'dismissed' OR file IN (SELECT unnest(?::VARCHAR[]))
        OR sha256 IN (SELECT unnest(?::VARCHAR[])))
"""


@dataclass
class IntakePlan:
    known: dict[str, Known]
    to_read: dict[str, Found] = field(default_factory=dict)
    reread: set[str] = field(default_factory=set)
    """Those to read even if their bytes prove to be the same."""
    withdrawn: set[tuple[int, int]] = field(default_factory=set)
    """Each a file_id and a channel_id whose readings were misread or wrongly mapped."""
    gone: list[int] = field(default_factory=list)
    dismissed: list[int] = field(default_factory=list)
    restored: list[int] = field(default_factory=list)


def rules_text(name: str, settings: Settings) -> str:
    """All the settings that decide how a file is read."""
    stated = settings.rule_for(name).model_dump(
        mode="json", exclude_defaults=True, exclude={"files"}
    )
    return json.dumps({"timezone": settings.timezone} | stated, sort_keys=True)


def make_plan(
    context: Context, found: Mapping[str, Found], match: Matcher, ids: Mapping[str, int]
) -> IntakePlan:
    settings, store = context.project.settings, context.store
    plan = IntakePlan(
        {row["file"]: row for row in fetch_rows(store, sql("steps/ingest/known_files"))}
    )
    plan.gone = [
        row["file_id"]
        for name, row in plan.known.items()
        if row["is_current"] and name not in found
    ]
    ruled_anew = _sort_files(plan, found, settings)
    _check_mappings(context, plan, found, ruled_anew, match, ids)
    _follow_dismissed(context, plan, found)
    if leaving := plan.withdrawn | channels_fed(store, plan.dismissed):
        file_ids, channel_ids = map(list, zip(*leaving, strict=True))
        overlapping = store.execute(sql("steps/ingest/overlapping_files"), [file_ids, channel_ids])
        plan.reread |= {name for (name,) in overlapping.fetchall() if name in found}
    if plan.to_read or plan.reread:  # One of them may show the order of day and month.
        plan.reread |= {n for n in found if plan.known.get(n, {}).get("date_order") == "unsettled"}
    plan.to_read |= {name: found[name] for name in plan.reread}
    plan.to_read = {
        name: file
        for name, file in sorted(plan.to_read.items())
        if not settings.rule_for(name).ignore
    }
    return plan


def dismissal_of(
    project: Project, name: str, sha256: str | None, is_latest: bool = True
) -> Dismissed | None:
    """The row of dismissed.csv that hides this content of a file."""
    is_present = is_latest and not project.settings.pulled_original(name)
    rows = (
        row for row in project.dismissed if row.covers(name, sha256, is_present, project.channels)
    )
    return min(rows, key=lambda row: row.file != name, default=None)


def _follow_dismissed(context: Context, plan: IntakePlan, found: Mapping[str, Found]) -> None:
    project, store = context.project, context.store
    named = [[row.file for row in project.dismissed], [row.sha256 for row in project.dismissed]]
    for file_id, name, sha256, status in store.execute(DISMISSED, named).fetchall():
        latest = plan.known[name]
        is_latest = latest["file_id"] == file_id and (
            name not in found or _still_holds(found[name], latest)
        )
        is_dismissed = dismissal_of(project, name, sha256, is_latest) is not None
        if is_dismissed and status != "dismissed":
            plan.dismissed.append(file_id)
        elif status == "dismissed" and not is_dismissed:
            plan.restored.append(file_id)
            plan.reread |= {name} & found.keys() if is_latest else set()


def _still_holds(file: Found, known: Known) -> bool:
    """Readings are taken back only if a file can give them again."""
    if known["size_bytes"] != file.size_bytes:
        return False
    is_untouched = known["seen_mtime_ns"] == file.mtime_ns
    return bool(is_untouched or known["sha256"] == sha256_of(Path(file.path)))


def _sort_files(plan: IntakePlan, found: Mapping[str, Found], settings: Settings) -> set[int]:
    """Notes the new and changed files, and gives the ids of those whose rules have changed."""
    ruled_anew = set()
    common_rules = None if settings.exports or settings.sources else rules_text("", settings)
    for name, file in found.items():
        known = plan.known.get(name)
        if not known:
            plan.to_read[name] = file
            continue
        if known["rules"] != (common_rules or rules_text(name, settings)):
            ruled_anew.add(known["file_id"])
            plan.reread.add(name)
            if settings.rule_for(name).ignore:
                plan.gone.append(known["file_id"])
        is_new_reader = known["status"] == "rejected" and known["version"] != __version__
        if is_new_reader or known["status"] == "waiting" or not known["is_current"]:
            plan.reread.add(name)
        elif (known["size_bytes"], known["seen_mtime_ns"]) != (file.size_bytes, file.mtime_ns):
            plan.to_read[name] = file
    return ruled_anew


def _check_mappings(
    context: Context,
    plan: IntakePlan,
    found: Mapping[str, Found],
    ruled_anew: set[int],
    match: Matcher,
    ids: Mapping[str, int],
) -> None:
    """Sets what channels.csv would take of each file's stored headers beside what it took."""
    store, channels = context.store, context.project.channels
    mapping = sorted(
        {
            (c.channel, c.file or "", c.columns, c.kind == "counter", c.role == "customers")
            for c in channels
        }
    )
    mark = {"": fingerprint(mapping)}
    is_mapped_anew = bool(changed_sectors(store, "mapping", mark))
    remember(store, "mapping", mark)
    copies = defaultdict(list)
    for name in plan.to_read.keys() - plan.known.keys():
        copies[context.project.settings.pulled_original(name)].append(found[name])
    names = {
        row["file_id"]: name
        for name, row in plan.known.items()
        if name in found
        and (is_mapped_anew or row["file_id"] in ruled_anew or not row["is_current"])
        and any(_still_holds(file, row) for file in (found[name], *copies[name]))
    }
    if not names:
        return
    columns = defaultdict(list)
    for row in fetch_rows(store, sql("steps/ingest/stored_headers"), [list(names)]):
        columns[row["file_id"]].append(row)
    counters = {channel.channel for channel in channels if channel.kind == "counter"}
    for file_id, rows in columns.items():
        headers = {row["header"]: row["aliases"] or () for row in rows}
        took = {(row["channel_id"], row["header"], row["shifted"]) for row in rows if row["listed"]}
        takes = {
            (ids[channel], header, channel not in counters)
            for channel, header in taken_headers(match(names[file_id], headers))
        }
        wrong = took if file_id in ruled_anew else took - takes
        plan.withdrawn |= {(file_id, channel_id) for channel_id, *_ in wrong}
        if took != takes:
            plan.reread.add(names[file_id])
