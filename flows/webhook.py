"""Posts a run's news, each piece once. What cannot be delivered waits for the next run."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection
from pydantic import TypeAdapter

from flows.notifications import Event, Notified, message, news_in_store
from flows.receivers import (
    URL_VARIABLE,
    WEBHOOK,
    Receiver,
    TooLargeError,
    receivers,
    send_heartbeat,
)
from pipeline.errors import InputError, NightflowError
from pipeline.message import Message, from_json, joined, msg, to_json
from pipeline.project.settings import Settings
from pipeline.project.settings_file import FILE_NAME, read_settings, stated_language
from pipeline.report.language import language_of
from pipeline.steps.context import Job
from pipeline.store.access import open_to_read
from pipeline.store.journal import unfinished_runs
from pipeline.store.lock import Notify, private_folder, run_in_progress, silently
from pipeline.store.tables import fetch_rows

UNATTENDED_COMMANDS = ("run", "ell", "backfill")
MOST_WAITING = 5000
# Of the events in one message. With their text and a card, that stays under the 28 kB of Teams.
MOST_BYTES = 8000
MOST_CHARACTERS = 1000
MOST_MESSAGES = 20
LOCK_WAIT_SECONDS = 60


@dataclass(frozen=True)
class Outbox:
    folder: Path
    settings: Settings
    notify: Notify

    def tell(self, find_news: Callable[[Notified], list[Event]]) -> None:
        """Send what is new and what still waits. Whatever goes wrong here is only a warning."""
        if not (everyone := list(receivers(self.settings.webhook))):
            return
        with self._only_a_warning(), _remembered(self.folder) as (told, save):
            wanted = self.settings.webhook.events
            news = [event for event in find_news(told) if event["event"] in wanted]
            queues = [
                told.waiting if to.key == WEBHOOK else told.waiting_for.setdefault(to.key, [])
                for to in everyone
            ]
            for waiting in queues:
                waiting[:] = (waiting + news)[-MOST_WAITING:]
            with suppress(OSError):  # A full disk is the very thing to tell.
                save()
            for receiver, waiting in zip(everyone, queues, strict=True):
                with self._only_a_warning():
                    self._send_waiting(receiver, waiting, save)

    def body(self, events: list[Event]) -> dict[str, Any]:
        settings = self.settings
        utility = settings.name or self.folder.resolve().name
        words = language_of(settings)
        worded = [_shortened(event, words.translate) for event in events]
        return {
            "text": message(worded, utility, words, settings.simulated),
            "utility": utility,
            "simulated": settings.simulated,
            "events": [_shortened(event) for event in events],
        }

    def _send_waiting(
        self, receiver: Receiver, waiting: list[Event], save: Callable[[], None]
    ) -> None:
        """In messages small enough for a chat. Of a backlog, the newest alarms go first."""
        most_bytes = MOST_BYTES
        if len(json.dumps([_shortened(event) for event in waiting])) > most_bytes:
            waiting.sort(key=_urgency, reverse=True)
        for _ in range(MOST_MESSAGES):
            if not waiting:
                return
            sizes = accumulate(len(json.dumps(_shortened(event))) for event in waiting)
            count = max(1, sum(size <= most_bytes for size in sizes))
            try:
                receiver.send(self.body(waiting[:count]))
            except TooLargeError:
                if count == 1:
                    raise
                most_bytes //= 2
                continue
            del waiting[:count]
            save()

    @contextmanager
    def _only_a_warning(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # Only our own messages are sure not to hold the URL.
            if isinstance(error, NightflowError):
                cause = str(error)
            else:
                cause = msg("The webhook failed ({error}).", error=type(error).__name__)
            self.notify(joined([cause, msg("The webhook's news will go with the next run.")]))


def _urgency(event: Event) -> tuple[bool, bool, str]:
    day = event.get("raised_on") or event.get("at") or ""
    return event["event"] in ("alarm", "failed_run"), not event.get("cleared_on"), day


def _shortened(event: Event, worded: Callable[[str], str] = str) -> Event:
    """A message that is cut is no longer one, so it is put into its words first."""
    return {k: worded(v)[:MOST_CHARACTERS] if isinstance(v, str) else v for k, v in event.items()}


@contextmanager
def reported(job: Job, notify: Notify, served: bool = False) -> Iterator[Settings]:
    """Reads the settings, and tells their webhook, if any, how the job in the block went."""
    settings, fault = _settings_or_fault(job.folder)
    receiver = Outbox(job.folder, settings, notify)
    is_told = job.command in UNATTENDED_COMMANDS and (job.folder / FILE_NAME).is_file()
    # Now, because a run that is killed every night never reaches its end.
    if is_told and (interruptions := _interruptions(job.folder)):
        receiver.tell(partial(_untold, interruptions))
    try:
        if fault:
            raise fault
        yield settings
    except Exception as error:
        cause = str(error) or type(error).__name__
        failure = _failed_run(job.command, "failed", datetime.now(UTC), cause)
        if is_told and (served or job.command == "run"):  # Whoever typed another sees it fail.
            receiver.tell(lambda told: [failure])
        raise
    if is_told:
        receiver.tell(partial(_news_of_run, receiver))
    if job.command == "run":
        try:
            with open_to_read(job.folder, settings) as store:
                is_good = not _incomplete_run(store)
            if is_good:
                send_heartbeat(settings.webhook)
        except (NightflowError, OSError) as error:
            notify(str(error))


def report_interruptions(folder: Path, notify: Notify) -> None:
    """Tell of runs that were killed, and so could not."""
    settings, _ = _settings_or_fault(folder)
    Outbox(folder, settings, notify).tell(partial(_untold, _interruptions(folder)))


def post_a_test(folder: Path) -> None:
    settings = read_settings(folder)
    if not (everyone := list(receivers(settings.webhook))):
        raise InputError(
            msg(
                "There is no webhook. Set {variable}, or url under [webhook].",
                variable=URL_VARIABLE,
            )
        )
    for receiver in everyone:
        receiver.send(Outbox(folder, settings, silently).body([{"event": "test"}]))


def _settings_or_fault(folder: Path) -> tuple[Settings, InputError | None]:
    try:
        return read_settings(folder.resolve()), None
    except InputError as error:
        return _settings_for_news(folder), error


def _settings_for_news(folder: Path) -> Settings:
    """A mistake elsewhere in the settings stops every run, so it must not stop the news of that."""
    from charset_normalizer import from_path

    path = folder / FILE_NAME
    text = "\n".join(str(path.is_file() and from_path(path).best()).splitlines())
    sound: dict[str, Any] = {"timezone": "UTC", "language": stated_language(folder)}
    for name in ("webhook", "report"):
        if table := re.search(rf"(?ms)^\s*\[{name}\].*?(?=^\s*\[|\Z)", text):
            with suppress(ValueError):
                sound[name] = getattr(Settings(timezone="UTC", **tomllib.loads(table[0])), name)
    return Settings(**sound)


def _news_of_run(receiver: Outbox, told: Notified) -> list[Event]:
    today = datetime.now(ZoneInfo(receiver.settings.timezone)).date()
    with open_to_read(receiver.folder, receiver.settings) as store:
        return [*_incomplete_run(store), *news_in_store(store, told, today)]


def _incomplete_run(store: DuckDBPyConnection) -> list[Event]:
    """The last run, if a fault of nightflow's own cost it some of its results."""
    found = fetch_rows(
        store,
        """SELECT command, status, finished_at, error FROM internal.runs
        WHERE status = 'incomplete' AND run_id = (SELECT max(run_id) FROM internal.runs)""",
    )
    return [_failed_run(*run.values()) for run in found]


