from dataclasses import replace

import numpy as np
import pytest

from pipeline.demo.design import Design
from pipeline.demo.network import simulate
from pipeline.methods.field.pressure_plan import (
    CONTROLS,
    Today,
    burst_fall,
    filled_in,
    latest_regime,
    manage,
)

SEED = 5
LEAST_M = 20
# Much leakage and much head loss, so that each acts on the other.
DESIGN = Design("Test", 3000, 40, 0.6, 66, 9, 220, 60, 1, n1=1.3)
MONTH = slice(0, 30 * 96)


@pytest.fixture(scope="module")
def truth():
    return simulate(DESIGN, SEED)


def today_of(truth, logs_inlet=True):
    return Today(
        hour=truth.clock.hour[MONTH].astype(int),
        flow_m3h=truth.inflow_m3h[MONTH],
        leak_m3h=truth.leak_m3h[MONTH],
        pressure_m=truth.pressure_m[MONTH],
        critical_m=truth.critical_m[MONTH],
        inlet_m=truth.inlet_m[MONTH] if logs_inlet else None,
        n1=DESIGN.n1,
    )


@pytest.mark.parametrize("logs_inlet", [True, False])
@pytest.mark.parametrize("control", CONTROLS)
def test_the_saving_is_that_of_the_sector_run_again(truth, control, logs_inlet):
    today = today_of(truth, logs_inlet)
    plan = manage(today, control, LEAST_M, 1)
    again = simulate(DESIGN, SEED, np.resize(plan.cut_m, len(truth.pressure_m)))
    saved_m3h = (today.leak_m3h - again.leak_m3h[MONTH]).mean()
    assert saved_m3h > 0.15 * today.leak_m3h.mean()
    assert (today.leak_m3h - plan.leak_m3h).mean() == pytest.approx(saved_m3h, rel=0.005)
    assert again.critical_m[MONTH].min() == pytest.approx(LEAST_M, abs=0.1)


@pytest.mark.parametrize("control", CONTROLS)
def test_a_sector_that_is_mostly_leaks_and_head_loss_settles(control):
    design = Design("Test", 3000, 40, 1, 75, 14, 900, 60, 1, n1=1.8)
    today = replace(today_of(simulate(design, SEED)), n1=design.n1)
    plan = manage(today, control, LEAST_M, 1)
    again = simulate(design, SEED, np.resize(plan.cut_m, 731 * 96))
    assert plan.leak_m3h.mean() == pytest.approx(again.leak_m3h[MONTH].mean(), rel=0.005)


def test_a_finer_control_saves_more(truth):
    fixed, timed, modulated = (manage(today_of(truth), each, LEAST_M, 1) for each in CONTROLS)
    assert fixed.leak_m3h.mean() > timed.leak_m3h.mean() > modulated.leak_m3h.mean()
    assert [len(np.unique(plan.outlet.setting_m)) for plan in (fixed, timed)] == [1, 2]


@pytest.mark.parametrize("control", CONTROLS)
def test_a_valve_never_raises_the_pressure(truth, control):
    today = today_of(truth)
    assert manage(today, control, 70, 1).pressure_m == pytest.approx(today.pressure_m)


def test_a_logger_lent_for_a_week_stands_for_the_month(truth):
    today = today_of(truth)
    lent_m = np.where(np.arange(len(today.hour)) < 7 * 96, today.critical_m, np.nan)
    filled_m = filled_in(lent_m, today.pressure_m, today.flow_m3h)
    assert filled_m == pytest.approx(today.critical_m, abs=0.05)


def test_bursts_fall_with_the_highest_pressure():
    assert burst_fall(60, 45, 1.4) == pytest.approx(0.35)
    assert burst_fall(60, 20, 2.8) == 1


def test_days_at_an_earlier_pressure_are_left_out():
    nights_m = np.repeat([58.0, 44, 58, 44], [40, 2, 18, 30])
    assert latest_regime(nights_m, 0.08) == 60
    assert latest_regime(nights_m[:60], 0.08) == 0
