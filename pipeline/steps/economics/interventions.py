"""The rows of `interventions`: what each survey, repair and change of pressure saved.

That is the drop of the fitted level, where the fit has one for this work alone. Otherwise, as when
a repair ended a burst that the fit left out, the nights before are compared with those after.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from math import hypot, isnan, nan
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.methods.losses import savings
from pipeline.methods.nights import MAD_TO_SD, median
from pipeline.methods.nrr.logbook import LATE_ENTRY_DAYS
from pipeline.methods.units import DAYS_PER_YEAR, HOURS_PER_YEAR
from pipeline.project.events import Event
from pipeline.steps.economics.logged import Logged

if TYPE_CHECKING:
    from pipeline.steps.economics.inputs import SectorInputs

NIGHTS, NIGHTS_BEFORE_REPAIR = 14, 3
"""A burst may have run for only a few nights before its repair."""
LONGEST_WAIT = timedelta(days=45)
LATE_ENTRY = timedelta(days=LATE_ENTRY_DAYS)
"""A drop may show so long before or after the day that is logged."""
Span = tuple[date, date]


@dataclass(frozen=True)
class Work:
    kind: str
    first_day: date
    last_day: date
    cost_money: float | None
    surveyed_km: float | None = None


def intervention_rows(
    inputs: "SectorInputs",
    events: Sequence[Event],
    logged: Logged,
    expected_m3h: Callable[[date], float],
    as_of: date,
) -> Iterator[dict[str, Any]]:
    """`expected_m3h` gives what the plan would have promised for a whole survey on a day."""
    name, mains_km = inputs.sector.sector, inputs.value("mains_km")
    works = _works(inputs, events, as_of)
    changes, nights = logged.register_changes.get(name, ()), logged.worked_nights.get(name)
    drops = logged.fits.get(name, {}).get("night_flows", {}).get("drops") or ()
    for work in works:
        others = [(each.first_day, each.last_day) for each in works if each is not work]
        others += [(day, day) for day in changes]
        if nights and (own := _own_drops(work, others, drops)):
            first_day_after = own[-1]["first_after"]
            saved, low, high = _fitted(own, nights)
        else:
            first_day_after = work.last_day + timedelta(days=1)
            saved, low, high = _compared(inputs, work, others, nights)
        km = min(work.surveyed_km or mains_km, mains_km) if work.kind == "survey" else nan
        cost = (
            km * inputs.value("inspection_per_km") if work.cost_money is None else work.cost_money
        )
        daily_money = 24 * saved * inputs.value("water_per_m3")
        yield {
            "sector": name,
            "day": work.first_day,
            "first_day_after": first_day_after,
            "kind": work.kind,
            "saved_m3h": saved,
            "saved_low_m3h": low,
            "saved_high_m3h": high,
            "surveyed_km": km,
            "cost_money": cost,
            "saved_money": daily_money * DAYS_PER_YEAR,
            "payback_days": cost / daily_money if low > 0 and daily_money > 0 else nan,
            "expected_m3h": expected_m3h(work.first_day) * km / mains_km if km > 0 else nan,
            "status": "too_few_nights" if isnan(saved) else "ok" if low > 0 else "no_clear_saving",
        }


def _works(inputs: "SectorInputs", events: Sequence[Event], as_of: date) -> list[Work]:
    """A survey lasts until its last repair. Rows too close to tell apart are one piece of work."""

    def cost(rows: Sequence[Event]) -> float | None:
        return sum(row.cost_money or 0 for row in rows) or None

    works = [
        Work(
            "survey",
            s.rows[0].first_day,
            max(row.last_day for row in (*s.rows, *s.repairs)),
            cost(s.rows),
            s.surveyed_km,
        )
        for s in inputs.log.surveys
    ]
    valves = [e for e in events if e.kind == "pressure_change" and e.first_day <= as_of]
    groups: list[list[Event]] = []
    for row in sorted([*inputs.log.other_repairs, *valves], key=lambda e: (e.kind, e.first_day)):
        is_close = groups and any(
            row.kind == other.kind and (row.first_day - other.last_day).days <= savings.LEAST_NIGHTS
            for other in groups[-1]
        )
        if not is_close:
            groups.append([])
        groups[-1].append(row)
    for rows in groups:
        last_day = max(row.last_day for row in rows)
        works.append(Work(rows[0].kind, rows[0].first_day, last_day, cost(rows)))
    return sorted(works, key=lambda work: work.first_day)


def _own_drops(
    work: Work, others: Sequence[Span], drops: Sequence[Mapping[str, Any]]
) -> list[Mapping[str, Any]]:
    """The fit's drops during the work; none if they do not tell its whole saving apart."""

    def touches(drop: Mapping[str, Any], first: date, last: date) -> bool:
        return bool(
            drop["last_before"] <= last + LATE_ENTRY and drop["first_after"] >= first - LATE_ENTRY
        )

    own = [drop for drop in drops if touches(drop, work.first_day, work.last_day)]
    if not own or work.kind == "pressure_change":
        return []
    is_whole = (
        work.first_day - own[0]["last_before"] <= LONGEST_WAIT
        and own[-1]["first_after"] - work.last_day <= LONGEST_WAIT
        and not (work.kind == "repair" and own[0]["hides_burst"])
    )
    is_shared = any(touches(drop, *other) for drop in own for other in others)
    return own if is_whole and not is_shared else []


