import json
import threading

import pytest

from flows.night import run_job
from pipeline.errors import InputError
from pipeline.steps.context import Job
from pipeline.steps.runner import Hooks
from pipeline.store.connection import connect
from pipeline.store.query import ask
from tests.small_utility import demand, times, write_export, write_project


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("query"), timezone="Europe/Madrid")
    write_export(folder, "a.csv", times(2), {"q": demand(times(2))})
    run_job(Job(folder, html=False))
    return folder


def test_formats_keep_values_and_keep_text_from_running(folder, nightflow):
    sql = "SELECT mnf_at, mnf_m3h, -1 AS n, '=1+1' AS t, NULL AS x FROM daily ORDER BY day LIMIT 1"
    assert json.loads(nightflow("query", sql, "--format", "json", cwd=folder).stdout) == [
        {"mnf_at": "2025-03-03T03:00:00+01:00", "mnf_m3h": 10, "n": -1, "t": "=1+1", "x": None}
    ]
    assert nightflow("query", sql, "--format", "csv", cwd=folder).stdout.splitlines() == [
        "mnf_at,mnf_m3h,n,t,x",
        "2025-03-03 03:00:00+01:00,10.0,-1,'=1+1,",
    ]


@pytest.mark.parametrize(
    "sql",
    [
        "DROP VIEW daily",
        "SELECT 1; DELETE FROM internal.readings",
        "COPY daily TO '{folder}/copy.csv'",
        "EXPLAIN ANALYZE COPY daily TO '{folder}/copy.csv'",
        "ATTACH '{folder}/copy.csv'",
        "FROM read_csv('{folder}/sectors.csv')",
        "SELEC 1",
        "FROM dialy",
        "",
    ],
)
def test_only_a_question_to_the_store_is_taken(folder, sql):
    with connect(folder / "nightflow.duckdb", read_only=True) as store, pytest.raises(InputError):
        list(ask(store, sql.format(folder=folder))[1])
    assert not (folder / "copy.csv").exists()


def test_a_query_waits_for_a_run(folder, nightflow):
    answers = []
    question = ("query", "SELECT max(run_id) FROM runs", "--format", "csv")
    asking = threading.Thread(target=lambda: answers.append(nightflow(*question, cwd=folder)))

    def slowly(name, work):
        if name == "parquet":
            asking.start()
            asking.join(3)
        return work()

    outcome = run_job(Job(folder, html=False), Hooks(call_step=slowly))
    asking.join()
    assert answers[0].stdout.split()[-1] == str(outcome.run_id)
