"""What events.csv says about a series: days to leave out, and where a new level starts."""

from collections.abc import Sequence

import numpy as np

from pipeline.methods.nights import Works
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.units import Mask

LATE_ENTRY_DAYS = 3
_DAYS_PER_LOGGED_REPAIR = 30
_LONGEST_WORKS_DAYS = 92


def days_under(works: Sequence[Works], kinds: Sequence[str], count: int) -> Mask:
    """The days that events of these kinds cover. One that goes on for months hides none."""
    covered = np.zeros(count, dtype=bool)
    for job in works:
        if job.kind in kinds and job.last - job.first <= _LONGEST_WORKS_DAYS:
            covered[max(job.first, 0) : max(job.last + 1, 0)] = True
    return covered


def logged_openings(works: Sequence[Works], count: int) -> list[tuple[int, str]]:
    """The day from which each event gives a new level, and its kind.

    The repair of a logged burst restores the old level. Where repairs are logged every few weeks,
    a level for each would leave no slope to see: the flows then say which of them mattered.
    """
    bursts = [job for job in works if job.kind == "burst"]
    repairs = {
        job.last + 1
        for job in works
        if job.kind == "repair"
        and not any(burst.first <= job.first <= burst.last + LATE_ENTRY_DAYS for burst in bursts)
    }
    if len(repairs) > max(count / _DAYS_PER_LOGGED_REPAIR, 3):
        repairs = set()
    others = [
        (job.last + 1, job.kind) for job in works if job.kind in ("survey", "pressure_change")
    ]
    others += [(job.first, job.kind) for job in works if job.kind == "register_change"]
    others += [(job.first, "regime_change") for job in works if job.kind == "known_use"]
    return others + [(day, "repair") for day in sorted(repairs)]


def cause_of_drop(works: Sequence[Works], after: int, by: int, rules: NrrRules) -> str:
    """What the log has to say on a drop that came between two days."""
    reaches = {
        "register_change": LATE_ENTRY_DAYS,
        "survey": rules.survey_days,
        "repair": LATE_ENTRY_DAYS,
    }
    for kind, reach in reaches.items():
        for job in works:
            if job.kind == kind and job.first - LATE_ENTRY_DAYS <= by and after <= job.last + reach:
                return kind
    return "unlogged_repair"
