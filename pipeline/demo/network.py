"""Flow and pressure in a simulated sector: leakage follows pressure, and pressure follows flow."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from pipeline.demo.clock import DAYS, Clock, epoch_s, make_clock
from pipeline.demo.design import Design
from pipeline.demo.leaks import Leaks, plant_leaks
from pipeline.methods.units import Floats

NIGHT_LH = 0.6
"""A person's use in the dead of night: 6 % of people draw 10 l/h."""
# Litres a person and hour above that, at each hour of the clock from 0 to 24.
WORKDAY_LH = (2.2, 0.7, 0.05, 0, 0.05, 0.9, 4.2, 9.6, 9.9, 7.6, 6.6, 6.1, 6.3,
              6.9, 6.8, 5.6, 5.0, 5.3, 6.3, 7.6, 8.5, 8.0, 6.2, 4.1, 2.2)  # fmt: skip
WEEKEND_LH = (2.6, 1.2, 0.25, 0, 0.02, 0.3, 1.3, 3.6, 6.8, 9.2, 9.9, 9.2, 8.3,
              8.0, 7.4, 6.1, 5.3, 5.4, 6.2, 7.2, 7.8, 7.3, 5.9, 4.2, 2.6)  # fmt: skip
DRAW_M3 = 0.004
"""Use comes in draws of about this size, so a short interval is noisier than a long one."""
HOTTEST_DAY = 203


def peak_use_m3h(design: Design) -> float:
    return design.population * (NIGHT_LH + max(WORKDAY_LH)) / 1000 + design.factory_m3h


def household_use_m3h(design: Design, clock: Clock, random: np.random.Generator) -> Floats:
    summer = np.cos(2 * np.pi * (np.arange(DAYS) - HOTTEST_DAY) / 365.25)
    weather = np.convolve(random.normal(0, 0.012, DAYS), np.ones(5), "same")
    by_day = 1 + design.summer_use * summer + weather
    by_night = random.normal(1, 0.04, DAYS)
    hours = np.arange(25)
    waking_lh = np.where(
        clock.weekday < 5,
        np.interp(clock.hour, hours, WORKDAY_LH),
        np.interp(clock.hour, hours, WEEKEND_LH),
    )
    person_lh = NIGHT_LH * by_night[clock.day] + waking_lh * by_day[clock.day]
    watering = np.clip(2 * summer - 1, 0, None)[clock.day] * (clock.hour < 6)
    mean_m3h = design.population * person_lh / 1000 + design.irrigation_m3h * watering
    draws = random.poisson(mean_m3h * clock.length_h / DRAW_M3)
    return np.asarray(draws * DRAW_M3 / clock.length_h)


