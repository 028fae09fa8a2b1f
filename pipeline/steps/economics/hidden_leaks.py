"""What a survey of each sector will find, from its weeks, its surveys and the other sectors."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from math import inf, isfinite, nan
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.methods.economics.plan import Watched
from pipeline.methods.losses import hidden_leaks
from pipeline.methods.losses.savings import learnt_share
from pipeline.methods.units import DAYS_PER_YEAR, HOURS_PER_YEAR
from pipeline.project.events import WHOLE_SURVEY_SHARE
from pipeline.project.folder import Project
from pipeline.steps.economics.interventions import intervention_rows
from pipeline.steps.economics.logged import Logged

if TYPE_CHECKING:
    from pipeline.steps.economics.inputs import SectorInputs

LEAST_WEEKS = 3
NIGHTS_TO_JUDGE = 21
"""What a survey left is not known until its repairs are done."""


@dataclass(frozen=True)
class Hidden:
    """Flows are m3/h at today's pressure."""

    last_survey: date | None = None
    finds_m3h: tuple[float, float, float] = (nan, nan, nan)
    peak_m3h: float = nan
    """The most that hidden leaks have lost since the last repair."""
    above_survey_level_m3h: float = nan
    """By how much the last year's leakage lay above what a survey would leave."""
    icf: float = nan
    """What its own surveys show."""
    watched: Watched | None = None
    found_share: float = nan
    base: dict[str, Any] = field(default_factory=dict)
    """The columns of `nrr_fits` that describe the base."""


@dataclass(frozen=True)
class Weeks:
    first_days: list[date]
    last_days: list[date]
    levels_m3h: list[float]
    nights: Sequence[int] = ()
    opened_by: str = "first_day"

    def nights_after(self, day: date) -> int:
        return sum(self.nights[bisect_right(self.first_days, day) :])

    def after(self, day: date) -> int:
        """The place of the first week that lies mostly after the day."""
        return bisect_left(self.first_days, day - timedelta(days=2))

    def history(self, surveys: Sequence[date], end: int | None = None) -> hidden_leaks.History:
        return hidden_leaks.follow_weeks(
            self.levels_m3h[:end], {self.after(day) for day in surveys}
        )


def weeks_of(inputs: "SectorInputs", logged: Logged) -> Weeks | None:
    """Since the sector's register last changed, and less the use under the floor."""
    columns, losses = logged.weeks.get(inputs.sector.sector), inputs.losses
    if not columns or not losses:
        return None
    steady_m3h = 0 if losses.is_textbook else losses.steady_m3h
    firsts, lasts = (
        columns[name].astype("datetime64[D]").tolist() for name in ("first_day", "last_day")
    )
    start = bisect_left(
        firsts, max(logged.register_changes.get(inputs.sector.sector, ()), default=date.min)
    )
    weeks = Weeks(
        firsts[start:],
        lasts[start:],
        (columns["level_m3h"] - steady_m3h)[start:].tolist(),
        columns["nights"][start:].tolist(),
        "register_change" if start else "first_day",
    )
    return weeks if len(weeks.first_days) >= LEAST_WEEKS else None


def whole_surveys(inputs: "SectorInputs", as_of: date) -> list[date]:
    """The days on which all of the sector had been covered. Surveys of parts add up."""
    sector, covered_km = inputs.sector, 0.0
    days = [sector.last_survey] if sector.last_survey and sector.last_survey <= as_of else []
    for survey in inputs.log.surveys:
        covered_km += survey.surveyed_km or inf
        if covered_km >= WHOLE_SURVEY_SHARE * (sector.mains_km or 0):
            days.append(survey.last_day)
            covered_km = 0
    return sorted(days)


def find_hidden(
    sectors: Sequence["SectorInputs"],
    textbook_m3h: Sequence[float],
    logged: Logged,
    project: Project,
    as_of: date,
) -> list[Hidden]:
    """`textbook_m3h` is each sector's background at an ICF of 1.

    It also gives each sector its interventions, from which the share that surveys find is learnt.
    """
    share = project.settings.surveys.found_share
    surveys = [whole_surveys(inputs, as_of) for inputs in sectors]
    weeks = [weeks_of(inputs, logged) for inputs in sectors]
    pasts = [own.history(days) if own else None for own, days in zip(weeks, surveys, strict=True)]
    icfs = [
        hidden_leaks.surveyed_level_m3h(past, share) / textbook
        if past and textbook > 0 and not inputs.doubt
        else nan
        for inputs, past, textbook in zip(sectors, pasts, textbook_m3h, strict=True)
    ]
    usual_icf = hidden_leaks.peers_icf(icfs)
    peers_m3h = [
        each * (inputs.sector.icf or usual_icf)
        for inputs, each in zip(sectors, textbook_m3h, strict=True)
    ]
    for inputs, days, own, peers in zip(sectors, surveys, weeks, peers_m3h, strict=True):
        expected = partial(_expected_m3h, inputs, own, days, peers, share)
        events = project.events[inputs.sector.sector]
        inputs.interventions = list(intervention_rows(inputs, events, logged, expected, as_of))
    outcomes = [
        (row["saved_m3h"], row["expected_m3h"]) for each in sectors for row in each.interventions
    ]
    learnt = learnt_share(share, [pair for pair in outcomes if isfinite(sum(pair))])

    found = []
    for inputs, days, own, past, icf, peers in zip(
        sectors, surveys, weeks, pasts, icfs, peers_m3h, strict=True
    ):
        last = max(days, default=None)
        if own and past and not (last and own.after(last) >= len(own.levels_m3h)):
            hidden = _by_weeks(inputs, own, past, peers, share, learnt, last)
            hidden = replace(hidden, icf=icf, base=_base(inputs, own, past))
        else:
            hidden = _by_year(inputs, last, peers, learnt, as_of)
        found.append(replace(hidden, found_share=learnt))
    return found


