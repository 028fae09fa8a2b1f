from dataclasses import replace

import numpy as np
import pytest

from benchmarks.field_nights import Logger, step_night
from benchmarks.field_tests import drops_of, score_real_nights, score_step_tests
from pipeline.methods.field.step_test import (
    Closure,
    index_ls_km_bar,
    measure_drops,
    merits_search,
    tightness,
    unexplained_fall,
)
from pipeline.methods.field.trace import Trace
from pipeline.methods.units import METRES_PER_BAR
from pipeline.project.settings.field import StepTest

RULES = StepTest()


def staircase(levels, noise=0.3, step_s=60, seed=0):
    """Six hours at the flow that `levels` gives from each minute on."""
    start_s = np.arange(0.0, 6 * 3600, step_s)
    flows = np.array(list(levels.values()))[
        np.searchsorted(list(levels), start_s / 60, "right") - 1
    ]
    values = flows + np.random.default_rng(seed).normal(0, noise, len(flows))
    return Trace(start_s, start_s + step_s, values)


def drops(flow, *minutes):
    closures = [Closure(60 * minute, 0.2) for minute in minutes]
    return measure_drops(flow, closures, RULES.timing, RULES.least_deviations)


def flows(found):
    return [drop.flow_m3h for drop in found]


@pytest.mark.parametrize(
    ("flow_ls", "km", "bar", "index"),
    [(95, 12.46, 1.2, 6.36), (65, 12.74, 1.5, 3.40), (5, 9.43, 2.1, 0.25), (180, 9.37, 2.2, 8.73)],
)
def test_published_indices(flow_ls, km, bar, index):
    found = index_ls_km_bar(3.6 * flow_ls, km, bar * METRES_PER_BAR)
    assert found == pytest.approx(index, abs=0.01)


@pytest.mark.parametrize(
    ("after_m", "verdict"),
    [(0, "tight"), (2, "tight"), (20, "passing_valve"), (30, "unrecorded_feed")],
)
def test_zero_pressure_verdicts(after_m, verdict):
    assert tightness(40, after_m, RULES.tight_fall, RULES.passing_valve_fall) == verdict


@pytest.mark.parametrize(
    ("logger", "minutes"), [(Logger(60), 20), (Logger(300), 20), (Logger(900), 45)]
)
def test_planted_flows_are_recovered_within_their_intervals(logger, minutes):
    score = score_step_tests(step_night(seed, logger, minutes) for seed in range(20))
    assert score.error_share < 0.03
    assert score.covered > 0.85
    assert score.worst_found >= 0.9
    assert score.unmeasured == 0


def test_real_nights_seldom_show_a_drop_that_is_not_there(data):
    _, covered, false_drops = score_real_nights(data / "yorkshire" / "inbox")
    assert covered > 0.85
    assert false_drops < 0.05


def test_the_ebb_of_use_is_not_taken_for_a_section():
    nights = [step_night(seed, Logger(60, 0.01)) for seed in range(8)]
    errors = [drops_of(night)[0].flow_m3h / night.section_m3h[0] - 1 for night in nights]
    assert abs(np.median(errors)) < 0.03


@pytest.mark.parametrize("late_minutes", [-6, -3, 0, 3, 6])
def test_times_noted_wrong_are_put_right(late_minutes):
    flow = staircase({0: 60, 120: 48, 140: 43, 160: 23, 185: 60})
    found = drops(flow, *(minute + late_minutes for minute in (120, 140, 160)))
    assert flows(found) == pytest.approx([12, 5, 20], abs=0.4)
    assert [drop.closed_s / 60 for drop in found] == pytest.approx([120, 140, 160], abs=1)


def test_a_slow_transient_is_left_out():
    flow = staircase({0: 60, 120: 40, 150: 30}, noise=0.2)
    age_s = flow.start_s - 7200
    undershoot = np.where(age_s >= 0, 15 * np.exp(-np.abs(age_s) / 200), 0)
    found = drops(replace(flow, values=flow.values - undershoot), 120, 150)
    assert flows(found) == pytest.approx([20, 10], abs=0.5)


def test_a_short_draw_is_left_out():
    flow = staircase({0: 60, 120: 48, 130: 58, 133: 48, 145: 43})
    assert flows(drops(flow, 120, 145)) == pytest.approx([12, 5], abs=0.4)


def test_a_dry_section_is_lost_in_the_noise_and_takes_no_neighbours_drop():
    dry = [
        drops(staircase({0: 60, 120: 50, 155: 35}, 1, seed=seed), 120, 143, 158)[1]
        for seed in range(30)
    ]
    assert sum(drop.status == "lost_in_noise" for drop in dry) >= 29
    assert max(abs(drop.flow_m3h) for drop in dry) < 1.5


def test_noise_may_hide_whether_a_section_merits_a_search():
    (drop,) = drops(staircase({0: 60}, noise=3), 120)
    assert merits_search(drop, 10, limit_ls_km=0.5) is False
    assert merits_search(drop, 0.1, limit_ls_km=0.5) is None


def test_a_rise_is_no_flow():
    assert drops(staircase({0: 60, 120: 66}), 120)[0].status == "flow_rose"


@pytest.mark.parametrize("noted", [(120, 140), (116, 144), (124, 136)])
def test_a_gap_leaves_its_two_sections_unmeasured(noted):
    flow = staircase({0: 60, 120: 48, 140: 43, 160: 23})
    flow = flow[(flow.start_s < 119 * 60) | (flow.start_s > 141 * 60)]
    found = drops(flow, *noted, 160)
    assert [drop.status for drop in found] == ["no_steady_flow", "no_steady_flow", "ok"]
    assert found[2].flow_m3h == pytest.approx(20, abs=0.4)


def test_sections_may_be_reopened_one_by_one():
    flow = staircase({0: 60, 120: 48, 135: 60, 150: 55, 165: 60})
    closures = [Closure(7260, 0.2, 8040), Closure(9120, 0.2, 9900)]
    assert flows(measure_drops(flow, closures, RULES.timing, 3)) == pytest.approx([12, 5], abs=0.4)


def test_readings_without_noise_give_exact_flows():
    flow = staircase({0: 60, 120: 48, 150: 43, 180: 60}, noise=0, step_s=900)
    assert flows(drops(flow, 123, 147)) == pytest.approx([12, 5])


def test_a_fall_that_nobody_noted_is_found():
    flow = staircase({0: 60, 120: 48, 150: 30})
    at_s, size_m3h = unexplained_fall(flow, [7200], 420)
    assert (at_s / 60, size_m3h) == pytest.approx((150, 18), abs=2)
    assert unexplained_fall(flow, [7200, 9000], 420) is None
