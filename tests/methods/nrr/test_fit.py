from dataclasses import replace

import numpy as np
import pytest

from pipeline.methods.nights import Works
from pipeline.methods.nrr.fit import fit_all, fit_night_flows
from pipeline.project.settings.nrr import Nrr
from tests.made_nights import nights_of, noise, odd_series, saw_tooth

DAYS = 730
T = np.arange(DAYS)
RATE = 3.0 * 8760
RULES = Nrr().rules()


def fit(leak_m3h, rules=RULES, **details):
    return fit_night_flows(nights_of(leak_m3h, **details), 1000, rules)


def openings(found):
    return [(stretch.first, stretch.opened_by) for stretch in found.sawtooth.stretches[1:]]


def assert_rate(found, rate=RATE, within=0.06):
    assert found.rate.status == "ok"
    assert found.rate.nrr_m3_year2 == pytest.approx(rate, rel=within)
    assert found.rate.nrr_low < rate < found.rate.nrr_high


def test_unlogged_repairs_are_found_with_what_they_saved_and_the_line_is_fooled():
    leak = saw_tooth(DAYS, resets=[250, 500]) + noise(DAYS)
    fits = fit_all(nights_of(leak), 1000, RULES, with_inflow=True)
    assert_rate(fits["night_flows"])
    assert_rate(fits["inflow_trend"])
    assert openings(fits["night_flows"]) == [(250, "unlogged_repair"), (500, "unlogged_repair")]
    saved = [stretch.drop_m3 for stretch in fits["night_flows"].sawtooth.stretches[1:]]
    assert saved == pytest.approx([24 * 3 * 250 / 365] * 2, rel=0.06)
    assert fits["plain_line"].rate.nrr_m3_year2 < RATE / 4


def test_the_plain_line_is_a_spreadsheets_where_nobody_intervened():
    leak = saw_tooth(DAYS) + noise(DAYS)
    line = fit_all(nights_of(leak), 1000, RULES, with_inflow=False)["plain_line"]
    assert_rate(line, np.polyfit(T, 24 * leak, 1)[0] * 365**2, within=0.005)


def test_the_base_is_the_level_after_the_last_repair():
    with pytest.deprecated_call(match="follow_weeks"):
        base = fit(saw_tooth(DAYS, resets=[365]) + noise(DAYS)).sawtooth.base()
    assert (base.since, base.source) == (365, "unlogged_repair")
    assert (base.m3_day, base.current_m3_day) == pytest.approx((24 * 6, 24 * 9), rel=0.02)
    assert base.above_m3 == pytest.approx(RATE / 2, rel=0.06)


@pytest.mark.parametrize("logged", [(300, 300), (285, 285), (280, 299)])
def test_a_logged_survey_is_one_stretch_even_if_its_repairs_come_later(logged):
    found = fit(saw_tooth(DAYS, resets=[300]) + noise(DAYS), works=[Works("survey", *logged)])
    assert_rate(found)
    assert openings(found) == [(max(300, logged[1] + 1), "survey")]


def test_a_survey_spread_over_weeks_is_found():
    leak = saw_tooth(DAYS) - 2.5 * np.clip((T - 300) / 21, 0, 1)
    assert_rate(fit(leak + noise(DAYS)), within=0.1)


def test_weekly_logged_repairs_do_not_cut_the_series_to_pieces():
    works = [Works("repair", day, day) for day in range(5, DAYS, 7)]
    found = fit(saw_tooth(DAYS, resets=[300]) + noise(DAYS), works=works)
    assert_rate(found)
    assert [cause for _, cause in openings(found)] == ["repair"]


