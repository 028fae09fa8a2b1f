"""Which day each written date is: all the honest evidence on day and month, or a refusal."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from pipeline.errors import UnreadableFileError
from pipeline.message import joined, msg
from pipeline.readers.grid import Grid, Indices
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.stamps import NONE, Stamps
from pipeline.tabular.date_order import (
    ORDERS,
    Readings,
    all_readings,
    is_dotted,
    keep_best,
    order_spelled_in,
)
from pipeline.tabular.dates import MONTHS, Order, WrittenDate, order_of_format, parse_stamp
from pipeline.tabular.faults import DateOrderError, UnsettledError
from pipeline.tabular.limits import FIRST_YEAR, LAST_YEAR
from pipeline.tabular.names import either, shown, words

Clue = tuple[str, Callable[[list[date], Order], float]]
"""What it is, and its score for the days that an order gives."""

ORDER_NAMES = {
    "dmy": msg("day first"),
    "mdy": msg("month first"),
    "ymd": msg("year first"),
    "ydm": msg("year, day"),
}
_EPOCH = date(1970, 1, 1).toordinal()
_NEAR_DAYS = 3
_BY_DAY_SAVED = msg("because they then end when the file was saved")
_DATES_IN_TEXT = re.compile(
    r"(?<!\d)(?:(\d{4})[-_./]?(\d\d)[-_./]?(\d\d)|(\d\d?[-_./]\d\d?[-_./]\d{4})(?!\d))"
)


def day_numbers(
    stamps: Stamps, grid: Grid, others: Sequence[WrittenDate], job: ReadRequest
) -> Indices:
    """Each row's days since 1970, or NONE. `others` are the dates in the rest of the file."""
    if job.rule.date_format:
        order, why = order_of_format(job.rule.date_format), msg("as set")
        _check_format(stamps, order)
    else:
        order, why = _order(stamps, grid, others, job)
    days = _unswapped(stamps.dates, order, job)
    example = msg("as in {example}", example=stamps.example)
    job.found("times", joined([example, ORDER_NAMES[order], why], ", "))
    numbers = [
        day.toordinal() - _EPOCH if day and FIRST_YEAR <= day.year <= LAST_YEAR else NONE
        for day in days
    ]
    return np.array([*numbers, NONE])[np.maximum(stamps.date_index, -1)]


def _check_format(stamps: Stamps, order: Order) -> None:
    """A wrong format would otherwise keep twelve days of each month, in the wrong months."""
    valid = {o: sum(w.resolve(o) is not None for w in stamps.dates) for o in (order, *ORDERS)}
    best = max(valid, key=lambda o: valid[o])
    if valid[best] - valid[order] > len(stamps.dates) / 20:
        misfit = next(w for w in stamps.dates if w.resolve(best) and not w.resolve(order))
        raise UnsettledError(
            msg(
                "Its date {written} does not fit the date_format set for it: the file is {order}.",
                written="/".join(map(str, misfit.numbers)),
                order=ORDER_NAMES[best],
            ),
            f'date_format = "{_format(best, misfit)}"',
        )


def _order(
    stamps: Stamps, grid: Grid, others: Sequence[WrittenDate], job: ReadRequest
) -> tuple[Order, str]:
    readings = all_readings(stamps.dates)
    _check_one_order(readings)
    why, needs_proof = "", len(readings) > 1
    clues = _clues(stamps, grid, others, job)
    while len(readings) > 1 and (clue := next(clues, None)):
        why, score = clue
        days = {order: [day for day in found if day] for order, found in readings.items()}
        scores = {order: score(found, order) if found else -1 for order, found in days.items()}
        readings = keep_best(readings, scores.__getitem__)
    if len(readings) > 1:
        raise _ambiguous(stamps, readings)
    order = next(iter(readings))
    if why == _BY_DAY_SAVED:
        job.doubt(
            msg("Its dates are taken as {order}, {reason}.", order=ORDER_NAMES[order], reason=why),
            f'date_format = "{_format(order, stamps.dates[0])}"',
        )
    elif needs_proof:
        job.proven_orders.add(order)
    return order, why


