"""When a run was due, and whether its work has been done."""

from datetime import UTC, datetime, timedelta

import pytest

from flows.night import run_job
from flows.timetable import done_since, last_due
from pipeline.errors import InputError
from pipeline.project.settings_file import read_settings
from pipeline.steps.context import Job
from tests.flows.small_utility import write_project


@pytest.mark.parametrize(
    ("cron", "now", "due"),
    [
        ("0 6 * * *", "2025-01-15 04:59Z", "2025-01-14 05:00Z"),
        ("0 6 * * *", "2025-01-15 05:01Z", "2025-01-15 05:00Z"),
        ("0 6 * * *", "2025-03-30 04:01Z", "2025-03-30 04:00Z"),  # Summer time began that night.
        ("0 7 1 * *", "2025-11-20 12:00Z", "2025-11-01 06:00Z"),
    ],
)
def test_a_cron_line_is_on_the_utilitys_clock(cron, now, due):
    found = last_due(cron, "Europe/Madrid", datetime.fromisoformat(now))
    assert found == datetime.fromisoformat(due)


def test_a_run_does_the_work_of_an_ell_but_not_the_reverse(tmp_path):
    folder = write_project(tmp_path, days=1)
    due = datetime.now(UTC)
    assert not done_since(folder, "run", due)

    run_job(Job(folder, "ell"))
    assert done_since(folder, "ell", due)
    assert not done_since(folder, "run", due)

    due = datetime.now(UTC)
    run_job(Job(folder, "run", html=False))
    assert done_since(folder, "run", due)
    assert done_since(folder, "ell", due)
    assert not done_since(folder, "run", due + timedelta(days=1))


@pytest.mark.parametrize("line", ["06:00", "0 25 * * *", "0 0 6 * * *", "0 6 31 2 *"])
def test_a_wrong_cron_line_is_named(tmp_path, line):
    folder = write_project(tmp_path, f'[schedule]\nnightly = "{line}"', days=1)
    with pytest.raises(InputError, match=r"line \d+, schedule.nightly: .* is not a cron line"):
        read_settings(folder)
