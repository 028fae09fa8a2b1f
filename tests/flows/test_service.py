"""`serve` and the flows, on one real Prefect server. The last tests stop it, so order matters."""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil
import pytest

from pipeline.store.lock import run_lock, silently
from tests.flows.small_utility import query, results, write_project

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs process groups")

PATIENCE_SECONDS = 240
RARELY = '[schedule]\nnightly = "0 0 29 2 *"\nell = ""\nretries = 100\nretry_seconds = 1\n'


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.25)
    return found


@dataclass
class Serve:
    """A `nightflow serve` that leads a session of its own, which holds all that it starts."""

    folder: Path
    process: subprocess.Popen

    @property
    def log(self):
        return self.folder.with_suffix(".log").read_text()

    def wait_for(self, words):
        until(lambda: words in self.log or self.process.poll() is not None)
        assert words in self.log

    def processes(self):
        alive = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.getsid(process.pid) == self.process.pid and process.status() != "zombie":
                    alive.append(process)
        return alive

    def ends_with(self, status):
        assert self.process.wait(PATIENCE_SECONDS) == status, self.log
        until(lambda: not self.processes())
        assert "Traceback" not in self.log, self.log


@contextmanager
def serving(folder, environment, *options):
    with folder.with_suffix(".log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "flows", "serve", "--project", folder, *map(str, options)],
            env=os.environ | environment,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        yield Serve(folder, process)
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefect")
    return {"PREFECT_HOME": str(folder), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}


@pytest.fixture(scope="module")
def port():
    return free_port()


@pytest.fixture(scope="module")
def host(tmp_path_factory, home, port):
    """The `serve` that starts the server. Its nightly run is due every minute."""
    schedule = '[schedule]\nnightly = "* * * * *"\ntimezone = "America/Lima"\ncatch_up = false'
    schedule += "\nprotect = true"
    folder = write_project(tmp_path_factory.mktemp("served") / "host", schedule)
    with serving(folder, home, "--port", port) as serve:
        serve.wait_for("Ready")
        yield serve


@pytest.fixture
def guest(host, home, port):
    """The environment of a command that uses the host's server."""
    url, secret = f"http://127.0.0.1:{port}/api", ":".join(sign_in(host))
    return home | {"PREFECT_API_URL": url, "PREFECT_API_AUTH_STRING": secret}


def sign_in(host):
    return tuple((host.folder / ".nightflow" / "server-secret").read_text().split(":"))


@pytest.fixture
def api(guest, host):
    def call(path, body=None):
        method = "GET" if body is None else "POST"
        url = f"{guest['PREFECT_API_URL']}/{path}"
        answer = client.request(method, url, json=body)
        while answer.status_code == 503:  # Its database is busy. Prefect's client asks again too.
            time.sleep(0.25)
            answer = client.request(method, url, json=body)
        return answer.raise_for_status().json()

    with httpx.Client(timeout=PATIENCE_SECONDS, trust_env=False, auth=sign_in(host)) as client:
        yield call


def test_the_server_wants_its_secret_and_its_own_host(host, port):
    url = f"http://127.0.0.1:{port}/api"

    def status(**options):
        return httpx.post(f"{url}/deployments/filter", trust_env=False, **options).status_code

    assert status() == 401
    assert status(auth=sign_in(host)) == 200
    for foreign in ({"Host": "example.org"}, {"Origin": "http://example.org"}):
        assert status(auth=sign_in(host), headers=foreign) == 403
    assert (host.folder / ".nightflow" / "server-secret").stat().st_mode & 0o077 == 0
    unasked = "import sys, pathlib, os, flows.environment as e; "
    unasked += "e.prepare_for_prefect(pathlib.Path(sys.argv[1])); "
    unasked += "print(os.environ.get('PREFECT_API_AUTH_STRING'))"
    for address, sent in ((url, ":".join(sign_in(host))), ("http://127.0.0.1:1/api", "None")):
        environment = os.environ | {"PREFECT_API_URL": address}
        command = [sys.executable, "-c", unasked, host.folder]
        assert subprocess.check_output(command, env=environment, text=True).strip() == sent


def runs_of(api, name, state):
    wanted = {
        "flows": {"name": {"any_": ["nightflow-run"]}},
        "flow_runs": {"state": {"name": {"any_": [state]}}},
        "deployments": {"name": {"any_": [name]}},
        "sort": "EXPECTED_START_TIME_ASC",
    }
    return api("flow_runs/filter", wanted)


def request_run(api, flow, name, **body):
    deployment = api(f"deployments/name/{flow}/{name}")
    return api(f"deployments/{deployment['id']}/create_flow_run", body)["id"]


def ended(api, run_id):
    until(lambda: api(f"flow_runs/{run_id}")["end_time"])
    return api(f"flow_runs/{run_id}")["state"]


def summary_of(api, run_id):
    wanted = {"flow_run_id": {"any_": [run_id]}, "type": {"any_": ["markdown"]}}
    (artifact,) = api("artifacts/filter", {"artifacts": wanted})
    return artifact["data"]


def test_the_schedules_come_from_the_settings(api):
    def schedules(flow):
        found = api(f"deployments/name/nightflow-{flow}/host")["schedules"]
        return [(each["schedule"]["cron"], each["schedule"]["timezone"]) for each in found]

    assert schedules("run") == [("* * * * *", "America/Lima")]
    assert schedules("ell") == [("0 7 1 * *", "America/Lima")]
    assert schedules("backfill") == []


def test_everything_listens_on_loopback_alone(host, port):
    sockets = [each for process in host.processes() for each in _sockets_of(process)]
    listening = {each.laddr for each in sockets if each.status == "LISTEN"}
    assert ("127.0.0.1", port) in listening
    assert {address.ip for address in listening} == {"127.0.0.1"}


def _sockets_of(process):
    with suppress(psutil.NoSuchProcess):
        return process.net_connections()
    return []


def test_a_second_serve_is_told_what_is_in_its_way(host, home, port, nightflow, tmp_path):
    def refusal(folder):
        options = ["--project", folder, "--port", port]
        return nightflow("serve", *options, status=1, env=os.environ | home).stderr

    assert "is running for" in refusal(host.folder)
    assert f"Port {port} is in use" in refusal(write_project(tmp_path, days=1))


def test_another_project_may_not_take_a_name_that_is_in_use(guest, nightflow, tmp_path):
    folder = write_project(tmp_path / "host", days=1)
    done = nightflow("serve", "--project", folder, status=2, env=os.environ | guest)
    assert "another name under [schedule]" in done.stderr


def test_a_missed_night_is_caught_up_and_a_held_store_is_tried_again(guest, api, chat, tmp_path):
    folder = write_project(tmp_path / "missed", RARELY + f'[webhook]\nurl = "{chat.url}"', 40)
    with serving(folder, guest) as serve:
        with run_lock(folder, "backfill", 0, silently):
            serve.wait_for("Retry 1 of 100")
            # A second late night, and a backfill: both must wait their turn.
            late = request_run(api, "nightflow-run", "missed", tags=["catch-up"])
            period = {"first_day": "2024-01-10", "last_day": "2024-02-05", "sectors": ["054"]}
            backfill = request_run(api, "nightflow-backfill", "missed", parameters=period)
            retries = serve.log.count("Retry")
            until(lambda: serve.log.count("Retry") > retries)
        assert ended(api, late)["name"] == "Skipped"
        assert ended(api, backfill)["name"] == "Completed"

        os.killpg(serve.process.pid, signal.SIGINT)  # As Ctrl-C does.
        serve.ends_with(0)
    assert "Catching up" in serve.log
    runs = query(folder, "SELECT command, status FROM runs ORDER BY run_id")
    assert runs == [("run", "ok"), ("backfill", "ok")]
    assert query(folder, "SELECT sector FROM ell_history WHERE as_of = '2024-01-31'") == [("054",)]
    assert api("deployments/name/nightflow-run/missed")["paused"]
    assert chat.events("no_new_data")
    assert not chat.events("failed_run")
    records = [api(f"{kind}/filter", {}) for kind in ("logs", "artifacts", "deployments")]
    assert chat.secret not in f"{serve.log} {records}"


def test_a_scheduled_run_writes_the_reports_and_the_same_tables(host, api, plain_results):
    until(lambda: runs_of(api, "host", "Completed") or runs_of(api, "host", "Failed"))
    assert " failed: " not in host.log, host.log
    first = runs_of(api, "host", "Completed")[0]
    api(f"deployments/{first['deployment_id']}/pause_deployment", {})

    assert first["auto_scheduled"]
    for name in ("daily.parquet", "nrr.parquet", "ell.parquet", "index.html"):
        assert (host.folder / "reports" / "latest" / name).exists()
    assert results(host.folder) == plain_results
    assert "results as of 2024-05-29" in summary_of(api, first["id"])


def test_kill_9_ends_the_run_too_and_the_next_serve_clears_up(guest, api, chat, tmp_path):
    folder = write_project(tmp_path / "killed", RARELY + f'[webhook]\nurl = "{chat.url}"', 1)
    with run_lock(folder, "backfill", 0, silently), serving(folder, guest) as serve:
        serve.wait_for("Retry 1 of 100")
        serve.process.kill()
        serve.ends_with(-signal.SIGKILL)
    assert not (folder / "nightflow.duckdb").exists()
    (abandoned,) = runs_of(api, "killed", "Running")

    (folder / "sectors.csv").write_text("sector,connections,mains_km\nNorth,many,20\n")
    with serving(folder, guest) as serve:
        serve.wait_for("nightflow-run failed: sectors.csv")
        (failed,) = until(lambda: runs_of(api, "killed", "Failed"))
        os.killpg(serve.process.pid, signal.SIGTERM)  # As systemd does by default.
        serve.ends_with(0)
    assert api(f"flow_runs/{abandoned['id']}")["state_name"] == "Crashed"
    assert "sectors.csv" in summary_of(api, failed["id"])
    assert len(chat.events("failed_run")) == 1


def test_sigterm_cancels_a_run_in_progress_and_leaves_no_process(host, api):
    with run_lock(host.folder, "backfill", PATIENCE_SECONDS, silently):
        request_run(api, "nightflow-ell", "host")
        host.wait_for("Retry 1 of 3")
        assert len(host.processes()) > 2
        host.process.terminate()
        host.ends_with(0)
    assert "was stopped before it ended" in host.log


@pytest.mark.parametrize(("number", "status"), [("SIGKILL", -9), ("SIGINT", 0)])
def test_the_server_ends_with_a_serve_that_is_stopped_as_it_starts(tmp_path, home, number, status):
    with serving(write_project(tmp_path / "p", days=1), home, "--port", free_port()) as serve:
        serve.wait_for("Starting a Prefect server")
        assert len(serve.processes()) > 1
        serve.process.send_signal(signal.Signals[number])
        serve.ends_with(status)


def test_the_flow_gives_the_same_tables_with_a_task_a_step(
    tmp_path, home, nightflow, plain_results
):
    folder = write_project(tmp_path)
    nightflow("run", "--prefect", "--no-html", "--project", folder, env=os.environ | home)
    assert results(folder) == plain_results

    with closing(sqlite3.connect(Path(home["PREFECT_HOME"]) / "prefect.db")) as prefect:
        tasks = prefect.execute(
            """SELECT t.name, t.state_name FROM task_run AS t JOIN flow_run AS f
            ON f.id = t.flow_run_id WHERE f.deployment_id IS NULL ORDER BY t.start_time"""
        ).fetchall()
    names = "open_store registers ingest n1 daily alarms nrr floors economics parquet publish"
    steps = [(name, "Completed") for name in names.split()]
    assert [(name.rpartition("-")[0], state) for name, state in tasks] == steps


FAULTY_NIGHT = """
import errno, pathlib, sys, time
from flows.launch import Hooks, Job, Run, _prefect_server, night

folder, faults = pathlib.Path(sys.argv[1]), []

def call_step(name, work):
    if name == "economics" and faults:
        if (fault := faults.pop()) == "hang":
            time.sleep(60)
        raise fault
    return work()

def attempt(*planted, hours=1):
    faults[:], said = planted, []
    run = Run(Job(folder, "ell"), Hooks(call_step, notify=said.append), None, True, retries=2)
    schedule = run.settings.schedule.model_copy(update={"time_limit_hours": hours})
    run.settings = run.settings.model_copy(update={"schedule": schedule})
    try:
        night(run)
        print("ok", len(said))
    except Exception as error:
        print(type(error).__name__, len(said))

if __name__ == "__main__":
    full = OSError(errno.ENOSPC, "No space left on device")
    with _prefect_server(folder):
        attempt(full, full)
        attempt(full, full, full)
        attempt(ValueError("a mistake"))
        attempt("hang", hours=3 / 3600)
"""


def test_prefect_retries_a_fault_that_may_pass_and_stops_a_run_at_its_time_limit(tmp_path, home):
    folder = write_project(tmp_path / "town", "[schedule]\nretry_seconds = 0", 1)
    (script := tmp_path / "night.py").write_text(FAULTY_NIGHT)
    command = [sys.executable, script, folder]
    lines = subprocess.check_output(command, text=True, env=os.environ | home).splitlines()
    assert lines == ["ok 2", "NightflowError 2", "ValueError 0", "NightflowError 0"]
