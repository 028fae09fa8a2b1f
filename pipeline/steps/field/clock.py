"""A test's night on the utility's clock. A night is named by the day on which it ends."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from pipeline.errors import InputError
from pipeline.message import joined, msg
from pipeline.methods.units import DAY_S
from pipeline.project.settings import Settings
from pipeline.tabular.dates import Order, Stamp, WrittenDate, parse_stamp
from pipeline.tabular.limits import FIRST_YEAR, LAST_YEAR
from pipeline.tabular.names import shown

EVENING_S = 18 * 3600
"""From this time of day on, a test belongs to the night that ends next morning."""
EXCEL_EPOCH_YEARS = range(1899, 1905)


@dataclass(frozen=True)
class NightClock:
    day: date
    zone: ZoneInfo
    window: tuple[time, time]

    @property
    def window_s(self) -> tuple[float, float]:
        """The night window, in seconds since 1970."""
        start, end = self.window
        first_day = self.day - timedelta(days=start > end)
        return self.at_s(first_day, start), self.at_s(self.day, end)

    def at_s(self, day: date, clock: time = time()) -> float:
        return datetime.combine(day, clock, self.zone).timestamp()

    def shift_s(self, other: date) -> float:
        """From the small hours of this night to the same time on the clock in another."""
        return self.at_s(other, time(4)) - self.at_s(self.day, time(4))

    def local(self, moment_s: float) -> datetime:
        return datetime.fromtimestamp(moment_s, self.zone)

    def hhmm(self, moment_s: float) -> str:
        return f"{self.local(moment_s):%H:%M}"


def night_clock(settings: Settings, day: date) -> NightClock:
    return NightClock(day, ZoneInfo(settings.timezone), settings.night.window)


def night_of(moment: datetime) -> date:
    """`moment` is on the utility's clock."""
    return (moment.replace(tzinfo=None) + timedelta(seconds=DAY_S - EVENING_S)).date()


def noted_time(text: str, where: str, zone: ZoneInfo, night: date | None) -> datetime:
    """A time as a crew wrote it. `night` dates a bare time, and settles day and month."""
    stamp = parse_stamp(text) or parse_stamp(text.replace(".", ":", 1))
    if stamp is None or stamp.clock_s is None:
        raise InputError(
            msg(
                "{where}: {text} is not a time. Write 02:20, or 2025-03-31 02:20.",
                where=where,
                text=shown(text),
            )
        )
    written = stamp.date
    if written and not set(written.numbers).intersection(EXCEL_EPOCH_YEARS):
        days = _possible_days(written)
    elif night:
        days = {night - timedelta(days=stamp.clock_s >= EVENING_S)}
    else:
        raise InputError(
            msg(
                "{where}: {text} has no date. Add --night with the day on which the "
                "night ended, as in --night 2025-03-31.",
                where=where,
                text=shown(text),
            )
        )
    walls = sorted(datetime.combine(day, time()) + timedelta(seconds=stamp.clock_s) for day in days)
    if not walls:
        raise InputError(
            msg("{where}: there is no such date as {text}.", where=where, text=shown(text))
        )
    nights = {night_of(_on_clock(wall, stamp, zone)): wall for wall in walls}
    choices = joined(map(str, nights), " " + msg("or") + " ")
    if night and night not in nights:
        raise InputError(
            msg(
                "{where}: {text} is in the night that ended on {days}, not on {night}.",
                where=where,
                text=shown(text),
                days=choices,
                night=night,
            )
        )
    if not night and len(nights) > 1:
        raise InputError(
            msg(
                "{where}: {text} can be read with the day or the month first. Add --night {days}.",
                where=where,
                text=shown(text),
                days=choices,
            )
        )
    moment = _on_clock(nights[night] if night else walls[0], stamp, zone)
    if stamp.offset_s is None:
        _refuse_if_unclear(moment, where, shown(text))
    return moment


def _possible_days(written: WrittenDate) -> set[date]:
    orders: tuple[Order, ...] = ("dmy",) if written.dotted else ("dmy", "mdy")
    return {
        day for day in map(written.resolve, orders) if day and FIRST_YEAR <= day.year <= LAST_YEAR
    }


def _on_clock(wall: datetime, stamp: Stamp, zone: ZoneInfo) -> datetime:
    if stamp.offset_s is None:
        return wall.replace(tzinfo=zone)
    return zone.fromutc((wall - timedelta(seconds=stamp.offset_s)).replace(tzinfo=zone))


def _refuse_if_unclear(moment: datetime, where: str, text: str) -> None:
    first, second = moment, moment.replace(fold=1)
    if first.timestamp() == second.timestamp():
        return
    values = {
        "where": where,
        "text": text,
        "first": first.isoformat(" ", "minutes"),
        "second": second.isoformat(" ", "minutes"),
    }
    if first.timestamp() < second.timestamp():
        raise InputError(
            msg(
                "{where}: {text} came twice when the clocks changed. Write {first} or {second}.",
                **values,
            )
        )
    raise InputError(
        msg(
            "{where}: {text} was skipped when the clocks changed. Write {first} or {second}.",
            **values,
        )
    )
