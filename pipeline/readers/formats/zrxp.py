"""ZRXP, the exchange format of hydrometric systems: blocks of readings, each under its own keys."""

import re
from collections.abc import Iterator

from pipeline.readers.grid import Grid, cells_of_rows
from pipeline.readers.job import ReadRequest
from pipeline.tabular.numbers import parse_number

NAME = "ZRXP"
_KEYS = "ZRXPVERSION SANR SNAME CNAME CUNIT RINVAL TZ LAYOUT REXCHANGE TSPATH"
_BLOCK = re.compile(r"(?m)((?:^#.*\n?)+)((?:^(?!#).*\n?)*)")
_INVALID = "-777"


def matches(head: str) -> bool:
    return head.lstrip().startswith("#") and bool(
        re.search(r"(?:#|\*[|;])(?:ZRXP|SANR|REXCHANGE|TSPATH)", head)
    )


def grids(text: str, job: ReadRequest) -> Iterator[Grid]:
    """A block keeps the zone of the one before, unless it states its own."""
    zone = ""
    for block in _BLOCK.finditer(text):
        fields = [field.strip() for field in re.split(r"\|\*\||;\*;|\n#?", block[1].lstrip("#"))]
        keys = {
            key: field[len(key) :]
            for field in fields
            for key in _KEYS.split()
            if field.startswith(key)
        }
        zone = {"MEZ": "UTC+1", "CET": "UTC+1"}.get(keys.get("TZ", ""), keys.get("TZ", zone))
        station = (
            keys.get("SNAME") or keys.get("SANR") or keys.get("REXCHANGE") or keys.get("TSPATH")
        )
        name = " ".join(filter(None, [station, keys.get("CNAME")])) or "value"
        layout = keys.get("LAYOUT", "(timestamp,value,status)").strip("()").lower().split(",")
        titles = {
            "timestamp": f"Time ({zone})" if zone else "Time",
            "value": name,
            "status": "Status",
        }
        titles["value"] += f" [{keys['CUNIT']}]" if keys.get("CUNIT") else ""
        kept = [n for n, part in enumerate(layout) if part.strip() in titles]
        invalid = parse_number(keys.get("RINVAL", _INVALID), ".")
        rows = [[titles[layout[n].strip()] for n in kept]]
        for cells in map(str.split, block[2].splitlines()):
            cells = ["" if parse_number(cell, ".") == invalid else cell for cell in cells]
            rows.append([cells[n] if n < len(cells) else "" for n in kept])
        first_line = text.count("\n", 0, block.start(2))
        yield Grid(cells_of_rows(rows), mark=".", first_line=first_line, is_wide=True)