def _clues(
    stamps: Stamps, grid: Grid, others: Sequence[WrittenDate], job: ReadRequest
) -> Iterator[Clue]:
    """The surest first. Most files need only the first."""
    yield "", lambda days, _: sum(FIRST_YEAR <= day.year <= LAST_YEAR for day in days)
    titles = " ".join(" ".join(row) for row in grid.head[: int(np.argmax(stamps.date_index >= 0))])
    spelled = order_spelled_in(titles)
    yield msg("as the header says"), lambda _, order: order == spelled
    every = list({*stamps.dates, *others})
    yield msg("as elsewhere in the file"), lambda _, o: sum(bool(w.resolve(o)) for w in every)
    has_clock = int(stamps.clock_s.max()) > 0 or grid.cells.width > 20
    yield msg("by its step"), lambda _, o: _runs([w.resolve(o) for w in every], has_clock)
    texts = f"{job.name} {grid.label} {titles}"
    anchors = _dates_in(texts)
    yield msg("by the date in its name or title"), lambda days, o: _is_near(days, anchors, o)
    months = _months_in(texts)
    yield (
        msg("by the month in its name or title"),
        lambda days, _: any(d.month in months for d in days),
    )
    yield msg("as its dots show"), lambda _, order: order == "dmy" and is_dotted(stamps.dates)
    latest = max(job.saved_on or date.today(), date.today())
    yield msg("by its years"), lambda days, _: max(days).year <= latest.year
    yield (
        msg("by its years"),
        lambda days, _: max(days).year - min(days).year <= len(set(days)) / 6 + 1,
    )
    if saved := job.saved_on:
        yield _BY_DAY_SAVED, lambda days, _: -1 <= (saved - max(days)).days <= _NEAR_DAYS


def _check_one_order(readings: Readings) -> None:
    if "dmy" in readings and "mdy" in readings and "ymd" not in readings:
        pairs = list(zip(readings["dmy"], readings["mdy"], strict=True))
        only_dmy = [dmy for dmy, mdy in pairs if dmy and not mdy]
        only_mdy = [mdy for dmy, mdy in pairs if mdy and not dmy]
        if min(len(only_dmy), len(only_mdy)) > max(len(only_dmy), len(only_mdy)) / 10:
            raise UnreadableFileError(
                msg(
                    "It mixes dates with the day first ({day_first:%d/%m/%Y}) and with the month "
                    "first ({month_first:%m/%d/%Y}). Export it again with one form.",
                    day_first=only_dmy[0],
                    month_first=only_mdy[0],
                )
            )


def _runs(days: Sequence[date | None], has_clock: bool) -> int:
    """How many days follow another. Bare dates on the 1st of each month may be just that."""
    known = sorted({day for day in days if day})
    if not has_clock and len(known) > 1 and all(day.day == 1 for day in known):
        return len(known) - 1
    return sum((later - day).days == 1 for day, later in pairwise(known))


def _dates_in(text: str) -> list[WrittenDate]:
    written = [
        f"{year}-{month}-{day}" if year else other.replace("_", "-")
        for year, month, day, other in _DATES_IN_TEXT.findall(text)
    ]
    return [stamp.date for stamp in map(parse_stamp, written) if stamp and stamp.date]


def _is_near(days: list[date], anchors: list[WrittenDate], order: Order) -> int:
    """An anchor counts if it can be read in one way only. Near is better than merely possible."""
    score = 0
    for anchor in anchors:
        possible = {day for day in map(anchor.resolve, ORDERS) if day}
        if len(possible) == 1:
            day = possible.pop()
            is_near = min(abs((day - edge).days) for edge in (min(days), max(days))) <= _NEAR_DAYS
            score += 2 * is_near + (anchor.year == "last" and anchor.resolve(order) is not None)
    return score


def _months_in(text: str) -> set[int]:
    """A name counts beside a number only: `San Marco` and `Mayo Road` are places."""
    pairs = list(pairwise(words(text)))
    named = {MONTHS[a] for a, b in pairs if a in MONTHS and re.fullmatch(r"(19|20)\d\d", b)}
    return named | {int(m) for m in re.findall(r"(?<!\d)20\d\d[-_]([01]\d)(?![-_]?\d)", text)}


def _format(order: Order, written: WrittenDate) -> str:
    year = "%y" if written.year == "unknown" else "%Y"
    return "/".join({"d": "%d", "m": "%m", "y": year}[part] for part in order)


def _ambiguous(stamps: Stamps, readings: Readings) -> UnreadableFileError:
    rows = list(zip(stamps.dates, *readings.values(), strict=True))
    differing = [row for row in rows if len(set(row[1:])) > 1 and all(row)]
    if not differing:
        return UnreadableFileError(
            msg("Its dates, such as {example}, do not exist.", example=shown(stamps.example))
        )
    written, *days = differing[0]
    return DateOrderError(
        msg(
            "The date {written} may be {days}, and nothing in the file or its name tells which.",
            written="/".join(f"{n:02}" for n in written.numbers),
            days=either(msg("{day:long}", day=day) for day in days),
        ),
        {order: _format(order, written) for order in readings},
    )


def _unswapped(written: Sequence[WrittenDate], order: Order, job: ReadRequest) -> list[date | None]:
    """Excel on another locale swaps day and month up to the 12th, and leaves the rest as text."""
    days = [each.resolve(order) for each in written]
    converted = [each.numbers[2] for each in written if each.year == "first"]
    if not converted or len(converted) == len(written) or max(converted) > 12:
        return days
    swapped = [each.resolve("ydm" if each.year == "first" else order) for each in written]
    if _runs(swapped, True) <= _runs(days, True):
        return days
    job.doubt(
        msg("Excel had swapped day and month in the dates up to the 12th. They are put back.")
    )
    return swapped
