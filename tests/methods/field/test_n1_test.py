import numpy as np
import pytest

from benchmarks.field_nights import Logger, pressure_night
from benchmarks.field_tests import score_n1_tests
from pipeline.methods.field.n1_test import (
    Levels,
    fit_lasting_change,
    fit_night_steps,
    ordinary_nights,
)
from pipeline.methods.field.pressure_steps import Held, find_pressure_steps, made_by_valve
from pipeline.methods.field.trace import Trace

MINUTES_S = np.arange(0.0, 6 * 3600, 60)


def gauge(pressure_m, noise_m=0.2):
    noise = np.random.default_rng(1).normal(0, noise_m, len(MINUTES_S))
    return Trace(MINUTES_S, MINUTES_S + 60, pressure_m + noise)


def held(pressure_m, flow_m3h):
    return Held(pressure_m, Trace(np.zeros(1), np.ones(1), np.array([flow_m3h])), 1e-6, 30)


def nights(seed, n1, rise_m3h_day=0.0):
    random = np.random.default_rng(seed)
    days = np.delete(np.arange(-14.0, 15), 14)
    pressure_m = np.where(days < 0, 60, 42) + random.normal(0, 0.2, len(days))
    flow_m3h = (30 + rise_m3h_day * days) * (pressure_m / 60) ** n1 + random.normal(5, 0.25, 28)
    return Levels(pressure_m, flow_m3h, np.full(28, 5.0)), days


@pytest.mark.parametrize(
    ("logger", "minutes", "noted"),
    [
        (Logger(60), 40, False),
        (Logger(60), 40, True),
        (Logger(300), 40, False),
        (Logger(900), 60, False),
    ],
)
def test_a_planted_n1_is_recovered_to_a_tenth(logger, minutes, noted):
    score = score_n1_tests((pressure_night(seed, logger, minutes) for seed in range(12)), noted)
    assert score.within_a_tenth >= 0.9
    assert score.covered >= 0.75
    assert score.refused <= 0.1


def test_two_levels_give_the_ratio_of_logarithms():
    # A quarter of the pressure and half the leakage: an orifice.
    assert fit_night_steps([held(80, 44), held(20, 24)], 4, 0).n1 == pytest.approx(0.5)


def test_the_interval_holds_an_error_in_night_use():
    levels = [held(60, 50), held(40, 37)]
    with_more_use = np.log((50 - 10.5) / (37 - 10.5)) / np.log(60 / 40)
    fit = fit_night_steps(levels, 10, use_error=0.05)
    assert fit.high == pytest.approx(with_more_use, abs=0.001)


def test_steps_are_found_where_they_were_made():
    pressure = gauge(
        np.select([MINUTES_S < 7200, MINUTES_S < 9600, MINUTES_S < 12_000], [50, 44, 38], 50)
    )
    assert find_pressure_steps(pressure, 2, 600) == pytest.approx([7200, 9600, 12_000], abs=60)


def test_steps_of_two_long_readings_are_found():
    start_s = np.arange(24.0) * 900
    pressure_m = np.repeat([55, 48, 41, 34, 55], [6, 2, 3, 2, 11]) + 0.1 * np.sin(start_s)
    found_s = find_pressure_steps(Trace(start_s, start_s + 900, pressure_m), 2, 600)
    assert found_s == [6 * 900, 8 * 900, 11 * 900, 13 * 900]


@pytest.mark.parametrize(
    "pressure_m",
    [
        50 + 6 * np.sin(MINUTES_S / MINUTES_S[-1] * np.pi),
        np.where(abs(MINUTES_S - 7200) < 120, 35, 50),
        np.where(MINUTES_S < 7200, 50, 49),
    ],
    ids=["slow swing", "short dip", "too small"],
)
def test_an_ordinary_night_has_no_steps(pressure_m):
    assert find_pressure_steps(gauge(pressure_m), 2, 600) == []


def test_head_loss_from_a_draw_is_no_step_of_a_valve():
    periods = [MINUTES_S < 3600, MINUTES_S < 7200, MINUTES_S < 10_800]
    pressure, flow = (gauge(np.select(periods, v, v[0])) for v in ([50, 44, 50], [30, 60, 30]))
    steps_s = find_pressure_steps(pressure, 2, 600)
    assert len(steps_s) == 2
    assert made_by_valve(steps_s, flow, pressure) == []


@pytest.mark.parametrize("n1", [0.5, 1, 1.5])
def test_a_lasting_change_gives_n1_despite_the_rise(n1):
    fits = [fit_lasting_change(*nights(seed, n1, rise_m3h_day=0.1), 0) for seed in range(15)]
    assert max(abs(fit.n1 - n1) for fit in fits) < 0.1
    assert sum(fit.low <= n1 <= fit.high for fit in fits) >= 12


def test_nights_with_a_burst_are_not_ordinary():
    levels, _ = nights(0, 1)
    levels.flow_m3h[[3, 4, 20]] += 6
    assert np.flatnonzero(~ordinary_nights(levels)).tolist() == [3, 4, 20]
