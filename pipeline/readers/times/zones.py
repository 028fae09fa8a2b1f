"""Time zones: those that files name, and when a zone's clocks change."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from pipeline.message import msg
from pipeline.methods.units import DAY_S
from pipeline.readers.job import ReadRequest
from pipeline.tabular.dates import ZONE_HOURS
from pipeline.tabular.names import plain, shown

_SAYS_ZONE = re.compile(
    r"time ?_?zone|\btz\b|zona horaria|huso|fuso|fuseau|zeitzone|utc offset"
    r"|\b(?:times?|timestamps?|horas?) (?:are |is )?(?:in|en)\b(?= (?:utc|gmt))"
)
_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt) ?(?:([-+−]) ?(\d\d?)(?::?(\d\d))?)?(?![a-z])")
_IANA = re.compile(r"\b[A-Z][a-z]+(?:/[A-Z][\w+-]+){1,2}")
# Windows calls a zone by its winter name all year round.
_WITH_SUMMER_TIME = {
    r"gmt standard time|gmt ?/ ?bst|\bbst\b|uk time": "Europe/London",
    r"w\. europe|romance|central europe|mitteleuropa|\b(?:cet|cest|mez|mesz)\b": "Europe/Berlin",
}
_WEEK_S = 7 * DAY_S


class Change(NamedTuple):
    """A change of the clocks. The times on the wall from `start_s` to `end_s` are odd."""

    at_s: int
    before_s: int
    after_s: int

    @property
    def start_s(self) -> int:
        return self.at_s + min(self.before_s, self.after_s)

    @property
    def end_s(self) -> int:
        return self.at_s + max(self.before_s, self.after_s)

    @property
    def skips(self) -> bool:
        return self.after_s > self.before_s


def offset_at(zone: tzinfo, instant_s: int) -> int:
    return int((datetime.fromtimestamp(instant_s, zone).utcoffset() or timedelta()).total_seconds())


def changes_between(zone: tzinfo, first_s: int, last_s: int) -> list[Change]:
    """Those within a day of the span."""
    first_s, last_s = first_s - DAY_S, last_s + DAY_S
    years = range(_year(first_s), _year(last_s) + 1)
    return [c for year in years for c in _changes(zone, year) if first_s <= c.at_s <= last_s]


def _year(instant_s: int) -> int:
    return (datetime(1970, 1, 1) + timedelta(seconds=instant_s)).year


@cache
def _changes(zone: tzinfo, year: int) -> list[Change]:
    first_s, last_s = (int(datetime(y, 1, 1, tzinfo=UTC).timestamp()) for y in (year, year + 1))
    changes = []
    for low in range(first_s, last_s, _WEEK_S):
        high = min(low + _WEEK_S, last_s)
        before, after = offset_at(zone, low), offset_at(zone, high)
        while before != after and high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if offset_at(zone, middle) == before else (low, middle)
        if before != after:
            changes.append(Change(high, before, after))
    return changes


def zone_of_table(time_header: str, titles: Sequence[str], job: ReadRequest) -> tzinfo:
    """A rule wins over the header of the times, that over a title, and that over the utility's."""
    if job.rule.timezone:
        return ZoneInfo(job.rule.timezone)
    home = ZoneInfo(job.timezone)
    if zone := zone_in(time_header, home):
        return zone
    for title in reversed(titles):
        if found := _SAYS_ZONE.search(plain(title)):
            said = re.sub(r"^\W*?([-+]\d)", r"UTC\1", title[found.end() :]).strip(" :=")
            if zone := zone_in(said, home):
                return zone
            if said and "local" not in said.lower():
                job.doubt(
                    msg(
                        "The time zone that it states, {stated}, is not one that is known, so its "
                        "clock is taken to be {zone}.",
                        stated=shown(said),
                        zone=home,
                    ),
                    f'timezone = "{home}"',
                )
            break
    return home


def zone_in(text: str, home: tzinfo) -> tzinfo | None:
    for name in _IANA.findall(text):
        try:
            return ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            continue
    text = plain(text).replace("_", " ")
    for pattern, name in _WITH_SUMMER_TIME.items():
        if re.search(pattern, text) and not re.search(r"(?:utc|gmt) ?[-+]\d+\W*$", text):
            return home if _winter_s(home) == _winter_s(ZoneInfo(name)) else ZoneInfo(name)
    if found := _OFFSET.search(text):
        sign, hours, minutes = found.groups()
        offset_s = (int(hours or 0) * 3600 + int(minutes or 0) * 60) * (1 if sign == "+" else -1)
        lists_cities = re.match(r"\) \w", text[found.end() :]) and "universal" not in text
        if lists_cities and offset_s == _winter_s(home):  # as Windows shows a zone
            return home
        return timezone(timedelta(seconds=offset_s)) if abs(offset_s) < DAY_S else None
    for word in re.findall(r"(?:^|[(\[])([a-z]{3,4})(?:$|[)\]])", text):
        if word in ZONE_HOURS:
            return timezone(timedelta(hours=ZONE_HOURS[word]))
    return None


def _winter_s(zone: tzinfo) -> int:
    year = datetime.now(UTC).year
    return min(offset_at(zone, int(datetime(year, m, 1, tzinfo=UTC).timestamp())) for m in (1, 7))
