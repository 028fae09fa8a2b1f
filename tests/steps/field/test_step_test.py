from datetime import date

import pytest

from pipeline.errors import InputError, NightflowError
from pipeline.steps.field.step_test import compute_step_test
from tests.steps.field.site import GAP_TEST, TEST, published_sheet, sheet

HEADER = "section,closed_at,mains_km\n"


def column(result, name):
    return [row[name] for row in result.rows]


def test_the_published_test_from_readings(project, store, tmp_path):
    result = compute_step_test(project, store, "054", published_sheet(tmp_path), None)
    assert column(result, "index_ls_km_bar") == pytest.approx([6.36, 3.40, 0.25, 8.73], abs=0.05)
    assert column(result, "rank") == [2, 3, 4, 1]
    assert result.rows[0]["limit_ls_km"] == pytest.approx(0.7 * 345 / 44, rel=0.005)
    assert column(result, "merits_search") == [True, False, False, True]
    assert column(result, "zero_pressure") == ["tight", "passing_valve", "unrecorded_feed", None]
    assert result.warnings == []
    assert result.rest is None


def test_a_short_gap_is_not_filled_with_a_level(project, store, tmp_path):
    result = compute_step_test(project, store, "054", published_sheet(tmp_path, GAP_TEST), None)
    assert column(result, "status") == ["ok", "no_steady_flow", "no_steady_flow", "ok"]
    assert column(result, "merits_search") == [True, None, None, True]


def test_a_large_user_does_not_hide_a_drop(project, store, tmp_path):
    path = sheet(tmp_path, f"{HEADER}far,2:00,2\nnear,2:30,6")
    result = compute_step_test(project, store, "works", path, TEST)
    assert column(result, "flow_m3h") == pytest.approx([8, 5], abs=0.15)
    assert (result.rest.mains_km, result.rest.flow_m3h) == pytest.approx((12, 17), abs=0.15)
    assert column(result, "index_ls_km_bar") == [None, None]
    assert column(result, "rank") == [1, 2]
    assert "goes by l/s/km" in result.warnings[0]


def test_with_no_noted_pressure_the_logged_one_is_taken(project, store, tmp_path):
    result = compute_step_test(
        project, store, "stepped", sheet(tmp_path, f"{HEADER}A,2:00,2"), TEST
    )
    assert column(result, "pressure_m") == pytest.approx([60], abs=0.3)


def test_a_logger_on_another_clock_is_noticed(project, store, tmp_path):
    path = sheet(tmp_path, f"{HEADER}far,0:40,2\nnear,1:10,6")
    result = compute_step_test(project, store, "works", path, TEST)
    assert column(result, "status") == ["lost_in_noise", "lost_in_noise"]
    assert column(result, "rank") == [None, None]
    assert "another clock" in " ".join(result.warnings)


def test_lengths_beyond_the_sector_are_doubted(project, store, tmp_path):
    path = sheet(tmp_path, f"{HEADER}far,2:00,2000")
    assert "only 20" in compute_step_test(project, store, "works", path, TEST).warnings[0]


@pytest.mark.parametrize(
    ("sector", "night", "error", "message"),
    [
        ("54", TEST, InputError, "Did you mean '054'"),
        ("unlogged", TEST, InputError, "no inflow channel"),
        ("054", date(2024, 6, 11), NightflowError, "no usable flow readings"),
        ("054", date(2025, 6, 5), NightflowError, "one every 15 minutes"),
    ],
)
def test_what_cannot_be_measured_is_refused(
    project, store, tmp_path, sector, night, error, message
):
    path = sheet(tmp_path, f"{HEADER}A,2:02,2\nB,2:08,2")
    with pytest.raises(error, match=message):
        compute_step_test(project, store, sector, path, night)
