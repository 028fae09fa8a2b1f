"""The webhook, against a receiver on loopback."""

import json
import logging
from datetime import UTC, datetime

import pytest

from flows.launch import launch
from flows.notifications import MOST_LINES, message
from flows.receivers import URL_VARIABLE
from flows.webhook import MOST_CHARACTERS, Outbox, post_a_test
from pipeline.errors import InputError, NightflowError
from pipeline.message import joined, msg
from pipeline.project.settings_file import FILE_NAME, read_settings
from pipeline.report.language import Language
from pipeline.steps.context import Job
from pipeline.steps.runner import Hooks
from pipeline.store.journal import UnfinishedRun, note_run
from tests.flows.small_utility import BURST_M3H, DAYS, deliver, query, write_project


def run(folder, command="run"):
    """Gives what the user was told."""
    said = []
    outcome = launch(Job(folder, command, html=False), Hooks(notify=said.append))
    return said + outcome.warnings


def with_webhook(folder, url, more="", days=DAYS):
    return write_project(folder, f'[webhook]\nurl = "{url}"\n{more}', days)


def fail_a_run(folder):
    (folder / "sectors.csv").write_text("sector,connections,mains_km\nNorth,many,20\n")
    with pytest.raises(InputError):
        run(folder)


def test_each_piece_of_news_is_told_once_and_the_address_is_kept_nowhere(tmp_path, chat, caplog):
    caplog.set_level(logging.DEBUG)
    events = 'events = ["alarm", "silent_logger", "rejected_file"]'
    folder = with_webhook(tmp_path, chat.url, events)
    said = run(folder)
    assert chat.posts == []

    deliver(folder, "North", range(DAYS, DAYS + 10), BURST_M3H)
    deliver(folder, "South", range(DAYS, DAYS + 10))
    (folder / "inbox" / "undated.csv").write_text("Q North;Q South\n1;2\n3;4\n")
    chat.status = 503
    said += run(folder)
    assert any("answered 503" in sentence for sentence in said)

    chat.status = 200
    deliver(folder, "North", range(DAYS + 10, DAYS + 12), BURST_M3H)
    deliver(folder, "South", range(DAYS + 10, DAYS + 12))
    said += run(folder) + run(folder, "ell")

    (post,) = chat.posts
    (burst,) = [event for event in chat.events("alarm") if event["kind"] == "burst"]
    assert (burst["sector"], burst["started_on"]) == ("North", "2024-05-30")
    assert burst["flow_m3h"] == pytest.approx(BURST_M3H, rel=0.1)
    assert chat.events("silent_logger") == [
        {"event": "silent_logger", "channel": "Q 054", "sectors": ["054"], "last_day": "2024-05-29"}
    ]
    assert [event["file"] for event in chat.events("rejected_file")] == ["undated.csv"]
    assert post["text"].startswith("nightflow: Riverside (simulated data)\nBurst in North")

    assert chat.secret not in f"{said} {caplog.text} {query(folder, 'SELECT settings FROM runs')}"
    written = [path for path in folder.rglob("*") if path.is_file()]
    holders = [path.name for path in written if chat.secret.encode() in path.read_bytes()]
    assert holders == ["nightflow.toml"]


def test_all_loggers_stopping_together_is_told_once(tmp_path, chat):
    folder = with_webhook(tmp_path, chat.url, days=3)
    run(folder)
    run(folder, "ell")
    assert chat.events("no_new_data") == [{"event": "no_new_data", "last_day": "2024-01-03"}]


def test_a_failed_run_is_told_with_its_cause(tmp_path, chat):
    fail_a_run(with_webhook(tmp_path, chat.url, days=1))
    (failure,) = chat.events("failed_run")
    assert (failure["command"], failure["status"]) == ("run", "failed")
    assert "sectors.csv" in failure["error"]


def test_a_typing_mistake_at_the_terminal_is_not_news(tmp_path, chat):
    folder = with_webhook(tmp_path, chat.url, days=1)
    with pytest.raises(InputError, match="Nroth"):
        launch(Job(folder, "ell", sectors=("Nroth",)), Hooks())
    assert chat.posts == []


def test_broken_settings_are_told_too(tmp_path, chat):
    folder = with_webhook(tmp_path, chat.url, "[night]\nwindow = 01:00 to 05:00", days=1)
    with pytest.raises(InputError):
        run(folder)
    (failure,) = chat.events("failed_run")
    assert "nightflow.toml" in failure["error"]


def test_a_killed_run_is_told_once_by_the_next(tmp_path, chat):
    folder = with_webhook(tmp_path, chat.url, days=1)
    (folder / ".nightflow").mkdir()
    note_run(folder, UnfinishedRun("run", datetime(2024, 3, 1, 6, tzinfo=UTC), "0"))
    fail_a_run(folder)
    fail_a_run(folder)
    killed = [event for event in chat.events("failed_run") if event["status"] == "interrupted"]
    assert [event["at"] for event in killed] == ["2024-03-01 06:00:00+00:00"]


def test_a_receiver_that_is_away_does_not_fail_the_run(tmp_path, closed_port):
    folder = with_webhook(tmp_path, f"http://127.0.0.1:{closed_port}/s3cret", days=3)
    said = " ".join(run(folder))
    assert "could not be reached" in said
    assert "s3cret" not in said
    assert query(folder, "SELECT status FROM runs") == [("ok",)]


