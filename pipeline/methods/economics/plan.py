"""What to do in a sector, and when its next survey is due.

Advice rests on figures that only grow between repairs, and near dates on a rate that does not
move from night to night. So an action holds until something happens in the sector.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from math import isfinite, isnan, sqrt
from typing import NamedTuple

from pipeline.message import joined, msg
from pipeline.methods.economics.budget import years_to_lose, years_to_peak
from pipeline.methods.units import DAYS_PER_YEAR, HOURS_PER_YEAR

FARTHEST_YEARS = 1000  # A tiny budget must not push a date off the calendar.


@dataclass(frozen=True)
class PlanRules:
    """The settings of these names describe each."""

    horizon_days: int
    high_pressure_m: float
    target_pressure_m: float
    renew_bursts_per_km: float
    renew_least_bursts: float
    renew_level_factor: float
    logger_days: int
    longest_interval_years: float


@dataclass(frozen=True)
class Watched:
    """What the night flows show since the last survey or repair."""

    since: date
    last_day: date
    lost_m3: float
    built_up_m3h: float
    left_m3h: float
    """The leakage that a logged survey left then; NaN if it was none."""


@dataclass(frozen=True)
class Case:
    """One sector. Volumes are a year's, and NaN is unknown."""

    as_of: date
    carl_m3: float
    ell_m3: float
    by_surveys_m3: float
    survey_m3: float
    """The water that costs as much as one survey."""
    economic_interval_years: float
    interval_years: float
    """Under the caps."""
    nrr_m3_year2: float
    steady_nrr_m3_year2: float
    """The rate if it is given, and else the usual one for its size."""
    hidden_m3h: float
    """The most that its hidden leaks have lost since the last repair."""
    pressure_m: float
    n1: float
    mains_bursts_per_year: float
    mains_km: float
    last_survey: date | None
    watched: Watched | None
    is_silent: bool
    open_burst: tuple[float, date] | None
    doubt: str | None
    """Why its losses are not plausible."""
    lacks: str
    """What to supply, if it has no interval."""


class Due(NamedTuple):
    day: date
    basis: str


class Advice(NamedTuple):
    action: str | None
    status: str
    reason: str


def next_survey(case: Case, rules: PlanRules) -> Due | None:
    """The earliest day that the evidence gives."""
    if isnan(case.interval_years) or case.doubt:
        return None
    near = min(_due_dates(case, case.steady_nrr_m3_year2, rules))
    beyond = case.as_of + timedelta(days=rules.horizon_days + 1)
    if near.day < beyond:
        return near
    far = min(_due_dates(case, case.nrr_m3_year2, rules))
    return far._replace(day=max(far.day, beyond))


def _due_dates(case: Case, rate: float, rules: PlanRules) -> Iterator[Due]:
    stretch = case.interval_years / case.economic_interval_years  # A cap stretches the wait.
    threshold_m3 = case.survey_m3 * stretch**2
    longest = max(case.interval_years, rules.longest_interval_years)
    if seen := case.watched:
        years_since = (seen.last_day - seen.since).days / DAYS_PER_YEAR
        excess = seen.built_up_m3h * HOURS_PER_YEAR
        years = years_to_lose(threshold_m3, seen.lost_m3, years_since, excess, rate)
        yield Due(_after(seen.last_day, min(years, longest)), "night_flows")
    if case.last_survey:
        yield Due(_after(case.last_survey, longest if seen else case.interval_years), "calendar")
    elif isfinite(case.hidden_m3h):
        tooth = min(sqrt(2 * threshold_m3 / rate), longest) if rate > 0 else longest
        years = years_to_peak(threshold_m3, tooth, case.hidden_m3h * HOURS_PER_YEAR, rate)
        yield Due(_after(case.as_of, years), "leak_level")
    elif not seen:
        yield Due(case.as_of, "never_surveyed")


def _after(day: date, years: float) -> date:
    return day + timedelta(days=round(min(years, FARTHEST_YEARS) * DAYS_PER_YEAR))


