from math import inf

import numpy as np
import pytest

from pipeline.methods.night_flow.channel import ChannelRules, Flag, Readings, check_channel
from pipeline.methods.night_flow.rules import QualityRules
from tests.small_utility import demand, hours, span, times

RULES = QualityRules(60, 3, 3, 60, 2, 48)
TS = times(9)
FLOW = demand(TS)
TOTAL = np.cumsum(FLOW / 4) - FLOW / 4
AT = 4 * 96 + 50


def check(raw, ts=TS, kind="rate", watch="meter", bad=None):
    bad = np.zeros(len(ts), bool) if bad is None else bad
    channel = ChannelRules(kind, 1, 0, -1e5, 1e5, (-inf, inf), watch)
    return check_channel(Readings(ts.astype(np.int64), np.array(raw, float), bad), channel, RULES)


def flagged(checked):
    return {int(i): Flag(checked.flags[i]).name for i in np.flatnonzero(checked.flags)}


def changed(values, at, new):
    values = values.copy()
    values[at] = new
    return values


def flows(checked):
    start_s = TS[:-1].astype(np.int64)
    return checked.trusted.mean(start_s, start_s + 900)


@pytest.mark.parametrize(
    ("value", "flag"), [(900, "spike"), (-200, "spike"), (0, "spike"), (1e300, "out_of_range")]
)
def test_a_wild_reading_is_flagged_and_bridged(value, flag):
    checked = check(changed(FLOW, AT, value))
    assert flagged(checked) == {AT: flag}
    assert flows(checked)[AT] == pytest.approx((FLOW[AT - 1] + FLOW[AT + 1]) / 2)
    assert checked.bridged.length_s.tolist() == [900]


def test_the_vendors_mark_is_kept():
    assert flagged(check(FLOW, bad=np.arange(len(TS)) == AT)) == {AT: "bad_quality"}


@pytest.mark.parametrize(
    "flow",
    [
        FLOW + 300 * (np.arange(len(TS)) >= AT),  # A large burst.
        FLOW - 18,  # Backwards each night.
        np.where(hours(TS) == 14, 400, FLOW),  # A daily filling.
        np.where(hours(TS) < 6, 4, np.round(FLOW / 4) * 4),  # One pulse a step, all night.
        np.where(hours(TS) < 7, 0, 44),  # A pump.
        changed(FLOW / 20 + 30, AT, 10),  # A tank that stops filling for a moment.
    ],
)
def test_real_behaviour_is_not_flagged(flow):
    assert flagged(check(flow)) == {}


@pytest.mark.parametrize("readings", [16, 96, 400])
def test_a_meter_that_repeats_itself_is_stuck(readings):
    checked = check(changed(FLOW, slice(AT, AT + readings), 17.5))
    assert flagged(checked) == dict.fromkeys(range(AT, AT + readings), "stuck")


def test_a_steady_pressure_is_not_stuck():
    assert flagged(check(np.where(np.arange(len(TS)) < AT, FLOW + 30, 35), watch="gauge")) == {}


def test_only_short_gaps_are_bridged():
    keep = ~span(TS, "2025-03-04T10", "2025-03-04T11") & ~span(TS, "2025-03-05T10", "2025-03-05T12")
    checked = check(FLOW[keep], TS[keep])
    assert checked.bridged.length_s.tolist() == [3600]
    assert checked.trusted.unknown.length_s[1:-1].tolist() == [7200]


def test_a_step_that_changes_leaves_no_gap():
    ts = np.concatenate([times(2, 60), times(2, 5, "2025-03-05"), times(2, 60, "2025-03-07")])
    checked = check(demand(ts), ts)
    assert len(checked.bridged) == 0
    assert checked.periods.length_s.sum() == 6 * 86_400


def test_volumes_become_flows_even_beside_a_gap():
    keep = ~span(TS, "2025-03-05T10", "2025-03-05T15")
    assert check(FLOW[keep] / 4, TS[keep], "volume").values == pytest.approx(FLOW[keep])


@pytest.mark.parametrize("limit", [10_000, 65_536, 10**8])
def test_a_wrap_at_a_round_number_loses_nothing(limit):
    checked = check((TOTAL - TOTAL[AT] + limit - 1) % limit, kind="counter")
    assert flows(checked) == pytest.approx(FLOW[:-1], abs=1e-4)


@pytest.mark.parametrize(
    "counter",
    [
        (TOTAL + 5000) % 7321.5,
        np.where(np.arange(len(TS)) < AT, TOTAL + 81_000, TOTAL - TOTAL[AT]),  # Reset.
        np.where(np.arange(len(TS)) < AT, TOTAL + 50, TOTAL + 900_000),  # Another meter.
        changed(TOTAL + 81_000, AT, 0),
        changed(TOTAL + 81_000, slice(AT, AT + 3), 0),
        changed(TOTAL + 81_000, AT, 81),
        changed(TOTAL + 81_000, AT, 999_999),
        changed(TOTAL, slice(20, 23), 0),  # While the count is still small.
        TOTAL - np.repeat(TOTAL[::96], 96),  # Zeroed each midnight.
    ],
)
def test_no_jump_of_a_counter_becomes_flow(counter):
    checked = check(counter, kind="counter")
    assert checked.flags.any()
    assert flows(checked) == pytest.approx(FLOW[:-1], abs=2)
    assert np.mean(np.isclose(flows(checked), FLOW[:-1])) > 0.98


@pytest.mark.parametrize("readings", [30, 500])
def test_flow_is_unknown_while_a_counter_shows_zero(readings):
    counter = changed(TOTAL + 81_000, slice(100, 100 + readings), 0)
    found = flows(check(counter, kind="counter"))
    assert np.flatnonzero(np.isnan(found)).tolist() == list(range(99, 100 + readings))
    assert found[100 + readings :] == pytest.approx(FLOW[100 + readings : -1])


def test_a_counter_may_run_backwards():
    checked = check(5000 + np.cumsum((FLOW - 18) / 4) - (FLOW - 18) / 4, kind="counter")
    assert flows(checked) == pytest.approx(FLOW[:-1] - 18, abs=1)
    assert flows(checked).min() == pytest.approx(-8)


@pytest.mark.parametrize("kind", ["rate", "counter", "volume"])
@pytest.mark.parametrize("count", [0, 1, 2, 4])
def test_a_few_readings_are_no_fault(kind, count):
    assert len(check(TOTAL[:count] + 1, TS[:count], kind).flags) == count
