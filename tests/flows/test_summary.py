"""The Markdown that a run leaves in Prefect."""

from dataclasses import replace
from datetime import date

import pytest

from flows.summary import MOST_ROWS, failure_summary, success_summary
from pipeline.project.settings_file import read_settings
from pipeline.steps.run_log import Outcome
from tests.flows.small_utility import query


@pytest.fixture
def outcome(demo_project):
    return Outcome(7, date(2025, 1, 31), {"files_read": 3}, {}, [], {}, demo_project)


def test_the_summary_names_the_sectors_with_open_alarms(demo_project, outcome):
    summary = success_summary(demo_project, read_settings(demo_project), outcome)
    alarms = summary.partition("## Open alarms")[2].partition("##")[0]
    expected = query(demo_project, "SELECT sector, kind FROM alarms WHERE cleared_on IS NULL")
    assert expected
    assert all(f"| {sector} | {kind} |" in alarms for sector, kind in expected)
    assert summary.startswith("# Run 7: results as of 2025-01-31\n\nThe data are simulated.")
    assert "Rejected files" not in summary


def test_users_text_stays_text_and_long_lists_are_cut(demo_project, outcome):
    rejected = {f"[a](b)|{n}.csv": "<b>two\nlines" for n in range(MOST_ROWS + 5)}
    summary = success_summary(
        demo_project, read_settings(demo_project), replace(outcome, rejected=rejected)
    )
    assert r"| \[a\](b)\|0.csv | \<b\>two lines |" in summary
    assert "... and 5 more." in summary
    assert failure_summary(ValueError("# *no*")).endswith(r"\# \*no\*")