def _fitted(
    drops: Sequence[Mapping[str, Any]], nights: Mapping[str, Any]
) -> tuple[float, float, float]:
    """At the pressure of the nights after."""
    is_after = nights["day"].astype("datetime64[D]") >= drops[-1]["first_after"]
    factors = nights["pressure_factor"][is_after][:NIGHTS]
    factor = median(factors) if len(factors) else 1
    saved = sum(drop["saved_m3h"] for drop in drops)
    error = hypot(*(drop["error_m3h"] for drop in drops))
    return savings.with_interval(saved / factor, error / factor)


def _compared(
    inputs: "SectorInputs",
    work: Work,
    others: Sequence[Span],
    nights: Mapping[str, Any] | None,
) -> tuple[float, float, float]:
    """From the nights on each side, up to the nearest other work."""
    if not nights:
        return nan, nan, nan
    earliest = max(
        [work.first_day - LONGEST_WAIT, *(last for _, last in others if last < work.first_day)]
    )
    latest = min(
        [work.last_day + LONGEST_WAIT, *(first for first, _ in others if first > work.last_day)]
    )
    days = nights["day"].astype("datetime64[D]")
    count = NIGHTS_BEFORE_REPAIR if work.kind == "repair" else NIGHTS
    before = np.flatnonzero((days > earliest) & (days < work.first_day))[-count:]
    after = np.flatnonzero((days > work.last_day) & (days < latest))[:NIGHTS]
    if not len(before) or not len(after):
        return nan, nan, nan
    steady_m3h = inputs.losses.steady_m3h if inputs.losses and not inputs.losses.is_textbook else 0
    flows = nights["floor_m3h"] - steady_m3h - nights["burst_m3h"] * (work.kind != "repair")
    # The floor is drawn across a season, and shows no change within it.
    season = nights["season_m3h"] * nights["is_bridged"]
    flows = flows + season
    doubt_m3h = 0 if work.kind == "repair" else median(season[before]) - median(season[after])
    if work.kind != "pressure_change":  # At the pressure of the nights after.
        flows = flows * nights["pressure_factor"] / median(nights["pressure_factor"][after])
    around = [
        (nights["floor_m3h"] + nights["scatter_m3h"] + season)[side] for side in (before, after)
    ]
    changes = np.concatenate([np.abs(np.diff(side)) for side in around])
    scatter_m3h = MAD_TO_SD * median(changes) / 2**0.5 if len(changes) else 0
    years = (days[after[len(after) // 2]] - days[before[len(before) // 2]]).astype(
        int
    ) / DAYS_PER_YEAR
    risen_m3h = float(np.nan_to_num(inputs.value("nrr_m3_year2") / HOURS_PER_YEAR * years))
    return savings.saved_m3h(flows[before], flows[after], scatter_m3h, risen_m3h, doubt_m3h)
