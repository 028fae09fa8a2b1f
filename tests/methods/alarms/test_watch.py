import json
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from pipeline.methods.alarms.other_sectors import shared_rises
from pipeline.methods.alarms.watch import Watch, watch_nights
from pipeline.methods.nights import Works
from pipeline.project.settings.nrr import Alarms
from tests.made_nights import FIRST_DAY, nights_of, noise, odd_series, saw_tooth

DAYS = 300
T = np.arange(DAYS)
QUIET = 8 + noise(DAYS)
ZERO = FIRST_DAY.toordinal()


def alarms(leak_m3h, kind="burst", **details):
    watch = Watch()
    found = watch_nights(watch, nights_of(leak_m3h, **details), Alarms().rules())
    found += watch.open_alarms
    return sorted((alarm for alarm in found if alarm.kind == kind), key=lambda a: a.started_on)


def days_of(alarm):
    days = (alarm.started_on, alarm.raised_on, alarm.cleared_on)
    return tuple(day and day - ZERO for day in days)


def during(first, end):
    return (first <= T) & (end > T)


def test_a_burst_has_its_start_size_and_loss_and_clears():
    (burst,) = alarms(QUIET + 3 * during(100, 110))
    assert days_of(burst) == (100, 101, 111)
    assert burst.cleared_by == "flow_returned"
    assert (burst.flow_m3h, burst.baseline_m3h) == pytest.approx((3, 8), rel=0.05)
    assert burst.lost_m3 == pytest.approx(3 * 24 * 10, rel=0.05)


def test_a_large_burst_is_raised_on_its_first_morning():
    (burst,) = alarms((QUIET + 12 * (T >= 100))[:101])
    assert days_of(burst) == (100, 100, None)


def test_a_burst_on_a_holiday_is_raised_on_the_first_ordinary_night():
    (burst,) = alarms(QUIET + 3 * during(100, 110), holidays=[100, 101])
    assert days_of(burst)[:2] == (100, 102)


def test_a_small_burst_in_noise_takes_three_nights():
    flows = 8 + noise(DAYS, 0.4)
    flows[100:] = 9.7
    assert days_of(alarms(flows[:110])[0]) == (100, 102, None)


def test_water_is_lost_during_a_gap_too():
    flows = np.where(during(104, 109), np.nan, QUIET + 3 * during(100, 115))
    (burst,) = alarms(flows)
    assert burst.lost_m3 == pytest.approx(3 * 24 * 15, rel=0.05)


def test_a_second_burst_on_top_of_the_first_is_an_alarm_of_its_own():
    first, second = alarms(QUIET + 5 * during(100, 130) + 2.5 * during(115, 150))
    assert (days_of(first), days_of(second)) == ((100, 101, 131), (115, 116, 151))
    assert (first.flow_m3h, second.flow_m3h) == pytest.approx((5, 2.5), rel=0.1)


def test_a_burst_that_nobody_mends_becomes_the_new_normal_and_then_creep():
    flows = QUIET + 5 * (T >= 100)
    (burst,), (creep,) = alarms(flows), alarms(flows, "creep")
    assert (days_of(burst), burst.cleared_by) == ((100, 101, 190), "new_normal")
    assert creep.cleared_on is None
    assert creep.flow_m3h == pytest.approx(5, rel=0.05)


HIGHER = np.where(T < 100, 40.0, 55.0)
NO_BURST = {
    "one night's draw": (QUIET + 9 * np.isin(T, [100, 102, 150]), {"day_m3h": QUIET}),
    "two unlike draws": (QUIET + 9 * (T == 100) + 3 * (T == 101), {"day_m3h": QUIET}),
    "watering": (QUIET + 3 * during(100, 130), {"day_m3h": QUIET + 0.4 * during(100, 130)}),
    "New Year": (QUIET + 4 * during(100, 103), {"holidays": [100, 101, 102]}),
    "weekends": (QUIET + 3 * (T % 7 >= 5), {}),
    "a gap": (np.where(during(100, 115), np.nan, QUIET), {}),
    "a slow rise over a long gap": (np.where(during(60, 200), np.nan, QUIET + T / 80), {}),
    "a valve shut for a week": (QUIET - 5 * during(100, 107), {}),
    "more pressure": (QUIET * HIGHER / 40, {"pressure_m": HIGHER}),
    "more pressure, and N1 too low": (QUIET * (HIGHER / 40) ** 1.5, {"pressure_m": HIGHER}),
    "less pressure, and N1 too high": (
        QUIET * (40 / HIGHER) ** 0.5,
        {"pressure_m": 1600 / HIGHER, "n1": 1.1},
    ),
    "a failing pressure logger": (QUIET, {"pressure_m": np.where(T < 100, 40.0, 12.0)}),
    "a logged pressure change": (
        QUIET * HIGHER / 40,
        {"works": [Works("pressure_change", 99, 99)]},
    ),
}


@pytest.mark.parametrize("case", NO_BURST)
def test_these_are_no_bursts(case):
    flows, details = NO_BURST[case]
    assert alarms(flows, **details) == []
    assert "pressure" not in case or alarms(flows, "creep", **details) == []


