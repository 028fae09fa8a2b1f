"""What a simulated sector's customers draw, by hour, weekday and season."""

import numpy as np

from pipeline.demo.clock import DAYS, Clock, Floats
from pipeline.demo.design import Design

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