def _interruptions(folder: Path) -> list[Event]:
    runs = unfinished_runs(folder)
    if run_in_progress(folder):
        runs = runs[:-1]
    return [
        _failed_run(run.command, run.status, run.started_at, None)
        for run in runs
        if run.status == "interrupted" and run.command == "run"
    ]


def _untold(interruptions: list[Event], told: Notified) -> list[Event]:
    news = [event for event in interruptions if event["at"] > (told.interrupted_at or "")]
    if news:
        told.interrupted_at = news[-1]["at"]
    return news


def _failed_run(command: str, status: str, at: datetime, error: str | None) -> Event:
    instant = at.astimezone(UTC).isoformat(sep=" ", timespec="seconds")
    return {
        "event": "failed_run",
        "command": command,
        "status": status,
        "at": instant,
        "error": error,
    }


@contextmanager
def _remembered(folder: Path) -> Iterator[tuple[Notified, Callable[[], None]]]:
    """What was told, held against other runs, and the function that saves it.

    It is kept beside the store and not in it, because a failed run may not change the store.
    """
    from filelock import FileLock

    path = private_folder(folder) / "webhook.json"
    path.parent.mkdir(exist_ok=True)
    with FileLock(path.with_suffix(".lock"), timeout=LOCK_WAIT_SECONDS):
        try:
            told = TypeAdapter(Notified).validate_json(path.read_bytes())
        except (FileNotFoundError, ValueError):
            told = Notified()
        for event in told.all_waiting():
            for name, text in event.items():
                if isinstance(text, str) and text in told.messages:
                    event[name] = from_json(told.messages[text], text)

        def save() -> None:
            facts = (fact for event in told.all_waiting() for fact in event.values())
            told.messages = {fact: to_json(fact) for fact in facts if isinstance(fact, Message)}
            draft = path.with_suffix(".new")
            draft.write_text(json.dumps(asdict(told)), encoding="utf-8")
            draft.replace(path)

        yield told, save
