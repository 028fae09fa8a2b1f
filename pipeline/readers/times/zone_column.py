"""A column that gives each row's time zone, or its offset from UTC."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from pipeline.message import msg
from pipeline.methods.units import HOUR_S, MINUTE_S
from pipeline.readers.grid import Indices, coded, filled_sample
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.stamps import NONE
from pipeline.readers.times.zones import zone_in
from pipeline.tabular.dates import ZONE_HOURS
from pipeline.tabular.faults import UnsettledError
from pipeline.tabular.names import fold, key_of, shown
from pipeline.tabular.numbers import is_number, parse_number

_HEADER = re.compile(
    r"(?:time|utc|gmt|tz)(?:zone|offset)(?:h|hours?|min|minutes|s|cd|code|name|id)?|tz(?:cd|id|name)?|zonahoraria|huso(?:horario)?|fuso(?:orario)?|fuseau|zeitzone"
)
_OFFSET = re.compile(r"(?:utc|gmt)?([-+−]?)(\d\d?)(?::?(\d\d)(?::00)?)?")
_REGION = re.compile(
    r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)/[\w/+-]+"
)
_NORTH_AMERICAN = {
    "ast": -4,
    "adt": -3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}
_ALSO_ELSEWHERE = {"ast": "adt", "cst": "cdt"}
"""China and Arabia use these too. The summer name beside one shows that it is the American."""


def names_zone(header: str) -> bool:
    return bool(_HEADER.fullmatch(key_of(header)))


def holds_zones(header: str, cells: pl.Series) -> bool:
    if names_zone(header):
        return True
    first = (cells[0] or "").strip()
    return (
        bool(first)
        and not is_number(first)
        and all(_is_zone(cell.strip()) for cell in filled_sample(cells, 16))
    )


def _is_zone(text: str) -> bool:
    is_named = text.isupper() and text.lower() in _NORTH_AMERICAN | ZONE_HOURS and len(text) > 2
    return is_named or bool(
        _REGION.fullmatch(text) or re.fullmatch(r"(UTC|GMT)?[-+]\d\d:\d\d|(UTC|GMT)[-+]\d\d?", text)
    )


def zone_of_rows(
    cells: pl.Series, wall_s: Indices, offset_s: Indices, zone: tzinfo, job: ReadRequest
) -> tuple[tzinfo, Indices]:
    """The zone of rows that all name one region, or else each row's offset. A stamp's own wins."""
    written, codes = coded(cells.forward_fill())
    names = [text.strip() for text in written]
    zones = [_zone(name, names, zone, job) for name in names]
    if len(zones) == 1 and isinstance(zones[0], ZoneInfo):
        return zones[0], offset_s
    offset_s = offset_s.copy()
    for code, own in enumerate(zones):
        rows = np.flatnonzero((codes == code) & (offset_s == NONE))
        hours, places = np.unique(wall_s[rows] // HOUR_S, return_inverse=True)
        offsets = [
            own.utcoffset(datetime(1970, 1, 1) + timedelta(hours=hour)) for hour in hours.tolist()
        ]
        offset_s[rows] = np.array([(each or timedelta()).total_seconds() for each in offsets])[
            places
        ]
    job.found("clock", msg("the zone in a column of its own"))
    return zone, offset_s


def _fixed_offset(key: str) -> tzinfo | None:
    """The zone that an abbreviation, an offset or a number of hours or minutes stands for."""
    if (hours := (ZONE_HOURS | _NORTH_AMERICAN).get(key)) is not None:
        return timezone(timedelta(hours=hours))
    if (
        (found := _OFFSET.fullmatch(key))
        and int(found[2]) <= 14
        and found[3] in (None, "00", "30", "45")
    ):
        sign = 1 if found[1] in ("", "+") else -1
        if not (found[3] and ":" not in key and len(found[2]) == 1):  # -300 is minutes
            return timezone(sign * timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))
    if (number := parse_number(key, ".")) is not None:
        for unit_s in (HOUR_S, MINUTE_S, 1):
            if abs(number * unit_s) <= 14 * HOUR_S and number * unit_s % 900 == 0:
                return timezone(timedelta(seconds=number * unit_s))
    return None


def _zone(name: str, beside: list[str], stated: tzinfo, job: ReadRequest) -> tzinfo:
    key = fold(name)
    if not key or key == "local":
        return stated
    for month in (1, 7):  # The utility's own name for its clock means its clock.
        own = datetime(datetime.now().year, month, 1, tzinfo=stated)
        if key.isalpha() and fold(own.tzname() or "") == key:
            return timezone(own.utcoffset() or timedelta())
    if key in _ALSO_ELSEWHERE and _ALSO_ELSEWHERE[key] not in map(fold, beside):
        job.doubt(
            msg("Its zone {zone} is taken for the North American one.", zone=shown(name)),
            'timezone = "Asia/Shanghai"  # ' + msg("if it is not") if key == "cst" else None,
        )
    if named := _fixed_offset(key) or zone_in(name, stated):
        return named
    if job.rule.timezone:
        return stated
    raise UnsettledError(
        msg(
            "Its column of time zones has {zone}, which is not one that is known. Name its clock.",
            zone=shown(name),
        ),
        f'timezone = "{stated}"',
    )