def _expected_m3h(
    inputs: "SectorInputs",
    weeks: Weeks | None,
    surveys: Sequence[date],
    peers_m3h: float,
    share: float,
    day: date,
) -> float:
    """What a survey on that day was to find, by the weeks before it."""
    end = bisect_left(weeks.last_days, day) if weeks else 0
    if not weeks or end < LEAST_WEEKS or inputs.doubt:
        return nan
    return _by_weeks(inputs, weeks, weeks.history(surveys, end), peers_m3h, share, share).finds_m3h[
        0
    ]


def _rises_m3h_year(inputs: "SectorInputs") -> tuple[float, float]:
    """The rate of rise, and the top of its range."""
    rate = inputs.used.get("nrr_m3_year2")
    return (rate.value / HOURS_PER_YEAR, rate.high / HOURS_PER_YEAR) if rate else (nan, nan)


def _by_weeks(
    inputs: "SectorInputs",
    weeks: Weeks,
    past: hidden_leaks.History,
    peers_m3h: float,
    share: float,
    learnt: float,
    last_survey: date | None = None,
) -> Hidden:
    background, least = (
        hidden_leaks.background_m3h(past, peers_m3h, rise, share)
        for rise in _rises_m3h_year(inputs)
    )
    hidden_m3h = max(past.now_m3h - max(background, 0), 0)
    finds = hidden_leaks.survey_finds_m3h(hidden_m3h, past.now_m3h - past.lowest_m3h, learnt)
    can_judge = last_survey and weeks.nights_after(last_survey) >= NIGHTS_TO_JUDGE
    assert inputs.losses
    mean_m3h = inputs.losses.floor.level_m3h - (
        0 if inputs.losses.is_textbook else inputs.losses.steady_m3h
    )
    return Hidden(
        last_survey=last_survey,
        finds_m3h=finds,
        peak_m3h=max(past.peak_m3h - max(least, 0), 0),
        above_survey_level_m3h=mean_m3h - (past.now_m3h - finds[0]),
        watched=Watched(
            since=weeks.first_days[past.base_week],
            last_day=weeks.last_days[-1],
            lost_m3=past.lost_m3,
            built_up_m3h=past.peak_m3h - past.base_m3h,
            left_m3h=past.base_m3h if past.is_base_surveyed and can_judge else nan,
        ),
    )


def _base(inputs: "SectorInputs", weeks: Weeks, past: hidden_leaks.History) -> dict[str, Any]:
    # A week's level is the median of three, so a drop shows a week or two after its repair.
    is_logged = any(
        -1 <= past.base_week - weeks.after(repair.last_day) <= 2
        for repair in inputs.log.other_repairs
    )
    source = "survey" if past.is_base_surveyed else "repair" if is_logged else "unlogged_repair"
    return {
        "base_since": weeks.first_days[past.base_week],
        "base_source": source if past.base_week else weeks.opened_by,
        "base_m3_day": 24 * past.base_m3h,
        "current_m3_day": 24 * past.now_m3h,
        "above_base_m3": past.lost_m3,
    }


def _by_year(
    inputs: "SectorInputs", last: date | None, peers_m3h: float, share: float, as_of: date
) -> Hidden:
    """With no weeks to go by: its losses above the background, or what has built up if less."""
    above_m3h = float(np.maximum(inputs.value("carl_m3") / HOURS_PER_YEAR - peers_m3h, 0))
    rise, _ = _rises_m3h_year(inputs)
    hidden_m3h = above_m3h
    if last:
        hidden_m3h = float(np.fmin(above_m3h, rise * (as_of - last).days / DAYS_PER_YEAR / share))
    finds = hidden_leaks.survey_finds_m3h(hidden_m3h, 0, share)
    return Hidden(last, finds, hidden_m3h, share * hidden_m3h)