def factory_use_m3h(design: Design, clock: Clock, random: np.random.Generator) -> Floats:
    """Two shifts on workdays, and a night shift in some weeks."""
    night_shift = (random.random(DAYS // 7 + 1) < 0.4)[clock.day // 7]
    day_shift = (clock.hour > 6) & (clock.hour < 22)
    load = np.where(day_shift, 1, np.where(night_shift, 0.6, 0.15))
    load = np.where(clock.weekday < 5, load, 0.08)
    return design.factory_m3h * load * random.lognormal(0, 0.1, len(load))


HAZEN_WILLIAMS = 1.852
INLET_DEPTH_M = 3
"""How far the inlet lies below the average zone point."""
CRITICAL_LOSS = 1.7
"""Head loss to the critical point, as a multiple of that to the average zone point."""
REFILL_HOURS = 5
SURGE_DECAY_S = 70
SURGE_PERIOD_S = 200
ROUNDS = 8


@dataclass(frozen=True)
class Truth:
    """What really happened in a sector, with an entry for each interval of the clock."""

    design: Design
    clock: Clock
    leaks: Leaks
    household_m3h: Floats
    factory_m3h: Floats
    leak_m3h: Floats
    inflow_m3h: Floats
    inlet_m: Floats
    pressure_m: Floats
    critical_m: Floats

    @property
    def daily_leak_m3(self) -> Floats:
        return self.clock.daily_volume_m3(self.leak_m3h)

    @property
    def nrr_m3_year2(self) -> float:
        """The rise that took place, at the pressures of the last four weeks."""
        recent = self.clock.day > self.clock.day[-1] - 28
        at_pressure = np.mean(self.leak_m3h[recent] / self.leaks.flow_m3h[recent])
        return self.leaks.rise_m3h_year * 8760 * float(at_pressure)

    def section_flows_m3h(self) -> dict[str, float]:
        """The night flow of each section of the step test, with the use of the quietest hour."""
        if self.design.step_test is None:
            return {}
        sections = self.design.step_test.sections
        start = sections[0].closed_at
        before = self.clock.between(start - timedelta(hours=1), start)
        leak, use = self.leak_m3h[before].mean(), self.design.population * NIGHT_LH / 1000
        return {
            each.name: float(each.leakage_share * leak + each.mains_km / self.design.mains_km * use)
            for each in sections
        }


def simulate(design: Design, seed: int, lowered_m: Floats | float = 0) -> Truth:
    """Solve L = L0 (P / P0)^N1 together with P = P_static - k Q^1.852, for every interval.

    `lowered_m` runs the same sector again, with the same use and leaks, at a lower inlet pressure.
    """
    random = np.random.default_rng([seed, *design.name.encode()])
    clock = make_clock(design.test_night)
    leaks = plant_leaks(design, clock, random)
    use_share, leak_share = _supplied_shares(design, clock)
    household_m3h = household_use_m3h(design, clock, random) * use_share
    factory_m3h = factory_use_m3h(design, clock, random)
    static_m = _static_m(design, clock) - lowered_m

    use_m3h = household_m3h + factory_m3h
    open_leak_m3h = leaks.flow_m3h * leak_share
    usual_peak_m3h = peak_use_m3h(design) + design.base_leak_lcd * design.connections / 24_000
    leak_m3h = open_leak_m3h
    for _ in range(ROUNDS):
        loss_m = design.peak_loss_m * ((use_m3h + leak_m3h) / usual_peak_m3h) ** HAZEN_WILLIAMS
        pressure_m = np.maximum(static_m - loss_m, 0)
        leak_m3h = open_leak_m3h * (pressure_m / design.static_m) ** design.true_n1
    return Truth(
        design=design,
        clock=clock,
        leaks=leaks,
        household_m3h=household_m3h,
        factory_m3h=factory_m3h,
        leak_m3h=leak_m3h,
        inflow_m3h=(use_m3h + leak_m3h) * (1 + _surge(design, clock)),
        inlet_m=static_m + INLET_DEPTH_M,
        pressure_m=pressure_m,
        critical_m=np.maximum(static_m - design.critical_height_m - CRITICAL_LOSS * loss_m, 0),
    )


def _static_m(design: Design, clock: Clock) -> Floats:
    """The inlet valve's setting, as pressure at the average zone point."""
    lowered_m = np.zeros(len(clock.start_s))
    for start, metres in design.pressure_steps:
        lowered_m[clock.since(start)] = metres
    if design.valve_change:
        start, metres = design.valve_change
        lowered_m[clock.since(start)] += metres
    if design.supply_cut:
        lowered_m[clock.between(*design.supply_cut)] = design.static_m
    return design.static_m - lowered_m


def _supplied_shares(design: Design, clock: Clock) -> tuple[Floats, Floats]:
    """The shares of the sector's use and of its leaks that have water."""
    use, leak = np.ones(len(clock.start_s)), np.ones(len(clock.start_s))
    if design.step_test:
        for section in design.step_test.sections:
            shut = clock.between(section.closed_at, design.step_test.opened_at)
            use[shut] -= section.mains_km / design.mains_km
            leak[shut] -= section.leakage_share
    if design.supply_cut:
        start, end = design.supply_cut
        use[clock.between(start, end)] = 0
        use[clock.between(end, end + timedelta(hours=REFILL_HOURS))] *= 1.3
    return use, leak


def _surge(design: Design, clock: Clock) -> Floats:
    """The swing of the inflow after a valve is moved, as a share of it."""
    kicks = [(start, -0.25 if metres else 0.4) for start, metres in design.pressure_steps]
    if design.step_test:
        kicks += [(section.closed_at, -0.2) for section in design.step_test.sections]
        kicks.append((design.step_test.opened_at, 0.6))
    surge = np.zeros(len(clock.start_s))
    for start, size in kicks:
        swinging = clock.between(start, start + timedelta(seconds=10 * SURGE_DECAY_S))
        age_s = clock.start_s[swinging] - epoch_s(start)
        swing = np.exp(-age_s / SURGE_DECAY_S) * np.cos(2 * np.pi * age_s / SURGE_PERIOD_S)
        surge[swinging] += size * swing
    return surge
