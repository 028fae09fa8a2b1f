"""Which answer an alarm keeps, and what `nightflow log` says of it."""

from datetime import date

from typer.testing import CliRunner

from flows.cli.app import build_app
from pipeline.project.folder import load_project
from pipeline.steps.alarm_context import day_to_answer, label_alarms, load_surroundings
from pipeline.store.connection import connect


def test_an_acknowledgement_never_replaces_a_finding(copy_demo):
    """The demo acknowledges Harbour's burst on 29 December."""
    folder = copy_demo("answered")
    for answer, effect in [
        ("leak_found --on 2025-12-30 --note Split", "replaces the answer 'Acknowledged' of"),
        ("leak_found --on 2025-12-31 --note Split", "changes nothing: that has been the answer"),
        ("not_a_leak --on 2025-12-28", "changes nothing: 'Leak found' of 2025-12-31 is later"),
        ("acknowledged", "an acknowledgement never replaces a finding"),
    ]:
        arguments = ["log", *answer.split(), "--sector", "Harbour", "--project", str(folder)]
        assert effect in " ".join(CliRunner().invoke(build_app(["log"]), arguments).output.split())
    project = load_project(folder)
    with connect(folder / "nightflow.duckdb") as store:
        label_alarms(project, store, load_surroundings(project, store, date(2025, 12, 31)))
        query = "SELECT verdict, note FROM alarms WHERE sector = 'Harbour' AND cleared_on IS NULL"
        assert store.sql(query).fetchall() == [("leak_found", "Split")]


def test_an_older_alarm_is_answered_on_the_last_day_that_is_its_own():
    def alarm(kind, day):
        return {"kind": kind, "started_on": date(2025, 1, day), "cleared_on": None}

    alarms = [alarm("burst", 5), alarm("creep", 8), alarm("burst", 20)]
    days = [day_to_answer(each, alarms, date(2025, 1, 31)) for each in alarms]
    assert days == [date(2025, 1, 19), None, date(2025, 1, 31)]
