"""Rises that passed, seen in the jumps and drops that the search found."""

from dataclasses import dataclass

import numpy as np

from pipeline.methods.nights import Mask, median
from pipeline.methods.rise.model import JUMP, UNLOGGED, Break, Model
from pipeline.methods.rise.rules import RiseRules
from pipeline.methods.rise.season import LONGEST_SEASON_DAYS

_SAME_SIZE = 1.6
_SAME_SEASON_SIZE = 2.5
_ANNIVERSARY_DAYS = 60
_EDGE_DAYS = 3


@dataclass(frozen=True)
class _Spell:
    """From a jump to a drop, in days. One that the record cuts off lacks an end."""

    first: int | None
    last: int | None
    height: float


def long_bursts(model: Model, use_m3: float, rules: RiseRules) -> Mask:
    """Bursts that ran long or in a row, and large jumps that had no time to show they last."""
    t = model.series.t
    spells = [(first, last) for first, last, _ in _whole_spells(model, 2 * rules.burst_days)]
    least_m3 = rules.burst_share * abs(median(model.series.y) + use_m3)
    end = Break(len(t) - 1, len(t) - 1)
    for up, down, step in zip(model.breaks, (*model.breaks[1:], end), model.steps, strict=False):
        is_soon = t[down.first] - t[up.first] <= rules.burst_days
        if up.cause == JUMP and down.cause != JUMP and is_soon and step > least_m3:
            spells.append((t[up.first + 1], t[down.last]))
    return _covered(model, spells)


def yearly_plateaus(model: Model) -> Mask:
    """Months of high flow that go as they came, and come again in another year: sprinklers."""
    t = model.series.t
    whole = [_Spell(*spell) for spell in _whole_spells(model, LONGEST_SEASON_DAYS)]
    cut_off = []
    for change, step in zip(model.breaks, model.steps.tolist(), strict=True):
        if change.cause == UNLOGGED and t[change.last] - t[0] <= LONGEST_SEASON_DAYS:
            cut_off.append(_Spell(None, int(t[change.last]), -step))
        elif change.cause == JUMP and t[-1] - t[change.first] <= LONGEST_SEASON_DAYS:
            cut_off.append(_Spell(int(t[change.first + 1]), None, step))
    firsts, lasts = {spell.first for spell in whole}, {spell.last for spell in whole}
    cut_off = [spell for spell in cut_off if spell.first not in firsts and spell.last not in lasts]
    yearly = [
        spell
        for one in whole
        for other in whole + cut_off
        if _recurs(one, other)
        for spell in (one, other)
    ]
    return _covered(
        model,
        [
            ((spell.first or t[0]) - _EDGE_DAYS, (spell.last or t[-1]) + _EDGE_DAYS)
            for spell in yearly
        ],
    )


def _whole_spells(model: Model, longest_days: int) -> list[tuple[int, int, float]]:
    """The first day, last day and height of each jump that a drop of its size took back."""
    t, changes = model.series.t, list(zip(model.breaks, model.steps.tolist(), strict=True))
    spells = []
    for at, (up, height) in enumerate(changes):
        ends = (
            int(t[down.last])
            for down, step in changes[at + 1 :]
            if down.cause in (UNLOGGED, "repair")
            and t[down.first] - t[up.last + 1] <= longest_days
            and _alike(height, -step, _SAME_SIZE)
        )
        if up.cause == JUMP and (last := next(ends, None)) is not None:
            spells.append((int(t[up.first + 1]), last, height))
    return spells


def _recurs(one: _Spell, other: _Spell) -> bool:
    apart = [
        abs(day - other_day)
        for day, other_day in ((one.first, other.first), (one.last, other.last))
        if day is not None and other_day is not None
    ]
    is_anniversary = any(abs(days - 365) <= _ANNIVERSARY_DAYS for days in apart)
    return is_anniversary and _alike(one.height, other.height, _SAME_SEASON_SIZE)


def _alike(one: float, other: float, ratio: float) -> bool:
    return one / ratio < other < one * ratio


def _covered(model: Model, spells: list[tuple[int, int]]) -> Mask:
    t = model.series.t
    found = np.zeros(len(t), dtype=bool)
    for first, last in spells:
        found |= (t >= first) & (t <= last)
    return found
