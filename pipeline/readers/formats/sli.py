"""The Standard Logger Interface: channels, a start and a step in the header, then bare values."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.readers.grid import Grid, cells_of_rows
from pipeline.readers.job import ReadRequest
from pipeline.tabular.dates import order_of_format, parse_stamp
from pipeline.tabular.delimited import Row
from pipeline.tabular.names import shown

NAME = "Standard Logger Interface"
_KEYWORD = re.compile(r"""\s*['"_]+(\w+)['"]?\s*(?:,(.*))?""")
_STEPS_S = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


def matches(head: str) -> bool:
    keywords = {found[1].lower() for found in map(_KEYWORD.fullmatch, head.split("\n")) if found}
    return {"ch", "time"} <= keywords


def grids(text: str, job: ReadRequest) -> Iterator[Grid]:
    """One grid for each `time` line. A `text` or `title` line names the site."""
    lines = text.split("\n")
    keyed = [(n, found) for n, line in enumerate(lines) if (found := _KEYWORD.fullmatch(line))]
    site = ""
    channels: dict[str, Row] = {}
    timing: Row = []
    for (index, found), end in zip(keyed, [*(n for n, _ in keyed[1:]), len(lines)], strict=True):
        keyword, cells = found[1].lower(), _cells(found[2] or "")
        if keyword in ("text", "title") and not (site and index and not timing):
            site = cells[0]
        elif keyword == "ch":
            channels = ({} if timing else channels) | {cells[0]: [*cells[1:], "", ""]}
            timing = []
        elif keyword == "time":
            timing = cells
        if timing and any(map(str.strip, values := lines[index + 1 : end])):
            is_open = end == len(lines) and bool(lines[-1])
            rows = _rows(values, timing, list(channels.values()), is_open, job)
            yield Grid(cells_of_rows(rows), site, ",", ".", first_line=index, is_wide=True)


def _cells(text: str) -> Row:
    return [cell.strip(" \t'\"") for cell in text.split(",")]


def _rows(
    lines: list[str], timing: Row, channels: list[Row], is_open: bool, job: ReadRequest
) -> list[Row]:
    """`is_open` is true if the last line has no line end."""
    start, step = _start_and_step(timing, job)
    stated = int(timing[4]) if timing[4:] and timing[4].isdecimal() else None
    filled = sum(1 for line in lines if line.strip())
    kept = len("\n".join(lines).rstrip().split("\n"))
    blanks_count = stated is not None and filled < stated <= len(lines) - (not is_open)
    if stated not in (None, filled) and not blanks_count:
        job.doubt(
            msg(
                "The header announces {stated:,} readings, and {filled:,} follow it.",
                stated=stated,
                filled=filled,
            )
        )
        kept -= is_open
    rows = [["Time", *(c[0] for c in channels)], ["", *(f"[{c[1]}]" for c in channels)]]
    moment = start
    for line in lines[:kept]:
        values = re.split(r"\s*,\s*|\s+", line.strip())
        rows.append([moment.isoformat(), *values] if line.strip() else [])
        moment += step if line.strip() or blanks_count else timedelta()
    return rows


def _start_and_step(timing: Row, job: ReadRequest) -> tuple[datetime, timedelta]:
    """The start is on the file's clock and day first. From there on, time simply passes."""
    stamp = parse_stamp(" ".join(timing[:2]))
    order = order_of_format(job.rule.date_format or "%d/%m/%y")
    day = stamp.date.resolve(order) if stamp and stamp.date else None
    step = re.fullmatch(r"([1-9]\d{0,4}) ([smhd])[a-z]*", " ".join(timing[2:4]).lower())
    if not (stamp and day and step):
        raise UnreadableFileError(
            msg(
                "Its time line, {text}, is not a date, a time and a step, as in "
                "31/03/25,00:00,15,'min'.",
                text=shown(",".join(timing)),
            )
        )
    zone = ZoneInfo(job.rule.timezone or job.timezone)
    start = datetime.combine(day, time(), zone) + timedelta(seconds=stamp.clock_s or 0)
    job.found("clock", msg("{zone} at the start, then an even step", zone=zone))
    return start.astimezone(UTC), timedelta(seconds=int(step[1]) * _STEPS_S[step[2]])