def test_a_burst_that_pulls_the_pressure_down_is_still_a_burst():
    pressure = np.where(during(100, 110), 34.0, 40.0)
    (burst,) = alarms(QUIET * pressure / 40 + 6 * during(100, 110), pressure_m=pressure)
    assert burst.flow_m3h == pytest.approx(6, rel=0.05)


def test_creep_is_raised_well_above_the_last_repair_and_cleared_by_the_next():
    flows = saw_tooth(500, 6, resets=[60, 400]) + noise(500)
    assert alarms(flows) == []
    (creep,) = alarms(flows, "creep")
    started, raised, cleared = days_of(creep)
    # 30 % of a night flow of 8 m3/h takes 146 days at 6 m3/h a year.
    assert 60 <= started <= 110
    assert 60 + 146 <= raised <= 60 + 146 + 45
    assert 400 < cleared <= 414
    assert creep.baseline_m3h == pytest.approx(6, abs=0.3)
    assert creep.lost_m3 == pytest.approx(6 * 8760 * (340 / 365) ** 2 / 2, rel=0.15)


def test_later_nights_never_change_when_an_alarm_was_raised():
    flows = saw_tooth(DAYS, 8) + noise(DAYS, 0.3) + 3 * during(90, 99) + 4 * during(250, 270)
    for kind in ("burst", "creep"):
        final = [days_of(alarm)[:2] for alarm in alarms(flows, kind)]
        assert final
        for today in {raised + shift for _, raised in final for shift in (-1, 0, 1)}:
            so_far = [days_of(alarm)[:2] for alarm in alarms(flows[: today + 1], kind)]
            assert so_far == [days for days in final if days[1] <= today]


def test_odd_series_give_sound_alarms():
    for seed in range(150):
        for alarm in alarms(odd_series(seed)) + alarms(odd_series(seed), "creep"):
            assert alarm.started_on <= alarm.raised_on <= (alarm.cleared_on or np.inf), seed
            assert 0 < alarm.flow_m3h < np.inf, seed
            assert 0 <= alarm.lost_m3 < np.inf, seed


def erratic(seed):
    """Leakage under a night flow of 10 m3/h that scatters by 15 %."""
    return 8 + noise(DAYS, 1.5, seed)


def test_in_noisy_nights_the_evidence_of_two_weeks_adds_up():
    found = [alarms(erratic(seed) + 3 * during(100, 130)) for seed in range(20)]
    days = [days_of(own[0]) for own in found if len(own) == 1]
    in_time = [(started, cleared) for started, raised, cleared in days if 100 <= raised < 114]
    assert len(in_time) >= 15
    assert np.median([abs(started - 100) for started, _ in in_time]) <= 2
    assert sum(130 <= cleared <= 137 for _, cleared in in_time) >= 0.8 * len(in_time)


def test_two_low_nights_do_not_end_a_burst_that_two_could_not_show():
    flows = 8 + noise(DAYS, 0.6)
    flows[100:130] = 10.5
    flows[115:117] = 8
    (burst,) = alarms(flows)
    assert (days_of(burst), burst.cleared_by) == ((100, 102, 133), "flow_returned")
    assert burst.lost_m3 == pytest.approx(2.5 * 24 * 30, rel=0.1)


def test_steady_days_show_a_burst_that_erratic_nights_hide():
    burst = 2.5 * during(100, 110)
    (found,) = alarms(erratic(0) + burst, day_m3h=QUIET + burst)
    assert days_of(found)[:2] == (100, 101)
    assert found.flow_m3h == pytest.approx(2.5, rel=0.2)


def test_a_watch_that_is_saved_every_night_equals_one_pass():
    bursts = 3 * during(100, 130) + 9 * during(120, 125) + 4 * during(200, 215)
    day_m3h = 8 + noise(DAYS, 1.5, seed=1) + bursts
    day_m3h[::9] = np.nan
    nights = nights_of(erratic(2) + bursts, day_m3h=day_m3h, holidays=[100, 201])
    rules, saving, once, nightly = Alarms().rules(), TypeAdapter(Watch), Watch(), Watch()
    cleared = []
    for day in range(DAYS):
        cleared += watch_nights(nightly, nights, rules, day, day + 1)
        nightly = saving.validate_json(json.dumps(saving.dump_python(nightly)))
    assert cleared == watch_nights(once, nights, rules) != []
    assert json.dumps(saving.dump_python(nightly)) == json.dumps(
        saving.dump_python(saving.validate_json(json.dumps(saving.dump_python(once))))
    )


def test_a_rise_that_the_sectors_share_is_no_burst_but_their_weekends_are_no_such_rise():
    weekends, weather = 3 * (T % 7 >= 5), 3 * during(100, 104)
    shared = shared_rises(np.tile(10 + weekends + weather, (3, 1)))
    assert np.flatnonzero(shared).tolist() == [100, 101, 102, 103]
    for rises, count in ((shared, 0), (None, 1)):
        nights = replace(nights_of(QUIET + weekends + weather), shared_rise=rises)
        assert len(watch_nights(Watch(), nights, Alarms().rules())) == count
