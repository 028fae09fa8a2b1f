"""From changes of level to stretches: what each change was, and which days lie between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.methods.nights import Works, median
from pipeline.methods.nrr.logbook import cause_of_drop
from pipeline.methods.nrr.model import JUMP, UNLOGGED, Break, Model
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.units import Ints, Mask

REPAIRS = ("survey", "repair", UNLOGGED)
_CAUSES = (
    "register_change",
    "survey",
    "repair",
    "pressure_change",
    UNLOGGED,
    "regime_change",
    "gap",
)
"""Where several fall together, the first of these names the stretch."""
_SHORTEST_DAYS = 7


@dataclass(frozen=True)
class Layout:
    """All are places in the days that were searched."""

    spans: Sequence[Ints]
    opened_by: Sequence[str]
    in_works: Mask
    """Where a drop was under way."""
    jumps: Sequence[Break]
    """Those inside a stretch."""


def known_breaks(t: Ints, openings: Sequence[tuple[int, str]]) -> list[Break]:
    """`openings` are the days on which a new level starts, with their causes."""
    causes: dict[int, str] = {}
    for day, cause in sorted(openings, key=lambda opening: _CAUSES.index(opening[1])):
        if t[0] < day <= t[-1]:
            causes.setdefault(int(np.searchsorted(t, day)) - 1, cause)
    return [Break(at, at, cause) for at, cause in causes.items()]


def lay_out(model: Model, use_m3: float, works: Sequence[Works], rules: NrrRules) -> Layout:
    t = model.series.t
    breaks = _named(model, use_m3, works, rules)
    spans: list[Ints] = []
    opened_by: list[str] = []
    causes: list[str] = []
    in_works = np.zeros(len(t), dtype=bool)
    start = 0
    for change in [*(b for b in breaks if b.cause != JUMP), Break(len(t) - 1, len(t) - 1, "gap")]:
        span = np.arange(start, change.first + 1)
        awaits_repairs = (
            "survey" in causes
            and change.cause == "survey"
            and t[change.first] - t[start - 1] <= rules.survey_days
        )
        if awaits_repairs:
            in_works[span] = True
        elif len(span) >= _SHORTEST_DAYS:
            opened_by.append(min(causes, key=_CAUSES.index) if spans else "first_day")
            spans.append(span)
            causes = []
        in_works[change.first + 1 : change.last + 1] = True
        causes.append(change.cause)
        start = max(start, change.last + 1)
    jumps = [
        change
        for change in breaks
        if change.cause == JUMP
        and any(span[0] <= change.first and change.last < span[-1] for span in spans)
    ]
    return Layout(spans, opened_by, in_works, jumps)


def _named(model: Model, use_m3: float, works: Sequence[Works], rules: NrrRules) -> list[Break]:
    """A drop near a logged job is that job's. A huge jump is a new boundary or a new customer."""
    t, y = model.series.t, model.series.y
    named = []
    for change, step in zip(model.breaks, model.steps, strict=True):
        cause = change.cause
        if cause == UNLOGGED:
            cause = cause_of_drop(works, t[change.first], t[change.last + 1], rules)
        elif cause == JUMP:
            before = y[: change.first + 1]
            is_brief = min(len(before), len(y) - len(before)) < _SHORTEST_DAYS
            is_huge = step > rules.regime_share * abs(median(before[-28:]) + use_m3)
            if is_brief or (is_huge and change.first == change.last):
                cause = "regime_change"
        named.append(replace(change, cause=cause))
    return named
