"""Which faults are tried again."""

import errno
from contextlib import ExitStack

import pytest

from flows.attempts import run_with_retries
from pipeline.errors import InputError, StoreBusyError
from pipeline.steps.runner import Hooks, Job
from pipeline.store.lock import run_lock, silently
from tests.flows.small_utility import query, write_project


@pytest.fixture
def job(tmp_path):
    return Job(write_project(tmp_path, "[schedule]\nretries = 2\nretry_seconds = 0", 1), "ell")


def retries(said):
    return [sentence.rpartition(". ")[2] for sentence in said if "Retry" in sentence]


def test_a_store_that_is_freed_is_used_at_the_next_try(job):
    with ExitStack() as other_run:
        other_run.enter_context(run_lock(job.folder, "backfill", 0, silently))

        def notify(sentence):
            if "Retry 2" in sentence:
                other_run.close()

        run_with_retries(job, Hooks(notify=notify))
    assert query(job.folder, "SELECT status FROM runs") == [("ok",)]


def test_the_retries_run_out(job):
    said = []
    with run_lock(job.folder, "backfill", 0, silently), pytest.raises(StoreBusyError):
        run_with_retries(job, Hooks(notify=said.append))
    assert retries(said) == ["Retry 1 of 2 is in 0 s.", "Retry 2 of 2 is in 0 s."]


def test_a_fault_of_the_disk_is_tried_again_and_stays_on_record(job):
    faults = [OSError(errno.ENOSPC, "No space left on device")]

    def call_step(name, work):
        if name == "economics" and faults:
            raise faults.pop()
        return work()

    run_with_retries(job, Hooks(call_step=call_step))
    assert query(job.folder, "SELECT status FROM runs ORDER BY run_id") == [("failed",), ("ok",)]


def test_a_users_mistake_is_not_tried_again(job):
    (job.folder / "sectors.csv").write_text("sector,connections,mains_km\nNorth,many,20\n")
    said = []
    with pytest.raises(InputError):
        run_with_retries(job, Hooks(notify=said.append))
    assert retries(said) == []
