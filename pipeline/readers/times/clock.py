"""Times on the wall to instants, through the hour that is skipped and the one that repeats."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pipeline.message import msg
from pipeline.methods.units import HOUR_S
from pipeline.readers.grid import Indices
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.stamps import NONE
from pipeline.readers.times.zones import Change, changes_between, offset_at
from pipeline.readers.track import Track
from pipeline.tabular.faults import UnsettledError

Sign = Literal["changes", "fixed", "one hour"]
"""What the rows around one change of the clocks show of the logger's clock."""


def instants(tracks: Sequence[Track], job: ReadRequest) -> list[Indices]:
    """Each track's seconds since 1970 UTC, or NONE for a time that never was.

    A track that shows nothing of its clock follows the others in the file.
    """
    signs = [_signs(track) for track in tracks]
    if job.rule.is_typed:  # One day's file must not have a clock that the other days' cannot show.
        signs = [_without_fixed_clock(found, job) for found in signs]
    verdicts = [_verdict(found) for found in signs]
    shown = {verdict for verdict in verdicts if verdict}
    common = next(iter(shown)) if len(shown) == 1 else None
    skipped = next((c for found in signs for c, sign in found.items() if sign == "fixed"), None)
    results = []
    for track, found, verdict in zip(tracks, signs, verdicts, strict=True):
        if (verdict or common) == "fixed" and skipped:
            wall_offset_s: Indices | int = _fixed_offset_s(skipped, track, job)
        else:
            _check_lone_hour(found, bool(verdict or common), track, job)
            wall_offset_s = _local_offsets_s(track, job)
        offset_s = np.where(track.offset_s == NONE, wall_offset_s, track.offset_s)
        results.append(np.where(offset_s == NONE, NONE, track.wall_s - offset_s))
    return results


def _without_fixed_clock(signs: dict[Change, Sign], job: ReadRequest) -> dict[Change, Sign]:
    for change in (change for change, sign in signs.items() if sign == "fixed"):
        job.doubt(
            msg(
                "It has readings in the hour that was skipped on {day:long}, which are left out. "
                "If the database never changes its clock, all its summer times are an hour out.",
                day=_day(change),
            ),
            _fixed_setting(change.before_s),
        )
    return {change: sign for change, sign in signs.items() if sign != "fixed"}


def _changes(track: Track) -> list[Change]:
    if track.offset_s.min() != NONE:
        return []
    return changes_between(track.zone, int(track.wall_s.min()), int(track.wall_s.max()))


def _verdict(signs: dict[Change, Sign]) -> Sign | None:
    repeats = any(sign == "changes" and not change.skips for change, sign in signs.items())
    if "fixed" in signs.values() and not repeats:
        return "fixed"
    return "changes" if "changes" in signs.values() else None


def _signs(track: Track) -> dict[Change, Sign]:
    signs = {change: _sign(change, track) for change in _changes(track)}
    return {change: sign for change, sign in signs.items() if sign}


def _sign(change: Change, track: Track) -> Sign | None:
    wall_s = track.wall_s
    near = np.flatnonzero(
        (wall_s >= change.start_s - 3 * HOUR_S) & (wall_s < change.end_s + 3 * HOUR_S)
    )
    distinct_s = np.unique(wall_s[near])
    if len(distinct_s) < 2 or (step_s := np.median(np.diff(distinct_s))) > HOUR_S * 1.5:
        return None
    if change.skips:
        sizes = track.sizes(near)
        zeros_are_real = (sizes == 0).sum() > HOUR_S / step_s  # reports fill that hour with 0
        near = near[sizes >= 0 if zeros_are_real else sizes > 0]
    start_s, end_s = _odd_span(change, wall_s[near])
    before, after = wall_s[near][wall_s[near] < start_s], wall_s[near][wall_s[near] >= end_s]
    inside = wall_s[near][(wall_s[near] >= start_s) & (wall_s[near] < end_s)]
    share = len(np.unique(inside)) * step_s / (end_s - start_s)
    is_framed = bool(len(before) and len(after)) and (
        start_s - before.max() <= 2 * step_s and after.min() - end_s < 2 * step_s
    )
    if change.skips:
        return "fixed" if share >= 0.5 else "changes" if is_framed else None
    outside = np.r_[before, after]
    copies = len(outside) / len(np.unique(outside)) if len(outside) else 1
    steps_back = copies == 1 and (np.diff(inside) < 0).any()
    if steps_back or len(inside) > copies * len(np.unique(inside)):
        return "changes"
    return "one hour" if is_framed and share >= 0.75 else None


