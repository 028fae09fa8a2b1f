"""Zones as the rows of a table that adds up: each under its parent, with a row for what is left."""

from collections.abc import Iterable, Iterator, Sequence

from pipeline.report.content import Row
from pipeline.report.language import Language


def nested_zones(
    zones: Sequence[Row],
    whole: Row,
    sums: Iterable[str],
    words: Language,
    parent: str = "",
    depth: int = 0,
) -> Iterator[Row]:
    """The zones within `parent`, whose own row is `whole`. `sums` are the columns that add up."""
    children = [row for row in zones if row["zone"].rpartition("/")[0] == parent]
    for row in children:
        yield row | {"zone": row["zone"].rpartition("/")[2], "depth": depth}
        yield from nested_zones(zones, row, sums, words, row["zone"], depth + 1)
    rest = remainder(whole, children, sums)
    # A sector that changed its zone counts in both, and then only its water shows what is left.
    if children and (rest["sectors"] > 0 or abs(rest.get("leak_m3") or 0) >= 1):
        name = words.say("zones.rest" if parent else "zones.none")
        yield rest | {"zone": name, "depth": depth}


def remainder(whole: Row, parts: Sequence[Row], sums: Iterable[str]) -> Row:
    """A row of what `whole` has beyond its `parts`. Only the columns that add up are known."""
    rest: Row = dict.fromkeys(whole)
    for column in ("sectors", *sums):
        if whole[column] is not None:
            rest[column] = round(whole[column] - sum(row[column] or 0 for row in parts), 3)
    return rest
