"""Watches a sector night by night. It cannot look ahead, and can be saved and resumed."""

from dataclasses import dataclass, field
from math import isnan, log

import numpy as np

from pipeline.methods.alarms.alarm import Alarm, AlarmRules, Night
from pipeline.methods.alarms.bursts import BASELINE_NIGHTS, Bursts
from pipeline.methods.alarms.creep import Creep
from pipeline.methods.alarms.weekly_pattern import WeeklyPattern
from pipeline.methods.alarms.whole_day import WholeDay
from pipeline.methods.nights import FINDINGS, Nights, keep, median

_N1_DOUBT = 0.6
_FALL_DOUBT = 1.2
"""More than the whole correction: a logger that reads too low must not make a burst by itself."""
_STALE_DAYS = 21
"""After so long a gap, nobody can say that a rise was sudden."""
_SETTLING_NIGHTS = 3
_HOLIDAY_FACTOR = 2.5
"""A holiday's night raises nothing, unless it is so many times the usual flow."""
Answers = list[tuple[int, str]]
"""The days of the logbook's findings, and what each says."""


@dataclass
class Watch:
    """All that is remembered of the nights so far."""

    habits: WeeklyPattern = field(default_factory=WeeklyPattern)
    bursts: Bursts = field(default_factory=Bursts)
    creep: Creep = field(default_factory=Creep)
    last_day: int | None = None
    reference_m: float | None = None
    """The first night pressure that was logged. Flows are compared as they would be at it."""
    pressures_m: list[float] = field(default_factory=list)
    settling: list[float] | None = None
    """The flows since a change of pressure that no logger measured, or of the register."""
    whole_day: WholeDay = field(default_factory=WholeDay)
    flows: WeeklyPattern = field(default_factory=WeeklyPattern)
    """The scatter of night and day together."""
    answered: list[int] = field(default_factory=list)
    """The days of the findings that went to bursts which have cleared."""

    @property
    def open_alarms(self) -> list[Alarm]:
        bursts = [burst.alarm for burst in self.bursts.running]
        return [*bursts, self.creep.alarm] if self.creep.alarm else bursts


def watch_nights(
    watch: Watch, nights: Nights, rules: AlarmRules, start: int = 0, end: int | None = None
) -> list[Alarm]:
    """Advance over the days from `start` to before `end`, and give the alarms that cleared."""
    first = nights.first_day.toordinal()
    changes = [
        (first + works.first, first + works.last + 1, works.kind)
        for works in nights.works
        if works.kind in ("pressure_change", "register_change")
    ]
    answers = [
        (first + works.first, works.kind) for works in nights.works if works.kind in FINDINGS
    ]
    usable = np.flatnonzero(np.isfinite(nights.mnf_m3h + nights.night_leak_m3h)[start:end]) + start
    shared = np.zeros(len(nights.mnf_m3h)) if nights.shared_rise is None else nights.shared_rise
    columns = (
        nights.mnf_m3h,
        nights.night_leak_m3h,
        nights.ndf_h,
        nights.night_pressure_m,
        nights.inflow_m3,
        shared,
    )
    holidays = {day.toordinal() for day in nights.holidays}
    cleared = []
    for day, mnf_m3h, leak_m3h, ndf_h, pressure_m, inflow_m3, shared_rise in zip(
        (first + usable).tolist(), *(column[usable].tolist() for column in columns), strict=True
    ):
        previous = watch.last_day or day - 1
        changed = [kind for begin, done, kind in changes if begin <= day and previous < done]
        if "register_change" in changed or (changed and not pressure_m > 0):
            watch.settling, watch.whole_day.gaps, watch.whole_day.flows = [], [], []
        if day - previous > _STALE_DAYS and not watch.bursts.running:
            watch.bursts = Bursts()
        watch.last_day = day
        scale, doubt = _pressure_effect(watch, pressure_m, nights.n1)
        use_m3h = mnf_m3h - leak_m3h
        flow, ndf_h = use_m3h + leak_m3h / scale, 24 if isnan(ndf_h) else ndf_h
        is_holiday = (
            day in holidays
            and watch.bursts.recent
            and flow < _HOLIDAY_FACTOR * watch.bursts.baseline()
        )
        if is_holiday:
            watch.bursts.see_holiday(Night(day, flow, use_m3h, scale, ndf_h, doubt), rules)
            continue
        night = Night(
            day,
            watch.habits.ordinary(day, flow),
            use_m3h,
            scale,
            ndf_h,
            doubt,
            shared_rise=shared_rise,
        )
        if not isnan(inflow_m3):
            mean_m3h = (inflow_m3 - leak_m3h * ndf_h) / 24 + leak_m3h / scale
            if moved := watch.whole_day.see(night, mean_m3h):
                watch.bursts.move(moved)
            if watch.whole_day.unlike:
                if len(watch.whole_day.unlike) == _SETTLING_NIGHTS:
                    watch.whole_day.accept_pattern()
                    watch.settling = []
                continue
        watch.flows.learn(day, night.flow)
        cleared += _see(watch, night, rules, answers)
    return cleared


def _pressure_effect(watch: Watch, pressure_m: float, n1: float) -> tuple[float, float]:
    """The night's `scale` and `doubt`. Without a pressure it has that of the nights before."""
    known = watch.pressures_m
    if pressure_m > 0:
        keep(known, pressure_m, BASELINE_NIGHTS + _SETTLING_NIGHTS)
    elif known:
        pressure_m = known[-1]
    else:
        return 1, 0
    watch.reference_m = watch.reference_m or pressure_m
    change = pressure_m / median(known)
    doubt = _N1_DOUBT * log(change) if change >= 1 else _FALL_DOUBT * (change**-n1 - 1)
    return (pressure_m / watch.reference_m) ** n1, doubt


def _see(watch: Watch, night: Night, rules: AlarmRules, answers: Answers) -> list[Alarm]:
    bursts = watch.bursts
    if watch.settling is not None:
        watch.settling.append(night.flow)
        if len(watch.settling) == _SETTLING_NIGHTS:
            change = median(watch.settling) - bursts.baseline() if bursts.recent else 0
            bursts.shift(change)
            watch.creep.shift(change)
            watch.settling = None
        return []
    running = list(bursts.running)
    cleared = bursts.see(night, watch.flows, rules)
    for burst in reversed(running):
        if burst.alarm.cleared_on is None:
            continue
        finding = _take_finding(watch, burst.alarm, answers)
        if burst.alarm.cleared_by == "new_normal" and finding == "not_a_leak":
            watch.creep.shift(burst.size)
    if bursts.suspects or bursts.low_night:
        return cleared
    hidden = night.flow - sum(burst.size for burst in bursts.running)
    return cleared + watch.creep.see(night, hidden, watch.flows, rules)


def _take_finding(watch: Watch, alarm: Alarm, answers: Answers) -> str | None:
    """The last finding for a burst that has just cleared. Each goes to the newest burst open."""
    starts = [burst.alarm.started_on for burst in watch.bursts.running]
    end = min((day for day in starts if day > alarm.started_on), default=(watch.last_day or 0) + 1)
    own = [
        (day, finding)
        for day, finding in answers
        if alarm.started_on <= day < end and day not in watch.answered
    ]
    watch.answered += [day for day, _ in own]
    return max(own)[1] if own else None