def _odd_span(change: Change, wall_s: Indices) -> tuple[int, int]:
    """Some systems write the very moment of the change on the old clock: 02:00, then 03:15."""
    at_start, at_end = (np.count_nonzero(wall_s == s) for s in (change.start_s, change.end_s))
    is_late = at_start > at_end if change.skips else at_end == 2 * at_start > 0
    return change.start_s + bool(is_late), change.end_s + bool(is_late)


def _fixed_setting(offset_s: int) -> str:
    hours = offset_s / HOUR_S
    return f'timezone = "Etc/GMT{-hours:+.0f}"' if hours and hours % 1 == 0 else 'timezone = "UTC"'


def _day(change: Change) -> date:
    return datetime.fromtimestamp(change.start_s, UTC).date()


def _fixed_offset_s(skipped: Change, track: Track, job: ReadRequest) -> int:
    clock = timezone(timedelta(seconds=skipped.before_s))
    job.found("clock", msg("{clock} all year", clock=clock))
    job.doubt(
        msg(
            "It has readings in the hour that {zone} skipped on {day:long}, so its logger never "
            "changes its clock. That clock is taken to be winter time, {clock}. This logger's "
            "files from other days cannot show it, and would be an hour out in summer.",
            zone=track.zone,
            day=_day(skipped),
            clock=clock,
        ),
        _fixed_setting(skipped.before_s),
    )
    return skipped.before_s


def _check_lone_hour(
    signs: dict[Change, Sign], is_known: bool, track: Track, job: ReadRequest
) -> None:
    for change in (change for change, sign in signs.items() if sign == "one hour"):
        if not (is_known or job.rule.timezone or job.rule.is_typed or track.has_fixed_hours):
            other = msg('or "{zone}" if the clock does change', zone=track.zone)
            raise UnsettledError(
                msg(
                    "The hour that {zone} repeated on {day:long} is there only once: either its "
                    "logger never changes its clock, or an hour is missing.",
                    zone=track.zone,
                    day=_day(change),
                ),
                _fixed_setting(change.after_s) + "  # " + other,
            )
        job.doubt(
            msg(
                "The hour that {zone} repeated on {day:long} is there only once, and is taken for "
                "the first of the two.",
                zone=track.zone,
                day=_day(change),
            )
        )


def _local_offsets_s(track: Track, job: ReadRequest) -> Indices | int:
    wall_s, changes = track.wall_s, _changes(track)
    if track.offset_s.min() != NONE:
        if "clock" not in job.findings:
            job.found("clock", msg("the offset in each stamp"))
        return 0
    job.found("clock", str(track.zone))
    if not changes:
        return offset_at(track.zone, int(wall_s[0]))
    offset_s = np.full(len(wall_s), changes[0].before_s)
    for change in changes:
        start_s, end_s = _odd_span(change, wall_s)
        offset_s[wall_s >= end_s] = change.after_s
        odd = np.flatnonzero((wall_s >= start_s) & (wall_s < end_s))
        if len(odd) and not change.skips:
            offset_s[odd[_is_second_pass(odd, wall_s, change)]] = change.after_s
        elif len(odd) and track.step_s <= HOUR_S:
            offset_s[odd] = NONE
            job.cannot_read(track.source, track.lines[odd[track.sizes(odd) > 0]])
    return offset_s


def _is_second_pass(rows: Indices, wall_s: Indices, change: Change) -> NDArray[np.bool_]:
    """For the rows of the repeated hour, oldest first. Joined exports may hold it again."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return np.concatenate([_second_pass_of_run(run, wall_s, change) for run in runs])


def _second_pass_of_run(run: Indices, wall_s: Indices, change: Change) -> NDArray[np.bool_]:
    times, places = wall_s[run], np.arange(len(run))
    back, same = np.flatnonzero(np.diff(times) < 0), np.flatnonzero(np.diff(times) == 0)
    if len(back) or len(same) == 1:
        return np.asarray(places > (back if len(back) else same)[0])
    if len(same):  # sorted by the time on the wall, which interleaves the two hours
        first, last = (np.searchsorted(times, times, side) for side in ("left", "right"))
        return np.asarray(places - first >= (last - first) / 2)
    lead_s = times[0] - wall_s[run[0] - 1] if run[0] else np.inf
    lag_s = wall_s[run[-1] + 1] - times[-1] if run[-1] + 1 < len(wall_s) else np.inf
    return np.full(len(run), lag_s < lead_s and lag_s <= change.end_s - change.start_s)
