"""E-mail, chat cards, backlogs, slow receivers and the heartbeat, all on loopback."""

import socket
import ssl
import sys
import threading
from contextlib import suppress
from email import message_from_bytes, policy

import pytest
import trustme
from aiosmtpd.controller import Controller

from flows.cli.running import report_rejections
from flows.launch import launch
from flows.webhook import Outbox, post_a_test
from pipeline.errors import InputError, NightflowError
from pipeline.project.settings_file import read_settings
from pipeline.steps.runner import Hooks, Job
from tests.flows.conftest import Chat
from tests.flows.small_utility import BURST_M3H, deliver, query, write_project
from tests.flows.test_webhook import fail_a_run, run, with_webhook

BURST = {"event": "alarm", "sector": "@here", "kind": "burst", "flow_m3h": 9.0, "cleared_on": None}
BURST |= {"started_on": "2024-05-30", "raised_on": "2024-05-31"}


def tell(folder, events):
    said = []
    Outbox(folder, read_settings(folder), said.append).tell(lambda told: events)
    return said


@pytest.mark.parametrize("most_bytes", [28_000, 6000])
def test_a_backlog_goes_in_parts_with_the_bursts_first(tmp_path, chat, most_bytes):
    folder = with_webhook(tmp_path, chat.url, days=1)
    files = [
        {"event": "rejected_file", "file": f"{n}.csv", "reason": "x" * 200} for n in range(110)
    ]
    chat.status, chat.most_bytes = 503, most_bytes
    tell(folder, files)
    chat.status = 200
    assert tell(folder, [BURST]) == []
    assert chat.posts[0]["events"][0] == BURST
    assert chat.events("rejected_file") == files
    assert "@here" not in chat.posts[0]["text"]


def test_retry_after_is_followed(tmp_path, chat):
    chat.refusals = [(429, {"Retry-After": "0.1"})]
    assert tell(with_webhook(tmp_path, chat.url, days=1), [BURST]) == []
    assert chat.events("alarm") == [BURST]


def test_teams_gets_a_card_and_google_chat_the_text_alone(tmp_path, chat):
    for form in ("teams", "google_chat"):
        tell(with_webhook(tmp_path / form, chat.url, f'format = "{form}"', days=1), [BURST])
    teams, google = chat.posts
    assert teams["attachments"][0]["content"]["type"] == "AdaptiveCard"
    assert "Burst in" in str(teams["attachments"])
    assert list(google) == ["text"]


def test_a_reply_that_trickles_is_given_up(tmp_path):
    over = threading.Event()

    def trickle(listener):
        with suppress(OSError), listener.accept()[0] as caller:
            caller.sendall(b"HTTP/1.1 200 OK\r\nX: ")
            while not over.wait(0.05):
                caller.sendall(b"x")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, args=(listener,), daemon=True).start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        (said,) = tell(with_webhook(tmp_path, url, "timeout_seconds = 0.5", days=1), [BURST])
        over.set()
    assert "TimeoutError" in said


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux takes them from SSL_CERT_FILE")
def test_a_companys_own_authority_is_trusted_once_the_system_does(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with Chat() as chat:
        chat.socket = context.wrap_socket(chat.socket, server_side=True)
        threading.Thread(target=chat.serve_forever, args=(0.02,), daemon=True).start()
        folder = with_webhook(tmp_path, chat.url.replace("http:", "https:"), days=1)
        with pytest.raises(NightflowError, match="could not be reached"):
            post_a_test(folder)
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        post_a_test(folder)
        chat.shutdown()
    assert len(chat.posts) == 1


def test_e_mail_goes_once_though_the_webhook_is_away(tmp_path, chat):
    mails = []

    class Mailbox:
        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            mails.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Controller(Mailbox(), "127.0.0.1", port)
    server.start()
    address = f"mailto://127.0.0.1:{port}?from=night@example.org&to=crew@example.org"
    folder = with_webhook(tmp_path, chat.url, f'send_to = ["{address}"]', days=1)
    chat.status = 503
    tell(folder, [BURST])
    chat.status = 200
    tell(folder, [])
    server.stop()
    (mail,) = mails
    assert "Riverside" in mail["Subject"]
    assert "Burst in" in mail.get_body().get_content()
    assert chat.events("alarm") == [BURST]


def test_the_heartbeat_follows_good_nights_only(tmp_path, chat):
    folder = write_project(tmp_path, f'[webhook]\nheartbeat_url = "{chat.url}"', days=2)
    run(folder)
    fail_a_run(folder)
    assert chat.beats == 1


def test_a_bad_address_is_not_repeated(tmp_path):
    folder = write_project(tmp_path, '[webhook]\nsend_to = ["s3cret"]', days=1)
    with pytest.raises(InputError) as caught:
        read_settings(folder)
    assert "s3cret" not in str(caught.value)


def test_a_fault_of_our_own_is_told_and_keeps_the_open_alarm(tmp_path, chat, monkeypatch):
    folder = write_project(tmp_path, f'[webhook]\nurl = "{chat.url}"\n', days=60)
    deliver(folder, "North", range(60, 64), BURST_M3H)
    launch(Job(folder, html=False), Hooks())
    deliver(folder, "North", range(64, 65), BURST_M3H)
    beats = []
    monkeypatch.setattr("flows.webhook.send_heartbeat", beats.append)
    with monkeypatch.context() as patch:
        patch.setattr("pipeline.steps.alarms.watch_nights", lambda *_, **__: 1 / 0)
        assert report_rejections(launch(Job(folder, html=False), Hooks())) == 3
    (event,) = chat.events("failed_run")
    assert (event["status"], "ZeroDivisionError" in event["error"], beats) == (
        "incomplete",
        True,
        [],
    )
    assert query(folder, "SELECT sector FROM alarms WHERE cleared_on IS NULL") == [("North",)]
    launch(Job(folder, html=False), Hooks())
    statuses = query(folder, "SELECT status FROM runs ORDER BY run_id")
    assert (statuses, len(beats)) == ([("ok",), ("incomplete",), ("ok",)], 1)
