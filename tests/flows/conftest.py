"""Fixtures for unattended operation. Every server is on loopback, on a free port."""

import json
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from flows.night import run_job
from pipeline.steps.context import Job
from tests.flows.small_utility import DAYS, SECTORS, results, write_project


@pytest.fixture(scope="module", autouse=True)
def _no_outside_services():
    """A developer's own server or webhook must never hear from a test."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("PREFECT_", "NIGHTFLOW_")):
                patch.delenv(name)
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture(scope="session")
def plain_results(tmp_path_factory):
    """The small utility's tables, from a run with neither Prefect nor Dask."""
    folder = write_project(tmp_path_factory.mktemp("plain"))
    run_job(Job(folder, html=False))
    tables = results(folder)
    assert len(tables["readings"]) == len(SECTORS) * DAYS * 24
    assert len(tables["daily"]) == len(SECTORS) * DAYS
    assert tables["nrr_fits"]
    return tables


@pytest.fixture
def closed_port():
    """A port that is ours, and where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


class Chat(HTTPServer):
    """A webhook's receiver. It answers with `status`, and keeps the posts that it accepted."""

    secret = "s3cret-t0ken"

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Post)
        self.url = f"http://127.0.0.1:{self.server_port}/hooks/{self.secret}"
        self.status = 200
        self.posts = []
        self.refusals = []
        """Statuses and headers to answer with first."""
        self.most_bytes = 28_000
        self.beats = 0

    def events(self, kind):
        return [event for post in self.posts for event in post["events"] if event["event"] == kind]


class _Post(BaseHTTPRequestHandler):
    def do_POST(self):
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        status, headers = (self.server.refusals or [(self.server.status, {})]).pop(0)
        status = 413 if len(raw) > self.server.most_bytes else status
        if status == 200:
            self.server.posts.append(json.loads(raw))
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self):
        self.server.beats += 1
        self.send_response(200)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def chat():
    with Chat() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()
