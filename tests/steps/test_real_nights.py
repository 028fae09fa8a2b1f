"""Real nights, one a run, with gaps and late deliveries. benchmarks/replay.py has many more."""

from datetime import date

import pytest

from benchmarks.replay import replay, start_project
from tests.flows.small_utility import query


@pytest.mark.parametrize(
    ("name", "first_night", "history_days", "count"),
    [
        ("bwdf", date(2023, 2, 1), 200, 8),
        ("yorkshire", date(2016, 12, 28), 13, 7),  # Younger than the age of a saved watch.
    ],
)
def test_night_by_night_has_no_error_and_equals_one_batch(
    data, tmp_path, name, first_night, history_days, count
):
    start_project(name, tmp_path / name, first_night, history_days)
    assert replay(name, tmp_path / name, first_night, count) == []
    days = query(tmp_path / name, "SELECT count(DISTINCT day) FROM daily")
    assert days == [(history_days + count,)]