def advise(case: Case, due: Due | None, rules: PlanRules) -> Advice:
    """The first thing to do. A survey can be due while something else comes before it."""
    is_due = due is not None and (due.day - case.as_of).days <= rules.horizon_days
    on_network = _on_pressure if case.pressure_m > rules.high_pressure_m else _on_mains
    if advice := _urgent(case, rules) or on_network(case, is_due, rules):
        also = msg("A survey is due as well.") if is_due else ""
        return advice._replace(reason=joined([advice.reason, also]))
    if due and is_due:
        status = "never_surveyed" if due.basis == "never_surveyed" else "survey_due"
        return Advice("survey", status, _why_due(case, due))
    if (
        case.carl_m3 > rules.renew_level_factor * case.ell_m3 > 0
        and not case.by_surveys_m3 > case.carl_m3 / 2
    ):
        reason = msg(
            "Losses are {factor:.0f} times the ELL, and hidden leaks explain little "
            "of that. Log its inflow and large users, or run a step test.",
            factor=case.carl_m3 / case.ell_m3,
        )
        return Advice("check_sector", "losses_unexplained", reason)
    if due:
        return Advice("nothing", "not_due", msg("The next survey is due on {day}.", day=due.day))
    if isfinite(case.economic_interval_years):
        return Advice(
            "nothing", "not_due", msg("It barely rises, and the caps leave no survey for it.")
        )
    return Advice(None, "no_interval", case.lacks)


def _urgent(case: Case, rules: PlanRules) -> Advice | None:
    if case.is_silent:
        reason = msg(
            "It has had no sound flow reading for {days} days or more.", days=rules.logger_days
        )
        return Advice("mend_logger", "logger_silent", reason)
    if case.open_burst:
        flow_m3h, day = case.open_burst
        reason = msg(
            "A burst of {flow_m3h:.1f} m³/h has run since {day}.", flow_m3h=flow_m3h, day=day
        )
        return Advice("survey", "open_burst", reason)
    return Advice("check_sector", "not_plausible", case.doubt) if case.doubt else None


def _on_pressure(case: Case, is_due: bool, rules: PlanRules) -> Advice | None:
    """Lower a high pressure, unless a survey that is due would recover more."""
    pressure, target = case.pressure_m, rules.target_pressure_m
    share = 1 - (target / pressure) ** case.n1
    if is_due and case.by_surveys_m3 > share * case.carl_m3:
        return None
    reason = msg(
        "Going from {pressure_m:.0f} to {target_m:g} m would cut its leakage by "
        "{percent:.0f} %, if its critical point allows.",
        pressure_m=pressure,
        target_m=target,
        percent=100 * share,
    )
    return Advice("lower_pressure", "high_pressure", reason)


def _on_mains(case: Case, is_due: bool, rules: PlanRules) -> Advice | None:
    bursts = case.mains_bursts_per_year
    per_km = bursts / case.mains_km
    if bursts >= rules.renew_least_bursts and per_km >= rules.renew_bursts_per_km:
        return Advice(
            "renew",
            "frequent_bursts",
            msg("Its mains burst {per_km:.2f} times a km and year.", per_km=per_km),
        )
    if case.watched and not is_due:
        left_m3 = case.watched.left_m3h * HOURS_PER_YEAR
        if left_m3 > rules.renew_level_factor * case.ell_m3 > 0:
            reason = msg(
                "The last survey left leakage at {factor:.1f} times the ELL.",
                factor=left_m3 / case.ell_m3,
            )
            return Advice("renew", "survey_did_not_help", reason)
    return None


def _why_due(case: Case, due: Due) -> str:
    if due.basis == "night_flows":
        return msg(
            "The water lost above the level after the last survey or repair costs as "
            "much as a survey by {day}.",
            day=due.day,
        )
    if due.basis == "calendar":
        return msg(
            "The last survey was on {last_survey}; the next falls on {day}.",
            last_survey=case.last_survey,
            day=due.day,
        )
    if due.basis == "leak_level":
        return msg("No survey is on record, and its leakage is high enough for one to pay.")
    return msg("No survey is on record, and its leakage is unknown.")