def test_lasting_jumps_are_the_signal():
    found = fit(6 + 0.75 * (T // 91) - 0.75 * (T >= 728) + noise(DAYS))
    assert_rate(found, 7 * 0.75 * 8760 / 2)
    assert openings(found) == []


@pytest.mark.parametrize(
    ("first", "end"), [(0, 12), (200, 210), (200, 260), (295, 305), (720, 730)]
)
def test_a_burst_is_left_out_wherever_it_falls(first, end):
    leak = saw_tooth(DAYS, resets=[300]) + noise(DAYS) + 4 * ((first <= T) & (end > T))
    found = fit(leak)
    assert_rate(found)
    assert all(found.left_out[first:end])


def test_leakage_that_has_begun_to_climb_fast_is_no_burst():
    found = fit(saw_tooth(DAYS) + 0.1 * np.maximum(T - 640, 0) + noise(DAYS))
    assert "burst" not in found.left_out
    assert found.sawtooth.level_m3[-1] == pytest.approx(24 * (12 + 8.9), rel=0.02)


def test_each_day_left_out_has_its_reason():
    leak = saw_tooth(DAYS) + noise(DAYS) + 0.8 * (T % 7 >= 5)
    leak[50], leak[100:110], leak[400:410] = 20, np.nan, leak[400:410] + 3
    found = fit(leak, works=[Works("burst", 600, 604), Works("repair", 605, 605)])
    reasons = found.left_out[[50, 105, 405, 602, 605, 300]].tolist()
    assert reasons == ["outlier", "not_ok", "burst", "logged_burst", "works", None]
    assert found.use_m3[[5, 6, 7]] == pytest.approx([19.2, 19.2, 0], abs=2)
    assert openings(found) == []
    assert np.array_equal(found.used, np.flatnonzero(~found.left_out.astype(bool)))


@pytest.mark.parametrize("assumed_n1", [1.2, 0.9])
def test_a_new_valve_setting_is_no_repair_and_the_rate_is_at_todays_pressure(assumed_n1):
    pressure = np.where(T < 200, 50.0, 35.0)
    leak = saw_tooth(DAYS) * (pressure / 35) ** 1.2 + noise(DAYS)
    found = fit(leak, pressure_m=pressure, n1=assumed_n1)
    assert_rate(found)
    assert openings(found) == [(200, "pressure_change")]
    assert found.reference_pressure_m == 35


def test_a_logged_pressure_change_needs_no_logger():
    leak = saw_tooth(DAYS) * np.where(T <= 500, 1.5, 1) + noise(DAYS)
    assert_rate(fit(leak, works=[Works("pressure_change", 500, 500)]))


@pytest.mark.parametrize("peak", [20, 110, 200])
@pytest.mark.parametrize("kind", ["weather", "timer", "wave"])
def test_a_season_is_use_in_any_month(kind, peak):
    away = np.abs((T - peak + 182) % 365 - 182)
    use = {
        "weather": np.clip(1 - (away / 70) ** 2, 0, 1) * np.exp(noise(DAYS, 0.4, seed=1)),
        "timer": away < 55,
        "wave": np.cos(np.pi * away / 365) ** 2,
    }[kind]
    found = fit(saw_tooth(DAYS, resets=[290]) + 1.5 * use + noise(DAYS))
    assert found.rate.nrr_m3_year2 == pytest.approx(RATE, rel=0.12)
    assert openings(found) == [(290, "unlogged_repair")]


def test_another_supply_regime_is_left_out():
    switched = (T < 50) | (abs(T - 300) < 35) | (abs(T - 600) < 30)
    found = fit(saw_tooth(DAYS, 1) + 15 * switched + noise(DAYS))
    assert_rate(found, 8760, within=0.1)
    assert set(found.left_out[switched]) == {"other_regime"}


def test_a_sector_that_doubles_overnight_was_rezoned():
    found = fit(saw_tooth(DAYS) + 12 * (T >= 400) + noise(DAYS))
    assert_rate(found)
    assert openings(found) == [(400, "regime_change")]


def test_a_long_gap_starts_a_stretch():
    leak = saw_tooth(DAYS, resets=[350]) + noise(DAYS)
    leak[300:400] = np.nan
    assert openings(fit(leak)) == [(400, "gap")]


@pytest.mark.parametrize(
    ("leak", "status"),
    [
        (6 + noise(DAYS), "flat"),
        (np.full(DAYS, 6.0), "flat"),
        (saw_tooth(DAYS, -1) + noise(DAYS), "falling"),
        (6 + noise(70, 1.5), "too_loose"),
        (saw_tooth(40), "too_few_days"),
    ],
)
def test_a_status_says_when_there_is_no_rate_to_use(leak, status):
    rate = fit(leak).rate
    assert rate.status == status
    assert rate.reason
    assert (rate.nrr_m3_year2 is None) == (status == "too_few_days")


def test_the_search_for_repairs_can_be_switched_off():
    leak = saw_tooth(DAYS, resets=[250, 500]) + noise(DAYS)
    assert openings(fit(leak, replace(RULES, find_repairs=False))) == []


def test_odd_series_give_numbers_or_a_reason():
    for seed in range(60):
        nights = nights_of(odd_series(seed), works=[Works("survey", seed - 10, 2 * seed)])
        for found in fit_all(nights, None, RULES, with_inflow=False).values():
            rate = found.rate
            if rate.status != "too_few_days":
                assert -np.inf < rate.nrr_low <= rate.nrr_m3_year2 <= rate.nrr_high < np.inf, seed
