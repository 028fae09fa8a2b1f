import pytest

from pipeline.errors import InputError, NightflowError
from pipeline.project.settings.field import Valves
from pipeline.steps.field.valve import Duty, Valve, given_valve, logged_flows, size_valve


@pytest.mark.parametrize(
    ("duty", "valve", "verdict"),
    [
        (Duty(69.4, 22, 15), Valve(152.4, 460), "ok"),
        (Duty(69.4, 22, 15), Valve(152.4, 200), "too_small"),
        (Duty(69.4, 22, 15), Valve(100), "too_fast"),
        (Duty(69.4, 22, 15, 2), Valve(152.4, 460), "too_large"),
        (Duty(20, 60, 35), Valve(), "noisy"),
        (Duty(20, 90, 29), Valve(), "damaging"),
        (Duty(20, 30, 9), Valve(), "ratio_too_high"),
    ],
)
def test_verdicts(duty, valve, verdict):
    row = size_valve(duty, valve, Valves())
    assert row["verdict"] == verdict
    assert (row["reason"] is None) == (verdict == "ok")


@pytest.mark.parametrize("duty", [Duty(10, 20, 20), Duty(10, 20, 30), Duty(10, 30, 20, 11)])
def test_an_impossible_duty_is_refused(duty):
    with pytest.raises(InputError):
        size_valve(duty, Valve(), Valves())


def test_a_valve_in_inches_and_kv():
    assert tuple(vars(given_valve(None, 6, None, 398)).values()) == pytest.approx(
        (152.4, 460), 1e-3
    )
    with pytest.raises(InputError, match="not both"):
        given_valve(150, 6, None, None)


def test_flows_from_the_store(project, store):
    flows = logged_flows(project, store, "works")
    assert flows.peak_ls == pytest.approx(90 / 3.6, rel=0.015)
    assert flows.lowest_ls == pytest.approx(30 / 3.6, rel=0.015)
    with pytest.raises(NightflowError, match="no inflow channel"):
        logged_flows(project, store, "unlogged")