def test_the_variable_wins_over_the_file(tmp_path, chat, closed_port, nightflow, monkeypatch):
    folder = with_webhook(tmp_path, f"http://127.0.0.1:{closed_port}", "text_only = true", days=1)
    monkeypatch.setenv(URL_VARIABLE, chat.url)
    nightflow("serve", "--test-webhook", "--project", folder)
    (post,) = chat.posts
    assert list(post) == ["text"]
    assert "This is a test" in post["text"]


def test_a_test_message_says_what_is_wrong(tmp_path, chat, monkeypatch):
    folder = write_project(tmp_path, days=1)
    with pytest.raises(InputError, match="There is no webhook"):
        post_a_test(folder)
    monkeypatch.setenv(URL_VARIABLE, chat.url.removeprefix("http://"))
    with pytest.raises(InputError, match="should start with https://"):
        post_a_test(folder)
    monkeypatch.setenv(URL_VARIABLE, chat.url)
    chat.status = 404
    with pytest.raises(NightflowError, match="answered 404"):
        post_a_test(folder)


@pytest.mark.parametrize(
    "mistake",
    [
        'webhook = "https://chat.invalid/s3cret"',
        'webhook_url = "https://chat.invalid/s3cret"',
        '[webhook]\nurl = ["https://chat.invalid/s3cret"]',
        '[webhook]\nurl = "chat.invalid/s3cret"',
        "[webhook]\nurl = https://chat.invalid/s3cret",
        '[[webhook]]\nurl = "https://chat.invalid/s3cret"',
    ],
)
def test_a_mistake_in_the_settings_does_not_repeat_the_address(tmp_path, mistake):
    (tmp_path / "nightflow.toml").write_text(f'timezone = "UTC"\n{mistake}\n')
    with pytest.raises(InputError) as caught:
        read_settings(tmp_path)
    assert "s3cret" not in str(caught.value)


def test_a_long_message_is_cut_with_failures_first_and_names_as_text():
    silent = {"event": "silent_logger", "channel": "<!here> {x}", "last_day": None}
    failed = {"event": "failed_run", "status": "failed", "command": "run", "at": 6, "error": "!"}
    lines = message(
        [silent] * 40 + [failed], "Río", Language("es", "EUR"), simulated=False
    ).splitlines()
    assert lines[:3] == [
        "nightflow: Río",
        "`nightflow run` falló el 6: !",
        "El registrador &lt;!here&gt; {x} aún no tiene lecturas.",
    ]
    assert lines[-1] == f"… y {41 - MOST_LINES} más."


def spanish_project(folder, url, more=""):
    settings = with_webhook(folder, url, f'[report]\nflow_unit = "l/s"\n{more}', 1) / FILE_NAME
    settings.write_text('language = "es"\n' + settings.read_text())
    return folder


def test_a_stored_reason_that_waited_is_told_in_the_language_and_posted_in_english(tmp_path, chat):
    folder = spanish_project(tmp_path, chat.url)
    (folder / "inbox" / "undated.csv").write_text("Q North;Q South\n1;2\n3;4\n")
    chat.status = 503
    run(folder)
    chat.status = 200
    run(folder, "ell")
    (event,), (post,) = chat.events("rejected_file"), chat.posts
    assert [(event["reason"],)] == query(folder, "SELECT reason FROM files WHERE reason NOT NULL")
    assert "Se rechazó undated.csv: " in post["text"]
    assert event["reason"][:20] not in post["text"]


def test_long_news_is_cut_once_translated_and_an_older_file_of_news_loads(tmp_path, chat):
    folder = spanish_project(tmp_path, chat.url)
    older = {"event": "rejected_file", "file": "a.csv", "reason": "It is empty."}
    (folder / ".nightflow").mkdir()
    (folder / ".nightflow" / "webhook.json").write_text(json.dumps({"waiting": [older]}))
    reason = joined([msg("Left out for want of a baseline: {nodes}.", nodes="J1")] * 100)
    outbox = Outbox(folder, read_settings(folder), lambda warning: None)
    chat.status = 503
    outbox.tell(lambda told: [{"event": "rejected_file", "file": "b.csv", "reason": reason}])
    chat.status = 200
    outbox.tell(lambda told: [])
    (post,) = chat.posts
    assert post["events"] == [older, older | {"file": "b.csv", "reason": reason[:MOST_CHARACTERS]}]
    _, first, second = post["text"].splitlines()
    assert first == "Se rechazó a.csv: It is empty."
    assert second.startswith("Se rechazó b.csv: Excluidos por falta")
    assert len(second.partition(": ")[2]) == MOST_CHARACTERS


def test_with_broken_settings_the_news_keeps_its_language_and_unit(tmp_path, chat):
    folder = spanish_project(tmp_path, chat.url, "[night]\nwindow = 01:00 to 05:00")
    burst = {"event": "alarm", "kind": "burst", "sector": "N", "flow_m3h": 18.0}
    burst |= {"started_on": "2024-01-01", "cleared_on": None}
    (folder / ".nightflow").mkdir()
    (folder / ".nightflow" / "webhook.json").write_text(json.dumps({"waiting": [burst]}))
    with pytest.raises(InputError):
        run(folder)
    (post,) = chat.posts
    assert "`nightflow run` falló" in post["text"]
    assert "Rotura en N: 5,00 l/s" in post["text"]
