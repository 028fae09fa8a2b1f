"""What the other sectors say of a rise. Arrays have a row a sector and a column a day."""

import numpy as np

from pipeline.methods.nights import MAD_TO_SD, row_medians
from pipeline.methods.units import Floats, Ints

_BEFORE_DAYS = 14
_LEAST_SECTORS = 3
_LEAST_SHARED = 0.03
_ALIKE = 0.2
_DEVIATIONS = 3


def shared_rises(mnf_m3h: Floats) -> Floats:
    """By what share most sectors' night flow stood above that of the two weeks before.

    What all do on one night is the weather or a holiday. Each week is set against whole weeks
    before it, counted from the first column. What a weekday added in both of them is no rise.
    """
    sectors, days = mnf_m3h.shape
    shared = np.zeros(days)
    for start in range(_BEFORE_DAYS, days if sectors >= _LEAST_SECTORS else 0, 7):
        before, week = mnf_m3h[:, start - _BEFORE_DAYS : start], mnf_m3h[:, start : start + 7]
        weekdays = np.minimum(before[:, :7], before[:, 7:])[:, : week.shape[1]]
        usual = np.fmax(row_medians(before)[:, None], weekdays)
        rises = np.sort(week / np.where(usual > 0, usual, np.nan) - 1, axis=0)
        known = np.isfinite(rises).sum(axis=0)
        # What two thirds of them reach, so that a few bursts at once do not pass for it.
        reached = np.take_along_axis(rises, ((known - 1) // 3)[None], axis=0)[0]
        shared[start : start + 7] = np.where(
            (known >= _LEAST_SECTORS) & (reached > _LEAST_SHARED), reached, 0
        )
    return shared.round(2)


def mirror_of(mnf_m3h: Floats, own: int, others: Ints, started: int, raised: int) -> int | None:
    """The row among `others` whose night flow fell that night by as much as its own rose."""
    if started < 7 or not len(others):
        return None
    rows = mnf_m3h[np.append(own, others)]
    before, after = rows[:, max(started - 9, 0) : started], rows[:, started : raised + 1]
    usual = row_medians(before)
    change = row_medians(after) - usual
    scatter = MAD_TO_SD * row_medians(np.abs(before - usual[:, None]))
    mismatch = np.abs(change + change[0])
    is_alike = mismatch < _ALIKE * change[0] + scatter
    is_same_night = (after[:, 0] - usual < change / 2) & ~(before[:, -1] - usual < 0.8 * change)
    fits = is_alike & is_same_night & (-change > _DEVIATIONS * scatter) & (change[0] > 0)
    best = int(np.where(fits, mismatch, np.inf)[1:].argmin())
    return int(others[best]) if fits[1 + best] else None
