"""What is worth telling a person: failed runs, new alarms, silent loggers, rejected files."""

import html
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from typing import Any

from duckdb import DuckDBPyConnection

from pipeline.message import joined, msg
from pipeline.report.language import Language
from pipeline.sources.pull import failed_source
from pipeline.store.tables import as_messages, fetch_rows

Event = dict[str, Any]
"""A piece of news, as it is posted: `event` names its kind, and the rest are its facts."""

MOST_LINES = 30


@dataclass
class Notified:
    """What the receiver has heard, or will with the next post. Days are ISO text."""

    last_day: str | None = None
    """The last day with readings when the store was last looked at."""
    alarms: list[list[str]] = field(default_factory=list)
    silent_channels: list[str] = field(default_factory=list)
    rejected_files: list[str] = field(default_factory=list)
    no_data_since: str | None = None
    interrupted_at: str | None = None
    failed_sources: list[str] = field(default_factory=list)
    waiting: list[Event] = field(default_factory=list)
    waiting_for: dict[str, list[Event]] = field(default_factory=dict)
    """What waits for each receiver other than the webhook."""
    messages: dict[str, str] = field(default_factory=dict)
    """Each message in the waiting news, as `to_json` writes it, by its English."""

    def all_waiting(self) -> Iterator[Event]:
        return chain(self.waiting, *self.waiting_for.values())


def news_in_store(store: DuckDBPyConnection, told: Notified, today: date) -> list[Event]:
    """What the store shows that is not in `told`, which is brought up to date."""
    last_day, silent_days = store.execute(
        "SELECT (SELECT max(last_day) FROM channels), silent_days FROM internal.utility"
    ).fetchall()[0]
    rejected = [*_newly_failed(store, told), *_newly_rejected(store, told)]
    if last_day is None:
        return rejected
    news = [*_new_alarms(store, told), *_newly_silent(store, told), *rejected]
    told.last_day = last_day.isoformat()
    # A logger is silent by comparison with the others, which shows nothing when all of them stop.
    if (today - last_day).days > silent_days and told.no_data_since != told.last_day:
        told.no_data_since = told.last_day
        news.append({"event": "no_new_data", "last_day": told.last_day})
    return news


def _new_alarms(store: DuckDBPyConnection, told: Notified) -> Iterator[Event]:
    """Those that are open, or came and went since the last look. Older history is not news."""
    found = store.execute(
        """SELECT sector, kind, started_on::VARCHAR AS started_on, raised_on::VARCHAR AS raised_on,
            cleared_on::VARCHAR AS cleared_on, round(flow_m3h, 3) AS flow_m3h
        FROM alarms AS a WHERE (a.cleared_on IS NULL OR a.raised_on > ?::DATE)
            AND verdict IS DISTINCT FROM 'not_a_leak'
        ORDER BY a.flow_m3h DESC, sector, kind""",
        [told.last_day],
    )
    columns = [column[0] for column in found.description]
    # Late readings can move the first night of an alarm, or the day it is raised: either names it.
    starts = {(sector, kind, started) for sector, kind, started, _ in told.alarms}
    raises = {(sector, kind, raised) for sector, kind, _, raised in told.alarms}
    for row in found.fetchall():
        sector, kind, started, raised = row[:4]
        if (sector, kind, started) not in starts and (sector, kind, raised) not in raises:
            told.alarms.append([sector, kind, started, raised])
            yield {"event": "alarm", **dict(zip(columns, row, strict=True))}


def _newly_silent(store: DuckDBPyConnection, told: Notified) -> list[Event]:
    """A logger that comes back is forgotten, so that its next silence is news again."""
    silent = store.execute(
        """SELECT channel, list(DISTINCT sector ORDER BY sector), max(last_day)::VARCHAR
        FROM channels WHERE is_silent GROUP BY channel ORDER BY channel"""
    ).fetchall()
    known = set(told.silent_channels)
    told.silent_channels = [channel for channel, _, _ in silent]
    return [
        {
            "event": "silent_logger",
            "channel": channel,
            "sectors": list(filter(None, sectors)),
            "last_day": last_day,
        }
        for channel, sectors, last_day in silent
        if channel not in known
    ]


def _newly_failed(store: DuckDBPyConnection, told: Notified) -> list[Event]:
    """Sources that the last run to pull any could not reach."""
    warnings = store.execute(
        """SELECT unnest(arg_max(warnings, run_id)) FROM internal.runs
        WHERE map_contains(timings_s, 'pull')"""
    ).fetchall()
    failed = dict(
        filter(None, map(failed_source, as_messages(store, [text for (text,) in warnings])))
    )
    known, told.failed_sources = set(told.failed_sources), list(failed)
    return [
        {"event": "failed_source", "source": source, "reason": reason}
        for source, reason in failed.items()
        if source not in known
    ]


def _newly_rejected(store: DuckDBPyConnection, told: Notified) -> list[Event]:
    rejected = fetch_rows(
        store, "SELECT file, reason FROM files WHERE in_inbox AND status = 'rejected' ORDER BY file"
    )
    known = set(told.rejected_files)
    told.rejected_files = [row["file"] for row in rejected]
    return [{"event": "rejected_file", **row} for row in rejected if row["file"] not in known]


def message(events: Sequence[Event], utility: str, words: Language, simulated: bool) -> str:
    """The news for a chat. A name in it can act neither as a link nor as a call to @everyone."""
    lines = [
        words.translate(
            joined([f"nightflow: {utility}", msg("(simulated data)") if simulated else ""])
        )
    ]
    failures_first = sorted(events, key=lambda event: event["event"] != "failed_run")
    lines += [_sentence(event, words) for event in failures_first[:MOST_LINES]]
    if len(events) > MOST_LINES:
        lines.append(words.say("news.more", count=len(events) - MOST_LINES))
    text = "\n".join(lines).replace("\u00a0", " ").replace("@", "@\u200b")
    return html.escape(text, quote=False)


def _sentence(event: Event, words: Language) -> str:
    match event["event"]:
        case "failed_run":
            names = [event["status"]]
        case "alarm":
            names = [event["kind"], *["cleared"] * bool(event["cleared_on"])]
        case "silent_logger" if event["last_day"] is None:
            names = ["never_heard"]
        case kind:
            names = [kind]
    return " ".join(words.say(f"news.{name}", event) for name in names)
