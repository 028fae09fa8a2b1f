"""A simulated sector's leaks: a base, hidden ones that pile up between surveys, and bursts."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from pipeline.demo.clock import DAYS, FIRST_DAY, LAST_DAY, Clock
from pipeline.demo.design import Design, PlantedBurst
from pipeline.methods.units import Floats

HIDDEN_LEAK_M3H = 0.09
SURVEY_DAYS = 5
SURVEY_FINDS = 0.9
CREEP_FACTOR = 6
# By asset: bursts a year for each km or connection, their flow in m3/h, and the days they run.
BURSTS = {"mains": (0.06, 9.0, 3), "service": (0.001, 1.4, 7)}
QUIET_DAYS = 16


@dataclass(frozen=True)
class Leaks:
    """Flows are those at the sector's static pressure."""

    flow_m3h: Floats
    bursts: tuple[PlantedBurst, ...]
    rise_m3h_year: float
    """The rate at which hidden leaks did arrive."""
    found_m3h: dict[date, float]
    """What each survey found."""


def plant_leaks(design: Design, clock: Clock, random: np.random.Generator) -> Leaks:
    m3h_per_lcd = design.connections / 24_000
    rise_m3h_year = design.rise_lcd_year * m3h_per_lcd
    expected = np.full(DAYS, rise_m3h_year / 365 / HIDDEN_LEAK_M3H)
    if design.creep_from:
        expected[_day_number(design.creep_from) :] *= CREEP_FACTOR
    new_m3h = random.gamma(2 * random.poisson(expected), HIDDEN_LEAK_M3H / 2)
    hidden_m3h = _hidden_m3h(rise_m3h_year * design.years_unsurveyed, new_m3h, design.surveys)

    # Leaks start and are repaired at noon, so that a night has one level.
    flow_m3h = design.base_leak_lcd * m3h_per_lcd + hidden_m3h[clock.day + (clock.hour >= 12)]
    bursts = _draw_bursts(design, random)
    for burst in bursts:
        flow_m3h += burst.flow_m3h * clock.between(burst.start, burst.end or date(9000, 1, 1))
    found_m3h = {day: SURVEY_FINDS * hidden_m3h[_day_number(day)] for day in design.surveys}
    return Leaks(flow_m3h, bursts, float(new_m3h.mean()) * 365, found_m3h)


def _hidden_m3h(first_m3h: float, new_m3h: Floats, surveys: tuple[date, ...]) -> Floats:
    """The hidden leakage of each night. A survey's repairs are spread over its days."""
    kept = np.ones(DAYS)
    for survey in map(_day_number, surveys):
        kept[survey : survey + SURVEY_DAYS] = (1 - SURVEY_FINDS) ** (1 / SURVEY_DAYS)
    hidden_m3h = [first_m3h]
    for share, new in zip(kept, new_m3h, strict=True):
        hidden_m3h.append(hidden_m3h[-1] * share + new)
    return np.array(hidden_m3h)


def _draw_bursts(design: Design, random: np.random.Generator) -> tuple[PlantedBurst, ...]:
    """Reported bursts, kept clear of what else was planted so that each thing can be seen."""
    taken = [FIRST_DAY, LAST_DAY, *design.surveys]
    taken += [event[0].date() for event in (design.valve_change, design.supply_cut) if event]
    taken += [design.test_night] if design.test_night else []
    bursts = [design.open_burst] if design.open_burst else []
    for asset, size in (("mains", design.mains_km), ("service", design.connections)):
        per_year, flow_m3h, days = BURSTS[asset]
        for _ in range(round(per_year * size * DAYS / 365)):
            day = FIRST_DAY + timedelta(days=int(random.integers(DAYS)))
            if min(abs((day - other).days) for other in taken) < QUIET_DAYS:
                continue
            taken.append(day)
            start = datetime.combine(day, time(int(random.integers(6, 23))))
            repair_day = day + timedelta(days=days + int(random.integers(-1, 2)))
            end = datetime.combine(repair_day, time(14))
            flow = round(flow_m3h * random.uniform(0.6, 1.3), 1)
            bursts.append(
                PlantedBurst(start, end, "mains" if asset == "mains" else "service", flow)
            )
    return tuple(sorted(bursts, key=lambda burst: burst.start))


def _day_number(day: date) -> int:
    return (day - FIRST_DAY).days
