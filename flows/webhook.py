"""Posts a run's news, each piece once. What cannot be delivered waits for the next run."""

import json
import logging
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from flows.notifications import Event, Notified, message, news_in_store
from pipeline.errors import InputError, NightflowError
from pipeline.project.settings import Settings
from pipeline.project.settings.operation import WEB_ADDRESS
from pipeline.project.settings_file import FILE_NAME, read_settings
from pipeline.report.language import language_of
from pipeline.steps.context import Job
from pipeline.store.access import open_to_read
from pipeline.store.journal import unfinished_runs
from pipeline.store.lock import Notify, private_folder, run_in_progress, silently

URL_VARIABLE = "NIGHTFLOW_WEBHOOK_URL"
UNATTENDED_COMMANDS = ("run", "ell", "backfill")
MOST_WAITING = 5000
LOCK_WAIT_SECONDS = 60


@dataclass(frozen=True)
class Receiver:
    folder: Path
    settings: Settings
    notify: Notify

    def tell(self, find_news: Callable[[Notified], list[Event]]) -> None:
        """Post what is new and what still waits. Whatever goes wrong here is only a warning."""
        try:
            with _remembered(self.folder) as (told, save):
                wanted = self.settings.webhook.events
                news = [event for event in find_news(told) if event["event"] in wanted]
                told.waiting = (told.waiting + news)[-MOST_WAITING:]
                with suppress(OSError):  # A full disk is the very thing to tell.
                    save()
                if told.waiting:
                    self.post(told.waiting)
                    told.waiting = []
                    save()
        except Exception as error:
            # Only our own messages are sure not to hold the URL.
            ours = isinstance(error, NightflowError)
            cause = error if ours else f"The webhook failed ({type(error).__name__})."
            self.notify(f"{cause} The webhook's news will go with the next run.")

    def post(self, events: list[Event]) -> None:
        import httpx

        settings = self.settings
        utility = settings.name or self.folder.resolve().name
        body: dict[str, object] = {
            "text": message(events, utility, language_of(settings), settings.simulated)
        }
        if not settings.webhook.text_only:
            body |= {"utility": utility, "simulated": settings.simulated, "events": events}
        if not re.fullmatch(WEB_ADDRESS, url := _url(settings)):
            raise InputError(f"{URL_VARIABLE} should start with https:// or http://.")
        logging.getLogger("httpx").setLevel(logging.WARNING)  # It logs each URL as information.
        try:
            answer = httpx.post(url, json=body, timeout=settings.webhook.timeout_seconds)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise NightflowError(
                f"The webhook's receiver could not be reached ({type(error).__name__})."
            ) from None
        if not answer.is_success:
            raise NightflowError(f"The webhook's receiver answered {answer.status_code}.")


@contextmanager
def reported(job: Job, notify: Notify, served: bool = False) -> Iterator[Settings]:
    """Reads the settings, and tells their webhook, if any, how the job in the block went."""
    settings, fault = _settings_or_fault(job.folder)
    receiver = Receiver(job.folder, settings, notify)
    is_told = bool(_url(settings)) and job.command in UNATTENDED_COMMANDS
    is_told = is_told and (job.folder / FILE_NAME).is_file()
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


def report_interruptions(folder: Path, notify: Notify) -> None:
    """Tell of runs that were killed, and so could not."""
    settings, _ = _settings_or_fault(folder)
    if _url(settings):
        Receiver(folder, settings, notify).tell(partial(_untold, _interruptions(folder)))


def post_a_test(folder: Path) -> None:
    settings = read_settings(folder)
    if not _url(settings):
        raise InputError(f"There is no webhook. Set {URL_VARIABLE}, or url under [webhook].")
    Receiver(folder, settings, silently).post([{"event": "test"}])


def _settings_or_fault(folder: Path) -> tuple[Settings, InputError | None]:
    try:
        return read_settings(folder.resolve()), None
    except InputError as error:
        return _webhook_table_alone(folder / FILE_NAME), error


def _url(settings: Settings) -> str:
    in_file = settings.webhook.url
    return os.environ.get(URL_VARIABLE, "").strip() or (
        in_file.get_secret_value() if in_file else ""
    )


def _webhook_table_alone(path: Path) -> Settings:
    """A mistake elsewhere in the settings stops every run, so it must not stop the news of that."""
    from charset_normalizer import from_path

    text = "\n".join(str(path.is_file() and from_path(path).best()).splitlines())
    if table := re.search(r"(?ms)^\s*\[webhook\].*?(?=^\s*\[|\Z)", text):
        with suppress(ValueError):
            return Settings(timezone="UTC", **tomllib.loads(table[0]))
    return Settings(timezone="UTC")


def _news_of_run(receiver: Receiver, told: Notified) -> list[Event]:
    today = datetime.now(ZoneInfo(receiver.settings.timezone)).date()
    with open_to_read(receiver.folder, receiver.settings) as store:
        return news_in_store(store, told, today)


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
            told = Notified(**json.loads(path.read_text(encoding="utf-8")))
        except (FileNotFoundError, ValueError, TypeError):
            told = Notified()

        def save() -> None:
            draft = path.with_suffix(".new")
            draft.write_text(json.dumps(asdict(told)), encoding="utf-8")
            draft.replace(path)

        yield told, save
